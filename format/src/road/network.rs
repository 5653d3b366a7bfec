//! The streets as they lie on the ground, shared by all profiles.

use rkyv::{Archive, Serialize};

use crate::{Array, Artifact, BoxTree, Id, Kind, Lists, Point, Texts, i64_le, u32_le};

/// Leaf `n` of the index covers the segments that start at the `n`th run of this many points.
pub const POINTS_PER_LEAF: usize = 16;

ids! {
    /// A place where ways meet or end, or where a barrier stands.
    JunctionId;
    /// The piece of a way between two junctions.
    EdgeId;
    /// An edge with a direction: twice its id, plus one against the order of its points.
    DirectedEdge;
    /// A street name. The first is empty.
    NameId;
}

impl EdgeId {
    /// This edge along its points, then against them.
    #[inline]
    pub fn directions(self) -> [DirectedEdge; 2] {
        [DirectedEdge::at(2 * self.index()), DirectedEdge::at(2 * self.index() + 1)]
    }
}

impl DirectedEdge {
    /// The edge without its direction.
    #[inline]
    pub fn edge(self) -> EdgeId {
        EdgeId::at(self.index() / 2)
    }

    /// Whether it runs against the order of its points.
    #[inline]
    pub fn is_backward(self) -> bool {
        self.index() % 2 == 1
    }

    /// The other direction.
    #[inline]
    pub fn reversed(self) -> Self {
        Self::at(self.index() ^ 1)
    }
}

record! {
    /// What all profiles know of an edge.
    pub struct Edge {
        /// The junctions at its first and its last point.
        pub ends: [JunctionId; 2],
        /// Its length.
        pub decimetres: u32_le,
        /// The street that it is part of.
        pub name: NameId,
    }
}

/// The `roads` artifact. Junctions and edges are numbered along a Hilbert curve.
#[derive(Archive, Serialize)]
pub struct Network {
    /// Each edge.
    pub edges: Array<EdgeId, Edge>,
    /// The edges that leave each junction.
    pub exits: Lists<JunctionId, DirectedEdge>,
    /// The shape of each edge, both ends included.
    pub points: Lists<EdgeId, Point>,
    /// The OSM ids of those points, as LEB128 of the zigzag difference from the one before.
    pub osm_nodes: Lists<EdgeId, u8>,
    /// The OSM way of each edge.
    pub osm_ways: Array<EdgeId, i64_le>,
    /// Street names.
    pub names: Texts<NameId>,
    /// The index of `points`.
    pub index: BoxTree,
    /// The edge that each leaf's first point belongs to.
    pub leaf_edges: Array<usize, EdgeId>,
}

impl Artifact for Network {
    const KIND: Kind = Kind { name: "network", version: 1 };
}

impl Network {
    /// One edge's entry in `osm_nodes`.
    pub fn encode_osm_nodes(ids: impl IntoIterator<Item = i64>) -> Vec<u8> {
        let (mut bytes, mut previous) = (Vec::new(), 0i64);
        for id in ids {
            let step = id.wrapping_sub(std::mem::replace(&mut previous, id));
            let mut zigzag = (step << 1 ^ step >> 63) as u64;
            while zigzag >= 0x80 {
                bytes.push(zigzag as u8 | 0x80);
                zigzag >>= 7;
            }
            bytes.push(zigzag as u8);
        }
        bytes
    }
}

impl ArchivedNetwork {
    /// The junction that a directed edge leaves.
    #[inline]
    pub fn tail(&self, edge: DirectedEdge) -> JunctionId {
        self.edges.get(edge.edge()).ends[usize::from(edge.is_backward())]
    }

    /// The junction that a directed edge reaches.
    #[inline]
    pub fn head(&self, edge: DirectedEdge) -> JunctionId {
        self.tail(edge.reversed())
    }

    /// Where a junction is.
    pub fn point(&self, junction: JunctionId) -> Point {
        let exit = self.exits.get(junction).first().copied().unwrap_or_default();
        let points = self.points.get(exit.edge());
        if exit.is_backward() { points.last() } else { points.first() }.copied().unwrap_or_default()
    }

    /// The OSM id of each of an edge's points.
    pub fn osm_node_ids(&self, edge: EdgeId) -> impl Iterator<Item = i64> {
        self.osm_nodes.get(edge).split_inclusive(|&byte| byte < 0x80).scan(0i64, |id, bytes| {
            let zigzag = bytes.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f));
            *id = id.wrapping_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            Some(*id)
        })
    }
}
