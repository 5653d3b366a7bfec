//! The request of `mix`.

use serde::Deserialize;
use wayfold_format::transit::MixThresholds;

use crate::api::{Error, Place, When, within};
use crate::timetable::RiderPreferences;

/// Asks for a few sensible journeys on foot, by transit and by car.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MixRequest {
    /// Where the journeys start.
    pub from: Place,
    /// Where the journeys end.
    pub to: Place,
    /// The earliest departure; now by default.
    #[serde(default)]
    pub at: When,
    /// Whether the search tells apart every second of walking and driving. It then misses no
    /// journey, but is slower.
    #[serde(default)]
    pub exact: bool,
    /// The most minutes on foot in a journey with a car and a ride.
    /// The default is the set's `mix.little_walk`.
    #[serde(default)]
    pub little_walk: Option<f64>,
    /// The most minutes by car in a journey with a ride.
    /// The default is the set's `mix.little_car`.
    #[serde(default)]
    pub little_car: Option<f64>,
    /// The share of driving all the way that a journey with a ride may drive, if that is more than
    /// `little_car`.
    /// The default is the set's `mix.little_car_share`.
    #[serde(default)]
    pub little_car_share: Option<f64>,
    /// If driving all the way takes fewer minutes than this, no journey has both a car and a ride.
    /// The default is the set's `mix.short_drive`.
    #[serde(default)]
    pub short_drive: Option<f64>,
    /// The most minutes on foot in a journey without a car, except in the fastest such journey.
    /// The default is the set's `mix.long_walk`.
    #[serde(default)]
    pub long_walk: Option<f64>,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

impl MixRequest {
    /// A request to leave at or after `at`, with the set's thresholds.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        Self {
            from,
            to,
            at,
            exact: false,
            little_walk: None,
            little_car: None,
            little_car_share: None,
            short_drive: None,
            long_walk: None,
            preferences: RiderPreferences::default(),
        }
    }

    /// The request's thresholds, checked, with the set's where it gives none.
    pub(crate) fn thresholds(&self, of_set: MixThresholds) -> Result<MixThresholds, Error> {
        let thresholds = MixThresholds {
            little_walk: self.little_walk.unwrap_or(of_set.little_walk),
            little_car: self.little_car.unwrap_or(of_set.little_car),
            little_car_share: self.little_car_share.unwrap_or(of_set.little_car_share),
            short_drive: self.short_drive.unwrap_or(of_set.short_drive),
            long_walk: self.long_walk.unwrap_or(of_set.long_walk),
        };
        for (name, value) in thresholds.named() {
            within(name, value, MixThresholds::range(name))?;
        }
        Ok(thresholds)
    }
}
