//! Generates a GTFS Realtime snapshot for the sample: late trains on its first railway, and two alerts.
//!
//! It has no date and no timestamp, so that it fits the day on which it is used.

use std::path::Path;

use protobuf::CodedOutputStream;
use wayfold_format::transit::GtfsTime;

use crate::Error;
use crate::error::Result;
use crate::gtfs::{Feed, FeedSource};

const RAILWAY: &str = "R1";
/// The first town's Central Station.
const STATION: &str = "1-S2";
/// The delays of that railway's runs, which repeat all day.
const DELAY_SECONDS: [u64; 4] = [240, 0, 420, 60];

// The values of an alert's `cause` and `effect`.
const MAINTENANCE: u64 = 9;
const CONSTRUCTION: u64 = 10;
const SIGNIFICANT_DELAYS: u64 = 3;
const OTHER_EFFECT: u64 = 7;

/// A protobuf message that is being written. The numbers of the fields are those of `gtfs-realtime.proto`.
#[derive(Default)]
struct Message(Vec<u8>);

impl Message {
    fn number(self, field: u32, value: u64) -> Self {
        self.with(|out| out.write_uint64(field, value))
    }

    fn text(self, field: u32, text: &str) -> Self {
        self.with(|out| out.write_string(field, text))
    }

    fn part(self, field: u32, part: Self) -> Self {
        self.with(|out| out.write_bytes(field, &part.0))
    }

    fn with(mut self, write: impl FnOnce(&mut CodedOutputStream) -> protobuf::Result<()>) -> Self {
        let mut out = CodedOutputStream::vec(&mut self.0);
        write(&mut out).and_then(|()| out.flush()).expect("writing to memory does not fail");
        drop(out);
        self
    }
}

/// Writes the snapshot for the sample's feed at `gtfs`.
pub(super) fn write(gtfs: &Path, out: &Path) -> Result<()> {
    let feed = Feed::read(&mut FeedSource::open_all(&[gtfs.into()])?[0], None, false)?;
    let header = Message::default().text(1, "2.0");
    let entities = trip_updates(&feed).chain(alerts());
    let message =
        entities.fold(Message::default().part(1, header), |all, entity| all.part(2, entity));
    std::fs::write(out, message.0).map_err(Error::writing(out))
}

fn trip_updates(feed: &Feed) -> impl Iterator<Item = Message> {
    let trains = feed.trips.iter().filter(|trip| feed.routes[trip.route].route_id == RAILWAY);
    let runs =
        trains.flat_map(|trip| trip.starts.iter().flatten().map(move |&start| (trip, start)));
    runs.zip(DELAY_SECONDS.into_iter().cycle()).map(|((trip, start), delay)| {
        let start = GtfsTime(start.into()).to_string();
        let descriptor = Message::default().text(1, &trip.id).text(2, &start);
        let first = trip.calls.first().map_or(0, |call| call.sequence.into());
        let departure =
            Message::default().number(1, first).part(3, Message::default().number(1, delay));
        let update = Message::default().part(1, descriptor).part(2, departure);
        Message::default().text(1, &format!("{} {start}", trip.id)).part(3, update)
    })
}

fn alerts() -> [Message; 2] {
    let alert = |id: &str, about: Message, cause: u64, effect: u64, headers: [(&str, &str); 2]| {
        let header = headers.into_iter().fold(Message::default(), |all, (language, text)| {
            all.part(1, Message::default().text(1, text).text(2, language))
        });
        let alert =
            Message::default().part(5, about).number(6, cause).number(7, effect).part(10, header);
        Message::default().text(1, id).part(5, alert)
    };
    let works =
        [("en", "Track works delay the trains"), ("de", "Gleisarbeiten verspäten die Züge")];
    let office = [
        ("en", "The ticket office at Central Station is closed"),
        ("de", "Der Schalter in Central Station ist geschlossen"),
    ];
    [
        alert(
            "works",
            Message::default().text(2, RAILWAY),
            CONSTRUCTION,
            SIGNIFICANT_DELAYS,
            works,
        ),
        alert("office", Message::default().text(5, STATION), MAINTENANCE, OTHER_EFFECT, office),
    ]
}
