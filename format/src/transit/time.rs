//! Time as transit searches count it.

use std::ops::{Add, Neg, Sub};

use crate::{i32_le, limits};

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

    /// Reads a time of a service day as tables have it: `H:MM` or `H:MM:SS`, with hours that may be
    /// past 24. Each part has one to four digits.
    pub fn parse_clock(text: &str) -> Option<Self> {
        let is_plain = |part: &str| part.len() <= 4 && !part.starts_with('+');
        Self::parse_clock_parts(text, is_plain)
    }

    /// Reads a time of a service day as GTFS Realtime has it. Beyond what [`Self::parse_clock`]
    /// takes, a part may have a plus sign and any number of leading zeros.
    pub fn parse_lenient_clock(text: &str) -> Option<Self> {
        Self::parse_clock_parts(text, |_| true)
    }

    fn parse_clock_parts(text: &str, is_allowed: impl Fn(&str) -> bool) -> Option<Self> {
        let number = |part: &str| part.parse::<u32>().ok().filter(|_| is_allowed(part));
        let mut parts = text.split(':').map(number);
        let hours = parts.next()??;
        let minutes = parts.next()??;
        let seconds = parts.next().unwrap_or(Some(0))?;
        let is_time =
            hours <= limits::HOURS && minutes < 60 && seconds < 60 && parts.next().is_none();
        is_time.then(|| Self::new((3600 * hours + 60 * minutes + seconds) as i32))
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
    /// Time runs as it does in the world.
    Forward,
    /// Time is negated, and every line and walk is reversed.
    Backward,
}

impl Direction {
    /// Both directions, in the order in which artifacts store them.
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    /// The other direction.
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

/// Seconds of a service day, shown as GTFS writes them: `25:04:00`.
pub struct GtfsTime(pub i64);

impl std::fmt::Display for GtfsTime {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.0 / 3600, self.0 / 60 % 60, self.0 % 60)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_time_may_lack_seconds_and_only_a_lenient_one_may_have_signs_or_many_zeros() {
        let read = |text| {
            [Seconds::parse_clock, Seconds::parse_lenient_clock]
                .map(|parse| Some(parse(text)?.get()))
        };
        assert_eq!(read("8:05"), [Some(29_100); 2]);
        assert_eq!(read("0025:0:59"), [Some(90_059); 2]);
        for lenient in ["+8:05", "00008:05:00"] {
            assert_eq!(read(lenient), [None, Some(29_100)], "{lenient}");
        }
        for wrong in ["", "8", "8:60", "8:05:60", "8:05:", "8:05:00:00", "1000:00", "-1:00", "8: 5"]
        {
            assert_eq!(read(wrong), [None; 2], "{wrong}");
        }
    }
}
