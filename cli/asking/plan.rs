//! `wayfold plan` prints the transit journeys that are Pareto-optimal in time and number of rides.

use std::io::{self, Write};
use std::path::PathBuf;

use jiff::SignedDuration;
use wayfold_query::{AccessMode, Engine, Journey, Plan, PlanRequest, Searcher, Wayfold};

use crate::flags::{
    Format, JourneyFlags, PreferenceFlags, RealtimeFlags, TEXT_JSON_OR_GEOJSON, formats, parse_all,
};
use crate::outcome::{Result, Status, no_route};
use crate::print::{self, delays, geojson, journeys};

/// A journey that saves rides but arrives over this much later than the fastest gets only a line of text.
const FOLDED_BEYOND: SignedDuration = SignedDuration::from_hours(1);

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
    /// List the next so many journeys worth taking
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// List another page of those, by a cursor of the last; it takes the place of --at
    #[arg(long)]
    cursor: Option<String>,
    /// A stop to pass; give several in their order
    #[arg(long, value_name = "STOP")]
    via: Vec<String>,
    /// How to get to the first stop: walk, bicycle or car
    #[arg(long, value_name = "MODE", default_value = "walk")]
    access: AccessMode,
    /// How to get from the last stop
    #[arg(long, value_name = "MODE", default_value = "walk")]
    egress: AccessMode,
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
    #[command(flatten)]
    preferences: PreferenceFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let JourneyFlags { from, to, at } = flags.journey;
    let mut request = PlanRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.preferences = flags.preferences.into();
    request.arrive_by = flags.arrive_by;
    request.window = flags.window;
    request.count = flags.count;
    request.cursor = flags.cursor;
    request.via = parse_all(&flags.via)?;
    request.access = flags.access;
    request.egress = flags.egress;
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
        _ => text(out, request, &plan)?,
    }
    print::warnings(&plan.warnings);
    plan.no_journey.map_or(Ok(Status::Done), |why| no_route(&why.message))
}

fn text(out: &mut impl Write, request: &PlanRequest, plan: &Plan) -> io::Result<()> {
    let is_pareto_set = request.window.is_none() && plan.later.is_none();
    let is_far_off = |journey: &Journey| {
        let end = |it: &Journey| if request.arrive_by { it.depart } else { it.arrive }.timestamp();
        is_pareto_set && end(journey).duration_since(end(&plan.journeys[0])).abs() > FOLDED_BEYOND
    };
    let (shown, folded) =
        plan.journeys.split_at(plan.journeys.partition_point(|it| !is_far_off(it)));
    journeys::list(out, shown, &format!("{}, {:.0} µs", plan.engine, plan.micros))?;
    for (journey, lead) in folded.iter().zip(["\n"].into_iter().chain(std::iter::repeat(""))) {
        writeln!(out, "{lead}With fewer rides: {}", journeys::headline(journey))?;
    }
    if let Some((earlier, later)) = plan.earlier.as_ref().zip(plan.later.as_ref()) {
        writeln!(out, "\nEarlier: --cursor {earlier}\nLater:   --cursor {later}")?;
    }
    match &plan.delays {
        Some(basis) if !plan.journeys.is_empty() => {
            writeln!(out, "\nIt assumes: {}", delays::basis(basis))
        }
        _ => Ok(()),
    }
}
