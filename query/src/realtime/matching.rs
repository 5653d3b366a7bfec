//! Finds the run that each update of one feed means, and makes a live run of it.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::civil::{Date, date};
use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, FeedId, LineId, Marks, RouteId, RunId, Seconds, TripId, ZoneId,
};

use super::run::{Dated, LiveRun, Naming, Planned, line_of, operates};
use super::summary::{Flaw, Summary};
use super::update::{Relation, Start, Update};
use super::{added, times};

/// An update with no date means a run that is under way at most so many seconds from it.
const NEAR: u64 = 12 * 3600;
/// A `start_time` stands for the nearest run of a trip with frequencies, up to so many seconds away.
const NEAR_START: u32 = 3600;

const UNKNOWN_TRIP: Flaw = Flaw::unmatched("its trip_id is not in the timetable");
const NO_TRIP: Flaw =
    Flaw::unmatched("it has no trip_id, and no one trip has its route, direction and start");
const NOT_THEN: Flaw = Flaw::unmatched("the trip does not run then");
const NO_START: Flaw = Flaw::unmatched("the trip has frequencies, and it gives no start_time");
const NO_SUCH_DAY: Flaw = Flaw::unmatched("its date is outside the timetable's");
const REPEATED: Flaw = Flaw::refused("another update is for the same run");
const HALF_A_COPY: Flaw = Flaw::refused("it is a duplicate with no start_time");

/// The runs of the updates that can be applied. Each update is counted in `summary`, by its label.
pub(super) fn resolve(
    timetable: &ArchivedTimetable,
    feed: FeedId,
    updates: &[(&str, Update)],
    summary: &mut Summary,
) -> Vec<Arc<LiveRun>> {
    let mut matcher = Matcher {
        timetable,
        feed,
        routes: OnceCell::new(),
        taken: HashSet::with_capacity(updates.len()),
        added: HashSet::new(),
        runs: Vec::with_capacity(updates.len()),
    };
    // A feed may say the same as a duplicate and as an added trip, and the former says more. A run of
    // a trip with frequencies belongs to the update that has its very start.
    let mut put_off = Vec::new();
    for (label, update) in updates {
        let planned = matcher.planned(update);
        let is_near_only = planned.is_ok_and(|(dated, start)| start != matcher.start(dated.run));
        if update.relation == Relation::Added || is_near_only {
            put_off.push((label, update, planned));
        } else {
            summary.count(label, matcher.apply(update, planned).unwrap_or_else(Some));
        }
    }
    for (label, update, planned) in put_off {
        summary.count(label, matcher.apply(update, planned).unwrap_or_else(Some));
    }
    matcher.runs
}

/// The trips with this `trip_id`: at most one in each feed.
pub(super) fn trips_with_id<'a>(
    timetable: &'a ArchivedTimetable,
    id: &'a str,
) -> impl Iterator<Item = (FeedId, TripId)> + 'a {
    timetable.roster.by_id.candidates(id).filter_map(move |trip| {
        let record = timetable.trips.get(trip);
        (timetable.texts.get(record.id) == id)
            .then(|| (timetable.routes.get(record.route).feed, trip))
    })
}

/// A planned run, and the start that its times are to count from.
type Found = Result<(Dated, Seconds), Flaw>;

struct Matcher<'a> {
    timetable: &'a ArchivedTimetable,
    feed: FeedId,
    /// The feed's routes by id, each with its lines. Few updates need them.
    routes: OnceCell<HashMap<&'a str, (RouteId, Vec<LineId>)>>,
    taken: HashSet<Dated>,
    /// The id, the day and any start of each run that the timetable lacks.
    added: HashSet<(&'a str, usize, Option<Seconds>)>,
    runs: Vec<Arc<LiveRun>>,
}

impl<'a> Matcher<'a> {
    fn apply(&mut self, update: &'a Update, planned: Found) -> Result<Option<Flaw>, Flaw> {
        match update.relation {
            Relation::Scheduled => self.retime(update, planned?),
            Relation::Cancelled => self.cancel(planned?.0).map(|()| None),
            Relation::Duplicated => self.duplicate(update, update.copy),
            // Before there were duplicates, a copy was an added trip with the id of its original.
            Relation::Added
                if update.start.time.is_some()
                    && self.trip(update.trip_id).is_ok()
                    && update.stops.iter().filter(|stop| stop.times().is_some()).count() < 2 =>
            {
                self.duplicate(update, (update.trip_id, update.start))
            }
            Relation::Added => self.add(update),
            Relation::Replaced => {
                let old = LiveRun::as_planned(self.timetable, planned?.0);
                let (run, flaw) = added::run(
                    self.timetable,
                    update,
                    (self.feed, old.route),
                    (old.day, old.origin),
                )?;
                self.cancel(planned?.0)?;
                self.runs.push(Arc::new(run));
                Ok(flaw)
            }
        }
    }

