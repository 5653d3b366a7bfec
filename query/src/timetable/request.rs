//! The request and the answer of `stops`.

use serde::{Deserialize, Serialize};

use super::location::Location;
use super::rider::VehicleMode;
use crate::api::{Engine, Place};

/// Asks for stops. With neither `name` nor `near`, it lists them by name.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StopsRequest {
    /// A name or a `stop_code`, or as much of a name as has been typed. The closest matches come
    /// first, and of those the busier.
    pub name: Option<String>,
    /// The stops nearest to this place first. With a name, it also counts how busy they are.
    pub near: Option<Place>,
    /// The most stops to list; 20 by default.
    pub count: usize,
}

impl Default for StopsRequest {
    fn default() -> Self {
        Self { name: None, near: None, count: 20 }
    }
}

/// The answer to a [`StopsRequest`](crate::StopsRequest).
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Stops<'a> {
    /// Always [`Engine::Index`].
    pub engine: Engine,
    /// The microseconds that answering took.
    pub micros: f64,
    /// The stops. A station is listed in place of its platforms, and one stop for all of its name that
    /// lie close to it. In a set of release 0.1.0 each of those is listed, and none has a `station`.
    pub stops: Vec<Location<'a>>,
}

/// What `stops` tells of a station, or of the stops of one name that lie close together.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Station<'a> {
    /// The place that stands for all of its platforms in a request: `stop:ID` or `station:ID`.
    pub place: String,
    /// The kinds of vehicle that call there.
    pub modes: Vec<VehicleMode>,
    /// The lines that call there, in order of their names.
    pub lines: Vec<StationLine<'a>>,
    /// If another station has the same name, the name of a busy one close to this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub near: Option<&'a str>,
    /// The `stop_code` of the listed stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<&'a str>,
    /// The translation, the platform's name or the code by which it was found, if not by its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched: Option<&'a str>,
    /// The metres in a straight line from the request's `near`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
}

/// A line that calls at a [`Station`].
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct StationLine<'a> {
    /// The route's short name or, without one, its long name.
    pub route: &'a str,
    /// Its kind of vehicle.
    pub mode: VehicleMode,
    /// The `route_color`, as six hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route_color: Option<&'a str>,
}
