//! The transfer nodes that live runs add to the timetable's, and the transfers that come with them.
//!
//! Their ids follow on from the timetable's. [`Lines`](super::Lines) and
//! [`TransferGraph`](super::TransferGraph) read them, so that searches treat all nodes alike.

use std::collections::BTreeMap;

use wayfold_format::Id;
use wayfold_format::transit::{
    Footpath, Scope, Seconds, StopId, StoredWalk, Transfer, TransferNodeId,
};

/// Some vehicles at a stop, which is what a transfer node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ScopedStop {
    pub stop: StopId,
    pub scope: Scope,
}

/// The transfer nodes of the calls that no planned trip makes.
pub(crate) struct ExtraNodes {
    /// The number of the timetable's nodes, and so the id of the first of these.
    first: usize,
    /// What each node stands for, sorted.
    nodes: Vec<ScopedStop>,
    /// For each direction, all transfers of every node that has one with an extra node. They replace
    /// the stored ones.
    pub transfers: [BTreeMap<TransferNodeId, NodeTransfers>; 2],
    /// For each direction, the footpaths from each extra node's stop.
    pub footpaths: [BTreeMap<TransferNodeId, Vec<Footpath>>; 2],
}

impl ExtraNodes {
    /// A node for each distinct call, with no transfers yet.
    pub fn new(first: usize, mut calls: Vec<ScopedStop>) -> Self {
        calls.sort_unstable();
        calls.dedup();
        Self { first, nodes: calls, transfers: Default::default(), footpaths: Default::default() }
    }

    /// The number of transfer nodes, the timetable's included.
    pub fn end(&self) -> usize {
        self.first + self.nodes.len()
    }

    pub fn all(&self) -> impl Iterator<Item = (TransferNodeId, ScopedStop)> {
        (self.first..).map(TransferNodeId::at).zip(self.nodes.iter().copied())
    }

    /// The extra nodes at a stop.
    pub fn at(&self, stop: StopId) -> impl Iterator<Item = (TransferNodeId, ScopedStop)> {
        let start = self.nodes.partition_point(|node| node.stop < stop);
        let own = self.nodes[start..].iter().copied().take_while(move |node| node.stop == stop);
        (self.first + start..).map(TransferNodeId::at).zip(own)
    }

    /// The node of one of the calls that these were made from.
    pub fn id_of(&self, call: ScopedStop) -> TransferNodeId {
        TransferNodeId::at(self.first + self.nodes.partition_point(|&node| node < call))
    }

    /// The stop of a node, if that is an extra one.
    #[inline]
    pub fn stop_of(&self, node: TransferNodeId) -> Option<StopId> {
        Some(self.nodes.get(node.index().checked_sub(self.first)?)?.stop)
    }
}

/// The transfers of one node in one direction, laid out as the `transfers` artifact has them.
pub(crate) struct NodeTransfers {
    pub transfers: Vec<Transfer>,
    /// The walk of each item of `transfers`.
    pub walks: Vec<StoredWalk>,
    /// The transfers that a rule slows or forbids.
    pub restricted: Vec<Transfer>,
}

impl NodeTransfers {
    /// Adds a transfer. One that takes for ever is only a restriction.
    pub fn push(&mut self, transfer: Transfer, walk: StoredWalk, is_restricted: bool) {
        self.restricted.extend(is_restricted.then_some(transfer));
        if transfer.time != Seconds::NEVER {
            self.transfers.push(transfer);
            self.walks.push(walk);
        }
    }

    /// Puts the quickest first, as searches expect.
    pub fn sort(&mut self) {
        let mut pairs: Vec<_> = self.transfers.drain(..).zip(self.walks.drain(..)).collect();
        pairs.sort_by_key(|(transfer, _)| transfer.time);
        (self.transfers, self.walks) = pairs.into_iter().unzip();
        self.restricted.sort_by_key(|transfer| transfer.time);
    }
}
