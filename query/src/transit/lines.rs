//! Finds the runs of a line that operate on the days of a search.

use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, Call, Direction, LineId, LineStop, RunId, Seconds, Timing,
};
use wayfold_format::{Id, u64_le};

use super::days::{Day, Days};

/// A run on one service day. Along a line, runs leave in the order in which these compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Run {
    /// A position in the search's days.
    pub day: u32,
    pub id: RunId,
}

/// A position on a run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Event {
    pub line: LineId,
    pub run: Run,
    pub position: u32,
}

/// One ride. The two runs differ if the rider stays seated from one into the other.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Passage {
    pub board: Event,
    pub alight: Event,
}

impl Passage {
    #[inline]
    pub fn stays_seated(self) -> bool {
        (self.board.line, self.board.run) != (self.alight.line, self.alight.run)
    }
}

/// A run's times at each position.
#[derive(Clone, Copy, Default)]
pub struct Times<'a> {
    start: Seconds,
    calls: &'a [Call],
}

impl Times<'_> {
    /// With no run, never.
    #[inline]
    pub fn arrival(self, position: usize) -> Seconds {
        self.calls.get(position).map_or(Seconds::NEVER, |call| self.start + call.arrival)
    }

    /// With no run, earlier than anything can catch.
    #[inline]
    pub fn departure(self, position: usize) -> Seconds {
        self.calls.get(position).map_or(-Seconds::NEVER, |call| self.start + call.departure)
    }
}

/// One direction's schedule on some days.
#[derive(Clone, Copy)]
pub struct Lines<'a, 'd> {
    pub(super) schedule: &'a ArchivedSchedule,
    pub(super) direction: Direction,
    days: &'d Days,
}

impl<'a, 'd> Lines<'a, 'd> {
    /// The lines as a search in `direction` sees them.
    pub fn new(timetable: &'a ArchivedTimetable, days: &'d Days, direction: Direction) -> Self {
        Self { schedule: timetable.schedule(direction), direction, days }
    }

    /// One of them.
    #[inline]
    pub fn line(self, id: LineId) -> Line<'a, 'd> {
        let record = self.schedule.lines.get(id);
        Line {
            id,
            stops: self.schedule.stops.get(id),
            days: self.days.of(self.direction, record.zone),
            first_run: record.first_run.index(),
            last_start: record.last_start,
            timings: self.schedule.timings.range(record.first_run.index()..record.end_run.index()),
            calls: self.schedule.calls.items(),
            operating: self.schedule.operating.items(),
        }
    }
}

/// One line on the days of a search.
#[derive(Clone, Copy)]
pub struct Line<'a, 'd> {
    pub id: LineId,
    pub stops: &'a [LineStop],
    pub(super) days: &'d [Day],
    first_run: usize,
    last_start: Seconds,
    timings: &'a [Timing],
    calls: &'a [Call],
    operating: &'a [u64_le],
}

impl<'a> Line<'a, '_> {
    #[inline]
    pub fn times(self, run: Run) -> Times<'a> {
        let timing = self.timings.get(run.id.index().wrapping_sub(self.first_run));
        let (Some(timing), Some(day)) = (timing, self.days.get(run.day as usize)) else {
            return Times::default();
        };
        let first = timing.first_call.to_native() as usize;
        let calls = self.calls.get(first..first + self.stops.len()).unwrap_or_default();
        Times { start: day.origin + timing.start, calls }
    }

    /// A number that orders this line's runs.
    #[inline]
    pub fn rank(self, run: Run) -> u32 {
        (run.day as usize * self.timings.len() + run.id.index()).wrapping_sub(self.first_run) as u32
    }

    /// A run's number among this line's, and how many those are.
    #[inline]
    pub fn number(self, run: Run) -> [usize; 2] {
        [run.id.index().wrapping_sub(self.first_run), self.timings.len()]
    }

    /// All runs, in order.
    pub fn runs(self) -> impl Iterator<Item = Run> {
        std::iter::successors(self.first_from(0, self.first_run), move |&run| self.after(run))
    }

    /// The last run that is at the position of `event` by `due`, as the event's own is.
    #[inline]
    pub(super) fn last_in(self, event: Event, due: Seconds) -> Run {
        let is_in = |&run: &Run| self.times(run).arrival(event.position as usize) <= due;
        let Some(next) = self.after(event.run).filter(is_in) else { return event.run };
        // The last that has left by then is in too, and saves stepping through a night.
        let gone = self.before(self.earliest(event.position as usize, due)).unwrap_or(next);
        let later = std::iter::successors(Some(gone.max(next)), |&run| self.after(run));
        later.take_while(is_in).last().unwrap_or(next)
    }

    /// The first run that leaves `position` at or after `time`.
    #[inline(always)]
    pub fn earliest(self, position: usize, time: Seconds) -> Option<Run> {
        // No run that starts before this can be that late at the position.
        let least_start = time - self.stops.get(position)?.slowest;
        let days_over = (least_start - self.last_start - self.days.first()?.origin).get() / 86_400;
        for (number, day) in self.days.iter().enumerate().skip(days_over.max(0) as usize) {
            let least_start = least_start - day.origin;
            if least_start > self.last_start {
                continue;
            }
            let mut from =
                self.first_run + self.timings.partition_point(|timing| timing.start < least_start);
            while let Some(index) = self.next_operating(day, from, self.end_run()) {
                let run = Run { day: number as u32, id: RunId::at(index) };
                if self.times(run).departure(position) >= time {
                    return Some(run);
                }
                from = index + 1;
            }
        }
        None
    }

    #[inline]
    fn after(self, run: Run) -> Option<Run> {
        self.first_from(run.day, run.id.index() + 1)
    }

    #[inline]
    fn first_from(self, day: u32, mut from: usize) -> Option<Run> {
        self.days.iter().enumerate().skip(day as usize).find_map(|(number, day)| {
            let index = self.next_operating(
                day,
                std::mem::replace(&mut from, self.first_run),
                self.end_run(),
            )?;
            Some(Run { day: number as u32, id: RunId::at(index) })
        })
    }

    /// The run before another or, given none, the last of all.
    #[inline(always)]
    pub fn before(self, run: Option<Run>) -> Option<Run> {
        let (days, mut end) = run.map_or((self.days.len(), self.end_run()), |run| {
            (run.day as usize + 1, run.id.index())
        });
        self.days.iter().enumerate().take(days).rev().find_map(|(number, day)| {
            let index = self.last_operating(day, std::mem::replace(&mut end, self.end_run()))?;
            Some(Run { day: number as u32, id: RunId::at(index) })
        })
    }

    #[inline]
    fn end_run(self) -> usize {
        self.first_run + self.timings.len()
    }

    /// The first of the bits `from..end` that is set on `day`.
    #[inline]
    pub(super) fn next_operating(self, day: &Day, mut from: usize, end: usize) -> Option<usize> {
        while from < end {
            let word = self.operating.get(day.first_word + from / 64)?.to_native() >> (from % 64);
            if word != 0 {
                return Some(from + word.trailing_zeros() as usize).filter(|&bit| bit < end);
            }
            from = (from / 64 + 1) * 64;
        }
        None
    }

    /// The last run before `end` that operates on `day`.
    #[inline]
    fn last_operating(self, day: &Day, mut end: usize) -> Option<usize> {
        while end > self.first_run {
            let last = end - 1;
            let word =
                self.operating.get(day.first_word + last / 64)?.to_native() << (63 - last % 64);
            if word != 0 {
                return Some(last - word.leading_zeros() as usize)
                    .filter(|&bit| bit >= self.first_run);
            }
            end = last / 64 * 64;
        }
        None
    }
}
