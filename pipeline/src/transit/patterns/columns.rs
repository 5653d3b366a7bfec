//! Gathers the moves that the sweeps for a run of targets find, and encodes them.

use rustc_hash::FxHashMap;
use wayfold_format::transit::patterns::{
    BLOCK_TARGETS, Column, Move, RunGroups, Targets, encode_block,
};
use wayfold_format::transit::{ArchivedSchedule, ArchivedTransfers, Direction, LineId, Seconds};
use wayfold_format::{Id, Lists};

use super::ENDINGS;

/// Set in a way that stays seated, beside the number of its through. Any other way is the position
/// that it boards at, among those of all lines.
pub(super) const SEATED: u32 = 1 << 31;

/// Which move it is, and in which of a run's blocks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    pub ending: u8,
    pub line: LineId,
    pub exit: u16,
    pub way: u32,
}

/// Who takes a move.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub targets: Targets,
    pub groups: RunGroups,
    pub since: u32,
    pub rides: u32,
    pub least_time: Seconds,
}

impl Use {
    fn join(self, other: Self) -> Self {
        Self {
            targets: self.targets | other.targets,
            groups: self.groups | other.groups,
            since: self.since.min(other.since),
            rides: self.rides.min(other.rides),
            least_time: self.least_time.min(other.least_time),
        }
    }

    /// How many pairs of a target and a group of runs it stands for.
    fn area(self) -> u32 {
        self.targets.count_ones() * self.groups.count_ones()
    }
}

/// The lanes of some targets.
#[inline(always)]
pub(super) fn members(mut targets: Targets) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (targets != 0).then(|| targets.trailing_zeros() as usize);
        targets &= targets.wrapping_sub(1);
        lane
    })
}

/// Covers the uses of one move with a few columns. A column stands for each of its targets from each
/// of its runs, so a target joins one only if that adds at most `slack` pairs that are not needed.
fn cover(uses: impl Iterator<Item = Use>, slack: u32) -> Vec<Use> {
    let mut rows = [None::<Use>; BLOCK_TARGETS];
    for used in uses {
        for lane in members(used.targets) {
            let own = Use { targets: 1 << lane, ..used };
            rows[lane] = Some(rows[lane].map_or(own, |row| row.join(own)));
        }
    }
    rows.sort_by_key(|row| row.map(Use::area));
    let mut columns = Vec::<Use>::new();
    for row in rows.into_iter().rev().flatten() {
        let waste = |column: &Use| column.join(row).area() - column.area() - row.area();
        match columns
            .iter_mut()
            .min_by_key(|column| waste(column))
            .filter(|column| waste(column) <= slack)
        {
            Some(column) => *column = column.join(row),
            None => columns.push(row),
        }
    }
    columns
}

#[derive(Default)]
pub(super) struct Columns(FxHashMap<(Key, Targets), Use>);

impl Columns {
    pub fn add(&mut self, key: Key, more: Use) {
        let known = self.0.entry((key, more.targets)).or_insert(more);
        *known = known.join(more);
    }

    /// Takes out the block of one ending, and gives the number of its moves too.
    pub fn encode(
        &mut self,
        schedule: &ArchivedSchedule,
        transfers: &ArchivedTransfers,
        ending: usize,
    ) -> (Vec<u8>, usize) {
        let ids: Vec<_> = LineId::all(schedule.lines.len()).collect();
        let column = |(Key { line: from, exit, way, .. }, used): (Key, Use)| {
            let Use { targets, groups, since, rides, least_time } = used;
            let (line, position, change) = if way & SEATED != 0 {
                (schedule.throughs.get(from)[(way ^ SEATED) as usize].line, way ^ SEATED, None)
            } else {
                let slot = way as usize;
                let line = ids[ids.partition_point(|&line| schedule.stops.range(line).end <= slot)];
                let bays = [schedule.stops.get(from)[exit as usize], schedule.stops.items()[slot]];
                let changes = transfers.changes[Direction::Forward as usize].get(bays[0].bay);
                let change = changes.iter().find(|change| change.to == bays[1].bay);
                let position = slot - schedule.stops.range(line).start;
                (line, position as u32, change.map(|change| change.time))
            };
            let step = Move { exit: exit.into(), since, rides, least_time, line, position, change };
            (from, Column { step, targets, groups })
        };
        let own = self.0.extract_if(|(key, _), _| usize::from(key.ending) == ending);
        let (mut uses, slack): (Vec<_>, _) =
            (own.map(|((key, _), used)| (key, used)).collect(), ENDINGS[ending].1);
        uses.sort_unstable_by_key(|used| used.0);
        let covers = uses.chunk_by(|a, b| a.0 == b.0).flat_map(|same| {
            cover(same.iter().map(|used| used.1), slack).into_iter().map(|used| (same[0].0, used))
        });
        let columns: Vec<_> = covers.map(column).collect();
        let mut rest = &columns[..];
        let tables: Lists<LineId, Column> = (ids.iter())
            .map(|&id| {
                let count = rest.partition_point(|column| column.0 == id);
                rest.split_off(..count).unwrap_or_default().iter().map(|column| column.1)
            })
            .collect();
        let runs = |id| {
            let line = schedule.lines.get(id);
            line.end_run.index() - line.first_run.index()
        };
        (encode_block(ids.iter().map(|&id| (runs(id), tables.get(id)))), columns.len())
    }
}
