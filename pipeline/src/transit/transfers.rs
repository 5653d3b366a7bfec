//! The `transfers` stage: generates walks between stops, and lays `transfers.txt` over them.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wayfold_format::transit::{
    ArchivedTimetable, BayId, Change, RouteId, Scope, Seconds, StopId, TransferRule, Transfers,
    TripId, Walk,
};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::{Walking, stops_within};

use crate::settings::TransitSettings;
use crate::workshop::Job;

/// What is known of the way from one stop to another.
#[derive(Default)]
struct Pair<'a> {
    is_generated: bool,
    rules: Vec<&'a TransferRule>,
}

struct Context<'a> {
    timetable: &'a ArchivedTimetable,
    settings: &'a TransitSettings,
    walking: Walking,
    /// The positions of the rules that lead from each stop or station.
    rules: Lists<StopId, usize>,
}

/// A link from one stop or bay to another.
type Links<I> = Vec<(I, I, Seconds)>;

pub(super) fn build(
    timetable: &ArchivedTimetable,
    settings: &TransitSettings,
    job: &mut Job,
) -> Transfers {
    let (stop_count, bay_count) = (timetable.stops.stops.len(), timetable.bay_scopes.len());
    let walking = Walking {
        speed: (settings.walk_speed * 1000.0).round() as u32,
        detour: (settings.walk_detour * 1000.0).round() as u32,
    };
    let rules = Lists::grouped(
        stop_count,
        timetable.rules.items().iter().map(|rule| rule.stops[0]).zip(0..),
    );
    let context = Context { timetable, settings, walking, rules };
    let ends = (0..stop_count)
        .into_par_iter()
        .map(StopId::at)
        .filter(|&stop| timetable.stops.is_end(stop));
    let (walks, changes): (Vec<_>, Vec<_>) = ends.map(|stop| context.links_from(stop)).unzip();
    let (walks, changes) = (walks.concat(), changes.concat());
    job.count("walks", walks.iter().filter(|walk| walk.0 != walk.1).count());
    job.count("changes", changes.len());
    Transfers {
        changes: both_directions(bay_count, changes, |to, time| Change { to, time }),
        walks: both_directions(stop_count, walks, |to, time| Walk { to, time }),
        max_rides: settings.max_rides.into(),
        horizon: Seconds::new(settings.horizon),
        access_radius: settings.access_radius.into(),
        walk_speed: walking.speed.into(),
        walk_detour: walking.detour.into(),
    }
}

fn both_directions<I: Id + Ord, T: Clone + Default>(
    count: usize,
    mut links: Links<I>,
    record: impl Fn(I, Seconds) -> T,
) -> [Lists<I, T>; 2] {
    links.sort_unstable_by_key(|&(from, to, time)| (time, from != to, from, to));
    [
        Lists::grouped(count, links.iter().map(|&(from, to, time)| (from, record(to, time)))),
        Lists::grouped(count, links.iter().map(|&(from, to, time)| (to, record(from, time)))),
    ]
}

impl Context<'_> {
    fn links_from(&self, from: StopId) -> (Links<StopId>, Links<BayId>) {
        let (stops, scopes) = (&self.timetable.stops, &self.timetable.bay_scopes);
        let (mut walks, mut changes) = (vec![(from, from, Seconds::ZERO)], Vec::new());
        for (to, pair) in self.pairs(from) {
            let walk_time =
                self.walking.time(self.walking.metres(stops.point(from), stops.point(to)));
            // The rule's kind and time; without a rule, the usual time if there is a walk at all.
            let verdict = |scopes| match governing(&pair.rules, [from, to], scopes) {
                Some(rule) => (rule.kind.to_native(), rule.time),
                None => (
                    if pair.is_generated { TransferRule::USUAL } else { TransferRule::FORBIDDEN },
                    Seconds::ZERO,
                ),
            };
            match verdict([Scope::ANY; 2]) {
                (TransferRule::FORBIDDEN, _) => {}
                _ if from == to => {}
                (TransferRule::MINIMUM, time) => walks.push((from, to, time)),
                _ => walks.push((from, to, walk_time)),
            }
            for (&alight, &board) in stops
                .bays
                .get(from)
                .iter()
                .flat_map(|alight| stops.bays.get(to).iter().map(move |board| (alight, board)))
            {
                let time = match verdict([scopes.get(alight), scopes.get(board)]) {
                    (TransferRule::USUAL, _) => walk_time + Seconds::new(self.settings.change_time),
                    (TransferRule::TIMED, _) => Seconds::ZERO,
                    (TransferRule::MINIMUM, time) => time,
                    _ => continue,
                };
                changes.push((alight, board, time));
            }
        }
        (walks, changes)
    }

    fn pairs(&self, from: StopId) -> BTreeMap<StopId, Pair<'_>> {
        let (stops, mut pairs) = (&self.timetable.stops, BTreeMap::<_, Pair>::new());
        let station =
            Some(stops.stops.get(from).station).filter(|&station| station != StopId::NONE);
        let mut generate = |to| pairs.entry(to).or_default().is_generated = true;
        generate(from);
        if self.settings.transfer_radius > 0 {
            stops_within(
                stops,
                self.walking,
                stops.point(from),
                self.settings.transfer_radius.into(),
                |to, _| generate(to),
            );
            stops.platforms.get(station.unwrap_or(from)).iter().copied().for_each(generate);
        }
        for &position in [from].into_iter().chain(station).flat_map(|place| self.rules.get(place)) {
            let rule = &self.timetable.rules.items()[position];
            // An unserved platform stands for its whole station in a question, but not in a rule.
            let is_covered =
                |&&to: &&StopId| [to, stops.stops.get(to).station].contains(&rule.stops[1]);
            stops
                .platforms
                .get(rule.stops[1])
                .iter()
                .filter(is_covered)
                .for_each(|&to| pairs.entry(to).or_default().rules.push(rule));
        }
        pairs.retain(|&to, _| stops.is_end(to));
        pairs
    }
}

/// The most specific rule for a change between two kinds of vehicle, ranked as GTFS ranks them.
/// Then a stop's own rule beats its station's, and then the last in the file counts.
fn governing<'a>(
    rules: &[&'a TransferRule],
    stops: [StopId; 2],
    vehicles: [Scope; 2],
) -> Option<&'a TransferRule> {
    let covers = |rule: Scope, vehicle: Scope| {
        [TripId::NONE, vehicle.trip].contains(&rule.trip)
            && [RouteId::NONE, vehicle.route].contains(&rule.route)
    };
    let sides = |test: &dyn Fn(usize) -> bool| (0..2).filter(|&side| test(side)).count();
    let applying = rules
        .iter()
        .copied()
        .filter(|rule| sides(&|side| covers(rule.scopes[side], vehicles[side])) == 2);
    applying.max_by_key(|rule| {
        let trips = sides(&|side| rule.scopes[side].trip != TripId::NONE);
        let routes = sides(&|side| rule.scopes[side].route != RouteId::NONE);
        (trips, routes, sides(&|side| rule.stops[side] == stops[side]))
    })
}
