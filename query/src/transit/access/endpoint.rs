//! Joins one place of a question to the transfer nodes at which rides begin or end.
//!
//! A stop is joined by its stored footpaths, and a station by those of its platforms. A coordinate is joined by a
//! walk search to every stop within the access radius, and when it pays, to those beyond.

use wayfold_format::Point;
use wayfold_format::transit::{
    ArchivedStops, ArchivedTimetable, Direction, Footpath, Seconds, StopId, TransferNodeId,
};

use super::ends::Reach;
use super::vehicle::{VehicleAccess, VehicleNetwork};
use super::walk_search::{WalkNetwork, WalkSearch};
use crate::api::{Error, ErrorKind, Place};
use crate::dataset::Transit;
use crate::timetable::{
    LiveOverlay, Preferences, TransferGraph, WalkLimit, nearest_stops, stop_search,
};

/// How many stops a coordinate is joined to if none is in reach.
const NEAREST_FEW: usize = 4;
/// How many times the search for the nearest few stops may widen. That reaches past any horizon.
const RADII: usize = 30;
const FIRST_WIDENING_METRES: f64 = 100.0;
const WIDENING: f64 = 1.5;

/// An access or egress walk: the walk between one end of a journey and a transfer node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    /// Where the first ride is boarded, or the last is left.
    pub transfer_node: TransferNodeId,
    /// The time of the walk.
    pub time: Seconds,
    /// The stop at the journey's end; none for a coordinate.
    pub stop: StopId,
}

impl Access {
    /// The walks with which a search in `direction` can set out from a stop.
    pub fn from_stop<'a>(
        stops: &'a ArchivedStops,
        transfers: TransferGraph<'a>,
        direction: Direction,
        stop: StopId,
    ) -> impl Iterator<Item = Self> + 'a {
        let walks = transfers.footpaths(direction, stop);
        walks.flat_map(move |walk| {
            stops.transfer_nodes.get(walk.to).iter().map(move |&transfer_node| Self {
                transfer_node,
                time: walk.time,
                stop,
            })
        })
    }
}

/// What joining a place to the stops reads.
#[derive(Clone, Copy)]
pub(crate) struct AccessNetwork<'a> {
    pub timetable: &'a ArchivedTimetable,
    pub transfers: TransferGraph<'a>,
    pub preferences: Preferences<'a>,
    pub walks: WalkNetwork<'a>,
    /// The roads of a rider who cycles or drives from the origin, and to the destination.
    pub vehicles: [Option<VehicleNetwork<'a>>; 2],
    pub overlay: Option<&'a LiveOverlay>,
}

/// A stop that a coordinate is joined to.
#[derive(Clone, Copy)]
pub(super) struct NearStop {
    /// The [`Walk::effort`](super::Walk::effort) of the walk there.
    pub effort: f64,
    pub stop: StopId,
}

/// The origin or the destination.
#[derive(Default)]
pub(super) struct Endpoint {
    /// Its point, if it is a coordinate and no stop.
    pub point: Option<Point>,
    /// The search for walks from that point. It is kept, to draw the walks that are taken.
    pub search: WalkSearch,
    /// The stops that always count for the point.
    near: Vec<NearStop>,
    /// Those that only a long walk leads to, as far as they have been looked for.
    far: Vec<NearStop>,
    /// The longest walk that has been looked for.
    searched: Seconds,
    /// The metres to the nearest stop, if none is in reach.
    pub beyond_reach: Option<f64>,
    /// Working memory for the stops that are nearest in a straight line.
    nearest: Vec<(f64, StopId)>,
    /// The stops or stations that it names.
    named: Vec<StopId>,
    /// The platforms that it stands for, if it is a stop or a station.
    pub stops: Vec<StopId>,
    pub vehicle: VehicleAccess,
    /// The walks that always count, and then the long ones.
    access: Vec<Access>,
    short_walks: usize,
}

impl Endpoint {
    /// Resolves a place, and finds the stops near it.
    pub fn load(
        &mut self,
        transit: &Transit,
        network: AccessNetwork,
        place: &Place,
        side: Direction,
    ) -> Result<(), Error> {
        let stops = &network.timetable.stops;
        self.point = stop_search::resolve(transit, place, &mut self.named)?;
        self.stops.clear();
        self.stops.extend(self.named.iter().flat_map(|&stop| stops.platforms.get(stop)));
        self.near.clear();
        self.far.clear();
        (self.searched, self.beyond_reach) = (Seconds::NEVER, None);
        let vehicle = network.vehicles[side as usize];
        self.vehicle.load(vehicle, network, self.place(stops), side);
        let Some(point) = self.point else { return Ok(()) };
        self.search.start_at(network.walks, point, side);
        self.find_stops(network, place, point)
    }

