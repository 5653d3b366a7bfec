//! The working memory that all multimodal searches of one searcher share, and the operations that
//! lead from a question to finished legs.

use super::criteria::Budget;
use super::endpoint::{Endpoint, StreetOnlyPath};
use super::labels::FoundJourney;
use super::least_effort::{JourneyLimits, LeastEffort, effort};
use super::network::MultimodalNetwork;
use super::pruning::EarliestArrival;
use super::rounds::McRaptor;
use super::stop_links::StopLinks;
use super::streets::{ByMode, StreetMode, StreetNetwork};
use super::unpack::JourneyUnpacker;
use crate::api::Error;
use crate::transit::{Journey, Leg};
use crate::util::stopwatch;

/// The links between stops and streets, the backward search, and the memory for unpacking.
#[derive(Default)]
pub(crate) struct MultimodalScratch {
    pub(super) stop_links: ByMode<StopLinks>,
    backward: McRaptor,
    unpacker: JourneyUnpacker,
}

impl MultimodalScratch {
    /// Prepares for a question. Call it before anything else.
    pub fn load(&mut self, network: MultimodalNetwork) {
        for mode in StreetMode::ALL {
            self.stop_links[mode].load(network.streets[mode], network.question);
        }
    }

    /// Lets journeys begin or end with a path of up to `max_seconds` along `streets`, between an
    /// endpoint and a stop. Each such path takes `change_time` more, for leaving or boarding a car.
    pub fn connect_stops(
        &self,
        network: MultimodalNetwork,
        streets: StreetNetwork,
        endpoint: &mut Endpoint,
        max_seconds: i32,
        change_time: i32,
    ) {
        let stop_links = &self.stop_links[streets.mode];
        endpoint.connect_stops(network, streets, stop_links, max_seconds, change_time);
    }

    /// The journey that takes a direct path, leaving at the time asked.
    pub fn direct_journey<'a>(
        &mut self,
        network: MultimodalNetwork<'a, '_>,
        endpoints: [&Endpoint; 2],
        path: StreetOnlyPath,
    ) -> Result<Journey<'a>, Error> {
        let mut legs = Vec::new();
        self.unpacker.append_direct(network, endpoints, path, 0, &mut legs)?;
        Ok(Journey::from_legs(legs, network.asked()))
    }

    /// Runs `forward`, and passes the Pareto set of journeys with a ride to `found`, the fewest
    /// boardings first. Each is the journey of least effort with its arrival and its boardings.
    pub fn pareto_journeys<'a>(
        &mut self,
        network: MultimodalNetwork<'a, '_>,
        forward: &mut McRaptor,
        earliest: &mut EarliestArrival,
        endpoints: [&Endpoint; 2],
        mut found: impl FnMut(Journey<'a>),
    ) -> Result<(), Error> {
        forward.run(network, self, earliest, endpoints);
        for journey in earliest.take_pareto_set().take_while(|_| stopwatch::has_time()) {
            let limits = JourneyLimits {
                earliest_departure: 0,
                latest_arrival: journey.criteria.time,
                max_boardings: journey.criteria.boardings,
                budget: earliest.budget,
            };
            // With slack, the backward search may miss a journey that only just fits the budget.
            // The forward search's own journey serves then.
            let (network, search, journey) =
                match self.search_backward(network, forward, endpoints, limits) {
                    Some(easiest) => (network.backward(), &self.backward, easiest),
                    None => (network, &*forward, journey),
                };
            let mut legs = Vec::new();
            self.unpacker.append_journey(network, endpoints, &search.labels, journey, &mut legs)?;
            found(Journey::from_legs(legs, network.asked()));
        }
        Ok(())
    }

    /// Appends the legs of least effort, with rides or on foot alone, that leave the first endpoint
    /// at `depart` or later and reach the second by `arrive`. `forward` must have found that this is
    /// possible, and both endpoints must be connected to the stops for as long as it takes.
    pub fn append_least_effort<'a>(
        &mut self,
        network: MultimodalNetwork<'a, '_>,
        forward: &McRaptor,
        endpoints: [&Endpoint; 2],
        [depart, arrive]: [i32; 2],
        legs: &mut Vec<Leg<'a>>,
    ) -> Result<(), Error> {
        let walk = StreetOnlyPath::through_searches(network.streets.foot, endpoints)
            .filter(|walk| walk.criteria.time <= arrive - depart);
        let limits = JourneyLimits {
            earliest_departure: depart,
            latest_arrival: arrive,
            max_boardings: network.max_boardings(),
            budget: Budget::UNLIMITED,
        };
        // The backward search counts from `-arrive`, and a direct path from zero.
        let beats_walking = |journey: &FoundJourney| {
            walk.is_none_or(|walk| {
                effort(journey.criteria) + i64::from(arrive) < effort(walk.criteria)
            })
        };
        let with_rides = self.search_backward(network, forward, endpoints, limits);
        if let Some(journey) = with_rides.filter(beats_walking) {
            let labels = &self.backward.labels;
            return self.unpacker.append_journey(
                network.backward(),
                endpoints,
                labels,
                journey,
                legs,
            );
        }
        let walk =
            walk.ok_or_else(|| rebuild_error("no journey makes an arrival that was found"))?;
        self.unpacker.append_direct(network, endpoints, walk, depart, legs)
    }

    /// Finds the journey of least effort that has a ride and keeps the limits. Its labels are those
    /// of `self.backward`.
    fn search_backward(
        &mut self,
        network: MultimodalNetwork,
        forward: &McRaptor,
        [from, to]: [&Endpoint; 2],
        limits: JourneyLimits,
    ) -> Option<FoundJourney> {
        let mut pruning = LeastEffort { forward, limits, best: None };
        let start = -limits.latest_arrival;
        self.backward.run_at(
            network.backward(),
            &mut self.stop_links,
            &mut pruning,
            [to, from],
            start,
        );
        pruning.best
    }
}

/// The error for a result that was found but cannot be rebuilt. A search that the time limit has
/// cut short may leave such a result; otherwise it is impossible.
#[cold]
pub(crate) fn rebuild_error(problem: &str) -> Error {
    stopwatch::check().err().unwrap_or_else(|| Error::internal(problem))
}
