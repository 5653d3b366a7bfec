//! Finds the alerts that concern a part of a result, and writes them in the rider's language.

use std::sync::Arc;

use serde::Serialize;
use wayfold_format::transit::{FeedId, StopId};

use super::{Alerts, Match};
use crate::api::Moment;
use crate::dataset::Transit;
use crate::realtime::LiveState;
use crate::timetable::ServiceRun;

/// No language has a longer tag, so a longer text is not compared with every translation's.
const LONGEST_TAG_BYTES: usize = 100;

/// A service alert. Its texts are the publisher's own, so escape them before you put them in a page.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Alert {
    /// The id of its entity in the message.
    pub id: String,
    /// The `header_text`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<String>,
    /// The `description_text`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The `url` of a page that tells more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// The language of the header or, without one, of the description, if the message says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The `cause` in lower case, such as `construction`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<&'static str>,
    /// The `effect` in lower case, such as `no_service`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effect: Option<&'static str>,
    /// The `severity_level`: `info`, `warning` or `severe`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<&'static str>,
    /// The stop or the station that it names, if it is here for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_id: Option<String>,
    /// The start of the active period that applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Moment>,
    /// The end of that period.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<Moment>,
}

/// The alerts of one moment, for a rider of one language. Its methods add to a list what that lacks.
#[derive(Clone)]
pub(crate) struct AlertReader {
    state: Arc<LiveState>,
    language: Arc<str>,
}

/// Where and when a rider would meet an alert.
#[derive(Clone, Copy)]
struct Occasion<'a> {
    transit: &'a Transit,
    /// The stop by whose clock the alert's times are shown.
    stop: StopId,
    span: [i64; 2],
}

impl AlertReader {
    /// A reader, unless there are no alerts.
    pub fn new(state: Option<&Arc<LiveState>>, language: Option<&str>) -> Option<Self> {
        let state = Arc::clone(state.filter(|state| !state.alerts.is_empty())?);
        let language = language.map(str::trim).filter(|tag| tag.len() <= LONGEST_TAG_BYTES);
        Some(Self { state, language: language.unwrap_or_default().into() })
    }

    /// Adds the alerts about a whole run that are active between two Unix times.
    pub fn on_run(&self, run: &ServiceRun, span: [i64; 2], list: &mut Vec<Alert>) {
        let occasion = Occasion { transit: run.transit, stop: run.stop(0), span };
        for alerts in self.of_feed(run.feed()) {
            alerts.index.on_run(run).for_each(|found| self.add(alerts, found, occasion, list));
        }
    }

    /// Adds the alerts about the stop at which a run calls in a position.
    pub fn on_call(&self, run: &ServiceRun, position: usize, list: &mut Vec<Alert>) {
        let times = run.times(position);
        let span = [times.arrival, times.departure];
        let occasion = Occasion { transit: run.transit, stop: run.stop(position), span };
        for alerts in self.of_feed(run.feed()) {
            let found = alerts.index.on_call(run, position);
            found.for_each(|found| self.add(alerts, found, occasion, list));
        }
    }

    /// Adds the alerts about a stop itself that are active between two Unix times.
    pub fn on_stop(&self, transit: &Transit, stop: StopId, span: [i64; 2], list: &mut Vec<Alert>) {
        let record = transit.timetable.stops.stops.get(stop);
        for alerts in self.of_feed(record.feed) {
            let found = alerts.index.on_stop(stop, record.station);
            for found in found.filter(|found| found.selector.is_about_stop()) {
                self.add(alerts, found, Occasion { transit, stop, span }, list);
            }
        }
    }

    fn of_feed(&self, feed: FeedId) -> impl Iterator<Item = &Alerts> {
        self.state.alerts.iter().filter(move |(own, _)| *own == feed).map(|(_, alerts)| &**alerts)
    }

    fn add(&self, alerts: &Alerts, found: Match, occasion: Occasion, list: &mut Vec<Alert>) {
        let Some(period) = found.extent.period_during(occasion.span) else { return };
        let content = &alerts.contents[found.alert];
        let [header, description, url] = [&content.header, &content.description, &content.url]
            .map(|it| it.best_for(&self.language));
        let text =
            |translation: Option<&(String, String)>| translation.map(|(_, text)| text.clone());
        let header_text = text(header);
        // Ids are unique only within one message.
        if list.iter().any(|other| other.id == content.id && other.header == header_text) {
            return;
        }
        let (stops, clock) =
            (&occasion.transit.timetable.stops, occasion.transit.clock_at(occasion.stop));
        list.push(Alert {
            id: content.id.clone(),
            header: header_text,
            description: text(description),
            url: text(url),
            language: header
                .or(description)
                .map(|(tag, _)| tag.clone())
                .filter(|tag| !tag.is_empty()),
            cause: content.cause,
            effect: content.effect,
            severity: content.severity,
            stop_id: found.selector.stop.map(|stop| stops.ids.get(stop).into()),
            start: period.start.map(|time| clock.moment(time)),
            end: period.end.map(|time| clock.moment(time)),
        });
    }
}
