//! Numbers the nodes so that a search, which waits for memory more than anything, finds the ones
//! that it needs on few pages.
//!
//! Nodes go in tiers, each a fraction of the size of the one below, so the high ones that every
//! search needs lie together. Within a tier they go by place, each just after the last of the
//! nodes below it. Arcs still lead to higher numbers only.

use rayon::prelude::*;
use wayfold_format::road::{Hierarchy, NodeId, Shortcut, Shortcuts, Via};
use wayfold_format::{Id, Lists};

use super::summit;

const TIER_RATIO: usize = 6;

/// `order` has the states as they were contracted, and `arcs` their two lists in that order.
pub(super) fn arrange(order: &[u32], arcs: &Lists<usize, Shortcut>) -> Hierarchy {
    let (count, summit_size) = (order.len(), summit::size(order.len(), arcs.items().len()));
    let tier = |turn: usize| {
        (count - 1 - turn)
            .checked_div(summit_size)
            .and_then(|times| times.checked_ilog(TIER_RATIO))
            .map_or(0, |power| power + 1)
    };
    // States are numbered by place.
    let mut keys = vec![(0, 0, 0); count];
    for (turn, &state) in order.iter().enumerate() {
        keys[state as usize] = (!tier(turn), state, turn as u32);
    }
    for (turn, &state) in order.iter().enumerate() {
        let (tier, place, _) = keys[state as usize];
        for arc in [0, 1].into_iter().flat_map(|side| arcs.get(2 * turn + side)) {
            let higher = &mut keys[arc.other.index()];
            higher.1 = if higher.0 == tier { higher.1.max(place) } else { higher.1 };
        }
    }
    keys.par_sort_unstable();

    let mut nodes = vec![NodeId::NONE; count];
    keys.iter()
        .enumerate()
        .for_each(|(node, &(.., turn))| nodes[order[turn as usize] as usize] = NodeId::at(node));
    let renumbered = |arc: &Shortcut| Shortcut {
        cost: arc.cost,
        other: nodes[arc.other.index()],
        via: if arc.via.is_edge() { arc.via } else { Via::node(nodes[arc.via.id::<usize>()]) },
    };
    let lists = keys.iter().map(|&(.., turn)| {
        [0, 1].map(|side| arcs.get(2 * turn as usize + side).iter().map(renumbered))
    });
    let first = count - summit_size;
    let highest = lists.clone().skip(first).flatten().collect();
    Hierarchy {
        summit: summit::build(&highest, first),
        shortcuts: Shortcuts::new(lists),
        nodes: nodes.iter().copied().collect(),
    }
}
