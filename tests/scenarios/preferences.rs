//! Preferences on drawn maps and on the other commands, and what is refused. `random_transit` holds each
//! preference of `plan` against a brute force.

use wayfold_query::{AccessMode, Place, Request};

use crate::command::{succeeds, wayfold};
use crate::support::{Journeys, Map, ask, feed, map, says};

#[test]
fn a_wheelchair_goes_round_the_steps() {
    let town = map("h A B\n\n  c d").ways("hA Ac cd dB", "").ways("AB", "highway=steps");
    let trips = feed("in: Y 08:00, A 08:10 | out: B 08:30, Z 08:44");
    let mut asked = Journeys::of(town.with_stops(trips.set("transit.transfer_radius=700"), "AB"));
    for (from, leg, usual, step_free) in
        [("Y", 1, "AB", "AcdB"), (&town.coordinate('h'), 0, "hAB", "hAcdB")]
    {
        for (wheelchair, expected) in [(false, usual), (true, step_free)] {
            asked =
                asked.plan(from, "Z", "08:00").with(|it| it.preferences.wheelchair = wheelchair);
            for (_, journeys) in asked.answers() {
                assert_eq!(town.spell(journeys[0].legs[leg].geometry.points()), expected);
            }
        }
    }
}

/// The stop `A` is 4 km from the home `h`, and the car park `p` 200 m short of it.
fn suburb() -> Map {
    map(&format!("h{}p A\n\nx y", " ".repeat(37))).ways("hp pA", "")
}

fn by(town: &Map, mode: AccessMode) -> Journeys {
    let trips = feed("out: A 08:30, Z 08:50 | back: Z 09:00, A 09:20").place("Z", 50_000.0);
    let asked = Journeys::of(town.with_stops(trips, "A"));
    asked.plan(&town.coordinate('h'), "Z", "08:00").with(|request| request.access = mode)
}

/// The mode and the letters of each leg that is no ride.
fn street_legs(town: &Map, asked: &Journeys) -> Vec<String> {
    let answers = asked.answers();
    let legs = answers[0].1[0].legs.iter().filter(|leg| leg.ride.is_none());
    legs.map(|leg| format!("{:?} {}", leg.mode, town.spell(leg.geometry.points()))).collect()
}

#[test]
fn a_rider_cycles_to_the_stop_or_all_the_way() {
    let town = suburb();
    let asked = by(&town, AccessMode::Bicycle);
    assert_eq!(street_legs(&town, &asked), ["Bicycle hpA"]);
    assert_eq!(asked.answers()[0].1[0].arrive.to_string(), "2027-03-02T08:50:00+01:00");
    let asked =
        asked.plan(&town.coordinate('h'), "A", "08:00").with(|it| it.egress = AccessMode::Bicycle);
    assert_eq!(street_legs(&town, &asked), ["Bicycle hpA"]);
    assert_eq!(asked.answers()[0].1[0].rides, 0);
}

#[test]
fn a_rider_changes_to_reach_a_stop_from_which_to_cycle_to_another() {
    let trips = feed("in: X 08:00, Y 08:10 | on: Y 08:15, A 08:25 | slow: X 08:00, h 10:00");
    let trips = trips.place("X", 50_000.0).place("Y", 60_000.0);
    let asked = Journeys::of(suburb().with_stops(trips, "Ah")).plan("X", "h", "07:55");
    for (engine, journeys) in asked.with(|it| it.egress = AccessMode::Bicycle).answers() {
        let rides: Vec<_> = journeys.iter().map(|journey| journey.rides).collect();
        assert_eq!(rides, [2, 1], "by {engine}");
    }
}

#[test]
fn a_car_stands_in_a_public_car_park() {
    let town = suburb().node('p', "amenity=parking");
    let asked = by(&town, AccessMode::Car);
    assert_eq!(street_legs(&town, &asked), ["Car hp", "Walk pA"]);
    let asked =
        asked.plan("Z", &town.coordinate('h'), "08:00").with(|it| it.egress = AccessMode::Car);
    assert_eq!(street_legs(&town, &asked), ["Walk Ap", "Car ph"]);

    let asked = by(&suburb().node('p', "amenity=parking access=private"), AccessMode::Car);
    says(asked.searcher().plan(asked.request()).unwrap_err(), &["no car parks", "amenity=parking"]);
}

