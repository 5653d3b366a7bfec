//! RAPTOR under the transfer rules between two trips, as `timetable::trip_rules` lays it out.
//!
//! The scan of a line only notes where it passes a slot with rules, and all else is done here between the scans.
//! So a set without such rules pays next to nothing.

use std::ops::Range;

use wayfold_format::transit::{Seconds, TransferNodeId};

use super::scan::LineScan;
use super::{Arrival, Boarding, Guide, Raptor, ReadyRider};
use crate::timetable::{Lines, RuledBoarding, RuledTransfer, StopEvent, TransferGraph};
use crate::util::IdMap;

/// A ride that passes a slot with rules.
#[derive(Clone, Copy)]
pub(super) struct RuledCall {
    pub event: StopEvent,
    pub ride: u32,
}

/// An arrival for which some rule overrules a stored transfer.
#[derive(Clone)]
pub(crate) struct RuledArrival {
    pub arrival: Arrival,
    pub time: Seconds,
    /// Whether it is the earliest at its node, but has set no label since a run is denied to it.
    pub is_denied: bool,
    /// Its part of [`RuledState::exceptions`].
    exceptions: Range<usize>,
}

/// A rider who, for a rule, may not board all that the others at the node may.
#[derive(Clone, Copy)]
pub(crate) struct RuledRider {
    pub boarding: RuledBoarding,
    after: Arrival,
    transfer_time: Seconds,
}

impl RuledRider {
    /// A rider who needs no transfer to board.
    pub fn new(boarding: RuledBoarding, after: Arrival) -> Self {
        Self { boarding, after, transfer_time: Seconds::ZERO }
    }
}

pub(super) struct RuledState {
    /// What the scans of this round have noted.
    pub calls: Vec<RuledCall>,
    /// The arrivals of the last round.
    pub arrivals: Vec<RuledArrival>,
    exceptions: Vec<RuledTransfer>,
    /// Those who board in the next round.
    pub riders: Vec<RuledRider>,
    /// For each node, the time and the ride of the earliest arrival that has set no label.
    pub denied: IdMap<TransferNodeId, (Seconds, u32)>,
    /// For each node, the earliest time of any [`RuledRider`].
    pub ready: IdMap<TransferNodeId, Seconds>,
    /// The nodes at which either of those is set.
    touched: Vec<TransferNodeId>,
}

impl RuledState {
    pub fn new(nodes: usize) -> Self {
        Self {
            calls: Vec::new(),
            arrivals: Vec::new(),
            exceptions: Vec::new(),
            riders: Vec::new(),
            denied: IdMap::new(nodes, (Seconds::NEVER, 0)),
            ready: IdMap::new(nodes, Seconds::NEVER),
            touched: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.calls.clear();
        self.arrivals.clear();
        self.riders.clear();
        for node in self.touched.drain(..) {
            self.denied[node].0 = Seconds::NEVER;
            self.ready[node] = Seconds::NEVER;
        }
    }
}

impl<G: Guide> LineScan<'_, G> {
    /// Ends a round's scans: boards the ruled riders, and gets off at the slots with rules.
    pub fn follow_trip_rules(&mut self) {
        while let Some(rider) = self.round.ruled.riders.pop() {
            self.board_ruled(rider);
        }
        self.round.ruled.arrivals.clear();
        self.round.ruled.exceptions.clear();
        for number in 0..self.round.ruled.calls.len() {
            self.alight_ruled(self.round.ruled.calls[number]);
        }
        self.round.ruled.calls.clear();
    }

    /// No slot may be marked, as this puts the rider in the place of the one who waits at the node.
    fn board_ruled(&mut self, RuledRider { boarding, after, transfer_time }: RuledRider) {
        let RuledBoarding { line, position, since, only } = boarding;
        let board = StopEvent { line, run: only.unwrap_or_default(), position };
        let (node, slots) = (self.lines.transfer_node(board), self.lines.slots(line));
        let slot = slots.start + position as usize;
        self.labels.touched.insert(line, slots);
        if self.labels.deadlines.get(slot).is_none_or(|&deadline| deadline < since) {
            return;
        }
        if only.is_some() {
            return self.ride_single_run(Boarding::new(after, board));
        }
        let rider = ReadyRider { since, transfer_time, after };
        let waiting = std::mem::replace(&mut self.round.ready_riders[node], rider);
        self.round.boarding_points.insert(slot);
        self.line(line);
        self.round.ready_riders[node] = waiting;
    }

