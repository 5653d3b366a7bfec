//! The `cells` artifact: a nested partition of the stops, made by recursive bisection.
//!
//! A *leaf* is a cell that is not bisected. Its *path* has a bit for each bisection above it, the
//! first in the highest place, and is filled up with zeros to the depth of the partition. The cell
//! of *height* `h` around a leaf holds the leaves whose paths agree in all but the lowest `h` bits.

use rkyv::{Archive, Serialize};

use super::{StopId, TransferNodeId};
use crate::{Array, Artifact, Id, Kind, u16_le};

/// The most bisections above a leaf. With it, a rank fits in four bits.
pub const MAX_DEPTH: u8 = 15;

record! {
    /// A cell that is not bisected. Leaves are numbered in the order of their paths.
    #[derive(PartialOrd, Ord)]
    pub struct LeafId(u16_le);
}

impl LeafId {
    /// Stands where there is no leaf.
    pub const NONE: Self = Self(u16_le::from_native(u16::MAX));
}

impl Id for LeafId {
    #[inline]
    fn at(index: usize) -> Self {
        Self((index as u16).into())
    }

    #[inline]
    fn index(self) -> usize {
        self.0.to_native().into()
    }
}

record! {
    /// The sides that a leaf is on, a bit for each bisection.
    pub struct CellPath(u16_le);
}

impl CellPath {
    /// The path with these bits.
    pub fn new(bits: u16) -> Self {
        Self(bits.into())
    }

    /// The height of the smallest cell that holds both leaves. It is zero for a leaf and itself.
    #[inline]
    pub fn common_height(self, other: Self) -> u8 {
        (u16::BITS - (self.0.to_native() ^ other.0.to_native()).leading_zeros()) as u8
    }
}

/// The `cells` artifact.
#[derive(Archive, Serialize)]
pub struct Cells {
    /// The path of each leaf.
    pub paths: Array<LeafId, CellPath>,
    /// The leaf of each stop.
    pub of_stops: Array<StopId, LeafId>,
    /// The leaf of each transfer node, which is that of its stop.
    pub of_nodes: Array<TransferNodeId, LeafId>,
}

impl Artifact for Cells {
    const KIND: Kind = Kind { name: "cells", version: 1 };
}
