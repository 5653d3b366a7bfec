//! Opens and questions a set with one damaged artifact. An input is the artifact's number, and then
//! four bytes for each change: two for how far from the end it is, its length, and the new value.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use wayfold_format::Manifest;
use wayfold_fuzz::{Project, question, seed, town};

static TOWN: LazyLock<(Project, Manifest)> = LazyLock::new(|| {
    let project = town();
    let manifest = Manifest::read(&project.build.out).unwrap();
    (project, manifest)
});

libfuzzer_sys::fuzz_target!(
    init: seed("artifact", (0..TOWN.1.artifacts.len() as u8).map(|number| vec![number, 0, 1, 3, 255])),
    |input: &[u8]| damage(input)
);

fn damage(input: &[u8]) {
    let ((project, manifest), Some((&number, changes))) = (&*TOWN, input.split_first()) else {
        return;
    };
    let file = project
        .build
        .out
        .join(&manifest.artifacts[usize::from(number) % manifest.artifacts.len()].file);
    let whole = fs::read(&file).unwrap();
    let mut bytes = whole.clone();
    for &[low, high, length, value] in changes.as_chunks().0 {
        let end = whole.len() - usize::from(u16::from_le_bytes([low, high])) % whole.len();
        bytes[end.saturating_sub(1 + usize::from(length % 8))..end].fill(value);
    }
    fs::write(&file, bytes).unwrap();
    question(&project.build.out);
    fs::write(&file, whole).unwrap();
}
