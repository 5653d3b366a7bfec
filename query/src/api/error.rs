//! Why a set cannot be opened, or a request cannot be answered.

use std::fmt;

use serde::Serialize;
use wayfold_format::debug_assert_intact;

use super::text::quoted;

/// A failure, with a message that says what to do about it. Finding no route is not one.
#[derive(Debug, Serialize)]
pub struct Error {
    #[serde(rename = "error")]
    message: String,
    kind: ErrorKind,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file of the set is missing, foreign, cut, damaged, of another build or too new.
    Artifact,
    /// A value of the request is malformed or out of range.
    Request,
    /// No stop has that id or name.
    UnknownStop,
    /// Several stops have that id or name.
    AmbiguousStop,
    /// A place is far from every road, or from every stop.
    TooFar,
    /// The set was built without what the request needs.
    NotBuilt,
    /// The engine that was named cannot answer this request.
    Engine,
    /// Live data is cut, foreign, or for another feed or timetable.
    Realtime,
    /// The search took longer than the searcher's limit.
    TimeLimit,
    /// A search met a state that should be impossible. The set is damaged, or Wayfold has a bug.
    Internal,
    /// No trip has that id, or it has no run on that date or at that time.
    UnknownTrip,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// Reports a state that should be impossible, so that it does not pass for "no route".
    #[cold]
    pub(crate) fn internal(problem: &str) -> Self {
        debug_assert_intact!(false, "{problem}");
        let cure =
            "run `wayfold verify` on the set, and if that passes, report this request as a bug";
        Self::new(ErrorKind::Internal, format!("internal error: {problem}; {cure}"))
    }

    /// The error for a set that lacks an artifact, as an older set or one built with `--only` may.
    /// `lack` completes "this set has no", and `stage` is the stage of the build that makes it.
    pub(crate) fn not_built(lack: &str, stage: &str) -> Self {
        let flags = match stage {
            "roads" => "with --osm",
            "timetable" => "with --gtfs",
            "history" => "with --history",
            _ => "without --only",
        };
        let cure = format!("run `wayfold build` {flags} to add the stage {stage}");
        Self::new(ErrorKind::NotBuilt, format!("this set has no {lack}; {cure}"))
    }

    /// The error for a set that lacks a road profile. `lack` completes "this set has no".
    pub(crate) fn profile_not_built(lack: &str, profile: &str) -> Self {
        let cure = format!("add {} to road.profiles and run `wayfold build`", quoted(profile));
        Self::new(ErrorKind::NotBuilt, format!("this set has no {lack}; {cure}"))
    }

    /// Adds another cure to the message.
    pub(crate) fn or_instead(self, cure: &str) -> Self {
        Self { message: format!("{}, or {cure}", self.message), ..self }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<wayfold_format::Error> for Error {
    fn from(error: wayfold_format::Error) -> Self {
        Self::new(ErrorKind::Artifact, error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
