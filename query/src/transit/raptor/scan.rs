//! RAPTOR's scan of one line: board at each marked stop, keep the earliest run, and improve the
//! arrivals along it.

use std::hint::select_unpredictable;

use wayfold_format::prefetch;
use wayfold_format::transit::{LineId, Seconds, TransferNodeId};

use super::labels::{AFTER_LAST_RUN, RaptorLabels};
use super::trip_rules::RuledCall;
use super::{Arrival, Boarding, Guide, ReadyRider, Round};
use crate::timetable::{InSeatTransfer, Line, Lines, Run, StopEvent, Times};
use crate::util::IdMap;

/// About as many stops as a cache line holds.
const STOPS_AHEAD: usize = 5;

/// What the scans of one round share.
pub(super) struct LineScan<'a, G> {
    pub lines: Lines<'a, 'a>,
    pub labels: &'a mut RaptorLabels,
    pub round: &'a mut Round,
    pub guide: &'a mut G,
}

/// The run that a scan is following.
#[derive(Clone, Copy)]
struct CurrentRun<'a> {
    /// None if even the line's last run has gone.
    run: Option<Run>,
    rank: u32,
    times: Times<'a>,
    previous_run: Option<Run>,
    /// The times of the run before. A rider who is too late for that gains nothing by a new
    /// look-up.
    previous: Times<'a>,
    /// The transfer time of the rider who is aboard.
    transfer_time: Seconds,
    /// That rider's position in `Round::boardings`.
    ride: u32,
}

impl<'a> CurrentRun<'a> {
    #[inline(always)]
    fn earliest(line: &Line<'a, '_>, position: usize, time: Seconds) -> Self {
        let run = line.earliest(position, time);
        Self::new(line, run, run.map(|run| line.times(run)).unwrap_or_default())
    }

    /// The first run that leaves `position` from `time` on, if the one before this does. Mostly it is
    /// that very one, which saves the look-up.
    #[inline(always)]
    fn earlier(self, line: &Line<'a, '_>, position: usize, time: Seconds) -> Self {
        let before = Self::new(line, self.previous_run, self.previous);
        if time > before.previous.departure(position) {
            before
        } else {
            Self::earliest(line, position, time)
        }
    }

    #[inline(always)]
    fn new(line: &Line<'a, '_>, run: Option<Run>, times: Times<'a>) -> Self {
        let previous_run = line.before(run);
        Self {
            run,
            rank: run.map_or(AFTER_LAST_RUN, |run| line.rank(run)),
            times,
            previous_run,
            previous: previous_run.map(|run| line.times(run)).unwrap_or_default(),
            transfer_time: Seconds::NEVER,
            ride: 0,
        }
    }
}

