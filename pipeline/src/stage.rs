//! The stages of a build, and what each needs.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// One step of a build, with its own artifacts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The streets, and each profile's graph of turns.
    Roads,
    /// The nested partition, and each profile's overlay on it.
    Partition,
    /// The weights of each overlay, with any speed files.
    Metric,
    /// A contraction hierarchy for each profile.
    Hierarchy,
    /// Stops, lines and calendars.
    Timetable,
    /// The foot and car networks, each contracted down to the nodes next to the stops.
    Cores,
    /// Changes and walks between stops. If there is an extract, they follow its streets.
    Transfers,
    /// Transfer patterns.
    Patterns,
    /// The path lookup table.
    Paths,
    /// The delays of recorded days, and their distributions.
    History,
}

impl Stage {
    /// Each stage with its name, those that it is built from, and its revision. Raise that whenever
    /// the stage would write other bytes, counts or warnings from the same inputs.
    const ALL: &[(Self, &str, &[Self], u32)] = &[
        (Self::Roads, "roads", &[], 3),
        (Self::Partition, "partition", &[Self::Roads], 1),
        (Self::Metric, "metric", &[Self::Partition], 1),
        (Self::Hierarchy, "hierarchy", &[Self::Roads], 1),
        (Self::Timetable, "timetable", &[], 4),
        (Self::Cores, "cores", &[Self::Roads, Self::Timetable], 1),
        (Self::Transfers, "transfers", &[Self::Timetable], 2),
        (Self::Patterns, "patterns", &[Self::Transfers], 1),
        (Self::Paths, "paths", &[Self::Transfers], 1),
        (Self::History, "history", &[Self::Timetable], 2),
    ];

    pub(crate) fn revision(self) -> u32 {
        Self::ALL[self as usize].3
    }

    /// Whether building this stage takes `other`, or is it.
    pub(crate) fn needs(self, other: Self) -> bool {
        self == other || Self::ALL[self as usize].2.iter().any(|parent| parent.needs(other))
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].1)
    }
}

impl FromStr for Stage {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|stage| stage.1.eq_ignore_ascii_case(text.trim()));
        found.map(|stage| stage.0).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|stage| stage.1).collect();
            Error::new(format!("{text:?}"), "not a stage", format!("Use {}", names.join(", ")))
        })
    }
}
