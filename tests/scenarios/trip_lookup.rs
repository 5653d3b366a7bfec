//! `trip`: one run with all its stops, its shape and its vehicle.

use serde_json::json;

use crate::command::{fails, succeeds};
use crate::departures::spell_call;
use crate::ride_details::detailed;
use crate::support::alerts::vehicles;
use crate::support::{Journeys, feed, says};

/// The stops of a trip on Tuesday, or the error.
fn stops(asked: &Journeys, fields: &str) -> String {
    let answer = asked.answer("trip", &format!("'date':'2027-03-02',{fields}"));
    let Some(stops) = answer["stops"].as_array() else { return answer.to_string() };
    stops.iter().map(|stop| spell_call(stop, "depart")).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_trip_has_its_stops_as_live_data_leaves_them() {
    let mut asked = detailed().build();
    let trip = asked.answer("trip", "'trip_id':'ic','date':'2027-03-02'");
    assert_eq!(trip["geometry"].as_array().unwrap().len(), 5);
    assert_eq!([&trip["route"], &trip["stops"][1]["arrive"]], ["IC", "2027-03-02T08:10:00+01:00"]);
    assert!(asked.answer("trip", "'trip_id':'ic','geometry':false").get("geometry").is_none());
    for (updates, id, expected) in [
        ("", "ic", "08:00 A, 08:12 B, 08:20 C, 08:30 D"),
        (
            "ic: B skipped, C +60",
            "ic",
            "08:00 A, 08:12 B cancelled, 08:21 (08:20) C, 08:31 (08:30) D",
        ),
        (
            "ic cancelled",
            "ic",
            "08:00 A cancelled, 08:12 B cancelled, 08:20 C cancelled, 08:30 D cancelled",
        ),
        ("ic replaced: A 08:05, D 08:45", "ic", "08:05 A, 08:45 D"),
        ("x added route=ic: B 11:00, D 11:20", "x", "11:00 B, 11:20 D"),
    ] {
        asked = asked.live(updates);
        assert_eq!(stops(&asked, &format!("'trip_id':'{id}'")), expected, "{updates}");
    }
}

#[test]
fn a_run_is_named_by_its_start_and_its_feed_where_that_is_needed() {
    let mut project = detailed().project();
    feed("ic: E 10:00, F 10:10 | sunday service=sun: E 11:00, F 11:10")
        .add_to(&mut project, "other");
    let asked = Journeys::of(project);
    for (fields, expected) in [
        ("'trip_id':'other:ic'", "10:00 E, 10:10 F"),
        ("'trip_id':'bus','start_time':'09:20'", "09:20 A, 09:25 B, 09:30 C"),
        ("'trip_id':'ic'", "other:ic"),
        ("'trip_id':'bus'", "give a start_time, such as 09:00:00"),
        ("'trip_id':'bus','start_time':'09:22'", "the nearest start_time is 09:20:00"),
        ("'trip_id':'bus','start_time':'soon'", "is not a time"),
        ("'trip_id':'sunday'", "does not run on 2027-03-02"),
        ("'trip_id':'ghost'", "unknown_trip"),
    ] {
        says(stops(&asked, fields), &[expected]);
    }
    for (date, words) in
        [("0001-01-01", "does not run"), ("9999-12-31", "does not run"), ("Tuesday", "date: ")]
    {
        says(asked.answer("trip", &format!("'trip_id':'sunday','date':'{date}'")), &[words]);
    }
}

#[test]
fn a_trip_has_the_position_of_its_own_vehicle() {
    let positions = "engine trip=ic at=50.5,8.25 sequence=3 | seven trip=bus start=09:11 at=NaN,8 | extra trip=x";
    let asked =
        detailed().build().live("x added route=ic: B 11:00, D 11:20").receive(&vehicles(positions));
    let vehicle = |fields: &str| asked.answer("trip", fields)["vehicle"].clone();
    let time = "2027-03-02T08:00:00+01:00";
    assert_eq!(
        vehicle("'trip_id':'ic','date':'2027-03-02'"),
        json!({"label": "engine", "lat": 50.5, "lon": 8.25, "stop_id": "C", "status": "in_transit_to", "time": time})
    );
    assert_eq!(
        vehicle("'trip_id':'bus','date':'2027-03-02','start_time':'09:10'"),
        json!({"label": "seven", "time": time})
    );
    assert_eq!(vehicle("'trip_id':'x','date':'2027-03-02'")["label"], "extra");
    assert!(vehicle("'trip_id':'ic','date':'2027-03-03'").is_null());
    assert!(vehicle("'trip_id':'bus','date':'2027-03-02','start_time':'09:20'").is_null());
}

#[test]
fn the_command_prints_a_trip() {
    let project = detailed().project();
    project.run();
    project.write("vehicles.pb", vehicles("17 trip=ic at=50.5,8.25 sequence=3"));
    let line = "trip set --trip-id ic --date 2027-03-02 --realtime vehicles.pb";
    says(
        succeeds(&project, line),
        &[
            "Train IC (2315) towards Stop D, Tue 2027-03-02",
            "Vehicle 17 at 08:00: on its way to Stop C, 50.50000,8.25000",
            "08:10-08:12  Stop B  no getting on",
        ],
    );
    assert_eq!(
        succeeds(&project, &format!("{line} --format geojson")).matches("\"Point\"").count(),
        5
    );
    fails(&project, "trip set --trip-id ic --date soon", &["--date", "2027-03-02"]);
}
