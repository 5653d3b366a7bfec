//! `wayfold check` runs the query crate's comparisons of each engine with its plain twin, and prints
//! them.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::value_parser;
use serde_json::json;
use wayfold_query::check::{self, Comparison, Robustness};
use wayfold_query::realtime::Scenario;
use wayfold_query::{Wayfold, When};

use crate::flags::{Format, RealtimeFlags, TEXT_OR_JSON, formats};
use crate::outcome::Result;
use crate::print;
use crate::print::words::{columns, header, printable};

/// Ask random questions of every engine and its twin, and fail if they differ
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    /// How many questions to ask of each main kind
    #[arg(long, default_value_t = 500, value_parser = value_parser!(u32).range(1..=1_000_000))]
    count: u32,
    /// The same seed asks the same questions
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Instead, check the transit engines under generated delays: low, medium, high, mix-low, mix-normal or mix-chaos
    #[arg(long, value_name = "SCENARIO", conflicts_with = "realtime")]
    delays: Option<Scenario>,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the outcome
    #[arg(long, default_value = "text", value_parser = formats(TEXT_OR_JSON))]
    format: Format,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<()> {
    let Flags { dir, count, seed, delays, realtime, format } = flags;
    let set = Wayfold::open(dir)?;
    let count = count as usize;
    let (comparisons, robustness) = if let Some(scenario) = delays {
        let robustness = check::under_scenario(&set, scenario, count, seed)?;
        (check::compare_under_scenario(&set, scenario, count, seed)?, Some(robustness))
    } else if !realtime.files.is_empty() {
        let (realtime, summaries) = realtime.apply(&set)?;
        let newest = summaries.iter().filter_map(|summary| summary.timestamp).max();
        let at = newest.map_or(When::Now, When::Instant);
        let robustness = check::under_realtime(&set, &realtime, at, count, seed)?;
        (check::compare_under_realtime(&set, &realtime, at, count, seed)?, Some(robustness))
    } else {
        (check::run(&set, count, seed)?, None)
    };
    match (format, &robustness) {
        (Format::Json, None) => print::json(out, &json!({ "comparisons": comparisons }))?,
        (Format::Json, Some(kinds)) => {
            print::json(out, &json!({ "robustness": kinds, "comparisons": comparisons }))?;
        }
        (_, None) => comparisons_text(out, &comparisons)?,
        (_, Some(kinds)) => live_text(out, kinds, &comparisons)?,
    }
    if comparisons.is_empty() && robustness.is_none() {
        return Err("this set answers no routes or journeys; build more of its stages".into());
    }
    let different = comparisons.iter().map(|comparison| comparison.different);
    let wrong_answers: usize =
        different.chain(robustness.iter().flatten().map(|it| it.unsound)).sum();
    if wrong_answers > 0 {
        let cure = "run `wayfold verify`, and if that passes, report it";
        return Err(format!("{wrong_answers} answers differ; {cure}").into());
    }
    Ok(())
}

/// Prints a row for each engine, with the counts of a kind of question beside its first engine.
fn comparisons_text(out: &mut impl Write, comparisons: &[Comparison]) -> io::Result<()> {
    let mut rows =
        header(&["questions", "asked", "found", "agree", "engine", "p50 µs", "p90 µs", "p99 µs"]);
    for Comparison { questions, asked, found, different, latencies, .. } in comparisons {
        let mut counts = [
            questions.clone(),
            asked.to_string(),
            found.to_string(),
            (asked - different).to_string(),
        ];
        for latency in latencies {
            let mut row = Vec::from(std::mem::take(&mut counts));
            row.push(latency.engine.to_string());
            row.extend([latency.p50, latency.p90, latency.p99].map(|time| format!("{time:.1}")));
            rows.push(row);
        }
    }
    columns(out, &rows, &|column| column != 0 && column != 4)?;
    let mut examples = comparisons.iter().flat_map(|comparison| &comparison.examples);
    examples.try_for_each(|example| writeln!(out, "{}", printable(example)))
}

/// Prints how the transfer patterns do under live times, and then how `trips` does, as far as the set
/// has each.
fn live_text(
    out: &mut impl Write,
    kinds: &[Robustness],
    comparisons: &[Comparison],
) -> io::Result<()> {
    if !kinds.is_empty() {
        robustness_text(out, kinds)?;
    }
    if !kinds.is_empty() && !comparisons.is_empty() {
        writeln!(out)?;
    }
    if comparisons.is_empty() { Ok(()) } else { comparisons_text(out, comparisons) }
}

fn robustness_text(out: &mut impl Write, kinds: &[Robustness]) -> io::Result<()> {
    let mut rows = header(&[
        "questions",
        "found",
        "whole",
        "journeys",
        "optimal",
        "almost a",
        "almost b",
        "bad",
        "patterns µs",
        "raptor µs",
    ]);
    let share = |part: usize, all: usize| match all {
        0 => "-".into(),
        _ => format!("{:.2}%", 100.0 * part as f64 / all as f64),
    };
    for kind in kinds {
        let classes = [kind.optimal, kind.almost_a, kind.almost_b, kind.bad];
        let journeys: usize = classes.iter().sum();
        let mut row = vec![
            kind.questions.clone(),
            kind.found.to_string(),
            share(kind.whole, kind.found),
            journeys.to_string(),
        ];
        row.extend(classes.map(|count| share(count, journeys)));
        row.extend(kind.latencies.iter().map(|latency| format!("{:.1}", latency.p50)));
        rows.push(row);
    }
    columns(out, &rows, &|column| column != 0)?;
    writeln!(
        out,
        "\nThe shares are of RAPTOR's journeys. The patterns arrive as soon (optimal), under 5% and 5 min later\n\
         (almost a), under 10% and 10 min later (almost b), or later still (bad). An answer is whole if all\n\
         its journeys are optimal. Times are medians."
    )?;
    let mut examples = kinds.iter().flat_map(|kind| &kind.examples);
    examples.try_for_each(|example| writeln!(out, "{}", printable(example)))
}
