//! Robust journeys, and the reliability of `plan`'s.

use serde_json::{Value, json};
use wayfold_query::Wayfold;

use crate::command::{fails, succeeds, wayfold};
use crate::support::{Feed, Project, ask, feed, says};

/// A tight change at B, and a slower way by D with time to spare.
fn two_ways() -> Feed {
    feed(
        "in: A 08:10, B 08:20 | on route=x: B 08:23, C 08:35 | next route=x: B 09:23, C 09:35 \
        | round: A 08:00, D 08:10 | back route=y: D 08:25, C 08:40 | again route=y: D 08:45, C 09:00",
    )
}

/// Each day has the minutes by which some trips were late. All others were on time.
fn recorded(trips: Feed, days: &[&[(&str, i32)]]) -> Project {
    let ids = trips.files["trips"].lines().skip(1).map(|row| row.split(',').next().unwrap());
    let rows = ids.flat_map(|trip| {
        (1..).zip(days).map(move |(day, late)| {
            format!(
                "| 2027-02-{day:02},{trip},{}",
                late.iter().find(|it| it.0 == trip).map_or(0, |it| 60 * it.1)
            )
        })
    });
    trips.recorded(&format!("date,trip_id,delay {}", rows.collect::<String>()))
}

fn robust(set: &Wayfold, more: &str) -> Value {
    ask(set, &format!("'cmd':'robust','from':'stop:A','to':'stop:C',{more}"))
}

fn clock(time: &Value) -> &str {
    time.as_str().map_or("never", |time| &time[11..16])
}

fn trips(legs: &Value) -> String {
    Vec::from_iter(legs.as_array().unwrap().iter().filter_map(|leg| leg["trip_id"].as_str()))
        .join(" ")
}

/// Each journey as its trips and its worst arrival.
fn front(answer: &Value) -> Vec<String> {
    let journeys = answer["journeys"].as_array().unwrap_or_else(|| panic!("{answer}")).iter();
    journeys.map(|it| format!("{}: {}", trips(&it["legs"]), clock(&it["worst_arrive"]))).collect()
}

#[test]
fn decoupled_reliability_mixes_the_days() {
    // On each day the two are late together, so the change is made. Mixed, it is in 6 of 9 pairs of days.
    let days: [&[_]; 3] = [&[], &[("in", 3), ("on", 3)], &[("in", 5), ("on", 5)]];
    let set = recorded(two_ways(), &days).open();
    let plan = |more: &str| {
        ask(&set, &format!("'cmd':'plan','from':'stop:A','to':'stop:C','reliability':true,{more}"))
    };
    let expected = json!({"deadline": "2027-03-02T08:40:00+01:00", "coupled": 1.0, "decoupled": 0.6667, "days": 3});
    assert_eq!(plan("'at':'~08:00'")["journeys"][0]["reliability"], expected);
    assert_eq!(plan("'at':'~08:40','arrive_by':true")["journeys"][0]["reliability"], expected);
    assert_eq!(plan("'at':'~08:00','grace':4")["journeys"][0]["reliability"]["coupled"], 0.6667);
    assert_eq!(plan("'at':'~08:00'")["delays"]["observed"], 1.0);
    assert_eq!(
        plan("'at':'~08:00','mean_delay':0")["journeys"][0]["reliability"]["decoupled"],
        1.0
    );
}

#[test]
fn a_journey_that_was_never_observed_has_no_reliability() {
    let set = two_ways().recorded("date,trip_id,delay | 20270201,in,0").open();
    let plan =
        ask(&set, "'cmd':'plan','from':'stop:A','to':'stop:C','at':'~08:00','reliability':true");
    let rated = &plan["journeys"][0]["reliability"];
    assert_eq!(
        [&rated["coupled"], &rated["decoupled"], &rated["days"], &plan["delays"]["observed"]],
        [&Value::Null, &Value::Null, &json!(0), &json!(0.5)]
    );
    says(&robust(&set, "'at':'~08:45','arrive_by':true")["delays"], &["model", "too few"]);
}

