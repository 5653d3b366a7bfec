//! `robust` with `arrive_by`: chooses a journey by the similarity of past days' approximation sets,
//! after Böhmová, Mihalák, Pröger, Šrámek and Widmayer (2013).
//!
//! Take some earliest departure. A day's approximation set has each route sequence once for every
//! departure since then that arrived by the deadline on that day. The similarity is the size of the
//! intersection of all days' sets, over the product of their sizes. The method takes the earliest
//! departure with the greatest similarity, and the sequence that is most often in the intersection.
//!
//! The paper enumerates all sequences of lines. Ours are the ones that `plan` and `options` find.
//! The deadline is the time asked, so it is 0 here and all departures are negative.

use std::cmp::Reverse;

use super::{Robust, RobustContext};
use crate::api::{Engine, Error};
use crate::timetable::{RideSegment, StopEvent};
use crate::transit::{PlanRequest, RawJourney};
use crate::uncertainty::model::{
    DelayModel, Interval, RouteSequence, Simulator, instant, keep_distinct,
};
use crate::util::stopwatch;

const DEADLINE: i32 = 0;
/// How many days it learns from, the latest first. With more, the one worst day would decide all.
const LEARNED_DAYS: usize = 20;
/// The seconds before the plain journey that are searched first. The margin doubles until some
/// sequence was in time on every day.
const FIRST_MARGIN: i32 = 3600;
/// `options` is asked for departures so many seconds before the plain journey, and half the margin before.
const OPTIONS_LEAD: i32 = 300;
/// How many journeys `options` is asked for each time.
const OPTION_COUNT: usize = 8;
/// A similarity must be greater by this share to count as greater, so that rounding does not decide.
const TOLERANCE: f64 = 1e-9;

/// A departure along a sequence that arrived in time on one day.
#[derive(Clone, Copy)]
struct Success {
    departure: i32,
    /// An index into the days that are learned from.
    day: usize,
    sequence: usize,
}

/// Which route sequence to follow, and when to set out at the latest.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Recommendation {
    sequence: usize,
    departure: i32,
}

/// Gives the answer, and the raw form of its journey.
pub(super) fn choose<'a>(
    mut context: RobustContext<'a, '_>,
    mut delays: DelayModel,
) -> Result<(Robust<'a>, Option<RawJourney>), Error> {
    let plain = context.plain_journey()?;
    let chosen =
        plain.as_ref().map(|plain| most_reliable(&mut context, &mut delays, plain)).transpose()?;

    let simulator = Simulator::of_question(context.question, &delays);
    let mut vehicles = Vec::new();
    let mut write_rated = |raw: &RawJourney| {
        let span = Interval { start: simulator.seconds(raw.departure), end: DEADLINE };
        let sequence = simulator.route_sequence(raw, span);
        vehicles.extend(sequence.planned_vehicles());
        let mut journey = context.write(raw);
        journey.reliability = Some(sequence.reliability(simulator, context.arrival(DEADLINE)));
        journey
    };
    let journey = chosen.as_ref().map(&mut write_rated);
    let plain = plain.as_ref().map(&mut write_rated);

    let mut basis = delays.basis(|| delays.observed_share(vehicles.into_iter()));
    if context.transit.history.is_some()
        && context.request.mean_delay.is_none()
        && !delays.is_recorded()
    {
        basis.description += "; the recorded days have too few of these runs";
    }
    let journeys = Vec::from_iter(journey.map(Into::into));
    Ok((Robust { engine: Engine::Days, micros: 0.0, delays: basis, journeys, plain }, chosen))
}

/// The journey that past days speak for, or `plain` if they speak for none. It switches `delays` to
/// generated days if the recorded ones have too few of the candidates' runs.
fn most_reliable(
    context: &mut RobustContext,
    delays: &mut DelayModel,
    plain: &RawJourney,
) -> Result<RawJourney, Error> {
    let question = context.question;
    let max_margin = context.request.margin();
    let mut margin = FIRST_MARGIN.min(max_margin);
    loop {
        stopwatch::check()?;
        let simulator = Simulator::of_question(question, delays);
        let earliest = (simulator.seconds(plain.departure) - margin)
            .max(question.preferences.horizon.get().saturating_neg());
        let span = Interval { start: earliest, end: DEADLINE };
        let journeys = candidates(context, plain, margin)?;
        let sequences = journeys
            .iter()
            .map(|journey| stopwatch::check().map(|()| simulator.route_sequence(journey, span)));
        let sequences = sequences.collect::<Result<Vec<_>, _>>()?;
        let days = well_observed_days(simulator.delays, &sequences);
        if days.is_empty() && !sequences.is_empty() && delays.is_recorded() {
            delays.ignore_history();
            continue;
        }
        let successes = successes(simulator, &sequences, &days, earliest)?;
        let (recommended, holds_on_all_days) = most_similar(successes, days.len(), sequences.len());
        if !holds_on_all_days && !sequences.is_empty() && margin < max_margin {
            margin = (2 * margin).min(max_margin);
            continue;
        }
        let by_transit = recommended.and_then(|it| {
            planned_journey(context, simulator, &sequences[it.sequence], it.departure)
        });
        let both = [by_transit, RawJourney::of_direct_walk(question)];
        let latest = both.into_iter().flatten().max_by_key(|journey| journey.departure);
        return Ok(latest.unwrap_or_else(|| plain.clone()));
    }
}

