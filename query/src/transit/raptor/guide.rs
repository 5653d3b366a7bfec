//! What steers the scan of a line. RAPTOR is steered by its target alone, and the engine `trips` also by
//! ranks and by the borders of cells.

use wayfold_format::transit::{LineId, Seconds, TransferNodeId};

/// Rides are known by their numbers in the search, as in [`Arrival`](super::Arrival).
pub(crate) trait Guide {
    /// A journey must arrive before this.
    fn bound(&self) -> Seconds;

    /// Whether a rider who is at a node at this time might still arrive before the bound.
    fn is_in_reach(&self, node: TransferNodeId, time: Seconds) -> bool;

    /// Whether it can be of use to get off at a slot, which is at this node.
    #[inline]
    fn may_alight(&self, _slot: usize, _: TransferNodeId) -> bool {
        true
    }

    /// Whether a rider may stay seated from one line into another.
    #[inline]
    fn may_stay_seated(&self, _: [LineId; 2]) -> bool {
        true
    }

    /// Hears of the earliest ride so far that goes on from a slot, and tells whether to follow it.
    #[inline]
    fn follows(&mut self, _slot: usize, _ride: u32) -> bool {
        true
    }

    /// Hears of the earliest ride so far that gets to the end of a line, and may go on from there.
    #[inline]
    fn end_line(&mut self, _: LineId, _ride: u32) {}
}
