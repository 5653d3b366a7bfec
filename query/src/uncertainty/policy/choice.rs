//! Writes what a rider must know of one ride of a policy: the vehicle, its sign, and the walk after it.

use std::borrow::Cow;

use wayfold_format::transit::{Direction, TransferNodeId};

use super::result::{Choice, Timing};
use crate::api::Error;
use crate::dataset::Transit;
use crate::timetable::{Location, RideSegment};
use crate::transit::{Leg, LegWriter, Question};

/// What follows a ride.
#[derive(Clone, Copy)]
pub(super) struct Onward {
    /// The time of the transfer, or of the walk to the destination.
    pub seconds: i32,
    /// Where the transfer leads; none at the destination.
    pub node: Option<TransferNodeId>,
}

/// Writes choices through the leg writer, so that a policy names a vehicle as a journey does.
pub(super) struct ChoiceWriter<'a, 'q> {
    transit: &'a Transit,
    pub question: &'q Question<'q>,
    legs: LegWriter,
}

impl<'a, 'q> ChoiceWriter<'a, 'q> {
    pub fn new(transit: &'a Transit, question: &'q Question<'q>) -> Self {
        Self { transit, question, legs: LegWriter::default() }
    }

    /// The stop of a transfer node, as results give it.
    pub fn location(&self, node: TransferNodeId) -> Location<'a> {
        let stop = self.question.lines(Direction::Forward).stop_of(node);
        Location::of(&self.transit.timetable, stop)
    }

    /// The leg of a ride on one trip.
    pub fn leg(&mut self, segment: RideSegment) -> Result<Leg<'a>, Error> {
        let mut legs = Vec::with_capacity(1);
        self.legs.ride(self.transit, self.question, (Direction::Forward, segment), &mut legs);
        legs.pop().ok_or_else(|| Error::internal("a ride of a policy has no leg"))
    }

    /// The choice of a ride on one run, without its chance and the advice that follows it. By the
    /// clock, `departure` is the time for which it holds.
    pub fn choice(
        &mut self,
        segment: RideSegment,
        onward: Onward,
        departure: Option<i32>,
    ) -> Result<Choice<'a>, Error> {
        let Leg { ride, from, to, depart, arrive, .. } = self.leg(segment)?;
        let ride = ride.ok_or_else(|| Error::internal("a ride of a policy has no vehicle"))?;
        let (transit, question) = (self.transit, self.question);
        let lines = question.lines(Direction::Forward);
        let [board, alight] =
            [segment.board, segment.alight].map(|event| lines.stop_of(lines.transfer_node(event)));
        let walk = match onward.node.map(|node| lines.stop_of(node)) {
            None => onward.seconds,
            Some(next) if next == alight => 0,
            Some(next) => {
                question.transfers.walk_time(&transit.timetable.stops, alight, next).get()
            }
        };
        let terminus = lines.stops(segment.board.line).last();
        let terminus = terminus.and_then(|stop| self.location(stop.transfer_node).name);
        let timing = departure.map(|time| Timing {
            trip_id: stored(&ride.trip_id).unwrap_or_default(),
            added_trip_id: ride.added.then(|| ride.trip_id.to_string()),
            planned_depart: ride.planned_depart.unwrap_or(depart),
            predicted_depart: (ride.planned_depart.is_some() || ride.added).then_some(depart),
            depart: transit.clock_at(board).moment(question.base + i64::from(time)),
        });
        Ok(Choice {
            route: stored(&ride.route).unwrap_or_default(),
            route_id: stored(&ride.route_id).unwrap_or_default(),
            route_type: ride.route_type,
            route_color: ride.route_color,
            headsign: stored(&ride.headsign).or(terminus).unwrap_or_default(),
            headsigns: vec![ride.headsign],
            from,
            to,
            ride_seconds: (arrive.timestamp().as_second() - depart.timestamp().as_second()) as f64,
            onward_seconds: onward.seconds.into(),
            walk_seconds: walk.min(onward.seconds).into(),
            then: None,
            chance: 0.0,
            headway_seconds: None,
            timing,
        })
    }
}

/// A text, if it is the set's and not that of live data.
fn stored<'a>(text: &Cow<'a, str>) -> Option<&'a str> {
    match *text {
        Cow::Borrowed(text) => Some(text),
        Cow::Owned(_) => None,
    }
}
