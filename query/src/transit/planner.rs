//! Answers `plan` requests with the engine that they name, or with the one that should be faster.
//!
//! An engine finds the Pareto set of arrival and rides for one departure time. All else is done here,
//! once for all engines: the horizon, the direct walk, and windows. A window is a loop of such
//! searches, each of which starts just after the earliest departure that the one before found.

use std::cmp::Reverse;

use wayfold_format::transit::patterns::ArchivedPatterns;
use wayfold_format::transit::{Direction, Seconds};

use super::choice::{Choice, choose};
use super::journey::{FoundJourneys, LegWriter, RawJourneys};
use super::patterns::PatternEngine;
use super::question::{Itinerary, Question, Resolver, SECOND, Span};
use super::raptor::RaptorEngine;
use super::request::PlanRequest;
use super::trips::{TripTables, TripsEngine};
use crate::api::{Engine, Error, ErrorKind};
use crate::dataset::Transit;
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences};
use crate::util::stopwatch;

/// The engine that answers a question. An engine sizes its memory when it is first prepared, so one
/// that is never chosen allocates nothing.
enum ChosenEngine<'a> {
    Patterns(&'a mut PatternEngine, &'a ArchivedPatterns),
    /// Under live times a transfer may work at another stop, or to another variant of a route. So
    /// RAPTOR tries to improve on what the patterns find, with only the routes that they name.
    LivePatterns(&'a mut PatternEngine, &'a ArchivedPatterns, &'a mut RaptorEngine),
    Trips(&'a mut TripsEngine, TripTables<'a>),
    Raptor(&'a mut RaptorEngine),
}

impl ChosenEngine<'_> {
    fn name(&self) -> Engine {
        match self {
            Self::Patterns(..) | Self::LivePatterns(..) => Engine::Patterns,
            Self::Trips(..) => Engine::Trips,
            Self::Raptor(_) => Engine::Raptor,
        }
    }

    /// Does the work that all searches for one question share.
    fn prepare(&mut self, question: &Question) {
        match self {
            Self::Patterns(engine, patterns) => engine.aim(patterns, question),
            Self::LivePatterns(engine, patterns, raptor) => {
                engine.aim(patterns, question);
                raptor.aim(question);
            }
            Self::Trips(engine, tables) => engine.aim(*tables, question),
            Self::Raptor(engine) => engine.aim(question),
        }
    }

    /// Appends the best itineraries that leave from `time` on and arrive before `bound`.
    fn search(
        &mut self,
        question: &Question,
        time: Seconds,
        bound: Seconds,
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        match self {
            Self::Patterns(engine, patterns) => {
                engine.search(patterns, question, time, bound, found)
            }
            Self::LivePatterns(engine, patterns, raptor) => {
                let first = found.len();
                engine.search(patterns, question, time, bound, found)?;
                raptor.improve(question, [time, bound], engine.routes(), found, first)
            }
            Self::Trips(engine, tables) => engine.search(*tables, question, time, bound, found),
            Self::Raptor(engine) => engine.search(question, time, bound, found),
        }
    }

    /// Appends every itinerary that is best for some departure time up to `window`, and that is
    /// quicker than the direct walk.
    fn search_window(
        &mut self,
        question: &Question,
        window: Seconds,
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let walk_time = question.direct_walk.map_or(Seconds::NEVER, |walk| walk.time);
        let mut time = Seconds::ZERO;
        while time <= window {
            stopwatch::check()?;
            let known = found.len();
            self.search(question, time, question.preferences.horizon + SECOND, found)?;
            // The Pareto set changes only when one of its journeys has left. Those that leave later
            // are found again by the next search.
            let departures = found[known..].iter().map(|it| question.span(it).departure);
            let Some(first) = departures.min() else { break };
            let is_kept = |Span { departure, arrival }| {
                departure == first && departure <= window && arrival - departure < walk_time
            };
            found.extract_if(known.., |it| !is_kept(question.span(it))).for_each(drop);
            time = first.max(time) + SECOND;
        }
        Ok(())
    }
}

/// The working memory of `plan`.
#[derive(Default)]
pub(crate) struct Planner {
    resolver: Resolver,
    raptor: RaptorEngine,
    trips: TripsEngine,
    patterns: PatternEngine,
    itineraries: Vec<Itinerary>,
    journeys: RawJourneys,
    writer: LegWriter,
}

impl Planner {
    /// Gives the engine that answered, and its journeys.
    pub fn plan<'q>(
        &'q mut self,
        transit: &'q Transit,
        streets: Option<CoreCh<'q>>,
        overlay: Option<&'q LiveOverlay>,
        preferences: Preferences<'q>,
        request: &PlanRequest,
    ) -> Result<(Engine, FoundJourneys<'q>), Error> {
        let direction = if request.arrive_by { Direction::Backward } else { Direction::Forward };
        let places = [&request.from, &request.to];
        let resolved =
            self.resolver.resolve(transit, streets, preferences, places, request.at, direction)?;
        let question = self.resolver.question(resolved, overlay);
        let window =
            request.window.map(|minutes| window(minutes, preferences.horizon)).transpose()?;

        let mut engine = match choose(transit, &question, request.engine)? {
            Choice::Patterns(patterns) if question.overlay.is_some() => {
                ChosenEngine::LivePatterns(&mut self.patterns, patterns, &mut self.raptor)
            }
            Choice::Patterns(patterns) => ChosenEngine::Patterns(&mut self.patterns, patterns),
            Choice::Trips(tables) => ChosenEngine::Trips(&mut self.trips, tables),
            Choice::Raptor => ChosenEngine::Raptor(&mut self.raptor),
        };
        engine.prepare(&question);
        let itineraries = &mut self.itineraries;
        itineraries.clear();
        match window {
            None => {
                engine.search(&question, Seconds::ZERO, question.arrival_bound(), itineraries)?
            }
            Some(window) => engine.search_window(&question, window, itineraries)?,
        }

        self.journeys.clear();
        if let Some(walk) = question.direct_walk {
            self.journeys.push_walk(&question, walk);
        }
        for itinerary in itineraries {
            self.journeys.push(&question, itinerary);
        }
        let journeys = self.journeys.as_mut_slice();
        match window {
            Some(_) => {
                journeys.sort_unstable_by_key(|journey| (journey.departure, journey.arrival))
            }
            // In a Pareto set, the journey with the most rides is the fastest.
            None => journeys.sort_unstable_by_key(|journey| Reverse(journey.boardings)),
        }
        Ok((engine.name(), FoundJourneys { journeys, question, writer: &mut self.writer }))
    }
}

/// The length of a request's window, which must end within the horizon.
fn window(minutes: u32, horizon: Seconds) -> Result<Seconds, Error> {
    let most = horizon.get() / 60;
    match i32::try_from(minutes) {
        Ok(minutes) if minutes <= most => Ok(Seconds::new(minutes.wrapping_mul(60))),
        _ => Err(Error::new(
            ErrorKind::Request,
            format!("a window of {minutes} minutes is past the horizon; ask for at most {most}"),
        )),
    }
}
