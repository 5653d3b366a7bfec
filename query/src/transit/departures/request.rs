//! The request and the answer of `departures`.

use serde::{Deserialize, Serialize};
use wayfold_format::limits::DEPARTURES;

use crate::api::{Engine, Error, ErrorKind, Place, When, within};
use crate::realtime::Alert;
use crate::timetable::{Location, RiderPreferences};
use crate::transit::{StopTime, TripInfo};

/// Asks for the next departures or arrivals at a stop or a station.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DeparturesRequest {
    /// The stop or the station, by its id or its name.
    pub stop: Place,
    /// The time from which to list them; now by default.
    #[serde(default)]
    pub at: When,
    /// The most to list; 10 by default.
    #[serde(default = "default_count")]
    pub count: usize,
    /// Whether to list the vehicles that set riders down, in place of those that pick riders up.
    #[serde(default)]
    pub arrivals: bool,
    /// Which vehicles to list, and the language. The fields about walks, transfers and geometry are refused.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

fn default_count() -> usize {
    DeparturesRequest::COUNT
}

impl DeparturesRequest {
    /// The default of `count`.
    pub const COUNT: usize = 10;

    /// Asks for the next ten departures.
    pub fn new(stop: Place, at: When) -> Self {
        Self {
            stop,
            at,
            count: Self::COUNT,
            arrivals: false,
            preferences: RiderPreferences::default(),
        }
    }

    /// Refuses a count that is out of range, and the preferences that are about whole journeys.
    pub(crate) fn check(&self) -> Result<(), Error> {
        within("count", self.count as f64, [1.0, DEPARTURES as f64])?;
        let asked = &self.preferences;
        let about_journeys = [
            ("walk_speed", asked.walk_speed.is_some()),
            ("max_walk", asked.max_walk.is_some()),
            ("change_time", asked.change_time.is_some()),
            ("max_rides", asked.max_rides.is_some()),
            ("geometry", !asked.geometry),
        ];
        about_journeys.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(name, _)| {
            Err(Error::new(
                ErrorKind::Request,
                format!("{name} has no meaning for departures; leave it out"),
            ))
        })
    }
}

/// The answer to a [`DeparturesRequest`].
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Departures<'a> {
    /// Always [`Engine::Index`].
    pub engine: Engine,
    /// The microseconds that answering took.
    pub micros: f64,
    /// The departures or the arrivals within the set's horizon, in order of their expected times.
    pub departures: Vec<StopVisit<'a>>,
    /// The alerts about the stop itself, from the time asked until the last of those.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub alerts: Vec<Alert>,
}

/// A departure or an arrival. In JSON the fields of `time` and `trip` stand beside the others.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct StopVisit<'a> {
    /// When the vehicle calls, with the alerts about its run and this stop.
    #[serde(flatten)]
    pub time: StopTime<'a>,
    /// Its trip, as it is signed here.
    #[serde(flatten)]
    pub trip: TripInfo<'a>,
    /// The stop or the platform at which it calls.
    pub stop: Location<'a>,
    /// The name of the trip's first stop, for an arrival.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<&'a str>,
}
