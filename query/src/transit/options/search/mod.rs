//! A best-first search for the k earliest arrivals by different routes, along the paths of the table.
//!
//! Jariyasunant, Mai and Sengupta (2010) time every path of a table's cell. Ours starts from each run that
//! reaches the destination and extends paths back towards the origin, so that they share their work. A path's
//! arrival is fixed by its start, and the queue is ordered by arrival and then by rides, so paths are completed
//! best first.
//!
//! Times, runs and positions are the backward schedule's unless a comment says otherwise. So a rider "boards"
//! where the traveller alights, times are negated, and a path must reach the origin by time zero.

mod context;
mod dominance;
mod extend;
mod labels;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wayfold_format::transit::LineId;
use wayfold_format::transit::paths::{ArchivedPaths, DIRECTION, WeekHours};

use self::context::PathContext;
pub(super) use self::context::{PathLimits, Quota};
use self::labels::{
    CompletePath, ExtensionKey, PathExtension, PathLabel, RiddenLabel, TransferredLabel,
    UsablePoint,
};
use super::earliest_arrivals::EarliestArrivals;
use super::lookup::PathLookup;
use super::sequence::{PackedRoute, RouteSequence};
use crate::timetable::{Line, Run, StopEvent};
use crate::transit::access::Access;
use crate::transit::parent::{Parent, trace};
use crate::transit::question::{Itinerary, Question, SECOND};
use crate::util::{IdLists, stopwatch};

/// The most extensions that a search queues. It comes near that only if it looks for paths that are not there.
const MAX_EXTENSIONS: usize = 30_000;
/// The most extensions that a search queues if it has [`Quota::enough`] paths.
const MAX_EXTENSIONS_WITH_ENOUGH: usize = 1_000;

#[derive(Default)]
pub(super) struct PathSearch {
    lookup: PathLookup,
    labels: Vec<PathLabel>,
    /// Every extension that has been queued.
    extensions: Vec<PathExtension>,
    queue: BinaryHeap<Reverse<ExtensionKey>>,
    /// The points of all [`PathExtension::Transfer`]s, end to end.
    usable_points: Vec<UsablePoint>,
    ridden: IdLists<LineId, RiddenLabel>,
    /// The labels that have used each of the table's transfer points or, without a table, each transfer node.
    transferred: IdLists<usize, TransferredLabel>,
    /// The paths that have been accepted, the best first.
    complete: Vec<CompletePath>,
}

impl PathSearch {
    /// Appends the itineraries that arrive first, and returns the number of partial paths that it has looked at.
    pub fn run(
        &mut self,
        paths: Option<&ArchivedPaths>,
        earliest: &EarliestArrivals,
        question: &Question,
        limits: PathLimits,
        found: &mut Vec<Itinerary>,
    ) -> usize {
        let lines = question.lines(DIRECTION);
        let mut hours = WeekHours::default();
        hours.add([question.base, question.base + i64::from(limits.bound.get())]);
        let has_unlisted_lines = paths.is_none()
            || question.overlay.is_some_and(|it| it.planned_lines.contains(&LineId::NONE));
        let context =
            &PathContext { paths, question, earliest, lines, hours, has_unlisted_lines, limits };
        self.lookup.load(paths, question);
        self.ridden.reset(lines.line_count());
        self.transferred.reset(paths.map_or(lines.node_count(), |it| it.points.items().len()));
        self.labels.clear();
        self.extensions.clear();
        self.usable_points.clear();
        self.queue.clear();
        self.complete.clear();

        self.queue_first_starts(context);
        let mut turns = (0..).take_while(|&turn| stopwatch::has_time_at(turn));
        while self.may_go_on(limits.quota)
            && turns.next().is_some()
            && let Some(Reverse(key)) = self.queue.pop()
        {
            self.extend(context, key);
        }
        let boarding = |label: u32| {
            let PathLabel { board, parent, .. } = self.labels[label as usize];
            (board, parent)
        };
        found.extend(self.complete.iter().map(|&CompletePath { label, exit }| {
            let rides = self.labels[label as usize].rides.into();
            trace(DIRECTION, rides, boarding, (label, exit.position), exit.walk)
        }));
        self.labels.len()
    }

