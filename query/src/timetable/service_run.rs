//! One run on one service day, read forward and in Unix times, whether or not live data has changed it.
//!
//! Searches read runs through [`Lines`](super::Lines), which makes sense only with one question's days.
//! Results, alerts and closures read them through this, which needs no question.

use std::sync::Arc;

use jiff::Span;
use jiff::civil::Date;
use wayfold_format::transit::{
    AgencyId, Call, Direction, FeedId, LineId, LineStop, RouteId, Seconds, StopId, TripId, TripKeys,
};

use super::live_run::{DatedRun, LiveRun, PlannedRun};
use crate::dataset::Transit;

/// The Unix times of a call.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CallTimes {
    pub arrival: i64,
    pub departure: i64,
}

/// A run on a service day. Positions count along its line, as those of a [`LiveRun`] do.
#[derive(Clone)]
pub(crate) struct ServiceRun<'a> {
    pub transit: &'a Transit,
    /// Its service day, as a position in the calendar.
    pub day: usize,
    /// Its route, which is none for an added trip whose route is not known.
    pub route: RouteId,
    /// Its planned times; none if it was added with stops of its own.
    pub planned: Option<PlannedRun>,
    pub live: Option<Arc<LiveRun>>,
    line: LineId,
    /// The Unix time that its times count from.
    origin: i64,
}

impl<'a> ServiceRun<'a> {
    /// A run as the timetable has it.
    pub fn as_planned(transit: &'a Transit, DatedRun { line, day, run }: DatedRun) -> Self {
        let timetable = &*transit.timetable;
        let schedule = timetable.schedule(Direction::Forward);
        Self {
            transit,
            day,
            route: timetable.trips.get(schedule.trips.get(run)).route,
            planned: Some(PlannedRun { run, start: schedule.timings.get(run).start }),
            live: None,
            line,
            origin: timetable.calendar.origin(schedule.lines.get(line).zone, day),
        }
    }

    /// A run as live data has it.
    pub fn of_live(transit: &'a Transit, live: &Arc<LiveRun>) -> Self {
        let LiveRun { day, route, planned, line, origin, .. } = **live;
        Self { transit, day, route, planned, live: Some(Arc::clone(live)), line, origin }
    }

    /// The timetable's trip that it is, or is a copy of.
    pub fn trip(&self) -> Option<TripId> {
        Some(self.transit.timetable.schedule(Direction::Forward).trips.get(self.planned?.run))
    }

    /// The `trip_id` that live data has given it, if it is not the timetable's.
    pub fn added_trip_id(&self) -> Option<&str> {
        Some(&self.live.as_ref()?.naming.as_ref()?.trip_id)
    }

