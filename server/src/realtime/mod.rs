//! Keeps the live times current. Each source has a thread that polls it, and one more thread watches
//! the ages of all snapshots, so that one grows stale even while its poll hangs. A last one readies the
//! engine `trips` for each new snapshot, so that no poll waits for that.

mod fetch;
mod report;
mod source;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use wayfold_format::Id;
use wayfold_format::transit::FeedId;
use wayfold_query::Wayfold;
use wayfold_query::internal::Parts;

pub use self::report::{Freshness, Report};
pub use self::source::Source;
use crate::App;

const AGE_CHECK_INTERVAL: Duration = Duration::from_millis(200);
const PREPARE_INTERVAL: Duration = Duration::from_millis(50);

/// Starts the threads. A source that is a file is read first, and must be good.
pub fn start(app: &Arc<App>) -> Result<(), String> {
    if app.sources.is_empty() {
        return Ok(());
    }
    let served = app.current.get();
    let feeds = feed_names(&served.set)?;
    for (position, source) in app.sources.iter().enumerate() {
        if let Some(feed) = source.settings.feed.as_deref().filter(|feed| !feeds.contains(feed)) {
            let cure = format!("leave that out, or name one of {}", feeds.join(", "));
            let number = position + 1;
            return Err(format!("realtime source {number}: no feed is named {feed:?}; {cure}"));
        }
        if !source.settings.is_url() {
            // It may be a URL without its scheme, whose query holds a key.
            let path = source.settings.source.split('?').next().unwrap_or_default();
            source.poll(app).map_err(|error| format!("{path}: {}", error.problem))?;
        }
        let app = Arc::clone(app);
        thread::spawn(move || app.sources[position].keep_polling(&app));
    }
    let own = Arc::clone(app);
    thread::spawn(move || keep_preparing(&own));
    let app = Arc::clone(app);
    thread::spawn(move || {
        loop {
            thread::sleep(AGE_CHECK_INTERVAL);
            app.sources.iter().for_each(|source| source.check_age(&app));
        }
    });
    Ok(())
}

/// Prepares for whatever live times are the newest, on half of the cores. The rest go on answering.
fn keep_preparing(app: &App) {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = NonZeroUsize::new(cores / 2).unwrap_or(NonZeroUsize::MIN);
    loop {
        thread::sleep(PREPARE_INTERVAL);
        let served = app.current.get();
        if let Some(realtime) = served.realtime.as_ref().filter(|_| served.check_whole().is_ok()) {
            realtime.prepare_on(threads);
        }
    }
}

fn feed_names(set: &Wayfold) -> Result<Vec<&str>, String> {
    let timetable = Parts::from(set).timetable;
    let feeds =
        &timetable.ok_or("this set has no timetable for live times; build it with --gtfs")?.feeds;
    Ok(FeedId::all(feeds.len()).map(|feed| feeds.get(feed)).collect())
}
