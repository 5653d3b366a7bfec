//! The limits of a path search, and the inputs that stay the same while it runs.

use wayfold_format::Id;
use wayfold_format::transit::paths::{ArchivedPaths, TransferPoint, WeekHours};
use wayfold_format::transit::{LineId, Seconds, TransferNodeId};

use crate::timetable::{Line, Lines};
use crate::transit::options::earliest_arrivals::EarliestArrivals;
use crate::transit::question::Question;

/// How many paths a search looks for.
#[derive(Clone, Copy)]
pub(in crate::transit::options) struct Quota {
    /// Once it has this many, it looks for more only briefly.
    pub enough: usize,
    /// It stops at this many.
    pub most: usize,
}

/// What a path search looks for, and where.
#[derive(Clone, Copy)]
pub(in crate::transit::options) struct PathLimits<'a> {
    pub quota: Quota,
    /// A journey must arrive before this, in forward time.
    pub bound: Seconds,
    pub max_rides: u8,
    /// Whether a rider may board and alight at each transfer node. If it is empty, all are allowed.
    pub allowed_nodes: &'a [bool],
}

#[derive(Clone, Copy)]
pub(super) struct PathContext<'a> {
    pub paths: Option<&'a ArchivedPaths>,
    pub question: &'a Question<'a>,
    pub earliest: &'a EarliestArrivals,
    pub lines: Lines<'a, 'a>,
    /// The hours from the time asked to the bound.
    pub hours: WeekHours,
    /// Whether some line [is unlisted](Self::is_unlisted).
    pub has_unlisted_lines: bool,
    pub limits: PathLimits<'a>,
}

impl PathContext<'_> {
    /// Whether a rider may board and alight at a transfer node.
    #[inline]
    pub fn allows(&self, node: TransferNodeId) -> bool {
        self.limits.allowed_nodes.get(node.index()).copied().unwrap_or(true)
    }

    /// Whether the table does not know a line: live data has added it, or there is no table.
    #[inline]
    pub fn is_unlisted(&self, line: LineId) -> bool {
        self.paths.is_none() || self.lines.planned_line(line) == LineId::NONE
    }

    /// Whether a line may be under way in some hours. A line with live times may be so at any hour.
    #[inline]
    pub fn may_run(&self, line: LineId, hours: WeekHours) -> bool {
        let planned_hours = self.paths.and_then(|paths| paths.hours.items().get(line.index()));
        planned_hours.is_none_or(|planned| planned.overlaps(hours) || self.lines.is_live(line))
    }

    /// The position on a line of a transfer point's exit, if a rider who boarded at `boarding` may alight there.
    /// `planned` is the timetable's line with the same stops.
    #[inline]
    pub fn exit(
        &self,
        line: &Line,
        planned: LineId,
        boarding: u32,
        point: &TransferPoint,
    ) -> Option<usize> {
        let exit =
            self.paths?.position(planned, point.exit).filter(|&exit| (boarding as usize) < exit)?;
        let stop = line.stops.get(exit)?;
        (self.lines.can_alight(stop) && self.allows(stop.transfer_node)).then_some(exit)
    }
}
