//! RAPTOR (Delling, Pajor and Werneck, Round-Based Public Transit Routing, 2012).
//!
//! Round `k` scans the lines that can be boarded after `k - 1` rides, and then relaxes the
//! transfers. After it, each label is the earliest arrival with at most `k` rides, unless that
//! could not reach the target in time. Callers drive the rounds. This differs from the paper in
//! three ways:
//!
//! - Labels are kept across rounds, and each position of a line remembers the earliest run ridden
//!   from it, as in trip-based routing. A line is scanned only where a rider catches an earlier
//!   run.
//! - Lower bounds drop the riders who cannot beat the best arrival at the target.
//! - Transfers need not be transitively closed, as arriving and being ready to board are separate
//!   labels.
//!
//! The processor cannot predict whether a label improves, so the inner loops select and set bits
//! where they could branch.

mod engine;
mod guide;
mod labels;
mod parents;
mod scan;
mod target;
mod trip_rules;
mod via;

use std::hint::select_unpredictable;
use std::ops::Range;

use wayfold_format::transit::{BoardingPoint, LineId, Seconds, Transfer, TransferNodeId};

pub(crate) use self::engine::RaptorEngine;
pub(crate) use self::guide::Guide;
use self::labels::{Capacity, RaptorLabels};
use self::scan::LineScan;
pub(crate) use self::target::RaptorTarget;
pub(crate) use self::trip_rules::RuledRider;
use self::trip_rules::RuledState;
pub(crate) use self::via::ViaSearch;
use super::access::Access;
use crate::timetable::{Lines, Run, StopEvent, TransferGraph};
use crate::util::{IdMap, IdSet};

/// A schedule of up to this many slots stays in the processor's cache, and needs no prefetching.
const CACHED_SLOTS: usize = 50_000;
/// The lines that are fetched together before they are scanned.
const PREFETCHED_LINES: usize = 32;

/// An arrival at a transfer node, by a ride of this search or by an access walk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arrival {
    pub node: TransferNodeId,
    /// The ride's position in `Round::boardings`, or [`Arrival::SEED`] for an access walk.
    pub ride: u32,
}

impl Arrival {
    pub const SEED: u32 = u32::MAX;
}

/// A boarding, which is the parent pointer of all arrivals by that ride.
#[derive(Clone, Copy)]
struct Boarding {
    /// The arrival from which the rider came here.
    after: Arrival,
    board: StopEvent,
    /// The run that the rider is on in the end, which differs from the boarded one after staying
    /// seated.
    last: (LineId, Run),
    /// The rider gets off no sooner than at this position of that run. Where a line calls at a node
    /// twice, a rule may make the second call the better one.
    exit: u32,
    /// Whether the rider could as well be on any later run of that line.
    may_wait: bool,
}

impl Boarding {
    #[inline]
    fn new(after: Arrival, board: StopEvent) -> Self {
        Self {
            after,
            board,
            last: (board.line, board.run),
            exit: board.position + 1,
            may_wait: true,
        }
    }
}

/// A rider at a transfer node, ready to board in the next round.
#[derive(Clone, Copy, Default)]
struct ReadyRider {
    /// When the rider is ready.
    since: Seconds,
    /// The time of the transfer or the access walk that led here. Of two riders who catch the same
    /// run, the one with the lesser is kept.
    transfer_time: Seconds,
    after: Arrival,
}

/// What one half of a round hands to the next. An entry of a map counts only while its node is in
/// the set before it.
struct Round {
    /// All boardings of the search so far.
    boardings: Vec<Boarding>,
    /// The nodes at which a rider is ready sooner than in any earlier round.
    is_marked: IdSet<TransferNodeId>,
    ready_riders: IdMap<TransferNodeId, ReadyRider>,
    /// The nodes that this round's rides reach sooner than any earlier round's.
    is_improved: IdSet<TransferNodeId>,
    /// The position in `boardings` of the ride that reached each node.
    arrived_by: IdMap<TransferNodeId, u32>,
    /// The slots at which boarding may gain something.
    boarding_points: IdSet<usize>,
    ruled: RuledState,
}

/// The working memory of searches in one direction.
pub(crate) struct Raptor {
    labels: RaptorLabels,
    round: Round,
    /// The lines to scan in this round.
    queue: IdSet<LineId>,
    /// The same in order, while they are scanned.
    queued: Vec<LineId>,
    /// Where the nodes that the last scan has improved start in the labels' list of those.
    first_improved: usize,
    capacity: Capacity,
}

impl Default for Raptor {
    fn default() -> Self {
        Self::new(Capacity::default())
    }
}

