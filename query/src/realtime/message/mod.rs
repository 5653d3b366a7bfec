//! GTFS Realtime's protobuf: the message, and its trip updates. Fields that are not here are skipped.

mod alert;
mod vehicle;

use jiff::civil::Date;
use prost::Message;
use prost::bytes::Bytes;
use wayfold_format::limits::SNAPSHOT_BYTES;
use wayfold_format::transit::Seconds;

use super::summary::UpdateProblem;
use super::update::{Estimate, Relation, Start, StopState, StopUpdate, Update};

// Strings are read as bytes, so that one which is not UTF-8 costs its update and not the snapshot.
#[derive(Message)]
pub(super) struct FeedMessage {
    #[prost(message, optional, tag = 1)]
    header: Option<FeedHeader>,
    #[prost(message, repeated, tag = 2)]
    entities: Vec<FeedEntity>,
}

#[derive(Message)]
struct FeedHeader {
    #[prost(bytes = "bytes", tag = 1)]
    version: Bytes,
    #[prost(int32, tag = 2)]
    incrementality: i32,
    #[prost(uint64, tag = 3)]
    timestamp: u64,
}

#[derive(Message)]
struct FeedEntity {
    #[prost(bytes = "bytes", tag = 1)]
    id: Bytes,
    #[prost(bool, tag = 2)]
    is_deleted: bool,
    #[prost(message, optional, boxed, tag = 3)]
    trip_update: Option<Box<TripUpdate>>,
    // These two are decoded one by one, so that a damaged one does not cost the snapshot.
    #[prost(bytes = "bytes", optional, tag = 4)]
    vehicle: Option<Bytes>,
    #[prost(bytes = "bytes", optional, tag = 5)]
    alert: Option<Bytes>,
}

#[derive(Message)]
struct TripUpdate {
    #[prost(message, required, tag = 1)]
    trip: TripDescriptor,
    #[prost(message, repeated, tag = 2)]
    stops: Vec<StopTimeUpdate>,
    #[prost(uint64, tag = 4)]
    timestamp: u64,
    #[prost(int32, optional, tag = 5)]
    delay: Option<i32>,
    #[prost(message, required, tag = 6)]
    properties: TripProperties,
}

#[derive(Message)]
struct TripDescriptor {
    #[prost(bytes = "bytes", tag = 1)]
    trip_id: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    start_time: Bytes,
    #[prost(bytes = "bytes", tag = 3)]
    start_date: Bytes,
    #[prost(int32, tag = 4)]
    relationship: i32,
    #[prost(bytes = "bytes", tag = 5)]
    route_id: Bytes,
    #[prost(uint32, optional, tag = 6)]
    direction_id: Option<u32>,
    #[prost(bytes = "bytes", optional, tag = 7)]
    modified_trip: Option<Bytes>,
}

#[derive(Message)]
struct TripProperties {
    #[prost(bytes = "bytes", tag = 1)]
    trip_id: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    start_date: Bytes,
    #[prost(bytes = "bytes", tag = 3)]
    start_time: Bytes,
    #[prost(bytes = "bytes", tag = 5)]
    headsign: Bytes,
}

#[derive(Message)]
struct StopTimeUpdate {
    #[prost(uint32, optional, tag = 1)]
    sequence: Option<u32>,
    #[prost(message, required, tag = 2)]
    arrival: StopTimeEvent,
    #[prost(message, required, tag = 3)]
    departure: StopTimeEvent,
    #[prost(bytes = "bytes", tag = 4)]
    stop_id: Bytes,
    #[prost(int32, tag = 5)]
    relationship: i32,
    #[prost(message, optional, boxed, tag = 6)]
    properties: Option<Box<StopTimeProperties>>,
}

#[derive(Message)]
struct StopTimeProperties {
    #[prost(bytes = "bytes", tag = 1)]
    assigned_stop_id: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    headsign: Bytes,
    #[prost(int32, optional, tag = 3)]
    pickup_type: Option<i32>,
    #[prost(int32, optional, tag = 4)]
    drop_off_type: Option<i32>,
}

/// The `pickup_type` or `drop_off_type` with which no one gets on or off.
const NONE: i32 = 1;

#[derive(Message)]
struct StopTimeEvent {
    #[prost(int32, optional, tag = 1)]
    delay: Option<i32>,
    #[prost(int64, tag = 2)]
    time: i64,
    #[prost(int64, tag = 4)]
    scheduled_time: i64,
}

