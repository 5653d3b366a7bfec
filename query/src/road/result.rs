//! The answers to road questions.

use serde::Serialize;

use crate::Engine;

/// The answer to a [`RouteRequest`](crate::RouteRequest).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Routes<'a> {
    /// The engine that answered.
    pub engine: Engine,
    /// The time that it took, from places to this result.
    pub micros: f64,
    /// The fastest route, or none if there is no way.
    pub routes: Vec<Route<'a>>,
}

/// A way over roads.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Route<'a> {
    /// Seconds, turns included.
    pub duration: f64,
    /// Metres.
    pub distance: f64,
    /// The streets that it follows, in order.
    pub streets: Vec<Street<'a>>,
    /// At least two `[lon, lat]` points.
    pub geometry: Vec<[f64; 2]>,
}

/// A stretch of a route along one street.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Street<'a> {
    /// Its name or else its road number; empty if it has neither.
    pub name: &'a str,
    /// Metres.
    pub distance: f64,
}

/// The answer to a [`TableRequest`](crate::TableRequest): a row for each source.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The engine that answered.
    pub engine: Engine,
    /// The time that it took, from places to this result.
    pub micros: f64,
    /// Seconds, or none where there is no way.
    pub durations: Vec<Vec<Option<f64>>>,
    /// The metres of those same routes.
    pub distances: Vec<Vec<Option<f64>>>,
}

/// The answer to a [`NearestRequest`](crate::NearestRequest).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Nearest<'a> {
    /// Always [`Engine::Index`].
    pub engine: Engine,
    /// The time that it took, from the place to this result.
    pub micros: f64,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// Metres from the place.
    pub distance: f64,
    /// The street's name or else its road number; empty if it has neither.
    pub name: &'a str,
    /// The id of the OSM way.
    pub osm_way: i64,
    /// The ids of the OSM nodes before and after the point.
    pub osm_nodes: [i64; 2],
}
