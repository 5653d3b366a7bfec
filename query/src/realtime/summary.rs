//! What became of the updates of a snapshot.

use std::fmt;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

/// What became of the trip updates of one snapshot. Each is applied, unmatched or refused.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// The feed that it was applied to.
    pub feed: String,
    /// When it was made, if it says.
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    pub timestamp: Option<Timestamp>,
    /// The updates that are in effect, wholly or in part.
    pub applied: usize,
    /// Those that name nothing in the timetable.
    pub unmatched: usize,
    /// Those that cannot be true, or cannot be read.
    pub refused: usize,
    /// Why updates were left out, or parts of them.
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
    /// What became of them.
    pub outcome: Outcome,
    /// Why, in words.
    pub reason: &'static str,
    /// The trip of each: its `trip_id` or, without one, the id of its entity.
    pub trips: Vec<String>,
}

/// What became of an update that had a [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// It counts as applied.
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
pub(super) struct Flaw(pub Outcome, pub &'static str);

impl Flaw {
    pub const fn unmatched(reason: &'static str) -> Self {
        Self(Outcome::Unmatched, reason)
    }

    pub const fn refused(reason: &'static str) -> Self {
        Self(Outcome::Refused, reason)
    }
}

impl Summary {
    pub(super) fn count(&mut self, trip: &str, flaw: Option<Flaw>) {
        *match flaw {
            None | Some(Flaw(Outcome::PartlyApplied, _)) => &mut self.applied,
            Some(Flaw(Outcome::Unmatched, _)) => &mut self.unmatched,
            Some(Flaw(Outcome::Refused, _)) => &mut self.refused,
        } += 1;
        let Some(Flaw(outcome, reason)) = flaw else { return };
        match self.problems.iter_mut().find(|known| known.reason == reason) {
            Some(known) => known.trips.push(trip.into()),
            None => self.problems.push(Problem { outcome, reason, trips: vec![trip.into()] }),
        }
    }
}
