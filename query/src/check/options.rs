//! Holds the answers of `options` to what must be true of any of them.
//!
//! The search is a heuristic and has no twin, so a missing option is no fault. Each option that it does give
//! is replayed against the timetable and compared with RAPTOR's journeys. Nothing here reads the path table.

use wayfold_format::transit::paths::MAX_TRANSFERS;
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, RouteKey};

use super::legs::seconds;
use super::rides::{self, RideMatch, Seated};
use super::transit::{Places, fault, period};
use super::{Comparison, Outcome, Verdict, compare, require};
use crate::api::{Engine, Error, Moment};
use crate::dataset::{Transit, Wayfold};
use crate::transit::{Journey, Leg, Mode, Options, OptionsRequest, PlanRequest};
use crate::util::Rng;

/// Options are slow to find, so they get one question for this many of a main kind.
const QUESTIONS_DIVISOR: usize = 10;
/// A random question asks for up to this many options.
const MOST_OPTIONS: usize = 8;

pub(super) fn check(
    set: &Wayfold,
    count: usize,
    rng: &mut Rng,
) -> Result<Option<Comparison>, Error> {
    let Some(transit) = set.transit.as_ref().filter(|transit| transit.transfers.is_some()) else {
        return Ok(None);
    };
    let places = Places::of(transit);
    let period = period(transit)?;
    let question = |number: usize| {
        let between_stops = number.is_multiple_of(2);
        let PlanRequest { from, to, at, .. } = places.question(rng, between_stops, period)?;
        Some(OptionsRequest {
            count: 1 + rng.below(MOST_OPTIONS),
            ..OptionsRequest::new(from, to, at)
        })
    };
    let questions: Vec<_> = (0..count.div_ceil(QUESTIONS_DIVISOR)).filter_map(question).collect();
    if questions.is_empty() {
        return Ok(None);
    }
    let mut searcher = set.searcher();
    let engines = [transit.options_engine()];
    let comparison = compare("options".into(), &questions, &engines, |request, _| {
        let options = searcher.options(request)?;
        let optimal = searcher.plan(&raptor_request(request))?.journeys;
        Ok(Outcome {
            micros: options.micros,
            essence: options.journeys.iter().map(|journey| journey.arrive).collect(),
            fault: audit(transit, request, &options.journeys, &optimal).err(),
        })
    });
    comparison.map(Some)
}

/// Says why an answer of `options` on planned times cannot be right, if it cannot. The request must name its time.
pub fn audit_options(
    set: &Wayfold,
    request: &OptionsRequest,
    options: &Options,
) -> Result<(), String> {
    let transit = set.transit.as_ref().ok_or("the set has no timetable")?;
    let plan = set.searcher().plan(&raptor_request(request)).map_err(|error| error.to_string())?;
    audit(transit, request, &options.journeys, &plan.journeys)
}

fn raptor_request(request: &OptionsRequest) -> PlanRequest {
    let plan = PlanRequest::new(request.from.clone(), request.to.clone(), request.at);
    PlanRequest { engine: Engine::Raptor, ..plan }
}

/// `optimal` is the Pareto set of the same question, by arrival and rides.
fn audit(
    transit: &Transit,
    request: &OptionsRequest,
    options: &[Journey],
    optimal: &[Journey],
) -> Verdict {
    let transfers = transit.transfers().map_err(|error| error.to_string())?;
    let start = transit.clock_of(&request.from).and_then(|clock| clock.unix_time(request.at));
    let start = start.map_err(|error| error.to_string())?;
    require(options.len() <= request.count, || {
        format!("it has {} options, where {} were asked for", options.len(), request.count)
    })?;
    require(options.is_sorted_by_key(|journey| (journey.arrive, journey.rides)), || {
        "the options are not in order of arrival and rides".into()
    })?;
    let check_option = |journey: &Journey| {
        fault(journey).map_or(Ok(()), Err)?;
        require(journey.depart.timestamp().as_second() >= start, || {
            "it leaves before the time asked".into()
        })?;
        require(transit.paths.is_none() || journey.rides as usize <= MAX_TRANSFERS + 1, || {
            format!("it has over {MAX_TRANSFERS} transfers")
        })?;
        let is_as_good = |it: &Journey| it.arrive <= journey.arrive && it.rides <= journey.rides;
        require(optimal.iter().any(is_as_good), || "it beats every journey of plan".into())?;
        replay(&transit.timetable, transfers, journey)
    };
    let mut sequences = Vec::new();
    for (journey, number) in options.iter().zip(1..) {
        let routes = check_option(journey).map_err(|fault| format!("option {number}: {fault}"))?;
        sequences.extend(routes.map(|routes| OptionRoutes {
            number,
            arrive: journey.arrive,
            routes,
        }));
    }
    check_routes_differ(&sequences)
}

/// Checks each ride against the timetable, and each transfer against the stored ones. Returns the routes that
/// the journey takes, unless several feeds have one of its rides and the answer does not tell which is meant.
fn replay(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    journey: &Journey,
) -> Verdict<Option<Vec<RouteKey>>> {
    let mut routes = Vec::new();
    let mut is_ambiguous = false;
    let mut last_ride: Option<(&Leg, Vec<RideMatch>)> = None;
    for (position, leg) in journey.legs.iter().enumerate().filter(|(_, leg)| leg.mode == Mode::Ride)
    {
        let at_leg = |fault: &str| format!("leg {}: {fault}", position + 1);
        let seated = Seated::of(&journey.legs, position);
        let matches = rides::matches(timetable, leg, seated).map_err(|fault| at_leg(&fault))?;
        if let Some((last, before)) = last_ride.filter(|_| !seated.at_start) {
            let available = seconds(last.arrive, leg.depart);
            let stored = before.iter().flat_map(|from| {
                matches.iter().filter_map(|to| transfers.transfer_time(from.alight, to.board))
            });
            let least = rides::time_by_trip_rule(timetable, [last, leg]).or_else(|| stored.min());
            require(least.is_some_and(|time| f64::from(time.get()) <= available), || {
                at_leg(&format!("no transfer leads to it in {available} s"))
            })?;
        }
        // Staying seated into another trip of the same route adds nothing to the sequence.
        let route = timetable.route(matches[0].route).key();
        if !(seated.at_start && routes.last() == Some(&route)) {
            routes.push(route);
        }
        is_ambiguous |= matches.len() > 1;
        last_ride = Some((leg, matches));
    }
    Ok((!is_ambiguous).then_some(routes))
}

/// The routes of one option, which is known by its number in the answer.
struct OptionRoutes {
    number: usize,
    arrive: Moment,
    routes: Vec<RouteKey>,
}

/// No option may take all the routes of another, in their order, unless it arrives sooner. That rules out equal
/// sequences, needless transfers, and rides that are no faster than the walk.
fn check_routes_differ(options: &[OptionRoutes]) -> Verdict {
    for option in options {
        for other in
            options.iter().filter(|it| it.number != option.number && it.arrive <= option.arrive)
        {
            let mut own = option.routes.iter();
            require(!other.routes.iter().all(|route| own.any(|it| it == route)), || {
                format!(
                    "option {} takes all the routes of option {}, and arrives no sooner",
                    option.number, other.number
                )
            })?;
        }
    }
    Ok(())
}
