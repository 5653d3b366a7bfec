//! The answers to transit questions.

use std::borrow::Cow;

use serde::Serialize;

use super::geometry::Geometry;
use super::reliability::{DelayBasis, Reliability};
use super::stop_time::{Restriction, RideStops};
use super::trip_info::TripDetails;
use crate::api::{Engine, Moment};
use crate::realtime::Alert;
use crate::timetable::Location;
use crate::transit::NoJourney;

/// The answer to a [`PlanRequest`](crate::PlanRequest).
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Plan<'a> {
    /// The engine that answered.
    pub engine: Engine,
    /// The microseconds that the search took, from the places to this result.
    pub micros: f64,
    /// The journeys, with the earliest arrival first or, with `arrive_by`, the latest departure.
    /// With a window or a count, they are in order of departure.
    pub journeys: Vec<Journey<'a>>,
    /// Why there are no journeys, if there are none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_journey: Option<NoJourney>,
    /// The delays behind the journeys' reliability, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delays: Option<DelayBasis>,
    /// With a count, the `cursor` of the page before this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earlier: Option<String>,
    /// With a count, the `cursor` of the page after this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub later: Option<String>,
    /// What the rider should know about these journeys, such as that no stop is within a walk.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The answer to an [`OptionsRequest`](crate::OptionsRequest).
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Options<'a> {
    /// Always [`Engine::Paths`].
    pub engine: Engine,
    /// The microseconds that the search took, including those of any source of predictions.
    pub micros: f64,
    /// The journeys, with the earliest arrival first.
    pub journeys: Vec<Journey<'a>>,
    /// How many paths were looked at, wholly or in part.
    pub path_count: usize,
    /// At how many stops the best paths board or alight. A source of predictions is asked for these.
    pub stop_count: usize,
    /// Where the timetable stood in for a source of predictions, and why.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// A way from the origin to the destination, as a list of legs with times.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Journey<'a> {
    /// When to set out.
    pub depart: Moment,
    /// When the destination is reached.
    pub arrive: Moment,
    /// How often a vehicle is boarded. Staying seated into another trip does not count.
    pub rides: u32,
    /// The legs, in order. A walk of no length and no time is left out, so there are none if both
    /// ends are one place.
    pub legs: Vec<Leg<'a>>,
    /// How the journey fares under delays, if that was asked for and the timetable has all its trips.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reliability: Option<Reliability>,
}

/// How a leg is travelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// On one trip.
    Ride,
    /// On foot.
    Walk,
    /// By car or taxi.
    Car,
    /// By bicycle.
    Bicycle,
}

/// A ride on one trip, a walk or a drive.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Leg<'a> {
    /// Whether this leg is ridden, walked or driven.
    pub mode: Mode,
    /// The trip, for a ride. In JSON these fields stand beside the leg's own.
    #[serde(flatten)]
    pub ride: Option<Ride<'a>>,
    /// Where the leg starts.
    pub from: Location<'a>,
    /// Where the leg ends.
    pub to: Location<'a>,
    /// When the leg starts. With live data this is the expected time.
    pub depart: Moment,
    /// When the leg ends. With live data this is the expected time.
    pub arrive: Moment,
    /// Metres, for a walk or a drive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    /// The leg's line on a map: along the streets or the trip's shape, where the set has them. JSON lacks
    /// it if the request asks for none.
    #[serde(skip_serializing_if = "Geometry::is_left_out")]
    pub geometry: Geometry<'a>,
}

/// The trip of a leg.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Ride<'a> {
    /// The `trip_id`.
    pub trip_id: Cow<'a, str>,
    /// The route's short name or, without one, its long name.
    pub route: Cow<'a, str>,
    /// The `route_id`.
    pub route_id: Cow<'a, str>,
    /// The `route_type`; -1 for an added trip whose route is not known.
    pub route_type: i32,
    /// The `route_color`, as six hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route_color: Option<&'a str>,
    /// What the vehicle's sign says where the rider boards or, if the feed does not tell, the name of
    /// the trip's last stop.
    pub headsign: Cow<'a, str>,
    /// How many stops after boarding the rider gets off. Only calls at which riders may get on or
    /// off count.
    pub stop_count: u32,
    /// Whether the rider stays in the vehicle of the leg before.
    pub stay_seated: bool,
    /// The timetable's departure, if live data predicts it. The leg then has the predicted one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned_depart: Option<Moment>,
    /// The timetable's arrival, if live data predicts it. The leg then has the predicted one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned_arrive: Option<Moment>,
    /// Whether only live data has the trip.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub added: bool,
    /// The run's date, agency and further names. In JSON these fields stand beside the others.
    #[serde(flatten)]
    pub details: TripDetails<'a>,
    /// What the rider must do to be picked up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup: Option<Restriction>,
    /// What the rider must do to be set down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_off: Option<Restriction>,
    /// The alerts about the run, and about the stops at the two ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub alerts: Vec<Alert>,
    /// The stops between the two ends at which riders may get on or off.
    pub stops: RideStops<'a>,
}
