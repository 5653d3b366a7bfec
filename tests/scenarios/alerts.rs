//! Service alerts: where they are shown, in which language, and what `NO_SERVICE` closes.

use serde_json::{Value, json};
use wayfold_query::realtime::Realtime;
use wayfold_query::{Request, Wayfold};

use crate::command::wayfold;
use crate::departures::board;
use crate::ride_details::detailed;
use crate::serving::{Server, eventually};
use crate::support::alerts::{alerts, vehicles};
use crate::support::live::{bytes_field, message};
use crate::support::{feed, says};

const A_TO_D: &str = "'from':'stop:A','to':'stop:D','at':'~07:00'";
const TRAIN: &str = "'trip_id':'ic','date':'2027-03-02'";

/// The ids of the alerts that a part of an answer has, sorted.
fn ids(part: &Value) -> String {
    let alerts = part["alerts"].as_array().into_iter().flatten();
    let mut ids: Vec<_> = alerts.map(|alert| alert["id"].as_str().unwrap()).collect();
    ids.sort_unstable();
    ids.join(" ")
}

#[test]
fn an_alert_is_shown_on_what_it_names_while_it_is_active() {
    let asked = detailed().build().receive(&alerts(
        "agency: agency=rail | type: type=2 | route 08:25-: route=ic | trip: trip=ic, route=ic | a: stop=A | \
         b: stop=B route=ic | d 08:30-08:31: stop=D | over -08:00: route=ic | buses: route=bus, stop=A type=3 | \
         wednesday: trip=ic date=20270303 | mixed: agency=city route=ic",
    ));
    for cmd in ["plan", "options", "robust"] {
        let leg = &asked.answer(cmd, A_TO_D)["journeys"][0]["legs"][0];
        assert_eq!(
            [ids(leg), ids(&leg["stops"][0]), ids(&leg["stops"][1])],
            ["a agency d route trip type", "b", ""],
            "{cmd}"
        );
    }
    let trip = asked.answer("trip", TRAIN);
    assert_eq!([ids(&trip), ids(&trip["stops"][0])], ["agency route trip type", "a"]);
    let board = asked.answer("departures", "'stop':'stop:A','at':'~07:00'");
    let departures = &board["departures"];
    assert_eq!(
        [ids(&board), ids(&departures[0]), ids(&departures[1])],
        ["a", "a agency trip type", "a buses"]
    );
}

#[test]
fn the_language_falls_back_to_a_kindred_one_then_to_the_untagged_text_then_to_the_first() {
    let mut asked = detailed().build();
    for (texts, language, expected) in [
        ("en=Works de-CH=Grüezi de=Bau text=Plain", "DE", "Bau"),
        ("en=Works de-CH=Grüezi de=Bau text=Plain", "de-ch", "Grüezi"),
        ("en=Works de-CH=Grüezi de=Bau text=Plain", "de-AT", "Bau"),
        ("en=Works de-CH=Grüezi text=Plain", "de", "Grüezi"),
        ("en=Works text=Plain", "fr", "Plain"),
        ("en=<b>Works de=Bau", "fr", "<b>Works"),
    ] {
        asked = asked.receive(&alerts(&format!("works {texts}: route=ic")));
        let plan = asked.answer("plan", &format!("{A_TO_D},'language':'{language}'"));
        assert_eq!(plan["journeys"][0]["legs"][0]["alerts"][0]["header"], expected);
    }
}

#[test]
fn no_service_closes_what_it_names_for_every_engine() {
    let (train, bus) = ("A 08:00 ic 08:20 C", "A 09:00 bus 09:10 C");
    let mut asked = detailed().build().plan("A", "C", "07:00");
    for (alert, expected) in [
        ("x: route=ic", train),
        ("x closed: agency=rail", bus),
        ("x closed: route=ic", bus),
        ("x closed: type=2", bus),
        ("x closed: trip=ic date=20270302", bus),
        ("x closed: trip=ic date=20270303", train),
        ("x closed: stop=B", train),
        ("x closed: stop=C route=ic", bus),
        ("x closed: stop=C", ""),
        ("x closed: agency=city route=ic", train),
        ("x closed: route=ghost stop=A", train),
        ("x closed 07:00-08:00: route=ic", train),
        ("x closed 08:15-08:30: route=ic", bus),
        ("x closed 08:25-08:30: route=ic", train),
        ("x closed 08:00-09:05: stop=A", "A 09:10 bus 09:20 C"),
        ("x closed: route=ic, trip=bus start=09:01", "A 09:10 bus 09:20 C"),
    ] {
        println!("{alert}");
        asked = asked.receive(&alerts(alert)).is(expected);
    }
}

