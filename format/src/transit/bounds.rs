//! The `bounds` artifact: the least time and the fewest rides that lead to each leaf of the partition.
//!
//! The bounds leave out all waiting, and so hold on every date. Each leaf and direction has a *row*,
//! with a bound for every transfer node and every line.

use rkyv::{Archive, Serialize};

use super::{Direction, LeafId, Seconds};
use crate::{Array, Artifact, Id, Kind, u16_le};

record! {
    /// What a rider who has got off at a transfer node needs at least to get off in a leaf.
    pub struct NodeBound(u16_le);
}

impl NodeBound {
    const RIDE_BITS: u16 = 3;
    /// The most rides that a bound can tell. It stands for any more, too.
    pub const MAX_RIDES: u8 = (1 << Self::RIDE_BITS) - 1;
    /// The most units of time that a bound can tell. It stands for any more, too.
    pub const MAX_UNITS: u16 = u16::MAX >> Self::RIDE_BITS;
    /// The bound of a node from which nothing leads to the leaf.
    pub const UNREACHED: Self = Self::new(Self::MAX_UNITS, Self::MAX_RIDES);

    /// Neither number may be over its maximum.
    #[inline]
    pub const fn new(units: u16, rides: u8) -> Self {
        Self(u16_le::from_native(units << Self::RIDE_BITS | rides as u16))
    }

    /// The least time, in units of [`LeafBounds::unit`].
    #[inline]
    pub fn units(self) -> u16 {
        self.0.to_native() >> Self::RIDE_BITS
    }

    /// The fewest further rides.
    #[inline]
    pub fn rides(self) -> u8 {
        self.0.to_native() as u8 & Self::MAX_RIDES
    }

    /// The bound for getting to either of two leaves.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        let (own, other) = (self.0.to_native(), other.0.to_native());
        let rides = u16::from(Self::MAX_RIDES);
        Self(((own & !rides).min(other & !rides) | (own & rides).min(other & rides)).into())
    }
}

/// The bounds toward one leaf in one direction.
#[derive(Clone, Copy, Default)]
pub struct BoundsRow<'a> {
    /// The bound of each transfer node.
    pub nodes: &'a [NodeBound],
    /// For each line, the fewest rides that follow a ride on it.
    pub lines: &'a [u8],
}

/// The `bounds` artifact. Each array of two has the forward direction first.
#[derive(Archive, Serialize)]
pub struct LeafBounds {
    /// The unit of the times. The horizon fits in [`NodeBound::MAX_UNITS`] of it.
    pub unit: Seconds,
    /// For each leaf, the bound of each transfer node.
    pub nodes: [Array<usize, NodeBound>; 2],
    /// For each leaf, the bound of each line.
    pub lines: [Array<usize, u8>; 2],
}

impl ArchivedLeafBounds {
    /// The row of a leaf, of which there are `leaves`.
    pub fn row(&self, direction: Direction, leaf: LeafId, leaves: usize) -> BoundsRow<'_> {
        let (nodes, lines) = (&self.nodes[direction as usize], &self.lines[direction as usize]);
        let part = |all: usize| {
            let length = all / leaves.max(1);
            leaf.index() * length..(leaf.index() + 1) * length
        };
        BoundsRow { nodes: nodes.range(part(nodes.len())), lines: lines.range(part(lines.len())) }
    }
}

impl Artifact for LeafBounds {
    const KIND: Kind = Kind { name: "bounds", version: 1 };
}
