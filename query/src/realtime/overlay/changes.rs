//! What the live runs of one feed do to the timetable. No line and no vehicle belongs to two feeds,
//! so a snapshot of one feed leaves the changes of all others as they are.

use std::sync::Arc;

use wayfold_format::Id;
use wayfold_format::transit::{ArchivedTimetable, Call, Direction, LineId, RunId, Seconds};

use super::links::{self, NewLinks};
use super::placement::{self, Placement};
use super::{OverlayInput, extra, quicker};
use crate::timetable::{Days, LiveRun, PlannedRun, QuickerRides};
use crate::util::hull;

/// A run may be a day late, and so meet those of the day after next.
const NEIGHBOURING_DAYS: usize = 2;

#[derive(Default)]
pub(in crate::realtime) struct Changes {
    pub(super) runs: Vec<Arc<LiveRun>>,
    /// Where searches find each run.
    pub(super) placements: Vec<Placement>,
    /// The runs of each extra line, by their positions.
    pub(super) extras: Vec<Vec<usize>>,
    pub(super) new_links: NewLinks,
    /// For each run, the times of its day between which it differs from the timetable.
    pub(super) hours: Vec<[Seconds; 2]>,
    pub(super) quicker_rides: QuickerRides,
}

impl Changes {
    /// No two of `runs` may replace the same run of the timetable.
    pub fn of(timetable: &ArchivedTimetable, mut runs: Vec<Arc<LiveRun>>) -> Self {
        runs.sort_by_cached_key(|run| run.replaced());
        let origin = runs.first().map_or(0, |run| run.origin);
        let [first, last] = hull(runs.iter().map(|run| run.day)).unwrap_or_default();
        let mut days = Days::default();
        let around = first.saturating_sub(NEIGHBOURING_DAYS)..last + NEIGHBOURING_DAYS + 1;
        days.load_days(timetable, origin, around, None);
        let input = &OverlayInput { timetable, runs: &runs, days: &days, origin };

        let mut placements = placement::place(input);
        let extras = extra::group(input, &mut placements);
        Self {
            new_links: links::relink(input, &placements),
            hours: runs.iter().map(|run| hull(ends(timetable, run)).unwrap_or_default()).collect(),
            quicker_rides: quicker::find(input),
            placements,
            extras,
            runs,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// These changes and then those of another feed, whose runs and extra lines are numbered on.
    pub(super) fn beside(mut self, other: &Self) -> Self {
        let (first_run, first_line) = (self.runs.len(), self.extras.len());
        let first_extra_run: usize = self.extras.iter().map(Vec::len).sum();
        self.placements.extend(other.placements.iter().map(|&placement| match placement {
            Placement::Extra { line, runs } => Placement::Extra {
                line: LineId::at(first_line + line.index()),
                runs: runs.map(|run| RunId::at(first_extra_run + run.index())),
            },
            in_planned_line => in_planned_line,
        }));
        let renumbered = |runs: &Vec<usize>| runs.iter().map(|run| first_run + run).collect();
        self.extras.extend(other.extras.iter().map(renumbered));
        self.new_links.append(&other.new_links, first_run);
        self.runs.extend_from_slice(&other.runs);
        self.hours.extend_from_slice(&other.hours);
        self.quicker_rides.ends.extend_from_slice(&other.quicker_rides.ends);
        self.quicker_rides.gain_more(other.quicker_rides.gain);
        self
    }
}

/// When a run starts and ends, and when the one that it replaces did.
fn ends(timetable: &ArchivedTimetable, run: &LiveRun) -> impl Iterator<Item = Seconds> {
    let of = |first: Option<Call>, last: Option<Call>| {
        first.map(|call| call.departure).into_iter().chain(last.map(|call| call.arrival))
    };
    let replaced = run.replaced().into_iter().flat_map(move |dated| {
        let start = timetable.schedule(Direction::Forward).timings.get(dated.run).start;
        let mut calls = PlannedRun { run: dated.run, start }.calls(timetable, dated.line);
        of(calls.next(), calls.next_back())
    });
    of(run.calls.first().copied(), run.calls.last().copied()).chain(replaced)
}
