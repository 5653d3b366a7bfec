//! The earliest time at which a rider from the origin can be at each transfer node, for each number of rides.
//!
//! A forward RAPTOR search finds these times over all lines, so they are lower bounds for any path of the table.
//! The path search goes backward, and they tell it at once whether the rest of a path can be ridden in time.

use wayfold_format::Id;
use wayfold_format::transit::{Direction, Seconds, TransferNodeId};

use crate::transit::question::Question;
use crate::transit::raptor::{Raptor, RaptorTarget};

#[derive(Default)]
pub(super) struct EarliestArrivals {
    raptor: Raptor,
    target: RaptorTarget,
    /// The most rides, and so the number of times that each node has.
    rounds: usize,
    /// For each transfer node, when a rider can be ready to board there after no ride, at most one, and so on.
    ready: Vec<Seconds>,
    /// For each transfer node, when a rider can alight there after one ride, at most two, and so on.
    arrivals: Vec<Seconds>,
}

impl EarliestArrivals {
    /// Finds the times, leaving out those that cannot lead to the destination within `slack` of the fastest
    /// journey. Returns the time before which all arrivals are covered, or none if there is no journey.
    pub fn search(
        &mut self,
        question: &Question,
        max_rides: usize,
        slack: Seconds,
    ) -> Option<Seconds> {
        let rounds = max_rides.max(1);
        self.rounds = rounds;
        let Self { raptor, target, ready, arrivals, .. } = self;
        let lines = question.lines(Direction::Forward);
        raptor.reserve(lines);
        target.load(question, Direction::Forward);
        target.bound = question.arrival_bound();
        target.slack = slack;
        target.best = None;
        raptor.start(question.ends.access(Direction::Forward), Seconds::ZERO);
        ready.resize(lines.node_count() * rounds, Default::default());
        arrivals.resize(ready.len(), Default::default());
        for round in 0..rounds {
            for (node, times) in (0..).map(TransferNodeId::at).zip(ready.chunks_exact_mut(rounds)) {
                times[round] = raptor.first_ready(node);
            }
            if raptor.scan_lines(lines, target) && round + 1 < rounds {
                raptor.relax_transfers(lines, question.transfers, target, None);
            }
            for (node, times) in
                (0..).map(TransferNodeId::at).zip(arrivals.chunks_exact_mut(rounds))
            {
                times[round] = raptor.first_arrival(node).0;
            }
        }
        let mut egress = question.ends.access(Direction::Backward).iter();
        egress
            .any(|walk| raptor.first_arrival(walk.transfer_node).0 + walk.time < target.bound)
            .then_some(target.bound)
    }

    /// The earliest time at which a rider can alight at a transfer node.
    #[inline]
    pub fn arrival(&self, node: TransferNodeId) -> Seconds {
        self.of(&self.arrivals, node).last().copied().unwrap_or(Seconds::NEVER)
    }

    /// The fewest rides after which a rider can board at a transfer node by `time`.
    #[inline]
    pub fn rides_to_board(&self, node: TransferNodeId, time: Seconds) -> Option<u8> {
        first_round_by(self.of(&self.ready, node), time)
    }

    /// The fewest rides with which a rider can alight at a transfer node by `time`.
    #[inline]
    pub fn rides_to_alight(&self, node: TransferNodeId, time: Seconds) -> Option<u8> {
        first_round_by(self.of(&self.arrivals, node), time).map(|round| round + 1)
    }

    /// The times of one node in each round.
    #[inline]
    fn of<'a>(&self, all: &'a [Seconds], node: TransferNodeId) -> &'a [Seconds] {
        all.get(node.index() * self.rounds..(node.index() + 1) * self.rounds).unwrap_or_default()
    }
}

/// The first round whose time is no later than `by`. The times never rise, so it counts those that are later.
#[inline]
fn first_round_by(times: &[Seconds], by: Seconds) -> Option<u8> {
    (*times.last()? <= by).then(|| times.iter().map(|&time| u8::from(time > by)).sum())
}
