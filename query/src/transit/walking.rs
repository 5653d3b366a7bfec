//! Walks as lengthened straight lines, and the stops that they reach.

use wayfold_format::transit::{ArchivedStops, ArchivedTransfers, STOPS_PER_LEAF, Seconds, StopId};
use wayfold_format::{Id, Plane, Point};

/// How riders walk.
#[derive(Clone, Copy, Debug)]
pub struct Walking {
    /// Metres an hour.
    pub speed: u32,
    /// Metres walked for 1,000 metres of straight line.
    pub detour: u32,
    /// The foot profile's metres an hour on a footway, which stand for `speed`.
    pub street_speed: u32,
}

impl Walking {
    pub(crate) fn of(transfers: &ArchivedTransfers) -> Self {
        Self {
            speed: transfers.walk_speed.to_native(),
            detour: transfers.walk_detour.to_native(),
            street_speed: transfers.street_speed.to_native(),
        }
    }

    /// The length of the walk between two points.
    pub fn metres(self, from: Point, to: Point) -> f64 {
        from.metres_to(to) * f64::from(self.detour) / 1000.0
    }

    /// The time of a walk.
    pub fn time(self, metres: f64) -> Seconds {
        let seconds = (metres * 3600.0 / f64::from(self.speed)).ceil() as i32;
        Seconds::new(seconds.min(Seconds::NEVER.get() / 4))
    }
}

/// Visits the stops within `radius` metres of walking, each with the length of its walk.
pub(super) fn stops_within(
    stops: &ArchivedStops,
    walking: Walking,
    from: Point,
    radius: f64,
    mut visit: impl FnMut(StopId, f64),
) {
    // The index measures on a plane, so ask it for a little more.
    let reach = (1.01 * radius * 1000.0 / f64::from(walking.detour) + 1.0).powi(2);
    scan(stops, from, reach, |stop, square| {
        let metres =
            if square <= reach { walking.metres(from, stops.point(stop)) } else { f64::MAX };
        if metres <= radius {
            visit(stop, metres);
        }
        reach
    });
}

/// Fills `nearest` with the `count` nearest stops that pass the test, and their square distances.
pub(super) fn nearest_stops(
    stops: &ArchivedStops,
    from: Point,
    count: usize,
    is_wanted: impl Fn(StopId) -> bool,
    nearest: &mut Vec<(f64, StopId)>,
) {
    nearest.clear();
    scan(stops, from, f64::MAX, |stop, square| {
        if is_wanted(stop) {
            nearest.insert(nearest.partition_point(|known| known.0 <= square), (square, stop));
            nearest.truncate(count);
        }
        nearest.last().filter(|_| nearest.len() == count).map_or(f64::MAX, |farthest| farthest.0)
    });
}

/// Visits stops with their square distances; `visit` returns the reach that is still of interest.
fn scan(
    stops: &ArchivedStops,
    from: Point,
    mut reach: f64,
    mut visit: impl FnMut(StopId, f64) -> f64,
) {
    let plane = Plane::around(from);
    stops.index.search(plane, reach, |leaf| {
        let end = ((leaf + 1) * STOPS_PER_LEAF).min(stops.stops.len());
        for stop in (leaf * STOPS_PER_LEAF..end).map(StopId::at) {
            let [east, north] = plane.project(stops.point(stop));
            reach = visit(stop, east * east + north * north);
        }
        reach
    });
}
