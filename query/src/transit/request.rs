//! The requests of `plan` and `options`.

use serde::Deserialize;

use super::access::AccessMode;
use crate::api::{Engine, Place, When};
use crate::timetable::RiderPreferences;

/// Asks for the journeys that are Pareto-optimal in arrival time and number of rides.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanRequest {
    /// Where the journeys start.
    pub from: Place,
    /// Where the journeys end.
    pub to: Place,
    /// The earliest departure or, with `arrive_by`, the latest arrival; now by default.
    #[serde(default)]
    pub at: When,
    /// Whether `at` is an arrival.
    #[serde(default)]
    pub arrive_by: bool,
    /// Asks for all best journeys that leave up to this many minutes after `at` or, with
    /// `arrive_by`, that arrive up to this many before.
    #[serde(default)]
    pub window: Option<u32>,
    /// Asks for the next so many journeys worth taking or, with `arrive_by`, the last so many.
    #[serde(default)]
    pub count: Option<usize>,
    /// Asks for another page of those, by the `earlier` or `later` of a result. It takes the place of `at`,
    /// and the other fields must be as they were.
    #[serde(default)]
    pub cursor: Option<String>,
    /// The stops that journeys must call at or change at, in order.
    #[serde(default)]
    pub via: Vec<Place>,
    /// How to get to the first stop.
    #[serde(default)]
    pub access: AccessMode,
    /// How to get from the last stop.
    #[serde(default)]
    pub egress: AccessMode,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
    /// The algorithm: `raptor`, `trips`, `patterns`, or by default `auto`, which picks the fastest that is
    /// exact.
    #[serde(default)]
    pub engine: Engine,
    /// Whether to give each journey its reliability: the share of recorded or generated days on
    /// which it arrives on time.
    #[serde(default)]
    pub reliability: bool,
    /// With `reliability`: the minutes after its planned arrival until which a journey is on time;
    /// 5 by default. With `arrive_by` they count from `at`, and are 0 by default.
    #[serde(default)]
    pub grace: Option<f64>,
    /// With `reliability`: uses generated delays with this mean in minutes, in place of the set's
    /// recorded days.
    #[serde(default)]
    pub mean_delay: Option<f64>,
}

impl PlanRequest {
    /// The journeys on a page that is asked for by its cursor alone.
    pub const COUNT: usize = 5;

    /// A request for journeys that leave at or after `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        let (arrive_by, window, engine, reliability, grace, mean_delay) = Default::default();
        let (count, cursor, via, access, egress, preferences) = Default::default();
        Self {
            from,
            to,
            at,
            arrive_by,
            window,
            count,
            cursor,
            via,
            access,
            egress,
            preferences,
            engine,
            reliability,
            grace,
            mean_delay,
        }
    }
}

/// The request of the command `options`, which asks for several fast journeys, each by a different
/// sequence of GTFS routes.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OptionsRequest {
    /// Where the journeys start.
    pub from: Place,
    /// Where the journeys end.
    pub to: Place,
    /// The earliest departure; now by default.
    #[serde(default)]
    pub at: When,
    /// The most journeys to give; [`OptionsRequest::COUNT`] by default.
    #[serde(default = "default_count")]
    pub count: usize,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

impl OptionsRequest {
    /// The default count.
    pub const COUNT: usize = 5;

    /// A request for journeys that leave at or after `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        Self { from, to, at, count: default_count(), preferences: RiderPreferences::default() }
    }
}

fn default_count() -> usize {
    OptionsRequest::COUNT
}
