//! Generates GTFS Realtime snapshots, in which a fifth of the next two hours' runs are late or cancelled.

use prost::Message;
use wayfold_format::Id;
use wayfold_format::transit::{Direction, GtfsTime, LineId, Seconds};
use wayfold_query::internal::{Days, Lines, Rng};

use crate::transit::City;

const AHEAD: Seconds = Seconds::new(2 * 3600);
const UPSET_SHARE: f64 = 0.2;
/// The share of those runs that is cancelled.
const CANCELLED_SHARE: f64 = 0.1;
/// The others are late by an exponentially distributed time with this mean, all along their way.
const MEAN_DELAY_SECONDS: f64 = 420.0;
/// The `schedule_relationship` of a cancelled trip.
const CANCELED: i32 = 3;

#[derive(Message)]
struct FeedMessage {
    #[prost(message, required, tag = 1)]
    header: FeedHeader,
    #[prost(message, repeated, tag = 2)]
    entities: Vec<FeedEntity>,
}

#[derive(Message)]
struct FeedHeader {
    #[prost(string, tag = 1)]
    version: String,
    #[prost(int64, tag = 3)]
    timestamp: i64,
}

#[derive(Message)]
struct FeedEntity {
    #[prost(string, tag = 1)]
    id: String,
    #[prost(message, required, tag = 3)]
    trip_update: TripUpdate,
}

#[derive(Message)]
struct TripUpdate {
    #[prost(message, required, tag = 1)]
    trip: TripDescriptor,
    #[prost(int32, optional, tag = 5)]
    delay: Option<i32>,
}

#[derive(Message)]
struct TripDescriptor {
    #[prost(string, tag = 1)]
    trip_id: String,
    #[prost(string, tag = 2)]
    start_time: String,
    #[prost(int32, tag = 4)]
    relationship: i32,
}

/// The snapshot of a Unix time, for a set of one feed. Each time upsets other runs.
pub fn generate(city: &City, made: i64) -> Vec<u8> {
    let (timetable, mut days, mut rng) = (&*city.timetable, Days::default(), Rng::new(made as u64));
    days.load(timetable, made, [Seconds::ZERO, AHEAD]);
    let (lines, schedule) =
        (Lines::new(timetable, &days, Direction::Forward), timetable.schedule(Direction::Forward));
    let mut entities = Vec::new();
    for line in LineId::all(schedule.lines.len()).map(|id| lines.line(id)) {
        for run in line.runs() {
            let times = line.times(run);
            let is_due =
                times.departure(0) < AHEAD && times.arrival(line.stops.len() - 1) >= Seconds::ZERO;
            if !is_due || rng.unit() >= UPSET_SHARE {
                continue;
            }
            let is_cancelled = rng.unit() < CANCELLED_SHARE;
            let delay = (-MEAN_DELAY_SECONDS * (1.0 - rng.unit()).ln()).ceil() as i32;
            let start = schedule.timings.get(run.id).start.get();
            let trip = TripDescriptor {
                trip_id: timetable
                    .texts
                    .get(timetable.trips.get(schedule.trips.get(run.id)).id)
                    .into(),
                start_time: GtfsTime(start.into()).to_string(),
                relationship: if is_cancelled { CANCELED } else { 0 },
            };
            let trip_update = TripUpdate { trip, delay: (!is_cancelled).then_some(delay) };
            entities.push(FeedEntity { id: entities.len().to_string(), trip_update });
        }
    }
    let header = FeedHeader { version: "2.0".into(), timestamp: made };
    FeedMessage { header, entities }.encode_to_vec()
}