const NOT_UTF8: UpdateProblem = UpdateProblem::refused("it has text that is not UTF-8");
const BAD_START: UpdateProblem =
    UpdateProblem::refused("its start_date is not YYYYMMDD, or its start_time not HH:MM:SS");
const UNKNOWN_KIND: UpdateProblem =
    UpdateProblem::refused("it has an unknown schedule_relationship");
const MODIFIED: UpdateProblem =
    UpdateProblem::refused("it is for a trip modification, which Wayfold does not read");

impl FeedMessage {
    /// Decodes a message. The error says what the bytes are instead, and what to do.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() as u64 > SNAPSHOT_BYTES {
            return Err(format!(
                "it is over the limit of {SNAPSHOT_BYTES} bytes; give one feed's trip updates"
            ));
        }
        let message = Self::decode(Bytes::copy_from_slice(bytes));
        match message.as_ref().map(|message| message.header.as_ref()) {
            Ok(Some(header)) if header.version.first().is_some_and(u8::is_ascii_digit) => {
                if header.incrementality != 0 {
                    let problem = "it is DIFFERENTIAL, which GTFS Realtime leaves undefined";
                    return Err(format!("{problem}; get a FULL_DATASET feed"));
                }
                message.map_err(|cause| cause.to_string())
            }
            _ => Err(diagnosis(bytes)),
        }
    }

    /// The Unix time at which it was made, if it says.
    pub fn timestamp(&self) -> Option<i64> {
        self.header.as_ref().and_then(|header| unix_time(header.timestamp))
    }

    /// Each trip update, with what to call it. `now` stands in for missing timestamps.
    pub fn updates(
        &self,
        now: i64,
    ) -> impl Iterator<Item = (&str, Result<Update<'_>, UpdateProblem>)> {
        self.current_entities().filter_map(move |entity| {
            let update = entity.trip_update.as_deref()?;
            let mut names =
                [&update.trip.trip_id, &entity.id].into_iter().flat_map(|name| text(name));
            let timestamp = self.timestamp().or(unix_time(update.timestamp)).unwrap_or(now);
            Some((names.find(|name| !name.is_empty()).unwrap_or_default(), update.read(timestamp)))
        })
    }

    fn current_entities(&self) -> impl Iterator<Item = &FeedEntity> {
        self.entities.iter().filter(|entity| !entity.is_deleted)
    }
}

fn unix_time(timestamp: u64) -> Option<i64> {
    // Some feeds count in milliseconds.
    let seconds = if timestamp > 100_000_000_000 { timestamp / 1000 } else { timestamp };
    (1..=100_000_000_000).contains(&seconds).then_some(seconds as i64)
}

/// Says what some bytes are that do not decode as GTFS Realtime.
fn diagnosis(bytes: &[u8]) -> String {
    const FOREIGN: &str = "it is not GTFS Realtime";
    let cure = "give the protobuf file of the feed's trip updates";
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    match bytes {
        [] => "it is empty; fetch it again".into(),
        // A header comes first, and begins with its version.
        [0x0a]
        | [0x0a, _]
        | [0x0a, _, 0x0a]
        | [0x0a, _, 0x0a, 1..=8]
        | [0x0a, _, 0x0a, 1..=8, b'0'..=b'9', ..] => {
            format!("it is cut off or damaged within its {} bytes; fetch it again", bytes.len())
        }
        [0x1f, 0x8b, ..] => format!("{FOREIGN} but gzip; unpack it first"),
        [b'P', b'K', ..] => format!("{FOREIGN} but a zip; {cure}"),
        _ if matches!(text.first(), Some(b'{' | b'[')) => format!("{FOREIGN} but JSON; {cure}"),
        _ if text.starts_with(b"<") => {
            format!("{FOREIGN} but a web page or XML; check its address and key")
        }
        _ => format!("{FOREIGN}; {cure}"),
    }
}

/// A string field, trimmed as the timetable's ids are.
fn text(bytes: &[u8]) -> Result<&str, UpdateProblem> {
    str::from_utf8(bytes.trim_ascii()).map_err(|_| NOT_UTF8)
}

/// A text for people. Unlike an id, it is of use even if some of it is not UTF-8.
fn lossy_text(bytes: &[u8]) -> Option<String> {
    Some(String::from_utf8_lossy(bytes.trim_ascii()).into_owned()).filter(|text| !text.is_empty())
}

