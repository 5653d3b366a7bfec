//! The departures and arrivals of a stop or a station.

use serde_json::{Value, json};

use crate::command::{succeeds, wayfold};
use crate::ride_details::detailed;
use crate::support::live::message;
use crate::support::{Journeys, Project, feed, says};

/// A call as `TIME STOP`, with `(PLANNED)` for a prediction, `was STOP` for a change of stop, and any flags.
pub fn spell_call(call: &Value, time: &str) -> String {
    let clock = |name: &str| call[name].as_str().map(|moment| moment[11..16].to_owned());
    let stop = call["stop"]["stop_id"].as_str().or(call["stop_id"].as_str());
    let words = [
        clock(time),
        clock(&format!("planned_{time}")).map(|planned| format!("({planned})")),
        call["trip_id"].as_str().map(String::from),
        stop.map(String::from),
        call["planned_stop"]["stop_id"].as_str().map(|planned| format!("was {planned}")),
    ];
    let flags =
        ["added", "cancelled"].into_iter().filter(|&flag| call[flag] == true).map(String::from);
    words.into_iter().flatten().chain(flags).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn board(asked: &Journeys, stop: &str, at: &str, more: &str) -> String {
    let answer = asked.answer("departures", &format!("'stop':'stop:{stop}','at':'~{at}'{more}"));
    let time = if more.contains("arrivals") { "arrive" } else { "depart" };
    let calls = answer["departures"].as_array().unwrap_or_else(|| panic!("{answer}"));
    calls.iter().map(|call| spell_call(call, time)).collect::<Vec<_>>().join(", ")
}

fn station() -> Journeys {
    let trips = "t1 route=r: A 08:00, P1 08:08/08:10, C 08:20 | t2 route=r: A 08:20, P1 08:28/08:30, C 08:40 | \
                 back: C 08:05, P2 08:15, A 08:25 | ends: A 08:01, P2 08:12 | \
                 express: A 08:02, P1 08:07 nopickup, C 08:15 | night: P2 24:30, C 24:40";
    feed(trips).station("S", &["P1", "P2"]).build()
}

#[test]
fn a_station_lists_its_platforms_in_order_of_time_up_to_the_horizon() {
    let asked = station();
    assert_eq!(
        board(&asked, "S", "08:10", ",'count':3"),
        "08:10 t1 P1, 08:15 back P2, 08:30 t2 P1"
    );
    assert_eq!(board(&asked, "P1", "08:11", ""), "08:30 t2 P1, 08:10 t1 P1");
    let night = &asked.answer("departures", "'stop':'Station S','at':'~00:10'")["departures"][0];
    assert_eq!(
        [&night["depart"], &night["service_date"]],
        ["2027-03-02T00:30:00+01:00", "2027-03-01"]
    );
    assert_eq!(night["headsign"], "Stop C");
}

#[test]
fn arrivals_are_of_the_vehicles_that_set_riders_down() {
    let (asked, three) = (station(), ",'arrivals':true,'count':3");
    assert_eq!(board(&asked, "S", "08:00", three), "08:07 express P1, 08:08 t1 P1, 08:12 ends P2");
    assert_eq!(board(&asked, "S", "08:09", three), "08:12 ends P2, 08:15 back P2, 08:28 t2 P1");
    assert_eq!(
        asked.answer("departures", "'stop':'stop:P1','at':'~08:00','arrivals':true")["departures"]
            [0]["origin"],
        "Stop A"
    );
}

#[test]
fn live_times_reorder_the_list_and_what_is_cancelled_stays_in_it() {
    let mut asked = station();
    for (updates, at, expected) in [
        ("t1: P1 +1500", "08:12", "08:15 back P2, 08:30 t2 P1, 08:35 (08:10) t1 P1"),
        (
            "t1 cancelled | back: P2 skipped",
            "08:00",
            "08:10 t1 P1 cancelled, 08:15 back P2 cancelled, 08:30 t2 P1",
        ),
        ("t1 cancelled | t2: A skipped", "08:11", "08:15 back P2, 08:30 t2 P1, 00:30 night P2"),
        (
            "x added route=r: P2 08:11, C 08:21",
            "08:00",
            "08:10 t1 P1, 08:11 x P2 added, 08:15 back P2",
        ),
        (
            "t1 replaced: P1 08:13, C 08:23",
            "08:00",
            "08:13 t1 P1 added, 08:15 back P2, 08:30 t2 P1",
        ),
        ("t1: C skipped", "08:00", "08:10 t1 P1 cancelled, 08:15 back P2, 08:30 t2 P1"),
        ("t1: 1 +60 at=P2", "08:00", "08:11 (08:10) t1 P2 was P1, 08:15 back P2, 08:30 t2 P1"),
    ] {
        asked = asked.live(updates);
        assert_eq!(board(&asked, "S", at, ",'count':3"), expected, "{updates}");
    }
    assert_eq!(board(&asked, "P1", "08:11", ",'count':1"), "08:11 (08:10) t1 P2 was P1");
}

#[test]
fn each_run_of_a_trip_with_frequencies_is_listed_with_its_start() {
    let asked = detailed().build();
    let answer = asked.answer("departures", "'stop':'stop:B','at':'~09:06','count':2");
    let starts = answer["departures"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["start_time"], it["headway"]]));
    assert_eq!(Vec::from_iter(starts), [json!(["09:10:00", 600]), json!(["09:20:00", 600])]);
}

