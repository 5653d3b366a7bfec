//! Reads the vehicle positions of a message.

use prost::Message;
use prost::bytes::Bytes;
use wayfold_format::Point;

use super::{FeedMessage, TripDescriptor, lossy_text, name_of, start, text, unix_time};
use crate::realtime::Summary;
use crate::realtime::summary::UpdateProblem;
use crate::realtime::trip_finder::{MatchedRun, TripFinder};
use crate::realtime::update::Update;
use crate::realtime::vehicles::{LiveVehicle, VehiclePosition, VehicleRun};

#[derive(Message)]
struct VehicleReport {
    #[prost(message, optional, tag = 1)]
    trip: Option<TripDescriptor>,
    #[prost(message, required, tag = 2)]
    position: Position,
    #[prost(uint32, optional, tag = 3)]
    stop_sequence: Option<u32>,
    #[prost(int32, optional, tag = 4)]
    status: Option<i32>,
    #[prost(uint64, tag = 5)]
    timestamp: u64,
    #[prost(bytes = "bytes", tag = 7)]
    stop_id: Bytes,
    #[prost(message, required, tag = 8)]
    vehicle: VehicleDescriptor,
    #[prost(int32, optional, tag = 9)]
    occupancy: Option<i32>,
}

#[derive(Message)]
struct Position {
    #[prost(float, tag = 1)]
    lat: f32,
    #[prost(float, tag = 2)]
    lon: f32,
    #[prost(float, optional, tag = 3)]
    bearing: Option<f32>,
    #[prost(float, optional, tag = 5)]
    speed: Option<f32>,
}

#[derive(Message)]
struct VehicleDescriptor {
    #[prost(bytes = "bytes", tag = 1)]
    id: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    label: Bytes,
}

const STATUSES: &[&str] = &["incoming_at", "stopped_at", "in_transit_to"];
/// The status of a report that gives none.
const IN_TRANSIT_TO: i32 = 2;
const OCCUPANCIES: &[&str] = &[
    "empty",
    "many_seats_available",
    "few_seats_available",
    "standing_room_only",
    "crushed_standing_room_only",
    "full",
    "not_accepting_passengers",
    "",
    "not_boardable",
];

const DAMAGED: UpdateProblem =
    UpdateProblem::refused("it is a vehicle position that cannot be decoded");
const NO_RUN: UpdateProblem =
    UpdateProblem::unmatched("it is a vehicle position for no run of the timetable");

impl FeedMessage {
    pub fn has_vehicles(&self) -> bool {
        self.entities.iter().any(|entity| entity.vehicle.is_some())
    }

    /// The vehicles on trips of the finder's feed. `summary` counts them, and lists those that are of
    /// no use. `now` stands in for missing timestamps.
    pub fn vehicles(
        &self,
        finder: &TripFinder,
        now: i64,
        summary: &mut Summary,
    ) -> Vec<LiveVehicle> {
        let mut vehicles = Vec::new();
        for entity in self.current_entities() {
            let Some(bytes) = entity.vehicle.clone() else { continue };
            let id = text(&entity.id).unwrap_or_default();
            let Ok(report) = VehicleReport::decode(bytes) else {
                summary.list(id, DAMAGED);
                continue;
            };
            // A vehicle that is out of service has no trip.
            let Some(trip) = &report.trip else { continue };
            let time = unix_time(report.timestamp).or(self.timestamp());
            let run = run_of(trip, finder, time.unwrap_or(now));
            match run {
                Some(VehicleRun::Planned(..)) => summary.vehicles += 1,
                _ => summary.list(id, NO_RUN),
            }
            let (position, stop_sequence) = (report.read(), report.stop_sequence);
            vehicles.extend(run.map(|run| LiveVehicle { run, position, stop_sequence, time }));
        }
        vehicles
    }
}

/// The run that a vehicle makes at a Unix time, found as that of a trip update is.
fn run_of(trip: &TripDescriptor, finder: &TripFinder, timestamp: i64) -> Option<VehicleRun> {
    let update = Update {
        trip_id: text(&trip.trip_id).ok()?,
        route_id: text(&trip.route_id).ok()?,
        direction: trip.direction_id,
        start: start(&trip.start_date, &trip.start_time).ok()?,
        timestamp,
        ..Update::default()
    };
    match finder.planned(&update) {
        Ok(MatchedRun { dated, start }) => Some(VehicleRun::Planned(dated, start)),
        Err(_) if update.trip_id.is_empty() => None,
        Err(_) => {
            Some(VehicleRun::Added { trip_id: update.trip_id.into(), date: update.start.date })
        }
    }
}

impl VehicleReport {
    fn read(&self) -> VehiclePosition {
        let Position { lat, lon, bearing, speed } = self.position;
        let point = Point::from_degrees(lat.into(), lon.into()).filter(|point| point.is_known());
        VehiclePosition {
            id: lossy_text(&self.vehicle.id),
            label: lossy_text(&self.vehicle.label),
            lat: point.map(Point::lat),
            lon: point.map(Point::lon),
            bearing: bearing.filter(|degrees| degrees.is_finite()),
            speed: speed.filter(|speed| speed.is_finite()),
            stop_id: lossy_text(&self.stop_id),
            status: name_of(self.status.or(Some(IN_TRANSIT_TO)), 0, STATUSES),
            occupancy: name_of(self.occupancy, 0, OCCUPANCIES),
            time: None,
        }
    }
}
