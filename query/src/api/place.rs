//! Places as users write them.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use wayfold_format::Point;

use super::error::{Error, ErrorKind};
use super::text::quoted;

/// One end of a route or journey. It parses from `LAT,LON`, `stop:ID`, `station:ID`, or a stop's name.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Place {
    /// A point, in degrees.
    Coordinate {
        /// Degrees north.
        lat: f64,
        /// Degrees east.
        lon: f64,
    },
    /// A `stop_id`, or `FEED:ID`.
    StopId(String),
    /// A stop's name or the beginnings of its words, in any case and with or without accents.
    StopName(String),
    /// All platforms of the station that has the stop with this `stop_id` or `FEED:ID`, as `stops`
    /// lists stations.
    StationOf(String),
}

/// The point of a coordinate, or the error for one that is not on the Earth.
pub(crate) fn point(lat: f64, lon: f64) -> Result<Point, Error> {
    Point::from_degrees(lat, lon).ok_or_else(|| {
        let cure = "write LAT,LON with the latitude within 90 and the longitude within 180";
        Error::new(ErrorKind::Request, format!("{lat},{lon} is not on the Earth; {cure}"))
    })
}

impl From<Point> for Place {
    #[doc(hidden)]
    fn from(point: Point) -> Self {
        Self::Coordinate { lat: point.lat(), lon: point.lon() }
    }
}

impl FromStr for Place {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if let Some(id) = text.strip_prefix("stop:") {
            return Ok(Self::StopId(id.trim().into()));
        }
        if let Some(id) = text.strip_prefix("station:") {
            return Ok(Self::StationOf(id.trim().into()));
        }
        let numbers: Option<Vec<f64>> = text
            .split([',', ' '])
            .filter(|part| !part.is_empty())
            .map(|part| part.parse().ok())
            .collect();
        match numbers.as_deref() {
            Some(&[lat, lon]) if text.contains([',', '.']) => {
                point(lat, lon).map(|_| Self::Coordinate { lat, lon })
            }
            _ if !text.is_empty() && (numbers.is_none() || !text.contains(',')) => {
                Ok(Self::StopName(text.into()))
            }
            _ => {
                let cure = "write LAT,LON with decimal points, stop:ID, or a stop's name";
                Err(Error::new(
                    ErrorKind::Request,
                    format!("{} is not a place; {cure}", quoted(text)),
                ))
            }
        }
    }
}

from_text!(Place);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coordinate { lat, lon } => write!(f, "{lat},{lon}"),
            Self::StopId(id) => write!(f, "stop:{id}"),
            Self::StationOf(id) => write!(f, "station:{id}"),
            Self::StopName(name) => f.write_str(name),
        }
    }
}
