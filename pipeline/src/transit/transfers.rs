//! The `transfers` stage: generates walks between nearby stops, and lays the rules of `transfers.txt` over them.
//!
//! It makes *transfers*, which join two transfer nodes between rides, and *footpaths*, which join two stops at
//! the start or end of a journey. Neither is closed transitively, as a journey never has two walks in a row.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, Effort, Footpath, Provision, Scope, Seconds, StopId, StoredWalk,
    StreetWalk, Transfer, TransferNodeId, TransferRule, TransferTime, Transfers, Walks,
};
use wayfold_format::{Array, Id, Lists, Point};

use super::rule_index::{End, FoundRules, RuleIndex};
use super::walks::{RiderWalks, WalkFinder};
use super::{lower_bounds, trip_rules};
use crate::build_directory::Job;
use crate::settings::TransitSettings;

/// Why a rider may be able to get from one stop to another.
#[derive(Default)]
struct StopPair<'a> {
    /// Whether the stops are the same, within the radius, or in one station.
    is_generated: bool,
    /// Whether they still are for a rider who takes no steps.
    is_generated_step_free: bool,
    /// The rules that name the two stops or their stations, for any vehicles.
    rules: Vec<&'a TransferRule>,
}

impl StopPair<'_> {
    /// Whether a walk joins the two stops at the start or the end of a journey, and then any time that a rule gives it.
    ///
    /// Rules are about changing vehicles, so they have no bearing on a generated walk. Where none is generated,
    /// a rule that allows the change for all vehicles stands in for one.
    fn footpath(&self, stops: [StopId; 2]) -> Option<Option<Seconds>> {
        if self.is_generated {
            return Some(None);
        }
        let rule = TransferRule::most_specific(&self.rules, stops, [Scope::ANY; 2])?;
        match rule.kind.to_native() {
            TransferRule::FORBIDDEN => None,
            TransferRule::MINIMUM => Some(Some(rule.time)),
            _ => Some(None),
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
    walk: StoredWalk,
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
    walks: &'a RiderWalks<'a>,
    wheelchair_boarding: &'a [Provision],
    /// The indices of the rules that lead from each stop or station.
    rules: Lists<StopId, usize>,
}

/// What the stage reads.
pub(super) struct TransferSources<'a> {
    pub timetable: &'a ArchivedTimetable,
    /// The timetable's rules from this one on are looked up by run, and so bear only on the lower bounds.
    pub first_trip_rule: usize,
    pub walks: &'a RiderWalks<'a>,
    pub wheelchair_boarding: &'a [Provision],
    pub settings: &'a TransitSettings,
}

/// Builds both artifacts, and reports on them to any job.
pub(super) fn build(sources: &TransferSources, job: Option<&mut Job>) -> (Transfers, Walks) {
    let &TransferSources { timetable, first_trip_rule, walks, wheelchair_boarding, settings } =
        sources;
    let (stops, walking) = (&timetable.stops, walks.usual.walking);
    let stop_count = stops.stops.len();
    let node_count = timetable.transfer_node_scopes.len();
    let (node_rules, run_rules) = timetable.rules.items().split_at(first_trip_rule);
    let rule_starts = node_rules.iter().map(|rule| rule.stops[0]);
    let rules = Lists::grouped(stop_count, rule_starts.zip(0..));
    let inputs = TransferInputs { timetable, settings, walks, wheelchair_boarding, rules };
    let all_stops = (0..stop_count).into_par_iter().map(StopId::at);
    let outgoing = all_stops.map_init(Default::default, |finders, stop| {
        if stops.is_end(stop) { inputs.arcs_from(finders, stop) } else { OutgoingArcs::default() }
    });
    let outgoing: Vec<_> = outgoing.collect();
    let footpaths: Vec<_> = outgoing.iter().flat_map(|from| &from.footpaths).copied().collect();
    let transfers: Vec<_> = outgoing.iter().flat_map(|from| &from.transfers).copied().collect();
    let restricted: Vec<_> = outgoing.iter().flat_map(|from| &from.restricted).copied().collect();
    let street_walks = outgoing.iter().flat_map(|from| &from.street_walks);
    if let Some(job) = job {
        if let Some(streets) = walks.usual.streets {
            let outside = stops.served().filter(|&stop| streets.anchor(stop).is_none()).count();
            job.count("walks along streets", street_walks.clone().count());
            job.count("stops outside the extract", outside);
            if outside > 0 {
                let all = stops.served().count();
                job.warn(format!("{outside} of {all} stops are not near a street of the extract, so walks there are straight lines"));
            }
        }
        job.count("walks", footpaths.iter().filter(|arc| arc.from != arc.to).count());
        job.count("changes", transfers.len());
    }
    let all_walks = transfers.iter().map(|it| it.walk).chain(footpaths.iter().map(|it| it.walk));
    let longest = all_walks.filter_map(|walk| walk.effort.metres()).fold(0.0, f64::max);
    let walks = Walks {
        transfers: both_directions(node_count, transfers.clone(), |_, arc| arc.walk).map(flattened),
        footpaths: both_directions(stop_count, footpaths.clone(), |_, arc| arc.walk).map(flattened),
        longest: walking.time(longest),
        max_walk: Seconds::new((60.0 * settings.max_walk).round() as i32),
    };
    let walk_times = both_directions(node_count, transfers.clone(), |_, arc| arc.walk_time);
    let [transfers, restricted] = [transfers, restricted]
        .map(|arcs| both_directions(node_count, arcs, |to, arc| Transfer { to, time: arc.time }));
    let walks_of =
        |from: &OutgoingArcs| Vec::from_iter(from.street_walks.iter().map(|&(walk, _)| walk));
    let (forward, change_time) =
        (&transfers[Direction::Forward as usize], Seconds::new(settings.change_time));
    let stored = |from, to| forward.get(from).iter().find(|it| it.to == to).map(|it| it.time);
    let quicker = trip_rules::quicker_transfers(timetable, run_rules, change_time, stored);
    let transfers = Transfers {
        lower_bounds: lower_bounds::build(timetable, forward, quicker),
        transfers,
        transfer_walk_times: walk_times.map(flattened),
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
    };
    (transfers, walks)
}

