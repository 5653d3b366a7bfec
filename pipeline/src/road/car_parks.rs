//! Builds the `car-parks` artifact: reads the public car parks of an extract, and gives each stop the best one.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use wayfold_format::transit::{CarPark, CarParks, Effort, StopId, StoredWalk};
use wayfold_format::{Bounds, Id, METRES_PER_DEGREE, Point};
use wayfold_query::internal::{Roads, WalkDrawer, WalkEnd, WalkNetwork};

use crate::build_directory::Job;
use crate::error::Result;
use crate::osm::{Pbf, Tags};
use crate::transit::RiderWalks;

/// The most metres of walking between a car park and its stop.
const LONGEST_WALK: f64 = 600.0;
/// How many of a stop's nearest car parks are tried on foot.
const CANDIDATES: usize = 3;
/// The values of `parking` that stand for a few places along a street.
const KERBSIDE: [&str; 6] = ["lane", "street_side", "on_kerb", "half_on_kerb", "shoulder", "layby"];
/// The values of `access` with which anyone may leave a car.
const PUBLIC: [&str; 3] = ["yes", "permissive", "public"];

struct OsmCarPark {
    point: Point,
    name: String,
}

pub(super) fn build(
    file: &Path,
    roads: Roads,
    walks: &RiderWalks,
    job: &mut Job,
) -> Result<CarParks> {
    let mut parks = read(&Pbf::open(file)?)?;
    parks.retain(|park| roads.link(park.point).is_some());
    parks.sort_by(|a, b| {
        a.point
            .lat()
            .total_cmp(&b.point.lat())
            .then(a.point.lon().total_cmp(&b.point.lon()))
            .then(a.name.cmp(&b.name))
    });
    let stops = (0..walks.usual.stops.stops.len()).into_par_iter().map(StopId::at);
    let chosen: Vec<_> = stops
        .map_init(WalkDrawer::default, |drawer, it| choose(&parks, walks, drawer, it))
        .collect();
    job.count("car parks", parks.len());
    job.count("stops with a car park", chosen.iter().flatten().count());
    let closed =
        StoredWalk { effort: Effort::CLOSED, step_free: Effort::CLOSED, ..StoredWalk::default() };
    let record = |chosen: &Option<(&OsmCarPark, StoredWalk)>| match *chosen {
        Some((park, walk)) => CarPark { point: park.point, walk },
        None => CarPark { point: Point::default(), walk: closed },
    };
    Ok(CarParks {
        of_stops: chosen.iter().map(record).collect(),
        names: chosen.iter().map(|it| it.map_or("", |(park, _)| &park.name)).collect(),
    })
}

/// The car park with the shortest walk to a stop. `parks` are in order of latitude.
fn choose<'a>(
    parks: &'a [OsmCarPark],
    walks: &RiderWalks,
    drawer: &mut WalkDrawer,
    stop: StopId,
) -> Option<(&'a OsmCarPark, StoredWalk)> {
    let stops = walks.usual.stops;
    let point =
        Some(stops.point(stop)).filter(|point| point.is_known() && stops.is_served(stop))?;
    let degrees = LONGEST_WALK / METRES_PER_DEGREE;
    let [first, end] =
        [-degrees, degrees].map(|by| parks.partition_point(|it| it.point.lat() < point.lat() + by));
    let near = parks[first..end].iter().map(|park| (park.point.metres_to(point), park));
    let mut near: Vec<_> = near.filter(|&(metres, _)| metres <= LONGEST_WALK).collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut effort = |network: WalkNetwork, park: &OsmCarPark| {
        let ends = [WalkEnd::Point(park.point), WalkEnd::Stop(stop)];
        let walk = drawer.draw(network, ends, LONGEST_WALK).map(|(walk, _)| walk.effort);
        walk.filter(|&effort| effort <= LONGEST_WALK)
    };
    let tried = near
        .iter()
        .take(CANDIDATES)
        .filter_map(|&(_, park)| Some((effort(walks.usual, park)?, park)));
    let (usual, park) = tried.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let step_free = effort(walks.step_free, park).map_or(Effort::CLOSED, Effort::new);
    Some((park, StoredWalk { effort: Effort::new(usual), step_free, ..StoredWalk::default() }))
}

/// The name of a public car park, which may be empty, if the tags are those of one.
fn public_name(tags: &Tags) -> Option<String> {
    let is_park_and_ride = tags.get("park_ride").is_some_and(|kind| kind != "no");
    let is_open = tags.get("access").is_none_or(|access| {
        PUBLIC.contains(&access) || (is_park_and_ride && access == "customers")
    });
    let is_kerbside = tags.get("parking").is_some_and(|kind| KERBSIDE.contains(&kind));
    (tags.has("amenity=parking") && is_open && !is_kerbside)
        .then(|| tags.get("name").unwrap_or_default().into())
}

/// Reads the car parks that are nodes, and those that are ways, which lie at the middle of their nodes.
fn read(pbf: &Pbf) -> Result<Vec<OsmCarPark>> {
    let areas = pbf.map(&pbf.blobs, |block| {
        let mut found = Vec::new();
        block.ways(|_, tags, nodes| {
            found.extend(public_name(tags).map(|it| (it, Vec::from_iter(nodes))))
        });
        (found, block.has_nodes())
    })?;
    let with_nodes =
        pbf.blobs.iter().zip(&areas).filter(|(_, found)| found.1).map(|(&blob, _)| blob);
    let with_nodes: Vec<_> = with_nodes.collect();
    let areas: Vec<_> = areas.into_iter().flat_map(|(found, _)| found).collect();
    let mut corners: Vec<i64> = areas.iter().flat_map(|(_, nodes)| nodes).copied().collect();
    corners.sort_unstable();
    let nodes = pbf.map(&with_nodes, |block| {
        let (mut parks, mut points) = (Vec::new(), Vec::new());
        block.nodes(|id, point, tags| {
            parks.extend(public_name(tags).map(|name| OsmCarPark { point, name }));
            points.extend(corners.binary_search(&id).is_ok().then_some((id, point)));
        });
        (parks, points)
    })?;
    let (parks, points): (Vec<_>, Vec<_>) = nodes.into_iter().unzip();
    let points: BTreeMap<_, _> = points.into_iter().flatten().collect();
    let areas = areas.into_iter().filter_map(|(name, nodes)| {
        let known = nodes.iter().filter_map(|id| points.get(id).copied());
        let bounds = known.clone().next().map(|_| Bounds::around(known))?;
        Some(OsmCarPark { point: bounds.min.towards(bounds.max, 0.5), name })
    });
    Ok(parks.into_iter().flatten().chain(areas).collect())
}
