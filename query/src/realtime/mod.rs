//! Live times, alerts and vehicle positions, in an overlay beside the mapped timetable. The set's files are never written.
//!
//! Give a [`Realtime`] the GTFS Realtime messages of a set's feeds, and a searcher the `Realtime`.
//! A source that must be asked stop by stop implements [`Predictions`] instead.

mod added;
mod alerts;
mod by_stop;
mod consult;
mod feasible;
mod feed;
mod locate;
mod matching;
#[cfg(feature = "realtime")]
mod message;
mod overlay;
mod predictions;
mod scenario;
#[cfg(feature = "realtime")]
mod snapshot;
mod stop_changes;
mod summary;
mod times;
mod trip_finder;
#[doc(hidden)]
pub mod update;
mod vehicles;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::Date;
use wayfold_format::Id;
use wayfold_format::transit::FeedId;

pub use self::alerts::Alert;
pub(crate) use self::alerts::AlertReader;
use self::alerts::Alerts;
pub(crate) use self::consult::consult;
#[cfg(feature = "check")]
pub(crate) use self::feasible::top_speed;
use self::feed::{Content, LiveFeed, Part};
pub use self::predictions::{Inquiry, Prediction, Predictions, Status, StopRef};
pub use self::scenario::Scenario;
pub use self::summary::{Outcome, Problem, Summary};
pub(crate) use self::trip_finder::trips_with_id;
use self::vehicles::LiveVehicle;
pub use self::vehicles::VehiclePosition;
use crate::api::{Error, ErrorKind};
use crate::dataset::{Transit, Wayfold};
use crate::timetable::{LiveOverlay, RankRepair};

/// The live times of one set's feeds. Clones share them.
///
/// An update is laid out in full before it is swapped in. So a question sees one whole snapshot or the
/// next, and does not wait for the work.
#[doc = example!(r#"
let realtime = realtime::Realtime::new(&set)?;
let mut searcher = set.searcher().with_realtime(&realtime)?;
# #[cfg(feature = "realtime")] {
let summary = realtime.update(None, &std::fs::read("live.pb")?)?;
assert_eq!(summary.applied, 2);
# }
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let request = PlanRequest::new(from, to, "2027-03-02T07:50".parse()?);
println!("{:?}", searcher.plan(&request)?.journeys);
"#)]
#[derive(Clone)]
pub struct Realtime(Arc<Shared>);

struct Shared {
    transit: Arc<Transit>,
    /// Locked only to copy the pointer or to replace it.
    current: RwLock<Arc<LiveState>>,
    /// The last snapshots of each feed. The lock is held throughout an update, so that none undoes
    /// another.
    feeds: Mutex<Vec<LiveFeed>>,
    /// The last repair of the ranks, on which the next builds. The lock is held throughout a repair.
    last_repair: Mutex<Option<Arc<RankRepair>>>,
}

/// All live data at one moment, as a question reads it.
#[derive(Default)]
pub(crate) struct LiveState {
    /// The live runs, if there are any. It stays the same while only the other fields change, so that
    /// it keeps its repairs.
    pub overlay: Option<Arc<LiveOverlay>>,
    alerts: Vec<(FeedId, Arc<Alerts>)>,
    vehicles: Vec<(FeedId, Arc<[LiveVehicle]>)>,
}

/// A feed whose snapshot is old.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stale {
    /// The name of the feed.
    pub feed: String,
    /// The time since the snapshot was made or, if it does not say, since it was applied.
    pub age: Duration,
    /// Whether the snapshot has now been dropped, so that the timetable holds again.
    pub is_dropped: bool,
}

impl Realtime {
    /// A handle with no live times yet.
    pub fn new(set: &Wayfold) -> Result<Self, Error> {
        let transit = Arc::clone(set.transit()?);
        let feeds = (0..transit.timetable.feeds.len()).map(|_| LiveFeed::default());
        let (feeds, last_repair) = (Mutex::new(feeds.collect()), Mutex::default());
        Ok(Self(Arc::new(Shared { transit, current: RwLock::default(), feeds, last_repair })))
    }

