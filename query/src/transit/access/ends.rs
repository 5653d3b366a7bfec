//! The two places of a question, and the journey of no rides between them.

use std::ops::Deref;

use wayfold_format::Point;
use wayfold_format::transit::{Direction, Seconds, StopId};

use super::endpoint::{Access, AccessNetwork, Endpoint};
use super::vehicle::VehicleAccess;
use super::walk_search::WalkSearch;
use crate::api::{Error, Place};
use crate::dataset::Transit;
use crate::timetable::WalkLimit;

/// Which walks to and from a coordinate a search may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that always count.
    Short,
    /// Also the long ones that have been looked for.
    Long,
}

/// The journey of no rides: one walk, or one leg by bicycle, from the origin to the destination.
#[derive(Clone, Copy)]
pub(crate) struct DirectWalk {
    pub time: Seconds,
    /// The stop at which it starts; none for a coordinate.
    pub from: StopId,
    /// The stop at which it ends; none for a coordinate.
    pub to: StopId,
}

/// The origin and the destination. Each is named by the direction of the search that starts there:
/// forward for the origin, and backward for the destination.
#[derive(Default)]
pub(crate) struct Ends {
    ends: [Endpoint; 2],
}

/// The two ends with the walks of one reach.
#[derive(Clone, Copy)]
pub(crate) struct EndsView<'a> {
    pub ends: &'a Ends,
    pub reach: Reach,
}

impl<'a> EndsView<'a> {
    /// The walks with which a search in `direction` sets out.
    pub fn access(self, direction: Direction) -> &'a [Access] {
        self.ends.ends[direction as usize].access(self.reach)
    }
}

impl Deref for EndsView<'_> {
    type Target = Ends;

    fn deref(&self) -> &Ends {
        self.ends
    }
}

impl Ends {
    /// Resolves both places, and finds the stops near them.
    pub fn load(
        &mut self,
        transit: &Transit,
        network: AccessNetwork,
        places: [&Place; 2],
    ) -> Result<(), Error> {
        let mut ends = self.ends.iter_mut().zip(places).zip(Direction::BOTH);
        ends.try_for_each(|((end, place), side)| end.load(transit, network, place, side))
    }

    /// Lists the ways to the transfer nodes, which depend on the live overlay.
    pub fn load_access(&mut self, network: AccessNetwork) {
        self.ends
            .iter_mut()
            .zip(Direction::BOTH)
            .for_each(|(end, it)| end.load_access(network, it));
    }

    /// Looks for the long walks that take up to `time`, and tells whether that has changed them.
    pub fn widen(&mut self, network: AccessNetwork, time: Seconds) -> bool {
        self.ends.each_mut().map(|end| end.widen(network, time)).contains(&true)
    }

    pub fn has_long_walks(&self) -> bool {
        self.ends.iter().any(|end| end.access(Reach::Long).len() > end.access(Reach::Short).len())
    }

    pub fn walk_search(&self, direction: Direction) -> &WalkSearch {
        &self.ends[direction as usize].search
    }

    pub fn vehicle(&self, direction: Direction) -> &VehicleAccess {
        &self.ends[direction as usize].vehicle
    }

    pub fn stops(&self, direction: Direction) -> &[StopId] {
        &self.ends[direction as usize].stops
    }

    pub fn point(&self, direction: Direction) -> Option<Point> {
        self.ends[direction as usize].point
    }

    /// Whether an end has other ways to the stops than the stored footpaths.
    pub fn is_wide(&self, direction: Direction) -> bool {
        self.point(direction).is_some() || !self.vehicle(direction).times.is_empty()
    }

    /// The metres from an end to the nearest stop, if none is in reach.
    pub fn beyond_reach(&self, direction: Direction) -> Option<f64> {
        self.ends[direction as usize].beyond_reach
    }

    /// The quickest way from the origin to the destination without a ride, if there is one: a footpath between
    /// two stops, a walk within the rider's limit, or a leg by bicycle.
    pub fn direct_walk(&mut self, network: AccessNetwork) -> Option<DirectWalk> {
        let places = self.ends.each_ref().map(|end| end.place(&network.timetable.stops));
        let [from, to] =
            self.ends.each_ref().map(|end| end.stops.first().copied().unwrap_or(StopId::NONE));
        let cycled = Direction::BOTH.map(|side| {
            let (vehicle, other) =
                (network.vehicles[side as usize]?, places[side.opposite() as usize]);
            let time =
                self.ends[side as usize].vehicle.reach_other_end(vehicle, network, other, side)?;
            Some(DirectWalk { time, from, to })
        });
        let walked = match self.ends.each_ref().map(|end| end.point) {
            [None, None] => self.footpath(network),
            _ => self.walk_with_coordinate(network, places[0].metres_to(places[1])),
        };
        walked.into_iter().chain(cycled.into_iter().flatten()).min_by_key(|walk| walk.time)
    }

    fn footpath(&self, network: AccessNetwork) -> Option<DirectWalk> {
        let [origin, destination] = &self.ends;
        let walks = origin.stops.iter().flat_map(|&from| {
            let footpaths = network.transfers.footpaths(Direction::Forward, from);
            footpaths.map(move |walk| DirectWalk { time: walk.time, from, to: walk.to })
        });
        let arriving = walks.filter(|walk| destination.stops.contains(&walk.to));
        arriving.min_by_key(|walk| (walk.time, walk.from != walk.to))
    }

    /// The direct walk where an end is a coordinate, and the ends are so many metres apart.
    fn walk_with_coordinate(&mut self, network: AccessNetwork, apart: f64) -> Option<DirectWalk> {
        let (walking, radius) = (network.walks.walking, network.preferences.access_radius);
        let most = match network.preferences.walk_limit {
            WalkLimit::Radius => radius,
            WalkLimit::Plain(time) => walking.metres_in(time),
            WalkLimit::LongWalks(time) => {
                let short = self.walk_within(network, radius);
                if short.is_some() || walking.time(apart) > time {
                    return short;
                }
                self.widen(network, time);
                let most = walking.metres_in(time);
                // An end with a vehicle looks for no long walks to the stops.
                for end in self.ends.iter_mut().filter(|end| end.point.is_some()) {
                    end.search.spread(network.walks, most);
                }
                most
            }
        };
        self.walk_within(network, most)
    }

    /// The direct walk that the searches have found, if its effort is at most `most`.
    fn walk_within(&self, network: AccessNetwork, most: f64) -> Option<DirectWalk> {
        let [origin, destination] = &self.ends;
        let (effort, [from, to]) = match (origin.point, destination.point) {
            (Some(_), Some(_)) => {
                let walk =
                    WalkSearch::join(network.walks, [&origin.search, &destination.search], None)?;
                (walk.effort, [StopId::NONE; 2])
            }
            (Some(_), None) => {
                origin.nearest_of(destination).map(|it| (it.effort, [StopId::NONE, it.stop]))?
            }
            (None, _) => {
                destination.nearest_of(origin).map(|it| (it.effort, [it.stop, StopId::NONE]))?
            }
        };
        (effort <= most).then(|| DirectWalk { time: network.walks.walking.time(effort), from, to })
    }
}
