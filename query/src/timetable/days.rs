//! The service days that a search can meet, placed on its own time axis.
//!
//! GTFS counts a trip's times from the start of its service day, and a journey may use the trips of
//! several days. A search counts seconds from the time asked, so each day is given the offset that
//! turns the one into the other. Days are listed in the order in which the search meets them, which
//! is reversed for a backward search.

use std::ops::Range;

use wayfold_format::transit::{ArchivedTimetable, Direction, Seconds, ZoneId};
use wayfold_format::{Id, u64_le};

use super::overlay::LiveOverlay;
use super::preferences::TripNeeds;

/// The most days that a search may span. No horizon needs so many, so this only bounds the work on
/// a damaged file.
const MAX_DAYS: i64 = 500;
const DAY_SECONDS: i64 = Seconds::DAY.get() as i64;

/// One service day in one time zone.
#[derive(Clone, Copy, Default)]
pub(crate) struct SearchDay {
    /// The moment that the day's times count from, on the search's time axis.
    pub origin: Seconds,
    /// Where the day's bits start in the schedule's `operating`. The words of the live overlay's
    /// own copies are numbered on from the schedule's.
    pub first_word: usize,
    /// The day's position among the live overlay's days, or [`SearchDay::NOT_LIVE`].
    pub live: u32,
}

impl SearchDay {
    const NOT_LIVE: u32 = u32::MAX;
}

/// Consecutive service days, for each direction and zone.
#[derive(Default)]
pub struct Days {
    /// For each direction, the days of the first zone, then those of the second, and so on.
    days: [Vec<SearchDay>; 2],
    /// The positions of these days in the calendar.
    range: Range<usize>,
    /// For each direction, the single day on which all the live overlay's extra lines run.
    extra: [SearchDay; 2],
    /// For each direction, a copy of these days' bits without the runs that are closed to the rider. It is
    /// empty if none are, and else the days' `first_word` counts in it.
    open_runs: [Vec<u64_le>; 2],
    /// The same for the runs of the extra lines.
    open_extra_runs: [Vec<u64_le>; 2],
}

/// The moment that a day's times count from, in seconds after the Unix time `base`.
fn origin(timetable: &ArchivedTimetable, base: i64, zone: ZoneId, day: usize) -> Seconds {
    Seconds::new(timetable.calendar.origin(zone, day).wrapping_sub(base) as i32)
}

impl Days {
    /// Loads every day that has a run under way within `span`. The span, and all times of a search
    /// on these days, count from the Unix time `base`.
    pub fn load(&mut self, timetable: &ArchivedTimetable, base: i64, span: [Seconds; 2]) {
        self.load_live(timetable, base, span, None);
    }

    /// Like [`Days::load`], but where a live overlay has changed a day, its version counts.
    pub(crate) fn load_live(
        &mut self,
        timetable: &ArchivedTimetable,
        base: i64,
        [first, last]: [Seconds; 2],
        overlay: Option<&LiveOverlay>,
    ) {
        let calendar = &timetable.calendar;
        let [opens, closes] = overlay.map_or(timetable.service_hours, |it| it.service_hours);
        let midnight = calendar.first_day.to_native().wrapping_mul(DAY_SECONDS).wrapping_sub(base);
        let day_at =
            |time: Seconds| i64::from(time.get()).wrapping_sub(midnight).div_euclid(DAY_SECONDS);
        // No zone is a whole day from UTC.
        let start = (day_at(first - closes) - 1).max(0);
        let end =
            (day_at(last - opens) + 2).min(calendar.classes.len() as i64).min(start + MAX_DAYS);
        let overlaps = |&day: &i64| {
            let mut origins =
                zones(timetable).map(|zone| origin(timetable, base, zone, day as usize));
            origins.any(|origin| origin + closes >= first && origin + opens <= last)
        };
        let start = (start..end).find(overlaps).unwrap_or(end);
        let end = (start..end).rfind(overlaps).map_or(start, |day| day + 1);
        self.load_days(timetable, base, start.max(0) as usize..end.max(0) as usize, overlay);
    }

    /// Loads the days at some positions of the calendar.
    pub(crate) fn load_days(
        &mut self,
        timetable: &ArchivedTimetable,
        base: i64,
        range: Range<usize>,
        overlay: Option<&LiveOverlay>,
    ) {
        let classes = &timetable.calendar.classes;
        self.range = range.start..range.end.min(classes.len());
        for direction in Direction::BOTH {
            let days = &mut self.days[direction as usize];
            let operating = &timetable.schedule(direction).operating;
            days.clear();
            self.open_runs[direction as usize].clear();
            self.open_extra_runs[direction as usize].clear();
            for zone in zones(timetable) {
                let first = days.len();
                days.extend(self.range.clone().map(|day| {
                    let origin = direction.mirror(origin(timetable, base, zone, day));
                    let live = overlay.and_then(|it| Some((it, it.days.binary_search(&day).ok()?)));
                    let Some((overlay, live)) = live else {
                        let first_word = operating.range(classes.get(day)).start;
                        return SearchDay { origin, first_word, live: SearchDay::NOT_LIVE };
                    };
                    let words = live * overlay.layers[direction as usize].day_words;
                    SearchDay {
                        origin,
                        first_word: operating.items().len() + words,
                        live: live as u32,
                    }
                }));
                if direction == Direction::Backward {
                    days[first..].reverse();
                }
            }
            let origin = Seconds::new(overlay.map_or(0, |it| it.origin.wrapping_sub(base) as i32));
            self.extra[direction as usize] = SearchDay {
                origin: direction.mirror(origin),
                first_word: 0,
                live: SearchDay::NOT_LIVE,
            };
        }
    }

