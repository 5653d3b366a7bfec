//! `robust`, `policy` and reliability under live times.

use serde_json::{Value, json};
use wayfold_query::Wayfold;
use wayfold_query::realtime::Realtime;

use crate::command::succeeds;
use crate::policy::every;
use crate::support::live::message;
use crate::support::{Feed, feed, says};

const BY_CLOCK: &str = "'cmd':'policy','at':'~08:00','deadline':'09:00'";
const BY_HEADWAY: &str = "'cmd':'policy','at':'~08:00'";
const WORST_CASE: &str = "'cmd':'robust','at':'~08:00'";
const PAST_DAYS: &str = "'cmd':'robust','at':'~09:00','arrive_by':true";
const RELIABILITY: &str = "'cmd':'plan','at':'~08:00','reliability':true";

/// Asks from A to C under trip updates, which are made at 08:00.
#[track_caller]
fn ask(set: &Wayfold, updates: &str, fields: &str) -> Value {
    let realtime = Realtime::new(set).unwrap();
    let summary = realtime.update(None, &message(updates)).unwrap();
    assert_eq!(summary.unmatched + summary.refused, 0, "{summary:?}");
    let request = format!("{{'from':'stop:A','to':'stop:C',{fields}}}");
    let request = request.replace('\'', "\"").replace('~', "2027-03-02T");
    let mut searcher = set.searcher().with_realtime(&realtime).unwrap();
    json!(searcher.answer(&serde_json::from_str(&request).unwrap()).unwrap())
}

/// The distinct trips that an answer advises, in order.
fn advised(answer: &Value) -> Vec<&str> {
    let list = |name| answer[name].as_array().into_iter().flatten();
    let choices = list("advice").flat_map(|it| it["take"].as_array().unwrap());
    let legs = list("journeys").flat_map(|it| it["legs"].as_array().unwrap());
    let ids = choices.chain(legs).map(|it| it.get("added_trip_id").unwrap_or(&it["trip_id"]));
    let mut trips: Vec<_> = ids.filter_map(Value::as_str).collect();
    trips.sort_unstable();
    trips.dedup();
    trips
}

fn two_buses() -> Feed {
    feed("fast: A 08:20, B 08:25, C 08:30 | slow: A 08:10, C 08:40")
}

#[test]
fn a_cancelled_run_or_a_skipped_stop_is_never_advised() {
    let set = two_buses().project().open();
    for request in [BY_CLOCK, WORST_CASE, PAST_DAYS] {
        assert!(advised(&ask(&set, "", request)).contains(&"fast"), "{request}");
        for updates in ["fast cancelled", "fast: A skipped", "fast: C skipped"] {
            let answer = ask(&set, updates, request);
            assert_eq!(advised(&answer), ["slow"], "{updates}: {request}");
            says(&answer["delays"], &["live times"]);
        }
    }
}

#[test]
fn a_delay_counts_from_the_predicted_time() {
    let set = feed("t: A 08:10, C 08:20").project().open();
    let chance = |updates, deadline| {
        let fields = format!("'cmd':'policy','at':'~08:00','mean_delay':1,'deadline':'{deadline}'");
        ask(&set, updates, &fields)
    };
    let late = chance("t: A +600", "08:32");
    assert_eq!([&chance("", "08:22")["on_time"], &late["on_time"]], [0.92; 2]);
    assert_eq!(chance("t: A +600", "08:22")["on_time"], 0.0);
    let choice = &late["advice"][0]["take"][0];
    says(&choice["planned_depart"], &["08:10"]);
    says(&choice["predicted_depart"], &["08:20"]);
}

