//! The query of Contraction Hierarchies (Geisberger, Sanders, Schultes and Delling, 2008): two
//! searches that only climb, with stall-on-demand, and the unpacking of their shortcuts.

use wayfold_format::road::{ArchivedHierarchy, Cost, DirectedEdge, NodeId};

use super::labels::Front;
use super::{Found, Seed};

/// The working memory of a search on a hierarchy.
#[derive(Default)]
pub struct ChSearch {
    fronts: [Front; 2],
    packed: Vec<(NodeId, NodeId)>,
}

impl ChSearch {
    /// The best path that costs less than `bound`. Its edges are appended to `path`.
    pub fn search(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        [sources, targets]: [&[Seed]; 2],
        mut bound: Cost,
        path: &mut Vec<DirectedEdge>,
    ) -> Option<Found> {
        let [forward, backward] = &mut self.fronts;
        start(forward, hierarchy, sources);
        start(backward, hierarchy, targets);
        let mut summit = None;
        loop {
            let outgoing = forward.queue.floor() <= backward.queue.floor();
            let (this, other) =
                if outgoing { (&mut *forward, &*backward) } else { (&mut *backward, &*forward) };
            if this.queue.floor() >= bound {
                break;
            }
            let Some((node, cost)) = this.settle() else { continue };
            if cost + other.labels.cost(node) < bound {
                (bound, summit) = (cost + other.labels.cost(node), Some(node));
            }
            climb(this, hierarchy, node, cost, outgoing);
        }

        let summit = summit?;
        let (mut first, mut last) = (summit, summit);
        self.packed.clear();
        for (lower, higher) in backward.labels.steps(summit) {
            self.packed.push((higher, lower));
            last = lower;
        }
        self.packed.reverse();
        for (lower, higher) in forward.labels.steps(summit) {
            self.packed.push((lower, higher));
            first = lower;
        }
        self.unpack(hierarchy, path)?;
        let seed = |seeds, node| Seed::cheapest(seeds, |state| hierarchy.nodes.get(state) == node);
        Some(Found { cost: bound, source: seed(sources, first)?, target: seed(targets, last)? })
    }

    /// Visits every node that a shortest path from (or to) the seeds may have as its summit.
    pub(super) fn explore(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        seeds: &[Seed],
        outgoing: bool,
        mut visit: impl FnMut(NodeId, Cost),
    ) {
        let front = &mut self.fronts[0];
        start(front, hierarchy, seeds);
        while let Some((node, cost)) = front.settle() {
            if climb(front, hierarchy, node, cost, outgoing) {
                visit(node, cost);
            }
        }
    }

    /// Empties the stack of arcs into edges. A sound path has fewer edges than there are nodes.
    fn unpack(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        path: &mut Vec<DirectedEdge>,
    ) -> Option<()> {
        for _ in 0..=2 * hierarchy.nodes.len() {
            let Some((tail, head)) = self.packed.pop() else { return Some(()) };
            let arcs = hierarchy.arcs(tail.min(head), tail < head);
            match arcs.iter().find(|arc| arc.other == tail.max(head))?.via.unpack() {
                Ok(edge) => path.push(edge),
                Err(middle) => self.packed.extend([(middle, head), (tail, middle)]),
            }
        }
        None
    }
}

fn start(front: &mut Front, hierarchy: &ArchivedHierarchy, seeds: &[Seed]) {
    let nodes = seeds.iter().map(|seed| (hierarchy.nodes.get(seed.state), seed.cost));
    front.start(hierarchy.nodes.len(), nodes);
}

/// Relaxes the arcs of a node, unless a higher node shows that its cost is not the best.
#[inline]
fn climb(
    front: &mut Front,
    hierarchy: &ArchivedHierarchy,
    node: NodeId,
    cost: Cost,
    outgoing: bool,
) -> bool {
    let from_above = hierarchy.arcs(node, !outgoing);
    if from_above.iter().any(|arc| front.labels.cost(arc.other) + arc.cost < cost) {
        return false;
    }
    for arc in hierarchy.arcs(node, outgoing) {
        front.reach(arc.other, cost + arc.cost, node);
    }
    true
}
