//! What must be true of any answer of `robust`.

use wayfold_format::transit::ArchivedTimetable;

use super::rides::{RideNodes, StatedRide, StatedRun, seconds_between};
use super::{is_probability, planned};
use crate::api::Moment;
use crate::check::rides::time_by_trip_rule;
use crate::check::transit::fault;
use crate::check::{Verdict, require};
use crate::dataset::Wayfold;
use crate::timetable::TransferGraph;
use crate::transit::{Journey, Leg, Ride};
use crate::uncertainty::{Fallback, Robust, RobustJourney, RobustRequest};

/// Says why an answer of `robust` cannot be right, if it cannot. The request must not be for "now".
pub fn audit_robust(set: &Wayfold, request: &RobustRequest, answer: &Robust) -> Result<(), String> {
    let transit = set.transit().map_err(|error| error.to_string())?;
    let transfers = TransferGraph::new(transit.transfers().map_err(|error| error.to_string())?);
    let place = if request.arrive_by { &request.to } else { &request.from };
    let clock = transit.clock_of(place).map_err(|error| error.to_string())?;
    let at = clock.moment(clock.unix_time(request.at).map_err(|error| error.to_string())?);
    let plan = planned(set, [&request.from, &request.to], request.at, request.arrive_by)?;
    let best = plan.first();
    let summary = |journey: &Journey| (journey.depart, journey.arrive, journey.rides);
    require(answer.plain.as_ref().map(summary) == best.map(summary), || {
        "its plain journey is not plan's".into()
    })?;
    let is_filtered = request.planned_by.or(request.worst_by).is_some();
    require(best.is_none() || is_filtered || !answer.journeys.is_empty(), || {
        "it has no journey, and plan has one".into()
    })?;

    for (number, robust) in answer.journeys.iter().enumerate() {
        let journey = &robust.journey;
        let check = || {
            let keeps_time =
                if request.arrive_by { journey.arrive <= at } else { journey.depart >= at };
            require(keeps_time, || "it does not keep to the time asked".into())?;
            let is_no_better = best.is_some_and(|best| {
                if request.arrive_by {
                    journey.depart <= best.depart
                } else {
                    journey.arrive >= best.arrive
                }
            });
            require(is_no_better, || "it beats plan's best".into())?;
            check_legs(&transit.timetable, transfers, journey)?;
            let mut shares =
                journey.reliability.iter().flat_map(|it| [it.coupled, it.decoupled]).flatten();
            require(shares.all(is_probability), || "its reliability is no probability".into())?;
            require(worst(robust) >= unix_time(Some(journey.arrive)), || {
                "its worst arrival is before its planned one".into()
            })?;
            robust
                .fallbacks
                .iter()
                .try_for_each(|fallback| check_fallback(&transit.timetable, robust, fallback))
        };
        check().map_err(|fault| format!("journey {}: {fault}", number + 1))?;
    }
    let is_pareto = answer
        .journeys
        .is_sorted_by(|a, b| a.journey.arrive < b.journey.arrive && worst(a) > worst(b));
    require(is_pareto, || "its journeys are no Pareto front in order of arrival".into())
}

/// An arrival as a number that compares, in which never arriving is the latest of all.
fn unix_time(arrival: Option<Moment>) -> i64 {
    arrival.map_or(i64::MAX, |arrival| arrival.timestamp().as_second())
}

fn worst(journey: &RobustJourney) -> i64 {
    unix_time(journey.worst_arrive)
}

/// A leg's ride with its planned times, for one who neither gets on nor gets off.
fn stated<'a>(leg: &'a Leg, ride: &'a Ride) -> StatedRide<'a> {
    let departure = ride.planned_depart.unwrap_or(leg.depart);
    let seconds = seconds_between(departure, ride.planned_arrive.unwrap_or(leg.arrive));
    let run = Some(StatedRun { trip_id: &ride.trip_id, departure, seconds });
    StatedRide {
        route_id: &ride.route_id,
        from: &leg.from,
        to: &leg.to,
        run,
        boards: false,
        alights: false,
    }
}

/// The legs must follow on, the timetable must have each ride, and each transfer must have its time.
fn check_legs(
    timetable: &ArchivedTimetable,
    transfers: TransferGraph,
    journey: &Journey,
) -> Verdict {
    fault(journey).map_or(Ok(()), Err)?;
    let rides: Vec<_> =
        journey.legs.iter().filter_map(|leg| Some((leg, leg.ride.as_ref()?))).collect();
    let mut previous: Option<(&Leg, Vec<RideNodes>)> = None;
    for (number, &(leg, ride)) in rides.iter().enumerate() {
        let alights = rides.get(number + 1).is_none_or(|(_, next)| !next.stay_seated);
        let nodes =
            StatedRide { boards: !ride.stay_seated, alights, ..stated(leg, ride) }.find(timetable);
        require(!nodes.is_empty(), || {
            format!("the timetable has no such ride on {}", ride.trip_id)
        })?;
        if let Some((last, before)) = previous.filter(|_| !ride.stay_seated) {
            let available = seconds_between(last.arrive, leg.depart);
            let stored = before.iter().flat_map(|from| {
                nodes.iter().filter_map(|to| transfers.time(from.alight, to.board))
            });
            let least = time_by_trip_rule(timetable, [last, leg]).or_else(|| stored.min());
            require(least.is_some_and(|time| i64::from(time.get()) <= available), || {
                format!("{available} s is too short for the transfer to {}", ride.trip_id)
            })?;
        }
        previous = Some((leg, nodes));
    }
    Ok(())
}

/// A fallback must ride the timetable's runs, none of them early, and arrive by the worst arrival.
fn check_fallback(
    timetable: &ArchivedTimetable,
    journey: &RobustJourney,
    fallback: &Fallback,
) -> Verdict {
    let name = format!("its fallback for scenario {}", fallback.scenario);
    require(unix_time(fallback.arrive) <= worst(journey), || {
        format!("{name} arrives after its worst arrival")
    })?;
    let times =
        fallback.legs.iter().flat_map(|leg| [leg.depart, leg.arrive]).chain(fallback.arrive);
    require(times.is_sorted(), || format!("{name} goes back in time"))?;
    for (leg, ride) in fallback.legs.iter().filter_map(|leg| Some((leg, leg.ride.as_ref()?))) {
        require(!stated(leg, ride).find(timetable).is_empty(), || {
            format!("{name} has a ride that the timetable lacks")
        })?;
        let is_early =
            Some(leg.depart) < ride.planned_depart || Some(leg.arrive) < ride.planned_arrive;
        require(!is_early, || format!("{name} has a vehicle that is early"))?;
    }
    Ok(())
}
