//! The partial paths that a path search holds, and the items of its queue.

use wayfold_format::transit::Seconds;
use wayfold_format::u16_le;

use crate::timetable::StopEvent;
use crate::transit::access::Access;
use crate::transit::exits::TargetExit;
use crate::transit::options::sequence::RouteSequence;
use crate::transit::parent::Parent;

/// A partial path: from the destination back to a run that the rider is on.
#[derive(Clone, Copy)]
pub(super) struct PathLabel {
    pub board: StopEvent,
    pub parent: Parent,
    /// When the journey arrives at the destination, in forward time.
    pub arrival: Seconds,
    pub rides: u8,
    pub sequence: RouteSequence,
}

/// A way to extend a path, which is queued until its turn. Each `label` is an index among the search's labels.
#[derive(Clone, Copy)]
pub(super) enum PathExtension {
    /// Start a path with a run that calls near the destination.
    Start { board: StopEvent, walk: Access },
    /// Ride a label's run, and queue the ways of leaving it.
    Ride { label: u32 },
    /// Take an interchange of the table, at the search's usable points from `first_point` to before `end_point`.
    Transfer { label: u32, interchange: u32, first_point: u32, end_point: u32 },
    /// Stay seated into the runs that a label's vehicle goes on as.
    InSeat { label: u32 },
    /// Transfer to or from a line that the table does not know, by the position `last_exit` at the latest.
    UnlistedTransfer { label: u32, last_exit: u32 },
    /// Accept a path that has reached the origin.
    Complete(CompletePath),
}

/// The order of the queue, the least first. The counts are lower bounds for any path by the extension.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ExtensionKey {
    pub arrival: Seconds,
    pub rides: u8,
    pub routes: u8,
    /// The extension's index, so that ties go to the one that was queued first.
    pub index: u32,
}

/// A transfer point that a label reaches in time for the rest of a path.
#[derive(Clone, Copy)]
pub(super) struct UsablePoint {
    /// The position at which the label's line is left.
    pub exit: u32,
    /// The position at which the onward line group is boarded.
    pub entrance: u16_le,
    /// The earliest departure that the rider can catch there.
    pub ready: Seconds,
    /// The latest departure there from which the origin can still be reached in time.
    pub deadline: Seconds,
}

/// A path that leads all the way to the origin.
#[derive(Clone, Copy)]
pub(super) struct CompletePath {
    pub label: u32,
    pub exit: TargetExit,
}

/// A label whose run has been ridden, as its line keeps it for tests of dominance.
#[derive(Clone, Copy)]
pub(super) struct RiddenLabel {
    /// The run's rank within its line.
    pub rank: u32,
    pub position: u32,
    pub label: u32,
}

/// A label that has used a transfer point, as the point keeps it for tests of dominance.
#[derive(Clone, Copy)]
pub(super) struct TransferredLabel {
    /// When the rider was ready to board there.
    pub ready: Seconds,
    pub label: u32,
}
