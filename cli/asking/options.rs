//! `wayfold options` prints the fastest transit journeys by different sequences of routes.

use std::io::{self, Write};
use std::path::PathBuf;

use wayfold_query::{Options, OptionsRequest, Wayfold};

use crate::flags::{
    Format, JourneyFlags, PreferenceFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats,
};
use crate::outcome::{Result, Status, no_route};
use crate::print::words::counted;
use crate::print::{self, geojson, journeys};

/// Find the fastest transit journeys by different sequences of routes
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    journey: JourneyFlags,
    /// The most journeys to list
    #[arg(long, default_value_t = OptionsRequest::COUNT)]
    count: usize,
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
    let mut request = OptionsRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.preferences = flags.preferences.into();
    request.count = flags.count;
    let set = Wayfold::open(flags.dir)?;
    let options = flags.realtime.searcher(&set)?.options(&request)?;
    match flags.format {
        Format::Json => print::json(out, &options)?,
        Format::Geojson => print::json(out, &geojson::journeys(&options.journeys))?,
        _ => text(out, &options)?,
    }
    match set.service_dates() {
        Some([first, last]) if options.journeys.is_empty() => no_route(&format!(
            "The path table has no journey within the horizon of that time; `plan` may find one. (The timetable covers {first} to {last}.)"
        )),
        _ => Ok(Status::Done),
    }
}

fn text(out: &mut impl Write, options: &Options) -> io::Result<()> {
    let paths = counted(options.path_count as u32, "path");
    let stops = counted(options.stop_count as u32, "stop");
    journeys::list(out, &options.journeys, &format!("{paths}, {stops}, {:.0} µs", options.micros))
}
