//! Reads the path table for one question: which interchanges lead from each line group towards the origin.
//!
//! The table goes by the backward schedule, so its target is the question's origin. A line group is looked up
//! when the search first rides it, and the result is kept for the rest of the search.

use std::ops::Range;

use wayfold_format::transit::LineId;
use wayfold_format::transit::paths::{ArchivedPaths, DIRECTION, LineGroupId, section};

use super::sequence::PackedRoute;
use crate::transit::exits::TargetExits;
use crate::transit::question::Question;
use crate::util::IdLists;

/// Stands for the transfers of an interchange that no entry names.
const NOT_LISTED: u8 = u8::MAX;

/// A line group that calls near the origin.
#[derive(Clone, Copy)]
struct TargetGroup {
    group: LineGroupId,
    /// The sections of the group in which it does, a bit each.
    sections: u16,
}

/// An interchange that lies on some path to the origin.
#[derive(Clone, Copy)]
pub(super) struct ListedInterchange {
    /// Its index among the interchanges of all groups.
    pub index: u32,
    /// The fewest transfers of any such path, this one included.
    pub transfers: u8,
}

#[derive(Default)]
pub(super) struct PathLookup {
    target_groups: Vec<TargetGroup>,
    /// The routes that call near the origin. Every complete path ends in one.
    pub target_routes: Vec<PackedRoute>,
    pub exits: TargetExits,
    /// For each group that has been looked up, its part of `interchanges`.
    looked_up: IdLists<LineGroupId, Range<usize>>,
    pub interchanges: Vec<ListedInterchange>,
    /// The fewest transfers by each interchange of the group that is being looked up.
    fewest_transfers: Vec<u8>,
    /// Whether an added line that the table does not know calls near the origin. Any interchange may lead to it.
    has_unplanned_target: bool,
}

impl PathLookup {
    pub fn load(&mut self, paths: Option<&ArchivedPaths>, question: &Question) {
        let lines = question.lines(DIRECTION);
        let walks = question.ends.access(DIRECTION.opposite());
        self.target_groups.clear();
        self.target_routes.clear();
        self.has_unplanned_target = false;
        self.interchanges.clear();
        self.looked_up.reset(paths.map_or(0, |paths| paths.lines.len()));
        self.exits.load(lines, walks);
        for visit in walks.iter().flat_map(|walk| lines.alightings(walk.transfer_node)) {
            let route = PackedRoute::of(question.timetable, lines, visit.line);
            if !self.target_routes.contains(&route) {
                self.target_routes.push(route);
            }
            let line = lines.planned_line(visit.line);
            let Some(paths) = paths.filter(|_| line != LineId::NONE) else {
                self.has_unplanned_target = true;
                continue;
            };
            let positions = paths.positions.get(line);
            let in_group = positions.iter().position(|&own| own == visit.position);
            wayfold_format::debug_assert_intact!(in_group.is_some(), "a line's group lacks a stop");
            let Some(in_group) = in_group else { continue };
            let group = paths.line_groups.get(line);
            let sections = section(in_group, positions.len());
            match self.target_groups.iter_mut().find(|known| known.group == group) {
                Some(known) => known.sections |= sections,
                None => self.target_groups.push(TargetGroup { group, sections }),
            }
        }
    }

    /// Looks up the interchanges from a group, and returns their part of `interchanges`.
    #[inline]
    pub fn interchanges_from(&mut self, paths: &ArchivedPaths, from: LineGroupId) -> Range<usize> {
        if let Some(known) = self.looked_up.get(from).next() {
            return known.clone();
        }
        let indices = paths.interchanges.range(from);
        self.fewest_transfers.clear();
        self.fewest_transfers
            .resize(indices.len(), if self.has_unplanned_target { 1 } else { NOT_LISTED });
        for &TargetGroup { group, sections } in &self.target_groups {
            let entries = paths.entries(from, group).iter();
            for entry in entries.filter(|entry| entry.sections() & sections != 0) {
                if let Some(fewest) = self.fewest_transfers.get_mut(entry.interchange()) {
                    *fewest = entry.transfers().min(*fewest);
                }
            }
        }
        let first = self.interchanges.len();
        let all = indices
            .zip(&self.fewest_transfers)
            .map(|(index, &transfers)| ListedInterchange { index: index as u32, transfers });
        self.interchanges.extend(all.filter(|it| it.transfers != NOT_LISTED));
        self.looked_up.push(from, first..self.interchanges.len());
        first..self.interchanges.len()
    }
}
