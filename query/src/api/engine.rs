//! The algorithms that a request can name.

use serde::{Deserialize, Serialize};

use super::error::{Error, ErrorKind};

/// The algorithm that answers a request. An engine that the request names answers itself or fails;
/// only `auto` falls back to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", try_from = "String")]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine that can answer exactly.
    #[default]
    Auto,
    /// Roads, by contraction hierarchy.
    Ch,
    /// Roads, by customizable route planning. It knows the speeds of speed files.
    Crp,
    /// Roads, by Dijkstra's algorithm, which needs no preprocessing.
    Dijkstra,
    /// Transit, by transfer patterns.
    Patterns,
    /// Transit, by RAPTOR, which needs no preprocessing.
    Raptor,
    /// A look-up in an index; what `nearest`, `stops`, `departures` and `trip` report.
    Index,
    /// The path lookup table; what `options` reports in a set that has one.
    Paths,
    /// Searches on the contracted cores; what `mix` and `carpool` report.
    Cores,
    /// Replays on recorded or generated days; what `audit` reports, and `robust` with `arrive_by`.
    Days,
    /// Recovery under delay scenarios; what `robust` reports without `arrive_by`.
    Scenarios,
    /// A policy from the lines' headways; what `policy` reports for the models `uniform` and
    /// `poisson`.
    Headways,
    /// A policy from the timetable's departures; what `policy` reports for `weak` and `strong`.
    Clock,
    /// Transit, by trip-based routing with lower bounds and ranked transfers. It is exact under live
    /// times too.
    Trips,
}

named!(Engine, "engine",
    Auto "auto", Ch "ch", Crp "crp", Dijkstra "dijkstra", Patterns "patterns", Trips "trips",
    Raptor "raptor";
    Index "index", Paths "paths", Cores "cores", Days "days", Scenarios "scenarios",
    Headways "headways", Clock "clock"
);

impl Engine {
    /// The error for naming this engine in a request that it is not for.
    pub(crate) fn cannot(self, task: &str) -> Error {
        let cure =
            "use auto, or for roads ch, crp, dijkstra, or for transit patterns, trips, raptor";
        Error::new(ErrorKind::Engine, format!("engine {self} cannot {task}; {cure}"))
    }
}
