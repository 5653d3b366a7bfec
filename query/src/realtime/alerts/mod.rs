//! Service alerts: what they say, and which runs and stops they concern.
//!
//! An alert concerns whatever one of its selectors matches, within one of its active periods. The
//! selectors are indexed by their narrowest field, so that a leg is not compared with all of a city's.

mod closures;
mod reader;
#[cfg(feature = "realtime")]
mod resolver;
mod selector;
mod text;

use std::collections::HashMap;

use wayfold_format::transit::{RouteId, StopId};

pub(super) use self::closures::Closures;
pub use self::reader::Alert;
pub(crate) use self::reader::AlertReader;
#[cfg(feature = "realtime")]
pub(super) use self::resolver::{NamedEntity, SelectorResolver};
use self::selector::Selector;
pub(super) use self::text::TranslatedText;
use crate::timetable::ServiceRun;

/// The `effect` of an alert that closes what it names.
pub(super) const NO_SERVICE: &str = "no_service";

/// An `active_period` in Unix times. It includes its start, and not its end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct ActivePeriod {
    pub start: Option<i64>,
    pub end: Option<i64>,
}

impl ActivePeriod {
    /// Whether it has a moment in common with a span that includes both its ends.
    fn overlaps(self, [first, last]: [i64; 2]) -> bool {
        self.start.is_none_or(|start| start <= last) && self.end.is_none_or(|end| first < end)
    }
}

/// Where and when an alert holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Extent {
    pub selectors: Vec<Selector>,
    /// An alert that gives none has one without ends.
    pub periods: Vec<ActivePeriod>,
}

impl Extent {
    /// The first of its periods that overlaps a span.
    fn period_during(&self, span: [i64; 2]) -> Option<ActivePeriod> {
        self.periods.iter().copied().find(|period| period.overlaps(span))
    }
}

/// What an alert says, in all its languages.
pub(super) struct AlertContent {
    pub id: String,
    pub header: TranslatedText,
    pub description: TranslatedText,
    pub url: TranslatedText,
    pub cause: Option<&'static str>,
    pub effect: Option<&'static str>,
    pub severity: Option<&'static str>,
}

/// The alerts of one snapshot.
pub(super) struct Alerts {
    /// What each of the index's alerts says.
    contents: Vec<AlertContent>,
    index: ExtentIndex,
}

impl Alerts {
    #[cfg(feature = "realtime")]
    pub fn new(alerts: Vec<(AlertContent, Extent)>) -> Self {
        let (contents, extents) = alerts.into_iter().unzip();
        Self { contents, index: ExtentIndex::new(extents) }
    }

    /// The extents of the alerts that close what they name.
    pub fn closing(&self) -> impl Iterator<Item = &Extent> {
        let all = self.contents.iter().zip(&self.index.extents);
        all.filter(|(content, _)| content.effect == Some(NO_SERVICE)).map(|(_, extent)| extent)
    }
}

/// A selector of an [`ExtentIndex`], by the position of its alert and its own within that.
#[derive(Clone, Copy)]
struct SelectorRef {
    alert: usize,
    selector: usize,
}

/// A selector that has matched, with its alert.
#[derive(Clone, Copy)]
struct Match<'a> {
    alert: usize,
    extent: &'a Extent,
    selector: &'a Selector,
}

/// The extents of some alerts of one feed.
#[derive(Default)]
struct ExtentIndex {
    extents: Vec<Extent>,
    by_stop: HashMap<StopId, Vec<SelectorRef>>,
    by_trip: HashMap<String, Vec<SelectorRef>>,
    by_route: HashMap<RouteId, Vec<SelectorRef>>,
    /// The selectors that name no more than an agency or a kind of route.
    broad: Vec<SelectorRef>,
}

impl ExtentIndex {
    fn new(extents: Vec<Extent>) -> Self {
        let mut index = Self::default();
        for (alert, extent) in extents.iter().enumerate() {
            for (number, selector) in extent.selectors.iter().enumerate() {
                let list = match (selector.stop, &selector.trip_id, selector.route) {
                    (Some(stop), ..) => index.by_stop.entry(stop).or_default(),
                    (_, Some(id), _) => index.by_trip.entry(id.clone()).or_default(),
                    (.., Some(route)) => index.by_route.entry(route).or_default(),
                    _ => &mut index.broad,
                };
                list.push(SelectorRef { alert, selector: number });
            }
        }
        Self { extents, ..index }
    }

    /// The selectors that name a whole run, and no stop.
    fn on_run(&self, run: &ServiceRun) -> impl Iterator<Item = Match<'_>> {
        let lists =
            [self.by_trip.get(run.trip_id()), self.by_route.get(&run.route), Some(&self.broad)];
        self.look_up(lists).filter(|found| found.selector.matches(run))
    }

    /// The selectors that name a run at the stop in one of its positions.
    fn on_call(&self, run: &ServiceRun, position: usize) -> impl Iterator<Item = Match<'_>> {
        let stop = run.stop(position);
        let station = run.transit.timetable.stops.stops.get(stop).station;
        self.on_stop(stop, station).filter(|found| found.selector.matches(run))
    }

    /// The selectors that name a stop or its station, whatever else they name.
    fn on_stop(&self, stop: StopId, station: StopId) -> impl Iterator<Item = Match<'_>> {
        self.look_up([stop, station].map(|stop| self.by_stop.get(&stop)))
    }

    fn look_up<'s, const N: usize>(
        &'s self,
        lists: [Option<&'s Vec<SelectorRef>>; N],
    ) -> impl Iterator<Item = Match<'s>> {
        lists.into_iter().flatten().flatten().map(|&SelectorRef { alert, selector }| {
            let extent = &self.extents[alert];
            Match { alert, extent, selector: &extent.selectors[selector] }
        })
    }
}
