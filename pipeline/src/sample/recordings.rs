//! Generates recordings of a feed's runs, with a delay at each stop.
//!
//! A run starts with a random delay. On each hop it loses a random time, drawn from an exponential
//! distribution, and wins back a fixed share of the planned time.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use jiff::civil::Date;
use wayfold_format::transit::GtfsTime;
use wayfold_query::internal::Rng;

use crate::Error;
use crate::error::Result;
use crate::gtfs::{Feed, FeedSource, date_of_day, day_number};

/// The share of the runs that nobody observes.
const UNOBSERVED: f64 = 0.04;
/// The share of the runs that are cancelled.
const CANCELLED: f64 = 0.005;
/// The mean delay at the start of a run, before the factors of the day, the route and the hour.
const START_DELAY_SECONDS: f64 = 50.0;
/// The mean share of a hop's planned time that a run loses, before those factors.
const LOST_SHARE: f64 = 0.2;
/// The share of a hop's planned time that a late run wins back.
const SLACK_SHARE: f64 = 0.15;
const RUSH_HOURS: [i32; 4] = [7, 8, 16, 17];
const RUSH_FACTOR: f64 = 1.6;

/// Writes a gzipped table of generated delays for so many days from `first` on. A route is up to three
/// times as late as another, and all are later in the rush hours and on some days.
pub fn generate_recordings(
    gtfs: &Path,
    (first, days): (Date, u32),
    seed: u64,
    out: &Path,
) -> Result<()> {
    let feed = Feed::read(&mut FeedSource::open_all(&[gtfs.into()])?[0], None, false)?;
    let first = day_number(first);
    write(&feed, first..first + days as i32, Rng::new(seed), out).map_err(Error::writing(out))
}

fn write(feed: &Feed, days: std::ops::Range<i32>, rng: Rng, out: &Path) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(GzEncoder::new(
        BufWriter::new(File::create(out)?),
        Compression::fast(),
    ));
    table.write_record(["date", "trip_id", "start_time", "stop_sequence", "delay", "status"])?;
    for day in days {
        let date = date_of_day(day).to_string();
        let mut day_rng = rng.clone().fork(day as u64);
        let day_factor = 0.7 + 0.8 * day_rng.unit();
        for trip in feed.trips.iter().filter(|trip| feed.services[trip.service].runs_on(day)) {
            let Some(first) = trip.calls.first() else { continue };
            let route_factor = 0.5 + rng.clone().fork(!(trip.route as u64)).unit();
            for &start in trip.starts.as_deref().unwrap_or(&[first.departure]) {
                let clock = GtfsTime(start.into()).to_string();
                let mut row = |sequence: String, delay: String, status: &str| {
                    table.write_record([&date, &trip.id, &clock, &sequence, &delay, status])
                };
                let lot = day_rng.unit();
                let hour_factor =
                    if RUSH_HOURS.contains(&(start / 3600)) { RUSH_FACTOR } else { 1.0 };
                if lot < CANCELLED {
                    row(String::new(), String::new(), "cancelled")?;
                }
                let mut random_delay = |mean: f64| {
                    -mean * day_factor * route_factor * hour_factor * (1.0 - day_rng.unit()).ln()
                };
                let mut late = random_delay(START_DELAY_SECONDS);
                let mut last_departure = first.departure;
                for call in trip.calls.iter().filter(|_| lot >= CANCELLED + UNOBSERVED) {
                    let planned = f64::from(
                        call.arrival - std::mem::replace(&mut last_departure, call.departure),
                    )
                    .max(0.0);
                    late = (late + random_delay(LOST_SHARE * planned) - SLACK_SHARE * planned)
                        .max(0.0);
                    row(call.sequence.to_string(), format!("{late:.0}"), "")?;
                }
            }
        }
    }
    let packed = table.into_inner().map_err(|cause| cause.into_error())?;
    io::Write::flush(&mut packed.finish()?)
}
