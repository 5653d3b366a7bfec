//! `wayfold plan` prints the transit journeys that are Pareto-optimal in time and number of rides.

use std::io::{self, Write};
use std::path::PathBuf;

use wayfold_query::{Engine, Plan, PlanRequest, Searcher, Wayfold};

use crate::flags::{Format, JourneyFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats};
use crate::outcome::{Result, Status, no_route};
use crate::print::{self, delays, geojson, journeys};

/// Find the transit journeys that are best by time and by number of rides
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    journey: JourneyFlags,
    /// Take --at as the latest arrival
    #[arg(long)]
    arrive_by: bool,
    /// List all best journeys within this many minutes of --at
    #[arg(long, value_name = "MINUTES")]
    window: Option<u32>,
    /// auto, patterns, trips or raptor
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Tell how often each journey is on time, on recorded or generated days
    #[arg(long)]
    reliability: bool,
    /// How late an arrival may be and still count as on time [default: 5; with --arrive-by, 0 after --at]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    grace: Option<f64>,
    /// Generate days with this mean delay, in place of any recorded days [default if none are recorded: 2]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the journeys
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let JourneyFlags { from, to, at } = flags.journey;
    let mut request = PlanRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.arrive_by = flags.arrive_by;
    request.window = flags.window;
    request.engine = flags.engine;
    request.reliability = flags.reliability;
    request.grace = flags.grace;
    request.mean_delay = flags.mean_delay;
    let set = Wayfold::open(flags.dir)?;
    ask(flags.realtime.searcher(&set)?, &request, flags.format, out)
}

/// Answers a request and prints the answer.
pub fn ask(
    mut searcher: Searcher,
    request: &PlanRequest,
    format: Format,
    out: &mut impl Write,
) -> Result<Status> {
    let plan = searcher.plan(request)?;
    match format {
        Format::Json => print::json(out, &plan)?,
        Format::Geojson => print::json(out, &geojson::journeys(&plan.journeys))?,
        _ => text(out, &plan)?,
    }
    plan.no_journey.map_or(Ok(Status::Done), |why| no_route(&why.message))
}

fn text(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    journeys::list(out, &plan.journeys, &format!("{}, {:.0} µs", plan.engine, plan.micros))?;
    match &plan.delays {
        Some(basis) if !plan.journeys.is_empty() => {
            writeln!(out, "\nDelays: {}", delays::basis(basis))
        }
        _ => Ok(()),
    }
}
