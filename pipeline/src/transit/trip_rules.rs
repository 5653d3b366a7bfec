//! Builds the `trip-rules` artifact, from the rules between two trips that the timetable has no transfer nodes for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, Direction, LineId, RunId, Seconds, StopId, Timetable,
    Transfer, TransferNodeId, TransferRule, TripId, TripRule, TripRules,
};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::TransferGraph;

use crate::build_directory::Built;

/// The timetable's count of those rules, which are its last ones. A timetable that has none lacks it.
pub(super) const RULE_COUNT: &str = "rules looked up by run";

/// The position of the first of those rules among the timetable's.
pub(super) fn first_source(timetable: &Built<Timetable>) -> usize {
    let count = timetable.entry.counts.get(RULE_COUNT).map_or(0, |&count| count as usize);
    timetable.rules.len() - count
}

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    first_source: usize,
) -> TripRules {
    let rules = &timetable.rules.items()[first_source..];
    let stored = |from, to| transfers.transfer_time(from, to);
    let quicker = quicker_transfers(timetable, rules, transfers.change_time, stored);
    let node_count = timetable.transfer_node_scopes.len();
    TripRules {
        by_slot: Direction::BOTH.map(|it| by_slot(timetable, transfers, first_source, it)),
        quicker_transfers: Direction::BOTH.map(|direction| {
            let arcs = quicker.iter().map(|(ends, &time)| {
                let [from, to] = [direction, direction.opposite()].map(|end| ends[end as usize]);
                (from, Transfer { to, time })
            });
            Lists::grouped(node_count, arcs)
        }),
        slowest_transfers: slowest_transfers(timetable, transfers, rules).into(),
        first_source: (first_source as u32).into(),
    }
}

/// The least time that any of `rules` gives between two transfer nodes, where that beats the `stored` transfer.
pub(super) fn quicker_transfers(
    timetable: &ArchivedTimetable,
    rules: &[TransferRule],
    change_time: Seconds,
    stored: impl Fn(TransferNodeId, TransferNodeId) -> Option<Seconds>,
) -> BTreeMap<[TransferNodeId; 2], Seconds> {
    let least_time =
        |rule| TransferRule::transfer_time(Some(rule), true, Seconds::ZERO, change_time).time;
    let distinct: BTreeSet<_> = rules.iter().map(|rule| (rule.stops, least_time(rule))).collect();
    let distinct = Vec::from_iter(distinct);
    let mut quicker = BTreeMap::new();
    for ([from, to], time) in distinct.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0]) {
        for from in nodes_in(timetable, from) {
            for to in nodes_in(timetable, to) {
                if time < stored(from, to).unwrap_or(Seconds::NEVER) {
                    let known = quicker.entry([from, to]).or_insert(time);
                    *known = time.min(*known);
                }
            }
        }
    }
    quicker
}

/// The transfer nodes of a stop, or of a station's platforms.
fn nodes_in(timetable: &ArchivedTimetable, named: StopId) -> impl Iterator<Item = TransferNodeId> {
    let stops = &timetable.stops;
    let platforms = stops.platforms.get(named).iter().filter(move |&&it| stops.covers(named, it));
    platforms.flat_map(|&platform| stops.transfer_nodes.get(platform)).copied()
}

fn slowest_transfers(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    rules: &[TransferRule],
) -> Vec<Seconds> {
    let mut slowest = vec![Seconds::ZERO; timetable.transfer_node_scopes.len()];
    let stations = rules.iter().map(|rule| timetable.stops.station_or_self(rule.stops[0]));
    for station in BTreeSet::from_iter(stations) {
        let nodes = || nodes_in(timetable, station);
        let times =
            nodes().flat_map(|from| nodes().map(move |to| transfers.transfer_time(from, to)));
        let longest = times.map(|time| time.unwrap_or(Seconds::NEVER)).max().unwrap_or_default();
        nodes().for_each(|node| slowest[node.index()] = longest);
    }
    slowest
}

/// A trip's call in one direction's schedule.
#[derive(Clone, Copy)]
struct TripCall {
    line: LineId,
    run: RunId,
    position: usize,
    stop: StopId,
}

fn by_slot(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    first_source: usize,
    direction: Direction,
) -> Lists<usize, TripRule> {
    let (schedule, stops) = (timetable.schedule(direction), &timetable.stops);
    let mut runs = vec![(LineId::NONE, RunId::NONE); timetable.trips.len()];
    for (id, line) in LineId::all(schedule.lines.len()).zip(schedule.lines.items()) {
        for run in (line.first_run.index()..line.end_run.index()).map(RunId::at) {
            runs[schedule.trips.get(run).index()] = (id, run);
        }
    }
    // A rule for another platform than the planned one holds if live data sends the trip there.
    let calls_in = |station: StopId, trip: TripId| {
        let (line, run) = runs[trip.index()];
        let all =
            schedule.stops.get(line).iter().enumerate().map(move |(position, call)| TripCall {
                line,
                run,
                position,
                stop: stops.transfer_node_stops.get(call.transfer_node),
            });
        all.filter(move |call| stops.station_or_self(call.stop) == station)
    };
    let graph = TransferGraph::new(transfers);
    let mut entries = Vec::new();
    for (source, rule) in timetable.rules.items().iter().enumerate().skip(first_source) {
        let station = stops.station_or_self(rule.stops[0]);
        let [from, to] = rule.scopes.map(|scope| scope.trip);
        let platforms_named = rule.stops.iter().filter(|&&stop| stop != station).count();
        for (from, to) in
            calls_in(station, from).flat_map(|from| calls_in(station, to).map(move |to| (from, to)))
        {
            let walk_time = graph.walk_time(stops, from.stop, to.stop);
            let time =
                TransferRule::transfer_time(Some(rule), true, walk_time, transfers.change_time);
            let [left, onward] =
                if direction == Direction::Forward { [from, to] } else { [to, from] };
            let entry = TripRule {
                run: left.run,
                onward_line: onward.line,
                onward_run: onward.run,
                onward_position: (onward.position as u32).into(),
                time: time.time,
                source: (source as u32).into(),
            };
            let order = (left.run, onward.run, onward.position, Reverse((platforms_named, source)));
            entries.push((order, schedule.stops.range(left.line).start + left.position, entry));
        }
    }
    entries.sort_unstable_by_key(|&(order, ..)| order);
    Lists::grouped(schedule.stops.items().len(), entries.iter().map(|&(_, slot, it)| (slot, it)))
}
