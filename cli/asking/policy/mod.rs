//! `wayfold policy` prints which vehicles to take at each stop, either by the lines' headways or,
//! for a deadline, by the clock.

mod steps;
mod text;

use std::io::Write;
use std::path::PathBuf;

use wayfold_query::{PolicyModel, PolicyRequest, Wayfold};

use crate::flags::{
    Format, JourneyFlags, PreferenceFlags, RealtimeFlags, TEXT_OR_JSON, formats, parse_all,
    parse_optional,
};
use crate::outcome::{Result, Status, no_route};
use crate::print;

/// Advise which vehicles to take at each stop, whichever comes first
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    journey: JourneyFlags,
    /// For a policy by headway, uniform or poisson; for one by the clock, weak or strong [default: uniform or, with a deadline or a utility, strong]
    #[arg(long)]
    model: Option<PolicyModel>,
    /// In a policy by headway, the most lines to name at a stop
    #[arg(long, value_name = "N")]
    max_lines: Option<u32>,
    /// In a policy by headway, the most transfers [default: 3]
    #[arg(long, value_name = "N")]
    max_changes: Option<u32>,
    /// The latest arrival that is on time; it asks for a policy by the clock
    #[arg(long, value_name = "TIME")]
    deadline: Option<String>,
    /// What arriving at some times is worth, as in 08:30=1 08:45=0.5 09:00=0; it asks for a policy by the clock
    #[arg(long, value_name = "TIME=VALUE", num_args = 1..)]
    utility: Vec<String>,
    /// The chance of being on time that the latest departure must have [default: 0.9]
    #[arg(long, value_name = "CHANCE", allow_negative_numbers = true)]
    confidence: Option<f64>,
    /// Give the advice for leaving at --at, and not at the latest departure
    #[arg(long)]
    leave_at_once: bool,
    /// Use the delay model with this mean, in place of any recorded days [default if none are recorded: 2]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
    /// How to print the policy
    #[arg(long, default_value = "text", value_parser = formats(TEXT_OR_JSON))]
    format: Format,
    #[command(flatten)]
    preferences: PreferenceFlags,
    #[command(flatten)]
    realtime: RealtimeFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let JourneyFlags { from, to, at } = flags.journey;
    let mut request = PolicyRequest::new(from.parse()?, to.parse()?, at.parse()?);
    request.preferences = flags.preferences.into();
    request.model = flags.model;
    request.max_lines = flags.max_lines;
    request.max_changes = flags.max_changes;
    request.utility = parse_all(&flags.utility)?;
    request.deadline = parse_optional(flags.deadline)?;
    request.confidence = flags.confidence;
    request.leave_at_once = flags.leave_at_once;
    request.mean_delay = flags.mean_delay;
    let set = Wayfold::open(flags.dir)?;
    let policy = flags.realtime.searcher(&set)?.policy(&request)?;
    match flags.format {
        Format::Json => print::json(out, &policy)?,
        _ => text::print(out, &policy)?,
    }
    print::warnings(&policy.warnings);
    match (policy.depart, policy.deadline) {
        (Some(_), _) => Ok(Status::Done),
        (None, Some(_)) => no_route("There is no chance of being there by then."),
        (None, None) => no_route(
            "No lines that run at that time join them, within the cap on changes; `plan` may find a journey.",
        ),
    }
}
