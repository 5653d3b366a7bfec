//! Bike and ride, and park and ride: the ways by bicycle or car between a place and the stops.
//!
//! They are found by the Core-CH search that walks and `mix` use, on the bicycle's core, or on a core of the car's
//! roads that has each stop anchored at its car park.

use std::str::FromStr;

use serde::Deserialize;
use wayfold_format::Point;
use wayfold_format::road::Cost;
use wayfold_format::transit::{ArchivedCarParks, Direction, Seconds, StopId};

use super::endpoint::AccessNetwork;
use crate::api::{Error, ErrorKind};
use crate::dataset::{BICYCLE, CAR, Wayfold};
use crate::road::{CoreCh, CorePath, CoreSearch, PathDrawer, Roads};
use crate::timetable::{WalkLimit, by_name};

/// The longest that a rider cycles or drives between a place and a stop.
const LONGEST_MILLISECONDS: u32 = 20 * 60_000;
/// The time to lock a bicycle or take it aboard, and to park a car; or to get them going again.
const BICYCLE_PARKING: Seconds = Seconds::new(60);
const CAR_PARKING: Seconds = Seconds::new(180);

/// How a rider gets to the first stop, or from the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AccessMode {
    /// On foot.
    #[default]
    Walk,
    /// By bicycle, or on foot where that is quicker.
    Bicycle,
    /// By car, which stands in a car park near the stop; or on foot where that is quicker.
    Car,
}

impl FromStr for AccessMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(text)
    }
}

/// The roads of a bicycle, or those of a car with its car parks.
#[derive(Clone, Copy)]
pub(crate) struct VehicleNetwork<'a> {
    core_ch: CoreCh<'a>,
    pub car_parks: Option<&'a ArchivedCarParks>,
}

impl<'a> VehicleNetwork<'a> {
    /// The network of a mode, which is none for walking.
    pub fn of(set: &'a Wayfold, mode: AccessMode) -> Result<Option<Self>, Error> {
        let name = match mode {
            AccessMode::Walk => return Ok(None),
            AccessMode::Bicycle => BICYCLE,
            AccessMode::Car => CAR,
        };
        let lack = |what: &str| format!("{what}, which access and egress by {name} need");
        let network =
            set.network.as_ref().ok_or_else(|| Error::not_built(&lack("roads"), "roads"))?;
        let profile = set
            .profile(name)
            .ok_or_else(|| Error::profile_not_built(&lack("such profile"), name))?;
        if mode == AccessMode::Bicycle {
            let core_ch = CoreCh::of(set, profile)
                .ok_or_else(|| Error::not_built(&lack("cores"), "cores"))?;
            return Ok(Some(Self { core_ch, car_parks: None }));
        }
        let (Some(car_parks), Some(core)) = (&set.transit()?.car_parks, &set.park_and_ride) else {
            let cure =
                "build it anew from an extract that has public amenity=parking near some stops";
            return Err(Error::new(
                ErrorKind::NotBuilt,
                format!("this set has no {}; {cure}", lack("car parks")),
            ));
        };
        let core_ch = CoreCh { roads: Roads::new(network, &profile.graph, None), core };
        Ok(Some(Self { core_ch, car_parks: Some(car_parks) }))
    }

    /// The time on foot between a stop and where the vehicle stands, unless the rider cannot walk there.
    pub fn walk_time(
        self,
        network: AccessNetwork,
        stop: StopId,
        side: Direction,
    ) -> Option<Seconds> {
        let AccessNetwork { preferences, walks, .. } = network;
        let effort = match self.car_parks.map(|parks| parks.of_stops.get(stop).walk) {
            Some(walk) if walks.is_step_free => walk.step_free.metres()?,
            Some(walk) => walk.effort.metres()?,
            None => {
                let inside = walks.exits(side.opposite(), stop).map(|(_, walk)| walk.effort);
                let anchor = self.core_ch.core.anchors.get(stop).point;
                inside.reduce(f64::min)? + walks.walking.metres(anchor, walks.stops.point(stop))
            }
        };
        let time = walks.walking.time(effort);
        let is_too_long = matches!(preferences.walk_limit, WalkLimit::Plain(most) if time > most);
        (preferences.may_use(stop) && !is_too_long).then_some(time)
    }
}

