//! The query of Contraction Hierarchies (Geisberger, Sanders, Schultes and Delling, 2008): two
//! searches that only climb, with stall-on-demand, and the unpacking of their shortcuts.
//!
//! They stop at the highest nodes, between which the hierarchy has a table of costs.

use std::hint::select_unpredictable;

use wayfold_format::road::{ArchivedHierarchy, Cost, DirectedEdge, NodeId, Via};

use super::labels::Front;
use super::{Found, Seed};

/// An arc of a path that is being unpacked, in a linked list.
#[derive(Clone, Copy)]
struct Piece {
    ends: [NodeId; 2],
    /// None while it is a shortcut.
    edge: DirectedEdge,
    next: u32,
}

/// The working memory of a search on a hierarchy.
#[derive(Default)]
pub struct ChSearch {
    fronts: [Front; 2],
    /// The nodes of the summit that each front has reached, with their costs.
    reached: [Vec<(Cost, NodeId)>; 2],
    nodes: Vec<NodeId>,
    pieces: Vec<Piece>,
    packed: Vec<u32>,
}

impl ChSearch {
    /// The best path that costs less than `bound`. Its edges are appended to `path`.
    pub fn search(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        seeds @ [sources, targets]: [&[Seed]; 2],
        mut bound: Cost,
        path: &mut Vec<DirectedEdge>,
    ) -> Option<Found> {
        let (summit, mut meeting) = (hierarchy.summit_start(), None);
        for (side, outgoing) in [true, false].into_iter().enumerate() {
            let ([forward, backward], reached) = (&mut self.fronts, &mut self.reached[side]);
            let (front, done) =
                if outgoing { (forward, None) } else { (backward, Some(&forward.labels)) };
            reached.clear();
            start(front, hierarchy, seeds[side], summit, reached);
            while let Some((node, cost)) =
                front.settle().filter(|label| label.1.milliseconds() <= bound.milliseconds())
            {
                if let Some(total) =
                    done.map(|labels| cost + labels.cost(node)).filter(|&total| total < bound)
                {
                    (bound, meeting) = (total, Some([node; 2]));
                }
                climb(front, hierarchy, (node, cost), outgoing, summit, reached);
            }
            reached.iter_mut().for_each(|(cost, node)| *cost = front.labels.cost(*node));
        }
        // Only these: the table is by rows, and reading down its columns costs more than it saves.
        keep_undominated(hierarchy, &mut self.reached[0]);
        for &(before, entry) in &self.reached[0] {
            let time_to = hierarchy.times_from(entry);
            let at_least =
                |&(after, exit): &(Cost, NodeId)| before + Cost::new(time_to(exit), 0) + after;
            let least = self.reached[1].iter().map(at_least).min().filter(|&least| least < bound);
            // Lengths only decide among the exits that tie on time.
            for &(after, exit) in least.iter().flat_map(|least| {
                self.reached[1]
                    .iter()
                    .filter(|exit| at_least(exit).milliseconds() == least.milliseconds())
            }) {
                let total = before + hierarchy.across(entry, exit) + after;
                if total < bound {
                    (bound, meeting) = (total, Some([entry, exit]));
                }
            }
        }

        let ([entry, exit], [forward, backward]) = (meeting?, &self.fronts);
        self.nodes.clear();
        self.nodes.extend(
            hierarchy.way_back(entry, exit).chain(forward.labels.steps(entry).map(|step| step.0)),
        );
        self.nodes.reverse();
        self.nodes.extend(backward.labels.steps(exit).map(|step| step.0));
        self.unpack(hierarchy, path)?;
        let seed = |seeds, node: &NodeId| {
            Seed::cheapest(seeds, |state| hierarchy.nodes.get(state) == *node)
        };
        Some(Found {
            cost: bound,
            source: seed(sources, self.nodes.first()?)?,
            target: seed(targets, self.nodes.last()?)?,
        })
    }

    /// Visits every node that may be the highest of a shortest path from (or to) the seeds.
    pub(super) fn explore(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        seeds: &[Seed],
        outgoing: bool,
        mut visit: impl FnMut(NodeId, Cost),
    ) {
        let (front, none) = (&mut self.fronts[0], &mut self.reached[0]);
        start(front, hierarchy, seeds, NodeId::NONE, none);
        while let Some((node, cost)) = front.settle() {
            if climb(front, hierarchy, (node, cost), outgoing, NodeId::NONE, none) {
                visit(node, cost);
            }
        }
    }

