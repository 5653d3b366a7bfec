//! Searches across one cell from one entrance, and notes the transfers of the best ways out.
//!
//! A way out is best if no other gets to the same exit as soon with as few rides.

use std::ops::Range;

use wayfold_format::transit::{Direction, LineId, Seconds, StopId, TransferNodeId};

use super::borders::{Borders, Cell, Entrance};
use crate::timetable::{Lines, StopEvent};
use crate::transit::access::Access;
use crate::transit::question::SECOND;
use crate::transit::raptor::{Arrival, Guide, Raptor};
use crate::transit::trips::rank_filter::RankFilter;
use crate::transit::trips::search::{Goal, SearchGraph, TripSearch};
use crate::util::IdSet;

/// The parts of transfers that some best way across a cell needs.
pub(super) struct Needed {
    /// The slots at which a rider gets on.
    pub boardings: IdSet<usize>,
    /// The slots at which a rider gets off.
    pub alightings: IdSet<usize>,
    /// The positions among the stored transfers.
    pub transfers: IdSet<usize>,
}

/// The goal of a search across a cell.
struct CellExits<'a> {
    borders: &'a Borders<'a>,
    cell: &'a Cell,
    ranks: RankFilter<'a>,
    /// The slot before the cell from which the rider enters, which is an exit of another cell.
    entry_slot: Option<usize>,
    bound: Seconds,
    /// The last ride of each best way out, and the node at which the rider gets off it, or none.
    ways_out: &'a mut Vec<Arrival>,
}

impl CellExits<'_> {
    fn leave_aboard(&mut self, ride: u32) {
        self.ways_out.push(Arrival { node: TransferNodeId::NONE, ride });
    }
}

impl Guide for CellExits<'_> {
    #[inline]
    fn bound(&self) -> Seconds {
        self.bound
    }

    #[inline]
    fn is_in_reach(&self, _: TransferNodeId, time: Seconds) -> bool {
        time < self.bound
    }

    #[inline]
    fn may_alight(&self, slot: usize, node: TransferNodeId) -> bool {
        self.ranks.may_alight(slot, node)
    }

    #[inline]
    fn may_stay_seated(&self, lines: [LineId; 2]) -> bool {
        self.borders.link(lines) <= self.cell.height
    }

    #[inline]
    fn follows(&mut self, slot: usize, ride: u32) -> bool {
        let leaves = self.borders.ride_leaves(self.cell, slot) && Some(slot) != self.entry_slot;
        if leaves {
            self.leave_aboard(ride);
        }
        !leaves
    }

    #[inline]
    fn end_line(&mut self, line: LineId, ride: u32) {
        if self.borders.link_leaves(self.cell, Direction::Forward, line) {
            self.leave_aboard(ride);
        }
    }
}

impl Goal for CellExits<'_> {
    fn scan(&mut self, raptor: &mut Raptor, lines: Lines) {
        raptor.scan_queue(lines, self);
        let (borders, cell) = (self.borders, self.cell);
        let improved = raptor.improved().iter().copied();
        let exits =
            improved.filter(|&node| borders.transfer_leaves(cell, Direction::Forward, node));
        self.ways_out.extend(exits.map(|node| raptor.arrived_by(node)));
        let denied = raptor.ruled_arrivals().iter().filter(|it| it.is_denied).map(|it| it.arrival);
        self.ways_out
            .extend(denied.filter(|it| borders.transfer_leaves(cell, Direction::Forward, it.node)));
    }
}

/// Some entries into a cell.
pub(super) struct Entries<'a> {
    pub graph: SearchGraph<'a>,
    pub cell: &'a Cell,
    pub entrance: Entrance,
    /// The times at which the runs that are entered on leave.
    pub departures: Range<Seconds>,
    /// How long after that a way out may end.
    pub horizon: Seconds,
}

/// The working memory of one thread.
pub(super) struct CrossingSearch<'a> {
    borders: &'a Borders<'a>,
    search: TripSearch,
    ways_out: Vec<Arrival>,
    /// Whether the way to each ride has been noted.
    is_noted: Vec<bool>,
    pub needed: Needed,
}

