//! Trip updates: how they are read, and what they do to journeys.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use wayfold_query::realtime::Realtime;
use wayfold_query::{Engine, ErrorKind};

use crate::support::live::{TUESDAY, bytes_field, message, number_field};
use crate::support::{Journeys, Project, feed, says};

pub const LONG: &str = "t: A 08:00, B 08:10, C 08:20, D 08:30, E 08:40";

#[test]
fn a_stop_that_is_visited_twice_is_told_by_its_order_or_its_time() {
    let circle = || feed("t: A 08:00, B 08:10, C 08:20, B 08:30, D 08:40").build();
    circle()
        .live("t: C +0, B +300")
        .plan("A", "B", "07:00")
        .is("A 08:00 t 08:10 B")
        .plan("C", "D", "07:00")
        .is("C 08:20 t 08:45 D");
    circle()
        .live("t: B 08:32")
        .plan("A", "C", "07:00")
        .is("A 08:00 t 08:20 C")
        .plan("A", "D", "07:00")
        .is("A 08:00 t 08:42 D");
}

#[test]
fn a_station_or_another_platform_stands_for_the_planned_one() {
    let station =
        || feed("t: A 08:00, B1 08:10 | u: B2 09:00, A 09:10").station("B", &["B1", "B2"]).build();
    for stop in ["B", "B2"] {
        station().live(&format!("t: {stop} +60")).plan("A", "B1", "07:00").is("A 08:00 t 08:11 B1");
    }
}

#[test]
fn a_skipped_stop_cannot_be_used_and_a_delay_passes_over_it() {
    feed("t1 route=r: A 08:00, B 08:10, C 08:20 | t2 route=r: A 09:00, B 09:10, C 09:20")
        .build()
        .live("t1: A +180, B skipped")
        .plan("A", "C", "08:02")
        .is("A 08:03 t1 08:23 C")
        .plan("A", "B", "08:02")
        .is("A 09:00 t2 09:10 B")
        .plan("B", "C", "08:02")
        .is("B 09:10 t2 09:20 C");
}

#[test]
fn a_late_trip_is_overtaken_and_opens_a_connection() {
    feed("t1 route=r: A 08:00, B 08:10, C 08:20 | t2 route=r: A 08:05, B 08:15, C 08:25 | u: X 08:00, B 08:20")
        .build()
        .live("t1: B +900")
        .plan("A", "C", "07:55").is("A 08:05 t2 08:25 C")
        .plan("X", "C", "07:55").is("X 08:00 u 08:20 B, B 08:25 t1 08:35 C")
        .plan("A", "C", "08:40").arrive_by().is("A 08:05 t2 08:25 C");
}

#[test]
fn auto_finds_what_no_pattern_holds() {
    for gone in ["cancelled", "deleted"] {
        let asked = feed("d: A 08:00, C 08:20 | t1: A 08:00, B 08:10 | t2: B 08:15, X 08:20 | t3: X 08:25, C 08:40").build();
        let asked = asked.live(&format!("d {gone}")).plan("A", "C", "07:55");
        let plan = asked.searcher().plan(asked.request()).unwrap();
        let rides: Vec<_> = plan.journeys.iter().map(|journey| journey.rides).collect();
        assert_eq!((plan.engine, rides), (Engine::Trips, vec![3]));
    }
}

#[test]
fn auto_keeps_to_the_patterns_on_days_that_no_update_touches() {
    let asked = feed(LONG).build().live("t: B +60").plan("A", "C", "2027-03-03T07:00");
    assert_eq!(asked.searcher().plan(asked.request()).unwrap().engine, Engine::Patterns);
}

#[test]
fn an_update_is_for_its_date_or_else_the_nearest_run() {
    let night = || feed("t: A 23:50, B 32:10").build();
    night().live("t: B +300").plan("A", "B", "2027-03-01T23:00").is("A Mon 23:50 t 08:15 B");
    let later = feed(LONG).build().live("t date=20270303: A +300");
    later
        .plan("A", "B", "07:00")
        .is("A 08:00 t 08:10 B")
        .plan("A", "B", "09:00")
        .is("A Wed 08:05 t Wed 08:15 B");
}

#[test]
fn a_run_that_is_late_past_the_end_of_its_day_is_found() {
    feed("t service=mon: A 20:00, B 20:10")
        .build()
        .live("t date=20270301: A +43200")
        .plan("A", "B", "07:00")
        .is("A 08:00 t 08:10 B");
}

