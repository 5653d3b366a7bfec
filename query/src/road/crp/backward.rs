//! The costs to a target from the entries of the cells that hold it, for tables.
//!
//! A path ends by entering one of those cells for the last time, so costs within each are enough.
//! They are found level by level, by reading arcs forward until nothing changes.

use wayfold_format::Id;
use wayfold_format::road::{CellId, Cost, StateId, VertexId};

use super::Weighted;
use crate::road::Seed;

#[derive(Default)]
pub(in crate::road) struct Backward {
    /// The cost from each member of the current cell.
    costs: Vec<Cost>,
    /// What is known on entering the next level: members with their costs.
    known: Vec<(VertexId, Cost)>,
    /// For the exits of the current cell's children, the costs that have been carried across.
    carried: Vec<Cost>,
    /// The arcs within a lowest cell, each from one member to another. They are read many times.
    turns: Vec<(usize, usize, Cost)>,
}

impl Backward {
    /// Visits each of those entries, and the targets' own states, with its cost.
    pub fn explore(
        &mut self,
        weighted: Weighted,
        targets: &[Seed],
        mut visit: impl FnMut(StateId, Cost),
    ) {
        let overlay = weighted.overlay;
        targets.iter().for_each(|target| visit(target.state, target.cost));
        self.known.clear();
        self.known
            .extend(targets.iter().map(|target| (overlay.vertices.get(target.state), target.cost)));
        // Lower levels have lower ids, so a cell is taken only when all that lies in it is known.
        while let Some(&(lowest, _)) = self.known.iter().min() {
            let id = overlay.gate(lowest).map_or_else(
                || overlay.cell_of(lowest),
                |gate| overlay.cells.get(gate.cell).parent,
            );
            let cell = overlay.cells.get(id);
            let members = cell.member_range();
            if !members.contains(&lowest.index())
                || members.end > cell.entries[0].index()
                || cell.entries[1].index() > overlay.states.len()
                || cell.entries[0] > cell.entries[1]
            {
                return;
            }
            self.costs.clear();
            self.costs.resize(members.len(), Cost::INFINITE);
            for (member, cost) in
                self.known.extract_if(.., |known| members.contains(&known.0.index()))
            {
                let slot = &mut self.costs[member.index() - members.start];
                *slot = cost.min(*slot);
            }
            self.carried.clear();
            self.turns.clear();
            for tail in members.clone().filter(|_| overlay.gate(lowest).is_none()) {
                weighted.arcs(VertexId::at(tail), |head, cost| {
                    let within = members.contains(&head.index());
                    let turn = || (tail - members.start, head.index() - members.start, cost);
                    self.turns.extend(within.then(turn));
                });
            }
            for _ in members.clone() {
                let changed = if overlay.gate(lowest).is_some() {
                    self.cross_children(weighted, id)
                } else {
                    self.follow_turns()
                };
                if !changed {
                    break;
                }
            }
            for entry in cell.entry_range().map(VertexId::at) {
                let member = overlay
                    .gate(entry)
                    .unwrap_or_default()
                    .down
                    .index()
                    .wrapping_sub(members.start);
                if let Some(&cost) = self.costs.get(member).filter(|cost| cost.is_finite()) {
                    visit(overlay.states.get(entry), cost);
                    self.known.push((entry, cost));
                }
            }
        }
    }

    fn follow_turns(&mut self) -> bool {
        let mut changed = false;
        for &(tail, head, cost) in &self.turns {
            let onward = cost + self.costs[head];
            changed |= onward < self.costs[tail];
            self.costs[tail] = onward.min(self.costs[tail]);
        }
        // The other way round next time, so that costs spread as fast in every direction.
        self.turns.reverse();
        changed
    }

    /// Carries each exit whose cost has changed back across its child's clique.
    fn cross_children(&mut self, weighted: Weighted, cell: CellId) -> bool {
        let (overlay, mut changed, mut carried) = (weighted.overlay, false, 0);
        let members = overlay.cells.get(cell).member_range();
        let mut first = members.start;
        while let Some(gate) = overlay.gate(VertexId::at(first)).filter(|_| first < members.end) {
            let (child, exits) = (overlay.cells.get(gate.cell), overlay.exits.get(gate.cell));
            let end = child.entries[1].index().clamp(first + 1, members.end);
            let clique =
                weighted.cliques.get(child.clique_start.to_native() as usize..).unwrap_or_default();
            self.carried.resize(self.carried.len().max(carried + exits.len()), Cost::INFINITE);
            for (column, (exit, carried)) in
                exits.iter().zip(&mut self.carried[carried..]).enumerate()
            {
                let Some(&rest) = self
                    .costs
                    .get(exit.index().wrapping_sub(members.start))
                    .filter(|&rest| rest < carried)
                else {
                    continue;
                };
                (*carried, changed) = (rest, true);
                let across = clique.iter().skip(column).step_by(exits.len());
                for (best, &cost) in
                    self.costs[first - members.start..end - members.start].iter_mut().zip(across)
                {
                    *best = (cost + rest).min(*best);
                }
            }
            (first, carried) = (end, carried + exits.len());
        }
        changed
    }
}
