//! Reads `frequencies.txt`, and expands each row into the starts of its runs.

use gtfs_structures::{ExactTimes, RawFrequency};
use wayfold_format::transit::{Period, Seconds};

use super::feed::Feed;
use super::ids::FeedIds;
use super::table::{TableReader, TableSchema};
use super::times::{WRAPPED_CLOCK, unwrapped};
use super::trips::TRIPS;
use super::values::ValueKind::{Id, OptionalFlag, Time, Whole};
use crate::error::Result;
use crate::{Error, limits};

const FREQUENCIES: TableSchema = TableSchema {
    name: "frequencies",
    required: &[("trip_id", Id), ("start_time", Time), ("end_time", Time), ("headway_secs", Whole)],
    optional: &[("exact_times", OptionalFlag)],
};
/// A period that begins after this time of day and ends by it goes on past midnight.
const END_OF_NIGHT: i32 = 4 * 3600;

pub(super) fn read(reader: &mut TableReader, ids: &FeedIds, feed: &mut Feed) -> Result<()> {
    let mut rows = Vec::new();
    let mut wrapped = Vec::new();
    reader.read(&FREQUENCIES, |row: RawFrequency, line| {
        let trip = ids.trips.find("trip_id", &row.trip_id)?;
        // Even if this row is refused, the trip's own times are only a template.
        feed.trips[trip].starts.get_or_insert_default();
        feed.trips[trip].follows_headway |= row.exact_times != Some(ExactTimes::ScheduleBased);
        let start = row.start_time as i32;
        let end = meant_end(start, row.end_time as i32);
        let span = u32::try_from(end - start).map_err(|_| "end_time is before start_time")?;
        if row.headway_secs == 0 || span / row.headway_secs > limits::FREQUENCY_RUNS {
            return Err(format!(
                "headway_secs is {}, which would start more than {} runs",
                row.headway_secs,
                limits::FREQUENCY_RUNS
            ));
        }
        wrapped.extend((end != row.end_time as i32).then_some((trip, line)));
        rows.push((trip, (start..end).step_by(row.headway_secs as usize)));
        let [start, end, headway] = [start, end, row.headway_secs as i32].map(Seconds::new);
        feed.trips[trip].periods.push(Period { start, end, headway });
        Ok(())
    })?;
    for (trip, line) in wrapped {
        reader.mend(WRAPPED_CLOCK, &FREQUENCIES, line, &feed.trips[trip].id)?;
    }
    // The runs are counted before they take any memory.
    let runs: usize = rows.iter().map(|(_, starts)| starts.len()).sum();
    if runs > limits::RUNS {
        let problem = format!("it starts {runs} runs, and the limit is {}", limits::RUNS);
        return Err(Error::new(
            reader.source.label(FREQUENCIES.name),
            problem,
            "Check its headways",
        ));
    }
    for (trip, starts) in rows {
        feed.trips[trip].starts.get_or_insert_default().extend(starts);
    }
    for trip in &mut feed.trips {
        let Some(starts) = &mut trip.starts else { continue };
        starts.sort_unstable();
        starts.dedup();
        if starts.is_empty() && !trip.calls.is_empty() {
            let problem = format!("trip {:?} is in frequencies.txt, which starts no run", trip.id);
            reader.leave_out("trip", &TRIPS, trip.line, problem)?;
        }
    }
    Ok(())
}

/// The `end_time` of a period, with a day added if its clock has wrapped at midnight.
fn meant_end(start: i32, end: i32) -> i32 {
    let day = Seconds::DAY.get();
    let ends_at_night = end <= END_OF_NIGHT && (END_OF_NIGHT + 1..day).contains(&start);
    if ends_at_night { end + day } else { unwrapped(end, start) }
}
