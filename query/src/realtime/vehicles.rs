//! Where vehicles are, by GTFS Realtime's `VehiclePosition`.

use jiff::civil::Date;
use serde::Serialize;
use wayfold_format::transit::Seconds;

use super::LiveState;
use crate::api::Moment;
use crate::timetable::{DatedRun, ServiceRun};

/// What the vehicle of a trip last reported.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct VehiclePosition {
    /// The operator's id of the vehicle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// What riders can read on the vehicle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Degrees north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lat: Option<f64>,
    /// Degrees east.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lon: Option<f64>,
    /// Degrees clockwise from north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bearing: Option<f32>,
    /// Metres a second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f32>,
    /// The stop that it is at or comes to next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_id: Option<String>,
    /// How it stands to that stop: `incoming_at`, `stopped_at` or `in_transit_to`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<&'static str>,
    /// The `occupancy_status` in lower case, such as `few_seats_available`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occupancy: Option<&'static str>,
    /// When it reported this, if the message says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Moment>,
}

/// The run that a vehicle makes.
#[cfg_attr(not(feature = "realtime"), expect(dead_code, reason = "only messages have vehicles"))]
pub(super) enum VehicleRun {
    /// A run of the timetable, and when this vehicle starts it. With frequencies, several may be near one run.
    Planned(DatedRun, Seconds),
    /// A trip that the timetable lacks, and that trip updates may add.
    Added { trip_id: String, date: Option<Date> },
}

/// A vehicle's report, without the fields that need its run.
pub(super) struct LiveVehicle {
    pub run: VehicleRun,
    pub position: VehiclePosition,
    pub stop_sequence: Option<u32>,
    /// The Unix time of the report.
    pub time: Option<i64>,
}

impl LiveVehicle {
    /// How far its start is from that of a run, if it may be making that run.
    fn gap_to(&self, run: &ServiceRun) -> Option<u32> {
        match self.run {
            VehicleRun::Planned(dated, start) => {
                let is_same = run.planned?.run == dated.run && run.day == dated.day;
                let is_own = is_same && (!run.is_added() || start == run.start());
                is_own.then(|| (start - run.start()).get().unsigned_abs())
            }
            VehicleRun::Added { ref trip_id, date } => {
                let is_named = run.added_trip_id() == Some(trip_id);
                (is_named && date.is_none_or(|date| date == run.date())).then_some(0)
            }
        }
    }
}

impl LiveState {
    /// The last report of the vehicle that makes a run.
    pub fn vehicle_of(&self, run: &ServiceRun) -> Option<VehiclePosition> {
        let (timetable, feed) = (&*run.transit.timetable, run.feed());
        let all = self.vehicles.iter().filter(|(own, _)| *own == feed).flat_map(|(_, all)| &**all);
        let own = all.filter_map(|vehicle| Some((vehicle.gap_to(run)?, vehicle)));
        let (_, vehicle) = own.min_by_key(|&(gap, it)| (gap, std::cmp::Reverse(it.time)))?;
        let numbered = || {
            let numbers = timetable.trip_index.sequences(run.trip()?);
            let position = numbers.binary_search(&vehicle.stop_sequence?.into()).ok()?;
            Some(timetable.stops.ids.get(run.stop(position)).into())
        };
        let stop_id = vehicle.position.stop_id.clone().or_else(numbered);
        Some(VehiclePosition {
            status: vehicle.position.status.filter(|_| stop_id.is_some()),
            stop_id,
            time: vehicle.time.map(|time| run.transit.clock_at(run.stop(0)).moment(time)),
            ..vehicle.position.clone()
        })
    }
}
