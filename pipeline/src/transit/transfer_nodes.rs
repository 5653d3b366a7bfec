//! Splits stops into transfer nodes, so that rules for single routes and trips become rules between nodes.
//!
//! A stop has a node for each route or trip that a rule of `transfers.txt` singles out there, and one for all
//! other vehicles. The time of a transfer then depends only on its two nodes, and no search needs the rules.
//! The exception are rules between two trips that a feed has in bulk, which go into the `trip-rules` artifact.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use wayfold_format::Id;
use wayfold_format::transit::{Scope, Stop, StopId, TransferNodeId, TransferRule, TripId};

use super::seated::TripContinuation;
use super::timetable::JoinedTrip;

/// Some vehicles at a stop or station.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ScopedStop {
    stop: StopId,
    scope: Scope,
}

pub(super) struct TransferNodes {
    /// The routes and trips that rules single out, at the stop or station that they name.
    singled_out: FxHashSet<ScopedStop>,
    /// The station of each stop.
    stations: Vec<StopId>,
    /// The nodes at which some trip calls, sorted. An index is a [`TransferNodeId`].
    nodes: Vec<ScopedStop>,
}

/// Moves the rules that are to be looked up by run to the end, and gives the position of the first.
///
/// A rule can be if it joins two trips within one station, each of which has one run that no rider stays seated
/// into or out of. They all are, if there are over `max_trip_nodes` of them.
pub(super) fn set_trip_rules_apart(
    rules: &mut [TransferRule],
    stops: &[Stop],
    trips: &[JoinedTrip],
    continuations: &[Vec<TripContinuation>],
    max_trip_nodes: usize,
) -> usize {
    let mut is_plain: Vec<_> = trips.iter().map(|trip| trip.starts().len() == 1).collect();
    continuations.iter().flatten().flat_map(|it| it.trips).for_each(|trip| is_plain[trip] = false);
    let station = |stop: StopId| {
        Some(stops[stop.index()].station).filter(|&it| it != StopId::NONE).unwrap_or(stop)
    };
    let can_go_by_run = |rule: &TransferRule| {
        station(rule.stops[0]) == station(rule.stops[1])
            && rule.trips().is_some_and(|trips| trips.iter().all(|trip| is_plain[trip.index()]))
    };
    let count = rules.iter().filter(|rule| can_go_by_run(rule)).count();
    if count <= max_trip_nodes {
        return rules.len();
    }
    // The sort is stable, as of two equal rules the later one counts.
    rules.sort_by_key(can_go_by_run);
    rules.len() - count
}

impl TransferNodes {
    pub fn new(stops: &[Stop], trips: &[JoinedTrip], rules: &[TransferRule]) -> Self {
        let ends = rules.iter().flat_map(|rule| rule.stops.into_iter().zip(rule.scopes));
        let ends = ends.map(|(stop, scope)| ScopedStop { stop, scope });
        let mut new = Self {
            singled_out: ends.filter(|end| end.scope != Scope::ANY).collect(),
            stations: stops.iter().map(|stop| stop.station).collect(),
            nodes: Vec::new(),
        };
        let mut used = FxHashSet::default();
        for (id, trip) in TripId::all(trips.len()).zip(trips) {
            used.extend(trip.source.calls.iter().map(|call| new.node(id, trip, trip.stop(call))));
        }
        new.nodes = BTreeSet::from_iter(used).into_iter().collect();
        new
    }

    /// The narrowest scope that a rule gives a trip at one of its stops.
    fn node(&self, id: TripId, trip: &JoinedTrip, stop: StopId) -> ScopedStop {
        let is_singled_out = |scope| {
            let places = [stop, self.stations[stop.index()]];
            places.into_iter().any(|stop| self.singled_out.contains(&ScopedStop { stop, scope }))
        };
        ScopedStop {
            stop,
            scope: Scope::narrowest(Scope { route: trip.route, trip: id }, is_singled_out),
        }
    }

    /// The transfer node at which a trip calls at one of its stops.
    pub fn of(&self, id: TripId, trip: &JoinedTrip, stop: StopId) -> TransferNodeId {
        let node = self.node(id, trip, stop);
        let index = self.nodes.partition_point(|other| *other < node);
        debug_assert!(self.nodes[index] == node);
        TransferNodeId::at(index)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The stop of each node.
    pub fn stops(&self) -> impl Iterator<Item = StopId> + Clone {
        self.nodes.iter().map(|node| node.stop)
    }

    /// The vehicles that use each node.
    pub fn scopes(&self) -> impl Iterator<Item = Scope> {
        self.nodes.iter().map(|node| node.scope)
    }
}
