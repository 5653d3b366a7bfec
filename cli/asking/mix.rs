//! `wayfold mix` prints multimodal journeys: on foot, by transit, by car, and by a mix of them.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use wayfold_query::{JourneyType, Mix, MixRequest, MixedJourney, Wayfold};

use crate::flags::{
    Format, JourneyFlags, PreferenceFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats,
};
use crate::outcome::{Result, Status, no_route};
use crate::print::words::{counted, duration};
use crate::print::{self, geojson, journeys};

/// Find a few sensible journeys on foot, by transit and by car
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    journey: JourneyFlags,
    /// Compare journeys by every second of walking and driving, which takes about twice as long
    #[arg(long)]
    exact: bool,
    /// The most walking in a journey that has both a car leg and a ride [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    little_walk: Option<f64>,
    /// The most driving in a journey with a ride, unless --little-car-share allows more [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    little_car: Option<f64>,
    /// The most driving in a journey with a ride, as a share of the time to drive all the way [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    little_car_share: Option<f64>,
    /// Do not combine a car with rides if driving all the way takes less than this [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    short_drive: Option<f64>,
    /// The most walking in a journey without a car, except in the fastest of them [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    long_walk: Option<f64>,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the journeys
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
    #[command(flatten)]
    preferences: PreferenceFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let JourneyFlags { from, to, at } = flags.journey;
    let mut request = MixRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.preferences = flags.preferences.into();
    request.exact = flags.exact;
    request.little_walk = flags.little_walk;
    request.little_car = flags.little_car;
    request.little_car_share = flags.little_car_share;
    request.short_drive = flags.short_drive;
    request.long_walk = flags.long_walk;
    let set = Wayfold::open(flags.dir)?;
    let mix = flags.realtime.searcher(&set)?.mix(&request)?;
    match flags.format {
        Format::Json => print::json(out, &mix)?,
        Format::Geojson => print::json(out, &features(&mix))?,
        _ => text(out, &mix)?,
    }
    print::warnings(&mix.warnings);
    if mix.journeys.is_empty() {
        return no_route("No journey joins them within the horizon of that time, by any mode.");
    }
    Ok(Status::Done)
}

fn text(out: &mut impl Write, mix: &Mix) -> io::Result<()> {
    let footnote = format!("{}, {:.0} µs", mix.engine, mix.micros);
    for (position, mixed) in mix.journeys.iter().enumerate() {
        let headline = format!("{}, {}", journeys::span(&mixed.journey), modes(mixed));
        journeys::entry(out, position, &headline, &footnote, &mixed.journey)?;
    }
    Ok(())
}

/// Says which modes a journey uses and, if it has rides, for how long.
fn modes(MixedJourney { kind, minutes, journey, .. }: &MixedJourney) -> String {
    let spent = [(minutes.ride, "riding"), (minutes.car, "by car"), (minutes.walk, "on foot")];
    let spent: Vec<_> = spent
        .iter()
        .filter(|(minutes, _)| *minutes > 0.0)
        .map(|(minutes, mode)| format!("{} {mode}", duration(60.0 * minutes)))
        .collect();
    match (kind, journey.rides) {
        (JourneyType::OnlyCar, _) => "by car".into(),
        (_, 0) => "on foot".into(),
        (_, rides) => format!("{}: {}", counted(rides, "ride"), spent.join(", ")),
    }
}

fn features(mix: &Mix) -> Value {
    let mut features = Vec::new();
    for (number, mixed) in mix.journeys.iter().enumerate() {
        let extra = json!({ "journey": number, "type": mixed.kind });
        features.extend(geojson::legs(&mixed.journey.legs, &extra));
    }
    geojson::collection(features)
}
