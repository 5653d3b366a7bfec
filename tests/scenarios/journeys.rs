//! What `plan` answers, by the calendar and the clock.

use wayfold_query::{Engine, ErrorKind, Place, PlanRequest};

use crate::support::{Feed, Journeys, feed, says};

#[test]
fn a_journey_changes_vehicles() {
    feed("t1: A 08:00, B 08:10 | t2: B 08:15, C 08:30")
        .plan("A", "C", "07:55")
        .is("A 08:00 t1 08:10 B, B 08:15 t2 08:30 C");
}

#[test]
fn the_answer_is_the_pareto_set_over_arrival_and_rides() {
    let trips = "slow: A 08:00, C 09:00 | t1: A 08:00, B 08:10 | t2: B 08:12, C 08:30 | late: B 08:40, C 09:00";
    feed(trips)
        .plan("A", "C", "08:00")
        .is("A 08:00 t1 08:10 B, B 08:12 t2 08:30 C | A 08:00 slow 09:00 C");
    feed(trips).set("transit.max_rides=1").plan("A", "C", "08:00").is("A 08:00 slow 09:00 C");
}

#[test]
fn of_equal_journeys_the_one_that_leaves_last_is_shown() {
    feed("early: A 07:00, B 07:10 | late: A 08:00, X 08:10 | t: B 08:15, X 08:20, C 08:30")
        .plan("A", "C", "06:00")
        .is("A 08:00 late 08:10 X, X 08:20 t 08:30 C");
}

#[test]
fn arrive_by_mirrors_it() {
    feed("slow: A 07:30, C 08:50 | t1: A 08:00, B 08:10 | t2 route=r: B 08:15, C 08:40 | t3 route=r: B 08:30, C 08:55")
        .plan("A", "C", "09:00")
        .arrive_by()
        .is("A 08:00 t1 08:10 B, B 08:15 t2 08:40 C | A 07:30 slow 08:50 C");
}

#[test]
fn a_window_lists_every_departure_that_nothing_beats() {
    let trips = "a: A 08:00, B 08:20 | slow: A 08:10, B 09:00 | b: A 08:30, B 08:50 | c: A 09:00, B 09:20 | d: A 09:00:01, B 09:30";
    feed(trips)
        .plan("A", "B", "08:00")
        .window(60)
        .is("A 08:00 a 08:20 B | A 08:30 b 08:50 B | A 09:00 c 09:20 B")
        .plan("A", "B", "09:20")
        .arrive_by()
        .window(30)
        .is("A 08:30 b 08:50 B | A 09:00 c 09:20 B");
}

#[test]
fn a_journey_must_end_within_the_horizon() {
    let trips = "t service=wed: A 07:00, B 08:00";
    feed(trips)
        .plan("A", "B", "08:00")
        .is("A Wed 07:00 t Wed 08:00 B")
        .plan("A", "B", "07:59:59")
        .is("");
    feed(trips)
        .set("transit.horizon=172800")
        .plan("A", "B", "00:00")
        .is("A Wed 07:00 t Wed 08:00 B");
}

#[test]
fn a_run_of_the_day_before_may_be_overtaken_by_one_of_today() {
    feed(
        "late service=mon route=n: A 26:30, B 28:00 | early service=tue route=n: A 02:40, B 03:00",
    )
    .plan("A", "B", "02:00")
    .is("A 02:40 early 03:00 B");
}

#[test]
fn a_trip_may_last_for_days() {
    feed("long service=mon: A 10:00, B 77:10, C 100:00")
        .plan("B", "C", "2027-03-04T05:00")
        .is("B Thu 05:10 long Fri 04:00 C");
}

#[test]
fn times_count_from_noon_less_twelve_hours_when_the_clocks_change() {
    let trips = "night service=sun: A 01:30, B 03:30";
    feed(trips)
        .from("2027-03-27")
        .plan("A", "B", "2027-03-28T00:00")
        .is("A Sun 00:30 night Sun 03:30 B");
    feed(trips)
        .from("2027-10-30")
        .plan("A", "B", "2027-10-31T00:00")
        .is("A Sun 02:30 night Sun 03:30 B");
}

#[test]
fn calendar_dates_add_and_remove_days_with_or_without_a_calendar() {
    let dates = "service_id,date,exception_type | daily,20270302,2 | sun,20270302,1";
    let mut both = feed("usual: A 08:00, B 08:10 | extra service=sun: A 09:00, B 09:10")
        .rows("calendar_dates", dates);
    both.clone().plan("A", "B", "07:00").is("A 09:00 extra 09:10 B");
    both.files.remove("calendar");
    both.plan("A", "B", "07:00").is("A 09:00 extra 09:10 B").plan("A", "B", "09:01").is("");
}

#[test]
fn frequencies_start_a_run_at_every_headway_before_the_end() {
    feed("f: A 00:00, B 00:10")
        .rows("frequencies", "trip_id,start_time,end_time,headway_secs | f,09:00:00,10:00:00,1800")
        .plan("A", "B", "00:00")
        .window(720)
        .is("A 09:00 f 09:10 B | A 09:30 f 09:40 B");
}

#[test]
fn missing_times_are_interpolated_by_distance() {
    let untimed = feed("t: A 08:00, B -, C 08:40").place("B", 1000.0);
    untimed.clone().plan("A", "B", "08:00").is("A 08:00 t 08:10 B");
    let mut shaped = untimed;
    let rows = shaped.files["stop_times"].lines().zip(["shape_dist_traveled", "0", "3", "4"]);
    shaped.files.insert(
        "stop_times".into(),
        rows.map(|(row, distance)| format!("{row},{distance}\n")).collect::<Vec<_>>().concat(),
    );
    shaped.plan("A", "B", "08:00").is("A 08:00 t 08:30 B");
}

