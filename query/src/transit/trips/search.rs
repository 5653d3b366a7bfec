//! The search of the engine `trips`: RAPTOR's scans of trip segments, in the order of A* on rides.
//!
//! Each piece of work is due in the *phase* that is the rides so far plus a lower bound on the rides
//! still to come. Phase `k` runs the rounds from 1 to `k`, each on the work that is newly due. So it
//! finds every journey of `k` rides, and does nothing that only journeys of more rides need. By the time
//! such work is due, most of it can no longer beat the best arrival.
//!
//! **Invariant.** A line's bound is that of each of its nodes, or one less, and is that of each line that
//! its vehicles go on as. So every label is set in order of rides, and one serves all phases.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{BoardingPoint, LineId, Seconds, TransferNodeId};

use super::rank_filter::RankFilter;
use crate::timetable::{Lines, StopEvent, TransferGraph};
use crate::transit::access::Access;
use crate::transit::raptor::{Arrival, Guide, Raptor, RuledRider};

/// What a search is for. It steers the search, and hears of what that reaches.
pub(super) trait Goal: Guide {
    /// Scans the queued lines of a round, and takes note of the arrivals.
    fn scan(&mut self, raptor: &mut Raptor, lines: Lines);

    /// Whether a transfer can be of use to a rider who gets off at a node at this time.
    #[inline]
    fn may_transfer(&self, _: TransferNodeId, _: Seconds) -> bool {
        true
    }

    /// Whether a transfer can be of use if the rider is then ready at a node at this time.
    #[inline]
    fn may_get_ready(&self, node: TransferNodeId, time: Seconds) -> bool {
        self.is_in_reach(node, time)
    }

    /// Whether it can be of use to board a line.
    #[inline]
    fn may_board(&self, _: LineId) -> bool {
        true
    }

    /// A lower bound on the further rides of a rider who is at a node.
    #[inline]
    fn rides_from(&self, _: TransferNodeId) -> u8 {
        0
    }

    /// A lower bound on the rides that follow one on a line.
    #[inline]
    fn rides_after(&self, _: LineId) -> u8 {
        0
    }
}

/// The network in one direction, as far as a search may use it.
#[derive(Clone, Copy)]
pub(super) struct SearchGraph<'a> {
    pub lines: Lines<'a, 'a>,
    pub transfers: TransferGraph<'a>,
    pub ranks: RankFilter<'a>,
    pub max_rides: usize,
}

/// The work of one round that is due in a later phase.
#[derive(Default)]
struct Deferred {
    /// The nodes at which a rider has lines left to board.
    boardings: Vec<TransferNodeId>,
    /// The arrivals that have transfers left to make, each after its time.
    arrivals: Vec<(Seconds, Arrival)>,
    /// The riders who have yet to board by a rule between two trips.
    ruled_riders: Vec<RuledRider>,
}

impl Deferred {
    fn has_riders(&self) -> bool {
        !(self.boardings.is_empty() && self.ruled_riders.is_empty())
    }
}

/// The working memory of searches in one direction.
#[derive(Default)]
pub(super) struct TripSearch {
    pub raptor: Raptor,
    deferred: [Deferred; MAX_RIDES],
    /// The last phase that has run.
    phase: usize,
}

impl TripSearch {
    /// Forgets the last search, and sets out at `time` by each of the access walks.
    pub fn start(&mut self, graph: SearchGraph, walks: &[Access], time: Seconds) {
        self.raptor.reserve(graph.lines);
        self.raptor.start(walks, time);
        for Deferred { boardings, arrivals, ruled_riders } in &mut self.deferred {
            boardings.clear();
            arrivals.clear();
            ruled_riders.clear();
        }
        self.phase = 0;
    }

    /// Forgets the last search, and sets out aboard a run that cannot go on as another trip.
    pub fn start_aboard(&mut self, graph: SearchGraph, start: StopEvent, goal: &mut impl Goal) {
        self.start(graph, &[], Seconds::ZERO);
        self.raptor.ride_in(graph.lines, start, goal);
    }

