//! The service days that a search can meet, placed on its own time axis.

use wayfold_format::Id;
use wayfold_format::transit::{ArchivedTimetable, Direction, Seconds, ZoneId};

/// No search spans more, so a damaged file cannot make one do so.
const MAX_DAYS: i64 = 500;

#[derive(Clone, Copy, Default)]
pub(super) struct Day {
    /// The moment that the day's times count from.
    pub origin: Seconds,
    /// Where the day's bits start in the schedule's `operating`.
    pub first_word: usize,
}

/// Consecutive service days, for each direction and zone.
#[derive(Default)]
pub struct Days {
    days: [Vec<Day>; 2],
    count: usize,
}

impl Days {
    /// Loads the days with a run under way between `first` and `last`. Those two, and all times
    /// of a search on these days, count from the Unix time `base`.
    pub fn load(&mut self, timetable: &ArchivedTimetable, base: i64, [first, last]: [Seconds; 2]) {
        let calendar = &timetable.calendar;
        let [opens, closes] = timetable.service_hours;
        let midnight = calendar.first_day.to_native().wrapping_mul(86_400).wrapping_sub(base);
        let origin = |zone, day: i64| {
            let offset = calendar.origins.get(zone).get(day as usize).copied().unwrap_or_default();
            Seconds::new(midnight.wrapping_add(day * 86_400) as i32) + offset
        };
        let zones = ZoneId::all(calendar.origins.len().min(MAX_DAYS as usize));
        let day_at =
            |time: Seconds| i64::from(time.get()).wrapping_sub(midnight).div_euclid(86_400);
        // No zone is a whole day from UTC.
        let start = (day_at(first - closes) - 1).max(0);
        let end =
            (day_at(last - opens) + 2).min(calendar.classes.len() as i64).min(start + MAX_DAYS);
        let overlaps = |&day: &i64| {
            zones.clone().any(|zone| {
                origin(zone, day) + closes >= first && origin(zone, day) + opens <= last
            })
        };
        let start = (start..end).find(overlaps).unwrap_or(end);
        let end = (start..end).rfind(overlaps).map_or(start, |day| day + 1);

        self.count = (end - start) as usize;
        for direction in Direction::BOTH {
            let (days, schedule) =
                (&mut self.days[direction as usize], timetable.schedule(direction));
            days.clear();
            for zone in zones.clone() {
                days.extend((start..end).map(|day| {
                    let day =
                        if direction == Direction::Forward { day } else { start + end - 1 - day };
                    let bits = schedule.operating.range(calendar.classes.get(day as usize));
                    Day { origin: direction.mirror(origin(zone, day)), first_word: bits.start }
                }));
            }
        }
    }

    /// When each day begins, and a number for its service. Equal outlines mean equal runs.
    pub fn outline(&self) -> impl Iterator<Item = (i32, usize)> {
        self.days[Direction::Forward as usize].iter().map(|day| (day.origin.get(), day.first_word))
    }

    /// The days of a zone, in the order in which `direction` meets them.
    #[inline]
    pub(super) fn of(&self, direction: Direction, zone: ZoneId) -> &[Day] {
        let first = zone.index() * self.count;
        self.days[direction as usize].get(first..first + self.count).unwrap_or_default()
    }
}
