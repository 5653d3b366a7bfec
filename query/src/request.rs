//! The questions. The library, the command line and `batch` all use these types.

use serde::{Deserialize, Serialize};
use wayfold_format::road::Thresholds;

use crate::{
    AlternativeMethod, Audit, AuditRequest, Carpool, CarpoolRequest, Engine, Error, ErrorKind, Mix,
    MixRequest, Nearest, Options, Place, Plan, Policy, PolicyRequest, Robust, RobustRequest,
    Routes, Stops, Table, When, limits,
};

/// Any question. In JSON, `cmd` names the variant.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "cmd", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Request {
    /// The fastest road route.
    Route(RouteRequest),
    /// Durations and distances among many places.
    Table(TableRequest),
    /// The nearest point on a road.
    Nearest(NearestRequest),
    /// Stops by name or place.
    Stops(StopsRequest),
    /// The best transit journeys.
    Plan(PlanRequest),
    /// The fastest transit journeys by different routes.
    Options(OptionsRequest),
    /// A few journeys on foot, by transit and by car.
    Mix(MixRequest),
    /// Where a driver should pick up and drop off a passenger.
    Carpool(CarpoolRequest),
    /// Journeys that hold up when vehicles are late.
    Robust(RobustRequest),
    /// Which vehicles to take at each stop.
    Policy(PolicyRequest),
    /// How the timetable's journeys fared on recorded days.
    Audit(AuditRequest),
}

