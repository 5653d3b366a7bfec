//! The answer of `carpool`.

use serde::Serialize;

use crate::api::{Engine, Moment};
use crate::transit::Leg;

/// The answer to a [`CarpoolRequest`](crate::CarpoolRequest).
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Carpool<'a> {
    /// Always [`Engine::Cores`].
    pub engine: Engine,
    /// The microseconds that the search took, from the places to this result.
    pub micros: f64,
    /// Whether the two take less time in sum than going alone, or the passenger could not go alone.
    pub pays: bool,
    /// The seconds that the two save in sum, which is negative if they lose time. It is `None` if
    /// they cannot share, or if one of them cannot go alone.
    pub saving_seconds: Option<f64>,
    /// Where the passenger gets in; `None` if the two cannot share at all.
    pub pick_up: Option<MeetingPoint<'a>>,
    /// Where the passenger gets out; `None` if the two cannot share at all.
    pub drop_off: Option<MeetingPoint<'a>>,
    /// The driver's times and legs.
    pub driver: Traveller<'a>,
    /// The passenger's times and legs.
    pub passenger: Traveller<'a>,
    /// What the answer does not take into account.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Where the passenger gets in or out.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct MeetingPoint<'a> {
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// The street, or two at a corner; empty if they have no name.
    pub streets: Vec<&'a str>,
    /// When the car goes on from there.
    pub time: Moment,
}

/// The driver's or the passenger's part in a carpool. Durations are seconds from the time at which
/// that person can leave.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Traveller<'a> {
    /// The duration of the journey with sharing, if the two can share.
    pub duration: Option<f64>,
    /// The duration of the fastest journey alone, if there is one.
    pub alone_seconds: Option<f64>,
    /// The seconds spent waiting for the other person at the pick-up.
    pub wait_seconds: f64,
    /// The legs, in order. The drive from the pick-up to the drop-off is among the legs of both people.
    pub legs: Vec<Leg<'a>>,
}

impl<'a> Carpool<'a> {
    /// All lists of legs in it.
    pub(crate) fn legs_mut(&mut self) -> impl Iterator<Item = &mut Vec<Leg<'a>>> {
        [&mut self.driver.legs, &mut self.passenger.legs].into_iter()
    }
}
