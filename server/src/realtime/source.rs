//! One source of live times: polling it with exponential backoff, applying its snapshots, and letting
//! them expire.
//!
//! The last good snapshot stays in use through failed polls and new sets until it is too old. A
//! snapshot from a URL is never replaced by an older one.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use jiff::Timestamp;
use wayfold_query::internal::update::{DecodedMessage, clear_source};
use wayfold_query::realtime::{Realtime, Summary};

use super::fetch::{Fetcher, PollError};
use super::report::{Freshness, Report};
use crate::App;
use crate::served::Served;
use crate::settings::Feed;

/// The times between two polls, unless the settings give another.
const URL_INTERVAL: Duration = Duration::from_secs(30);
const FILE_INTERVAL: Duration = Duration::from_secs(1);
/// After each failure the pause doubles, up to this.
const LONGEST_BACKOFF: Duration = Duration::from_secs(300);
/// The longest `Retry-After` that is honoured.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);

pub struct Source {
    pub(super) settings: Feed,
    /// The name that keeps its snapshots apart from those of the feed's other sources.
    key: String,
    /// Locked throughout a poll.
    fetcher: Mutex<Fetcher>,
    /// Locked only briefly, since requests read it.
    state: Mutex<State>,
}

struct State {
    report: Report,
    last_good: Option<Snapshot>,
}

/// A snapshot as it came, which is kept to apply it to a new set.
#[derive(Clone)]
struct Snapshot {
    bytes: Arc<[u8]>,
    /// Its timestamp, or when it came if it has none or one in the future.
    made: Timestamp,
}

impl Snapshot {
    fn age(&self) -> Duration {
        Timestamp::now().duration_since(self.made).try_into().unwrap_or_default()
    }
}

impl Source {
    /// `number` is the source's position in the settings, from 1, by which errors name it.
    pub fn new(number: usize, feed: &Feed) -> Result<Self, String> {
        let fetcher =
            Fetcher::new(feed).map_err(|problem| format!("realtime source {number}: {problem}"))?;
        let report =
            Report { source: fetcher.name(), feed: feed.feed.clone(), ..Report::default() };
        let state = Mutex::new(State { report, last_good: None });
        Ok(Self {
            settings: feed.clone(),
            key: number.to_string(),
            fetcher: Mutex::new(fetcher),
            state,
        })
    }

    pub fn report(&self) -> Report {
        let State { report, last_good } = &*self.state();
        Report {
            age_seconds: last_good.as_ref().map(|last| last.age().as_secs()),
            ..report.clone()
        }
    }

    /// Gives the last good snapshot to a set that is about to be served.
    pub fn apply_again(&self, app: &App, served: &Served) {
        let Some(snapshot) = self.last_good() else { return };
        let applied = DecodedMessage::read(&snapshot.bytes)
            .and_then(|message| self.apply(app, served, snapshot, &message));
        if let Err(problem) = applied {
            self.state().report.state = Freshness::Missing;
            self.warn(app, &format!("the new set cannot take its snapshot: {problem}"));
        }
    }

    /// Polls for as long as the process runs.
    pub(super) fn keep_polling(&self, app: &App) {
        let default = if self.settings.is_url() { URL_INTERVAL } else { FILE_INTERVAL };
        let interval = self.settings.interval.map_or(default, Duration::from_secs_f64);
        let mut pause = interval;
        loop {
            let error = self.poll(app).err();
            self.record_poll(app, error.as_ref().map(|error| error.problem.as_str()));
            pause = match error.filter(|_| self.settings.is_url()) {
                Some(error) => {
                    let asked = error.retry_after.unwrap_or_default().min(LONGEST_RETRY_AFTER);
                    (2 * pause).min(LONGEST_BACKOFF).max(interval).max(asked)
                }
                None => interval,
            };
            thread::sleep(pause);
        }
    }

    /// Fetches the snapshot, and applies it if it is a new one.
    pub(super) fn poll(&self, app: &App) -> Result<(), PollError> {
        let mut fetcher = self.fetcher.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(bytes) = fetcher.fetch()? else { return Ok(()) };
        if self.last_good().is_some_and(|last| *last.bytes == *bytes) {
            return Ok(());
        }
        // A bad snapshot is fetched again, so that the next poll does not count as a success.
        Ok(self.apply_new(app, bytes).inspect_err(|_| fetcher.forget_last())?)
    }

    /// Marks the last good snapshot as stale, or drops it, once it is old enough.
    pub(super) fn check_age(&self, app: &App) {
        let _no_other_change = app.current.lock_changes();
        let Some(snapshot) = self.last_good() else { return };
        if self.report().state != Freshness::Missing {
            self.set_freshness(app, &app.current.get(), self.freshness(app, &snapshot));
        }
    }

    /// Counts a poll, and logs its problem only if that differs from the last poll's.
    fn record_poll(&self, app: &App, problem: Option<&str>) {
        let previous = {
            let report = &mut self.state().report;
            report.polls += 1;
            report.failed_polls += u64::from(problem.is_some());
            std::mem::replace(&mut report.problem, problem.map(String::from))
        };
        match problem {
            _ if problem == previous.as_deref() => {}
            Some(problem) => self.warn(app, problem),
            None => self.inform(app, "it answers again"),
        }
    }

