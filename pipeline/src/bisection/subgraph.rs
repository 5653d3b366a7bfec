//! A part of the network as an undirected graph of its own, for bisection. Its nodes are numbered
//! from zero, and its edges are stored as an adjacency array of half edges.

use std::ops::Range;

/// One direction of an edge.
#[derive(Clone, Copy)]
pub(crate) struct HalfEdge {
    pub head: u32,
    /// The position of the same edge in the other direction.
    pub reverse: u32,
}

#[derive(Default)]
pub(crate) struct Subgraph {
    /// The number that each node has in the whole graph.
    pub ids: Vec<u32>,
    /// Each node's metres east and north of the network's centre.
    pub coordinates: Vec<[f32; 2]>,
    /// The position of each node's first half edge, and one more to end the last.
    first_out: Vec<u32>,
    pub half_edges: Vec<HalfEdge>,
}

impl Subgraph {
    /// The whole of a graph, from its adjacency array.
    pub fn new(coordinates: Vec<[f32; 2]>, first_out: Vec<u32>, half_edges: Vec<HalfEdge>) -> Self {
        Self { ids: (0..coordinates.len() as u32).collect(), coordinates, first_out, half_edges }
    }

    /// The whole of a graph, from its edges. Those that repeat or are loops count for nothing.
    pub fn from_edges(coordinates: Vec<[f32; 2]>, edges: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut arcs: Vec<_> =
            edges.filter(|[a, b]| a != b).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let position = |arc: [u32; 2]| arcs.partition_point(|&other| other < arc) as u32;
        let first_out = (0..=coordinates.len() as u32).map(|node| position([node, 0])).collect();
        let half_edge =
            |&[tail, head]: &[u32; 2]| HalfEdge { head, reverse: position([head, tail]) };
        Self::new(coordinates, first_out, arcs.iter().map(half_edge).collect())
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// The positions of the half edges that leave a node.
    #[inline]
    pub fn leaving(&self, node: usize) -> Range<usize> {
        self.first_out[node] as usize..self.first_out[node + 1] as usize
    }

    /// The subgraphs of the nodes whose side is `false` and of those whose side is `true`, without
    /// the cut edges.
    pub fn split(self, sides: &[bool]) -> [Self; 2] {
        let mut parts = [Self::default(), Self::default()];
        let mut nodes = vec![0; self.len()];
        let mut positions = vec![0; self.half_edges.len()];
        for (node, &side) in sides.iter().enumerate() {
            let part = &mut parts[usize::from(side)];
            nodes[node] = part.len() as u32;
            part.ids.push(self.ids[node]);
            part.coordinates.push(self.coordinates[node]);
            part.first_out.push(part.half_edges.len() as u32);
            for half in self
                .leaving(node)
                .filter(|&half| sides[self.half_edges[half].head as usize] == side)
            {
                positions[half] = part.half_edges.len() as u32;
                part.half_edges.push(self.half_edges[half]);
            }
        }
        for part in &mut parts {
            part.first_out.push(part.half_edges.len() as u32);
            for half in &mut part.half_edges {
                *half = HalfEdge {
                    head: nodes[half.head as usize],
                    reverse: positions[half.reverse as usize],
                };
            }
        }
        parts
    }
}
