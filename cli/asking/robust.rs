//! `wayfold robust` prints journeys that hold up under delays, with what to do when one breaks.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use wayfold_query::{Fallback, Robust, RobustRequest, Wayfold};

use crate::flags::{
    Format, JourneyFlags, PreferenceFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats,
    parse_optional,
};
use crate::outcome::{Result, Status, no_route};
use crate::print::words::{clock, counted};
use crate::print::{self, delays, geojson, journeys};

/// How many of a journey's fallbacks the text shows.
const SHOWN_FALLBACKS: usize = 3;

/// Find transit journeys that hold up when vehicles are late
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    journey: JourneyFlags,
    /// Take --at as the latest arrival, and choose one journey by how past days went
    #[arg(long)]
    arrive_by: bool,
    /// How much later than plan's journey one may arrive at worst or, with --arrive-by, how much earlier one may leave [default: 180]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    margin: Option<f64>,
    /// With --arrive-by: generate days with this mean delay, in place of any recorded days
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
    /// How many delay scenarios to use [default: 100]
    #[arg(long, value_name = "N")]
    scenarios: Option<u32>,
    /// Generate scenarios in which this share of the runs is late, in place of any recorded days [default if none are recorded: 0.2]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    late_share: Option<f64>,
    /// The longest that a vehicle waits for a late one in a generated scenario [default: 3]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    hold: Option<f64>,
    /// The random seed of the generated scenarios [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Give only the best worst case among the journeys that are planned to arrive by then
    #[arg(long, value_name = "TIME")]
    planned_by: Option<String>,
    /// Give only the earliest journey among those that arrive by then in every scenario
    #[arg(long, value_name = "TIME")]
    worst_by: Option<String>,
    /// How to print the journeys
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
    #[command(flatten)]
    preferences: PreferenceFlags,
    #[command(flatten)]
    realtime: RealtimeFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let JourneyFlags { from, to, at } = flags.journey;
    let mut request = RobustRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.preferences = flags.preferences.into();
    request.arrive_by = flags.arrive_by;
    request.margin = flags.margin;
    request.mean_delay = flags.mean_delay;
    request.scenarios = flags.scenarios;
    request.late_share = flags.late_share;
    request.hold = flags.hold;
    request.seed = flags.seed;
    request.planned_by = parse_optional(flags.planned_by)?;
    request.worst_by = parse_optional(flags.worst_by)?;
    let set = Wayfold::open(flags.dir)?;
    let robust = flags.realtime.searcher(&set)?.robust(&request)?;
    match flags.format {
        Format::Json => print::json(out, &robust)?,
        Format::Geojson => print::json(out, &features(&robust))?,
        _ => text(out, &robust)?,
    }
    if !robust.journeys.is_empty() {
        Ok(Status::Done)
    } else if robust.plain.is_some() {
        no_route(
            "No journey keeps that bound in every scenario; leave it out to see those that there are.",
        )
    } else {
        no_route("No journey joins them within the horizon of that time.")
    }
}

fn text(out: &mut impl Write, robust: &Robust) -> io::Result<()> {
    let Some(first) = robust.journeys.first() else { return Ok(()) };
    let footnote = format!("{}, {:.0} µs", robust.engine, robust.micros);
    for (position, found) in robust.journeys.iter().enumerate() {
        let worst_case = match (found.worst_arrive, &found.journey.reliability) {
            (Some(worst), _) => format!("; at worst {}", clock(worst)),
            (None, None) => "; some delays leave no way to get there".into(),
            (None, Some(_)) => String::new(),
        };
        let headline = format!("{}{worst_case}", journeys::headline(&found.journey));
        journeys::entry(out, position, &headline, &footnote, &found.journey)?;
        fallbacks(out, &found.fallbacks)?;
    }
    writeln!(out)?;
    if let Some(plain) = &robust.plain
        && let Some(reliability) = &plain.reliability
        && plain.depart != first.journey.depart
    {
        writeln!(
            out,
            "The last journey that could be in time leaves at {}. {}",
            clock(plain.depart),
            delays::reliability(reliability)
        )?;
    }
    writeln!(out, "It assumes: {}", delays::basis(&robust.delays))
}

/// Prints the fallbacks that arrive latest or not at all, leaving out those that look alike.
fn fallbacks(out: &mut impl Write, all: &[Fallback]) -> io::Result<()> {
    if all.is_empty() {
        return Ok(());
    }
    let mut worst: Vec<_> = all.iter().collect();
    worst.sort_by_key(|fallback| Reverse((fallback.arrive.is_none(), fallback.arrive)));
    worst.dedup_by_key(|fallback| (fallback.arrive, fallback.legs.first().map(|leg| leg.depart)));
    let count = counted(all.len() as u32, "scenario");
    writeln!(out, "  Delays break it in {count}. What to do in the worst:")?;
    for fallback in worst.into_iter().take(SHOWN_FALLBACKS) {
        let day = fallback.day.as_ref().map(|day| format!(", as on {day}")).unwrap_or_default();
        let outcome = match fallback.arrive {
            None => "there is no way to get there".into(),
            Some(arrive) if fallback.legs.is_empty() => {
                format!("walk, and be there at {}", clock(arrive))
            }
            Some(arrive) => format!("you can be there at {}:", clock(arrive)),
        };
        writeln!(out, "    If delays begin at {}{day}, {outcome}", clock(fallback.revealed))?;
        for leg in &fallback.legs {
            let Some(ride) = &leg.ride else { continue };
            let [from, to] = [&leg.from, &leg.to].map(journeys::place);
            let [depart, arrive] = [leg.depart, leg.arrive].map(clock);
            let vehicle = journeys::vehicle(ride);
            if leg.depart < fallback.revealed && !ride.stay_seated {
                writeln!(out, "      Stay on {vehicle} until {to} {arrive}")?;
            } else {
                writeln!(out, "      {vehicle}: {from} {depart} to {to} {arrive}")?;
            }
        }
    }
    Ok(())
}

fn features(robust: &Robust) -> Value {
    let mut features = Vec::new();
    for (number, found) in robust.journeys.iter().enumerate() {
        let extra = json!({ "journey": number, "worst_arrive": found.worst_arrive });
        features.extend(geojson::legs(&found.journey.legs, &extra));
    }
    geojson::collection(features)
}
