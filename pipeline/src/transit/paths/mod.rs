//! The `paths` stage: builds the path lookup table of Jariyasunant, Mai and Sengupta (2010).
//!
//! It merges lines into groups (`line_groups`), finds where those meet (`interchanges`), estimates the travel
//! times to each stop (`travel_times`), and keeps the interchanges that promise the least (`entries`). All of it
//! works on the backward schedule, and none of it depends on the dates that a set is built for.
//! `docs/internals/path-table.md` says how it differs from the paper.

mod entries;
mod interchanges;
mod line_groups;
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

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    job: &mut Job,
) -> Result<Paths> {
    let service = service::of_lines(timetable);
    let groups = LineGroups::new(timetable, &service);
    let too_large = |problem: String| {
        let cure = "Leave paths out of --only, as `options` answers without it";
        Error::new("the path table", problem, cure)
    };
    if groups.len() > limits::LINE_GROUPS {
        let problem =
            format!("{} line groups are over the limit of {}", groups.len(), limits::LINE_GROUPS);
        return Err(too_large(problem));
    }
    let interchanges = interchanges::find(&groups, transfers);
    let entries = entries::find(timetable, transfers, &groups, &interchanges, &job.meter());
    let entries = entries.ok_or_else(|| too_large(format!("it has over {} entries", u32::MAX)))?;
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
