//! A whole build: it checks what is asked for, runs the stages, and publishes the set.
//!
//! The set in the output directory changes only when the last stage has succeeded.

use std::path::PathBuf;

use jiff::civil::Date;
use jiff::{Timestamp, ToSpan};
use wayfold_format::{Dates, Manifest};

use crate::build_directory::BuildDirectory;
use crate::error::Result;
use crate::input::as_url;
use crate::settings::Settings;
use crate::{Error, Progress, Stage, limits, road, transit};

const DEFAULT_DAYS: u32 = 7;

/// What to build, and from what. The fields are the flags of `wayfold build`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Build {
    /// The directory of the set.
    pub out: PathBuf,
    /// A `wayfold.toml`.
    pub config: Option<PathBuf>,
    /// An OSM extract, in place of the config's.
    pub osm: Option<PathBuf>,
    /// GTFS zips or folders, in place of the config's.
    pub gtfs: Vec<PathBuf>,
    /// Speed files for the car, in place of the config's; a later one wins. With no other input,
    /// they update the set that is in `out`.
    pub speeds: Vec<PathBuf>,
    /// Recordings of delays, as files or folders, in place of the config's.
    pub history: Vec<PathBuf>,
    /// The first date that the transfer patterns cover. By default it is today, in the time zone of
    /// the first feed.
    pub from: Option<Date>,
    /// How many dates the transfer patterns cover.
    pub days: u32,
    /// The stages to build, together with those that they need. If it is empty, all stages that the
    /// inputs and the budget allow are built.
    pub only: Vec<Stage>,
    /// How many threads to use; by default one for each core.
    pub threads: Option<usize>,
    /// `KEY=VALUE` settings that override the config's.
    pub set: Vec<String>,
    /// Whether a broken row of an input fails the build.
    pub strict: bool,
    /// Whether the work on transfer patterns is kept for later builds, in a directory named as
    /// `out` with `-cache` added. By default it is.
    pub cache: bool,
    /// The directory of the shards that the patterns are merged from, and how many shards there
    /// are.
    #[doc(hidden)]
    pub merge: Option<(PathBuf, u32)>,
}

