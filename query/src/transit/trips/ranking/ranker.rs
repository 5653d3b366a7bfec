//! Raises the ranks in the cells of one height after another: by searching a cell, or by keeping all of it.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedRanks, Direction, LineId, MAX_DEPTH, Seconds, SlotRanks, TransferNodeId,
};

use super::borders::{Borders, Cell, Entrance};
use super::crossing::{CrossingSearch, Entries};
use super::{FORWARD, Ranking};
use crate::timetable::{Days, Lines, LiveOverlay, RankTable, TransferGraph};
use crate::transit::trips::rank_filter::RankFilter;
use crate::transit::trips::search::SearchGraph;
use crate::transit::trips::tables::filter;
use crate::util::parallel;

/// A cell is searched only if its entries times the slots that a search may scan are at most this
/// many for each of its stop events. That keeps the work on each height linear in the timetable.
const SCANS_PER_EVENT: u64 = 100;

/// Some time in which riders enter cells, with the days that their searches can meet.
pub(super) struct Period {
    /// In Unix time. The times of `days` count from its start.
    pub span: Range<i64>,
    pub days: Days,
}

/// The ranks while they are raised.
pub(super) struct Ranker<'a> {
    pub ranking: Ranking<'a>,
    pub overlay: Option<&'a LiveOverlay>,
    pub periods: Vec<Period>,
    /// The lines on no day, for whatever does not depend on times.
    pub lines: [Lines<'a, 'a>; 2],
    pub transfers: TransferGraph<'a>,
    pub borders: &'a Borders<'a>,
    pub table: RankTable,
}

