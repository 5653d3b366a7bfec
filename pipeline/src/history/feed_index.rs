//! Leads from the id or the name that a recording gives a trip to the set's runs.
//!
//! Trip ids change from one version of a feed to the next. So a trip is first looked up in a feed that
//! knows its id, and is then matched to a *run class*: the set's runs with the same route name, stops
//! and start time.

use std::ops::RangeInclusive;
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::history::RunClassId;
use wayfold_format::transit::{ArchivedTimetable, Call, Direction, LineId, RunId};

use crate::gtfs::{Feed, Service, date_of_day, day_number, zone_rules};
use crate::settings::TripKey;

pub(super) const HALF_DAY: i64 = 12 * 3600;

/// What two versions of a feed have in common for a trip, apart from its start time.
#[derive(PartialEq, Eq, Hash)]
struct StopPattern<'a> {
    route_name: &'a str,
    stop_ids: Vec<&'a str>,
}

/// The set's runs, grouped by all that stays the same when trips are renumbered.
pub(super) struct RunClasses<'a> {
    pub timetable: &'a ArchivedTimetable,
    /// The class of each run of the forward schedule.
    pub by_run: Vec<RunClassId>,
    /// The first run of each class, whose times stand for the class.
    first_runs: Vec<(LineId, RunId)>,
    /// The classes of each stop pattern, by their start times.
    by_pattern: FxHashMap<StopPattern<'a>, FxHashMap<i32, RunClassId>>,
}

impl<'a> RunClasses<'a> {
    pub fn of(timetable: &'a ArchivedTimetable) -> Self {
        let mut classes = Self {
            timetable,
            by_run: Vec::new(),
            first_runs: Vec::new(),
            by_pattern: FxHashMap::default(),
        };
        let schedule = timetable.schedule(Direction::Forward);
        for line in LineId::all(schedule.lines.len()) {
            let route_name = timetable.texts.get(timetable.route(timetable.route_of(line)).name);
            let pattern = StopPattern { route_name, stop_ids: classes.stop_ids(line).collect() };
            let by_start = classes.by_pattern.entry(pattern).or_default();
            let record = schedule.lines.get(line);
            for run in (record.first_run.index()..record.end_run.index()).map(RunId::at) {
                let class =
                    by_start.entry(schedule.timings.get(run).start.get()).or_insert_with(|| {
                        classes.first_runs.push((line, run));
                        RunClassId::at(classes.first_runs.len() - 1)
                    });
                classes.by_run.push(*class);
            }
        }
        classes
    }

    pub fn line(&self, class: RunClassId) -> LineId {
        let (line, _) = self.first_runs[class.index()];
        line
    }

    /// The `stop_id` of each of a line's stops.
    pub fn stop_ids(&self, line: LineId) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let stops = &self.timetable.stops;
        let line_stops = self.timetable.schedule(Direction::Forward).stops.get(line).iter();
        line_stops.map(|stop| stops.ids.get(stops.transfer_node_stops.get(stop.transfer_node)))
    }

    /// A class's planned times, from the origin of the service day.
    pub fn calls(
        &self,
        class: RunClassId,
    ) -> impl DoubleEndedIterator<Item = Call> + ExactSizeIterator + Clone + use<'a> {
        let schedule = self.timetable.schedule(Direction::Forward);
        let (line, run) = self.first_runs[class.index()];
        let timing = schedule.timings.get(run);
        let first = timing.first_call.to_native() as usize;
        let calls = schedule.calls.range(first..first + schedule.stops.get(line).len());
        calls.iter().map(move |call| call.later(timing.start))
    }
}

/// One run of a feed's trip.
pub(super) struct FeedRun {
    /// Its first departure, from the origin of the service day.
    pub start: i32,
    /// None if the set has no such run.
    pub class: Option<RunClassId>,
}

/// What matching needs to know of a feed's trip.
pub(super) struct FeedTrip {
    service: Arc<Service>,
    /// The `stop_sequence` of each call.
    pub sequences: Box<[u32]>,
    /// One run, or several for a trip with frequencies.
    pub runs: Box<[FeedRun]>,
}

