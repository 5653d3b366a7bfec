//! Turns the alerts with the effect `NO_SERVICE` into live runs, so that no search knows of alerts.
//!
//! Where a selector names a stop, the runs that it matches skip that stop. Otherwise a run that starts
//! within an active period is cancelled, and one that is under way when the period begins ends there.
//! A trip that is named by its id is cancelled in either case.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use wayfold_format::Id;
use wayfold_format::limits::{CLOSED_RUNS, CLOSURE_DAYS, DAYS};
use wayfold_format::transit::{
    ArchivedTimetable, Direction, FeedId, LineId, RunId, Seconds, ZoneId,
};

use super::{Extent, ExtentIndex, Selector};
use crate::dataset::Transit;
use crate::realtime::trip_finder::trips_with_id;
use crate::timetable::{DatedRun, LiveRun, ServiceRun, line_of, operates};

const DAY_SECONDS: i64 = Seconds::DAY.get() as i64;

/// What the alerts of one feed close.
#[derive(Default)]
pub(in crate::realtime) struct Closures {
    index: ExtentIndex,
    /// The day of the alerts' snapshot, counted as the calendar does. It may lie outside that.
    today: i64,
    /// The runs of the timetable that are closed wholly or in part.
    closed: Vec<Arc<LiveRun>>,
    /// Whether some days were left open, because there were more runs than the limit.
    pub is_cut_short: bool,
}

impl Closures {
    /// Makes these the closures of some extents, from a snapshot of the Unix time `made`. Returns
    /// whether they have changed, which they do far less often than the snapshots.
    pub fn renew(
        &mut self,
        transit: &Transit,
        feed: FeedId,
        extents: Vec<Extent>,
        made: i64,
    ) -> bool {
        let timetable = &*transit.timetable;
        let today = day_at(timetable, made);
        if extents == self.index.extents && (today == self.today || extents.is_empty()) {
            return false;
        }
        *self = Self { index: ExtentIndex::new(extents), today, ..Self::default() };
        let mut examined = 0;
        for day in self.days(transit) {
            if examined > CLOSED_RUNS {
                self.is_cut_short = true;
                break;
            }
            let runs = self.candidates(transit, feed, day);
            examined += runs.len();
            let closed =
                runs.into_iter().filter_map(|it| self.close(&ServiceRun::as_planned(transit, it)));
            let closed: Vec<_> = closed.map(Arc::new).collect();
            self.closed.extend(closed);
        }
        true
    }

    /// The live runs of a feed, given those that its trip updates make.
    pub fn apply(&self, transit: &Transit, updated: &[Arc<LiveRun>]) -> Vec<Arc<LiveRun>> {
        if self.index.extents.is_empty() {
            return updated.to_vec();
        }
        let taken: HashSet<_> = updated.iter().map(|run| run.replaced()).collect();
        let updated = updated.iter().map(|run| {
            self.close(&ServiceRun::of_live(transit, run)).map_or_else(|| Arc::clone(run), Arc::new)
        });
        // Nothing is left of an added run that is cancelled.
        let updated = updated.filter(|run| run.replaces || !run.calls.is_empty());
        updated
            .chain(self.closed.iter().filter(|run| !taken.contains(&run.replaced())).cloned())
            .collect()
    }

    /// The service days on which to close runs, the nearest to the snapshot first. A period may have
    /// no end, so they are those that the set was built for, and some from the snapshot on and from
    /// the start of each later period.
    fn days(&self, transit: &Transit) -> Vec<usize> {
        let timetable = &*transit.timetable;
        let from = |first: i64| first - 1..=first + CLOSURE_DAYS as i64;
        let [first, last] = transit.period.map(|time| day_at(timetable, time));
        let periods = self.index.extents.iter().flat_map(|extent| &extent.periods);
        let starts = periods.filter_map(|period| Some(day_at(timetable, period.start?)));
        let selectors = self.index.extents.iter().flat_map(|extent| &extent.selectors);
        let coming = self.today..=self.today + i64::from(DAYS);
        let starts = starts.chain(selectors.filter_map(|it| Some(it.day? as i64)));
        let later = starts.filter(|start| coming.contains(start)).flat_map(from);
        let all: BTreeSet<_> = from(self.today).chain(first - 1..=last + 1).chain(later).collect();
        let in_calendar = all.range(0..timetable.calendar.classes.len() as i64);
        let mut days: Vec<_> = in_calendar.map(|&day| day as usize).collect();
        days.sort_by_key(|&day| self.today.abs_diff(day as i64));
        days
    }

