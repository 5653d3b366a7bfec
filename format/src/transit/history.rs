//! How late the timetable's runs were on recorded days, and how late they tend to be.

use rkyv::{Archive, Serialize};

use super::{RouteId, RunId, Seconds};
use crate::{Array, Artifact, Id, Kind, Lists, i16_le, i32_le, u32_le};

ids! {
    /// Runs that are one to a rider, whatever their trips and days: those with the same route name,
    /// stops and start. What was seen of one holds for all.
    SlotId;
    /// A distribution of delays.
    SpreadId;
}

/// How many delays a distribution has. Each is as likely as any other.
pub const QUANTILES: usize = 200;

/// In place of a delay, where the vehicle did not call.
pub const NOT_SERVED: i16 = i16::MAX;

record! {
    /// The seconds by which a run was late at one position, or [`NOT_SERVED`].
    pub struct Lateness {
        /// On coming.
        pub arrival: i16_le,
        /// On leaving.
        pub departure: i16_le,
    }
}

record! {
    /// A service day of which there is a recording.
    pub struct RecordedDay {
        /// Counted from 1970-01-01.
        pub date: i32_le,
        /// How many of the runs planned for it were observed.
        pub observed: u32_le,
        /// How many were planned; 0 if the timetable does not cover it.
        pub planned: u32_le,
    }
}

/// The `history` artifact.
#[derive(Archive, Serialize)]
pub struct History {
    /// The days, in order.
    pub days: Array<usize, RecordedDay>,
    /// The slot of each run of the forward schedule; none if it was never observed.
    pub slots: Array<RunId, SlotId>,
    /// For each slot a row of days, with the first of its latenesses, or `u32::MAX` if it was not observed.
    pub sightings: Array<usize, u32_le>,
    /// One for each position of each sighting. The times that they give never run backwards.
    pub latenesses: Array<usize, Lateness>,
    /// The least and the greatest of those, and of the spreads.
    pub extremes: [Seconds; 2],
    /// Whole minutes in ascending order, [`QUANTILES`] of them.
    pub spreads: Lists<SpreadId, i16_le>,
    /// For each route a row of 24, by the hour in which a run starts.
    pub hourly: Array<usize, SpreadId>,
}

impl Artifact for History {
    const KIND: Kind = Kind { name: "history", version: 1 };
}

/// The hour of the day of a time of a service day.
pub fn hour_of(start: Seconds) -> usize {
    start.get().div_euclid(3600).rem_euclid(24) as usize
}

impl ArchivedHistory {
    /// What was seen of a run with so many positions, on the day at a position of `days`.
    #[inline]
    pub fn sighting(&self, day: usize, run: RunId, positions: usize) -> Option<&[Lateness]> {
        let row = self.slots.get(run).index().checked_mul(self.days.len())?;
        let first = self.sightings.items().get(row.checked_add(day)?)?.to_native() as usize;
        self.latenesses.items().get(first..first.checked_add(positions)?)
    }

    /// The delays of a route's runs that start at about that time.
    #[inline]
    pub fn spread(&self, route: RouteId, start: Seconds) -> &[i16_le] {
        let position = route.index().wrapping_mul(24).wrapping_add(hour_of(start));
        self.spreads.get(self.hourly.get(position))
    }
}