#[test]
fn a_via_stop_is_passed_aboard_or_by_a_change() {
    let via = |stops: &[&str]| {
        feed("direct: A 08:00, D 08:10 | round: A 08:00, B 08:10, D 08:20 | in block=k: B 08:15, C 08:20 | on block=k: C 08:21, D 08:30")
            .plan("A", "D", "07:55")
            .with(|it| it.via = stops.iter().map(|&stop| Place::StopId(stop.into())).collect())
    };
    via(&["B"]).is("A 08:00 round 08:20 D");
    via(&["B", "C"]).is("A 08:00 round 08:10 B, B 08:15 in 08:20 C, C 08:21 +on 08:30 D");
    via(&["C", "B"]).is("");
}

#[test]
fn every_transit_command_follows_the_preferences() {
    let gap = " ".repeat(69);
    let town = map(&format!("x y\n\nA{gap}C{gap}e")).ways("AC Ce", "");
    let set = town
        .with_stops(
            feed("fast: A 08:05, C 08:15 | slow: A 08:05, C 08:25 | on: C 08:40, e 08:41"),
            "ACe",
        )
        .open();
    for command in [
        "'plan'",
        "'options'",
        "'mix'",
        "'robust'",
        "'policy','model':'weak','deadline':'~09:00'",
        "'carpool','driver_from':'stop:C','driver_to':'stop:e','driver_at':'~08:25','driver_detour':5",
    ] {
        let answer = |more: &str| {
            ask(&set, &format!("'cmd':{command},'from':'stop:A','to':'stop:e','at':'~08:00'{more}"))
                .to_string()
        };
        for (kept, excluded) in [("fast", "slow"), ("slow", "fast")] {
            let answer = answer(&format!(",'exclude_routes':['{excluded}'],'geometry':false"));
            says(&answer, &[&format!("\"trip_id\":\"{kept}\"")]);
            assert!(
                !answer.contains(&format!("\"{excluded}\"")) && !answer.contains("geometry"),
                "{answer}"
            );
        }
    }
    let limited = ask(&set, "'cmd':'mix','from':'stop:A','to':'stop:C','max_walk':5");
    says(&limited["error"], &["leave max_walk out"]);
}

#[test]
fn a_wrong_preference_is_refused_by_name() {
    let project = feed("t: A 08:00, B 08:10").project();
    let set = project.open();
    for (fields, problem) in [
        (r#""modes":["boat"]"#, "modes: unknown variant `boat`"),
        (r#""modes":[]"#, "modes is empty"),
        (r#""walk_speed":"fast""#, "walk_speed: "),
        (r#""walk_speed":0"#, "walk_speed is 0"),
        (r#""max_rides":17"#, "max_rides is 17"),
        (r#""exclude_routes":["u"]"#, "no route has the route_id \"u\""),
        (r#""via":["50,8"]"#, "via takes only stops"),
        (r#""access":"bicycle""#, "no roads"),
        (r#""bicycle":true,"engine":"patterns""#, "only for the preferences"),
        (r#""wheelchairs":true"#, "unknown field `wheelchairs`"),
    ] {
        let json = format!(r#"{{"from":"stop:A","to":"stop:B","at":"08:00",{fields}}}"#);
        let request = Request::from_json(json.as_bytes(), Some("plan"));
        says(request.and_then(|it| set.searcher().answer(&it).map(drop)).unwrap_err(), &[problem]);
    }
    let plan = "plan set --from stop:A --to stop:B --at 07:00";
    says(succeeds(&project, &format!("{plan} --modes Bus,tram --walk-speed 3")), &["Bus t"]);
    assert_eq!(wayfold(&project, &format!("{plan} --modes rail"), b"").status, 3);
}
