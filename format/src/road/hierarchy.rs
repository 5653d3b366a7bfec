//! A contraction hierarchy over a profile's graph.

use rkyv::{Archive, Serialize};

use super::{Cost, DirectedEdge, StateId};
use crate::{Array, Artifact, Id, Kind, Lists, u32_le};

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

/// The `hierarchy-PROFILE` artifact.
#[derive(Archive, Serialize)]
pub struct Hierarchy {
    /// The node of each state.
    pub nodes: Array<StateId, NodeId>,
    /// Two lists a node, side by side since a search reads both: arcs out of it, then into it.
    pub arcs: Lists<usize, Shortcut>,
}

impl Artifact for Hierarchy {
    const KIND: Kind = Kind { name: "hierarchy", version: 1 };
}

impl ArchivedHierarchy {
    /// The arcs from a node to higher ones or, if not `outgoing`, from higher ones to it.
    #[inline]
    pub fn arcs(&self, node: NodeId, outgoing: bool) -> &[Shortcut] {
        self.arcs.get(2 * node.index() + usize::from(!outgoing))
    }
}
