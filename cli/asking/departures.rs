//! `wayfold departures` prints the next departures or arrivals at a stop.

use std::io::{self, Write};
use std::path::PathBuf;

use wayfold_query::{Departures, DeparturesRequest, StopVisit, Wayfold};

use crate::flags::{Format, PreferenceFlags, RealtimeFlags, TEXT_OR_JSON, formats};
use crate::outcome::{Result, Status, no_route};
use crate::print;
use crate::print::journeys::name;
use crate::print::trips::{self, AlertNotes, Event};
use crate::print::words::{clock, columns};

/// List the next departures or arrivals at a stop or a station
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    /// The stop or the station: stop:ID or its name
    #[arg(long, value_name = "PLACE")]
    stop: String,
    /// From when: 08:00 or 2027-03-02T08:00 in the zone of the stop's feed, or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "now")]
    at: String,
    /// The most to list
    #[arg(long, default_value_t = DeparturesRequest::COUNT)]
    count: usize,
    /// List arrivals
    #[arg(long)]
    arrivals: bool,
    #[command(flatten)]
    realtime: RealtimeFlags,
    /// How to print the list
    #[arg(long, default_value = "text", value_parser = formats(TEXT_OR_JSON))]
    format: Format,
    #[command(flatten)]
    preferences: PreferenceFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let mut request = DeparturesRequest::new(flags.stop.parse()?, flags.at.parse()?);
    request.count = flags.count;
    request.arrivals = flags.arrivals;
    request.preferences = flags.preferences.into();
    let set = Wayfold::open(flags.dir)?;
    let answer = flags.realtime.searcher(&set)?.departures(&request)?;
    let event = if request.arrivals { Event::Arrival } else { Event::Departure };
    match flags.format {
        Format::Json => print::json(out, &answer)?,
        _ => text(out, &answer, event)?,
    }
    match set.service_dates() {
        Some([first, last]) if answer.departures.is_empty() => no_route(&format!(
            "Nothing {} there within the horizon of that time. (The timetable covers {first} to {last}.)",
            if request.arrivals { "arrives" } else { "leaves" }
        )),
        _ => Ok(Status::Done),
    }
}

/// Prints a table for each date, and then the alerts.
fn text(out: &mut impl Write, answer: &Departures, event: Event) -> io::Result<()> {
    let mut notes = AlertNotes::default();
    notes.marks(&answer.alerts);
    let first = answer.departures.first().map(|first| name(&first.stop));
    let only_name =
        first.filter(|first| answer.departures.iter().all(|it| name(&it.stop) == *first));
    let date = |visit: &StopVisit| event.times(&visit.time).0.local().date();
    for visits in answer.departures.chunk_by(|a, b| date(a) == date(b)) {
        let title = if event == Event::Arrival { "Arrivals" } else { "Departures" };
        let stop = only_name.as_ref().map(|name| format!(" at {name}")).unwrap_or_default();
        writeln!(out, "{title}{stop}, {}", date(&visits[0]).strftime("%a %Y-%m-%d"))?;
        let rows = visits.iter().map(|visit| {
            let StopVisit { time, trip, stop, .. } = visit;
            let own_name = only_name.is_none().then(|| name(stop));
            let platform = stop.platform.map(|code| format!("platform {code}"));
            let mut remarks = trips::remarks(time, event);
            remarks.extend(trips::headway(&trip.details));
            remarks
                .extend(notes.marks(time.alerts.iter().filter(|it| !answer.alerts.contains(it))));
            vec![
                format!("  {}", clock(event.times(time).0)),
                trips::vehicle(trip.into()),
                visit
                    .origin
                    .map_or_else(|| trip.headsign.to_string(), |origin| format!("from {origin}")),
                own_name.into_iter().chain(platform).collect::<Vec<_>>().join(", "),
                remarks.join("; "),
            ]
        });
        columns(out, &trips::without_empty_columns(rows.collect()), &|_| false)?;
    }
    notes.print(out)
}
