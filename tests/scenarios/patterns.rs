//! Building the transfer patterns: equal days, changes of no time, many blocks, and shards.

use std::fs;

use wayfold_format::{MANIFEST_FILE, Manifest};
use wayfold_pipeline::{Shard, Stage};
use wayfold_query::check;

use crate::support::{Log, Project, feed, says};

#[test]
fn days_with_the_same_service_are_searched_once() {
    let hours = |trips: &str, days| {
        let mut project = feed(trips).project();
        project.build.days = days;
        let comparisons = check::run(&project.open(), 200, 1).unwrap();
        assert!(comparisons.iter().all(|it| it.different == 0 && it.found > 0), "{comparisons:?}");
        Manifest::read(&project.build.out).unwrap().entry("patterns").unwrap().counts["hours searched"]
    };
    let daily = "t: A 08:00, B 08:10 | u: B 08:20, C 08:30";
    assert_eq!([1, 20].map(|days| hours(daily, days)), [48, 48]);
    // Wednesday differs, and so does the day before it, which looks ahead to it.
    let weekly = format!("{daily} | v service=wed: B 08:15, D 08:20");
    assert_eq!(hours(&weekly, 21), 120);
}

#[test]
fn rides_and_changes_that_take_no_time_follow_on_in_any_order() {
    let trips = ["t1: A 08:00, B 08:00", "t2: B 08:00, C 08:00", "t3: C 08:00, D 08:00"];
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        feed(&order.map(|trip| trips[trip]).join(" | "))
            .set("transit.change_time=0")
            .plan("A", "D", "07:00")
            .is("A 08:00 t1 08:00 B, B 08:00 t2 08:00 C, C 08:00 t3 08:00 D");
    }
}

#[test]
fn a_trip_that_goes_on_as_itself_takes_no_one_back() {
    for rules in [",,4,,,,t,t", ",,4,,,,t,u | ,,4,,,,u,t"] {
        feed("t: A 08:00, B 08:00, C 08:00 | u: C 08:00, D 08:00 | v: B 09:00, A 09:10 | w: E 07:00, B 07:10")
            .transfers(rules)
            .plan("E", "C", "07:00")
            .is("E 07:00 w 07:10 B, B 08:00 t 08:00 C")
            .plan("B", "A", "07:00")
            .is("B 09:00 v 09:10 A");
    }
}

#[test]
fn a_change_is_made_where_it_takes_no_walk() {
    // Staying on to E and walking to F would catch the same run.
    feed("t: A 08:00, B 08:10, E 08:11 | u: F 08:20, B 08:21, C 08:30")
        .place("E", 2500.0)
        .place("F", 2700.0)
        .plan("A", "C", "07:00")
        .is("A 08:00 t 08:10 B, B 08:21 u 08:30 C");
}

/// The sample, with its inputs for shards in `work`.
fn prepared() -> Project {
    let mut project = Project::sample();
    (project.build.out, project.build.only) = (project.path("work"), vec![Stage::Transfers]);
    project.run();
    (project.build.out, project.build.only) = (project.path("set"), vec![Stage::Patterns]);
    project
}

/// Gives the artifacts that were not there already.
fn run_shard(project: &Project, shard: &str) -> Vec<String> {
    let log = Log::default();
    shard.parse::<Shard>().unwrap().run(&project.path("work"), Some(1), &log).unwrap();
    log.started.into_inner().unwrap()
}

#[test]
fn any_number_of_shards_gives_the_same_bytes() {
    let mut project = prepared();
    project.run();
    let manifest = |project: &Project| fs::read(project.build.out.join(MANIFEST_FILE)).unwrap();
    let whole = manifest(&project);
    // The sample has fewer runs of targets than five, so some of those shards are empty.
    for count in [1, 2, 5] {
        (1..=count).for_each(|number| drop(run_shard(&project, &format!("{number}/{count}"))));
        project.build.out = project.path(format!("from-{count}"));
        project.build.merge = Some((project.path("work"), count));
        project.run();
        assert_eq!(manifest(&project), whole);
    }
}

#[test]
fn a_missing_damaged_or_stale_shard_is_named_and_only_that_is_redone() {
    let mut project = prepared();
    project.build.merge = Some((project.path("work"), 3));
    assert_eq!([run_shard(&project, "1/3"), run_shard(&project, "2/3")].concat().len(), 2);
    let folder = project.path("work/shard-2-of-3");
    let file = folder.join(&Manifest::read(&folder).unwrap().artifacts[0].file);
    let mut bytes = fs::read(&file).unwrap();
    bytes[200] ^= 1;
    fs::write(file, bytes).unwrap();
    project.fails_with(&["work: shard 2/3 is damaged; shard 3/3 is missing", "wayfold shard"]);

    let redone = ["1/3", "2/3", "3/3"].map(|shard| run_shard(&project, shard)).concat();
    assert_eq!(redone, ["shard-2-of-3", "shard-3-of-3"]);
    project.run();
    project.build.days = 1;
    project.fails_with(&["shard 1/3 is stale", "shard 3/3 is stale", "other dates"]);
    project.build.merge = Some((project.path("work"), 100));
    project.fails_with(&["shard 20/100 is missing; and 80 more"]);
    project.build.merge = Some((project.path("wrok"), 3));
    project.fails_with(&["wrok: there is no set here"]);

    project.write("work/shard-1-of-3/manifest.json", "junk");
    assert_eq!(run_shard(&project, "1/3"), ["shard-1-of-3"]);
}

#[test]
fn a_wrong_shard_or_set_says_how_to_mend_it() {
    for text in ["0/3", "4/3", "3", "1/0", "a/b", "1/10001"] {
        says(text.parse::<Shard>().unwrap_err(), &[text, "K/N"]);
    }
    let mut project = feed("t: A 08:00, B 08:10").project();
    project.build.only = vec![Stage::Timetable];
    project.run();
    let shard: Shard = "1/1".parse().unwrap();
    says(shard.run(&project.build.out, None, &Log::default()).unwrap_err(), &["--only transfers"]);
    project.build.merge = Some((project.path("work"), 1));
    project.fails_with(&["--merge", "no patterns"]);
}
