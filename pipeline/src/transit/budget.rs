//! Chooses the stages that a default build can afford, and tells the user what each will cost.
//!
//! A set answers every question without them, only more slowly. A stage that is named in `--only`, or
//! merged from shards, is built whatever it costs.

use super::forecast::{Cost, Counts};
use crate::build_directory::BuildDirectory;
use crate::settings::BudgetSettings;
use crate::{Build, Stage, limits};

/// The stages that may be left out, in the order in which they draw on the budget.
const OPTIONAL: [Stage; 4] = [Stage::Bounds, Stage::Ranks, Stage::Patterns, Stage::Paths];
/// The path table only makes `options` somewhat faster, so it gets at most this share of the budget.
const PATHS_SHARE: f64 = 0.01;

const BULK_RULES: &str = "there are more rules between two trips than transit.max_trip_nodes";
const BULK_RULES_ADVICE: &str = "The set answers without it. To get it, raise that setting";

/// The optional stages to build.
pub(super) fn choose(
    counts: &Counts,
    budget: &BudgetSettings,
    has_trip_rules: bool,
    build: &Build,
    build_dir: &BuildDirectory,
) -> Vec<Stage> {
    let whole = Cost { core_seconds: 60.0 * budget.core_minutes, bytes: 1e9 * budget.gigabytes };
    let (mut left, mut chosen) = (whole, Vec::new());
    for stage in OPTIONAL.into_iter().filter(|&stage| build.wants(stage)) {
        let cost = counts.cost(stage);
        let is_sharded = stage == Stage::Patterns && build.merge.is_some();
        let objection = match stage {
            _ if !build.only.is_empty() || is_sharded => None,
            Stage::Ranks if !chosen.contains(&Stage::Bounds) => Some("it needs the bounds"),
            Stage::Patterns | Stage::Paths if has_trip_rules => Some(BULK_RULES),
            Stage::Paths if counts.lines > limits::LINE_GROUPS as f64 => {
                Some("there are too many lines for the table")
            }
            _ if cost.core_seconds > left.core_seconds => Some("it is over budget.core_minutes"),
            _ if cost.bytes > left.bytes => Some("it is over budget.gigabytes"),
            Stage::Paths if cost.core_seconds > PATHS_SHARE * whole.core_seconds => {
                Some("it would not pay")
            }
            _ => None,
        };
        let forecast = format!("forecast: {}", describe(cost));
        let Some(objection) = objection else {
            build_dir.note(stage, &forecast);
            chosen.push(stage);
            if !is_sharded {
                left.core_seconds -= cost.core_seconds;
                left.bytes -= cost.bytes;
            }
            continue;
        };
        let advice = if objection == BULK_RULES { BULK_RULES_ADVICE } else { advice(stage) };
        build_dir.note(stage, &format!("{forecast}; left out, as {objection}. {advice}"));
    }
    chosen
}

/// What answers in a stage's place, and how to get the stage.
fn advice(stage: Stage) -> &'static str {
    match stage {
        Stage::Patterns => {
            "Another engine gives the same journeys. To get it, raise the budget or use `make SHARDS=8`"
        }
        Stage::Paths => {
            "`options` answers without it. To get it, raise the budget or name it in --only with the \
             other stages"
        }
        _ => "The same journeys are found more slowly. To get it, raise the budget",
    }
}

fn describe(Cost { core_seconds, bytes }: Cost) -> String {
    let time = match core_seconds {
        ..120.0 => format!("{:.0} core-s", core_seconds.max(1.0)),
        ..7200.0 => format!("{:.0} core-min", core_seconds / 60.0),
        _ => format!("{:.0} core-hours", core_seconds / 3600.0),
    };
    match bytes {
        ..1e9 => format!("{time} and {:.0} MB", (bytes / 1e6).max(1.0)),
        _ => format!("{time} and {:.1} GB", bytes / 1e9),
    }
}
