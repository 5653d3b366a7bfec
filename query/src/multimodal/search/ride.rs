//! The line scan of McRAPTOR (Delling, Pajor and Werneck, 2012), which adds one ride to every label
//! that is ready to board.
//!
//! Each line is scanned once a round, with a route bag of all riders aboard. While that bag is empty,
//! our scan jumps to the next stop at which someone waits. At the line's end, riders stay seated into
//! the trips that their vehicle goes on as, without another boarding.

use wayfold_format::transit::{LineId, Seconds, TransferNodeId};

use super::bags::Bags;
use super::criteria::{Criteria, Slack};
use super::labels::{LabelKind, LabelStore, ReachedBy, TransitLabel};
use super::network::MultimodalNetwork;
use super::pruning::Pruning;
use super::trip_rules::{self, RuledCall};
use crate::timetable::{InSeatTransfer, Line, Lines, RideSegment, RuledBoarding, StopEvent, Times};
use crate::util::{IdLists, IdSet};

/// The working memory of the line scan.
pub(super) struct LineScan {
    /// The labels that may board in this round.
    ready: Vec<u32>,
    waiting: IdLists<TransferNodeId, WaitingRider>,
    /// The lines to scan in this round.
    queue: IdSet<LineId>,
    /// The slots (positions among the stops of all lines) at which someone waits.
    boarding_slots: IdSet<usize>,
    /// The number of lines that `queue` has room for.
    line_count: usize,
    /// The number of slots that `boarding_slots` has room for.
    slot_count: usize,
    /// For each line, the riders who have entered it seated. Runs of a line never overtake, so the
    /// rank of a rider's run serves as the time.
    entered_seated: Bags,
}

impl Default for LineScan {
    fn default() -> Self {
        Self {
            ready: Vec::new(),
            waiting: IdLists::default(),
            queue: IdSet::new(0),
            boarding_slots: IdSet::new(0),
            line_count: 0,
            slot_count: 0,
            entered_seated: Bags::default(),
        }
    }
}

/// A label that is ready to board at a transfer node.
#[derive(Clone, Copy, Default)]
struct WaitingRider {
    label: u32,
    /// The label's criteria, with the coming boarding counted.
    criteria: Criteria,
}

/// An entry of the route bag: a rider aboard a run.
#[derive(Clone, Copy)]
struct RideLabel<'a> {
    /// The criteria on boarding.
    criteria: Criteria,
    parent: u32,
    board: StopEvent,
    times: Times<'a>,
    /// The times of the run before the one boarded.
    previous_times: Times<'a>,
    /// Whether the rider could as well have taken any later run of the line.
    may_wait: bool,
}

impl RideLabel<'_> {
    #[inline]
    fn criteria_at(&self, time: Seconds) -> Criteria {
        Criteria { time: time.get(), ..self.criteria }
    }

    /// Adds the label of alighting at a stop event, where that is allowed. Returns whether staying
    /// aboard can still lead to a journey.
    #[inline]
    fn alight(
        &self,
        pruning: &impl Pruning,
        labels: &mut LabelStore,
        network: MultimodalNetwork,
        line: &Line,
        alight: StopEvent,
        time: Seconds,
    ) -> bool {
        let (criteria, lines) = (self.criteria_at(time), network.lines());
        let stop = line.stops[alight.position as usize];
        let (parent, ride) = (self.parent, RideSegment { board: self.board, alight });
        if lines.can_alight(&stop) {
            if lines.has_trip_rules_for(alight) {
                let call = RuledCall { criteria, parent, ride, may_wait: self.may_wait };
                trip_rules::alight(network, pruning, labels, call);
            } else {
                let (transfer_node, reached_by) = (stop.transfer_node, ReachedBy::Ride(ride));
                let label = TransitLabel { criteria, transfer_node, parent, reached_by };
                labels.add(pruning, LabelKind::Alighted, label);
            }
        }
        pruning.is_within_limits(criteria, 0)
    }

    /// Alights at each stop after an event. Returns whether staying aboard beyond them can lead to a journey.
    fn ride_to_end(
        &self,
        pruning: &impl Pruning,
        labels: &mut LabelStore,
        network: MultimodalNetwork,
        line: &Line,
        from: StopEvent,
    ) -> bool {
        let times = line.times(from.run);
        (from.position as usize + 1..line.stops.len()).all(|position| {
            let event = StopEvent { position: position as u32, ..from };
            self.alight(pruning, labels, network, line, event, times.arrival(position))
        })
    }
}

