//! What each release wrote must open, and answer as it did, in every later one.
//!
//! A folder of `tests/released/` is never changed. A release with a new format adds its own:
//! `cargo test --test scenarios -- --ignored freeze`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use wayfold_query::Wayfold;

use crate::command::{succeeds, wayfold};
use crate::support::live::message;
use crate::support::{Project, feed, map};

/// Some of each command, for the town.
pub const REQUESTS: &str = include_str!("../released/requests.jsonl");

fn releases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

/// An invented town with every kind of artifact, built.
pub fn town() -> Project {
    let streets = map("\nA   B         C         D\n\ne   f         g         h")
        .ways("AB BC CD", "name=High~Street")
        .ways("efgh", "highway=secondary name=Quay")
        .ways("Ae Bf Cg Dh", "")
        .restriction("AB B Bf", "restriction=no_right_turn")
        .speeds("BC=15")
        .set("road.profiles=car,foot");
    let trips = "a route=1 block=k: A 08:00, B 08:04 | b route=2 block=k: B 08:05, C 08:12 | \
                 c route=3: C 08:16, D 08:24 | d route=4: A 08:02, D 08:40";
    let trips =
        feed(trips).name("A", "Old Mill").name("C", "Café Müller").transfers("C,C,2,180,,,,").rows(
            "frequencies",
            "trip_id,start_time,end_time,headway_secs,exact_times | c,07:16:00,09:30:00,900,1",
        );
    let mut project = streets.with_stops(trips, "ABCD");
    let days = [("22", 0), ("23", 240), ("24", 60)].map(|(day, late)| {
        format!("2027-02-{day},a,,0\n2027-02-{day},b,,{late}\n2027-02-{day},c,08:16,0\n2027-02-{day},c,08:31,0\n2027-02-{day},d,,30\n")
    });
    let recordings =
        project.write("delays.csv", format!("date,trip_id,start_time,delay\n{}", days.concat()));
    project.build.history.push(recordings);
    project.run();
    project
}

/// Without live times and with them.
fn answers(project: &Project, set: &str, live: &Path, requests: &str) -> Vec<Value> {
    fs::copy(live, project.path("live.pb")).unwrap();
    let both = ["", " --realtime live.pb"]
        .map(|flag| wayfold(project, &format!("batch {set}{flag}"), requests.as_bytes()).out);
    let lines = both.iter().flat_map(|out| out.lines());
    let timeless = |line| {
        let mut answer: Value = serde_json::from_str(line).unwrap();
        assert!(answer.as_object_mut().unwrap().remove("micros").is_some(), "{line}");
        answer
    };
    lines.map(timeless).collect()
}

/// The place of the first value of `old` that `new` lacks. It may have more fields.
fn lost(old: &Value, new: &Value) -> Option<String> {
    let within =
        |key: &dyn ToString, old, new| Some(format!("/{}{}", key.to_string(), lost(old, new)?));
    match (old, new) {
        (Value::Object(old), Value::Object(_)) => {
            old.iter().find_map(|(key, old)| within(key, old, &new[key]))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            (0..old.len()).find_map(|position| within(&position, &old[position], &new[position]))
        }
        _ => (old != new).then(|| format!(" was {old}, and is {new}")),
    }
}

#[test]
fn every_released_set_and_bundle_opens_and_answers_alike() {
    let folders = fs::read_dir(releases()).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = folders.filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let (project, text) =
            (Project::new(), fs::read_to_string(folder.join("answers.jsonl")).unwrap());
        let expected: Vec<Value> =
            text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let requests = fs::read_to_string(folder.join("requests.jsonl")).unwrap();
        Wayfold::open(folder.join("set")).unwrap().verify().unwrap();
        for file in fs::read_dir(folder.join("set")).unwrap().map(Result::unwrap) {
            project.write(
                &format!("set/{}", file.file_name().display()),
                fs::read(file.path()).unwrap(),
            );
        }
        fs::copy(folder.join("set.tar.zst"), project.path("set.tar.zst")).unwrap();
        succeeds(&project, "install set.tar.zst root");
        succeeds(&project, "check set --count 20");
        for set in ["set", "root/current"] {
            let found = answers(&project, set, &folder.join("live.pb"), &requests);
            assert_eq!(lost(&json!(expected), &json!(found)), None, "{}, {set}", folder.display());
        }
    }
}

#[test]
fn a_lost_field_is_a_break_and_a_new_one_is_none() {
    let old = json!({ "a": [{ "b": 1 }] });
    assert_eq!(lost(&old, &json!({ "a": [{ "b": 1, "c": 2 }] })), None);
    assert_eq!(lost(&old, &json!({ "a": [{ "c": 1 }] })).unwrap(), "/a/0/b was 1, and is null");
}

#[test]
#[ignore = "it writes this release's folder"]
fn freeze() {
    let (project, folder) = (town(), releases().join(env!("CARGO_PKG_VERSION")));
    fs::create_dir(&folder).expect("a release is frozen once");
    fs::create_dir(folder.join("set")).unwrap();
    for name in project.listing("set").iter().filter(|name| !name.starts_with('.')) {
        fs::copy(project.path("set").join(name), folder.join("set").join(name)).unwrap();
    }
    succeeds(&project, "pack set set.tar.zst");
    fs::copy(project.path("set.tar.zst"), folder.join("set.tar.zst")).unwrap();
    fs::write(folder.join("live.pb"), message("b: C +300 | d: D -600")).unwrap();
    fs::write(folder.join("requests.jsonl"), REQUESTS).unwrap();
    let lines = answers(&project, "set", &folder.join("live.pb"), REQUESTS).into_iter();
    fs::write(
        folder.join("answers.jsonl"),
        lines.map(|answer| format!("{answer}\n")).collect::<String>(),
    )
    .unwrap();
}
