//! Random feeds: every engine against a brute force that knows nothing of lines, transfer nodes or links.

mod brute_force;
mod live;
mod pages;
mod preferences;
mod ranked;
mod trip_rules;
mod via;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use proptest::prelude::*;
use wayfold_query::{Engine, Moment, PlanRequest};

use self::brute_force::best;
use crate::support::live::TUESDAY;
use crate::support::{Feed, Journeys, feed, seeded};

const STOPS: usize = 6;
const MAX_RIDES: usize = 3;
const CHANGE: i64 = 2;
/// The only two stops between which a walk is generated, and a block goes on.
const NEIGHBOURS: [usize; 2] = [4, 5];
const NEIGHBOUR_METRES: f64 = 191.9;
const NEIGHBOUR_WALK: i64 = 3;
const MAX_LAYOVER: i64 = 30;
/// Times are minutes from the start of Tuesday.
const DAY: i64 = 24 * 60;
const SERVICES: [&str; 4] = ["daily", "mon", "tue", "wed"];

#[derive(Clone, Debug)]
struct Trip {
    route: usize,
    service: usize,
    block: Option<usize>,
    calls: Vec<Call>,
}

/// Stop, arrival, departure, pickup, drop-off.
type Call = (usize, i64, i64, bool, bool);

#[derive(Clone, Copy, Debug)]
struct Rule {
    stops: [usize; 2],
    /// None forbids the change.
    minutes: Option<i64>,
    from_route: Option<usize>,
    from_trip: Option<usize>,
    to_trip: Option<usize>,
}

#[derive(Clone, Debug)]
struct Network {
    stops: usize,
    trips: Vec<Trip>,
    rules: Vec<Rule>,
    /// The pairs of trips that a rule of type 4 joins.
    links: Vec<[usize; 2]>,
    /// The calls of some trips on some days, in place of the planned ones.
    live: BTreeMap<(i64, usize), Vec<Call>>,
    rider: Rider,
}

/// How the rider of the brute force gets from one trip to the next. Times are minutes.
#[derive(Clone, Debug)]
struct Rider {
    max_rides: usize,
    change: i64,
    /// The time between the two neighbours; none for a rider who does not walk between stops at all.
    neighbour_walk: Option<i64>,
    closed_stops: Vec<usize>,
}

impl Default for Rider {
    fn default() -> Self {
        Self {
            max_rides: MAX_RIDES,
            change: CHANGE,
            neighbour_walk: Some(NEIGHBOUR_WALK),
            closed_stops: Vec::new(),
        }
    }
}

fn network() -> impl Strategy<Value = Network> {
    let stop_list = prop::collection::vec((0..STOPS, mostly(), mostly()), 2..5);
    network_on(STOPS, 5, stop_list, 8..30)
}

fn mostly() -> impl Strategy<Value = bool> {
    prop::bool::weighted(0.9)
}

/// A network of so many stops, routes and trips. `stop_list` gives a route's stops, each with whether
/// riders may get on and off there.
fn network_on(
    stops: usize,
    routes: usize,
    stop_list: impl Strategy<Value = Vec<(usize, bool, bool)>>,
    trips: Range<usize>,
) -> impl Strategy<Value = Network> {
    let stop_lists = prop::collection::vec(stop_list, routes);
    // Starts cluster round both ends of the day, so that service days interleave.
    let start = prop_oneof![0..90i64, DAY - 60..DAY + 60];
    let trip = (
        0..routes,
        prop_oneof![Just(0), 0..SERVICES.len()],
        prop::option::of(0..trips.end / 15),
        start,
        prop::collection::vec((0..12i64, 0..2i64), 5),
    );
    let rule = (
        [0..stops, 0..stops],
        prop::option::weighted(0.8, 0..9i64),
        prop::option::weighted(0.3, 0..5usize),
        prop::option::weighted(0.3, 0..8usize),
    );
    let links = prop::collection::vec([0..8usize, 0..8usize], 0..4);
    (stop_lists, prop::collection::vec(trip, trips), prop::collection::vec(rule, 0..8), links)
        .prop_map(move |(stop_lists, trips, rules, mut links)| {
            let trips = trips.into_iter().map(|(route, service, block, mut time, pace)| {
                let calls = stop_lists[route].iter().zip(pace).map(
                    |(&(stop, pickup, drop_off), (ride, dwell))| {
                        time += ride + dwell;
                        (stop, time - dwell, time, pickup, drop_off)
                    },
                );
                Trip { route, service, block, calls: calls.collect() }
            });
            let rules = rules.into_iter().map(|(stops, minutes, from_route, to_trip)| Rule {
                stops,
                minutes,
                from_route,
                from_trip: None,
                to_trip,
            });
            let trips: Vec<_> = trips.collect();
            links.retain(|&[from, to]| trips[from].calls.last().unwrap().1 < trips[to].calls[0].2);
            Network {
                stops,
                trips,
                rules: rules.collect(),
                links,
                live: BTreeMap::new(),
                rider: Rider::default(),
            }
        })
}

/// The minutes of the walk that is generated between two stops, if one is.
fn generated_walk([from, to]: [usize; 2]) -> Option<i64> {
    let are_neighbours = [from.min(to), from.max(to)] == NEIGHBOURS;
    if from == to { Some(0) } else { are_neighbours.then_some(NEIGHBOUR_WALK) }
}

