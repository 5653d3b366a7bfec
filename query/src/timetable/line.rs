//! Finds the runs of one line that operate on the days of a search, and their times.
//!
//! A *line* is what RAPTOR's paper calls a route: runs with the same stops, of which none overtakes
//! another. So the runs of all days form one ordered sequence, and the earliest that can be caught
//! is the best at every later stop. The calendar is one bit for each run and day, which these
//! methods skip through a word at a time.

use wayfold_format::transit::{Call, LineId, LineStop, RunId, Seconds, Timing};
use wayfold_format::{Id, prefetch, u64_le};

use super::days::SearchDay;
use super::lines::StopEvent;
use super::overlay::OverlayLayer;

/// A run on one service day. Along a line, runs leave in the order in which these compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Run {
    /// The number of its service day among the search's [`Days`](super::Days).
    pub day: u32,
    pub id: RunId,
}

/// A run's times at each position of its line. The default stands for no run.
#[derive(Clone, Copy, Default)]
pub struct Times<'a> {
    start: Seconds,
    calls: &'a [Call],
}

impl<'a> Times<'a> {
    /// The arrival and the departure at each position.
    pub(crate) fn calls(self) -> impl DoubleEndedIterator<Item = Call> + Clone + 'a {
        self.calls.iter().map(move |call| call.later(self.start))
    }

    /// The arrival at a position. No run, or a position past the end, never arrives.
    #[inline]
    pub fn arrival(self, position: usize) -> Seconds {
        self.calls.get(position).map_or(Seconds::NEVER, |call| self.start + call.arrival)
    }

    /// The departure from a position. No run, or a position past the end, has left before any rider
    /// can come.
    #[inline]
    pub fn departure(self, position: usize) -> Seconds {
        self.calls.get(position).map_or(-Seconds::NEVER, |call| self.start + call.departure)
    }
}

/// One line on the days of a search.
#[derive(Clone, Copy)]
pub struct Line<'a, 'd> {
    pub id: LineId,
    pub stops: &'a [LineStop],
    pub(crate) days: &'d [SearchDay],
    /// The id of the first run. `timings` has one item for each run from there on.
    pub(crate) first_run: usize,
    /// The planned start of the last run of a day.
    pub(crate) last_start: Seconds,
    pub(crate) timings: &'a [Timing],
    pub(crate) calls: &'a [Call],
    /// The schedule's bits that say which run operates on which day.
    pub(crate) operating: &'d [u64_le],
    pub(crate) layer: Option<&'a OverlayLayer>,
    /// A timing for each of the live overlay's days and each run, or nothing if no run has one.
    pub(crate) live_timings: &'a [Timing],
}

