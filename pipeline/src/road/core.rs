//! The `cores` stage, which preprocesses Core-CH: it links each stop to a profile's roads, and
//! contracts the graph as for a hierarchy. The states next to a stop are never contracted, and
//! neither are states whose contraction would add too many arcs. What is left is the core.

use rayon::prelude::*;
use wayfold_format::road::{Anchor, Core, CoreArc, EdgeId, NodeId, Shortcuts, StopLink};
use wayfold_format::transit::{Direction, StopId};
use wayfold_format::{Id, Lists, Point};
use wayfold_query::internal::Roads;

use super::hierarchy::{ContractedGraph, NodeNumbering};
use crate::build_directory::Job;

/// Builds a profile's core. `places` has the point from which each stop is linked, if it is to be. If `contracts`
/// is false, the core is the whole graph.
pub(super) fn build(
    roads: Roads,
    places: &[Option<Point>],
    contracts: bool,
    job: &mut Job,
) -> Core {
    let anchor = |place: &Option<Point>| {
        let snap = place.and_then(|place| roads.link(place));
        snap.map_or(Anchor { edge: EdgeId::NONE, ..Anchor::default() }, |snap| snap.anchor())
    };
    let anchors: Vec<_> = places.par_iter().map(anchor).collect();
    let linked = StopId::all(anchors.len())
        .filter_map(|stop| Some((stop, roads.anchored(anchors[stop.index()])?)));

    // A search that goes forward ends where one that goes backward from the stop would begin.
    let mut is_kept = vec![!contracts; roads.graph.turns.len()];
    let mut seeds = Vec::new();
    let links = Direction::BOTH.map(|direction| {
        let mut links = Vec::new();
        for (stop, snap) in linked.clone() {
            roads.seeds(&snap, direction.opposite(), &mut seeds);
            seeds.iter().for_each(|seed| is_kept[seed.state.index()] = true);
            links.extend(
                seeds.iter().map(|seed| (seed.state, StopLink { cost: seed.cost.into(), stop })),
            );
        }
        links
    });
    let contracted = ContractedGraph::new(roads, Some(&is_kept), &job.meter());
    let size = contracted.core_size;
    let first = is_kept.len() - contracted.core_size;
    let numbering = NodeNumbering::new(&contracted, size);

    let mut core_arcs = Vec::new();
    for (node, [out, into]) in NodeId::all(is_kept.len()).zip(numbering.arcs()).skip(first) {
        core_arcs.extend(out.map(|arc| ([node, arc.other], arc.cost)));
        core_arcs.extend(into.map(|arc| ([arc.other, node], arc.cost)));
    }
    let arcs = [0, 1].map(|side| {
        let arcs = core_arcs.iter().map(|&(ends, cost)| {
            (ends[side].index() - first, CoreArc { cost: cost.into(), other: ends[1 - side] })
        });
        Lists::grouped(size, arcs)
    });
    let links = links.map(|links| {
        let placed = links
            .iter()
            .map(|&(state, link)| (numbering.nodes[state.index()].index() - first, link));
        Lists::grouped(size, placed)
    });
    let anchored =
        linked.clone().flat_map(|(stop, snap)| roads.edges_at(snap).map(move |edge| (edge, stop)));
    let mut anchored: Vec<_> = anchored.collect();
    anchored.sort_unstable();
    anchored.dedup();

    job.count("linked stops", linked.count());
    job.count("core nodes", size);
    job.count("core arcs", core_arcs.len());
    Core {
        nodes: numbering.nodes.iter().copied().collect(),
        shortcuts: Shortcuts::new(numbering.arcs()),
        arcs,
        links,
        anchors: anchors.into(),
        anchored_edges: anchored.iter().map(|&(edge, _)| edge).collect(),
        anchored_stops: anchored.iter().map(|&(_, stop)| stop).collect(),
    }
}
