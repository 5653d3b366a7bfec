//! The request of `carpool`.

use std::str::FromStr;

use serde::Deserialize;
use wayfold_format::Point;

use crate::api::{Error, ErrorKind, Place, When, place, quoted, within};
use crate::dataset::Transit;
use crate::timetable::RiderPreferences;

/// Half a day. A time of day without a date is taken as the first after so long before `at`.
const HALF_DAY_SECONDS: i64 = 12 * 3600;
/// The greatest `driver_detour`, in minutes.
const MAX_DETOUR_MINUTES: f64 = 1440.0;
/// The greatest `pick_up_walk` and `drop_off_walk`, in minutes.
const MAX_WALK_MINUTES: f64 = 120.0;
/// The least and the greatest radius of an area, in metres.
const RADIUS_METRES: [f64; 2] = [1.0, 100_000.0];

/// Asks where a driver should pick up a passenger, and where drop them off.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CarpoolRequest {
    /// Where the passenger starts.
    pub from: Place,
    /// Where the passenger is going.
    pub to: Place,
    /// When the passenger can leave; now by default.
    #[serde(default)]
    pub at: When,
    /// Where the driver starts.
    pub driver_from: Place,
    /// Where the driver is going.
    pub driver_to: Place,
    /// When the driver leaves; `at` by default.
    #[serde(default)]
    pub driver_at: Option<When>,
    /// The most minutes that sharing may add to the driver's time, waiting included.
    #[serde(default)]
    pub driver_detour: Option<f64>,
    /// The circle in which the pick-up must be.
    #[serde(default)]
    pub pick_up_area: Option<Area>,
    /// The circle in which the drop-off must be.
    #[serde(default)]
    pub drop_off_area: Option<Area>,
    /// The most minutes on foot that the pick-up may be from `from`.
    #[serde(default)]
    pub pick_up_walk: Option<f64>,
    /// The most minutes on foot that the drop-off may be from `to`.
    #[serde(default)]
    pub drop_off_walk: Option<f64>,
    /// The rule by which the search discards the passenger's journeys from the drop-offs.
    #[serde(default)]
    pub dominance: Dominance,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

impl CarpoolRequest {
    /// Takes the passenger's origin and destination, and then the driver's. Both can leave at `at`.
    pub fn new([from, to]: [Place; 2], [driver_from, driver_to]: [Place; 2], at: When) -> Self {
        Self {
            from,
            to,
            at,
            driver_from,
            driver_to,
            driver_at: None,
            driver_detour: None,
            pick_up_area: None,
            drop_off_area: None,
            pick_up_walk: None,
            drop_off_walk: None,
            dominance: Dominance::default(),
            preferences: RiderPreferences::default(),
        }
    }

    /// The Unix time at which the driver leaves, given the passenger's `start`. A time of day
    /// without a date is taken on the day that brings it nearest to `start`.
    pub(crate) fn driver_start(&self, transit: &Transit, start: i64) -> Result<i64, Error> {
        let Some(at) = self.driver_at else { return Ok(start) };
        transit.clock_of(&self.driver_from)?.following(start - HALF_DAY_SECONDS, at)
    }

    /// Refuses limits that are out of range.
    pub(super) fn check(&self) -> Result<(), Error> {
        for (name, minutes, most) in [
            ("driver_detour", self.driver_detour, MAX_DETOUR_MINUTES),
            ("pick_up_walk", self.pick_up_walk, MAX_WALK_MINUTES),
            ("drop_off_walk", self.drop_off_walk, MAX_WALK_MINUTES),
        ] {
            within(name, minutes.unwrap_or(0.0), [0.0, most])?;
        }
        Ok(())
    }
}

/// A circle on the map. It parses from `LAT,LON,METRES`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String")]
pub struct Area {
    pub(super) centre: Point,
    pub(super) metres: f64,
}

impl Area {
    /// The circle around a point with a radius of `metres`, from 1 m to 100 km.
    pub fn circle(lat: f64, lon: f64, metres: f64) -> Result<Self, Error> {
        let metres = within("an area's radius in metres", metres, RADIUS_METRES)?;
        Ok(Self { centre: place::point(lat, lon)?, metres })
    }

    pub(crate) fn contains(self, point: Point) -> bool {
        self.centre.metres_to(point) <= self.metres
    }
}

impl FromStr for Area {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers: Option<Vec<f64>> =
            text.split(',').map(|part| part.trim().parse().ok()).collect();
        let Some(&[lat, lon, metres]) = numbers.as_deref() else {
            let message =
                format!("{} is not an area; write LAT,LON,METRES for a circle", quoted(text));
            return Err(Error::new(ErrorKind::Request, message));
        };
        Self::circle(lat, lon, metres)
    }
}

from_text!(Area);

/// When one of the passenger's partial journeys from a drop-off dominates another at the same place.
/// These are the two rules of Bit-Monnot, Artigues, Huguet and Killijian (2013).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Dominance {
    /// The passenger is there no later, and the driver arrives no later. The answer is optimal.
    #[default]
    Exact,
    /// The passenger is there no later, and the sum of both times so far is no greater. This can
    /// miss the best carpool where both journeys go on to catch the same vehicle.
    Heuristic,
}

named!(Dominance, "dominance rule", Exact "exact", Heuristic "heuristic");
