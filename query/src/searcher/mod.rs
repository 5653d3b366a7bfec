//! The entry point of every question.
//!
//! [`Searcher`] has a method for each command, which starts the clock, reads the live times once, and
//! hands the request to that command's search. So an answer never mixes two snapshots. `commands` has
//! the table of those methods, and `json` reads a request for any of them.

mod commands;
mod json;
mod live;
mod preferences;
mod prepare;
mod schedules;

use std::time::Duration;

pub use self::commands::{Answer, Command, Request, RequestRef};
use self::live::Live;
use self::preferences::{for_mixed_journeys, with_long_walks};
use crate::api::{Engine, Error, only_with};
use crate::dataset::Wayfold;
use crate::multimodal::{Carpool, CarpoolRequest, CarpoolSearch, Mix, MixRequest, MixSearch};
use crate::realtime::{Predictions, Realtime};
use crate::road::{
    CoreCh, Nearest, NearestRequest, OsrmRouter, RoadContext, RouteRequest, Router, Routes, Table,
    TableRequest,
};
use crate::timetable::{PreferenceTables, Preferences, Stops, StopsRequest, find_stops, locate};
use crate::transit::{
    DepartureSearch, FoundPlan, NoJourney, Options, OptionsRequest, OptionsSearch, Plan,
    PlanRequest, Planner, TimesFrom,
};
use crate::uncertainty::{
    Audit, AuditRequest, Auditor, Policy, PolicyRequest, PolicySearch, ReliabilityRater, Robust,
    RobustRequest, RobustSearch,
};
use crate::util::Stopwatch;

/// One thread's working memory.
///
/// Once it is warm, a fastest `route` between coordinates, and a `plan` between coordinates or stop
/// ids, allocate nothing but their result. Other questions also allocate as they work.
pub struct Searcher<'a> {
    set: &'a Wayfold,
    realtime: Option<Realtime>,
    time_limit: Option<Duration>,
    // A boxed search is made when it is first needed, as most searchers answer few kinds of question.
    router: Router,
    departures: DepartureSearch,
    tables: PreferenceTables<'a>,
    planner: Option<Box<Planner>>,
    options: Option<Box<OptionsSearch>>,
    mix: Option<Box<MixSearch>>,
    carpool: Option<Box<CarpoolSearch>>,
    rater: ReliabilityRater,
    robust: Option<Box<RobustSearch>>,
    policy: Option<Box<PolicySearch>>,
    auditor: Option<Box<Auditor>>,
}

impl Wayfold {
    /// Working memory for one thread's questions. Keep it: it is slow only on first use.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher::new(self)
    }
}

impl<'a> Searcher<'a> {
    fn new(set: &'a Wayfold) -> Self {
        Self {
            set,
            realtime: None,
            time_limit: None,
            router: Router::default(),
            departures: DepartureSearch::default(),
            tables: PreferenceTables::default(),
            planner: None,
            options: None,
            mix: None,
            carpool: None,
            rater: ReliabilityRater::default(),
            robust: None,
            policy: None,
            auditor: None,
        }
    }

    /// Makes transit questions use whichever live times `realtime` has when they are asked. It fails
    /// if `realtime` was made for another timetable than this set's.
    pub fn with_realtime(self, realtime: &Realtime) -> Result<Self, Error> {
        realtime.belongs_to(self.set)?;
        Ok(Self { realtime: Some(realtime.clone()), ..self })
    }

