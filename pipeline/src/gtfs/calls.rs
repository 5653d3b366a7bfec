//! Reads `stop_times.txt`, which says when each trip is where.
//!
//! A trip gets its calls only if they can all be given times that never run backwards. Otherwise
//! the whole trip is left out. Rows of flexible service, which have a pickup window in place of a
//! time, are no calls.

use gtfs_structures::PickupDropOffType;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use wayfold_format::transit::{RequestStop, Seconds};

use super::feed::{Call, Feed};
use super::ids::FeedIds;
use super::table::{TableReader, TableSchema};
use super::times::{self, BrokenTrip, NO_TIME, StopTimeRow};
use super::trips::TRIPS;
use super::values::ValueKind::{Id, OptionalDecimal, Sequence, Text, Time, Whole};
use crate::error::Result;
use crate::limits;
use crate::text::Repair;

const STOP_TIMES: TableSchema = TableSchema {
    name: "stop_times",
    required: &[
        ("trip_id", Id),
        ("stop_id", Id),
        ("stop_sequence", Sequence),
        ("arrival_time", Time),
        ("departure_time", Time),
    ],
    optional: &[
        ("stop_headsign", Text),
        ("pickup_type", Whole),
        ("drop_off_type", Whole),
        ("shape_dist_traveled", OptionalDecimal),
    ],
};
/// The columns of a pickup window, as GTFS spells them and as the draft of GTFS-Flex did.
const WINDOW_COLUMNS: [&str; 4] = [
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
    "start_pickup_dropoff_window",
    "end_pickup_dropoff_window",
];
/// The same table in a feed with flexible service, where a row may have neither a stop nor a time.
const FLEXIBLE_STOP_TIMES: TableSchema = TableSchema {
    name: STOP_TIMES.name,
    required: &[("trip_id", Id), ("stop_sequence", Sequence)],
    optional: &[
        ("stop_id", Text),
        ("arrival_time", Time),
        ("departure_time", Time),
        ("stop_headsign", Text),
        ("pickup_type", Whole),
        ("drop_off_type", Whole),
        ("shape_dist_traveled", OptionalDecimal),
        (WINDOW_COLUMNS[0], Text),
        (WINDOW_COLUMNS[1], Text),
        (WINDOW_COLUMNS[2], Text),
        (WINDOW_COLUMNS[3], Text),
    ],
};

const PICKUP_WINDOW: Repair = Repair {
    unit: "trip",
    problem: "has a row with a pickup window",
    remedy: "flexible service is not read, so only the timed part of such a trip runs",
};

/// A row as the file has it. The record of gtfs-structures has no window, and a sequence of 32 bits.
#[derive(Deserialize)]
struct StopTimeRecord {
    trip_id: String,
    stop_id: String,
    stop_sequence: u64,
    arrival_time: String,
    departure_time: String,
    stop_headsign: Option<String>,
    pickup_type: PickupDropOffType,
    drop_off_type: PickupDropOffType,
    shape_dist_traveled: Option<f32>,
    start_pickup_drop_off_window: Option<String>,
    end_pickup_drop_off_window: Option<String>,
    start_pickup_dropoff_window: Option<String>,
    end_pickup_dropoff_window: Option<String>,
}

impl StopTimeRecord {
    fn has_window(&self) -> bool {
        self.start_pickup_drop_off_window.is_some()
            || self.end_pickup_drop_off_window.is_some()
            || self.start_pickup_dropoff_window.is_some()
            || self.end_pickup_dropoff_window.is_some()
    }
}

/// Where a trip has its rows with a pickup window.
#[derive(Clone, Copy)]
struct WindowRows {
    /// The line of the first in the file.
    line: u64,
    least_sequence: u64,
    greatest_sequence: u64,
}

impl WindowRows {
    /// Where a trip begins or ends with flexible service, removes the untimed rows of that part, as
    /// there is no time to interpolate them from.
    fn trim(self, rows: &mut Vec<StopTimeRow>) {
        let timed = rows.iter().filter(|row| row.call.arrival != NO_TIME).map(|row| row.sequence);
        let Some((first, last)) = timed.clone().min().zip(timed.max()) else { return rows.clear() };
        rows.retain(|row| {
            (row.sequence >= first || self.least_sequence > first)
                && (row.sequence <= last || self.greatest_sequence < last)
        });
    }
}

