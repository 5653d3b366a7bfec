//! Walks between any two places: along the streets where both are near one, and else in a straight
//! line.
//!
//! The street part is a Core-CH search on the foot network, whose core keeps the nodes next to
//! every stop. The `transfers` stage finds its footpaths with this same code, so a stored walk and
//! one found for a coordinate agree, except where that stage cuts a detour within a stop area.

use wayfold_format::road::{Cost, EdgeId};
use wayfold_format::transit::{ArchivedPathways, ArchivedStops, Direction, StopId};
use wayfold_format::{Point, debug_assert_intact};

use crate::road::{CoreCh, CorePath, CoreSearch, PathDrawer};
use crate::timetable::{Walking, stops_around, stops_within};

const SECONDS_PER_HOUR: f64 = 3600.0;
const MILLISECONDS_PER_HOUR: f64 = 3.6e6;

/// The stops and streets that walks are found on.
#[derive(Clone, Copy)]
pub struct WalkNetwork<'a> {
    /// The stops.
    pub stops: &'a ArchivedStops,
    /// The rider's speed and the detour factor.
    pub walking: Walking,
    /// The foot network, if the set has one.
    pub streets: Option<CoreCh<'a>>,
    /// The ways through stations, if the set has any.
    pub pathways: Option<&'a ArchivedPathways>,
    /// Whether walks do without steps. `streets` must then have none.
    pub is_step_free: bool,
}

/// The length and the effort of one walk.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    /// Its length.
    pub metres: f64,
    /// The metres that one could walk on a level footway in the time of this walk. It is more than
    /// the length if the walk has steps. Every radius and every time goes by this.
    pub effort: f64,
}

impl Walk {
    /// The walk from a place to itself.
    pub const NONE: Self = Self { metres: 0.0, effort: 0.0 };

    /// This walk and then another.
    pub fn then(self, next: Self) -> Self {
        Self { metres: self.metres + next.metres, effort: self.effort + next.effort }
    }
}

/// A place, and its link to the streets.
#[derive(Clone, Copy, Default)]
struct LinkedPoint {
    point: Point,
    /// The metres of walking to the nearest street, unless none is near.
    off_street: Option<f64>,
}

impl WalkNetwork<'_> {
    fn linked(self, stop: StopId) -> LinkedPoint {
        let point = self.stops.point(stop);
        let anchor = self.streets.map(|streets| streets.core.anchors.get(stop));
        let anchor = anchor.filter(|anchor| anchor.edge != EdgeId::NONE);
        LinkedPoint {
            point,
            off_street: anchor.map(|anchor| self.walking.metres(point, anchor.point)),
        }
    }

    /// The straight walk between two places, if that is the one that counts: one of them is far from
    /// all streets, or is nearer to the other than to its street.
    fn straight(self, ends: [LinkedPoint; 2]) -> Option<Walk> {
        let linked = ends[0].off_street.zip(ends[1].off_street);
        let most = linked.map_or(f64::INFINITY, |(a, b)| a.max(b));
        let metres = self.walking.metres_up_to(ends[0].point, ends[1].point, most)?;
        Some(Walk { metres, effort: metres })
    }

    fn by_street(self, ends: [LinkedPoint; 2], cost: Cost) -> Walk {
        let off_street: f64 = ends.iter().filter_map(|end| end.off_street).sum();
        let effort = cost.seconds() * f64::from(self.walking.street_speed) / SECONDS_PER_HOUR;
        Walk { metres: off_street + cost.metres(), effort: off_street + effort }
    }
}

/// The search for walks from one place or, going backward, to it.
#[derive(Default)]
pub struct WalkSearch {
    linked: LinkedPoint,
    is_backward: bool,
    search: CoreSearch,
    costs: Vec<(StopId, Cost)>,
    /// The walks to platforms by way of entrances.
    platforms: Vec<(StopId, Walk)>,
}

impl WalkSearch {
    /// Begins at a coordinate.
    pub fn start_at(&mut self, walk_network: WalkNetwork, point: Point, direction: Direction) {
        self.linked = LinkedPoint { point, off_street: None };
        self.is_backward = direction == Direction::Backward;
        if let Some(streets) = walk_network.streets
            && let Some(snap) = streets.roads.link(point)
        {
            self.linked.off_street = Some(walk_network.walking.metres(point, snap.point));
            self.search.start(streets, snap, direction);
        }
    }

