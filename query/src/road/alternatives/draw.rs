//! Turns picked routes and a graph into results.

use wayfold_format::road::{DirectedEdge, JunctionId, NameId};
use wayfold_format::{Id, Lists};

use super::graph::Graph;
use super::overlap::Extent;
use super::trip::{Step, Trip, duration};
use super::web::{END, START, Web};
use crate::road::{AlternativeGraph, GraphEdge, Route, Snap, path};
use crate::scratch::Marks;

#[derive(Default)]
pub(super) struct Pen {
    used: Marks,
    edges: Vec<DirectedEdge>,
    steps: Vec<Step>,
    names: Vec<(NameId, u64)>,
    knots: Vec<usize>,
}

impl Pen {
    /// In order of duration.
    pub fn routes<'a>(
        &mut self,
        trip: &Trip<'a, '_>,
        paths: &Lists<usize, Step>,
    ) -> Vec<Route<'a>> {
        let (all, fastest) = ((0..paths.len()).map(|path| paths.get(path)), paths.get(0));
        let length = Extent::of(trip, fastest, true).decimetres;
        let mut routes: Vec<_> = all
            .clone()
            .map(|steps| {
                let mut route = self.draw(trip, &trip.ends, steps, true);
                let shared = Extent::shared(trip, [fastest, steps], &mut self.used).decimetres;
                route.stretch = Some(ratio(duration(steps), trip.fastest));
                route.sharing = Some(ratio(shared, length));
                route
            })
            .collect();

        self.used.reset(trip.roads.graph.milliseconds.len());
        for step in paths.items() {
            self.used.set(step.edge, self.used.get(step.edge).unwrap_or(0) + 1);
        }
        for (position, steps) in all.enumerate() {
            let (earlier, [route, ..]) = routes.split_at_mut(position) else { break };
            let is_free = |name: &str| earlier.iter().all(|other| other.main_street != Some(name));
            route.main_street = Some(self.main_street(trip, steps, paths.len(), is_free));
        }
        routes.sort_by(|a, b| a.duration.total_cmp(&b.duration));
        routes
    }

    /// The name of the street that a route follows longest where the other routes do not.
    fn main_street<'a>(
        &mut self,
        trip: &Trip<'a, '_>,
        steps: &[Step],
        routes: usize,
        is_free: impl Fn(&str) -> bool,
    ) -> &'a str {
        let network = trip.roads.network;
        self.names.clear();
        for (step, length) in steps.iter().zip(trip.lengths(steps, true)) {
            // What it shares with some routes counts only where it has hardly a street of its own.
            let weight = match self.used.get(step.edge).unwrap_or(0) as usize {
                1 => 20,
                users => u64::from(users < routes),
            };
            self.names.push((network.edges.get(step.edge.edge()).name, weight * u64::from(length)));
        }
        self.names.sort_unstable();
        let totals = self.names.chunk_by(|a, b| a.0 == b.0).map(|parts| {
            (parts.iter().map(|part| part.1).sum::<u64>(), network.names.get(parts[0].0))
        });
        totals
            .filter(|&(total, name)| total > 0 && !name.is_empty() && is_free(name))
            .max()
            .map_or("", |best| best.1)
    }

    pub fn graph<'a>(
        &mut self,
        trip: &Trip<'a, '_>,
        web: &Web,
        graph: &Graph,
    ) -> AlternativeGraph<'a> {
        let (network, mut steps) = (trip.roads.network, std::mem::take(&mut self.steps));
        let mut places = trip.ends.to_vec();
        self.knots.clear();
        self.knots.extend([START, END]);
        for (number, branch) in graph.branches.iter().enumerate() {
            if !self.knots.contains(&branch.from) {
                self.knots.push(branch.from);
                let edge = web.outset(graph.branch_pieces.get(number)[0]).edge;
                places.push(at_junction(trip, network.tail(edge)));
            }
        }
        let edges = graph.branches.iter().enumerate().map(|(number, branch)| {
            let node = |knot| self.knots.iter().position(|&other| other == knot).unwrap_or(END);
            let [from, to] = [branch.from, branch.to].map(node);
            web.unravel(graph.branch_pieces.get(number).iter().copied(), &mut steps);
            let Route { distance, streets, geometry, .. } =
                self.draw(trip, &[places[from], places[to]], &steps, from == START);
            GraphEdge {
                from,
                to,
                duration: f64::from(branch.milliseconds) / 1000.0,
                distance,
                streets,
                geometry,
            }
        });
        let edges = edges.collect();
        self.steps = steps;
        AlternativeGraph {
            total_distance: round(graph.measures.total_distance),
            average_distance: round(graph.measures.average_distance()),
            decision_edges: graph.decision_edges(),
            target_function: round(graph.measures.target_function()),
            nodes: places.iter().map(|place| [place.point.lon(), place.point.lat()]).collect(),
            edges,
        }
    }

    fn draw<'a>(
        &mut self,
        trip: &Trip<'a, '_>,
        [from, to]: &[Snap; 2],
        steps: &[Step],
        begins: bool,
    ) -> Route<'a> {
        let Extent { milliseconds, decimetres } = Extent::of(trip, steps, begins);
        let (duration, distance) = (f64::from(milliseconds) / 1000.0, f64::from(decimetres) / 10.0);
        let mut route = Route { duration, distance, ..Route::default() };
        self.edges.clear();
        self.edges.extend(steps.iter().map(|step| step.edge));
        path::draw(trip.roads.network, [from, to], &self.edges, &mut route);
        path::finish(&mut route);
        route
    }
}

fn at_junction(trip: &Trip, junction: JunctionId) -> Snap {
    let point = trip.roads.network.point(junction);
    Snap { edge: Id::at(0), segment: 0, share: 0.0, point, along: 0.0, junction: Some(junction) }
}

fn ratio(part: u32, whole: u32) -> f64 {
    if whole == 0 { 1.0 } else { round(f64::from(part) / f64::from(whole)) }
}

fn round(ratio: f64) -> f64 {
    (ratio * 1e4).round() / 1e4
}
