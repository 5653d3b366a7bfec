//! A stop or a coordinate as results give it.

use serde::Serialize;
use wayfold_format::Point;
use wayfold_format::transit::{ArchivedTimetable, StopId};

use super::request::Station;

/// A stop, or a coordinate that was asked for.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Location<'a> {
    /// The `stop_id`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_id: Option<&'a str>,
    /// The stop's feed, in a set of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feed: Option<&'a str>,
    /// The `stop_name`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<&'a str>,
    /// The `platform_code`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub platform: Option<&'a str>,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// The station that it stands for. Only the results of `stops` have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub station: Option<Box<Station<'a>>>,
}

impl<'a> Location<'a> {
    /// A coordinate that is no stop.
    pub(crate) fn at(point: Point) -> Self {
        Self {
            stop_id: None,
            feed: None,
            name: None,
            platform: None,
            lat: point.lat(),
            lon: point.lon(),
            station: None,
        }
    }

    /// A stop, with its names.
    pub(crate) fn of(timetable: &'a ArchivedTimetable, stop: StopId) -> Self {
        let (stops, feeds) = (&timetable.stops, &timetable.feeds);
        Self {
            stop_id: Some(stops.ids.get(stop)),
            feed: (feeds.len() > 1).then(|| feeds.get(stops.stops.get(stop).feed)),
            name: Some(stops.names.get(stop)),
            platform: Some(stops.platform_codes.get(stop)).filter(|code| !code.is_empty()),
            ..Self::at(stops.point(stop))
        }
    }
}
