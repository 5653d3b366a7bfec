//! Reads a GTFS feed, row by row, into trips that are known to be sound.
//!
//! `source` finds the tables in a zip or folder, `table` streams one into typed rows, and `values`
//! normalises each value. `read` goes through the tables and fills the types of `feed`. A fault
//! with one plain meaning is mended, any other broken row or trip is left out, and both are reported.
//! So every position in a [`Feed`] is valid, and no trip's times run backwards.

mod calls;
mod feed;
mod frequencies;
mod ids;
mod pathways;
mod read;
mod services;
mod shapes;
mod source;
mod stops;
mod table;
mod times;
mod transfers;
mod translations;
mod trips;
mod values;
mod zones;

pub(crate) use feed::{Call, Feed, RuleEnd, SeatedRule, Stop, Trip};
pub(crate) use pathways::{Pathway, StationGraph};
pub(crate) use services::{Service, WEEK, date_of_day, day_number};
pub(crate) use source::FeedSource;
pub(crate) use values::ValueKind;
pub(crate) use zones::{zone_name, zone_rules};