impl<G: Guide> LineScan<'_, G> {
    /// Starts to fetch what the first scan of a line will read.
    #[inline(always)]
    pub fn prefetch(&self, id: LineId) {
        let slots = self.lines.slots(id);
        let Some(slot) = self.round.boarding_points.first(slots.clone()) else { return };
        let (line, position) = (self.lines.line(id), slot - slots.start);
        prefetch(self.labels.ranks.as_ptr().wrapping_add(slot));
        prefetch(line.stops.as_ptr().wrapping_add(position + STOPS_AHEAD));
        line.prefetch(position, self.labels.ready[line.stops[position].transfer_node]);
    }

    /// Scans a line from its first marked slot, and clears its marks.
    #[inline(always)]
    pub fn line(&mut self, id: LineId) {
        let slots = self.lines.slots(id);
        if !self.lines.allows(id) {
            while self.round.boarding_points.take_first(slots.clone()).is_some() {}
            return;
        }
        let line = self.lines.line(id);
        let has_trip_rules = self.lines.has_trip_rules(id);
        let labels = &mut *self.labels;
        let round = &mut *self.round;
        labels.touched.insert(id, slots.clone());
        let (Some(ranks), Some(deadlines)) =
            (labels.ranks.get_mut(slots.clone()), labels.deadlines.get_mut(slots.clone()))
        else {
            return;
        };
        let mut aboard = None::<CurrentRun>;
        let mut boarding_point = round.boarding_points.take_first(slots.clone());
        while let Some(slot) = boarding_point {
            let position = slot - slots.start;
            let node = line.stops[position].transfer_node;
            let rider = round.ready_riders[node];
            boarding_point = round.boarding_points.take_first(slot + 1..slots.end);
            // The bound may have fallen since this rider came.
            let is_hopeless = !self.guide.is_in_reach(node, rider.since);
            let mut current = match aboard {
                Some(aboard)
                    if is_hopeless || rider.since > aboard.previous.departure(position) =>
                {
                    aboard
                }
                Some(aboard) => aboard.earlier(&line, position, rider.since),
                None if is_hopeless => continue,
                None => CurrentRun::earliest(&line, position, rider.since),
            };
            round.board(&mut current, id, position, rider);

            let end = boarding_point.unwrap_or(slots.end - 1) - slots.start;
            aboard = Some(current);
            for position in position..end {
                if ranks[position] <= current.rank {
                    aboard = None;
                    break;
                }
                ranks[position] = current.rank;
                deadlines[position] = current.previous.departure(position);
                if current.run.is_some()
                    && !self.guide.follows(slots.start + position, current.ride)
                {
                    aboard = None;
                    break;
                }
                let (stop, arrival) =
                    (&line.stops[position + 1], current.times.arrival(position + 1));
                let node = stop.transfer_node;
                if self.guide.is_in_reach(node, arrival) {
                    let may_alight = self.lines.can_alight(stop)
                        & self.guide.may_alight(slots.start + position + 1, node);
                    if has_trip_rules
                        && may_alight
                        && self.lines.has_trip_rules_at(slots.start + position + 1)
                        && let Some(run) = current.run
                    {
                        if arrival - self.lines.slowest_transfer(node) < labels.arrivals[node] {
                            let event = StopEvent { line: id, run, position: position as u32 + 1 };
                            round.ruled.calls.push(RuledCall { event, ride: current.ride });
                        }
                    } else {
                        round.arrive(&mut labels.arrivals, node, arrival, current.ride, may_alight);
                    }
                } else if current.run.is_some() {
                    break;
                }
            }
        }
        if let Some(CurrentRun { run: Some(run), ride, times, .. }) = aboard
            && let Some(last) = line.stops.last()
            && self.guide.is_in_reach(last.transfer_node, times.arrival(line.stops.len() - 1))
            && let Some(&boarding) = self.round.boardings.get(ride as usize)
        {
            self.guide.end_line(id, ride);
            self.stay_seated(line, run, boarding, times.arrival(line.stops.len() - 1));
        }
    }

    /// Rides on from the end of a line, on each line that its vehicles go on as.
    fn stay_seated(&mut self, line: Line, first: Run, ride: Boarding, arrival: Seconds) {
        let lines = self.lines;
        for through in lines.through_services(line.id) {
            // A line is worth entering only if a run before the one that has been ridden from its
            // start leaves after this arrival.
            let deadline = self.labels.deadlines.get(lines.slots(through.line).start);
            if deadline.is_none_or(|&deadline| deadline >= arrival)
                && self.guide.may_stay_seated([line.id, through.line])
                && let Some(InSeatTransfer { from, line: onward, run }) =
                    lines.soonest_transfer(line, first, through, self.guide.bound())
                && onward.rank(run) < self.labels.entered[onward.id]
            {
                self.labels.entered[onward.id] = onward.rank(run);
                let board = StopEvent { run: from, ..ride.board };
                self.ride_on(
                    onward,
                    0,
                    Boarding { board, last: (onward.id, run), exit: 0, ..ride },
                );
            }
        }
    }

    /// Adds a rider whose first ride is under way, and cannot go on as another trip.
    pub fn ride_in(&mut self, board: StopEvent) {
        let (line, first) = (self.lines.line(board.line), board.position as usize);
        let after = Arrival { node: TransferNodeId::NONE, ride: Arrival::SEED };
        let end = self.ride_on(line, first, Boarding::new(after, board));
        // These labels would keep out the riders who can stay seated, or have a rule, on a later run.
        if self.lines.through_services(line.id).next().is_none()
            && !self.lines.has_trip_rules(line.id)
        {
            let slots = self.lines.slots(line.id);
            let ranks = self.labels.ranks.get_mut(slots.start + first..slots.start + end);
            ranks.unwrap_or_default().fill(line.rank(board.run));
        }
    }

    /// Follows a rider who may take one run and no later one, also into the trips that it goes on as.
    pub fn ride_single_run(&mut self, ride @ Boarding { board, .. }: Boarding) {
        let (lines, line) = (self.lines, self.lines.line(board.line));
        let number = self.round.boardings.len() as u32;
        if self.ride_on(line, board.position as usize, ride) + 1 < line.stops.len() {
            return;
        }
        self.guide.end_line(line.id, number);
        for through in lines.through_services(line.id) {
            if self.guide.may_stay_seated([line.id, through.line]) {
                for (run, _) in lines.linked(line, board.run, through) {
                    let seated = Boarding { last: (through.line, run), exit: 0, ..ride };
                    self.ride_on(lines.line(through.line), 0, seated);
                }
            }
        }
    }

    /// Follows a ride from a position of its last line, and sets no labels of slots. Returns the first
    /// position from which it has not been seen to leave.
    fn ride_on(&mut self, line: Line, first: usize, ride: Boarding) -> usize {
        let Self { lines, labels, round, guide } = self;
        let (slots, number) = (lines.slots(line.id), round.boardings.len() as u32);
        let (rank, times) = (line.rank(ride.last.1), line.times(ride.last.1));
        labels.touched.insert(line.id, slots.clone());
        round.boardings.push(Boarding { may_wait: false, ..ride });
        let ranks = labels.ranks.get(slots.clone()).unwrap_or_default();
        for ((position, stop), &ridden) in
            line.stops.iter().enumerate().skip(1).zip(ranks).skip(first)
        {
            let (slot, node, time) =
                (slots.start + position, stop.transfer_node, times.arrival(position));
            if ridden <= rank {
                return position - 1;
            }
            if !guide.follows(slot - 1, number) || !guide.is_in_reach(node, time) {
                return position;
            }
            let may_alight = lines.can_alight(stop) & guide.may_alight(slot, node);
            if lines.has_trip_rules_at(slot) && may_alight {
                let event =
                    StopEvent { line: line.id, run: ride.last.1, position: position as u32 };
                round.ruled.calls.push(RuledCall { event, ride: number });
            } else {
                round.arrive(&mut labels.arrivals, node, time, number, may_alight);
            }
        }
        line.stops.len().saturating_sub(1)
    }
}

