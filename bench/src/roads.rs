//! The car beside OSRM: building, routes, tables, new speeds, and how alike the routes are.

use std::path::Path;

use wayfold_format::road::{EdgeId, Graph, Network};
use wayfold_format::{Id, Mapped, Point, Set};
use wayfold_query::internal::{Rng, Roads};
use wayfold_query::{Engine, Place, RouteRequest, TableRequest, Wayfold};

use crate::building::{CAR_ONLY, Usage, measure};
use crate::osrm::{Job, Osrm};
use crate::report::{Contestant, heading, percentile, race, row};
use crate::{Args, Result, bare, plot};

const TABLES: usize = 10;
const TABLE_SIDE: usize = 100;

/// A set with the car's roads alone, freshly built.
pub struct Car {
    pub set: Wayfold,
    pub files: Set,
    pub building: Usage,
    network: Mapped<Network>,
    graph: Mapped<Graph>,
    _folder: tempfile::TempDir,
}

impl Car {
    pub fn build(args: &Args, osm: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(&args.out)?;
        let building =
            measure(args.build(folder.path()).args(["--set", CAR_ONLY, "--osm"]).arg(osm))?;
        let (set, files) = (Wayfold::open(&folder)?, Set::open(folder.path())?);
        Ok(Self {
            set,
            building,
            network: files.require("roads")?,
            graph: files.require("roads-car")?,
            files,
            _folder: folder,
        })
    }

    pub fn roads(&self) -> Roads<'_> {
        Roads::new(&self.network, &self.graph, None)
    }

    pub fn bytes(&self) -> u64 {
        self.files.manifest.artifacts.iter().map(|entry| entry.bytes).sum()
    }

    /// Seeded random edges that places can snap to.
    pub fn edges(&self, count: usize) -> Vec<EdgeId> {
        let (usable, mut rng): (Vec<_>, _) = (self.usable().collect(), Rng::new(1));
        (0..count).filter_map(|_| rng.pick(&usable).copied()).collect()
    }

    fn usable(&self) -> impl Iterator<Item = EdgeId> {
        EdgeId::all(self.network.edges.len()).filter(|&edge| self.graph.snappable.get(edge))
    }

    /// Seeded questions of `places` places each. A place is the middle of a random edge's first
    /// segment.
    pub fn questions(&self, count: usize, places: usize) -> Vec<Vec<Point>> {
        let middle = |&edge: &EdgeId| {
            let [start, end] = self.network.segments(edge).next().unwrap_or_default();
            start.towards(end, 0.5)
        };
        self.edges(count * places)
            .chunks(places)
            .map(|edges| edges.iter().map(middle).collect())
            .collect()
    }

    pub fn router(&self, engine: Engine, questions: &[Vec<Point>]) -> Result<Contestant<'_>> {
        let (requests, mut searcher): (Vec<_>, _) =
            (questions.iter().map(|ends| route(ends, engine)).collect(), self.set.searcher());
        searcher.route(&requests[0])?;
        Ok(Contestant::new(&format!("wayfold {engine}"), requests, move |request| {
            searcher.route(request)
        }))
    }

    fn tabler(&self, engine: Engine, questions: &[Vec<Point>]) -> Result<Contestant<'_>> {
        let request = |points: &Vec<Point>| {
            let mut request = TableRequest::new(points.iter().copied().map(Place::from).collect());
            request.engine = engine;
            request
        };
        let (requests, mut searcher): (Vec<_>, _) =
            (questions.iter().map(request).collect(), self.set.searcher());
        searcher.table(&requests[0])?;
        Ok(Contestant::new(&format!("wayfold {engine}"), requests, move |request| {
            searcher.table(request)
        }))
    }

    /// The text of a speed file, with a speed for each open segment of a tenth of the edges.
    fn speed_file(&self) -> String {
        let (mut rng, mut rows) = (Rng::new(1), String::new());
        for edge in self.usable().step_by(10) {
            let (nodes, speed): (Vec<_>, _) =
                (self.network.osm_node_ids(edge).collect(), 5 + rng.below(60));
            for direction in edge
                .directions()
                .into_iter()
                .filter(|&edge| self.roads().edge_cost(edge).is_finite())
            {
                let from = usize::from(direction.is_backward());
                rows.extend(
                    nodes
                        .windows(2)
                        .map(|ends| format!("{},{},{speed}\n", ends[from], ends[1 - from])),
                );
            }
        }
        rows
    }
}

fn route(ends: &[Point], engine: Engine) -> RouteRequest {
    let mut request = RouteRequest::new(ends[0].into(), ends[1].into());
    request.engine = engine;
    request
}