impl Ranker<'_> {
    /// Takes the stored forward ranks, or the lowest. A transfer across a border is always needed there.
    pub fn start_from(&mut self, stored: Option<&ArchivedRanks>) {
        let (slots, transfers) =
            (&mut self.table.slots[FORWARD], &mut self.table.transfers[FORWARD]);
        if let Some(stored) = stored {
            slots.extend(stored.slots[FORWARD].items());
            transfers.extend(stored.transfers[FORWARD].items());
        } else {
            for from in TransferNodeId::all(self.table.leaves.len()) {
                let own = self.transfers.leaving(Direction::Forward, from);
                transfers.extend(own.map(|transfer| self.borders.between(from, transfer.to)));
            }
        }
        let lines = self.lines[FORWARD];
        slots.resize(lines.schedule.stops.items().len(), SlotRanks::default());
        // Extra lines are few, and each snapshot numbers them anew, so they count at every level.
        slots.resize(lines.slot_count(), SlotRanks::new(MAX_DEPTH, MAX_DEPTH));
    }

    /// Ranks some cells of one height, each for the entries within a span of Unix time. Returns how
    /// many were searched.
    pub fn raise(&mut self, cells: Vec<(&Cell, Range<i64>)>) -> usize {
        let (mut searched, mut rank) = (Vec::new(), 0);
        for (cell, span) in cells {
            let entrances = self.borders.entrances(cell, self.lines[FORWARD]);
            if self.is_worth_searching(cell, &entrances) {
                let mut levels = vec![RankFilter::CLOSED; self.ranking.cells.paths.len()];
                levels[cell.leaves.clone()].fill(cell.least_rank());
                searched.push((cell, span, entrances, levels));
            } else {
                self.keep(cell, None);
            }
            rank = cell.height + 1;
        }
        let preferences = self.transfers.built_for();
        let mut tasks = Vec::new();
        for (cell, span, entrances, levels) in &searched {
            for Period { span: whole, days } in &self.periods {
                let lines = Lines::new(self.ranking.timetable, days, Direction::Forward);
                let graph = SearchGraph {
                    lines: lines.with(self.overlay).ruled_by(self.transfers),
                    transfers: self.transfers,
                    ranks: filter(&self.table, Direction::Forward, levels),
                    max_rides: preferences.max_rides,
                };
                let within = |time: i64| time.max(whole.start).min(whole.end) - whole.start;
                let [first, end] = [span.start, span.end].map(|it| Seconds::new(within(it) as i32));
                let horizon = preferences.horizon;
                let entries =
                    |&entrance| Entries { graph, cell, entrance, departures: first..end, horizon };
                tasks.extend(entrances.iter().map(entries));
            }
        }
        let [slots, transfers] =
            [self.table.slots[FORWARD].len(), self.table.transfers[FORWARD].len()];
        let new_search = || CrossingSearch::new(self.borders, slots, transfers);
        let run = |search: &mut CrossingSearch, task: usize| search.run(&tasks[task]);
        for search in parallel::share(self.ranking.threads, tasks.len(), new_search, run) {
            let (mut needed, slots) = (search.needed, &mut self.table.slots[FORWARD]);
            needed.boardings.drain(|slot| raise_slot(slots, slot, SlotRanks::new(rank, 0)));
            needed.alightings.drain(|slot| raise_slot(slots, slot, SlotRanks::new(0, rank)));
            needed
                .transfers
                .drain(|at| raise_transfer(&mut self.table.transfers[FORWARD], at, rank));
        }
        searched.len()
    }

    /// Goes by the planned runs of all days, so that live times lead to the same choice as the build.
    fn is_worth_searching(&self, cell: &Cell, entrances: &[Entrance]) -> bool {
        let lines = self.lines[FORWARD].with(None);
        let runs = |line: LineId| {
            let planned = lines.schedule.lines.items().get(line.index());
            planned.map_or(0, |it| it.end_run.index().saturating_sub(it.first_run.index()) as u64)
        };
        let entries = entrances.iter().map(|&entrance| match entrance {
            Entrance::Ride { line, .. } | Entrance::InSeat(line) => runs(line),
            Entrance::Transfer(node) => lines.boardings(node).map(|visit| runs(visit.line)).sum(),
        });
        let ranks = filter(&self.table, Direction::Forward, &[]);
        let (mut events, mut open_slots) = (0, 0);
        for visit in self.borders.nodes_of(cell).flat_map(|node| lines.visits(node)) {
            let own = ranks.at_slot(lines.slots(visit.line).start + visit.position() as usize);
            open_slots += u64::from(own.board().max(own.alight()) >= cell.least_rank());
            events += runs(visit.line);
        }
        let entries: u64 = entries.sum();
        let allowed = SCANS_PER_EVENT.saturating_mul(events);
        entries.saturating_mul(open_slots) <= allowed
    }

    /// Raises, without a search, all that the cells inside a cell have kept; or, given an earlier
    /// repair, what that has kept in this cell.
    pub fn keep(&mut self, cell: &Cell, earlier: Option<&RankTable>) {
        let (lines, height) = (self.lines[FORWARD].with(None), cell.height);
        let least = if earlier.is_some() { height + 1 } else { cell.least_rank() };
        let kept = |rank: u8| if rank >= least { height + 1 } else { 0 };
        for node in self.borders.nodes_of(cell) {
            for visit in lines.visits(node) {
                let slot = lines.slots(visit.line).start + visit.position() as usize;
                let known =
                    filter(earlier.unwrap_or(&self.table), Direction::Forward, &[]).at_slot(slot);
                let ranks = SlotRanks::new(kept(known.board()), kept(known.alight()));
                raise_slot(&mut self.table.slots[FORWARD], slot, ranks);
            }
            for (position, _) in self.transfers.numbered(Direction::Forward, node) {
                let known = filter(earlier.unwrap_or(&self.table), Direction::Forward, &[]);
                let rank = kept(known.of_transfer(position));
                raise_transfer(&mut self.table.transfers[FORWARD], position, rank);
            }
        }
    }

    /// Gives the backward direction the ranks of the forward one.
    pub fn mirror(&mut self) {
        let forward = filter(&self.table, Direction::Forward, &[]);
        let lines = self.lines[FORWARD];
        let slots = LineId::all(lines.line_count()).flat_map(|line| lines.slots(line).rev());
        let slots = slots.map(|slot| forward.at_slot(slot).mirrored()).collect();
        let stored = self.ranking.transfers;
        let mut transfers = Vec::with_capacity(forward.transfers.len());
        for to in TransferNodeId::all(self.ranking.cells.of_nodes.len()) {
            let ranks = stored.leaving(Direction::Backward, to).map(|transfer| {
                // Live transfers replace a node's stored ones, and have no ranks.
                let is_live = self.transfers.is_live(Direction::Forward, transfer.to);
                let position = stored.position(transfer.to, to, transfer.time).filter(|_| !is_live);
                forward.of_transfer(position.unwrap_or(usize::MAX))
            });
            transfers.extend(ranks);
        }
        self.table.slots[Direction::Backward as usize] = slots;
        self.table.transfers[Direction::Backward as usize] = transfers;
    }
}

fn raise_slot(slots: &mut [SlotRanks], slot: usize, to: SlotRanks) {
    if let Some(own) = slots.get_mut(slot) {
        *own = SlotRanks::new(own.board().max(to.board()), own.alight().max(to.alight()));
    }
}

fn raise_transfer(transfers: &mut [u8], position: usize, to: u8) {
    if let Some(own) = transfers.get_mut(position) {
        *own = to.max(*own);
    }
}