/// The latest journey of each route sequence that `plan` gives within the margin, or that `options` gives.
fn candidates(
    context: &mut RobustContext,
    plain: &RawJourney,
    margin: i32,
) -> Result<Vec<RawJourney>, Error> {
    let RobustContext { set, question, request, .. } = *context;
    let (from, to) = (&request.from, &request.to);
    let preferences = question.preferences;
    let window =
        (question.base - plain.arrival + i64::from(margin)).min(preferences.horizon.get().into());
    let plan = PlanRequest {
        arrive_by: true,
        window: Some((window / 60) as u32),
        ..PlanRequest::new(from.clone(), to.clone(), instant(question.base))
    };
    let mut journeys = context.candidates.plan(set, question.overlay, preferences, &plan)?;
    for lead in [OPTIONS_LEAD, margin / 2] {
        let time = plain.departure - i64::from(lead);
        journeys.extend(context.candidates.options(
            set,
            question.overlay,
            preferences,
            [from, to],
            time,
            OPTION_COUNT,
        )?);
    }
    journeys.retain(|journey| journey.boardings > 0 && journey.arrival <= question.base);
    journeys.sort_by_key(|journey| Reverse(journey.departure));
    keep_distinct(question.timetable, &mut journeys);
    Ok(journeys)
}

/// The latest days on which at least half of the candidates' planned runs were observed.
fn well_observed_days(delays: &DelayModel, sequences: &[RouteSequence]) -> Vec<usize> {
    let vehicles = Vec::from_iter(sequences.iter().flat_map(RouteSequence::planned_vehicles));
    let is_well_observed = |&day: &usize| {
        let known =
            vehicles.iter().filter(|&&vehicle| delays.is_known(delays.on_day(day, vehicle)));
        2 * known.count() >= vehicles.len()
    };
    (0..delays.day_count()).rev().filter(is_well_observed).take(LEARNED_DAYS).collect()
}

/// All departures from `earliest` on that arrived in time, the latest first.
fn successes(
    simulator: Simulator,
    sequences: &[RouteSequence],
    days: &[usize],
    earliest: i32,
) -> Result<Vec<Success>, Error> {
    let mut found = Vec::new();
    for (sequence_index, sequence) in sequences.iter().enumerate() {
        stopwatch::check()?;
        for (day_index, &day) in days.iter().enumerate() {
            let first_rides =
                sequence.legs.first().into_iter().flat_map(|leg| &leg.boards[day].rides);
            let mut departures: Vec<_> =
                first_rides.map(|ride| ride.times.departure - sequence.access).collect();
            departures.dedup();
            departures.retain(|&departure| {
                departure >= earliest
                    && sequence.follow(simulator, day, departure).arrives_by(DEADLINE)
            });
            let success =
                |departure| Success { departure, day: day_index, sequence: sequence_index };
            found.extend(departures.into_iter().map(success));
        }
    }
    found.sort_by_key(|success| Reverse(success.departure));
    Ok(found)
}

