//! What a ride tells beside its ends: the stops between, the agency, further names, and what riders must do.

use serde_json::json;

use crate::command::succeeds;
use crate::departures::spell_call;
use crate::support::{Feed, feed, says};

/// A train with a number, request stops and a passing point X, and a bus that only follows a headway.
pub fn detailed() -> Feed {
    let mut feed =
        feed("ic: A 08:00, B 08:10, X 08:15, C 08:20, D 08:30 | bus: A 09:00, B 09:05, C 09:10");
    for table in ["agency", "routes", "trips", "stop_times"] {
        feed.files.remove(table);
    }
    feed.rows(
        "agency",
        "agency_id,agency_name,agency_url,agency_timezone,agency_phone | \
         rail,Railways,https://example.org,Europe/Berlin,555 0100 | city,City Buses,https://example.org,Europe/Berlin,",
    )
    .rows("routes", "route_id,agency_id,route_short_name,route_long_name,route_type | ic,rail,IC,Coast Line,2 | bus,city,5,,3")
    .rows(
        "trips",
        "trip_id,route_id,service_id,trip_short_name,wheelchair_accessible,bikes_allowed | \
         ic,ic,daily,2315,2,1 | bus,bus,daily,,,",
    )
    .rows(
        "stop_times",
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type | \
         ic,08:00:00,08:00:00,A,0,2,0 | ic,08:10:00,08:12:00,B,1,1,0 | ic,08:15:00,08:15:00,X,2,1,1 | \
         ic,08:20:00,08:20:00,C,3,0,0 | ic,08:30:00,08:30:00,D,4,0,3 | \
         bus,09:00:00,09:00:00,A,0,0,0 | bus,09:05:00,09:05:00,B,1,0,0 | bus,09:10:00,09:10:00,C,2,0,0",
    )
    .rows("frequencies", "trip_id,start_time,end_time,headway_secs | bus,09:00:00,10:00:00,600")
}

#[test]
fn a_ride_has_the_stops_between_its_ends_by_every_engine_and_in_both_directions() {
    let mut asked = detailed().build();
    for (updates, expected) in [
        ("", "08:12 B, 08:20 C"),
        ("ic: A +120", "08:14 (08:12) B, 08:22 (08:20) C"),
        ("ic: A +0, B skipped", "08:20 (08:20) C"),
    ] {
        asked = asked.live(updates);
        for engine in ["raptor", "trips", "patterns"] {
            for time in ["'at':'~07:00'", "'at':'~09:00','arrive_by':true"] {
                let plan = asked.answer(
                    "plan",
                    &format!("'from':'stop:A','to':'stop:D','engine':'{engine}',{time}"),
                );
                let stops = plan["journeys"][0]["legs"][0]["stops"].as_array().unwrap().iter();
                let stops: Vec<_> = stops.map(|stop| spell_call(stop, "depart")).collect();
                assert_eq!(stops.join(", "), expected, "{engine} {time}");
            }
        }
    }
}

#[test]
fn a_ride_tells_who_runs_it_and_what_riders_must_do() {
    let asked = detailed().build();
    let leg = |fields| asked.answer("plan", fields)["journeys"][0]["legs"][0].clone();
    let train = leg("'from':'stop:A','to':'stop:D','at':'~07:00'");
    let fields = [
        "route_long_name",
        "trip_short_name",
        "pickup",
        "drop_off",
        "service_date",
        "wheelchair",
        "headway",
    ];
    assert_eq!(
        json!(fields.map(|name| &train[name])),
        json!(["Coast Line", "2315", "phone", "tell_driver", "2027-03-02", false, null])
    );
    assert_eq!([&train["agency"]["id"], &train["agency"]["phone"]], ["rail", "555 0100"]);
    assert_eq!(
        [&train["stops"][0]["arrive"], &train["stops"][0]["pickup"]],
        ["2027-03-02T08:10:00+01:00", "not_allowed"]
    );
    let bus = leg("'from':'stop:A','to':'stop:B','at':'~09:26','arrive_by':true");
    assert_eq!(
        json!([bus["headway"], bus["start_time"], bus["stops"]]),
        json!([600, "09:20:00", []])
    );
}

#[test]
fn the_text_for_people_tells_the_same() {
    let project = detailed().project();
    project.run();
    says(
        succeeds(&project, "plan set --from stop:A --to stop:D --at 2027-03-02T07:00"),
        &[
            "Train IC (2315) towards Stop D, 3 stops, 30 min",
            "Coast Line; Run by Railways",
            "Via Stop B; Stop C",
            "phone first to get on; tell the driver to get off (555 0100)",
        ],
    );
}
