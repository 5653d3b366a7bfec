//! Results for people and for programs.

mod audit;
mod audit_page;
mod geojson;
mod journeys;
mod live;
mod mixed;
mod policy;
mod remarks;
mod roads;
mod robust;
mod sets;
mod words;

use std::io::{self, Write};

use serde::Serialize;
use wayfold_query::{Answer, Request, Wayfold};

pub use self::live::{robustness, summary};
pub use self::remarks::{nothing, warnings};
#[cfg(feature = "build")]
pub use self::sets::verdict;
pub use self::sets::{comparisons, manifest};
#[cfg(feature = "build")]
pub use self::words::size;
pub use self::words::{command_line, printable};
use crate::args::Format;

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let lines: Vec<_> = text.lines().map(words::printable).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn answer(
    out: &mut impl Write,
    set: &Wayfold,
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
        (Format::Text, _, Answer::Robust(robust)) => robust::robust(out, robust),
        (Format::Text, _, Answer::Policy(policy)) => policy::policy(out, policy),
        (Format::Text, _, Answer::Audit(audit)) => audit::text(out, audit),
        (Format::Csv, _, Answer::Audit(audit)) => audit::csv(out, audit),
        (Format::Html, _, Answer::Audit(audit)) => audit_page::page(out, audit, set.attribution()),
        _ => json(out, answer),
    }
}

fn json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