    /// Limits the time for each question. A search that takes longer stops soon after the limit, and
    /// fails with [`ErrorKind::TimeLimit`].
    ///
    /// [`ErrorKind::TimeLimit`]: crate::ErrorKind::TimeLimit
    #[doc = example!(r#"
let mut hurried = set.searcher().with_time_limit(std::time::Duration::ZERO);
let error = hurried.stops(&StopsRequest::default()).unwrap_err();
assert_eq!(error.kind(), ErrorKind::TimeLimit);
"#)]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The fastest road route, and any alternatives that are asked for.
    #[doc = example!(r#"
let mut request = RouteRequest::new("Old Mill".parse()?, "-0.001,0.02".parse()?);
request.profile = "foot".into();
let route = &searcher.route(&request)?.routes[0];
assert_eq!(route.streets[0].name, "High Street");
"#)]
    pub fn route(&mut self, request: &RouteRequest) -> Result<Routes<'a>, Error> {
        let stopwatch = self.start_clock();
        let routes = self.router.route(self.set, request, locate)?;
        Ok(Routes { micros: stopwatch.stop()?, ..routes })
    }

    /// The durations and distances by road among many places. Each cell equals what
    /// [`Searcher::route`] gives.
    #[doc = example!(r#"
let table = searcher.table(&TableRequest::new(vec!["stop:A".parse()?, "stop:B".parse()?]))?;
assert_eq!(table.distances[0], [Some(0.0), Some(400.0)]);
"#)]
    pub fn table(&mut self, request: &TableRequest) -> Result<Table, Error> {
        let stopwatch = self.start_clock();
        let table = self.router.table(self.set, request, locate)?;
        Ok(Table { micros: stopwatch.stop()?, ..table })
    }

    /// The point on a road at which routes from a place start.
    #[doc = example!(r#"
let nearest = searcher.nearest(&NearestRequest::new("-0.003,0.002".parse()?))?;
assert_eq!(nearest.name, "Quay");
"#)]
    pub fn nearest(&mut self, request: &NearestRequest) -> Result<Nearest<'a>, Error> {
        let stopwatch = self.start_clock();
        let nearest = Router::nearest(self.set, request, locate)?;
        Ok(Nearest { micros: stopwatch.stop()?, ..nearest })
    }

    /// Stops by name or place.
    #[doc = example!(r#"
let mut request = StopsRequest::default();
request.name = Some("cafe mul".into());
assert_eq!(searcher.stops(&request)?.stops[0].name, Some("Café Müller"));
"#)]
    pub fn stops(&mut self, request: &StopsRequest) -> Result<Stops<'a>, Error> {
        let stopwatch = self.start_clock();
        let stops = find_stops(self.set.transit()?, request)?;
        Ok(Stops { engine: Engine::Index, stops, micros: stopwatch.stop()? })
    }

    /// The transit journeys that are Pareto-optimal: no other is better in time without more rides, or
    /// has fewer rides without being worse in time.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let mut request = PlanRequest::new(from, to, "2027-03-02T08:30".parse()?);
request.arrive_by = true;
let journey = &searcher.plan(&request)?.journeys[0];
assert_eq!(journey.depart.to_string(), "2027-03-02T08:00:00+01:00");
"#)]
    pub fn plan(&mut self, request: &PlanRequest) -> Result<Plan<'a>, Error> {
        self.plan_with(request, true)
    }

    /// `plan` without the long walks, which is what the other transit commands must agree with.
    #[cfg(feature = "check")]
    pub(crate) fn plan_within_radius(&mut self, request: &PlanRequest) -> Result<Plan<'a>, Error> {
        self.plan_with(request, false)
    }

    fn plan_with(
        &mut self,
        request: &PlanRequest,
        has_long_walks: bool,
    ) -> Result<Plan<'a>, Error> {
        let stopwatch = self.start_clock();
        let (transit, live) = (self.set.transit()?, self.live());
        let preferences = preferences::load(&mut self.tables, self.set, &request.preferences)?;
        let preferences =
            if has_long_walks { with_long_walks(transit, preferences) } else { preferences };
        let fields =
            [("grace", request.grace.is_some()), ("mean_delay", request.mean_delay.is_some())];
        only_with(&fields, request.reliability, "reliability")?;
        let planner = self.planner.get_or_insert_default();
        let FoundPlan { engine, journeys: mut found, cursors } =
            planner.plan(self.set, live.overlay(), preferences, request)?;
        let mut journeys = found.write(transit);
        live.finish_legs(&request.preferences, journeys.iter_mut().map(|it| &mut it.legs));
        let delays = request.reliability.then(|| {
            self.rater.rate(transit, &found.question, request, found.journeys, &mut journeys)
        });
        let no_journey =
            journeys.is_empty().then(|| NoJourney::explain(transit, &found.question, request));
        let (earlier, later) = cursors.map(Into::into).unzip();
        Ok(Plan {
            engine,
            journeys,
            no_journey,
            delays: delays.transpose()?,
            earlier,
            later,
            warnings: found.question.reach_warnings(),
            micros: stopwatch.stop()?,
        })
    }

    /// The fastest journeys by different sequences of routes. In a set with the path table, they have up
    /// to four transfers.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let options = searcher.options(&OptionsRequest::new(from, to, "2027-03-02T07:50".parse()?))?;
