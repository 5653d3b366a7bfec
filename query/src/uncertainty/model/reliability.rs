//! How often a journey is on time: the coupled and decoupled reliability of Böhmová, Mihalák, Pröger,
//! Šrámek and Widmayer (2013).
//!
//! Coupled reliability follows the journey on each day. Decoupled reliability lets each leg be on a
//! day of its own, and is found by dynamic programming rather than by trying every combination.
//! Recordings have gaps, so ours leaves out every outcome that depends on an unobserved run.

use super::delays::{DelayModel, mention_live_times, share};
use super::route_sequence::{LegOutcome, RealizedRide, RouteSequence};
use super::simulator::Simulator;
use super::time::Interval;
use crate::api::{Error, Moment, within};
use crate::dataset::Transit;
use crate::timetable::Days;
use crate::transit::{DelayBasis, Journey, PlanRequest, Question, RawJourney, Reliability};
use crate::util::stopwatch;

/// The minutes after its planned arrival until which a journey is on time, without `arrive_by`.
const DEFAULT_GRACE_MINUTES: f64 = 5.0;
const MAX_GRACE_MINUTES: f64 = 1440.0;

/// Two shares of all combinations of days.
#[derive(Clone, Copy, Default)]
struct SuccessRate {
    /// The combinations in which the traveller is known to be on time.
    on_time: f64,
    /// The combinations in which the outcome is known.
    known: f64,
}

/// The dynamic program for decoupled reliability.
struct DecoupledRates<'a> {
    sequence: &'a RouteSequence,
    simulator: Simulator<'a>,
    deadline: i32,
    /// For each leg, the rates found so far, sorted by the candidate and the arrival of the ride before.
    memo: Vec<Vec<((usize, i32), SuccessRate)>>,
}

impl DecoupledRates<'_> {
    /// The rate over all days of the legs from `leg` on, for one who has come by `previous`.
    fn rate(&mut self, leg: usize, previous: RealizedRide) -> SuccessRate {
        if leg == self.sequence.legs.len() {
            let is_on_time = previous.times.arrival + self.sequence.egress <= self.deadline;
            return SuccessRate { on_time: f64::from(is_on_time), known: 1.0 };
        }
        let key = (previous.candidate, previous.times.arrival);
        let index = match self.memo[leg].binary_search_by_key(&key, |&(key, _)| key) {
            Ok(index) => return self.memo[leg][index].1,
            Err(index) => index,
        };
        let days = self.simulator.delays.day_count();
        let mut mean = SuccessRate::default();
        for day in 0..days {
            let rate = match self.sequence.ride_leg(self.simulator, leg, day, previous) {
                LegOutcome { is_known: false, .. } => SuccessRate::default(),
                LegOutcome { ride: None, .. } => SuccessRate { on_time: 0.0, known: 1.0 },
                LegOutcome { ride: Some(ride), .. } => self.rate(leg + 1, ride),
            };
            mean.on_time += rate.on_time / days as f64;
            mean.known += rate.known / days as f64;
        }
        self.memo[leg].insert(index, (key, mean));
        mean
    }
}

impl RouteSequence {
    /// The reliability for one who sets out as planned.
    pub fn reliability(&self, simulator: Simulator, deadline: Moment) -> Reliability {
        let due = simulator.seconds(deadline.timestamp().as_second());
        let outcomes = (0..simulator.delays.day_count())
            .map(|day| self.follow(simulator, day, self.departure));
        let mut days = 0;
        let mut days_on_time = 0.0;
        for outcome in outcomes.filter(|outcome| outcome.is_known) {
            days += 1;
            days_on_time += f64::from(outcome.arrives_by(due));
        }
        let memo = vec![Vec::new(); self.legs.len()];
        let mut rates = DecoupledRates { sequence: self, simulator, deadline: due, memo };
        let decoupled = rates.rate(0, RealizedRide::setting_out(self.departure));
        Reliability {
            deadline,
            coupled: share(days_on_time, days as f64),
            decoupled: share(decoupled.on_time, decoupled.known),
            days,
        }
    }
}

/// The working memory of `plan`'s reliability.
#[derive(Default)]
pub(crate) struct ReliabilityRater {
    days: Days,
}

impl ReliabilityRater {
    /// Gives each of `journeys` the reliability of the raw journey that it was written from.
    pub(crate) fn rate(
        &mut self,
        transit: &Transit,
        question: &Question,
        request: &PlanRequest,
        raw_journeys: &[RawJourney],
        journeys: &mut [Journey],
    ) -> Result<DelayBasis, Error> {
        debug_assert_eq!(raw_journeys.len(), journeys.len());
        let grace =
            request.grace.unwrap_or(if request.arrive_by { 0.0 } else { DEFAULT_GRACE_MINUTES });
        let grace = (60.0 * within("grace", grace, [0.0, MAX_GRACE_MINUTES])?) as i32;
        let Question { base, preferences, overlay, .. } = *question;
        let delays = DelayModel::new(transit, question.date(transit), request.mean_delay)?;
        let horizon = preferences.horizon.get();
        let span = if request.arrive_by {
            Interval { start: horizon.saturating_neg(), end: grace }
        } else {
            Interval { start: 0, end: horizon.saturating_add(grace) }
        };
        let simulator =
            Simulator::load(&mut self.days, transit, overlay, preferences, &delays, base, span)?;
        let mut vehicles = Vec::new();
        for (raw, journey) in raw_journeys.iter().zip(journeys) {
            stopwatch::check()?;
            let deadline = i64::from(grace) + if request.arrive_by { base } else { raw.arrival };
            let span = Interval {
                start: simulator.seconds(raw.departure),
                end: simulator.seconds(deadline),
            };
            let sequence = simulator.route_sequence(raw, span);
            vehicles.extend(sequence.planned_vehicles());
            let deadline = raw.destination.clock(transit).moment(deadline);
            journey.reliability = Some(sequence.reliability(simulator, deadline));
        }
        let mut basis = delays.basis(|| delays.observed_share(vehicles.into_iter()));
        mention_live_times(&mut basis, question);
        Ok(basis)
    }
}
