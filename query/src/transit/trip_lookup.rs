//! One run of a trip, with all its stops.

use jiff::civil::Date;
use serde::{Deserialize, Deserializer, Serialize};
use wayfold_format::Id;
use wayfold_format::transit::{FeedId, Seconds, TripId};

use super::journey::{Geometry, TripInfo, TripStop, clock, shape};
use crate::api::{Engine, Error, ErrorKind, When, quoted};
use crate::dataset::Transit;
use crate::realtime::{Alert, AlertReader, LiveState, VehiclePosition, trips_with_id};
use crate::timetable::{DatedRun, LiveOverlay, ServiceRun, line_of, operates};

/// Asks for one run of a trip.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TripRequest {
    /// The `trip_id`, or `FEED:ID` where several feeds have it.
    pub trip_id: String,
    /// The service date, which legs and departures give as `service_date`. By default it is the date
    /// that a bare time of day has: today, if the set covers that.
    #[serde(default, deserialize_with = "optional_date")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>", extend("format" = "date")))]
    pub date: Option<Date>,
    /// The start of the run as `HH:MM:SS`, for a trip with frequencies.
    #[serde(default)]
    pub start_time: Option<String>,
    /// Whether the answer has the trip's line on the map; true by default.
    #[serde(default = "yes")]
    pub geometry: bool,
    /// The language in which to give alerts that have several, as a BCP 47 tag such as `de` or `pt-BR`.
    #[serde(default)]
    pub language: Option<String>,
}

fn yes() -> bool {
    true
}

fn optional_date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Date>, D::Error> {
    let read = |text: String| {
        let problem = || format!("{} is not a date; write it as 2027-03-02", quoted(&text));
        text.trim().parse().map_err(|_| serde::de::Error::custom(problem()))
    };
    Option::<String>::deserialize(deserializer)?.map(read).transpose()
}

impl TripRequest {
    /// Asks for a trip on a service date.
    pub fn new(trip_id: impl Into<String>, date: Option<Date>) -> Self {
        Self { trip_id: trip_id.into(), date, start_time: None, geometry: true, language: None }
    }
}

/// The answer to a [`TripRequest`].
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Trip<'a> {
    /// Always [`Engine::Index`].
    pub engine: Engine,
    /// The microseconds that answering took.
    pub micros: f64,
    /// The trip, as it is signed at its first stop. In JSON these fields stand beside the others.
    #[serde(flatten)]
    pub trip: TripInfo<'a>,
    /// Whether live data has cancelled the whole run.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cancelled: bool,
    /// The stops at which riders may get on or off, or were to.
    pub stops: Vec<TripStop<'a>>,
    /// Where its vehicle is, if live data tells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<VehiclePosition>,
    /// The alerts about the whole run. Those about a stop are with that stop.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub alerts: Vec<Alert>,
    /// The trip's line on a map. JSON lacks it if the request asks for none.
    #[serde(skip_serializing_if = "Geometry::is_left_out")]
    pub geometry: Geometry<'a>,
}

pub(crate) fn look_up_trip<'a>(
    transit: &'a Transit,
    live: Option<&LiveState>,
    alerts: Option<&AlertReader>,
    request: &TripRequest,
) -> Result<Trip<'a>, Error> {
    let finder = RunFinder { transit, overlay: live.and_then(|live| live.overlay.as_deref()) };
    let run = finder.find(request)?;
    let is_listed = |&position: &usize| {
        let both = [run.stops(), run.planned_stops()];
        both.iter().any(|stops| stops.get(position).is_some_and(|stop| stop.is_for_riders()))
    };
    let positions: Vec<_> = (0..run.stops().len()).filter(is_listed).collect();
    let ends = [positions.first(), positions.last()].map(|end| end.copied().unwrap_or_default());
    let mut geometry = shape(&run, ends);
    if !request.geometry {
        geometry.leave_out();
    }
    let mut on_run = Vec::new();
    if let Some(alerts) = alerts {
        alerts.on_run(&run, run.span(), &mut on_run);
    }
    Ok(Trip {
        engine: Engine::Index,
        micros: 0.0,
        trip: TripInfo::of(&run, ends[0]),
        cancelled: run.is_cancelled(),
        stops: positions.into_iter().map(|position| TripStop::of(&run, position, alerts)).collect(),
        vehicle: live.and_then(|live| live.vehicle_of(&run)),
        alerts: on_run,
        geometry,
    })
}

struct RunFinder<'a, 'o> {
    transit: &'a Transit,
    overlay: Option<&'o LiveOverlay>,
}

/// A trip that the timetable or live data has.
#[derive(Clone, Copy)]
struct NamedTrip<'r> {
    feed: FeedId,
    id: &'r str,
    planned: Option<TripId>,
}

