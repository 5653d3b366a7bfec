//! Grows an alternative graph by the deviations that add most to it, and thins it out again.

use super::graph::{Graph, Measures};
use super::trip::{Step, Trip};
use super::vicinity::Vicinity;
use super::web::{START, Web};

/// How many deviations may be turned down in one go, since each costs a search.
const REFUSALS: usize = 150;
/// What a deviation loses in worth for each unit of [`excess`]: the room that it takes from others.
const SLOWNESS_PRICE: f64 = 4.5;
/// The same in thinning out, for the excess that is left.
const THINNING_PRICE: f64 = 5.0;

/// How far a graph may grow.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub decision_edges: u32,
    pub average_distance: f64,
}

impl Room {
    pub fn for_decisions(decision_edges: u32) -> Self {
        Self { decision_edges, average_distance: f64::MAX }
    }
}

#[derive(Default)]
pub(super) struct Grower {
    /// The first and the last piece of each deviation that has been turned down.
    refused: Vec<[usize; 2]>,
    /// Of the graph's first so many pieces.
    vicinity: (Vicinity, usize),
    route: Vec<usize>,
    steps: Vec<Step>,
    trial: Graph,
}

impl Grower {
    /// Begins with the pieces of some routes.
    pub fn start(&mut self, trip: &Trip, web: &Web, pieces: &[usize], graph: &mut Graph) {
        self.refused.clear();
        pieces.clone_into(&mut graph.pieces);
        graph.survey(trip, web);
    }

    /// Adds deviations while there is room. The best route by each must pass a test.
    pub fn grow(
        &mut self,
        trip: &Trip,
        web: &Web,
        mut accepts: impl FnMut(&[Step]) -> bool,
        room: Room,
        graph: &mut Graph,
    ) {
        let patience = self.refused.len() + REFUSALS;
        self.vicinity.0.clear();
        self.vicinity.1 = 0;
        while graph.decision_edges() < room.decision_edges
            && self.refused.len() < patience
            && let Some(deviation) = self.best_deviation(trip, web, graph, room)
        {
            let is_choice = !graph.bypasses(web, deviation, trip.thresholds.max_bypass)
                && self.leaves(trip, web, graph, deviation);
            if is_choice && {
                graph.route_by(web, deviation, &mut self.route);
                web.unravel(self.route.iter().copied(), &mut self.steps);
                accepts(&self.steps)
            } {
                graph.pieces.extend(deviation);
                graph.survey(trip, web);
            } else {
                self.refused.push([deviation[0], deviation[deviation.len() - 1]]);
            }
        }
    }

    /// Of the parts of paths that leave the graph and come back, the one that is worth most.
    fn best_deviation<'w>(
        &self,
        trip: &Trip,
        web: &'w Web,
        graph: &Graph,
        room: Room,
    ) -> Option<&'w [usize]> {
        let (shortest, longest) = (trip.times_fastest(trip.least_deviation()), trip.longest());
        let parts = (0..web.courses.len()).flat_map(|path| {
            web.courses.get(path).split_inclusive(|&piece| graph.has_knot(web.pieces[piece].to))
        });
        let mut best = (f64::MIN, None);
        for part in parts.filter(|part| !graph.has_piece(part[0])) {
            let (ends @ [first, last], time) =
                ([part[0], part[part.len() - 1]], web.duration(part));
            let route = graph.through(web.pieces[first].from, time, web.pieces[last].to);
            let measures = graph.measures.with(trip, time, route);
            let worth = measures.target_function() - SLOWNESS_PRICE * excess(trip, measures);
            if time >= shortest
                && route <= longest
                && worth > best.0
                && measures.average_distance() <= room.average_distance
                && !self.refused.contains(&ends)
            {
                best = (worth, Some(part));
            }
        }
        best.1
    }

    /// Whether a third of a deviation keeps away from the graph.
    fn leaves(&mut self, trip: &Trip, web: &Web, graph: &Graph, deviation: &[usize]) -> bool {
        let (vicinity, known) = &mut self.vicinity;
        for &piece in &graph.pieces[std::mem::replace(known, graph.pieces.len())..] {
            web.unravel([piece], &mut self.steps);
            vicinity.add(trip, &self.steps, web.pieces[piece].from == START);
        }
        web.unravel(deviation.iter().copied(), &mut self.steps);
        let begins = web.pieces[deviation[0]].from == START;
        let metres = trip.lengths(&self.steps, begins).map(f64::from).sum::<f64>() / 10.0;
        vicinity.is_left_by(trip, &self.steps, begins, metres / 3.0)
    }

    /// Takes out the branches that are missed least, until the graph fits. The pieces of `kept` stay.
    pub fn thin_out(
        &mut self,
        trip: &Trip,
        web: &Web,
        kept: &[usize],
        room: Room,
        graph: &mut Graph,
    ) {
        let over = |measures: Measures| excess(trip, measures).max(0.0);
        let worth =
            |measures: Measures| measures.target_function() - THINNING_PRICE * over(measures);
        loop {
            let is_too_large = graph.decision_edges() > room.decision_edges;
            if !is_too_large && graph.measures.average_distance() <= room.average_distance {
                return;
            }
            graph.find_branches(web);
            let without = |branch: usize, trial: &mut Graph| {
                let gone = graph.branch_pieces.get(branch);
                trial.pieces.clear();
                trial.pieces.extend(graph.pieces.iter().filter(|piece| !gone.contains(piece)));
                trial.survey(trip, web);
                trial.measures
            };
            let optional = (0..graph.branches.len()).filter(|&branch| {
                graph.is_optional(graph.branches[branch])
                    && !kept.contains(&graph.branch_pieces.get(branch)[0])
            });
            let outcomes = optional.map(|branch| (without(branch, &mut self.trial), branch));
            let helpful =
                outcomes.filter(|outcome| is_too_large || over(outcome.0) < over(graph.measures));
            let Some((_, branch)) = helpful.max_by(|a, b| worth(a.0).total_cmp(&worth(b.0))) else {
                return;
            };
            without(branch, &mut self.trial);
            std::mem::swap(graph, &mut self.trial);
        }
    }
}

/// By how much a graph is slower than its average distance may be; below zero if it is faster.
fn excess(trip: &Trip, measures: Measures) -> f64 {
    measures.weight - trip.thresholds.max_average_distance * measures.total_distance
}
