//! The precomputed tables that steer the trip search, as far as they hold for one question.
//!
//! The search is exact with any of them missing. Ranks hold on the dates and for the rider of the build. Under live
//! times, bounds and ranks hold only once they have been repaired.

use std::sync::Arc;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedCells, ArchivedLeafBounds, ArchivedRanks, BoundsRow, Direction, LeafId, NodeBound,
    Seconds,
};

use super::rank_filter::RankFilter;
use crate::dataset::Transit;
use crate::timetable::{BoundsPatch, LiveOverlay, RankRepair, RankTable};
use crate::transit::question::Question;

#[derive(Clone, Copy)]
pub(crate) struct TripTables<'a> {
    pub(super) cells: Option<&'a ArchivedCells>,
    bounds: Option<&'a ArchivedLeafBounds>,
    ranks: Option<&'a ArchivedRanks>,
    overlay: Option<&'a LiveOverlay>,
}

impl<'a> TripTables<'a> {
    pub fn of(transit: &'a Transit, question: &Question<'a>) -> Self {
        let ([start, end], overlay) = (transit.period, question.overlay);
        let cells = transit.cells.as_deref();
        let repairs = overlay.map(|overlay| &overlay.repairs);
        let has_bounds = repairs.is_none_or(|repairs| repairs.bounds.get().is_some());
        let covers = |ranks: &Arc<RankRepair>| ranks.since <= question.first_departure();
        let has_ranks = (start..end).contains(&question.base)
            && question.keeps_to_the_set()
            && repairs.is_none_or(|repairs| repairs.ranks.get().is_some_and(covers));
        Self {
            cells,
            bounds: transit.bounds.as_deref().filter(|_| has_bounds && cells.is_some()),
            ranks: transit.ranks.as_deref().filter(|_| has_ranks),
            overlay,
        }
    }

    /// Whether there are bounds that hold. Without them, RAPTOR is faster.
    pub fn has_bounds(self) -> bool {
        self.bounds.is_some()
    }

    /// The unit of the bounds' times.
    pub(super) fn unit(self) -> Seconds {
        self.bounds.map_or(Seconds::ZERO, |bounds| bounds.unit)
    }

    fn patch(self, direction: Direction, leaf: LeafId) -> Option<&'a BoundsPatch> {
        self.overlay?.repairs.bounds.get()?[direction as usize].get(leaf.index())
    }

    fn row(self, direction: Direction, leaf: LeafId) -> BoundsRow<'a> {
        let stored = self.bounds.zip(self.cells);
        let row = stored.map(|(bounds, cells)| bounds.row(direction, leaf, cells.paths.len()));
        row.unwrap_or_default()
    }

    /// The stored bounds to a leaf, if they hold as they are.
    pub(super) fn unchanged_row(self, direction: Direction, leaf: LeafId) -> Option<BoundsRow<'a>> {
        let is_unchanged = self.patch(direction, leaf).is_none_or(BoundsPatch::is_empty);
        is_unchanged.then(|| self.row(direction, leaf))
    }

    /// Lowers the bound of each node and each line to that for a leaf.
    pub(super) fn lower_to(
        self,
        direction: Direction,
        leaf: LeafId,
        nodes: &mut [NodeBound],
        lines: &mut [u8],
    ) {
        let row = self.row(direction, leaf);
        nodes.iter_mut().zip(row.nodes).for_each(|(least, &bound)| *least = bound.min(*least));
        lines.iter_mut().zip(row.lines).for_each(|(least, &rides)| *least = rides.min(*least));
        let Some(patch) = self.patch(direction, leaf) else { return };
        for &(node, bound) in &patch.nodes {
            if let Some(least) = nodes.get_mut(node.index()) {
                *least = bound.min(*least);
            }
        }
        for &(line, rides) in &patch.lines {
            if let Some(least) = lines.get_mut(line.index()) {
                *least = rides.min(*least);
            }
        }
    }

    /// The ranks of a direction, to be held against the level of each leaf.
    pub(super) fn rank_filter(self, direction: Direction, levels: &'a [u8]) -> RankFilter<'a> {
        let Some((stored, cells)) = self.ranks.zip(self.cells) else {
            return RankFilter::default();
        };
        let Some(overlay) = self.overlay else {
            return RankFilter {
                leaves: cells.of_nodes.items(),
                levels,
                slots: stored.slots[direction as usize].items(),
                transfers: stored.transfers[direction as usize].items(),
            };
        };
        let repaired = overlay.repairs.ranks.get();
        repaired.map_or_else(RankFilter::default, |it| filter(&it.table, direction, levels))
    }
}

/// The filter of ranks that are in memory.
pub(super) fn filter<'a>(
    ranks: &'a RankTable,
    direction: Direction,
    levels: &'a [u8],
) -> RankFilter<'a> {
    RankFilter {
        leaves: &ranks.leaves,
        levels,
        slots: &ranks.slots[direction as usize],
        transfers: &ranks.transfers[direction as usize],
    }
}
