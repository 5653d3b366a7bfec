//! The `transfers` stage: generates walks between nearby stops, and lays the rules of `transfers.txt` over them.
//!
//! It makes *transfers*, which join two transfer nodes between rides, and *footpaths*, which join two stops at
//! the start or end of a journey. Neither is closed transitively, as a journey never has two walks in a row.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, Footpath, Scope, Seconds, StopId, StreetWalk, Transfer,
    TransferNodeId, TransferRule, TransferTime, Transfers,
};
use wayfold_format::{Id, Lists, Point};
use wayfold_query::internal::{CoreCh, WalkNetwork, Walking};

use super::rule_index::{End, FoundRules, RuleIndex};
use super::walks::WalkFinder;
use super::{lower_bounds, trip_rules};
use crate::build_directory::Job;
use crate::settings::TransitSettings;

/// The foot profile's network, if the set has one.
#[derive(Clone, Copy)]
pub(super) struct FootStreets<'a> {
    pub core: CoreCh<'a>,
    /// The profile's km/h on a footway, from which its times are scaled to the walking speed.
    pub footway_speed: f64,
}

/// Why a rider may be able to get from one stop to another.
#[derive(Default)]
struct StopPair<'a> {
    /// Whether the stops are the same, within the radius, or in one station.
    is_generated: bool,
    /// The rules that name the two stops or their stations, for any vehicles.
    rules: Vec<&'a TransferRule>,
}

impl StopPair<'_> {
    /// The time of the walk between the two stops at the start or the end of a journey, if there is one.
    ///
    /// Rules are about changing vehicles, so they have no bearing on a generated walk. Where none is generated,
    /// a rule that allows the change for all vehicles stands in for one.
    fn footpath_time(&self, stops: [StopId; 2], walk_time: Seconds) -> Option<Seconds> {
        if self.is_generated {
            return Some(walk_time);
        }
        let rule = TransferRule::most_specific(&self.rules, stops, [Scope::ANY; 2])?;
        match rule.kind.to_native() {
            TransferRule::FORBIDDEN => None,
            TransferRule::MINIMUM => Some(rule.time),
            _ => Some(walk_time),
        }
    }
}

/// A footpath between two stops, or a transfer between two transfer nodes.
#[derive(Clone, Copy)]
struct TimedArc<I> {
    from: I,
    to: I,
    time: Seconds,
    /// How much of `time` is walking.
    walk_time: Seconds,
}

/// All that leads away from one stop.
#[derive(Default)]
struct OutgoingArcs {
    footpaths: Vec<TimedArc<StopId>>,
    transfers: Vec<TimedArc<TransferNodeId>>,
    /// The transfers that a rule forbids, or makes slower than the change time.
    restricted: Vec<TimedArc<TransferNodeId>>,
    /// The walks that follow the streets, each with its points.
    street_walks: Vec<(StreetWalk, Vec<Point>)>,
}

struct TransferInputs<'a> {
    timetable: &'a ArchivedTimetable,
    settings: &'a TransitSettings,
    network: WalkNetwork<'a>,
    /// The indices of the rules that lead from each stop or station.
    rules: Lists<StopId, usize>,
}

/// The timetable's rules from `first_trip_rule` on are looked up by run, and so bear only on the lower bounds.
pub(super) fn build(
    timetable: &ArchivedTimetable,
    first_trip_rule: usize,
    streets: Option<FootStreets>,
    settings: &TransitSettings,
    job: &mut Job,
) -> Transfers {
    let stops = &timetable.stops;
    let stop_count = stops.stops.len();
    let node_count = timetable.transfer_node_scopes.len();
    let thousandths = |value: f64| (value * 1000.0).round() as u32;
    let walking = Walking {
        speed: thousandths(settings.walk_speed),
        detour: thousandths(settings.walk_detour),
        street_speed: thousandths(streets.map_or(settings.walk_speed, |it| it.footway_speed)),
    };
    let network = WalkNetwork { stops, walking, streets: streets.map(|streets| streets.core) };
    let (node_rules, run_rules) = timetable.rules.items().split_at(first_trip_rule);
    let rule_starts = node_rules.iter().map(|rule| rule.stops[0]);
    let rules = Lists::grouped(stop_count, rule_starts.zip(0..));
    let inputs = TransferInputs { timetable, settings, network, rules };
    let all_stops = (0..stop_count).into_par_iter().map(StopId::at);
    let outgoing = all_stops.map_init(WalkFinder::default, |finder, stop| {
        if stops.is_end(stop) { inputs.arcs_from(finder, stop) } else { OutgoingArcs::default() }
    });
    let outgoing: Vec<_> = outgoing.collect();
    let footpaths: Vec<_> = outgoing.iter().flat_map(|from| &from.footpaths).copied().collect();
    let transfers: Vec<_> = outgoing.iter().flat_map(|from| &from.transfers).copied().collect();
    let restricted: Vec<_> = outgoing.iter().flat_map(|from| &from.restricted).copied().collect();
    let street_walks = outgoing.iter().flat_map(|from| &from.street_walks);
    if let Some(streets) = streets {
        let outside = stops.served().filter(|&stop| streets.core.anchor(stop).is_none()).count();
        job.count("walks along streets", street_walks.clone().count());
        job.count("stops outside the extract", outside);
        if outside > 0 {
            let all = stops.served().count();
            job.warn(format!("{outside} of {all} stops are not near a street of the extract, so walks there are straight lines"));
        }
    }
    job.count("walks", footpaths.iter().filter(|arc| arc.from != arc.to).count());
    job.count("changes", transfers.len());
    let walk_times = both_directions(node_count, transfers.clone(), |_, arc| arc.walk_time);
    let [transfers, restricted] = [transfers, restricted]
        .map(|arcs| both_directions(node_count, arcs, |to, arc| Transfer { to, time: arc.time }));
    let walks_of =
        |from: &OutgoingArcs| Vec::from_iter(from.street_walks.iter().map(|&(walk, _)| walk));
    let (forward, change_time) =
        (&transfers[Direction::Forward as usize], Seconds::new(settings.change_time));
    let stored = |from, to| forward.get(from).iter().find(|it| it.to == to).map(|it| it.time);
    let quicker = trip_rules::quicker_transfers(timetable, run_rules, change_time, stored);
    Transfers {
        lower_bounds: lower_bounds::build(timetable, forward, quicker),
        transfers,
        transfer_walk_times: walk_times.map(|times| times.items().iter().copied().collect()),
        restricted,
        change_time,
        footpaths: both_directions(stop_count, footpaths, |to, arc| Footpath {
            to,
            time: arc.time,
        }),
        street_walks: outgoing.iter().map(walks_of).collect(),
        street_points: street_walks.map(|(_, points)| points.iter().copied()).collect(),
        max_rides: settings.max_rides.into(),
        horizon: Seconds::new(settings.horizon),
        access_radius: settings.access_radius.into(),
        walk_speed: walking.speed.into(),
        street_speed: walking.street_speed.into(),
        walk_detour: walking.detour.into(),
    }
}

