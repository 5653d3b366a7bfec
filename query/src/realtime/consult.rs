//! Asks a source of predictions about some stops, and makes a live overlay of what it says.

use std::collections::BTreeMap;

use jiff::Timestamp;
use wayfold_format::transit::{ArchivedTimetable, FeedId, Seconds, StopId};

use super::matching::resolve;
use super::overlay::{self, Changes};
use super::update::{Estimate, Relation, Start, StopState, StopUpdate, Update};
use super::{Inquiry, Prediction, Predictions, Status, StopRef, Summary};
use crate::dataset::Transit;
use crate::timetable::LiveOverlay;

/// Asks a source about some stops between two Unix times. Returns the overlay of its predictions,
/// if it has any, and warnings for the inquiries that failed and the predictions that could not be
/// used.
pub(crate) fn consult(
    transit: &Transit,
    source: &dyn Predictions,
    stops: &[StopId],
    span: [i64; 2],
) -> (Option<LiveOverlay>, Vec<String>) {
    let timetable = &*transit.timetable;
    let feed = |stop| timetable.stops.stops.get(stop).feed;
    let name = |&stop: &StopId| StopRef {
        feed: timetable.feeds.get(feed(stop)),
        stop_id: timetable.stops.ids.get(stop),
    };
    let [from, until] = span.map(|time| Timestamp::from_second(time).unwrap_or(Timestamp::MAX));
    let mut calls = Vec::new();
    let mut failed = 0;
    let mut cause = None;
    for some in stops.chunks(source.stop_limit().max(1)) {
        let names: Vec<_> = some.iter().map(name).collect();
        match source.predict(&Inquiry { stops: &names, from, until }) {
            Ok(predictions) => calls.extend(
                predictions.into_iter().filter_map(|call| Some((*some.get(call.stop)?, call))),
            ),
            Err(error) => {
                failed += some.len();
                cause = cause.or(Some(error));
            }
        }
    }
    let mut warnings = Vec::from_iter(cause.map(|cause| {
        format!(
            "no predictions for {failed} of {} stops, so the timetable stands in: {cause}",
            stops.len()
        )
    }));

    let mut by_run = BTreeMap::<_, Vec<_>>::new();
    for (stop, call) in &calls {
        let run = (&call.trip_id, call.start_date, call.start_time, &call.added_to_route);
        by_run.entry((feed(*stop), run)).or_default().push((*stop, call));
    }
    let (mut by_feed, mut summary) = (BTreeMap::<FeedId, Vec<_>>::new(), Summary::default());
    for ((feed, _), calls) in by_run {
        by_feed
            .entry(feed)
            .or_default()
            .extend(update(timetable, calls, span[0]).map(|it| (it.trip_id, it)));
    }
    let runs =
        by_feed.iter().flat_map(|(&feed, updates)| resolve(transit, feed, updates, &mut summary));
    let runs: Vec<_> = runs.collect();
    warnings.extend(summary.problems.iter().map(|problem| {
        let (count, first) = (problem.trips.len(), &problem.trips[0]);
        format!(
            "the predictions for {count} trips, such as {first:?}, are {}: {}",
            problem.outcome, problem.reason
        )
    }));
    let changes = Changes::of(&transit.timetable, runs);
    (overlay::build(transit, [&changes].into_iter()), warnings)
}

/// The trip update that all predictions for one run add up to, unless they are of no use.
fn update<'a>(
    timetable: &'a ArchivedTimetable,
    mut calls: Vec<(StopId, &'a Prediction)>,
    timestamp: i64,
) -> Option<Update<'a>> {
    let times = |call: &Prediction| match call.status {
        Status::Expected(arrival, departure) => {
            Some([arrival, departure].map(Timestamp::as_second))
        }
        _ => None,
    };
    calls.sort_by_key(|(_, call)| (call.stop_sequence, times(call)));
    let first = calls.first()?.1;
    let relation = match first.added_to_route {
        Some(_) if calls.len() < 2 => return None,
        Some(_) => Relation::Added,
        None if calls.iter().any(|(_, call)| call.status == Status::Cancelled) => {
            Relation::Cancelled
        }
        None => Relation::Scheduled,
    };
    let stops = calls.iter().map(|&(stop, call)| StopUpdate {
        sequence: call.stop_sequence,
        stop_id: timetable.stops.ids.get(stop),
        state: if times(call).is_some() { StopState::Served } else { StopState::Skipped },
        arrival: times(call).map(|times| Estimate::At(times[0])),
        departure: times(call).map(|times| Estimate::At(times[1])),
        ..StopUpdate::default()
    });
    Some(Update {
        relation,
        trip_id: &first.trip_id,
        route_id: first.added_to_route.as_deref().unwrap_or_default(),
        start: Start { date: first.start_date, time: first.start_time.map(Seconds::new) },
        timestamp,
        stops: stops.collect(),
        has_gaps: true,
        ..Update::default()
    })
}