/// Grows all days' approximation sets back in time, and recommends what they share where they are
/// most similar. Also tells whether some sequence was in time on all days. If none was, only the days
/// of the sequence that was in time most often count, since the intersection would be empty.
fn most_similar(
    mut successes: Vec<Success>,
    day_count: usize,
    sequence_count: usize,
) -> (Option<Recommendation>, bool) {
    // How often each sequence is in each day's set.
    let mut counts = vec![vec![0u32; day_count]; sequence_count];
    successes.iter().for_each(|success| counts[success.sequence][success.day] += 1);
    let good_days =
        |counts: &Vec<u32>| Vec::from_iter((0..day_count).filter(|&day| counts[day] > 0));
    let days = counts.iter().map(good_days).rev().max_by_key(Vec::len).unwrap_or_default();
    successes.retain(|success| days.contains(&success.day));

    counts.iter_mut().for_each(|counts| counts.fill(0));
    let mut set_sizes = vec![0u32; day_count];
    let mut in_intersection = vec![0; sequence_count];
    let mut greatest = 0.0;
    let mut best = None;
    for together in successes.chunk_by(|a, b| a.departure == b.departure) {
        for &Success { day, sequence, .. } in together {
            counts[sequence][day] += 1;
            set_sizes[day] += 1;
            in_intersection[sequence] =
                days.iter().map(|&day| counts[sequence][day]).min().unwrap_or(0);
        }
        let shared: u32 = in_intersection.iter().sum();
        let similarity =
            f64::from(shared) / days.iter().map(|&day| f64::from(set_sizes[day])).product::<f64>();
        if shared > 0 && (best.is_none() || similarity > greatest * (1.0 + TOLERANCE)) {
            let sequence =
                (0..sequence_count).rev().max_by_key(|&it| in_intersection[it]).unwrap_or(0);
            greatest = similarity;
            best = Some(Recommendation { sequence, departure: together[0].departure });
        }
    }
    (best, days.len() == day_count)
}

/// The timetable's last journey along a sequence that leaves by `latest` and is in time or, failing
/// that, its first that is in time.
fn planned_journey(
    context: &RobustContext,
    simulator: Simulator,
    sequence: &RouteSequence,
    latest: i32,
) -> Option<RawJourney> {
    let departures =
        sequence.legs.first()?.candidates.iter().map(|run| run.planned.departure - sequence.access);
    let outcomes = departures.map(|departure| {
        (departure, sequence.follow(simulator, sequence.timetable_day(), departure))
    });
    let (_, outcome) = outcomes
        .filter(|(_, outcome)| outcome.arrives_by(DEADLINE))
        .min_by_key(|&(departure, _)| (departure > latest, departure.abs_diff(latest)))?;
    let mut segments = Vec::<RideSegment>::new();
    let mut same_vehicle = None;
    for (leg, ride) in sequence.legs.iter().zip(&outcome.rides) {
        let candidate = leg.candidates[ride.candidate];
        let [board, alight] = [candidate.board, candidate.alight].map(|end| StopEvent {
            line: candidate.vehicle.line,
            run: candidate.vehicle.run,
            position: end as u32,
        });
        match segments.last_mut().filter(|_| same_vehicle == Some(ride.candidate)) {
            Some(segment) => segment.alight = alight,
            None => segments.push(RideSegment { board, alight }),
        }
        same_vehicle = candidate.continues_as;
    }
    context.journey_of(&segments)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each success is its departure, its day, and one of two sequences. Gives the recommended
    /// sequence and departure, and whether all days count.
    fn choice(successes: &[(i32, usize, usize)], days: usize) -> (Option<(usize, i32)>, bool) {
        let successes = successes.iter().map(|&(departure, day, sequence)| Success {
            departure,
            day,
            sequence,
        });
        let (best, all_days) = most_similar(successes.collect(), days, 2);
        (best.map(|best| (best.sequence, best.departure)), all_days)
    }

    #[test]
    fn the_sets_reach_back_as_far_as_makes_them_most_alike() {
        // From -10 the similarity is 0, from -20 it is 1/(2·1), and from -30 it is 2/(2·2): no better.
        assert_eq!(
            choice(&[(-10, 0, 0), (-10, 1, 1), (-20, 0, 1), (-30, 1, 0)], 2),
            (Some((1, -20)), true)
        );
        // From -20 it is 1/(3·1). From -30 it is 3/(3·3), and sequence 0 is in the intersection twice.
        let close = [(-5, 0, 0), (-6, 0, 0), (-10, 1, 1), (-20, 0, 1), (-30, 1, 0), (-30, 1, 0)];
        assert_eq!(choice(&close, 2), (Some((1, -20)), true));
        // Another success of day 1 before -20 makes that 1/(3·2), against 3/(3·4).
        let wider = [
            (-5, 0, 0),
            (-6, 0, 0),
            (-9, 1, 1),
            (-10, 1, 1),
            (-20, 0, 1),
            (-30, 1, 0),
            (-30, 1, 0),
        ];
        assert_eq!(choice(&wider, 2), (Some((0, -30)), true));
    }

    #[test]
    fn a_day_on_which_nothing_arrived_is_left_out() {
        assert_eq!(choice(&[(-10, 0, 0), (-15, 0, 1), (-20, 2, 1)], 3), (Some((1, -20)), false));
    }
}
