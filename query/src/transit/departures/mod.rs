//! The next departures or arrivals at a stop.
//!
//! No run of a line overtakes another, so each line gives its calls in order of time. A heap merges the
//! lines, and reads only one run beyond those listed from each. Lines lack what live data has cancelled,
//! so those calls are looked up among the live runs.

mod request;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wayfold_format::transit::{Direction, LineId, LineStop, Seconds, StopId, Visit};

pub use self::request::{Departures, DeparturesRequest, StopVisit};
use super::{StopTime, TripInfo};
use crate::api::{Engine, Error, ErrorKind, Place};
use crate::dataset::Transit;
use crate::realtime::AlertReader;
use crate::timetable::stop_search::resolve;
use crate::timetable::{
    CallTimes, DatedRun, Days, Line, Lines, LiveOverlay, LiveRun, Location, Preferences, Run,
    ServiceRun,
};
use crate::util::stopwatch;

/// How late a vehicle may be that has gone to another platform, and still be listed at the planned one.
const MOVED_DELAY_SECONDS: i64 = 3600;

/// The working memory of `departures`.
#[derive(Default)]
pub(crate) struct DepartureSearch {
    days: Days,
    /// The stops that the request names.
    named: Vec<StopId>,
    /// The stops that those stand for, in order.
    platforms: Vec<StopId>,
    heap: BinaryHeap<Reverse<NextCall>>,
}

/// The earliest call of a line at one position that is not listed yet. They compare by time first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NextCall {
    time: Seconds,
    line: LineId,
    position: usize,
    run: Run,
}

/// A call to list.
struct FoundCall<'a> {
    /// The Unix time by which it is listed.
    time: i64,
    run: ServiceRun<'a>,
    position: usize,
    is_cancelled: bool,
}

/// A request with its stops found and its days loaded.
struct Board<'a, 'q> {
    transit: &'a Transit,
    lines: Lines<'q, 'q>,
    preferences: Preferences<'q>,
    platforms: &'q [StopId],
    /// The Unix time asked.
    base: i64,
    count: usize,
    lists_arrivals: bool,
}

impl DepartureSearch {
    pub fn departures<'a>(
        &mut self,
        transit: &'a Transit,
        overlay: Option<&LiveOverlay>,
        alerts: Option<&AlertReader>,
        preferences: Preferences,
        request: &DeparturesRequest,
    ) -> Result<Departures<'a>, Error> {
        let timetable = &*transit.timetable;
        self.find_platforms(transit, overlay, &request.stop)?;
        let base = transit.clock_of_resolved(None, &self.named).unix_time(request.at)?;
        let mut end = base + i64::from(preferences.horizon.get());
        let overlay = overlay.filter(|overlay| overlay.matters([base, end]));
        self.days.load_live(timetable, base, [Seconds::ZERO, preferences.horizon], overlay);
        let lines = Lines::new(timetable, &self.days, Direction::Forward);
        let board = Board {
            transit,
            lines: lines.with(overlay).filtered(preferences.filter),
            preferences,
            platforms: &self.platforms,
            base,
            count: request.count,
            lists_arrivals: request.arrivals,
        };

        let mut calls = board.merge_lines(&mut self.heap)?;
        if let Some(overlay) = overlay {
            let last = calls.get(request.count - 1).map_or(end, |last| last.time);
            board.add_changed_calls(overlay, last, &mut calls);
            calls.sort_by_key(|call| call.time);
            calls.truncate(request.count);
        }
        let mut on_stop = Vec::new();
        if let Some(alerts) = alerts {
            end = calls.last().map_or(end, |last| last.time);
            for &stop in self.named.iter().chain(&self.platforms) {
                alerts.on_stop(transit, stop, [base, end], &mut on_stop);
            }
        }
        let departures = calls.iter().map(|call| board.write(call, alerts)).collect();
        Ok(Departures { engine: Engine::Index, micros: 0.0, departures, alerts: on_stop })
    }

    fn find_platforms(
        &mut self,
        transit: &Transit,
        overlay: Option<&LiveOverlay>,
        place: &Place,
    ) -> Result<(), Error> {
        let stops = &transit.timetable.stops;
        if resolve(transit, place, &mut self.named)?.is_some() {
            let cure = "give stop:ID or a stop's name, which `stops` finds near a place";
            return Err(Error::new(
                ErrorKind::Request,
                format!("stop: {place} is a coordinate; {cure}"),
            ));
        }
        self.platforms.clear();
        self.platforms.extend(self.named.iter().flat_map(|&stop| stops.platforms.get(stop)));
        // Live data may send vehicles to platforms that the timetable does not use.
        let spare =
            overlay.into_iter().flat_map(|it| it.extra_nodes.all()).map(|(_, call)| call.stop);
        self.platforms
            .extend(spare.filter(|&stop| self.named.iter().any(|&it| stops.covers(it, stop))));
        self.platforms.sort_unstable();
        self.platforms.dedup();
        Ok(())
    }
}

