//! Walks that follow the streets, the cores that they are found on, and the lines that legs draw.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use wayfold_query::check;

use crate::support::{Journeys, Map, Project, feed, map, says, seeded};

/// A river runs between the columns of `a` and `b`. Stops are capitals, and `Y` and `Z` are off the map.
const TOWN: &str = "\
a b
A B

1 2
c d";

fn river(ways: &str) -> (Map, Project) {
    let town = map(TOWN).ways(ways, "");
    let trips = feed("in: Y 08:00, A 08:10 | soon: B 08:16, Z 08:30 | late: B 08:30, Z 08:44");
    let project = town.with_stops(trips, "AB");
    (town, project)
}

/// The letters and digits of each leg of each engine's first journey.
#[track_caller]
fn draws(town: &Map, asked: &Journeys, expected: &[&str]) {
    for (engine, journeys) in asked.answers() {
        let legs = journeys[0].legs.iter().map(|leg| town.spell(leg.geometry.points()));
        assert_eq!(legs.collect::<Vec<_>>(), expected, "by {engine}");
    }
}

#[test]
fn a_change_crosses_a_river_at_its_bridge() {
    let (town, mut project) = river("ac bd ab");
    says(project.run().warnings.lock().unwrap().concat(), &["2 of 4 stops", "straight"]);
    // The stops are 200 m apart, and the bridge makes it 400. Straight, `soon` would be caught.

    project.build.set.push("transit.transfer_radius=450".into());
    let asked = Journeys::of(project).plan("Y", "Z", "08:00");
    let asked = asked.is("Y 08:00 in 08:10 A, A 08:10 walk 08:15 B, B 08:30 late 08:44 Z");
    draws(&town, &asked, &["?A", "AabB", "B?"]);
    assert_eq!(asked.answers()[0].1[0].legs[1].distance, Some(400.0));
}

#[test]
fn a_bridge_that_is_too_far_joins_nothing() {
    Journeys::of(river("ac bd cd").1).plan("Y", "Z", "08:00").is("");
}

#[test]
fn without_the_foot_profile_walks_are_straight() {
    let mut project = river("ac bd cd").1;
    project.build.set.push("road.profiles=car".into());
    let journey = "Y 08:00 in 08:10 A, A 08:10 walk 08:13:08 B, B 08:16 soon 08:30 Z";
    Journeys::of(project).plan("Y", "Z", "08:00").is(journey);
}

#[test]
fn a_rule_joins_stops_by_the_streets_however_far_they_go_round() {
    let town = map(TOWN).ways("ac bd cd", "");
    let trips = feed("in: Y 08:00, A 08:10 | late: B 08:30, Z 08:44").transfers("A,B,0");
    let asked = Journeys::of(town.with_stops(trips, "AB")).plan("Y", "Z", "08:00");
    draws(&town, &asked, &["?A", "AcdB", "B?"]);
}

#[test]
fn access_and_egress_follow_the_streets() {
    let (town, project) = river("ac bd cd");
    let [west, east] = ['1', '2'].map(|place| town.coordinate(place));
    let asked = Journeys::of(project).plan(&west, "Z", "08:00");
    draws(&town, &asked, &["1cdB", "B?"]);
    let asked = asked.plan("Y", &east, "08:00");
    draws(&town, &asked, &["?A", "Acd2"]);
    let asked = asked.plan(&west, &east, "08:00");
    draws(&town, &asked, &["1cd2"]);
    draws(&town, &asked.plan("A", &west, "08:00"), &["A1"]);
}

#[test]
fn the_nearest_few_stops_are_the_nearest_by_street() {
    let (town, mut project) = river("ac bd cd");
    project.build.set.push("transit.access_radius=50".into());
    let asked = Journeys::of(project).plan(&town.coordinate('1'), "Z", "08:00");
    draws(&town, &asked, &["1cdB", "B?"]);
}

#[test]
fn steps_take_longer_and_the_walking_speed_scales_it_all() {
    let seconds = |tags, speed: &str| {
        let town = map("a   b\n\nA   B").ways("aA bB", "").ways("AB", tags);
        let trips =
            feed("t: A 08:00, Z 08:10 | u: B 08:00, Z 08:10").set("transit.transfer_radius=900");
        let project = town.with_stops(trips.set(&format!("transit.walk_speed={speed}")), "AB");
        let asked = Journeys::of(project).plan("A", "B", "08:00");
        let journey = &asked.answers()[0].1[0];
        (journey.arrive.timestamp().as_second() - journey.depart.timestamp().as_second()) / 10 * 10
    };
    let all = [("", "4.8"), ("highway=steps", "4.8"), ("", "2.4")];
    assert_eq!(all.map(|(tags, speed)| seconds(tags, speed)), [300, 600, 600]);
}

