//! Answers an input as a line of `batch`.
#![no_main]

use std::sync::LazyLock;

use wayfold_fuzz::{REQUESTS, answer, seed, town};
use wayfold_query::Wayfold;

static SET: LazyLock<Wayfold> = LazyLock::new(|| town().open());

libfuzzer_sys::fuzz_target!(init: seed("request", REQUESTS.map(Vec::from)), |input: &[u8]| answer(&mut SET.searcher(), input));
