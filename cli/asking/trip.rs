//! `wayfold trip` prints one run of a trip with all its stops.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::Value;
use wayfold_query::realtime::VehiclePosition;
use wayfold_query::{Trip, TripRequest, Wayfold};

use crate::flags::{Format, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats};
use crate::outcome::{Result, Status};
use crate::print::journeys::{name, place};
use crate::print::trips::{self, AlertNotes, Event};
use crate::print::words::{clock, columns, printable, zone_beside};
use crate::print::{self, geojson};

/// Show one run of a trip, with all its stops
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    /// The trip_id, or FEED:ID
    #[arg(long, value_name = "ID")]
    trip_id: String,
    /// The service date, as 2027-03-02 [default: today, if the set covers it]
    #[arg(long)]
    date: Option<String>,
    /// When the run starts, for a trip with frequencies
    #[arg(long, value_name = "HH:MM:SS")]
    start_time: Option<String>,
    /// With false, the answer has no line on the map
    #[arg(long, value_name = "BOOL", default_value_t = true, action = clap::ArgAction::Set)]
    geometry: bool,
    /// The language of alerts, such as de or pt-BR
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the trip
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let read = |text: String| {
        text.trim()
            .parse()
            .map_err(|_| format!("--date: {text:?} is not a date; write it as 2027-03-02"))
    };
    let mut request = TripRequest::new(flags.trip_id, flags.date.map(read).transpose()?);
    request.start_time = flags.start_time;
    request.geometry = flags.geometry;
    request.language = flags.language;
    let set = Wayfold::open(flags.dir)?;
    let trip = flags.realtime.searcher(&set)?.trip(&request)?;
    match flags.format {
        Format::Json => print::json(out, &trip)?,
        Format::Geojson => print::json(out, &features(&trip))?,
        _ => text(out, &trip)?,
    }
    Ok(Status::Done)
}

/// The trip's line, and a point for each stop and for the vehicle.
fn features(trip: &Trip) -> Value {
    let mut features = vec![geojson::line(&trip.geometry, &trip.trip)];
    features.extend(trip.stops.iter().map(|it| geojson::point(it.stop.lon, it.stop.lat, it)));
    features
        .extend(trip.vehicle.iter().filter_map(|it| Some(geojson::point(it.lon?, it.lat?, it))));
    geojson::collection(features)
}

fn text(out: &mut impl Write, answer: &Trip) -> io::Result<()> {
    let (trip, mut notes) = (&answer.trip, AlertNotes::default());
    let date = trip.details.service_date.strftime("%a %Y-%m-%d");
    let mut headline =
        vec![format!("{} towards {}, {date}", trips::vehicle(trip.into()), trip.headsign)];
    headline.extend(answer.cancelled.then(|| "cancelled".into()));
    headline.extend(notes.marks(&answer.alerts));
    let about = trips::about(trip.into(), None);
    let position = answer.vehicle.as_ref().map(|vehicle| whereabouts(vehicle, answer));
    for line in [Some(headline.join("; ")), about, position].into_iter().flatten() {
        writeln!(out, "{}", printable(&line))?;
    }
    let rows = answer.stops.iter().enumerate().map(|(number, call)| {
        let time = &call.time;
        let is_last = number + 1 == answer.stops.len();
        let (arrive, depart) = (clock(time.arrive), clock(time.depart));
        let mut remarks = trips::remarks(time, if is_last { Event::Arrival } else { Event::Call });
        remarks.retain(|_| !answer.cancelled);
        remarks.extend(notes.marks(&time.alerts));
        let zone = zone_beside(time.depart, answer.stops[0].time.depart);
        let times = if arrive == depart { depart } else { format!("{arrive}-{depart}") };
        vec![format!("  {times}{zone}"), place(&call.stop), remarks.join("; ")]
    });
    columns(out, &rows.collect::<Vec<_>>(), &|_| false)?;
    notes.print(out)
}

/// Tells where a vehicle is, as in "Vehicle 17 at 08:03: on its way to Harbour, 49.48,8.46".
fn whereabouts(vehicle: &VehiclePosition, trip: &Trip) -> String {
    let label = vehicle.label.as_ref().or(vehicle.id.as_ref()).map(|label| format!(" {label}"));
    let time = vehicle.time.map(|time| format!(" at {}", clock(time)));
    let stop = trip.stops.iter().find(|it| it.stop.stop_id == vehicle.stop_id.as_deref());
    let relation = if vehicle.status == Some("stopped_at") { "at" } else { "on its way to" };
    let facts = [
        stop.map(|it| format!("{relation} {}", name(&it.stop))),
        vehicle.lat.zip(vehicle.lon).map(|(lat, lon)| format!("{lat:.5},{lon:.5}")),
        vehicle.occupancy.map(|occupancy| occupancy.replace('_', " ")),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let facts = if facts.is_empty() { "no position".into() } else { facts.join(", ") };
    format!("Vehicle{}{}: {facts}", label.unwrap_or_default(), time.unwrap_or_default())
}