/// The name of an enum's value, where `names` begins with that of `first`. An empty one stands for "unknown".
fn name_of(value: Option<i32>, first: i32, names: &[&'static str]) -> Option<&'static str> {
    let position = usize::try_from(value?.checked_sub(first)?).ok()?;
    names.get(position).copied().filter(|name| !name.is_empty())
}

fn start(date: &[u8], time: &[u8]) -> Result<Start, UpdateProblem> {
    let read_date = |text: &str| {
        let number: i32 = text
            .replace('-', "")
            .parse()
            .ok()
            .filter(|it| (10_000_000..100_000_000).contains(it))?;
        Date::new((number / 10_000) as i16, (number / 100 % 100) as i8, (number % 100) as i8).ok()
    };
    let [date, time] =
        [text(date)?, text(time)?].map(|text| Some(text).filter(|text| !text.is_empty()));
    Ok(Start {
        date: date.map(|date| read_date(date).ok_or(BAD_START)).transpose()?,
        time: time.map(|time| Seconds::parse_lenient_clock(time).ok_or(BAD_START)).transpose()?,
    })
}

impl TripUpdate {
    fn read(&self, timestamp: i64) -> Result<Update<'_>, UpdateProblem> {
        let Self { trip, properties, .. } = self;
        let relation = match trip.relationship {
            _ if trip.modified_trip.is_some() => return Err(MODIFIED),
            // SCHEDULED, and UNSCHEDULED for a trip with frequencies.
            0 | 2 => Relation::Scheduled,
            // ADDED and NEW.
            1 | 8 => Relation::Added,
            // CANCELED and DELETED.
            3 | 7 => Relation::Cancelled,
            5 => Relation::Replaced,
            6 => Relation::Duplicated,
            _ => return Err(UNKNOWN_KIND),
        };
        let copy = match relation {
            Relation::Duplicated => {
                (text(&properties.trip_id)?, start(&properties.start_date, &properties.start_time)?)
            }
            _ => Default::default(),
        };
        let mut stops = Vec::with_capacity(self.stops.len());
        for stop in &self.stops {
            stops.push(stop.read(matches!(relation, Relation::Added | Relation::Replaced))?);
        }
        Ok(Update {
            relation,
            trip_id: text(&trip.trip_id)?,
            route_id: text(&trip.route_id)?,
            direction: trip.direction_id,
            start: start(&trip.start_date, &trip.start_time)?,
            headsign: text(&properties.headsign).unwrap_or_default(),
            copy,
            delay: self.delay,
            timestamp,
            stops,
            has_gaps: false,
        })
    }
}

impl StopTimeUpdate {
    /// `is_new` says that the trip's stops come with its update. Only then does `scheduled_time`
    /// count.
    fn read(&self, is_new: bool) -> Result<StopUpdate<'_>, UpdateProblem> {
        let state = match self.relationship {
            // SCHEDULED and UNSCHEDULED.
            0 | 3 => StopState::Served,
            1 => StopState::Skipped,
            2 => StopState::NoData,
            _ => return Err(UNKNOWN_KIND),
        };
        let [arrival, departure] = [&self.arrival, &self.departure].map(|event| {
            // A time of zero or less is how some feeds say that they have none.
            let [time, scheduled] =
                [event.time, event.scheduled_time].map(|time| unix_time(time.max(0) as u64));
            let scheduled =
                scheduled.filter(|_| is_new).map(|time| time + i64::from(event.delay.unwrap_or(0)));
            time.or(scheduled).map(Estimate::At).or(event.delay.map(Estimate::Late))
        });
        let properties = self.properties.as_deref();
        let is_allowed = |kind: Option<i32>| kind.map(|kind| kind != NONE);
        Ok(StopUpdate {
            assigned_stop_id: properties.map_or(Ok(""), |it| text(&it.assigned_stop_id))?,
            headsign: properties.and_then(|it| text(&it.headsign).ok()).unwrap_or_default(),
            pickup: is_allowed(properties.and_then(|it| it.pickup_type)),
            drop_off: is_allowed(properties.and_then(|it| it.drop_off_type)),
            sequence: self.sequence,
            stop_id: text(&self.stop_id)?,
            state,
            arrival,
            departure,
        })
    }
}
