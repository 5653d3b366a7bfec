//! Rules between two trips that are looked up by run, as those of a feed that has them in bulk are.

use serde_json::Value;
use wayfold_format::Manifest;
use wayfold_pipeline::Stage;

use crate::support::{Feed, Project, ask, feed, map};

/// Two runs of one line to B, and two of another from there.
fn hub(rules: &str) -> Feed {
    feed(
        "a1 route=a: A 08:00, B 08:10 | a2 route=a: A 08:01, B 08:11 \
        | b1 route=b: B 08:12, C 08:20 | b2 route=b: B 08:42, C 08:50",
    )
    .transfers(rules)
    .set("transit.max_trip_nodes=0")
}

const FIRST_RUNS: &str = "A 08:00 a1 08:10 B, B 08:12 b1 08:20 C";
const SECOND_AND_FIRST: &str = "A 08:01 a2 08:11 B, B 08:12 b1 08:20 C";
const SECOND_RUNS: &str = "A 08:01 a2 08:11 B, B 08:42 b2 08:50 C";

#[test]
fn a_rule_allows_or_denies_one_pair_of_runs() {
    hub("B,B,3,,,,a2,b2").plan("A", "C", "07:55").is(FIRST_RUNS);
    hub("B,B,3,,,,a1,b1").plan("A", "C", "07:55").is(SECOND_RUNS);
    hub("B,B,1,,,,a2,b1").plan("A", "C", "07:55").is(SECOND_AND_FIRST);
    // The rider lets the first run go, since only the second is waited for.
    hub("B,B,2,600,,,, | B,B,1,,,,a2,b1").plan("A", "C", "07:55").is(SECOND_AND_FIRST);
}

#[test]
fn a_rule_holds_for_runs_that_live_times_have_moved() {
    let asked = hub("B,B,1,,,,a1,b1").build().live("a1: A +1500 | b1: B +1380");
    asked.plan("A", "C", "08:10").is("A 08:25 a1 08:35 B, B 08:35 b1 08:43 C");
}

#[test]
fn a_platforms_rule_beats_its_stations() {
    let trips = |rules| {
        feed("in: A 08:00, P 08:10 | out: Q 08:11, C 08:20 | next: Q 08:41, C 08:50")
            .place("Q", 2010.0)
            .station("S", &["P", "Q"])
            .transfers(rules)
            .set("transit.max_trip_nodes=0")
            .plan("A", "C", "07:55")
            .answers()
            .into_iter()
            .map(|(_, journeys)| journeys[0].arrive.local().time().to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(trips("S,S,1,,,,in,out"), ["08:20:00"; 2]);
    assert_eq!(trips("P,Q,3,,,,in,out | S,S,1,,,,in,out"), ["08:50:00"; 2]);
}

#[test]
fn every_command_keeps_the_rules() {
    let trips = |legs: &Value| {
        let ids = legs.as_array().unwrap().iter().filter_map(|leg| leg["trip_id"].as_str());
        Vec::from_iter(ids).join(" ")
    };
    for (rules, expected) in
        [("B,B,3,,,,a1,b1", "a2 b2"), ("B,B,2,600,,,, | B,B,1,,,,a2,b1", "a2 b1")]
    {
        let gap = " ".repeat(69);
        let town = map(&format!("A{gap}B{gap}C\n\nx y")).ways("AB BC", "");
        let set = town.with_stops(hub(rules), "ABC").open();
        let asked =
            |more: &str| ask(&set, &format!("'from':'stop:A','to':'stop:C','at':'~07:55',{more}"));
        let mixed = asked("'cmd':'mix'");
        let mut mixed = mixed["journeys"].as_array().unwrap().iter().map(|it| trips(&it["legs"]));
        assert!(mixed.any(|trips| trips == expected), "{rules}");
        let robust = asked("'cmd':'robust'");
        assert_eq!(trips(&robust["journeys"][0]["legs"]), expected, "{rules}");
        let policy = asked("'cmd':'policy','model':'weak','mean_delay':0,'deadline':'~08:30'");
        assert_eq!(policy["on_time"].as_f64(), Some(f64::from(expected == "a2 b1")), "{rules}");
    }
}

#[test]
fn such_trips_stay_in_their_lines_unless_the_patterns_are_asked_for() {
    let manifest = |project: &Project| Manifest::read(&project.build.out).unwrap();
    let lines = |project: &Project| manifest(project).entry("timetable").unwrap().counts["lines"];
    let mut project = hub("B,B,1,,,,a2,b1").project();
    project.run();
    assert_eq!(lines(&project), 2);
    assert!(manifest(&project).entry("patterns").is_none());
    project.build.only = vec![Stage::Patterns];
    project.run();
    assert_eq!(lines(&project), 4);
    assert!(manifest(&project).entry("trip-rules").is_none());
}
