//! Turns OpenStreetMap and GTFS into the files that `wayfold-query` opens.
//!
//! ```no_run
//! use wayfold_pipeline::{Build, Silent};
//!
//! let mut build = Build::new("artifacts/city");
//! build.osm = Some("city.osm.pbf".into());
//! build.gtfs.push("feed.zip".into());
//! build.set.push("transit.change_time=90".into());
//! build.run(&Silent)?;
//! # Ok::<(), wayfold_pipeline::Error>(())
//! ```

mod build;
mod error;
mod gate;
mod gtfs;
mod history;
mod input;
mod nightly;
mod osm;
mod progress;
mod recipe;
mod road;
mod sample;
mod settings;
mod shipment;
mod stage;
mod text;
mod transit;
mod workshop;

use wayfold_format::limits;

pub use build::Build;
pub use error::Error;
pub use gate::{Gate, Measure, Verdict};
pub use nightly::Nightly;
pub use progress::{Progress, Silent};
pub use sample::Sample;
pub use shipment::Shipment;
pub use stage::Stage;
pub use transit::Shard;

/// For Wayfold's own tests and benchmarks. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::osm::{Member, PbfWriter};
    pub use crate::sample::generate_recordings;
}
