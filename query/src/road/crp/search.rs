//! The search on the overlay, and the unpacking of its clique arcs.
//!
//! It runs forward only. A search from both ends would save little on an overlay, and would need
//! the base graph stored a second time.

use wayfold_format::Id;
use wayfold_format::road::{ArchivedOverlay, CellId, Cost, DirectedEdge, StateId, VertexId};

use super::Weighted;
use crate::road::labels::Front;
use crate::road::{Found, Seed};

/// The working memory of a search on an overlay.
#[derive(Default)]
pub struct CrpSearch {
    front: Front,
    /// The cells that hold a source, and those that hold a target. Both lists are short.
    holding: [Vec<CellId>; 2],
    packed: Vec<(VertexId, VertexId)>,
    /// The cell of the last base vertex, which is mostly that of the next.
    cell: CellId,
}

impl CrpSearch {
    /// The best path that costs less than `bound`. Its edges are appended to `path`.
    pub fn search(
        &mut self,
        weighted: Weighted,
        trees: &[u8],
        [sources, targets]: [&[Seed]; 2],
        mut bound: Cost,
        path: &mut Vec<DirectedEdge>,
    ) -> Option<Found> {
        let (overlay, mut best) = (weighted.overlay, None);
        self.start(overlay, [sources, targets]);
        while self.front.queue.floor() < bound {
            let Some((vertex, cost)) = self.step(weighted) else { break };
            if overlay.gate(vertex).is_none() {
                let state = overlay.states.get(vertex);
                if let Some(target) = Seed::cheapest(targets, |other| other == state)
                    .filter(|target| cost + target.cost < bound)
                {
                    (bound, best) = (cost + target.cost, Some((vertex, target)));
                }
            }
        }
        let (last, target) = best?;
        self.packed.clear();
        self.packed.extend(self.front.labels.steps(last));
        let first = overlay.states.get(self.packed.last().map_or(last, |arc| arc.0));
        self.unpack(weighted, trees, path)?;
        Some(Found {
            cost: bound,
            source: Seed::cheapest(sources, |state| state == first)?,
            target,
        })
    }

    /// Visits the states that [`Backward`](super::Backward) may leave a target's costs at.
    pub(in crate::road) fn explore(
        &mut self,
        weighted: Weighted,
        sources: &[Seed],
        mut visit: impl FnMut(StateId, Cost),
    ) {
        self.start(weighted.overlay, [sources, &[]]);
        while let Some((vertex, cost)) = self.step(weighted) {
            visit(weighted.overlay.states.get(vertex), cost);
        }
    }

    fn start(&mut self, overlay: &ArchivedOverlay, seeds: [&[Seed]; 2]) {
        for (cells, seeds) in self.holding.iter_mut().zip(seeds) {
            cells.clear();
            cells.extend(
                seeds.iter().flat_map(|seed| overlay.ancestors(overlay.vertices.get(seed.state))),
            );
            cells.sort_unstable();
            cells.dedup();
        }
        self.front.start(
            overlay.states.len(),
            seeds[0].iter().map(|seed| (overlay.vertices.get(seed.state), seed.cost)),
        );
    }

    /// Settles a vertex: goes down into a cell with a target, up into one with neither end, or on.
    #[inline]
    fn step(&mut self, weighted: Weighted) -> Option<(VertexId, Cost)> {
        let (overlay, front, [with_source, with_target]) =
            (weighted.overlay, &mut self.front, &self.holding);
        let (vertex, cost) = front.settle()?;
        let Some(gate) = overlay.gate(vertex) else {
            if !overlay.cells.get(self.cell).member_range().contains(&vertex.index()) {
                self.cell = overlay.cell_of(vertex);
            }
            let (cell, members) = (self.cell, overlay.cells.get(self.cell).member_range());
            weighted.arcs(vertex, |head, more| {
                let outside = !members.contains(&head.index());
                let exit = outside.then(|| overlay.exit_above(cell, head)).flatten();
                front.reach(
                    exit.map_or(head, |exit| overlay.exits.get(cell)[exit]),
                    cost + more,
                    vertex,
                );
            });
            return Some((vertex, cost));
        };
        let parent = overlay.cells.get(gate.cell).parent;
        if with_target.contains(&gate.cell) {
            front.reach(gate.down, cost, vertex);
        } else if gate.up != VertexId::NONE
            && !with_source.contains(&parent)
            && !with_target.contains(&parent)
        {
            front.reach(gate.up, cost, vertex);
        } else {
            weighted.arcs(vertex, |exit, more| front.reach(exit, cost + more, vertex));
        }
        Some((vertex, cost))
    }

    /// Empties the stack of arcs into edges. A sound path passes no vertex twice.
    fn unpack(
        &mut self,
        Weighted { roads, overlay, .. }: Weighted,
        trees: &[u8],
        path: &mut Vec<DirectedEdge>,
    ) -> Option<()> {
        let mut steps_left = 2 * overlay.states.len();
        while let Some((tail, head)) = self.packed.pop() {
            let states = [tail, head].map(|vertex| overlay.states.get(vertex));
            if states[0] == states[1] {
                continue;
            }
            let Some(gate) = overlay.gate(tail) else {
                path.push(roads.edge_between(states[0], states[1]));
                continue;
            };
            let cell = overlay.cells.get(gate.cell);
            let (members, width) = (cell.member_range(), cell.tree_width());
            let row = tail.index().checked_sub(cell.entries[0].index())?;
            let tree = trees
                .get(cell.tree_start.to_native() as usize..)?
                .get(row.checked_mul(cell.tree_places() * width)?..)?;
            let mut place =
                members.len() + overlay.exits.get(gate.cell).binary_search(&head).ok()?;
            let mut head = overlay.gate(head)?.down;
            while head != gate.down {
                steps_left = steps_left.checked_sub(1)?;
                place = tree
                    .get(place * width..(place + 1) * width)?
                    .iter()
                    .rev()
                    .fold(0, |sum, &byte| sum << 8 | usize::from(byte));
                let tail = VertexId::at(members.start + place);
                self.packed.push((tail, std::mem::replace(&mut head, tail)));
            }
        }
        Some(())
    }
}
