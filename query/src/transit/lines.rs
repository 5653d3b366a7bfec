//! Finds the runs of a line that operate on the days of a search.

use std::ops::Range;

use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, BayId, Call, Direction, Entrance, LineId, LineStop,
    RouteId, RunId, Seconds, Through, Timing, Visit,
};
use wayfold_format::{Id, u64_le};

use super::days::{Day, Days};
use crate::realtime::{Layer, LiveRun, Overlay};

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

impl<'a> Times<'a> {
    /// All of them.
    pub(crate) fn calls(self) -> impl DoubleEndedIterator<Item = Call> + Clone + 'a {
        self.calls.iter().map(move |call| call.later(self.start))
    }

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

/// One direction's schedule on some days, with any overlay.
#[derive(Clone, Copy)]
pub struct Lines<'a, 'd> {
    timetable: &'a ArchivedTimetable,
    pub(super) schedule: &'a ArchivedSchedule,
    pub(super) direction: Direction,
    pub(super) days: &'d Days,
    pub(super) overlay: Option<&'a Overlay>,
}

impl<'a, 'd> Lines<'a, 'd> {
    /// The lines as a search in `direction` sees them.
    pub fn new(timetable: &'a ArchivedTimetable, days: &'d Days, direction: Direction) -> Self {
        Self { timetable, schedule: timetable.schedule(direction), direction, days, overlay: None }
    }

    pub(super) fn with(self, overlay: Option<&'a Overlay>) -> Self {
        Self { overlay, ..self }
    }

    #[inline]
    pub(super) fn layer(self) -> Option<&'a Layer> {
        self.overlay.map(|overlay| &overlay.layers[self.direction as usize])
    }

    /// The layer of an extra line, and its number there.
    #[inline]
    fn extra(self, id: LineId) -> Option<(&'a Layer, usize)> {
        Some((self.layer()?, id.index().checked_sub(self.schedule.lines.len())?))
    }

    /// One of them.
    #[inline(always)]
    pub fn line(self, id: LineId) -> Line<'a, 'd> {
        if let Some((layer, number)) = self.extra(id) {
            let record = layer.lines.get(number).copied().unwrap_or_default();
            return Line {
                id,
                stops: layer.stops.get(number),
                days: self.days.of_extra_lines(self.direction),
                first_run: record.first_run.index(),
                last_start: record.last_start,
                timings: &layer.timings[record.first_run.index()..record.end_run.index()],
                calls: &layer.calls,
                operating: &layer.always,
                layer: None,
                amended: &[],
            };
        }
        let (record, layer) = (self.schedule.lines.get(id), self.layer());

        Line {
            id,
            stops: self.schedule.stops.get(id),
            days: self.days.of(self.direction, record.zone),
            first_run: record.first_run.index(),
            last_start: record.last_start,
            timings: self.schedule.timings.range(record.first_run.index()..record.end_run.index()),
            calls: self.schedule.calls.items(),
            operating: self.schedule.operating.items(),
            layer,
            amended: layer.map_or(&[], |layer| layer.amended(id)),
        }
    }

    /// How many there are, and how many positions they have.
    pub(super) fn counts(self) -> [usize; 2] {
        let [lines, slots] =
            self.layer().map_or([0; 2], |it| [it.lines.len(), it.stops.items().len()]);
        [self.schedule.lines.len() + lines, self.schedule.stops.items().len() + slots]
    }

    #[inline]
    pub(super) fn stops(self, id: LineId) -> &'a [LineStop] {
        self.extra(id)
            .map_or_else(|| self.schedule.stops.get(id), |(layer, number)| layer.stops.get(number))
    }

    #[inline]
    pub(super) fn bay(self, event: Event) -> BayId {
        self.stops(event.line).get(event.position as usize).map_or(BayId::NONE, |stop| stop.bay)
    }

    /// The route of all of a line's runs.
    #[inline]
    pub(super) fn route(self, id: LineId) -> RouteId {
        let first = || Run { day: 0, id: RunId::at(self.line(id).first_run) };
        match self.extra(id) {
            Some(_) => self.live(id, first()).map_or(RouteId::NONE, |live| live.route),
            None => self.timetable.route_of(id),
        }
    }

    /// Whether any run of one of the timetable's lines, or of its family, has live times.
    #[inline]
    pub(super) fn is_live(self, id: LineId) -> bool {
        self.layer()
            .is_some_and(|layer| !layer.amended(id).is_empty() || self.family(id).nth(1).is_some())
    }

    /// Where a line's positions lie among those of all lines.
    #[inline]
    pub(super) fn slots(self, id: LineId) -> Range<usize> {
        let Some((layer, number)) = self.extra(id) else { return self.schedule.stops.range(id) };
        let (own, known) = (layer.stops.range(number), self.schedule.stops.items().len());
        known + own.start..known + own.end
    }

    #[inline]
    pub(super) fn visits(self, bay: BayId) -> impl Iterator<Item = &'a Visit> {
        self.schedule
            .visits
            .get(bay)
            .iter()
            .chain(self.layer().map_or(&[][..], |it| it.visits.get(bay)))
    }

    #[inline]
    pub(super) fn entrances(self, bay: BayId) -> impl Iterator<Item = &'a Entrance> {
        self.schedule
            .entrances
            .get(bay)
            .iter()
            .chain(self.layer().map_or(&[][..], |it| it.entrances.get(bay)))
    }

    #[inline]
    pub(super) fn throughs(self, id: LineId) -> impl Iterator<Item = &'a Through> {
        self.schedule
            .throughs
            .get(id)
            .iter()
            .chain(self.layer().map_or(&[][..], |it| it.throughs.get(id)))
    }

    /// The timetable's line with the same bays as this one, or none.
    #[inline]
    pub(super) fn parent(self, id: LineId) -> LineId {
        let extra = self.overlay.zip(id.index().checked_sub(self.schedule.lines.len()));
        extra.map_or(id, |(overlay, number)| {
            overlay.parents.get(number).copied().unwrap_or(LineId::NONE)
        })
    }

    /// One of the timetable's lines, and the extra ones with its bays.
    #[inline]
    pub(super) fn family(self, id: LineId) -> impl Iterator<Item = LineId> + 'a {
        let children = self.overlay.map_or(&[][..], |overlay| overlay.children.get(id));
        std::iter::once(id).chain(children.iter().copied())
    }

    /// What live data says of a run, if anything.
    pub(super) fn live(self, id: LineId, run: Run) -> Option<&'a LiveRun> {
        let (overlay, line) = (self.overlay?, self.line(id));
        let timing = match self.extra(id) {
            Some(_) => line.timings.get(line.number(run)[0]),
            None => line.amended(line.days.get(run.day as usize)?, line.number(run)[0]),
        };
        overlay.run(timing?.first_call.to_native())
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
    layer: Option<&'a Layer>,
    /// The live timings for each of an overlay's days and each run, unless it has none.
    amended: &'a [Timing],
}

