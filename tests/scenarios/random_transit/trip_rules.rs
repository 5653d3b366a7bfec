//! Random feeds with many rules between two trips, which are looked up by run.

use proptest::prelude::*;
use wayfold_query::Engine;
use wayfold_query::realtime::Realtime;

use super::live::upsets;
use super::{DAY, Network, Rule, ask, check, generated_walk, network, questions, ranked};
use crate::support::live::{TUESDAY, message_made};
use crate::support::seeded;

/// Adds rules for pairs of trips that come close to meeting, where most of them decide a transfer.
pub(super) fn with_trip_rules(
    network: impl Strategy<Value = Network>,
    most: usize,
) -> impl Strategy<Value = Network> {
    let rule =
        (any::<prop::sample::Index>(), prop::option::weighted(0.8, prop_oneof![0..2i64, 0..15i64]));
    (network, prop::collection::vec(rule, 1..most)).prop_map(|(mut network, rules)| {
        let calls = network.trips.iter().enumerate();
        let calls = calls.flat_map(|(id, trip)| trip.calls.iter().map(move |&call| (id, call)));
        let pairs = calls.clone().flat_map(|from| calls.clone().map(move |to| (from, to)));
        let pairs: Vec<_> = pairs
            .filter(|((_, from), (_, to))| {
                generated_walk([from.0, to.0]).is_some() && (to.2 - from.1 + 2).rem_euclid(DAY) < 14
            })
            .collect();
        for (index, minutes) in rules {
            let &((from_trip, from), (to_trip, to)) = index.get(&pairs);
            let [from_trip, to_trip] = [from_trip, to_trip].map(Some);
            network.rules.push(Rule {
                stops: [from.0, to.0],
                minutes,
                from_route: None,
                from_trip,
                to_trip,
            });
        }
        network
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn journeys_are_those_of_the_brute_force(
        mut network in with_trip_rules(network(), 120),
        upsets in prop::option::of(upsets()),
        questions in questions(),
    ) {
        let asked = network.feed().build().live(&network.upset(&upsets.unwrap_or_default()));
        let mut asked = check(&network, asked, &[Engine::Raptor, Engine::Trips], &questions);
        for question in questions {
            asked = ask(asked, question);
            let earliest = if question.2 { question.1 - DAY } else { question.1 };
            let exact = asked.answers().into_iter().filter(|it| it.0 != Engine::Patterns);
            exact.flat_map(|it| it.1).for_each(|it| network.replay(&it, earliest));
            let options = asked.searcher().options(&asked.options_request(5)).unwrap();
            options.journeys.iter().for_each(|it| network.replay(it, question.1));
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn ranks_and_their_repairs_lose_no_journey(
        network in with_trip_rules(ranked::wide_network(), 600),
        leaf_stops in 1..5usize,
        upsets in upsets(),
        questions in ranked::questions(),
    ) {
        let project = ranked::project(std::slice::from_ref(&network), leaf_stops);
        let set = project.open();
        ranked::compare(set.searcher(), set.searcher(), &questions);
        let realtime = Realtime::new(&set).unwrap();
        realtime.update(None, &message_made(&network.clone().upset(&upsets), TUESDAY - 60 * DAY)).unwrap();
        realtime.prepare();
        let searcher = || set.searcher().with_realtime(&realtime).unwrap();
        ranked::compare(searcher(), searcher(), &questions);
    }
}
