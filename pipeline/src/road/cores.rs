//! Runs the `cores` stage: a core for each way in which riders get to the stops.

use rayon::prelude::*;
use wayfold_format::road::{Core, Graph};
use wayfold_format::transit::{CarParks, Direction, Pathways, StopId, Timetable};
use wayfold_format::{Entry, Id, Point};
use wayfold_query::internal::{BICYCLE, CAR, CoreCh, FOOT, PARK_AND_RIDE, Roads, STEP_FREE};

use super::{RoadArtifacts, car_parks, core};
use crate::Stage;
use crate::build_directory::{BuildDirectory, Built};
use crate::error::Result;
use crate::recipe::Recipe;
use crate::settings::Settings;
use crate::transit::RiderWalks;

/// An artifact of the `cores` stage.
pub(crate) struct BuiltCore<'a> {
    pub built: Built<Core>,
    roads: Roads<'a>,
    network: &'a Entry,
    graph: &'a Entry,
}

impl BuiltCore<'_> {
    /// The manifest entries of the artifacts that a search on this core reads.
    pub fn entries(&self) -> [&Entry; 3] {
        [self.network, self.graph, &self.built.entry]
    }

    pub fn core_ch(&self) -> CoreCh<'_> {
        CoreCh { roads: self.roads, core: &self.built }
    }
}

/// The cores that later stages read, and the entries of all.
#[derive(Default)]
pub(crate) struct Cores<'a> {
    pub foot: Option<BuiltCore<'a>>,
    pub step_free: Option<BuiltCore<'a>>,
    /// The foot profile's km/h on a footway, from which its times are scaled to the walking speed.
    pub footway_speed: Option<f64>,
    pub entries: Vec<Entry>,
}

/// The stops that are to be linked to the roads.
#[derive(Clone, Copy)]
pub(crate) struct LinkedStops<'a> {
    pub timetable: &'a Built<Timetable>,
    pub pathways: Option<&'a Built<Pathways>>,
}

impl LinkedStops<'_> {
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        [&self.timetable.entry].into_iter().chain(self.pathways.map(|it| &it.entry))
    }

    /// The point of each stop that journeys use, and of each entrance with pathways.
    fn places(self) -> Vec<Option<Point>> {
        let stops = &self.timetable.stops;
        let is_entrance = |stop| {
            let walks = self
                .pathways
                .iter()
                .flat_map(|all| Direction::BOTH.map(|it| all.leaving(it, stop)));
            walks.flatten().any(|walk| walk.is_from_entrance != 0)
        };
        let place = |stop| (stops.is_used(stop) || is_entrance(stop)).then(|| stops.point(stop));
        StopId::all(stops.stops.len()).map(place).collect()
    }
}

impl RoadArtifacts {
    /// Builds the cores of the foot, the car and the bicycle, where they are among the profiles, and that of the
    /// foot without steps.
    pub fn cores(
        &self,
        build_dir: &BuildDirectory,
        settings: &Settings,
        stops: LinkedStops,
    ) -> Result<Cores<'_>> {
        let profiles = settings.profiles();
        let names = profiles.iter().map(|&(name, _)| name).zip(&self.graphs);
        let graphs = names.filter(|(name, _)| [FOOT, CAR, BICYCLE].contains(name));
        let graphs = graphs.map(|(name, graph)| (format!("{}-{name}", Stage::Cores), graph));
        let graphs: Vec<_> =
            graphs.chain(self.step_free.iter().map(|it| (STEP_FREE[1].into(), it))).collect();
        let (places, parents) = (stops.places(), Vec::from_iter(stops.entries()));
        let built = graphs
            .par_iter()
            .map(|(name, graph)| self.core(build_dir, settings, name, graph, &places, &parents));
        let foot = profiles.iter().find(|(name, _)| *name == FOOT);
        let mut cores =
            Cores { footway_speed: foot.and_then(|it| it.1.footway_speed()), ..Cores::default() };
        for core in built.collect::<Result<Vec<_>>>()? {
            cores.entries.push(core.built.entry.clone());
            match core.built.entry.name.strip_prefix("cores-") {
                Some(FOOT) => cores.foot = Some(core),
                None => cores.step_free = Some(core),
                Some(_) => {}
            }
        }
        Ok(cores)
    }

    /// Finds each stop's car park, and builds the core that leads to those. Gives the entries, of which there
    /// are none without a car, and no core without car parks.
    pub fn park_and_ride(
        &self,
        build_dir: &BuildDirectory,
        settings: &Settings,
        walks: &RiderWalks,
    ) -> Result<Vec<Entry>> {
        let mut graphs = settings.profiles().into_iter().zip(&self.graphs);
        let Some((_, graph)) = graphs.find(|((name, _), _)| *name == CAR) else {
            return Ok(Vec::new());
        };
        let parents = Vec::from_iter(walks.parents.iter().copied().chain([&graph.entry]));
        let walking = walks.usual.walking;
        let recipe = Recipe::new(Stage::Cores, &parents, (walking.detour, walking.street_speed));
        let parks: Built<CarParks> = build_dir
            .make(recipe.named("car-parks").reading(self.input.hash), |job| {
                car_parks::build(&self.file, Roads::new(&self.network, graph, None), walks, job)
            })?;
        let places =
            parks.of_stops.items().iter().map(|it| it.walk.effort.metres().map(|_| it.point));
        let places: Vec<_> = places.collect();
        let core = (places.iter().any(Option::is_some))
            .then(|| self.core(build_dir, settings, PARK_AND_RIDE, graph, &places, &[&parks.entry]))
            .transpose()?;
        Ok([parks.entry].into_iter().chain(core.map(|core| core.built.entry)).collect())
    }

    /// Builds one core, with the stops linked at `places`, which come from the artifacts `sources`.
    fn core<'a>(
        &'a self,
        build_dir: &BuildDirectory,
        settings: &Settings,
        name: &str,
        graph: &'a Built<Graph>,
        places: &[Option<Point>],
        sources: &[&Entry],
    ) -> Result<BuiltCore<'a>> {
        let contracts = settings.road.contract_cores;
        let parents = [&[&self.network.entry, &graph.entry], sources].concat();
        let recipe = Recipe::new(Stage::Cores, &parents, contracts).named(name);
        let roads = Roads::new(&self.network, graph, None);
        let built = build_dir.make(recipe, |job| Ok(core::build(roads, places, contracts, job)))?;
        Ok(BuiltCore { built, roads, network: &self.network.entry, graph: &graph.entry })
    }
}
