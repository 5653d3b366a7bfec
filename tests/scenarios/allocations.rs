//! Holds `Searcher` to its word: once warm, the fast searches allocate nothing but their result.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use wayfold_query::{Request, Searcher};

use crate::support::Project;

/// How many blocks a thread has allocated and freed. Resizing one counts as neither.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Counts {
    allocated: usize,
    freed: usize,
}

thread_local! {
    static COUNTS: Cell<Counts> = const { Cell::new(Counts { allocated: 0, freed: 0 }) };
}

struct CountingAllocator;

// SAFETY: Each method hands its arguments on to the system's allocator, and counting allocates nothing.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTS.set(Counts { allocated: COUNTS.get().allocated + 1, ..COUNTS.get() });
        // SAFETY: The caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        COUNTS.set(Counts { allocated: COUNTS.get().allocated + 1, ..COUNTS.get() });
        // SAFETY: The caller's promises are those that `System` needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        COUNTS.set(Counts { freed: COUNTS.get().freed + 1, ..COUNTS.get() });
        // SAFETY: The block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: The block came from `System`.
        unsafe { System.realloc(block, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// How many blocks the second answer to a request allocates that are no part of its result.
fn needless_blocks(searcher: &mut Searcher, request: &str) -> usize {
    let request = format!("{{{request}}}").replace('\'', "\"").replace('~', "2027-03-02T");
    let request = Request::from_json(request.as_bytes(), None).unwrap();
    searcher.answer(&request).unwrap();
    let before = COUNTS.get();
    let answer = searcher.answer(&request).unwrap();
    let answered = COUNTS.get();
    drop(answer);
    let in_result = COUNTS.get().freed - answered.freed;
    assert!(in_result > 0, "{request:?} found nothing");
    answered.allocated - before.allocated - in_result
}

#[test]
fn a_warm_route_or_plan_allocates_only_its_result() {
    let set = Project::sample().open();
    let mut searcher = set.searcher();
    let stops = searcher.stops(&Default::default()).unwrap().stops;
    let [from, to] = [&stops[0], &stops[stops.len() - 1]];
    let doors = format!("'from':'{},{}','to':'{},{}'", from.lat, from.lon, to.lat, to.lon);
    let ids =
        format!("'from':'stop:{}','to':'stop:{}'", from.stop_id.unwrap(), to.stop_id.unwrap());

    let mut requests = Vec::new();
    for engine in ["ch", "crp", "dijkstra"] {
        requests.push(format!("'cmd':'route',{doors},'engine':'{engine}'"));
    }
    for engine in ["raptor", "patterns", "trips"] {
        for places in [&ids, &doors] {
            for extra in ["'arrive_by':false", "'arrive_by':true", "'window':60"] {
                requests.push(format!(
                    "'cmd':'plan',{places},'at':'~12:00','engine':'{engine}',{extra}"
                ));
            }
        }
    }
    let counted = requests.iter().map(|request| (needless_blocks(&mut searcher, request), request));
    let wasteful: Vec<_> = counted.filter(|&(blocks, _)| blocks > 0).collect();
    assert_eq!(wasteful, []);

    // Finding a stop by its name folds the text, which shows that needless blocks are counted.
    let names = "'cmd':'plan','from':'Old Market','to':'Airport','at':'~12:00'";
    assert!(needless_blocks(&mut searcher, names) > 0);
}
