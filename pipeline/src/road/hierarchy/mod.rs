//! Contraction Hierarchies (Geisberger, Sanders, Schultes and Delling, 2008), built in rounds.
//!
//! Each round contracts nodes that are less important than all their neighbours, in parallel.
//! A node's importance is brought up to date only when it looks like its turn, and the shortcuts
//! found while doing so are the ones that are added. No result depends on the order of work, so
//! any number of threads gives the same hierarchy.

mod layout;
mod remaining;
mod summit;
mod witness;

use std::sync::Mutex;

use rayon::prelude::*;
use wayfold_format::road::{Hierarchy, NodeId, Shortcut};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::Roads;

use self::remaining::{Arc, Remaining};
use self::witness::{Contraction, Witnesses};
use crate::workshop::Job;

/// What one level of depth adds to a priority. More gives a flatter hierarchy with more arcs.
const DEPTH_WEIGHT: u32 = witness::UNIT / 6;

pub(super) fn build(roads: Roads, job: &mut Job) -> Hierarchy {
    let (mut graph, meter) = (Remaining::new(roads), job.meter());
    let count = graph.nodes.len();
    let searchers: Vec<_> =
        (0..rayon::current_num_threads()).map(|_| Mutex::new(Witnesses::default())).collect();
    let mut ranking = Ranking { priorities: vec![0; count], depths: vec![0; count] };
    let mut left: Vec<_> = (0..count as u32).collect();
    ranking
        .priorities
        .par_iter_mut()
        .enumerate()
        .for_each(|(node, priority)| *priority = graph.first_guess(node));

    let (mut order, mut arcs) = (Vec::with_capacity(count), Lists::<usize, Shortcut>::default());
    let (mut is_candidate, mut is_gone) = (vec![false; count], vec![false; count]);
    while !left.is_empty() {
        let cutoff = ranking.cutoff(&left);
        let is_next =
            |ranking: &Ranking, node| ranking.key(node) <= cutoff && ranking.is_next(&graph, node);
        let candidates: Vec<_> =
            left.par_iter().copied().filter(|&node| is_next(&ranking, node)).collect();
        candidates.iter().for_each(|&node| is_candidate[node as usize] = true);
        let trials = candidates.par_iter().with_max_len(64).map(|&node| {
            let searcher = &searchers[rayon::current_thread_index().unwrap_or(0)];
            searcher.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).contract(
                &graph,
                node,
                &is_candidate,
            )
        });
        let mut trials: Vec<Contraction> = trials.collect();
        for trial in &trials {
            is_candidate[trial.node as usize] = false;
            ranking.priorities[trial.node as usize] = trial.priority;
        }
        trials.retain(|trial| is_next(&ranking, trial.node));

        for &Contraction { node, .. } in &trials {
            let depth = ranking.depths[node as usize] + 1;
            for side in &graph.nodes[node as usize] {
                arcs.push(side.iter().map(|arc| Shortcut {
                    cost: arc.cost,
                    other: NodeId::at(arc.other as usize),
                    via: arc.via,
                }));
                side.iter().for_each(|arc| {
                    ranking.depths[arc.other as usize] =
                        depth.max(ranking.depths[arc.other as usize])
                });
            }
            is_gone[node as usize] = true;
            order.push(node);
        }
        graph.contract(&trials);
        left.retain(|&node| !is_gone[node as usize]);
        meter(order.len(), count);
    }
    drop(graph);
    job.count("arcs", arcs.items().len());
    layout::arrange(&order, &arcs)
}

struct Ranking {
    /// What contracting each node would cost, when that was last tried.
    priorities: Vec<u32>,
    /// The longest chain of contracted nodes below each.
    depths: Vec<u32>,
}

impl Ranking {
    fn key(&self, node: u32) -> (u32, u32) {
        // Scrambled ids break ties, so that a long even road does not go one node a round.
        let scrambled = (node ^ node >> 15).wrapping_mul(0x9e37_79b1);
        (self.priorities[node as usize] + self.depths[node as usize] * DEPTH_WEIGHT, scrambled)
    }

    /// The key below which about a fifth of the nodes lie. Without it, a quiet corner would be
    /// contracted up to its main roads while a city still has its side streets.
    fn cutoff(&self, left: &[u32]) -> (u32, u32) {
        let mut sample: Vec<_> =
            left.iter().step_by(left.len() / 1_000 + 1).map(|&node| self.key(node)).collect();
        let rank = sample.len() / 5;
        *sample.select_nth_unstable(rank).1
    }

    fn is_next(&self, graph: &Remaining, node: u32) -> bool {
        let key = self.key(node);
        graph.nodes[node as usize].iter().flatten().all(|arc: &Arc| key < self.key(arc.other))
    }
}
