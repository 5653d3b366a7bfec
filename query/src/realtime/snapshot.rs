//! Applies a GTFS Realtime message to one feed.

use jiff::Timestamp;
use wayfold_format::Id;
use wayfold_format::transit::{ArchivedTimetable, FeedId};

use super::matching::resolve;
use super::message::FeedMessage;
use super::overlay::Changes;
use super::trip_finder::trips_with_id;
use super::update::Update;
use super::{Realtime, Snapshot, Summary};
use crate::api::{Error, ErrorKind, quoted};

impl Realtime {
    /// Replaces a feed's live times by those of a GTFS Realtime message. With no name, the feed is
    /// the one that has the most of its trips. After an error, the times are as they were.
    ///
    /// It needs the feature `realtime`.
    pub fn update(&self, feed: Option<&str>, message: &[u8]) -> Result<Summary, Error> {
        DecodedMessage::read(message)
            .map_err(|problem| Error::new(ErrorKind::Realtime, problem))?
            .apply(self, feed)
    }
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

    /// Replaces a feed's live times, as [`Realtime::update`] does.
    pub fn apply(&self, realtime: &Realtime, feed: Option<&str>) -> Result<Summary, Error> {
        let timetable = &*realtime.0.transit.timetable;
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
        let feed = choose_feed(timetable, feed, &updates)?;
        summary.feed = timetable.feeds.get(feed).into();
        let runs = resolve(&realtime.0.transit, feed, &updates, &mut summary);
        let changes = Changes::of(timetable, runs);
        realtime.change(|feeds| {
            feeds[feed.index()] = Snapshot { changes, made: Some(timestamp.unwrap_or(now)) };
            true
        });
        Ok(summary)
    }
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

/// The feed of that name or, with none, the one that has the most of the updates' trips.
fn choose_feed(
    timetable: &ArchivedTimetable,
    name: Option<&str>,
    updates: &[(&str, Update)],
) -> Result<FeedId, Error> {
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
    let mut likeliest = feeds.filter(|feed| counts.iter().max() == Some(&counts[feed.index()]));
    match (likeliest.next(), likeliest.next()) {
        (Some(feed), None) => Ok(feed),
        _ => Err(error("its trips do not tell which feed it is for".into())),
    }
}
