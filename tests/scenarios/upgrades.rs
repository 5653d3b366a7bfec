//! Formats grow, so a program meets sets, jobs and roots that are older or newer than it is.

use std::fs;

use serde_json::{Value, json};
use wayfold_format::{Hash, MANIFEST_FILE, Manifest};
use wayfold_query::{ErrorKind, Wayfold};

use crate::command::{fails, succeeds};
use crate::released::releases;
use crate::support::{Project, ask, says};

const ROUTE: &str = "'cmd':'route','from':'stop:A','to':'stop:D'";
const JOURNEY: &str = "'from':'stop:A','to':'stop:D','at':'~07:50'";

/// A copy of the town of release 0.1.0 as `set`, with its manifest changed and sealed again.
fn released_town(change: impl FnOnce(&mut Value)) -> Project {
    let project = Project::new();
    for file in fs::read_dir(releases().join("0.1.0/set")).unwrap().map(Result::unwrap) {
        let content = fs::read(file.path()).unwrap();
        project.write(&format!("set/{}", file.file_name().display()), content);
    }
    let mut manifest: Value = serde_json::from_str(&project.manifest()).unwrap();
    change(&mut manifest);
    let mut sealed = manifest.clone();
    sealed.as_object_mut().unwrap().retain(|key, _| key != "seal" && key != "settings");
    sealed.sort_all_objects();
    manifest["seal"] = json!(Hash::of(sealed.to_string().as_bytes()));
    project.write("set/manifest.json", manifest.to_string());
    project
}

fn open(project: &Project) -> Wayfold {
    Wayfold::open(&project.build.out).unwrap()
}

/// Asserts that packing, installing and shipping leave the bytes of the manifest alone.
#[track_caller]
fn assert_is_passed_on_unchanged(project: &Project) {
    for line in ["pack set set.zst", "install set.zst unpacked", "ship set shipped"] {
        succeeds(project, line);
    }
    for root in ["unpacked", "shipped"] {
        let file = project.path(root).join("current").join(MANIFEST_FILE);
        assert_eq!(fs::read_to_string(file).unwrap(), project.manifest(), "{root}");
    }
    says(succeeds(project, "install set shipped"), &["current already"]);
}

#[test]
fn a_set_without_an_artifact_answers_the_rest_and_names_the_stage_and_command_to_add_it() {
    let plan = format!("'cmd':'plan',{JOURNEY}");
    let whole = open(&released_town(|_| {}));
    for (artifact, stage, request) in [
        ("hierarchy-foot", "hierarchy", format!("{ROUTE},'profile':'foot','engine':'ch'")),
        ("metric-foot", "metric", format!("{ROUTE},'profile':'foot','engine':'crp'")),
        ("cores-car", "cores", format!("'cmd':'mix',{JOURNEY}")),
        ("patterns", "patterns", format!("{plan},'engine':'patterns'")),
        ("history", "history", "'cmd':'audit','count':1".into()),
    ] {
        let project = released_town(|manifest| {
            let artifacts = manifest["artifacts"].as_array_mut().unwrap();
            artifacts.retain(|entry| entry["name"] != artifact);
        });
        let set = open(&project);
        assert_eq!(ask(&set, &plan)["journeys"], ask(&whole, &plan)["journeys"], "{artifact}");
        assert_eq!(ask(&set, ROUTE)["routes"], ask(&whole, ROUTE)["routes"], "{artifact}");

        assert_eq!(ask(&whole, &request)["error"], Value::Null);
        let request = format!("{{{request}}}").replace('\'', "\"").replace('~', "2027-03-02T");
        let error = set.searcher().answer(&serde_json::from_str(&request).unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotBuilt);
        says(error, &[&format!("stage {stage}"), "`wayfold build"]);
    }
}

#[test]
fn unknown_artifacts_and_fields_are_passed_over_and_passed_on() {
    const LANES: &[u8] = b"A layout that no reader knows";
    let project = released_town(|manifest| {
        let mut entry = manifest["artifacts"][0].clone();
        entry["name"] = json!("roads-car-lanes");
        entry["kind"] = json!("lanes");
        entry["file"] = json!("lanes.wf");
        entry["bytes"] = json!(LANES.len());
        entry["hash"] = json!(Hash::of(LANES));
        manifest["artifacts"].as_array_mut().unwrap().push(entry);
        manifest["fares"] = json!({ "currency": "EUR" });
        manifest["mix"]["little_cycling"] = json!(5.0);
    });
    project.write("set/lanes.wf", LANES);
    let set = open(&project);
    set.verify().unwrap();
    assert_eq!(Vec::from_iter(set.profiles()), ["car", "foot"]);
    assert_eq!(ask(&set, ROUTE)["routes"][0]["distance"], 2800.0);
    assert_is_passed_on_unchanged(&project);
    assert_eq!(fs::read(project.path("unpacked/current/lanes.wf")).unwrap(), LANES);
}