/// The ways by vehicle from one end of a journey. The default has none.
#[derive(Default)]
pub(crate) struct VehicleAccess {
    search: CoreSearch,
    /// The search from the journey's other end, for cycling all the way.
    from_other_end: CoreSearch,
    /// The time between the place and its road, unless none is near.
    off_road: Option<Seconds>,
    costs: Vec<(StopId, Cost)>,
    /// The whole time to each stop that is in reach, in order of stop.
    pub times: Vec<(StopId, Seconds)>,
    /// The time of cycling to the other end, if that is in reach.
    direct: Option<Seconds>,
}

impl VehicleAccess {
    pub(super) fn load(
        &mut self,
        vehicle: Option<VehicleNetwork>,
        network: AccessNetwork,
        place: Point,
        side: Direction,
    ) {
        self.times.clear();
        (self.off_road, self.direct) = (None, None);
        let Some(vehicle @ VehicleNetwork { core_ch, car_parks }) = vehicle else { return };
        let Some(off_road) = start(&mut self.search, core_ch, network, place, side) else { return };
        self.off_road = Some(off_road);
        self.search.stops(core_ch, &mut self.costs);
        let parking = if car_parks.is_some() { CAR_PARKING } else { BICYCLE_PARKING };
        let in_reach = self.costs.iter().filter(|it| it.1.milliseconds() <= LONGEST_MILLISECONDS);
        self.times.extend(in_reach.filter_map(|&(stop, cost)| {
            Some((
                stop,
                off_road + seconds(cost) + parking + vehicle.walk_time(network, stop, side)?,
            ))
        }));
    }

    /// The time of cycling all the way, if the other end is no further than a cyclist goes to and from stops.
    pub(super) fn reach_other_end(
        &mut self,
        VehicleNetwork { core_ch, car_parks }: VehicleNetwork,
        network: AccessNetwork,
        other: Point,
        side: Direction,
    ) -> Option<Seconds> {
        let off_road = self.off_road.filter(|_| car_parks.is_none())?
            + start(&mut self.from_other_end, core_ch, network, other, side.opposite())?;
        let path = CorePath::of(core_ch, in_order(side, [&self.search, &self.from_other_end]))?;
        self.direct = (path.cost.milliseconds() <= 2 * LONGEST_MILLISECONDS)
            .then(|| off_road + seconds(path.cost));
        self.direct
    }

    /// Whether a leg of this time goes by this vehicle, to a stop or, given none, to the journey's other end.
    pub fn makes(&self, stop: Option<StopId>, time: Seconds) -> bool {
        stop.map_or(self.direct == Some(time), |stop| {
            self.times.binary_search(&(stop, time)).is_ok()
        })
    }

    /// Appends the points of such a leg along the roads, and gives its metres.
    pub fn draw(
        &self,
        VehicleNetwork { core_ch, .. }: VehicleNetwork,
        (stop, side): (Option<StopId>, Direction),
        (from_stop, drawer): (&mut CoreSearch, &mut PathDrawer),
        points: &mut Vec<Point>,
    ) -> Option<f64> {
        if let Some(stop) = stop {
            from_stop.start(core_ch, core_ch.anchor(stop)?, side.opposite());
        }
        let other = if stop.is_some() { from_stop } else { &self.from_other_end };
        let path = CorePath::of(core_ch, in_order(side, [&self.search, other]))?;
        path.draw(core_ch, drawer, points).map(|()| path.cost.metres())
    }
}

/// Searches from a place as far as a rider goes, and gives the time between the place and its road.
fn start(
    search: &mut CoreSearch,
    core_ch: CoreCh,
    network: AccessNetwork,
    place: Point,
    side: Direction,
) -> Option<Seconds> {
    let snap = core_ch.roads.link(place)?;
    search.start(core_ch, snap, side);
    search.settle_within(core_ch, LONGEST_MILLISECONDS);
    let walking = network.walks.walking;
    Some(walking.time(walking.metres(place, snap.point)))
}

fn seconds(cost: Cost) -> Seconds {
    Seconds::new(cost.milliseconds().div_ceil(1000) as i32)
}

/// Puts the search from the origin first, given that from one `side` and that from the other.
fn in_order<T>(side: Direction, [own, other]: [T; 2]) -> [T; 2] {
    if side == Direction::Forward { [own, other] } else { [other, own] }
}
