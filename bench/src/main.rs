//! Wayfold measured beside other routers. Every figure is a ratio within one run.

mod building;
mod report;
mod roads;
mod transit;

use std::error::Error;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use jiff::civil::Date;
use wayfold_pipeline::{Build, Sample, Silent};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Builds a set from the inputs, or from the generated sample, and measures it.
#[derive(Parser)]
struct Args {
    /// The directory for the set, which is kept from one run to the next
    #[arg(long)]
    out: PathBuf,
    /// An .osm.pbf extract; the car profile is measured
    #[arg(long)]
    osm: Option<PathBuf>,
    /// A feed
    #[arg(long)]
    gtfs: Option<PathBuf>,
    /// The date of the transit questions, and the first of the build
    #[arg(long)]
    from: Option<Date>,
    /// The dates to build patterns for
    #[arg(long, default_value_t = 7)]
    days: u32,
    /// The towns of the sample, if there are no inputs
    #[arg(long, default_value_t = 9)]
    scale: u32,
    /// Questions of each kind
    #[arg(long, default_value_t = 2000)]
    count: usize,
    /// What to measure
    #[arg(long, value_delimiter = ',', default_value = "queries,building")]
    parts: Vec<Part>,
    /// The `wayfold` binary, for measuring whole builds
    #[arg(long, default_value = "target/release/wayfold")]
    wayfold: PathBuf,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Queries,
    Building,
}

fn main() -> std::process::ExitCode {
    match run(Args::parse()) {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            std::process::ExitCode::FAILURE
        }
    }
}

fn run(mut args: Args) -> Result<()> {
    if args.osm.is_none() && args.gtfs.is_none() {
        let (mut sample, folder) = (Sample::default(), args.out.join("input"));
        sample.scale = args.scale;
        sample.write(&folder)?;
        (args.osm, args.gtfs) = (Some(folder.join("roads.osm.pbf")), Some(folder.join("gtfs.zip")));
        println!("Generated data: the sample at scale {}.", args.scale);
    }
    if args.parts.contains(&Part::Queries) {
        let mut build = Build::new(&args.out);
        (build.osm, build.from, build.days) = (args.osm.clone(), args.from, args.days);
        build.gtfs.extend(args.gtfs.clone());
        build.set.push(building::CAR_ONLY.into());
        build.run(&Silent)?;
        building::opening(&args.out)?;
        if args.osm.is_some() {
            roads::run(&args)?;
        }
        if let Some(feed) = &args.gtfs {
            transit::run(&args, feed)?;
        }
    }
    if args.parts.contains(&Part::Building) {
        building::threads(&args)?;
    }
    Ok(())
}