impl<'a> RunFinder<'a, '_> {
    fn find(&self, request: &TripRequest) -> Result<ServiceRun<'a>, Error> {
        let start = request.start_time.as_deref().map(read_start).transpose()?;
        let trip = self.trip(request.trip_id.trim())?;
        let clock_of_set = &self.transit.clock;
        let noon = When::Clock(jiff::civil::time(12, 0, 0, 0));
        let today = clock_of_set.moment(clock_of_set.unix_time(noon)?).local().date();
        let date = request.date.unwrap_or(today);
        let day =
            usize::try_from(date.duration_since(self.transit.service[0]).as_hours() / 24).ok();
        let mut runs = day.map_or_else(Vec::new, |day| self.runs(trip, day));
        // A replacement has the `trip_id` of the run that it cancels, so it goes first.
        runs.sort_by_key(|run| (run.planned.is_some(), run.is_added(), run.start()));
        let is_replaced =
            matches!(&runs[..], [new, old] if new.planned.is_none() && old.is_cancelled());
        let is_plain = |run: &ServiceRun| {
            let keys = run.trip().map(|trip| self.transit.timetable.trip_index.keys.get(trip));
            !run.is_added() && keys.is_some_and(|keys| keys.has_frequencies == 0)
        };
        let found = match start {
            Some(start) => runs.iter().find(|run| run.start() == start).or_else(|| {
                // Live data may have moved a run with frequencies from the start that the request knows.
                let planned = |run: &&ServiceRun| {
                    Some(ServiceRun::as_planned(self.transit, run.dated()?).start())
                };
                runs.iter().find(|run| planned(run) == Some(start))
            }),
            None if runs.len() == 1 || is_replaced => runs.first(),
            None => runs.iter().find(|run| is_plain(run)),
        };
        found.cloned().ok_or_else(|| no_run(trip, date, start, &runs))
    }

    /// The one trip that an id names.
    fn trip<'r>(&self, name: &'r str) -> Result<NamedTrip<'r>, Error> {
        let feeds = &self.transit.timetable.feeds;
        let mut found = self.trips_named(name);
        // Ids may hold colons themselves, so a qualified reading comes second.
        if found.len() != 1
            && let Some((feed, id)) = name.split_once(':')
            && let Some(trip) =
                self.trips_named(id).into_iter().find(|it| feeds.get(it.feed) == feed)
        {
            found = vec![trip];
        }
        match found[..] {
            [only] => Ok(only),
            [] => {
                let cure = "give one as legs and departures have it";
                Err(Error::new(
                    ErrorKind::UnknownTrip,
                    format!("no trip has the trip_id {}; {cure}", quoted(name)),
                ))
            }
            _ => {
                let names: Vec<_> = found
                    .iter()
                    .map(|it| quoted(&format!("{}:{name}", feeds.get(it.feed))))
                    .collect();
                let message =
                    format!("several feeds have that trip_id; write {}", names.join(" or "));
                Err(Error::new(ErrorKind::Request, message))
            }
        }
    }

    /// The trips with an id: at most one in each feed.
    fn trips_named<'r>(&self, id: &'r str) -> Vec<NamedTrip<'r>> {
        let planned =
            trips_with_id(&self.transit.timetable, id).map(|(feed, trip)| (feed, Some(trip)));
        let added = self.added_runs(id).map(|run| (run.feed(), None));
        let mut trips: Vec<_> =
            planned.chain(added).map(|(feed, planned)| NamedTrip { feed, id, planned }).collect();
        trips.sort_by_key(|trip| trip.feed.index());
        trips.dedup_by_key(|trip| trip.feed);
        trips
    }

    /// The runs with a `trip_id` that live data has added.
    fn added_runs(&self, id: &str) -> impl Iterator<Item = ServiceRun<'a>> {
        let added = self.overlay.into_iter().flat_map(|it| &it.runs).filter(|run| !run.replaces);
        added
            .map(|run| ServiceRun::of_live(self.transit, run))
            .filter(move |run| run.trip_id() == id)
    }

    /// All runs of a trip on a day of the calendar, with their live data.
    fn runs(&self, trip: NamedTrip, day: usize) -> Vec<ServiceRun<'a>> {
        let timetable = &*self.transit.timetable;
        let planned = trip.planned.into_iter().flat_map(|trip| timetable.trip_index.runs.get(trip));
        let planned = planned.filter(|&&run| operates(timetable, day, run)).map(|&run| {
            let dated = DatedRun { line: line_of(timetable, run), day, run };
            match self.overlay.and_then(|overlay| overlay.replacement(dated)) {
                Some(live) => ServiceRun::of_live(self.transit, live),
                None => ServiceRun::as_planned(self.transit, dated),
            }
        });
        let added =
            self.added_runs(trip.id).filter(|run| run.day == day && run.feed() == trip.feed);
        planned.chain(added).collect()
    }
}

fn read_start(text: &str) -> Result<Seconds, Error> {
    Seconds::parse_clock(text.trim()).ok_or_else(|| {
        let message =
            format!("start_time: {} is not a time; write it as 08:10 or 25:10:00", quoted(text));
        Error::new(ErrorKind::Request, message)
    })
}

/// Says why none of a day's `runs` is the one asked for.
fn no_run(trip: NamedTrip, date: Date, start: Option<Seconds>, runs: &[ServiceRun]) -> Error {
    let name = quoted(trip.id);
    let starts = runs.iter().map(ServiceRun::start);
    let nearest = starts.min_by_key(|&own| (own - start.unwrap_or_default()).get().unsigned_abs());
    let (kind, message) = match (nearest.map(clock), start.map(clock)) {
        (None, _) => {
            let cure = "give the service_date that legs and departures have";
            (ErrorKind::UnknownTrip, format!("the trip {name} does not run on {date}; {cure}"))
        }
        (Some(nearest), Some(start)) => (
            ErrorKind::UnknownTrip,
            format!(
                "no run of the trip {name} starts at {start} on {date}; the nearest start_time is {nearest}"
            ),
        ),
        (Some(first), None) => (
            ErrorKind::Request,
            format!(
                "the trip {name} has {} runs on {date}; give a start_time, such as {first}",
                runs.len()
            ),
        ),
    };
    Error::new(kind, message)
}