#[test]
fn past_days_speak_for_the_way_that_always_made_it() {
    let chosen = |days: &[&[(&str, i32)]]| {
        robust(&recorded(two_ways(), days).open(), "'at':'~08:45','arrive_by':true")
    };
    assert_eq!(trips(&chosen(&[&[], &[("in", 1)], &[]])["journeys"][0]["legs"]), "in on");
    let wary = chosen(&[&[], &[("round", 4)], &[("in", 2)]]);
    assert_eq!(trips(&wary["journeys"][0]["legs"]), "round back");
    assert_eq!(
        [&wary["journeys"][0], &wary["plain"]]
            .map(|it| it["reliability"]["coupled"].as_f64().unwrap()),
        [1.0, 0.6667]
    );
    // Nothing arrived on the second day, which so says nothing.
    assert_eq!(trips(&chosen(&[&[], &[("on", 30), ("back", 30)]])["journeys"][0]["legs"]), "in on");
}

#[test]
fn one_who_stays_seated_misses_nothing() {
    let through = feed("a block=k: A 08:00, B 08:10 | b block=k: B 08:10, C 08:20");
    let set = recorded(through, &[&[("a", 4)], &[]]).open();
    let past = &robust(&set, "'at':'~08:25','arrive_by':true")["journeys"][0];
    assert_eq!([&past["rides"], &past["reliability"]["decoupled"]], [&json!(1), &json!(1.0)]);
    // The second trip leaves when the first is in, and makes up half a minute.
    assert_eq!(front(&robust(&set, "'at':'~08:00'")), ["a b: 08:23"]);
}

#[test]
fn the_front_trades_the_planned_arrival_for_the_worst() {
    let set = recorded(two_ways(), &[&[("in", 2)], &[("round", 14)]]).open();
    let answer = robust(&set, "'at':'~08:00'");
    assert_eq!(front(&answer), ["in on: 09:35", "round back: 09:00"]);
    let fallback = answer["journeys"][0]["fallbacks"].as_array().unwrap().last().unwrap();
    let ride = &fallback["legs"][0];
    assert_eq!(
        [fallback["day"].as_str().unwrap(), &trips(&fallback["legs"]), clock(&fallback["arrive"])],
        ["2027-02-01", "in next", "09:35"]
    );
    assert_eq!([&ride["planned_arrive"], &ride["arrive"]].map(clock), ["08:20", "08:22"]);

    let bounded = |bound: &str| front(&robust(&set, &format!("'at':'~08:00',{bound}")));
    assert_eq!(bounded("'planned_by':'08:39'"), ["in on: 09:35"]);
    assert_eq!(bounded("'planned_by':'08:40'"), ["round back: 09:00"]);
    assert_eq!(bounded("'worst_by':'09:34'"), ["round back: 09:00"]);
    assert_eq!(bounded("'worst_by':'09:35'"), ["in on: 09:35"]);
    assert_eq!(bounded("'worst_by':'08:59'"), [""; 0]);
    assert_eq!(bounded("'margin':30"), ["in on: never", "round back: 09:00"]);
}

#[test]
fn a_hop_of_no_time_leads_on_whatever_the_order_of_the_trips() {
    for (block, rule) in [("block=k", "D,D,0,"), ("", "B,B,1,")] {
        let trips = [
            format!("1 {block}: A 08:00, D 08:10, B 08:10"),
            format!("2 {block}: B 08:10, C 08:20"),
        ];
        for [first, second] in [[0, 1], [1, 0]] {
            let set = feed(&format!("{} | {}", trips[first], trips[second]))
                .transfers(rule)
                .project()
                .open();
            assert_eq!(front(&robust(&set, "'at':'~08:00','late_share':0")), ["1 2: 08:20"]);
        }
    }
}

