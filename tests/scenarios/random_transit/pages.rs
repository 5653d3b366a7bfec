//! The pages of journeys worth taking, against one long list that is made from the rules.

use std::collections::BTreeSet;

use proptest::prelude::*;
use wayfold_query::{Engine, PlanRequest, Searcher};

use super::{ask, minutes, mirror, network, questions};
use crate::support::seeded;

/// Departure, arrival and rides.
type Criteria = (i64, i64, u32);

/// The minutes to each side of the time asked within which journeys are compared, well clear of any horizon.
const COMPARED: i64 = 300;

fn worth_taking(all: &BTreeSet<Criteria>, walk: Option<i64>) -> BTreeSet<Criteria> {
    let beats = |one: &Criteria, other: &Criteria| {
        one != other && one.0 >= other.0 && one.1 <= other.1 && one.2 <= other.2
    };
    let unbeaten: Vec<_> = all.iter().filter(|own| !all.iter().any(|it| beats(it, own))).collect();
    let is_left_out = |own: &Criteria| {
        unbeaten.iter().filter(|other| other.0 >= own.0).any(|other| {
            let (saved, later) = (i64::from(own.2) - i64::from(other.2), other.1 - own.1);
            (saved > 0 && later <= 3 * saved)
                || (saved < 0 && -later > 20 * -saved)
                || (other.0 > own.0 + 60 && later < 30)
        })
    };
    let is_quick = |own: &Criteria| walk.is_none_or(|walk| own.1 - own.0 < walk);
    unbeaten.iter().copied().filter(|own| !is_left_out(own) && is_quick(own)).copied().collect()
}

/// The journeys with rides on the pages around a request's own, in the order in which they are listed.
fn pages(searcher: &mut Searcher, request: &PlanRequest, at: i64, has_walk: bool) -> Vec<Criteria> {
    let mut page = |cursor: Option<String>| {
        let mut request = request.clone();
        request.cursor = cursor;
        let plan = searcher.plan(&request).unwrap();
        let all = Vec::from_iter(
            plan.journeys.iter().map(|it| (minutes(it.depart), minutes(it.arrive), it.rides)),
        );
        assert!(all.len() <= request.count.unwrap());
        (all, [plan.earlier, plan.later])
    };
    let (mut list, cursors) = page(None);
    if has_walk {
        assert_eq!(list.remove(0).2, 0);
    }
    for (side, mut cursor) in cursors.into_iter().enumerate() {
        loop {
            let (journeys, cursors) = page(cursor);
            let is_done =
                journeys.iter().all(|it| (it.0 - at).abs().min((it.1 - at).abs()) > COMPARED);
            list.splice(if side == 0 { 0..0 } else { list.len()..list.len() }, journeys);
            cursor = cursors[side].clone();
            if is_done {
                break;
            }
        }
    }
    list
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn pages_follow_each_other_with_no_gap_and_no_repeat(network in network(), count in 1..5usize, questions in questions()) {
        let mut asked = network.feed().set("transit.max_walk=10").build();
        for (ends @ [from, to], at, arrive_by, _) in questions.into_iter().take(4) {
            let (all, walk) = (network.journeys(from, to), network.change(ends, None));
            let is_compared = |it: &Criteria| it.0 > at - COMPARED && it.1 < at + COMPARED;
            let expected = if arrive_by {
                Vec::from_iter(worth_taking(&mirror(all), walk).into_iter().rev().map(|it| (-it.1, -it.0, it.2)))
            } else {
                Vec::from_iter(worth_taking(&all, walk))
            };
            let expected: Vec<_> = expected.into_iter().filter(is_compared).collect();
            asked = ask(asked, (ends, at, arrive_by, None));
            for engine in [Engine::Raptor, Engine::Trips, Engine::Auto] {
                let mut request = asked.request().clone();
                (request.count, request.engine) = (Some(count), engine);
                let mut found = pages(&mut asked.searcher(), &request, at, walk.is_some());
                found.retain(is_compared);
                assert_eq!(found, expected, "{request:?}");
            }
        }
    }
}
