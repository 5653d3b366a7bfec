//! The days whose departures the patterns must cover.
//!
//! The moves of a day's boardings depend only on the runs that are under way from its start until
//! one horizon after its end. Days that agree in those are of one *kind*, and have the same moves.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};
use wayfold_format::Hash;
use wayfold_format::transit::{ArchivedTimetable, Seconds};
use wayfold_query::internal::Days;

use crate::recipe::digest;

/// One day on the feed's clocks.
#[derive(Clone, Copy)]
pub(super) struct Day {
    /// The Unix times of its first second, and just past its last.
    pub start: i64,
    pub end: i64,
    pub kind: Hash,
}

/// The days on which a journey may board that is asked for within `period`, in order.
pub(super) fn covering(
    timetable: &ArchivedTimetable,
    zone: &TimeZone,
    [first, last]: [i64; 2],
    horizon: Seconds,
) -> Vec<Day> {
    // The first day may begin an hour before its midnight, so a day is known by its noon.
    let midnight_after = |start: i64| {
        let noon = zone.to_datetime(Timestamp::from_second(start + 43_200).ok()?);
        Some(zone.to_timestamp(noon.date().checked_add(1.day()).ok()?.into()).ok()?.as_second())
    };
    let (mut days, mut service, mut start) = (Vec::new(), Days::default(), first);
    while start < last + i64::from(horizon.get()) {
        let end = midnight_after(start).unwrap_or(start + 86_400);
        let length = Seconds::new((end - start) as i32);
        service.load(timetable, start, [Seconds::ZERO, length + horizon - Seconds::new(1)]);
        days.push(Day {
            start,
            end,
            kind: digest((length.get(), Vec::from_iter(service.outline()))),
        });
        start = end;
    }
    days
}

/// One day of each kind among `days`, in order, chosen so that they take little sweeping.
pub(super) fn one_of_each(days: &[Day], horizon: Seconds) -> Vec<Day> {
    let alone_in = |others: &[Day], day: &Day| others.iter().all(|other| other.kind != day.kind);
    let firsts = days.iter().enumerate().filter(|&(at, day)| alone_in(&days[..at], day));
    let lasts = days.iter().enumerate().filter(|&(at, day)| alone_in(&days[at + 1..], day));
    let choices: [Vec<_>; 2] =
        [firsts.map(|day| *day.1).collect(), lasts.map(|day| *day.1).collect()];
    let effort = |days: &Vec<Day>| -> i64 {
        stretches(days, horizon).map(|days| span(days, horizon)).map(|[from, to]| to - from).sum()
    };
    choices.into_iter().min_by_key(effort).unwrap_or_default()
}

/// Splits days where it is quicker to begin a new sweep than to go on with one.
pub(super) fn stretches(days: &[Day], horizon: Seconds) -> impl Iterator<Item = &[Day]> {
    days.chunk_by(move |day, next| next.start <= day.end + i64::from(horizon.get()))
}

/// The Unix times between which a sweep for these days goes.
pub(super) fn span(days: &[Day], horizon: Seconds) -> [i64; 2] {
    let ends = days.first().zip(days.last());
    ends.map_or([0; 2], |(first, last)| [first.start, last.end + i64::from(horizon.get())])
}
