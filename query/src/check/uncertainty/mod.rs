//! Holds the answers of `robust` and `policy` to what must be true of any answer.
//!
//! These commands have no twin. So the checks read only the answer, the timetable and what RAPTOR
//! gives for the same places. They show that an answer is sound, not that it is the best.

mod policy;
mod rides;
mod robust;

use jiff::Timestamp;

pub use self::policy::audit_policy;
pub use self::robust::audit_robust;
use super::transit::{Places, period};
use super::{Comparison, Outcome, compare};
use crate::api::{Engine, Error, Place, When};
use crate::dataset::{Transit, Wayfold};
use crate::transit::{Journey, PlanRequest};
use crate::uncertainty::{PolicyRequest, RobustRequest};
use crate::util::Rng;

/// These commands take some hundred times as long as `plan`, so they get one question for so many of its.
const PLANS_PER_QUESTION: usize = 100;
/// The most questions of each kind, however many `plan` gets.
const MAX_QUESTIONS: usize = 20;
/// The most random places and times that are drawn for each question.
const DRAWS_PER_QUESTION: usize = 50;
/// No question is about a journey of more seconds, since the work grows with the time covered.
const LONGEST_JOURNEY: i64 = 3 * 3600;
/// The seconds that a question leaves before its fastest journey departs, and after it arrives.
const SLACK: i64 = 600;
/// How many scenarios `robust` is asked for.
const SCENARIOS: u32 = 20;

/// Two places, and the Unix times of a journey with a ride between them.
struct KnownJourney {
    from: Place,
    to: Place,
    departure: i64,
    arrival: i64,
}

pub(super) fn check(set: &Wayfold, count: usize, rng: &mut Rng) -> Result<Vec<Comparison>, Error> {
    let Some(transit) = set.transit.as_ref() else { return Ok(Vec::new()) };
    let Some(transfers) = transit.transfers.as_deref() else { return Ok(Vec::new()) };
    let longest = LONGEST_JOURNEY.min(i64::from(transfers.horizon.get()) - 2 * SLACK);
    let journeys =
        draw_journeys(set, transit, (count / PLANS_PER_QUESTION).min(MAX_QUESTIONS), longest, rng)?;
    if journeys.is_empty() {
        return Ok(Vec::new());
    }
    let instant = |time: i64| When::Instant(Timestamp::from_second(time).unwrap_or_default());
    let robust =
        |it: &KnownJourney, at| RobustRequest::new(it.from.clone(), it.to.clone(), instant(at));
    let policy =
        |it: &KnownJourney, at| PolicyRequest::new(it.from.clone(), it.to.clone(), instant(at));
    let worst_case = |it: &KnownJourney| RobustRequest {
        scenarios: Some(SCENARIOS),
        ..robust(it, it.departure - SLACK)
    };
    let past_days =
        |it: &KnownJourney| RobustRequest { arrive_by: true, ..robust(it, it.arrival + SLACK) };
    let by_headway = |it: &KnownJourney| policy(it, it.departure);
    let by_clock = |it: &KnownJourney| PolicyRequest {
        deadline: Some(instant(it.arrival + SLACK)),
        ..policy(it, it.departure - SLACK)
    };

    let mut searcher = set.searcher();
    let mut comparisons = Vec::new();
    for (title, engine, requests) in [
        ("robust, worst case", Engine::Scenarios, Vec::from_iter(journeys.iter().map(worst_case))),
        ("robust, arrive_by", Engine::Days, Vec::from_iter(journeys.iter().map(past_days))),
    ] {
        comparisons.push(compare(title.into(), &requests, &[engine], |request, _| {
            let answer = searcher.robust(request)?;
            let essence = answer.journeys.iter().map(|it| it.journey.arrive).collect();
            Ok(Outcome {
                micros: answer.micros,
                essence,
                fault: audit_robust(set, request, &answer).err(),
            })
        })?);
    }
    for (title, engine, requests) in [
        ("policy, by headway", Engine::Headways, Vec::from_iter(journeys.iter().map(by_headway))),
        ("policy, by the clock", Engine::Clock, Vec::from_iter(journeys.iter().map(by_clock))),
    ] {
        comparisons.push(compare(title.into(), &requests, &[engine], |request, _| {
            let answer = searcher.policy(request)?;
            let essence = Vec::from_iter(answer.depart);
            Ok(Outcome {
                micros: answer.micros,
                essence,
                fault: audit_policy(set, request, &answer).err(),
            })
        })?);
    }
    Ok(comparisons)
}

/// Up to `count` random journeys of at most `longest` seconds. With so few questions, none should be
/// spent on places between which nothing runs.
fn draw_journeys(
    set: &Wayfold,
    transit: &Transit,
    count: usize,
    longest: i64,
    rng: &mut Rng,
) -> Result<Vec<KnownJourney>, Error> {
    let places = Places::of(transit);
    let period = period(transit)?;
    let mut searcher = set.searcher();
    let mut journeys = Vec::new();
    for _ in 0..DRAWS_PER_QUESTION * count {
        let between_stops = journeys.len() % 2 == 0;
        let Some(request) = places.question(rng, between_stops, period) else { break };
        let plan = searcher.plan(&request)?;
        let Some(fastest) = plan.journeys.first().filter(|journey| journey.rides > 0) else {
            continue;
        };
        let [departure, arrival] =
            [fastest.depart, fastest.arrive].map(|it| it.timestamp().as_second());
        if arrival - departure <= longest {
            journeys.push(KnownJourney { from: request.from, to: request.to, departure, arrival });
        }
        if journeys.len() == count {
            break;
        }
    }
    Ok(journeys)
}

/// RAPTOR's journeys between two places, the best first.
fn planned<'a>(
    set: &'a Wayfold,
    [from, to]: [&Place; 2],
    at: When,
    arrive_by: bool,
) -> Result<Vec<Journey<'a>>, String> {
    let request = PlanRequest {
        arrive_by,
        engine: Engine::Raptor,
        ..PlanRequest::new(from.clone(), to.clone(), at)
    };
    set.searcher()
        .plan_within_radius(&request)
        .map(|plan| plan.journeys)
        .map_err(|error| error.to_string())
}

fn is_probability(value: f64) -> bool {
    (0.0..=1.0).contains(&value)
}
