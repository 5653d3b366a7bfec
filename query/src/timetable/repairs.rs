//! What the engine `trips` needs beside its mapped bounds and ranks to be exact under live times.
//!
//! A live overlay is published without these, as they take longer to work out, and gains each later.

use std::sync::{Arc, OnceLock};

use wayfold_format::transit::{LeafId, LineId, NodeBound, SlotRanks, TransferNodeId};

use super::LiveRun;

#[derive(Default)]
pub(crate) struct Repairs {
    /// For each direction, a patch for each leaf; or none, if no bound has changed.
    pub bounds: OnceLock<[Vec<BoundsPatch>; 2]>,
    pub ranks: OnceLock<Arc<RankRepair>>,
}

/// The bounds to one leaf that are lower than the stored ones, or that those lack.
#[derive(Default)]
pub(crate) struct BoundsPatch {
    pub nodes: Vec<(TransferNodeId, NodeBound)>,
    pub lines: Vec<(LineId, u8)>,
}

impl BoundsPatch {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.lines.is_empty()
    }
}

/// Ranks in memory, laid out as the artifact's. They also cover an overlay's extra nodes and lines.
pub(crate) struct RankTable {
    /// The leaf of each transfer node.
    pub leaves: Vec<LeafId>,
    pub slots: [Vec<SlotRanks>; 2],
    pub transfers: [Vec<u8>; 2],
}

/// Repaired ranks, with the live times that they are for.
pub(crate) struct RankRepair {
    pub table: RankTable,
    /// They hold for journeys that leave from this Unix time on.
    pub since: i64,
    /// The changes in each leaf.
    pub changes: Vec<LeafChanges>,
}

/// What live data has changed in one leaf of the partition.
#[derive(Clone, Default)]
pub(crate) struct LeafChanges {
    /// The Unix times between which a search in it can meet a change.
    pub span: Option<[i64; 2]>,
    pub runs: Vec<Arc<LiveRun>>,
    /// Whether it has a transfer to or from an extra node.
    pub has_new_transfers: bool,
}

impl LeafChanges {
    /// Whether both come from the very same snapshots. New transfers may come from any feed.
    pub fn is_same_as(&self, other: &Self) -> bool {
        !(self.has_new_transfers || other.has_new_transfers)
            && self.runs.iter().map(Arc::as_ptr).eq(other.runs.iter().map(Arc::as_ptr))
    }
}
