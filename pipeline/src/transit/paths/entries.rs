//! Decides which interchanges are worth taking on the way to each stop, and files them as path entries under
//! the line group that reaches the stop. On the backward schedule, that stop is where the traveller sets out.
//!
//! For every position at which a group can be boarded, the interchanges ahead with the earliest estimated
//! arrivals are kept. A path with two transfers more than another counts only if it is also the quicker;
//! Jariyasunant, Mai and Sengupta drop all such paths, which loses some fastest journeys.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use wayfold_format::transit::paths::{LineGroupId, MAX_TRANSFERS, PathEntry, section};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, StopId};
use wayfold_format::{Id, Lists, u16_le};

use super::interchanges::Interchanges;
use super::line_groups::{GroupCall, LineGroups};
use super::travel_times::{Estimate, TravelTimes};
use super::{TooLarge, check_room};
use crate::limits;

/// How many interchanges are kept for each position of boarding and each target. More would grow the table
/// much faster than the share of questions whose fastest journey it has.
const KEPT_INTERCHANGES: usize = 16;
/// Neighbouring stops have much the same entries, so those of this many are merged at once, to save memory.
const BATCH_STOPS: usize = 32;
/// The bits that a number of transfers leaves of 16, as in a [`PathEntry`].
const SECTION_BITS: u32 = (MAX_TRANSFERS as u16).leading_zeros();

/// A path entry with its place in a row of the table. These take most of the stage's memory, so each has six bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RowEntry {
    /// The index of the group that is left.
    from: u16,
    interchange: u16,
    /// The transfers, above a bit for each section.
    transfers_and_sections: u16,
}

impl RowEntry {
    fn new(from: u16, interchange: u16, transfers: u8, sections: u16) -> Self {
        Self {
            from,
            interchange,
            transfers_and_sections: u16::from(transfers) << SECTION_BITS | sections,
        }
    }

    fn entry(self) -> PathEntry {
        let packed = self.transfers_and_sections;
        PathEntry::new(
            self.interchange,
            (packed >> SECTION_BITS) as u8,
            packed % (1 << SECTION_BITS),
        )
    }
}

const _: () = assert!(limits::LINE_GROUPS <= u16::MAX as usize);

/// A path entry with the target group whose row it is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PlacedEntry {
    target: LineGroupId,
    in_row: RowEntry,
}

/// A transfer point with its two ends as slots, that is, as indices among the stops of all groups.
#[derive(Clone, Copy)]
struct SlotTransfer {
    /// The number of its interchange among those of the group that it leaves.
    interchange: u16,
    exit: u32,
    entrance: u32,
    seconds: u32,
}

/// What a rider can expect of an interchange. The best sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RatedInterchange {
    /// The estimated arrival at the target, in seconds after the start of the group that is left.
    arrival: i32,
    interchange: u16,
    /// The fewest transfers of a path by this interchange.
    transfers: u8,
    /// The call at which the quickest path ends, as an index into [`EntryFinder::target_calls`].
    target_call: usize,
}

/// One thread's inputs and working memory.
struct EntryFinder<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: &'a ArchivedTransfers,
    groups: &'a LineGroups,
    /// The transfer points from each group, the last exit first.
    points: &'a Lists<LineGroupId, SlotTransfer>,
    travel_times: TravelTimes,
    /// The calls that set down at the current target.
    target_calls: Vec<GroupCall>,
    /// The best distinct interchanges from the current exit to the group's end, the best first.
    best: Vec<RatedInterchange>,
    /// The interchanges at the current exit.
    at_exit: Vec<RatedInterchange>,
}

/// The bytes of a table with a cell for each pair of groups, and so many entries in all.
pub(super) fn table_bytes(groups: usize, entries: usize) -> usize {
    groups * groups * size_of::<u32>() + entries * size_of::<PathEntry>()
}

/// The entries of every pair of groups. The search stops as soon as those found so far are too many.
pub(super) fn find(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    groups: &LineGroups,
    interchanges: &Interchanges,
    meter: &(impl Fn(usize, usize) + Sync),
) -> Result<Lists<usize, PathEntry>, TooLarge> {
    let points = LineGroupId::all(groups.len()).map(|from| points_from(groups, interchanges, from));
    let points = &points.collect();
    let finder = || EntryFinder {
        timetable,
        transfers,
        groups,
        points,
        travel_times: TravelTimes::new(groups),
        target_calls: Vec::new(),
        best: Vec::new(),
        at_exit: Vec::new(),
    };
    let targets: Vec<_> = timetable.stops.served().collect();
    let entry_count = AtomicUsize::new(0);
    let done = AtomicUsize::new(0);
    // Each row of the table is merged as its entries come, so that memory stays near the table's size.
    let rows: Vec<Mutex<Vec<RowEntry>>> = (0..groups.len()).map(|_| Mutex::default()).collect();
    targets.par_chunks(BATCH_STOPS).try_for_each_init(finder, |finder, batch| {
        let mut found = Vec::new();
        batch.iter().for_each(|&target| finder.add_entries_to(target, &mut found));
        found.sort_unstable();
        for new in found.chunk_by(|a, b| a.target == b.target) {
            let row = &rows[new[0].target.index()];
            let row = &mut *row.lock().unwrap_or_else(PoisonError::into_inner);
            let known = row.len();
            row.extend(new.iter().map(|it| it.in_row));
            row.sort();
            *row = merged(row).collect();
            row.shrink_to_fit();
            entry_count.fetch_add(row.len() - known, Ordering::Relaxed);
        }
        meter(done.fetch_add(batch.len(), Ordering::Relaxed) + batch.len(), targets.len());
        let entries = entry_count.load(Ordering::Relaxed);
        u32::try_from(entries).map_err(|_| TooLarge::Entries)?;
        check_room(table_bytes(groups.len(), entries))
    })?;
    let rows = rows.into_iter().map(|row| row.into_inner().unwrap_or_else(PoisonError::into_inner));
    let mut table = Lists::default();
    for row in rows {
        let mut rest = row.into_iter().peekable();
        for from in 0..groups.len() as u16 {
            table.push(std::iter::from_fn(|| Some(rest.next_if(|it| it.from == from)?.entry())));
        }
    }
    Ok(table)
}

