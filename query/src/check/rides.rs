//! Finds the run of the timetable that a ride's leg describes, from what the answer says alone.
//!
//! It knows no live times, and needs no roads.

use wayfold_format::transit::{
    ArchivedTimetable, Direction, RouteId, Seconds, StopId, TransferNodeId, TransferRule,
};

use super::Verdict;
use super::legs::{duration, point};
use crate::timetable::{Days, Lines, Location};
use crate::transit::Leg;

/// Whether the rider stays seated into a ride's leg, and out of it. No boarding or alighting rule
/// applies at such an end.
#[derive(Clone, Copy)]
pub(super) struct Seated {
    pub at_start: bool,
    pub at_end: bool,
}

impl Seated {
    /// The ends of the leg at `position` among a journey's legs.
    pub fn of(legs: &[Leg], position: usize) -> Self {
        let is_seated = |position| legs.get(position).is_some_and(stays_seated);
        Self { at_start: is_seated(position), at_end: is_seated(position + 1) }
    }
}

/// The timetable's ids for a ride's leg.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RideMatch {
    pub board: TransferNodeId,
    pub alight: TransferNodeId,
    pub route: RouteId,
}

pub(super) fn stays_seated(leg: &Leg) -> bool {
    leg.ride.as_ref().is_some_and(|ride| ride.stay_seated)
}

/// The stops at a location. Feeds may share an id, so the position must match too.
pub(super) fn stops_at(timetable: &ArchivedTimetable, location: &Location) -> Vec<StopId> {
    let stops = &timetable.stops;
    let with_id = location.stop_id.into_iter().flat_map(|id| stops.with_id(id));
    with_id.filter(|&stop| stops.point(stop) == point(location)).collect()
}

/// The least time that a rule for just these two trips gives the transfer between two rides, if there is such a
/// rule. It reads the rows themselves, and none of the tables that are made from them.
pub(super) fn time_by_trip_rule(timetable: &ArchivedTimetable, legs: [&Leg; 2]) -> Option<Seconds> {
    let trip_ids = [&legs[0].ride.as_ref()?.trip_id, &legs[1].ride.as_ref()?.trip_id];
    let [from, to] = [&legs[0].to, &legs[1].from].map(|end| stops_at(timetable, end));
    let stops = [*from.first()?, *to.first()?];
    let applies = |rule: &&TransferRule| {
        let is_named = |trip, id: &str| timetable.texts.get(timetable.trips.get(trip).id) == id;
        (0..2).all(|end| timetable.stops.covers(rule.stops[end], stops[end]))
            && rule
                .trips()
                .is_some_and(|trips| (0..2).all(|end| is_named(trips[end], trip_ids[end])))
    };
    let rules: Vec<_> = timetable.rules.items().iter().filter(applies).collect();
    let rule = TransferRule::most_specific(&rules, stops, rules.first()?.scopes);
    // A rule that asks for the usual time is held to none, as its walk is not known here.
    Some(TransferRule::transfer_time(rule, true, Seconds::ZERO, Seconds::ZERO).time)
}

/// The timetable must have a run with the leg's trip, stops and times. There is at least one match, and more
/// only if several feeds have that very ride.
pub(super) fn matches(
    timetable: &ArchivedTimetable,
    leg: &Leg,
    seated: Seated,
) -> Verdict<Vec<RideMatch>> {
    let schedule = timetable.schedule(Direction::Forward);
    let took = Seconds::new(duration(leg) as i32);
    // Times count from the leg's departure.
    let mut days = Days::default();
    days.load(timetable, leg.depart.timestamp().as_second(), [Seconds::ZERO, took]);
    let from = stops_at(timetable, &leg.from);
    let to = stops_at(timetable, &leg.to);
    let nodes = from.iter().flat_map(|&from| timetable.stops.transfer_nodes.get(from));
    let visits = nodes.flat_map(|&node| schedule.visits.get(node));
    let spans = visits.flat_map(|visit| {
        let later = visit.position() as usize + 1..schedule.stops.get(visit.line).len();
        later.map(move |last| (visit, last))
    });
    let found = spans.filter_map(|(visit, last)| {
        let ride = leg.ride.as_ref()?;
        let line = Lines::new(timetable, &days, Direction::Forward).line(visit.line);
        let first = visit.position() as usize;
        let board = line.stops.get(first)?;
        let alight = line.stops.get(last)?;
        let calls = line.stops[first + 1..=last].iter().filter(|call| call.is_for_riders());
        if calls.count() != ride.stop_count as usize {
            return None;
        }
        let trip =
            std::iter::successors(line.earliest(first, Seconds::ZERO), |&run| line.after(run))
                .take_while(|&run| line.times(run).departure(first) == Seconds::ZERO)
                .filter(|&run| line.times(run).arrival(last) == took)
                .map(|run| timetable.trips.get(schedule.trips.get(run.id)))
                .find(|trip| timetable.texts.get(trip.id) == ride.trip_id)?;
        let is_allowed =
            (seated.at_start || board.can_board()) && (seated.at_end || alight.can_alight());
        let ends_there =
            to.contains(&timetable.stops.transfer_node_stops.get(alight.transfer_node));
        (is_allowed && ends_there).then_some(RideMatch {
            board: board.transfer_node,
            alight: alight.transfer_node,
            route: trip.route,
        })
    });
    let mut found: Vec<_> = found.collect();
    found.dedup();
    if found.is_empty() { Err("the timetable has no such ride".into()) } else { Ok(found) }
}