impl<'a> Board<'a, '_> {
    /// The calls of lines at the platforms that let the rider on or, for arrivals, off.
    fn visits(&self) -> impl Iterator<Item = &Visit> {
        let open = self.platforms.iter().filter(|&&stop| self.preferences.may_use(stop));
        let nodes = open.flat_map(|&stop| self.lines.nodes_at(stop));
        let permit = if self.lists_arrivals { LineStop::ALIGHT } else { LineStop::BOARD };
        nodes.flat_map(|node| self.lines.visits(node)).filter(move |visit| {
            u32::from(visit.permits.to_native()) & permit != 0 && self.lines.allows(visit.line)
        })
    }

    /// Whether a run serves the rider at a position. One that live data cuts short does not leave the
    /// stop at which it now ends.
    fn is_served_by(&self, run: &ServiceRun, position: usize) -> bool {
        match run.live.as_deref() {
            Some(_) if run.is_cancelled() => false,
            Some(LiveRun { stops: Some(_), .. }) if self.lists_arrivals => run.sets_down(position),
            Some(LiveRun { stops: Some(_), .. }) => run.picks_up(position),
            _ => true,
        }
    }

    fn time_of(&self, times: CallTimes) -> i64 {
        if self.lists_arrivals { times.arrival } else { times.departure }
    }

    /// The call of a line's run at a position, unless there is no run or it is past the horizon.
    fn call_of(&self, line: Line, position: usize, run: Option<Run>) -> Option<Reverse<NextCall>> {
        let times = line.times(run?);
        let time =
            if self.lists_arrivals { times.arrival(position) } else { times.departure(position) };
        let call = NextCall { time, line: line.id, position, run: run? };
        (time <= self.preferences.horizon).then_some(Reverse(call))
    }

    /// The first calls that vehicles make, in order.
    fn merge_lines(
        &self,
        heap: &mut BinaryHeap<Reverse<NextCall>>,
    ) -> Result<Vec<FoundCall<'a>>, Error> {
        heap.clear();
        heap.extend(self.visits().filter_map(|visit| {
            let (line, position) = (self.lines.line(visit.line), visit.position() as usize);
            self.call_of(line, position, line.earliest(position, Seconds::ZERO))
        }));
        let mut calls = Vec::with_capacity(self.count);
        for turn in 0.. {
            stopwatch::check_at(turn)?;
            let next = if calls.len() < self.count { heap.pop() } else { None };
            let Some(Reverse(NextCall { time, line, position, run })) = next else { break };
            let line = self.lines.line(line);
            heap.extend(self.call_of(line, position, line.after(run)));
            // The first vehicle to leave may have arrived before the time asked.
            let run = self.service_run(line.id, run).filter(|_| time >= Seconds::ZERO);
            let run = run.filter(|run| self.is_served_by(run, position));
            if let Some(run) = run.filter(|run| self.preferences.filter.allows_trip(run.trip())) {
                let time = self.base + i64::from(time.get());
                calls.push(FoundCall { time, run, position, is_cancelled: false });
            }
        }
        Ok(calls)
    }

    fn service_run(&self, line: LineId, run: Run) -> Option<ServiceRun<'a>> {
        if let Some(key) = self.lines.live_key(line, run) {
            return Some(ServiceRun::of_live(self.transit, self.lines.overlay?.shared_run(key)?));
        }
        let day = self.lines.days.calendar_day(Direction::Forward, run.day)?;
        Some(ServiceRun::as_planned(self.transit, DatedRun { line, day, run: run.id }))
    }

    /// Adds the planned calls up to the Unix time `last` that are no longer made at the platforms.
    fn add_changed_calls(&self, overlay: &LiveOverlay, last: i64, calls: &mut Vec<FoundCall<'a>>) {
        let made = calls.len();
        for visit in self.visits() {
            let position = visit.position() as usize;
            let planned = |&(dated, _): &(DatedRun, usize)| {
                self.time_of(ServiceRun::as_planned(self.transit, dated).times(position))
            };
            let replaced = overlay.replaced_on(visit.line);
            let first =
                replaced.partition_point(|it| planned(it) < self.base - MOVED_DELAY_SECONDS);
            let runs = replaced[first..].iter().take_while(|it| planned(it) <= last);
            let runs =
                runs.map(|&(_, live)| ServiceRun::of_live(self.transit, &overlay.runs[live]));
            let changed = runs.filter_map(|run| self.changed_call(run, position));
            let is_wanted = |call: &FoundCall| {
                // A replacement has the `trip_id` of the run that it cancels.
                let replaces = |it: &FoundCall| {
                    it.run.planned.is_none()
                        && (it.run.day, it.run.trip_id()) == (call.run.day, call.run.trip_id())
                };
                (self.base..=last).contains(&call.time)
                    && self.preferences.filter.allows_trip(call.run.trip())
                    && !calls[..made].iter().any(replaces)
            };
            let changed: Vec<_> = changed.filter(is_wanted).take(self.count).collect();
            calls.extend(changed);
        }
    }

    /// What to list in place of a run's planned call, unless the lines have that call.
    fn changed_call(&self, run: ServiceRun<'a>, position: usize) -> Option<FoundCall<'a>> {
        let stops = &self.transit.timetable.stops;
        let is_made = self.is_served_by(&run, position);
        let (stop, planned) = (run.stop(position), run.planned_stop(position)?);
        if is_made && self.platforms.binary_search(&stop).is_ok() {
            return None;
        }
        // One who waits at a platform can still catch a vehicle at another of the station.
        let is_near = stops.station_or_self(stop) == stops.station_or_self(planned);
        let is_cancelled = !(is_made && is_near && self.preferences.may_use(stop));
        let times = if is_cancelled { run.planned_times(position)? } else { run.times(position) };
        Some(FoundCall { time: self.time_of(times), run, position, is_cancelled })
    }

    fn write(&self, call: &FoundCall<'a>, alerts: Option<&AlertReader>) -> StopVisit<'a> {
        let (timetable, run, position) = (&*self.transit.timetable, &call.run, call.position);
        let (stop, mut time) = if call.is_cancelled {
            StopTime::cancelled(run, position)
        } else {
            (run.stop(position), StopTime::of(run, position))
        };
        if let Some(alerts) = alerts {
            // The alert for which a run is cancelled may have ended by the time that it would be here.
            let span = if call.is_cancelled { run.span() } else { [call.time; 2] };
            alerts.on_run(run, span, &mut time.alerts);
            alerts.on_call(run, position, &mut time.alerts);
        }
        StopVisit {
            time,
            trip: TripInfo::of(run, position),
            stop: Location::of(timetable, stop),
            origin: self.lists_arrivals.then(|| timetable.stops.names.get(run.stop(0))),
        }
    }
}
