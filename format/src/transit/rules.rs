//! How the rules of `transfers.txt` decide the time of a transfer.
//!
//! The `transfers` stage applies them to the timetable's transfer nodes, and the live overlay to the
//! nodes that it adds, so both must read them alike.

use super::{RouteId, Scope, Seconds, StopId, TransferRule, TripId};

/// What a transfer between two transfer nodes takes.
#[derive(Clone, Copy)]
pub struct TransferTime {
    /// The least time from the arrival to the next departure; never, if there is no such transfer.
    pub time: Seconds,
    /// Whether a rule forbids it, or makes it slower than the change time.
    pub is_restricted: bool,
}

impl TransferRule {
    /// The two trips that it leads from and to, if it names both.
    pub fn trips(&self) -> Option<[TripId; 2]> {
        let trips = self.scopes.map(|scope| scope.trip);
        (!trips.contains(&TripId::NONE)).then_some(trips)
    }

    /// The rule that governs a transfer between two stops and two scopes of vehicles. As in GTFS, one that names
    /// more trips wins, and then one that names more routes. After that a stop's own rule beats its station's, and
    /// then the last in the file counts.
    pub fn most_specific<'a>(
        rules: &[&'a Self],
        stops: [StopId; 2],
        vehicles: [Scope; 2],
    ) -> Option<&'a Self> {
        let covers = |rule: Scope, vehicle: Scope| {
            [TripId::NONE, vehicle.trip].contains(&rule.trip)
                && [RouteId::NONE, vehicle.route].contains(&rule.route)
        };
        let ends_where = |test: &dyn Fn(usize) -> bool| (0..2).filter(|&end| test(end)).count();
        let applying = rules
            .iter()
            .copied()
            .filter(|rule| (0..2).all(|end| covers(rule.scopes[end], vehicles[end])));
        applying.max_by_key(|rule| {
            let trips = ends_where(&|end| rule.scopes[end].trip != TripId::NONE);
            let routes = ends_where(&|end| rule.scopes[end].route != RouteId::NONE);
            (trips, routes, ends_where(&|end| rule.stops[end] == stops[end]))
        })
    }

    /// The time of a transfer under the rule that governs it, if any. Without a rule, it exists only
    /// if a walk `is_generated` between its stops.
    pub fn transfer_time(
        rule: Option<&Self>,
        is_generated: bool,
        walk_time: Seconds,
        change_time: Seconds,
    ) -> TransferTime {
        let usual = walk_time + change_time;
        let Some(rule) = rule else {
            let time = if is_generated { usual } else { Seconds::NEVER };
            return TransferTime { time, is_restricted: false };
        };
        let time = match rule.kind.to_native() {
            Self::USUAL => usual,
            Self::TIMED => Seconds::ZERO,
            Self::MINIMUM => rule.time,
            _ => Seconds::NEVER,
        };
        TransferTime { time, is_restricted: rule.kind != Self::USUAL && time > change_time }
    }
}

impl Scope {
    /// The scope of the transfer node that a vehicle uses at a stop: the narrowest one for which a
    /// rule `is_singled_out` there, or else [`Scope::ANY`].
    pub fn narrowest(vehicle: Self, is_singled_out: impl Fn(Self) -> bool) -> Self {
        let by_route = Self { route: vehicle.route, ..Self::ANY };
        if vehicle.trip != TripId::NONE && is_singled_out(Self { trip: vehicle.trip, ..Self::ANY })
        {
            vehicle
        } else if is_singled_out(by_route) {
            by_route
        } else {
            Self::ANY
        }
    }
}
