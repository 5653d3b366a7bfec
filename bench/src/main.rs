//! Wayfold measured beside other routers. Every figure is a ratio within one run.

mod alternatives;
mod bare;
mod batch;
mod building;
mod country;
mod delays;
mod growth;
mod holdout;
mod live;
mod mixed;
mod nights;
mod options;
mod osrm;
mod peer;
mod plot;
mod report;
mod riders;
mod roads;
mod serving;
mod snapshots;
mod transit;
mod transit_peers;
mod wrk;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Parser, ValueEnum};
use jiff::civil::Date;
use wayfold_pipeline::Sample;

use crate::osrm::Osrm;
use crate::roads::Car;
use crate::transit::City;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Builds a set from the inputs, or from the generated sample, and measures it.
#[derive(Clone, Parser)]
struct Args {
    /// The directory for sets, the plot and scratch files
    #[arg(long)]
    out: PathBuf,
    /// An .osm.pbf extract; the car profile is measured
    #[arg(long)]
    osm: Option<PathBuf>,
    /// A feed; repeat it for several
    #[arg(long)]
    gtfs: Vec<PathBuf>,
    /// A snapshot of trip updates for the part live; without one, delays are generated
    #[arg(long)]
    realtime: Option<PathBuf>,
    /// For the part holdout: the recordings to learn from
    #[arg(long, num_args = 1.., required_if_eq("parts", "holdout"))]
    learn: Vec<PathBuf>,
    /// For the part holdout: the recordings to be judged on
    #[arg(long, num_args = 1.., required_if_eq("parts", "holdout"))]
    judge: Vec<PathBuf>,
    /// For the part holdout: the settings for reading the recordings, as KEY=VALUE
    #[arg(long)]
    set: Vec<String>,
    /// The date of the transit questions, and the first of the build
    #[arg(long)]
    from: Option<Date>,
    /// The dates to build patterns for
    #[arg(long, default_value_t = 7)]
    days: u32,
    /// The sizes of the generated networks on which growth is measured, in towns
    #[arg(long, value_delimiter = ',', default_value = "70,700,4600")]
    scales: Vec<u32>,
    /// The sizes of the generated networks on which the growth of the patterns is measured, in
    /// towns
    #[arg(long, value_delimiter = ',', default_value = "18,55,173")]
    transit_scales: Vec<u32>,
    /// How many questions of each kind to ask
    #[arg(long, default_value_t = 2000, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    count: usize,
    /// How long the parts endurance and live-endurance last
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=600))]
    minutes: u32,
    /// What to measure
    #[arg(long, value_delimiter = ',', default_value = "roads,bare,transit,live,options,threads")]
    parts: Vec<Part>,
    /// The `wayfold` binary, for measuring whole builds
    #[arg(long, default_value = "target/release/wayfold")]
    wayfold: PathBuf,
    /// For the parts country and riders: the `wayfold` binary of an earlier release
    #[arg(long, required_if_eq("parts", "country"))]
    released: Option<PathBuf>,
    /// A Python that has osrm-bindings
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// A Python that has pynigiri
    #[arg(long, default_value = "python3")]
    nigiri_python: PathBuf,
}

impl Args {
    /// The command `wayfold build` into a directory, with the dates but no inputs.
    fn build(&self, out: &Path) -> Command {
        let mut command = Command::new(&self.wayfold);
        command
            .args(["build", "--days", &self.days.to_string(), "--out"])
            .arg(out)
            .args(self.from.map(|date| format!("--from={date}")));
        command
    }

    /// Adds the extract and the feeds to a build's command.
    fn with_inputs(&self, mut build: Command) -> Command {
        build.args(self.osm.iter().flat_map(|path| [Path::new("--osm"), path]));
        build.args(self.gtfs.iter().flat_map(|path| [Path::new("--gtfs"), path]));
        build
    }