    fn alight_ruled(&mut self, RuledCall { event, ride }: RuledCall) {
        let Self { lines, labels, round, guide } = self;
        let Some(&boarding @ Boarding { may_wait, .. }) = round.boardings.get(ride as usize) else {
            return;
        };
        let (line, node) = (lines.line(event.line), lines.transfer_node(event));
        let slowest = lines.slowest_transfer(node);
        let later = |&run: &_| may_wait.then(|| line.after(run)).flatten();
        for run in std::iter::successors(Some(event.run), later) {
            let time = line.times(run).arrival(event.position as usize);
            if time - slowest >= labels.arrivals[node] || !guide.is_in_reach(node, time) {
                return;
            }
            let (first, is_sooner) = (round.ruled.exceptions.len(), time < labels.arrivals[node]);
            let (alight, ruled) = (StopEvent { run, ..event }, &mut round.ruled);
            let is_denied =
                lines.add_exceptions(alight, time, guide.bound(), &mut ruled.exceptions);
            let exceptions = first..ruled.exceptions.len();
            if !is_sooner && exceptions.is_empty() {
                continue;
            }
            let ride = round.boardings.len() as u32;
            let board = if may_wait { StopEvent { run, ..boarding.board } } else { boarding.board };
            round.boardings.push(Boarding {
                board,
                last: (line.id, run),
                exit: event.position,
                ..boarding
            });
            if !exceptions.is_empty() {
                let (arrival, is_denied) = (Arrival { node, ride }, is_denied && is_sooner);
                ruled.arrivals.push(RuledArrival { arrival, time, is_denied, exceptions });
            }
            if !is_denied {
                round.arrive(&mut labels.arrivals, node, time, ride, true);
            } else if time < ruled.denied[node].0 {
                ruled.denied[node] = (time, ride);
                ruled.touched.push(node);
            }
        }
    }
}

impl Raptor {
    /// The arrivals of the last round for which some rule overrules a stored transfer.
    #[inline]
    pub fn ruled_arrivals(&self) -> &[RuledArrival] {
        &self.round.ruled.arrivals
    }

    /// Makes the transfers of those arrivals that no label stands for, to each slot that `is_open` at its
    /// node. The riders board in the next round, unless they are taken out of [`Raptor::ruled_riders`].
    pub fn transfer_ruled(
        &mut self,
        lines: Lines,
        transfers: TransferGraph,
        is_open: impl Fn(TransferNodeId, usize, Seconds) -> bool,
    ) {
        let RuledState { arrivals, exceptions, riders, ready, touched, .. } = &mut self.round.ruled;
        for RuledArrival { arrival: after, time, is_denied, exceptions: own } in arrivals.drain(..)
        {
            let mut add = |boarding: RuledBoarding, transfer_time| {
                let RuledBoarding { line, position, since, .. } = boarding;
                let node = lines.transfer_node(StopEvent { line, position, ..Default::default() });
                if is_open(node, lines.slots(line).start + position as usize, since) {
                    ready[node] = since.min(ready[node]);
                    touched.push(node);
                    riders.push(RuledRider { boarding, after, transfer_time });
                }
            };
            let own = &exceptions[own];
            own.iter().filter(|it| it.is_allowed).for_each(|it| add(it.boarding(time), it.time));
            for transfer in transfers.leaving(lines.direction, after.node).filter(|_| is_denied) {
                let since = time + transfer.time;
                lines.ruled_boardings(transfer.to, since, own, |it| add(it, transfer.time));
            }
        }
    }

    /// The riders who board in the next round by a rule.
    #[inline]
    pub fn ruled_riders(&mut self) -> &mut Vec<RuledRider> {
        &mut self.round.ruled.riders
    }
}