fn flattened<I: Id, T: Copy>(lists: Lists<I, T>) -> Array<usize, T> {
    lists.items().iter().copied().collect()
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
    /// `finders` has one for each network of [`RiderWalks`].
    fn arcs_from(&self, finders: &mut [WalkFinder; 2], from: StopId) -> OutgoingArcs {
        let nodes = &self.timetable.stops.transfer_nodes;
        let scopes = &self.timetable.transfer_node_scopes;
        let change_time = Seconds::new(self.settings.change_time);
        let (mut arcs, mut found) = (OutgoingArcs::default(), FoundRules::default());
        for (to, pair) in self.pairs_from(finders, from) {
            let [finder, step_free] = finders;
            let Some((walk, points)) =
                finder.walk(self.timetable, self.walks.usual, [from, to], true)
            else {
                continue;
            };
            let walk_time = self.walks.usual.walking.time(walk.effort);
            let step_free =
                step_free.walk(self.timetable, self.walks.step_free, [from, to], finder.has_cut);
            let is_open =
                [from, to].iter().all(|it| self.wheelchair_boarding[it.index()] != Provision::NO);
            // The lower bounds assume that no walk is quicker than the usual one.
            let step_free = step_free
                .filter(|_| is_open)
                .map(|(it, _)| Effort::new(it.effort.max(walk.effort)));
            let stored = |has_rule: bool, is_ruled: bool| StoredWalk {
                effort: Effort::new(walk.effort),
                step_free: step_free
                    .filter(|_| has_rule || pair.is_generated_step_free)
                    .unwrap_or(Effort::CLOSED),
                is_ruled: u32::from(is_ruled).into(),
            };
            // A walk along the streets must not pass for a quicker way through a station.
            let is_inside = Direction::BOTH
                .into_iter()
                .zip([from, to])
                .any(|(side, stop)| self.walks.usual.has_entrances(side, stop));
            if !points.is_empty() {
                let metres = (walk.metres.round() as u32).into();
                arcs.street_walks.push((StreetWalk { to, time: walk_time, metres }, points));
            }
            if let Some(by_rule) = pair.footpath([from, to]) {
                let (time, walk) =
                    (by_rule.unwrap_or(walk_time), stored(!pair.is_generated, by_rule.is_some()));
                arcs.footpaths.push(TimedArc { from, to, time, walk_time: time, walk });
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
                    let walk = stored(
                        rule.is_some(),
                        rule.is_some_and(|it| it.kind != TransferRule::USUAL),
                    );
                    let arc = TimedArc {
                        from: alight,
                        to: board,
                        time,
                        walk_time: walk_time.min(time),
                        walk,
                    };
                    let binds_streets =
                        is_restricted || (is_inside && from != to && pair.is_generated);
                    arcs.restricted.extend(binds_streets.then_some(arc));
                    arcs.transfers.extend((time != Seconds::NEVER).then_some(arc));
                }
            }
        }
        arcs
    }

    /// The stops that a walk or a rule joins to `from`. It leaves `finders` ready for the walks to them.
    fn pairs_from(
        &self,
        [finder, step_free]: &mut [WalkFinder; 2],
        from: StopId,
    ) -> BTreeMap<StopId, StopPair<'_>> {
        let (timetable, radius) = (self.timetable, self.settings.transfer_radius);
        let stops = &timetable.stops;
        let mut pairs = BTreeMap::<_, StopPair>::new();
        let station =
            Some(stops.stops.get(from).station).filter(|&station| station != StopId::NONE);
        finder.start(timetable, self.walks.usual, from, radius, |to| {
            pairs.entry(to).or_default().is_generated = true
        });
        step_free.start(timetable, self.walks.step_free, from, radius, |to| {
            pairs.entry(to).and_modify(|pair| pair.is_generated_step_free = true);
        });
        let platforms = stops.platforms.get(station.unwrap_or(from)).iter().filter(|_| radius > 0);
        for &to in platforms.chain([&from]) {
            let pair = pairs.entry(to).or_default();
            (pair.is_generated, pair.is_generated_step_free) = (true, true);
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
