//! `carpool`: where a driver should pick up and drop off a passenger, so that the sum of their two
//! travel times is least.
//!
//! This is the two-synchronization-point shortest path problem (Bit-Monnot, Artigues, Huguet and
//! Killijian, 2013), which is solved by five searches. The paper's are Dijkstra searches on one
//! multimodal graph, guided by landmarks. Here the passenger's two are the shared multicriteria
//! search, and the driver's three are one A* search with potentials from lazy PHAST. The driver also
//! keeps to turn restrictions through both meeting points.
//!
//! The passenger's times, and all sums, are seconds from the time at which the passenger can leave.
//! The driver's times are milliseconds from the driver's own departure.

mod driver;
mod legs;
mod passenger;
mod question;
mod request;
mod restriction_area;
mod result;
mod search;

use wayfold_format::transit::Direction;

use self::driver::DriverQuestion;
use self::question::{BySyncPoint, CarpoolQuestion, MS_PER_SECOND};
pub use self::request::{Area, CarpoolRequest, Dominance};
use self::restriction_area::RestrictionArea;
pub use self::result::{Carpool, MeetingPoint, Traveller};
use self::search::SyncPointSearch;
use super::minutes_to_seconds;
use super::search::{ByMode, Endpoints, MultimodalNetwork, speed_warnings};
use crate::api::{Engine, Error, ErrorKind};
use crate::dataset::{CAR, Wayfold};
use crate::road::{CoreCh, RoadContext};
use crate::timetable::{LiveOverlay, Preferences, locate};
use crate::transit::Resolver;

/// The working memory of `carpool`.
#[derive(Default)]
pub(crate) struct CarpoolSearch {
    resolver: Resolver,
    /// The passenger's origin and destination.
    endpoints: Endpoints,
    areas: BySyncPoint<RestrictionArea>,
    search: SyncPointSearch,
}

impl CarpoolSearch {
    pub fn carpool<'a>(
        &mut self,
        set: &'a Wayfold,
        cores: ByMode<CoreCh<'a>>,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &CarpoolRequest,
    ) -> Result<Carpool<'a>, Error> {
        let Self { resolver, endpoints, areas, search } = self;
        let transit = &**set.transit()?;
        request.check()?;
        let context = RoadContext::new(set, CAR, Engine::Dijkstra)?;
        let (origin, _) = context.snap(&request.driver_from, locate)?;
        let (destination, _) = context.snap(&request.driver_to, locate)?;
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
        let horizon = network.horizon();
        let driver_departure = driver_departure(network, request)?;

        search.scratch.load(network);
        endpoints.load(network);
        let direct_walk = endpoints.direct_walk(network).map(|walk| walk.criteria.time);
        for endpoint in [&mut endpoints.origin, &mut endpoints.destination] {
            search.scratch.connect_stops(network, network.streets.foot, endpoint, horizon, 0);
        }
        let pick_up_walk = request.pick_up_walk.map(minutes_to_seconds);
        let drop_off_walk = request.drop_off_walk.map(minutes_to_seconds);
        areas.pick_up.load(
            network.streets,
            &endpoints.origin,
            Direction::Forward,
            request.pick_up_area,
            pick_up_walk,
        );
        areas.drop_off.load(
            network.streets,
            &endpoints.destination,
            Direction::Backward,
            request.drop_off_area,
            drop_off_walk,
        );
        let driver = DriverQuestion { core_ch: cores.car, origin, destination, areas };
        let question = CarpoolQuestion { network, driver, passenger: endpoints, driver_departure };

        let passenger_alone = search.passenger_alone(question, direct_walk);
        search.to_pick_up.run(
            network,
            &mut search.scratch,
            endpoints,
            pick_up_walk.unwrap_or(horizon),
        );
        let driver_alone = search.driver.load(driver);
        let alone = |alone_seconds| Traveller { alone_seconds, ..Traveller::default() };
        let mut carpool = Carpool {
            engine: Engine::Cores,
            micros: 0.0,
            pays: false,
            saving_seconds: None,
            pick_up: None,
            drop_off: None,
            driver: alone(driver_alone.map(|time| time.div_ceil(MS_PER_SECOND).into())),
            passenger: alone(passenger_alone.map(f64::from)),
            warnings: speed_warnings(set),
        };
        let Some(driver_alone) = driver_alone else { return Ok(carpool) };
        let detour = request.driver_detour.map_or(horizon, minutes_to_seconds) as u32;
        let latest_arrival = driver_alone.saturating_add(detour.saturating_mul(MS_PER_SECOND));
        if let Some(best) = search.find_best(question, latest_arrival, request.dominance) {
            search.write_answer(question, best, context.roads.network, &mut carpool)?;
        }
        Ok(carpool)
    }
}

/// The seconds by which the driver leaves after the passenger can; negative if before.
fn driver_departure(network: MultimodalNetwork, request: &CarpoolRequest) -> Result<i32, Error> {
    let base = network.question.base;
    let horizon = network.horizon();
    let after = request.driver_start(network.transit, base)? - base;
    i32::try_from(after)
        .ok()
        .filter(|after| after.unsigned_abs() <= horizon.unsigned_abs())
        .ok_or_else(|| {
            let message = format!(
                "driver_at is over {horizon} s from at, which is the horizon; check both dates"
            );
            Error::new(ErrorKind::Request, message)
        })
}
