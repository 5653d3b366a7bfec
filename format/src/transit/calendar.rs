//! Service days, resolved when the set is built so that a server needs no time-zone database.

use rkyv::{Archive, Serialize};

use super::Seconds;
use crate::{Array, Lists, i64_le};

ids! {
    /// A time zone of the feeds. The first is the one in which times are read and shown.
    ZoneId;
    /// The days on which exactly the same trips run.
    DayClass;
}

/// Every day from the first of service to the last.
#[derive(Archive, Serialize)]
pub struct Calendar {
    /// The first day, counted from 1970-01-01.
    pub first_day: i64_le,
    /// The class of each day.
    pub classes: Array<usize, DayClass>,
    /// For each zone and day, how long after midnight UTC the day's times count from.
    pub origins: Lists<ZoneId, Seconds>,
    /// The rules of the first zone, as a TZif file.
    pub tzif: Array<usize, u8>,
}
