//! The `timetable` stage: joins the feeds into one timetable, with one numbering of stops, routes and trips.
//!
//! The result covers every date of the feeds, and does not depend on the dates that a set is built for.

use std::ops::Range;

use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::{
    Direction, FeedId, Route, RouteId, Scope, Seconds, StopId, Timetable, TransferRule, Trip,
    TripId,
};

use super::calendar::ServiceDays;
use super::texts::TextTable;
use super::transfer_nodes::{TransferNodes, set_trip_rules_apart};
use super::{coverage, lines, schedule, seated, shapes, stops, trip_index, trip_rules};
use crate::build_directory::Job;
use crate::error::Result;
use crate::gtfs::{self, Feed, RuleEnd, SeatedRule, Service};
use crate::{Error, limits};

/// The `route_type` of a route that gives none.
const BUS: i32 = 3;

/// A valid trip that runs on some day, with the ids of the joined feeds. Its index is its [`TripId`].
pub(super) struct JoinedTrip<'a> {
    pub source: &'a gtfs::Trip,
    pub feed: usize,
    pub route: RouteId,
    /// An index among the services of all feeds.
    pub service: usize,
    /// The id of each stop of its feed.
    stop_ids: &'a [StopId],
}

impl JoinedTrip<'_> {
    pub fn stop(&self, call: &gtfs::Call) -> StopId {
        self.stop_ids[call.stop as usize]
    }

    pub fn first(&self) -> &gtfs::Call {
        &self.source.calls[0]
    }

    pub fn last(&self) -> &gtfs::Call {
        &self.source.calls[self.source.calls.len() - 1]
    }

    /// The seconds from its first departure to its last arrival.
    pub fn duration(&self) -> i32 {
        self.last().arrival - self.first().departure
    }

    /// When each of its runs starts.
    pub fn starts(&self) -> &[i32] {
        self.source.starts.as_deref().unwrap_or(std::slice::from_ref(&self.first().departure))
    }
}

/// The trips and rules of all feeds.
#[derive(Default)]
pub(super) struct JoinedFeeds<'a> {
    pub trips: Vec<JoinedTrip<'a>>,
    /// Each service that has trips and days.
    services: Vec<&'a Service>,
    /// The part of `services` that each feed has.
    feed_services: Vec<Range<usize>>,
    rules: Vec<TransferRule>,
    seated_rules: Vec<SeatedRule>,
    route_count: usize,
}

impl<'a> JoinedFeeds<'a> {
    pub fn new(feeds: &'a [Feed], order: &'a stops::StopOrder) -> Self {
        let mut joined = Self::default();
        feeds.iter().zip(&order.ids).for_each(|(feed, stop_ids)| joined.add(feed, stop_ids));
        joined
    }

    /// Appends the trips and rules of a feed. `stop_ids` has the id of each of its stops.
    fn add(&mut self, feed: &'a Feed, stop_ids: &'a [StopId]) {
        let first_service = self.services.len();
        let first_route = self.route_count;
        let mut services = FxHashMap::default();
        // For each of the feed's trips, its index among the joined ones unless it is left out.
        let mut trip_ids = Vec::new();
        for source in &feed.trips {
            let service = source.is_sound().then(|| {
                *services.entry(source.service).or_insert_with(|| {
                    let service = &feed.services[source.service];
                    service.has_days().then(|| {
                        self.services.push(service);
                        self.services.len() - 1
                    })
                })
            });
            let service = service.flatten();
            trip_ids.push(service.map(|_| self.trips.len()));
            let feed = self.feed_services.len();
            let route = RouteId::at(first_route + source.route);
            self.trips.extend(service.map(|service| JoinedTrip {
                source,
                feed,
                route,
                service,
                stop_ids,
            }));
        }
        self.feed_services.push(first_service..self.services.len());
        self.route_count += feed.routes.len();

        // A rule that names a trip which was left out is dropped.
        let scope = |side: RuleEnd| match (side.trip, side.route) {
            (Some(trip), _) => {
                trip_ids[trip].map(|trip| Scope { trip: TripId::at(trip), ..Scope::ANY })
            }
            (None, Some(route)) => {
                Some(Scope { route: RouteId::at(first_route + route), ..Scope::ANY })
            }
            (None, None) => Some(Scope::ANY),
        };
        self.rules.extend(feed.rules.iter().filter_map(|rule| {
            let [from, to] = rule.sides;
            let stops = [stop_ids[from.stop], stop_ids[to.stop]];
            let scopes = [scope(from)?, scope(to)?];
            Some(TransferRule {
                stops,
                scopes,
                kind: rule.kind.into(),
                time: Seconds::new(rule.seconds),
            })
        }));
        let seated = feed.seated_rules.iter();
        self.seated_rules.extend(seated.filter_map(|rule| {
            Some(SeatedRule {
                trips: [trip_ids[rule.trips[0]]?, trip_ids[rule.trips[1]]?],
                ..*rule
            })
        }));
    }
}