impl LineScan {
    pub fn reset(&mut self, lines: Lines) {
        // Live times can add lines. Both sets are empty between searches, so they need no clearing.
        if self.line_count != lines.line_count() || self.slot_count != lines.slot_count() {
            self.line_count = lines.line_count();
            self.slot_count = lines.slot_count();
            self.queue = IdSet::new(self.line_count);
            self.boarding_slots = IdSet::new(self.slot_count);
        }
        self.entered_seated.reset(self.line_count);
    }

    /// Extends each marked label that is ready to board by one ride.
    pub fn run(
        &mut self,
        network: MultimodalNetwork,
        pruning: &impl Pruning,
        labels: &mut LabelStore,
    ) {
        let (lines, mut ruled_riders) = (network.lines(), std::mem::take(&mut labels.ruled_riders));
        let Self { ready, waiting, queue, boarding_slots, entered_seated, .. } = self;
        labels.take_marked(LabelKind::Ready, ready);
        waiting.reset(lines.node_count());
        for &label in ready.iter() {
            let &TransitLabel { criteria, transfer_node, .. } = labels.get(label);
            if !pruning.is_within_limits(criteria, 1) {
                continue;
            }
            if criteria.restricted_by != Criteria::UNRESTRICTED {
                let add = |boarding| ruled_riders.push((label, boarding));
                trip_rules::boardings(network, pruning, labels, labels.get(label), add);
                continue;
            }
            if waiting.get(transfer_node).next().is_none() {
                for boarding_point in lines
                    .boarding_points(transfer_node)
                    .into_iter()
                    .flatten()
                    .filter(|point| lines.allows(point.line))
                {
                    boarding_slots.insert(boarding_point.slot.to_native() as usize);
                    queue.insert(boarding_point.line);
                }
            }
            let criteria = Criteria { boardings: criteria.boardings + 1, ..criteria };
            waiting.push(transfer_node, WaitingRider { label, criteria });
        }

        let mut route_bag = Vec::<RideLabel>::new();
        queue.drain(|id| {
            let line = &lines.line(id);
            let slots = lines.slots(id);
            let take_boarding_position = |boarding_slots: &mut IdSet<usize>| {
                Some(boarding_slots.take_first(slots.clone())? - slots.start)
            };
            let mut next_boarding = take_boarding_position(boarding_slots);
            let mut position = 0;
            while let Some(next) =
                if route_bag.is_empty() { next_boarding } else { Some(position + 1) }
                && let Some(stop) = line.stops.get(next)
            {
                position = next;
                route_bag.retain(|rider| {
                    let event = StopEvent { position: position as u32, ..rider.board };
                    rider.alight(
                        pruning,
                        labels,
                        network,
                        line,
                        event,
                        rider.times.arrival(position),
                    )
                });
                if next_boarding == Some(position) {
                    next_boarding = take_boarding_position(boarding_slots);
                    for &rider in waiting.get(stop.transfer_node) {
                        board(pruning, line, position, rider, &mut route_bag);
                    }
                }
            }
            for rider in route_bag.drain(..) {
                stay_seated(network, line, pruning, labels, entered_seated, rider);
            }
        });
        for rider in ruled_riders {
            ride_alone(network, pruning, labels, entered_seated, rider);
        }
    }
}