    /// Replaces all live times by generated delays, for the service days from one date to another.
    /// The same set, scenario, seed and date give the same delays.
    pub fn simulate(&self, scenario: Scenario, seed: u64, [first, last]: [Date; 2]) {
        let (timetable, opens) = (&*self.0.transit.timetable, self.0.transit.service[0]);
        let position = |date: Date, after: i64| {
            let day = date.duration_since(opens).as_hours() / 24 + after;
            day.clamp(0, timetable.calendar.classes.len() as i64) as usize
        };
        let mut by_feed = vec![Vec::new(); timetable.feeds.len()];
        for run in scenario.runs(timetable, seed, position(first, 0)..position(last, 1)) {
            if let Some(runs) = by_feed.get_mut(timetable.routes.get(run.route).feed.index()) {
                runs.push(run);
            }
        }
        self.change(|feeds| {
            for (feed, runs) in feeds.iter_mut().zip(by_feed) {
                feed.remove(|_| true);
                feed.insert(Part { source: None, made: None, content: Content::TripUpdates(runs) });
            }
        });
    }

    /// Drops a feed's live times, alerts and vehicle positions, so that its timetable holds again.
    pub fn clear(&self, feed: &str) {
        let names = &self.0.transit.timetable.feeds;
        self.change(|feeds| {
            let named = (0..).map(FeedId::at).zip(feeds).find(|(id, _)| names.get(*id) == feed);
            named.into_iter().for_each(|(_, feed)| feed.remove(|_| true));
        });
    }

    /// For feeds that are polled: lists those whose snapshots are older than `report` at `now`, and
    /// drops those that are older than `drop`. Nothing grows stale unless this is called. A feed with
    /// several sources is listed by its oldest snapshot, and keeps the younger ones.
    pub fn expire(&self, now: Timestamp, report: Duration, drop: Duration) -> Vec<Stale> {
        let age_of = |part: &Part| Duration::try_from(now.duration_since(part.made?)).ok();
        let mut stale = Vec::new();
        self.change(|feeds| {
            for (number, feed) in feeds.iter_mut().enumerate() {
                let age = feed.parts().iter().filter_map(age_of).max();
                let Some(age) = age.filter(|&age| age > report.min(drop)) else { continue };
                let name = self.0.transit.timetable.feeds.get(FeedId::at(number)).into();
                stale.push(Stale { feed: name, age, is_dropped: age > drop });
                feed.remove(|part| age_of(part) > Some(drop));
            }
        });
        stale
    }

    /// Edits the feeds' snapshots, and swaps in the state that follows from them. It builds a new
    /// overlay only if live runs have changed.
    fn change(&self, edit: impl FnOnce(&mut [LiveFeed])) {
        let transit = &*self.0.transit;
        let mut feeds = self.0.feeds.lock().unwrap_or_else(PoisonError::into_inner);
        edit(&mut feeds);
        let mut state = LiveState { overlay: self.current(), ..LiveState::default() };
        let mut has_new_runs = false;
        for (id, feed) in (0..).map(FeedId::at).zip(feeds.iter_mut()) {
            has_new_runs |= feed.refresh(transit, id);
            let parts = feed.parts().iter();
            state
                .alerts
                .extend(parts.clone().filter_map(|it| Some((id, Arc::clone(it.alerts()?)))));
            state.vehicles.extend(parts.filter_map(|it| Some((id, Arc::clone(it.vehicles()?)))));
        }
        if has_new_runs {
            let with_runs = feeds.iter().filter(|feed| !feed.changes.is_empty());
            let made = with_runs.map(|feed| Some(feed.runs_made()?.as_second())).min().flatten();
            let overlay = overlay::build(transit, feeds.iter().map(|feed| &feed.changes));
            state.overlay = overlay.map(|overlay| Arc::new(LiveOverlay { made, ..overlay }));
        }
        // A swap, so that the old overlay is freed after the lock is released.
        let mut state = Arc::new(state);
        std::mem::swap(
            &mut state,
            &mut self.0.current.write().unwrap_or_else(PoisonError::into_inner),
        );
    }

    pub(crate) fn transit(&self) -> &Transit {
        &self.0.transit
    }

    pub(crate) fn last_repair(&self) -> MutexGuard<'_, Option<Arc<RankRepair>>> {
        self.0.last_repair.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn current(&self) -> Option<Arc<LiveOverlay>> {
        self.state().overlay.clone()
    }

    pub(crate) fn state(&self) -> Arc<LiveState> {
        self.0.current.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Refuses a set whose timetable is not the one that these live times are for.
    pub(crate) fn belongs_to(&self, set: &Wayfold) -> Result<(), Error> {
        if self.0.transit.identity == set.transit()?.identity {
            return Ok(());
        }
        let cure = "make a new Realtime for this set, and apply the snapshots again";
        Err(Error::new(
            ErrorKind::Realtime,
            format!("these live times are for another timetable; {cure}"),
        ))
    }
}
