//! `mix`: a few sensible journeys on foot, by transit and by car, by Types and Thresholds (Bast,
//! Brodesser and Storandt, 2013).
//!
//! The paper computes one Pareto set by duration, boardings, walking and driving, and then filters
//! it down to three types of journey. We run one search for each type, with the type's thresholds as
//! its budget, and each must beat the types with less driving. We also add the threshold `long_walk`.
//!
//! No journey of an answer is as good as another in arrival, boardings and type together.

mod request;
mod result;

use wayfold_format::transit::{Direction, MixThresholds};

pub use self::request::MixRequest;
pub use self::result::{JourneyType, Minutes, Mix, MixedJourney};
use super::minutes_to_seconds;
use super::search::{
    Budget, ByMode, Criteria, EarliestArrival, Endpoints, McRaptor, MultimodalNetwork,
    MultimodalScratch, Slack, speed_warnings,
};
use crate::api::{Engine, Error};
use crate::dataset::Wayfold;
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences};
use crate::transit::Resolver;

/// The seconds of driving and of walking that a search with a budget does not tell apart, unless
/// the request is `exact`.
const DEFAULT_SLACK: Slack = Slack { car: 15, walk: 180 };

/// The working memory of `mix`.
#[derive(Default)]
pub(crate) struct MixSearch {
    resolver: Resolver,
    scratch: MultimodalScratch,
    endpoints: Endpoints,
    forward: McRaptor,
}

impl MixSearch {
    pub fn mix<'a>(
        &mut self,
        set: &'a Wayfold,
        cores: ByMode<CoreCh<'a>>,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &MixRequest,
    ) -> Result<Mix<'a>, Error> {
        let Self { resolver, scratch, endpoints, forward } = self;
        let transit = &**set.transit()?;
        let thresholds = request.thresholds(set.files.manifest.mix)?;
        let asked = resolver.resolve(
            transit,
            CoreCh::foot(set, preferences.is_step_free()),
            preferences,
            [&request.from, &request.to],
            request.at,
            Direction::Forward,
        )?;
        let question = &resolver.question(asked, overlay);
        let network = MultimodalNetwork::new(transit, question, cores);
        let ByMode { foot, car } = network.streets;
        let horizon = network.horizon();
        scratch.load(network);
        endpoints.load(network);
        endpoints.snap(car, horizon);

        // Walking all the way, and the type "only car".
        let walk = endpoints.direct_walk(network);
        let drive = endpoints.direct_path(car).filter(|drive| drive.criteria.car > 0);
        let mut journeys = Vec::new();
        for path in walk.into_iter().chain(drive).filter(|path| path.criteria.time <= horizon) {
            journeys.push(MixedJourney::new(scratch.direct_journey(
                network,
                endpoints.pair(),
                path,
            )?));
        }

        let slack = |default| if request.exact { Slack::NONE } else { default };
        let faster_than_walking = |budget, slack| {
            let deadline = horizon.saturating_add(1);
            let mut earliest =
                EarliestArrival::new(network.max_boardings(), deadline, budget, slack);
            walk.iter().for_each(|walk| earliest.must_beat(walk.criteria));
            earliest
        };

        // The type "no car". Without a budget, walking need not be a criterion.
        let network = network.with_street_transfers(ByMode { foot: true, car: false });
        let longest_walk = walk.map_or(horizon, |walk| walk.criteria.time.min(horizon));
        scratch.connect_stops(network, foot, &mut endpoints.origin, longest_walk, 0);
        scratch.connect_stops(network, foot, &mut endpoints.destination, longest_walk, 0);
        let mut earliest = faster_than_walking(Budget::NO_CAR, slack(Slack::ANY));
        scratch.pareto_journeys(network, forward, &mut earliest, endpoints.pair(), |journey| {
            journeys.push(MixedJourney::new(journey));
        })?;
        if drop_long_walks(&mut journeys, thresholds.long_walk) {
            // A dropped journey may have dominated one that walks less, so search again within the limit.
            let budget = Budget { car: 0, walk: minutes_to_seconds(thresholds.long_walk) };
            earliest = faster_than_walking(budget, slack(DEFAULT_SLACK));
            for kept in journeys.iter().filter(|it| it.kind == JourneyType::NoCar) {
                let arrival = Criteria::at(network.time(kept.journey.arrive));
                earliest.must_beat(Criteria { boardings: kept.boardings, ..arrival });
            }
            scratch.pareto_journeys(
                network,
                forward,
                &mut earliest,
                endpoints.pair(),
                |journey| {
                    journeys.push(MixedJourney::new(journey));
                },
            )?;
        }

        // The type "little car". `earliest` still has the deadlines of the journeys without a car.
        let little_car = little_car_seconds(thresholds, drive.map(|drive| drive.criteria.car));
        let little_drive = drive.filter(|drive| drive.criteria.car <= little_car);
        if little_car > 0 {
            let network = network.with_street_transfers(ByMode { foot: true, car: true });
            earliest.budget =
                Budget { car: little_car, walk: minutes_to_seconds(thresholds.little_walk) };
            earliest.slack = slack(DEFAULT_SLACK);
            little_drive.iter().for_each(|drive| earliest.must_beat(drive.criteria));
            for endpoint in [&mut endpoints.origin, &mut endpoints.destination] {
                scratch.connect_stops(network, car, endpoint, little_car, car.change_time);
            }
            scratch.pareto_journeys(
                network,
                forward,
                &mut earliest,
                endpoints.pair(),
                |journey| {
                    journeys.push(MixedJourney::new(journey));
                },
            )?;
        }
        drop_dominated(&mut journeys, little_drive.is_some());
        Ok(Mix { engine: Engine::Cores, micros: 0.0, journeys, warnings: speed_warnings(set) })
    }
}

