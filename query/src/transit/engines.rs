//! Runs the engine that is chosen for a question, for the Pareto set of one departure time.

use wayfold_format::Lists;
use wayfold_format::transit::{Seconds, StopId};

use super::access::Reach;
use super::choice::{Choice, choose};
use super::patterns::PatternEngine;
use super::question::{Itinerary, Question};
use super::raptor::{RaptorEngine, ViaSearch};
use super::trips::TripsEngine;
use crate::api::{Engine, Error, ErrorKind};
use crate::dataset::Transit;

/// The working memory of all engines. Each sizes its own when it is first aimed, so one that is never chosen
/// allocates nothing.
#[derive(Default)]
pub(super) struct Engines {
    raptor: RaptorEngine,
    trips: TripsEngine,
    patterns: PatternEngine,
    via_search: ViaSearch,
    /// The stops of each place that journeys must pass, in order.
    pub via: Lists<usize, StopId>,
    /// The walks that the engine has been aimed with, unless the question or its walks have changed since.
    pub aimed: Option<Reach>,
}

impl Engines {
    /// Appends the best itineraries that leave from `time` on and arrive before `bound`, and gives the engine
    /// that found them.
    pub fn search(
        &mut self,
        transit: &Transit,
        question: &Question,
        asked: Engine,
        [time, bound]: [Seconds; 2],
        found: &mut Vec<Itinerary>,
    ) -> Result<Engine, Error> {
        let is_new = self.aimed.replace(question.ends.reach) != Some(question.ends.reach);
        if self.via.len() > 0 {
            if !matches!(asked, Engine::Auto | Engine::Raptor) {
                let problem =
                    format!("the engine {asked} does not take via; use engine auto or raptor");
                return Err(Error::new(ErrorKind::Engine, problem));
            }
            if is_new {
                self.via_search.aim(question, &self.via);
            }
            return self
                .via_search
                .search(question, &self.via, [time, bound], found)
                .map(|()| Engine::Raptor);
        }
        match choose(transit, question, asked)? {
            Choice::Patterns(patterns) => {
                if is_new {
                    self.patterns.aim(patterns, question);
                }
                let first = found.len();
                self.patterns.search(patterns, question, time, bound, found)?;
                // Under live times a transfer may work at another stop, or to another variant of a route. So
                // RAPTOR tries to improve on what the patterns find, with only the routes that they name.
                if question.overlay.is_some() {
                    if is_new {
                        self.raptor.aim(question);
                    }
                    self.raptor.improve(
                        question,
                        [time, bound],
                        self.patterns.routes(),
                        found,
                        first,
                    )?;
                }
                Ok(Engine::Patterns)
            }
            Choice::Trips(tables) => {
                if is_new {
                    self.trips.aim(tables, question);
                }
                self.trips.search(tables, question, time, bound, found).map(|()| Engine::Trips)
            }
            Choice::Raptor => {
                if is_new {
                    self.raptor.aim(question);
                }
                self.raptor.search(question, time, bound, found).map(|()| Engine::Raptor)
            }
        }
    }
}
