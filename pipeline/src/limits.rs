//! The limits on inputs. They are far above real use, and bound a build's time and memory.

/// The bytes of a PBF blob's header; the PBF format's own limit.
pub const PBF_HEADER_BYTES: usize = 64 << 10;
/// The bytes of a PBF blob, packed or unpacked; the PBF format's own limit.
pub const PBF_BLOB_BYTES: usize = 32 << 20;
/// The nodes of all usable ways, each counted once for each use. Ids stay within 31 bits.
pub const WAY_NODES: usize = 400_000_000;
/// The bytes of one row of a table.
pub const ROW_BYTES: usize = 1 << 20;
/// The lines that one row's quoted values may span.
pub const ROW_LINES: usize = 100;
/// The hours of a GTFS time.
pub const HOURS: u32 = 999;
/// The stops of one trip.
pub const TRIP_STOPS: usize = 10_000;
/// A trip's stops times the points of its shape. Past that it is drawn from stop to stop.
pub const SHAPE_FIT: usize = 20_000_000;
/// The runs that one row of `frequencies.txt` starts.
pub const FREQUENCY_RUNS: u32 = 10_000;
/// The runs of all trips.
pub const RUNS: usize = 100_000_000;
/// The years of service that are kept.
pub const YEARS: [i16; 2] = [1970, 2099];
/// The days that patterns are built for.
pub const DAYS: u32 = 366;
/// The shards of the patterns.
pub const SHARDS: u32 = 10_000;
/// The towns of a sample.
pub const SAMPLE_SCALE: u32 = 10_000;