    /// Splits the arcs between `self.nodes` until all are edges. It goes breadth first, so that the
    /// processor can fetch for many at once.
    fn unpack(
        &mut self,
        hierarchy: &ArchivedHierarchy,
        path: &mut Vec<DirectedEdge>,
    ) -> Option<()> {
        let (pieces, packed, edge) = (&mut self.pieces, &mut self.packed, DirectedEdge::NONE);
        pieces.clear();
        pieces.extend(self.nodes.windows(2).zip(1..).map(|(ends, next)| Piece {
            ends: [ends[0], ends[1]],
            edge,
            next,
        }));
        pieces.last_mut().into_iter().for_each(|last| last.next = u32::MAX);
        packed.clear();
        packed.extend(0..pieces.len() as u32);
        let mut done = 0;
        while let Some(&position) = packed.get(done) {
            // A sound path has fewer edges than there are nodes.
            done = Some(done + 1).filter(|&done| done <= 2 * hierarchy.nodes.len())?;
            let Piece { ends: [tail, head], next, .. } = pieces[position as usize];
            let arcs = hierarchy.arcs(tail.min(head), tail < head).iter();
            let via = arcs.fold(Via::edge(edge), |via, arc| {
                select_unpredictable(arc.other == tail.max(head), arc.via, via)
            });
            match via.unpack() {
                Ok(edge) => pieces[position as usize].edge = edge,
                Err(middle) => {
                    let second = pieces.len() as u32;
                    pieces[position as usize] = Piece { ends: [tail, middle], edge, next: second };
                    pieces.push(Piece { ends: [middle, head], edge, next });
                    packed.extend([position, second]);
                    hierarchy.prefetch(middle);
                }
            }
        }
        let in_order =
            std::iter::successors(pieces.first(), |piece| pieces.get(piece.next as usize));
        path.extend(in_order.take(pieces.len()).map(|piece| piece.edge));
        Some(())
    }
}

fn start(
    front: &mut Front,
    hierarchy: &ArchivedHierarchy,
    seeds: &[Seed],
    summit: NodeId,
    reached: &mut Vec<(Cost, NodeId)>,
) {
    front.start(hierarchy.nodes.len(), std::iter::empty::<(NodeId, Cost)>());
    for seed in seeds {
        let node = hierarchy.nodes.get(seed.state);
        reach(front, hierarchy, (node, seed.cost), node, summit, reached);
    }
}

/// Labels a node, and queues it or, from `summit` on, lists it once.
#[inline]
fn reach(
    front: &mut Front,
    hierarchy: &ArchivedHierarchy,
    (node, cost): (NodeId, Cost),
    parent: NodeId,
    summit: NodeId,
    reached: &mut Vec<(Cost, NodeId)>,
) {
    let is_new = !front.labels.cost(node).is_finite();
    if front.labels.improve(node, cost, parent) {
        if node < summit {
            front.queue.push(node, cost);
            hierarchy.prefetch(node);
        } else if is_new {
            reached.push((cost, node));
        }
    }
}

/// Relaxes the arcs of a node, unless a higher node shows that its cost is not the best.
#[inline]
fn climb(
    front: &mut Front,
    hierarchy: &ArchivedHierarchy,
    (node, cost): (NodeId, Cost),
    outgoing: bool,
    summit: NodeId,
    reached: &mut Vec<(Cost, NodeId)>,
) -> bool {
    let from_above = hierarchy.arcs(node, !outgoing).iter();
    if from_above
        .fold(false, |is_beaten, arc| is_beaten | (front.labels.cost(arc.other) + arc.cost < cost))
    {
        return false;
    }
    for arc in hierarchy.arcs(node, outgoing) {
        reach(front, hierarchy, (arc.other, cost + arc.cost), node, summit, reached);
    }
    true
}

/// Drops each node that is reached sooner through another. Few are left.
fn keep_undominated(hierarchy: &ArchivedHierarchy, reached: &mut Vec<(Cost, NodeId)>) {
    let mut kept = 0;
    while let Some(nearest) = (kept..reached.len()).min_by_key(|&position| reached[position].0) {
        reached.swap(kept, nearest);
        let (cost, node) = reached[kept];
        kept += 1;
        let (mut end, time_to) = (kept, hierarchy.times_from(node));
        for position in kept..reached.len() {
            let other = reached[position];
            reached[end] = other;
            end += usize::from(
                other.0.milliseconds() <= cost.milliseconds().saturating_add(time_to(other.1)),
            );
        }
        reached.truncate(end);
    }
}
