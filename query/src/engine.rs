//! The algorithms that a request can name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind};

/// An algorithm. One that is named outright answers itself or fails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", try_from = "String")]
#[non_exhaustive]
pub enum Engine {
    /// The fastest one that can answer exactly.
    #[default]
    Auto,
    /// Roads, by contraction hierarchy.
    Ch,
    /// Roads, by customizable route planning. It knows the speeds of speed files.
    Crp,
    /// Roads, with no preparation.
    Dijkstra,
    /// Transit, by transfer patterns.
    Patterns,
    /// Transit, with no preparation.
    Raptor,
    /// A look-up in an index; what `nearest` and `stops` report.
    Index,
    /// The path lookup table; what `options` reports.
    Paths,
    /// Searches on the contracted cores; what `mix` and `carpool` report.
    Cores,
    /// Replays on recorded or generated days; what `audit` reports, and `robust` with `arrive_by`.
    Days,
    /// Recovery labels; what `robust` reports otherwise.
    Scenarios,
    /// A policy by headway.
    Headways,
    /// A policy by the clock.
    Clock,
}

impl Engine {
    const ROAD: &[Self] = &[Self::Ch, Self::Crp, Self::Dijkstra];
    const TRANSIT: &[Self] = &[Self::Patterns, Self::Raptor];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ch => "ch",
            Self::Crp => "crp",
            Self::Dijkstra => "dijkstra",
            Self::Patterns => "patterns",
            Self::Raptor => "raptor",
            Self::Index => "index",
            Self::Paths => "paths",
            Self::Cores => "cores",
            Self::Days => "days",
            Self::Scenarios => "scenarios",
            Self::Headways => "headways",
            Self::Clock => "clock",
        }
    }

    fn choices() -> String {
        let list = |all: &[Self]| all.iter().map(|e| e.name()).collect::<Vec<_>>().join(", ");
        format!(
            "use auto, or for roads {}, or for transit {}",
            list(Self::ROAD),
            list(Self::TRANSIT)
        )
    }

    pub(crate) fn cannot(self, task: &str) -> Error {
        Error::new(ErrorKind::Engine, format!("engine {self} cannot {task}; {}", Self::choices()))
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut all = [&[Self::Auto], Self::ROAD, Self::TRANSIT].into_iter().flatten().copied();
        all.find(|engine| engine.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            Error::new(
                ErrorKind::Request,
                format!("no engine is named {text:?}; {}", Self::choices()),
            )
        })
    }
}

impl TryFrom<String> for Engine {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