/// The paper's little(car): the most seconds by car in a journey with a ride, given the seconds that
/// driving all the way takes.
fn little_car_seconds(thresholds: MixThresholds, direct_drive: Option<i32>) -> i32 {
    if direct_drive.is_some_and(|drive| drive < minutes_to_seconds(thresholds.short_drive)) {
        return 0;
    }
    let share = thresholds.little_car_share * f64::from(direct_drive.unwrap_or(0));
    minutes_to_seconds(thresholds.little_car).max(share as i32)
}

/// The paper's second filter: keeps the Pareto set by arrival, boardings, and whether a journey has
/// no driving, a little or much. It also sorts the journeys by those criteria.
fn drop_dominated(journeys: &mut Vec<MixedJourney>, direct_drive_is_little: bool) {
    let driving = |it: &MixedJourney| {
        if direct_drive_is_little { it.kind.min(JourneyType::LittleCar) } else { it.kind }
    };
    journeys.sort_by_key(|it| (it.journey.arrive, it.boardings, driving(it)));
    let mut kept = 0;
    for position in 0..journeys.len() {
        let journey = &journeys[position];
        let dominates = |sooner: &MixedJourney| {
            sooner.boardings <= journey.boardings && driving(sooner) <= driving(journey)
        };
        if !journeys[..kept].iter().any(dominates) {
            journeys.swap(kept, position);
            kept += 1;
        }
    }
    journeys.truncate(kept);
}

/// Drops the journeys without a car that walk for over `max_minutes`, except the fastest, since
/// nobody walks for hours to save a transfer. Returns whether a journey with a ride was dropped.
fn drop_long_walks(journeys: &mut Vec<MixedJourney>, max_minutes: f64) -> bool {
    let arrival_without_car =
        |it: &MixedJourney| (it.kind == JourneyType::NoCar).then_some(it.journey.arrive);
    let fastest = journeys.iter().filter_map(arrival_without_car).min();
    let dropped = journeys
        .extract_if(.., |it| arrival_without_car(it) > fastest && it.minutes.walk > max_minutes);
    // `any` would stop removing journeys at its first match.
    dropped.filter(|it| it.boardings > 0).count() > 0
}