/// Where a feed comes from.
pub(super) enum FeedOrigin {
    /// The set is built from it, under this name.
    Set { name: String },
    /// It was found among the recordings, perhaps with its first date in its file name.
    Recordings { date: Option<Date> },
}

/// A feed's trips, by the id or the name that recordings give them.
pub(super) struct FeedIndex {
    /// For a feed from the recordings, the first day that it is for; none for one of the set's.
    pub recorded_from: Option<i32>,
    pub zone: TimeZone,
    /// From its first to its last day with service.
    period: RangeInclusive<i32>,
    /// The name that may stand before a trip's id, with a colon.
    name: String,
    trips: FxHashMap<Box<str>, Vec<FeedTrip>>,
}

impl FeedIndex {
    pub fn new(feed: &Feed, origin: FeedOrigin, key: TripKey, classes: &RunClasses) -> Self {
        let mut services = FxHashMap::default();
        let mut trips = FxHashMap::<_, Vec<_>>::default();
        for trip in &feed.trips {
            let Some(first) = trip.calls.first() else { continue };
            let service = services
                .entry(trip.service)
                .or_insert_with(|| Arc::new(feed.services[trip.service].clone()));
            let stop_ids = trip.calls.iter().map(|call| feed.stops[call.stop as usize].id.as_str());
            let pattern = StopPattern {
                route_name: feed.routes[trip.route].name(),
                stop_ids: stop_ids.collect(),
            };
            let by_start = classes.by_pattern.get(&pattern);
            let starts = trip.starts.as_deref().unwrap_or(std::slice::from_ref(&first.departure));
            let run = |&start: &i32| FeedRun {
                start,
                class: by_start.and_then(|it| it.get(&start).copied()),
            };
            let indexed = FeedTrip {
                service: Arc::clone(service),
                sequences: trip.calls.iter().map(|call| call.sequence).collect(),
                runs: starts.iter().map(run).collect(),
            };
            let name = if key == TripKey::TripId { &trip.id } else { &trip.short_name };
            if !key.plain(name).is_empty() {
                trips.entry(key.plain(name).into()).or_default().push(indexed);
            }
        }
        let first_day = services.values().filter_map(|service| Some(service.span()?[0])).min();
        let last_day = services.values().filter_map(|service| Some(service.span()?[1])).max();
        let (name, recorded_from) = match origin {
            FeedOrigin::Set { name } => (name, None),
            FeedOrigin::Recordings { date } => {
                (String::new(), Some(date.map_or(i32::MIN, day_number)))
            }
        };
        Self {
            recorded_from,
            zone: zone_rules(&feed.zone).map_or(TimeZone::UTC, |rules| rules.0),
            period: first_day.unwrap_or(i32::MAX)..=last_day.unwrap_or(i32::MIN),
            name,
            trips,
        }
    }

    /// The trips with an id or a name, which may be written as `FEED:ID`.
    pub fn find(&self, key: &str) -> Option<&[FeedTrip]> {
        let qualified = || self.trips.get(key.strip_prefix(&self.name)?.strip_prefix(':')?);
        self.trips.get(key).or_else(qualified).map(Vec::as_slice)
    }

    /// Whether a trip may have run on a day. The set's own feed may be newer than the recordings, so
    /// outside its period any of its trips may have.
    pub fn may_run(&self, trip: &FeedTrip, day: i32) -> bool {
        trip.service.runs_on(day) || (self.recorded_from.is_none() && !self.period.contains(&day))
    }

    /// The Unix time that a service day's times count from.
    pub fn origin(&self, day: i32) -> i64 {
        origin(&self.zone, date_of_day(day))
    }
}

/// The Unix time that a service day's times count from, which GTFS puts twelve hours before noon.
pub(super) fn origin(zone: &TimeZone, date: Date) -> i64 {
    zone.to_timestamp(date.at(12, 0, 0, 0)).unwrap_or_default().as_second() - HALF_DAY
}