#[test]
fn runs_of_a_trip_with_frequencies_match_by_their_start() {
    let every = |update| {
        let rows = "trip_id,start_time,end_time,headway_secs | f,08:00:00,09:00:00,1200";
        feed("f: A 00:00, B 00:10").rows("frequencies", rows).build().live(update)
    };
    every("f start=08:20: A +120")
        .plan("A", "B", "08:01")
        .window(45)
        .is("A 08:22 f 08:32 B | A 08:40 f 08:50 B");
    every("f start=08:20 cancelled").plan("A", "B", "08:01").is("A 08:40 f 08:50 B");
    // A vehicle need not keep to the headway, and there may be more of them.
    every("f start=08:23: A +0").plan("A", "B", "08:01").is("A 08:23 f 08:33 B");
    every("f start=08:23: A +0 | f start=08:20: A +0")
        .plan("A", "B", "08:01")
        .window(30)
        .is("A 08:20 f 08:30 B | A 08:23 f 08:33 B");
    assert_eq!(
        problems(&every(""), "f: A +60"),
        ["unmatched: the trip has frequencies, and it gives no start_time [\"f\"]"]
    );
}

#[test]
fn a_trip_with_no_id_matches_by_route_direction_and_start() {
    let mut both = feed("t route=r: A 08:00, B 08:10 | u route=r: B 08:00, A 08:10");
    both.files.insert(
        "trips".into(),
        "trip_id,route_id,service_id,direction_id\nt,r,daily,0\nu,r,daily,1\n".into(),
    );
    let asked = both.build().live("- route=r direction=1 start=08:00: 1 +60");
    let asked = asked
        .plan("A", "B", "07:00")
        .is("A 08:00 t 08:10 B")
        .plan("B", "A", "07:00")
        .is("B 08:00 u 08:11 A");
    says(&problems(&asked, "- route=r start=08:00: 1 +60")[0], &["unmatched", "no one trip"]);
}

#[test]
fn added_duplicated_and_replaced_trips_can_be_ridden() {
    let with = |update| {
        feed("t route=r: A 08:00, B 08:10, C 08:20 | u: C 09:30, D 09:40").build().live(update)
    };
    for added in ["n added route=r: A 09:00, C 09:15", "n new: A 09:00, C 09:15"] {
        let asked = with(added).plan("A", "D", "08:30").is("A 09:00 n 09:15 C, C 09:30 u 09:40 D");
        let ride = asked.answers()[0].1[0].legs[0].ride.clone().unwrap();
        assert_eq!(
            (ride.added, ride.stop_count, &*ride.headsign, ride.planned_depart),
            (true, 1, "Stop C", None)
        );
    }
    with("n added: D 09:00, A 09:15").plan("D", "A", "08:30").is("D 09:00 n 09:15 A");
    with("t copy=c@09:00: B +60")
        .plan("A", "C", "07:00")
        .window(180)
        .is("A 08:00 t 08:20 C | A 09:00 c 09:21 C");
    with("t added start=09:00").plan("A", "C", "08:30").is("A 09:00 t 09:20 C");
    with("t replaced: A 08:01, D 08:30")
        .plan("A", "D", "07:00")
        .is("A 08:01 t 08:30 D")
        .plan("A", "B", "07:00")
        .is("");
    let both = "c added: A 09:00, C 09:20 | t copy=c@09:00 | t added start=09:00";
    assert_eq!(
        problems(&with(""), both),
        ["refused: another update is for the same run [\"c\", \"t\"]"]
    );
}

#[test]
fn riders_stay_seated_only_while_the_vehicle_keeps_up() {
    let block = |update| {
        feed("t1 block=k: A 08:00, B 08:10 | t2 block=k: B 08:11, C 08:20 | t3 block=k: C 08:21, D 08:30").set("transit.horizon=7200").build().live(update)
    };
    block("t1: B +60")
        .plan("A", "D", "07:55")
        .is("A 08:00 t1 08:11 B, B 08:11 +t2 08:20 C, C 08:21 +t3 08:30 D");
    block("t2: B skipped")
        .plan("A", "D", "07:55")
        .is("A 08:00 t1 08:10 B, B 08:11 +t2 08:20 C, C 08:21 +t3 08:30 D");
    block("t2: C +120").plan("A", "D", "07:55").is("");
    block("t2 cancelled").plan("A", "D", "07:55").is("");
}

#[test]
fn legs_have_planned_times_where_there_is_live_data() {
    let asked = feed("t: A 08:00, B 08:10 | u: B 08:30, C 08:40")
        .build()
        .live("t: A +60, B +180")
        .plan("A", "C", "07:00");
    for (_, journeys) in asked.answers() {
        let legs = serde_json::to_value(&journeys[0].legs).unwrap();
        let times = ["planned_depart", "depart", "planned_arrive", "arrive"]
            .map(|field| &legs[0][field].as_str().unwrap()[11..16]);
        assert_eq!(times, ["08:00", "08:01", "08:10", "08:13"]);
        assert!(legs[1].get("planned_depart").is_none());
    }
}