impl Round {
    /// Records a boarding here if the run is newly caught, or if this rider reaches the same run by
    /// a quicker transfer.
    #[inline]
    fn board(&mut self, aboard: &mut CurrentRun, line: LineId, position: usize, rider: ReadyRider) {
        if (rider.transfer_time < aboard.transfer_time)
            & (rider.since <= aboard.times.departure(position))
            && let Some(run) = aboard.run
        {
            aboard.transfer_time = rider.transfer_time;
            aboard.ride = self.boardings.len() as u32;
            let board = StopEvent { line, run, position: position as u32 };
            self.boardings.push(Boarding::new(rider.after, board));
        }
    }

    /// Records an arrival at a node, if the rider may get off there and it is the earliest so far.
    #[inline]
    pub(super) fn arrive(
        &mut self,
        arrivals: &mut IdMap<TransferNodeId, Seconds>,
        node: TransferNodeId,
        time: Seconds,
        ride: u32,
        may_alight: bool,
    ) {
        let (best, arrived_by) = (&mut arrivals[node], &mut self.arrived_by[node]);
        let is_sooner = (time < *best) & may_alight;
        *best = select_unpredictable(is_sooner, time, *best);
        *arrived_by = select_unpredictable(is_sooner, ride, *arrived_by);
        self.is_improved.insert_if(node, is_sooner);
    }
}
