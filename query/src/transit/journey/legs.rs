//! The leg writer, which turns ids into the names, times and geometry that a rider reads.
//!
//! Every command writes its transit legs here, as its last step. Nothing reads a written leg back
//! to find its stops or its route.

use wayfold_format::transit::{Direction, Seconds, StopId};

use super::raw::{Endpoint, RawJourney, RawRide, RideSplitter};
use super::result::{Journey, Leg};
use super::ride_leg::ride_leg;
use super::vehicle_legs::{EndLeg, VehicleLegWriter};
use super::walk_leg::{WalkLegWriter, walk_time};
use crate::dataset::Transit;
use crate::timetable::RideSegment;
use crate::transit::access::{Walk, WalkEnd, WalkNetwork};
use crate::transit::question::Question;

/// The journeys that a search has found, in the order of its answer and not yet written.
pub(crate) struct FoundJourneys<'q> {
    pub journeys: &'q [RawJourney],
    pub(crate) question: Question<'q>,
    pub(crate) writer: &'q mut LegWriter,
}

impl FoundJourneys<'_> {
    pub fn write<'a>(&mut self, transit: &'a Transit) -> Vec<Journey<'a>> {
        let write = |journey| self.writer.journey(transit, &self.question, journey);
        self.journeys.iter().map(write).collect()
    }
}

/// The working memory for writing legs.
#[derive(Default)]
pub(crate) struct LegWriter {
    splitter: RideSplitter,
    rides: Vec<RawRide>,
    walks: WalkLegWriter,
    vehicles: VehicleLegWriter,
}

impl LegWriter {
    /// Writes a journey. `question` need not be the one that it was found for, but must have the
    /// same places and the same live overlay.
    pub fn journey<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        journey: &RawJourney,
    ) -> Journey<'a> {
        let is_empty = journey.rides.is_empty()
            && journey.origin.stop().is_some_and(|stop| journey.destination.stop() == Some(stop));
        let mut legs = Vec::with_capacity(2 * journey.rides.len() + usize::from(!is_empty));
        let mut place = journey.origin;
        let mut time = journey.departure;
        for (number, ride) in journey.rides.iter().enumerate() {
            if !ride.stay_seated && place.stop() != Some(ride.board.stop) {
                // The access walk ends just in time, and the walk of a transfer begins at once.
                let arrival = match place.stop().filter(|_| number > 0) {
                    Some(stop) => {
                        let walk = walk_time(question, stop, ride.board.stop);
                        ride.board.time.min(time + i64::from(walk.get()))
                    }
                    None => ride.board.time,
                };
                let ends = [place, Endpoint::Stop(ride.board.stop)];
                let way = EndLeg {
                    side: Direction::Forward,
                    stop: Some(ride.board.stop),
                    ends,
                    times: [time, arrival],
                };
                if number > 0
                    || !self.vehicles.append(transit, question, &mut self.walks, way, &mut legs)
                {
                    legs.extend(self.walks.leg(transit, question, ends, way.times));
                }
            }
            legs.push(ride_leg(transit, question, ride));
            place = Endpoint::Stop(ride.alight.stop);
            time = ride.alight.time;
        }
        let ends = [place, journey.destination];
        let (stop, times) =
            (journey.rides.last().map(|ride| ride.alight.stop), [time, journey.arrival]);
        // Without a ride, the bicycle may be that of either end.
        let sides = &Direction::BOTH[usize::from(stop.is_some())..];
        if !sides.iter().any(|&side| {
            let way = EndLeg { side, stop, ends, times };
            self.vehicles.append(transit, question, &mut self.walks, way, &mut legs)
        }) {
            legs.extend(self.walks.leg(transit, question, ends, times));
        }
        Journey {
            depart: journey.origin.clock(transit).moment(journey.departure),
            arrive: journey.destination.clock(transit).moment(journey.arrival),
            rides: journey.boardings,
            legs,
            reliability: None,
        }
    }

    /// The quickest walk between two stops, if that takes at most `time`.
    pub fn walk_between_stops(
        &mut self,
        network: WalkNetwork,
        stops: [StopId; 2],
        time: Seconds,
    ) -> Option<Walk> {
        let radius = network.walking.metres_in(time);
        Some(self.walks.drawer.draw(network, stops.map(WalkEnd::Stop), radius)?.0)
    }

    /// Appends one leg for each trip of a ride segment that a search in `direction` found.
    pub fn ride<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        (direction, segment): (Direction, RideSegment),
        legs: &mut Vec<Leg<'a>>,
    ) {
        self.rides.clear();
        self.splitter.split(question, direction, segment, &mut self.rides);
        legs.extend(self.rides.iter().map(|ride| ride_leg(transit, question, ride)));
    }

    /// Writes a footpath, an access walk or an egress walk, unless it leads nowhere.
    /// [`StopId::NONE`] stands for the question's coordinate, and the times count from its base.
    pub fn walk<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        stops: [StopId; 2],
        times: [Seconds; 2],
    ) -> Option<Leg<'a>> {
        let ends = Direction::BOTH.map(|side| Endpoint::new(question, side, stops[side as usize]));
        self.walks.leg(
            transit,
            question,
            ends,
            times.map(|time| question.base + i64::from(time.get())),
        )
    }
}
