//! Applies a GTFS Realtime message to one feed.

use std::sync::{Arc, PoisonError};

use jiff::Timestamp;
use wayfold_format::Id;
use wayfold_format::transit::FeedId;

use super::alerts::SelectorResolver;
use super::feed::{Content, Part};
use super::matching::resolve;
use super::message::FeedMessage;
use super::summary::UpdateProblem;
use super::trip_finder::{TripFinder, trips_with_id};
use super::update::Update;
use super::{Realtime, Summary};
use crate::api::{Error, ErrorKind, quoted};
use crate::dataset::Transit;

const TOO_MANY_CLOSED: UpdateProblem = UpdateProblem::partly_applied(
    "its alerts close more runs than the limit, so the days furthest from it stay open",
);

impl Realtime {
    /// Gives a feed the trip updates, alerts and vehicle positions of a GTFS Realtime message. Each of
    /// those kinds that the message has replaces what this method gave the feed of it before, and the
    /// other kinds stay. A message with none counts as one of trip updates.
    ///
    /// With no name, the feed is the one that has the most of the message's trips. After an error,
    /// all is as it was. It needs the feature `realtime`.
    pub fn update(&self, feed: Option<&str>, message: &[u8]) -> Result<Summary, Error> {
        decode(message)?.apply(self, None, feed)
    }

    /// Like [`Realtime::update`], for a program that polls several sources, each under a name of its
    /// choice. A message replaces all that its source gave before and nothing else, so an empty one
    /// ends that source's alerts. Only trip updates also replace those of the feed's other sources.
    pub fn update_from(
        &self,
        source: &str,
        feed: Option<&str>,
        message: &[u8],
    ) -> Result<Summary, Error> {
        decode(message)?.apply(self, Some(source), feed)
    }
}

fn decode(message: &[u8]) -> Result<DecodedMessage, Error> {
    DecodedMessage::read(message).map_err(|problem| Error::new(ErrorKind::Realtime, problem))
}

/// Drops all that a source has given.
pub fn clear_source(realtime: &Realtime, source: &str) {
    let is_own = |part: &Part| part.source.as_deref() == Some(source);
    realtime.change(|feeds| feeds.iter_mut().for_each(|feed| feed.remove(is_own)));
}

/// A GTFS Realtime message, for a caller that must know its age before it applies it.
pub struct DecodedMessage(FeedMessage);

impl DecodedMessage {
    /// Decodes a message. The error says what the bytes are instead.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        FeedMessage::read(bytes).map(Self)
    }

    /// When the message was made, if it says.
    pub fn made(&self) -> Option<Timestamp> {
        self.0.timestamp().and_then(|time| Timestamp::from_second(time).ok())
    }

    /// Applies the message as [`Realtime::update_from`] does or, with no source, [`Realtime::update`].
    pub fn apply(
        &self,
        realtime: &Realtime,
        source: Option<&str>,
        feed: Option<&str>,
    ) -> Result<Summary, Error> {
        let transit = realtime.transit();
        let now = Timestamp::now();
        let timestamp = self.made();
        let mut summary = Summary { timestamp, ..Summary::default() };
        let mut updates = Vec::new();
        for (label, update) in self.0.updates(now.as_second()) {
            match update {
                Ok(update) => updates.push((label, update)),
                Err(problem) => summary.count(label, Some(problem)),
            }
        }
        let feed = choose_feed(transit, feed, &self.0, &updates)?;
        summary.feed = transit.timetable.feeds.get(feed).into();
        let runs = resolve(transit, feed, &updates, &mut summary);
        let mut contents = other_contents(transit, feed, &self.0, &mut summary);
        let has_alerts = self.0.has_alerts();
        if summary.has_trip_updates() || (contents.is_empty() && source.is_none()) {
            contents.push(Content::TripUpdates(runs));
        }
        realtime.change(|feeds| {
            let is_own = |part: &Part| source.is_some() && part.source.as_deref() == source;
            feeds.iter_mut().for_each(|feed| feed.remove(is_own));
            let made = Some(timestamp.unwrap_or(now));
            for content in contents {
                feeds[feed.index()].insert(Part {
                    source: source.map(String::from),
                    made,
                    content,
                });
            }
        });
        let feeds = realtime.0.feeds.lock().unwrap_or_else(PoisonError::into_inner);
        if has_alerts && feeds[feed.index()].closures.is_cut_short {
            summary.list("NO_SERVICE", TOO_MANY_CLOSED);
        }
        Ok(summary)
    }
}

/// The alerts and the vehicle positions of a message, if it has any, read as those of one feed.
fn other_contents(
    transit: &Transit,
    feed: FeedId,
    message: &FeedMessage,
    summary: &mut Summary,
) -> Vec<Content> {
    let mut contents = Vec::new();
    if message.has_alerts() {
        let alerts = message.alerts(&SelectorResolver::new(transit, feed), summary);
        contents.push(Content::Alerts(Arc::new(alerts)));
    }
    if message.has_vehicles() {
        let (finder, now) = (TripFinder::new(&transit.timetable, feed), Timestamp::now());
        contents
            .push(Content::Vehicles(message.vehicles(&finder, now.as_second(), summary).into()));
    }
    contents
}

/// Hands each trip update of a message to `take`, with the name to report it by, or the reason why
/// it cannot be read. `now` stands in for missing timestamps.
pub fn each_update(
    message: &[u8],
    now: i64,
    mut take: impl FnMut(&str, Result<&Update, &str>),
) -> Result<(), String> {
    let message = FeedMessage::read(message)?;
    message
        .updates(now)
        .for_each(|(label, update)| take(label, update.as_ref().map_err(|problem| problem.reason)));
    Ok(())
}

/// The feed of that name or, with none, the one that has the most of the updates' trips. Without such
/// trips it is the one that the most alerts and vehicle positions fit.
fn choose_feed(
    transit: &Transit,
    name: Option<&str>,
    message: &FeedMessage,
    updates: &[(&str, Update)],
) -> Result<FeedId, Error> {
    let timetable = &*transit.timetable;
    let mut feeds = FeedId::all(timetable.feeds.len());
    let names = feeds.clone().map(|feed| timetable.feeds.get(feed));
    let error = |problem: String| {
        let names = names.clone().collect::<Vec<_>>().join(", ");
        Error::new(ErrorKind::Realtime, format!("{problem}; name one of the set's feeds: {names}"))
    };
    if let Some(name) = name {
        let found = feeds.find(|&feed| timetable.feeds.get(feed) == name);
        return found.ok_or_else(|| error(format!("no feed is named {}", quoted(name))));
    }
    let mut counts = vec![0; feeds.len()];
    let asked = if counts.len() > 1 { updates } else { &[] };
    for (feed, _) in asked.iter().flat_map(|(_, update)| trips_with_id(timetable, update.trip_id)) {
        counts.get_mut(feed.index()).into_iter().for_each(|count| *count += 1);
    }
    if counts.len() > 1 && counts.iter().all(|&count| count == 0) {
        for (feed, count) in feeds.clone().zip(&mut counts) {
            let mut trial = Summary::default();
            other_contents(transit, feed, message, &mut trial);
            *count = trial.alerts + trial.vehicles;
        }
    }
    let mut likeliest = feeds.filter(|feed| counts.iter().max() == Some(&counts[feed.index()]));
    match (likeliest.next(), likeliest.next()) {
        (Some(feed), None) => Ok(feed),
        _ => Err(error("its trips do not tell which feed it is for".into())),
    }
}
