//! The live overlay: one snapshot of live runs, laid out to be searched beside the mapped
//! timetable.
//!
//! A late run that still overtakes no other stays in its line, with new times. Any other live run
//! is switched off in its line and goes into an *extra line*. So the invariant that searches rely
//! on, that no run of a line overtakes another, also holds under live times. `realtime::overlay`
//! builds these types, and [`Lines`](super::Lines) reads them.

use std::ops::Range;
use std::sync::Arc;

use wayfold_format::transit::{
    BoardingPoint, Call, Direction, Line, LineId, LineStop, RunId, Seconds, ThroughService, Timing,
    TransferNodeId, TripId, Visit,
};
use wayfold_format::{Id, Lists, u32_le, u64_le};

use super::extra_nodes::ExtraNodes;
use super::live_run::{DatedRun, LiveRun};
use super::repairs::Repairs;

/// All that live data has changed, for all feeds.
pub(crate) struct LiveOverlay {
    /// The live runs, feed by feed.
    pub runs: Vec<Arc<LiveRun>>,
    /// The runs of the timetable that live runs replace, in order, each with its live run's position.
    pub replaced: Vec<(DatedRun, usize)>,
    /// For each live run, the Unix times between which it differs from the timetable.
    pub spans: Vec<[i64; 2]>,
    /// For each live run, where its calls start in the `calls` of either layer.
    pub first_calls: Vec<u32>,
    /// The days of the calendar on which a run or a link has changed, in order.
    pub days: Vec<usize>,
    /// The Unix time that the extra lines' times count from.
    pub origin: i64,
    /// The Unix times between which anything differs from the timetable.
    pub span: [i64; 2],
    /// The Unix time of the oldest snapshot, unless one has none.
    pub made: Option<i64>,
    /// The timetable's service hours, widened by the runs that are early or late.
    pub service_hours: [Seconds; 2],
    pub quicker_rides: QuickerRides,
    /// For each extra line, the timetable's line with the same stops, or none.
    pub planned_lines: Vec<LineId>,
    /// For each of the timetable's lines, the extra lines with the same stops.
    pub extra_lines: Lists<LineId, LineId>,
    /// The runs of the timetable that have gone into extra lines, in order of trip.
    pub moved_runs: Vec<MovedRun>,
    /// What is added to the schedule of each direction.
    pub layers: [OverlayLayer; 2],
    pub extra_nodes: ExtraNodes,
    pub repairs: Repairs,
}

impl LiveOverlay {
    /// Whether a search between two Unix times can meet any difference from the timetable.
    pub fn matters(&self, span: [i64; 2]) -> bool {
        overlap(self.span, span)
    }

    /// The runs that are under way between two Unix times, or were planned to be.
    pub fn runs_during(&self, span: [i64; 2]) -> impl Iterator<Item = &LiveRun> {
        let runs = self.runs.iter().zip(&self.spans);
        runs.filter(move |&(_, &own)| overlap(own, span)).map(|(run, _)| run.as_ref())
    }

    /// The live run whose calls start at this position of a layer's `calls`.
    pub fn run(&self, first_call: u32) -> Option<&LiveRun> {
        self.shared_run(first_call).map(Arc::as_ref)
    }

    /// Like [`LiveOverlay::run`], for a result that outlives the overlay.
    pub fn shared_run(&self, first_call: u32) -> Option<&Arc<LiveRun>> {
        let after = self.first_calls.partition_point(|&first| first <= first_call);
        self.runs.get(after.checked_sub(1)?)
    }

    /// The live run that takes the place of one of the timetable.
    pub fn replacement(&self, dated: DatedRun) -> Option<&Arc<LiveRun>> {
        let found = self.replaced.binary_search_by_key(&dated, |&(replaced, _)| replaced).ok()?;
        self.runs.get(self.replaced[found].1)
    }

    /// The part of `replaced` that is about one line. It is in order of the planned times.
    pub fn replaced_on(&self, line: LineId) -> &[(DatedRun, usize)] {
        let from = &self.replaced[self.replaced.partition_point(|(it, _)| it.line < line)..];
        &from[..from.partition_point(|(it, _)| it.line == line)]
    }
}

/// Where a run of the timetable is found that has left its line.
#[derive(Clone, Copy)]
pub(crate) struct MovedRun {
    pub trip: TripId,
    pub line: LineId,
    /// Its id in that extra line, for each direction.
    pub runs: [RunId; 2],
}

fn overlap(a: [i64; 2], b: [i64; 2]) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}

/// The rides between two stops that are quicker than planned, or not planned at all.
#[derive(Default)]
pub(crate) struct QuickerRides {
    /// The timetable's nodes at which they begin or end, or from which a rider walks to one that does.
    pub ends: Vec<TransferNodeId>,
    /// The most that a journey can gain by them, which is what all of them gain together.
    pub gain: Seconds,
}

impl QuickerRides {
    pub fn gain_more(&mut self, gain: Seconds) {
        self.gain = Seconds::new(self.gain.get().saturating_add(gain.get())).min(Seconds::NEVER);
    }
}

/// An in-seat link that replaces those of the timetable: a vehicle goes on as another run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LiveLink {
    /// The earlier and the later run, each with its day in the calendar as [`LiveLink::day`] gives
    /// it. A run of an extra line has no day.
    pub runs: [(Option<i32>, RunId); 2],
    /// Whether no other run lies between them.
    pub is_adjacent: bool,
}

impl LiveLink {
    /// A day of the calendar, negated going backward so that links sort in the order of the search.
    pub fn day(direction: Direction, day: usize) -> i32 {
        if direction == Direction::Forward { day as i32 } else { -(day as i32) }
    }
}

/// What the overlay adds to the schedule of one direction.
pub(crate) struct OverlayLayer {
    /// For each of the overlay's days, a copy of that day's bits in the schedule, with the runs and
    /// links cleared that no longer operate in their planned place.
    pub operating: Vec<u64_le>,
    /// The number of words that one day has in `operating`.
    pub day_words: usize,
    /// For each of the timetable's lines, its part of `live_timings`.
    pub live_ranges: Vec<Range<usize>>,
    /// For each line with a retimed run, each of the overlay's days and each run: its live timing,
    /// or [`OverlayLayer::AS_PLANNED`].
    pub live_timings: Vec<Timing>,
    /// The calls of all live runs, each counted from its run's start.
    pub calls: Vec<Call>,
    /// The extra lines. Their runs are numbered from zero. The next five fields describe them as
    /// the schedule's fields of those names describe the planned lines.
    pub lines: Vec<Line>,
    pub stops: Lists<usize, LineStop>,
    pub timings: Vec<Timing>,
    /// A set bit for each run of the extra lines.
    pub all_operating: Vec<u64_le>,
    pub visits: Lists<TransferNodeId, Visit>,
    pub boarding_points: Lists<TransferNodeId, BoardingPoint>,
    /// The new through services of planned and extra lines. The positions of their links are
    /// numbered on from the schedule's.
    pub through_services: Lists<LineId, ThroughService>,
    pub links: Vec<LiveLink>,
}

impl OverlayLayer {
    /// Stands in `live_timings` for a run that keeps its planned times.
    pub const AS_PLANNED: Timing =
        Timing { start: Seconds::ZERO, first_call: u32_le::from_native(u32::MAX) };

    /// A line's timings for each of the overlay's days and each run, or nothing if none is retimed.
    #[inline]
    pub fn live_timings(&self, line: LineId) -> &[Timing] {
        self.live_ranges.get(line.index()).map_or(&[], |own| &self.live_timings[own.clone()])
    }
}
