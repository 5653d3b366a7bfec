//! Road routes and tables: snap the places, search from state to state, and draw the path.

mod buckets;
mod ch;
mod dijkstra;
mod ends;
mod labels;
mod path;
mod result;
mod router;
mod snap;

use wayfold_format::road::{ArchivedGraph, ArchivedNetwork, Cost, DirectedEdge};

pub use ch::ChSearch;
pub use ends::Seed;
pub use labels::{Labels, Queue};
pub use result::{Nearest, Route, Routes, Street, Table};
pub(crate) use router::Router;

/// The network as one profile sees it.
#[derive(Clone, Copy)]
pub struct Roads<'a> {
    /// The streets.
    pub network: &'a ArchivedNetwork,
    /// The profile's states and turns.
    pub graph: &'a ArchivedGraph,
}

impl Roads<'_> {
    /// The cost of following an edge from end to end.
    #[inline]
    pub fn edge_cost(self, edge: DirectedEdge) -> Cost {
        self.graph.edge_cost(self.network, edge)
    }
}

/// The outcome of a search between seeds.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// The cost, the seeds' own included.
    pub cost: Cost,
    /// The source that the path starts from.
    pub source: Seed,
    /// The target that it ends at.
    pub target: Seed,
}