/// The answer to a [`Request`]. Its strings are borrowed from the set.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Answer<'a> {
    /// To [`Request::Route`].
    Route(Routes<'a>),
    /// To [`Request::Table`].
    Table(Table),
    /// To [`Request::Nearest`].
    Nearest(Nearest<'a>),
    /// To [`Request::Stops`].
    Stops(Stops<'a>),
    /// To [`Request::Plan`].
    Plan(Plan<'a>),
    /// To [`Request::Options`].
    Options(Options<'a>),
    /// To [`Request::Mix`].
    Mix(Mix<'a>),
    /// To [`Request::Carpool`].
    Carpool(Box<Carpool<'a>>),
    /// To [`Request::Robust`].
    Robust(Box<Robust<'a>>),
    /// To [`Request::Policy`].
    Policy(Box<Policy<'a>>),
    /// To [`Request::Audit`].
    Audit(Box<Audit<'a>>),
}

/// Asks for the fastest road route, and perhaps for alternatives.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RouteRequest {
    /// Where it starts.
    pub from: Place,
    /// Where it ends.
    pub to: Place,
    /// Places to pass on the way, in order. The route may leave each in either direction.
    #[serde(default)]
    pub via: Vec<Place>,
    /// The profile; `car` by default.
    #[serde(default = "car")]
    pub profile: String,
    /// The engine; `auto` by default.
    #[serde(default)]
    pub engine: Engine,
    /// How many further routes to look for, up to 10.
    #[serde(default)]
    pub alternatives: u32,
    /// Whether to give the graph of alternatives too.
    #[serde(default)]
    pub graph: bool,
    /// How to look for alternatives.
    #[serde(default)]
    pub method: AlternativeMethod,
    /// In place of the set's `alternatives.max_stretch`.
    #[serde(default)]
    pub max_stretch: Option<f64>,
    /// In place of the set's `alternatives.max_sharing`.
    #[serde(default)]
    pub max_sharing: Option<f64>,
    /// In place of the set's `alternatives.max_detour`.
    #[serde(default)]
    pub max_detour: Option<f64>,
    /// In place of the set's `alternatives.max_bypass`.
    #[serde(default)]
    pub max_bypass: Option<f64>,
}

impl RouteRequest {
    /// By car, from one place to another.
    pub fn new(from: Place, to: Place) -> Self {
        let (via, engine, alternatives, graph, method) = Default::default();
        let [max_stretch, max_sharing, max_detour, max_bypass] = [None; 4];
        Self {
            from,
            to,
            via,
            profile: car(),
            engine,
            alternatives,
            graph,
            method,
            max_stretch,
            max_sharing,
            max_detour,
            max_bypass,
        }
    }

    /// Sees that all is within its limits, and gives the set's thresholds with the request's own.
    pub(crate) fn check(&self, usual: Thresholds) -> Result<Thresholds, Error> {
        let refuse = |message: String| Err(Error::new(ErrorKind::Request, message));
        if self.via.len() > limits::VIA_POINTS {
            return refuse(format!("a route may have {} via points; split it", limits::VIA_POINTS));
        }
        if self.alternatives > limits::ALTERNATIVES {
            let (asked, most) = (self.alternatives, limits::ALTERNATIVES);
            return refuse(format!("alternatives is {asked}; give a number from 0 to {most}"));
        }
        if !self.via.is_empty() && (self.alternatives > 0 || self.graph) {
            return refuse("a route with via points has no alternatives; ask for each leg".into());
        }
        let thresholds = Thresholds {
            max_stretch: self.max_stretch.unwrap_or(usual.max_stretch),
            max_sharing: self.max_sharing.unwrap_or(usual.max_sharing),
            max_detour: self.max_detour.unwrap_or(usual.max_detour),
            max_bypass: self.max_bypass.unwrap_or(usual.max_bypass),
            ..usual
        };
        for (name, value) in thresholds.named() {
            within(name, value, Thresholds::range(name))?;
        }
        Ok(thresholds)
    }
}

/// Asks for the durations and distances from each source to each destination.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TableRequest {
    /// Stands for whichever of `sources` and `destinations` is empty.
    #[serde(default)]
    pub places: Vec<Place>,
    /// The rows.
    #[serde(default)]
    pub sources: Vec<Place>,
    /// The columns.
    #[serde(default)]
    pub destinations: Vec<Place>,
    /// The profile; `car` by default.
    #[serde(default = "car")]
    pub profile: String,
    /// The engine; `auto` by default.
    #[serde(default)]
    pub engine: Engine,
}

impl TableRequest {
    /// By car, from each of these places to each.
    pub fn new(places: Vec<Place>) -> Self {
        let (sources, destinations, engine) = Default::default();
        Self { places, sources, destinations, profile: car(), engine }
    }

    /// The places of the rows and of the columns.
    pub fn sides(&self) -> [&[Place]; 2] {
        [&self.sources, &self.destinations]
            .map(|side| if side.is_empty() { &self.places[..] } else { side })
    }
}

/// Asks for the point on a road at which routes from a place start.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NearestRequest {
    /// The place.
    pub place: Place,
    /// The profile; `car` by default.
    #[serde(default = "car")]
    pub profile: String,
}

impl NearestRequest {
    /// For a car.
    pub fn new(place: Place) -> Self {
        Self { place, profile: car() }
    }
}

/// Asks for stops. With neither `name` nor `near`, it lists them by name.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StopsRequest {
    /// Only stops with words that begin like these, the closest matches first.
    pub name: Option<String>,
    /// The stops nearest to this place first.
    pub near: Option<Place>,
    /// The most to list; 20 by default.
    pub count: usize,
}

impl Default for StopsRequest {
    fn default() -> Self {
        Self { name: None, near: None, count: 20 }
    }
}

/// Asks for the journeys that are best by time and by number of rides.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanRequest {
    /// Where they start.
    pub from: Place,
    /// Where they end.
    pub to: Place,
    /// The earliest departure or, with `arrive_by`, the latest arrival; now by default.
    #[serde(default)]
    pub at: When,
    /// Whether `at` is an arrival.
    #[serde(default)]
    pub arrive_by: bool,
    /// Asks for all best journeys that leave up to this many minutes after `at` or, with
    /// `arrive_by`, that arrive up to this many before.
    #[serde(default)]
    pub window: Option<u32>,
    /// The engine; `auto` by default.
    #[serde(default)]
    pub engine: Engine,
    /// Whether to give each journey its reliability.
    #[serde(default)]
    pub reliability: bool,
    /// With `reliability`: the minutes that a journey may be late; 5 by default. With `arrive_by`
    /// they count from `at`, and are 0 by default.
    #[serde(default)]
    pub grace: Option<f64>,
    /// With `reliability`: generates days with this mean delay in minutes, in place of any history.
    #[serde(default)]
    pub mean_delay: Option<f64>,
}

impl PlanRequest {
    /// Leaving at or after `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        let (arrive_by, window, engine, reliability, grace, mean_delay) = Default::default();
        Self { from, to, at, arrive_by, window, engine, reliability, grace, mean_delay }
    }
}

/// Asks for the fastest journeys by different sequences of routes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OptionsRequest {
    /// Where they start.
    pub from: Place,
    /// Where they end.
    pub to: Place,
    /// The earliest departure; now by default.
    #[serde(default)]
    pub at: When,
    /// The most to give; [`OptionsRequest::COUNT`] by default.
    #[serde(default = "options")]
    pub count: usize,
}

impl OptionsRequest {
    /// The default count.
    pub const COUNT: usize = 5;

    /// Leaving at or after `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        Self { from, to, at, count: options() }
    }
}

/// Refuses a request's number that is out of its range.
pub(crate) fn within(name: &str, value: f64, [least, most]: [f64; 2]) -> Result<f64, Error> {
    if (least..=most).contains(&value) {
        return Ok(value);
    }
    let message = format!("{name} is {value}; give a number from {least} to {most}");
    Err(Error::new(ErrorKind::Request, message))
}

/// Refuses the first of some fields that is given, unless they apply. `company` is what they go with.
pub(crate) fn only_with(
    fields: &[(&str, bool)],
    applies: bool,
    company: &str,
) -> Result<(), Error> {
    match fields.iter().find(|field| field.1 && !applies) {
        Some((name, _)) => {
            Err(Error::new(ErrorKind::Request, format!("{name} goes only with {company}")))
        }
        None => Ok(()),
    }
}

fn options() -> usize {
    OptionsRequest::COUNT
}

fn car() -> String {
    "car".into()
}