    fn apply_new(&self, app: &App, bytes: Vec<u8>) -> Result<(), String> {
        let message = DecodedMessage::read(&bytes)?;
        // A publisher's clock that is ahead must not keep a snapshot young.
        let now = Timestamp::now();
        let made = message.made().map_or(now, |made| made.min(now));
        let _no_other_change = app.current.lock_changes();
        if self.settings.is_url() && self.last_good().is_some_and(|last| made < last.made) {
            return Err("its snapshot is older than the one before, which stays".into());
        }
        self.apply(app, &app.current.get(), Snapshot { bytes: bytes.into(), made }, &message)
    }

    /// Makes `snapshot` the last good one, and gives `served` its times unless it is too old.
    /// `message` is that snapshot decoded.
    fn apply(
        &self,
        app: &App,
        served: &Served,
        snapshot: Snapshot,
        message: &DecodedMessage,
    ) -> Result<(), String> {
        served.check_whole().map_err(|damage| damage.error)?;
        let realtime = served.realtime.as_ref().ok_or("the set has no timetable")?;
        let freshness = self.freshness(app, &snapshot);
        if freshness != Freshness::Dropped {
            let summary = self.update_feed(realtime, message)?;
            self.warn_of_shared_feed(app, &summary);
            self.record_summary(summary);
        }
        self.state().last_good = Some(snapshot);
        self.set_freshness(app, served, freshness);
        Ok(())
    }

    /// Applies a message to its feed. If its trips do not identify one, as in an empty message, it is
    /// for the same feed as the message before.
    fn update_feed(
        &self,
        realtime: &Realtime,
        message: &DecodedMessage,
    ) -> Result<Summary, String> {
        let previous_feed = self.report().feed;
        let mut summary = message.apply(realtime, Some(&self.key), self.settings.feed.as_deref());
        if summary.is_err() && self.settings.feed.is_none() && previous_feed.is_some() {
            summary = message.apply(realtime, Some(&self.key), previous_feed.as_deref());
        }
        summary.map_err(|error| error.to_string())
    }

    /// Warns, at this source's first snapshot, if another source also has trip updates for its feed.
    fn warn_of_shared_feed(&self, app: &App, summary: &Summary) {
        let shares_feed = |other: &Source| {
            let Report { feed, applied, .. } = other.report();
            !std::ptr::eq(self, other) && applied > 0 && feed.as_ref() == Some(&summary.feed)
        };
        let is_first = self.report().state == Freshness::Missing;
        if is_first && summary.has_trip_updates() && app.sources.iter().any(shares_feed) {
            self.warn(app, "it and another source replace each other's times; give one a feed");
        }
    }

    fn record_summary(&self, summary: Summary) {
        let reasons = summary.problems.iter().map(|problem| {
            format!("{} {}: {}", problem.trips.len(), problem.outcome, problem.reason)
        });
        let report = &mut self.state().report;
        report.reasons = reasons.collect();
        report.applied = summary.applied;
        report.unmatched = summary.unmatched;
        report.refused = summary.refused;
        report.alerts = summary.alerts;
        report.vehicles = summary.vehicles;
        report.feed = Some(summary.feed);
    }

    /// A snapshot from a file is fresh whatever its age.
    fn freshness(&self, app: &App, snapshot: &Snapshot) -> Freshness {
        match snapshot.age().as_secs_f64() {
            _ if !self.settings.is_url() => Freshness::Fresh,
            age if age > app.settings.drop_after => Freshness::Dropped,
            age if age > app.settings.stale_after => Freshness::Stale,
            _ => Freshness::Fresh,
        }
    }

    /// Logs a change of freshness, and takes dropped live times out of `served`.
    fn set_freshness(&self, app: &App, served: &Served, freshness: Freshness) {
        if std::mem::replace(&mut self.state().report.state, freshness) == freshness {
            return;
        }
        let Report { age_seconds, applied, unmatched, refused, alerts, vehicles, reasons, .. } =
            self.report();
        let age = format!("the last snapshot is {} s old", age_seconds.unwrap_or_default());
        match freshness {
            Freshness::Stale => self.warn(app, &age),
            Freshness::Dropped => {
                if let Some(realtime) = &served.realtime {
                    clear_source(realtime, &self.key);
                }
                self.state().report.count_as_dropped();
                let consequence = "which is past serve.drop_after; the timetable holds";
                self.warn(app, &format!("{age}, {consequence}"));
            }
            Freshness::Fresh | Freshness::Missing => {
                let mut counts =
                    format!("{applied} applied, {unmatched} unmatched, {refused} refused");
                if alerts + vehicles > 0 {
                    counts += &format!("; alerts: {alerts}, vehicle positions: {vehicles}");
                }
                let line = [vec![counts], reasons].concat().join("; ");
                if applied == 0 && unmatched + refused > 0 {
                    self.warn(app, &line);
                } else {
                    self.inform(app, &line);
                }
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn last_good(&self) -> Option<Snapshot> {
        self.state().last_good.clone()
    }

    fn inform(&self, app: &App, text: &str) {
        app.log.info(format_args!("{}: {text}", self.title()));
    }

    fn warn(&self, app: &App, text: &str) {
        app.log.warn(format_args!("{}: {text}", self.title()));
    }

    /// How the log names this source.
    fn title(&self) -> String {
        let Report { source, feed, .. } = self.report();
        let feed = feed.map(|feed| format!(" for {feed}")).unwrap_or_default();
        format!("live times{feed} from {source}")
    }
}
