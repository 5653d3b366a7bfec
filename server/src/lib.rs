//! What `wayfold serve` runs: Wayfold's requests and OSRM's over HTTP, live times, and the map page.
//!
//! The command and its routes are the interface. This crate's Rust items are not a stable one.
//!
//! Asynchronous threads only read requests and write replies. Every search runs in a lane: a few
//! threads that keep a searcher each, behind a queue of bounded length.

mod connections;
mod lanes;
mod log;
mod map;
mod metrics;
mod openapi;
mod osrm;
mod questions;
mod realtime;
mod reply;
mod routes;
mod served;
mod settings;
mod status;

use std::net::TcpListener;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use wayfold_query::Follower;

use self::lanes::Lanes;
use self::log::Log;
use self::metrics::Metrics;
use self::realtime::Source;
use self::served::Current;
pub use self::settings::{Feed, Settings};

/// How often the directory is looked at for a new set.
const FOLLOW: Duration = Duration::from_millis(200);

/// What all requests share.
struct App {
    settings: Settings,
    current: Arc<Current>,
    lanes: Lanes,
    sources: Vec<Source>,
    metrics: Metrics,
    log: Log,
    is_stopping: AtomicBool,
    /// Each request holds a clone until it has its reply.
    under_way: Arc<()>,
}

/// Serves the set in `directory` until the process is told to stop. `write` gets the log, in whole
/// lines. An error says what kept it from starting.
pub fn serve(directory: &Path, settings: Settings, write: fn(&str)) -> Result<(), String> {
    settings.check()?;
    let follower = Follower::open(directory).map_err(|error| error.to_string())?;
    let current = Arc::new(Current::new(follower.current()));
    let sources = settings.realtime.iter().zip(1..).map(Source::new).collect::<Result<_, _>>()?;
    let listener = TcpListener::bind(settings.address()).map_err(|cause| {
        let cure = "Give a free port on an address of this machine, as in --listen 127.0.0.1:5001";
        format!("cannot listen on {}: {cause}. {cure}.", settings.listen)
    })?;
    let app = Arc::new(App {
        lanes: Lanes::start(&settings, &current),
        metrics: Metrics::new(),
        log: Log::start(write),
        is_stopping: AtomicBool::new(false),
        under_way: Arc::default(),
        settings,
        current,
        sources,
    });
    let outcome = realtime::start(&app).and_then(|()| {
        let watching = Arc::clone(&app);
        follower.watch(FOLLOW, move |outcome| served::take_up(&watching, outcome));
        connections::run(&app, listener).map_err(|cause| format!("cannot serve: {cause}"))
    });
    app.log.finish();
    outcome
}
