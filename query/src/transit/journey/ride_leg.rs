//! Writes the leg of a ride on one trip, from the timetable and from any live data on its run.

use std::borrow::Cow;

use super::geometry::Geometry;
use super::raw::RawRide;
use super::result::{Leg, Mode, Ride};
use super::stop_time::{Restriction, RideStops, planned_time, restrictions};
use super::trip_info::TripInfo;
use crate::dataset::Transit;
use crate::realtime::AlertReader;
use crate::timetable::{Location, ServiceRun};
use crate::transit::question::Question;

pub(super) fn ride_leg<'a>(transit: &'a Transit, question: &Question, ride: &RawRide) -> Leg<'a> {
    let timetable = &*transit.timetable;
    let run = match ride.live_key.and_then(|key| question.overlay?.shared_run(key)) {
        Some(live) => ServiceRun::of_live(transit, live),
        None => ServiceRun::as_planned(transit, ride.dated),
    };
    let (board, alight) = (ride.board.position, ride.alight.position);
    let TripInfo { trip_id, route, route_id, route_type, route_color, headsign, added, details } =
        TripInfo::of(&run, board);
    let [[pickup, _], [_, drop_off]] = [board, alight].map(|position| restrictions(&run, position));
    let geometry = shape(&run, [board, alight]);
    let details = Ride {
        trip_id,
        route,
        route_id,
        route_type,
        route_color,
        headsign,
        stop_count: ride.stop_count,
        stay_seated: ride.stay_seated,
        planned_depart: planned_time(&run, board, |times| times.departure),
        planned_arrive: planned_time(&run, alight, |times| times.arrival),
        added,
        details,
        pickup: pickup.filter(|_| !ride.stay_seated),
        // Only one who stays seated ends a leg where no one may get off.
        drop_off: drop_off.filter(|&it| it != Restriction::NotAllowed),
        alerts: Vec::new(),
        stops: RideStops { run, positions: board..alight, alerts: None },
    };
    Leg {
        mode: Mode::Ride,
        ride: Some(details),
        from: Location::of(timetable, ride.board.stop),
        to: Location::of(timetable, ride.alight.stop),
        depart: transit.clock_at(ride.board.stop).moment(ride.board.time),
        arrive: transit.clock_at(ride.alight.stop).moment(ride.alight.time),
        distance: None,
        geometry,
    }
}

/// A run's line on the map between two positions. An added trip has no shape, so its stops are its line.
pub(crate) fn shape<'a>(
    run: &ServiceRun<'a>,
    positions @ [first, last]: [usize; 2],
) -> Geometry<'a> {
    let timetable = &*run.transit.timetable;
    let point = |position| timetable.stops.point(run.stop(position));
    let line = match run.trip() {
        Some(trip) => {
            Cow::from(timetable.shapes.between(timetable.trips.get(trip).shape, positions))
        }
        None => {
            let served = (first..=last)
                .filter(|&at| run.stops().get(at).is_some_and(|it| it.is_for_riders()));
            served.map(point).filter(|point| point.is_known()).collect()
        }
    };
    Geometry::new(positions.map(point), line)
}

impl Ride<'_> {
    /// Adds the alerts about the run during this ride and about its two ends, and lets the stops
    /// between find their own.
    pub(crate) fn add_alerts(&mut self, reader: &AlertReader) {
        let RideStops { run, positions, alerts } = &mut self.stops;
        let span = [run.times(positions.start).departure, run.times(positions.end).arrival];
        reader.on_run(run, span, &mut self.alerts);
        reader.on_call(run, positions.start, &mut self.alerts);
        reader.on_call(run, positions.end, &mut self.alerts);
        *alerts = Some(reader.clone());
    }
}
