//! What became of the updates of a snapshot.

use std::fmt;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

/// What became of the trip updates of one snapshot. Each is applied, unmatched or refused.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// The feed that the snapshot was applied to.
    pub feed: String,
    /// When the snapshot was made, if it says.
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    pub timestamp: Option<Timestamp>,
    /// How many updates are in effect, wholly or in part.
    pub applied: usize,
    /// How many updates name nothing in the timetable.
    pub unmatched: usize,
    /// How many updates cannot be true, or cannot be read.
    pub refused: usize,
    /// How many alerts name something in the timetable.
    pub alerts: usize,
    /// How many vehicle positions are for a run of the timetable.
    pub vehicles: usize,
    /// Why updates, alerts or vehicle positions were left out, or parts of them.
    pub problems: Vec<Problem>,
}

fn as_text<S: Serializer>(time: &Option<Timestamp>, serializer: S) -> Result<S::Ok, S::Error> {
    time.map(|time| time.to_string()).serialize(serializer)
}

/// One reason for which updates were left out, or parts of them.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Problem {
    /// What became of the updates that had this problem.
    pub outcome: Outcome,
    /// The problem, in words.
    pub reason: &'static str,
    /// The trip of each such update: its `trip_id` or, without one, the id of its entity.
    pub trips: Vec<String>,
}

/// What became of an update that had a [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// A part of it was left out. It counts as applied.
    PartlyApplied,
    /// It names nothing in the timetable.
    Unmatched,
    /// It cannot be true, or cannot be read.
    Refused,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::PartlyApplied => "partly applied",
            Self::Unmatched => "unmatched",
            Self::Refused => "refused",
        })
    }
}

/// A problem of one update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct UpdateProblem {
    pub outcome: Outcome,
    pub reason: &'static str,
}

impl UpdateProblem {
    pub const fn unmatched(reason: &'static str) -> Self {
        Self { outcome: Outcome::Unmatched, reason }
    }

    pub const fn refused(reason: &'static str) -> Self {
        Self { outcome: Outcome::Refused, reason }
    }

    pub const fn partly_applied(reason: &'static str) -> Self {
        Self { outcome: Outcome::PartlyApplied, reason }
    }
}

impl Summary {
    /// Whether the snapshot had any trip updates.
    pub fn has_trip_updates(&self) -> bool {
        self.applied + self.unmatched + self.refused > 0
    }

    /// Counts one update, and lists its trip under any problem.
    pub(super) fn count(&mut self, trip: &str, problem: Option<UpdateProblem>) {
        *match problem.map(|problem| problem.outcome) {
            None | Some(Outcome::PartlyApplied) => &mut self.applied,
            Some(Outcome::Unmatched) => &mut self.unmatched,
            Some(Outcome::Refused) => &mut self.refused,
        } += 1;
        problem.into_iter().for_each(|problem| self.list(trip, problem));
    }

    /// Lists a trip or an entity under a problem.
    pub(super) fn list(&mut self, trip: &str, UpdateProblem { outcome, reason }: UpdateProblem) {
        match self.problems.iter_mut().find(|known| known.reason == reason) {
            Some(known) => known.trips.push(trip.into()),
            None => self.problems.push(Problem { outcome, reason, trips: vec![trip.into()] }),
        }
    }
}
