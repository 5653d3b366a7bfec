//! Results for people and for programs.

mod geojson;
mod journeys;
mod live;
mod mixed;
mod roads;
mod sets;
mod words;

use std::io::{self, Write};

use serde::Serialize;
use wayfold_query::{Answer, Request};

pub use self::live::{robustness, summary};
#[cfg(feature = "build")]
pub use self::sets::verdict;
pub use self::sets::{comparisons, manifest};
pub use self::words::{command_line, printable, size};
use crate::args::Format;

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let lines: Vec<_> = text.lines().map(words::printable).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn answer(
    out: &mut impl Write,
    request: &Request,
    answer: &Answer,
    format: Format,
) -> io::Result<()> {
    match (format, request, answer) {
        (Format::Geojson, ..) => json(out, &geojson::features(answer)),
        (Format::Csv, _, Answer::Table(table)) => roads::table_csv(out, table),
        (Format::Text, Request::Table(request), Answer::Table(table)) => {
            roads::table(out, request, table)
        }
        (Format::Text, _, Answer::Route(routes)) => roads::routes(out, routes),
        (Format::Text, _, Answer::Nearest(nearest)) => roads::nearest(out, nearest),
        (Format::Text, _, Answer::Stops(stops)) => journeys::stops(out, stops),
        (Format::Text, _, Answer::Plan(plan)) => journeys::plan(out, plan),
        (Format::Text, _, Answer::Options(options)) => journeys::options(out, options),
        (Format::Text, _, Answer::Mix(mix)) => mixed::mix(out, mix),
        (Format::Text, _, Answer::Carpool(carpool)) => mixed::carpool(out, carpool),
        _ => json(out, answer),
    }
}

fn json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
