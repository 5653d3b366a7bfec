//! The costs between all of the highest nodes, which most of any long search would be spent on.

use rayon::prelude::*;
use wayfold_format::road::{Cost, Shortcut, Summit};
use wayfold_format::{Id, Lists, u16_le};

/// How many of `count` nodes are in the summit: so many that its table grows in step with the graph.
pub(super) fn size(count: usize) -> usize {
    (2 * count).isqrt().min(count).min(u16::MAX.into())
}

pub(super) fn build(arcs: &Lists<usize, Shortcut>, size: usize) -> Summit {
    let first = arcs.len() / 2 - size;
    let (mut costs, mut parents) =
        (vec![Cost::INFINITE; size * size], vec![u16_le::default(); size * size]);
    let rows = costs.par_chunks_mut(size.max(1)).zip(parents.par_chunks_mut(size.max(1)));
    rows.enumerate().for_each(|(source, (costs, parents))| {
        costs[source] = Cost::ZERO;
        let mut relax = |tail: usize, head: usize, arc: &Shortcut| {
            if costs[tail] + arc.cost < costs[head] {
                (costs[head], parents[head]) = (costs[tail] + arc.cost, (tail as u16).into());
            }
        };
        // Every shortest path climbs and then descends, so two sweeps in order of rank find it.
        for node in source..size {
            arcs.get(2 * (first + node))
                .iter()
                .for_each(|arc| relax(node, arc.other.index() - first, arc));
        }
        for node in (0..size).rev() {
            arcs.get(2 * (first + node) + 1)
                .iter()
                .for_each(|arc| relax(arc.other.index() - first, node, arc));
        }
    });
    Summit {
        size: (size as u32).into(),
        milliseconds: costs.iter().map(|cost| cost.milliseconds().into()).collect(),
        decimetres: costs.iter().map(|cost| cost.decimetres().into()).collect(),
        parents: parents.into(),
    }
}