    /// Its coordinate, or that of the first stop that it names.
    pub fn place(&self, stops: &ArchivedStops) -> Point {
        self.point.or_else(|| Some(stops.point(*self.named.first()?))).unwrap_or_default()
    }

    pub fn access(&self, reach: Reach) -> &[Access] {
        if reach == Reach::Long { &self.access } else { &self.access[..self.short_walks] }
    }

    /// Lists the ways from this end to the transfer nodes, a live overlay's included.
    pub fn load_access(&mut self, network: AccessNetwork, side: Direction) {
        let AccessNetwork { timetable, transfers, overlay, .. } = network;
        let mut access = std::mem::take(&mut self.access);
        access.clear();
        for &stop in &self.stops {
            access.extend(Access::from_stop(&timetable.stops, transfers, side, stop));
        }
        // A search in one direction sets out by a walk that leads the other way from the node.
        if let Some(extra) = overlay.filter(|_| self.point.is_none()).map(|it| &it.extra_nodes) {
            let footpaths = extra.footpaths[side.opposite() as usize].values();
            for ((transfer_node, call), footpaths) in extra.all().zip(footpaths) {
                let walk = self.walk_to_extra_node(network, call.stop, footpaths);
                access.extend(walk.map(|(time, stop)| Access { transfer_node, time, stop }));
            }
        }
        let own_stop = self.stops.first().copied().unwrap_or(StopId::NONE);
        for &(stop, time) in &self.vehicle.times {
            add_access(&mut access, network, stop, time, own_stop);
        }
        add_walks(&mut access, network, &self.near);
        self.short_walks = access.len();
        add_walks(&mut access, network, &self.far);
        self.access = access;
    }

    /// Looks for the long walks that take up to `time`, and tells whether that has changed them.
    pub fn widen(&mut self, network: AccessNetwork, time: Seconds) -> bool {
        if time <= self.searched {
            return false;
        }
        let Self { search, near, far, .. } = self;
        let (walking, known) = (network.walks.walking, far.len());
        near.sort_unstable_by_key(|near| near.stop);
        far.clear();
        search.within(network.walks, walking.metres_in(time), |stop, walk| {
            let is_new = near.binary_search_by_key(&stop, |near| near.stop).is_err();
            if is_new && walking.time(walk.effort) <= time && network.preferences.may_use(stop) {
                far.push(NearStop { effort: walk.effort, stop });
            }
        });
        self.searched = time;
        self.access.truncate(self.short_walks);
        add_walks(&mut self.access, network, &self.far);
        self.far.len() != known
    }

    /// The time of the quickest walk between this stop or station and a stop with these footpaths, if there is
    /// one, and the stop at this end.
    fn walk_to_extra_node(
        &self,
        AccessNetwork { timetable, transfers, preferences, .. }: AccessNetwork,
        stop: StopId,
        footpaths: &[Footpath],
    ) -> Option<(Seconds, StopId)> {
        let stops = &timetable.stops;
        if !preferences.may_use(stop) {
            return None;
        }
        // A station stands for all its platforms, and so does a platform with no service.
        let station = stops.stops.get(stop).station;
        let stands_for_it = |&named: &StopId| {
            [stop, station].contains(&named)
                || (!stops.is_end(named)
                    && stops.stops.get(named).station == station
                    && station != StopId::NONE)
        };
        if self.named.iter().any(stands_for_it) {
            return Some((Seconds::ZERO, stop));
        }
        let paced = |time| {
            preferences
                .pace
                .map_or(Some(time), |it| it.walk_time(transfers.plain_walk(time, false)))
        };
        let own =
            footpaths.iter().filter(|it| self.stops.contains(&it.to) && preferences.may_use(it.to));
        own.filter_map(|footpath| Some((paced(footpath.time)?, footpath.to))).min()
    }

