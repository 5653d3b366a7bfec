//! Builds all road stages from an input: a PBF file, or else its blocks, unpacked and unframed.
#![no_main]

use std::io::Read;

use osmpbfreader::fileformat::{Blob, BlobHeader};
use protobuf::Message;
use wayfold_fuzz::{Project, build_and_check, joined, parts, seed, streets};

libfuzzer_sys::fuzz_target!(init: seed("pbf", seeds()), |input: &[u8]| build(input));

fn seeds() -> [Vec<u8>; 2] {
    let (file, mut blocks) = (streets().pbf(), Vec::new());
    let mut rest = &file[..];
    while let Some(&length) = rest.split_off(..4).and_then(<[u8]>::first_chunk) {
        let header = rest.split_off(..u32::from_be_bytes(length) as usize).unwrap();
        let blob =
            rest.split_off(..BlobHeader::parse_from_bytes(header).unwrap().datasize() as usize);
        let (blob, mut block) = (Blob::parse_from_bytes(blob.unwrap()).unwrap(), Vec::new());
        flate2::read::ZlibDecoder::new(blob.zlib_data()).read_to_end(&mut block).unwrap();
        blocks.push(block);
    }
    [joined(&blocks), file]
}

fn framed(input: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    for block in parts(input) {
        let blob = Blob { raw: Some(block.into()), ..Blob::default() }.write_to_bytes().unwrap();
        let mut header = BlobHeader::new();
        header.set_type(if file.is_empty() { "OSMHeader" } else { "OSMData" }.into());
        header.set_datasize(blob.len() as i32);
        let header = header.write_to_bytes().unwrap();
        file.extend([&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat());
    }
    file
}

fn build(input: &[u8]) {
    let (mut project, file) =
        (Project::new(), if input.starts_with(&[0]) { input.into() } else { framed(input) });
    (project.build.osm, project.build.threads) =
        (Some(project.write("map.osm.pbf", file)), Some(1));
    project.build.set = vec!["road.profiles=car,foot".into(), "road.cell_size=2".into()];
    build_and_check(&project);
}
