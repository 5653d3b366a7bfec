//! A value for each target of a block, and what a sweep does with them. All of it is inlined into
//! the sweep, and so compiled for the vector instructions that the sweep is.

use wayfold_format::transit::Seconds;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, Targets};
use wayfold_query::internal::{Instructions, Vector};

#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes([Vector; 2]);

const _: () = assert!(size_of::<Lanes>() == size_of::<[i32; BLOCK_TARGETS]>());

impl Lanes {
    /// No arrival at any target, with room to add a time to it.
    pub const NEVER: Self = Self::all(Seconds::NEVER.get());

    #[inline(always)]
    pub const fn all(value: i32) -> Self {
        Self([[value; 16]; 2])
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> i32 {
        self.0.as_flattened()[lane]
    }

    pub fn set(&mut self, lane: usize, value: i32) {
        self.0.as_flattened_mut()[lane] = value;
    }

    #[inline(always)]
    pub fn plus(mut self, time: Seconds) -> Self {
        self.0.as_flattened_mut().iter_mut().for_each(|lane| *lane += time.get());
        self
    }

    #[inline(always)]
    pub fn min(self, other: Self, with: Instructions) -> Self {
        Self([with.min(self.0[0], other.0[0]), with.min(self.0[1], other.0[1])])
    }

    /// The targets for which this is less than the other.
    #[inline(always)]
    pub fn below(self, other: Self, with: Instructions) -> Targets {
        Targets::from(with.less(self.0[0], other.0[0]))
            | Targets::from(with.less(self.0[1], other.0[1])) << 16
    }

    /// The targets for which this has a value.
    #[inline(always)]
    pub fn equal(self, value: i32, with: Instructions) -> Targets {
        !(self.below(Self::all(value), with) | Self::all(value).below(self, with))
    }
}

/// The earliest arrivals, each with the way by which it comes about.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub arrivals: Lanes,
    pub ways: Lanes,
}

impl Choice {
    pub const NONE: Self = Self { arrivals: Lanes::NEVER, ways: Lanes::all(0) };

    /// Takes the other's arrival and way wherever that arrival is before `bound`.
    #[inline(always)]
    pub fn take(&mut self, other: &Self, bound: Lanes, with: Instructions) {
        for half in 0..2 {
            let both = [other.arrivals.0[half], bound.0[half]];
            self.ways.0[half] = with.where_less(both, other.ways.0[half], self.ways.0[half]);
            self.arrivals.0[half] = with.where_less(both, both[0], self.arrivals.0[half]);
        }
    }

    /// Takes `way` wherever it arrives sooner.
    #[inline(always)]
    pub fn offer(&mut self, arrivals: Lanes, way: u32, with: Instructions) {
        self.take(&Self { arrivals, ways: Lanes::all(way as i32) }, self.arrivals, with);
    }
}