impl Build {
    /// A build into `out` with no inputs yet.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            config: None,
            osm: None,
            gtfs: Vec::new(),
            speeds: Vec::new(),
            history: Vec::new(),
            from: None,
            days: DEFAULT_DAYS,
            only: Vec::new(),
            threads: None,
            set: Vec::new(),
            strict: false,
            cache: true,
            merge: None,
        }
    }

    /// Builds and publishes the set. If it fails, the set that was in `out` stays as it was.
    pub fn run(&self, progress: &dyn Progress) -> std::result::Result<(), Error> {
        let settings = self.settings()?;
        let mut inputs = settings.osm.iter().chain(&settings.gtfs).chain(&settings.speeds);
        if let Some(url) = inputs.find_map(|input| as_url(input)) {
            let cure = "Run `wayfold nightly`, which fetches it, or give the path of a copy";
            return Err(Error::new(url, "build reads no URL", cure));
        }
        self.run_with(&settings, progress)
    }

    /// The config's settings, with the flags laid over them.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::load(self.config.as_deref(), &self.set)?;
        settings.osm = self.osm.clone().or(settings.osm);
        for (paths, given) in [
            (&mut settings.gtfs, &self.gtfs),
            (&mut settings.speeds, &self.speeds),
            (&mut settings.history.recordings, &self.history),
        ] {
            if !given.is_empty() {
                paths.clone_from(given);
            }
        }
        Ok(settings)
    }

    /// Builds from settings that are already read, and whose inputs are all files.
    pub(crate) fn run_with(&self, settings: &Settings, progress: &dyn Progress) -> Result<()> {
        let only_speeds = settings.osm.is_none()
            && settings.gtfs.is_empty()
            && !settings.speeds.is_empty()
            && self.history.is_empty();
        if !only_speeds {
            self.check(settings)?;
        } else if !self.set.is_empty()
            || self.from.is_some()
            || self.only.iter().any(|&stage| stage != Stage::Metric)
        {
            let cure = "Leave out --set, --from and --only, or give --osm for a whole build";
            return Err(Error::new("--speeds", "alone, it only updates the car's metric", cure));
        }
        let pool = pool(self.threads)?;

        let mut build_dir = BuildDirectory::open(&self.out, progress)?;
        if !self.cache {
            build_dir.without_cache();
        }
        let manifest = pool.install(|| {
            if only_speeds {
                road::update_speeds(&build_dir, &settings.speeds, self)
            } else {
                self.run_stages(&build_dir, settings)
            }
        });
        let published = manifest.and_then(|manifest| build_dir.publish(&manifest));
        build_dir.sweep();
        published
    }

    /// Whether a stage is among those that `only` asks for or needs.
    pub(crate) fn wants(&self, stage: Stage) -> bool {
        self.only.is_empty() || self.only.iter().any(|wanted| wanted.needs(stage))
    }

    /// The first and last date of the build, for a feed in `zone`.
    pub(crate) fn dates(&self, zone: &jiff::tz::TimeZone) -> [Date; 2] {
        let first = self.from.unwrap_or_else(|| zone.to_datetime(Timestamp::now()).date());
        [first, first.saturating_add(i64::from(self.days - 1).days())]
    }

    /// Refuses a whole build whose flags and inputs do not go together.
    pub(crate) fn check(&self, settings: &Settings) -> Result<()> {
        let has_osm = settings.osm.is_some();
        let has_gtfs = !settings.gtfs.is_empty();
        let has_car = settings.profiles().iter().any(|&(name, _)| name == road::CAR);
        let makes_metric = has_osm && has_car && self.wants(Stage::Metric);
        if !settings.speeds.is_empty() && !makes_metric {
            let cure = "Give --osm, keep car in road.profiles, and keep metric in --only";
            return Err(Error::new("--speeds", "this build makes no metric for the car", cure));
        }
        let has_history = !settings.history.recordings.is_empty();
        if has_history && !has_gtfs {
            return Err(Error::new(
                "--history",
                "there is no timetable to match it to",
                "Give --gtfs",
            ));
        }
        if !has_osm && !has_gtfs {
            return Err(Error::new(
                "build",
                "there is no input",
                "Give --osm, --gtfs, or a --config that names them",
            ));
        }
        for stage in &self.only {
            let inputs = [
                (Stage::Roads, "--osm", has_osm),
                (Stage::Timetable, "--gtfs", has_gtfs),
                (Stage::History, "--history", has_history),
            ];
            let mut missing = inputs.into_iter().filter(|&(_, _, is_given)| !is_given);
            if let Some((_, flag, _)) = missing.find(|&(reader, ..)| stage.needs(reader)) {
                return Err(Error::new(
                    format!("--only {stage}"),
                    "its input is missing",
                    format!("Give {flag}"),
                ));
            }
        }
        if let Some((_, count)) = self.merge {
            if !has_gtfs || !self.wants(Stage::Patterns) {
                let cure = "Give --gtfs, and keep patterns in --only";
                return Err(Error::new("--merge", "this build makes no patterns", cure));
            }
            if !(1..=limits::SHARDS).contains(&count) {
                let cure = format!("Give 1 to {}", limits::SHARDS);
                return Err(Error::new(format!("--shards {count}"), "out of range", cure));
            }
        }
        if !(1..=limits::DAYS).contains(&self.days) {
            return Err(Error::new(
                format!("--days {}", self.days),
                "out of range",
                format!("Give 1 to {}", limits::DAYS),
            ));
        }
        Ok(())
    }

    /// Runs every wanted stage, and gives the manifest to publish.
    fn run_stages(&self, build_dir: &BuildDirectory, settings: &Settings) -> Result<Manifest> {
        let osm = settings.osm.as_deref();
        let osm = osm.filter(|_| self.wants(Stage::Roads) || self.wants(Stage::Transfers));
        let gtfs =
            Some(&settings.gtfs).filter(|feeds| !feeds.is_empty() && self.wants(Stage::Timetable));
        // Both readers go first, so that a bad input fails the build before the long stages start.
        let (roads, timetable) = rayon::join(
            || osm.map(|file| road::read(build_dir, settings, file)).transpose(),
            || gtfs.map(|feeds| transit::read(build_dir, settings, self, feeds)).transpose(),
        );
        let roads = roads?;
        let timetable = timetable?;

        let mut manifest =
            Manifest::new(serde_json::json!(settings), settings.alternatives, settings.mix);
        manifest.attribution.clone_from(&settings.attribution);
        if let Some(roads) = &roads {
            roads.finish(build_dir, settings, self, &mut manifest)?;
        }
        if let Some(timetable) = timetable {
            let [first, last] = timetable.dates.map(|date| date.to_string());
            manifest.dates = Some(Dates { first, last });
            timetable.finish(roads.as_ref(), build_dir, settings, self, &mut manifest)?;
        }
        Ok(manifest)
    }
}

/// A pool of so many threads, or else of one for each core.
pub(crate) fn pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|cause| Error::new("--threads", cause, "Ask for fewer"))
}
