//! Builds a set with an input as its recording, be it a table or a snapshot.
#![no_main]

use std::sync::LazyLock;

use wayfold_fuzz::{Project, RECORDINGS, REQUESTS, UPDATES, answer, message, seed, timetable};
use wayfold_pipeline::{Silent, Stage};
use wayfold_query::Wayfold;

static TOWN: LazyLock<Project> = LazyLock::new(|| {
    let mut project = timetable().recorded("");
    project.build.history = vec![project.path("recording")];
    (project.build.only, project.build.threads) = (vec![Stage::Transfers, Stage::History], Some(1));
    project
});

fn seeds() -> impl Iterator<Item = Vec<u8>> {
    RECORDINGS.map(Vec::from).into_iter().chain([message(&UPDATES.join("|"))])
}

libfuzzer_sys::fuzz_target!(init: seed("recordings", seeds()), |input: &[u8]| {
    TOWN.write("recording", input);
    if TOWN.build.run(&Silent).is_ok() {
        let set = Wayfold::open(&TOWN.build.out).expect("a set that was built opens");
        REQUESTS.iter().for_each(|request| answer(&mut set.searcher(), request.as_bytes()));
    }
});
