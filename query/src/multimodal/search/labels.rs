//! The labels of the multicriteria search at transfer nodes.
//!
//! Labels are only appended, and each names its parent by number, so a journey can be read back even
//! after its labels have been dominated. The bags hold just the criteria, which keeps them compact.

use wayfold_format::transit::TransferNodeId;

use super::bags::Bags;
use super::criteria::Criteria;
use super::endpoint::AccessPath;
use super::pruning::Pruning;
use super::streets::StreetMode;
use crate::timetable::{RideSegment, RuledBoarding};

/// Whether a rider at a transfer node has just alighted, or is ready to board. The two are never
/// compared, since a transfer lies between them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LabelKind {
    Alighted,
    Ready,
}

/// Where a walk or a drive comes from, which decides how it is unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PathKind {
    /// A transfer, footpath, access walk or egress walk that `plan` has too.
    Stored,
    /// A path that a search found on the core of a street network.
    OnCore(StreetMode),
}

/// How a label was reached from its parent.
#[derive(Clone, Copy)]
pub(super) enum ReachedBy {
    /// The label is a source of the search, and has no parent. The number is the caller's own.
    Source(u32),
    Path(PathKind),
    Ride(RideSegment),
}

/// A partial journey that ends at a transfer node, or a source, which is at none.
#[derive(Clone, Copy)]
pub(super) struct TransitLabel {
    pub criteria: Criteria,
    pub transfer_node: TransferNodeId,
    pub parent: u32,
    pub reached_by: ReachedBy,
}

/// A journey with at least one ride that has reached the search's target.
#[derive(Clone, Copy)]
pub(crate) struct FoundJourney {
    pub criteria: Criteria,
    /// The number of the label at which the last ride ends.
    pub label: u32,
    /// The path from that label to the target.
    pub(super) egress: AccessPath,
}

/// All labels of one search, and the bags of those that are not dominated.
#[derive(Default)]
pub(super) struct LabelStore {
    labels: Vec<TransitLabel>,
    /// For each [`LabelKind`], a bag at each transfer node.
    bags: [Bags; 2],
    /// For each [`LabelKind`], the numbers of the labels that have not been extended yet.
    marked: [Vec<u32>; 2],
    /// The labels that have yet to board by a rule between two trips, each with what it may board.
    pub ruled_riders: Vec<(u32, RuledBoarding)>,
}

impl LabelStore {
    pub fn reset(&mut self, transfer_node_count: usize) {
        self.labels.clear();
        self.ruled_riders.clear();
        self.marked.iter_mut().for_each(Vec::clear);
        self.bags.iter_mut().for_each(|bags| bags.reset(transfer_node_count));
    }

    #[inline]
    pub fn get(&self, number: u32) -> &TransitLabel {
        &self.labels[number as usize]
    }

    #[inline]
    pub fn bag(&self, kind: LabelKind, transfer_node: TransferNodeId) -> &[Criteria] {
        self.bags[kind as usize].get(transfer_node)
    }

    /// Adds a source with the caller's own `id`, and returns the number of its label.
    pub fn add_source(&mut self, criteria: Criteria, id: u32) -> u32 {
        self.labels.push(TransitLabel {
            criteria,
            transfer_node: TransferNodeId::NONE,
            parent: 0,
            reached_by: ReachedBy::Source(id),
        });
        self.labels.len() as u32 - 1
    }

    /// Adds and marks a label, unless it is pruned or dominated.
    #[inline(always)]
    pub fn add(&mut self, pruning: &impl Pruning, kind: LabelKind, label: TransitLabel) {
        let TransitLabel { criteria, transfer_node, .. } = label;
        let dominates = |one, other| pruning.dominates(one, other, 1);
        if pruning.is_within_limits(criteria, (kind == LabelKind::Ready).into())
            && pruning.keeps_at_transfer_node(kind, transfer_node, criteria)
            && self.bags[kind as usize].insert(transfer_node, criteria, dominates)
        {
            self.marked[kind as usize].push(self.labels.len() as u32);
            self.labels.push(label);
        }
    }

    /// The number that the next label gets.
    pub fn next_number(&self) -> u32 {
        self.labels.len() as u32
    }

    /// Adds an arrival and the rider who then may board one run by a rule, even if they are dominated.
    pub fn add_ruled(
        &mut self,
        pruning: &impl Pruning,
        [arrived, ready]: [TransitLabel; 2],
        boarding: RuledBoarding,
    ) {
        // A search back from the arrival keeps to the nodes that have a label in time.
        let dominates = |one, other| pruning.dominates(one, other, 1);
        self.bags[LabelKind::Ready as usize].insert(ready.transfer_node, ready.criteria, dominates);
        self.labels.extend([arrived, ready]);
        self.ruled_riders.push((self.next_number() - 1, boarding));
    }

    pub fn has_marked(&self, kind: LabelKind) -> bool {
        !self.marked[kind as usize].is_empty()
    }

    /// Unmarks the labels of one kind, and fills `taken` with those that are still not dominated.
    pub fn take_marked(&mut self, kind: LabelKind, taken: &mut Vec<u32>) {
        taken.clear();
        taken.extend(self.marked[kind as usize].drain(..).filter(|&number| {
            let label = &self.labels[number as usize];
            self.bags[kind as usize].get(label.transfer_node).contains(&label.criteria)
        }));
    }

    /// A label and its ancestors, back to its source.
    pub fn ancestors(&self, number: u32) -> impl Iterator<Item = &TransitLabel> {
        std::iter::successors(Some(self.get(number)), |label| {
            (!matches!(label.reached_by, ReachedBy::Source(_))).then(|| self.get(label.parent))
        })
    }
}
