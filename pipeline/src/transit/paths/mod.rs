//! The `paths` stage: builds the path lookup table of Jariyasunant, Mai and Sengupta (2010).
//!
//! It merges lines into groups (`line_groups`), finds where those meet (`interchanges`), estimates the travel
//! times to each stop (`travel_times`), and keeps the interchanges that promise the least (`entries`). All of it
//! works on the backward schedule, and none of it depends on the dates that a set is built for.
//! `docs/internals/path-table.md` says how it differs from the paper.

mod entries;
mod interchanges;
mod line_groups;
mod memory;
mod service;
mod subsequence;
mod travel_times;

use wayfold_format::transit::paths::{LineGroupId, Paths};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, LineId};
use wayfold_format::{Id, Lists};

use self::line_groups::LineGroups;
use crate::build_directory::Job;
use crate::error::Result;
use crate::{Error, limits};

/// Why a table cannot be built.
enum TooLarge {
    LineGroups(usize),
    Entries,
    /// A table of so many bytes does not fit.
    Memory(usize),
}

impl From<TooLarge> for Error {
    fn from(reason: TooLarge) -> Self {
        let cure = "Leave paths out of --only, as `options` answers without it";
        let (problem, cure) = match reason {
            TooLarge::LineGroups(count) => (
                format!("{count} line groups are over the limit of {}", limits::LINE_GROUPS),
                cure.into(),
            ),
            TooLarge::Entries => (format!("it has over {} entries", u32::MAX), cure.into()),
            TooLarge::Memory(bytes) => (
                format!(
                    "there is too little memory to build a table of {} MB or more",
                    bytes / 1_000_000
                ),
                format!("{cure}, or build with more memory"),
            ),
        };
        Self::new("the path table", problem, cure)
    }
}

/// Fails unless a table of so many bytes would fit beside what is in memory now.
fn check_room(bytes: usize) -> std::result::Result<(), TooLarge> {
    if memory::has_room_for(bytes) { Ok(()) } else { Err(TooLarge::Memory(bytes)) }
}

/// Builds the table. It fails before any search if there is no room for `forecast_bytes`.
pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    forecast_bytes: usize,
    job: &mut Job,
) -> Result<Paths> {
    let service = service::of_lines(timetable);
    let groups = LineGroups::new(timetable, &service);
    if groups.len() > limits::LINE_GROUPS {
        return Err(TooLarge::LineGroups(groups.len()).into());
    }
    check_room(forecast_bytes.max(entries::table_bytes(groups.len(), 0)))?;
    let interchanges = interchanges::find(&groups, transfers);
    let entries = entries::find(timetable, transfers, &groups, &interchanges, &job.meter())?;
    // In the manifest, line groups are counted as "strands" and path entries as "leads".
    job.count("strands", groups.len());
    job.count("interchanges", interchanges.onward.items().len());
    job.count("transfer points", interchanges.points.items().len());
    job.count("leads", entries.items().len());
    let lines = groups.of_lines.iter().copied().zip(LineId::all(service.len()));
    Ok(Paths {
        lines: Lists::<LineGroupId, _>::grouped(groups.len(), lines),
        transfer_nodes: LineGroupId::all(groups.len())
            .map(|group| groups.stops.get(group).iter().map(|stop| stop.transfer_node))
            .collect(),
        positions: groups.positions.iter().map(|own| own.iter().map(Into::into)).collect(),
        line_groups: groups.of_lines.into(),
        hours: service.iter().map(|line| line.hours).collect(),
        interchanges: interchanges.onward,
        points: interchanges.points,
        entries,
    })
}