impl<'a> CrossingSearch<'a> {
    pub fn new(borders: &'a Borders<'a>, slots: usize, transfers: usize) -> Self {
        Self {
            borders,
            search: TripSearch::default(),
            ways_out: Vec::new(),
            is_noted: Vec::new(),
            needed: Needed {
                boardings: IdSet::new(slots),
                alightings: IdSet::new(slots),
                transfers: IdSet::new(transfers),
            },
        }
    }

    /// Searches from each of the entries.
    pub fn run(&mut self, entries: &Entries) {
        let lines = entries.graph.lines;
        let departures = |id: LineId, position: u32| {
            let line = lines.line(id);
            let first = line.earliest(position as usize, entries.departures.start);
            let runs = std::iter::successors(first, move |&run| line.after(run));
            let events = runs.map(move |run| {
                (
                    line.times(run).departure(position as usize),
                    StopEvent { line: id, run, position },
                )
            });
            events.take_while(|&(time, _)| time < entries.departures.end)
        };
        let (line, position) = match entries.entrance {
            Entrance::Ride { line, position } => (line, position),
            Entrance::InSeat(line) => (line, 0),
            Entrance::Transfer(node) => {
                // A rider who is ready between two departures does what one does who is just in time.
                let all = lines.boardings(node).flat_map(|it| departures(it.line, it.position()));
                let mut times: Vec<_> = all.map(|(time, _)| time).collect();
                times.sort_unstable();
                times.dedup();
                return times.into_iter().for_each(|time| self.cross(entries, time, None));
            }
        };
        departures(line, position).for_each(|(time, event)| self.cross(entries, time, Some(event)));
    }

    /// Searches from one entry: aboard a run, or else by a transfer.
    fn cross(&mut self, entries: &Entries, time: Seconds, aboard: Option<StopEvent>) {
        let &Entries { graph, cell, entrance, horizon, .. } = entries;
        let entry_slot = match entrance {
            Entrance::Ride { line, position } => {
                Some(graph.lines.slots(line).start + position as usize)
            }
            _ => None,
        };
        let mut goal = CellExits {
            borders: self.borders,
            cell,
            ranks: graph.ranks,
            entry_slot,
            bound: time + horizon + SECOND,
            ways_out: &mut self.ways_out,
        };
        if let Some(event) = aboard {
            self.search.start_aboard(graph, event, &mut goal);
        } else if let Entrance::Transfer(transfer_node) = entrance {
            let walk = Access { transfer_node, time: Seconds::ZERO, stop: StopId::NONE };
            self.search.start(graph, &[walk], time);
        }
        while self.search.run_phase(graph, &mut goal).is_some() {}

        self.is_noted.clear();
        self.is_noted.resize(self.search.raptor.ride_count(), false);
        if let Some(entry) = self.is_noted.first_mut() {
            *entry = aboard.is_some();
        }
        while let Some(end) = self.ways_out.pop() {
            self.note_way_to(graph, end);
        }
    }

    /// Notes all transfers on the way to the end of a ride.
    fn note_way_to(&mut self, SearchGraph { lines, transfers, .. }: SearchGraph, mut end: Arrival) {
        let (raptor, needed) = (&self.search.raptor, &mut self.needed);
        let slot = |event: StopEvent| lines.slots(event.line).start + event.position as usize;
        loop {
            if end.node != TransferNodeId::NONE
                && let Some((ride, _)) = raptor.ride_segment(lines, end)
            {
                needed.alightings.insert(slot(ride.alight));
            }
            let Some((board, before)) = raptor.boarding(end.ride) else { return };
            if std::mem::replace(&mut self.is_noted[end.ride as usize], true) {
                return;
            }
            needed.boardings.insert(slot(board));
            if before.ride == Arrival::SEED {
                return;
            }
            let to = lines.transfer_node(board);
            let mut all = transfers.numbered(Direction::Forward, before.node);
            if let Some((position, _)) = all.find(|(_, transfer)| transfer.to == to) {
                needed.transfers.insert(position);
            }
            end = before;
        }
    }
}
