//! Adds a transfer node for each call that the timetable has no node for, with its transfers and walks.
//!
//! That is a call at a spare platform or a stop with no service, or one by a vehicle whose transfer
//! rules differ from those of all planned vehicles there. No street is searched: the walks are the
//! stored footpaths of the stop or, for a spare platform, those of its station's served platforms.

use std::collections::BTreeMap;
use std::sync::Arc;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedTimetable, Direction, Effort, Footpath, Provision, Seconds, StopId, Transfer,
    TransferNodeId, TransferRule, TransferTime,
};

use crate::dataset::Transit;
use crate::timetable::{
    ExtraNodes, LiveRun, NodeTransfers, Preferences, ScopedStop, TransferGraph,
};

/// Numbers the unplanned calls of `runs`, enters those ids in their stops, and joins the new nodes up.
pub(super) fn add(transit: &Transit, runs: &mut [Arc<LiveRun>]) -> ExtraNodes {
    let timetable = &*transit.timetable;
    let calls = runs.iter().flat_map(|run| run.unplanned_calls.iter().map(|&(_, call)| call));
    let mut extra = ExtraNodes::new(timetable.transfer_node_scopes.len(), calls.collect());
    for run in runs.iter_mut().filter(|run| !run.unplanned_calls.is_empty()) {
        let LiveRun { stops, unplanned_calls, .. } = Arc::make_mut(run);
        for &(position, call) in unplanned_calls.iter() {
            if let Some(stop) = stops.as_mut().and_then(|stops| stops.get_mut(position)) {
                stop.transfer_node = extra.id_of(call);
            }
        }
    }
    if let Some(stored) = TransferGraph::of(transit).ok().filter(|_| extra.all().next().is_some()) {
        let joiner = NodeJoiner::new(transit, stored, &extra);
        let (transfers, footpaths) = joiner.join();
        extra.transfers = transfers;
        extra.footpaths = footpaths;
    }
    extra
}

type TransferLists = [BTreeMap<TransferNodeId, NodeTransfers>; 2];
type FootpathLists = [BTreeMap<TransferNodeId, Vec<Footpath>>; 2];

/// What finding the transfers of the extra nodes reads.
struct NodeJoiner<'a> {
    timetable: &'a ArchivedTimetable,
    stored: TransferGraph<'a>,
    preferences: Preferences<'a>,
    wheelchair_boarding: &'a [Provision],
    extra: &'a ExtraNodes,
    /// For each station, its spare platforms that have an extra node.
    spare_platforms: BTreeMap<StopId, Vec<StopId>>,
    /// For each stop with an extra node, and its station: the positions of the rules that name it.
    rules: BTreeMap<StopId, Vec<usize>>,
}

impl<'a> NodeJoiner<'a> {
    fn new(transit: &'a Transit, stored: TransferGraph<'a>, extra: &'a ExtraNodes) -> Self {
        let timetable = &*transit.timetable;
        let mut spare_platforms = BTreeMap::<_, Vec<_>>::new();
        let mut rules = BTreeMap::<_, Vec<_>>::new();
        for (_, ScopedStop { stop, .. }) in extra.all() {
            let station = timetable.stops.stops.get(stop).station;
            rules.extend([stop, station].map(|place| (place, Vec::new())));
            if !timetable.stops.is_end(stop) {
                spare_platforms.entry(station).or_default().push(stop);
            }
        }
        for (position, rule) in transit.node_rules().iter().enumerate() {
            for place in rule.stops {
                rules.entry(place).and_modify(|own| own.push(position));
            }
        }
        let details = transit.rider_details.as_deref();
        let wheelchair_boarding = details.map_or(&[][..], |it| it.wheelchair_boarding.items());
        Self {
            timetable,
            stored,
            preferences: stored.built_for(),
            wheelchair_boarding,
            extra,
            spare_platforms,
            rules,
        }
    }

    /// The transfers of every node that has one with an extra node, and the extra nodes' footpaths.
    fn join(&self) -> (TransferLists, FootpathLists) {
        let mut transfers = TransferLists::default();
        let mut footpaths = FootpathLists::default();
        for (node, call) in self.extra.all() {
            for direction in Direction::BOTH {
                let walks = self.walks(call.stop, direction);
                self.add_transfers(node, call, direction, &walks, &mut transfers);
                let walks = walks.into_iter().map(|(to, time)| Footpath { to, time });
                footpaths[direction as usize].insert(node, walks.collect());
            }
        }
        transfers.iter_mut().flat_map(BTreeMap::values_mut).for_each(NodeTransfers::sort);
        (transfers, footpaths)
    }

