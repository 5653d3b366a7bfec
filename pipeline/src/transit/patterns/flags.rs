//! Collects the flags that scans set for one cluster of targets.
//!
//! Merging flags is commutative, so the result does not depend on the order of the days, nor on which of them
//! came from the cache.

use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, MINUTE, RunGroupMask, TargetMask};
use wayfold_format::transit::{LineId, Seconds};

use super::BLOCK_KINDS;
use super::lanes::set_bits;
use super::runs::ScanRuns;

/// The bit of [`TransferKey::onward`] that says that the rider stays seated.
pub(super) const IN_SEAT: u32 = 1 << 31;

/// How many flags a line gathers for each that is in its map, before it merges them.
const RECENT_PER_MERGED: usize = 4;

/// Identifies a transfer from a given line, within one kind of block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TransferKey {
    /// An index into [`BLOCK_KINDS`].
    pub block_kind: u16,
    /// The position at which the line is left.
    pub exit: u16,
    /// The position that is boarded next, among those of all lines; or [`IN_SEAT`] joined with the number of
    /// one of the line's through services. It is one integer so that it fits a vector lane.
    pub onward: u32,
}

/// The targets and runs that a transfer is flagged for, with the bounds by which a search can skip it.
/// The bounds are those of [`FlaggedTransfer`](wayfold_format::transit::patterns::FlaggedTransfer).
#[derive(Clone, Copy)]
pub(super) struct Flags {
    pub targets: TargetMask,
    pub groups: RunGroupMask,
    pub first_boarding: u16,
    pub rides: u8,
    pub least_minutes: u16,
}

impl Flags {
    /// Flags that serve every rider whom either serves.
    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self {
            targets: self.targets | other.targets,
            groups: self.groups | other.groups,
            first_boarding: self.first_boarding.min(other.first_boarding),
            rides: self.rides.min(other.rides),
            least_minutes: self.least_minutes.min(other.least_minutes),
        }
    }
}

/// The flags of one transfer from one run. A scan writes several for each stop event, so they are kept small.
#[derive(Clone, Copy)]
pub(super) struct RunFlags {
    /// An index into [`ScanRuns::all`].
    pub run: u32,
    pub key: TransferKey,
    pub targets: TargetMask,
    pub first_boarding: u16,
    pub rides: u8,
    /// The earliest arrival at any of the targets.
    pub arrival: Seconds,
}

/// Some of the flags of one transfer from one line.
#[derive(Clone, Copy)]
pub(super) struct FlagRecord {
    pub line: LineId,
    pub key: TransferKey,
    pub flags: Flags,
}

/// Splits sorted records into those of each transfer.
pub(super) fn by_transfer(records: &[FlagRecord]) -> impl Iterator<Item = &[FlagRecord]> {
    records.chunk_by(|a, b| (a.line, a.key) == (b.line, b.key))
}

/// Rewrites sorted records so that each target of a transfer is in just one record, which it shares with the
/// targets that are flagged from the same runs.
fn condense(records: &[FlagRecord]) -> Vec<FlagRecord> {
    let mut condensed = Vec::new();
    for same in by_transfer(records) {
        let first = condensed.len();
        if same.len() == 1 || !keeps_targets_apart(same[0].key) {
            let flags = same.iter().map(|record| record.flags).fold(same[0].flags, Flags::union);
            condensed.push(FlagRecord { flags, ..same[0] });
            continue;
        }
        let mut by_target = [None::<Flags>; BLOCK_TARGETS];
        for FlagRecord { flags, .. } in same {
            for target in set_bits(flags.targets) {
                let own = Flags { targets: 1 << target, ..*flags };
                by_target[target] = Some(by_target[target].map_or(own, |known| known.union(own)));
            }
        }
        for flags in by_target.into_iter().flatten() {
            match condensed[first..].iter_mut().find(|other| other.flags.groups == flags.groups) {
                Some(other) => other.flags = other.flags.union(flags),
                None => condensed.push(FlagRecord { flags, ..same[0] }),
            }
        }
    }
    condensed
}

/// Whether a transfer's block can flag it from different runs for different targets.
#[inline(always)]
fn keeps_targets_apart(key: TransferKey) -> bool {
    BLOCK_KINDS[usize::from(key.block_kind)].waste_limit.is_some()
}

/// Merges the records of several days, which are laid end to end, into one sorted list.
pub(super) fn unite(mut records: Vec<FlagRecord>) -> Vec<FlagRecord> {
    // Each day's records are sorted already, and the stable sort merges such stretches quickly.
    records.sort_by_key(|record| (record.line, record.key));
    condense(&records)
}

/// The flags that a scan has set so far on one line.
#[derive(Clone, Default)]
struct LineFlags {
    merged: FxHashMap<(TransferKey, TargetMask), Flags>,
    /// The flags of the last runs. They are merged once they far outnumber the map's,
    /// so that the map is fetched from memory once for many runs.
    recent: Vec<RunFlags>,
}

impl LineFlags {
    fn merge_recent(&mut self, runs: &ScanRuns) {
        for RunFlags { run, key, targets, first_boarding, rides, arrival } in self.recent.drain(..)
        {
            let run = &runs.all[run as usize];
            let least_time = arrival - run.times.arrival(key.exit.into());
            let least_minutes = (least_time.get() / MINUTE).clamp(0, u16::MAX.into()) as u16;
            // A rider who can catch an earlier run may wait for this one in order to stay seated on it, so
            // an in-seat transfer is flagged from every run.
            let groups = if key.onward & IN_SEAT != 0 { RunGroupMask::MAX } else { 1 << run.group };
            let flags = Flags { targets, groups, first_boarding, rides, least_minutes };
            let map_key = (key, if keeps_targets_apart(key) { targets } else { 0 });
            match self.merged.get_mut(&map_key) {
                Some(known) => *known = known.union(flags),
                None => drop(self.merged.insert(map_key, flags)),
            }
        }
    }
}

/// The flags that a scan has set so far.
pub(super) struct FlagCollector {
    by_line: Vec<LineFlags>,
}

impl FlagCollector {
    pub fn new(lines: usize) -> Self {
        Self { by_line: vec![LineFlags::default(); lines] }
    }

    /// Adds some flags, and empties `flagged`.
    pub fn add(&mut self, runs: &ScanRuns, flagged: &mut Vec<RunFlags>) {
        for flags in flagged.drain(..) {
            let line = &mut self.by_line[runs.all[flags.run as usize].line.index()];
            line.recent.push(flags);
            if line.recent.len() > RECENT_PER_MERGED * line.merged.len() {
                line.merge_recent(runs);
            }
        }
    }

    /// Removes all flags, and returns them sorted by line and key.
    pub fn take(&mut self, runs: &ScanRuns) -> Vec<FlagRecord> {
        let mut all = Vec::new();
        let mut of_line = Vec::new();
        for (line, own) in LineId::all(self.by_line.len()).zip(&mut self.by_line) {
            own.merge_recent(runs);
            of_line.clear();
            of_line.extend(own.merged.drain().map(|((key, _), flags)| FlagRecord {
                line,
                key,
                flags,
            }));
            of_line.sort_unstable_by_key(|record| record.key);
            all.extend(condense(&of_line));
        }
        all
    }
}
