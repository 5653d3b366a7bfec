//! What each release wrote must open, and answer as it did, in every later one.
//!
//! A folder of `tests/released/` is never changed. The README there says how each was generated,
//! and how a release adds its own.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use wayfold_format::Manifest;
use wayfold_query::Wayfold;

use crate::command::{succeeds, wayfold};
use crate::support::live::message;
use crate::support::{Project, feed, map};

/// Some requests of each command, for the set of [`town`].
pub const REQUESTS: &str = include_str!("../released/requests.jsonl");

/// A wrong result of a release that has since been corrected.
struct Correction {
    /// The rule that now holds.
    name: &'static str,
    folder: &'static str,
    /// For each value that changes: the number of its answer from 1, its JSON pointer, and its new JSON.
    values: &'static [(usize, &'static str, &'static str)],
}

const CORRECTIONS: &[Correction] = &[
    Correction {
        name: "stops before the first prediction keep their running times",
        folder: "0.1.0",
        values: &[
            (27, "/journeys/0/depart", r#""2027-03-02T07:52:00+01:00""#),
            (27, "/journeys/0/legs/0/depart", r#""2027-03-02T07:52:00+01:00""#),
            (29, "/journeys/1/depart", r#""2027-03-02T07:50:26+01:00""#),
            (29, "/journeys/1/legs/0/depart", r#""2027-03-02T07:50:26+01:00""#),
            (29, "/journeys/1/legs/0/arrive", r#""2027-03-02T07:52:00+01:00""#),
            (29, "/journeys/1/legs/1/depart", r#""2027-03-02T07:52:00+01:00""#),
            (30, "/journeys/0/depart", r#""2027-03-02T07:52:00+01:00""#),
            (30, "/journeys/0/legs/0/depart", r#""2027-03-02T07:52:00+01:00""#),
            (31, "/journeys/0/depart", r#""2027-03-02T07:52:00+01:00""#),
            (31, "/journeys/0/legs/0/depart", r#""2027-03-02T07:52:00+01:00""#),
        ],
    },
    Correction {
        name: "a stop that live times skip is not counted",
        folder: "0.1.0-region",
        values: &[
            (430, "/journeys/1/legs/2/stop_count", "3"),
            (471, "/journeys/0/legs/1/stop_count", "4"),
            (488, "/journeys/0/legs/2/stop_count", "1"),
            (503, "/journeys/0/legs/1/stop_count", "1"),
            (526, "/journeys/0/legs/4/stop_count", "3"),
            (555, "/journeys/0/legs/1/stop_count", "1"),
        ],
    },
];

pub fn releases() -> PathBuf {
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

fn parse_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The answers to all requests without live times, and then to all of them with live times.
fn answers(project: &Project, set: &str, live: &Path, requests: &str) -> Vec<Value> {
    fs::copy(live, project.path("live.pb")).unwrap();
    let batch = |flag| wayfold(project, &format!("batch {set}{flag}"), requests.as_bytes()).out;
    let mut answers = parse_lines(&["", " --realtime live.pb"].map(batch).concat());
    for answer in answers.iter_mut().filter(|answer| answer.get("error").is_none()) {
        assert!(answer.as_object_mut().unwrap().remove("micros").is_some(), "{answer}");
    }
    answers
}

/// What a folder has recorded of [`answers`]. A large file is kept compressed.
fn recorded_answers(folder: &Path) -> Vec<Value> {
    let text = match fs::File::open(folder.join("answers.jsonl.zst")) {
        Ok(file) => zstd::decode_all(file).unwrap(),
        Err(_) => fs::read(folder.join("answers.jsonl")).unwrap(),
    };
    parse_lines(str::from_utf8(&text).unwrap())
}

/// A folder's recorded answers, with the new values of [`CORRECTIONS`] in place of the wrong ones.
fn corrected_answers(folder: &Path) -> Vec<Value> {
    let mut answers = recorded_answers(folder);
    for correction in CORRECTIONS.iter().filter(|it| folder.ends_with(it.folder)) {
        for &(number, pointer, json) in correction.values {
            let value = answers[number - 1].pointer_mut(pointer).expect(correction.name);
            let corrected: Value = serde_json::from_str(json).unwrap();
            assert_ne!(
                *value, corrected,
                "{}: answer {number} needs no correction",
                correction.name
            );
            *value = corrected;
        }
    }
    answers
}

/// The part of an answer that users may rely on. That leaves out counts of work, the wording of
/// texts for people, and the engine unless the request names one.
fn pinned(request: &Value, mut answer: Value) -> Value {
    let fields = answer.as_object_mut().unwrap();
    for count_of_work in ["micros", "path_count", "stop_count"] {
        fields.remove(count_of_work);
    }
    if request["engine"].as_str().is_none_or(|engine| engine == "auto") {
        fields.remove("engine");
    }
    for wording in ["/error", "/delays/description"] {
        answer.pointer_mut(wording).into_iter().for_each(|text| *text = json!(text.is_string()));
    }
    let warnings = answer.get_mut("warnings").and_then(Value::as_array_mut);
    warnings.into_iter().flatten().for_each(|text| *text = json!(text.is_string()));
    answer
}

/// Whether a folder's release answered `robust`, `policy` and reliability from the timetable alone.
fn ignores_live_times_under_delays(folder: &Path) -> bool {
    folder.ends_with("0.1.0") || folder.ends_with("0.1.0-region")
}

/// Takes out of a recorded answer under live times what such a release had wrong.
fn drop_outcomes_of_delays(request: &Value, answer: &mut Value) {
    if request["cmd"] == "robust" || request["cmd"] == "policy" {
        let kept = ["engine", "model", "deadline", "error", "kind"];
        answer.as_object_mut().unwrap().retain(|key, _| kept.contains(&key.as_str()));
    } else if request["reliability"] == true {
        let journeys = answer.get_mut("journeys").and_then(Value::as_array_mut);
        for rated in journeys.into_iter().flatten().filter_map(|it| it.get_mut("reliability")) {
            *rated = json!({ "deadline": rated["deadline"] });
        }
        answer.get_mut("delays").and_then(|it| it.as_object_mut()?.remove("observed"));
    }
}

/// The place of the first value of `old` that `new` lacks. `new` may have more fields.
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

/// A project in which a folder's bundle is installed as `root/current`.
fn installed(folder: &Path) -> Project {
    let project = Project::new();
    fs::copy(folder.join("set.tar.zst"), project.path("set.tar.zst")).unwrap();
    succeeds(&project, "install set.tar.zst root");
    project
}

#[track_caller]
fn assert_answers_as_recorded(project: &Project, set: &str, folder: &Path) {
    let text = fs::read_to_string(folder.join("requests.jsonl")).unwrap();
    let requests = parse_lines(&text);
    let recorded = corrected_answers(folder);
    let found = answers(project, set, &folder.join("live.pb"), &text);
    assert_eq!([recorded.len(), found.len()], [2 * requests.len(); 2]);
    let pairs = requests.iter().cycle().zip(recorded.into_iter().zip(found)).zip(1..);
    let differences = pairs.filter_map(|((request, (mut old, new)), line)| {
        if line > requests.len() && ignores_live_times_under_delays(folder) {
            drop_outcomes_of_delays(request, &mut old);
        }
        let difference = lost(&pinned(request, old), &pinned(request, new))?;
        Some(format!("answer {line}, to {request}: {difference:.300}\n"))
    });
    let differences: String = differences.collect();
    assert!(differences.is_empty(), "{}, {set}:\n{differences}", folder.display());
}

#[test]
fn every_released_set_and_bundle_opens_and_answers_alike() {
    let folders = fs::read_dir(releases()).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = folders.filter(|path| path.join("set.tar.zst").exists()).collect();
    assert!(folders.len() >= 2);
    for folder in folders {
        let project = installed(&folder);
        succeeds(&project, "check root/current --count 20");
        assert_answers_as_recorded(&project, "root/current", &folder);
        // Only a small set is also kept unpacked.
        let Ok(files) = fs::read_dir(folder.join("set")) else { continue };
        Wayfold::open(folder.join("set")).unwrap().verify().unwrap();
        for file in files.map(Result::unwrap) {
            let content = fs::read(file.path()).unwrap();
            project.write(&format!("set/{}", file.file_name().display()), content);
        }
        assert_answers_as_recorded(&project, "set", &folder);
    }
}

#[test]
fn the_released_region_has_what_a_small_set_lacks() {
    /// The items in one block of a packed array.
    const BLOCK: u64 = 64;
    let folder = releases().join("0.1.0-region");
    let manifest = Manifest::read(&installed(&folder).path("root/current")).unwrap();
    for (artifact, count, least) in [
        ("roads", "junctions", 20 * BLOCK),
        ("roads", "turn restrictions", 10),
        ("roads-car", "turns", 20 * BLOCK),
        ("partition", "level 3 cells", 4),
        ("timetable", "stops", BLOCK + 1),
        ("timetable", "courses along a shape", 20),
        ("transfers", "walks along streets", 20),
        ("patterns", "kinds of day", 3),
        ("history", "recorded days", 5),
    ] {
        let found = manifest.entry(artifact).unwrap().counts[count];
        assert!(found >= least, "{artifact} has {found} {count}");
    }
    assert_eq!(manifest.inputs.iter().filter(|input| input.kind == "gtfs").count(), 2);

    let requests = parse_lines(&fs::read_to_string(folder.join("requests.jsonl")).unwrap());
    let answers = recorded_answers(&folder);
    let (planned, live) = answers.split_at(requests.len());
    let answered = requests.iter().zip(planned).filter(|(_, answer)| answer["error"].is_null());
    let commands: Vec<_> = answered.map(|(request, _)| request["cmd"].as_str().unwrap()).collect();
    assert!(commands.len() >= 250, "{}", commands.len());
    assert_eq!(
        Vec::from_iter(BTreeSet::from_iter(commands)).join(" "),
        "audit carpool mix nearest options plan policy robust route stops table"
    );
    let arrival = |answer: &Value| answer["journeys"][0]["arrive"].clone();
    let delayed = planned.iter().zip(live).filter(|(old, new)| arrival(old) != arrival(new));
    assert!(delayed.count() >= 20);
    assert!(planned.iter().any(|answer| answer.to_string().contains("\"stay_seated\":true")));
}

#[test]
fn a_lost_field_is_a_break_and_a_new_one_is_none() {
    let old = json!({ "a": [{ "b": 1 }] });
    assert_eq!(lost(&old, &json!({ "a": [{ "b": 1, "c": 2 }] })), None);
    assert_eq!(lost(&old, &json!({ "a": [{ "c": 1 }] })).unwrap(), "/a/0/b was 1, and is null");
}

#[test]
fn work_wording_and_the_choice_of_auto_are_not_pinned() {
    let differs = |engine: &str, old, new| {
        let request = json!({ "engine": engine });
        lost(&pinned(&request, old), &pinned(&request, new)).is_some()
    };
    let by = |engine| json!({ "engine": engine, "path_count": engine });
    assert!(!differs("auto", by("ch"), by("crp")));
    assert!(differs("ch", by("ch"), by("crp")));
    let error = |text, kind| json!({ "error": text, "kind": kind });
    assert!(!differs("auto", error("far", "too_far"), error("too far", "too_far")));
    assert!(differs("auto", error("far", "too_far"), error("far", "request")));
    let ride = |stops| json!({ "legs": [{ "stop_count": stops }] });
    assert!(differs("auto", ride(1), ride(2)));
}

#[test]
#[ignore = "it writes this release's folder"]
fn freeze() {
    let project = town();
    let folder = releases().join(env!("CARGO_PKG_VERSION"));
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
