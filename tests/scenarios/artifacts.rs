//! The files of a set: how they are published, and what happens when they are wrong.

use std::fs;

use wayfold_format::{Manifest, expecting_damage};
use wayfold_query::internal::Rng;
use wayfold_query::realtime::Scenario;
use wayfold_query::{ErrorKind, Wayfold, check};

use crate::support::{Project, feed, map, says};

pub fn small() -> Project {
    let mut project = map("a b c\n\nd e f")
        .ways("abc def ad be cf", "")
        .restriction("ad def cf", "restriction=no_u_turn")
        .set("road.profiles=car")
        .project();
    feed("t1 block=k: A 08:00, B 08:10 | t2 block=k: B 08:15, C 08:30 | t3: C 08:40, D 08:50, A 09:00").place("D", 300.0).add_to(&mut project, "feed");
    project.run();
    project
}

#[track_caller]
fn refuses(project: &Project, parts: &[&str]) {
    let error = Wayfold::open(&project.build.out).err().expect("the set opens");
    assert_eq!(error.kind(), ErrorKind::Artifact);
    says(error, parts);
}

#[test]
fn a_wrong_file_gives_the_expected_and_the_found_value() {
    let project = small();
    let (file, whole) =
        (project.artifact("timetable"), fs::read(project.artifact("timetable")).unwrap());
    let replace = |bytes: &[u8]| fs::write(&file, bytes).unwrap();
    replace(b"GIF89a, and more");
    refuses(&project, &["timetable.", "not a Wayfold file", "WAYFOLD", "GIF89a"]);
    for length in [0, 20, whole.len() - 1] {
        replace(&whole[..length]);
        refuses(&project, &[&format!("expected length {}, found {length}", whole.len())]);
    }
    replace(&[&whole[..24], &[9], &whole[25..]].concat());
    refuses(&project, &["expected version 1, found 9", "Upgrade"]);
    replace(&fs::read(project.artifact("transfers")).unwrap());
    refuses(&project, &["expected kind \"timetable\", found \"transfers\""]);
    let other = feed("x: A 08:00, B 08:10").project();
    other.run();
    replace(&fs::read(other.artifact("timetable")).unwrap());
    refuses(&project, &["another build", "expected content"]);
    fs::remove_file(&file).unwrap();
    refuses(&project, &["timetable.", "cannot be read"]);
}

#[test]
fn a_wrong_manifest_does_too() {
    let project = small();
    let (text, roads) =
        (project.manifest(), Manifest::read(&project.build.out).unwrap().artifacts.remove(0));
    for (wrong, parts) in [
        (
            text.replace("\"wayfold_manifest\": 1", "\"wayfold_manifest\": 7"),
            ["expected version 1, found 7", "Upgrade"],
        ),
        (text.replace("2027-03-04", "2027-03-05"), ["is damaged", "expected seal"]),
        (text.replace("OpenStreetMap", "OpenStreetMop"), ["is damaged", "expected seal"]),
        (text[..text.len() / 2].into(), ["is damaged", "line"]),
        ("{\"name\": \"an app\"}".into(), ["not a Wayfold file", "manifest.json"]),
        (text.replace(&roads.file, "../elsewhere.wf"), ["a plain file name", "../elsewhere.wf"]),
        (
            text.replace(&format!("\"hash\": \"{}\"", roads.hash), "\"hash\": \"ff\""),
            ["another build", "from which roads-car was built"],
        ),
    ] {
        project.write("set/manifest.json", wrong);
        refuses(&project, &parts);
    }
}

#[test]
fn a_damaged_artifact_fails_verify_and_never_panics_or_hangs() {
    let (mut project, mut rng) = (small(), Rng::new(1));
    project.build.set.push("trips.leaf_stops=1".into());
    project.run();
    for entry in Manifest::read(&project.build.out).unwrap().artifacts {
        let (file, mut opened) = (project.artifact(&entry.name), 0);
        let whole = fs::read(&file).unwrap();
        for _ in 0..300 {
            let mut bytes = whole.clone();
            for _ in 0..=rng.below(4) {
                // Big tables of little consequence would take most of the hits, so aim at the end too.
                let from_end = if rng.below(2) == 0 { whole.len() } else { whole.len().min(4_000) };
                bytes[whole.len() - 1 - rng.below(from_end)] =
                    [0, 1, 0x7f, 0x80, 0xff][rng.below(5)];
            }
            fs::write(&file, &bytes).unwrap();
            if let Ok(set) = Wayfold::open(&project.build.out) {
                assert_eq!(set.verify().is_ok(), bytes == whole);
                // Any answer or error will do.
                let _ = expecting_damage(|| (check::run(&set, 5, 1), check::examples(&set)));
                let _ = expecting_damage(|| {
                    check::compare_under_scenario(&set, Scenario::MixChaos, 2, 1)
                });
                opened += 1;
            }
        }
        assert!(opened > 30, "{} was searched only {opened} times", entry.name);
        fs::write(&file, whole).unwrap();
    }
}

#[test]
fn a_set_can_be_shared_among_threads() {
    let set = small().open();
    let found = || {
        check::run(&set, 20, 1)
            .unwrap()
            .iter()
            .map(|comparison| comparison.found)
            .collect::<Vec<_>>()
    };
    std::thread::scope(|scope| assert_eq!(scope.spawn(found).join().unwrap(), found()));
}
