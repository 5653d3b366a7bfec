//! The commands that build.

use std::path::PathBuf;
use std::time::Instant;

use clap::value_parser;
use jiff::civil::Date;
use wayfold_pipeline::internal::Shard;
use wayfold_pipeline::{Build, Error, Sample, Stage};

use crate::display::Display;
use crate::print::note;

#[derive(clap::Args)]
pub struct SampleArgs {
    /// The folder for roads.osm.pbf, gtfs.zip and wayfold.toml
    out: PathBuf,
    /// The number of towns
    #[arg(long, default_value_t = Sample::default().scale)]
    scale: u32,
    /// Decides the details
    #[arg(long, default_value_t = Sample::default().seed)]
    seed: u64,
    /// Generate recordings of delays for this many days too
    #[arg(long, value_name = "DAYS", default_value_t = 0)]
    history: u32,
}

#[derive(clap::Args)]
pub struct BuildArgs {
    /// The directory of the set
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The settings [default: ./wayfold.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// An .osm.pbf extract
    #[arg(long, value_name = "FILE")]
    osm: Option<PathBuf>,
    /// A feed; repeat it for several
    #[arg(long, value_name = "ZIP|FOLDER", num_args = 1..)]
    gtfs: Vec<PathBuf>,
    /// A file of from_osm_id,to_osm_id,km/h for the car; of several, the later wins. Given alone, it updates the set in --out
    #[arg(long, value_name = "CSV", num_args = 1..)]
    speeds: Vec<PathBuf>,
    /// Recordings of delays: CSV files, or folders of those or of GTFS Realtime snapshots
    #[arg(long, value_name = "PATH", num_args = 1..)]
    history: Vec<PathBuf>,
    /// The first date that transfer patterns cover, as YYYY-MM-DD [default: today]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// How many dates they cover
    #[arg(long, value_name = "N", default_value_t = 7)]
    days: u32,
    /// Build only these stages and what they need
    #[arg(long, value_name = "STAGE,...", value_delimiter = ',')]
    only: Vec<Stage>,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Override one setting; repeat it for several
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Fail on a broken row, where the default is to leave it out
    #[arg(long)]
    strict: bool,
    /// Keep no pattern work in DIR-cache for later builds
    #[arg(long)]
    no_cache: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
    /// Take the patterns from the shards in this directory
    #[arg(long, value_name = "WORK", requires = "shards")]
    merge: Option<PathBuf>,
    /// How many shards there are
    #[arg(long, value_name = "N", requires = "merge")]
    shards: Option<u32>,
}

#[derive(clap::Args)]
pub struct ShardArgs {
    /// A set that was built with --only transfers; the shard is written within it
    work: PathBuf,
    /// Which shard of how many, such as 3/8
    #[arg(value_name = "K/N")]
    shard: Shard,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub fn shard(args: &ShardArgs) -> Result<(), Error> {
    args.shard.run(&args.work, args.threads.map(usize::from), &Display::new(false))
}

pub fn sample(args: &SampleArgs) -> Result<(), Error> {
    let mut sample = Sample::default();
    (sample.scale, sample.seed, sample.history) = (args.scale, args.seed, args.history);
    sample.write(&args.out)?;
    note(&format!("Generated an invented region in {}", args.out.display()));
    Ok(())
}

pub fn build(args: BuildArgs) -> Result<(), Error> {
    let (start, display, build) = (Instant::now(), Display::new(args.quiet), Build::from(args));
    build.run(&display)?;
    display.news(&format!(
        "Published {} in {:.1} s",
        build.out.display(),
        start.elapsed().as_secs_f64()
    ));
    Ok(())
}

pub fn default_config() -> Option<PathBuf> {
    Some(PathBuf::from("wayfold.toml")).filter(|file| file.exists())
}

impl From<BuildArgs> for Build {
    fn from(args: BuildArgs) -> Self {
        let mut build = Self::new(args.out);
        let is_update = !args.speeds.is_empty() && args.osm.is_none() && args.gtfs.is_empty();
        build.config = args.config.or(default_config().filter(|_| !is_update));
        (build.osm, build.gtfs, build.from, build.days) =
            (args.osm, args.gtfs, args.from, args.days);
        (build.only, build.threads, build.set, build.strict) =
            (args.only, args.threads.map(usize::from), args.set, args.strict);
        (build.speeds, build.merge, build.cache) =
            (args.speeds, args.merge.zip(args.shards), !args.no_cache);
        build.history = args.history;
        build
    }
}
