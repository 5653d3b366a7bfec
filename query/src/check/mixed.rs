//! Asks `mix` and `carpool` random questions, and checks their answers.
//!
//! Neither has a twin. Instead every leg is replayed, each answer is held to its request's limits,
//! and it is compared with what other searches find: `mix` with its exact search and with `plan`,
//! and `carpool` with its heuristic, which must never do better.

use wayfold_format::Point;
use wayfold_format::transit::MixThresholds;

use super::legs::{
    DriveKind, LegChecker, ROUNDING_SECONDS, can_follow, duration, point, polyline, seconds,
};
use super::transit::{Places, period};
use super::{Comparison, Outcome, Verdict, compare, require};
use crate::api::{Engine, Error, ErrorKind, Moment, Place, When};
use crate::dataset::Wayfold;
use crate::multimodal::{
    Carpool, CarpoolRequest, Dominance, JourneyType, MeetingPoint, Mix, MixRequest, MixedJourney,
    Traveller,
};
use crate::road::{NearestRequest, Roads};
use crate::searcher::Searcher;
use crate::transit::{Leg, Mode, PlanRequest};
use crate::util::Rng;

/// These questions are slow, so one is asked for every so many of the other kinds.
const QUESTIONS_PER_SLOW_ONE: usize = 20;
/// The minutes by which a figure may be off that is rounded to a hundredth.
const ROUNDING_MINUTES: f64 = 0.01;
/// The minutes by which a journey may exceed a threshold, which the search rounds to a second.
const THRESHOLD_MINUTES: f64 = 0.02;
/// A `short_drive` or `long_walk` so great that it has no effect on journeys without a car.
const DAY_MINUTES: f64 = 1440.0;
/// The limit on the passenger's walks in the carpools that have one.
const CARPOOL_WALK_MINUTES: f64 = 10.0;

pub(super) fn check(set: &Wayfold, count: usize, rng: &mut Rng) -> Result<Vec<Comparison>, Error> {
    let (Some(transit), Some(_)) = (&set.transit, LegChecker::of(set)) else {
        return Ok(Vec::new());
    };
    let places = Places::of(transit);
    let period = period(transit)?;
    let count = count.div_ceil(QUESTIONS_PER_SLOW_ONE);
    let mut question = |number: usize| places.question(rng, number % 4 == 3, period);
    let comparisons =
        [check_mixes(set, count, &mut question)?, check_carpools(set, count, &mut question)?];
    Ok(comparisons.into_iter().filter(|comparison| comparison.asked > 0).collect())
}

/// Asks `mix` up to `count` questions, which `question` draws by their number.
fn check_mixes(
    set: &Wayfold,
    count: usize,
    mut question: impl FnMut(usize) -> Option<PlanRequest>,
) -> Result<Comparison, Error> {
    let requests = (0..count).filter_map(|number| {
        let PlanRequest { from, to, at, .. } = question(number)?;
        // With the default `short_drive`, no journey in a small town has both a car and a ride.
        let short_drive = (number % 2 == 0).then_some(0.0);
        Some(MixRequest { short_drive, ..MixRequest::new(from, to, at) })
    });
    let mut searcher = set.searcher();
    compare("mix".into(), &requests.collect::<Vec<_>>(), &[Engine::Cores], |request, _| {
        let mix = searcher.mix(request)?;
        let fault = audit_mix(set, request, &mix)
            .and_then(|()| compare_without_car(&mut searcher, request, &mix))
            .err();
        Ok(Outcome { micros: mix.micros, essence: vec![(); mix.journeys.len()], fault })
    })
}

/// Asks `carpool` up to `count` questions, which `question` draws by their number.
fn check_carpools(
    set: &Wayfold,
    count: usize,
    mut question: impl FnMut(usize) -> Option<PlanRequest>,
) -> Result<Comparison, Error> {
    let is_near_road = |place| {
        let request = NearestRequest::new(place);
        set.searcher().nearest(&request).err().is_none_or(|error| error.kind() != ErrorKind::TooFar)
    };
    let requests = (0..count).filter_map(|number| {
        let passenger = question(number)?;
        let driver = question(0)?;
        let mut request = CarpoolRequest::new(
            [passenger.from, passenger.to],
            [driver.from.clone(), driver.to.clone()],
            passenger.at,
        );
        // The two periods differ, so that every combination of limits comes up.
        request.pick_up_walk = (number % 3 == 1).then_some(CARPOOL_WALK_MINUTES);
        request.drop_off_walk = (number % 5 < 2).then_some(CARPOOL_WALK_MINUTES);
        (is_near_road(driver.from) && is_near_road(driver.to)).then_some(request)
    });
    let mut searcher = set.searcher();
    compare("carpool".into(), &requests.collect::<Vec<_>>(), &[Engine::Cores], |request, _| {
        let exact = searcher.carpool(request)?;
        let heuristic = searcher
            .carpool(&CarpoolRequest { dominance: Dominance::Heuristic, ..request.clone() })?;
        let total = |it: &Carpool| Some(it.driver.duration? + it.passenger.duration?);
        let fault = audit_carpool(set, request, &exact)
            .and_then(|()| audit_carpool(set, request, &heuristic))
            .and(require(total(&exact) <= total(&heuristic), || "the heuristic does better".into()))
            .err();
        Ok(Outcome { micros: exact.micros, essence: Vec::from_iter(total(&exact)), fault })
    })
}