#[test]
fn a_fallback_takes_no_round_trip() {
    let lines = feed(
        "1: A 08:00, B 08:10, D 08:20 | 3: D 08:30, B 08:40 | on route=x: B 08:12, C 08:20 | next route=x: B 09:00, C 09:10",
    );
    let answer = robust(&recorded(lines, &[&[("1", 1)]]).open(), "'at':'~08:00'");
    assert_eq!(trips(&answer["journeys"][0]["fallbacks"][0]["legs"]), "1 next");
}

#[test]
fn the_worst_case_does_not_depend_on_how_early_one_asks() {
    let set = recorded(two_ways(), &[&[("in", 2)], &[]]).open();
    assert_eq!(
        robust(&set, "'at':'~00:00','scenarios':20")["journeys"],
        robust(&set, "'at':'~07:00','scenarios':20")["journeys"]
    );
}

#[test]
fn many_recorded_days_do_not_hide_the_worst_case() {
    let set = recorded(two_ways(), &[&[("in", 2)][..]; 20]).open();
    let answer = robust(&set, "'at':'~08:00','scenarios':20");
    assert_eq!(front(&answer), ["in on: 09:35", "round back: 08:40"]);
    says(&answer["delays"], &["20 scenarios from the latest 4 of 20 recorded days"]);
}

#[test]
fn trains_and_timed_connections_wait_up_to_the_hold() {
    let pair = || {
        feed("in: A 08:00, B 08:10 | on route=x: B 08:15, C 08:25 | next route=x: B 10:15, C 10:25")
    };
    let mut trains = pair();
    trains
        .files
        .insert("routes".into(), "route_id,route_short_name,route_type\nin,in,2\nx,x,2\n".into());
    let breaks = |trips: &Feed, hold: u32| {
        let answer =
            robust(&trips.project().open(), &format!("'at':'~08:00','late_share':1,'hold':{hold}"));
        says(&answer["delays"], &["model", "100% of the vehicles"]);
        answer["journeys"][0]["fallbacks"].as_array().unwrap().len()
    };
    // The feeder is 10 to 30 minutes late in the 41 scenarios that are revealed by its arrival.
    assert_eq!([breaks(&pair(), 30), breaks(&trains, 0), breaks(&trains, 27)], [41, 41, 0]);
    assert!((1..41).contains(&breaks(&trains, 17)));
    assert_eq!(breaks(&pair().transfers("B,B,1,"), 25), 0);
}

#[test]
fn the_command_prints_what_it_assumes() {
    let project = recorded(two_ways(), &[&[("in", 2)], &[]]);
    project.run();
    let line = |rest: &str| format!("robust set --from stop:A --to stop:C --at 2027-03-02T{rest}");
    says(
        succeeds(&project, &line("08:00")),
        &[
            "at worst 09:35",
            "as on 2027-02-01, you can be there at 09:35:",
            "Bus x towards Stop C: Stop B 09:23 to Stop C 09:35",
            "2 recorded days",
        ],
    );
    says(
        succeeds(&project, &line("08:45 --arrive-by")),
        &["There by 08:45 on 2 of 2 days", "leaves at 08:10. There by 08:45 on 1 of 2 days"],
    );
    says(
        succeeds(&project, &line("08:45 --arrive-by --mean-delay 1")),
        &["generated", "1 min on average"],
    );
    says(succeeds(&project, &line("08:00 --format geojson")), &["LineString", "worst_arrive"]);
    says(
        succeeds(&project, &line("08:00 --reliability").replace("robust", "plan")),
        &["There by 08:40 on 1 of 2 days"],
    );
    assert_eq!(wayfold(&project, &line("08:00 --worst-by 08:30"), b"").status, 3);
    fails(&project, &line("08:45 --arrive-by --scenarios 5"), &["scenarios", "arrive_by"]);
    fails(&project, &line("08:00 --late-share 20"), &["late_share", "0 to 1"]);
    fails(&project, &line("08:00 --grace 2").replace("robust", "plan"), &["grace", "reliability"]);
}