    /// Begins at a stop.
    pub fn start_at_stop(&mut self, walk_network: WalkNetwork, stop: StopId, direction: Direction) {
        self.linked = walk_network.linked(stop);
        self.is_backward = direction == Direction::Backward;
        if let Some(streets) = walk_network.streets
            && let Some(snap) = streets.anchor(stop)
        {
            self.search.start(streets, snap, direction);
        }
    }

    /// Whether the place is near a street.
    pub fn is_linked(&self) -> bool {
        self.linked.off_street.is_some()
    }

    /// Goes on until every walk within `radius` is known. Returns the milliseconds of that radius
    /// which are left for the streets, after the link to them.
    pub fn spread(&mut self, walk_network: WalkNetwork, radius: f64) -> u32 {
        let metres = radius - self.linked.off_street.unwrap_or(radius);
        let milliseconds = (metres * MILLISECONDS_PER_HOUR
            / f64::from(walk_network.walking.street_speed))
        .ceil() as u32;
        if let Some(streets) = walk_network.streets.filter(|_| self.is_linked()) {
            self.search.settle_within(streets, milliseconds);
        }

        milliseconds
    }

    /// Visits the stops within `radius`, each with its walk. For a platform, the radius holds up to the entrance
    /// of its station. It may be called again with a larger radius.
    pub fn within(
        &mut self,
        network: WalkNetwork,
        radius: f64,
        mut visit: impl FnMut(StopId, Walk),
    ) {
        if network.pathways.is_none() {
            return self.within_on_streets(network, radius, visit);
        }
        let direction = if self.is_backward { Direction::Backward } else { Direction::Forward };
        let mut platforms = std::mem::take(&mut self.platforms);
        self.within_on_streets(network, radius, |stop, walk| {
            if !network.has_entrances(direction.opposite(), stop) {
                visit(stop, walk);
            }
            platforms
                .extend(network.platforms(direction, stop).map(|(to, it)| (to, walk.then(it))));
        });
        platforms.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.effort.total_cmp(&b.1.effort)));
        platforms.dedup_by_key(|&mut (stop, _)| stop);
        platforms.drain(..).for_each(|(stop, walk)| visit(stop, walk));
        self.platforms = platforms;
    }

    fn within_on_streets(
        &mut self,
        walk_network: WalkNetwork,
        radius: f64,
        mut visit: impl FnMut(StopId, Walk),
    ) {
        let WalkNetwork { stops, walking, streets, .. } = walk_network;
        let own = self.linked;
        let milliseconds = self.spread(walk_network, radius);
        let Some(streets) = streets.filter(|_| self.is_linked()) else {
            let visit = |stop, metres| visit(stop, Walk { metres, effort: metres });
            return stops_within(stops, walking, own.point, radius, visit);
        };
        self.search.stops(streets, &mut self.costs);
        self.costs.retain(|(_, cost)| cost.milliseconds() <= milliseconds);
        for &(stop, cost) in &self.costs {
            let ends = [own, walk_network.linked(stop)];
            let walk =
                walk_network.straight(ends).unwrap_or_else(|| walk_network.by_street(ends, cost));
            if walk.effort <= radius {
                visit(stop, walk);
            }
        }
        stops_around(stops, walking, own.point, radius, |stop| {
            if self.costs.binary_search_by_key(&stop, |&(stop, _)| stop).is_err()
                && let Some(walk) = walk_network.straight([own, walk_network.linked(stop)])
                && walk.effort <= radius
            {
                visit(stop, walk);
            }
        });
    }

    /// The walk from the place of a forward search to that of a backward one, if they have spread
    /// far enough to meet. With `drawing`, the points of a walk along the streets are appended.
    pub fn join(
        walk_network: WalkNetwork,
        [from, to]: [&Self; 2],
        drawing: Option<(&mut PathDrawer, &mut Vec<Point>)>,
    ) -> Option<Walk> {
        let ends = [from.linked, to.linked];
        if let Some(walk) = walk_network.straight(ends) {
            return Some(walk);
        }
        let meeting = CorePath::of(walk_network.streets?, [&from.search, &to.search])?;
        if let Some((drawer, points)) = drawing {
            points.push(ends[0].point);
            let drawn = meeting.draw(walk_network.streets?, drawer, points);
            debug_assert_intact!(drawn.is_some(), "a walk that was found cannot be drawn");
            points.push(ends[1].point);
            points.dedup();
        }
        Some(walk_network.by_street(ends, meeting.cost))
    }
}