    /// The runs of a day that a closure may touch.
    fn candidates(&self, transit: &Transit, feed: FeedId, day: usize) -> Vec<DatedRun> {
        let timetable = &*transit.timetable;
        let schedule = timetable.schedule(Direction::Forward);
        // The feed's zone may be up to a day from the first.
        let origin = timetable.calendar.origin(ZoneId::default(), day);
        let [opens, closes] = timetable.service_hours.map(|time| origin + i64::from(time.get()));
        let span = [opens - DAY_SECONDS, closes + DAY_SECONDS];
        let active = self.index.extents.iter().filter(|it| it.period_during(span).is_some());
        let selectors = active.flat_map(|extent| &extent.selectors);
        let (mut runs, mut lines) = (BTreeSet::new(), BTreeSet::new());
        for selector in selectors.filter(|selector| selector.day.is_none_or(|own| own == day)) {
            let Some(id) = &selector.trip_id else {
                lines.extend(lines_of(timetable, feed, selector));
                continue;
            };
            let trips = trips_with_id(timetable, id).filter(|&(own, _)| own == feed);
            let own = trips.flat_map(|(_, trip)| timetable.trip_index.runs.get(trip));
            runs.extend(own.map(|&run| (line_of(timetable, run), run)));
        }
        for line in lines {
            let record = schedule.lines.get(line);
            let own = record.first_run.index()..record.end_run.index().min(schedule.timings.len());
            runs.extend(own.map(|run| (line, RunId::at(run))));
        }
        let operating = runs.into_iter().filter(|&(_, run)| operates(timetable, day, run));
        operating.map(|(line, run)| DatedRun { line, day, run }).collect()
    }

    /// A run without what is closed of it, if anything is.
    fn close(&self, run: &ServiceRun) -> Option<LiveRun> {
        if run.is_cancelled() {
            return None;
        }
        let (timetable, span) = (&*run.transit.timetable, run.span());
        let stoppages = self.index.on_run(run).flat_map(|found| {
            let periods = found.extent.periods.iter().filter(|period| period.overlaps(span));
            periods.map(move |period| {
                period.start.filter(|_| found.selector.trip_id.is_none()).unwrap_or(i64::MIN)
            })
        });
        let stoppage = stoppages.min().unwrap_or(i64::MAX);
        let is_closed = |&position: &usize| {
            let times = run.times(position);
            let span = [times.arrival, times.departure];
            times.arrival >= stoppage
                || self
                    .index
                    .on_call(run, position)
                    .any(|it| it.extent.period_during(span).is_some())
        };
        let open = (0..run.stops().len()).filter(|&position| run.stops()[position].is_for_riders());
        let closed: Vec<_> = open.filter(is_closed).collect();
        if closed.is_empty() {
            return None;
        }
        let mut live = match &run.live {
            Some(live) => LiveRun::clone(live),
            None => {
                let unpredicted = (0..run.stops().len() as u16).collect();
                LiveRun { unpredicted, ..LiveRun::as_planned(timetable, run.dated()?) }
            }
        };
        // A run that does not reach its second stop takes no one anywhere.
        if run.times(1).arrival >= stoppage {
            let (calls, unplanned_calls, unpredicted) = Default::default();
            return Some(LiveRun { stops: None, calls, unplanned_calls, unpredicted, ..live });
        }
        let stops = live.stops.get_or_insert_with(|| run.stops().into());
        closed.into_iter().for_each(|position| stops[position].permits = 0.into());
        Some(live)
    }
}

/// The day that a Unix time falls on in UTC, counted as the calendar does.
fn day_at(timetable: &ArchivedTimetable, time: i64) -> i64 {
    let day = time.div_euclid(DAY_SECONDS).saturating_sub(timetable.calendar.first_day.to_native());
    day.clamp(i32::MIN.into(), i32::MAX.into())
}

/// The lines whose runs a selector may match.
fn lines_of(timetable: &ArchivedTimetable, feed: FeedId, selector: &Selector) -> Vec<LineId> {
    let (stops, schedule) = (&timetable.stops, timetable.schedule(Direction::Forward));
    let has_route = |&line: &LineId| {
        let id = timetable.route_of(line);
        let route = timetable.routes.get(id);
        route.feed == feed
            && selector.route.is_none_or(|own| own == id)
            && selector.route_type.is_none_or(|kind| kind == route.kind.to_native())
    };
    let Some(named) = selector.stop else {
        return LineId::all(schedule.lines.len()).filter(has_route).collect();
    };
    let platforms = stops.platforms.get(named).iter().chain([&named]);
    let nodes = platforms.flat_map(|&stop| stops.transfer_nodes.get(stop));
    nodes.flat_map(|&node| schedule.visits.get(node)).map(|it| it.line).filter(has_route).collect()
}