    /// Whether the paths of the last search dominate any other, so that a later bound would add nothing.
    pub fn dominates_all_others(&self, question: &Question) -> bool {
        let lines = question.lines(DIRECTION);
        let walks = question.ends.access(DIRECTION).iter();
        walks.flat_map(|walk| lines.boardings(walk.transfer_node)).all(|visit| {
            let route = PackedRoute::of(question.timetable, lines, visit.line);
            self.is_always_dominated(&RouteSequence::default().then(route))
        })
    }

    /// How many extensions the last search queued.
    pub fn extension_count(&self) -> usize {
        self.extensions.len()
    }

    #[inline]
    fn may_go_on(&self, quota: Quota) -> bool {
        let has_enough = self.complete.len() >= quota.enough;
        let limit = if has_enough { MAX_EXTENSIONS_WITH_ENOUGH } else { MAX_EXTENSIONS };
        self.complete.len() < quota.most && self.extensions.len() < limit
    }

    /// Carries out an extension, unless a path that was completed while it waited dominates it.
    #[inline]
    fn extend(&mut self, context: &PathContext, key: ExtensionKey) {
        match self.extensions[key.index as usize] {
            PathExtension::Start { board: StopEvent { line, run, position }, walk } => {
                let line = context.lines.line(line);
                self.board(context, &line, run, position, Parent::Access(walk), key.arrival);
                self.queue_start_before(context, &line, Some(run), position, walk);
            }
            PathExtension::Complete(CompletePath { label, .. })
                if self.is_dominated(&self.labels[label as usize].sequence) => {}
            PathExtension::Ride { label }
            | PathExtension::Transfer { label, .. }
            | PathExtension::InSeat { label }
            | PathExtension::UnlistedTransfer { label, .. }
                if self.is_always_dominated(&self.labels[label as usize].sequence) => {}
            PathExtension::Ride { label } => {
                self.ride(context, label, key.rides - self.labels[label as usize].rides)
            }
            PathExtension::Transfer { label, interchange, first_point, end_point } => {
                self.transfer(context, label, interchange, first_point as usize..end_point as usize)
            }
            PathExtension::InSeat { label } => self.stay_seated(context, label),
            PathExtension::UnlistedTransfer { label, last_exit } => {
                self.transfer_unlisted(context, label, last_exit)
            }
            PathExtension::Complete(path) => self.complete.push(path),
        }
    }

    /// Queues, for each line near the destination, the first run that a rider from the origin could be on.
    fn queue_first_starts(&mut self, context: &PathContext) {
        let &PathContext { question, earliest, lines, hours, limits, .. } = context;
        for &walk in question.ends.access(DIRECTION) {
            let arrival = earliest.arrival(walk.transfer_node);
            if arrival + walk.time >= limits.bound || !context.allows(walk.transfer_node) {
                continue;
            }
            for visit in
                lines.boardings(walk.transfer_node).filter(|it| context.may_run(it.line, hours))
            {
                let line = lines.line(visit.line);
                let too_early = line.earliest(visit.position() as usize, SECOND - arrival);
                self.queue_start_before(context, &line, too_early, visit.position(), walk);
            }
        }
    }

    /// Queues a start with the run before `run`, which in forward time is the next to arrive. With no `run`,
    /// it is the line's last.
    fn queue_start_before(
        &mut self,
        context: &PathContext,
        line: &Line,
        run: Option<Run>,
        position: u32,
        walk: Access,
    ) {
        let Some(run) = line.before(run) else { return };
        let arrival = walk.time - line.times(run).departure(position as usize);
        if arrival < context.limits.bound {
            let index = self.extensions.len() as u32;
            self.queue.push(Reverse(ExtensionKey { arrival, rides: 0, routes: 0, index }));
            let board = StopEvent { line: line.id, run, position };
            self.extensions.push(PathExtension::Start { board, walk });
        }
    }

    /// Queues an extension of a label that needs at least `more_rides` to reach the origin.
    #[inline]
    fn push(
        &mut self,
        context: &PathContext,
        label: u32,
        extension: PathExtension,
        more_rides: u8,
    ) {
        let PathLabel { arrival, rides, sequence, .. } = &self.labels[label as usize];
        if rides + more_rides <= context.limits.max_rides {
            self.queue.push(Reverse(ExtensionKey {
                arrival: *arrival,
                rides: rides + more_rides,
                routes: sequence.routes().len() as u8 + more_rides,
                index: self.extensions.len() as u32,
            }));
            self.extensions.push(extension);
        }
    }
}