    /// The `trip_id` of [`ServiceRun::trip`], or an empty text.
    pub fn planned_trip_id(&self) -> &'a str {
        let timetable = &*self.transit.timetable;
        self.trip().map_or("", |trip| timetable.texts.get(timetable.trips.get(trip).id))
    }

    pub fn trip_id(&self) -> &str {
        self.added_trip_id().unwrap_or_else(|| self.planned_trip_id())
    }

    /// Its `direction_id`.
    pub fn direction(&self) -> Option<u32> {
        let keys = self.transit.timetable.trip_index.keys.get(self.trip()?);
        Some(keys.direction.to_native()).filter(|&it| it != TripKeys::NO_DIRECTION).map(u32::from)
    }

    /// Its agency, or none if the set does not tell.
    pub fn agency(&self) -> AgencyId {
        let details = self.transit.rider_details.as_deref().filter(|_| self.route != RouteId::NONE);
        details.map_or(AgencyId::NONE, |details| details.routes.get(self.route).agency)
    }

    pub fn feed(&self) -> FeedId {
        let timetable = &*self.transit.timetable;
        if self.route == RouteId::NONE {
            return timetable.stops.stops.get(self.stop(0)).feed;
        }
        timetable.routes.get(self.route).feed
    }

    pub fn date(&self) -> Date {
        let (first, days) = (self.transit.service[0], Span::new().try_days(self.day as i64));
        days.and_then(|days| first.checked_add(days)).unwrap_or(first)
    }

    /// Its planned first departure or, with no plan, the expected one, from the origin of its day.
    pub fn start(&self) -> Seconds {
        let expected = || Some(self.live.as_ref()?.calls.first()?.departure);
        self.planned.map(|planned| planned.start).or_else(expected).unwrap_or_default()
    }

    /// The run of the timetable that it is, or takes the place of.
    pub fn dated(&self) -> Option<DatedRun> {
        let planned = self.planned.filter(|_| !self.is_added())?;
        Some(DatedRun { line: self.line, day: self.day, run: planned.run })
    }

    pub fn is_added(&self) -> bool {
        self.live.as_ref().is_some_and(|live| !live.replaces)
    }

    pub fn is_cancelled(&self) -> bool {
        self.live.as_ref().is_some_and(|live| live.calls.is_empty())
    }

    /// Its stops, and who may get on and off at them. A cancelled run has those that were planned.
    pub fn stops(&self) -> &[LineStop] {
        let changed = self.live.as_ref().and_then(|live| live.stops.as_deref());
        changed.unwrap_or_else(|| self.planned_stops())
    }

    /// Whether riders may get on at a position, and get off at a later one.
    pub fn picks_up(&self, position: usize) -> bool {
        let onward = self.stops().get(position..).and_then(<[_]>::split_first);
        onward
            .is_some_and(|(stop, later)| stop.can_board() && later.iter().any(|it| it.can_alight()))
    }

    /// Whether riders may get off at a position, having got on at an earlier one.
    pub fn sets_down(&self, position: usize) -> bool {
        let so_far = self.stops().get(..=position).and_then(<[_]>::split_last);
        so_far.is_some_and(|(stop, earlier)| {
            stop.can_alight() && earlier.iter().any(|it| it.can_board())
        })
    }

    /// Its stops in the timetable. A run that was added with stops of its own has none.
    pub fn planned_stops(&self) -> &'a [LineStop] {
        let schedule = self.transit.timetable.schedule(Direction::Forward);
        self.planned.map_or(&[], |_| schedule.stops.get(self.line))
    }

    /// The stop that it calls at in a position.
    pub fn stop(&self, position: usize) -> StopId {
        let mut unplanned = self.live.iter().flat_map(|live| &live.unplanned_calls);
        match unplanned.find(|&&(at, _)| at == position) {
            Some((_, call)) => call.stop,
            None => self.stop_among(self.stops(), position).unwrap_or(StopId::NONE),
        }
    }

    pub fn planned_stop(&self, position: usize) -> Option<StopId> {
        self.stop_among(self.planned_stops(), position)
    }

    fn stop_among(&self, stops: &[LineStop], position: usize) -> Option<StopId> {
        let node = stops.get(position)?.transfer_node;
        Some(self.transit.timetable.stops.transfer_node_stops.get(node))
    }

    /// The expected times at a position. A cancelled run has those that were planned.
    pub fn times(&self, position: usize) -> CallTimes {
        let live = self.live.as_ref().and_then(|live| live.calls.get(position));
        let live = live.map(|&call| self.in_unix_time(call));
        live.or_else(|| self.planned_times(position)).unwrap_or_default()
    }

    pub fn planned_times(&self, position: usize) -> Option<CallTimes> {
        let (planned, schedule) =
            (self.planned?, self.transit.timetable.schedule(Direction::Forward));
        let first = schedule.timings.get(planned.run).first_call.to_native() as usize;
        let call = schedule.calls.items().get(first + position)?;
        Some(self.in_unix_time(call.later(planned.start)))
    }

    /// The expected Unix times of its first departure and its last arrival.
    pub fn span(&self) -> [i64; 2] {
        [self.times(0).departure, self.times(self.stops().len().saturating_sub(1)).arrival]
    }

    /// Whether live data has a time for a position, be that the planned one.
    pub fn is_predicted(&self, position: usize) -> bool {
        let live = self.live.as_ref().filter(|live| !live.calls.is_empty());
        live.is_some_and(|live| live.unpredicted.binary_search(&(position as u16)).is_err())
    }

    fn in_unix_time(&self, call: Call) -> CallTimes {
        let unix_time = |time: Seconds| self.origin.wrapping_add(time.get().into());
        CallTimes { arrival: unix_time(call.arrival), departure: unix_time(call.departure) }
    }
}
