//! Prepares a journey to be followed on other days: finds the runs that could stand in for each of
//! its rides, and works out their times on every day of the delay model.
//!
//! Routes of one name and type count as one, as they do for a rider who reads the vehicle's sign.

use wayfold_format::transit::{ArchivedTimetable, Direction, Seconds, Visit};

use super::delays::{DelayModel, DelayRange};
use super::live::has_left;
use super::route_sequence::{
    CandidateRun, DepartureBoard, RealizedRide, RideTimes, RouteSequence, SequenceLeg,
};
use super::time::{FAR, Interval};
use crate::api::Error;
use crate::dataset::Transit;
use crate::timetable::{Days, Lines, LiveOverlay, Preferences, TransferGraph};
use crate::transit::{Question, RawJourney, RawRide};

/// No traveller meets a vehicle that was due more than so many seconds before they are at its stop.
pub(crate) const LOOK_BACK: i32 = 3 * 3600;
/// No run that is planned to arrive more than so many seconds too late is hoped to be early enough.
const LOOK_AHEAD: i32 = 600;

/// The timetable around the time of a question, and its delays.
#[derive(Clone, Copy)]
pub(crate) struct Simulator<'a> {
    pub timetable: &'a ArchivedTimetable,
    pub transfers: TransferGraph<'a>,
    pub delays: &'a DelayModel<'a>,
    pub(super) lines: Lines<'a, 'a>,
    /// The Unix time that its times count from.
    base: i64,
}

impl<'a> Simulator<'a> {
    /// A simulator on the days of a question.
    pub fn of_question(question: &Question<'a>, delays: &'a DelayModel) -> Self {
        let &Question { timetable, transfers, base, .. } = question;
        Self { timetable, transfers, delays, lines: question.lines(Direction::Forward), base }
    }

    /// A simulator for journeys within `span` of the Unix time `base`. It loads their days into `days`.
    pub fn load(
        days: &'a mut Days,
        transit: &'a Transit,
        overlay: Option<&'a LiveOverlay>,
        preferences: Preferences<'a>,
        delays: &'a DelayModel,
        base: i64,
        span: Interval,
    ) -> Result<Self, Error> {
        let timetable = &*transit.timetable;
        // The traveller may be at a stop that early, and then meet a run that is that late.
        let start = span.start.saturating_sub(2 * LOOK_BACK);
        days.load_live(timetable, base, [start, span.end].map(Seconds::new), overlay);
        if let Some(needs) = preferences.filter.needs {
            days.close_runs(timetable, overlay, needs);
        }
        let lines = Lines::new(timetable, days, Direction::Forward)
            .with(overlay)
            .filtered(preferences.filter);
        let transfers = TransferGraph::of(transit)?.for_rider(preferences).with(overlay);
        Ok(Self { timetable, transfers, delays, lines: lines.ruled_by(transfers), base })
    }

    /// A Unix time in seconds from the base.
    pub fn seconds(self, unix_time: i64) -> i32 {
        unix_time.saturating_sub(self.base).clamp((-FAR).into(), FAR.into()) as i32
    }

    fn times_of(self, ride: &RawRide) -> RideTimes {
        RideTimes {
            departure: self.seconds(ride.board.time),
            arrival: self.seconds(ride.alight.time),
        }
    }

    /// A journey's route sequence, with all runs that matter to one who sets out and arrives within
    /// `span`.
    pub fn route_sequence(self, journey: &RawJourney, span: Interval) -> RouteSequence {
        let DelayRange { early, late } = self.delays.range().at_most(LOOK_BACK);
        let departure = self.seconds(journey.departure);
        let head_start = (departure - span.start).max(0);
        let mut legs = Vec::<SequenceLeg>::new();
        for ride in &journey.rides {
            let planned = self.times_of(ride);
            // One who is early at a stop may catch a vehicle before the journey's own.
            let at_stop = legs.last().map_or(planned.departure, |before| before.planned.arrival);
            let start = at_stop - head_start - late - early;
            let end = span.end.max(planned.arrival) + early.min(LOOK_AHEAD);
            let candidates = self.candidates(ride, Interval { start, end });
            if let Some(before) = legs.last_mut().filter(|_| ride.stay_seated) {
                self.link_through_runs(&mut before.candidates, &candidates);
            }
            let days = (0..self.delays.day_count()).map(Some).chain([None]);
            let boards = days.map(|day| self.departure_board(&candidates, day)).collect();
            legs.push(SequenceLeg { planned, candidates, boards });
        }
        let arrival = self.seconds(journey.arrival);
        let access = legs.first().map_or(arrival, |leg| leg.planned.departure) - departure;
        let egress = arrival - legs.last().map_or(arrival, |leg| leg.planned.arrival);
        RouteSequence { departure, access, egress, legs }
    }

