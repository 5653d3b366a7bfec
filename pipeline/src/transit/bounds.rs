//! The `bounds` stage: for each leaf of the partition, the least time and the fewest rides to it from
//! everywhere. The search is the query crate's, which also repairs the bounds under live times.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use wayfold_format::transit::{
    ArchivedCells, ArchivedTimetable, Direction, LeafBounds, LeafId, NodeBound, Seconds,
    TransferNodeId,
};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::{BoundsGraph, BoundsSearch, Days, Lines, TransferGraph};

use crate::build_directory::Job;

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: TransferGraph,
    cells: &ArchivedCells,
    job: &mut Job,
) -> LeafBounds {
    let unit = Seconds::new(transfers.horizon().get() / i32::from(NodeBound::MAX_UNITS) + 1);
    let (leaf_count, node_count) = (cells.paths.len(), cells.of_nodes.len());
    let line_count = timetable.schedule(Direction::Forward).lines.len();
    let nodes = cells.of_nodes.items().iter().copied().zip((0..).map(TransferNodeId::at));
    let leaves: Lists<LeafId, _> = Lists::grouped(leaf_count, nodes);
    let (meter, done, no_days) = (job.meter(), AtomicUsize::new(0), Days::default());
    let [forward, backward] = Direction::BOTH.map(|direction| {
        let lines = Lines::new(timetable, &no_days, direction.opposite());
        let graph = BoundsGraph::new(lines, transfers, unit);
        let mut nodes = vec![NodeBound::UNREACHED; leaf_count * node_count];
        let mut lines = vec![0; leaf_count * line_count];
        let rows = nodes.par_chunks_mut(node_count.max(1));
        let rows = rows.zip(lines.par_chunks_mut(line_count.max(1))).enumerate();
        let new_search = || BoundsSearch::new(&graph);
        rows.for_each_init(new_search, |search, (leaf, (nodes, lines))| {
            search.run(leaves.get(LeafId::at(leaf)));
            nodes.iter_mut().zip(search.nodes()).for_each(|(place, bound)| *place = bound);
            lines.iter_mut().zip(search.lines()).for_each(|(place, rides)| *place = rides);
            meter(done.fetch_add(1, Ordering::Relaxed) + 1, 2 * leaf_count);
        });
        (nodes.into(), lines.into())
    });
    LeafBounds { unit, nodes: [forward.0, backward.0], lines: [forward.1, backward.1] }
}