impl<'a> Line<'a, '_> {
    #[inline(always)]
    pub fn times(self, run: Run) -> Times<'a> {
        let number = self.run_index(run);
        let (Some(timing), Some(day)) = (self.timings.get(number), self.days.get(run.day as usize))
        else {
            return Times::default();
        };
        let (timing, calls) = match (self.layer, self.live_timings(day, number)) {
            (Some(layer), Some(live)) => (live, &layer.calls[..]),
            _ => (timing, self.calls),
        };
        let first = timing.first_call.to_native() as usize;
        let calls = calls.get(first..first + self.stops.len()).unwrap_or_default();
        Times { start: day.origin + timing.start, calls }
    }

    #[inline(always)]
    pub(crate) fn live_timings(self, day: &SearchDay, number: usize) -> Option<&'a Timing> {
        let position =
            (day.live as usize).saturating_mul(self.timings.len()).saturating_add(number);
        self.live_timings.get(position).filter(|&&timing| timing != OverlayLayer::AS_PLANNED)
    }

    /// A word of the bits that say which runs operate: the schedule's or, past those, the
    /// overlay's.
    #[inline(always)]
    fn operating_word(self, position: usize) -> Option<u64> {
        let live = || self.layer?.operating.get(position - self.operating.len());
        self.operating.get(position).or_else(live).map(|word| word.to_native())
    }

    /// A number that orders this line's runs across all days.
    #[inline]
    pub fn rank(self, run: Run) -> u32 {
        (run.day as usize * self.timings.len() + run.id.index()).wrapping_sub(self.first_run) as u32
    }

    /// A run's position among this line's runs of one day.
    #[inline]
    pub(crate) fn run_index(self, run: Run) -> usize {
        run.id.index().wrapping_sub(self.first_run)
    }

    /// A run's position among this line's runs of one day, and the number of those runs.
    #[inline]
    pub fn number(self, run: Run) -> [usize; 2] {
        [run.id.index().wrapping_sub(self.first_run), self.timings.len()]
    }

    /// The indexes of the first and the last run that are planned to leave `position` within
    /// `margin` of the time of day of `time`, with one more run to each side.
    pub(crate) fn runs_about(self, position: usize, time: Seconds, margin: Seconds) -> [usize; 2] {
        let Some(first) = self.timings.first() else { return [0; 2] };
        let call = self.calls.get(first.first_call.to_native() as usize + position);
        let start = time - call.copied().unwrap_or_default().departure;
        let middle = Seconds::new(first.start.get().midpoint(self.last_start.get()));
        let starts = self.days.iter().map(|day| start - day.origin);
        let start =
            starts.min_by_key(|&start| (start - middle).get().unsigned_abs()).unwrap_or_default();
        let before = |time: Seconds| self.timings.partition_point(|timing| timing.start < time);
        [
            before(start - margin).saturating_sub(1),
            before(start + margin).min(self.timings.len() - 1),
        ]
    }

    /// All runs that operate on the search's days, in order.
    pub fn runs(self) -> impl Iterator<Item = Run> {
        std::iter::successors(self.first_from(0, self.first_run), move |&run| self.after(run))
    }

    /// The last run that reaches the position of `event` by `due`. The event's own run must do so.
    #[inline]
    pub(crate) fn last_in(self, event: StopEvent, due: Seconds) -> Run {
        let is_in = |&run: &Run| self.times(run).arrival(event.position as usize) <= due;
        let Some(next) = self.after(event.run).filter(is_in) else { return event.run };
        // The last run that has left by then has arrived too. Starting there saves stepping through
        // all the runs of a night.
        let gone = self.before(self.earliest(event.position as usize, due)).unwrap_or(next);
        let later = std::iter::successors(Some(gone.max(next)), |&run| self.after(run));
        later.take_while(is_in).last().unwrap_or(next)
    }

    /// The first run that leaves `position` at or after `time`.
    #[inline(always)]
    pub fn earliest(self, position: usize, time: Seconds) -> Option<Run> {
        let mut run = self.earliest_if_on_time(position, time);
        while !self.live_timings.is_empty()
            && let Some(late) =
                self.before(run).filter(|&it| self.times(it).departure(position) >= time)
        {
            run = Some(late);
        }
        run
    }

    /// The first run that leaves `position` at or after `time`, except that a run which is only
    /// caught because it is late may be passed over.
    #[inline(always)]
    fn earliest_if_on_time(self, position: usize, time: Seconds) -> Option<Run> {
        // A run that starts before this has left the position by `time`, however slow it is.
        let least_start = time - self.stops.get(position)?.slowest;
        let days_over =
            (least_start - self.last_start - self.days.first()?.origin).get() / Seconds::DAY.get();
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

    /// Starts to fetch what [`Line::earliest`] will read. It has no branch that waits for memory, so the
    /// processor overlaps the calls for several lines.
    #[inline(always)]
    pub(crate) fn prefetch(self, position: usize, time: Seconds) {
        let Some(stop) = self.stops.get(position) else { return };
        let origin = self.days.first().map_or(Seconds::ZERO, |day| day.origin);
        let before_last = self.last_start - (time - stop.slowest - origin);
        let least_start =
            self.last_start - Seconds::new(before_last.get().rem_euclid(Seconds::DAY.get()));
        let first = self.timings.partition_point(|timing| timing.start < least_start);
        if let Some(timing) = self.timings.get(first) {
            prefetch(
                self.calls.as_ptr().wrapping_add(timing.first_call.to_native() as usize + position),
            );
        }
    }

    /// Whether a run operates on its day, and the rider may take it.
    pub(crate) fn operates(self, Run { day, id }: Run) -> bool {
        let (bit, day) = (id.index(), self.days.get(day as usize));
        day.is_some_and(|day| self.next_operating(day, bit, bit.saturating_add(1)).is_some())
    }

    /// The next run that operates.
    #[inline]
    pub(crate) fn after(self, run: Run) -> Option<Run> {
        self.first_from(run.day, run.id.index() + 1)
    }

    /// The first run that operates, from the id `from` on `day` onward.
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

    /// The operating run before `run` or, given none, the last run of all.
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

    /// The first of the bits `from..end` that is set on `day`. Each stands for a run or an in-seat
    /// link.
    #[inline]
    pub(crate) fn next_operating(
        self,
        day: &SearchDay,
        mut from: usize,
        end: usize,
    ) -> Option<usize> {
        while from < end {
            let word = self.operating_word(day.first_word + from / 64)? >> (from % 64);
            if word != 0 {
                return Some(from + word.trailing_zeros() as usize).filter(|&bit| bit < end);
            }
            from = (from / 64 + 1) * 64;
        }
        None
    }

    /// The last run before `end` that operates on `day`.
    #[inline]
    fn last_operating(self, day: &SearchDay, mut end: usize) -> Option<usize> {
        while end > self.first_run {
            let last = end - 1;
            let word = self.operating_word(day.first_word + last / 64)? << (63 - last % 64);
            if word != 0 {
                return Some(last - word.leading_zeros() as usize)
                    .filter(|&bit| bit >= self.first_run);
            }
            end = last / 64 * 64;
        }
        None
    }
}
