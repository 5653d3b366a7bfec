//! Building again: what runs and why, and that the bytes depend on nothing but the inputs.

use std::fs;

use wayfold_format::{Hash, MANIFEST_FILE, Manifest};
use wayfold_pipeline::Stage;
use wayfold_query::{Wayfold, check};

use crate::artifacts::small;
use crate::command::wayfold_after;
use crate::support::{Project, feed};

#[test]
fn the_same_inputs_give_the_same_bytes_whatever_the_threads_and_path() {
    let manifests = [1, 3].map(|threads| {
        let mut project = Project::sample();
        project.build.threads = Some(threads);
        project.run();
        project.manifest()
    });
    assert_eq!(manifests[0], manifests[1]);
}

#[test]
fn a_rebuild_redoes_what_changed_and_leaves_an_open_set_working() {
    let mut project = small();
    let old = project.open();
    let old_patterns = project.artifact("patterns");
    let notes = project.write("set/notes.wf", "mine");
    assert!(project.run().started.lock().unwrap().is_empty());
    project.build.set.push("transit.change_time=900".into());
    assert_eq!(
        *project.run().started.lock().unwrap(),
        ["transfers", "walks", "cells", "bounds", "ranks", "paths", "patterns"]
    );
    assert!(!old_patterns.exists() && notes.exists());
    assert!(check::run(&old, 20, 1).unwrap().iter().all(|comparison| comparison.different == 0));

    fs::write(project.artifact("roads-car"), "damaged").unwrap();
    assert_eq!(*project.run().started.lock().unwrap(), ["roads-car"]);
    project.open().verify().unwrap();
}

#[test]
fn a_failed_build_leaves_the_directory_as_it_was() {
    let mut project = small();
    let listing = |project: &Project| (project.listing("set"), project.manifest());
    let before = listing(&project);
    project.build.set.push("profile.car.speeds.residential=30".into());
    project.write("feed/stops.txt", "nonsense");
    project.fails_with(&["stops.txt"]);
    assert_eq!(listing(&project), before);
    Wayfold::open(&project.build.out).unwrap().verify().unwrap();
}

#[test]
fn a_build_overwrites_no_strangers_manifest_and_waits_for_no_other_build() {
    let project = feed("t: A 08:00, B 08:10").project();
    let theirs = project.write("set/manifest.json", "{}");
    project.fails_with(&["manifest.json", "did not write"]);
    fs::remove_file(theirs).unwrap();
    let lock = fs::File::open(&project.build.out).unwrap();
    lock.lock().unwrap();
    project.fails_with(&["another build"]);
}

#[test]
fn only_builds_the_stages_named_and_what_they_need() {
    let mut project = small();
    project.build.only = vec![Stage::Transfers, Stage::Roads];
    let set = project.open();
    let names: Vec<_> = Manifest::read(&project.build.out)
        .unwrap()
        .artifacts
        .into_iter()
        .map(|entry| entry.name)
        .collect();
    assert_eq!(
        names,
        [
            "roads",
            "roads-car",
            "timetable",
            "trip-details",
            "rider-details",
            "stop-index",
            "cores-car",
            "car-parks",
            "transfers",
            "walks"
        ]
    );
    assert!(
        check::run(&set, 20, 1)
            .unwrap()
            .iter()
            .all(|comparison| comparison.latencies.len() == 1 && comparison.found > 0)
    );
    project.build.osm = None;
    project.fails_with(&["--only roads", "--osm"]);
}

/// Builds, and gives why each artifact that was there already was made again.
fn reasons(project: &Project) -> Vec<String> {
    let mut reasons = project.run().reasons.into_inner().unwrap();
    reasons.sort();
    reasons
}