impl Raptor {
    fn new(capacity @ Capacity { nodes, lines, slots, ruled_nodes }: Capacity) -> Self {
        let round = Round {
            boardings: Vec::new(),
            is_marked: IdSet::new(nodes),
            ready_riders: IdMap::new(nodes, ReadyRider::default()),
            is_improved: IdSet::new(nodes),
            arrived_by: IdMap::new(nodes, 0),
            boarding_points: IdSet::new(slots),
            ruled: RuledState::new(ruled_nodes),
        };
        Self {
            labels: RaptorLabels::new(capacity),
            round,
            queue: IdSet::new(lines),
            queued: Vec::new(),
            first_improved: 0,
            capacity,
        }
    }

    /// Grows the working memory to hold these lines, as a live overlay may have more than the last
    /// one had.
    pub fn reserve(&mut self, lines: Lines) {
        let capacity = Capacity {
            nodes: lines.node_count().max(self.capacity.nodes),
            lines: lines.line_count().max(self.capacity.lines),
            slots: lines.slot_count().max(self.capacity.slots),
            ruled_nodes: lines.ruled_node_count().max(self.capacity.ruled_nodes),
        };
        if capacity != self.capacity {
            *self = Self::new(capacity);
        }
    }

    /// Forgets the last search, and sets out at `time` by each of the access walks.
    pub fn start(&mut self, seeds: &[Access], time: Seconds) {
        self.take_marked();
        self.labels.reset();
        self.first_improved = 0;
        self.round.boardings.clear();
        self.round.ruled.reset();
        for seed in seeds {
            let after = Arrival { node: seed.transfer_node, ride: Arrival::SEED };
            let rider = ReadyRider { since: time + seed.time, transfer_time: seed.time, after };
            self.round.mark(&mut self.labels, seed.transfer_node, rider);
        }
    }

    /// The first half of a round: rides all lines from the marked nodes, and lowers the target's
    /// bound by what arrives there. Returns whether any node is reached sooner than before.
    pub fn scan_lines(&mut self, lines: Lines, target: &mut RaptorTarget) -> bool {
        for number in self.take_marked() {
            self.queue_lines(lines, self.marked(number), |_| true, |_| true);
        }
        // The lines to the target go first, so that all others are scanned under the new bound.
        for number in 0..target.lines.len() {
            self.scan_if_queued(lines, target.lines[number], target);
        }
        target.update_bound(self);
        self.scan_queue(lines, target);
        // Any other line may have carried its riders to the target too, by going on as one that
        // leads there.
        target.update_bound(self);
        !(self.improved().is_empty() && self.ruled_arrivals().is_empty())
    }

    /// The second half of a round: makes the transfers from each improved arrival, and marks the nodes
    /// at which a rider is then ready sooner. A search back from an arrival goes only where the
    /// `outward` search, which found it, was in time. That is a small part of the network.
    pub fn relax_transfers(
        &mut self,
        lines: Lines,
        transfers: TransferGraph,
        target: &impl Guide,
        outward: Option<&Self>,
    ) {
        for number in self.first_improved..self.labels.improved.len() {
            let node = self.labels.improved[number];
            let (time, after) = (self.arrival(node), self.arrived_by(node));
            if target.is_in_reach(node, time)
                && outward.is_none_or(|it| it.first_ready(node) <= -time)
            {
                for transfer in transfers.leaving(lines.direction, node) {
                    let (to, since) = (transfer.to, time + transfer.time);
                    let is_in_reach = target.is_in_reach(to, since)
                        & outward.is_none_or(|it| it.first_arrival(to).0 <= -since);
                    self.transfer_if(is_in_reach, after, time, transfer);
                }
            }
        }
        self.transfer_ruled(lines, transfers, |node, _, since| target.is_in_reach(node, since));
    }

    /// Unmarks the marked nodes, and gives the numbers by which [`Raptor::marked`] knows them.
    #[inline]
    pub fn take_marked(&mut self) -> Range<usize> {
        let first = self.labels.marked.len();
        self.round.is_marked.drain(|node| self.labels.marked.push(node));
        first..self.labels.marked.len()
    }

    #[inline]
    pub fn marked(&self, number: usize) -> TransferNodeId {
        self.labels.marked[number]
    }

    /// Marks a node again, for the rider who was the last to be ready there.
    #[inline]
    pub fn mark_again(&mut self, node: TransferNodeId) {
        self.round.is_marked.insert(node);
    }

    /// Queues the lines on which the rider at a node may catch an earlier run than any before, if the
    /// boarding point `is_open` and the line `is_due`. Tells whether any was left for not being due.
    #[inline(always)]
    pub fn queue_lines(
        &mut self,
        lines: Lines,
        node: TransferNodeId,
        is_open: impl Fn(&BoardingPoint) -> bool,
        is_due: impl Fn(LineId) -> bool,
    ) -> bool {
        let (since, mut has_more) = (self.labels.ready[node], false);
        for points in lines.boarding_points(node) {
            for point in points {
                let slot = point.slot.to_native() as usize;
                let deadline = self.labels.deadlines.get(slot);
                let may_gain = deadline.is_some_and(|&deadline| since <= deadline) & is_open(point);
                let is_due = is_due(point.line);
                self.round.boarding_points.insert_if(slot, may_gain & is_due);
                self.queue.insert_if(point.line, may_gain & is_due);
                has_more |= may_gain & !is_due;
            }
        }
        has_more
    }

