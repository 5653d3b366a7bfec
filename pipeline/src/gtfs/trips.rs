//! Reads `trips.txt`. The trips get their calls afterwards, from `stop_times.txt`.

use gtfs_structures::{BikesAllowedType, DirectionType, RawTrip};
use wayfold_format::transit::Provision;

use super::feed::{Feed, Trip, provision};
use super::ids::FeedIds;
use super::services::Service;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::{Id, OptionalFlag, OptionalProvision, Text};
use crate::error::Result;
use crate::text::Tally;

pub(super) const TRIPS: TableSchema = TableSchema {
    name: "trips",
    required: &[("trip_id", Id), ("route_id", Id), ("service_id", Id)],
    optional: &[
        ("trip_headsign", Text),
        ("trip_short_name", Text),
        ("block_id", Text),
        ("shape_id", Text),
        ("direction_id", OptionalFlag),
        ("wheelchair_accessible", OptionalProvision),
        ("bikes_allowed", OptionalProvision),
    ],
};

pub(super) fn read(reader: &mut TableReader, ids: &mut FeedIds, feed: &mut Feed) -> Result<()> {
    let left_out_before = reader.tally.left_out("row");
    let mut repeats = 0;
    reader.read(&TRIPS, |trip: RawTrip, line| {
        let route = ids.routes.find("route_id", &trip.route_id)?;
        let service = ids.services.find("service_id", &trip.service_id)?;
        ids.trips.add("trip_id", &trip.id).inspect_err(|_| repeats += 1)?;
        let headsign = trip.trip_headsign.unwrap_or_default();
        let block = trip.block_id;
        feed.trips.push(Trip {
            id: trip.id,
            headsign,
            short_name: trip.trip_short_name.unwrap_or_default(),
            wheelchair: provision(trip.wheelchair_accessible),
            bicycle: match trip.bikes_allowed {
                BikesAllowedType::AtLeastOneBike => Provision::YES,
                BikesAllowedType::NoBikesAllowed => Provision::NO,
                _ => Provision::UNKNOWN,
            },
            follows_headway: false,
            block,
            shape: trip.shape_id,
            direction: trip.direction_id.map(|way| u16::from(way == DirectionType::Inbound)),
            route,
            service,
            calls: Vec::new(),
            starts: None,
            periods: Vec::new(),
            terminal_dwells: Default::default(),
            line,
        });
        Ok(())
    })?;
    let refused = reader.tally.left_out("row") - left_out_before - repeats;
    feed.listed_trips = feed.trips.len() + refused;
    Ok(())
}

/// Tallies the sound trips whose service has no day. GTFS allows those, so even `--strict` does.
pub(super) fn without_days(reader: &TableReader, feed: &Feed) -> Result<Tally> {
    let label = reader.source.label(TRIPS.name);
    let has_days: Vec<_> = feed.services.iter().map(Service::has_days).collect();
    let mut tally = Tally::default();
    for trip in feed.trips.iter().filter(|trip| trip.is_sound() && !has_days[trip.service]) {
        let problem = format!("trip {:?} has a service that runs on no date", trip.id);
        tally.leave_out("trip", &label, trip.line, problem)?;
    }
    Ok(tally)
}
