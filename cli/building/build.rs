//! `wayfold build` runs the pipeline. `nightly` takes the same flags.

use std::path::PathBuf;
use std::time::Instant;

use clap::value_parser;
use jiff::civil::Date;
use wayfold_pipeline::{Build, Stage};

use crate::flags::default_config;
use crate::outcome::Result;
use crate::print::progress::ProgressDisplay;

/// Turn OSM and GTFS into an artifact set
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The directory of the set
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The settings [default: ./wayfold.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// An .osm.pbf extract
    #[arg(long, value_name = "FILE")]
    osm: Option<PathBuf>,
    /// A GTFS feed; repeat it for several
    #[arg(long, value_name = "ZIP|FOLDER", num_args = 1..)]
    gtfs: Vec<PathBuf>,
    /// A file of from_osm_id,to_osm_id,km/h for the car; a later file overrides an earlier one. Given alone, it updates the set in --out
    #[arg(long, value_name = "CSV", num_args = 1..)]
    speeds: Vec<PathBuf>,
    /// Recordings of delays: CSV files, or folders of CSV files or GTFS Realtime snapshots
    #[arg(long, value_name = "PATH", num_args = 1..)]
    history: Vec<PathBuf>,
    /// The first date that transfer patterns and ranks cover, as YYYY-MM-DD [default: today]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// How many dates transfer patterns and ranks cover
    #[arg(long, value_name = "N", default_value_t = 7)]
    days: u32,
    /// Build only these stages and what they need, whatever the budget
    #[arg(long, value_name = "STAGE,...", value_delimiter = ',')]
    only: Vec<Stage>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Override one setting; repeat it for several
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Fail on a broken row, where the default is to leave it out
    #[arg(long)]
    strict: bool,
    /// Do not keep the work on transfer patterns in DIR-cache for later builds
    #[arg(long)]
    no_cache: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
    /// Take the transfer patterns from the shards in this directory
    #[arg(long, value_name = "WORK", requires = "shards")]
    merge: Option<PathBuf>,
    /// How many shards there are
    #[arg(long, value_name = "N", requires = "merge")]
    shards: Option<u32>,
}

pub fn run(flags: Flags) -> Result<()> {
    let start = Instant::now();
    let progress = ProgressDisplay::new(flags.quiet);
    let build = Build::from(flags);
    build.run(&progress)?;
    let seconds = start.elapsed().as_secs_f64();
    progress.conclude(&format!("Published {} in {seconds:.1} s", build.out.display()), &build.out);
    Ok(())
}

impl From<Flags> for Build {
    fn from(flags: Flags) -> Self {
        // Speeds alone update an existing set. The default settings file would name inputs, and so
        // turn the update into a whole build.
        let is_update = !flags.speeds.is_empty() && flags.osm.is_none() && flags.gtfs.is_empty();
        let mut build = Self::new(flags.out);
        build.config = flags.config.or(default_config().filter(|_| !is_update));
        build.osm = flags.osm;
        build.gtfs = flags.gtfs;
        build.speeds = flags.speeds;
        build.history = flags.history;
        build.from = flags.from;
        build.days = flags.days;
        build.only = flags.only;
        build.threads = flags.threads.map(usize::from);
        build.set = flags.set;
        build.strict = flags.strict;
        build.cache = !flags.no_cache;
        build.merge = flags.merge.zip(flags.shards);
        build
    }
}
