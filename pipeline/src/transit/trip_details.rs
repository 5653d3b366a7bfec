//! Builds the `trip-details` artifact: each trip's stop headsigns, and its dwells at its two ends.

use wayfold_format::Lists;
use wayfold_format::transit::{StopHeadsign, TripDetails};

use super::stops::StopOrder;
use super::texts::TextTable;
use super::timetable::JoinedFeeds;
use crate::gtfs::Feed;

pub(super) fn build(feeds: &[Feed]) -> TripDetails {
    let order = StopOrder::new(feeds);
    let trips = JoinedFeeds::new(feeds, &order).trips;
    let mut texts = TextTable::default();
    let mut stop_headsigns = Lists::default();
    for trip in &trips {
        let mut current = "";
        let changes = trip.source.calls.iter().zip(0u32..).filter_map(|(call, position)| {
            let headsign = feeds[trip.feed].stop_headsign(call);
            if std::mem::replace(&mut current, headsign) == headsign {
                return None;
            }
            Some(StopHeadsign { position: position.into(), text: texts.id(headsign) })
        });
        stop_headsigns.push(changes);
    }
    TripDetails {
        stop_headsigns,
        texts: texts.finish(),
        terminal_dwells: trips.iter().map(|trip| trip.source.terminal_dwells).collect(),
    }
}