    /// Generates a sample, and gives its folder.
    fn sample(&self, scale: u32) -> Result<PathBuf> {
        let (mut sample, folder) = (Sample::default(), self.out.join("input"));
        sample.scale = scale;
        Ok(sample.write(&folder).map(|()| folder)?)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Building, routes, tables and new speeds, beside OSRM
    Roads,
    /// With roads: bare searches, beside fast_paths and RoutingKit
    Bare,
    /// Alternative routes beside OSRM, and their graphs
    Alternatives,
    /// Journeys beside vulture and nigiri, building the patterns, and opening a set
    Transit,
    /// Applying live times, and journeys under them
    Live,
    /// The path table and its options
    Options,
    /// Long walks beside any earlier release, pages, preferences, departures and stop search
    Riders,
    /// Mixed journeys and carpools
    Mixed,
    /// Robust journeys, policies and reliability, and simulated travellers
    Delays,
    /// Robust journeys beside fixed buffers, on recorded days that they have not learned from
    Holdout,
    /// Building all stages with one thread and with two
    Threads,
    /// Rebuilding, installing beside zstd, and swapping sets under questions
    Nights,
    /// The server beside osrm-routed, under wrk
    Serving,
    /// The server under a long mixed load, with installs
    Endurance,
    /// A default build and its journeys, beside an earlier release and nigiri
    Country,
    /// The server on such a set, under load and a new snapshot every 30 seconds
    LiveEndurance,
    /// Generated road networks of growing size
    Growth,
    /// Generated transit networks of growing size
    TransitGrowth,
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut args: Args) -> Result<()> {
    std::fs::create_dir_all(&args.out)?;
    if args.osm.is_none() && args.gtfs.is_empty() {
        let folder = args.sample(9)?;
        (args.osm, args.gtfs) = (Some(folder.join("roads.osm.pbf")), vec![folder.join("gtfs.zip")]);
        println!("Generated data: the sample.");
    }
    let wants = |part| args.parts.contains(&part);
    let needs_osrm = [Part::Roads, Part::Alternatives, Part::Serving].into_iter().any(wants);
    if let Some(osm) = args.osm.as_ref().filter(|_| needs_osrm) {
        let car = Car::build(&args, osm)?;
        let osrm = Osrm::build(&args.python, osm, &args.out)
            .inspect_err(|cause| println!("\nOSRM is missing: {cause}"))
            .ok();
        // Alternatives are measured first, since the part `roads` changes OSRM's speeds.
        if wants(Part::Alternatives) {
            alternatives::run(&args, &car, osrm.as_ref())?;
        }
        if wants(Part::Serving) {
            serving::beside_osrm(&args, &car, osrm.as_ref())?;
        }
        if wants(Part::Roads) {
            roads::run(&args, osm, &car, osrm.as_ref())?;
        }
    }
    if [Part::Transit, Part::Live, Part::Options].into_iter().any(wants) && !args.gtfs.is_empty() {
        let city = City::build(&args, &args.out.join("transit"), args.osm.as_deref(), &args.gtfs)?;
        if wants(Part::Transit) {
            transit::run(&args, &city)?;
        }
        if wants(Part::Live) {
            live::run(&args, &city)?;
        }
        if wants(Part::Options) {
            options::run(&args, &city)?;
        }
    }
    if wants(Part::Riders) {
        riders::run(&args)?;
    }
    if wants(Part::Mixed) {
        mixed::run(&args)?;
    }
    if wants(Part::Delays) {
        delays::run(&args)?;
    }
    if wants(Part::Holdout) {
        holdout::run(&args)?;
    }
    if wants(Part::Threads) {
        building::threads(&args)?;
    }
    if wants(Part::Nights) {
        nights::run(&args)?;
    }
    if wants(Part::Endurance) {
        serving::endurance(&args)?;
    }
    if wants(Part::Country) {
        country::beside_release(&args)?;
    }
    if wants(Part::LiveEndurance) {
        country::endurance(&args)?;
    }
    if wants(Part::Growth) {
        growth::roads(&args)?;
    }
    if wants(Part::TransitGrowth) {
        growth::transit(&args)?;
    }
    Ok(())
}