assert!(options.journeys.iter().map(|journey| journey.rides).eq([2, 1]));
"#)]
    pub fn options(&mut self, request: &OptionsRequest) -> Result<Options<'a>, Error> {
        let live = self.live();
        self.options_with(request, TimesFrom::Memory(live.overlay()), &live)
    }

    /// Like [`Searcher::options`], but with live times from `source` in place of any that the searcher
    /// has. `source` is asked once, for the stops of the best paths. Where it fails, the timetable's
    /// times are used and the result has a warning.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let request = OptionsRequest::new(from, to, "2027-03-02T07:50".parse()?);
let source = realtime::Realtime::new(&set)?;
assert!(searcher.options_from(&request, &source)?.warnings.is_empty());
"#)]
    pub fn options_from(
        &mut self,
        request: &OptionsRequest,
        source: &dyn Predictions,
    ) -> Result<Options<'a>, Error> {
        self.options_with(request, TimesFrom::Source(source), &Live::default())
    }

    /// A few sensible journeys: on foot, by transit, by car, and by transit with a little walking and
    /// driving.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let mix = searcher.mix(&MixRequest::new(from, to, "2027-03-02T07:50".parse()?))?;
assert_eq!(mix.journeys[0].kind, JourneyType::OnlyCar);
"#)]
    pub fn mix(&mut self, request: &MixRequest) -> Result<Mix<'a>, Error> {
        let stopwatch = self.start_clock();
        let live = self.live();
        let (cores, preferences) =
            for_mixed_journeys(&mut self.tables, self.set, &request.preferences, "mix")?;
        let mut mix = self.mix.get_or_insert_default().mix(
            self.set,
            cores,
            live.overlay(),
            preferences,
            request,
        )?;
        live.finish_legs(
            &request.preferences,
            mix.journeys.iter_mut().map(|it| &mut it.journey.legs),
        );
        Ok(Mix { micros: stopwatch.stop()?, ..mix })
    }

    /// The pick-up and the drop-off with the least sum of a driver's and a passenger's times.
    #[doc = example!(r#"
let passenger = ["stop:A".parse()?, "stop:D".parse()?];
let driver = ["stop:A".parse()?, "stop:C".parse()?];
let request = CarpoolRequest::new(passenger, driver, "2027-03-02T07:50".parse()?);
assert!(searcher.carpool(&request)?.pays);
"#)]
    pub fn carpool(&mut self, request: &CarpoolRequest) -> Result<Carpool<'a>, Error> {
        let stopwatch = self.start_clock();
        let live = self.live();
        let (cores, preferences) =
            for_mixed_journeys(&mut self.tables, self.set, &request.preferences, "carpool")?;
        let carpool = self.carpool.get_or_insert_default();
        let mut carpool = carpool.carpool(self.set, cores, live.overlay(), preferences, request)?;
        live.finish_legs(&request.preferences, carpool.legs_mut());
        Ok(Carpool { micros: stopwatch.stop()?, ..carpool })
    }

    /// Journeys that hold up on recorded days or under delay scenarios, on top of any live times.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let robust = searcher.robust(&RobustRequest::new(from, to, "2027-03-02T07:50".parse()?))?;
