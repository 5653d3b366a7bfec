//! The `cells` stage: a nested partition of the stops, by recursive bisection with inertial flow.
//!
//! Two stops are neighbours if a line or a transfer leads straight from one to the other. Few such
//! edges join one town to the next, so the first cuts fall between towns.

use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, ArchivedTripRules, CellPath, Cells, Direction, LeafId,
    LineId, MAX_DEPTH, StopId, TransferNodeId,
};
use wayfold_format::{Id, Plane};

use crate::bisection::{Subgraph, bisect};
use crate::build_directory::Job;

/// More leaves make tighter bounds, but each costs a bound for every transfer node. A network gets at
/// least as many as make the first number of bounds, and at most as many as make the second.
const BOUNDS: [usize; 2] = [16_000_000, 400_000_000];
/// Between those, the leaves are so many times the root of the nodes.
const LEAVES_PER_ROOT: f64 = 1.4;
/// The stops that a leaf may have in even the smallest network. Fewer are only a walk across.
const MIN_LEAF_STOPS: usize = 24;

/// The most stops in a leaf, which is the `setting` unless that is zero. On average a leaf has two
/// thirds of them.
pub(super) fn leaf_stops(timetable: &ArchivedTimetable, setting: usize) -> usize {
    if setting > 0 {
        return setting;
    }
    let nodes = timetable.transfer_node_scopes.len().max(1);
    let [least, most] = BOUNDS.map(|bounds| (bounds / nodes).max(1));
    let leaves = ((LEAVES_PER_ROOT * (nodes as f64).sqrt()) as usize).clamp(least, most);
    (timetable.stops.served().count() * 3 / 2 / leaves).max(MIN_LEAF_STOPS)
}

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    trip_rules: Option<&ArchivedTripRules>,
    most_stops: usize,
    job: &mut Job,
) -> Cells {
    let served: Vec<_> = timetable.stops.served().collect();
    let leaves = divide(graph_of(timetable, transfers, &served), most_stops, 0, MAX_DEPTH);
    job.count("leaves", leaves.len());
    let mut of_stops = vec![LeafId::NONE; timetable.stops.stops.len()];
    for (id, leaf) in LeafId::all(leaves.len()).zip(&leaves) {
        leaf.stops.iter().for_each(|&stop| of_stops[served[stop as usize].index()] = id);
    }
    // Live runs may call at a stop that no trip serves. The stop before it is near, by their order.
    let mut last = served.first().map_or_else(LeafId::default, |stop| of_stops[stop.index()]);
    for leaf in &mut of_stops {
        last = if *leaf == LeafId::NONE { last } else { *leaf };
        *leaf = last;
    }
    if let Some(trip_rules) = trip_rules {
        keep_stations_whole(timetable, trip_rules, &mut of_stops);
    }
    let node_stops = timetable.stops.transfer_node_stops.items().iter();
    Cells {
        paths: leaves.iter().map(|leaf| leaf.path).collect(),
        of_nodes: node_stops.map(|stop| of_stops[stop.index()]).collect(),
        of_stops: of_stops.into(),
    }
}

/// Puts all platforms of each station with trip rules into one leaf. The ranks take a rider who walks
/// into a cell to be free to board any run there.
fn keep_stations_whole(
    timetable: &ArchivedTimetable,
    trip_rules: &ArchivedTripRules,
    of_stops: &mut [LeafId],
) {
    let stops = &timetable.stops;
    let mut of_stations = vec![LeafId::NONE; of_stops.len()];
    for rule in &timetable.rules.items()[trip_rules.first_source.to_native() as usize..] {
        let station = stops.station_or_self(rule.stops[0]);
        let first_platform = stops.platforms.get(station).first().unwrap_or(&station);
        of_stations[station.index()] = of_stops[first_platform.index()];
    }
    for (stop, leaf) in (0..).map(StopId::at).zip(of_stops) {
        let of_station = of_stations[stops.station_or_self(stop).index()];
        *leaf = if of_station == LeafId::NONE { *leaf } else { of_station };
    }
}

/// The graph of the served stops, which are numbered as in `served`.
fn graph_of(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    served: &[StopId],
) -> Subgraph {
    let stops = &timetable.stops;
    let bounds = stops.index.bounds();
    let plane = Plane::around(bounds.min.towards(bounds.max, 0.5));
    let place = |&stop: &StopId| plane.project(stops.point(stop)).map(|metres| metres as f32);
    let numbers = stops.transfer_node_stops.items().iter();
    let numbers: Vec<_> =
        numbers.map(|stop| served.partition_point(|it| it < stop) as u32).collect();
    let schedule = timetable.schedule(Direction::Forward);
    let rides = LineId::all(schedule.lines.len()).flat_map(|line| {
        schedule
            .stops
            .get(line)
            .windows(2)
            .map(|pair| [pair[0].transfer_node, pair[1].transfer_node])
    });
    let transfers = TransferNodeId::all(numbers.len()).flat_map(|from| {
        let own = transfers.transfers[Direction::Forward as usize].get(from);
        own.iter().map(move |transfer| [from, transfer.to])
    });
    let edges = rides.chain(transfers).map(|ends| ends.map(|node| numbers[node.index()]));
    Subgraph::from_edges(served.iter().map(place).collect(), edges)
}

struct Leaf {
    path: CellPath,
    /// Their numbers among the served stops.
    stops: Vec<u32>,
}

/// Bisects a cell of some height down to its leaves, and gives them in order. `path` has the bits above
/// that height.
fn divide(cell: Subgraph, most_stops: usize, path: u16, height: u8) -> Vec<Leaf> {
    if cell.len() <= most_stops || height == 0 {
        return vec![Leaf { path: CellPath::new(path), stops: cell.ids }];
    }
    let sides = bisect(&cell);
    let [first, second] = cell.split(&sides);
    let (mut leaves, rest) = rayon::join(
        || divide(first, most_stops, path, height - 1),
        || divide(second, most_stops, path | 1 << (height - 1), height - 1),
    );
    leaves.extend(rest);
    leaves
}
