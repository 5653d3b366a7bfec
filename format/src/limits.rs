//! Every limit on what users supply. They are far above real use, and bound time and memory.
//! `docs/limits.md` lists them too.

/// The bytes of a PBF blob's header; the PBF format's own limit.
pub const PBF_HEADER_BYTES: usize = 64 << 10;
/// The bytes of a PBF blob, packed or unpacked; the PBF format's own limit.
pub const PBF_BLOB_BYTES: usize = 32 << 20;
/// The nodes of all usable ways, each counted once for each use. Ids stay within 31 bits.
pub const WAY_NODES: usize = 400_000_000;
/// The bytes that a feed's tables unpack to, together.
pub const ZIP_BYTES: u64 = 32 << 30;
/// The bytes of a zip inside a zip, which is copied to a temporary file.
pub const INNER_ZIP_BYTES: u64 = 4 << 30;
/// The bytes of one download.
pub const DOWNLOAD_BYTES: u64 = 128 << 30;
/// The bytes of a `wayfold.toml`.
pub const CONFIG_BYTES: u64 = 4 << 20;
/// The characters of a profile's name, which is part of some file names.
pub const PROFILE_NAME: usize = 40;
/// The bytes of one row of a table.
pub const ROW_BYTES: usize = 1 << 20;
/// The bytes of a line that is passed over for its length. A file with a longer one is no table.
pub const SKIPPED_LINE_BYTES: usize = 64 << 20;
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
/// The runs of all trips of a set.
pub const RUNS: usize = 100_000_000;
/// The first and the last year of service that is kept.
pub const YEARS: [i16; 2] = [1970, 2099];
/// The days that patterns are built for.
pub const DAYS: u32 = 366;
/// The days of the horizon.
pub const HORIZON_DAYS: usize = 7;
/// The calls of all runs on all recorded days.
pub const RECORDED_CALLS: usize = 1_000_000_000;
/// The line groups of the path table, which has an entry for each pair.
pub const LINE_GROUPS: usize = 30_000;
/// The shards of the patterns.
pub const SHARDS: u32 = 10_000;
/// The towns of a sample.
pub const SAMPLE_SCALE: u32 = 10_000;

/// The bytes of a manifest.
pub const MANIFEST_BYTES: u64 = 4 << 20;
/// The artifacts of a set.
pub const ARTIFACTS: usize = 500;
/// The bytes of a bundle's zstd window, which unpacking keeps in memory.
pub const BUNDLE_WINDOW_BYTES: u32 = 128 << 20;

/// The bytes of a GTFS Realtime message.
pub const SNAPSHOT_BYTES: u64 = 64 << 20;
/// The seconds that a run may be early or late.
pub const DELAY_SECONDS: u32 = 86_400;
/// The days for which an alert closes runs outside the dates that a set was built for.
pub const CLOSURE_DAYS: usize = 7;
/// The runs of the routes and stops that one feed's alerts close, after which no further day is closed.
pub const CLOSED_RUNS: usize = 300_000;

/// The bytes of one line of requests; room for a table of the most places.
pub const REQUEST_BYTES: u64 = 16 << 20;
/// The characters of a stop's name or id in a request.
pub const NAME_CHARACTERS: usize = 500;
/// The characters of a request's value that an error quotes.
pub const QUOTED_CHARACTERS: usize = 100;
/// The characters of a message that may quote a request anywhere in it.
pub const MESSAGE_CHARACTERS: usize = 700;
/// Sources times destinations of a table.
pub const TABLE_CELLS: usize = 25_000_000;
/// Via points of a route.
pub const VIA_POINTS: usize = 1_000;
/// The edges of a reply of OSRM's API that has steps, annotations or a full line.
pub const DETAILED_EDGES: usize = 50_000;
/// The alternative routes of one question.
pub const ALTERNATIVES: u32 = 10;
/// The options of one question.
pub const OPTIONS: usize = 50;
/// The departures of one question.
pub const DEPARTURES: usize = 1_000;
/// The scenarios of one question.
pub const SCENARIOS: u32 = 1_000;
/// The journeys of an audit.
pub const AUDITED_JOURNEYS: usize = 100_000;
/// The journeys of an audit times the recorded days.
pub const AUDIT_REPLAYS: usize = 1_000_000;
/// The points of a utility function.
pub const UTILITY_POINTS: usize = 100;

/// The least and the most km/h at which a rider may walk.
pub const WALK_KM_PER_HOUR: [f64; 2] = [0.5, 30.0];
/// The least and the most minutes that a limit on a walk may have.
pub const WALK_MINUTES: [f64; 2] = [0.0, 240.0];
/// The least and the most seconds to change vehicles.
pub const CHANGE_SECONDS: [f64; 2] = [0.0, 86_400.0];
/// The most stops that a journey may be asked to pass.
pub const VIA_STOPS: usize = 8;
/// The most journeys on one page of `plan`.
pub const PAGE_JOURNEYS: usize = 100;
