//! The `partition` stage: a nested multilevel partition for CRP, by recursive bisection with
//! inertial flow. The cells of a level are the largest parts of that recursion which are within the
//! level's size.

pub(super) mod overlay;

use std::sync::atomic::{AtomicUsize, Ordering};

use wayfold_format::road::{ArchivedNetwork, CellId, JunctionId, Partition};
use wayfold_format::{Id, Plane};

use crate::bisection::{HalfEdge, Subgraph, bisect};
use crate::build_directory::Job;

/// How many times as large a cell may be as a cell of the level below.
const GROWTH: usize = 6;

/// A level is added only if the network fills this many of its cells. With fewer, a search could
/// seldom skip one.
const MIN_TOP_CELLS: usize = 3;

/// A cell of the lowest level.
struct Leaf {
    junctions: Vec<u32>,
    /// On how many levels, from the lowest up, a new cell begins with this leaf.
    levels_started: usize,
}

pub(super) fn build(network: &ArchivedNetwork, cell_size: usize, job: &mut Job) -> Partition {
    let count = network.exits.len();
    let larger = |size: &usize| Some(size * GROWTH).filter(|size| size * MIN_TOP_CELLS <= count);
    let sizes: Vec<_> = std::iter::successors(Some(cell_size), larger).collect();
    let meter = job.meter();
    let done = AtomicUsize::new(0);
    let report =
        |junctions: usize| meter(done.fetch_add(junctions, Ordering::Relaxed) + junctions, count);
    let leaves = divide(graph_of(network), &sizes, sizes.len(), &report);

    let cells_on = |level: usize| leaves.iter().filter(|leaf| leaf.levels_started > level).count();
    let starts: Vec<_> =
        (0..=sizes.len()).map(|level| (0..level).map(cells_on).sum::<usize>()).collect();
    let mut cells = vec![CellId::NONE; count];
    let mut parents = vec![CellId::NONE; starts[sizes.len()]];
    let mut next = starts.clone();
    for Leaf { junctions, levels_started } in &leaves {
        next[..*levels_started].iter_mut().for_each(|next| *next += 1);
        for level in 1..sizes.len() {
            parents[next[level - 1] - 1] = CellId::at(next[level] - 1);
        }
        junctions.iter().for_each(|&junction| cells[junction as usize] = CellId::at(next[0] - 1));
    }

    let mut cut: Vec<_> =
        network.edges.iter().map(|edge| edge.ends.map(|end| cells[end.index()])).collect();
    for level in 0..sizes.len() {
        cut.retain(|[a, b]| a != b);
        job.count(&format!("level {} cells", level + 1), cells_on(level));
        job.count(&format!("level {} cut edges", level + 1), cut.len());
        cut.iter_mut().flatten().for_each(|cell| *cell = parents[cell.index()]);
    }
    Partition {
        cells: cells.into_iter().collect(),
        parents: parents.into(),
        levels: starts.into_iter().map(CellId::at).collect(),
    }
}

/// The graph of the junctions.
fn graph_of(network: &ArchivedNetwork) -> Subgraph {
    let bounds = network.index.bounds();
    let plane = Plane::around(bounds.min.towards(bounds.max, 0.5));
    let exits = network.exits.items();
    let mut positions = vec![0; exits.len()];
    exits.iter().zip(0..).for_each(|(edge, position)| positions[edge.index()] = position);
    let junctions = JunctionId::all(network.exits.len());
    let place = |junction| plane.project(network.point(junction)).map(|metres| metres as f32);
    let first_out = junctions.clone().map(|junction| network.exits.range(junction).start as u32);
    let half_edges = exits.iter().map(|edge| HalfEdge {
        head: network.head(edge).index() as u32,
        reverse: positions[edge.reversed().index()],
    });
    Subgraph::new(
        junctions.map(place).collect(),
        first_out.chain([exits.len() as u32]).collect(),
        half_edges.collect(),
    )
}

/// Bisects a subgraph down to its lowest cells, and gives them in order. `levels_started` is for
/// the first.
fn divide(
    subgraph: Subgraph,
    sizes: &[usize],
    levels_started: usize,
    report: &(impl Fn(usize) + Sync),
) -> Vec<Leaf> {
    let too_large_for = sizes.iter().filter(|&&size| subgraph.len() > size).count();
    if too_large_for == 0 {
        report(subgraph.len());
        return vec![Leaf { junctions: subgraph.ids, levels_started }];
    }
    let sides = bisect(&subgraph);
    debug_assert!(sides.contains(&false) && sides.contains(&true), "a cut has an empty side");
    let [first, second] = subgraph.split(&sides);
    let (mut leaves, rest) = rayon::join(
        || divide(first, sizes, levels_started, report),
        || divide(second, sizes, too_large_for, report),
    );
    leaves.extend(rest);
    leaves
}
