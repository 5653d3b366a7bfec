//! The commands that write files, and the display of a build's progress.

use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clap::value_parser;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use jiff::civil::Date;
use wayfold_pipeline::{Build, Error, Progress, Sample, Shard, Stage};

use crate::print::{self, note};

/// How often a log gets a line about a stage that is still running.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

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
    args.shard.run(&args.work, args.threads.map(usize::from), &Display::new())
}

pub fn sample(args: &SampleArgs) -> Result<(), Error> {
    let mut sample = Sample::default();
    (sample.scale, sample.seed) = (args.scale, args.seed);
    sample.write(&args.out)?;
    note(&format!("Generated an invented region in {}", args.out.display()));
    Ok(())
}

pub fn build(args: BuildArgs) -> Result<(), Error> {
    let (start, mut build) = (Instant::now(), Build::new(args.out));
    let is_update = !args.speeds.is_empty() && args.osm.is_none() && args.gtfs.is_empty();
    build.config = args
        .config
        .or(Some(PathBuf::from("wayfold.toml")).filter(|file| !is_update && file.exists()));
    (build.osm, build.gtfs, build.from, build.days) = (args.osm, args.gtfs, args.from, args.days);
    (build.only, build.threads, build.set, build.strict) =
        (args.only, args.threads.map(usize::from), args.set, args.strict);
    (build.speeds, build.merge) = (args.speeds, args.merge.zip(args.shards));
    build.run(&Display::new())?;
    note(&format!("Published {} in {:.1} s", build.out.display(), start.elapsed().as_secs_f64()));
    Ok(())
}

/// Bars on a terminal, and plain lines in a log.
struct Display {
    terminal: Option<MultiProgress>,
    /// Each artifact's bar, and when the log last heard of it.
    running: Mutex<HashMap<String, (ProgressBar, Instant)>>,
}

impl Display {
    fn new() -> Self {
        Self {
            terminal: io::stderr().is_terminal().then(MultiProgress::new),
            running: Mutex::default(),
        }
    }

    fn running(&self) -> MutexGuard<'_, HashMap<String, (ProgressBar, Instant)>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn line(&self, text: &str) {
        match &self.terminal {
            Some(bars) => bars.suspend(|| note(text)),
            None => note(text),
        }
    }
}

impl Progress for Display {
    fn started(&self, artifact: &str) {
        let bar = self.terminal.as_ref().map_or_else(ProgressBar::hidden, |bars| {
            let style =
                ProgressStyle::with_template("{prefix:18} {wide_bar} {percent:>3}% {elapsed:>4}");
            let bar = ProgressBar::new(1)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            let bar = bars.add(bar.with_prefix(artifact.to_owned()));
            bar.enable_steady_tick(Duration::from_millis(250));
            bar
        });
        self.running().insert(artifact.into(), (bar, Instant::now()));
    }

    fn advanced(&self, artifact: &str, done: u64, total: u64) {
        let mut running = self.running();
        let Some((bar, logged)) = running.get_mut(artifact) else { return };
        bar.set_length(total);
        bar.set_position(done);
        if self.terminal.is_none() && logged.elapsed() >= LOG_INTERVAL {
            *logged = Instant::now();
            note(&format!(
                "{artifact:18} {}% after {} s",
                100 * done / total.max(1),
                bar.elapsed().as_secs()
            ));
        }
    }

    fn finished(&self, artifact: &str, bytes: u64, took: Duration) {
        if let Some((bar, _)) = self.running().remove(artifact) {
            bar.finish_and_clear();
        }
        self.line(&format!(
            "{artifact:18} {:>9} in {:.2} s",
            print::size(bytes),
            took.as_secs_f64()
        ));
    }

    fn noted(&self, artifact: &str, note: &str) {
        self.line(&format!("{artifact:18} {note}"));
    }

    fn kept(&self, artifact: &str) {
        self.line(&format!("{artifact:18} unchanged"));
    }

    fn warned(&self, warning: &str) {
        self.line(&format!("warning: {warning}"));
    }
}