/// Gives each trip of `feed` its calls.
pub(super) fn read(reader: &mut TableReader, ids: &FeedIds, feed: &mut Feed) -> Result<()> {
    let mut rows = vec![Vec::new(); feed.trips.len()];
    let mut windows = FxHashMap::<usize, WindowRows>::default();
    let mut headsigns = FxHashMap::default();
    let is_flexible = reader.has_column(&STOP_TIMES, &WINDOW_COLUMNS)?;
    let schema = if is_flexible { &FLEXIBLE_STOP_TIMES } else { &STOP_TIMES };
    reader.read(schema, |row: StopTimeRecord, line| {
        let trip = ids.trips.find("trip_id", &row.trip_id)?;
        let sequence = row.stop_sequence;
        if row.has_window() {
            let own = WindowRows { line, least_sequence: sequence, greatest_sequence: sequence };
            let known = windows.entry(trip).or_insert(own);
            known.least_sequence = known.least_sequence.min(sequence);
            known.greatest_sequence = known.greatest_sequence.max(sequence);
            return Ok(());
        }
        let stop = ids.stops.find("stop_id", &row.stop_id)?;
        let arrival = Seconds::parse_clock(&row.arrival_time);
        let departure = Seconds::parse_clock(&row.departure_time);
        let headsign = row.stop_headsign.filter(|text| !text.is_empty()).map(|text| {
            *headsigns.entry(text).or_insert_with_key(|text| {
                feed.stop_headsigns.push(text.clone());
                feed.stop_headsigns.len() as u32 - 1
            })
        });
        let call = Call {
            headsign: headsign.unwrap_or(Call::NO_HEADSIGN),
            stop: stop as u32,
            // A live update has 32 bits for it, and so knows a later call only by its stop.
            sequence: sequence.try_into().unwrap_or(u32::MAX),
            arrival: arrival.or(departure).map_or(NO_TIME, Seconds::get),
            departure: departure.or(arrival).map_or(NO_TIME, Seconds::get),
            pickup: row.pickup_type != PickupDropOffType::NotAvailable,
            drop_off: row.drop_off_type != PickupDropOffType::NotAvailable,
            on_request: [row.pickup_type, row.drop_off_type].map(|kind| match kind {
                PickupDropOffType::ArrangeByPhone => RequestStop::PHONE as u8,
                PickupDropOffType::CoordinateWithDriver => RequestStop::TELL_DRIVER as u8,
                _ => 0,
            }),
        };
        let distance = row.shape_dist_traveled.unwrap_or(f32::NAN);
        rows[trip].push(StopTimeRow { call, sequence, distance, line: line as u32 });
        Ok(())
    })?;

    for (position, (trip, mut rows)) in feed.trips.iter_mut().zip(rows).enumerate() {
        let id = &trip.id;
        let windows = windows.get(&position);
        if let Some(windows) = windows {
            windows.trim(&mut rows);
            if rows.len() < 2 {
                feed.flexible_trips += 1;
                let problem = format!("trip {id:?} is flexible service, which is not read");
                reader.leave_out("trip", &STOP_TIMES, windows.line, problem)?;
                continue;
            }
        }
        if !(2..=limits::TRIP_STOPS).contains(&rows.len()) {
            let most = limits::TRIP_STOPS;
            let problem =
                format!("trip {id:?} needs 2 to {most} stop times, and has {}", rows.len());
            reader.leave_out("trip", &TRIPS, trip.line, problem)?;
            continue;
        }
        match times::complete(rows, &feed.stops) {
            Ok(timed) => {
                if let Some(windows) = windows {
                    reader.mend(PICKUP_WINDOW, &STOP_TIMES, windows.line, id)?;
                }
                for (repair, line) in timed.repairs {
                    reader.mend(repair, &STOP_TIMES, line.into(), id)?;
                }
                trip.calls = timed.calls;
                trip.terminal_dwells = timed.terminal_dwells;
            }
            Err(BrokenTrip { line, problem }) => {
                let problem = format!("trip {id:?} {problem}");
                reader.leave_out("trip", &STOP_TIMES, line.into(), problem)?;
            }
        }
    }
    Ok(())
}