    /// Scans one line before its turn.
    #[inline]
    pub fn scan_if_queued(&mut self, lines: Lines, line: LineId, guide: &mut impl Guide) {
        if self.queue.take(line) {
            LineScan { lines, labels: &mut self.labels, round: &mut self.round, guide }.line(line);
        }
    }

    /// Scans the queued lines, and lists the nodes that all of this round's scans have improved.
    #[inline]
    pub fn scan_queue(&mut self, lines: Lines, guide: &mut impl Guide) {
        let mut scan = LineScan { lines, labels: &mut self.labels, round: &mut self.round, guide };
        self.queued.clear();
        self.queue.drain(|line| self.queued.push(line));
        for batch in self.queued.chunks(PREFETCHED_LINES) {
            if self.capacity.slots > CACHED_SLOTS {
                let new = batch.iter().filter(|&&line| !scan.labels.touched.contains(line));
                new.for_each(|&line| scan.prefetch(line));
            }
            batch.iter().for_each(|&line| scan.line(line));
        }
        if self.capacity.ruled_nodes > 0 || !scan.round.ruled.riders.is_empty() {
            scan.follow_trip_rules();
        }
        self.first_improved = self.labels.improved.len();
        self.round.is_improved.drain(|node| self.labels.improved.push(node));
    }

    /// Adds a rider whose first ride is under way, and cannot go on as another trip.
    pub fn ride_in(&mut self, lines: Lines, start: StopEvent, guide: &mut impl Guide) {
        LineScan { lines, labels: &mut self.labels, round: &mut self.round, guide }.ride_in(start);
    }

    /// The nodes that the last round has reached sooner than any before.
    #[inline]
    pub fn improved(&self) -> &[TransferNodeId] {
        &self.labels.improved[self.first_improved..]
    }

    /// Makes a transfer after an arrival at `time`, if the condition holds.
    #[inline(always)]
    pub fn transfer_if(
        &mut self,
        condition: bool,
        after: Arrival,
        time: Seconds,
        transfer: Transfer,
    ) {
        let since = select_unpredictable(condition, time + transfer.time, Seconds::NEVER);
        let rider = ReadyRider { since, transfer_time: transfer.time, after };
        self.round.mark(&mut self.labels, transfer.to, rider);
    }

    /// Whether the search has come to a line.
    #[inline]
    pub fn has_scanned(&self, line: LineId) -> bool {
        self.labels.touched.contains(line)
    }

    /// The earliest time at which any rider was ready at a transfer node, even one whom a rule binds.
    #[inline]
    pub(crate) fn first_ready(&self, node: TransferNodeId) -> Seconds {
        self.ready(node).min(self.round.ruled.ready[node])
    }

    /// The earliest arrival at a transfer node and its time, even if a rule denies it a transfer.
    #[inline]
    pub(crate) fn first_arrival(&self, node: TransferNodeId) -> (Seconds, Arrival) {
        match self.round.ruled.denied[node] {
            (time, ride) if time < self.arrival(node) => (time, Arrival { node, ride }),
            _ => (self.arrival(node), self.arrived_by(node)),
        }
    }

    /// The earliest time at which a rider was ready to board any run at a transfer node.
    #[inline]
    pub(crate) fn ready(&self, node: TransferNodeId) -> Seconds {
        self.labels.ready[node]
    }

    /// The earliest time at which a ride reached a transfer node, with no transfer denied to it.
    #[inline]
    pub(crate) fn arrival(&self, node: TransferNodeId) -> Seconds {
        self.labels.arrivals[node]
    }

    /// The earliest arrival at a node, with the ride that made it.
    #[inline]
    pub fn arrived_by(&self, node: TransferNodeId) -> Arrival {
        Arrival { node, ride: self.round.arrived_by[node] }
    }
}

impl Round {
    /// Records a rider who is ready at a node, if that is sooner than any before.
    #[inline]
    fn mark(&mut self, labels: &mut RaptorLabels, node: TransferNodeId, rider: ReadyRider) {
        let is_sooner = rider.since < labels.ready[node];
        labels.ready[node] = labels.ready[node].min(rider.since);
        let mut discarded = ReadyRider::default();
        *select_unpredictable(is_sooner, &mut self.ready_riders[node], &mut discarded) = rider;
        self.is_marked.insert_if(node, is_sooner);
    }
}
