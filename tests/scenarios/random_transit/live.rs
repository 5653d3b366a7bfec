//! Random live times on random feeds. RAPTOR and `trips` must equal the brute force, and all else be ridable.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use wayfold_pipeline::Stage;
use wayfold_query::{Engine, Journey, Leg};

use super::{Call, DAY, Network, Question, Trip, ask, check, minutes, network, questions};
use crate::support::{Journeys, seeded};

/// The day, the trip, what becomes of it, and the delay that begins at each stop.
pub(super) type Upset = (i64, usize, u8, Vec<Option<i64>>);

pub(super) fn upsets() -> impl Strategy<Value = Vec<Upset>> {
    let delays =
        prop::collection::vec(prop::option::weighted(0.4, prop_oneof![0..4i64, -10..40i64]), 5);
    prop::collection::vec((-1..=1i64, 0..1000usize, 0..10u8, delays), 0..40)
}

impl Network {
    /// Applies upsets, and gives the updates that say the same.
    pub(super) fn upset(&mut self, upsets: &[Upset]) -> String {
        let (planned, mut updates) = (self.trips.len(), Vec::new());
        for &(day, trip, kind, ref delays) in upsets {
            let trip = trip % planned;
            if !self.running(day).any(|other| other == trip) || self.live.contains_key(&(day, trip))
            {
                continue;
            }
            let (mut calls, mut delay, mut time) = (self.trips[trip].calls.clone(), 0, i64::MIN);
            let mut stops = Vec::new();
            let mut before = calls[0];
            let last = calls.len() - 1;
            let is_passed = |(at, call): (usize, &Call)| !(call.3 && at < last || call.4 && at > 0);
            // A prediction for a passing point is dropped if it is over ten minutes from its neighbours'.
            let leap = if calls.iter().enumerate().any(is_passed) { 10 } else { DAY };
            for (position, (call, new)) in calls.iter_mut().zip(delays).enumerate() {
                let new = new.map(|new| new.clamp(delay - leap, delay + leap));
                // No prediction is so early that it would be dropped: a planned trip can make a ride in
                // half its time, and an added one needs a minute from each stop to the next.
                let least = match kind {
                    3 => (call.0.abs_diff(before.0) as i64).max((call.1 - before.2 + 1) / 2),
                    _ => (call.1 - before.2 + 1) / 2,
                };
                let earliest = if position == 0 { i64::MIN } else { time + least - call.1 };
                before = *call;
                if kind == 4 && position == 1 {
                    call.0 = (call.0 + 1) % self.stops;
                    stops.push(format!("{position} - at=S{}", call.0));
                } else if kind == 5 && position == 1 {
                    call.3 = false;
                    stops.push(format!("{position} - pickup=1"));
                } else if kind < 2 && position == usize::from(kind) + 1 {
                    (call.3, call.4) = (false, false);
                    stops.push(format!("{position} skipped"));
                } else if new.is_some() || position == 0 || delay < earliest {
                    delay = new.unwrap_or(delay).max(earliest);
                    stops.push(format!("{position} {:+}", 60 * delay));
                }
                call.1 += delay;
                call.2 += delay;
                time = call.2;
            }
            let date = format!("date=2027030{}", 2 + day);
            match kind {
                2 => updates.push(format!("t{trip} {date} cancelled")),
                3 if day >= 0 && calls[0].1 >= 0 => {
                    let clock =
                        |minutes: i64| format!("{}:{}", (day * DAY + minutes) / 60, minutes % 60);
                    let stops: Vec<_> = calls
                        .iter()
                        .map(|call| format!("S{} {}/{}", call.0, clock(call.1), clock(call.2)))
                        .collect();
                    let (id, route) = (self.trips.len(), self.trips[trip].route);
                    updates.push(format!("t{id} {date} added route=r{route}: {}", stops.join(",")));
                    calls.iter_mut().for_each(|call| (call.3, call.4) = (true, true));
                    self.trips.push(Trip { route, service: day as usize + 2, block: None, calls });
                    continue;
                }
                _ => updates.push(format!("t{trip} {date}: {}", stops.join(","))),
            }
            self.live.insert((day, trip), if kind == 2 { Vec::new() } else { calls });
        }
        updates.join("|")
    }