    /// Fills `near` with the stops within the access radius. If no trip calls at any of them, it adds all that
    /// a long walk leads to, or failing that the nearest few.
    fn find_stops(
        &mut self,
        network: AccessNetwork,
        place: &Place,
        point: Point,
    ) -> Result<(), Error> {
        let AccessNetwork { preferences, walks: walk_network, .. } = network;
        let WalkNetwork { stops, walking, .. } = walk_network;
        let (mut radius, longest_walk) = match preferences.walk_limit {
            WalkLimit::Plain(time) => (walking.metres_in(time), time),
            _ => (preferences.access_radius, Seconds::NEVER),
        };
        self.search.within(walk_network, radius, |stop, walk| {
            if walking.time(walk.effort) <= longest_walk && preferences.may_use(stop) {
                self.near.push(NearStop { effort: walk.effort, stop });
            }
        });
        if longest_walk != Seconds::NEVER || !self.vehicle.times.is_empty() {
            return Ok(());
        }
        let is_served = |near: &[NearStop]| near.iter().any(|near| stops.is_served(near.stop));
        if let WalkLimit::LongWalks(time) = preferences.walk_limit {
            self.searched = Seconds::ZERO;
            if !is_served(&self.near) {
                self.widen(network, time);
                self.near.append(&mut self.far);
                radius = radius.max(walking.metres_in(time));
            }
        }
        if is_served(&self.near) {
            return Ok(());
        }
        let longest = preferences.horizon.max(Seconds::DAY);
        let is_of_use = |stop| stops.is_served(stop) && preferences.may_use(stop);
        let known = self.near.len();
        if !self.add_nearest_by_street(walk_network, is_of_use, radius, longest) {
            let nearest = &mut self.nearest;
            nearest_stops(stops, point, NEAREST_FEW, is_of_use, nearest);
            let metres = nearest.first().map_or(0.0, |&(_, it)| point.metres_to(stops.point(it)));
            if walking.time(metres) > longest {
                let kilometres = metres / 1000.0;
                let problem = format!(
                    "{place} is {kilometres:.0} km from the nearest stop; check that it is LAT,LON"
                );
                return Err(Error::new(ErrorKind::TooFar, problem));
            }
            self.near.extend(nearest.iter().map(|&(_, stop)| NearStop {
                effort: walking.metres(point, stops.point(stop)),
                stop,
            }));
        }
        self.beyond_reach = self.near.get(known).map(|nearest| nearest.effort);
        Ok(())
    }

    /// Adds the nearest few stops of use beyond `radius`, and says whether the streets lead to any.
    fn add_nearest_by_street(
        &mut self,
        walk_network: WalkNetwork,
        is_of_use: impl Fn(StopId) -> bool,
        radius: f64,
        longest: Seconds,
    ) -> bool {
        let Self { search, near, .. } = self;
        let walking = walk_network.walking;
        let known = near.len();
        let radii = std::iter::successors(Some(radius + FIRST_WIDENING_METRES), |radius| {
            Some(WIDENING * radius)
        });
        for radius in radii.take(RADII).take_while(|&radius| walking.time(radius) <= longest) {
            if !search.is_linked() || near.len() >= known + NEAREST_FEW {
                break;
            }
            near.truncate(known);
            search.within(walk_network, radius, |stop, walk| {
                near.extend(is_of_use(stop).then_some(NearStop { effort: walk.effort, stop }));
            });
        }
        near[known..]
            .sort_unstable_by(|a, b| a.effort.total_cmp(&b.effort).then(a.stop.cmp(&b.stop)));
        near.truncate(known + NEAREST_FEW);
        near.len() > known
    }

    /// Of the other end's stops, the one with the shortest walk from this coordinate.
    pub fn nearest_of(&self, other: &Self) -> Option<NearStop> {
        let all = self.near.iter().chain(&self.far).copied();
        let own = all.filter(|near| other.stops.contains(&near.stop));
        own.min_by(|a, b| a.effort.total_cmp(&b.effort))
    }
}

fn add_walks(access: &mut Vec<Access>, network: AccessNetwork, near: &[NearStop]) {
    for &NearStop { effort, stop } in near {
        add_access(access, network, stop, network.walks.walking.time(effort), StopId::NONE);
    }
}

/// Adds the way to each transfer node of a stop, from an end of the journey that is at `own_stop` or none.
fn add_access(
    access: &mut Vec<Access>,
    network: AccessNetwork,
    stop: StopId,
    time: Seconds,
    own_stop: StopId,
) {
    let planned = network.timetable.stops.transfer_nodes.get(stop).iter().copied();
    let extra = network.overlay.into_iter().flat_map(|it| it.extra_nodes.at(stop)).map(|it| it.0);
    access.extend(planned.chain(extra).map(|transfer_node| Access {
        transfer_node,
        time,
        stop: own_stop,
    }));
}
