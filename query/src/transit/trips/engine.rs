//! Answers a question with one trip search toward its far end, and one back from each arrival.

use wayfold_format::transit::{BoundsRow, Direction, LeafId, NodeBound, Seconds};

use super::goals::{Retrace, TowardTarget};
use super::search::{SearchGraph, TripSearch};
use super::tables::TripTables;
use crate::api::Error;
use crate::transit::polish;
use crate::transit::question::{Itinerary, Question, SECOND};
use crate::transit::raptor::RaptorTarget;
use crate::util::stopwatch;

/// The working memory of the `trips` engine.
#[derive(Default)]
pub(crate) struct TripsEngine {
    outward: TripSearch,
    back: TripSearch,
    target: RaptorTarget,
    origin: RaptorTarget,
    /// The level of each leaf, as [`RankFilter`](super::rank_filter::RankFilter) reads it.
    levels: Vec<u8>,
    /// The leaves in which egress walks begin.
    target_leaves: Vec<LeafId>,
    /// The least bounds to any of those leaves, unless a stored row has them.
    node_bounds: Vec<NodeBound>,
    line_bounds: Vec<u8>,
}

impl TripsEngine {
    /// Prepares for searches on one question.
    pub fn aim(&mut self, tables: TripTables, question: &Question) {
        let (direction, lines) = (question.direction, question.lines(question.direction));
        let access = question.ends.access(direction);
        let egress = question.ends.access(direction.opposite());
        self.target.load_walks(question, direction);
        self.origin.load_walks(question, direction.opposite());

        self.node_bounds.clear();
        self.line_bounds.clear();
        let Some(cells) = tables.cells else { return };
        let paths = cells.paths.items();
        self.levels.clear();
        self.levels.resize(paths.len(), u8::MAX);
        // The egress walks go last, so that their leaves stay listed.
        for walks in [access, egress] {
            let stops = walks.iter().map(|walk| lines.stop_of(walk.transfer_node));
            self.target_leaves.clear();
            self.target_leaves.extend(stops.map(|stop| cells.of_stops.get(stop)));
            self.target_leaves.sort_unstable();
            self.target_leaves.dedup();
            for &leaf in &self.target_leaves {
                let end = cells.paths.get(leaf);
                let levels = self.levels.iter_mut().zip(paths);
                levels.for_each(|(level, path)| *level = path.common_height(end).min(*level));
            }
        }
        self.join_bounds(tables, question);
    }

    /// Takes the least of the bounds to the target's leaves, unless one stored row will do.
    fn join_bounds(&mut self, tables: TripTables, question: &Question) {
        let (direction, lines) = (question.direction, question.lines(question.direction));
        if !tables.has_bounds() || self.stored_row(tables, direction).is_some() {
            return;
        }
        self.node_bounds.resize(lines.node_count(), NodeBound::UNREACHED);
        self.line_bounds.resize(lines.line_count(), NodeBound::MAX_RIDES);
        for &leaf in &self.target_leaves {
            tables.lower_to(direction, leaf, &mut self.node_bounds, &mut self.line_bounds);
        }
    }

    fn stored_row<'a>(
        &self,
        tables: TripTables<'a>,
        direction: Direction,
    ) -> Option<BoundsRow<'a>> {
        let [leaf] = self.target_leaves[..] else { return None };
        tables.unchanged_row(direction, leaf)
    }

    /// Appends the Pareto set of the journeys that leave at or after `time` and arrive before `bound`.
    pub fn search(
        &mut self,
        tables: TripTables,
        question: &Question,
        time: Seconds,
        bound: Seconds,
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let direction = question.direction;
        let stored_row = self.stored_row(tables, direction);
        let graph = |direction, max_rides| SearchGraph {
            lines: question.lines(direction),
            transfers: question.transfers,
            ranks: tables.rank_filter(direction, &self.levels),
            max_rides,
        };
        let access = question.ends.access(direction);
        let egress = question.ends.access(direction.opposite());
        let joined = BoundsRow { nodes: &self.node_bounds, lines: &self.line_bounds };
        let whole = graph(direction, question.preferences.max_rides);
        (self.target.bound, self.target.best) = (bound, None);
        let discount = question.bounds_discount();
        let mut goal = TowardTarget {
            target: &mut self.target,
            ranks: whole.ranks,
            bounds: stored_row.unwrap_or(joined),
            unit: tables.unit().get().wrapping_mul(discount.share),
            least_walk: egress.iter().map(|walk| walk.time).min().unwrap_or_default()
                - Seconds::new(discount.slack),
            change_time: question.transfers.built_for().change_time,
        };
        goal.target.tighten_bound(whole.lines.mirrored());
        self.outward.start(whole, access, time);

        while let Some(rides) = self.outward.run_phase(whole, &mut goal) {
            stopwatch::check()?;
            if goal.target.best.take().is_none() {
                continue;
            }
            let graph @ SearchGraph { lines, ranks, .. } = graph(direction.opposite(), rides);
            (self.origin.bound, self.origin.best) = (SECOND - time, None);
            self.back.start(graph, egress, -goal.target.bound);
            let outward = &self.outward.raptor;
            let mut retrace = Retrace { origin: &mut self.origin, lines, ranks, outward };
            while self.back.run_phase(graph, &mut retrace).is_some() {}
            let trace = |end| self.back.raptor.itinerary(question, lines.direction, rides, end);
            let lost = || Error::internal("the trip search cannot retrace a journey that it found");
            let mut itinerary = self.origin.best.and_then(trace).ok_or_else(lost)?;
            polish::shorten_transfers(question, &mut itinerary);
            found.push(itinerary);
            goal.target.tighten_bound(lines);
        }
        Ok(())
    }
}
