//! Journeys that must pass some stops, against a brute force.

use std::collections::BTreeSet;

use proptest::prelude::*;
use wayfold_query::{Engine, Place};

use super::live::upsets;
use super::{DAY, MAX_RIDES, Network, STOPS, check_with, network, questions};
use crate::support::seeded;

impl Network {
    /// Departure, arrival and rides of every journey that calls at `via` in order. No one stays seated.
    fn journeys_via(&self, [from, to]: [usize; 2], via: &[usize]) -> BTreeSet<(i64, i64, u32)> {
        // A rider's departure, and then the trip, stop and time of getting off, with the stops passed.
        let mut riders = BTreeSet::from([(0, None, from, 0, 0)]);
        let mut journeys = BTreeSet::new();
        for rides in 1..=MAX_RIDES as u32 {
            let mut next = BTreeSet::new();
            for (day, trip) in
                (-2..=2).flat_map(|day| self.running(day).map(move |trip| (day, trip)))
            {
                let calls = self.calls(day, trip);
                let is_for_riders =
                    |at: usize| calls[at].3 && at + 1 < calls.len() || calls[at].4 && at > 0;
                for (on, &(there, _, leaves, ..)) in calls.iter().enumerate().filter(|(_, it)| it.3)
                {
                    let leaves = day * DAY + leaves;
                    for &(departure, before, stop, time, mut passed) in &riders {
                        let Some(change) = self.change([stop, there], before.map(|it| [it, trip]))
                        else {
                            continue;
                        };
                        if before.is_some() && time + change > leaves {
                            continue;
                        }
                        let departure = if before.is_some() { departure } else { leaves - change };
                        for (off, &(stop, arrives, _, _, drop_off)) in
                            calls.iter().enumerate().skip(on)
                        {
                            while via.get(passed) == Some(&stop) && is_for_riders(off) {
                                passed += 1;
                            }
                            next.extend((off > on && drop_off).then_some((
                                departure,
                                Some(trip),
                                stop,
                                day * DAY + arrives,
                                passed,
                            )));
                        }
                    }
                }
            }
            let done = next.iter().filter(|rider| rider.4 == via.len());
            journeys.extend(
                done.filter_map(|it| Some((it.0, it.3 + self.change([it.2, to], None)?, rides))),
            );
            riders = next;
        }
        journeys
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn journeys_pass_the_stops_in_order(
        mut network in network(),
        via in prop::collection::vec(0..STOPS, 1..3),
        upsets in upsets(),
        questions in questions(),
    ) {
        network.links.clear();
        network.trips.iter_mut().for_each(|trip| trip.block = None);
        let asked = network.feed().build().live(&network.upset(&upsets));
        let places: Vec<_> = via.iter().map(|stop| Place::StopId(format!("S{stop}"))).collect();
        let all = |ends| (network.journeys_via(ends, &via), None);
        check_with(asked, &[Engine::Raptor], &questions[..3], all, |it| it.via.clone_from(&places));
    }
}