#[test]
fn bans_on_pickup_and_drop_off_hold_in_both_directions_of_time() {
    feed("fast: A 08:00, B 08:10 nopickup, C 08:20 nodropoff, D 08:30 | all: A 07:00, B 07:10, C 07:20, D 07:30")
        .plan("A", "B", "08:00")
        .is("A 08:00 fast 08:10 B")
        .plan("B", "D", "09:00")
        .arrive_by()
        .is("B 07:10 all 07:30 D")
        .plan("A", "C", "08:00")
        .is("A Wed 07:00 all Wed 07:20 C");
}

#[test]
fn a_trip_may_visit_a_stop_twice() {
    feed("loop: A 08:00, B 08:10, C 08:20, B 08:30/08:31, D 08:40")
        .plan("B", "D", "08:00")
        .is("B 08:31 loop 08:40 D")
        .plan("C", "B", "08:00")
        .is("C 08:20 loop 08:30 B");
}

#[test]
fn a_coordinate_is_joined_to_the_stops_within_reach_or_else_the_nearest() {
    // A walk is 1.25 times the straight line, at 4.8 km/h: 320 m take five minutes.
    feed("near: A 08:30, C 09:00 | far: B 08:10, C 08:20")
        .place("B", 700.0)
        .plan(&Feed::coordinate(-319.9), &Feed::coordinate(2319.9), "08:00")
        .is("here 08:25 walk 08:30 A, A 08:30 near 09:00 C, C 09:00 walk 09:05 here")
        .plan(&Feed::coordinate(380.1), "C", "08:00")
        .is("here 08:05 walk 08:10 B, B 08:10 far 08:20 C | here 08:00 walk 08:25:19 C")
        .plan(&Feed::coordinate(-1279.9), "C", "08:00")
        .is("here 08:10 walk 08:30 A, A 08:30 near 09:00 C");
}

#[test]
fn one_walk_between_the_ends_is_a_journey_of_no_rides() {
    feed("quick: A 08:01, B 08:02 | slow: A 08:10, B 08:20")
        .place("B", 255.9)
        .plan("A", "B", "08:00")
        .is("A 08:01 quick 08:02 B | A 08:00 walk 08:04 B")
        .plan("A", "B", "08:02")
        .is("A 08:02 walk 08:06 B")
        .plan("A", "B", "07:00")
        .window(120)
        .is("A 07:00 walk 07:04 B | A 08:01 quick 08:02 B")
        .plan(&Feed::coordinate(-319.9), "A", "09:00")
        .arrive_by()
        .is("here 08:55 walk 09:00 A")
        .plan("A", "A", "08:00")
        .is("already there");
}

#[test]
fn feeds_in_different_zones_join_by_a_walk() {
    let mut project = feed("t1: A 08:00, X 08:10").project();
    let mut east = feed("t2: X 09:20, B 09:30").place("X", 2063.9).place("B", 9000.0);
    east.files.insert(
        "agency".into(),
        "agency_name,agency_url,agency_timezone\nEast,x,Europe/Helsinki".into(),
    );
    east.add_to(&mut project, "east");
    Journeys::of(project)
        .plan("A", "B", "07:00")
        .is("A 08:00 t1 08:10 X, X 08:10 walk 09:11 X, X 09:20 t2 09:30 B");
}

#[test]
fn only_auto_falls_back_outside_the_dates_of_the_patterns() {
    let set = feed("t: A 08:00, B 08:10").build().set;
    let ask = |at: &str, engine| {
        let mut request = PlanRequest::new(
            Place::StopId("A".into()),
            Place::StopId("B".into()),
            at.parse().unwrap(),
        );
        request.engine = engine;
        set.searcher().plan(&request).map(|plan| (plan.engine, plan.journeys.len()))
    };
    assert_eq!(ask("2027-03-04T23:59:59", Engine::Auto).unwrap(), (Engine::Patterns, 1));
    assert_eq!(ask("2027-03-05T00:00", Engine::Auto).unwrap(), (Engine::Trips, 1));
    assert_eq!(ask("9999-01-01T00:00Z", Engine::Auto).unwrap(), (Engine::Trips, 0));
    says(
        ask("2027-03-05T00:00", Engine::Patterns).unwrap_err(),
        &["2027-03-01 to 2027-03-04", "raptor"],
    );
    assert_eq!(ask("2027-03-02T08:00", Engine::Ch).unwrap_err().kind(), ErrorKind::Engine);
}

#[test]
fn auto_leaves_a_question_with_very_many_walks_to_trips() {
    let calls: Vec<_> = (0..50).map(|stop| format!("S{stop} 08:{stop:02}")).collect();
    let close = (0..50).fold(feed(&format!("t: {}", calls.join(", "))), |feed, stop| {
        feed.place(&format!("S{stop}"), 100.0 * f64::from(stop))
    });
    let engine = |radius: u32| {
        let set = close.clone().set(&format!("transit.access_radius={radius}")).build().set;
        let [from, to] = [0.0, 4900.0].map(|metres| Feed::coordinate(metres).parse().unwrap());
        let request = PlanRequest::new(from, to, "2027-03-02T07:59".parse().unwrap());
        set.searcher().plan(&request).unwrap().engine
    };
    assert_eq!([800, 8000].map(engine), [Engine::Patterns, Engine::Trips]);
}