assert!(robust.journeys[0].worst_arrive >= Some(robust.journeys[0].journey.arrive));
"#)]
    pub fn robust(&mut self, request: &RobustRequest) -> Result<Robust<'a>, Error> {
        let stopwatch = self.start_clock();
        let live = self.live();
        let preferences = preferences::load(&mut self.tables, self.set, &request.preferences)?;
        let search = self.robust.get_or_insert_default();
        let mut robust = search.robust(self.set, live.overlay(), preferences, request)?;
        live.finish_legs(&request.preferences, robust.legs_mut());
        Ok(Robust { micros: stopwatch.stop()?, ..robust })
    }

    /// Which vehicles to take at each stop, whichever comes first. It follows any live times.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let mut request = PolicyRequest::new(from, to, "2027-03-02T07:55".parse()?);
request.deadline = Some("08:45".parse()?);
assert!(searcher.policy(&request)?.on_time > Some(0.9));
"#)]
    pub fn policy(&mut self, request: &PolicyRequest) -> Result<Policy<'a>, Error> {
        let stopwatch = self.start_clock();
        let live = self.live();
        let preferences = preferences::load(&mut self.tables, self.set, &request.preferences)?;
        let search = self.policy.get_or_insert_default();
        let policy = search.policy(self.set, live.overlay(), preferences, request)?;
        Ok(Policy { micros: stopwatch.stop()?, ..policy })
    }

    /// How the timetable's journeys fared on the set's recorded days.
    #[doc = example!(r#"
let (from, to) = ("Old Mill".parse()?, "stop:D".parse()?);
let mut request = AuditRequest::default();
request.questions.push(AuditedQuestion::new(from, to, "2027-03-02T07:50".parse()?));
assert_eq!(searcher.audit(&request)?.overall.replay_count, 3);
"#)]
    pub fn audit(&mut self, request: &AuditRequest) -> Result<Audit<'a>, Error> {
        let stopwatch = self.start_clock();
        let preferences = Preferences::of_set(self.set.transit()?.transfers()?);
        let audit = self.auditor.get_or_insert_default().audit(self.set, preferences, request)?;
        Ok(Audit { micros: stopwatch.stop()?, ..audit })
    }

    fn options_with(
        &mut self,
        request: &OptionsRequest,
        times: TimesFrom,
        live: &Live,
    ) -> Result<Options<'a>, Error> {
        let stopwatch = self.start_clock();
        let preferences = preferences::load(&mut self.tables, self.set, &request.preferences)?;
        let options = self.options.get_or_insert_default();
        let mut options = options.options(
            self.set.transit()?,
            CoreCh::foot(self.set, preferences.is_step_free()),
            preferences,
            times,
            request,
        )?;
        live.finish_legs(&request.preferences, options.journeys.iter_mut().map(|it| &mut it.legs));
        Ok(Options { micros: stopwatch.stop()?, ..options })
    }

    fn start_clock(&self) -> Stopwatch {
        Stopwatch::start(self.time_limit)
    }

    /// The live data as it is at this moment.
    fn live(&self) -> Live {
        Live::of(self.realtime.as_ref())
    }
}

/// The Unix time that a request's `at` stands for, at the place to which it applies.
pub fn time_asked(searcher: &Searcher, request: &PlanRequest) -> Result<i64, Error> {
    let place = if request.arrive_by { &request.to } else { &request.from };
    searcher.set.transit()?.clock_of(place)?.unix_time(request.at)
}

/// Starts the clock for a request of OSRM's API, and lends the searcher's road search to it.
pub fn guide<'a, 's>(
    searcher: &'s mut Searcher<'a>,
    profile: &str,
) -> Result<OsrmRouter<'a, 's>, Error> {
    let context = RoadContext::new(searcher.set, profile, Engine::Auto)?;
    Ok(OsrmRouter { context, _stopwatch: searcher.start_clock(), router: &mut searcher.router })
}
