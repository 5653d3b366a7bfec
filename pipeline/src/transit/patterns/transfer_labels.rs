//! The labels of a rider who alights at a transfer node in order to change, as of the scan's current time.
//!
//! The Connection Scan Algorithm keeps a whole profile at each stop. The scan's time only falls, so here a
//! node keeps just the labels that hold at present, and a list of the departures that are not yet merged into
//! them. A departure is queued at every node that has a transfer to it. A node merges its list only when a run
//! arrives there, so that its labels are fetched from memory once for all of those departures.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{ArchivedSchedule, Seconds, Transfer, TransferNodeId};
use wayfold_format::{Id, prefetch};
use wayfold_query::internal::Simd;

use super::huge_pages;
use super::lanes::{
    LaneLabels, Lanes, Offsets, RoundSet, prefetch_lines, prefetch_whole, set_bits,
};
use super::round_table::RoundTable;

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
    /// The arrivals that it has improved, by round. Only those rounds are valid.
    pub arrivals: &'a [Lanes],
}

/// A departure in the list of a node that has a transfer to it.
#[derive(Clone, Copy)]
struct PendingDeparture {
    /// A rider must alight by this time to catch it.
    alight_by: Seconds,
    /// Where its arrivals start in the [`ArrivalPool`].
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

/// What a transfer node has besides its labels.
#[repr(align(32))]
struct Node {
    /// The departures that it has yet to merge, in the order in which they came.
    pending: Vec<PendingDeparture>,
    /// The rounds of its labels that may count.
    live_rounds: RoundSet,
    /// Whether any line sets down here. Other nodes need no labels.
    can_alight: bool,
}

#[derive(Clone, Copy)]
struct Header {
    /// How many lists the departure is still in.
    references: u32,
    /// The time from which its offsets count.
    base: Seconds,
}

/// The arrivals of the pending departures. Each has one for each round that it has improved, side by side.
#[derive(Default)]
struct ArrivalPool {
    arrivals: Vec<Offsets>,
    /// The header of each departure, at the index of its first arrivals.
    headers: Vec<Header>,
    /// For each number of rounds, the indices at which there is room for so many.
    free: [Vec<u32>; MAX_RIDES],
}

pub(super) struct TransferLabels {
    /// For each transfer node and round, the best of the departures that the node has merged.
    labels: RoundTable<LaneLabels>,
    nodes: Vec<Node>,
    pool: ArrivalPool,
}

impl TransferLabels {
    pub fn new(schedule: &ArchivedSchedule, rounds: usize) -> Self {
        let node = |node| Node {
            pending: Vec::new(),
            live_rounds: 0,
            can_alight: schedule.visits.get(node).iter().any(|visit| visit.can_alight()),
        };
        Self {
            labels: RoundTable::new(schedule.visits.len(), rounds, LaneLabels::NONE),
            nodes: TransferNodeId::all(schedule.visits.len()).map(node).collect(),
            pool: ArrivalPool::default(),
        }
    }

    pub fn clear(&mut self) {
        self.labels.fill(LaneLabels::NONE);
        for node in &mut self.nodes {
            node.pending.clear();
            node.live_rounds = 0;
        }
        self.pool.clear();
    }

    /// Queues a departure at the other end of each of the backward transfers from its node.
    #[inline(always)]
    pub fn push(&mut self, departure: ImprovingDeparture, transfers: &[Transfer], simd: Simd) {
        // Offsets hold 18 hours, so a departure with later arrivals is queued in several parts.
        let mut base = departure.time;
        let mut rounds = departure.rounds;
        while rounds != 0 {
            let end = base + Seconds::new(Offsets::LIMIT.into());
            let index = self.pool.acquire(rounds, base);
            let mut later_rounds = 0;
            for (round, stored) in set_bits(rounds).zip(index as usize..) {
                let arrivals = &departure.arrivals[round];
                self.pool.arrivals[stored] = Offsets::new(arrivals, base);
                let later = arrivals.below(Lanes::NEVER, simd)
                    & !arrivals.below(Lanes::splat(end.get()), simd);
                later_rounds |= u32::from(later != 0) << round;
            }
            self.queue(ImprovingDeparture { rounds, ..departure }, index, transfers, simd);
            base = end;
            rounds = later_rounds;
        }
    }

