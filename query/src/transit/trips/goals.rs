//! The two goals of a question's searches: its far end, and the way back from there.

use wayfold_format::Id;
use wayfold_format::transit::{BoundsRow, LineId, NodeBound, Seconds, TransferNodeId};

use super::rank_filter::RankFilter;
use super::search::Goal;
use crate::timetable::{BoundsDiscount, Lines};
use crate::transit::raptor::{Guide, Raptor, RaptorTarget};

/// Finds the earliest arrivals at a target, and is steered there by lower bounds.
pub(super) struct TowardTarget<'a> {
    pub target: &'a mut RaptorTarget,
    pub ranks: RankFilter<'a>,
    /// The bounds to the leaves of the egress walks. If there are none, all are zero.
    pub bounds: BoundsRow<'a>,
    /// The seconds of one of their units at the rider's pace, with [`BoundsDiscount::SHARE_BITS`] binary places.
    pub unit: i32,
    /// The time of the shortest egress walk, less what the rider may gain by quicker transfers.
    pub least_walk: Seconds,
    /// The change time that the bounds assume.
    pub change_time: Seconds,
}

impl TowardTarget<'_> {
    #[inline]
    fn node_bound(&self, node: TransferNodeId) -> NodeBound {
        self.bounds.nodes.get(node.index()).copied().unwrap_or_default()
    }

    /// The earliest time at which a rider who gets off at a node can be at the target.
    #[inline]
    fn earliest_end(&self, node: TransferNodeId, time: Seconds) -> Seconds {
        let to_leaf = i32::from(self.node_bound(node).units()).wrapping_mul(self.unit)
            >> BoundsDiscount::SHARE_BITS;
        time + Seconds::new(to_leaf) + self.least_walk
    }
}

impl Guide for TowardTarget<'_> {
    #[inline]
    fn bound(&self) -> Seconds {
        self.target.bound
    }

    /// A rider who is aboard, or ready to board, is spared the change time.
    #[inline]
    fn is_in_reach(&self, node: TransferNodeId, time: Seconds) -> bool {
        (self.earliest_end(node, time) - self.change_time).max(time) < self.target.bound
    }

    #[inline]
    fn may_alight(&self, slot: usize, node: TransferNodeId) -> bool {
        self.ranks.may_alight(slot, node)
    }
}

impl Goal for TowardTarget<'_> {
    fn scan(&mut self, raptor: &mut Raptor, lines: Lines) {
        // The lines to the target go first, so that all others are scanned under the new bound.
        for number in 0..self.target.lines.len() {
            raptor.scan_if_queued(lines, self.target.lines[number], self);
        }
        self.target.update_bound(raptor);
        raptor.scan_queue(lines, self);
        self.target.update_bound(raptor);
    }

    #[inline]
    fn may_transfer(&self, node: TransferNodeId, time: Seconds) -> bool {
        self.earliest_end(node, time) < self.target.bound
    }

    #[inline]
    fn rides_from(&self, node: TransferNodeId) -> u8 {
        self.node_bound(node).rides()
    }

    #[inline]
    fn rides_after(&self, line: LineId) -> u8 {
        self.bounds.lines.get(line.index()).copied().unwrap_or(0)
    }
}

/// Finds the latest departure for an arrival, on the mirrored schedule. It goes only where the search
/// that found the arrival was in time, which is a small part of the network.
pub(super) struct Retrace<'a> {
    pub origin: &'a mut RaptorTarget,
    pub lines: Lines<'a, 'a>,
    pub ranks: RankFilter<'a>,
    /// The search that found the arrival.
    pub outward: &'a Raptor,
}

impl Guide for Retrace<'_> {
    #[inline]
    fn bound(&self) -> Seconds {
        self.origin.bound
    }

    #[inline]
    fn is_in_reach(&self, _: TransferNodeId, time: Seconds) -> bool {
        time < self.origin.bound
    }

    #[inline]
    fn may_alight(&self, slot: usize, node: TransferNodeId) -> bool {
        self.ranks.may_alight(slot, node)
    }
}

impl Goal for Retrace<'_> {
    fn scan(&mut self, raptor: &mut Raptor, lines: Lines) {
        raptor.scan_queue(lines, self);
        self.origin.update_bound(raptor);
    }

    #[inline]
    fn may_transfer(&self, node: TransferNodeId, time: Seconds) -> bool {
        self.outward.first_ready(node) <= -time
    }

    #[inline]
    fn may_get_ready(&self, node: TransferNodeId, time: Seconds) -> bool {
        self.outward.first_arrival(node).0 <= -time
    }

    /// The outward search does not stay seated into a line on which it could only tie with its best.
    #[inline]
    fn may_board(&self, line: LineId) -> bool {
        self.outward.has_scanned(line) || self.lines.through_services(line).next().is_some()
    }
}
