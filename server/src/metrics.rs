//! `/metrics`, for Prometheus.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::response::Response;
use prometheus_client::encoding::text::{encode_eof, encode_registry};
use prometheus_client::encoding::{EncodeLabelSet, EncodeLabelValue, LabelValueEncoder};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::App;
use crate::lanes::Lane;
use crate::realtime::Freshness;
use crate::reply::typed;

type Label = [(&'static str, &'static str); 1];

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Outcome {
    route: &'static str,
    status: u16,
}

pub struct Metrics {
    registry: Registry,
    requests: Family<Outcome, Counter>,
    seconds: Family<Label, Histogram>,
    sets: Family<Label, Counter>,
    pub connections: Gauge,
    pub turned_away: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        let (requests, sets) = (Family::default(), Family::default());
        let (connections, turned_away) = (Gauge::default(), Counter::default());
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_125, 2.0, 18));
        let (seconds, mut registry) =
            (Family::new_with_constructor(buckets), Registry::with_prefix("wayfold"));
        registry.register("requests", "Requests by route and status", requests.clone());
        registry.register("request_seconds", "From a request's head to its reply", seconds.clone());
        registry.register("new_sets", "New sets that were served or refused", sets.clone());
        registry.register("connections", "Open connections", connections.clone());
        registry.register("connections_refused", "Connections over the limit", turned_away.clone());
        Self { registry, requests, seconds, sets, connections, turned_away }
    }

    pub fn count_request(&self, route: &'static str, status: u16, took: Duration) {
        self.requests.get_or_create(&Outcome { route, status }).inc();
        self.seconds.get_or_create(&[("route", route)]).observe(took.as_secs_f64());
    }

    pub fn count_set(&self, is_served: bool) {
        self.sets.get_or_create(&[("outcome", if is_served { "served" } else { "refused" })]).inc();
    }
}

/// A label's value that comes from users.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Text(String);

impl EncodeLabelValue for Text {
    fn encode(&self, encoder: &mut LabelValueEncoder) -> std::fmt::Result {
        let is_plain = |c: char| !c.is_control() && c != '"' && c != '\\';
        self.0.replace(|c| !is_plain(c), "_").encode(encoder)
    }
}

type Labelled<M> = Family<Vec<(&'static str, Text)>, M>;

pub async fn report(State(app): State<Arc<App>>) -> Response {
    let labels = |pairs: &[(&'static str, &str)]| {
        Vec::from_iter(pairs.iter().map(|&(key, value)| (key, Text(value.into()))))
    };
    let [set, waiting, age, live, updates] = <[Labelled<Gauge>; 5]>::default();
    let polls = Labelled::<Counter>::default();
    set.get_or_create(&labels(&[("id", &app.current.get().id)])).set(1);
    for lane in Lane::ALL {
        waiting
            .get_or_create(&labels(&[("lane", lane.name())]))
            .set(app.lanes.waiting(lane) as i64);
    }
    for (number, report) in app.sources.iter().map(|source| source.report()).enumerate() {
        let (number, feed) = ((number + 1).to_string(), report.feed.as_deref().unwrap_or_default());
        let source = [("number", number.as_str()), ("source", &report.source), ("feed", feed)];
        let with = |outcome| labels(&[&source[..], &[("outcome", outcome)]].concat());
        if let Some(seconds) = report.age_seconds {
            age.get_or_create(&labels(&source)).set(seconds as i64);
        }
        live.get_or_create(&labels(&source)).set((report.state == Freshness::Fresh).into());
        for (outcome, count) in [
            ("applied", report.applied),
            ("unmatched", report.unmatched),
            ("refused", report.refused),
        ] {
            updates.get_or_create(&with(outcome)).set(count as i64);
        }
        polls.get_or_create(&with("ok")).inc_by(report.polls - report.failed_polls);
        polls.get_or_create(&with("failed")).inc_by(report.failed_polls);
    }
    let mut now = Registry::with_prefix("wayfold");
    now.register("set", "The set that is being served", set);
    now.register("waiting", "Requests in each lane's queue", waiting);
    now.register("realtime_age_seconds", "The age of each feed's last snapshot", age);
    now.register("realtime_fresh", "Whether that is in use and not stale", live);
    now.register("realtime_updates", "What became of its trip updates", updates);
    now.register("realtime_polls", "Tries to fetch a snapshot", polls);
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = encode_registry(&mut text, &app.metrics.registry)
        .and_then(|()| encode_registry(&mut text, &now))
        .and_then(|()| encode_eof(&mut text));
    typed("application/openmetrics-text; version=1.0.0; charset=utf-8", text)
}
