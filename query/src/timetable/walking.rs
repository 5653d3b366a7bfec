//! Walking times and straight-line walks, which are lengthened by a detour factor.

use wayfold_format::transit::{ArchivedStops, Seconds, StopId};
use wayfold_format::{METRES_PER_DEGREE, Point};

use super::nearby::scan_stops;

/// The index measures on a plane, so it is asked for a circle that is this much wider.
const PLANE_MARGIN: f64 = 1.01;
/// Times are rounded up, so a length that is worked out from a time must stay this far below it.
const ROUNDING_SECONDS: f64 = 0.001;
/// No walk takes longer, so that sums of a few cannot overflow.
const LONGEST_WALK: Seconds = Seconds::new(Seconds::NEVER.get() / 4);

/// The speed and the detour factor of walks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Walking {
    /// The rider's speed, in metres an hour.
    pub speed: u32,
    /// Metres walked for 1,000 metres of straight line.
    pub detour: u32,
    /// The foot profile's metres an hour on a footway. Times along streets are scaled from this
    /// speed to the rider's.
    pub street_speed: u32,
}

impl Walking {
    /// The length of a walk between two points where no street is known: the straight line with its
    /// detour.
    pub fn metres(self, from: Point, to: Point) -> f64 {
        from.metres_to(to) * f64::from(self.detour) / 1000.0
    }

    /// That length, if it is at most `most`. Latitudes alone rule out most pairs, with no trigonometry.
    pub(crate) fn metres_up_to(self, from: Point, to: Point, most: f64) -> Option<f64> {
        let north = (from.lat() - to.lat()).abs() * METRES_PER_DEGREE;
        let may_be_near = north * f64::from(self.detour) / 1000.0 <= PLANE_MARGIN * most;
        may_be_near.then(|| self.metres(from, to)).filter(|&metres| metres <= most)
    }

    /// The length of a walk that is known to exist. If the place of an end is not known, only the
    /// feed can have joined the two, so they count as side by side.
    pub fn joined_metres(self, from: Point, to: Point) -> f64 {
        if from.is_known() && to.is_known() { self.metres(from, to) } else { 0.0 }
    }

    /// Just under the length of a walk that takes this time.
    pub fn metres_in(self, time: Seconds) -> f64 {
        ((f64::from(time.get()) - ROUNDING_SECONDS) * f64::from(self.speed) / 3600.0).max(0.0)
    }

    /// The time that a walk of this length takes, rounded up.
    #[inline]
    pub fn time(self, metres: f64) -> Seconds {
        let seconds = (metres * 3600.0 / f64::from(self.speed)).ceil() as i32;
        Seconds::new(seconds).min(LONGEST_WALK)
    }
}

/// Visits the stops within `radius` metres of walking, each with the length of its walk.
pub(crate) fn stops_within(
    stops: &ArchivedStops,
    walking: Walking,
    from: Point,
    radius: f64,
    mut visit: impl FnMut(StopId, f64),
) {
    stops_around(stops, walking, from, radius, |stop| {
        let metres = walking.metres(from, stops.point(stop));
        if metres <= radius {
            visit(stop, metres);
        }
    });
}

/// Visits the stops within `radius` metres of walking and perhaps a few just beyond, without measuring them.
pub(crate) fn stops_around(
    stops: &ArchivedStops,
    walking: Walking,
    from: Point,
    radius: f64,
    mut visit: impl FnMut(StopId),
) {
    let square_limit = (PLANE_MARGIN * radius * 1000.0 / f64::from(walking.detour) + 1.0).powi(2);
    scan_stops(stops, from, square_limit, |stop, square| {
        if square <= square_limit {
            visit(stop);
        }
        square_limit
    });
}
