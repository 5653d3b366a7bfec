//! The path table's options, and the sources of predictions that they ask.

use std::cell::RefCell;

use jiff::Timestamp;
use wayfold_query::check::{self, audit_options};
use wayfold_query::realtime::{Inquiry, Prediction, Predictions, Status};
use wayfold_query::{Options, OptionsRequest, Wayfold};

use crate::support::live::TUESDAY;
use crate::support::{Feed, Journeys, Project, feed, says, spell};

const THREE_OPTIONS: &str = "a1 route=a: A 08:00, Z 08:40 | a2 route=a: A 08:05, Z 08:45 \
    | b: A 08:00, B 08:10 | c: B 08:15, Z 08:30 | d: A 12:00, Z 12:30 | far: X 08:00, Y 08:10";

#[test]
fn each_sequence_of_routes_comes_once_and_the_fastest_first() {
    feed(THREE_OPTIONS)
        .plan("A", "Z", "07:55")
        .options_are(
            5,
            "A 08:00 b 08:10 B, B 08:15 c 08:30 Z | A 08:00 a1 08:40 Z | A 12:00 d 12:30 Z",
        )
        .options_are(1, "A 08:00 b 08:10 B, B 08:15 c 08:30 Z");
}

#[test]
fn a_transfer_that_gains_nothing_is_no_option() {
    let trunk = |time| {
        feed(&format!(
            "a: A 08:00, B 08:10, C 08:20, Z 08:30 | b: B 08:13, Z {time} | c: A 07:56, B 08:05"
        ))
    };
    let with_b = "A 07:56 c 08:05 B, B 08:13 b";
    trunk("08:35")
        .plan("A", "Z", "07:55")
        .options_are(5, &format!("A 08:00 a 08:30 Z | {with_b} 08:35 Z"));
    let faster =
        format!("A 08:00 a 08:10 B, B 08:13 b 08:25 Z | {with_b} 08:25 Z | A 08:00 a 08:30 Z");
    trunk("08:25").plan("A", "Z", "07:55").options_are(5, &faster);
}

#[test]
fn a_routes_variants_are_one_option_and_may_be_changed_between() {
    feed("slow route=r: A 08:00, B 08:10, C 08:25, Z 08:40 | express route=r: X 08:00, B 08:14, Z 08:24 | short route=r: A 07:58, B 08:05")
        .plan("A", "Z", "07:55")
        .options_are(5, "A 08:00 slow 08:10 B, B 08:14 express 08:24 Z | A 08:00 slow 08:40 Z");
}

#[test]
fn a_path_has_up_to_four_transfers_and_staying_seated_is_none() {
    let chain = |block| {
        (0..6)
            .map(|n| {
                format!(
                    "t{n} block={}: S{n} 1{n}:00, S{} 1{n}:30",
                    if n < 2 { block } else { "" },
                    n + 1
                )
            })
            .collect::<Vec<_>>()
            .join("|")
    };
    let count = |trips: String, to| {
        let asked = feed(&trips).plan("S0", to, "09:00");
        asked.searcher().options(&asked.options_request(5)).unwrap().journeys.len()
    };
    assert_eq!(
        [count(chain(""), "S5"), count(chain(""), "S6"), count(chain("k"), "S6")],
        [1, 0, 1]
    );
}

#[test]
fn two_more_transfers_count_where_they_are_quicker() {
    feed("slow: A 08:00, B 08:05, Z 10:00 | p: B 08:10, C 08:15 | q: C 08:20, Z 08:25")
        .plan("A", "Z", "07:55")
        .options_are(
            5,
            "A 08:00 slow 08:05 B, B 08:10 p 08:15 C, C 08:20 q 08:25 Z | A 08:00 slow 10:00 Z",
        );
}

#[test]
fn a_walk_is_an_option_and_rides_must_beat_it() {
    feed("t: A 08:00, B 08:01 | u: A 08:10, B 08:11")
        .place("B", 320.0)
        .plan("A", "B", "08:00")
        .options_are(5, "A 08:00 t 08:01 B | A 08:00 walk 08:05 B");
    feed("t: A 08:00, B 08:10")
        .plan(&Feed::coordinate(-63.5), "B", "07:00")
        .options_are(5, "here 07:59 walk 08:00 A, A 08:00 t 08:10 B");
}

#[test]
fn options_use_live_times() {
    feed(THREE_OPTIONS)
        .build()
        .live("b: B +300 | a1 cancelled | d: A -14400")
        .plan("A", "Z", "07:55")
        .options_are(2, "A 08:00 d 08:30 Z | A 08:05 a2 08:45 Z");
}

