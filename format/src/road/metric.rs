//! The weights of an overlay, and the speeds that they were made from.

use rkyv::{Archive, Serialize};

use super::{Cost, DirectedEdge};
use crate::{Array, Artifact, Kind, Lists, u32_le};

/// The times that speed files give. All of it is empty without them.
#[derive(Archive, Serialize)]
pub struct Speeds {
    /// Replaces the graph's `milliseconds`.
    pub milliseconds: Array<DirectedEdge, u32_le>,
    /// The edges of several segments that the files speak of, sorted.
    pub uneven_edges: Array<usize, DirectedEdge>,
    /// For each of those, the time of each segment in the order of the edge's points.
    pub segment_milliseconds: Lists<usize, u32_le>,
}

impl ArchivedSpeeds {
    /// The time of each of an edge's segments, if its time is not spread evenly along it.
    pub fn segments(&self, edge: DirectedEdge) -> Option<&[u32_le]> {
        let position = self.uneven_edges.items().binary_search(&edge).ok()?;
        Some(self.segment_milliseconds.get(position))
    }
}

/// The `metric-PROFILE` artifact.
#[derive(Archive, Serialize)]
pub struct Metric {
    /// For each cell, the cost from each entry to each exit.
    pub cliques: Array<usize, Cost>,
    /// For each cell and entry, the member before each member and exit on the way from that entry.
    /// With them, unpacking a path takes no search.
    pub trees: Array<usize, u8>,
    /// What the speed files changed.
    pub speeds: Speeds,
}

impl Artifact for Metric {
    const KIND: Kind = Kind { name: "metric", version: 1 };
}

impl ArchivedMetric {
    /// The speeds, if the metric was built with speed files.
    pub fn live_speeds(&self) -> Option<&ArchivedSpeeds> {
        (!self.speeds.milliseconds.items().is_empty()).then_some(&self.speeds)
    }
}
