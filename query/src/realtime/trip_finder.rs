//! Finds the trips, routes, service days and runs that the updates of one feed name.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;

use jiff::civil::{Date, date};
use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, FeedId, LineId, RouteId, RunId, Seconds, TripId, TripKeys, ZoneId,
};

use super::summary::UpdateProblem;
use super::update::{Relation, Update};
use crate::timetable::{DatedRun, PlannedRun, line_of, operates};

/// An update with no date means a run that is under way at most this many seconds from its time.
const NEAR: u64 = 12 * 3600;
/// For a trip with frequencies, a `start_time` means the nearest run, up to this many seconds away.
const NEAR_START: u32 = 3600;

pub(super) const UNKNOWN_TRIP: UpdateProblem =
    UpdateProblem::unmatched("its trip_id is not in the timetable");
const NO_TRIP: UpdateProblem = UpdateProblem::unmatched(
    "it has no trip_id, and no one trip has its route, direction and start",
);
pub(super) const NOT_THEN: UpdateProblem = UpdateProblem::unmatched("the trip does not run then");
const NO_START: UpdateProblem =
    UpdateProblem::unmatched("the trip has frequencies, and it gives no start_time");
const NO_SUCH_DAY: UpdateProblem = UpdateProblem::unmatched("its date is outside the timetable's");

/// The trips with this `trip_id`: at most one in each feed.
pub(crate) fn trips_with_id<'a>(
    timetable: &'a ArchivedTimetable,
    id: &'a str,
) -> impl Iterator<Item = (FeedId, TripId)> + 'a {
    timetable.trip_index.by_id.candidates(id).filter_map(move |trip| {
        let record = timetable.trips.get(trip);
        (timetable.texts.get(record.id) == id)
            .then(|| (timetable.routes.get(record.route).feed, trip))
    })
}

/// The planned run that an update is for.
#[derive(Clone, Copy)]
pub(super) struct MatchedRun {
    pub dated: DatedRun,
    /// The start that the update's times count from. For a trip with frequencies it is the update's
    /// `start_time`, which need not be the run's.
    pub start: Seconds,
}

/// A route and its lines.
pub(super) struct RouteLines {
    pub route: RouteId,
    lines: Vec<LineId>,
}

pub(super) struct TripFinder<'a> {
    timetable: &'a ArchivedTimetable,
    feed: FeedId,
    /// The feed's routes by `route_id`. Few updates need them, so they are indexed on first use.
    routes: OnceCell<HashMap<&'a str, RouteLines>>,
}

impl<'a> TripFinder<'a> {
    pub fn new(timetable: &'a ArchivedTimetable, feed: FeedId) -> Self {
        Self { timetable, feed, routes: OnceCell::new() }
    }

    /// Whether a vehicle that starts at `start` can be this run: it is within half a headway of it.
    pub fn stands_for(&self, run: RunId, start: Seconds) -> bool {
        let gap = |time: Seconds| (time - self.start(run)).get().unsigned_abs();
        let trip = self.timetable.schedule(Direction::Forward).trips.get(run);
        let others = self.timetable.trip_index.runs.get(trip).iter().filter(|&&other| other != run);
        gap(start) == 0
            || others
                .map(|&other| gap(self.start(other)))
                .min()
                .is_none_or(|headway| gap(start) <= headway / 2)
    }

    /// Of a trip's runs, the one that starts nearest to `time`, unless even that is far from it.
    pub fn nearest_run(&self, runs: &[RunId], time: Seconds) -> Option<RunId> {
        let after = runs.partition_point(|&run| self.start(run) < time);
        let gap = |&run: &RunId| (self.start(run) - time).get().unsigned_abs();
        let near = runs.iter().copied().skip(after.saturating_sub(1)).take(2).min_by_key(gap);
        near.filter(|run| gap(run) <= NEAR_START)
    }

    pub fn start(&self, run: RunId) -> Seconds {
        self.timetable.schedule(Direction::Forward).timings.get(run).start
    }

    pub fn zone(&self, line: LineId) -> ZoneId {
        self.timetable.schedule(Direction::Forward).lines.get(line).zone
    }

    pub fn trip(&self, id: &str) -> Result<TripId, UpdateProblem> {
        let mut trips = trips_with_id(self.timetable, id);
        trips.find_map(|(feed, trip)| (feed == self.feed).then_some(trip)).ok_or(UNKNOWN_TRIP)
    }

    pub fn route(&self, id: &str) -> Option<&RouteLines> {
        let timetable = self.timetable;
        let index = || {
            let own = RouteId::all(timetable.routes.len())
                .filter(|&it| timetable.routes.get(it).feed == self.feed);
            let id = |route| timetable.texts.get(timetable.routes.get(route).id);
            let mut routes: HashMap<_, _> =
                own.map(|route| (id(route), RouteLines { route, lines: Vec::new() })).collect();
            for line in LineId::all(timetable.schedule(Direction::Forward).lines.len()) {
                let route = timetable.route_of(line);
                if let Some(known) = routes.get_mut(id(route)).filter(|known| known.route == route)
                {
                    known.lines.push(line);
                }
            }
            routes
        };
        if id.is_empty() { None } else { self.routes.get_or_init(index).get(id) }
    }

