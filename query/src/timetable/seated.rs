//! In-seat transfers: staying seated while a vehicle goes on as another trip.
//!
//! The first run that can be caught is not always the one to take here: it may go to the depot
//! while the next goes on. So a rider who can catch a run is offered the links of all later ones.
//! The timetable links each run to every line that its vehicle reaches, also through further trips,
//! so a search never needs two in-seat transfers in a row.

use wayfold_format::transit::{LineId, RunId, Seconds, ThroughService};

use super::line::{Line, Run};
use super::lines::{Lines, RideSegment};
use super::overlay::LiveLink;

/// The most runs that are tried to list the trips of one ride. Only a damaged file needs more.
const MAX_STEPS: usize = 10_000;

/// Staying seated from the end of one line into another.
#[derive(Clone, Copy)]
pub(crate) struct InSeatTransfer<'a, 'd> {
    /// The run to take on the first line, which may be later than the first that can be caught.
    pub from: Run,
    /// The line that its vehicle goes on as.
    pub line: Line<'a, 'd>,
    /// The run of that line.
    pub run: Run,
}

/// Two runs that one vehicle makes, on the days of a search.
#[derive(Clone, Copy)]
struct RunLink {
    from: Run,
    to: Run,
    /// Whether the vehicle makes no other run between them.
    is_adjacent: bool,
}

impl<'a, 'd> Lines<'a, 'd> {
    /// For a rider who can catch the run `first` of `line`, the soonest in-seat transfer into each line
    /// that `is_wanted`. Only runs that start before `bound` count.
    #[inline]
    pub(crate) fn in_seat_transfers(
        self,
        line: Line,
        first: Run,
        bound: Seconds,
        is_wanted: impl Fn(LineId) -> bool,
    ) -> impl Iterator<Item = InSeatTransfer<'a, 'd>> {
        let wanted = self.through_services(line.id).filter(move |through| is_wanted(through.line));
        wanted.filter_map(move |through| self.soonest_transfer(line, first, through, bound))
    }

    /// Of the runs of `line` from `first` on, the one that goes on soonest as the line of
    /// `through`.
    pub(crate) fn soonest_transfer(
        self,
        line: Line,
        first: Run,
        through: &ThroughService,
        mut bound: Seconds,
    ) -> Option<InSeatTransfer<'a, 'd>> {
        let onward = self.line(through.line);
        let mut best = None::<InSeatTransfer>;
        for link @ RunLink { from, to, .. } in self.links(line, first, through) {
            if line.times(from).departure(0) >= bound {
                break;
            }

            let start = onward.times(to).departure(0);
            if (to.day as usize) < onward.days.len()
                && start < bound
                && best.is_none_or(|best| to < best.run)
                && self.is_open(line, through, link)
            {
                best = Some(InSeatTransfer { from, line: onward, run: to });
                bound = start + Seconds::new(1);
            }
        }
        best
    }

    /// Fills `runs` with the runs that the vehicle makes during a ride, in order.
    pub(crate) fn runs_of(self, ride_segment: &RideSegment, runs: &mut Vec<(LineId, Run)>) {
        let [from, to] =
            [ride_segment.board, ride_segment.alight].map(|event| (event.line, event.run));
        if !self.find_runs([from, to], runs) {
            runs.clear();
            runs.extend([from, to]);
        }
    }

    /// Whether the rider may take every run from one end of a link to the other.
    #[inline]
    fn is_open(self, line: Line, through: &ThroughService, link: RunLink) -> bool {
        let ends = [(line.id, link.from), (through.line, link.to)];
        !self.filter.is_riders
            || (self.allows(through.line)
                && ends.iter().all(|&(line, run)| self.line(line).operates(run))
                && (link.is_adjacent || self.find_runs(ends, &mut Vec::new())))
    }