#[test]
fn an_added_run_is_advised_with_and_without_a_history() {
    let trips = feed("t route=r: A 08:10, B 08:20, C 08:30 | other: X 08:00, Y 08:10");
    let recorded = trips.recorded("date,trip_id,delay | 2027-02-01,t,60 | 2027-02-02,t,120");
    for set in [trips.project().open(), recorded.open()] {
        for route in ["route=r", "route=unknown"] {
            let updates = format!("t cancelled | extra added {route}: A 08:15, C 08:35");
            for request in [BY_CLOCK, WORST_CASE, PAST_DAYS, RELIABILITY] {
                assert_eq!(advised(&ask(&set, &updates, request)), ["extra"], "{route} {request}");
            }
            let rated = &ask(&set, &updates, RELIABILITY)["journeys"][0]["reliability"];
            assert!(rated["coupled"].as_f64() > Some(0.5), "{rated}");
            assert_eq!(
                ask(&set, &updates, BY_HEADWAY)["advice"][0]["take"][0]["ride_seconds"],
                1200.0
            );
        }
    }
}

#[test]
fn a_run_that_is_sent_to_an_unserved_platform_is_advised_there() {
    let trips = feed("t: A 08:10, B 08:20 | on: B 08:30, C 08:40").place("P", 2020.0);
    let set = trips.station("S", &["B", "P"]).project().open();
    for request in [BY_CLOCK, BY_HEADWAY] {
        let answer = ask(&set, "on: 0 +0 at=P", request);
        assert_eq!(answer["advice"][1]["take"][0]["from"]["stop_id"], "P", "{request}");
    }
    for request in [WORST_CASE, PAST_DAYS] {
        let answer = ask(&set, "on: 0 +0 at=P", request);
        let last = answer["journeys"][0]["legs"].as_array().unwrap().last().unwrap();
        assert_eq!(last["from"]["stop_id"], "P", "{request}");
    }
}

#[test]
fn a_run_that_has_left_or_was_cancelled_is_not_hoped_for() {
    let set = feed("gone: A 07:58, C 07:59 | night: A 23:00, C 23:10").project().open();
    assert_eq!(advised(&ask(&set, "", BY_CLOCK)), ["gone"]);
    for updates in ["gone: A +0", "gone cancelled"] {
        assert_eq!(ask(&set, updates, BY_CLOCK)["on_time"], 0.0, "{updates}");
    }
}

#[test]
fn headways_count_the_runs_that_live_times_leave() {
    let set = every("t: A 00:00, B 00:10, C 00:20", &[("t", 15)]).project().open();
    let headway =
        |updates| ask(&set, updates, BY_HEADWAY)["advice"][0]["take"][0]["headway_seconds"].clone();
    assert_eq!([headway(""), headway("t start=08:15 cancelled")], [900.0, 1200.0]);
    let skipping = ask(&set, "t start=08:15: C skipped", BY_HEADWAY);
    says(&skipping["warnings"], &["leaves Stop A at 08:15 does not stop at Stop C"]);
    let hourly = two_buses().project().open();
    let take = &ask(&hourly, "fast cancelled", BY_HEADWAY)["advice"][0]["take"];
    assert_eq!(Vec::from_iter(take.as_array().unwrap().iter().map(|it| &it["route"])), ["slow"]);
}

#[test]
fn reliability_is_that_of_the_predicted_journey() {
    let set = feed("in: A 08:10, B 08:20 | on: B 08:40, C 08:50").project().open();
    let share = |updates| {
        ask(&set, updates, RELIABILITY)["journeys"][0]["reliability"]["coupled"].as_f64().unwrap()
    };
    // Each run draws the same delays with and without live times.
    assert!(share("") > 0.8);
    assert_eq!(share("in: A +1800 | on: B +1800"), share(""));
    assert!(share("in: A +1080") < 0.7);
}

#[test]
fn the_commands_take_a_snapshot() {
    let project = two_buses().project();
    project.run();
    project.write("live.pb", message("fast cancelled | slow: A +300"));
    let line =
        |rest| format!("{rest} --from stop:A --to stop:C --at 2027-03-02T08:00 --realtime live.pb");
    says(
        succeeds(&project, &line("policy set --deadline 09:00")),
        &["Bus slow towards Stop C, due 08:10, expected 08:15", "live times replace"],
    );
    says(succeeds(&project, &line("robust set")), &["08:15 to 08:45", "live times replace"]);
}
