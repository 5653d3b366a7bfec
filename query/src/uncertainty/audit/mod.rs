//! `audit`: plans journeys on the timetable, and replays each on every recorded day.
//!
//! Firmani, Italiano, Laura and Santaroni (2013) compared planned and actual travel times in Rome in
//! this way. Ours takes the actual times from the set's history, and also counts the missed transfers.
//! A replay that depends on an unobserved run is counted apart, and enters no ratio.

mod questions;
mod result;
mod totals;

use jiff::civil::Date;
use wayfold_format::limits;

pub use self::questions::busy_stop;
use self::questions::{question_dates, random_question};
pub use self::result::{
    Audit, AuditRequest, AuditedQuestion, Replay, ReplayGroup, RouteRecord, TransferRecord,
};
use self::totals::{AuditTotals, TransferOutcome};
use super::model::{
    CandidateGenerator, DayOutcome, DelayModel, Interval, RouteSequence, Simulator, keep_distinct,
};
use crate::api::{Error, Moment, within};
use crate::dataset::Wayfold;
use crate::timetable::{Days, Preferences};
use crate::transit::{PlanRequest, RawJourney, RawRide};
use crate::util::{Rng, stopwatch};

/// A traveller who has not arrived so many seconds after the planned arrival is stranded.
const STRANDED_AFTER: i32 = 6 * 3600;
/// No journey takes more seconds, whatever a damaged file says.
const LONGEST_JOURNEY: i64 = 1 << 24;
/// How many journeys of `options` a journey is compared with, beside the others of `plan`.
const COMPARED_OPTIONS: usize = 4;
/// Another journey was better if it arrived at least so many seconds sooner.
const BETTER_BY: i32 = 60;
/// The most random questions that are drawn for each journey that is wanted.
const DRAWS_PER_JOURNEY: usize = 20;

/// The working memory of `audit`.
#[derive(Default)]
pub(crate) struct Auditor {
    candidates: CandidateGenerator,
    days: Days,
}

impl Auditor {
    pub fn audit<'a>(
        &mut self,
        set: &'a Wayfold,
        preferences: Preferences,
        request: &AuditRequest,
    ) -> Result<Audit<'a>, Error> {
        let transit = &**set.transit()?;
        let delays = DelayModel::new(transit, transit.built_for[0], None)?;
        if !delays.is_recorded() {
            return Err(Error::not_built("recorded days", "history"));
        }
        let most = limits::AUDITED_JOURNEYS.min(limits::AUDIT_REPLAYS / delays.day_count()) as f64;
        within("count", request.count as f64, [1.0, most])?;
        within("the number of questions", request.questions.len() as f64, [0.0, most])?;

        let mut totals = AuditTotals::default();
        for (number, question) in request.questions.iter().enumerate() {
            self.replay(set, preferences, question, &mut totals).map_err(|error| {
                Error::new(error.kind(), format!("question {}: {error}", number + 1))
            })?;
        }
        if request.questions.is_empty() {
            let mut rng = Rng::new(request.seed);
            let dates = question_dates(transit, &delays);
            for _ in 0..DRAWS_PER_JOURNEY * request.count {
                if totals.journey_count == request.count {
                    break;
                }
                if let Some(question) = random_question(&transit.timetable, &dates, &mut rng) {
                    self.replay(set, preferences, &question, &mut totals)?;
                }
            }
        }
        Ok(totals.finish(&transit.timetable, &delays, request.replays))
    }

    /// Plans a question's fastest journey and, if that has a ride, replays it on every recorded day.
    fn replay<'a>(
        &mut self,
        set: &'a Wayfold,
        preferences: Preferences,
        AuditedQuestion { from, to, at }: &AuditedQuestion,
        totals: &mut AuditTotals<'a>,
    ) -> Result<(), Error> {
        stopwatch::check()?;
        let transit = &**set.transit()?;
        let request = PlanRequest::new(from.clone(), to.clone(), *at);
        let mut journeys = self.candidates.plan(set, None, preferences, &request)?;
        totals.question_count += 1;
        let fastest = journeys.first().filter(|it| it.boardings > 0 && it.departure < it.arrival);
        let Some(journey) = fastest.cloned() else { return Ok(()) };
        let base = journey.departure;
        journeys.extend(self.candidates.options(
            set,
            None,
            preferences,
            [from, to],
            base,
            COMPARED_OPTIONS,
        )?);
        journeys.retain(|other| other.departure >= base);
        keep_distinct(&transit.timetable, &mut journeys);

        let clock = journey.origin.clock(transit);
        let delays = DelayModel::new(transit, clock.date(base), None)?;
        let span = replay_span(&journey);
        let simulator =
            Simulator::load(&mut self.days, transit, None, preferences, &delays, base, span)?;
        let sequence = simulator.route_sequence(&journey, span);
        let others = journeys.iter().skip(1).map(|other| simulator.route_sequence(other, span));
        let others = Vec::from_iter(others);
        totals.journey_count += 1;
        for day in 0..delays.day_count() {
            let outcome = sequence.follow(simulator, day, 0);
            let missed = count_legs(simulator, &journey.rides, &sequence, day, &outcome, totals);
            if !outcome.is_known {
                totals.unobserved_count += 1;
                continue;
            }
            let sooner = outcome.arrival.map_or(i32::MAX, |arrival| arrival - BETTER_BY);
            let is_better = |other: DayOutcome| other.is_known && other.arrives_by(sooner);
            totals.replays.push(Replay {
                day: delays.date(day).map(|date| date.to_string()).unwrap_or_default(),
                from: journey.origin.location(&transit.timetable),
                to: journey.destination.location(&transit.timetable),
                depart: clock.moment(base),
                rides: journey.boardings,
                planned_seconds: (journey.arrival - base) as f64,
                actual_seconds: outcome.arrival.map(f64::from),
                missed,
                other_was_better: others
                    .iter()
                    .any(|other| is_better(other.follow(simulator, day, 0))),
            });
        }
        Ok(())
    }
}

