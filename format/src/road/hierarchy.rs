//! A contraction hierarchy over a profile's graph.

use rkyv::{Archive, Serialize};

use super::{Cost, DirectedEdge, StateId};
use crate::{Array, Artifact, Id, Kind, Lists, u16_le, u32_le};

ids! {
    /// A state's place in the hierarchy. Arcs lead to higher ids only.
    NodeId;
}

record! {
    /// What an arc of the hierarchy stands for: one turn, or two arcs that meet at a lower node.
    pub struct Via(u32_le);
}

impl Via {
    const EDGE: u32 = 1 << 31;

    /// The turn onto `edge`.
    pub fn edge(edge: DirectedEdge) -> Self {
        Self((edge.index() as u32 | Self::EDGE).into())
    }

    /// The two arcs that meet at `node`.
    pub fn node(node: NodeId) -> Self {
        Self((node.index() as u32).into())
    }

    /// The edge, or else the node in the middle.
    #[inline]
    pub fn unpack(self) -> Result<DirectedEdge, NodeId> {
        let bits = self.0.to_native();
        let index = (bits & !Self::EDGE) as usize;
        if bits & Self::EDGE == 0 { Err(NodeId::at(index)) } else { Ok(DirectedEdge::at(index)) }
    }
}

record! {
    /// An arc between a node and a higher one.
    pub struct Shortcut {
        /// The cost of all that it stands for.
        pub cost: Cost,
        /// The higher node.
        pub other: NodeId,
        /// How to unpack it.
        pub via: Via,
    }
}

/// Shortest paths between all of the highest nodes. Each table has a row for each source.
#[derive(Archive, Serialize)]
pub struct Summit {
    /// How many nodes it has.
    pub size: u32_le,
    /// The time to each.
    pub milliseconds: Array<usize, u32_le>,
    /// The length of that way. It is apart, since a search seldom needs it.
    pub decimetres: Array<usize, u32_le>,
    /// The node before each, counted from the summit's first.
    pub parents: Array<usize, u16_le>,
}

/// The `hierarchy-PROFILE` artifact.
#[derive(Archive, Serialize)]
pub struct Hierarchy {
    /// The node of each state.
    pub nodes: Array<StateId, NodeId>,
    /// Two lists a node, side by side since a search reads both: arcs out of it, then into it.
    pub arcs: Lists<usize, Shortcut>,
    /// The highest nodes.
    pub summit: Summit,
}

impl Artifact for Hierarchy {
    const KIND: Kind = Kind { name: "hierarchy", version: 1 };
}

impl ArchivedHierarchy {
    /// Starts to fetch a node's arcs into the cache.
    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        self.arcs.prefetch(2 * node.index());
    }

    /// The lowest node of the summit.
    #[inline]
    pub fn summit_start(&self) -> NodeId {
        NodeId::at(self.nodes.len().saturating_sub(self.summit.size.to_native() as usize))
    }

    #[inline]
    fn summit_cell(&self, from: NodeId, to: NodeId) -> usize {
        let [row, column] =
            [from, to].map(|node| node.index().wrapping_sub(self.summit_start().index()));
        row.wrapping_mul(self.summit.size.to_native() as usize).wrapping_add(column)
    }

    /// The cost from one node of the summit to another.
    #[inline]
    pub fn across(&self, from: NodeId, to: NodeId) -> Cost {
        let cell = self.summit_cell(from, to);
        Cost::new(
            self.summit.milliseconds.get(cell).into(),
            self.summit.decimetres.get(cell).into(),
        )
    }

    /// The times from one node of the summit to the others.
    #[inline]
    pub fn times_from(&self, from: NodeId) -> impl Fn(NodeId) -> u32 {
        let (first, start) = (self.summit_start(), self.summit_cell(from, self.summit_start()));
        let row = self.summit.milliseconds.items().get(start..).unwrap_or_default();
        move |to| {
            row.get(to.index().wrapping_sub(first.index()))
                .map_or(u32::MAX, |time| time.to_native())
        }
    }

    /// The nodes of that path, from its last back to its first. Any node has one to itself.
    pub fn way_back(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = NodeId> {
        let before = move |&node: &NodeId| {
            let parent =
                || usize::from(self.summit.parents.get(self.summit_cell(from, node)).to_native());
            (node != from).then(|| NodeId::at(self.summit_start().index() + parent()))
        };
        std::iter::successors(Some(to), before).take(self.nodes.len())
    }

    /// The arcs from a node to higher ones or, if not `outgoing`, from higher ones to it.
    #[inline]
    pub fn arcs(&self, node: NodeId, outgoing: bool) -> &[Shortcut] {
        self.arcs.get(2 * node.index() + usize::from(!outgoing))
    }
}
