//! Each preference against the brute force on a feed with the forbidden parts taken out.

use proptest::prelude::*;
use wayfold_query::{Engine, PlanRequest, VehicleMode};

use super::live::upsets;
use super::trip_rules::with_trip_rules;
use super::{Network, Rider, STOPS, ask, check_with, network, questions};
use crate::support::{Feed, seeded};

/// What a feed says of its trips and stops. Routes of even numbers are trams of the agency `even`.
#[derive(Clone, Debug)]
struct Facts {
    /// The `wheelchair_accessible` and the `bikes_allowed` of each trip.
    trips: Vec<[u8; 2]>,
    closed_stop: usize,
}

#[derive(Clone, Debug)]
struct Wishes {
    only_trams: bool,
    excluded_route: Option<usize>,
    excludes_odd_agency: bool,
    wheelchair: bool,
    bicycle: bool,
    /// The minutes that the walk between the two neighbours is to take.
    neighbour_walk: Option<i64>,
    has_short_walks: bool,
    change: Option<i64>,
    max_rides: Option<usize>,
}

fn facts() -> impl Strategy<Value = Facts> {
    let flags = (0..3u8, prop_oneof![Just(1), 0..3u8]).prop_map(<[u8; 2]>::from);
    (prop::collection::vec(flags, 30), 0..STOPS)
        .prop_map(|(trips, closed_stop)| Facts { trips, closed_stop })
}

fn wishes() -> impl Strategy<Value = Wishes> {
    let (seldom, maybe) = (|| prop::bool::weighted(0.2), 0.25);
    let walk = prop::option::weighted(maybe, prop_oneof![Just(1), Just(6)]);
    let numbers = (
        prop::option::weighted(maybe, 0..8usize),
        walk,
        prop::option::weighted(maybe, 0..6i64),
        prop::option::weighted(maybe, 1..6usize),
    );
    ([seldom(), seldom(), seldom(), seldom(), seldom()], numbers).prop_map(
        |(
            [only_trams, excludes_odd_agency, wheelchair, bicycle, has_short_walks],
            (trip, neighbour_walk, change, max_rides),
        )| Wishes {
            only_trams,
            excluded_route: trip,
            excludes_odd_agency,
            wheelchair,
            bicycle,
            neighbour_walk,
            has_short_walks,
            change,
            max_rides,
        },
    )
}

impl Facts {
    fn feed(&self, network: &Network) -> Feed {
        let number = |id: &str| id[1..].parse::<usize>().unwrap();
        let routes = (0..5).map(|route| {
            format!("r{route},r{route},{},{}\n", [900, 3][route % 2], ["even", "odd"][route % 2])
        });
        let agencies = "agency_id,agency_name,agency_timezone\neven,Even,Europe/Berlin\nodd,Odd,Europe/Berlin\n";
        network
            .feed()
            .file("agency", agencies.into())
            .file(
                "routes",
                format!(
                    "route_id,route_short_name,route_type,agency_id\n{}",
                    routes.collect::<String>()
                ),
            )
            .column("trips", "wheelchair_accessible", |id| self.trips[number(id)][0].to_string())
            .column("trips", "bikes_allowed", |id| self.trips[number(id)][1].to_string())
            .closed(&format!("S{}", self.closed_stop))
    }
}

impl Wishes {
    fn ask_for(&self, request: &mut PlanRequest) {
        let own = &mut request.preferences;
        own.modes = self.only_trams.then(|| vec![VehicleMode::Tram]);
        own.exclude_routes.extend(self.excluded_route.map(|route| format!("r{}", route % 5)));
        own.exclude_agencies.extend(self.excludes_odd_agency.then(|| "feed:odd".into()));
        (own.wheelchair, own.bicycle) = (self.wheelchair, self.bicycle);
        own.walk_speed = self.neighbour_walk.map(|minutes| 14.4 / minutes as f64);
        own.max_walk = self.has_short_walks.then_some(0.5);
        own.change_time = self.change.map(|minutes| 60 * minutes as u32);
        own.max_rides = self.max_rides.map(|rides| rides as u32);
    }

    /// Takes out of a network all that the rider will not use. Its trips from `planned` on are added ones.
    fn take_out(&self, network: &mut Network, facts: &Facts, planned: usize) {
        for (id, trip) in network.trips.iter().enumerate() {
            let [wheelchair, bikes] = if id < planned { facts.trips[id] } else { [0; 2] };
            if (trip.route % 2 == 1 && (self.only_trams || self.excludes_odd_agency))
                || self.excluded_route.is_some_and(|route| route % 5 == trip.route)
                || (self.wheelchair && wheelchair == 2)
                || (self.bicycle && bikes != 1)
            {
                network.live.extend((-2..=2).map(|day| ((day, id), Vec::new())));
            }
        }
        let usual = Rider::default();
        network.rider = Rider {
            max_rides: self.max_rides.unwrap_or(usual.max_rides),
            change: self.change.unwrap_or(usual.change),
            neighbour_walk: self
                .neighbour_walk
                .or(usual.neighbour_walk)
                .filter(|_| !self.has_short_walks),
            closed_stops: Vec::from_iter(self.wheelchair.then_some(facts.closed_stop)),
        };
    }
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn a_preference_gives_the_journeys_of_a_feed_without_what_it_forbids(
        mut network in prop_oneof![3 => network().boxed(), 1 => with_trip_rules(network(), 60).boxed()],
        facts in facts(),
        wishes in wishes(),
        upsets in prop::option::weighted(0.4, upsets()),
        questions in questions(),
    ) {
        let planned = network.trips.len();
        let asked = facts.feed(&network).build();
        let asked = match upsets {
            Some(upsets) => asked.live(&network.upset(&upsets)),
            None => asked,
        };
        wishes.take_out(&mut network, &facts, planned);
        let engines = [Engine::Raptor, Engine::Trips, Engine::Patterns];
        let engines = &engines[..if asked.is_live() { 2 } else { 3 }];
        let all = |[from, to]: [usize; 2]| (network.journeys(from, to), network.change([from, to], None));
        let mut asked = check_with(asked, engines, &questions, all, |it| wishes.ask_for(it));
        for question in questions {
            asked = ask(asked, question).with(|request| wishes.ask_for(request));
            let mut request = asked.options_request(5);
            request.preferences = asked.request().preferences.clone();
            asked.searcher().options(&request).unwrap().journeys.iter().for_each(|it| network.replay(it, question.1));
        }
    }
}
