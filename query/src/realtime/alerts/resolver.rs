//! Turns the ids that an alert names into a [`Selector`].

use std::collections::HashMap;

use wayfold_format::Id;
use wayfold_format::transit::{AgencyId, FeedId, RouteId, Seconds, ZoneId};

use super::Selector;
use crate::dataset::Transit;
use crate::realtime::trip_finder::TripFinder;
use crate::realtime::update::Start;

/// An `informed_entity` as a message has it. A text that is not given is empty.
#[derive(Default)]
pub(in crate::realtime) struct NamedEntity<'a> {
    pub agency_id: &'a str,
    pub route_id: &'a str,
    pub route_type: Option<i32>,
    pub direction: Option<u32>,
    pub trip_id: &'a str,
    pub start: Start,
    pub stop_id: &'a str,
}

pub(in crate::realtime) struct SelectorResolver<'a> {
    transit: &'a Transit,
    feed: FeedId,
    finder: TripFinder<'a>,
    /// The agencies of the feed's routes by `agency_id`. A set of release 0.1.0 has none.
    agencies: HashMap<&'a str, AgencyId>,
}

impl<'a> SelectorResolver<'a> {
    pub fn new(transit: &'a Transit, feed: FeedId) -> Self {
        let routes = &transit.timetable.routes;
        let own = RouteId::all(routes.len()).filter(|&route| routes.get(route).feed == feed);
        let agencies = own.filter_map(|route| {
            let details = transit.rider_details.as_deref()?;
            let agency =
                Some(details.routes.get(route).agency).filter(|&it| it != AgencyId::NONE)?;
            Some((details.texts.get(details.agencies.get(agency).id), agency))
        });
        let finder = TripFinder::new(&transit.timetable, feed);
        Self { transit, feed, finder, agencies: agencies.collect() }
    }

    /// The selector of an entity, unless that names nothing, or something that the feed lacks.
    pub fn resolve(&self, named: &NamedEntity) -> Option<Selector> {
        let mut selector = Selector { route_type: named.route_type, ..Selector::default() };
        if !named.route_id.is_empty() {
            selector.route = Some(self.finder.route(named.route_id)?.route);
        }
        if !named.stop_id.is_empty() {
            selector.stop = Some(self.transit.timetable.stops.in_feed(self.feed, named.stop_id)?);
        }
        if !named.agency_id.is_empty() && !self.agencies.is_empty() {
            // A feed with one agency need not give it an id.
            let ids = [named.agency_id, ""];
            selector.agency = Some(*ids.iter().find_map(|id| self.agencies.get(id))?);
        }
        selector.trip_id = Some(named.trip_id).filter(|id| !id.is_empty()).map(String::from);
        if selector == Selector::default() {
            return None;
        }
        if named.start.date.is_some() {
            selector.day = Some(self.finder.day(named.start.date, ZoneId::default(), 0).ok()?);
        }
        selector.direction = named.direction.filter(|_| named.trip_id.is_empty());
        selector.start = named.start.time.and_then(|time| self.start_of(named.trip_id, time));
        Some(selector)
    }

    /// Whether the timetable has all that a selector names. Else only an added trip can match it.
    pub fn is_planned(&self, selector: &Selector) -> bool {
        selector.trip_id.as_deref().is_none_or(|id| self.finder.trip(id).is_ok())
    }

    /// The planned start that a `start_time` means. A trip that runs once a day needs none.
    fn start_of(&self, trip_id: &str, time: Seconds) -> Option<Seconds> {
        let Ok(trip) = self.finder.trip(trip_id) else {
            return Some(time).filter(|_| trip_id.is_empty());
        };
        let runs = self.transit.timetable.trip_index.runs.get(trip);
        let nearest =
            self.finder.nearest_run(runs, time).filter(|&run| self.finder.stands_for(run, time));
        (runs.len() > 1).then(|| nearest.map_or(time, |run| self.finder.start(run)))
    }
}
