//! Vectors with a lane for each target of a cluster and each ending, so that one scan serves them all.
//!
//! Everything here is inlined into the scan, and so is compiled for the same vector instructions.

use wayfold_format::prefetch;
use wayfold_format::transit::Seconds;
use wayfold_format::transit::patterns::BLOCK_TARGETS;
use wayfold_query::internal::{Simd, Vector};

use super::BLOCK_KINDS;

/// A set of lanes, a bit each.
pub(super) type LaneMask = u64;

/// The rounds whose labels may count, a bit each. A label counts only where it beats all rounds with
/// fewer rides, and few rounds have such a lane. The scan waits for memory, so it reads no others.
pub(super) type RoundSet = u32;

const CACHE_LINE_BYTES: usize = 64;
const VECTOR_LANES: usize = size_of::<Vector>() / size_of::<i32>();
const VECTORS: usize = LaneMask::BITS as usize / VECTOR_LANES;
const _: () = assert!(LaneMask::BITS as usize == BLOCK_TARGETS * BLOCK_KINDS.len());

/// A value for each target with the first ending, and then for each with the second. The two endings gain
/// mostly from the same runs, so one scan for both does much less work than two.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes([Vector; VECTORS]);

impl Lanes {
    /// No arrival at any target. A time can be added to it without overflow.
    pub const NEVER: Self = Self::splat(Seconds::NEVER.get());

    /// One value in every lane.
    #[inline(always)]
    pub const fn splat(value: i32) -> Self {
        Self([[value; VECTOR_LANES]; VECTORS])
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> i32 {
        self.0.as_flattened()[lane]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: i32) {
        self.0.as_flattened_mut()[lane] = value;
    }

    #[inline(always)]
    pub fn plus(mut self, time: Seconds) -> Self {
        self.0.as_flattened_mut().iter_mut().for_each(|lane| *lane += time.get());
        self
    }

    #[inline(always)]
    pub fn min(mut self, other: Self, simd: Simd) -> Self {
        for part in 0..VECTORS {
            self.0[part] = simd.min(self.0[part], other.0[part]);
        }
        self
    }

    /// The lanes in which `self` is less than `other`.
    #[inline(always)]
    pub fn below(self, other: Self, simd: Simd) -> LaneMask {
        let mut mask = 0;
        for part in 0..VECTORS {
            mask |= LaneMask::from(simd.less(self.0[part], other.0[part])) << (VECTOR_LANES * part);
        }
        mask
    }

    /// These arrivals in the lanes in which `a` is less than `b`, and none in the others.
    #[inline(always)]
    pub fn only_where_less(mut self, [a, b]: [Self; 2], simd: Simd) -> Self {
        for part in 0..VECTORS {
            self.0[part] =
                simd.where_less([a.0[part], b.0[part]], self.0[part], Self::NEVER.0[part]);
        }
        self
    }

    /// The lanes that hold `value`.
    #[inline(always)]
    pub fn equal(self, value: i32, simd: Simd) -> LaneMask {
        !(self.below(Self::splat(value), simd) | Self::splat(value).below(self, simd))
    }
}

/// Arrivals in half the bytes, as the seconds after some time that is kept elsewhere.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Offsets([[u16; VECTOR_LANES]; VECTORS]);

impl Offsets {
    /// The first offset that is too large. It stands for no arrival.
    pub const LIMIT: u16 = u16::MAX;
    pub const NONE: Self = Self([[Self::LIMIT; VECTOR_LANES]; VECTORS]);

    /// Those of the arrivals that are from `base` on, and less than [`Offsets::LIMIT`] after it.
    #[inline(always)]
    pub fn new(arrivals: &Lanes, base: Seconds) -> Self {
        let mut offsets = Self::NONE;
        for lane in 0..VECTORS * VECTOR_LANES {
            let offset = (arrivals.lane(lane) - base.get()) as u32;
            offsets.0.as_flattened_mut()[lane] = offset.min(Self::LIMIT.into()) as u16;
        }
        offsets
    }

    #[inline(always)]
    pub fn arrivals(&self, base: Seconds, simd: Simd) -> Lanes {
        let mut offsets = Lanes::NEVER;
        for lane in 0..VECTORS * VECTOR_LANES {
            offsets.set(lane, self.0.as_flattened()[lane].into());
        }
        let arrivals = offsets.plus(base);
        let limit = Lanes::splat(base.get() + i32::from(Self::LIMIT));
        arrivals.only_where_less([arrivals, limit], simd)
    }
}

/// A label in each lane: the earliest arrival at the lane's target, and the next transfer on the way there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LaneLabels {
    pub arrivals: Lanes,
    /// Where the next transfer leads, coded as in [`TransferKey::onward`](super::flags::TransferKey::onward).
    pub onward: Lanes,
}

impl LaneLabels {
    pub const NONE: Self = Self { arrivals: Lanes::NEVER, onward: Lanes::splat(0) };

    /// Copies the labels of `other` in the lanes where its arrival is before `bound`.
    #[inline(always)]
    pub fn copy_where_before(&mut self, other: &Self, bound: Lanes, simd: Simd) {
        for part in 0..VECTORS {
            let arrivals = other.arrivals.0[part];
            let compared = [arrivals, bound.0[part]];
            self.onward.0[part] =
                simd.where_less(compared, other.onward.0[part], self.onward.0[part]);
            self.arrivals.0[part] = simd.where_less(compared, arrivals, self.arrivals.0[part]);
        }
    }

    /// Takes the transfer to `onward` in the lanes where its `arrivals` are earlier. A tie keeps the old label.
    #[inline(always)]
    pub fn improve(&mut self, arrivals: Lanes, onward: u32, simd: Simd) {
        let other = Self { arrivals, onward: Lanes::splat(onward as i32) };
        self.copy_where_before(&other, self.arrivals, simd);
    }
}

/// The rounds up to the highest of a set.
#[inline(always)]
pub(super) fn up_to_highest(rounds: RoundSet) -> RoundSet {
    RoundSet::MAX.checked_shr(rounds.leading_zeros()).unwrap_or(0)
}

/// The positions of the bits that are set, the lowest first.
#[inline(always)]
pub(super) fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Starts to fetch every cache line of an item that is aligned to one.
#[inline(always)]
pub(super) fn prefetch_whole<T>(item: &T) {
    for line in 0..size_of::<T>() / CACHE_LINE_BYTES {
        prefetch(std::ptr::from_ref(item).wrapping_byte_add(CACHE_LINE_BYTES * line));
    }
}

/// Starts to fetch this many cache lines from the start of a list. A fixed number needs no branch.
#[inline(always)]
pub(super) fn prefetch_lines<T>(items: &[T], lines: usize) {
    for line in 0..lines {
        prefetch(items.as_ptr().wrapping_byte_add(CACHE_LINE_BYTES * line));
    }
}
