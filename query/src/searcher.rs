//! The entry point of every question.

use std::time::Instant;

use crate::realtime::{Predictions, Realtime};
use crate::request::only_with;
use crate::road::Router;
use crate::transit::{
    self, Adviser, Auditor, Chooser, Hedger, Mixer, Planner, Pooler, Rater, TimesFrom,
};
use crate::{
    Answer, Audit, AuditRequest, Carpool, CarpoolRequest, Engine, Error, Mix, MixRequest, Nearest,
    NearestRequest, Options, OptionsRequest, Plan, PlanRequest, Policy, PolicyRequest, Request,
    Robust, RobustRequest, RouteRequest, Routes, Stops, StopsRequest, Table, TableRequest, Wayfold,
};

/// One thread's working memory. Once warm, a search allocates nothing but its result.
pub struct Searcher<'a> {
    set: &'a Wayfold,
    realtime: Option<Realtime>,
    router: Router,
    planner: Option<Box<Planner>>,
    chooser: Option<Box<Chooser>>,
    mixer: Option<Box<Mixer>>,
    pooler: Option<Box<Pooler>>,
    rater: Rater,
    hedger: Option<Box<Hedger>>,
    adviser: Option<Box<Adviser>>,
    auditor: Option<Box<Auditor>>,
}

impl<'a> Searcher<'a> {
    pub(crate) fn new(set: &'a Wayfold) -> Self {
        let (realtime, router, planner, chooser, mixer, pooler) = Default::default();
        let (rater, hedger, adviser, auditor) = Default::default();
        Self {
            set,
            realtime,
            router,
            planner,
            chooser,
            mixer,
            pooler,
            rater,
            hedger,
            adviser,
            auditor,
        }
    }

    /// Makes transit questions use whichever live times `realtime` has when they are asked. Those
    /// must be for this set's timetable.
    pub fn with_realtime(self, realtime: &Realtime) -> Result<Self, Error> {
        realtime.belongs_to(self.set)?;
        Ok(Self { realtime: Some(realtime.clone()), ..self })
    }

    /// Answers any request.
    pub fn answer(&mut self, request: &Request) -> Result<Answer<'a>, Error> {
        match request {
            Request::Route(request) => self.route(request).map(Answer::Route),
            Request::Table(request) => self.table(request).map(Answer::Table),
            Request::Nearest(request) => self.nearest(request).map(Answer::Nearest),
            Request::Stops(request) => self.stops(request).map(Answer::Stops),
            Request::Plan(request) => self.plan(request).map(Answer::Plan),
            Request::Options(request) => self.options(request).map(Answer::Options),
            Request::Mix(request) => self.mix(request).map(Answer::Mix),
            Request::Carpool(request) => self.carpool(request).map(Box::new).map(Answer::Carpool),
            Request::Robust(request) => self.robust(request).map(Box::new).map(Answer::Robust),
            Request::Policy(request) => self.policy(request).map(Box::new).map(Answer::Policy),
            Request::Audit(request) => self.audit(request).map(Box::new).map(Answer::Audit),
        }
    }

    /// The fastest road route, and any alternatives that are asked for.
    pub fn route(&mut self, request: &RouteRequest) -> Result<Routes<'a>, Error> {
        let start = Instant::now();
        let routes = self.router.route(self.set, request)?;
        Ok(Routes { micros: micros(start), ..routes })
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
        let overlay = self.realtime.as_ref().and_then(Realtime::current);
        let fields =
            [("grace", request.grace.is_some()), ("mean_delay", request.mean_delay.is_some())];
        only_with(&fields, request.reliability, "reliability")?;
        let (engine, mut journeys) =
            planner.plan(transit, self.set.streets(), overlay.as_deref(), request)?;
        let delays = request.reliability.then(|| self.rater.rate(transit, request, &mut journeys));
        Ok(Plan { engine, journeys, delays: delays.transpose()?, micros: micros(start) })
    }

    /// The fastest journeys by different sequences of routes, with up to four transfers.
    pub fn options(&mut self, request: &OptionsRequest) -> Result<Options<'a>, Error> {
        let overlay = self.realtime.as_ref().and_then(Realtime::current);
        self.choose(request, TimesFrom::Memory(overlay.as_deref()))
    }

    /// The same with the times of `source`, in place of any that the searcher has. It is asked once,
    /// for the stops of the best paths. Where it fails the timetable stands in, and the result says so.
    pub fn options_from(
        &mut self,
        request: &OptionsRequest,
        source: &dyn Predictions,
    ) -> Result<Options<'a>, Error> {
        self.choose(request, TimesFrom::Source(source))
    }

    /// A few sensible journeys on foot, by transit, by car, and by transit with a little of both.
    pub fn mix(&mut self, request: &MixRequest) -> Result<Mix<'a>, Error> {
        let (start, overlay) = (Instant::now(), self.realtime.as_ref().and_then(Realtime::current));
        let mix = self.mixer.get_or_insert_default().mix(self.set, overlay.as_deref(), request)?;
        Ok(Mix { micros: micros(start), ..mix })
    }

    /// The pick-up and the drop-off with the least sum of a driver's and a passenger's times.
    pub fn carpool(&mut self, request: &CarpoolRequest) -> Result<Carpool<'a>, Error> {
        let (start, overlay) = (Instant::now(), self.realtime.as_ref().and_then(Realtime::current));
        let pooler = self.pooler.get_or_insert_default();
        let carpool = pooler.carpool(self.set, overlay.as_deref(), request)?;
        Ok(Carpool { micros: micros(start), ..carpool })
    }

    /// Journeys that hold up on recorded days or under delay scenarios. It takes no live times.
    pub fn robust(&mut self, request: &RobustRequest) -> Result<Robust<'a>, Error> {
        let start = Instant::now();
        let robust = self.hedger.get_or_insert_default().robust(self.set, request)?;
        Ok(Robust { micros: micros(start), ..robust })
    }

    /// Which vehicles to take at each stop, whichever comes first. It takes no live times.
    pub fn policy(&mut self, request: &PolicyRequest) -> Result<Policy<'a>, Error> {
        let start = Instant::now();
        let policy = self.adviser.get_or_insert_default().policy(self.set, request)?;
        Ok(Policy { micros: micros(start), ..policy })
    }

    /// How the timetable's journeys fared on the set's recorded days.
    pub fn audit(&mut self, request: &AuditRequest) -> Result<Audit<'a>, Error> {
        let start = Instant::now();
        let audit = self.auditor.get_or_insert_default().audit(self.set, request)?;
        Ok(Audit { micros: micros(start), ..audit })
    }

    fn choose(&mut self, request: &OptionsRequest, times: TimesFrom) -> Result<Options<'a>, Error> {
        let (start, chooser) = (Instant::now(), self.chooser.get_or_insert_default());
        let options = chooser.options(self.set.transit()?, self.set.streets(), times, request)?;
        Ok(Options { micros: micros(start), ..options })
    }
}

fn micros(start: Instant) -> f64 {
    start.elapsed().as_nanos() as f64 / 1000.0
}
