//! Updates a set with an input as its speed file.
#![no_main]

use std::sync::LazyLock;

use wayfold_fuzz::{Project, build_and_check, seed, streets};
use wayfold_pipeline::Stage;

static TOWN: LazyLock<Project> = LazyLock::new(|| {
    let mut project = streets().speeds("ab=20").set("road.profiles=car").project();
    (project.build.only, project.build.threads) = (vec![Stage::Metric], Some(1));
    project.run();
    (project.build.osm, project.build.from, project.build.set) = (None, None, Vec::new());
    project
});

const SEEDS: [&str; 2] =
    ["97,98,20\n98,101,0\n99,98,1000\n", "Speeds\r\nfrom;to;km/h\r\n\"97\";98.0;7,5;x\r\n"];

libfuzzer_sys::fuzz_target!(init: seed("speeds", SEEDS.map(Vec::from)), |input: &[u8]| {
    TOWN.write("speeds0.csv", input);
    build_and_check(&TOWN);
});
