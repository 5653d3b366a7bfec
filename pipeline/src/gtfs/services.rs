//! Reads `calendar.txt` and `calendar_dates.txt` into the days on which each service runs. Days are
//! numbered from 1970-01-01.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use gtfs_structures::{Calendar, CalendarDate, Exception};
use jiff::SignedDuration;
use jiff::civil::{Date, date};
use wayfold_query::internal::hull;

use super::ids::IdPositions;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::{self, Flag, Id, Whole};
use crate::error::Result;
use crate::limits;

const CALENDAR: TableSchema = TableSchema {
    name: "calendar",
    required: &[
        ("service_id", Id),
        ("monday", Flag),
        ("tuesday", Flag),
        ("wednesday", Flag),
        ("thursday", Flag),
        ("friday", Flag),
        ("saturday", Flag),
        ("sunday", Flag),
        ("start_date", ValueKind::Date),
        ("end_date", ValueKind::Date),
    ],
    optional: &[],
};
const CALENDAR_DATES: TableSchema = TableSchema {
    name: "calendar_dates",
    required: &[("service_id", Id), ("date", ValueKind::Date), ("exception_type", Whole)],
    optional: &[],
};
/// The days of a week.
pub(crate) const WEEK: i32 = 7;
const EPOCH: Date = date(1970, 1, 1);

/// The days from 1970-01-01 to a date.
pub(crate) fn day_number(date: Date) -> i32 {
    (date.duration_since(EPOCH).as_hours() / 24) as i32
}

/// The date that is so many days after 1970-01-01.
pub(crate) fn date_of_day(day: i32) -> Date {
    EPOCH.saturating_add(SignedDuration::from_hours(24 * i64::from(day)))
}

/// The days of one `service_id`.
#[derive(Clone, Default)]
pub(crate) struct Service {
    weekly: Option<Weekly>,
    /// For each day in `calendar_dates.txt`, whether the service runs on it.
    exceptions: BTreeMap<i32, bool>,
}

/// A row of `calendar.txt`.
#[derive(Clone, Copy)]
struct Weekly {
    first: i32,
    last: i32,
    /// Whether the service runs on each day of the week, from Monday on.
    weekdays: [bool; 7],
}

/// The first and the last day of service that is kept.
fn kept_days() -> RangeInclusive<i32> {
    day_number(date(limits::YEARS[0], 1, 1))..=day_number(date(limits::YEARS[1], 12, 31))
}

impl Service {
    /// Whether it runs on a day.
    pub fn runs_on(&self, day: i32) -> bool {
        let weekly = |Weekly { first, last, weekdays }| {
            // Day 0 was a Thursday.
            (first..=last).contains(&day) && weekdays[(day + 3).rem_euclid(WEEK) as usize]
        };
        self.exceptions.get(&day).copied().unwrap_or_else(|| self.weekly.is_some_and(weekly))
    }

    /// The first and the last day on which it runs, if there is any.
    pub fn span(&self) -> Option<[i32; 2]> {
        let kept = kept_days();
        // It changes on its first day, and a week after its last, unless those are cut off.
        let candidates = self.possible_changes().flat_map(|day| [day - WEEK, day]);
        let edges = (0..WEEK).flat_map(|days| [kept.start() + days, kept.end() - days]);
        let days = candidates.chain(edges).filter(|&day| kept.contains(&day) && self.runs_on(day));
        hull(days)
    }

    /// Whether it runs on any day.
    pub fn has_days(&self) -> bool {
        self.span().is_some()
    }

    /// On all days but these, it does as it did a week before. They come in no order.
    pub fn possible_changes(&self) -> impl Iterator<Item = i32> {
        let weeks = self.weekly.into_iter().flat_map(|weekly| [weekly.first, weekly.last + 1]);
        let exceptions = self.exceptions.keys().flat_map(|&day| [day, day + WEEK]);
        weeks.flat_map(|first| first..first + WEEK).chain(exceptions)
    }
}

/// Reads both calendars. A service may be in either, or in both.
pub(super) fn read(reader: &mut TableReader, ids: &mut IdPositions) -> Result<Vec<Service>> {
    let mut services = Vec::new();

    // gtfs-structures is on an older jiff, whose dates are another type.
    let day = |year, month, day| day_number(date(year, month, day));
    reader.read(&CALENDAR, |row: Calendar, _| {
        ids.add("service_id", &row.id)?;
        let [first, last] =
            [row.start_date, row.end_date].map(|date| day(date.year(), date.month(), date.day()));
        let weekdays = [
            row.monday,
            row.tuesday,
            row.wednesday,
            row.thursday,
            row.friday,
            row.saturday,
            row.sunday,
        ];
        services
            .push(Service { weekly: Some(Weekly { first, last, weekdays }), ..Service::default() });
        Ok(())
    })?;
    reader.read(&CALENDAR_DATES, |row: CalendarDate, _| {
        let known = ids.find("service_id", &row.service_id);
        let service =
            known.or_else(|_| ids.add("service_id", &row.service_id).map(|()| services.len()))?;
        services.resize_with(services.len().max(service + 1), Service::default);
        let day = day(row.date.year(), row.date.month(), row.date.day());
        services[service].exceptions.insert(day, row.exception_type == Exception::Added);
        Ok(())
    })?;
    Ok(services)
}

#[cfg(test)]
mod tests {
    use wayfold_query::internal::Rng;

    use super::*;

    #[test]
    fn the_span_and_the_changes_agree_with_going_through_all_days() {
        let mut rng = Rng::new(1);
        for _ in 0..500 {
            // These days reach back past the first that is kept.
            let mut day = || rng.below(60) as i32 - 20;
            let weekly =
                Weekly { first: day(), last: day(), weekdays: [(); 7].map(|()| day() > 10) };
            let exceptions = (0..day() / 8).map(|_| (day(), day() > 10)).collect();
            let service = Service { weekly: Some(weekly).filter(|_| day() > -10), exceptions };

            let days: Vec<_> = (0..60).filter(|&day| service.runs_on(day)).collect();
            assert_eq!(service.span(), days.first().zip(days.last()).map(|(&a, &b)| [a, b]));
            for day in (0..60).filter(|&day| service.runs_on(day) != service.runs_on(day - WEEK)) {
                assert!(service.possible_changes().any(|change| change == day));
            }
        }
    }
}