    /// Runs the next phase and gives its number, unless no work is left. There is one for each number
    /// of rides.
    pub fn run_phase(&mut self, graph: SearchGraph, goal: &mut impl Goal) -> Option<usize> {
        let is_done = |round: &Deferred| !round.has_riders() && round.arrivals.is_empty();
        let max_rides = graph.max_rides.min(MAX_RIDES);
        if self.phase >= max_rides || (self.phase > 0 && self.deferred.iter().all(is_done)) {
            return None;
        }
        self.phase += 1;
        let mut has_marks = self.phase == 1;
        for rides in 1..=self.phase {
            let due = (self.phase - rides) as u8;
            if has_marks || self.deferred[rides - 1].has_riders() {
                self.board(graph, goal, rides, due);
                goal.scan(&mut self.raptor, graph.lines);
                let (raptor, arrivals) = (&self.raptor, &mut self.deferred[rides - 1].arrivals);
                let is_useful = |&&node: &&TransferNodeId| {
                    rides + usize::from(goal.rides_from(node).max(1)) <= max_rides
                        && goal.may_transfer(node, raptor.arrival(node))
                };
                let useful = raptor.improved().iter().filter(is_useful);
                arrivals
                    .extend(useful.map(|&node| (raptor.arrival(node), raptor.arrived_by(node))));
                if rides < max_rides && !raptor.ruled_arrivals().is_empty() {
                    self.transfer_ruled(graph, goal, rides);
                }
            }
            has_marks = due > 0 && self.transfer(graph, goal, rides, due);
        }
        Some(self.phase)
    }

    /// Queues the lines of a round after which at most `due` rides need follow.
    #[inline]
    fn board(&mut self, graph: SearchGraph, goal: &impl Goal, rides: usize, due: u8) {
        let (raptor, Deferred { boardings: deferred, ruled_riders, .. }) =
            (&mut self.raptor, &mut self.deferred[rides - 1]);
        let is_due = |rider: &mut RuledRider| goal.rides_after(rider.boarding.line) <= due;
        raptor.ruled_riders().extend(ruled_riders.extract_if(.., is_due));
        deferred.drain(..).for_each(|node| raptor.mark_again(node));
        for number in raptor.take_marked() {
            let node = raptor.marked(number);
            if !goal.is_in_reach(node, raptor.ready(node)) {
                continue;
            }
            let is_due = |line| goal.rides_after(line) <= due;
            let has_more = match graph.ranks.level(node) {
                0 => raptor.queue_lines(graph.lines, node, |it| goal.may_board(it.line), is_due),
                level => {
                    let is_open = |point: &BoardingPoint| {
                        let rank = graph.ranks.at_slot(point.slot.to_native() as usize).board();
                        (rank >= level) & goal.may_board(point.line)
                    };
                    raptor.queue_lines(graph.lines, node, is_open, is_due)
                }
            };
            if has_more {
                deferred.push(node);
            }
        }
    }

    /// Makes the transfers of a round that rules between two trips bear on. Each rider then waits for the
    /// phase in which the line is due.
    fn transfer_ruled(&mut self, graph: SearchGraph, goal: &impl Goal, rides: usize) {
        let SearchGraph { lines, transfers, ranks, .. } = graph;
        self.raptor.transfer_ruled(lines, transfers, |node, slot, since| {
            ranks.at_slot(slot).board() >= ranks.level(node) && goal.may_get_ready(node, since)
        });
        self.deferred[rides].ruled_riders.append(self.raptor.ruled_riders());
    }

    /// Makes the transfers of a round after which at most `due` rides need follow, and tells whether
    /// there were any.
    #[inline]
    fn transfer(&mut self, graph: SearchGraph, goal: &impl Goal, rides: usize, due: u8) -> bool {
        let (raptor, mut has_marks) = (&mut self.raptor, false);
        self.deferred[rides - 1].arrivals.retain(|&(time, after)| {
            let node = after.node;
            let needed = goal.rides_from(node).max(1);
            if needed > due {
                return true;
            }
            // When an arrival is first due, no later round has come to its node yet.
            if (needed == due && raptor.arrival(node) < time) || !goal.may_transfer(node, time) {
                return false;
            }
            let (level, mut has_more) = (graph.ranks.level(node), false);
            for (position, transfer) in graph.transfers.numbered(graph.lines.direction, node) {
                let (to, since) = (transfer.to, time + transfer.time);
                let is_open = (level == 0 || graph.ranks.of_transfer(position) >= level)
                    & goal.may_get_ready(to, since);
                let is_due = goal.rides_from(to) <= due;
                has_more |= is_open & !is_due & (since < raptor.ready(to));
                raptor.transfer_if(is_open & is_due, after, time, transfer);
            }
            has_marks = true;
            has_more
        });
        has_marks
    }
}
