//! What an alert is about: GTFS Realtime's `EntitySelector`, with the timetable's ids.

use wayfold_format::transit::{AgencyId, Direction, RouteId, Seconds, StopId};

use crate::timetable::ServiceRun;

/// It matches what agrees with all the fields that it has, within the feed of its alert.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::realtime) struct Selector {
    pub agency: Option<AgencyId>,
    pub route: Option<RouteId>,
    pub route_type: Option<i32>,
    pub direction: Option<u32>,
    /// It stays a text, as it may be that of a trip which live data adds.
    pub trip_id: Option<String>,
    /// The service day, as a position in the calendar.
    pub day: Option<usize>,
    /// The first departure in the timetable.
    pub start: Option<Seconds>,
    /// A stop, or a station with all its platforms.
    pub stop: Option<StopId>,
}

impl Selector {
    /// Whether a run agrees with all fields but the stop.
    pub fn matches(&self, run: &ServiceRun) -> bool {
        let timetable = &*run.transit.timetable;
        let start = || match run.dated() {
            Some(dated) => timetable.schedule(Direction::Forward).timings.get(dated.run).start,
            None => run.start(),
        };
        self.route.is_none_or(|route| route == run.route)
            && self.day.is_none_or(|day| day == run.day)
            && self.agency.is_none_or(|agency| agency == run.agency())
            && self
                .route_type
                .is_none_or(|kind| kind == timetable.route(run.route).kind.to_native())
            && self.direction.is_none_or(|direction| Some(direction) == run.direction())
            && self.trip_id.as_deref().is_none_or(|id| id == run.trip_id())
            && self.start.is_none_or(|own| own == start())
    }

    /// Whether it is about a stop itself, and not about some of the vehicles there.
    pub fn is_about_stop(&self) -> bool {
        *self == Self { stop: self.stop, agency: self.agency, ..Self::default() }
    }
}
