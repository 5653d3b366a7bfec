//! Builds the `rider-details` artifact.

use wayfold_format::transit::{
    Agency, AgencyId, ArchivedTimetable, Direction, Provision, RequestStop, RiderDetails,
    RouteDetails, TripFacts,
};
use wayfold_format::{Array, Id, u64_le};

use super::calendar::BitSet;
use super::stops::StopOrder;
use super::texts::TextTable;
use super::timetable::JoinedFeeds;
use crate::gtfs::{Feed, Trip};

pub(super) fn build(feeds: &[Feed], timetable: &ArchivedTimetable) -> RiderDetails {
    let order = StopOrder::new(feeds);
    let trips: Vec<_> = JoinedFeeds::new(feeds, &order).trips.iter().map(|it| it.source).collect();
    let (mut texts, mut agencies, mut routes) = (TextTable::default(), Vec::new(), Vec::new());
    for feed in feeds {
        routes.extend(
            feed.routes.iter().map(|route| RouteDetails {
                agency: feed
                    .agency_of(route)
                    .map_or(AgencyId::NONE, |at| AgencyId::at(agencies.len() + at)),
                long_name: texts.id(&route.route_long_name),
            }),
        );
        agencies.extend(feed.agencies.iter().map(|agency| Agency {
            id: texts.id(&agency.agency_id),
            name: texts.id(&agency.agency_name),
            url: texts.id(&agency.agency_url),
            phone: texts.id(&agency.agency_phone),
        }));
    }
    let facts = trips.iter().map(|trip| TripFacts {
        short_name: texts.id(&trip.short_name),
        wheelchair: trip.wheelchair,
        bicycle: trip.bicycle,
        follows_headway: u16::from(trip.follows_headway).into(),
    });
    RiderDetails {
        agencies: agencies.into(),
        routes: routes.into(),
        trips: facts.collect(),
        request_stops: trips.iter().map(|trip| request_stops(trip)).collect(),
        stop_codes: order.sources().map(|(_, stop)| &stop.code).collect(),
        wheelchair_boarding: order
            .sources()
            .map(|(feed, it)| feed.wheelchair_boarding(it))
            .collect(),
        closed_to_wheelchairs: run_bits(timetable, |trip| trips[trip].wheelchair == Provision::NO),
        closed_to_bicycles: run_bits(timetable, |trip| trips[trip].bicycle != Provision::YES),
        texts: texts.finish(),
    }
}

fn request_stops(trip: &Trip) -> impl Iterator<Item = RequestStop> {
    let calls = trip.calls.iter().zip(0u32..).filter(|(call, _)| call.on_request != [0; 2]);
    calls.map(|(call, position)| {
        let [pickup, drop_off] = call.on_request.map(|kind| u16::from(kind).into());
        RequestStop { position: position.into(), pickup, drop_off }
    })
}

/// For each direction, a bit for each run that tells whether the index of its trip passes a test.
fn run_bits(
    timetable: &ArchivedTimetable,
    test: impl Fn(usize) -> bool,
) -> [Array<usize, u64_le>; 2] {
    Direction::BOTH.map(|direction| {
        let trips = timetable.schedule(direction).trips.items();
        let mut bits = BitSet::with_capacity(trips.len());
        (0..trips.len()).filter(|&run| test(trips[run].index())).for_each(|run| bits.insert(run));
        bits.words.iter().map(Into::into).collect()
    })
}