/// Merges sorted entries into one for each pair and interchange, with the fewest transfers and all sections.
fn merged(sorted: &[RowEntry]) -> impl Iterator<Item = RowEntry> {
    let key = |it: &RowEntry| (it.from, it.interchange);
    sorted.chunk_by(move |a, b| key(a) == key(b)).map(|same| {
        let first = same[0];
        let sections = same.iter().fold(0, |all, it| all | it.entry().sections());
        RowEntry::new(first.from, first.interchange, first.entry().transfers(), sections)
    })
}

/// The transfer points from one group, the last exit first.
fn points_from(
    groups: &LineGroups,
    interchanges: &Interchanges,
    from: LineGroupId,
) -> Vec<SlotTransfer> {
    let slot = |group, position: u16_le| {
        groups.stops.range(group).start as u32 + u32::from(position.to_native())
    };
    let own = interchanges.onward.get(from).iter().zip(interchanges.onward.range(from)).zip(0..);
    let points = own.flat_map(|((&onward, index), interchange)| {
        interchanges.points.get(index).iter().map(move |point| SlotTransfer {
            interchange,
            exit: slot(from, point.exit),
            entrance: slot(onward, point.entrance),
            seconds: point.time.get() as u32,
        })
    });
    let mut points: Vec<_> = points.collect();
    points.sort_by_key(|point| Reverse(point.exit));
    points
}

impl EntryFinder<'_> {
    /// Adds the entries of the paths from every group to one stop.
    fn add_entries_to(&mut self, target: StopId, found: &mut Vec<PlacedEntry>) {
        let groups = self.groups;
        let nodes = self.timetable.stops.transfer_nodes.get(target);
        let calls = nodes.iter().flat_map(|&node| groups.calls.get(node));
        let calls =
            calls.filter(|call| groups.stops.items()[call.slot as usize].alighting_variants != 0);
        self.target_calls.clear();
        self.target_calls.extend(calls.take(Estimate::TARGET_CALLS));
        let slots = self.target_calls.iter().map(|call| call.slot);
        self.travel_times.search(groups, self.transfers, slots);
        LineGroupId::all(groups.len()).for_each(|from| self.add_entries_from(from, found));
    }

    /// Goes along a group from its end, and adds each interchange that is among the best from its exit on.
    fn add_entries_from(&mut self, from: LineGroupId, found: &mut Vec<PlacedEntry>) {
        let Self { groups, points, travel_times, target_calls, best, at_exit, .. } = self;
        best.clear();
        for same_exit in points.get(from).chunk_by(|a, b| a.exit == b.exit) {
            at_exit.clear();
            at_exit.extend(same_exit.iter().filter_map(|&point| rate(groups, travel_times, point)));
            at_exit.sort_unstable();
            for &rated in &*at_exit {
                let rank = best.partition_point(|&other| other <= rated);
                let known = best.iter().position(|other| other.interchange == rated.interchange);
                if rank >= KEPT_INTERCHANGES || known.is_some_and(|known| known < rank) {
                    continue;
                }
                if let Some(worse) = known {
                    best.remove(worse);
                }
                best.insert(rank, rated);
                best.truncate(KEPT_INTERCHANGES);
                let GroupCall { group: target, slot } = target_calls[rated.target_call];
                let slots = groups.stops.range(target);
                let section = section(slot as usize - slots.start, slots.len());
                let in_row =
                    RowEntry::new(from.index() as u16, rated.interchange, rated.transfers, section);
                found.push(PlacedEntry { target, in_row });
            }
        }
    }
}

/// Rates a transfer point by its quickest path to the target, if it has one that is worth its transfers.
#[inline]
fn rate(groups: &LineGroups, times: &TravelTimes, point: SlotTransfer) -> Option<RatedInterchange> {
    let by_any_path = &times.aboard[point.exit as usize];
    let onward = &times.waiting[point.entrance as usize];
    let fewest = |estimates: &[Estimate]| estimates.iter().position(|&it| it != Estimate::NONE);
    let transfers = fewest(&onward[..MAX_TRANSFERS])? + 1;
    let needed = fewest(by_any_path)?;
    let mut estimates = (transfers..=MAX_TRANSFERS)
        .map(|transfers| (transfers, onward[transfers - 1].plus(point.seconds)));
    // Two transfers more than are needed must beat every path with at most one more.
    let (_, estimate) = estimates
        .rfind(|&(transfers, it)| transfers < needed + 2 || it < by_any_path[needed + 1])?;
    let arrival = groups.stops.items()[point.exit as usize].arrival + estimate.seconds();
    (estimate != Estimate::NONE).then_some(RatedInterchange {
        arrival,
        interchange: point.interchange,
        transfers: transfers as u8,
        target_call: estimate.target_call(),
    })
}
