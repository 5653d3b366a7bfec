//! The entry point of every question.

use std::time::Instant;

use crate::road::Router;
use crate::transit::{self, Planner};
use crate::{
    Answer, Engine, Error, Nearest, NearestRequest, Plan, PlanRequest, Request, RouteRequest,
    Routes, Stops, StopsRequest, Table, TableRequest, Wayfold,
};

/// One thread's working memory. Once warm, a search allocates nothing but its result.
pub struct Searcher<'a> {
    set: &'a Wayfold,
    router: Router,
    planner: Option<Box<Planner>>,
}

impl<'a> Searcher<'a> {
    pub(crate) fn new(set: &'a Wayfold) -> Self {
        Self { set, router: Router::default(), planner: None }
    }

    /// Answers any request.
    pub fn answer(&mut self, request: &Request) -> Result<Answer<'a>, Error> {
        match request {
            Request::Route(request) => self.route(request).map(Answer::Route),
            Request::Table(request) => self.table(request).map(Answer::Table),
            Request::Nearest(request) => self.nearest(request).map(Answer::Nearest),
            Request::Stops(request) => self.stops(request).map(Answer::Stops),
            Request::Plan(request) => self.plan(request).map(Answer::Plan),
        }
    }

    /// The fastest road route.
    pub fn route(&mut self, request: &RouteRequest) -> Result<Routes<'a>, Error> {
        let start = Instant::now();
        let (engine, route) = self.router.route(self.set, request)?;
        Ok(Routes { engine, routes: route.into_iter().collect(), micros: micros(start) })
    }

    /// Durations and distances. Each cell equals what [`Searcher::route`] gives.
    pub fn table(&mut self, request: &TableRequest) -> Result<Table, Error> {
        let start = Instant::now();
        let table = self.router.table(self.set, request)?;
        Ok(Table { micros: micros(start), ..table })
    }

    /// The point on a road at which routes from a place start.
    pub fn nearest(&mut self, request: &NearestRequest) -> Result<Nearest<'a>, Error> {
        let start = Instant::now();
        let nearest = Router::nearest(self.set, request)?;
        Ok(Nearest { micros: micros(start), ..nearest })
    }

    /// Stops by name or place.
    pub fn stops(&mut self, request: &StopsRequest) -> Result<Stops<'a>, Error> {
        let start = Instant::now();
        let stops = transit::find_stops(&self.set.transit()?.timetable, request)?;
        Ok(Stops { engine: Engine::Index, stops, micros: micros(start) })
    }

    /// The journeys that no other beats in both time and number of rides.
    pub fn plan(&mut self, request: &PlanRequest) -> Result<Plan<'a>, Error> {
        let start = Instant::now();
        let transit = self.set.transit()?;
        let planner = self.planner.get_or_insert_default();
        let (engine, journeys) = planner.plan(transit, self.set.streets(), request)?;
        Ok(Plan { engine, journeys, micros: micros(start) })
    }
}

fn micros(start: Instant) -> f64 {
    start.elapsed().as_nanos() as f64 / 1000.0
}
