//! Splits stops into bays, so that rules for single routes and trips become rules between places.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use wayfold_format::Id;
use wayfold_format::transit::{BayId, Scope, Stop, StopId, TransferRule, TripId};

use super::timetable::SetTrip;

pub(super) struct Bays {
    /// The vehicles that rules single out, by the stop or station that they name.
    singled_out: FxHashSet<(StopId, Scope)>,
    stations: Vec<StopId>,
    /// Each bay, sorted.
    bays: Vec<(StopId, Scope)>,
}

impl Bays {
    pub fn new(stops: &[Stop], trips: &[SetTrip], rules: &[TransferRule]) -> Self {
        let sides = rules.iter().flat_map(|rule| rule.stops.into_iter().zip(rule.scopes));
        let singled_out = sides.filter(|side| side.1 != Scope::ANY).collect();
        let mut bays = Self {
            singled_out,
            stations: stops.iter().map(|stop| stop.station).collect(),
            bays: Vec::new(),
        };
        let mut used = FxHashSet::default();
        for (id, trip) in trips.iter().enumerate() {
            used.extend(
                trip.source
                    .calls
                    .iter()
                    .map(|call| bays.key(TripId::at(id), trip, trip.stop(call))),
            );
        }
        bays.bays = BTreeSet::from_iter(used).into_iter().collect();
        bays
    }

    fn key(&self, id: TripId, trip: &SetTrip, stop: StopId) -> (StopId, Scope) {
        let is_named = |scope| {
            [stop, self.stations[stop.index()]]
                .iter()
                .any(|&place| self.singled_out.contains(&(place, scope)))
        };
        let by_route = Scope { route: trip.route, ..Scope::ANY };
        if is_named(Scope { trip: id, ..Scope::ANY }) {
            (stop, Scope { trip: id, ..by_route })
        } else {
            (stop, if is_named(by_route) { by_route } else { Scope::ANY })
        }
    }

    /// The bay at which a trip calls at one of its stops.
    pub fn of(&self, id: TripId, trip: &SetTrip, stop: StopId) -> BayId {
        let key = self.key(id, trip, stop);
        BayId::at(self.bays.partition_point(|bay| *bay < key))
    }

    pub fn len(&self) -> usize {
        self.bays.len()
    }

    pub fn stops(&self) -> impl Iterator<Item = StopId> + Clone {
        self.bays.iter().map(|bay| bay.0)
    }

    pub fn scopes(&self) -> impl Iterator<Item = Scope> {
        self.bays.iter().map(|bay| bay.1)
    }
}
