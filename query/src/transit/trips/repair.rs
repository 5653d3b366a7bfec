//! Repairs the bounds and the ranks for a live overlay, so that the engine stays exact and fast.
//!
//! The mapped files are not written. Bounds get a patch of the entries that fall, and the ranks are
//! copied and raised in the cells that the live runs touch. A cell whose live runs are those of the
//! last repair, as they are after a snapshot of another feed, is not searched again.

use std::ops::Range;
use std::sync::Arc;

use wayfold_format::transit::{
    ArchivedCells, ArchivedLeafBounds, Direction, LeafId, LineId, NodeBound, TransferNodeId,
};
use wayfold_format::{Id, Lists};

use super::bounds_search::{BoundsGraph, BoundsSearch};
use super::ranking::{CellWork, Ranking};
use crate::dataset::Transit;
use crate::timetable::{
    BoundsPatch, Days, LeafChanges, Lines, LiveOverlay, LiveRun, RankRepair, TransferGraph,
};
use crate::util::{hull, parallel};

/// Ranks are repaired for journeys that leave up to this many seconds before a snapshot was made. To
/// go back a whole horizon would take five times as long, for journeys that no one can still make.
const LOOK_BACK: i64 = 1800;

/// Gives an overlay its repairs, the bounds first, unless it has them or the set needs none. `last`
/// is the last repair of the ranks for any overlay, and becomes this one's.
pub(crate) fn repair(
    transit: &Transit,
    overlay: &LiveOverlay,
    last: &mut Option<Arc<RankRepair>>,
    threads: usize,
) {
    let (Ok(transfers), Some(cells), Some(bounds)) =
        (TransferGraph::of(transit), transit.cells.as_deref(), transit.bounds.as_deref())
    else {
        return;
    };
    let (timetable, no_days) = (&*transit.timetable, Days::default());
    let lines = Direction::BOTH.map(|it| Lines::new(timetable, &no_days, it).with(Some(overlay)));
    let repair = Repair { lines, transfers, cells, overlay, threads };
    overlay.repairs.bounds.get_or_init(|| Direction::BOTH.map(|it| repair.bounds(bounds, it)));

    let Some(stored) = transit.ranks.as_deref() else { return };
    let repaired = overlay.repairs.ranks.get_or_init(|| {
        let horizon = i64::from(transfers.built_for().horizon.get());
        let [start, end] = transit.period;
        let changes = repair.changes_by_leaf(horizon);
        let since = overlay.made.map_or(i64::MIN, |made| made - LOOK_BACK).max(start - horizon);
        // A rider who enters a cell a horizon before a change may still be in it then.
        let entries = |changes: &[LeafChanges]| {
            let [first, last] = hull(changes.iter().filter_map(|leaf| leaf.span).flatten())?;
            let span = (first - horizon).max(since)..(last + 1).min(end + horizon);
            (!span.is_empty()).then_some(span)
        };
        let plan = |leaves: Range<usize>| {
            let own = &changes[leaves.clone()];
            let is_same = |last: &&RankRepair| {
                last.since <= since
                    && own.iter().zip(&last.changes[leaves]).all(|(now, then)| now.is_same_as(then))
            };
            match (entries(own), last.as_deref().filter(is_same)) {
                (None, _) => CellWork::Nothing,
                (Some(_), Some(last)) => CellWork::Reuse(&last.table),
                (Some(span), None) => CellWork::Rank(span),
            }
        };
        let ranking = Ranking { timetable, transfers, cells, threads };
        let table = ranking.repair(stored, overlay, entries(&changes).unwrap_or_default(), &plan);
        Arc::new(RankRepair { table, since, changes })
    });
    *last = Some(Arc::clone(repaired));
}

struct Repair<'a> {
    lines: [Lines<'a, 'a>; 2],
    transfers: TransferGraph<'a>,
    cells: &'a ArchivedCells,
    overlay: &'a LiveOverlay,
    threads: usize,
}

