//! Policies by headway and by the clock.

use serde_json::Value;

use crate::command::{fails, succeeds, wayfold};
use crate::support::{Feed, ask, feed, says};

/// Each trip runs all day, every so many minutes.
pub fn every(trips: &str, headways: &[(&str, u32)]) -> Feed {
    let rows = headways
        .iter()
        .map(|(trip, minutes)| format!("| {trip},05:00:00,23:00:00,{}", 60 * minutes));
    feed(trips).rows(
        "frequencies",
        &format!("trip_id,start_time,end_time,headway_secs {}", rows.collect::<String>()),
    )
}

fn policy(trips: &Feed, more: &str) -> Value {
    ask(
        &trips.project().open(),
        &format!("'cmd':'policy','from':'stop:A','to':'stop:C','at':'~08:00'{more}"),
    )
}

fn expected(trips: &Feed, more: &str) -> f64 {
    policy(trips, more)["expected_seconds"].as_f64().unwrap_or(f64::INFINITY)
}

fn pair() -> Feed {
    every(
        "4: A 00:00, C 00:20 | 12: A 00:00, C 00:22 | slow: A 00:00, C 00:40",
        &[("4", 10), ("12", 20), ("slow", 5)],
    )
}

#[test]
fn a_second_line_shortens_the_wait() {
    // Line 12 is first with a chance of 1/4, and the wait is 600 · (1/2 − 1/12).
    let found = policy(&pair(), ",'model':'uniform'");
    let figures =
        ["expected_seconds", "expected_wait_seconds", "gain_seconds", "wait_gain_seconds"]
            .map(|it| found[it].as_f64().unwrap());
    assert_eq!(figures, [1480.0, 250.0, 20.0, 50.0]);
    let take = found["advice"][0]["take"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {} {}", it["route"], it["headway_seconds"], it["chance"]));
    assert_eq!(take.collect::<Vec<_>>(), [r#""4" 600.0 0.75"#, r#""12" 1200.0 0.25"#]);
    assert_eq!(expected(&pair(), ",'model':'poisson'"), 400.0 + 1200.0 + 40.0);
    assert_eq!(expected(&pair(), ",'max_lines':1"), 1500.0);
}

#[test]
fn a_cap_keeps_the_best_lines_and_not_the_fastest() {
    let lines = every(
        "rare: A 00:00, C 00:10 | a: A 00:00, C 00:12 | b: A 00:00, C 00:12",
        &[("rare", 60), ("a", 6), ("b", 6)],
    );
    assert_eq!(
        [1, 2].map(|most| expected(&lines, &format!(",'max_lines':{most}"))),
        [900.0, 840.0]
    );
    assert!(expected(&lines, "") < 840.0);
}

#[test]
fn a_change_takes_its_time_and_can_be_capped() {
    let lines = every(
        "a: A 00:00, B 00:05 | b: B 00:00, C 00:05 | far: A 00:00, C 00:30",
        &[("a", 4), ("b", 6), ("far", 10)],
    );
    assert_eq!(
        [expected(&lines, ""), expected(&lines, ",'max_changes':0")],
        [120.0 + 300.0 + 120.0 + 180.0 + 300.0, 2100.0]
    );
    assert_eq!(expected(&lines.transfers("B,B,3,"), ""), 2100.0);
}

#[test]
fn stops_within_fifty_metres_count_as_one() {
    let lines = |metres| {
        every("a: A 00:00, C 00:20 | b: N 00:00, C 00:20", &[("a", 10), ("b", 10)])
            .place("N", metres)
            .set("transit.transfer_radius=0")
    };
    assert_eq!([expected(&lines(45.0), ""), expected(&lines(55.0), "")], [1400.0, 1500.0]);
    let twice = every("a: A 00:00, N 00:00, C 00:20", &[("a", 10)]).place("N", 30.0);
    assert_eq!(expected(&twice, ""), 1500.0);
}

#[test]
fn headways_come_from_the_runs_of_the_hour() {
    let runs = |route: &str, stops: &str, starts: &[u32]| {
        let trip = |start: &u32| {
            let calls = stops.chars().zip(0..).map(|(stop, at)| {
                let minute = start + if stop == 'C' { 20 } else { at };
                format!("{stop} {}:{:02}", 8 + minute / 60, minute % 60)
            });
            format!("{route}{start} route={route}: {}", calls.collect::<Vec<_>>().join(", "))
        };
        starts.iter().map(trip).collect::<Vec<_>>().join(" | ")
    };
    assert_eq!(expected(&feed(&runs("r", "AC", &[5, 20, 35, 50, 65, 70, 75])), ""), 450.0 + 1200.0);
    // Two variants of one route are one line, and two routes are two.
    let both = |other: &str| {
        feed(&format!("{} | {}", runs("r", "AC", &[0, 30]), runs(other, "ABC", &[15, 45])))
    };
    assert_eq!(
        [expected(&both("r"), ""), expected(&both("s"), "")],
        [450.0 + 1200.0, 600.0 + 1200.0]
    );
    assert_eq!(
        expected(&feed(&runs("r", "AC", &[45, 50, 55, 59, 58, 57])), ""),
        f64::INFINITY,
        "its service has not begun"
    );
}

#[test]
fn a_route_that_still_runs_elsewhere_is_not_waited_for() {
    let wait = |others: &str| {
        let trips = feed(&format!("last route=r: A 08:05, B 08:10, C 08:20 | {others}"));
        let request = "'cmd':'policy','from':'stop:A','to':'stop:C','at':'~08:30'";
        ask(&trips.project().open(), request)["expected_wait_seconds"].as_f64()
    };
    assert_eq!(wait("back route=r: A 08:35, D 08:45"), None);
    assert_eq!(wait("short route=r: A 08:35, B 08:40"), None);
    assert_eq!(wait("long route=r: A 08:35, B 08:40, C 08:50, D 08:59"), Some(900.0));
}

#[test]
fn a_service_that_begins_late_in_an_hour_is_not_rare() {
    let runs = (475..600).step_by(5).map(|it| {
        format!("t{it} route=r: A {}:{:02}, C {}:{:02}", it / 60, it % 60, it / 60 + 1, it % 60)
    });
    let found = ask(
        &feed(&runs.collect::<Vec<_>>().join(" | ")).project().open(),
        "'cmd':'policy','from':'stop:A','to':'stop:C','at':'~07:54'",
    );
    assert_eq!(found["expected_wait_seconds"], 150.0);
}

#[test]
fn a_line_counts_if_it_runs_when_the_rider_gets_there() {
    let far = |onward: &str| policy(&feed(&format!("a: A 08:10, B 13:10 | b: {onward}")), "");
    assert_eq!(far("B 08:30, C 09:00")["depart"], Value::Null);
    says(&far("B 13:30, C 14:00")["warnings"], &["Stop A", "plan"]);
}

#[test]
fn the_frequency_of_the_time_of_day_counts() {
    let periods = "trip_id,start_time,end_time,headway_secs | t,07:00:00,07:59:00,1500 | t,08:00:00,08:59:00,420 | t,09:00:00,10:00:00,60";
    assert_eq!(
        expected(&feed("t: A 00:00, C 00:20").rows("frequencies", periods), ""),
        210.0 + 1200.0
    );
}

/// With a mean of one minute, a run is 0, 1, 2, 3, 4, 5 or 6 minutes late in 79, 76, 29, 10, 4, 1 and 1 of 200 cases.
const MODEL: &str = ",'mean_delay':1";

#[test]
fn the_chance_falls_with_the_departure() {
    let bus = feed("t: A 08:10, C 08:20");
    let found = policy(&bus, &format!("{MODEL},'deadline':'08:22','confidence':0.5"));
    let chances =
        found["departures"].as_array().unwrap().iter().map(|it| it["on_time"].as_f64().unwrap());
    assert_eq!(chances.skip(10).collect::<Vec<_>>(), [0.92, 0.525, 0.145]);
    assert_eq!([&found["latest_departure"], &found["depart"]], ["2027-03-02T08:11:00+01:00"; 2]);
    let found = policy(&bus, &format!("{MODEL},'deadline':'08:22','confidence':0.95"));
    assert_eq!(
        (&found["latest_departure"], found["depart"].as_str()),
        (&Value::Null, Some("2027-03-02T08:10:00+01:00"))
    );
}

#[test]
fn a_utility_is_a_line_between_its_points() {
    let found = policy(
        &feed("t: A 08:10, C 08:20"),
        &format!("{MODEL},'utility':['08:20=10','08:22=6','08:22=0'],'leave_at_once':true"),
    );
    assert_eq!(found["departures"][0]["utility"], (79.0 * 10.0 + 76.0 * 8.0 + 29.0 * 6.0) / 200.0);
    assert_eq!(
        (found["on_time"].as_f64(), found["depart"].as_str()),
        (Some(0.395), Some("2027-03-02T08:00:00+01:00"))
    );
}

#[test]
fn the_vehicle_that_one_has_left_is_no_fallback() {
    // Getting off at B for the express is a gamble, and staying aboard is in time unless the bus is 4 minutes late.
    let trips = feed("bus: A 08:00, B 08:10, C 08:30 | express: B 08:11, C 08:20")
        .set("transit.change_time=60");
    let found = policy(&trips, &format!("{MODEL},'deadline':'08:33'"));
    // Only one who is 4, 5 or 6 minutes late tries it, and catches it if it is as late.
    assert_eq!(
        found["on_time"],
        (1e4f64 * (194.0 + (4.0 * 6.0 + 2.0 + 1.0) / 200.0) / 200.0).round() / 1e4
    );
}

#[test]
fn a_ride_of_no_stops_does_not_join_two_walks() {
    for metres in [-3000.0, 3000.0] {
        let trips = feed(
            "night: A 23:00, X 23:01 | t: X 08:10, B 08:10, Y 08:12 | on: N 08:30, C 08:40 | back: Y 23:00, C 23:01",
        );
        let trips = trips.place("X", metres).place("B", 250.0).place("N", 500.0);
        assert_eq!(policy(&trips, ",'deadline':'09:00'")["on_time"], 0.0);
    }
}

#[test]
fn time_to_spare_is_not_spent_on_detours() {
    let trips = every(
        "direct: A 00:00, C 00:10 | away: A 00:00, B 00:20 | back: B 00:00, C 00:20",
        &[("direct", 10), ("away", 10), ("back", 10)],
    );
    let found = policy(&trips, &format!("{MODEL},'deadline':'10:00','leave_at_once':true"));
    assert_eq!(
        (found["advice"].as_array().unwrap().len(), found["on_time"].as_f64()),
        (1, Some(1.0))
    );
}

#[test]
fn a_policy_prints_as_advice() {
    let lines = every(
        "4: A 00:00, B 00:20 | 12: A 00:00, B 00:20 | 7: B 00:00, C 00:05",
        &[("4", 10), ("12", 10), ("7", 10)],
    );
    let project = lines.name("A", "Market").name("B", "Station").project();
    project.run();
    let line = |rest: &str| format!("policy set --from Market --to stop:C --at 2027-03-02T{rest}");
    let advice = [
        "35 min on average",
        "1. At Market, take whichever comes first:",
        "Bus 4 towards Station, about every 10 min\n         ride 20 min to Station, and see 2",
        "Bus 12 towards Station",
        "2. At Station, take:\n       Bus 7 towards Stop C",
    ];
    says(succeeds(&project, &line("08:00")), &advice);
    says(
        succeeds(&project, &line("08:00 --deadline 09:00")),
        &["there by 09:00 with a chance of", "Bus 4 towards Station, due 08:", "generated"],
    );
    for nothing in ["02:00", "08:00 --deadline 08:10"] {
        assert_eq!(wayfold(&project, &line(nothing), b"").status, 3);
    }
    fails(&project, &line("08:00 --model weak"), &["weak", "deadline"]);
    fails(&project, &line("08:00 --deadline 09:00 --max-lines 2"), &["max_lines", "uniform"]);
    fails(&project, &line("08:00 --deadline 2027-03-02T07:00"), &["horizon"]);
    fails(&project, &line("08:00 --utility 09:00=1 09:10=2"), &["never rise"]);
    fails(&project, &line("08:00 --utility 09:00"), &["TIME=VALUE"]);
}

fn printed(trips: &Feed, flags: &str) -> String {
    let project = trips.project();
    project.run();
    succeeds(&project, &format!("policy set --at 2027-03-02T08:00 {flags}"))
}

#[test]
fn a_policy_gives_its_walks() {
    let lines = every("a: A 00:00, B 00:10 | b: N 00:00, C 00:10", &[("a", 10), ("b", 10)])
        .place("N", 2200.0);
    let choice = &policy(&lines, "")["advice"][0]["take"][0];
    let [walk, onward] = ["walk_seconds", "onward_seconds"].map(|it| choice[it].as_f64().unwrap());
    assert!(walk > 150.0 && onward == walk + 120.0, "{choice}");
    let [from, to] = [-200.0, 6200.0].map(Feed::coordinate);
    says(
        printed(&lines, &format!("--from {from} --to {to}")),
        &[
            "Walk 3 min to Stop A",
            "to Stop B, walk 3 min to Stop N, and see 2",
            "to Stop C, and walk 3 min to your destination",
        ],
    );
}

#[test]
fn a_run_with_two_exits_is_listed_once_and_its_departure_decides() {
    // The bus itself is in time only if it is punctual. Otherwise the express is the one chance.
    let trips = feed("bus: A 08:00, B 08:10, C 08:30 | express: B 08:13, C 08:20");
    let text = printed(&trips, "--from stop:A --to stop:C --deadline 08:30 --leave-at-once");
    assert_eq!(text.matches("Bus bus towards Stop C, due 08:00").count(), 1, "{text}");
    says(&text, &["if it leaves at 08:00: ride 30 min to Stop C", "if it leaves from 08:01 to"]);
}

#[test]
fn a_line_has_the_signs_of_all_its_variants() {
    let lines = every(
        "x route=r: A 00:00, C 00:10, X 00:20 | y route=r: A 00:00, C 00:10, Y 00:20",
        &[("x", 10), ("y", 10)],
    );
    says(
        printed(&lines, "--from stop:A --to stop:C"),
        &["towards Stop X or Stop Y, about every 5"],
    );
}

#[test]
fn variants_with_one_sign_are_told_apart_by_their_stops() {
    let lines = every(
        "x route=r: A 00:00, C 00:10, Z 00:20 | y route=r: A 00:00, N 00:10, Z 00:20",
        &[("x", 20), ("y", 20)],
    );
    let text = printed(&lines.place("N", 2100.0), "--from stop:A --to stop:C");
    assert_eq!(text.matches("Bus r towards").count(), 1, "{text}");
    says(
        text,
        &["if it stops at Stop C: ride 10 min", "otherwise: ride 10 min to Stop N, and walk"],
    );
}
