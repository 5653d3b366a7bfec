//! Builds the live overlay of some live runs, in two stages.
//!
//! First, `changes` works out what one feed's runs do to the timetable:
//!
//! 1. `placement` keeps each run in its planned line if it overtakes no other there.
//! 2. `extra` groups the other runs into extra lines.
//! 3. `links` works out anew where riders can stay seated.
//! 4. `quicker` notes the rides that are quicker than planned.
//!
//! That is kept until the feed's next snapshot. Then the changes of all feeds are put side by side:
//!
//! 5. `nodes` adds transfer nodes for the calls that no planned trip makes.
//! 6. `layer` lays all that out for each direction of search.

mod changes;
mod extra;
mod layer;
mod links;
mod nodes;
mod placement;
mod quicker;

use std::sync::Arc;

use wayfold_format::transit::{ArchivedTimetable, Call, Direction, LineId, Seconds};
use wayfold_format::{Id, Lists};

pub(super) use self::changes::Changes;
use self::layer::LayerBuilder;
use self::placement::Placement;
use crate::dataset::Transit;
use crate::timetable::{DatedRun, Days, LiveOverlay, LiveRun, MovedRun};
use crate::util::hull;

/// What all steps of building an overlay read.
struct OverlayInput<'a> {
    timetable: &'a ArchivedTimetable,
    /// The live runs. Those of one feed are in order of the planned runs that they replace.
    runs: &'a [Arc<LiveRun>],
    /// The timetable's days around those of the runs.
    days: &'a Days,
    /// The Unix time that the times of `days` count from.
    origin: i64,
}

/// Lays out the changes of some feeds as one overlay, unless they have no live run.
pub(super) fn build<'a>(
    transit: &Transit,
    feeds: impl Iterator<Item = &'a Changes>,
) -> Option<LiveOverlay> {
    let timetable = &*transit.timetable;
    let Changes { mut runs, placements, extras, new_links, hours, mut quicker_rides } =
        feeds.fold(Changes::default(), Changes::beside);
    let origin = runs.first()?.origin;
    let extra_nodes = nodes::add(transit, &mut runs);
    quicker_rides.ends.extend(extra_nodes.transfers.iter().flat_map(|lists| lists.keys()));
    quicker_rides.ends.retain(|node| node.index() < timetable.transfer_node_scopes.len());
    let input = &OverlayInput { timetable, runs: &runs, days: &Days::default(), origin };

    let mut live_days: Vec<_> = runs.iter().map(|run| run.day).chain(new_links.days()).collect();
    live_days.sort_unstable();
    live_days.dedup();
    let first_calls: Vec<_> = (runs.iter())
        .scan(0, |next, run| Some(std::mem::replace(next, *next + run.calls.len() as u32)))
        .collect();

    let layers = Direction::BOTH.map(|direction| {
        let mut layer = LayerBuilder::new(input, direction, &live_days);
        layer.set_live_timings(input, &placements, &first_calls);
        layer.add_lines(input, &extras, &first_calls, extra_nodes.end());
        layer.relink(input, &new_links, &placements, extras.len());
        layer.finish()
    });
    let lines = timetable.schedule(Direction::Forward).lines.len();
    let parents: Vec<_> =
        extras.iter().map(|runs| input.runs[runs[0]].line_with_same_nodes(timetable)).collect();
    let children = parents.iter().copied().zip((lines..).map(LineId::at));
    let spans: Vec<_> =
        runs.iter().zip(&hours).map(|(run, hours)| hours.map(|time| run.unix_time(time))).collect();
    let mut replaced: Vec<_> =
        runs.iter().zip(0..).filter_map(|(run, number)| Some((run.replaced()?, number))).collect();
    replaced.sort_unstable();
    Some(LiveOverlay {
        replaced,
        extra_lines: Lists::grouped(lines, children.filter(|child| child.0.index() < lines)),
        span: hull(spans.iter().flatten().copied()).unwrap_or_default(),
        spans,
        made: None,
        service_hours: hull(hours.into_iter().flatten().chain(timetable.service_hours))
            .unwrap_or_default(),
        quicker_rides,
        days: live_days,
        first_calls,
        origin,
        planned_lines: parents,
        moved_runs: moved_runs(timetable, &runs, &placements),
        layers,
        extra_nodes,
        repairs: Default::default(),
        runs,
    })
}

fn moved_runs(
    timetable: &ArchivedTimetable,
    runs: &[Arc<LiveRun>],
    placements: &[Placement],
) -> Vec<MovedRun> {
    let trips = &timetable.schedule(Direction::Forward).trips;
    let moved = runs.iter().zip(placements).filter_map(|(run, placement)| match *placement {
        Placement::Extra { line, runs } => {
            Some(MovedRun { trip: trips.get(run.replaced()?.run), line, runs })
        }
        _ => None,
    });
    let mut moved: Vec<_> = moved.collect();
    moved.sort_by_key(|run| run.trip);
    moved
}

impl OverlayInput<'_> {
    /// The time from the overlay's origin to that of a run's service day.
    fn shift(&self, run: &LiveRun) -> Seconds {
        Seconds::new(run.origin.wrapping_sub(self.origin) as i32)
    }

    /// A run's times in seconds after the overlay's origin.
    fn calls(&self, run: &LiveRun) -> impl DoubleEndedIterator<Item = Call> + Clone {
        let shift = self.shift(run);
        run.calls.iter().map(move |call| call.later(shift))
    }

    /// The position of the live run that takes the place of one of the timetable.
    fn find(&self, dated: DatedRun) -> Option<usize> {
        self.runs.binary_search_by_key(&Some(dated), |run| run.replaced()).ok()
    }
}

/// Whether one run is nowhere later than another.
fn precedes(first: impl Iterator<Item = Call>, second: impl Iterator<Item = Call>) -> bool {
    first.zip(second).all(|(a, b)| a.arrival <= b.arrival && a.departure <= b.departure)
}