    /// The position in the calendar of a date or, with none, of the service day that a Unix time
    /// falls on.
    pub fn day(&self, date: Option<Date>, zone: ZoneId, time: i64) -> Result<usize, UpdateProblem> {
        let mut days = self.days_around(date, time);
        let is_it =
            |&day: &usize| date.is_some() || self.timetable.calendar.origin(zone, day) <= time;
        days.rfind(is_it).ok_or(NO_SUCH_DAY)
    }

    /// The position in the calendar of a date or, with none, those of all days whose origin may be
    /// within a day of a Unix time.
    fn days_around(&self, day: Option<Date>, time: i64) -> Range<usize> {
        let calendar = &self.timetable.calendar;
        let [first, last] = match day {
            Some(day) => [day.duration_since(date(1970, 1, 1)).as_hours() / 24; 2],
            None => [-1, 2].map(|days| time.div_euclid(Seconds::DAY.get().into()) + days),
        };
        let position = |day: i64| {
            day.saturating_sub(calendar.first_day.to_native())
                .clamp(0, calendar.classes.len() as i64) as usize
        };
        position(first)..position(last + 1)
    }

    /// The run of the timetable that an update is for.
    pub fn planned(&self, update: &Update) -> Result<MatchedRun, UpdateProblem> {
        if matches!(update.relation, Relation::Added | Relation::Duplicated) {
            return Err(UNKNOWN_TRIP);
        }
        if update.trip_id.is_empty() {
            return self.by_route(update);
        }
        let trip_index = &self.timetable.trip_index;
        let trip = self.trip(update.trip_id)?;
        let runs = trip_index.runs.get(trip);
        let (run, start) = match update.start.time {
            Some(time) if trip_index.keys.get(trip).has_frequencies != 0 => {
                (self.nearest_run(runs, time).ok_or(NOT_THEN)?, time)
            }
            _ if runs.len() == 1 => (runs[0], self.start(runs[0])),
            _ => return Err(NO_START),
        };
        self.dated(update, run).map(|dated| MatchedRun { dated, start }).ok_or(NOT_THEN)
    }

    /// The run of an update with no `trip_id`: the only one with its route, direction and start.
    fn by_route(&self, update: &Update) -> Result<MatchedRun, UpdateProblem> {
        let timetable = self.timetable;
        let schedule = timetable.schedule(Direction::Forward);
        let (RouteLines { lines, .. }, time) =
            self.route(update.route_id).zip(update.start.time).ok_or(NO_TRIP)?;
        let starting = lines.iter().flat_map(|&line| {
            let line = schedule.lines.get(line);
            let timings = schedule.timings.range(line.first_run.index()..line.end_run.index());
            let own = timings.partition_point(|it| it.start < time)
                ..timings.partition_point(|it| it.start <= time);
            own.map(move |number| RunId::at(line.first_run.index() + number))
        });
        let has_direction = |&run: &RunId| {
            let own = timetable.trip_index.keys.get(schedule.trips.get(run)).direction.to_native();
            own == TripKeys::NO_DIRECTION
                || update.direction.is_none_or(|asked| asked == u32::from(own))
        };
        let mut found = starting.filter(has_direction).filter_map(|run| self.dated(update, run));
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(MatchedRun { dated: only, start: time }),
            _ => Err(NO_TRIP),
        }
    }

    /// A run on the update's date or, with none, on the day that brings it nearest to the update.
    fn dated(&self, update: &Update, run: RunId) -> Option<DatedRun> {
        let timetable = self.timetable;
        let line = line_of(timetable, run);
        let start = self.start(run);
        let end = PlannedRun { run, start }.calls(timetable, line).next_back()?.arrival;
        let predicted = update.stops.iter().find_map(|stop| Some((stop, stop.times()?[0])));
        let time = predicted.map_or(update.timestamp, |(_, time)| time);
        // Runs of two days may be under way at once, so a predicted time is compared with the
        // planned time at that very stop.
        let stops = timetable.schedule(Direction::Forward).stops.get(line).iter();
        let ids = stops.map(|stop| {
            timetable.stops.ids.get(timetable.stops.transfer_node_stops.get(stop.transfer_node))
        });
        let trip = timetable.schedule(Direction::Forward).trips.get(run);
        let numbers = timetable.trip_index.sequences(trip);
        let mut calls = ids.zip(numbers).zip(PlannedRun { run, start }.calls(timetable, line));
        let call = predicted.filter(|_| update.start.date.is_none()).and_then(|(stop, _)| {
            calls.find(|&((id, number), _)| {
                id == stop.stop_id
                    || (stop.stop_id.is_empty() && stop.sequence == Some(number.to_native()))
            })
        });
        let [start, end] = call.map_or([start, end], |(_, call)| [call.arrival; 2]);
        let [start, end] = [start, end].map(|time| i64::from(time.get()));
        let [first, last] = [end, start]
            .map(|since| self.days_around(update.start.date, time.saturating_sub(since)));
        let days = (first.start..last.end).filter(|&day| operates(timetable, day, run));
        let gaps = days.map(|day| {
            let since = time.saturating_sub(timetable.calendar.origin(self.zone(line), day));
            (since.abs_diff(since.max(start).min(end)), day)
        });
        let (_, day) = gaps.min().filter(|&(gap, _)| gap <= NEAR || update.start.date.is_some())?;
        Some(DatedRun { line, day, run })
    }
}
