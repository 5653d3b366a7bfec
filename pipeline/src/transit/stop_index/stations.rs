//! Joins stops into the stations that riders know, and finds how busy each is and what lies near it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use wayfold_format::transit::{
    ArchivedStops, ArchivedTimetable, DayClass, Direction, LineId, RouteId, StationId, StopId,
};
use wayfold_format::{Id, Lists, METRES_PER_DEGREE, Plane, u64_le};
use wayfold_query::internal::SAME_PLACE_METRES;

/// Two stations of GTFS with one name are one only if they are this close. Their feed has told them
/// apart, so they must be nearer than two plain stops.
const SAME_STATION_METRES: f64 = 200.0;
/// A landmark is at most this far from its station.
const LANDMARK_METRES: f64 = 3000.0;
/// A station this far away must be twice as busy to be as good a landmark as one next door.
const LANDMARK_HALVING_METRES: f64 = 500.0;
/// A landmark that has namesakes of its own is worth this share.
const AMBIGUOUS_LANDMARK_SHARE: f64 = 0.05;

pub(super) struct Stations {
    /// The members of each station. Both stations and members are listed busiest first.
    pub members: Lists<StationId, StopId>,
    /// For each stop.
    pub station_of: Vec<StationId>,
    /// For each station, its calls on a mean day.
    pub daily_calls: Vec<f64>,
}