    /// Panics unless each leg is on a trip that runs so, and follows from the one before.
    pub(super) fn replay(&self, journey: &Journey, at: i64) {
        let number = |id: &str| id[1..].parse::<usize>().unwrap();
        let ends = |leg: &Leg| [&leg.from, &leg.to].map(|it| number(it.stop_id.unwrap()));
        let rides: Vec<_> =
            journey.legs.iter().filter_map(|leg| Some((leg, leg.ride.as_ref()?))).collect();
        let mut before = None::<(usize, usize, i64)>;
        for (order, &(leg, ride)) in rides.iter().enumerate() {
            let (trip, [from, to], [leaves, arrives]) =
                (number(&ride.trip_id), ends(leg), [leg.depart, leg.arrive].map(minutes));
            let goes_on = rides.get(order + 1).is_some_and(|next| next.1.stay_seated);
            let is_run = |&day: &i64| {
                let mut calls = self.calls(day, trip).iter();
                calls.any(|call: &Call| {
                    (call.0, day * DAY + call.2) == (from, leaves) && (call.3 || ride.stay_seated)
                }) && calls.any(|call| {
                    (call.0, day * DAY + call.1) == (to, arrives) && (call.4 || goes_on)
                })
            };
            let day = (-2..=2).filter(|&day| self.running(day).any(|it| it == trip)).find(is_run);
            let follows = match (day, before) {
                (None, _) => false,
                (Some(day), Some((other, ..))) if ride.stay_seated => {
                    self.successors(day, other).contains(&trip)
                }
                (_, Some((other, stop, time))) => self
                    .change([stop, from], Some([other, trip]))
                    .is_some_and(|it| time + it <= leaves),
                (_, None) => self
                    .change([ends(&journey.legs[0])[0], from], None)
                    .is_some_and(|it| at + it <= leaves),
            };
            assert!(follows, "leg {leg:?} of {journey:#?}");
            before = Some((trip, to, arrives));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn raptor_and_trips_are_exact_and_the_patterns_can_be_ridden(mut network in network(), upsets in upsets(), questions in questions()) {
        let asked = network.feed().build().live(&network.upset(&upsets));
        let mut asked = check(&network, asked, &[Engine::Raptor, Engine::Trips], &questions);
        for question in questions {
            asked = ask(asked, question);
            let earliest = if question.2 { question.1 - DAY } else { question.1 };
            asked.answers().iter().flat_map(|(_, journeys)| journeys).for_each(|it| network.replay(it, earliest));
        }
    }
}

#[test]
fn options_can_be_ridden_and_differ_and_mostly_begin_with_the_fastest() {
    let [found, fastest] = options_from(Stage::Paths);
    assert!(found > 500 && 100 * fastest >= 97 * found, "{fastest} of {found}");
}

#[test]
fn options_without_the_table_can_be_ridden_and_differ_and_begin_with_the_fastest() {
    let [found, fastest] = options_from(Stage::Transfers);
    assert!(found > 500 && 100 * fastest >= 99 * found, "{fastest} of {found}");
}

/// Checks the options of sets that are built up to a stage. Returns how many questions had a journey,
/// and for how many the first option was the fastest.
fn options_from(stage: Stage) -> [usize; 2] {
    let (found, fastest) = (Cell::new(0), Cell::new(0));
    let cases = (network(), prop::option::of(upsets()), questions());
    let outcome = TestRunner::new(seeded(150)).run(&cases, |(mut network, upsets, questions)| {
        let mut project = network.feed().project();
        project.build.only = vec![stage];
        let mut asked = Journeys::of(project).live(&network.upset(&upsets.unwrap_or_default()));
        for (ends, at, ..) in questions {
            let question: Question = (ends, at, false, None);
            asked = ask(asked, question);
            let request = asked.options_request(5);
            let options = asked.searcher().options(&request).unwrap().journeys;
            options.iter().for_each(|journey| network.replay(journey, at));
            assert_distinct(&options);

            let by_stop = asked.set.searcher().options_from(&request, asked.realtime()).unwrap();
            assert_distinct(&by_stop.journeys);
            // A source says nothing of when a vehicle passes a stop that it skips.
            let is_plain = |it: &&Journey| {
                it.legs.iter().flat_map(|leg| &leg.ride).all(|ride| !ride.stay_seated)
            };
            let sure =
                by_stop.journeys.iter().filter(is_plain).filter(|_| by_stop.warnings.is_empty());
            sure.for_each(|journey| network.replay(journey, at));

            let best = asked
                .searcher()
                .plan(asked.request())
                .unwrap()
                .journeys
                .first()
                .map(|it| it.arrive);
            found.set(found.get() + usize::from(best.is_some()));
            fastest.set(
                fastest.get()
                    + usize::from(best.is_some() && best == options.first().map(|it| it.arrive)),
            );
        }
        Ok(())
    });
    outcome.unwrap();
    [found.get(), fastest.get()]
}

/// Panics if one journey has only some of a later one's routes.
fn assert_distinct(journeys: &[Journey]) {
    let routes = |journey: &Journey| {
        let mut rides: Vec<_> = journey.legs.iter().flat_map(|leg| &leg.ride).collect();
        rides.dedup_by(|next, last| next.stay_seated && next.route_id == last.route_id);
        rides.iter().map(|ride| ride.route_id.to_string()).collect::<Vec<_>>()
    };
    assert!(journeys.len() <= 5 && journeys.is_sorted_by_key(|journey| journey.arrive));
    for (number, journey) in journeys.iter().enumerate() {
        for other in
            journeys.iter().enumerate().filter(|it| it.0 != number && it.1.arrive <= journey.arrive)
        {
            let mut own = routes(journey).into_iter();
            assert!(
                !routes(other.1).into_iter().all(|route| own.any(|it| it == route)),
                "{journeys:#?}"
            );
        }
    }
}
