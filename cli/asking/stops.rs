//! `wayfold stops` lists stops, with the ids by which other commands can name them.

use std::io::{self, Write};
use std::path::PathBuf;

use wayfold_query::{Station, Stops, StopsRequest, Wayfold};

use crate::flags::{Format, TEXT_JSON_OR_GEOJSON, formats, parse_optional};
use crate::outcome::{Result, Status};
use crate::print::journeys::place;
use crate::print::words::{columns, distance};
use crate::print::{self, geojson};

/// How many lines of each mode the text names.
const SHOWN_LINES: usize = 8;

/// Find stops by name or place
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    /// A stop's name or code, or as much of the name as you know
    #[arg(long)]
    name: Option<String>,
    /// List the stops near this place first: LAT,LON, stop:ID or a stop's name
    #[arg(long, value_name = "PLACE")]
    near: Option<String>,
    /// The most stops to list
    #[arg(long, default_value_t = StopsRequest::default().count)]
    count: usize,
    /// How to print the stops
    #[arg(long, default_value = "text", value_parser = formats(TEXT_JSON_OR_GEOJSON))]
    format: Format,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let mut request = StopsRequest::default();
    request.name = flags.name;
    request.near = parse_optional(flags.near)?;
    request.count = flags.count;
    let set = Wayfold::open(flags.dir)?;
    let answer = set.searcher().stops(&request)?;
    match flags.format {
        Format::Json => print::json(out, &answer)?,
        Format::Geojson => {
            let points = answer.stops.iter().map(|stop| geojson::point(stop.lon, stop.lat, stop));
            print::json(out, &geojson::collection(points.collect()))?;
        }
        _ => text(out, &answer)?,
    }
    if answer.stops.is_empty() {
        print::note("No stop matches.");
    }
    Ok(Status::Done)
}

fn text(out: &mut impl Write, answer: &Stops) -> io::Result<()> {
    let rows = answer.stops.iter().map(|stop| {
        let feed = stop.feed.map(|feed| format!("{feed}:")).unwrap_or_default();
        let mut row = vec![
            format!("stop:{feed}{}", stop.stop_id.unwrap_or_default()),
            place(stop),
            format!("{:.6},{:.6}", stop.lat, stop.lon),
        ];
        if let Some(station) = &stop.station {
            // A code names one stop, and a name all platforms.
            if station.code.is_none() || station.matched != station.code {
                row[0].clone_from(&station.place);
            }
            row[1].extend(station.matched.map(|matched| format!(" ({matched})")));
            row[1].extend(station.near.map(|landmark| format!(", near {landmark}")));
            row.extend(station.distance.map(distance));
            row.push(lines(station));
        }
        row
    });
    let is_right_aligned = |_| false;
    columns(out, &rows.collect::<Vec<_>>(), &is_right_aligned)
}

/// Lists a station's lines by mode, as in "tram 1, 5; bus 60".
fn lines(station: &Station) -> String {
    let of_mode = station.modes.iter().map(|&mode| {
        let lines = station.lines.iter().filter(|line| line.mode == mode);
        let names: Vec<_> = lines.map(|line| line.route).collect();
        let (shown, rest) = names.split_at(names.len().min(SHOWN_LINES));
        let more =
            if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        format!("{mode} {}{more}", shown.join(", "))
    });
    of_mode.collect::<Vec<_>>().join("; ")
}
