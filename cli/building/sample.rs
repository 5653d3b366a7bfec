//! `wayfold sample` writes the inputs of an invented region.

use std::path::PathBuf;

use wayfold_pipeline::Sample;

use crate::outcome::Result;
use crate::print;

/// Generate an invented region to try Wayfold on
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The folder for roads.osm.pbf, gtfs.zip, live.pb and wayfold.toml
    out: PathBuf,
    /// The number of towns
    #[arg(long, default_value_t = Sample::default().scale)]
    scale: u32,
    /// The random seed; the same seed gives the same region
    #[arg(long, default_value_t = Sample::default().seed)]
    seed: u64,
    /// Generate recordings of delays for this many days too
    #[arg(long, value_name = "DAYS", default_value_t = 0)]
    history: u32,
}

pub fn run(flags: Flags) -> Result<()> {
    let mut sample = Sample::default();
    sample.scale = flags.scale;
    sample.seed = flags.seed;
    sample.history = flags.history;
    sample.write(&flags.out)?;
    print::note(&format!("Generated an invented region in {}", flags.out.display()));
    Ok(())
}
