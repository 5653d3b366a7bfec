//! Where riders enter and leave the cells of the partition.
//!
//! A rider crosses a border aboard a run, by a transfer, or by staying seated. Each crossing has a
//! height, that of the smallest cell that holds both its sides, and is a border of all lower cells.

use std::ops::Range;

use wayfold_format::transit::{CellPath, Direction, LeafId, LineId, MAX_DEPTH, TransferNodeId};
use wayfold_format::{Id, Lists};

use crate::timetable::{Lines, TransferGraph};

/// A cell of the partition, other than the whole network.
#[derive(Clone)]
pub(super) struct Cell {
    /// The numbers of its leaves.
    pub leaves: Range<usize>,
    pub height: u8,
}

impl Cell {
    /// All cells, the lowest first.
    pub fn all(paths: &[CellPath]) -> Vec<Self> {
        let mut cells = vec![Self { leaves: 0..paths.len(), height: MAX_DEPTH }];
        let mut next = 0;
        while let Some(Self { leaves, height }) = cells.get(next).cloned() {
            next += 1;
            let (own @ [first, _, ..], 1..) = (&paths[leaves.clone()], height) else { continue };
            let middle = leaves.start + own.partition_point(|it| it.common_height(*first) < height);
            let halves = [leaves.start..middle, middle..leaves.end];
            let halves = halves.into_iter().filter(|half| !half.is_empty());
            cells.extend(halves.map(|leaves| Self { leaves, height: height - 1 }));
        }
        cells.into_iter().skip(1).rev().collect()
    }

    /// The least rank of what may be needed to cross this cell, going by the cells inside it.
    pub fn least_rank(&self) -> u8 {
        if self.leaves.len() > 1 { self.height } else { 0 }
    }
}

/// A way into a cell.
#[derive(Clone, Copy)]
pub(super) enum Entrance {
    /// Aboard a line, from the last position before the cell.
    Ride { line: LineId, position: u32 },
    /// Seated, into a line that starts in the cell.
    InSeat(LineId),
    /// By a transfer to a node of the cell.
    Transfer(TransferNodeId),
}

/// The heights of all crossings.
pub(super) struct Borders<'a> {
    paths: &'a [CellPath],
    /// The transfer nodes of each leaf.
    nodes: Lists<LeafId, TransferNodeId>,
    node_paths: Vec<CellPath>,
    /// The lowest and the highest leaf at which each line calls.
    line_leaves: Vec<[LeafId; 2]>,
    /// For each slot, the height of the ride to the next position.
    rides: Vec<u8>,
    /// For each direction and node, the greatest height of a transfer from it.
    transfers: [Vec<u8>; 2],
    /// For each direction and line, the greatest height of staying seated from it.
    links: [Vec<u8>; 2],
}

impl<'a> Borders<'a> {
    /// `lines` has both directions, and `leaves` the leaf of each transfer node.
    pub fn new(
        lines: [Lines; 2],
        transfers: TransferGraph,
        paths: &'a [CellPath],
        leaves: &[LeafId],
    ) -> Self {
        let forward = lines[Direction::Forward as usize];
        let nodes = leaves.iter().copied().zip((0..).map(TransferNodeId::at));
        let all_lines = LineId::all(forward.line_count());
        let line_leaves = |line| {
            let stops = forward.stops(line).iter();
            let own = stops.filter_map(|stop| leaves.get(stop.transfer_node.index()).copied());
            [own.clone().min(), own.max()].map(Option::unwrap_or_default)
        };
        let path = |leaf: &LeafId| paths.get(leaf.index()).copied().unwrap_or_default();
        let mut new = Self {
            paths,
            nodes: Lists::grouped(paths.len(), nodes.filter(|it| it.0.index() < paths.len())),
            node_paths: leaves.iter().map(path).collect(),
            line_leaves: all_lines.clone().map(line_leaves).collect(),
            rides: vec![0; forward.slot_count()],
            transfers: Default::default(),
            links: Default::default(),
        };
        for line in all_lines.clone() {
            for (pair, slot) in forward.stops(line).windows(2).zip(forward.slots(line)) {
                new.rides[slot] = new.between(pair[0].transfer_node, pair[1].transfer_node);
            }
        }
        new.transfers = Direction::BOTH.map(|direction| {
            let highest = |from| {
                let heights = transfers.leaving(direction, from).map(|it| new.between(from, it.to));
                heights.max().unwrap_or(0)
            };
            TransferNodeId::all(leaves.len()).map(highest).collect()
        });
        new.links = lines.map(|lines| {
            let highest = |from| {
                let heights = lines.through_services(from).map(|it| new.link([from, it.line]));
                heights.max().unwrap_or(0)
            };
            all_lines.clone().map(highest).collect()
        });
        new
    }

    /// The height of a crossing between two nodes.
    pub fn between(&self, from: TransferNodeId, to: TransferNodeId) -> u8 {
        let path = |node: TransferNodeId| self.node_paths.get(node.index()).copied();
        path(from).unwrap_or_default().common_height(path(to).unwrap_or_default())
    }

    /// The height of staying seated from one line into another. It counts as a crossing unless both
    /// lie wholly in the cell: a rider who boards outside could wait there for a run that goes on.
    pub fn link(&self, lines: [LineId; 2]) -> u8 {
        let leaves = lines.iter().filter_map(|line| self.line_leaves.get(line.index())).flatten();
        let path = |leaf: Option<&LeafId>| self.paths.get(leaf?.index()).copied();
        let ends = path(leaves.clone().min()).zip(path(leaves.max()));
        ends.map_or(0, |(lowest, highest)| lowest.common_height(highest))
    }

    pub fn nodes_of(&self, cell: &Cell) -> impl Iterator<Item = TransferNodeId> {
        cell.leaves.clone().flat_map(|leaf| self.nodes.get(LeafId::at(leaf))).copied()
    }

    /// Whether the ride from a slot to the next leaves a cell.
    #[inline]
    pub fn ride_leaves(&self, cell: &Cell, slot: usize) -> bool {
        self.rides.get(slot).is_some_and(|&height| height > cell.height)
    }

    /// Whether some transfer from a node leaves a cell. Going backward, that is one which enters it.
    #[inline]
    pub fn transfer_leaves(&self, cell: &Cell, direction: Direction, node: TransferNodeId) -> bool {
        self.transfers[direction as usize].get(node.index()).is_some_and(|&it| it > cell.height)
    }

    /// Whether staying seated from the end of a line may leave a cell.
    #[inline]
    pub fn link_leaves(&self, cell: &Cell, direction: Direction, line: LineId) -> bool {
        self.links[direction as usize].get(line.index()).is_some_and(|&it| it > cell.height)
    }

    /// All ways into a cell, on the forward lines.
    pub fn entrances(&self, cell: &Cell, lines: Lines) -> Vec<Entrance> {
        let mut entrances = Vec::new();
        for node in self.nodes_of(cell) {
            if self.transfer_leaves(cell, Direction::Backward, node) {
                entrances.push(Entrance::Transfer(node));
            }
            entrances.extend(lines.visits(node).filter_map(|visit| {
                let line = visit.line;
                let Some(position) = visit.position().checked_sub(1) else {
                    let is_entered = self.link_leaves(cell, Direction::Backward, line);
                    return is_entered.then_some(Entrance::InSeat(line));
                };
                let slot = lines.slots(line).start + position as usize;
                self.ride_leaves(cell, slot).then_some(Entrance::Ride { line, position })
            }));
        }
        entrances
    }
}
