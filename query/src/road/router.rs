//! Answers road requests with whichever engine they name.

use wayfold_format::road::{ArchivedHierarchy, Cost, DirectedEdge};

use super::buckets::Buckets;
use super::dijkstra::Dijkstra;
use super::snap::Snap;
use super::{ChSearch, Nearest, Roads, Route, Seed, Table, path};
use crate::{
    Engine, Error, ErrorKind, NearestRequest, Place, RouteRequest, TableRequest, Wayfold, limits,
    place, transit,
};

/// An engine with the data that it searches.
#[derive(Clone, Copy)]
enum Method<'a> {
    Dijkstra,
    Ch(&'a ArchivedHierarchy),
}

/// What a request's profile and engine come to.
#[derive(Clone, Copy)]
struct Context<'a> {
    set: &'a Wayfold,
    profile: &'a str,
    roads: Roads<'a>,
    method: Method<'a>,
}

impl<'a> Context<'a> {
    fn new(set: &'a Wayfold, profile: &str, engine: Engine) -> Result<Self, Error> {
        let not_built = |message: String| Error::new(ErrorKind::NotBuilt, message);
        let Some(network) = &set.network else {
            return Err(not_built("this set has no roads; build it with --osm".into()));
        };
        let Some(profile) = set.profiles.iter().find(|known| known.name == profile) else {
            let known = set.profiles().collect::<Vec<_>>().join(", ");
            let cure = format!("use one of {known}, or add it to road.profiles and build again");
            return Err(not_built(format!("this set has no profile {profile:?}; {cure}")));
        };
        let method = match (engine, &profile.hierarchy) {
            (Engine::Auto | Engine::Ch, Some(hierarchy)) => Method::Ch(hierarchy),
            (Engine::Auto | Engine::Dijkstra, _) => Method::Dijkstra,
            (Engine::Ch, None) => {
                return Err(not_built(
                    "this set has no hierarchy; build that stage, or use engine auto".into(),
                ));
            }
            _ => return Err(engine.cannot("find road routes")),
        };
        Ok(Self {
            set,
            profile: &profile.name,
            roads: Roads { network, graph: &profile.graph },
            method,
        })
    }

    fn engine(self) -> Engine {
        match self.method {
            Method::Dijkstra => Engine::Dijkstra,
            Method::Ch(_) => Engine::Ch,
        }
    }

    /// A place's point on a road, and the metres between the two.
    fn snap(self, place: &Place) -> Result<(Snap, f64), Error> {
        let point = match *place {
            Place::Coordinate { lat, lon } => place::point(lat, lon)?,
            _ => transit::point_of(&self.set.transit()?.timetable, place)?,
        };
        let (profile, radius) = (self.profile, self.roads.graph.snap_radius.to_native());
        let message = match self.roads.snap(point).map(|snap| (snap, point.metres_to(snap.point))) {
            Some((snap, metres)) if metres <= f64::from(radius) => return Ok((snap, metres)),
            Some((_, metres)) => format!(
                "{place} is {metres:.0} m from the nearest road for {profile}, and road.snap_radius \
                 is {radius} m; check that it is LAT,LON and within the extract"
            ),
            None => format!("this set has no road for {profile}; build it from a larger extract"),
        };
        Err(Error::new(ErrorKind::FarFromRoads, message))
    }
}

/// The working memory of road requests.
#[derive(Default)]
pub(crate) struct Router {
    dijkstra: Dijkstra,
    ch: ChSearch,
    buckets: Buckets,
    sources: Vec<Seed>,
    targets: Vec<Seed>,
    edges: Vec<DirectedEdge>,
    snaps: Vec<Snap>,
    row: Vec<Cost>,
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
            osm_way: network.osm_ways.get(snap.edge).to_native(),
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
            Method::Ch(hierarchy) => self.ch.search(hierarchy, seeds, bound, &mut self.edges),
        };
        let (cost, first) = found.map(|found| (found.cost, found.source.edge)).or(direct)?;
        self.edges[0] = first;
        self.edges.extend(found.map(|found| found.target.edge));
        self.edges.retain(|&edge| edge != DirectedEdge::NONE);
        Some(cost)
    }

    pub fn table(&mut self, set: &Wayfold, request: &TableRequest) -> Result<Table, Error> {
        let context @ Context { roads, method, .. } =
            Context::new(set, &request.profile, request.engine)?;
        let [sources, destinations] = request.sides();
        let cells = sources.len().saturating_mul(destinations.len());
        if !(1..=limits::TABLE_CELLS).contains(&cells) {
            let (most, cure) = (limits::TABLE_CELLS, "give places, or sources and destinations");
            let message =
                format!("a table has from 1 to {most} cells, and this has {cells}; {cure}");
            return Err(Error::new(ErrorKind::Request, message));
        }
        let square = std::ptr::eq(sources, destinations);
        self.snap_all(context, sources.iter().chain(if square { &[] } else { destinations }))?;
        let (rows, columns) =
            (&self.snaps[..sources.len()], &self.snaps[self.snaps.len() - destinations.len()..]);

        if let Method::Ch(hierarchy) = method {
            self.buckets.clear();
            for (column, to) in columns.iter().enumerate() {
                roads.targets(to, &mut self.targets);
                self.ch.explore(hierarchy, &self.targets, false, |node, cost| {
                    self.buckets.add(node, column, cost)
                });
            }
            self.buckets.seal(hierarchy.nodes.len());
        }
        let mut table =
            Table { engine: context.engine(), micros: 0.0, durations: vec![], distances: vec![] };
        for from in rows {
            let row = &mut self.row;
            row.clear();
            row.extend(
                columns.iter().map(|to| roads.direct(from, to).map_or(Cost::INFINITE, |way| way.0)),
            );
            roads.sources(from, &mut self.sources);
            match method {
                Method::Ch(hierarchy) => {
                    self.ch.explore(hierarchy, &self.sources, true, |node, cost| {
                        self.buckets.read(node, cost, row)
                    });
                }
                Method::Dijkstra => {
                    self.dijkstra.flood(roads, &self.sources);
                    for (cell, to) in row.iter_mut().zip(columns) {
                        roads.targets(to, &mut self.targets);
                        *cell = self.dijkstra.cost_to(&self.targets).min(*cell);
                    }
                }
            }
            let cells = |part: fn(Cost) -> f64| {
                row.iter().map(|&cost| cost.is_finite().then(|| part(cost))).collect()
            };
            table.durations.push(cells(Cost::seconds));
            table.distances.push(cells(Cost::metres));
        }
        Ok(table)
    }

    fn snap_all<'p>(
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
