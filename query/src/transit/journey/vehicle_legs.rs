//! Writes the legs by bicycle or car with which a journey begins or ends.

use wayfold_format::transit::{Direction, Seconds, StopId};

use super::raw::Endpoint;
use super::result::{Leg, Mode};
use super::walk_leg::WalkLegWriter;
use crate::dataset::Transit;
use crate::road::{CoreSearch, PathDrawer};
use crate::transit::question::Question;

/// The way between one end of a journey and a stop or, without one, the journey's other end.
#[derive(Clone, Copy)]
pub(super) struct EndLeg {
    /// Forward at the origin, and backward at the destination.
    pub side: Direction,
    pub stop: Option<StopId>,
    pub ends: [Endpoint; 2],
    /// The Unix times at those ends.
    pub times: [i64; 2],
}

#[derive(Default)]
pub(super) struct VehicleLegWriter {
    from_stop: CoreSearch,
    drawer: PathDrawer,
}

impl VehicleLegWriter {
    /// Appends the legs of that way if it goes by a vehicle, and tells whether it does. A car stands in a car
    /// park, so a walk joins it to the stop.
    pub fn append<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        walks: &mut WalkLegWriter,
        EndLeg { side, stop, mut ends, mut times }: EndLeg,
        legs: &mut Vec<Leg<'a>>,
    ) -> bool {
        let (access, took) =
            (question.ends.vehicle(side), Seconds::new((times[1] - times[0]) as i32));
        let Some(vehicle) = question.vehicles[side as usize].filter(|_| access.makes(stop, took))
        else {
            return false;
        };
        let timetable = &*transit.timetable;
        // The position in `ends` of the stop.
        let inner = side.opposite() as usize;
        let car_park = vehicle.car_parks.zip(stop);
        let walk = car_park.and_then(|(parks, stop)| {
            let (mut walk_ends, mut walk_times) = (ends, times);
            let walk_time =
                vehicle.walk_time(question.access_network(), stop, side).unwrap_or_default();
            ends[inner] = Endpoint::Coordinate(parks.of_stops.get(stop).point);
            times[inner] -= i64::from(side.mirror(walk_time).get());
            (walk_ends[side as usize], walk_times[side as usize]) = (ends[inner], times[inner]);
            walks.leg(transit, question, walk_ends, walk_times)
        });
        let mut points = vec![ends[0].point(timetable)];
        let scratch = (&mut self.from_stop, &mut self.drawer);
        let metres = access.draw(vehicle, (stop, side), scratch, &mut points).unwrap_or_default();
        points.push(ends[1].point(timetable));
        points.dedup();
        let mode = if car_park.is_some() { Mode::Car } else { Mode::Bicycle };
        let moments = [0, 1].map(|end| ends[end].clock(transit).moment(times[end]));
        let ridden = Leg::along_streets(
            mode,
            ends.map(|it| it.location(timetable)),
            moments,
            metres,
            points,
        );

        let first = legs.len();
        legs.extend([ridden].into_iter().chain(walk));
        if side == Direction::Backward {
            legs[first..].reverse();
        }
        let name =
            transit.car_parks.as_deref().zip(stop).map(|(parks, stop)| parks.names.get(stop));
        if let (Some(name), [one, other]) = (name.filter(|it| !it.is_empty()), &mut legs[first..]) {
            (one.to.name, other.from.name) = (Some(name), Some(name));
        }
        true
    }
}