/// The journeys without a car must be those of the exact search, and the fastest of them must be no
/// later than `plan`'s.
fn compare_without_car(searcher: &mut Searcher, request: &MixRequest, mix: &Mix) -> Verdict {
    let without_car = |mix: &Mix| {
        let journeys = mix.journeys.iter().filter(|mixed| mixed.kind == JourneyType::NoCar);
        journeys.map(|mixed| (mixed.journey.arrive, mixed.boardings)).collect::<Vec<_>>()
    };
    let mut without_thresholds = |exact| {
        let day = Some(DAY_MINUTES);
        let mix = searcher.mix(&MixRequest {
            exact,
            short_drive: day,
            long_walk: day,
            ..request.clone()
        });
        mix.map(|mix| without_car(&mix)).map_err(|error| error.to_string())
    };
    let found = without_car(mix);
    let unfiltered = without_thresholds(false)?;
    let exact = without_thresholds(true)?;
    require(unfiltered == exact && found.first() == exact.first(), || {
        format!("expected {exact:?} without a car, found {found:?} among {unfiltered:?}")
    })?;
    let plan = searcher.plan_within_radius(&PlanRequest::new(
        request.from.clone(),
        request.to.clone(),
        request.at,
    ));
    let fastest =
        plan.map_err(|error| error.to_string())?.journeys.first().map(|journey| journey.arrive);
    let keeps_up = |planned| found.first().is_some_and(|&(arrive, _)| arrive <= planned);
    require(fastest.is_none_or(keeps_up), || format!("plan arrives at {fastest:?}"))
}

fn moment(set: &Wayfold, place: &Place, at: When) -> Verdict<Moment> {
    let clock = set.transit().and_then(|transit| transit.clock_of(place));
    let clock = clock.map_err(|error| error.to_string())?;
    clock.unix_time(at).map(|time| clock.moment(time)).map_err(|error| error.to_string())
}

/// Says what is wrong with an answer of `mix` that has no live times, if anything is.
pub fn audit_mix(set: &Wayfold, request: &MixRequest, mix: &Mix) -> Result<(), String> {
    let checker = LegChecker::of(set).ok_or("the set has no cores")?;
    let start = moment(set, &request.from, request.at)?;
    let thresholds =
        request.thresholds(set.files.manifest.mix).map_err(|error| error.to_string())?;
    let direct_drive = mix.journeys.iter().find(|mixed| mixed.kind == JourneyType::OnlyCar);
    let little_car = direct_drive.map(|drive| little_car_minutes(thresholds, drive.minutes.car));
    for (number, mixed) in mix.journeys.iter().enumerate() {
        let MixedJourney { kind, boardings, minutes, ref journey } = *mixed;
        let sooner = &mix.journeys[..number];
        let spent = |mode| {
            journey.legs.iter().filter(|leg| leg.mode == mode).map(duration).sum::<f64>() / 60.0
        };
        let has_its_minutes =
            [(Mode::Walk, minutes.walk), (Mode::Ride, minutes.ride), (Mode::Car, minutes.car)]
                .iter()
                .all(|&(mode, stated)| (spent(mode) - stated).abs() < ROUNDING_MINUTES);
        let is_of_its_type = match kind {
            JourneyType::NoCar => {
                let is_fastest = sooner.iter().all(|it| it.kind != kind);
                spent(Mode::Car) == 0.0 && (is_fastest || minutes.walk <= thresholds.long_walk)
            }
            JourneyType::LittleCar => {
                spent(Mode::Walk) <= thresholds.little_walk + THRESHOLD_MINUTES
                    && little_car.is_none_or(|most| spent(Mode::Car) <= most + THRESHOLD_MINUTES)
            }
            JourneyType::OnlyCar => boardings == 1 && spent(Mode::Ride) == 0.0,
        };
        let is_dominated = sooner.iter().any(|it| it.boardings <= boardings && it.kind <= kind);
        checker
            .check_legs(&journey.legs, start, DriveKind::Whole)
            .and(require(has_its_minutes, || "its minutes are wrong".into()))
            .and(require(is_of_its_type && !is_dominated, || {
                "it should have been filtered out".into()
            }))
            .map_err(|fault| format!("journey {}: {fault}", number + 1))?;
    }
    Ok(())
}