    fn retime(
        &mut self,
        update: &'a Update,
        (dated, start): (Dated, Seconds),
    ) -> Result<Option<Flaw>, Flaw> {
        let mut run = self.starting_at(dated, start);
        let flaw = times::apply(self.timetable, update, &mut run)?;
        run.replaces = self.taken.insert(dated);
        // More vehicles may be out than the frequencies say.
        let is_further = start != self.start(dated.run);
        let is_new = is_further && self.added.insert((update.trip_id, dated.day, Some(start)));
        if !run.replaces && !is_new {
            return Err(REPEATED);
        }
        self.runs.push(Arc::new(run));
        Ok(flaw)
    }

    fn cancel(&mut self, dated: Dated) -> Result<(), Flaw> {
        self.taken.insert(dated).then_some(()).ok_or(REPEATED)?;
        let run = LiveRun { calls: Vec::new(), ..LiveRun::as_planned(self.timetable, dated) };
        self.runs.push(Arc::new(run));
        Ok(())
    }

    fn duplicate(
        &mut self,
        update: &'a Update,
        (id, start): (&'a str, Start),
    ) -> Result<Option<Flaw>, Flaw> {
        let (timetable, trip) = (self.timetable, self.trip(update.trip_id)?);
        let model = *timetable.roster.runs.get(trip).first().ok_or(UNKNOWN_TRIP)?;
        let (line, time) = (line_of(timetable, model), start.time.ok_or(HALF_A_COPY)?);
        let day = self.day(
            start.date,
            self.zone(line),
            update.timestamp.saturating_sub(time.get().into()) + 43_200,
        )?;
        let mut run = self.starting_at(Dated { line, day, run: model }, time);
        let flaw = times::apply(timetable, update, &mut run)?;
        let id = if id.is_empty() { update.trip_id } else { id };
        if self.added.contains(&(id, day, Some(time))) {
            return Err(REPEATED);
        }
        self.added.extend([id, update.trip_id].map(|id| (id, day, Some(time))));
        self.added.extend((id != update.trip_id).then_some((id, day, None)));
        let naming = Naming { trip_id: id.into(), headsign: update.headsign.into() };
        self.runs.push(Arc::new(LiveRun {
            replaces: false,
            naming: Some(Box::new(naming)),
            ..run
        }));
        Ok(flaw)
    }

    fn add(&mut self, update: &'a Update) -> Result<Option<Flaw>, Flaw> {
        let timetable = self.timetable;
        let original = self.trip(update.trip_id).ok().map(|trip| timetable.trips.get(trip).route);
        let route = self.route(update.route_id).map(|route| route.0).or(original);
        let first = update.stops.iter().find_map(|stop| stop.times());
        let mut lines = LineId::all(timetable.schedule(Direction::Forward).lines.len());
        let own =
            lines.find(|&line| timetable.routes.get(timetable.route_of(line)).feed == self.feed);
        let zone = self.zone(own.unwrap_or_default());
        let day =
            self.day(update.start.date, zone, first.map_or(update.timestamp, |times| times[1]))?;
        let owner = (self.feed, route.unwrap_or(RouteId::NONE));
        let (run, flaw) =
            added::run(timetable, update, owner, (day, timetable.calendar.origin(zone, day)))?;
        let keys = [None, update.start.time].map(|start| (update.trip_id, day, start));
        if !update.trip_id.is_empty() && keys.iter().any(|key| self.added.contains(key)) {
            return Err(REPEATED);
        }
        self.added.insert(keys[1]);
        self.runs.push(Arc::new(run));
        Ok(flaw)
    }

    fn starting_at(&self, dated: Dated, start: Seconds) -> LiveRun {
        let (mut run, shift) =
            (LiveRun::as_planned(self.timetable, dated), start - self.start(dated.run));
        run.calls.iter_mut().for_each(|call| *call = call.later(shift));
        LiveRun { planned: Some(Planned { run: dated.run, start }), ..run }
    }

    fn start(&self, run: RunId) -> Seconds {
        self.timetable.schedule(Direction::Forward).timings.get(run).start
    }

    fn zone(&self, line: LineId) -> ZoneId {
        self.timetable.schedule(Direction::Forward).lines.get(line).zone
    }

    fn trip(&self, id: &str) -> Result<TripId, Flaw> {
        let mut trips = trips_with_id(self.timetable, id);
        trips.find(|found| found.0 == self.feed).map(|found| found.1).ok_or(UNKNOWN_TRIP)
    }

    fn route(&self, id: &str) -> Option<&(RouteId, Vec<LineId>)> {
        let timetable = self.timetable;
        let index = || {
            let own = RouteId::all(timetable.routes.len())
                .filter(|&it| timetable.routes.get(it).feed == self.feed);
            let id = |route| timetable.texts.get(timetable.routes.get(route).id);
            let mut routes: HashMap<_, _> =
                own.map(|route| (id(route), (route, Vec::new()))).collect();
            for line in LineId::all(timetable.schedule(Direction::Forward).lines.len()) {
                let route = timetable.route_of(line);
                if let Some(known) = routes.get_mut(id(route)).filter(|known| known.0 == route) {
                    known.1.push(line);
                }
            }
            routes
        };
        if id.is_empty() { None } else { self.routes.get_or_init(index).get(id) }
    }

    /// The day of a date or, with none, the one that a Unix time falls on.
    fn day(&self, date: Option<Date>, zone: ZoneId, time: i64) -> Result<usize, Flaw> {
        let mut days = self.days_around(date, time);
        let is_it =
            |&day: &usize| date.is_some() || self.timetable.calendar.origin(zone, day) <= time;
        days.rfind(is_it).ok_or(NO_SUCH_DAY)
    }

    /// The day of a date or, with none, all whose origin may be within a day of a Unix time.
    fn days_around(&self, day: Option<Date>, time: i64) -> std::ops::Range<usize> {
        let calendar = &self.timetable.calendar;
        let [first, last] = match day {
            Some(day) => [day.duration_since(date(1970, 1, 1)).as_hours() / 24; 2],
            None => [-1, 2].map(|days| time.div_euclid(86_400) + days),
        };
        let position = |day: i64| {
            day.saturating_sub(calendar.first_day.to_native())
                .clamp(0, calendar.classes.len() as i64) as usize
        };
        position(first)..position(last + 1)
    }

    /// The run of the timetable that an update is for.
    fn planned(&self, update: &Update) -> Found {
        if matches!(update.relation, Relation::Added | Relation::Duplicated) {
            return Err(UNKNOWN_TRIP);
        }
        if update.trip_id.is_empty() {
            return self.by_route(update);
        }
        let (roster, trip) = (&self.timetable.roster, self.trip(update.trip_id)?);
        let runs = roster.runs.get(trip);
        let (run, start) = match update.start.time {
            Some(time) if roster.marks.get(trip).has_frequencies != 0 => {
                let after = runs.partition_point(|&run| self.start(run) < time);
                let gap = |&run: &RunId| (self.start(run) - time).get().unsigned_abs();
                let near =
                    runs.iter().copied().skip(after.saturating_sub(1)).take(2).min_by_key(gap);
                (near.filter(|run| gap(run) <= NEAR_START).ok_or(NOT_THEN)?, time)
            }
            _ if runs.len() == 1 => (runs[0], self.start(runs[0])),
            _ => return Err(NO_START),
        };
        self.dated(update, run).map(|dated| (dated, start)).ok_or(NOT_THEN)
    }

    fn by_route(&self, update: &Update) -> Found {
        let (timetable, schedule) = (self.timetable, self.timetable.schedule(Direction::Forward));
        let ((_, lines), time) =
            self.route(update.route_id).zip(update.start.time).ok_or(NO_TRIP)?;
        let starting = lines.iter().flat_map(|&line| {
            let line = schedule.lines.get(line);
            let timings = schedule.timings.range(line.first_run.index()..line.end_run.index());
            let own = timings.partition_point(|it| it.start < time)
                ..timings.partition_point(|it| it.start <= time);
            own.map(move |number| RunId::at(line.first_run.index() + number))
        });
        let goes_that_way = |&run: &RunId| {
            let way = timetable.roster.marks.get(schedule.trips.get(run)).direction.to_native();
            way == Marks::NO_DIRECTION
                || update.direction.is_none_or(|asked| asked == u32::from(way))
        };
        let mut found = starting.filter(goes_that_way).filter_map(|run| self.dated(update, run));
        match (found.next(), found.next()) {
            (Some(only), None) => Ok((only, time)),
            _ => Err(NO_TRIP),
        }
    }

    /// A run on the update's date or, with none, on the day that brings it nearest to the update.
    fn dated(&self, update: &Update, run: RunId) -> Option<Dated> {
        let (timetable, line, start) =
            (self.timetable, line_of(self.timetable, run), self.start(run));
        let end = Planned { run, start }.calls(timetable, line).next_back()?.arrival;
        let time = update
            .stops
            .iter()
            .find_map(|stop| stop.times())
            .map_or(update.timestamp, |times| times[0]);
        let [start, end] = [start, end].map(|time| i64::from(time.get()));
        let [first, last] = [end, start]
            .map(|since| self.days_around(update.start.date, time.saturating_sub(since)));
        let days = (first.start..last.end).filter(|&day| operates(timetable, day, run));
        let gaps = days.map(|day| {
            let since = time.saturating_sub(timetable.calendar.origin(self.zone(line), day));
            (since.abs_diff(since.max(start).min(end)), day)
        });
        let (_, day) = gaps.min().filter(|&(gap, _)| gap <= NEAR || update.start.date.is_some())?;
        Some(Dated { line, day, run })
    }
}
