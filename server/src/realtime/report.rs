//! The state of a source of live times, as `/v1/status` and `/metrics` show it.

use schemars::JsonSchema;
use serde::Serialize;

/// Whether a source's live times are in use.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Freshness {
    /// No live times have come, or they do not fit the set.
    #[default]
    Missing,
    /// The live times are in use.
    Fresh,
    /// The live times are in use, but are older than `serve.stale_after`.
    Stale,
    /// The live times are older than `serve.drop_after`, so the timetable holds again.
    Dropped,
}

/// How a source of live times is doing.
#[derive(Clone, Default, Serialize, JsonSchema)]
#[schemars(rename = "RealtimeSource")]
pub struct Report {
    /// The URL's host, or the file's name.
    pub source: String,
    /// The feed that the source is for, once that is known.
    pub feed: Option<String>,
    pub state: Freshness,
    /// The time since the last snapshot was made or, if it has no timestamp, since it came.
    pub age_seconds: Option<u64>,
    /// How many updates of the last snapshot are in effect.
    pub applied: usize,
    /// How many updates of the last snapshot name nothing in the timetable.
    pub unmatched: usize,
    /// How many updates of the last snapshot cannot be true, or cannot be read.
    pub refused: usize,
    /// How many alerts of the last snapshot are in use.
    pub alerts: usize,
    /// How many vehicle positions of the last snapshot are in use.
    pub vehicles: usize,
    /// The reasons why updates or parts of them were left out, each with a count.
    pub reasons: Vec<String>,
    /// How often the source has been polled.
    pub polls: u64,
    /// How many polls have failed.
    pub failed_polls: u64,
    /// Why the last poll failed, if it did.
    pub problem: Option<String>,
}

impl Report {
    /// Notes that nothing of the last snapshot is in use any more.
    pub(super) fn count_as_dropped(&mut self) {
        (self.applied, self.alerts, self.vehicles) = (0, 0, 0);
    }
}
