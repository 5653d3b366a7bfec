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
    /// The nested partition for customizable route planning (CRP), and each profile's overlay on
    /// it.
    Partition,
    /// CRP's weights for each overlay, with any speed files.
    Metric,
    /// A contraction hierarchy for each profile.
    Hierarchy,
    /// Stops, lines and calendars.
    Timetable,
    /// The foot, bicycle and car networks, each contracted down to the nodes next to the stops.
    Cores,
    /// The transfers and walks between stops. If there is an extract, the walks follow its streets.
    Transfers,
    /// The transfer patterns for the dates of the build.
    Patterns,
    /// The path lookup table, from which `options` answers.
    Paths,
    /// The delays of recorded days, and their distributions.
    History,
    /// The nested partition of the stops.
    Cells,
    /// The least time and rides to each leaf of that partition, which the engine `trips` needs.
    Bounds,
    /// The ranks of the transfers for the dates of the build, which speed up the engine `trips`.
    Ranks,
}

/// What the build knows about a stage.
struct StageInfo {
    stage: Stage,
    name: &'static str,
    /// The stages that it is built from.
    parents: &'static [Stage],
    /// Raise this whenever the stage would write other bytes, counts or warnings from the same
    /// inputs. Otherwise a build keeps the artifact that the earlier code wrote.
    revision: u32,
}

/// Every stage, in the order of the enum.
const STAGES: &[StageInfo] = {
    use Stage::*;
    &[
        StageInfo { stage: Roads, name: "roads", parents: &[], revision: 3 },
        StageInfo { stage: Partition, name: "partition", parents: &[Roads], revision: 1 },
        StageInfo { stage: Metric, name: "metric", parents: &[Partition], revision: 1 },
        StageInfo { stage: Hierarchy, name: "hierarchy", parents: &[Roads], revision: 1 },
        StageInfo { stage: Timetable, name: "timetable", parents: &[], revision: 6 },
        StageInfo { stage: Cores, name: "cores", parents: &[Roads, Timetable], revision: 1 },
        StageInfo { stage: Transfers, name: "transfers", parents: &[Timetable], revision: 4 },
        StageInfo { stage: Patterns, name: "patterns", parents: &[Transfers], revision: 1 },
        StageInfo { stage: Paths, name: "paths", parents: &[Transfers], revision: 1 },
        StageInfo { stage: History, name: "history", parents: &[Timetable], revision: 3 },
        StageInfo { stage: Cells, name: "cells", parents: &[Transfers], revision: 1 },
        StageInfo { stage: Bounds, name: "bounds", parents: &[Cells], revision: 1 },
        StageInfo { stage: Ranks, name: "ranks", parents: &[Bounds], revision: 1 },
    ]
};

impl Stage {
    fn info(self) -> &'static StageInfo {
        let info = &STAGES[self as usize];
        debug_assert_eq!(info.stage, self, "the stages are listed in the order of the enum");
        info
    }

    pub(crate) fn revision(self) -> u32 {
        self.info().revision
    }

    /// Whether this stage is `other`, or is built from it directly or through further stages.
    pub(crate) fn needs(self, other: Self) -> bool {
        self == other || self.info().parents.iter().any(|parent| parent.needs(other))
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.info().name)
    }
}

impl FromStr for Stage {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = STAGES.iter().find(|info| info.name.eq_ignore_ascii_case(text.trim()));
        found.map(|info| info.stage).ok_or_else(|| {
            let names: Vec<_> = STAGES.iter().map(|info| info.name).collect();
            Error::new(format!("{text:?}"), "not a stage", format!("Use {}", names.join(", ")))
        })
    }
}
