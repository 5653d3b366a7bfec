//! Core-CH: searches on a graph that is contracted only down to a *core* (Bauer, Delling, Sanders,
//! Schieferdecker, Schultes and Wagner, 2010). Below the core a search follows upward arcs as in
//! CH, and within the core it is Dijkstra's algorithm.
//!
//! Our core keeps the states next to every stop. One search from a point therefore finds the same
//! cost to every stop as Dijkstra's algorithm does on the whole graph, with no downward search.

use wayfold_format::Point;
use wayfold_format::road::{ArchivedCore, Cost, DirectedEdge, NodeId};
use wayfold_format::transit::{Direction, StopId};

use super::ch::Unpacker;
use super::labels::Frontier;
use crate::dataset::{FOOT, Profile, Wayfold};
use crate::road::Roads;
use crate::road::graph::{Seed, Snap, path};

/// How far both directions of a point-to-point search go before they first look for a meeting node.
const FIRST_RADIUS_MILLISECONDS: u32 = 120_000;

/// A core with the roads that it was made from.
#[derive(Clone, Copy)]
pub struct CoreCh<'a> {
    /// The whole graph, at the profile's speeds.
    pub roads: Roads<'a>,
    /// The contracted graph and its core.
    pub core: &'a ArchivedCore,
}

impl<'a> CoreCh<'a> {
    /// The core of a profile, if the set has it.
    pub(crate) fn of(set: &'a Wayfold, profile: &'a Profile) -> Option<Self> {
        let roads = Roads::new(set.network.as_ref()?, &profile.graph, None);
        Some(Self { roads, core: profile.core.as_ref()? })
    }

    /// The core of the network that walks follow, with or without its steps, if the set has it.
    pub(crate) fn foot(set: &'a Wayfold, is_step_free: bool) -> Option<Self> {
        if !is_step_free {
            return Self::of(set, set.profile(FOOT)?);
        }
        let (graph, core) = set.step_free.as_ref()?;
        Some(Self { roads: Roads::new(set.network.as_ref()?, graph, None), core })
    }

    /// The point at which a stop is linked to the roads, if it is linked.
    pub fn anchor(self, stop: StopId) -> Option<Snap> {
        self.roads.anchored(self.core.anchors.get(stop))
    }

    /// Visits the arcs that a search follows from a node: upward, or within the core.
    #[inline(always)]
    pub(crate) fn arcs(
        self,
        node: NodeId,
        direction: Direction,
        mut visit: impl FnMut(NodeId, Cost),
    ) {
        if let Some(index) = self.core.core_index(node) {
            for arc in self.core.arcs[direction as usize].get(index) {
                visit(arc.other, arc.cost.into());
            }
        } else {
            for arc in self.core.shortcuts.reader().arcs(node)[direction as usize].clone() {
                visit(arc.other, arc.cost);
            }
        }
    }

    /// Visits the stops that a path from a point, or backward to it, reaches without passing a
    /// junction.
    pub(crate) fn direct_stops(
        self,
        snap: &Snap,
        direction: Direction,
        mut visit: impl FnMut(StopId, Cost),
    ) {
        for &stop in self.roads.edges_at(*snap).flat_map(|edge| self.core.stops_on(edge)) {
            let Some(anchor) = &self.anchor(stop) else { continue };
            let [from, to] =
                if direction == Direction::Forward { [snap, anchor] } else { [anchor, snap] };
            if let Some(direct) = self.roads.direct(from, to) {
                visit(stop, direct.cost);
            }
        }
    }
}

/// A Core-CH search from a point on a road or, going backward, to it. It can be resumed with a
/// larger radius.
#[derive(Default)]
pub struct CoreSearch {
    origin: Option<(Snap, Direction)>,
    frontier: Frontier,
    seeds: Vec<Seed>,
    /// The nodes of the seeds, and the nodes that have been settled.
    seen: Vec<NodeId>,
}

impl CoreSearch {
    /// Begins a new search, by queueing the seeds of a point.
    pub fn start(&mut self, CoreCh { roads, core }: CoreCh, snap: Snap, direction: Direction) {
        self.origin = Some((snap, direction));
        roads.seeds(&snap, direction, &mut self.seeds);
        let seeds = self.seeds.iter().map(|seed| (core.nodes.get(seed.state), seed.cost));
        self.seen.clear();
        self.seen.extend(seeds.clone().map(|(node, _)| node));
        self.frontier.start(core.shortcuts.node_count(), seeds);
    }

    /// Settles every node that lies within `milliseconds` of the origin.
    pub fn settle_within(&mut self, core_ch: CoreCh, milliseconds: u32) {
        let Some((_, direction)) = self.origin else { return };
        let frontier = &mut self.frontier;
        while frontier.queue.min_key().milliseconds() <= milliseconds
            && let Some((node, cost)) = frontier.settle()
        {
            self.seen.push(node);
            core_ch.arcs(node, direction, |other, arc| frontier.reach(other, cost + arc, node));
        }
    }

    /// Runs the upward search to its end, however far that is, and leaves the core nodes that it
    /// reaches in the queue.
    fn settle_below_core(&mut self, core_ch: CoreCh) {
        let Some((_, direction)) = self.origin else { return };
        let frontier = &mut self.frontier;
        let known = self.seen.len();
        let is_below = |node| core_ch.core.core_index(node).is_none();
        while let Some((node, cost)) = frontier.settle() {
            self.seen.push(node);
            if is_below(node) {
                core_ch.arcs(node, direction, |other, arc| frontier.reach(other, cost + arc, node));
            }
        }
        for &node in self.seen[known..].iter().filter(|&&node| !is_below(node)) {
            frontier.queue.push(node, frontier.labels.cost(node));
        }
    }

