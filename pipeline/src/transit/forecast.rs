//! Forecasts what a stage will cost, from counts of the timetable and never from a clock. So the same
//! inputs give the same set on every machine.
//!
//! Each formula follows the loops of its stage. Its factors were fitted to the networks of
//! `docs/sizing.md`, which says how far off they are.

use wayfold_format::Id;
use wayfold_format::transit::patterns::BLOCK_TARGETS;
use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, Direction, LineId, Seconds, TransferNodeId,
};
use wayfold_query::internal::{Days, Lines};

use super::days::{self, ScanDay};
use crate::Stage;

const NANOSECOND: f64 = 1e-9;
/// With this many transfer nodes, the scan of the patterns finds next to nothing in a cache.
const CACHELESS_NODES: f64 = 20_000.0;

/// The processor time and the bytes of a stage.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub core_seconds: f64,
    pub bytes: f64,
}

/// The sizes of a network on which the costs depend.
pub(super) struct Counts {
    stops: f64,
    nodes: f64,
    routes: f64,
    pub lines: f64,
    /// The stops of all lines.
    slots: f64,
    transfers: f64,
    /// The transfers, each counted once for each pair of routes that it joins.
    route_transfers: f64,
    leaves: f64,
    /// The stop events of the days that are ranked.
    ranked_events: f64,
    /// The stop events that the patterns scan for each cluster of targets.
    scanned_events: f64,
}

impl Counts {
    pub fn new(
        timetable: &ArchivedTimetable,
        transfers: &ArchivedTransfers,
        leaf_stops: usize,
        rank_days: &[ScanDay],
        pattern_days: &[ScanDay],
    ) -> Self {
        let (schedule, horizon) = (timetable.schedule(Direction::Forward), transfers.horizon);
        let transfers = &transfers.transfers[Direction::Forward as usize];
        let nodes = TransferNodeId::all(transfers.len());
        let routes_at = |node| {
            let visits = schedule.visits.get(node).iter();
            let mut routes: Vec<_> = visits.map(|visit| timetable.route_of(visit.line)).collect();
            routes.sort_unstable();
            routes.dedup();
            routes.len()
        };
        let routes_at: Vec<_> = nodes.clone().map(routes_at).collect();
        let route_transfers = nodes.map(|from| {
            let onward = transfers.get(from).iter().map(|transfer| routes_at[transfer.to.index()]);
            routes_at[from.index()] as f64 * onward.sum::<usize>() as f64
        });
        let [rank_days, pattern_days] =
            [rank_days, pattern_days].map(|days| days::one_of_each_kind(days, horizon));
        let scans = days::split_into_scans(&pattern_days, horizon);
        let stops = timetable.stops.served().count() as f64;
        Self {
            stops,
            nodes: transfers.len() as f64,
            routes: timetable.routes.len() as f64,
            lines: schedule.lines.len() as f64,
            slots: schedule.stops.items().len() as f64,
            transfers: transfers.items().len() as f64,
            route_transfers: route_transfers.sum(),
            leaves: (1.5 * stops / leaf_stops as f64).clamp(1.0, stops.max(1.0)),
            ranked_events: rank_days
                .iter()
                .map(|day| events(timetable, [day.start, day.end]))
                .sum(),
            scanned_events: scans.map(|days| events(timetable, days::span(days, horizon))).sum(),
        }
    }

    /// The forecast for one of the stages that a budget may leave out.
    pub fn cost(&self, stage: Stage) -> Cost {
        let &Self { stops, nodes, routes, lines, slots, transfers, leaves, .. } = self;
        let (nanoseconds, bytes) = match stage {
            Stage::Bounds => {
                let rows = 2.0 * leaves;
                (rows * 65.0 * (slots + transfers), rows * (2.0 * nodes + lines))
            }
            Stage::Ranks => (4_000.0 * self.ranked_events, 2.0 * (slots + transfers)),
            Stage::Paths => (
                stops * (100.0 * slots + 20.0 * self.route_transfers),
                16.0 * routes * routes + routes * self.route_transfers * 0.5,
            ),
            Stage::Patterns => {
                let clusters = (stops / BLOCK_TARGETS as f64).ceil();
                // The scan waits for memory, and so slows down as its labels outgrow the caches.
                let per_event =
                    700.0 + 45.0 * transfers / nodes.max(1.0) + 0.11 * nodes.min(CACHELESS_NODES);
                let per_cluster = 1.3 * (self.route_transfers * self.scanned_events).sqrt();
                (clusters * self.scanned_events * per_event, clusters * per_cluster)
            }
            _ => (0.0, 0.0),
        };
        Cost { core_seconds: nanoseconds * NANOSECOND, bytes }
    }
}

/// The stop events of the runs that start between two Unix times.
fn events(timetable: &ArchivedTimetable, [first, last]: [i64; 2]) -> f64 {
    let span = Seconds::ZERO..Seconds::new((last - first) as i32);
    let mut days = Days::default();
    days.load(timetable, first, [span.start, span.end]);
    let lines = Lines::new(timetable, &days, Direction::Forward);
    let of_line = |id| {
        let line = lines.line(id);
        line.runs().filter(|&run| span.contains(&line.times(run).departure(0))).count()
            * line.stops.len()
    };
    LineId::all(timetable.schedule(Direction::Forward).lines.len()).map(of_line).sum::<usize>()
        as f64
}
