//! The fields by which a request says what its rider will and will not do.

use std::fmt;
use std::str::FromStr;

use serde::de::value::StrDeserializer;
use serde::{Deserialize, Serialize};
use wayfold_format::transit::{is_ferry, is_train};

use crate::api::{Error, ErrorKind};

/// What a rider will and will not do. In JSON these fields stand beside the request's own.
///
/// The answer is the one that a set would give which has only the allowed trips and stops, and was built
/// with these speeds and times. Whatever is left out is as the set was built.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct RiderPreferences {
    /// The kinds of vehicle to ride; all by default.
    pub modes: Option<Vec<VehicleMode>>,
    /// The `route_id`s not to ride. With several feeds, `FEED:ID` names the route of just one.
    pub exclude_routes: Vec<String>,
    /// The `agency_id`s not to ride with, likewise.
    pub exclude_agencies: Vec<String>,
    /// Whether to use only the trips, stops, pathways and streets that are not known to be closed to a wheelchair.
    pub wheelchair: bool,
    /// Whether to ride only the trips that are known to take a bicycle along.
    pub bicycle: bool,
    /// The walking speed in km/h.
    pub walk_speed: Option<f64>,
    /// The most minutes of any one walk. Every walk to or from a coordinate within it counts.
    pub max_walk: Option<f64>,
    /// The seconds to change vehicles on top of any walk, where no transfer rule gives the time.
    pub change_time: Option<u32>,
    /// The most rides in a journey.
    pub max_rides: Option<u32>,
    /// Whether legs have their line on the map; true by default.
    pub geometry: bool,
    /// The language in which to give alerts that have several, as a BCP 47 tag such as `de` or `pt-BR`.
    pub language: Option<String>,
}

impl Default for RiderPreferences {
    fn default() -> Self {
        Self {
            modes: None,
            exclude_routes: Vec::new(),
            exclude_agencies: Vec::new(),
            wheelchair: false,
            bicycle: false,
            walk_speed: None,
            max_walk: None,
            change_time: None,
            max_rides: None,
            geometry: true,
            language: None,
        }
    }
}

/// A kind of vehicle. Each `route_type` of GTFS, basic or extended, falls under one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum VehicleMode {
    /// Trams and light rail.
    Tram,
    /// Metros and monorails.
    Subway,
    /// Trains.
    Rail,
    /// Buses and trolleybuses.
    Bus,
    /// Long-distance buses.
    Coach,
    /// Boats.
    Ferry,
    /// Cable trams, aerial lifts and funiculars.
    Cable,
    /// Everything else, such as taxis and planes.
    Other,
}

impl VehicleMode {
    /// The mode of a `route_type`.
    pub fn of_route_type(route_type: i32) -> Self {
        match route_type {
            0 | 900..1000 => Self::Tram,
            1 | 12 | 400..700 => Self::Subway,
            kind if is_train(kind) => Self::Rail,
            3 | 11 | 700..900 => Self::Bus,
            200..300 => Self::Coach,
            kind if is_ferry(kind) => Self::Ferry,
            5..=7 | 1300..1500 => Self::Cable,
            _ => Self::Other,
        }
    }
}

impl fmt::Display for VehicleMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for VehicleMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(text)
    }
}

/// Reads the variant of an enum by the name that it has in JSON.
pub(crate) fn by_name<T: for<'de> Deserialize<'de>>(text: &str) -> Result<T, Error> {
    let name = text.trim().to_lowercase();
    T::deserialize(StrDeserializer::<serde::de::value::Error>::new(&name))
        .map_err(|cause| Error::new(ErrorKind::Request, cause.to_string()))
}