#[test]
fn a_threshold_that_a_manifest_lacks_has_its_default() {
    let released = Manifest::read(&releases().join("0.1.0/set")).unwrap();
    let project = released_town(|manifest| {
        manifest["alternatives"] = json!({ "max_stretch": 1.5 });
        manifest.as_object_mut().unwrap().remove("mix");
    });
    let found = Manifest::read(&project.build.out).unwrap();
    let mut expected = released.alternatives;
    expected.max_stretch = 1.5;
    assert_eq!(found.alternatives, expected);
    assert_eq!(found.mix, released.mix);
    assert_is_passed_on_unchanged(&project);
}

#[test]
fn new_speeds_do_not_publish_a_set_in_which_an_unknown_artifact_is_stale() {
    let project = released_town(|manifest| {
        let artifacts = manifest["artifacts"].as_array_mut().unwrap();
        let metric = artifacts.iter().find(|entry| entry["name"] == "metric-car").unwrap();
        let mut entry = metric.clone();
        entry["built_from"] = json!({ "metric-car": metric["hash"] });
        entry["name"] = json!("exclusions-car");
        entry["kind"] = json!("exclusions");
        entry["file"] = json!("exclusions.wf");
        artifacts.push(entry);
    });
    let before = project.manifest();
    project.write("speeds.csv", "1,2,5\n");
    let line = "build --out set --speeds speeds.csv";
    fails(&project, line, &["exclusions-car", "wayfold build"]);
    assert_eq!(project.manifest(), before);
    assert_eq!(ask(&open(&project), ROUTE)["routes"][0]["distance"], 2800.0);
}

/// A machine on which release 0.1.0 has run two nights, of which the last began on 2026-06-09.
#[cfg(unix)]
fn machine_of_the_release() -> Project {
    let project = Project::new();
    let file = fs::File::open(releases().join("0.1.0-job/machine.tar.zst")).unwrap();
    tar::Archive::new(zstd::Decoder::new(file).unwrap()).unpack(project.path("")).unwrap();
    assert_eq!(project.listing("served/sets"), ["1", "2"]);
    assert!(!project.listing("job/build-cache").is_empty());
    project
}

#[test]
#[cfg(unix)]
fn the_first_night_after_an_upgrade_uses_the_old_cache_gate_set_and_roots() {
    // Thursday to Saturday: the cache has the weekdays, and lacks the Saturday.
    const DATES: &str = "--from 2026-06-11 --days 3";
    const PLAN: &str = "plan served/current --from stop:A --to stop:D --at 2026-06-11T08:00";
    // A release may keep the stages as they are, or revise every one of them.
    for revises_all_stages in [false, true] {
        let project = machine_of_the_release();
        if revises_all_stages {
            let mut manifest = Manifest::read(&project.path("job/build")).unwrap();
            manifest.artifacts.iter_mut().for_each(|entry| entry.recipe.algorithm = 0);
            project.write("job/build/manifest.json", manifest.text());
        }
        let manifest = |set: &str| Manifest::read(&project.path(set)).unwrap();
        let released = manifest("served/current");
        succeeds(&project, &format!("nightly --out job {DATES} --to served"));

        let report = fs::read(project.path("job/report.json")).unwrap();
        let report: Value = serde_json::from_slice(&report).unwrap();
        assert_eq!(report["gate"]["refusals"], json!([]));
        says(&report["gate"]["measures"], &["stops", "trips", "by transit", "km of road by car"]);
        if revises_all_stages {
            // An artifact that the release did not have is new, and needs no reason.
            let artifacts = report["artifacts"].as_array().unwrap().iter();
            let known =
                artifacts.filter(|it| released.entry(it["name"].as_str().unwrap()).is_some());
            assert_eq!(known.clone().count(), released.artifacts.len());
            known.for_each(|artifact| says(&artifact["why"], &["its algorithm"]));
        }

        succeeds(&project, &format!("build --out clean {DATES}"));
        for set in ["job/shipped/current", "served/current"] {
            assert_eq!(manifest(set), manifest("clean"), "{set}");
        }
        says(succeeds(&project, PLAN), &["08:33"]);
        succeeds(&project, "rollback served");
        assert_eq!(manifest("served/current"), released);
        says(succeeds(&project, PLAN), &["08:33"]);
    }
}
