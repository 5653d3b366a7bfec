//! RAPTOR's labels: the best that a search knows so far, over all its rounds.

use std::ops::Range;

use wayfold_format::transit::{LineId, Seconds, TransferNodeId};

use crate::util::{IdMap, IdSet};

/// The rank at a slot from which no run has been ridden.
const UNRIDDEN: u32 = u32::MAX;
/// The rank of a rider who has missed a line's last run. It is worse than any run's.
pub(super) const AFTER_LAST_RUN: u32 = UNRIDDEN - 1;

/// How many transfer nodes, lines and slots the working memory has room for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Capacity {
    pub nodes: usize,
    pub lines: usize,
    pub slots: usize,
    /// The nodes for the labels of rules between two trips, which most sets have none of.
    pub ruled_nodes: usize,
}

pub(super) struct RaptorLabels {
    /// The earliest arrival at each transfer node by a ride.
    pub arrivals: IdMap<TransferNodeId, Seconds>,
    /// The earliest time at which a rider can board at each transfer node.
    pub ready: IdMap<TransferNodeId, Seconds>,
    /// For each slot, the rank of the earliest run that has been ridden from it. A scan stops where
    /// it meets a run that is no later than its own.
    pub ranks: Vec<u32>,
    /// For each slot, the departure of the run before the one in `ranks`. A rider must be ready by
    /// then to gain anything.
    pub deadlines: Vec<Seconds>,
    /// For each line, the rank of the earliest run that a rider has entered by staying seated.
    pub entered: IdMap<LineId, u32>,
    pub touched: TouchedLines,
    /// The nodes that have been marked, round by round.
    pub marked: Vec<TransferNodeId>,
    /// The nodes whose arrivals have been improved, round by round.
    pub improved: Vec<TransferNodeId>,
}

/// The lines whose labels a search has set, so that only those need resetting.
pub(super) struct TouchedLines {
    members: IdSet<LineId>,
    /// Each member with its slots.
    lines: Vec<(LineId, Range<usize>)>,
}

impl TouchedLines {
    #[inline]
    pub fn contains(&self, line: LineId) -> bool {
        self.members.contains(line)
    }

    #[inline]
    pub fn insert(&mut self, line: LineId, slots: Range<usize>) {
        if self.members.insert(line) {
            self.lines.push((line, slots));
        }
    }
}

impl RaptorLabels {
    pub fn new(Capacity { nodes, lines, slots, .. }: Capacity) -> Self {
        Self {
            arrivals: IdMap::new(nodes, Seconds::NEVER),
            ready: IdMap::new(nodes, Seconds::NEVER),
            ranks: vec![UNRIDDEN; slots],
            deadlines: vec![Seconds::NEVER; slots],
            entered: IdMap::new(lines, UNRIDDEN),
            touched: TouchedLines { members: IdSet::new(lines), lines: Vec::new() },
            marked: Vec::new(),
            improved: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.arrivals.reset(self.improved.drain(..), Seconds::NEVER);
        self.ready.reset(self.marked.drain(..), Seconds::NEVER);
        for (line, slots) in self.touched.lines.drain(..) {
            self.ranks.get_mut(slots.clone()).unwrap_or_default().fill(UNRIDDEN);
            self.deadlines.get_mut(slots).unwrap_or_default().fill(Seconds::NEVER);
            self.entered[line] = UNRIDDEN;
            self.touched.members.take(line);
        }
    }
}