pub fn run(args: &Args, osm: &Path, car: &Car, osrm: Option<&Osrm>) -> Result<()> {
    heading(
        "All road stages for the car",
        &["seconds", "peak MB", "files MB", "time ratio", "size ratio"],
    );
    let peer =
        osrm.map(|osrm| osrm.bytes().map(|bytes| ("OSRM", osrm.building, bytes))).transpose()?;
    for (name, Usage { seconds, megabytes, .. }, bytes) in
        [("wayfold", car.building, car.bytes())].into_iter().chain(peer)
    {
        row(
            name,
            &[
                seconds,
                megabytes,
                bytes as f64 / 1e6,
                seconds / car.building.seconds,
                bytes as f64 / car.bytes() as f64,
            ],
        );
    }

    let (routes, tables, mut times) =
        (car.questions(args.count, 2), car.questions(TABLES, TABLE_SIDE), Vec::new());
    for (engine, algorithm) in [(Engine::Ch, "CH"), (Engine::Crp, "MLD")] {
        let peer = |job, questions| osrm.map(|osrm| osrm.contestant(algorithm, job, questions));
        times.extend(race(
            "Route with full geometry, from coordinates",
            [car.router(engine, &routes)?].into_iter().chain(peer(Job::Route(0), &routes)),
        )?);
        race(
            &format!("Table of {TABLE_SIDE} by {TABLE_SIDE}"),
            [car.tabler(engine, &tables)?].into_iter().chain(peer(Job::Table, &tables)),
        )?;
    }
    let mut searcher = car.set.searcher();
    let length = |ends: &Vec<Point>| {
        Ok(searcher
            .route(&route(ends, Engine::Ch))?
            .routes
            .first()
            .map_or(0.0, |route| route.distance / 1000.0))
    };
    let kilometres = routes.iter().map(length).collect::<Result<Vec<_>>>()?;
    let title = format!(
        "Median time of a car route with geometry, on {}",
        osm.file_name().unwrap_or_default().display()
    );
    std::fs::write(
        args.out.join("route-times.svg"),
        plot::time_against_length(&title, &kilometres, &times),
    )?;
    if let Some(osrm) = osrm {
        likeness(args, &routes, &kilometres, &osrm.ask("CH", Job::Route(0), &routes)?)?;
    }
    new_speeds(args, car, osrm)?;
    if args.parts.contains(&crate::Part::Bare) {
        bare::run(car, car.edges(2 * args.count).as_chunks().0)?;
    }
    Ok(())
}

/// How the routes' lengths compare with OSRM's. The twenty that differ most go to a file.
fn likeness(
    args: &Args,
    routes: &[Vec<Point>],
    kilometres: &[f64],
    theirs: &[(f64, Option<f64>)],
) -> Result<()> {
    let both = routes
        .iter()
        .zip(kilometres)
        .zip(theirs)
        .filter_map(|((ends, &ours), theirs)| Some((ends, ours, theirs.1? / 1000.0)));
    let mut both: Vec<_> = both
        .map(|(ends, ours, theirs)| ((ours - theirs).abs() / theirs.max(0.001), ends, ours, theirs))
        .collect();
    both.sort_by(|a, b| b.0.total_cmp(&a.0));
    let close = both.iter().filter(|route| route.0 <= 0.1).count();
    println!(
        "\nLength within 10% of OSRM's: {:.1}% of {} routes",
        100.0 * close as f64 / both.len() as f64,
        both.len()
    );
    let worst = both.iter().take(20).map(|(_, ends, ours, theirs)| {
        format!("{}\t{}\t{ours:.2}\t{theirs:.2}\n", Place::from(ends[0]), Place::from(ends[1]))
    });
    Ok(std::fs::write(
        args.out.join("least-alike.tsv"),
        ["from\tto\twayfold km\tOSRM km\n".into()]
            .into_iter()
            .chain(worst)
            .collect::<Vec<String>>()
            .concat(),
    )?)
}

fn new_speeds(args: &Args, car: &Car, osrm: Option<&Osrm>) -> Result<()> {
    let (rows, mut ours, mut theirs) = (car.speed_file(), Vec::new(), Vec::new());
    for round in 1..=5 {
        // Each round's file differs, so that none finds its metric already there.
        let file = args.out.join("speeds.csv");
        std::fs::write(&file, format!("{rows}1,2,{round}\n"))?;
        ours.push(
            measure(args.build(&car.files.directory).arg("--speeds").arg(&file))?.seconds * 1000.0,
        );
        theirs.extend(
            osrm.map(|osrm| osrm.customize(&file)).transpose()?.map(|usage| usage.seconds * 1000.0),
        );
    }
    heading(
        &format!(
            "New speeds, from a file of {} rows to the published metric",
            rows.lines().count()
        ),
        &["median ms", "ratio"],
    );
    for (name, times) in [("wayfold", &ours), ("osrm-customize", &theirs)]
        .into_iter()
        .filter(|(_, times)| !times.is_empty())
    {
        row(name, &[percentile(times, 50), percentile(times, 50) / percentile(&ours, 50)]);
    }
    Ok(())
}