#[test]
fn a_wrong_count_is_an_error_and_a_missing_table_is_none() {
    let asked = feed(THREE_OPTIONS).plan("A", "Z", "07:55");
    for count in [0, 51] {
        says(asked.searcher().options(&asked.options_request(count)).unwrap_err(), &["1 to 50"]);
    }
    let mut project = feed(THREE_OPTIONS).project();
    project.build.only = vec!["transfers".parse().unwrap()];
    let request: OptionsRequest = asked.options_request(5);
    let spelled = |set: &Wayfold| {
        Vec::from_iter(set.searcher().options(&request).unwrap().journeys.iter().map(spell))
    };
    assert_eq!(spelled(&project.open()), spelled(&asked.set));
}

/// Says that `b` is five minutes late at `B`, and fails for one stop.
struct MockPredictions {
    limit: usize,
    fails_for: &'static str,
    /// The stops of each inquiry so far.
    asked: RefCell<Vec<Vec<String>>>,
}

impl Predictions for MockPredictions {
    fn stop_limit(&self) -> usize {
        self.limit
    }

    fn predict(
        &self,
        inquiry: &Inquiry,
    ) -> Result<Vec<Prediction>, Box<dyn std::error::Error + Send + Sync>> {
        let ids: Vec<_> = inquiry.stops.iter().map(|stop| stop.stop_id.to_owned()).collect();
        self.asked.borrow_mut().push(ids.clone());
        if ids.iter().any(|id| id == self.fails_for) {
            return Err("timed out".into());
        }
        let time = Timestamp::from_second(TUESDAY + 8 * 3600 + 900)?;
        let late = ids
            .iter()
            .position(|id| id == "B")
            .map(|stop| Prediction::new(stop, "b", Status::Expected(time, time)));
        Ok(late.into_iter().chain([Prediction::new(99, "a1", Status::Cancelled)]).collect())
    }
}

/// Asks for one option with mock predictions. Returns that option, the number of stops in each inquiry, and the warnings.
fn consult(
    asked: &Journeys,
    limit: usize,
    fails_for: &'static str,
) -> (String, Vec<usize>, String) {
    let source = MockPredictions { limit, fails_for, asked: RefCell::default() };
    let options = asked.searcher().options_from(&asked.options_request(1), &source).unwrap();
    let inquiries = source.asked.borrow();
    let mut stops = inquiries.concat();
    stops.sort();
    assert_eq!((stops, options.stop_count), (["A", "B", "Z"].map(String::from).to_vec(), 3));
    assert!(options.path_count >= 4);
    (
        spell(&options.journeys[0]),
        inquiries.iter().map(Vec::len).collect(),
        options.warnings.concat(),
    )
}

#[test]
fn a_source_is_asked_once_for_the_stops_that_matter() {
    let asked = feed(THREE_OPTIONS).plan("A", "Z", "07:55");
    let late = || "A 08:00 a1 08:40 Z".to_owned();
    assert_eq!(consult(&asked, 300, ""), (late(), vec![3], String::new()));
    assert_eq!(consult(&asked, 2, ""), (late(), vec![2, 1], String::new()));
    assert_eq!(consult(&asked, 0, "").1, [1, 1, 1]);
}

#[test]
fn the_timetable_stands_in_where_a_source_fails() {
    let asked = feed(THREE_OPTIONS).plan("A", "Z", "07:55");
    let (first, _, warning) = consult(&asked, 300, "A");
    assert_eq!(first, "A 08:00 b 08:10 B, B 08:15 c 08:30 Z");
    says(warning, &["3 of 3 stops", "timetable", "timed out"]);
    let (first, _, warning) = consult(&asked, 1, "A");
    assert_eq!(first, "A 08:00 a1 08:40 Z");
    says(warning, &["1 of 3 stops"]);
}

#[test]
fn the_overlay_is_a_source() {
    let asked = feed(THREE_OPTIONS)
        .build()
        .live("a1: A skipped | c cancelled | n added route=d: A 08:01, Z 08:20");
    let asked = asked.plan("A", "Z", "07:55");
    let options =
        asked.set.searcher().options_from(&asked.options_request(2), asked.realtime()).unwrap();
    let expected = "A 08:01 n 08:20 Z | A 08:05 a2 08:45 Z";
    assert_eq!(options.journeys.iter().map(spell).collect::<Vec<_>>().join(" | "), expected);
    asked.options_are(2, expected);
}

