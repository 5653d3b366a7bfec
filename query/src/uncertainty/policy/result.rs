//! The answer of `policy`.

use std::borrow::Cow;

use serde::Serialize;

use super::request::PolicyModel;
use crate::api::{Engine, Moment};
use crate::timetable::Location;
use crate::transit::DelayBasis;

/// The answer to a [`PolicyRequest`](crate::PolicyRequest).
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Policy<'a> {
    /// [`Engine::Headways`] or [`Engine::Clock`].
    pub engine: Engine,
    /// The microseconds that the search took, from the places to this result.
    pub micros: f64,
    /// The model that answered.
    pub model: PolicyModel,
    /// The waits or the delays that the policy reckons with.
    pub delays: DelayBasis,
    /// When to set out, for the advice to hold. None if there is no policy.
    pub depart: Option<Moment>,
    /// The seconds on foot to the first stop or, without any advice, all the way.
    pub walk_seconds: f64,
    /// What to do at each stop, beginning with the first stop. Each advice comes after one that leads
    /// to it.
    pub advice: Vec<Advice<'a>>,
    /// By headway: the mean time from `at` to the arrival, waits included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_seconds: Option<f64>,
    /// By headway: the mean time spent waiting for vehicles, without the time of the transfers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_wait_seconds: Option<f64>,
    /// By headway: the time saved against the best policy with a single line at each stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain_seconds: Option<f64>,
    /// By headway: the waiting saved against the best policy with a single line at each stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wait_gain_seconds: Option<f64>,
    /// By the clock: the latest arrival that is on time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Moment>,
    /// By the clock: the chance of arriving by the deadline, for one who sets out at `depart`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_time: Option<f64>,
    /// By the clock: the last of `departures` whose chance is at least the confidence, if one is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latest_departure: Option<Moment>,
    /// By the clock: each minute at which one might set out, up to the last that is worth anything.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub departures: Vec<Departure>,
    /// Why the advice may not serve.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl Policy<'_> {
    /// The answer that there is no policy.
    pub(super) fn none(engine: Engine, model: PolicyModel, delays: DelayBasis) -> Self {
        Self {
            engine,
            micros: 0.0,
            model,
            delays,
            depart: None,
            walk_seconds: 0.0,
            advice: Vec::new(),
            expected_seconds: None,
            expected_wait_seconds: None,
            gain_seconds: None,
            wait_gain_seconds: None,
            deadline: None,
            on_time: None,
            latest_departure: None,
            departures: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

/// What to do at one stop.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Advice<'a> {
    /// Where to wait.
    pub stop: Location<'a>,
    /// The chance of coming here.
    pub chance: f64,
    /// Take whichever of these comes first, and of those that come together the one listed first.
    pub take: Vec<Choice<'a>>,
}

/// A line to take or, by the clock, a run if it leaves at a certain time.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Choice<'a> {
    /// The route's short name or, without one, its long name.
    pub route: &'a str,
    /// The `route_id`.
    pub route_id: &'a str,
    /// The `route_type`.
    pub route_type: i32,
    /// The `route_color`, as six hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route_color: Option<&'a str>,
    /// The timetable's headsign where it is boarded or, without one, the name of the last stop.
    pub headsign: &'a str,
    /// What its sign shows there, with any live data. By headway, a line may have several.
    pub headsigns: Vec<Cow<'a, str>>,
    /// Where to board: at the advice's stop or, by headway, within 50 m of it.
    pub from: Location<'a>,
    /// Where to get off.
    pub to: Location<'a>,
    /// How long the ride takes.
    pub ride_seconds: f64,
    /// The time of the transfer after the ride, or of the walk to the destination.
    pub onward_seconds: f64,
    /// How much of `onward_seconds` is spent walking.
    pub walk_seconds: f64,
    /// The position of the advice to follow next; none at the end.
    pub then: Option<usize>,
    /// The chance that this choice is the one taken, for one who comes to the stop.
    pub chance: f64,
    /// By headway: the time between two of the line's vehicles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub headway_seconds: Option<f64>,
    /// By the clock: the run and the time. One run may be left at different stops, depending on that time.
    /// In JSON these fields stand beside the choice's own.
    #[serde(flatten)]
    pub timing: Option<Timing<'a>>,
}

/// A run, and a time at which it may leave a stop.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Timing<'a> {
    /// The run's `trip_id`. It is empty if only live data has that id.
    pub trip_id: &'a str,
    /// The `trip_id` of a run that live data has added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub added_trip_id: Option<String>,
    /// The timetable's departure or, where that has none, the predicted one.
    pub planned_depart: Moment,
    /// The departure that live data predicts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicted_depart: Option<Moment>,
    /// The departure for which the choice holds.
    pub depart: Moment,
}

/// What comes of setting out at one time.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Departure {
    /// The time of setting out.
    pub depart: Moment,
    /// The chance of being on time.
    pub on_time: f64,
    /// The expected utility. With only a deadline it equals the chance of being on time.
    pub utility: f64,
}
