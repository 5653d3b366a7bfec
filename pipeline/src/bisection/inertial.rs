//! Inertial flow (Schild and Sommer, 2015): sorts the nodes along a direction, and finds the
//! minimum cut between the first quarter and the last by a maximum flow with unit capacities. The
//! smallest cut of four directions is taken.
//!
//! Ours augments along depth-first paths that head in that direction, in place of Dinic's
//! algorithm.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::subgraph::Subgraph;

const DIRECTIONS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
/// A smaller subgraph tries its directions one after the other, as other subgraphs keep the threads
/// busy.
const PARALLEL_NODES: usize = 8_192;

/// The side of the cut that each node is on. Each side has at least a quarter of the nodes.
pub(crate) fn bisect(subgraph: &Subgraph) -> Vec<bool> {
    // A direction is given up only once it is worse than another, so the winner does not depend on
    // timing.
    let smallest = AtomicUsize::new(usize::MAX);
    let directions = DIRECTIONS.par_iter().with_min_len(if subgraph.len() < PARALLEL_NODES {
        DIRECTIONS.len()
    } else {
        1
    });
    let cuts: Vec<_> = directions
        .filter_map(|&direction| MaxFlow::new(subgraph, direction).cut(&smallest))
        .collect();
    let imbalance =
        |sides: &[bool]| (2 * sides.iter().filter(|&&side| side).count()).abs_diff(sides.len());
    cuts.into_iter()
        .min_by_key(|(size, sides)| (*size, imbalance(sides)))
        .map(|(_, sides)| sides)
        .unwrap_or_default()
}

const SOURCE: u32 = u32::MAX;
const SINK: u32 = 0;
const UNSEEN: u32 = 1;

/// The flow problem for one direction.
struct MaxFlow<'a> {
    subgraph: &'a Subgraph,
    /// How far along the direction each node lies.
    projections: Vec<f32>,
    /// [`SOURCE`], [`SINK`], or the last phase that has seen the node.
    marks: Vec<u32>,
    /// The residual capacity of each half edge: 0, 1 or 2.
    residual: Vec<u8>,
    /// The half edges that leave the sources.
    source_arcs: Vec<usize>,
    /// The half edges of the augmenting path that is being looked for.
    path: Vec<usize>,
}

impl<'a> MaxFlow<'a> {
    fn new(subgraph: &'a Subgraph, direction: [f32; 2]) -> Self {
        let projections: Vec<_> = subgraph
            .coordinates
            .iter()
            .map(|point| point[0] * direction[0] + point[1] * direction[1])
            .collect();
        let count = subgraph.len();
        let quarter = (subgraph.len() / 4).max(1);
        // Floats of one sign order as their bits do; the flip puts the negative ones before them.
        let key = |projection: f32| {
            projection.to_bits() ^ ((projection.to_bits() as i32 >> 31) as u32 | 1 << 31)
        };
        let mut order: Vec<_> = projections
            .iter()
            .zip(0..)
            .map(|(&projection, node)| u64::from(key(projection)) << 32 | node)
            .collect();
        order.select_nth_unstable(quarter);
        order[quarter..].select_nth_unstable(count - 2 * quarter);
        let mut marks = vec![UNSEEN; count];
        order[..quarter].iter().for_each(|&entry| marks[entry as u32 as usize] = SOURCE);
        order[count - quarter..].iter().for_each(|&entry| marks[entry as u32 as usize] = SINK);
        let from_sources = (0..count)
            .filter(|&node| marks[node] == SOURCE)
            .flat_map(|node| subgraph.leaving(node));
        let source_arcs = from_sources
            .filter(|&half| marks[subgraph.half_edges[half].head as usize] != SOURCE)
            .collect();
        Self {
            subgraph,
            projections,
            marks,
            residual: vec![1; subgraph.half_edges.len()],
            source_arcs,
            path: Vec::new(),
        }
    }

    /// The size of the minimum cut and the side of each node, unless the cut is larger than
    /// `smallest`.
    ///
    /// Each phase looks for paths depth first and visits no node twice. That finds many in one pass
    /// over the subgraph, where Dinic's algorithm would need a pass for each length of path.
    fn cut(mut self, smallest: &AtomicUsize) -> Option<(usize, Vec<bool>)> {
        let mut size = 0;
        let mut phase = UNSEEN;
        loop {
            phase += 1;
            let found = (0..self.source_arcs.len())
                .filter(|&source_arc| self.augment(self.source_arcs[source_arc], phase))
                .count();
            size += found;
            if size > smallest.load(Ordering::Relaxed) {
                return None;
            }
            if found == 0 {
                smallest.fetch_min(size, Ordering::Relaxed);
                return Some((size, self.marks.iter().map(|&mark| mark < phase).collect()));
            }
        }
    }

    /// Sends one unit of flow from a source arc to a sink, if there is a path. It tries first the
    /// neighbour that lies furthest along the direction.
    fn augment(&mut self, source_arc: usize, phase: u32) -> bool {
        let half_edges = &self.subgraph.half_edges;
        let is_open = |this: &Self, half: usize| {
            this.residual[half] > 0 && this.marks[half_edges[half].head as usize] < phase
        };
        self.path.clear();
        self.path.extend(is_open(self, source_arc).then_some(source_arc));
        while let Some(node) = self.path.last().map(|&half| half_edges[half].head as usize) {
            if self.marks[node] == SINK {
                for &half in &self.path {
                    self.residual[half] -= 1;
                    self.residual[half_edges[half].reverse as usize] += 1;
                }
                return true;
            }
            self.marks[node] = phase;
            let projection = |half: &usize| self.projections[half_edges[*half].head as usize];
            match self
                .subgraph
                .leaving(node)
                .filter(|&half| is_open(self, half))
                .max_by(|a, b| projection(a).total_cmp(&projection(b)))
            {
                Some(half) => self.path.push(half),
                None => drop(self.path.pop()),
            }
        }
        false
    }
}