    /// Fills `runs` with a vehicle's runs from one to another, and tells whether it found them.
    fn find_runs(self, [from, to]: [(LineId, Run); 2], runs: &mut Vec<(LineId, Run)>) -> bool {
        let start = |(line, run): (LineId, Run)| self.line(line).times(run).departure(0);
        let latest = start(to);
        let mut tried = None;
        runs.clear();
        runs.push(from);
        // A train may split, so this is a depth-first search, with `runs` as its stack.
        for _ in 0..MAX_STEPS {
            let Some(&current) = runs.last().filter(|&&current| current != to) else {
                break;
            };
            let in_time = |&next: &(LineId, Run)| start(next) <= latest;
            let next =
                self.successors(current).filter(in_time).filter(|&next| Some(next) > tried).min();
            tried = match next {
                Some(next) => {
                    runs.push(next);
                    None
                }
                None => runs.pop(),
            };
        }
        runs.last() == Some(&to)
    }

    /// The runs that a run's vehicle makes next. There are several where a train splits.
    pub(crate) fn successors(
        self,
        (line, run): (LineId, Run),
    ) -> impl Iterator<Item = (LineId, Run)> {
        self.through_services(line).flat_map(move |through| {
            let line = self.line(line);
            let links = self.links(line, run, through).take_while(move |link| link.from == run);
            let adjacent =
                links.filter(move |&link| link.is_adjacent && self.is_open(line, through, link));
            adjacent.map(move |link| (through.line, link.to))
        })
    }

    /// The runs of the line of `through` that one run goes on as, each with whether it does so
    /// directly.
    pub fn linked(
        self,
        line: Line,
        run: Run,
        through: &ThroughService,
    ) -> impl Iterator<Item = (Run, bool)> {
        let links = self.links(line, run, through).take_while(move |link| link.from == run);
        let open = links.filter(move |&link| self.is_open(line, through, link));
        open.map(|link| (link.to, link.is_adjacent))
    }

    /// The operating links of `through`, from the run `first` of `line` on, in order.
    #[inline]
    fn links(
        self,
        line: Line,
        first: Run,
        through: &ThroughService,
    ) -> impl Iterator<Item = RunLink> {
        let [start, end] =
            [through.first_link, through.end_link].map(|link| link.to_native() as usize);
        // The overlay's links are numbered past the schedule's.
        let links = self.schedule.links.items().get(start..end).unwrap_or_default();
        let first_bit = self.schedule.timings.len() + start;
        let mut day = first.day;
        let mut next = links.partition_point(|link| link.from < first.id);
        let mut live = self.live_links(line.id, first, [start, end]);
        std::iter::from_fn(move || {
            while let [link, rest @ ..] = live {
                live = rest;
                if let [Some(from), Some(to)] = link.runs.map(|run| self.live_run(run)) {
                    return Some(RunLink { from, to, is_adjacent: link.is_adjacent });
                }
            }
            while !links.is_empty() {
                let bits = line.days.get(day as usize)?;
                if let Some(bit) =
                    line.next_operating(bits, first_bit + next, first_bit + links.len())
                {
                    let link = links[bit - first_bit];
                    next = bit - first_bit + 1;
                    let to = Run { day: day + u32::from(link.days_later.to_native()), id: link.to };
                    let from = Run { day, id: link.from };
                    return Some(RunLink { from, to, is_adjacent: link.adjacent != 0 });
                }
                day += 1;
                next = 0;
            }
            None
        })
    }
}

impl<'a> Lines<'a, '_> {
    /// The overlay's links that are numbered from `start` to `end`, from the run `first` of a line
    /// on.
    #[inline]
    fn live_links(self, line: LineId, first: Run, [start, end]: [usize; 2]) -> &'a [LiveLink] {
        let known = self.schedule.links.len();
        let links = self
            .layer()
            .and_then(|layer| layer.links.get(start.checked_sub(known)?..end.checked_sub(known)?));
        let Some(links) = links else { return &[] };
        let day = self
            .days
            .calendar_day(self.direction, first.day)
            .filter(|_| self.planned_line(line) == line);
        let first = (day.map(|day| LiveLink::day(self.direction, day)), first.id);
        &links[links.partition_point(|link| link.runs[0] < first)..]
    }

    /// The run at one end of an overlay's link, unless it is on none of the search's days.
    #[inline]
    fn live_run(self, (day, id): (Option<i32>, RunId)) -> Option<Run> {
        let day = day
            .map_or(Some(0), |day| self.days.number(self.direction, day.unsigned_abs() as usize));
        Some(Run { day: day?, id })
    }
}
