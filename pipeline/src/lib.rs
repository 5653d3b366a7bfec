//! Turns OpenStreetMap and GTFS into the files that `wayfold-query` opens.
//!
//! ```
//! use wayfold_pipeline::{Build, Sample, Silent};
//!
//! let folder = tempfile::tempdir()?;
//! Sample::default().write(&folder)?;
//! let mut build = Build::new(folder.path().join("set"));
//! build.osm = Some(folder.path().join("roads.osm.pbf"));
//! build.gtfs.push(folder.path().join("gtfs.zip"));
//! build.only.push("transfers".parse()?);
//! build.set.push("transit.change_time=90".into());
//! build.run(&Silent)?;
//! assert!(build.out.join("manifest.json").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bisection;
mod build;
mod build_directory;
mod checkpoint;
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

use wayfold_format::limits;

pub use build::Build;
pub use error::Error;
/// The crate whose dates are in this one's interface.
pub use jiff;
pub use progress::{Progress, Silent};
pub use sample::Sample;
pub use stage::Stage;

/// For Wayfold's own command, tests and benchmarks. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::gate::{Gate, Measure, Verdict};
    pub use crate::nightly::Nightly;
    pub use crate::osm::{Member, PbfWriter};
    pub use crate::sample::generate_recordings;
    pub use crate::shipment::Shipment;
    pub use crate::transit::{Shard, lost_trips};
}
