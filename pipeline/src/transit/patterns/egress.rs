//! The walking times from each transfer node to the targets of one cluster.

use wayfold_format::transit::patterns::{BLOCK_TARGETS, Ending};
use wayfold_format::transit::{
    ArchivedStops, ArchivedTransfers, Direction, Seconds, StopId, TransferNodeId,
};
use wayfold_format::{Id, prefetch};
use wayfold_query::internal::{Access, TransferGraph};

use super::BLOCK_KINDS;
use super::lanes::Lanes;

/// Few nodes are near a cluster, so all others share the first item of `times`, which reaches no target.
pub(super) struct EgressTimes {
    /// For each transfer node, an index into `times`.
    indices: Vec<u32>,
    times: Vec<Lanes>,
}

impl EgressTimes {
    pub fn new(node_count: usize) -> Self {
        Self { indices: vec![0; node_count], times: vec![Lanes::NEVER] }
    }

    /// Replaces the times by those to a cluster's targets.
    pub fn load(
        &mut self,
        stops: &ArchivedStops,
        transfers: &ArchivedTransfers,
        targets: &[StopId],
    ) {
        self.indices.fill(0);
        self.times.truncate(1);
        let graph = TransferGraph::new(transfers);
        for (number, kind) in BLOCK_KINDS.iter().enumerate() {
            for (lane, &target) in (number * BLOCK_TARGETS..).zip(targets) {
                match kind.ending {
                    Ending::RideOrWalk => {
                        for walk in Access::from_stop(stops, graph, Direction::Backward, target) {
                            self.set(walk.transfer_node, lane, walk.time);
                        }
                    }
                    Ending::Ride => {
                        for &node in stops.transfer_nodes.get(target) {
                            self.set(node, lane, Seconds::ZERO);
                        }
                    }
                }
            }
        }
    }

    fn set(&mut self, node: TransferNodeId, lane: usize, time: Seconds) {
        let index = &mut self.indices[node.index()];
        if *index == 0 {
            *index = self.times.len() as u32;
            self.times.push(Lanes::NEVER);
        }
        self.times[*index as usize].set(lane, time.get());
    }

    /// Starts to fetch what tells whether a target is near a node.
    #[inline(always)]
    pub fn prefetch(&self, node: usize) {
        prefetch(&self.indices[node]);
    }

    /// The arrival at each target of a rider who alights at a node now and takes no further ride,
    /// unless no target is near.
    #[inline(always)]
    pub fn arrivals(&self, node: usize, now: Seconds) -> Option<Lanes> {
        let index = self.indices[node] as usize;
        (index != 0).then(|| self.times[index].plus(now))
    }
}