impl<'a> Line<'a, '_> {
    #[inline(always)]
    pub fn times(self, run: Run) -> Times<'a> {
        let number = run.id.index().wrapping_sub(self.first_run);
        let (Some(timing), Some(day)) = (self.timings.get(number), self.days.get(run.day as usize))
        else {
            return Times::default();
        };
        let (timing, calls) = match (self.layer, self.amended(day, number)) {
            (Some(layer), Some(live)) => (live, &layer.calls[..]),
            _ => (timing, self.calls),
        };
        let first = timing.first_call.to_native() as usize;
        let calls = calls.get(first..first + self.stops.len()).unwrap_or_default();
        Times { start: day.origin + timing.start, calls }
    }

    #[inline(always)]
    fn amended(self, day: &Day, number: usize) -> Option<&'a Timing> {
        let position =
            (day.live as usize).saturating_mul(self.timings.len()).saturating_add(number);
        self.amended.get(position).filter(|&&timing| timing != Layer::AS_PLANNED)
    }

    /// One of the words of the days' bits.
    #[inline(always)]
    fn word(self, position: usize) -> Option<u64> {
        let live = || self.layer?.operating.get(position - self.operating.len());
        self.operating.get(position).or_else(live).map(|word| word.to_native())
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

    /// The numbers of the first and the last run that are planned to leave a position within `reach`
    /// of a time of day, with one more to each side.
    pub(super) fn runs_about(self, position: usize, time: Seconds, reach: Seconds) -> [usize; 2] {
        let Some(first) = self.timings.first() else { return [0; 2] };
        let call = self.calls.get(first.first_call.to_native() as usize + position);
        let start = time - call.copied().unwrap_or_default().departure;
        let middle = Seconds::new(first.start.get().midpoint(self.last_start.get()));
        let starts = self.days.iter().map(|day| start - day.origin);
        let start =
            starts.min_by_key(|&start| (start - middle).get().unsigned_abs()).unwrap_or_default();
        let before = |time: Seconds| self.timings.partition_point(|timing| timing.start < time);
        [before(start - reach).saturating_sub(1), before(start + reach).min(self.timings.len() - 1)]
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
        let mut run = self.earliest_if_on_time(position, time);
        while !self.amended.is_empty()
            && let Some(late) =
                self.before(run).filter(|&it| self.times(it).departure(position) >= time)
        {
            run = Some(late);
        }
        run
    }

    /// The same, but it may pass over runs that are late.
    #[inline(always)]
    fn earliest_if_on_time(self, position: usize, time: Seconds) -> Option<Run> {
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
    pub(crate) fn after(self, run: Run) -> Option<Run> {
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
            let word = self.word(day.first_word + from / 64)? >> (from % 64);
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
            let word = self.word(day.first_word + last / 64)? << (63 - last % 64);
            if word != 0 {
                return Some(last - word.leading_zeros() as usize)
                    .filter(|&bit| bit >= self.first_run);
            }
            end = last / 64 * 64;
        }
        None
    }
}