#[test]
fn preferences_leave_vehicles_out_or_are_refused() {
    let asked = detailed().build().live("ic cancelled");
    let (train, bus) = ("08:00 ic A cancelled", "09:00 bus A");
    for (preference, first) in [
        ("'language':'de'", train),
        ("'modes':['bus']", bus),
        ("'exclude_routes':['ic']", bus),
        ("'exclude_agencies':['rail']", bus),
        ("'wheelchair':true", bus),
    ] {
        assert_eq!(board(&asked, "A", "07:00", &format!(",'count':1,{preference}")), first);
    }
    assert_eq!(board(&asked, "A", "07:00", ",'bicycle':true"), train);
    for (fields, words) in [
        ("'stop':'stop:A','walk_speed':4", "walk_speed has no meaning"),
        ("'stop':'stop:A','max_rides':1", "max_rides has no meaning"),
        ("'stop':'stop:A','via':[]", "unknown field `via`"),
        ("'stop':'stop:A','count':0", "from 1 to 1000"),
        ("'stop':'50,8'", "is a coordinate"),
        ("'stop':'stop:Z'", "no stop has the id"),
    ] {
        says(asked.answer("departures", fields)["error"].as_str().unwrap(), &[words]);
    }
}

#[test]
fn a_time_is_read_and_shown_in_the_zone_of_its_stop() {
    let mut project = feed("t1: A 08:00, B 08:10").project();
    let mut east = feed("t2: Y 09:20, Z 09:30");
    east.files.insert(
        "agency".into(),
        "agency_name,agency_url,agency_timezone\nEast,x,Europe/Helsinki\n".into(),
    );
    east.add_to(&mut project, "east");
    let answer = Journeys::of(project).answer("departures", "'stop':'stop:Y','at':'~09:20'");
    assert_eq!(answer["departures"][0]["depart"], "2027-03-02T09:20:00+02:00");
}

#[test]
fn the_command_prints_a_board() {
    let project = detailed().project();
    project.run();
    project.write("live.pb", message("ic: A +180"));
    let board = succeeds(
        &project,
        "departures set --stop stop:A --at 2027-03-02T07:00 --count 2 --realtime live.pb",
    );
    let lines = [
        "Departures at Stop A, Tue 2027-03-02",
        "  08:03  Train IC (2315)  Stop D  3 min late, planned 08:00; phone first to get on",
        "  09:00  Bus 5            Stop C  about every 10 min, at no fixed times",
    ];
    assert_eq!(Vec::from_iter(board.lines()), lines);
    let nothing = wayfold(&project, "departures set --stop stop:D --at 2027-03-02T07:00", b"");
    assert_eq!(nothing.status, 3);
    says(nothing.err, &["Nothing leaves there"]);
}

#[test]
fn the_samples_snapshot_has_delays_and_alerts_on_any_day() {
    let mut project = Project::sample();
    project.build.from = None;
    project.build.only = vec!["transfers".parse().unwrap()];
    project.run();
    let line = "departures set --stop stop:1-S2 --count 1000 --language de --realtime in/live.pb";
    let output = wayfold(&project, line, b"");
    says(output.err, &["80 applied, 0 unmatched, 0 refused, 2 alerts"]);
    says(output.out, &["min late", "Der Schalter", "Gleisarbeiten"]);
}
