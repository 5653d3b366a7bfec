//! The labels of a rider who alights at a transfer node in order to change, as of the scan's current time.
//!
//! The Connection Scan Algorithm keeps a whole profile at each stop. The scan's time only falls, so here a
//! node keeps just the labels that hold at present, and a list of the departures that are not yet merged into
//! them. A departure is queued at every node that has a transfer to it. A node merges its list only when a run
//! arrives there, so that its labels are fetched from memory once for all of those departures.

use wayfold_format::Id;
use wayfold_format::transit::{ArchivedSchedule, Seconds, Transfer, TransferNodeId};
use wayfold_query::internal::Simd;

use super::lanes::{LaneLabels, Lanes, RoundSet, prefetch_whole, set_bits};
use super::slab::Slab;

/// A node merges what it can each time its list has grown by this many departures, so that they do not pile up.
const MERGE_INTERVAL: usize = 64;

/// A departure that has improved the arrivals from its own transfer node.
#[derive(Clone, Copy)]
pub(super) struct ImprovingDeparture<'a> {
    pub time: Seconds,
    /// The position that it leaves from, among those of all lines.
    pub slot: u32,
    /// A bit for each round in which it has improved some arrival.
    pub rounds: u32,
    /// The labels of a rider aboard, for every round.
    pub labels: &'a [LaneLabels],
}

/// A departure in the list of a node that has a transfer to it.
#[derive(Clone, Copy)]
struct PendingDeparture {
    /// A rider must alight by this time to catch it.
    alight_by: Seconds,
    /// Its index in [`TransferLabels::references`].
    index: u32,
    /// As in [`ImprovingDeparture::slot`].
    slot: u32,
    /// As in [`ImprovingDeparture::rounds`].
    rounds: u32,
}

/// The labels of one node, by the round of the run that is boarded next.
pub(super) struct NodeLabels<'a> {
    pub labels: &'a [LaneLabels],
    /// Whoever reads the labels takes out the rounds that no longer count.
    pub rounds: &'a mut RoundSet,
}

pub(super) struct TransferLabels {
    rounds: usize,
    /// For each transfer node and round, the best of the departures that the node has merged.
    labels: Vec<LaneLabels>,
    /// For each transfer node, the rounds of `labels` that may count.
    live_rounds: Vec<RoundSet>,
    /// For each transfer node, the departures that it has yet to merge, in the order in which they came.
    pending: Vec<Vec<PendingDeparture>>,
    /// Whether any line sets down at each transfer node. The others need no labels.
    can_alight: Vec<bool>,
    /// For each pending departure, how many lists it is still in.
    references: Slab<u32>,
    /// For each index of `references`, room for `rounds` arrivals. Only the improved rounds are stored.
    arrivals: Vec<Lanes>,
}

impl TransferLabels {
    pub fn new(schedule: &ArchivedSchedule, rounds: usize) -> Self {
        let nodes = TransferNodeId::all(schedule.visits.len());
        let can_alight = |node| schedule.visits.get(node).iter().any(|visit| visit.can_alight());
        Self {
            rounds,
            labels: vec![LaneLabels::NONE; nodes.len() * rounds],
            live_rounds: vec![0; nodes.len()],
            pending: vec![Vec::new(); nodes.len()],
            can_alight: nodes.map(can_alight).collect(),
            references: Slab::new(),
            arrivals: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.labels.fill(LaneLabels::NONE);
        self.live_rounds.fill(0);
        self.pending.iter_mut().for_each(Vec::clear);
        self.references = Slab::new();
    }

    /// Queues a departure at the other end of each of the backward transfers from its node.
    #[inline(always)]
    pub fn push(&mut self, departure: ImprovingDeparture, transfers: &[Transfer], simd: Simd) {
        let ImprovingDeparture { time: now, slot, rounds, labels } = departure;
        let index = self.references.acquire();
        self.arrivals
            .resize(self.arrivals.len().max((index as usize + 1) * self.rounds), Lanes::NEVER);
        for (round, stored) in set_bits(rounds).zip(index as usize * self.rounds..) {
            self.arrivals[stored] = labels[round].arrivals;
        }
        // This reference keeps the departure alive until it is in every list.
        self.references.items[index as usize] = 1;
        for transfer in transfers {
            let node = transfer.to.index();
            if self.can_alight[node] {
                self.references.items[index as usize] += 1;
                let alight_by = now - transfer.time;
                self.pending[node].push(PendingDeparture { alight_by, index, slot, rounds });
                if self.pending[node].len().is_multiple_of(MERGE_INTERVAL) {
                    // A tie goes to the departure that is merged first, so none may jump the queue.
                    let due = self.pending[node].iter().take_while(|it| it.alight_by >= now);
                    self.merge(node, due.count(), now, simd);
                }
            }
        }
        Self::release(&mut self.references, index);
    }

    /// Starts to fetch what [`TransferLabels::at`] will read.
    #[inline(always)]
    pub fn prefetch(&self, node: usize, now: Seconds) {
        let (labels, mut merged) = (&self.labels[node * self.rounds..], 0);
        for departure in self.pending[node].iter().filter(|it| it.alight_by >= now) {
            let first = departure.index as usize * self.rounds;
            let stored = &self.arrivals[first..][..departure.rounds.count_ones() as usize];
            stored.iter().for_each(prefetch_whole);
            merged |= departure.rounds;
        }
        set_bits(self.live_rounds[node] | merged)
            .for_each(|it| prefetch_whole(&labels[it].arrivals));
        set_bits(merged).for_each(|round| prefetch_whole(&labels[round].onward));
    }

    /// The labels of a rider who alights at a node now.
    #[inline(always)]
    pub fn at(&mut self, node: usize, now: Seconds, simd: Simd) -> NodeLabels<'_> {
        self.merge(node, self.pending[node].len(), now, simd);
        let labels = &self.labels[node * self.rounds..][..self.rounds];
        NodeLabels { labels, rounds: &mut self.live_rounds[node] }
    }

    /// Merges those of a node's first `count` pending departures that a rider who alights now can catch.
    #[inline(always)]
    fn merge(&mut self, node: usize, count: usize, now: Seconds, simd: Simd) {
        let labels = &mut self.labels[node * self.rounds..][..self.rounds];
        let pending = &mut self.pending[node];
        let mut kept = 0;
        for number in 0..pending.len() {
            let departure = pending[number];
            if departure.alight_by < now || number >= count {
                pending[kept] = departure;
                kept += 1;
                continue;
            }
            let first = departure.index as usize * self.rounds;
            for (round, stored) in set_bits(departure.rounds).zip(first..) {
                labels[round].improve(self.arrivals[stored], departure.slot, simd);
            }
            self.live_rounds[node] |= departure.rounds;
            Self::release(&mut self.references, departure.index);
        }
        pending.truncate(kept);
    }

    /// Drops one reference to a departure, and frees its index after the last.
    #[inline(always)]
    fn release(references: &mut Slab<u32>, index: u32) {
        references.items[index as usize] -= 1;
        if references.items[index as usize] == 0 {
            references.release(index);
        }
    }
}
