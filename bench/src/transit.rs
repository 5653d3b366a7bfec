//! Journeys by each engine, beside other routers, and what the patterns take to build.

use std::path::{Path, PathBuf};

use jiff::civil::{Date, DateTime};
use wayfold_format::transit::{StopId, Timetable, Transfers};
use wayfold_format::{Mapped, Set};
use wayfold_query::internal::Rng;
use wayfold_query::{Engine, Place, PlanRequest, Wayfold, When};

use crate::building::{Usage, measure, opening};
use crate::report::{Contestant, heading, percentile, race, row};
use crate::{Args, Result, transit_peers};

/// A coordinate lies up to this many degrees from its stop each way, which is about 280 m.
const SCATTER: f64 = 0.0025;

pub struct Question {
    pub stops: [StopId; 2],
    /// Coordinates near those two stops.
    doors: [Place; 2],
    pub time: DateTime,
}

/// A set with all transit stages, and questions for it.
pub struct City {
    pub set: Wayfold,
    pub files: Set,
    pub timetable: Mapped<Timetable>,
    pub transfers: Mapped<Transfers>,
    pub date: Date,
    pub questions: Vec<Question>,
    /// What the `patterns` stage took, unless it was there already.
    pub building: Option<Usage>,
}

impl City {
    /// Builds the set in `folder`, or keeps the one that is there, since patterns are slow to
    /// build.
    pub fn build(
        args: &Args,
        folder: &Path,
        osm: Option<&Path>,
        feeds: &[PathBuf],
    ) -> Result<Self> {
        let patterns = || Some(Set::open(folder).ok()?.manifest.entry("patterns")?.recipe);
        let (mut build, before) = (args.build(folder), patterns());
        build.arg("--gtfs").args(feeds).args(osm.iter().flat_map(|osm| [Path::new("--osm"), osm]));
        let usage = measure(build.args(["--only", "patterns"]))?;
        measure(build.args(["--only", "paths,ranks"]))?;
        let building = (patterns() != before).then_some(usage);
        Ok(Self { building, ..Self::open(folder, args.count)? })
    }

    /// Opens a set that has been built, and draws `count` questions for it.
    pub fn open(folder: &Path, count: usize) -> Result<Self> {
        let (set, files) = (Wayfold::open(folder)?, Set::open(folder)?);
        let timetable = files.require::<Timetable>("timetable")?;
        let date: Date =
            files.manifest.dates.as_ref().ok_or("the set has no dates")?.first.parse()?;

        let (served, mut rng): (Vec<_>, _) = (timetable.stops.served().collect(), Rng::new(1));
        let question = |_| {
            let time = date.at(6 + rng.below(16) as i8, rng.below(60) as i8, 0, 0);
            let stops = [*rng.pick(&served)?, *rng.pick(&served)?];
            let doors = stops.map(|stop| timetable.stops.point(stop)).map(|point| {
                let [lat, lon] =
                    [point.lat(), point.lon()].map(|at| at + (2.0 * rng.unit() - 1.0) * SCATTER);
                Place::Coordinate { lat, lon }
            });
            Some(Question { stops, doors, time })
        };
        let questions = (0..count).filter_map(question).collect();
        let transfers = files.require("transfers")?;
        Ok(Self { set, files, timetable, transfers, date, questions, building: None })
    }

    pub fn requests(&self, door_to_door: bool) -> Vec<PlanRequest> {
        let Self { timetable, .. } = self;
        let request = |question: &Question| {
            let stops = question.stops.map(|stop| {
                let feed = timetable.feeds.get(timetable.stops.stops.get(stop).feed);
                Place::StopId(format!("{feed}:{}", timetable.stops.ids.get(stop)))
            });
            let [from, to] = if door_to_door { question.doors.clone() } else { stops };
            PlanRequest::new(from, to, When::Local(question.time))
        };
        self.questions.iter().map(request).collect()
    }

    pub fn planner(&self, engine: Engine, door_to_door: bool) -> Result<Contestant<'_>> {
        let (mut requests, mut searcher) = (self.requests(door_to_door), self.set.searcher());
        requests.iter_mut().for_each(|request| request.engine = engine);
        searcher.plan(&requests[0])?;
        Ok(Contestant::new(&format!("wayfold {engine}"), requests, move |request| {
            searcher.plan(request)
        }))
    }

    pub fn stops(&self) -> f64 {
        self.timetable.stops.served().count() as f64
    }

    pub fn pattern_megabytes(&self) -> f64 {
        self.files.manifest.entry("patterns").map_or(0.0, |entry| entry.bytes as f64 / 1e6)
    }
}

pub fn run(args: &Args, city: &City) -> Result<()> {
    let folder = &city.files.directory;
    opening(folder)?;
    let ours = [Engine::Raptor, Engine::Patterns, Engine::Trips].map(|it| city.planner(it, false));
    let ours = ours.into_iter().collect::<Result<Vec<_>>>()?;
    let peers = [
        ("vulture", transit_peers::vulture(city, &args.gtfs)),
        ("nigiri", transit_peers::nigiri(city, &args.gtfs, &args.nigiri_python)),
    ];
    let peers = peers.into_iter().filter_map(|(name, peer)| {
        peer.inspect_err(|cause| println!("\n{name} is missing: {cause}")).ok()
    });
    let hours = format!("on {}, from 06:00 to 22:00", city.date);
    let times = race(&format!("Stop to stop {hours}"), ours.into_iter().chain(peers))?;
    let doors = [city.planner(Engine::Raptor, true)?, city.planner(Engine::Auto, true)?];
    race(&format!("Door to door {hours}"), doors)?;

    heading(
        "Building the patterns; the last is its time on all cores, in RAPTOR queries a stop and day",
        &["stops", "MB", "seconds", "peak MB", "queries"],
    );
    let Usage { seconds, megabytes, .. } = city.building.unwrap_or(Usage {
        seconds: f64::NAN,
        core_seconds: f64::NAN,
        megabytes: f64::NAN,
    });
    let core_micros = seconds * 1e6 * std::thread::available_parallelism()?.get() as f64;
    let queries = core_micros / percentile(&times[0].1, 50) / city.stops() / f64::from(args.days);
    row("wayfold", &[city.stops(), city.pattern_megabytes(), seconds, megabytes, queries]);
    if city.building.is_none() {
        println!(
            "  They were there already; remove {0} and {0}-cache to time them",
            folder.display()
        );
    }
    Ok(())
}