#[test]
fn routes_with_one_name_are_one() {
    let mut named = feed("a: A 08:00, Z 08:10 | b: A 08:05, Z 08:15 | c: A 08:20, Z 08:30");
    named.files.insert(
        "routes".into(),
        "route_id,route_short_name,route_type\na,7,3\nb,7,3\nc,8,3\n".into(),
    );
    named.plan("A", "Z", "07:55").options_are(5, "A 08:00 a 08:10 Z | A 08:20 c 08:30 Z");
}

#[test]
fn added_trips_that_follow_no_line_can_be_changed_to_and_from() {
    let with = |update| {
        feed("p: A 08:00, B 08:10 | q: C 08:35, D 08:40 | r: D 08:45, E 08:50").build().live(update)
    };
    with("n new: B 08:15, C 08:30")
        .plan("A", "D", "07:55")
        .options_are(1, "A 08:00 p 08:10 B, B 08:15 n 08:30 C, C 08:35 q 08:40 D")
        .plan("B", "E", "07:55")
        .options_are(1, "B 08:15 n 08:30 C, C 08:35 q 08:40 D, D 08:45 r 08:50 E");
    let two = "n new route=x: A 08:15, E 08:30 | m new route=y: A 08:20, E 08:35";
    let asked =
        with(two).plan("A", "E", "07:55").options_are(5, "A 08:15 n 08:30 E | A 08:20 m 08:35 E");
    assert_eq!(asked.answers()[0].1[0].legs[0].ride.as_ref().unwrap().route, "x");
}

#[test]
fn the_check_sees_what_is_wrong_with_options() {
    let asked = feed(THREE_OPTIONS).plan("A", "Z", "07:55");
    let request = asked.options_request(3);
    let right = asked.searcher().options(&request).unwrap();
    assert_eq!(audit_options(&asked.set, &request, &right), Ok(()));
    let fault = |request: &OptionsRequest, options: &Options| {
        audit_options(&asked.set, request, options).unwrap_err()
    };

    type Spoiler = fn(&mut Options);
    let spoilers: [(Spoiler, &str); 5] = [
        (|it| it.journeys.swap(0, 1), "not in order"),
        (|it| it.journeys[2] = it.journeys[1].clone(), "takes all the routes"),
        (|it| it.journeys[0].rides = 1, "option 1: these legs do not fit"),
        (
            |it| it.journeys[1].legs[0].arrive = it.journeys[0].arrive,
            "option 2: leg 1: the timetable has no",
        ),
        (|it| it.journeys[1].legs[0].ride.as_mut().unwrap().trip_id = "a2".into(), "no such ride"),
    ];
    for (spoil, expected) in spoilers {
        let mut spoiled = right.clone();
        spoil(&mut spoiled);
        says(fault(&request, &spoiled), &[expected]);
    }
    says(fault(&asked.options_request(2), &right), &["3 options, where 2"]);

    // The right answer for one question and timetable is wrong for others.
    let fault_in = |feed: Feed, at| {
        let other = feed.plan("A", "Z", at);
        audit_options(&other.set, &other.options_request(3), &right).unwrap_err()
    };
    says(fault_in(feed(THREE_OPTIONS), "08:01"), &["before the time asked"]);
    let slow_transfer = |trips: &str| feed(trips).set("transit.change_time=600");
    says(fault_in(slow_transfer(THREE_OPTIONS), "07:55"), &["option 1: it beats every journey"]);
    let with_express = slow_transfer(&format!("{THREE_OPTIONS} | e: A 08:00, Z 08:20"));
    says(fault_in(with_express, "07:55"), &["option 1: leg 2: no transfer leads to it in 300 s"]);
}

#[test]
fn the_check_finds_no_fault_in_right_options() {
    let in_seat = "a block=k route=r: A 08:00, B 08:10 | b block=k route=r: B 08:10, C 08:20 \
        | c block=k: C 08:20, D 08:30 | d route=r: B 08:15, D 08:25 | e: A 08:05, C 08:15, A 08:30";
    // Feeds may share ids, positions and even whole trips.
    let mut twice = feed(THREE_OPTIONS).project();
    feed(&format!("{THREE_OPTIONS} | e: A 08:00, B 08:09")).add_to(&mut twice, "other");
    for project in [Project::sample(), feed(in_seat).project(), twice] {
        let comparisons = check::run(&project.open(), 400, 1).unwrap();
        let options = comparisons.iter().find(|it| it.questions == "options").unwrap();
        assert_eq!(options.examples, [""; 0]);
        assert!(options.asked == 40 && options.found > 5, "{options:?}");
    }
}
