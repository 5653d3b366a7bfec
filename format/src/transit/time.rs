//! Time as transit searches count it.

use std::ops::{Add, Neg, Sub};

use crate::i32_le;

record! {
    /// A duration, or a moment counted from an origin that the context gives.
    ///
    /// Arithmetic wraps, so that a damaged file cannot make it panic; sound values stay far from it.
    #[derive(PartialOrd, Ord)]
    pub struct Seconds(i32_le);
}

impl Seconds {
    /// No time.
    pub const ZERO: Self = Self::new(0);
    /// Twenty-four hours.
    pub const DAY: Self = Self::new(86_400);
    /// Later than anything, with room to add to it.
    pub const NEVER: Self = Self::new(i32::MAX / 2);

    /// That many seconds.
    #[inline]
    pub const fn new(seconds: i32) -> Self {
        Self(i32_le::from_native(seconds))
    }

    /// The number of seconds.
    #[inline]
    pub const fn get(self) -> i32 {
        self.0.to_native()
    }
}

impl Add for Seconds {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.get().wrapping_add(other.get()))
    }
}

impl Sub for Seconds {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.get().wrapping_sub(other.get()))
    }
}

impl Neg for Seconds {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

/// Which way time runs. Going backward, times are negated and every trip and walk is reversed, so
/// the search for an earliest arrival finds a latest departure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// As in the world.
    Forward,
    /// Mirrored.
    Backward,
}

impl Direction {
    /// Both, in the order in which artifacts store them.
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    /// The other one.
    #[inline]
    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    /// Turns a time of the world into this direction's, or back.
    #[inline]
    pub fn mirror(self, time: Seconds) -> Seconds {
        if self == Self::Forward { time } else { -time }
    }
}