/// A trip by `stops` along a shape through `points`, on a map of a loop with a tail.
fn shaped(stops: &str, points: &str) -> (Map, Project) {
    let town = map("\na A b B c\n\n    e C d");
    let calls = stops.chars().enumerate().map(|(minute, stop)| format!("{stop} 08:0{minute}"));
    let mut trips = feed(&format!("t: {}", calls.collect::<Vec<_>>().join(", ")));
    trips
        .files
        .insert("trips".into(), "trip_id,route_id,service_id,shape_id\nt,t,daily,s\n".into());
    trips = trips.rows("shapes", "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence");
    // Rows may come in any order.
    for (sequence, point) in points.chars().enumerate().collect::<Vec<_>>().into_iter().rev() {
        let place = if point == '?' { "1,1".into() } else { town.coordinate(point) };
        trips = trips.rows("shapes", &format!("s,{place},{}", 5 * sequence));
    }
    let trips =
        stops.chars().fold(trips, |trips, stop| trips.put(&stop.to_string(), town.point(stop)));
    (town, trips.set("transit.transfer_radius=0").project())
}

#[test]
fn a_ride_follows_its_shape_even_where_that_passes_a_stop_twice() {
    let (town, project) = shaped("ABCA", "abcdeba");
    let asked = Journeys::of(project).plan("A", "C", "08:00");
    draws(&town, &asked, &["AbBcdC"]);
    let asked = asked.plan("B", "A", "09:00").arrive_by();
    draws(&town, &asked, &["BcdCebA"]);
}

#[test]
fn a_shape_that_is_not_the_trips_is_passed_over() {
    for points in ["??", "a", ""] {
        let (town, project) = shaped("ABC", points);
        let warnings = project.run().warnings.lock().unwrap().concat();
        // A feed with no shapes at all has lost nothing.
        if points.is_empty() {
            assert_eq!(warnings, "");
        } else {
            says(warnings, &["from stop to stop", "shape \"s\""]);
        }
        draws(&town, &Journeys::of(project).plan("A", "C", "08:00"), &["ABC"]);
    }
}

#[test]
fn a_shape_of_the_other_direction_is_followed_backward() {
    let (town, project) = shaped("ABC", "edcba");
    draws(&town, &Journeys::of(project).plan("A", "C", "08:00"), &["AbBcdC"]);
}

#[test]
fn a_ride_goes_on_to_a_stop_that_its_shape_ends_short_of() {
    let (town, project) = shaped("AbC", "Ab");
    draws(&town, &Journeys::of(project).plan("A", "C", "08:00"), &["AbC"]);
}

const GRID: &str = "\naAb c d\nB     C\ne fDg h\n\ni j k l\n  E F\nm n oGp";
const GRID_WAYS: &str = "ab bc cd ef fg gh ij jk kl mn no op ae ei im bf fj jn cg gk ko dh hl lp";
const GRID_TAGS: [&str; 6] =
    ["", "", "oneway=yes", "highway=steps", "access=private", "highway=proposed"];

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn cores_and_door_to_door_agree_with_their_twins(tags in vec(select(&GRID_TAGS[..]), 24)) {
        let ways = GRID_WAYS.split(' ').zip(tags);
        let town = ways.fold(map(GRID).ways("mp", ""), |town, (way, tags)| town.ways(way, tags));
        let trips = feed("t: A 08:00, D 08:01, G 08:02 | u: B 08:05, E 08:06, a 08:07 | v: F 08:09, C 08:10, k 08:11");
        let comparisons = check::run(&town.with_stops(trips, "ABCDEFGak").open(), 150, 1).unwrap();
        prop_assert_eq!(comparisons.iter().filter(|it| it.questions.ends_with("core")).count(), 3);
        for comparison in comparisons {
            prop_assert_eq!(comparison.examples, [""; 0], "{}", comparison.questions);
        }
    }
}