impl Stations {
    /// `folded` has the folded name of each stop.
    pub fn new(timetable: &ArchivedTimetable, folded: &[String]) -> Self {
        let stops = &timetable.stops;
        let calls = daily_calls(timetable);
        let mut members: Vec<_> = stops.served().map(|stop| stops.station_or_self(stop)).collect();
        members.sort_unstable_by_key(|&stop| (&folded[stop.index()], stop));
        members.dedup();
        let is_namesake = |a: &StopId, b: &StopId| {
            folded[a.index()] == folded[b.index()] && !folded[a.index()].is_empty()
        };
        let mut groups: Vec<_> =
            members.chunk_by_mut(is_namesake).flat_map(|named| join_close(stops, named)).collect();

        // Counts of calls are never negative, so their bits compare as they do.
        let total = |group: &[StopId]| group.iter().map(|stop| calls[stop.index()]).sum::<f64>();
        for group in &mut groups {
            group.sort_unstable_by_key(|&stop| (Reverse(calls[stop.index()].to_bits()), stop));
        }
        groups.sort_by_cached_key(|group| Reverse(total(group).to_bits()));

        let mut of_member = vec![StationId::NONE; stops.stops.len()];
        for (station, group) in groups.iter().enumerate() {
            group.iter().for_each(|stop| of_member[stop.index()] = StationId::at(station));
        }
        let all = StopId::all(of_member.len());
        Self {
            station_of: all.map(|stop| of_member[stops.station_or_self(stop).index()]).collect(),
            daily_calls: groups.iter().map(|group| total(group)).collect(),
            members: groups.into_iter().collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = StationId> + use<> {
        StationId::all(self.members.len())
    }

    /// The member that gives a station its name and its place.
    pub fn main_stop(&self, station: StationId) -> StopId {
        self.members.get(station)[0]
    }

    /// The routes at each station, in the order in which people list them: 2 before 10.
    pub fn routes(&self, timetable: &ArchivedTimetable) -> Lists<StationId, RouteId> {
        let mut routes = vec![Vec::new(); self.members.len()];
        for line in LineId::all(timetable.schedule(Direction::Forward).lines.len()) {
            for stop in served_stops(timetable, line) {
                routes[self.station_of[stop.index()].index()].push(timetable.route_of(line));
            }
        }
        let order = |&id: &RouteId| {
            let route = timetable.route(id);
            let name = timetable.texts.get(route.name);
            let (letters, rest) = name.split_at(name.find(char::is_numeric).unwrap_or(name.len()));
            let digits = rest.chars().take_while(|it| it.is_numeric()).count();
            (letters, digits, rest, route.key(), id)
        };
        for own in &mut routes {
            own.sort_unstable();
            own.dedup();
            own.sort_by_cached_key(order);
            own.dedup_by_key(|&mut id| timetable.route(id).key());
        }
        routes.into_iter().collect()
    }

    /// For each station that shares its name, a busy station of another name that is close to it.
    pub fn landmarks(&self, stops: &ArchivedStops, folded: &[String]) -> Vec<StationId> {
        let name = |station: StationId| folded[self.main_stop(station).index()].as_str();
        let mut uses = FxHashMap::<&str, usize>::default();
        self.all().for_each(|station| *uses.entry(name(station)).or_default() += 1);
        let is_shared: Vec<_> = self.all().map(|station| uses[name(station)] > 1).collect();
        let landmark = |station: StationId| {
            let point = stops.point(self.main_stop(station));
            if !is_shared[station.index()] || !point.is_known() {
                return StationId::NONE;
            }
            let (plane, reach) = (Plane::around(point), LANDMARK_METRES.powi(2));
            let (mut best, mut best_worth) = (StationId::NONE, -1.0);
            stops.index.search(plane, reach, |leaf| {
                for stop in stops.in_leaf(leaf) {
                    let other = self.station_of[stop.index()];
                    let [east, north] = plane.project(stops.point(stop));
                    let square = east * east + north * north;
                    if other == StationId::NONE || square > reach {
                        continue;
                    }
                    let share =
                        if is_shared[other.index()] { AMBIGUOUS_LANDMARK_SHARE } else { 1.0 };
                    let worth = share * self.daily_calls[other.index()]
                        / (1.0 + square / LANDMARK_HALVING_METRES.powi(2));
                    if worth > best_worth && name(other) != name(station) {
                        (best, best_worth) = (other, worth);
                    }
                }
                reach
            });
            best
        };
        self.all().map(landmark).collect()
    }
}

/// The stops at which riders may get on or off a line.
fn served_stops(timetable: &ArchivedTimetable, line: LineId) -> impl Iterator<Item = StopId> {
    let calls = timetable.schedule(Direction::Forward).stops.get(line).iter();
    let open = calls.filter(|call| call.is_for_riders());
    open.map(|call| timetable.stops.transfer_node_stops.get(call.transfer_node))
}

/// For each station of GTFS and each stop without one, its calls on a mean day of its feed's service.
fn daily_calls(timetable: &ArchivedTimetable) -> Vec<f64> {
    let (schedule, stops) = (timetable.schedule(Direction::Forward), &timetable.stops);
    let mut class_days = vec![0u64; schedule.operating.len()];
    timetable.calendar.classes.items().iter().for_each(|class| class_days[class.index()] += 1);
    let mut calls = vec![0.0; stops.stops.len()];
    for id in LineId::all(schedule.lines.len()) {
        let line = schedule.lines.get(id);
        let runs = DayClass::all(class_days.len()).map(|class| {
            let bits = schedule.operating.get(class);
            class_days[class.index()]
                * count_ones(bits, line.first_run.index(), line.end_run.index())
        });
        let feed = timetable.route(timetable.route_of(id)).feed;
        let daily = runs.sum::<u64>() as f64 / timetable.feed_days.get(feed).len().max(1) as f64;
        for stop in served_stops(timetable, id) {
            calls[stops.station_or_self(stop).index()] += daily;
        }
    }
    calls
}

/// How many of the bits `start..end` are set.
fn count_ones(bits: &[u64_le], start: usize, end: usize) -> u64 {
    let below = |bit: usize, word: usize| match bit.saturating_sub(64 * word) {
        count @ ..64 => (1u64 << count) - 1,
        _ => u64::MAX,
    };
    let words = bits.iter().enumerate().take(end.div_ceil(64)).skip(start / 64);
    let own = words.map(|(at, word)| word.to_native() & below(end, at) & !below(start, at));
    own.map(|word| u64::from(word.count_ones())).sum()
}

/// Groups stops of one name that are close, directly or through others. It sweeps from south to
/// north, so a name that a whole country uses costs little.
fn join_close(stops: &ArchivedStops, named: &mut [StopId]) -> Vec<Vec<StopId>> {
    let north = |stop: StopId| stops.point(stop).lat() * METRES_PER_DEGREE;
    named.sort_by(|&a, &b| north(a).total_cmp(&north(b)));
    let is_close = |a: StopId, b: StopId| {
        let are_stations = !stops.is_served(a) && !stops.is_served(b);
        let limit = if are_stations { SAME_STATION_METRES } else { SAME_PLACE_METRES };
        stops.point(a).known_metres_to(stops.point(b)).is_some_and(|metres| metres <= limit)
    };
    let mut is_grouped = vec![false; named.len()];
    let mut groups = Vec::new();
    for first in 0..named.len() {
        if std::mem::replace(&mut is_grouped[first], true) {
            continue;
        }
        let mut group = vec![named[first]];
        let mut next = 0;
        while let Some(&stop) = group.get(next).filter(|&&stop| stops.point(stop).is_known()) {
            let start = named.partition_point(|&it| north(it) < north(stop) - SAME_PLACE_METRES);
            let end = named.partition_point(|&it| north(it) <= north(stop) + SAME_PLACE_METRES);
            for other in start..end {
                if !is_grouped[other] && is_close(stop, named[other]) {
                    is_grouped[other] = true;
                    group.push(named[other]);
                }
            }
            next += 1;
        }
        groups.push(group);
    }
    groups
}
