//! Compares the transit engines on random `plan` questions, and each journey with the one that the
//! mirrored search finds.

use jiff::Timestamp;
use jiff::civil::Time;
use wayfold_format::transit::{ArchivedTimetable, StopId};

use super::legs::follows_on;
use super::{Comparison, Outcome, compare};
use crate::api::{Engine, Error, Moment, Place, When};
use crate::dataset::{Transit, Wayfold};
use crate::searcher::Searcher;
use crate::transit::{Journey, PlanRequest};
use crate::util::Rng;

/// Draws the places and times of random transit questions.
pub(super) struct Places<'a> {
    timetable: &'a ArchivedTimetable,
    served: Vec<StopId>,
}

impl<'a> Places<'a> {
    pub fn of(transit: &'a Transit) -> Self {
        Self { timetable: &transit.timetable, served: transit.timetable.stops.served().collect() }
    }

    /// A random question between two stops or two coordinates, at a Unix time from `start` to just
    /// before `end`.
    pub fn question(
        &self,
        rng: &mut Rng,
        between_stops: bool,
        [start, end]: [i64; 2],
    ) -> Option<PlanRequest> {
        let at =
            Timestamp::from_second(start + rng.below(usize::try_from(end - start).ok()?) as i64)
                .ok()?;
        let mut place = || if between_stops { self.stop(rng) } else { self.coordinate(rng) };
        Some(PlanRequest::new(place()?, place()?, When::Instant(at)))
    }

    fn stop(&self, rng: &mut Rng) -> Option<Place> {
        let (stop, stops) = (*rng.pick(&self.served)?, &self.timetable.stops);
        let record = stops.stops.get(stop);
        let stop =
            if record.station != StopId::NONE && rng.below(2) == 0 { record.station } else { stop };
        Some(Place::StopId(format!(
            "{}:{}",
            self.timetable.feeds.get(record.feed),
            stops.ids.get(stop)
        )))
    }

    fn coordinate(&self, rng: &mut Rng) -> Option<Place> {
        let point = self.timetable.stops.point(*rng.pick(&self.served)?);
        let point = point.is_known().then_some(point)?;
        let mut near =
            |degrees: f64, most: f64| (degrees + (rng.unit() - 0.5) * 0.005).clamp(-most, most);
        Some(Place::Coordinate { lat: near(point.lat(), 90.0), lon: near(point.lon(), 180.0) })
    }
}

/// The Unix times at which the dates that a set was built for begin and end.
pub(super) fn period(transit: &Transit) -> Result<[i64; 2], Error> {
    let ([first, last], unix_time) =
        (transit.built_for, |time| transit.clock.unix_time(When::Local(time)));
    Ok([unix_time(first.into())?, unix_time(last.to_datetime(Time::MAX))?])
}

pub(super) fn check(set: &Wayfold, count: usize, rng: &mut Rng) -> Result<Vec<Comparison>, Error> {
    let Some(transit) = set.transit.as_ref().filter(|transit| transit.transfers.is_some()) else {
        return Ok(Vec::new());
    };
    let engines = [
        transit.patterns.as_ref().map(|_| Engine::Patterns),
        transit.bounds.as_ref().map(|_| Engine::Trips),
        Some(Engine::Raptor),
    ];
    let engines: Vec<_> = engines.into_iter().flatten().collect();
    compare_engines(transit, set.searcher(), &engines, period(transit)?, count, rng)
}

/// Asks each kind of question of some engines, the twin last, between two Unix times.
pub(super) fn compare_engines(
    transit: &Transit,
    mut searcher: Searcher,
    engines: &[Engine],
    [start, end]: [i64; 2],
    count: usize,
    rng: &mut Rng,
) -> Result<Vec<Comparison>, Error> {
    let places = Places::of(transit);
    let horizon = i64::from(transit.transfers()?.horizon.get());
    let mut comparisons = Vec::new();
    for (title, count, arrive_by, window, between_stops) in [
        ("plan, stop to stop", count, false, None, true),
        ("plan, arrive_by", count, true, None, true),
        ("plan, window of 60 minutes", count.div_ceil(10), false, Some(60), true),
        ("plan, door to door", count, false, None, false),
    ] {
        let from =
            if arrive_by && engines.contains(&Engine::Patterns) { start + horizon } else { start };
        let window = window.map(|minutes: u32| minutes.min(horizon as u32 / 60));
        let question = |_| {
            Some(PlanRequest {
                arrive_by,
                window,
                ..places.question(rng, between_stops, [from, end])?
            })
        };
        let questions: Vec<_> = (0..count).filter_map(question).collect();
        if questions.is_empty() {
            continue;
        }

        comparisons.push(compare(title.into(), &questions, engines, |request, engine| {
            let plan = searcher.plan(&PlanRequest { engine, ..request.clone() })?;
            let mut fault = plan.journeys.iter().find_map(fault);
            if engine == Engine::Raptor {
                fault = mirror_fault(&mut searcher, request)?.or(fault);
            }
            Ok(Outcome {
                micros: plan.micros,
                essence: plan.journeys.iter().map(essence).collect(),
                fault,
            })
        })?);
    }
    Ok(comparisons)
}

fn essence(journey: &Journey) -> (Moment, Moment, u32) {
    (journey.depart, journey.arrive, journey.rides)
}

/// Why a journey cannot be right, if its legs do not follow on from one another or do not add up to
/// what it says.
pub(super) fn fault(journey: &Journey) -> Option<String> {
    let legs = &journey.legs;
    let stays_seated =
        |index: usize| legs[index].ride.as_ref().is_some_and(|ride| ride.stay_seated);
    let boardings =
        (0..legs.len()).filter(|&index| legs[index].ride.is_some() && !stays_seated(index)).count();
    let times = legs.iter().flat_map(|leg| [leg.depart, leg.arrive]);
    let in_order = [journey.depart].into_iter().chain(times).chain([journey.arrive]).is_sorted();
    let joined = legs.windows(2).all(|pair| follows_on(&pair[0], &pair[1]));
    (!in_order || !joined || boardings != journey.rides as usize)
        .then(|| format!("these legs do not fit: {legs:?}"))
}

/// RAPTOR has no twin, but the mirrored search must find its best journey. Long walks are left out, as they
/// count by a gain in arrival one way, and by a gain in departure the other.
fn mirror_fault(searcher: &mut Searcher, request: &PlanRequest) -> Result<Option<String>, Error> {
    let request = PlanRequest { engine: Engine::Raptor, ..request.clone() };
    let plan = searcher.plan_within_radius(&request)?;
    let Some(journey) = plan.journeys.first() else { return Ok(None) };
    let at = if request.arrive_by { journey.depart } else { journey.arrive };
    let mirror = searcher.plan_within_radius(&PlanRequest {
        at: When::Instant(at.timestamp()),
        arrive_by: !request.arrive_by,
        window: None,
        ..request
    })?;
    let is_missed = mirror.journeys.iter().all(|other| essence(other) != essence(journey));
    Ok(is_missed.then(|| format!("asked the other way round, it misses {:?}", essence(journey))))
}