    /// Tells each candidate of one leg which candidate of the next leg its vehicle goes on as.
    fn link_through_runs(self, candidates: &mut [CandidateRun], next_leg: &[CandidateRun]) {
        for candidate in candidates {
            let vehicle = candidate.vehicle;
            let index_of = |(line, run)| {
                next_leg.iter().position(|next| {
                    next.vehicle.line == line && next.vehicle.run == run && next.board == 0
                })
            };
            let next = self.lines.successors((vehicle.line, vehicle.run)).find_map(index_of);
            candidate.continues_as = next.filter(|_| candidate.alight + 1 == vehicle.stop_count);
        }
    }

    /// The runs of a ride's route that are planned to go between its two stops within `span`, in
    /// order of departure.
    fn candidates(self, ride: &RawRide, span: Interval) -> Vec<CandidateRun> {
        let Self { timetable, lines, .. } = self;
        let own_times = self.times_of(ride);
        let own_route = timetable.route(ride.route);
        let mut candidates = Vec::new();
        for visit in lines.nodes_at(ride.board.stop).flat_map(|node| lines.visits(node)) {
            let route = timetable.route(lines.route(visit.line));
            if route.name != own_route.name || route.kind != own_route.kind {
                continue;
            }
            let Some((board, alight)) = self.positions(ride, visit) else { continue };
            let line = lines.line(visit.line);
            let first_run = line.earliest(board, Seconds::new(span.start));
            let runs =
                std::iter::successors(first_run, |&run| line.after(run)).map(|run| CandidateRun {
                    vehicle: self.delays.vehicle(lines, line, run),
                    board,
                    alight,
                    planned: RideTimes {
                        departure: line.times(run).departure(board).get().clamp(-FAR, FAR),
                        arrival: line.times(run).arrival(alight).get().clamp(-FAR, FAR),
                    },
                    continues_as: None,
                });
            let can_alight = lines.can_alight(&line.stops[alight]);
            let in_time = runs.take_while(|run| run.planned.arrival <= span.end);
            candidates.extend(in_time.filter(|run| {
                run.planned == own_times
                    || (can_alight && !has_left(lines, run.event(board), ride.board.time))
            }));
        }
        // Nobody takes a slow run that a later one is planned to overtake.
        candidates.sort_by_key(|run| (-run.planned.departure, run.planned.arrival));
        let mut soonest = i32::MAX;
        candidates.retain(|run| {
            soonest = soonest.min(run.planned.arrival);
            run.planned.arrival == soonest || run.planned == own_times
        });
        candidates.reverse();
        candidates
    }

    /// Where a line that visits a ride's first stop is boarded and left, if it goes on to the ride's
    /// last stop. The two ends of a trip are open to one who stays seated, even where they are closed.
    fn positions(self, ride: &RawRide, visit: &Visit) -> Option<(usize, usize)> {
        let lines = self.lines;
        let stops = lines.stops(visit.line);
        let on = visit.position() as usize;
        let (off, _) = stops.iter().enumerate().skip(on + 1).find(|(position, stop)| {
            lines.stop_of(stop.transfer_node) == ride.alight.stop
                && (lines.can_alight(stop) || position + 1 == stops.len())
        })?;
        let first_stop = stops.get(on)?;
        (lines.can_board(visit.line, first_stop) || (on == 0 && ride.stay_seated))
            .then_some((on, off))
    }

    /// The times of a leg's candidates on one day of the delay model or, for no day, as planned.
    fn departure_board(self, candidates: &[CandidateRun], day: Option<usize>) -> DepartureBoard {
        let mut rides = Vec::with_capacity(candidates.len());
        let mut unobserved = Vec::new();
        for (candidate, &CandidateRun { vehicle, board, alight, planned, .. }) in
            candidates.iter().enumerate()
        {
            let delays = day.map(|day| self.delays.on_day(day, vehicle));
            let is_known = delays.is_none_or(|delays| self.delays.is_known(delays));
            if !is_known {
                if day.is_some_and(|day| self.is_observed_at(candidates, planned, day)) {
                    continue;
                }
                unobserved.push(planned.departure);
            }
            let late = delays
                .map_or(Some((0, 0)), |delays| delays.departure(board).zip(delays.arrival(alight)));
            rides.extend(late.map(|(leaves_late, arrives_late)| RealizedRide {
                candidate,
                times: RideTimes {
                    departure: planned.departure + leaves_late,
                    arrival: planned.arrival + arrives_late,
                },
                is_known,
            }));
        }
        rides.sort_unstable_by_key(|ride| (ride.times, ride.candidate));
        DepartureBoard { rides, unobserved }
    }

    /// Whether any candidate with these planned times was observed on a day. A train with several
    /// portions has a trip for each, and to have observed one of them is enough.
    fn is_observed_at(self, candidates: &[CandidateRun], planned: RideTimes, day: usize) -> bool {
        let first = candidates.partition_point(|run| run.planned.departure < planned.departure);
        let mut together =
            candidates[first..].iter().take_while(|run| run.planned.departure == planned.departure);
        together.any(|run| {
            run.planned == planned && self.delays.observation(day, run.vehicle).is_some()
        })
    }
}
