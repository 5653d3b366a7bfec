//! What riders are told of a vehicle's call at a stop, and the list of those along a ride.

use std::fmt;
use std::ops::Range;

use serde::{Serialize, Serializer};
use wayfold_format::transit::{LineStop, RequestStop, StopId};

use crate::api::Moment;
use crate::realtime::{Alert, AlertReader};
use crate::timetable::{CallTimes, Location, ServiceRun};

/// What keeps riders from simply getting on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Restriction {
    /// No one may.
    NotAllowed,
    /// Riders must phone the agency first.
    Phone,
    /// Riders must tell the driver.
    TellDriver,
}

/// A vehicle's call at a stop.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct StopTime<'a> {
    /// When the vehicle arrives. With live data this is the expected time.
    pub arrive: Moment,
    /// When the vehicle leaves. With live data this is the expected time.
    pub depart: Moment,
    /// The timetable's arrival, if live data predicts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned_arrive: Option<Moment>,
    /// The timetable's departure, if live data predicts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned_depart: Option<Moment>,
    /// The timetable's stop, if live data has sent the vehicle to another, such as another platform.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned_stop: Option<Box<Location<'a>>>,
    /// Whether the run is cancelled, or no longer serves this stop. The times are then the planned ones.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cancelled: bool,
    /// What holds for getting on, unless this is the trip's last stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup: Option<Restriction>,
    /// What holds for getting off, unless this is the trip's first stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_off: Option<Restriction>,
    /// The alerts that concern it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub alerts: Vec<Alert>,
}

/// A stop of a trip. In JSON the fields of both parts stand side by side.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TripStop<'a> {
    /// Where the vehicle calls.
    #[serde(flatten)]
    pub stop: Location<'a>,
    /// When it does.
    #[serde(flatten)]
    pub time: StopTime<'a>,
}

/// The stops between the ends of a ride at which riders may get on or off. They are read from the set
/// only when they are asked for. In JSON it is a list.
#[derive(Clone)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "Vec<TripStop<'a>>"))]
pub struct RideStops<'a> {
    pub(super) run: ServiceRun<'a>,
    /// From the position of boarding to that of alighting.
    pub(super) positions: Range<usize>,
    pub(super) alerts: Option<AlertReader>,
}

impl<'a> RideStops<'a> {
    /// The stops, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = TripStop<'a>> {
        let between = self.positions.start + 1..self.positions.end;
        let served =
            between.filter(|&at| self.run.stops().get(at).is_some_and(|it| it.is_for_riders()));
        served.map(|position| TripStop::of(&self.run, position, self.alerts.as_ref()))
    }
}

impl Serialize for RideStops<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl fmt::Debug for RideStops<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> TripStop<'a> {
    pub(crate) fn of(run: &ServiceRun<'a>, position: usize, alerts: Option<&AlertReader>) -> Self {
        let is_served = run.stops().get(position).is_some_and(|stop| stop.is_for_riders());
        let (stop, mut time) = if is_served && !run.is_cancelled() {
            (run.stop(position), StopTime::of(run, position))
        } else {
            StopTime::cancelled(run, position)
        };
        if let Some(alerts) = alerts {
            alerts.on_call(run, position, &mut time.alerts);
        }
        Self { stop: Location::of(&run.transit.timetable, stop), time }
    }
}

impl<'a> StopTime<'a> {
    /// A call that is made, without its alerts.
    pub(crate) fn of(run: &ServiceRun<'a>, position: usize) -> Self {
        let clock = run.transit.clock_at(run.stop(position));
        let times = run.times(position);
        let [pickup, drop_off] = restrictions(run, position);
        Self {
            arrive: clock.moment(times.arrival),
            depart: clock.moment(times.departure),
            planned_arrive: planned_time(run, position, |times| times.arrival),
            planned_depart: planned_time(run, position, |times| times.departure),
            planned_stop: planned_stop(run, position),
            cancelled: false,
            pickup,
            drop_off,
            alerts: Vec::new(),
        }
    }

    /// A planned call that is not made, after its stop.
    pub(crate) fn cancelled(run: &ServiceRun<'a>, position: usize) -> (StopId, Self) {
        let stop = run.planned_stop(position).unwrap_or_else(|| run.stop(position));
        let (clock, times) =
            (run.transit.clock_at(stop), run.planned_times(position).unwrap_or_default());
        let time = Self {
            arrive: clock.moment(times.arrival),
            depart: clock.moment(times.departure),
            planned_arrive: None,
            planned_depart: None,
            planned_stop: None,
            cancelled: true,
            pickup: None,
            drop_off: None,
            alerts: Vec::new(),
        };
        (stop, time)
    }
}

/// One of the timetable's two times at a position, unless live data neither predicts nor moves it.
pub(super) fn planned_time(
    run: &ServiceRun,
    position: usize,
    time_of: fn(CallTimes) -> i64,
) -> Option<Moment> {
    run.live.as_ref()?;
    let planned = time_of(run.planned_times(position)?);
    let is_told = run.is_predicted(position) || planned != time_of(run.times(position));
    is_told.then(|| run.transit.clock_at(run.stop(position)).moment(planned))
}

/// The timetable's stop at a position, if live data has sent the vehicle to another.
fn planned_stop<'a>(run: &ServiceRun<'a>, position: usize) -> Option<Box<Location<'a>>> {
    let planned = run.planned_stop(position).filter(|&planned| planned != run.stop(position))?;
    Some(Box::new(Location::of(&run.transit.timetable, planned)))
}

/// What holds for getting on at a position, and for getting off.
pub(super) fn restrictions(run: &ServiceRun, position: usize) -> [Option<Restriction>; 2] {
    let details = run.transit.rider_details.as_deref().zip(run.trip());
    let all = details.map_or(&[][..], |(details, trip)| details.request_stops.get(trip));
    let found = all.binary_search_by_key(&position, |it| it.position.to_native() as usize);
    let request = found.map_or(RequestStop::default(), |found| all[found]);
    let permits = run.stops().get(position).map_or(0, |stop| stop.permits.to_native());
    let restriction = |is_allowed: bool, is_end: bool, kind: u16| match kind {
        _ if !is_allowed => (!is_end).then_some(Restriction::NotAllowed),
        RequestStop::PHONE => Some(Restriction::Phone),
        RequestStop::TELL_DRIVER => Some(Restriction::TellDriver),
        _ => None,
    };
    [
        restriction(
            permits & LineStop::BOARD != 0,
            position + 1 == run.stops().len(),
            request.pickup.to_native(),
        ),
        restriction(permits & LineStop::ALIGHT != 0, position == 0, request.drop_off.to_native()),
    ]
}