    /// The cost of the best path to a node that has been found so far.
    #[inline]
    pub(crate) fn cost(&self, node: NodeId) -> Cost {
        self.frontier.labels.cost(node)
    }

    /// Lists the stops that have been reached, in order of id, each with the cost to or from its
    /// anchor. A stop beyond the radius that has been settled may have too high a cost.
    pub fn stops(&self, core_ch @ CoreCh { core, .. }: CoreCh, stops: &mut Vec<(StopId, Cost)>) {
        stops.clear();
        let Some((snap, direction)) = &self.origin else { return };
        for &node in &self.seen {
            let links =
                core.core_index(node).map(|index| core.links[*direction as usize].get(index));
            let cost = self.frontier.labels.cost(node);
            stops.extend(
                links.unwrap_or_default().iter().map(|link| (link.stop, cost + link.cost.into())),
            );
        }
        core_ch.direct_stops(snap, *direction, |stop, cost| stops.push((stop, cost)));
        stops.sort_unstable();
        stops.dedup_by_key(|&mut (stop, _)| stop);
    }
}

/// The best path through a forward and a backward Core-CH search.
#[derive(Clone, Copy)]
pub struct CorePath<'a> {
    /// The cost from the forward search's origin to the backward search's.
    pub cost: Cost,
    searches: [&'a CoreSearch; 2],
    meeting: Meeting,
}

/// How the two halves of a [`CorePath`] join.
#[derive(Clone, Copy)]
enum Meeting {
    /// Both searches have reached this node.
    Node(NodeId),
    /// The path follows this edge from one point to the other, and passes no node.
    Direct(DirectedEdge),
}

impl<'a> CorePath<'a> {
    /// Joins a forward and a backward search as they stand. The path is the shortest if both have
    /// settled a radius of its duration, or if one has and the other began at a stop.
    pub fn of(
        core_ch: CoreCh,
        searches @ [forward, backward]: [&'a CoreSearch; 2],
    ) -> Option<Self> {
        let direct = core_ch.roads.direct(&forward.origin?.0, &backward.origin?.0);
        let direct = direct.map(|direct| (direct.cost, Meeting::Direct(direct.edge)));
        let fewer = if forward.seen.len() < backward.seen.len() { forward } else { backward };
        let total = |node| forward.frontier.labels.cost(node) + backward.frontier.labels.cost(node);
        let paths = direct
            .into_iter()
            .chain(fewer.seen.iter().map(|&node| (total(node), Meeting::Node(node))));
        let (cost, meeting) = paths.min_by_key(|&(cost, _)| cost)?;
        cost.is_finite().then_some(Self { cost, searches, meeting })
    }

    /// Finds the shortest path with two searches that have just been started. Their radius grows
    /// until the stopping rule of bidirectional Dijkstra holds in the core.
    pub(crate) fn find(
        core_ch: CoreCh,
        [forward, backward]: [&'a mut CoreSearch; 2],
    ) -> Option<Self> {
        forward.settle_below_core(core_ch);
        backward.settle_below_core(core_ch);
        let mut radius = FIRST_RADIUS_MILLISECONDS;
        loop {
            forward.settle_within(core_ch, radius);
            backward.settle_within(core_ch, radius);
            let best =
                CorePath::of(core_ch, [forward, backward]).map_or(Cost::INFINITE, |it| it.cost);
            if best <= forward.frontier.queue.min_key() + backward.frontier.queue.min_key() {
                return Self::of(core_ch, [forward, backward]);
            }
            // Grow by half, but no further than the best path so far needs to be proved.
            radius = radius
                .saturating_add(radius / 2)
                .min(best.milliseconds().div_ceil(2).max(radius.saturating_add(1)));
        }
    }

    /// Appends the points of the path. Only a damaged file makes it fail.
    pub fn draw(
        self,
        core_ch: CoreCh,
        drawer: &mut PathDrawer,
        points: &mut Vec<Point>,
    ) -> Option<()> {
        let [forward, backward] = self.searches;
        let PathDrawer { nodes, edges, unpacker } = drawer;
        edges.clear();
        match self.meeting {
            Meeting::Direct(edge) => edges.push(edge),
            Meeting::Node(top) => {
                nodes.clear();
                nodes.extend(forward.frontier.labels.arcs_back(top).map(|(parent, _)| parent));
                nodes.reverse();
                nodes.push(top);
                nodes.extend(backward.frontier.labels.arcs_back(top).map(|(parent, _)| parent));
                let edge = |search: &CoreSearch, node: &NodeId| {
                    let is_at = |state| core_ch.core.nodes.get(state) == *node;
                    Some(Seed::cheapest(&search.seeds, is_at)?.edge)
                };
                edges.push(edge(forward, nodes.first()?)?);
                unpacker.unpack(&core_ch.core.shortcuts, nodes, edges)?;
                edges.push(edge(backward, nodes.last()?)?);
            }
        }
        edges.retain(|&edge| edge != DirectedEdge::NONE);
        path::points(
            core_ch.roads.network,
            [&forward.origin?.0, &backward.origin?.0],
            edges,
            points,
        );
        Some(())
    }
}

/// The working memory for unpacking and drawing a Core-CH path.
#[derive(Default)]
pub struct PathDrawer {
    nodes: Vec<NodeId>,
    edges: Vec<DirectedEdge>,
    unpacker: Unpacker,
}