impl Repair<'_> {
    fn leaf(&self, node: TransferNodeId) -> LeafId {
        self.cells.of_stops.get(self.lines[Direction::Forward as usize].stop_of(node))
    }

    /// The patch of each leaf, or none at all if no line is new or has changed so that a bound could fall.
    fn bounds(&self, stored: &ArchivedLeafBounds, direction: Direction) -> Vec<BoundsPatch> {
        let lines = self.lines[direction.opposite() as usize];
        let transfers = self.transfers.with(Some(self.overlay));
        let graph = BoundsGraph::new(lines, transfers, stored.unit);
        let (changed, leaves) = (graph.changed_lines(), self.cells.paths.len());
        if changed.is_empty() && self.overlay.planned_lines.is_empty() {
            return Vec::new();
        }
        let extra_nodes = self.overlay.extra_nodes.all().map(|(node, _)| (self.leaf(node), node));
        let extra_nodes: Vec<_> = extra_nodes.filter(|(leaf, _)| leaf.index() < leaves).collect();
        let extra_nodes = Lists::grouped(leaves, extra_nodes.into_iter());
        let patch = |(search, patches): &mut (BoundsSearch, Vec<_>), number| {
            let leaf = LeafId::at(number);
            let row = stored.row(direction, leaf, leaves);
            search.repair(extra_nodes.get(leaf), row, &changed);
            let nodes = (0..).map(TransferNodeId::at).zip(search.nodes());
            let lines = (0..).map(LineId::at).zip(search.lines());
            let is_new_node = |(id, bound): &(TransferNodeId, NodeBound)| {
                row.nodes.get(id.index()) != Some(bound)
            };
            let is_new_line = |(id, rides): &(LineId, u8)| row.lines.get(id.index()) != Some(rides);
            let nodes = nodes.filter(is_new_node).collect();
            patches.push((leaf, BoundsPatch { nodes, lines: lines.filter(is_new_line).collect() }));
        };
        let new_state = || (BoundsSearch::new(&graph), Vec::new());
        let states = parallel::share(self.threads, leaves, new_state, patch);
        let mut patches: Vec<_> = states.into_iter().flat_map(|(_, patches)| patches).collect();
        patches.sort_unstable_by_key(|&(leaf, _)| leaf);
        patches.into_iter().map(|(_, patch)| patch).collect()
    }

    /// For each leaf, the changes that a search in it can meet.
    fn changes_by_leaf(&self, horizon: i64) -> Vec<LeafChanges> {
        let mut changes = vec![LeafChanges::default(); self.cells.paths.len()];
        let mut touch = |node, span: [i64; 2], run: Option<&Arc<LiveRun>>| {
            let Some(leaf) = changes.get_mut(self.leaf(node).index()) else { return };
            leaf.span = hull(leaf.span.into_iter().flatten().chain(span));
            leaf.has_new_transfers |= run.is_none();
            let is_new = |run: &&_| leaf.runs.last().is_none_or(|last| !Arc::ptr_eq(last, run));
            leaf.runs.extend(run.filter(is_new).cloned());
        };
        let forward = self.lines[Direction::Forward as usize];
        for (run, &span) in self.overlay.runs.iter().zip(&self.overlay.spans) {
            let planned = forward.schedule.stops.get_or_empty(run.line);
            let stops = planned.iter().chain(run.stops.iter().flatten());
            // A run that breaks a vehicle's day also parts the trips before it from those after it.
            let linked = self.lines.iter().flat_map(|lines| {
                let services = lines.schedule.through_services.get_or_empty(run.line);
                services.iter().filter_map(|through| lines.stops(through.line).first())
            });
            stops.chain(linked).for_each(|stop| touch(stop.transfer_node, span, Some(run)));
        }
        // A new transfer is a new way into a cell, for a run that may leave much later.
        let [first, last] = self.overlay.span;
        let with_new_transfers = self.overlay.extra_nodes.transfers.iter().flat_map(|it| it.keys());
        with_new_transfers.for_each(|&node| touch(node, [first, last + horizon], None));
        changes
    }
}
