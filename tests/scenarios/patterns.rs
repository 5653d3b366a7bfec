//! Building the transfer patterns: equal days, transfers of no time, many blocks, and shards.

use std::fs;

use wayfold_format::Manifest;
use wayfold_pipeline::Stage;
use wayfold_pipeline::internal::Shard;
use wayfold_query::check;

use crate::support::{Log, Project, ask, feed, says};

#[test]
fn days_with_the_same_service_are_searched_once() {
    let kinds = |trips: &str, days| {
        let mut project = feed(trips).project();
        project.build.days = days;
        let comparisons = check::run(&project.open(), 200, 1).unwrap();
        assert!(comparisons.iter().all(|it| it.different == 0 && it.found > 0), "{comparisons:?}");
        Manifest::read(&project.build.out).unwrap().entry("patterns").unwrap().counts["kinds of day"]
    };
    let daily = "t: A 08:00, B 08:10 | u: B 08:20, C 08:30";
    assert_eq!([1, 20].map(|days| kinds(daily, days)), [1, 1]);
    // Wednesday differs, and so does the day before it, which looks ahead to it.
    let weekly = format!("{daily} | v service=wed: B 08:15, D 08:20");
    assert_eq!(kinds(&weekly, 21), 3);
}

#[test]
fn the_next_night_searches_only_a_new_kind_of_day() {
    let mut project = feed("t: A 08:00, B 08:10 | v service=sat: B 08:15, D 08:20").project();
    // Returns the stages that ran, their notes, and the number of files in the cache.
    let mut night = |from: &str| {
        project.build.from = Some(from.parse().unwrap());
        project.build.days = 2;
        let log = project.run();
        let cached = fs::read_dir(project.path("set-cache")).unwrap().count();
        (log.started.into_inner().unwrap(), log.notes.into_inner().unwrap().concat(), cached)
    };
    assert_eq!(night("2027-03-01").2, 1);
    assert_eq!(night("2027-03-02"), (vec![], String::new(), 1));
    // From 3 March, the day after the last looks ahead to Saturday.
    let patterns = || Vec::from(["ranks", "patterns"].map(String::from));
    assert_eq!(night("2027-03-03"), (patterns(), "50% of the search was reused".into(), 2));
    assert_eq!(night("2027-03-08"), (patterns(), "100% of the search was reused".into(), 1));
}

#[test]
fn a_cut_or_damaged_cache_changes_nothing() {
    let mut project = Project::sample();
    project.build.only = vec![Stage::Patterns];
    project.run();
    let whole = project.manifest();
    let cached = fs::read_dir(project.path("set-cache")).unwrap().map(|it| it.unwrap().path());
    for (number, file) in cached.enumerate() {
        let mut bytes = fs::read(&file).unwrap();
        let middle = bytes.len() / 2;
        match number % 3 {
            0 => bytes[middle] ^= 4,
            1 => bytes.truncate(middle),
            _ => bytes.clear(),
        }
        fs::write(file, bytes).unwrap();
    }
    fs::remove_file(project.artifact("patterns")).unwrap();
    assert_eq!(project.run().notes.into_inner().unwrap(), [""; 0]);
    assert_eq!(project.manifest(), whole);
}

#[test]
fn rides_and_transfers_that_take_no_time_follow_on_in_any_order() {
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
fn a_transfer_is_made_where_it_takes_no_walk() {
    // Staying on to E and walking to F would catch the same run.
    feed("t: A 08:00, B 08:10, E 08:11 | u: F 08:20, B 08:21, C 08:30")
        .place("E", 2500.0)
        .place("F", 2700.0)
        .plan("A", "C", "07:00")
        .is("A 08:00 t 08:10 B, B 08:21 u 08:30 C");
}

#[test]
fn a_transfer_is_flagged_however_long_the_ride_after_it() {
    // The scan keeps arrivals as 16-bit offsets from the departure, and these lie on both sides of the largest.
    for arrival in ["26:27:14", "26:27:15", "26:27:16", "30:00:00"] {
        let project = feed(&format!("a: A 08:00, B 08:10 | b: B 08:15, C {arrival}")).project();
        let question =
            "'cmd':'plan','from':'stop:A','to':'stop:C','at':'~07:55','engine':'patterns'";
        let answer = ask(&project.open(), question);
        assert_eq!(answer["journeys"].as_array().unwrap().len(), 1, "{arrival}");
    }
}

/// The sample, with the timetable and transfers that shards read built in `work`.
fn sample_for_shards() -> Project {
    let mut project = Project::sample();
    project.build.out = project.path("work");
    project.build.only = vec![Stage::Transfers];
    project.run();
    project.build.out = project.path("set");
    project.build.only = vec![Stage::Patterns];
    project
}

/// Runs a shard, and returns the names of the artifacts that it had to build.
fn run_shard(project: &Project, shard: &str) -> Vec<String> {
    let log = Log::default();
    shard.parse::<Shard>().unwrap().run(&project.path("work"), Some(1), &log).unwrap();
    log.started.into_inner().unwrap()
}

#[test]
fn any_number_of_shards_gives_the_same_bytes() {
    let mut project = sample_for_shards();
    project.run();

    let whole = project.manifest();
    // The sample has fewer clusters of targets than five, so some of those shards are empty.
    for count in [1, 2, 5] {
        (1..=count).for_each(|number| drop(run_shard(&project, &format!("{number}/{count}"))));
        project.build.out = project.path(format!("from-{count}"));
        project.build.merge = Some((project.path("work"), count));
        project.run();
        assert_eq!(project.manifest(), whole);
    }
}

#[test]
fn a_missing_damaged_or_stale_shard_is_named_and_only_that_is_redone() {
    let mut project = sample_for_shards();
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
    project.build.days = 7;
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
