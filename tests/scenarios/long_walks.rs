//! Walks beyond the access radius, and the journeys worth taking.

use crate::command::{fails, succeeds};
use crate::support::{Feed, Journeys, ask, feed, says};

/// From the coordinate at 0 m, `N` is a walk of 5 minutes and `F` one of 20.
fn near_and_far(slow_arrival: &str) -> Feed {
    feed(&format!("slow: N 08:10, Z {slow_arrival} | fast: F 08:25, Z 08:40"))
        .place("N", 319.9)
        .place("F", 1279.9)
        .place("Z", 20_000.0)
}

fn from_door(trips: Feed) -> Journeys {
    trips.plan(&Feed::coordinate(0.0), "Z", "08:00")
}

const LONG_WALK: &str = "here 08:05 walk 08:25 F, F 08:25 fast 08:40 Z";

fn short_walk(arrival: &str) -> String {
    format!("here 08:05 walk 08:10 N, N 08:10 slow {arrival} Z")
}

#[test]
fn a_long_walk_counts_if_it_gains_ten_minutes() {
    from_door(near_and_far("08:50")).is(LONG_WALK);
    from_door(near_and_far("08:49")).is(&short_walk("08:49"));
    let leaving_last = near_and_far("08:41").plan(&Feed::coordinate(0.0), "Z", "08:45").arrive_by();
    leaving_last.is(&short_walk("08:41"));
}

#[test]
fn a_requests_own_limit_is_plain() {
    let within = |minutes, arrival| {
        from_door(near_and_far(arrival)).with(|it| it.preferences.max_walk = Some(minutes))
    };
    within(20.0, "08:41").is(LONG_WALK);
    within(19.0, "09:30").is(&short_walk("09:30"));
    within(4.0, "09:30").is("");
}

#[test]
fn a_radius_that_is_given_alone_is_a_hard_limit() {
    let trips = near_and_far("09:30").set("transit.access_radius=800");
    from_door(trips.clone()).is(&short_walk("09:30"));
    from_door(trips.set("transit.max_walk=25")).is(LONG_WALK);
}

#[test]
fn walking_all_the_way_is_a_journey() {
    let trips = || feed("t: A 08:20, B 08:23").place("B", 1279.9);
    let [from, to] = [0.0, 1279.9].map(Feed::coordinate);
    trips().plan(&from, &to, "08:00").is("here 08:00 walk 08:20 here");
    trips().plan(&from, "B", "08:10").is("A 08:20 t 08:23 B | here 08:10 walk 08:30 B");
    // Between stops it takes a count.
    trips().plan("A", "B", "08:00").is("A 08:20 t 08:23 B");
    let page = trips().plan("A", "B", "08:00").with(|it| it.count = Some(2));
    page.is("A 08:00 walk 08:20 B | A 08:20 t 08:23 B");
}

#[test]
fn the_nearest_stops_count_with_a_warning_if_none_is_in_reach() {
    let set = near_and_far("09:30").project().open();
    let from = |metres| {
        ask(
            &set,
            &format!(
                "'cmd':'plan','from':'{}','to':'stop:Z','at':'~07:00'",
                Feed::coordinate(metres)
            ),
        )
    };
    assert_eq!(from(-1200.0).get("warnings"), None);
    let far = from(-2080.0);
    says(&far["warnings"][0], &["origin", "3.0 km"]);
    assert_eq!(far["journeys"][0]["rides"], 1);
}

#[test]
fn a_much_later_journey_is_left_off_a_page_and_folded_in_text() {
    let project = feed("a: A 20:30, B 20:40 | b: B 20:45, C 20:55 | night: A 24:50, C 25:30")
        .place("C", 9000.0)
        .project();
    project.run();
    let text = succeeds(&project, "plan set --from stop:A --to stop:C --at 2027-03-02T20:25");
    says(&text, &["20:30 to 20:55", "\nWith fewer rides: ", "00:50 to 01:30"]);
    assert!(!text.contains("Bus night"), "{text}");
    let page =
        succeeds(&project, "plan set --from stop:A --to stop:C --at 2027-03-02T20:25 --count 1");
    let cursor = page.split_whitespace().last().unwrap();
    says(
        succeeds(
            &project,
            &format!("plan set --from stop:A --to stop:C --count 1 --cursor {cursor}"),
        ),
        &["Bus night"],
    );
    for (flags, problem) in [
        (&*format!("--cursor {cursor} --arrive-by"), "arrive_by"),
        ("--cursor later", "is no cursor"),
        ("--count 0", "count is 0"),
        ("--count 3 --window 60", "window does not go with count"),
    ] {
        fails(&project, &format!("plan set --from stop:A --to stop:C {flags}"), &[problem]);
    }
}