#[test]
fn a_closed_station_is_passed_and_its_departures_are_cancelled() {
    let trips =
        feed("t1: A 08:00, P1 08:10, C 08:20 | t2: P2 08:30, C 08:40").station("S", &["P1", "P2"]);
    let asked = trips.build().receive(&alerts("fire closed 08:05-08:35: stop=S"));
    let asked =
        asked.plan("A", "C", "07:00").is("A 08:00 t1 08:20 C").plan("S", "C", "08:00").is("");
    assert_eq!(board(&asked, "S", "08:00", ""), "08:10 t1 P1 cancelled, 08:30 t2 P2 cancelled");
    assert_eq!(board(&asked, "A", "08:00", ",'count':1"), "08:00 t1 A");
    // A vehicle that is late enough comes when the station is open again.
    asked.receive(&message("t2: P2 +600")).is("P2 08:40 t2 08:50 C");
}

#[test]
fn a_message_replaces_only_its_own_kind_or_its_own_source() {
    let asked = detailed().build().live("ic: A +60").receive(&alerts("one: route=ic"));
    let asked = asked.receive(&vehicles("17 trip=ic")).receive(&message("ic: A +120"));
    let state = || {
        let trip = asked.answer("trip", TRAIN);
        format!(
            "{} {} {}",
            &trip["stops"][0]["depart"].as_str().unwrap()[11..16],
            trip["vehicle"]["label"],
            ids(&trip)
        )
    };
    assert_eq!(state(), "08:02 \"17\" one");
    let realtime = asked.realtime();
    realtime.update_from("lifts", None, &alerts("two: route=ic")).unwrap();
    assert_eq!(state(), "08:02 \"17\" one two");
    realtime.update_from("lifts", None, &message("")).unwrap();
    assert_eq!(state(), "08:02 \"17\" one");
    realtime.clear("feed");
    assert_eq!(state(), "08:00 null ");
}

#[test]
fn alerts_find_their_feed_and_those_of_no_use_are_reported() {
    let mut project = detailed().project();
    feed("t: E 10:00, F 10:10").add_to(&mut project, "other");
    project.run();
    let damaged = bytes_field(2, [bytes_field(1, "torn"), bytes_field(5, [0x2a, 9])].concat());
    project.write(
        "alerts.pb",
        [alerts("lift text=Lift\u{1b}out: stop=E | lost: stop=Z"), damaged].concat(),
    );
    project.write("times.pb", message("t: E +60"));
    let line = "plan set --from stop:E --to stop:F --at 2027-03-02T09:55 --realtime times.pb --realtime alerts.pb";
    let output = wayfold(&project, line, b"");
    says(output.out, &["1 min late", "Alert: Lift out"]);
    says(
        output.err,
        &[
            "alerts.pb, for other",
            ": 1 alert\n",
            "names nothing in the timetable (\"lost\")",
            "(\"torn\")",
        ],
    );
}

#[test]
fn the_server_keeps_the_sources_of_one_feed_apart() {
    let project = detailed().project();
    project.run();
    project.write("times.pb", message("ic: A +60"));
    project.write("alerts.pb", alerts("works: route=ic"));
    project.write("vehicles.pb", vehicles("17 trip=ic"));
    let server = Server::start(
        project.path(""),
        "set --realtime times.pb --realtime alerts.pb --realtime vehicles.pb",
    );
    assert_eq!(
        ids(&server.post("departures", "'stop':'stop:A','at':'~07:00'").json["departures"][0]),
        "works"
    );
    assert_eq!(server.get("/v1/status").json["realtime"][1]["alerts"], 1);
    project.write("alerts.pb", message(""));
    eventually(|| ids(&server.post("trip", TRAIN).json).is_empty());
    let trip = server.post("trip", TRAIN).json;
    assert_eq!(
        [&trip["stops"][0]["depart"], &trip["vehicle"]["label"]],
        ["2027-03-02T08:01:00+01:00", "17"]
    );
    assert!(!server.log().contains("replace each other"), "{}", server.log());
}

#[test]
fn a_set_of_the_first_release_has_departures_alerts_and_closures_also_in_mixed_journeys() {
    let set =
        Wayfold::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/0.1.0/set")).unwrap();
    let realtime = Realtime::new(&set).unwrap();
    realtime.update(None, &alerts("strike closed: route=1 | slow: route=2 agency=any")).unwrap();
    let mut searcher = set.searcher().with_realtime(&realtime).unwrap();
    let mut answer = |cmd, fields: Value| {
        let request = Request::from_json(fields.to_string().as_bytes(), Some(cmd)).unwrap();
        json!(searcher.answer(&request).unwrap())
    };
    let at = "2027-03-02T07:50";
    let first = answer("departures", json!({"stop": "stop:A", "at": at}))["departures"][0].take();
    assert_eq!(
        json!([first["trip_id"], first["cancelled"], first["agency"], ids(&first)]),
        json!(["a", true, null, "strike"])
    );
    let mix = answer("mix", json!({"from": "stop:B", "to": "stop:C", "at": "2027-03-02T08:05"}));
    let legs =
        mix["journeys"].as_array().unwrap().iter().flat_map(|it| it["legs"].as_array().unwrap());
    let rides: Vec<_> =
        legs.filter_map(|leg| Some(format!("{} {}", leg["trip_id"].as_str()?, ids(leg)))).collect();
    assert_eq!(rides, ["b slow"]);
}
