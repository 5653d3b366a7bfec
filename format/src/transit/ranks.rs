//! The `ranks` artifact: how far from a journey's ends each part of a transfer can be needed.
//!
//! A transfer has three parts: getting off a line, the way to another transfer node, and getting on
//! a line there. A part's *rank* is above `h` if a rider may need it to cross the cell of height `h`
//! around it. So a search skips all parts of a lower rank in a cell that holds neither of its ends.

use rkyv::{Archive, Serialize};

use crate::{Array, Artifact, Kind};

record! {
    /// The ranks of getting on and of getting off at one position of a line, in four bits each.
    pub struct SlotRanks(u8);
}

impl SlotRanks {
    const BITS: u8 = 4;

    /// Neither rank may be over [`MAX_DEPTH`](super::MAX_DEPTH).
    #[inline]
    pub fn new(board: u8, alight: u8) -> Self {
        Self(board << Self::BITS | alight)
    }

    /// The rank of getting on.
    #[inline]
    pub fn board(self) -> u8 {
        self.0 >> Self::BITS
    }

    /// The rank of getting off.
    #[inline]
    pub fn alight(self) -> u8 {
        self.0 & ((1 << Self::BITS) - 1)
    }

    /// The ranks as the backward schedule has them, where boarding and alighting swap.
    pub fn mirrored(self) -> Self {
        Self::new(self.alight(), self.board())
    }
}

/// The `ranks` artifact. It serves all dates of the build. Each array of two has the forward
/// direction first.
#[derive(Archive, Serialize)]
pub struct Ranks {
    /// The ranks at each slot of the schedule.
    pub slots: [Array<usize, SlotRanks>; 2],
    /// The rank of each item of the `transfers` artifact's transfers.
    pub transfers: [Array<usize, u8>; 2],
}

impl Artifact for Ranks {
    const KIND: Kind = Kind { name: "ranks", version: 1 };
}