/// When a journey arrived, if it did, on each recorded day for which that is known.
pub(super) fn arrivals(
    set: &Wayfold,
    journey: &RawJourney,
) -> Result<Vec<(Date, Option<Moment>)>, Error> {
    let transit = set.transit()?;
    let preferences = Preferences::of_set(transit.transfers()?);
    let base = journey.departure;
    let delays = DelayModel::new(transit, journey.origin.clock(transit).date(base), None)?;
    let span = replay_span(journey);
    let mut days = Days::default();
    let simulator = Simulator::load(&mut days, transit, None, preferences, &delays, base, span)?;
    let sequence = simulator.route_sequence(journey, span);
    let clock = journey.destination.clock(transit);
    let arrivals = (0..delays.day_count()).filter_map(|day| {
        let outcome = sequence.follow(simulator, day, 0);
        let arrival = outcome.arrival.map(|time| clock.moment(base + i64::from(time)));
        outcome.is_known.then_some((delays.date(day)?, arrival))
    });
    Ok(arrivals.collect())
}

/// The time for which a journey is followed, counted from its departure.
fn replay_span(journey: &RawJourney) -> Interval {
    let planned = (journey.arrival - journey.departure).clamp(0, LONGEST_JOURNEY) as i32;
    Interval { start: 0, end: planned + STRANDED_AFTER }
}

/// Counts the planned rides and transfers of one day, as far as they were observed. Tells whether a
/// transfer was missed.
fn count_legs(
    simulator: Simulator,
    rides: &[RawRide],
    sequence: &RouteSequence,
    day: usize,
    outcome: &DayOutcome,
    totals: &mut AuditTotals,
) -> bool {
    let mut any_missed = false;
    let mut previous = None;
    // After a miss, the later transfers are no longer the planned ones.
    let mut is_on_plan = true;
    for (number, leg) in sequence.legs.iter().enumerate().take(outcome.rides.len() + 1) {
        let board = &leg.boards[day];
        // The planned run as it went, unless it was cancelled.
        let own =
            board.rides.iter().find(|ride| leg.candidates[ride.candidate].planned == leg.planned);
        let taken = outcome.rides.get(number);
        let is_known =
            own.map_or(!board.unobserved.contains(&leg.planned.departure), |own| own.is_known);
        if is_known {
            let delay = own.map(|own| own.times.arrival - leg.planned.arrival);
            totals.add_ride(simulator.timetable, &rides[number], delay);
        }
        let is_planned_transfer = is_on_plan && is_known && !rides[number].stay_seated;
        if let Some((previous, own)) = previous.zip(own).filter(|_| is_planned_transfer) {
            let ready = sequence.ready_time(simulator, number, previous, own.candidate);
            let transfer = if ready.is_some_and(|ready| ready > own.times.departure) {
                any_missed = true;
                let instead = taken.filter(|taken| taken.is_known);
                TransferOutcome::Missed {
                    loss: instead.map(|it| (it.times.arrival - own.times.arrival).max(0)),
                }
            } else {
                TransferOutcome::Made
            };
            totals.add_transfer(simulator.timetable, &rides[number - 1], &rides[number], transfer);
        }
        is_on_plan &= taken.is_some_and(|taken| {
            taken.is_known && leg.candidates[taken.candidate].planned <= leg.planned
        });
        previous = taken.copied();
    }
    any_missed
}