pub(super) fn build(
    feeds: &[Feed],
    names: &[String],
    max_layover: i32,
    max_trip_nodes: usize,
    job: &mut Job,
) -> Result<Timetable> {
    let order = stops::StopOrder::new(feeds);
    let joined = JoinedFeeds::new(feeds, &order);
    let JoinedFeeds { trips, services, feed_services, mut rules, seated_rules, .. } = joined;
    coverage::report_losses(feeds, names, &trips, job)?;
    let runs: usize = trips.iter().map(|trip| trip.starts().len()).sum();
    if runs > limits::RUNS {
        return Err(Error::new(
            names.join(", "),
            format!("{runs} runs are over the limit of {}", limits::RUNS),
            "Check frequencies.txt, or build fewer feeds in one set",
        ));
    }

    let stop_records = order.records();
    let days = ServiceDays::new(feeds, &services, seated::crosses_midnight(&trips, &seated_rules));
    let block_limits = seated::BlockLimits { stops: &stop_records, max_layover };
    let continuations = seated::continuations(&trips, &seated_rules, &days, block_limits);
    let with_nodes =
        set_trip_rules_apart(&mut rules, &stop_records, &trips, &continuations, max_trip_nodes);
    if with_nodes < rules.len() {
        job.count(trip_rules::RULE_COUNT, rules.len() - with_nodes);
    }
    let transfer_nodes = TransferNodes::new(&stop_records, &trips, &rules[..with_nodes]);
    let lines = lines::build(&trips, &transfer_nodes, &days);
    let schedule = |direction| {
        schedule::build(
            &schedule::ScheduleInputs {
                trips: &trips,
                lines: &lines,
                days: &days,
                continuations: &continuations,
                node_count: transfer_nodes.len(),
            },
            direction,
        )
    };
    let schedules =
        rayon::join(|| schedule(Direction::Forward), || schedule(Direction::Backward)).into();

    let mut texts = TextTable::default();
    let mut text = |text| texts.id(text);
    let routes = FeedId::all(feeds.len())
        .flat_map(|feed| feeds[feed.index()].routes.iter().map(move |route| (feed, route)));
    let routes = routes
        .map(|(feed, route)| Route {
            feed,
            id: text(route.route_id.as_str()),
            name: text(route.name()),
            colour: text(route.colour()),
            kind: route.route_type.unwrap_or(BUS).into(),
        })
        .collect();
    let (shape_ids, shapes) = shapes::build(feeds, &trips, job);
    let records = trips
        .iter()
        .zip(shape_ids)
        .map(|(trip, shape)| Trip {
            id: text(&trip.source.id),
            headsign: text(&trip.source.headsign),
            route: trip.route,
            shape,
        })
        .collect();
    let first_departure = trips.iter().flat_map(|trip| trip.starts()).copied().min();
    let ends =
        trips.iter().flat_map(|trip| trip.starts().iter().map(|start| start + trip.duration()));
    let service_hours = [first_departure, ends.max()].map(|time| Seconds::new(time.unwrap_or(0)));

    let stops = order.build(&transfer_nodes);
    job.count("stops", stops.platforms.len());
    job.count(
        "served stops",
        StopId::all(stops.transfer_nodes.len())
            .filter(|&stop| !stops.transfer_nodes.get(stop).is_empty())
            .count(),
    );
    job.count("trips", trips.len());
    job.count("runs", runs);
    job.count("lines", lines.len());
    job.count("rows and trips left out", feeds.iter().map(|feed| feed.left_out).sum());
    job.count("stops and trips mended", feeds.iter().map(|feed| feed.mended).sum());
    Ok(Timetable {
        feeds: names.iter().collect(),
        credits: feeds.iter().zip(names).map(|(feed, name)| credit(feed, name)).collect(),
        feed_days: feed_services.into_iter().map(|own| days.of_any(own).map(Into::into)).collect(),
        stops,
        calendar: days.calendar,
        trip_index: trip_index::build(&trips, &schedules),
        schedules,
        routes,
        trips: records,
        shapes,
        texts: texts.finish(),
        rules: rules.into(),
        transfer_node_scopes: transfer_nodes.scopes().collect(),
        service_hours,
    })
}

/// The attribution of a feed: its agencies, or its name if it lists none.
fn credit(feed: &Feed, name: &str) -> String {
    let agencies = feed.agencies.iter().map(|agency| agency.agency_name.as_str());
    match &Vec::from_iter(agencies.filter(|name| !name.is_empty()))[..] {
        [] => format!("Timetable: {name}"),
        few @ ([_] | [_, _] | [_, _, _]) => format!("Timetable: {}", few.join(", ")),
        [first, rest @ ..] => format!("Timetable: {first} and {} other agencies", rest.len()),
    }
}
