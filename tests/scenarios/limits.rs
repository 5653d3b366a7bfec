//! Input past each limit is refused within a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::io::Write;

use flate2::write::ZlibEncoder;
use wayfold_format::limits;

use crate::command::{Output, wayfold_after};
use crate::support::{Feed, Project, feed, map, says, zipped};

/// Runs the command with at most 300 MB of memory and 10 s of processor time, which is many times
/// what any of these tests takes.
fn capped(project: &Project, line: &str, input: &[u8]) -> Output {
    wayfold_after("ulimit -d 300000; ulimit -t 10", project, line, input)
}

const BUILD: &str = "build --out set --threads 1 --from 2027-03-01 --strict";

fn small() -> Feed {
    feed("t: A 08:00, B 08:10")
}

/// A zip whose `stop_times.txt` is said to unpack to so many bytes.
fn zip_that_claims(bytes: u64) -> Vec<u8> {
    let mut texts = small().texts();
    let calls = texts.get_mut("stop_times.txt").unwrap();
    calls.push_str(&"\n".repeat(3_000_000));
    let size = calls.len() as u64;
    let mut zip = zipped(texts);
    for at in 0..zip.len() - 8 {
        if zip[at..at + 8] == size.to_le_bytes() {
            zip[at..at + 8].copy_from_slice(&bytes.to_le_bytes());
        }
    }
    zip
}

#[test]
fn a_zip_is_unpacked_no_further_than_it_says_and_the_limit_allows() {
    let project = Project::new();
    for (bytes, part) in
        [(limits::ZIP_BYTES + 1, "and the limit is"), (1000, "stop_times.txt: cannot be read")]
    {
        project.write("feed.zip", zip_that_claims(bytes));
        capped(&project, &format!("{BUILD} --gtfs feed.zip"), b"").failed_with(&["feed.zip", part]);
    }
}

#[test]
fn an_endless_row_and_a_flood_of_runs_are_refused() {
    let project = small().project();
    std::os::unix::fs::symlink("/dev/zero", project.path("endless")).unwrap();
    capped(&project, &format!("{BUILD} --config endless"), b"")
        .failed_with(&["a line is longer than"]);
    project.write("long.toml", "#\n".repeat(limits::CONFIG_BYTES as usize));
    capped(&project, &format!("{BUILD} --config long.toml"), b"")
        .failed_with(&["it is longer than"]);

    let build = format!("{BUILD} --gtfs feed");
    let frequencies = |rows: String| {
        project.write(
            "feed/frequencies.txt",
            format!("trip_id,start_time,end_time,headway_secs\n{rows}"),
        )
    };
    frequencies("t,00:00:00,999:00:00,1".into());
    capped(&project, &build, b"").failed_with(&["frequencies.txt, line 2", "10000"]);
    frequencies("t,00:00:00,02:00:00,1\n".repeat(100_000));
    capped(&project, &build, b"").failed_with(&["frequencies.txt", "runs"]);
    std::fs::File::create(project.path("feed/stop_times.txt")).unwrap().set_len(1 << 24).unwrap();
    capped(&project, &build, b"").failed_with(&["stop_times.txt", "a line is longer than"]);
}

#[test]
fn a_path_table_that_outgrows_memory_is_refused() {
    // No two of these lines merge, so the table's cells alone take 400 MB.
    let trips: Vec<_> =
        (0..10_000).map(|n| format!("t{n}: A{} 08:00, B{} 08:10", n / 100, n % 100)).collect();
    let project = feed(&trips.join(" | ")).project();
    capped(&project, &format!("{BUILD} --gtfs feed --only paths"), b"")
        .failed_with(&["too little memory", "Leave paths out of --only"]);
}

#[test]
fn a_blob_is_refused_by_its_declared_or_its_unpacked_size() {
    let project = Project::new();
    let pbf = map("a b").ways("ab", "").pbf();
    let number = |value: usize| {
        (0..5)
            .map(|byte| (value >> (7 * byte)) as u8 & 127 | u8::from(byte < 4) << 7)
            .collect::<Vec<_>>()
    };
    let header = |bytes| [&[0, 0, 0, 15, 10, 7][..], b"OSMData", &[24], &number(bytes)].concat();
    let mut zeros = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    zeros.write_all(&vec![0; 2 * limits::PBF_BLOB_BYTES]).unwrap();
    let zeros = zeros.finish().unwrap();
    let bomb = [&[26][..], &number(zeros.len()), &zeros].concat();
    for (blob, part) in [
        (header(1 << 30), "has 1073741824 bytes"),
        ([header(bomb.len()), bomb].concat(), "unpacks to over"),
    ] {
        project.write("map.pbf", [&pbf[..], &blob].concat());
        capped(&project, &format!("{BUILD} --osm map.pbf"), b"").failed_with(&[part, "33554432"]);
    }
}

#[test]
fn a_long_request_and_a_large_table_are_refused_and_the_batch_goes_on() {
    let project = map("a b").ways("ab", "").project();
    project.run();
    let table =
        |side| format!("{{\"cmd\":\"table\",\"places\":[{}]}}\n", vec!["\"0,0\""; side].join(","));
    let requests =
        ["x".repeat(2 * limits::REQUEST_BYTES as usize) + "\n", table(1_000_000), table(1)]
            .concat();
    let output = capped(&project, "batch set", requests.as_bytes());
    let answers: Vec<_> = output.out.lines().collect();
    for (number, part) in ["line 1 is longer than", "25000000", "durations"].into_iter().enumerate()
    {
        says(answers[number], &[part]);
    }
}

#[test]
fn a_bundle_with_an_endless_manifest_is_refused() {
    let project = Project::new();
    let mut header = tar::Header::new_gnu();
    header.set_path("manifest.json").unwrap();
    header.set_size(1 << 40);
    header.set_cksum();
    let pack = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let bundle = [pack(header.as_bytes()), pack(&vec![b' '; 1 << 24]).repeat(1000)].concat();
    capped(&project, "install - root", &bundle)
        .failed_with(&["manifest.json", "at most 4194304 bytes"]);
}
