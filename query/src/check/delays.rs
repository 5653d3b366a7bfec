//! Measures how good the transfer patterns stay under live times. Their answers are compared with
//! RAPTOR's, and sorted into the four classes of Bast, Sternisko and Storandt (Delay-Robustness of
//! Transfer Patterns in Public Transportation Route Planning, 2013).

use serde::Serialize;

use super::live::{generated_delays, hour_from};
use super::live_runs::impossible_rides;
use super::transit::{Places, fault};
use super::{EXAMPLES, Latency};
use crate::api::{Engine, Error, When};
use crate::dataset::Wayfold;
use crate::realtime::{Realtime, Scenario};
use crate::transit::{Journey, Plan, PlanRequest};
use crate::util::Rng;

/// How much later than the optimal journey one of a class may arrive. Both limits must hold.
struct Tolerance {
    seconds: i64,
    /// Of the time from asking to the optimal arrival.
    percent: i64,
}

const ALMOST_A: Tolerance = Tolerance { seconds: 300, percent: 5 };
const ALMOST_B: Tolerance = Tolerance { seconds: 600, percent: 10 };

impl Tolerance {
    fn admits(&self, late: i64, optimal: i64) -> bool {
        late < self.seconds && 100 * late < self.percent * optimal
    }
}

/// How well the patterns do on one kind of question.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Robustness {
    /// What was asked.
    pub questions: String,
    /// How many questions had a journey with a ride.
    pub found: usize,
    /// For how many of the questions with a ride the patterns gave RAPTOR's whole Pareto set.
    pub whole: usize,
    /// How many of RAPTOR's journeys with a ride the patterns matched in arrival and rides.
    pub optimal: usize,
    /// How many of RAPTOR's journeys the patterns missed by under 5% and 5 minutes, with no more
    /// rides.
    pub almost_a: usize,
    /// How many more they missed by under 10% and 10 minutes.
    pub almost_b: usize,
    /// How many they missed by more, or wholly.
    pub bad: usize,
    /// How many answers cannot be right. That is a fault, which a missed journey is not.
    pub unsound: usize,
    /// Descriptions of the first few unsound answers.
    pub examples: Vec<String>,
    /// The time of the patterns and of RAPTOR.
    pub latencies: Vec<Latency>,
}

/// Asks `count` questions between stops and as many between coordinates, under generated delays, at
/// all hours of up to seven of the set's dates. The same seed gives the same delays and questions.
/// The list is empty for a set that has bounds and no patterns.
pub fn under_scenario(
    set: &Wayfold,
    scenario: Scenario,
    count: usize,
    seed: u64,
) -> Result<Vec<Robustness>, Error> {
    let (realtime, period) = generated_delays(set, scenario, seed)?;
    classify(set, &realtime, period, count, seed)
}

/// Asks `count` questions between stops and as many between coordinates, under the given live
/// times, in the hour from `at`. If any live run has a ride that no vehicle could make, a
/// further item counts those runs as unsound.
pub fn under_realtime(
    set: &Wayfold,
    realtime: &Realtime,
    at: When,
    count: usize,
    seed: u64,
) -> Result<Vec<Robustness>, Error> {
    let transit = set.transit()?;
    let mut kinds = classify(set, realtime, hour_from(transit, at)?, count, seed)?;
    let overlay = realtime.current();
    let mut examples =
        overlay.map(|it| impossible_rides(&transit.timetable, &it)).unwrap_or_default();
    if !examples.is_empty() {
        let unsound = examples.len();
        examples.truncate(EXAMPLES);
        kinds.push(Robustness {
            questions: "live runs".into(),
            unsound,
            examples,
            ..Robustness::default()
        });
    }
    Ok(kinds)
}

fn classify(
    set: &Wayfold,
    realtime: &Realtime,
    period: [i64; 2],
    count: usize,
    seed: u64,
) -> Result<Vec<Robustness>, Error> {
    let transit = set.transit()?;
    if transit.patterns.is_none() {
        let lacking = || Error::not_built("patterns to check", "patterns");
        return transit.bounds.as_ref().map(|_| Vec::new()).ok_or_else(lacking);
    }
    let (places, mut rng) = (Places::of(transit), Rng::new(seed));
    let mut searcher = set.searcher().with_realtime(realtime)?;
    let kinds = [("stop to stop", true), ("door to door", false)].map(|(title, between_stops)| {
        let questions: Vec<_> =
            (0..count).filter_map(|_| places.question(&mut rng, between_stops, period)).collect();
        let mut answers = |engine| -> Result<Vec<_>, Error> {
            questions
                .iter()
                .map(|request| searcher.plan(&PlanRequest { engine, ..request.clone() }))
                .collect()
        };
        let all = [answers(Engine::Patterns)?, answers(Engine::Raptor)?];
        let mut tally = Robustness { questions: title.into(), ..Robustness::default() };
        for (request, (found, best)) in questions.iter().zip(all[0].iter().zip(&all[1])) {
            tally.count(request, transit.clock.unix_time(request.at)?, found, best);
        }
        let latency = |(engine, plans): (_, &Vec<Plan>)| {
            Latency::of(engine, plans.iter().map(|plan| plan.micros))
        };
        tally.latencies =
            [Engine::Patterns, Engine::Raptor].into_iter().zip(&all).map(latency).collect();
        Ok(tally)
    });
    kinds.into_iter().collect()
}

impl Robustness {
    /// Classes each journey of RAPTOR's answer, `best`, by how near the patterns' answer, `found`,
    /// comes to it.
    fn count(&mut self, request: &PlanRequest, at: i64, found: &Plan, best: &Plan) {
        let took = |journey: &Journey| journey.arrive.timestamp().as_second() - at;
        let soonest = |plan: &Plan, rides| {
            plan.journeys.iter().filter(|it| it.rides <= rides).map(took).min()
        };
        let too_good = found
            .journeys
            .iter()
            .find(|it| soonest(best, it.rides).is_none_or(|best| took(it) < best));
        let too_good = too_good.map(|journey| format!("RAPTOR has nothing as good as {journey:?}"));
        if let Some(fault) =
            found.journeys.iter().chain(&best.journeys).find_map(fault).or(too_good)
        {
            self.unsound += 1;
            self.examples
                .extend((self.unsound <= EXAMPLES).then(|| format!("{fault}, for {request:?}")));
        }
        let (mut ridden, optimal) = (0, self.optimal);
        for journey in best.journeys.iter().filter(|journey| journey.rides > 0) {
            let (least, late) =
                (took(journey), soonest(found, journey.rides).map(|it| it - took(journey)));
            ridden += 1;
            *match late {
                Some(..=0) => &mut self.optimal,
                Some(late) if ALMOST_A.admits(late, least) => &mut self.almost_a,
                Some(late) if ALMOST_B.admits(late, least) => &mut self.almost_b,
                _ => &mut self.bad,
            } += 1;
        }
        self.found += usize::from(ridden > 0);
        self.whole += usize::from(ridden > 0 && self.optimal - optimal == ridden);
    }
}
