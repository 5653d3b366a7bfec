//! Customizable Route Planning (Delling, Goldberg, Pajor and Werneck, 2011): a search crosses each
//! cell that holds neither end by one arc of its clique.

mod backward;
mod customize;
mod kernel;
mod search;

use wayfold_format::Id;
use wayfold_format::road::{ArchivedOverlay, CellId, Cost, VertexId};

pub(super) use self::backward::Backward;
pub use self::customize::Customizer;

pub use self::search::CrpSearch;
use super::Roads;

/// An overlay with weights. The cliques may end after the level below the one being customized.
#[derive(Clone, Copy)]
pub struct Weighted<'a> {
    /// The base graph.
    pub roads: Roads<'a>,
    /// The cells.
    pub overlay: &'a ArchivedOverlay,
    /// The costs across them.
    pub cliques: &'a [Cost],
}

impl<'a> Weighted<'a> {
    /// The exits of an entry's cell, and the cost to each.
    #[inline]
    fn row(self, cell: CellId, entry: VertexId) -> (&'a [VertexId], &'a [Cost]) {
        let (record, exits) = (self.overlay.cells.get(cell), self.overlay.exits.get(cell));
        let row = entry.index().wrapping_sub(record.entries[0].index());
        let start =
            (record.clique_start.to_native() as usize).wrapping_add(row.wrapping_mul(exits.len()));
        (exits, self.cliques.get(start..start.wrapping_add(exits.len())).unwrap_or_default())
    }

    /// Visits the arcs that leave a vertex. They lead to vertices of its own level.
    #[inline]
    fn arcs(self, vertex: VertexId, mut visit: impl FnMut(VertexId, Cost)) {
        let Self { roads, overlay, .. } = self;
        if let Some(gate) = overlay.gate(vertex) {
            let (exits, costs) = self.row(gate.cell, vertex);
            return exits.iter().zip(costs).for_each(|(&exit, &cost)| visit(exit, cost));
        }
        for turn in roads.graph.turns.get(overlay.states.get(vertex)) {
            visit(overlay.vertices.get(turn.to), roads.arc_cost(turn));
        }
    }
}
