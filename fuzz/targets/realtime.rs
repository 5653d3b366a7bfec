//! Applies a GTFS Realtime message, and asks questions under it. Every answer must be sound.
#![no_main]

use std::sync::LazyLock;

use wayfold_fuzz::{Project, UPDATES, message, question_live, seed, town};
use wayfold_query::realtime::Realtime;
use wayfold_query::{Wayfold, check};

static TOWN: LazyLock<(Wayfold, Project)> = LazyLock::new(|| {
    let project = town();
    (Wayfold::open(&project.build.out).unwrap(), project)
});

libfuzzer_sys::fuzz_target!(
    init: seed("realtime", UPDATES.map(message).into_iter().chain([message(&UPDATES.join("|"))])),
    |input: &[u8]| apply(input)
);

fn apply(input: &[u8]) {
    let (set, realtime) = (&TOWN.0, Realtime::new(&TOWN.0).unwrap());
    if realtime.update(None, input).is_ok() {
        question_live(set, input);
        for kind in check::under_realtime(set, &realtime, "2027-03-02T06:00".parse().unwrap(), 3, 1)
            .unwrap()
        {
            assert_eq!(kind.examples, [""; 0]);
        }
    }
}
