//! Works out lower bounds on the travel time from each transfer node to each region, for goal-directed pruning.
//!
//! Dijkstra's algorithm runs from each region on a graph in which every ride takes the least time of any run
//! and no one waits. Times are rounded down to minutes and capped, so no journey on planned times is quicker.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wayfold_format::road::Cost;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, Direction, LineId, LowerBounds, Seconds, Transfer,
    TransferNodeId,
};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::{Labels, NodeQueue};

/// The most regions. More would prune little more, and the table grows with their number.
const REGIONS: usize = 256;
const SECOND_MILLISECONDS: u32 = 1000;
const MINUTE_MILLISECONDS: u32 = 60_000;

/// `quicker` has the transfers that rules between two trips make quicker than the stored ones.
pub(super) fn build(
    timetable: &ArchivedTimetable,
    forward_transfers: &Lists<TransferNodeId, Transfer>,
    quicker: impl IntoIterator<Item = ([TransferNodeId; 2], Seconds)>,
) -> LowerBounds {
    let stops = &timetable.stops;
    let node_count = forward_transfers.len();
    let region_stops = stops.stops.len().div_ceil(REGIONS).max(1);
    let quickest = quickest_arcs(timetable, forward_transfers, quicker);
    let minutes = Direction::BOTH.map(|direction| {
        // The search starts at the region, so it goes against the direction of the searches that use it.
        let arcs = quickest.iter().map(|(&[from, to], &time)| match direction {
            Direction::Forward => (to, (from, time)),
            Direction::Backward => (from, (to, time)),
        });
        let arcs = Lists::grouped(node_count, arcs);
        let regions = (0..stops.stops.len().div_ceil(region_stops)).into_par_iter();
        let rows = regions.map_init(<(Labels, NodeQueue)>::default, |(labels, queue), region| {
            labels.reset(node_count);
            let relax = |labels: &mut Labels, queue: &mut NodeQueue, node: TransferNodeId, cost| {
                if labels.improve(node, cost, node) {
                    queue.push(node, cost);
                }
            };
            let end = stops.stops.len().min((region + 1) * region_stops);
            for stop in (region * region_stops..end).map(Id::at) {
                for &node in stops.transfer_nodes.get(stop) {
                    relax(labels, queue, node, Cost::ZERO);
                }
            }
            while let Some((node, cost)) = queue.pop(labels) {
                for &(head, time) in arcs.get(node) {
                    let milliseconds = (time.get() as u32).saturating_mul(SECOND_MILLISECONDS);
                    relax(labels, queue, head, cost + Cost::new(milliseconds, 0));
                }
            }
            let minutes = |node: TransferNodeId| {
                (labels.cost(node).milliseconds() / MINUTE_MILLISECONDS).min(u8::MAX.into()) as u8
            };
            TransferNodeId::all(node_count).map(minutes).collect::<Vec<_>>()
        });
        rows.collect::<Vec<_>>().concat().into()
    });
    LowerBounds { region_stops: (region_stops as u32).into(), minutes }
}

/// The least time from one transfer node to another in one step: a ride to the next stop, a transfer, or
/// staying seated.
fn quickest_arcs(
    timetable: &ArchivedTimetable,
    transfers: &Lists<TransferNodeId, Transfer>,
    quicker: impl IntoIterator<Item = ([TransferNodeId; 2], Seconds)>,
) -> FxHashMap<[TransferNodeId; 2], Seconds> {
    let schedule = timetable.schedule(Direction::Forward);
    let mut arcs = FxHashMap::from_iter(quicker);
    let mut add = |from, to, time: Seconds| {
        let known = arcs.entry([from, to]).or_insert(time);
        *known = time.min(*known);
    };
    for node in TransferNodeId::all(transfers.len()) {
        transfers.get(node).iter().for_each(|transfer| add(node, transfer.to, transfer.time));
    }
    for id in LineId::all(schedule.lines.len()) {
        let stops = schedule.stops.get(id);
        for (pair, time) in stops.windows(2).zip(quickest_rides(schedule, id)) {
            add(pair[0].transfer_node, pair[1].transfer_node, time);
        }
        let last = stops[stops.len() - 1].transfer_node;
        for onward in schedule.through_services.get(id) {
            add(last, schedule.stops.get(onward.line)[0].transfer_node, Seconds::ZERO);
        }
    }
    arcs
}

/// The least time of any run from each position of a line to the next.
pub(super) fn quickest_rides(
    schedule: &ArchivedSchedule,
    id: LineId,
) -> impl Iterator<Item = Seconds> {
    let line = schedule.lines.get(id);
    let timings = schedule.timings.range(line.first_run.index()..line.end_run.index());
    (1..schedule.stops.get(id).len()).map(move |position| {
        let times = timings.iter().map(|timing| {
            let call = timing.first_call.to_native() as usize + position;
            schedule.calls.get(call).arrival - schedule.calls.get(call - 1).departure
        });
        times.min().unwrap_or_default()
    })
}