/// The most minutes by car in a journey with a ride, given the minutes of driving all the way.
fn little_car_minutes(thresholds: MixThresholds, direct_drive: f64) -> f64 {
    if direct_drive + ROUNDING_MINUTES < thresholds.short_drive {
        return 0.0;
    }
    thresholds.little_car.max(thresholds.little_car_share * direct_drive)
}

/// Says what is wrong with an answer of `carpool` that has no live times, if anything is.
pub fn audit_carpool(
    set: &Wayfold,
    request: &CarpoolRequest,
    carpool: &Carpool,
) -> Result<(), String> {
    let checker = LegChecker::of(set).ok_or("the set has no cores")?;
    let (Some(pick_up), Some(drop_off)) = (&carpool.pick_up, &carpool.drop_off) else {
        return require(!carpool.pays, || "it pays without a pick-up".into());
    };
    let Carpool { driver, passenger, .. } = carpool;
    let start = moment(set, &request.from, request.at)?;
    let transit = set.transit().map_err(|error| error.to_string())?;
    let driver_start = request.driver_start(transit, start.timestamp().as_second());
    let driver_start = transit.clock.moment(driver_start.map_err(|error| error.to_string())?);
    let [gets_in, gets_out] = [pick_up, drop_off]
        .map(|&MeetingPoint { lat, lon, .. }| Point::from_degrees(lat, lon).unwrap_or_default());
    let is_shared = |leg: &Leg| {
        leg.mode == Mode::Car
            && [&leg.from, &leg.to].map(point) == [gets_in, gets_out]
            && [leg.depart, leg.arrive] == [pick_up.time, drop_off.time]
    };
    let adds_up = |traveller: &Traveller, start| {
        let end = traveller.legs.last().map(|leg| seconds(start, leg.arrive));
        require(traveller.duration == end && traveller.legs.iter().any(is_shared), || {
            "its duration or its shared drive is wrong".into()
        })
    };
    checker
        .check_legs(&passenger.legs, start, DriveKind::Part)
        .and(adds_up(passenger, start))
        .map_err(|fault| format!("the passenger's {fault}"))?;
    check_one_drive(checker.car, &driver.legs)
        .and(adds_up(driver, driver_start))
        .map_err(|fault| format!("the driver: {fault}"))?;

    // Both durations are rounded up, so their difference may be a second too great.
    let durations = driver.duration.zip(driver.alone_seconds);
    let detour_minutes = durations.map(|(shared, alone)| (shared - alone - 1.0) / 60.0);
    let keeps_limits = request.pick_up_area.is_none_or(|area| area.contains(gets_in))
        && request.drop_off_area.is_none_or(|area| area.contains(gets_out))
        && request.driver_detour.is_none_or(|most| detour_minutes <= Some(most));
    require(keeps_limits, || "it passes a limit".into())
}

/// The driver's legs together must be one legal drive, so that no turn restriction is evaded by stopping.
fn check_one_drive(car: Roads, legs: &[Leg]) -> Verdict {
    let mut whole = Vec::<Point>::new();
    for leg in legs {
        // Two legs share the point at which they join. It stays only if the road itself has that point.
        let keeps_joint = whole.pop().is_none_or(|joint| {
            let snaps = car.snaps_at(joint).into_iter();
            snaps.flat_map(|snap| car.network.points.get(snap.edge)).any(|it| it == joint)
        });
        whole.extend(polyline(leg).into_iter().skip(usize::from(!keeps_joint)));
    }
    let snap = |end: Option<&Point>| end.and_then(|&end| car.snap(end));
    let ends = snap(whole.first()).zip(snap(whole.last())).ok_or("there is no drive")?;
    let took: f64 = legs.iter().map(duration).sum();
    let is_in_order = legs.iter().flat_map(|leg| [leg.depart, leg.arrive]).is_sorted();
    let range = [took - ROUNDING_SECONDS, took + ROUNDING_SECONDS];
    require(is_in_order && can_follow(car, ends.into(), &whole, range), || {
        format!("no legal drive along it takes {took} s")
    })
}