impl Network {
    fn feed(&self) -> Feed {
        let clock = |minutes: i64| format!("{:02}:{:02}", minutes / 60, minutes % 60);
        let or_blank = |prefix: &str, number: Option<usize>| {
            number.map(|number| format!("{prefix}{number}")).unwrap_or_default()
        };
        let trips = self.trips.iter().enumerate().map(|(id, trip)| {
            let calls = trip.calls.iter().map(|&(stop, arrival, departure, pickup, drop_off)| {
                let bans = [(pickup, "nopickup"), (drop_off, "nodropoff")]
                    .map(|(allowed, ban)| if allowed { "" } else { ban });
                format!("S{stop} {}/{} {}", clock(arrival), clock(departure), bans.join(" "))
            });
            let head = format!(
                "t{id} route=r{} service={} block={}",
                trip.route,
                SERVICES[trip.service],
                or_blank("k", trip.block)
            );
            format!("{head}: {}", calls.collect::<Vec<_>>().join(","))
        });
        let rules = self.rules.iter().map(
            |Rule { stops: [from, to], minutes, from_route, from_trip, to_trip }| {
                // With a time, these three types mean the same.
                let timed = |minutes: i64| {
                    format!("{},{}", ["2", "0", ""][minutes as usize % 3], minutes * 60)
                };
                let kind = minutes.map_or("3,".into(), timed);
                format!(
                    "S{from},S{to},{kind},{},,{},{}",
                    or_blank("r", *from_route),
                    or_blank("t", *from_trip),
                    or_blank("t", *to_trip)
                )
            },
        );
        let rules =
            rules.chain(self.links.iter().map(|[from, to]| format!(",,4,,,,t{from},t{to}")));
        let feed = feed(&trips.collect::<Vec<_>>().join("|"))
            .transfers(&rules.collect::<Vec<_>>().join("|"));
        let feed = (0..self.stops)
            .fold(feed, |feed, stop| feed.place(&format!("S{stop}"), 2000.0 * stop as f64))
            .place(&format!("S{}", NEIGHBOURS[1]), 2000.0 * NEIGHBOURS[0] as f64 + NEIGHBOUR_METRES)
            .set(&format!("transit.max_rides={MAX_RIDES}"))
            .set("trips.leaf_stops=1");
        if self.rules.iter().all(|rule| rule.from_trip.is_none()) {
            return feed;
        }
        let feed = feed.set("transit.max_trip_nodes=0");
        // A platform with no service would stand for its whole station.
        let is_served =
            |stop| self.trips.iter().any(|trip| trip.calls.iter().any(|it| it.0 == stop));
        let [one, other] = NEIGHBOURS.map(|stop| format!("S{stop}"));
        if NEIGHBOURS.into_iter().all(is_served) {
            feed.station("P", &[&one, &other])
        } else {
            feed
        }
    }
}

/// From and to, the minute, `arrive_by`, and the window.
type Question = ([usize; 2], i64, bool, Option<i64>);

fn questions() -> impl Strategy<Value = Vec<Question>> {
    let (at, window) =
        (prop_oneof![0..120i64, DAY - 90..DAY], prop::option::weighted(0.3, 0..120i64));
    prop::collection::vec(([0..STOPS, 0..STOPS], at, any::<bool>(), window), 8)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_engine_gives_the_brute_forces_answer(network in network(), questions in questions()) {
        check(&network, network.feed().build(), &[Engine::Raptor, Engine::Patterns, Engine::Trips], &questions);
    }

    #[test]
    fn earlier_nights_do_not_change_the_bytes(network in network(), dates in [0..7i8, 0..7i8], hours in 1..30) {
        let feed = network.feed().set(&format!("transit.horizon={}", hours * 3600));
        let built = |dates: &[i8]| {
            let mut project = feed.project();
            for &date in dates {
                // The clocks go forward on the 28th.
                project.build.from = Some(jiff::civil::date(2027, 3, 25 + date));
                project.run();
            }
            project.manifest()
        };
        assert_eq!(built(&dates), built(&dates[1..]));
    }
}

fn minutes(moment: Moment) -> i64 {
    (moment.timestamp().as_second() - TUESDAY) / 60
}

fn ask(asked: Journeys, ([from, to], at, arrive_by, window): Question) -> Journeys {
    let asked = asked.plan(
        &format!("S{from}"),
        &format!("S{to}"),
        &format!("{:02}:{:02}", at / 60, at % 60),
    );
    let asked = if arrive_by { asked.arrive_by() } else { asked };
    if let Some(minutes) = window { asked.window(minutes as u32) } else { asked }
}

/// The same journeys with time running backward.
fn mirror(journeys: BTreeSet<(i64, i64, u32)>) -> BTreeSet<(i64, i64, u32)> {
    journeys.into_iter().map(|(leaves, arrives, rides)| (-arrives, -leaves, rides)).collect()
}

fn check(
    network: &Network,
    asked: Journeys,
    engines: &[Engine],
    questions: &[Question],
) -> Journeys {
    let all =
        |[from, to]: [usize; 2]| (network.journeys(from, to), network.change([from, to], None));
    check_with(asked, engines, questions, all, |_| {})
}

/// Compares some engines with a brute force, which gives `all` journeys between two stops and any walk.
fn check_with(
    mut asked: Journeys,
    engines: &[Engine],
    questions: &[Question],
    all: impl Fn([usize; 2]) -> (BTreeSet<(i64, i64, u32)>, Option<i64>),
    change: impl Fn(&mut PlanRequest),
) -> Journeys {
    for &question @ ([from, to], at, arrive_by, window) in questions {
        let (all, walk) = all([from, to]);
        let expected = if arrive_by {
            mirror(best(&mirror(all), -at, window, walk))
        } else {
            best(&all, at, window, walk)
        };

        asked = ask(asked, question).with(&change);
        for (engine, journeys) in asked.answers().into_iter().filter(|it| engines.contains(&it.0)) {
            let mut found: Vec<_> = journeys
                .iter()
                .map(|journey| (minutes(journey.depart), minutes(journey.arrive), journey.rides))
                .collect();
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(expected.clone()), "{engine}: {from} to {to} at {at}");
        }
    }
    asked
}
