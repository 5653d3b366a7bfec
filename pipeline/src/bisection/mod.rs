//! Cuts a graph in two across few edges. The partitions of the roads and of the stops both recurse on it.

mod inertial;
mod subgraph;

pub(crate) use self::inertial::bisect;
pub(crate) use self::subgraph::{HalfEdge, Subgraph};