    /// Takes the runs that do not meet a rider's needs out of the days that were just loaded. To a search
    /// they then do not operate.
    pub(crate) fn close_runs(
        &mut self,
        timetable: &ArchivedTimetable,
        overlay: Option<&LiveOverlay>,
        needs: TripNeeds,
    ) {
        for direction in Direction::BOTH {
            let side = direction as usize;
            let (stored, open) =
                (&timetable.schedule(direction).operating, &mut self.open_runs[side]);
            let live = overlay.map_or(&[][..], |overlay| &overlay.layers[side].operating);
            let length = stored.items().len() / stored.len().max(1);
            for day in &mut self.days[side] {
                let words = match day.first_word.checked_sub(stored.items().len()) {
                    Some(first) => live.get(first..),
                    None => stored.items().get(day.first_word..),
                };
                day.first_word = open.len();
                open.extend(words.unwrap_or_default().iter().take(length));
                for closed in needs.closed_runs(direction) {
                    open[day.first_word..]
                        .iter_mut()
                        .zip(closed)
                        .for_each(|(open, closed)| *open &= !*closed);
                }
            }
            let Some(overlay) = overlay else { continue };
            let (layer, open) = (&overlay.layers[side], &mut self.open_extra_runs[side]);
            open.clone_from(&layer.all_operating);
            let trips = &timetable.schedule(Direction::Forward).trips;
            for (number, timing) in layer.timings.iter().enumerate() {
                let planned =
                    overlay.run(timing.first_call.to_native()).and_then(|run| run.planned);
                if !needs.are_met_by(planned.map(|planned| trips.get(planned.run))) {
                    open[number / 64] &= !(1u64 << (number % 64));
                }
            }
        }
    }

    /// The bits of the runs that operate and are open to the rider, if any runs have been closed.
    #[inline]
    pub(super) fn open_runs(&self, direction: Direction) -> Option<&[u64_le]> {
        Some(&self.open_runs[direction as usize][..]).filter(|bits| !bits.is_empty())
    }

    /// The same for the live overlay's extra lines.
    #[inline]
    pub(super) fn open_extra_runs(&self, direction: Direction) -> Option<&[u64_le]> {
        Some(&self.open_extra_runs[direction as usize][..]).filter(|bits| !bits.is_empty())
    }

    /// The number that a search in `direction` has for a day of the calendar, if that is loaded.
    #[inline]
    pub(crate) fn number(&self, direction: Direction, day: usize) -> Option<u32> {
        self.range.contains(&day).then(|| match direction {
            Direction::Forward => (day - self.range.start) as u32,
            Direction::Backward => (self.range.end - 1 - day) as u32,
        })
    }

    /// The day of the calendar that a search in `direction` knows by `number`.
    #[inline]
    pub(crate) fn calendar_day(&self, direction: Direction, number: u32) -> Option<usize> {
        match direction {
            Direction::Forward => self.range.clone().nth(number as usize),
            Direction::Backward => self.range.clone().nth_back(number as usize),
        }
    }

    /// When each day begins, and a number that identifies its service. Two loads with equal
    /// outlines have the same runs at the same times.
    pub fn outline(&self) -> impl Iterator<Item = (i32, usize)> {
        self.days[Direction::Forward as usize].iter().map(|day| (day.origin.get(), day.first_word))
    }

    /// The days of a zone, in the order in which `direction` meets them.
    #[inline]
    pub(crate) fn of(&self, direction: Direction, zone: ZoneId) -> &[SearchDay] {
        let first = zone.index() * self.range.len();
        self.days[direction as usize].get(first..first + self.range.len()).unwrap_or_default()
    }

    /// The single day of the live overlay's extra lines.
    #[inline]
    pub(crate) fn of_extra_lines(&self, direction: Direction) -> &[SearchDay] {
        std::slice::from_ref(&self.extra[direction as usize])
    }
}

fn zones(timetable: &ArchivedTimetable) -> impl Iterator<Item = ZoneId> {
    ZoneId::all(timetable.calendar.origins.len().min(MAX_DAYS as usize))
}