    /// Adds the transfers that leave an extra node or, going backward, that lead to it.
    fn add_transfers(
        &self,
        node: TransferNodeId,
        call: ScopedStop,
        direction: Direction,
        walks: &BTreeMap<StopId, Seconds>,
        lists: &mut TransferLists,
    ) {
        let mut pairs = self.rules_by_other_stop(call.stop, direction);
        for &stop in walks.keys() {
            pairs.entry(stop).or_default();
        }
        for (stop, rules) in pairs {
            let walk_time =
                walks.get(&stop).copied().unwrap_or_else(|| self.straight(call.stop, stop));
            let planned = self.timetable.stops.transfer_nodes.get(stop).iter();
            let planned =
                planned.map(|&other| (other, self.timetable.transfer_node_scopes.get(other)));
            // A transfer between two extra nodes is added once, from its start.
            let extra = self.extra.at(stop).filter(|_| direction == Direction::Forward);
            for (other, scope) in planned.chain(extra.map(|(other, call)| (other, call.scope))) {
                let mut ends = [(node, call), (other, ScopedStop { stop, scope })];
                if direction == Direction::Backward {
                    ends.reverse();
                }
                let calls = ends.map(|(_, call)| call);
                let rule = TransferRule::most_specific(
                    &rules,
                    calls.map(|it| it.stop),
                    calls.map(|it| it.scope),
                );
                let TransferTime { time, is_restricted } = TransferRule::transfer_time(
                    rule,
                    walks.contains_key(&stop),
                    walk_time,
                    self.preferences.change_time,
                );
                let is_ruled = rule.is_some_and(|rule| rule.kind != TransferRule::USUAL);
                let mut walk = self.stored.plain_walk(walk_time, is_ruled);
                let boarding = calls.map(|call| self.wheelchair_boarding.get(call.stop.index()));
                if boarding.contains(&Some(&Provision::NO)) {
                    walk.step_free = Effort::CLOSED;
                }
                let [from, to] = ends.map(|(node, _)| node);
                for (side, near, far) in
                    [(Direction::Forward, from, to), (Direction::Backward, to, from)]
                {
                    let own = lists[side as usize]
                        .entry(near)
                        .or_insert_with(|| self.stored.copy_of(side, near));
                    own.push(Transfer { to: far, time }, walk, is_restricted);
                }
            }
        }
    }

    /// The rules that lead from a stop or, going backward, to it, in the order of the file and listed
    /// by the stop at their other end.
    fn rules_by_other_stop(
        &self,
        stop: StopId,
        direction: Direction,
    ) -> BTreeMap<StopId, Vec<&'a TransferRule>> {
        let stops = &self.timetable.stops;
        let places = [stop, stops.stops.get(stop).station];
        let mut positions: Vec<_> =
            places.iter().filter_map(|it| self.rules.get(it)).flatten().collect();
        positions.sort_unstable();
        positions.dedup();
        let mut pairs = BTreeMap::<_, Vec<_>>::new();
        for rule in positions.into_iter().map(|&position| &self.timetable.rules.items()[position]) {
            let [near, far] = [direction, direction.opposite()].map(|end| rule.stops[end as usize]);
            if places.contains(&near) {
                let platforms = stops
                    .platforms
                    .get(far)
                    .iter()
                    .chain(self.spare_platforms.get(&far).into_iter().flatten());
                let inside = platforms.copied().filter(|&it| stops.stops.get(it).station == far);
                inside.chain([far]).for_each(|other| pairs.entry(other).or_default().push(rule));
            }
        }
        pairs
    }

    /// The walking time from a stop to each stop that a walk joins it to or, going backward, from each.
    fn walks(&self, stop: StopId, direction: Direction) -> BTreeMap<StopId, Seconds> {
        let stops = &self.timetable.stops;
        let mut walks = BTreeMap::from([(stop, Seconds::ZERO)]);
        let mut offer = |to, time: Seconds| {
            walks.entry(to).and_modify(|known| *known = time.min(*known)).or_insert(time);
        };
        let own_station = stops.stops.get(stop).station;
        // A stop at which journeys end stands for itself, and a spare platform for its station's served ones.
        for &platform in stops.platforms.get(stop) {
            let to_platform = self.straight(stop, platform);
            for Footpath { to, time } in self.stored.footpaths(direction, platform) {
                offer(to, to_platform + time);
                let station = stops.stops.get(to).station;
                for &spare in self.spare_platforms.get(&station).into_iter().flatten() {
                    let through_platforms = || to_platform + time + self.straight(to, spare);
                    offer(
                        spare,
                        if station == own_station {
                            self.straight(stop, spare)
                        } else {
                            through_platforms()
                        },
                    );
                }
            }
        }
        walks
    }

    fn straight(&self, from: StopId, to: StopId) -> Seconds {
        let walking = self.preferences.walking;
        let stops = &self.timetable.stops;
        walking.time(walking.joined_metres(stops.point(from), stops.point(to)))
    }
}