/// Rides with a label that a rule between two trips binds, and so shares no route bag.
fn ride_alone(
    network: MultimodalNetwork,
    pruning: &impl Pruning,
    labels: &mut LabelStore,
    entered_seated: &mut Bags,
    (parent, RuledBoarding { line, position, since, only }): (u32, RuledBoarding),
) {
    let line = &network.lines().line(line);
    let Some(run) = only.or_else(|| line.earliest(position as usize, since)) else { return };
    let rider = RideLabel {
        criteria: labels.get(parent).criteria.plus(Criteria { boardings: 1, ..Criteria::at(0) }),
        parent,
        board: StopEvent { line: line.id, run, position },
        times: line.times(run),
        previous_times: Times::default(),
        may_wait: only.is_none(),
    };
    if rider.ride_to_end(pruning, labels, network, line, rider.board) {
        stay_seated(network, line, pruning, labels, entered_seated, rider);
    }
}

/// Puts a waiting rider on the earliest run that can be caught, unless a rider aboard dominates that.
#[inline]
fn board<'a>(
    pruning: &impl Pruning,
    line: &Line<'a, '_>,
    position: usize,
    WaitingRider { label: parent, criteria }: WaitingRider,
    route_bag: &mut Vec<RideLabel<'a>>,
) {
    let time = Seconds::new(criteria.time);
    // One who misses the run before another rider's can at best join that rider, which saves the
    // search for a run.
    let is_no_worse = |other: &RideLabel| {
        time > other.previous_times.departure(position)
            && pruning.dominates(other.criteria_at(time), criteria, 1)
    };
    if route_bag.iter().any(is_no_worse) {
        return;
    }
    let Some(run) = line.earliest(position, time) else { return };
    let board = StopEvent { line: line.id, run, position: position as u32 };
    let previous_times = line.before(Some(run)).map(|run| line.times(run)).unwrap_or_default();
    let rider = RideLabel {
        criteria,
        parent,
        board,
        times: line.times(run),
        previous_times,
        may_wait: true,
    };
    let dominates = |one: &RideLabel, other: &RideLabel| {
        let [own, others] = [one, other].map(|it| it.criteria_at(it.times.departure(position)));
        one.board.run <= other.board.run && pruning.dominates(own, others, 1)
    };
    if !route_bag.iter().any(|other| dominates(other, &rider)) {
        route_bag.retain(|other| !dominates(&rider, other));
        route_bag.push(rider);
    }
}

/// Rides on from the end of a line, along each line that its vehicles go on as.
fn stay_seated(
    network: MultimodalNetwork,
    line: &Line,
    pruning: &impl Pruning,
    labels: &mut LabelStore,
    entered_seated: &mut Bags,
    rider: RideLabel,
) {
    let (lines, first) = (network.lines(), rider.board.run);
    let deadline = Seconds::new(pruning.deadline(rider.criteria));
    let mut enter = |InSeatTransfer { from: boarded, line: ref onward, run }: InSeatTransfer| {
        let ranked = Criteria { time: onward.rank(run) as i32, ..rider.criteria };
        let dominates = |one, other| Slack::NONE.dominates(one, other, 1);
        if entered_seated.insert(onward.id, ranked, dominates) {
            // The run that goes on may be a later one than the first that the rider could catch.
            let board = StopEvent { run: boarded, ..rider.board };
            let start = StopEvent { line: onward.id, run, position: 0 };
            RideLabel { board, may_wait: false, ..rider }
                .ride_to_end(pruning, labels, network, onward, start);
        }
    };
    if rider.may_wait {
        return lines.in_seat_transfers(*line, first, deadline, |_| true).for_each(enter);
    }
    for through in lines.through_services(line.id) {
        for (run, _) in lines.linked(*line, first, through) {
            enter(InSeatTransfer { from: first, line: lines.line(through.line), run });
        }
    }
}
