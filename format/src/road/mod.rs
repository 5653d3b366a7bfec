//! The road artifacts: one network, and for each profile a graph of turns and its hierarchy.

mod cost;
mod graph;
mod hierarchy;
mod network;

pub use cost::Cost;
pub use graph::{ArchivedGraph, Graph, StateId, Turn};
pub use hierarchy::{ArchivedHierarchy, Hierarchy, NodeId, Shortcut, Via};
pub use network::{
    ArchivedNetwork, DirectedEdge, Edge, EdgeId, JunctionId, NameId, Network, POINTS_PER_LEAF,
};
