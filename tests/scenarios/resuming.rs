//! What a build keeps of one that ended without clearing up. `faults.rs` kills real processes.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::time::Duration;

use wayfold_pipeline::{Progress, Stage};

use crate::support::{Project, feed};

/// Unwinds out of a build once its transfers are finished, which leaves what a kill would.
struct Interruption;

impl Progress for Interruption {
    fn finished(&self, artifact: &str, _: u64, _: Duration) {
        if artifact == "transfers" {
            resume_unwind(Box::new(()));
        }
    }
}

fn project() -> Project {
    let mut project = feed("t: A 08:00, B 08:10").project();
    project.build.only = vec![Stage::Transfers];
    project
}

fn interrupted() -> Project {
    let project = project();
    assert!(catch_unwind(AssertUnwindSafe(|| project.build.run(&Interruption))).is_err());
    project
}

/// The file of the transfers whose name has this ending.
fn leftover(project: &Project, ending: &str) -> PathBuf {
    let is_it = |name: &String| name.starts_with("transfers.") && name.ends_with(ending);
    project.path("set").join(project.listing("set").into_iter().find(is_it).unwrap())
}

/// Asserts which artifacts the next build makes, and that it leaves what a first build would.
#[track_caller]
fn resumes_with(resumed: &Project, made: &[&str]) {
    assert_eq!(*resumed.run().started.lock().unwrap(), made);
    let mut clean = project();
    clean.build.set.clone_from(&resumed.build.set);
    clean.run();
    assert_eq!(resumed.manifest(), clean.manifest());
    assert_eq!(resumed.listing("set"), clean.listing("set"));
    resumed.open().verify().unwrap();
}

#[test]
fn a_finished_stage_is_kept_unless_its_recipe_has_changed() {
    resumes_with(&interrupted(), &["walks"]);
    let mut project = interrupted();
    project.build.set.push("transit.change_time=900".into());
    resumes_with(&project, &["transfers", "walks"]);
}

#[test]
fn a_damaged_artifact_or_checkpoint_is_not_kept() {
    let project = interrupted();
    let artifact = leftover(&project, ".wf");
    let mut bytes = fs::read(&artifact).unwrap();
    // The first byte after the header.
    bytes[64] ^= 1;
    fs::write(artifact, bytes).unwrap();
    resumes_with(&project, &["transfers", "walks"]);

    let project = interrupted();
    let checkpoint = leftover(&project, "-partial");
    let text = fs::read_to_string(&checkpoint).unwrap();
    fs::write(checkpoint, text.replace(r#""counts":{""#, r#""counts":{"x"#)).unwrap();
    resumes_with(&project, &["transfers", "walks"]);
}
