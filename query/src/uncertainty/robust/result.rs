//! The question of `robust`, and its answer.

use serde::{Deserialize, Serialize};

use wayfold_format::limits;

use crate::api::{Engine, Error, Moment, Place, When, only_with, within};
use crate::timetable::RiderPreferences;
use crate::transit::{DelayBasis, Journey, Leg};

const DEFAULT_MARGIN_MINUTES: f64 = 180.0;
const MAX_MARGIN_MINUTES: f64 = 1440.0;
const MAX_HOLD_MINUTES: f64 = 30.0;

/// Asks for journeys that hold up when vehicles are late.
///
/// With `arrive_by` it gives the one journey that past days speak for. Without, it gives those that
/// are best in their planned arrival and in their worst arrival under delay scenarios.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RobustRequest {
    /// Where the journeys start.
    pub from: Place,
    /// Where the journeys end.
    pub to: Place,
    /// The earliest departure or, with `arrive_by`, the latest arrival; now by default.
    #[serde(default)]
    pub at: When,
    /// Whether `at` is an arrival.
    #[serde(default)]
    pub arrive_by: bool,
    /// The most minutes to leave before `plan`'s journey or, without `arrive_by`, to arrive after it
    /// in the worst case; 180 by default.
    #[serde(default)]
    pub margin: Option<f64>,
    /// With `arrive_by`: generates days with this mean delay in minutes, in place of any history.
    #[serde(default)]
    pub mean_delay: Option<f64>,
    /// The number of scenarios; 100 by default. Not with `arrive_by`.
    #[serde(default)]
    pub scenarios: Option<u32>,
    /// Generates scenarios in which this share of the runs is late, in place of any history. For a
    /// set without a history it is 0.2 by default. Not with `arrive_by`.
    #[serde(default)]
    pub late_share: Option<f64>,
    /// The most minutes that a connection waits in a generated scenario; 3 by default. Not with
    /// `arrive_by`.
    #[serde(default)]
    pub hold: Option<f64>,
    /// The seed of the generated scenarios; 1 by default. Not with `arrive_by`.
    #[serde(default)]
    pub seed: Option<u64>,
    /// Asks only for the best worst case among the journeys that are planned to arrive by this time.
    /// Not with `arrive_by`.
    #[serde(default)]
    pub planned_by: Option<When>,
    /// Asks only for the earliest journey among those that arrive by this time in every scenario.
    /// Not with `arrive_by`.
    #[serde(default)]
    pub worst_by: Option<When>,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

impl RobustRequest {
    /// A request for leaving at or after `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        Self {
            from,
            to,
            at,
            arrive_by: false,
            margin: None,
            mean_delay: None,
            scenarios: None,
            late_share: None,
            hold: None,
            seed: None,
            planned_by: None,
            worst_by: None,
            preferences: RiderPreferences::default(),
        }
    }

    /// Checks that the fields go together, and are in range.
    pub(super) fn check(&self) -> Result<(), Error> {
        let for_scenarios = [
            ("scenarios", self.scenarios.is_some()),
            ("late_share", self.late_share.is_some()),
            ("hold", self.hold.is_some()),
            ("seed", self.seed.is_some()),
            ("planned_by", self.planned_by.is_some()),
            ("worst_by", self.worst_by.is_some()),
        ];
        only_with(&for_scenarios, !self.arrive_by, "a departure, not with arrive_by")?;
        only_with(&[("mean_delay", self.mean_delay.is_some())], self.arrive_by, "arrive_by")?;
        for (name, value, range) in [
            ("margin", self.margin, [0.0, MAX_MARGIN_MINUTES]),
            ("scenarios", self.scenarios.map(f64::from), [1.0, limits::SCENARIOS.into()]),
            ("late_share", self.late_share, [0.0, 1.0]),
            ("hold", self.hold, [0.0, MAX_HOLD_MINUTES]),
        ] {
            value.map(|value| within(name, value, range)).transpose()?;
        }
        Ok(())
    }

    /// The margin in seconds.
    pub(super) fn margin(&self) -> i32 {
        (60.0 * self.margin.unwrap_or(DEFAULT_MARGIN_MINUTES)) as i32
    }
}

/// The answer to a [`RobustRequest`].
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Robust<'a> {
    /// [`Engine::Days`] with `arrive_by`, and else [`Engine::Scenarios`].
    pub engine: Engine,
    /// The microseconds that the search took, from the places to this result.
    pub micros: f64,
    /// The delays that the search reckoned with.
    pub delays: DelayBasis,
    /// The journeys, with the earliest planned arrival first.
    pub journeys: Vec<RobustJourney<'a>>,
    /// `plan`'s best journey, to compare with. With `arrive_by` it has its reliability.
    pub plain: Option<Journey<'a>>,
}

/// A journey, and what becomes of it under delays.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RobustJourney<'a> {
    /// The planned times and legs and, with `arrive_by`, the reliability. In JSON these fields stand
    /// beside `worst_arrive`.
    #[serde(flatten)]
    pub journey: Journey<'a>,
    /// The latest arrival in any scenario, for one who changes plans on learning of the delays. None
    /// with `arrive_by`, or if a scenario leaves no way to arrive within the margin.
    pub worst_arrive: Option<Moment>,
    /// What to do in each scenario in which the journey cannot be followed.
    pub fallbacks: Vec<Fallback<'a>>,
}

/// What to do in a scenario that breaks a journey.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fallback<'a> {
    /// The scenario's number, from 0.
    pub scenario: usize,
    /// The recorded day that the scenario replays, as `YYYY-MM-DD`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<String>,
    /// When the delays begin, and become known.
    pub revealed: Moment,
    /// The earliest arrival in this scenario; none if there is no way to arrive within the margin.
    pub arrive: Option<Moment>,
    /// The rides from `revealed` on, with the scenario's times. The first may be under way.
    pub legs: Vec<Leg<'a>>,
}

impl<'a> Robust<'a> {
    /// All lists of legs in it.
    pub(crate) fn legs_mut(&mut self) -> impl Iterator<Item = &mut Vec<Leg<'a>>> {
        let own =
            self.journeys.iter_mut().flat_map(|RobustJourney { journey, fallbacks, .. }| {
                fallbacks.iter_mut().map(|fallback| &mut fallback.legs).chain([&mut journey.legs])
            });
        own.chain(self.plain.iter_mut().map(|plain| &mut plain.legs))
    }
}

impl<'a> From<Journey<'a>> for RobustJourney<'a> {
    fn from(journey: Journey<'a>) -> Self {
        Self { journey, worst_arrive: None, fallbacks: Vec::new() }
    }
}
