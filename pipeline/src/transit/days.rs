//! Chooses the days that the patterns and the ranks must scan.
//!
//! The best journeys from a day's boardings depend only on the runs that are under way from the day's start until one
//! horizon after its end. Days that agree in those runs are of one *kind*, and one of them stands for all.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};
use wayfold_format::Hash;
use wayfold_format::transit::{ArchivedTimetable, Seconds};
use wayfold_query::internal::Days;

use crate::recipe::digest;

const DAY_SECONDS: i64 = Seconds::DAY.get() as i64;

/// One day on the feed's clocks.
#[derive(Clone, Copy)]
pub(super) struct ScanDay {
    /// The Unix time of its first second.
    pub start: i64,
    /// The Unix time just past its last second.
    pub end: i64,
    /// The hash of its length and its runs. It is part of the recipe and of the cache's file names.
    pub kind: Hash,
}

/// The days, in order, on which a journey may board if it is asked for between two Unix times.
pub(super) fn covering(
    timetable: &ArchivedTimetable,
    zone: &TimeZone,
    [first, last]: [i64; 2],
    horizon: Seconds,
) -> Vec<ScanDay> {
    // The first day may begin an hour before its midnight, so a day is known by its noon.
    let midnight_after = |start: i64| {
        let noon = zone.to_datetime(Timestamp::from_second(start + DAY_SECONDS / 2).ok()?);
        Some(zone.to_timestamp(noon.date().checked_add(1.day()).ok()?.into()).ok()?.as_second())
    };
    let mut days = Vec::new();
    let mut service = Days::default();
    let mut start = first;
    while start < last + i64::from(horizon.get()) {
        let end = midnight_after(start).unwrap_or(start + DAY_SECONDS);
        let length = Seconds::new((end - start) as i32);
        service.load(timetable, start, [Seconds::ZERO, length + horizon - Seconds::new(1)]);
        let kind = digest((length.get(), Vec::from_iter(service.outline())));
        days.push(ScanDay { start, end, kind });
        start = end;
    }
    days
}

/// The distinct kinds of some days, as a recipe names them.
pub(super) fn kinds(days: &[ScanDay]) -> BTreeSet<String> {
    days.iter().map(|day| day.kind.to_string()).collect()
}

/// One day of each kind, in order: either the first of each or the last, whichever is less to scan.
pub(super) fn one_of_each_kind(days: &[ScanDay], horizon: Seconds) -> Vec<ScanDay> {
    let lacks = |others: &[ScanDay], day: &ScanDay| others.iter().all(|it| it.kind != day.kind);
    let firsts = (0..days.len()).filter(|&at| lacks(&days[..at], &days[at])).map(|at| days[at]);
    let lasts = (0..days.len()).filter(|&at| lacks(&days[at + 1..], &days[at])).map(|at| days[at]);
    let seconds_scanned = |days: &Vec<ScanDay>| -> i64 {
        let spans = split_into_scans(days, horizon).map(|days| span(days, horizon));
        spans.map(|[start, end]| end - start).sum()
    };
    [firsts.collect(), lasts.collect()].into_iter().min_by_key(seconds_scanned).unwrap_or_default()
}

/// Splits days at each gap of over a horizon, where a new scan is quicker than going on with the last.
pub(super) fn split_into_scans(
    days: &[ScanDay],
    horizon: Seconds,
) -> impl Iterator<Item = &[ScanDay]> {
    days.chunk_by(move |day, next| next.start <= day.end + i64::from(horizon.get()))
}

/// The Unix times between which a scan of these days goes.
pub(super) fn span(days: &[ScanDay], horizon: Seconds) -> [i64; 2] {
    let ends = days.first().zip(days.last());
    ends.map_or([0; 2], |(first, last)| [first.start, last.end + i64::from(horizon.get())])
}
