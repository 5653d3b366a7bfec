//! A trip update, from a GTFS Realtime message or from a source of predictions. Its parts are those
//! of GTFS Realtime's `TripUpdate`.

use jiff::civil::Date;
use wayfold_format::transit::Seconds;

#[cfg(feature = "realtime")]
pub use super::snapshot::{DecodedMessage, clear_source, each_update};

/// A trip's `schedule_relationship`: how it differs from the timetable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Relation {
    #[default]
    Scheduled,
    Cancelled,
    /// It runs with the stops and times that are given, in place of the planned ones.
    Replaced,
    /// A copy of it runs at another time.
    Duplicated,
    /// It is not in the timetable.
    Added,
}

/// A date and a time at which a trip starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Start {
    pub date: Option<Date>,
    pub time: Option<Seconds>,
}

/// What is known of one run. A text that is not given is empty.
#[derive(Clone, Debug, Default)]
pub struct Update<'a> {
    pub relation: Relation,
    pub trip_id: &'a str,
    pub route_id: &'a str,
    pub direction: Option<u32>,
    pub start: Start,
    pub headsign: &'a str,
    /// For a duplicate, the `trip_id` and the start of the copy.
    pub copy: (&'a str, Start),
    /// The seconds by which the trip is late before the first of `stops`.
    pub delay: Option<i32>,
    /// The Unix time at which the update was made.
    pub timestamp: i64,
    pub stops: Vec<StopUpdate<'a>>,
    /// Whether it comes from a source that was asked for some stops only, and that leaves out those
    /// at which the vehicle is on time.
    pub has_gaps: bool,
}

/// A stop's `schedule_relationship`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StopState {
    #[default]
    Served,
    Skipped,
    NoData,
}

/// What is known of a run at one stop.
#[derive(Clone, Copy, Debug, Default)]
pub struct StopUpdate<'a> {
    pub sequence: Option<u32>,
    pub stop_id: &'a str,
    pub state: StopState,
    pub arrival: Option<Estimate>,
    pub departure: Option<Estimate>,
    /// The stop that the vehicle calls at in place of the planned one, such as another platform.
    pub assigned_stop_id: &'a str,
    /// The `stop_headsign`.
    pub headsign: &'a str,
    /// Whether riders may get on, if the update says.
    pub pickup: Option<bool>,
    /// Whether riders may get off, if the update says.
    pub drop_off: Option<bool>,
}

/// A predicted arrival or departure.
#[derive(Clone, Copy, Debug)]
pub enum Estimate {
    /// A Unix time.
    At(i64),
    /// A delay in seconds.
    Late(i32),
}

impl StopUpdate<'_> {
    /// The arrival and the departure as Unix times, if either is given so.
    pub fn times(&self) -> Option<[i64; 2]> {
        let [arrival, departure] = [self.arrival, self.departure].map(|estimate| match estimate {
            Some(Estimate::At(time)) => Some(time),
            _ => None,
        });
        Some([arrival.or(departure)?, departure.or(arrival)?])
    }
}
