//! Matches each trip update of one feed to the timetable, and makes a live run of it.
//!
//! No two of the live runs replace the same planned run, which the overlay relies on.

use std::collections::HashSet;
use std::sync::Arc;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, FeedId, LineId, RouteId, Scope, Seconds,
};

use super::added::Service;
use super::locate::locate_stops;
use super::stop_changes::NodeFinder;
use super::summary::{Summary, UpdateProblem};
use super::trip_finder::{MatchedRun, NOT_THEN, TripFinder, UNKNOWN_TRIP};
use super::update::{Relation, Start, Update};
use super::{added, stop_changes, times};
use crate::dataset::Transit;
use crate::timetable::{AddedTrip, DatedRun, LiveRun, PlannedRun, line_of};

const NOT_REPLACED: UpdateProblem =
    UpdateProblem::partly_applied("the run is gone, but its replacement has no two usable stops");
const NO_STOP: UpdateProblem = UpdateProblem::unmatched("the trip calls at none of its stops");
const OTHER_STOPS: UpdateProblem =
    UpdateProblem::partly_applied("the trip does not call at some of its stops");
const HALF_A_DAY: i64 = 43_200;
const REPEATED: UpdateProblem = UpdateProblem::refused("another update is for the same run");
const COPY_WITHOUT_START: UpdateProblem =
    UpdateProblem::refused("it is a duplicate with no start_time");

/// The live runs of the updates that can be applied. Each update comes with the name by which
/// `summary` is to report it.
pub(super) fn resolve(
    transit: &Transit,
    feed: FeedId,
    updates: &[(&str, Update)],
    summary: &mut Summary,
) -> Vec<Arc<LiveRun>> {
    let timetable = &*transit.timetable;
    let mut matcher = Matcher {
        transit,
        node_finder: NodeFinder::new(transit),
        timetable,
        feed,
        trip_finder: TripFinder::new(timetable, feed),
        taken: HashSet::with_capacity(updates.len()),
        added: HashSet::new(),
        runs: Vec::with_capacity(updates.len()),
    };
    // Only the first update for a run counts, so the most trustworthy go first. A cancellation is
    // the safest to believe. A duplicate says more than the same trip sent as an added one. A run
    // with frequencies belongs to the update with exactly its start.
    let mut found: Vec<_> = updates
        .iter()
        .map(|(label, update)| (label, update, matcher.trip_finder.planned(update)))
        .collect();
    found.sort_by_cached_key(|(_, update, planned)| {
        let is_near_only = planned
            .is_ok_and(|MatchedRun { dated, start }| start != matcher.trip_finder.start(dated.run));
        (is_near_only || update.relation == Relation::Added, update.relation != Relation::Cancelled)
    });
    for (label, update, planned) in found {
        summary.count(label, matcher.apply(update, planned).unwrap_or_else(Some));
    }
    matcher.runs
}

struct Matcher<'a> {
    transit: &'a Transit,
    node_finder: NodeFinder<'a>,
    timetable: &'a ArchivedTimetable,
    feed: FeedId,
    trip_finder: TripFinder<'a>,
    /// The planned runs that an update has been applied to.
    taken: HashSet<DatedRun>,
    /// The `trip_id`, the day and any start of each run that has been added, to find repeats.
    added: HashSet<(&'a str, usize, Option<Seconds>)>,
    runs: Vec<Arc<LiveRun>>,
}

impl<'a> Matcher<'a> {
    /// Applies one update. The error is why it was left out; a problem that leaves it usable is not
    /// an error.
    fn apply(
        &mut self,
        update: &'a Update,
        planned: Result<MatchedRun, UpdateProblem>,
    ) -> Result<Option<UpdateProblem>, UpdateProblem> {
        match update.relation {
            Relation::Scheduled => self.retime(update, planned?),
            Relation::Cancelled => self.cancel(planned?).map(|()| None),
            Relation::Duplicated => self.duplicate(update, update.copy),
            // Before there were duplicates, a copy was an added trip with the id of its original.
            Relation::Added
                if update.start.time.is_some()
                    && self.trip_finder.trip(update.trip_id).is_ok()
                    && update.stops.iter().filter(|stop| stop.times().is_some()).count() < 2 =>
            {
                self.duplicate(update, (update.trip_id, update.start))
            }
            Relation::Added => self.add(update),
            Relation::Replaced if update.stops.iter().all(|stop| stop.times().is_none()) => {
                self.retime(update, planned?)
            }
            Relation::Replaced => {
                self.cancel(planned?)?;
                let old = LiveRun::as_planned(self.timetable, planned?.dated);
                let trip =
                    self.timetable.schedule(Direction::Forward).trips.get(planned?.dated.run);
                let vehicle = Scope { route: old.route, trip };
                let service =
                    Service { feed: self.feed, vehicle, day: old.day, origin: old.origin };
                let new = added::run(self.timetable, &self.node_finder, update, service);
                let Ok((run, problem)) = new else { return Ok(Some(NOT_REPLACED)) };
                self.runs.push(Arc::new(run));
                Ok(problem)
            }
        }
    }

