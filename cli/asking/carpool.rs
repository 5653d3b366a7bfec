//! `wayfold carpool` prints the best pick-up and drop-off, and the journeys of both travellers.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use wayfold_query::{Carpool, CarpoolRequest, Dominance, MeetingPoint, Traveller, Wayfold};

use crate::flags::{
    Format, PreferenceFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats, parse_optional,
};
use crate::outcome::{Result, Status, no_route};
use crate::print::words::{clock_beside, duration, printable};
use crate::print::{self, geojson, journeys};

/// Find where a driver should pick up and drop off a passenger
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    /// Where the passenger starts: LAT,LON, stop:ID or a stop's name
    #[arg(long, value_name = "PLACE")]
    from: String,
    /// Where the passenger is going
    #[arg(long, value_name = "PLACE")]
    to: String,
    /// When the passenger can leave: 08:00 or 2027-03-02T08:00 in the zone of the place's feed, or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "now")]
    at: String,
    /// Where the driver starts
    #[arg(long, value_name = "PLACE")]
    driver_from: String,
    /// Where the driver is going
    #[arg(long, value_name = "PLACE")]
    driver_to: String,
    /// When the driver leaves [default: --at]
    #[arg(long, value_name = "TIME")]
    driver_at: Option<String>,
    /// The most that sharing may add to the driver's time, waiting included
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    driver_detour: Option<f64>,
    /// The circle in which the pick-up must be
    #[arg(long, value_name = "LAT,LON,METRES")]
    pick_up_area: Option<String>,
    /// The circle in which the drop-off must be
    #[arg(long, value_name = "LAT,LON,METRES")]
    drop_off_area: Option<String>,
    /// How far on foot the pick-up may be from --from
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    pick_up_walk: Option<f64>,
    /// How far on foot the drop-off may be from --to
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    drop_off_walk: Option<f64>,
    /// exact, or heuristic, which keeps fewer labels in the search and may miss the best answer
    #[arg(long, value_name = "RULE", default_value_t)]
    dominance: Dominance,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the carpool
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
    #[command(flatten)]
    preferences: PreferenceFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let passenger = [flags.from.parse()?, flags.to.parse()?];
    let driver = [flags.driver_from.parse()?, flags.driver_to.parse()?];
    let mut request = CarpoolRequest::new(passenger, driver, flags.at.parse()?);
    request.preferences = flags.preferences.into();
    request.driver_at = parse_optional(flags.driver_at)?;
    request.driver_detour = flags.driver_detour;
    request.pick_up_area = parse_optional(flags.pick_up_area)?;
    request.drop_off_area = parse_optional(flags.drop_off_area)?;
    request.pick_up_walk = flags.pick_up_walk;
    request.drop_off_walk = flags.drop_off_walk;
    request.dominance = flags.dominance;
    let set = Wayfold::open(flags.dir)?;
    let carpool = flags.realtime.searcher(&set)?.carpool(&request)?;
    match flags.format {
        Format::Json => print::json(out, &carpool)?,
        Format::Geojson => print::json(out, &features(&carpool))?,
        _ => text(out, &carpool)?,
    }
    print::warnings(&carpool.warnings);
    if carpool.driver.alone_seconds.is_none() {
        no_route("The driver has no route.")
    } else if carpool.pick_up.is_none() {
        no_route(
            "They cannot share: no pick-up and drop-off are within reach of both, and within the limits.",
        )
    } else {
        Ok(Status::Done)
    }
}

fn text(out: &mut impl Write, carpool: &Carpool) -> io::Result<()> {
    let (Some(pick_up), Some(drop_off)) = (&carpool.pick_up, &carpool.drop_off) else {
        return Ok(());
    };
    let verdict = match carpool.saving_seconds {
        None => "Sharing pays: the passenger has no other way".into(),
        Some(0.0) => "Sharing does not pay: at best it takes as long as going alone".into(),
        Some(saved) if carpool.pays => format!("Sharing saves {} in all", duration(saved)),
        Some(saved) => {
            format!("Sharing does not pay: at best it costs {} in all", duration(-saved))
        }
    };
    writeln!(out, "{verdict}  ({}, {:.0} µs)", carpool.engine, carpool.micros)?;
    // If the passenger gains nothing, the best shared drive is a few metres long and not worth showing.
    if let Traveller { alone_seconds: Some(alone), duration: Some(shared), .. } = carpool.passenger
        && shared >= alone
    {
        let passenger = duration(alone);
        let driver = duration(carpool.driver.alone_seconds.unwrap_or_default());
        return writeln!(out, "  Alone, the passenger takes {passenger} and the driver {driver}");
    }
    writeln!(out, "  Pick-up   {}", meeting(pick_up, drop_off))?;
    writeln!(out, "  Drop-off  {}", meeting(drop_off, pick_up))?;
    for (role, traveller) in [("Driver", &carpool.driver), ("Passenger", &carpool.passenger)] {
        writeln!(out, "\n{role}: {}", times(traveller))?;
        journeys::legs(out, &traveller.legs)?;
    }
    Ok(())
}

/// The time, the streets and the coordinates of a pick-up or a drop-off, beside the `other`.
fn meeting(point: &MeetingPoint, other: &MeetingPoint) -> String {
    let place = format!("{}  {},{}", point.streets.join(" / "), point.lat, point.lon);
    format!("{}  {}", clock_beside(point.time, other.time), printable(place.trim_start()))
}

/// How long a traveller takes when sharing and when alone, and how long they wait.
fn times(traveller: &Traveller) -> String {
    let mut text = duration(traveller.duration.unwrap_or_default());
    if let Some(alone) = traveller.alone_seconds {
        text += &format!(", against {} alone", duration(alone));
    }
    if traveller.wait_seconds > 0.0 {
        text += &format!("; waits {} at the pick-up", duration(traveller.wait_seconds));
    }
    text
}

/// Draws both travellers' legs and the two meeting points.
fn features(carpool: &Carpool) -> Value {
    let mut features = Vec::new();
    for (role, traveller) in [("driver", &carpool.driver), ("passenger", &carpool.passenger)] {
        features.extend(geojson::legs(&traveller.legs, &json!({ "traveller": role })));
    }
    for (name, point) in [("pick_up", &carpool.pick_up), ("drop_off", &carpool.drop_off)] {
        if let Some(point) = point {
            let feature = geojson::point(point.lon, point.lat, point);
            features.push(geojson::with_properties(feature, &json!({ "meeting": name })));
        }
    }
    let mut collection = geojson::collection(features);
    collection["pays"] = carpool.pays.into();
    collection["saving_seconds"] = carpool.saving_seconds.into();
    collection
}