#[test]
fn a_stage_runs_only_if_its_own_inputs_settings_or_algorithm_changed_and_says_which() {
    let mut project = small();
    fs::rename(project.path("map.osm.pbf"), project.path("today.osm.pbf")).unwrap();
    project.build.osm = Some(project.path("today.osm.pbf"));
    project.build.set.extend(["gate.stops=1", "attribution=me"].map(String::from));
    assert_eq!(reasons(&project), [""; 0]);

    // The same timetable in other bytes, so nothing that is built from it runs.
    let stops = fs::read_to_string(project.path("feed/stops.txt")).unwrap();
    project.write("feed/stops.txt", stops.replace('\n', "\r\n"));
    assert_eq!(
        reasons(&project),
        [
            "rider-details: its input changed",
            "stop-index: its input changed",
            "timetable: its input changed",
            "trip-details: its input changed"
        ]
    );
    project.write("feed/stops.txt", stops.replace("Stop A", "Avenue"));
    let transit = [
        "bounds: timetable changed",
        "car-parks: timetable changed",
        "cells: timetable changed",
        "cores-car: timetable changed",
        "paths: timetable changed",
        "patterns: timetable changed",
        "ranks: timetable changed",
        "rider-details: its input, timetable changed",
        "stop-index: its input, timetable changed",
        "timetable: its input changed",
        "transfers: timetable changed",
        "trip-details: its input, timetable changed",
        "walks: timetable changed",
    ];
    assert_eq!(reasons(&project), transit);
    project.build.set.push("transit.change_time=60".into());
    assert_eq!(
        reasons(&project),
        [
            "bounds: transfers changed",
            "cells: transfers changed",
            "paths: transfers changed",
            "patterns: transfers changed",
            "ranks: transfers changed",
            "transfers: its settings changed",
            "walks: its settings, transfers changed"
        ]
    );

    let mut manifest = Manifest::read(&project.build.out).unwrap();
    manifest
        .artifacts
        .iter_mut()
        .find(|entry| entry.name == "hierarchy-car")
        .unwrap()
        .recipe
        .algorithm += 1;
    project.write("set/manifest.json", manifest.text());
    fs::remove_file(project.artifact("metric-car")).unwrap();
    assert_eq!(
        reasons(&project),
        ["hierarchy-car: its algorithm changed", "metric-car: its file is missing or damaged"]
    );
}

#[test]
fn neither_the_clock_nor_the_machines_time_zones_change_a_byte_or_an_answer() {
    let project = small();
    let run = |setup: &str, line: &str| {
        let output = wayfold_after(setup, &project, line, b"");
        assert_eq!(output.status, 0, "{}", output.err);
        output.out
    };
    let outcomes =
        [("here", "true"), ("there", "export TZ=Pacific/Apia TZDIR=/nowhere LANG=tr_TR.UTF-8")]
            .map(|(out, setup)| {
                run(setup, &format!("build --gtfs feed --from 2027-03-27 --out {out}"));
                let plan = run(
                    setup,
                    &format!("plan {out} --from stop:A --to stop:C --at 2027-03-28T01:00"),
                );
                let times: Vec<_> =
                    plan.split_whitespace().filter(|word| word.contains(':')).collect();
                assert!(times.contains(&"08:30"), "{plan}");
                (fs::read(project.path(out).join(MANIFEST_FILE)).unwrap(), times.concat())
            });
    assert_eq!(outcomes[0], outcomes[1]);
}

/// A build keeps an artifact while its stage's revision is the same, so that must follow the code.
#[test]
fn a_stage_that_writes_other_bytes_has_another_revision() {
    const KNOWN: &str = "roads 3 1e92e8, roads-car 3 643944, partition 1 ced302, \
        partition-car 1 ac695a, metric-car 1 2460f3, hierarchy-car 1 cb4699, timetable 6 665109, \
        pathways 6 aa3e16, cores-car 1 a9fe01, transfers 4 052f73, walks 4 1a99e5, cells 1 b43a18, \
        bounds 1 c24655, ranks 1 5e982c, paths 1 f21ab1, patterns 1 0fbdea";
    let project = Project::sample();
    project.run();
    let artifacts = Manifest::read(&project.build.out).unwrap().artifacts;
    let stages =
        artifacts.iter().filter(|entry| !entry.name.contains('-') || entry.name.ends_with("-car"));
    let found: Vec<_> = stages
        .map(|entry| {
            let all = Hash::of(
                format!("{} {:?} {:?}", entry.hash, entry.counts, entry.warnings).as_bytes(),
            );
            format!("{} {} {:.6}", entry.name, entry.recipe.algorithm, all.to_string())
        })
        .collect();
    assert_eq!(
        found.join(", "),
        KNOWN,
        "raise the revision of each stage that you changed, then update KNOWN"
    );
}
