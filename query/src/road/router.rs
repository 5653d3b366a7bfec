//! Answers road requests with whichever engine they name.

use wayfold_format::road::{Cost, DirectedEdge};

use super::buckets::Buckets;
use super::context::{Context, Method};
use super::crp::Backward;
use super::dijkstra::Dijkstra;
use super::snap::Snap;
use super::{ChSearch, CrpSearch, Nearest, Route, Seed, path};
use crate::{Engine, Error, ErrorKind, NearestRequest, Place, RouteRequest, Wayfold, limits};

/// The working memory of road requests.
#[derive(Default)]
pub(crate) struct Router {
    pub(super) dijkstra: Dijkstra,
    pub(super) ch: ChSearch,
    pub(super) crp: CrpSearch,
    pub(super) backward: Backward,
    pub(super) buckets: Buckets,
    pub(super) sources: Vec<Seed>,
    pub(super) targets: Vec<Seed>,
    edges: Vec<DirectedEdge>,
    pub(super) snaps: Vec<Snap>,
    pub(super) row: Vec<Cost>,
}

impl Router {
    pub fn nearest<'a>(set: &'a Wayfold, request: &NearestRequest) -> Result<Nearest<'a>, Error> {
        let context = Context::new(set, &request.profile, Engine::Auto)?;
        let ((snap, metres), network) = (context.snap(&request.place)?, context.roads.network);
        let mut osm_nodes = network.osm_node_ids(snap.edge).skip(snap.segment);
        Ok(Nearest {
            engine: Engine::Index,
            micros: 0.0,
            lat: snap.point.lat(),
            lon: snap.point.lon(),
            distance: (metres * 10.0).round() / 10.0,
            name: network.names.get(network.edges.get(snap.edge).name),
            osm_way: network.osm_ways.get(snap.edge),
            osm_nodes: [(); 2].map(|()| osm_nodes.next().unwrap_or_default()),
        })
    }

    pub fn route<'a>(
        &mut self,
        set: &'a Wayfold,
        request: &RouteRequest,
    ) -> Result<(Engine, Option<Route<'a>>), Error> {
        let refuse = |message: String| Err(Error::new(ErrorKind::Request, message));
        if request.alternatives > 0 {
            return refuse(
                "this version finds no alternative routes; set alternatives to 0".into(),
            );
        }
        if request.via.len() > limits::VIA_POINTS {
            return refuse(format!("a route may have {} via points; split it", limits::VIA_POINTS));
        }
        let context = Context::new(set, &request.profile, request.engine)?;
        self.snap_all(
            context,
            [&request.from].into_iter().chain(&request.via).chain([&request.to]),
        )?;
        let (mut route, mut total) = (Route::default(), Cost::ZERO);
        for leg in 1..self.snaps.len() {
            let (from, to) = (self.snaps[leg - 1], self.snaps[leg]);
            let Some(cost) = self.connect(context, &from, &to) else {
                return Ok((context.engine(), None));
            };
            total = total + cost;
            path::draw(context.roads.network, [&from, &to], &self.edges, &mut route);
        }
        path::finish(&mut route);
        (route.duration, route.distance) = (total.seconds(), total.metres());
        Ok((context.engine(), Some(route)))
    }

    /// Finds the best way between two points, and leaves its edges in `self.edges`.
    fn connect(
        &mut self,
        Context { roads, method, .. }: Context,
        from: &Snap,
        to: &Snap,
    ) -> Option<Cost> {
        roads.sources(from, &mut self.sources);
        roads.targets(to, &mut self.targets);
        let direct = roads.direct(from, to);
        let (seeds, bound) =
            ([&self.sources[..], &self.targets], direct.map_or(Cost::INFINITE, |way| way.0));
        self.edges.clear();
        self.edges.push(DirectedEdge::NONE);
        let found = match method {
            Method::Dijkstra => self.dijkstra.search(roads, seeds, bound, &mut self.edges),
            Method::Crp(weighted, trees) => {
                self.crp.search(weighted, trees, seeds, bound, &mut self.edges)
            }
            Method::Ch(hierarchy) => self.ch.search(hierarchy, seeds, bound, &mut self.edges),
        };
        let (cost, first) = found.map(|found| (found.cost, found.source.edge)).or(direct)?;
        self.edges[0] = first;
        self.edges.extend(found.map(|found| found.target.edge));
        self.edges.retain(|&edge| edge != DirectedEdge::NONE);
        Some(cost)
    }

    pub(super) fn snap_all<'p>(
        &mut self,
        context: Context,
        places: impl Iterator<Item = &'p Place>,
    ) -> Result<(), Error> {
        self.snaps.clear();
        for place in places {
            self.snaps.push(context.snap(place)?.0);
        }
        Ok(())
    }
}