pub fn problems(asked: &Journeys, updates: &str) -> Vec<String> {
    let summary = Realtime::new(&asked.set).unwrap().update(None, &message(updates)).unwrap();
    assert_eq!(summary.applied + summary.unmatched + summary.refused, updates.split('|').count());
    summary
        .problems
        .iter()
        .map(|it| format!("{}: {} {:?}", it.outcome, it.reason, it.trips))
        .collect()
}

#[test]
fn every_update_is_counted_with_its_reason() {
    let asked = feed("t: A 08:00, B 08:10 | w service=wed: A 08:00, B 08:10").build();
    for (update, reason) in [
        ("x: A +60", "unmatched: its trip_id is not"),
        ("w: A +60", "unmatched: the trip does not run then"),
        ("t date=20310302: A +60", "unmatched: the trip does not run then"),
        ("t: Z +60, 7 +60", "unmatched: the trip calls at none"),
        ("t: Z +60, B +60", "partly applied"),
        ("t: A +90000", "refused: it is over a day"),
        ("t: A +60 | t: A +120", "refused: another update"),
        ("t date=2027: A +60", "refused: its start_date"),
        ("t unknown", "refused: it has an unknown schedule_relationship"),
        ("n added: A 09:00, Z 09:10", "unmatched: it has no two stops"),
        ("n added date=20270601: A 09:00, B 09:10", "refused: its times are far"),
    ] {
        says(problems(&asked, update).concat(), &[reason]);
    }
}

#[test]
fn a_bad_file_is_an_error_and_leaves_the_times_as_they_were() {
    let asked = feed(LONG).build().live("t: A +60");
    let (whole, header) = (message("t: A +120"), message("").len());
    let differential = bytes_field(1, [bytes_field(1, "2.0"), number_field(2, 1)].concat());
    let cuts = (1..whole.len()).filter(|&end| end != header).map(|end| (&whole[..end], "cut off"));
    let foreign: [(&[u8], _); 6] = [
        (b"", "empty"),
        (b"{\"header\":{}}", "JSON"),
        (b"\n<html>", "web page"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"trip_id,delay\n", "not GTFS Realtime"),
        (&differential, "DIFFERENTIAL"),
    ];
    for (bytes, cause) in cuts.chain(foreign) {
        let error = asked.realtime().update(None, bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Realtime);
        says(error, &[cause]);
    }
    asked.plan("A", "B", "07:00").is("A 08:01 t 08:11 B");
}

#[test]
fn a_snapshot_replaces_only_its_own_feeds_last() {
    let mut project = Project::new();
    feed("t: A 08:00, B 08:10 | x: A 10:00, B 10:10").add_to(&mut project, "north");
    feed("t: C 08:00, D 08:10")
        .place("C", 9000.0)
        .place("D", 12_000.0)
        .add_to(&mut project, "south");
    let asked = Journeys::of(project).live("t: A +60 | x cancelled");
    says(
        asked.realtime().update(None, &message("t: 0 +120")).unwrap_err(),
        &["do not tell", "north, south"],
    );
    says(
        asked.realtime().update(Some("west"), &message("")).unwrap_err(),
        &["\"west\"", "north, south"],
    );
    asked.realtime().update(Some("south"), &message("t: 0 +120")).unwrap();
    let asked = asked
        .plan("A", "B", "07:00")
        .is("A 08:01 t 08:11 B")
        .plan("C", "D", "07:00")
        .is("C 08:02 t 08:12 D");
    asked.realtime().update(Some("north"), &message("")).unwrap();
    asked.is("C 08:02 t 08:12 D").plan("A", "B", "07:00").is("A 08:00 t 08:10 B");
}

#[test]
fn a_stale_feed_is_reported_and_then_dropped() {
    let asked = feed(LONG).build().live("t: A +60").plan("A", "B", "07:00");
    let after = |asked: &Journeys, seconds: i64| {
        let now = Timestamp::from_second(TUESDAY + 8 * 3600 + seconds).unwrap();
        let stale = asked.realtime().expire(now, Duration::from_secs(90), Duration::from_secs(600));
        stale.into_iter().map(|it| (it.feed, it.age.as_secs(), it.is_dropped)).collect::<Vec<_>>()
    };
    assert_eq!((after(&asked, -5), after(&asked, 90)), (vec![], vec![]));
    assert_eq!(after(&asked, 91), [("feed".into(), 91, false)]);
    let asked = asked.is("A 08:01 t 08:11 B");
    assert_eq!(after(&asked, 601), [("feed".into(), 601, true)]);
    asked.is("A 08:00 t 08:10 B");
}