    /// Adds a departure to the lists, once its arrivals are at this index of the pool.
    #[inline(always)]
    fn queue(
        &mut self,
        departure: ImprovingDeparture,
        index: u32,
        transfers: &[Transfer],
        simd: Simd,
    ) {
        let ImprovingDeparture { time: now, slot, rounds, .. } = departure;
        for transfer in transfers {
            let Node { pending, can_alight: true, .. } = &mut self.nodes[transfer.to.index()]
            else {
                continue;
            };
            self.pool.headers[index as usize].references += 1;
            pending.push(PendingDeparture { alight_by: now - transfer.time, index, slot, rounds });
            if pending.len().is_multiple_of(MERGE_INTERVAL) {
                // A tie goes to the departure that is merged first, so none may jump the queue.
                let due = pending.iter().take_while(|it| it.alight_by >= now).count();
                self.prefetch_labels(transfer.to.index(), now);
                self.merge(transfer.to.index(), due, now, simd);
            }
        }
        self.pool.release(index, rounds);
    }

    /// Starts to fetch what the other `prefetch` methods read of a node.
    #[inline(always)]
    pub fn prefetch_node(&self, node: usize) {
        prefetch(self.nodes.as_ptr().wrapping_add(node));
    }

    /// Starts to fetch the list that [`TransferLabels::prefetch_labels`] reads.
    #[inline(always)]
    pub fn prefetch_pending(&self, node: usize) {
        prefetch_lines(&self.nodes[node].pending, 5);
    }

    /// Starts to fetch the end of a node's list, where [`TransferLabels::push`] writes.
    #[inline(always)]
    pub fn prefetch_pending_end(&self, node: usize) {
        prefetch(self.nodes[node].pending.as_ptr_range().end);
    }

    /// Starts to fetch what [`TransferLabels::at`] will read. Returns the rounds that it may give.
    #[inline(always)]
    pub fn prefetch_labels(&self, node: usize, now: Seconds) -> RoundSet {
        let Node { pending, live_rounds, .. } = &self.nodes[node];
        let mut merged = 0;
        for departure in pending.iter().filter(|it| it.alight_by >= now) {
            let first = departure.index as usize;
            let stored = &self.pool.arrivals[first..][..departure.rounds.count_ones() as usize];
            stored.iter().for_each(prefetch_whole);
            prefetch(self.pool.headers.as_ptr().wrapping_add(first));
            merged |= departure.rounds;
        }
        let labels = &self.labels[node];
        set_bits(live_rounds | merged).for_each(|round| prefetch_whole(&labels[round]));
        live_rounds | merged
    }

    /// The labels of a rider who alights at a node now.
    #[inline(always)]
    pub fn at(&mut self, node: usize, now: Seconds, simd: Simd) -> NodeLabels<'_> {
        self.merge(node, self.nodes[node].pending.len(), now, simd);
        NodeLabels { labels: &self.labels[node], rounds: &mut self.nodes[node].live_rounds }
    }

    /// Merges those of a node's first `count` pending departures that a rider who alights now can catch.
    #[inline(always)]
    fn merge(&mut self, node: usize, count: usize, now: Seconds, simd: Simd) {
        let labels = &mut self.labels[node];
        let Node { pending, live_rounds, .. } = &mut self.nodes[node];
        let mut kept = 0;
        for number in 0..pending.len() {
            let departure = pending[number];
            if departure.alight_by < now || number >= count {
                pending[kept] = departure;
                kept += 1;
                continue;
            }
            let base = self.pool.headers[departure.index as usize].base;
            for (round, stored) in set_bits(departure.rounds).zip(departure.index as usize..) {
                let arrivals = self.pool.arrivals[stored].arrivals(base, simd);
                labels[round].improve(arrivals, departure.slot, simd);
            }
            *live_rounds |= departure.rounds;
            self.pool.release(departure.index, departure.rounds);
        }
        pending.truncate(kept);
    }
}

impl ArrivalPool {
    fn clear(&mut self) {
        self.arrivals.clear();
        self.headers.clear();
        self.free.iter_mut().for_each(Vec::clear);
    }

    /// Room for the arrivals of some rounds, with one reference to it.
    #[inline(always)]
    fn acquire(&mut self, rounds: RoundSet, base: Seconds) -> u32 {
        let count = rounds.count_ones() as usize;
        let index = self.free[count].pop().unwrap_or_else(|| {
            let index = self.arrivals.len();
            huge_pages::grow(&mut self.arrivals, index + count, Offsets::NONE);
            self.headers.resize(index + count, Header { references: 0, base });
            index as u32
        });
        self.headers[index as usize] = Header { references: 1, base };
        index
    }

    /// Drops one reference to the arrivals of some rounds, and frees their room after the last.
    #[inline(always)]
    fn release(&mut self, index: u32, rounds: RoundSet) {
        self.headers[index as usize].references -= 1;
        if self.headers[index as usize].references == 0 {
            self.free[rounds.count_ones() as usize].push(index);
        }
    }
}
