//! Reads `pathways.txt`, which is a graph of the walkways, stairs and lifts inside stations.

use gtfs_structures::LocationType;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use wayfold_format::Point;

use super::feed::Stop;
use super::ids::IdPositions;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::{Id, OptionalDecimal, OptionalFlag, Whole};
use crate::error::Result;

const PATHWAYS: TableSchema = TableSchema {
    name: "pathways",
    required: &[("from_stop_id", Id), ("to_stop_id", Id), ("pathway_mode", Whole)],
    optional: &[
        ("is_bidirectional", OptionalFlag),
        ("length", OptionalDecimal),
        ("traversal_time", OptionalDecimal),
        ("stair_count", OptionalDecimal),
    ],
};

/// The values of `pathway_mode` that are treated apart.
const STAIRS: u32 = 2;
const ESCALATOR: u32 = 4;
const LIFT: u32 = 5;

/// The metres a second that a `traversal_time` is taken to assume, which is the default walking speed.
const USUAL_SPEED: f64 = 4.8 / 3.6;
/// The estimates for a pathway that has no time.
const SECONDS_PER_STAIR: f64 = 0.7;
const SECONDS_BETWEEN_LEVELS: f64 = 30.0;
const LIFT_SECONDS: f64 = 60.0;
const UNMEASURED_METRES: f64 = 10.0;

/// One direction of a row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pathway {
    pub from: usize,
    pub to: usize,
    /// The metres that one could walk on a level footway in its time.
    pub effort: f64,
    pub has_steps: bool,
}

/// The insides of all stations. The nodes are the feed's stops, and then its generic nodes and boarding areas.
#[derive(Default)]
pub(crate) struct StationGraph {
    pub node_count: usize,
    pub pathways: Vec<Pathway>,
    /// Each boarding area's platform, and then its own node.
    pub boarding_areas: Vec<(usize, usize)>,
}

#[derive(Deserialize)]
struct PathwayRecord {
    from_stop_id: String,
    to_stop_id: String,
    pathway_mode: u32,
    is_bidirectional: Option<u8>,
    length: Option<f64>,
    traversal_time: Option<f64>,
    stair_count: Option<f64>,
}

impl PathwayRecord {
    /// Goes by the time if there is one. `straight` has the metres between its ends, if both have a place.
    fn effort(&self, straight: Option<f64>) -> f64 {
        let level = self.length.filter(|&it| it >= 0.0).or(straight).unwrap_or(UNMEASURED_METRES);
        let least_seconds = match self.pathway_mode {
            STAIRS | ESCALATOR => self
                .stair_count
                .map_or(SECONDS_BETWEEN_LEVELS, |stairs| stairs.abs() * SECONDS_PER_STAIR),
            LIFT => LIFT_SECONDS,
            _ => 0.0,
        };
        let given = self.traversal_time.filter(|&seconds| seconds >= 0.0);
        given.map_or(level.max(least_seconds * USUAL_SPEED), |seconds| seconds * USUAL_SPEED)
    }
}

pub(super) fn read(
    reader: &mut TableReader,
    stop_ids: &IdPositions,
    stops: &[Stop],
    inner_nodes: &[gtfs_structures::Stop],
) -> Result<StationGraph> {
    let numbered = || inner_nodes.iter().zip(stops.len()..);
    let inner_ids: FxHashMap<_, _> = numbered().map(|(node, at)| (node.id.as_str(), at)).collect();
    let find = |column: &str, id: &str| {
        stop_ids.find(column, id).or_else(|problem| inner_ids.get(id).copied().ok_or(problem))
    };
    let point = |node: usize| {
        let point = stops.get(node).map(|stop| stop.point).or_else(|| {
            let record = &inner_nodes[node - stops.len()];
            Point::from_degrees(record.latitude?, record.longitude?)
        });
        point.filter(|point| point.is_known())
    };
    let mut pathways = Vec::new();
    reader.read(&PATHWAYS, |row: PathwayRecord, _| {
        let (from, to) =
            (find("from_stop_id", &row.from_stop_id)?, find("to_stop_id", &row.to_stop_id)?);
        let effort = row.effort(point(from).zip(point(to)).map(|(from, to)| from.metres_to(to)));
        let pathway =
            Pathway { from, to, effort, has_steps: matches!(row.pathway_mode, STAIRS | ESCALATOR) };
        pathways.push(pathway);
        if row.is_bidirectional != Some(0) {
            pathways.push(Pathway { from: to, to: from, ..pathway });
        }
        Ok(())
    })?;
    let areas = numbered().filter(|(node, _)| node.location_type == LocationType::BoardingArea);
    let boarding_areas = areas.filter_map(|(area, node)| {
        Some((stop_ids.find("parent_station", area.parent_station.as_deref()?).ok()?, node))
    });
    Ok(StationGraph {
        node_count: stops.len() + inner_nodes.len(),
        pathways,
        boarding_areas: boarding_areas.collect(),
    })
}