    /// Gives a planned run its expected times.
    fn retime(
        &mut self,
        update: &'a Update,
        MatchedRun { dated, start }: MatchedRun,
    ) -> Result<Option<UpdateProblem>, UpdateProblem> {
        let mut run = self.starting_at(dated, start);
        let problem = self.update_run(update, &mut run)?;
        run.replaces = self.trip_finder.stands_for(dated.run, start) && self.taken.insert(dated);
        // More vehicles may be out than the frequencies say, so a second one near the same run is
        // added.
        let is_further = start != self.trip_finder.start(dated.run);
        let is_new = is_further && self.added.insert((update.trip_id, dated.day, Some(start)));
        if !run.replaces && !is_new {
            return Err(REPEATED);
        }
        self.runs.push(Arc::new(run));
        Ok(problem)
    }

    fn cancel(&mut self, MatchedRun { dated, start }: MatchedRun) -> Result<(), UpdateProblem> {
        self.trip_finder.stands_for(dated.run, start).then_some(()).ok_or(NOT_THEN)?;
        self.taken.insert(dated).then_some(()).ok_or(REPEATED)?;
        let run = LiveRun { calls: Vec::new(), ..LiveRun::as_planned(self.timetable, dated) };
        self.runs.push(Arc::new(run));
        Ok(())
    }

    /// Adds a copy of a planned trip, with the given `trip_id` and start.
    fn duplicate(
        &mut self,
        update: &'a Update,
        (id, start): (&'a str, Start),
    ) -> Result<Option<UpdateProblem>, UpdateProblem> {
        let timetable = self.timetable;
        let trip = self.trip_finder.trip(update.trip_id)?;
        let model = *timetable.trip_index.runs.get(trip).first().ok_or(UNKNOWN_TRIP)?;
        let line = line_of(timetable, model);
        let time = start.time.ok_or(COPY_WITHOUT_START)?;
        let day = self.trip_finder.day(
            start.date,
            self.trip_finder.zone(line),
            update.timestamp.saturating_sub(time.get().into()) + HALF_A_DAY,
        )?;
        let mut run = self.starting_at(DatedRun { line, day, run: model }, time);
        let problem = self.update_run(update, &mut run)?;
        let id = if id.is_empty() { update.trip_id } else { id };
        if self.added.contains(&(id, day, Some(time))) {
            return Err(REPEATED);
        }
        self.added.extend([id, update.trip_id].map(|id| (id, day, Some(time))));
        self.added.extend((id != update.trip_id).then_some((id, day, None)));
        let naming = AddedTrip { trip_id: id.into(), route_id: String::new() };
        self.runs.push(Arc::new(LiveRun {
            replaces: false,
            naming: Some(Box::new(naming)),
            ..run
        }));
        Ok(problem)
    }

    /// Adds a trip whose stops and times come with the update.
    fn add(&mut self, update: &'a Update) -> Result<Option<UpdateProblem>, UpdateProblem> {
        let timetable = self.timetable;
        let original =
            self.trip_finder.trip(update.trip_id).ok().map(|trip| timetable.trips.get(trip).route);
        let route = self.trip_finder.route(update.route_id).map(|found| found.route).or(original);
        let first = update.stops.iter().find_map(|stop| stop.times());
        let mut lines = LineId::all(timetable.schedule(Direction::Forward).lines.len());
        let own =
            lines.find(|&line| timetable.routes.get(timetable.route_of(line)).feed == self.feed);
        let zone = self.trip_finder.zone(own.unwrap_or_default());
        let day = self.trip_finder.day(
            update.start.date,
            zone,
            first.map_or(update.timestamp, |[_, departure]| departure),
        )?;
        let origin = timetable.calendar.origin(zone, day);
        let route = route.unwrap_or(RouteId::NONE);
        let (run, problem) = added::run(
            timetable,
            &self.node_finder,
            update,
            Service { feed: self.feed, vehicle: Scope { route, ..Scope::ANY }, day, origin },
        )?;
        let keys = [None, update.start.time].map(|start| (update.trip_id, day, start));
        if !update.trip_id.is_empty() && keys.iter().any(|key| self.added.contains(key)) {
            return Err(REPEATED);
        }
        self.added.insert(keys[1]);
        self.runs.push(Arc::new(run));
        Ok(problem)
    }

    /// Gives a run of a planned trip the times and the stops that an update says.
    fn update_run(
        &self,
        update: &Update,
        run: &mut LiveRun,
    ) -> Result<Option<UpdateProblem>, UpdateProblem> {
        let located = locate_stops(self.timetable, update, run);
        if located.is_empty() && !update.stops.is_empty() && update.delay.is_none() {
            return Err(NO_STOP);
        }
        let in_times = times::apply(self.transit, update, &located, run)?;
        let in_stops = stop_changes::apply(&self.node_finder, update, &located, run);
        Ok(in_times.or(in_stops).or((located.len() < update.stops.len()).then_some(OTHER_STOPS)))
    }

    /// A planned run, moved to begin at `start`.
    fn starting_at(&self, dated: DatedRun, start: Seconds) -> LiveRun {
        let mut run = LiveRun::as_planned(self.timetable, dated);
        let shift = start - self.trip_finder.start(dated.run);
        run.calls.iter_mut().for_each(|call| *call = call.later(shift));
        LiveRun { planned: Some(PlannedRun { run: dated.run, start }), ..run }
    }
}