/// Lists arcs by their starts and by their ends, the quickest first, and an arc to itself before its equals.
/// `record` makes an item from an arc and the end at which it is not listed.
fn both_directions<I: Id + Ord, T: Clone + Default>(
    count: usize,
    mut arcs: Vec<TimedArc<I>>,
    record: impl Fn(I, &TimedArc<I>) -> T,
) -> [Lists<I, T>; 2] {
    arcs.sort_unstable_by_key(|arc| (arc.time, arc.from != arc.to, arc.from, arc.to));
    [
        Lists::grouped(count, arcs.iter().map(|arc| (arc.from, record(arc.to, arc)))),
        Lists::grouped(count, arcs.iter().map(|arc| (arc.to, record(arc.from, arc)))),
    ]
}

impl TransferInputs<'_> {
    fn arcs_from(&self, finder: &mut WalkFinder, from: StopId) -> OutgoingArcs {
        let nodes = &self.timetable.stops.transfer_nodes;
        let scopes = &self.timetable.transfer_node_scopes;
        let change_time = Seconds::new(self.settings.change_time);
        let footpath = |to, time| TimedArc { from, to, time, walk_time: time };
        let (mut arcs, mut found) = (OutgoingArcs::default(), FoundRules::default());
        arcs.footpaths.push(footpath(from, Seconds::ZERO));
        for (to, pair) in self.pairs_from(finder, from) {
            let (walk, points) = finder.walk(self.timetable, self.network, from, to);
            let walk_time = self.network.walking.time(walk.effort);
            if !points.is_empty() {
                let metres = (walk.metres.round() as u32).into();
                arcs.street_walks.push((StreetWalk { to, time: walk_time, metres }, points));
            }
            if from != to {
                let time = pair.footpath_time([from, to], walk_time);
                arcs.footpaths.extend(time.map(|time| footpath(to, time)));
            }
            let rules = RuleIndex::new(&pair.rules, End::From);
            for &alight in nodes.get(from) {
                let onward_rules =
                    RuleIndex::new(rules.covering(scopes.get(alight), &mut found), End::To);
                for &board in nodes.get(to) {
                    let vehicles = [scopes.get(alight), scopes.get(board)];
                    let rules = onward_rules.covering(scopes.get(board), &mut found);
                    let rule = TransferRule::most_specific(rules, [from, to], vehicles);
                    let TransferTime { time, is_restricted } = TransferRule::transfer_time(
                        rule,
                        pair.is_generated,
                        walk_time,
                        change_time,
                    );
                    let arc =
                        TimedArc { from: alight, to: board, time, walk_time: walk_time.min(time) };
                    arcs.restricted.extend(is_restricted.then_some(arc));
                    arcs.transfers.extend((time != Seconds::NEVER).then_some(arc));
                }
            }
        }
        arcs
    }

    /// The stops that a walk or a rule joins to `from`. It leaves `finder` ready for the walks to them.
    fn pairs_from(&self, finder: &mut WalkFinder, from: StopId) -> BTreeMap<StopId, StopPair<'_>> {
        let stops = &self.timetable.stops;
        let mut pairs = BTreeMap::<_, StopPair>::new();
        let station =
            Some(stops.stops.get(from).station).filter(|&station| station != StopId::NONE);
        let mut generate = |to| pairs.entry(to).or_default().is_generated = true;
        generate(from);
        finder.start(
            self.timetable,
            self.network,
            from,
            self.settings.transfer_radius,
            &mut generate,
        );
        if self.settings.transfer_radius > 0 {
            stops.platforms.get(station.unwrap_or(from)).iter().copied().for_each(generate);
        }
        for &index in [from].into_iter().chain(station).flat_map(|place| self.rules.get(place)) {
            let rule = &self.timetable.rules.items()[index];
            let [_, named] = rule.stops;
            for &to in stops.platforms.get(named) {
                // An unserved platform stands for its whole station in a question, but not in a rule.
                if to == named || stops.stops.get(to).station == named {
                    pairs.entry(to).or_default().rules.push(rule);
                }
            }
        }
        pairs.retain(|&to, _| stops.is_end(to));
        pairs
    }
}
