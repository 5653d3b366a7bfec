//! What riders are told of a trip, in a leg, a departure and the answer of `trip` alike.

use std::borrow::Cow;

use jiff::civil::Date;
use serde::{Serialize, Serializer};
use wayfold_format::transit::{AgencyId, ArchivedRiderDetails, GtfsTime, RouteId, Seconds, TextId};

use crate::timetable::ServiceRun;

/// A trip on one service day. A set of release 0.1.0 lacks the agency, the long and the short name, and
/// what is said of wheelchairs, bicycles and headways.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TripInfo<'a> {
    /// The `trip_id`.
    pub trip_id: Cow<'a, str>,
    /// The route's short name or, without one, its long name.
    pub route: Cow<'a, str>,
    /// The `route_id`.
    pub route_id: Cow<'a, str>,
    /// The `route_type`; -1 for an added trip whose route is not known.
    pub route_type: i32,
    /// The `route_color`, as six hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route_color: Option<&'a str>,
    /// What the vehicle's sign says or, if the feed does not tell, the name of the trip's last stop.
    pub headsign: Cow<'a, str>,
    /// Whether only live data has the trip.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub added: bool,
    /// In JSON these fields stand beside the others.
    #[serde(flatten)]
    pub details: TripDetails<'a>,
}

/// What tells a run from the others of its trip, and what riders may want to know of it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TripDetails<'a> {
    /// The date by which a [`TripRequest`](crate::TripRequest) names the run. After midnight it may be
    /// the day before.
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(feature = "schema", schemars(with = "String", extend("format" = "date")))]
    pub service_date: Date,
    /// The `start_time` by which that request names the run, if the trip has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_time: Option<String>,
    /// The `trip_short_name`, such as a train's number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trip_short_name: Option<&'a str>,
    /// The `route_long_name`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route_long_name: Option<&'a str>,
    /// Who runs the route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agency: Option<Agency<'a>>,
    /// Whether the vehicle takes a wheelchair, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wheelchair: Option<bool>,
    /// Whether the vehicle takes a bicycle, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bicycle: Option<bool>,
    /// The seconds between two vehicles, if the planned times only follow a headway and are no promise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub headway: Option<u32>,
}

fn as_text<S: Serializer>(date: &Date, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(date)
}

/// A row of `agency.txt`.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Agency<'a> {
    /// The `agency_id`, which a feed with one agency may lack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<&'a str>,
    /// The `agency_name`.
    pub name: &'a str,
    /// The `agency_url`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<&'a str>,
    /// The `agency_phone`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phone: Option<&'a str>,
}

impl<'a> TripInfo<'a> {
    /// Describes a run as it is signed at a position.
    pub(crate) fn of(run: &ServiceRun<'a>, position: usize) -> Self {
        let timetable = &*run.transit.timetable;
        let (texts, route) = (&timetable.texts, timetable.route(run.route));
        let live = run.live.as_deref();
        // The ids that live data gives a trip which the timetable lacks.
        let naming = live.and_then(|live| live.naming.as_deref());
        let route_text = |text| match naming.filter(|naming| !naming.route_id.is_empty()) {
            Some(naming) => naming.route_id.clone().into(),
            None => texts.get(text).into(),
        };
        Self {
            trip_id: naming
                .map_or_else(|| run.planned_trip_id().into(), |it| it.trip_id.clone().into()),
            route: route_text(route.name),
            route_id: route_text(route.id),
            route_type: route.kind.to_native(),
            route_color: given(texts.get(route.colour)),
            headsign: match live.and_then(|live| live.headsign(position)) {
                Some(live) => live.to_owned().into(),
                None => planned_headsign(run, position).into(),
            },
            added: run.is_added(),
            details: TripDetails::of(run),
        }
    }
}

impl<'a> TripDetails<'a> {
    fn of(run: &ServiceRun<'a>) -> Self {
        let index = &run.transit.timetable.trip_index;
        let details = run.transit.rider_details.as_deref();
        let text = |text: TextId| given(details?.texts.get(text));
        let trip = run.trip();
        let facts = details.zip(trip).map(|(details, trip)| details.trips.get(trip));
        let route =
            details.filter(|_| run.route != RouteId::NONE).map(|it| it.routes.get(run.route));
        let has_frequencies = trip.is_some_and(|trip| index.keys.get(trip).has_frequencies != 0);
        let is_copy = trip.is_some() && run.is_added();
        let headway = || {
            let periods = index.periods.get(trip?);
            let begun = periods.iter().filter(|period| period.start <= run.start());
            let period = begun.max_by_key(|period| period.start).or(periods.first())?;
            u32::try_from(period.headway.get()).ok()
        };
        Self {
            service_date: run.date(),
            start_time: (has_frequencies || is_copy).then(|| clock(run.start())),
            trip_short_name: facts.and_then(|facts| text(facts.short_name)),
            route_long_name: route.and_then(|route| text(route.long_name)),
            agency: details
                .zip(route)
                .and_then(|(details, route)| Agency::of(details, route.agency)),
            wheelchair: facts.and_then(|facts| facts.wheelchair.known()),
            bicycle: facts.and_then(|facts| facts.bicycle.known()),
            headway: facts.filter(|facts| facts.follows_headway != 0).and_then(|_| headway()),
        }
    }
}

impl<'a> Agency<'a> {
    fn of(details: &'a ArchivedRiderDetails, id: AgencyId) -> Option<Self> {
        let agency = (id != AgencyId::NONE).then(|| details.agencies.get(id))?;
        let [id, url, phone] =
            [agency.id, agency.url, agency.phone].map(|it| given(details.texts.get(it)));
        Some(Self { id, name: details.texts.get(agency.name), url, phone })
    }
}

/// A time of a service day as GTFS writes it.
pub(crate) fn clock(time: Seconds) -> String {
    let seconds = time.get().max(0);
    GtfsTime(seconds.into()).to_string()
}

fn given(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// The `stop_headsign` at a position, or else the `trip_headsign`, or else the trip's last stop.
fn planned_headsign<'a>(run: &ServiceRun<'a>, position: usize) -> &'a str {
    let timetable = &*run.transit.timetable;
    let details = run.transit.trip_details.as_deref().zip(run.trip());
    let of_stop = details.map(|(details, trip)| details.stop_headsign(trip, position));
    let of_trip = run.trip().map(|trip| timetable.texts.get(timetable.trips.get(trip).headsign));
    let terminus = || timetable.stops.names.get(run.stop(run.stops().len().saturating_sub(1)));
    [of_stop, of_trip].into_iter().flatten().find_map(given).unwrap_or_else(terminus)
}
