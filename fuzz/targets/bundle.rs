//! Installs an input as a bundle. One that is not zstd data is packed first, so that it is a `tar`.
#![no_main]

use std::fs;
use std::path::Path;

use wayfold_format::bundle::{self, Root};
use wayfold_fuzz::{Project, seed, streets};
use wayfold_pipeline::Stage;
use wayfold_query::Wayfold;
use wayfold_query::internal::opens;

libfuzzer_sys::fuzz_target!(init: seed("bundle", seeds()), |input: &[u8]| install(input));

fn seeds() -> [Vec<u8>; 2] {
    let mut project = streets().set("road.profiles=foot").project();
    project.build.only = vec![Stage::Roads];
    project.run();
    bundle::pack(&project.build.out, &project.path("bundle")).unwrap();
    let packed = fs::read(project.path("bundle")).unwrap();
    [zstd::decode_all(&packed[..]).unwrap(), packed]
}

fn install(input: &[u8]) {
    let bundle = if input.starts_with(b"(") {
        input.into()
    } else {
        zstd::bulk::compress(input, 1).unwrap()
    };
    let project = Project::new();
    let root = project.path("a/root");
    let installed =
        Root::open(&root, opens).unwrap().install_stream(&bundle[..], Path::new("input"), 1);
    match installed {
        Ok(_) => Wayfold::open(root.join("current")).unwrap().verify().unwrap(),
        Err(_) => assert!(!root.exists()),
    }
    assert_eq!(project.listing(""), ["a"]);
    assert!(project.listing("a").iter().all(|name| name == "root"));
}