#[test]
fn live_times_are_for_one_timetable() {
    let (one, other) = (feed(LONG).build().live(""), feed("u: A 08:00, B 08:10").build());
    says(other.set.searcher().with_realtime(one.realtime()).err().unwrap(), &["another timetable"]);
    assert!(feed(LONG).build().set.searcher().with_realtime(one.realtime()).is_ok());
}

#[test]
fn readers_see_whole_snapshots() {
    let asked = feed("t: A 08:00, B 08:10 | u: B 08:30, C 08:40")
        .build()
        .live("t: A +0 | u: B +0")
        .plan("A", "C", "07:00");
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let (mut searcher, mut seen) = (asked.searcher(), std::collections::BTreeSet::new());
            while seen.len() < 10 {
                let journey = searcher.plan(asked.request()).unwrap().journeys.remove(0);
                assert_eq!(
                    journey.arrive.timestamp().as_second() - journey.depart.timestamp().as_second(),
                    2400
                );
                seen.insert(journey.depart);
            }
            is_done.store(true, Ordering::Relaxed);
        });
        for delay in (1..600).cycle().take_while(|_| !reader.is_finished()) {
            asked
                .realtime()
                .update(None, &message(&format!("t: A +{delay} | u: B +{delay}")))
                .unwrap();
        }
    });
    assert!(is_done.into_inner());
}

#[test]
fn a_late_circles_first_update_is_for_its_first_call() {
    feed("t: A 08:00, B 08:05, C 08:10, A 08:15")
        .build()
        .live("t: A 08:10, B 08:15, C 08:20, A 08:25")
        .plan("A", "C", "08:05")
        .is("A 08:10 t 08:20 C");
}

#[test]
fn of_two_runs_under_way_an_update_is_for_the_one_that_is_due_at_its_stop() {
    let long = feed("t: A 08:00, B 09:00, C 34:00, D 35:00").build().live("t: A 08:10");
    long.plan("A", "B", "07:00")
        .is("A 08:10 t 09:10 B")
        .plan("C", "D", "09:00")
        .is("C 10:00 t 11:00 D");
}

#[test]
fn a_start_far_from_every_run_takes_the_place_of_none() {
    let rows = "trip_id,start_time,end_time,headway_secs | f,08:00:00,09:00:00,1200";
    let every = |update| feed("f: A 00:00, B 00:10").rows("frequencies", rows).build().live(update);
    every("f start=09:15 cancelled").plan("A", "B", "08:30").is("A 08:40 f 08:50 B");
    every("f start=09:15: A +0")
        .plan("A", "B", "08:30")
        .window(60)
        .is("A 08:40 f 08:50 B | A 09:15 f 09:25 B");
}

#[test]
fn a_run_is_gone_if_any_update_says_so() {
    for update in ["t: A +60 | t cancelled", "t replaced: A 08:00, Z 08:10"] {
        feed(LONG).build().live(update).plan("A", "B", "07:00").is("");
    }
}

#[test]
fn an_added_trip_may_call_at_a_station_or_where_all_calls_have_rules() {
    let station = feed("t: A 08:00, B1 08:10").place("B2", 2000.0).station("B", &["B1", "B2"]);
    let ruled = station.transfers("A,A,3,,,,t,");
    for (stop, platform) in [("B", "B1"), ("B2", "B2")] {
        ruled
            .clone()
            .build()
            .live(&format!("n new: A 09:00, {stop} 09:10"))
            .plan("A", "B", "08:30")
            .is(&format!("A 09:00 n 09:10 {platform}"));
    }
}

#[test]
fn a_new_trips_times_may_be_planned_ones_with_delays() {
    let stop = |id, minutes: i64| {
        let event = [number_field(1, 60), number_field(4, TUESDAY + 60 * minutes)].concat();
        bytes_field(2, [bytes_field(4, id), bytes_field(2, event)].concat())
    };
    let trip = bytes_field(1, [bytes_field(1, "n"), number_field(4, 8)].concat());
    let entity = bytes_field(2, bytes_field(3, [trip, stop("A", 540), stop("B", 550)].concat()));
    let asked = feed(LONG).build().live("");
    asked.realtime().update(None, &[message(""), entity].concat()).unwrap();
    asked.plan("A", "B", "08:30").is("A 09:01 n 09:11 B");
}

#[test]
fn a_stop_with_no_prediction_has_no_planned_time() {
    let mut asked = feed(LONG).build().live("t: B +60, D nodata");
    for (ends, expected) in [(["A", "C"], [false, true]), (["B", "E"], [true, false])] {
        asked.ask(ends[0], ends[1], "07:00");
        let ride = asked.answers()[0].1[0].legs[0].ride.clone().unwrap();
        assert_eq!([ride.planned_depart, ride.planned_arrive].map(|time| time.is_some()), expected);
    }
}
