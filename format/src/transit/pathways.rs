//! The `pathways` artifact: the quickest ways through stations, by the feeds' `pathways.txt`.
//!
//! It lies beside the timetable. A set lacks it if no feed has pathways.

use rkyv::{Archive, Serialize};

use super::{Direction, StopId};
use crate::{Artifact, Kind, Lists, u16_le, u32_le};

record! {
    /// The metres that one could walk on a level footway in the time of some walk.
    pub struct Effort(u32_le);
}

impl Effort {
    /// That of a walk which cannot be made.
    pub const CLOSED: Self = Self(u32_le::from_native(f32::INFINITY.to_bits()));

    /// That of so many metres, which may be infinite.
    pub fn new(metres: f64) -> Self {
        Self((metres as f32).to_bits().into())
    }

    /// The metres, unless the walk cannot be made.
    #[inline]
    pub fn metres(self) -> Option<f64> {
        Some(f64::from(f32::from_bits(self.0.to_native()))).filter(|metres| metres.is_finite())
    }
}

record! {
    /// The way from an entrance or a platform to another of its station. At least one end is a platform.
    pub struct StationWalk {
        /// The stop at its other end.
        pub to: StopId,
        /// The effort of the quickest way.
        pub effort: Effort,
        /// That of the quickest without stairs and escalators.
        pub step_free: Effort,
        /// 1 if the stop that lists it is an entrance.
        pub is_from_entrance: u16_le,
        /// 1 if the other end is an entrance.
        pub is_to_entrance: u16_le,
    }
}

/// The `pathways` artifact.
#[derive(Archive, Serialize)]
pub struct Pathways {
    /// The walks from each stop and then, reversed, those to it. Each list is in order of `to`.
    pub walks: [Lists<StopId, StationWalk>; 2],
}

impl ArchivedPathways {
    /// The walks with which a search in `direction` leaves a stop.
    #[inline]
    pub fn leaving(&self, direction: Direction, stop: StopId) -> &[StationWalk] {
        self.walks[direction as usize].get_or_empty(stop)
    }
}

impl Artifact for Pathways {
    const KIND: Kind = Kind { name: "pathways", version: 1 };
}
