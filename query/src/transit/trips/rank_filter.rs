//! Decides by their ranks which parts of transfers a search may use.
//!
//! Each leaf has a *level*, which is the least rank that counts in it. For a question, that is the
//! height of the smallest cell that holds both the leaf and one of the question's ends.

use wayfold_format::Id;
use wayfold_format::transit::{LeafId, MAX_DEPTH, SlotRanks, TransferNodeId};

/// The ranks of one direction. Whatever they lack counts at every level, so the default allows all.
#[derive(Clone, Copy, Default)]
pub(super) struct RankFilter<'a> {
    /// The leaf of each transfer node.
    pub leaves: &'a [LeafId],
    /// The level of each leaf.
    pub levels: &'a [u8],
    pub slots: &'a [SlotRanks],
    pub transfers: &'a [u8],
}

impl<'a> RankFilter<'a> {
    /// A level at which nothing counts.
    pub const CLOSED: u8 = MAX_DEPTH + 1;

    #[inline]
    pub fn level(self, node: TransferNodeId) -> u8 {
        let level = self.leaves.get(node.index()).and_then(|leaf| self.levels.get(leaf.index()));
        level.copied().unwrap_or(0)
    }

    /// Whether getting off counts at a slot, which is at this node.
    #[inline]
    pub fn may_alight(self, slot: usize, node: TransferNodeId) -> bool {
        self.at_slot(slot).alight() >= self.level(node)
    }

    #[inline]
    pub fn at_slot(self, slot: usize) -> SlotRanks {
        self.slots.get(slot).copied().unwrap_or(SlotRanks::new(MAX_DEPTH, MAX_DEPTH))
    }

    /// The rank of a transfer, by its position among the stored ones.
    #[inline]
    pub fn of_transfer(self, position: usize) -> u8 {
        self.transfers.get(position).copied().unwrap_or(MAX_DEPTH)
    }
}
