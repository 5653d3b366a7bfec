//! The question of `policy`.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use wayfold_format::limits;

use crate::api::{Error, ErrorKind, Place, When, only_with, quoted, within};
use crate::timetable::RiderPreferences;

const MAX_LINES: f64 = 32.0;
const MAX_CHANGES: f64 = 15.0;
const DEFAULT_CONFIDENCE: f64 = 0.9;
const MIN_CONFIDENCE: f64 = 0.01;
const MAX_UTILITY: f64 = 1e6;

/// Asks which vehicles to take at each stop: by headway or, with a deadline or a utility, by the clock.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PolicyRequest {
    /// Where the journey starts.
    pub from: Place,
    /// Where the journey ends.
    pub to: Place,
    /// The earliest departure; now by default.
    #[serde(default)]
    pub at: When,
    /// The model; by default `uniform` or, with a deadline or a utility, `strong`.
    #[serde(default)]
    pub model: Option<PolicyModel>,
    /// By headway: the most lines to name at a stop.
    #[serde(default)]
    pub max_lines: Option<u32>,
    /// By headway: the most transfers; 3 by default.
    #[serde(default)]
    pub max_changes: Option<u32>,
    /// The latest arrival that is on time. With a utility, its first point's time is the default.
    #[serde(default)]
    pub deadline: Option<When>,
    /// What arriving is worth: the first value up to its time, straight lines between the points, and
    /// nothing after the last.
    #[serde(default)]
    pub utility: Vec<UtilityPoint>,
    /// By the clock: the chance of being on time that the latest departure must have; 0.9 by default.
    #[serde(default)]
    pub confidence: Option<f64>,
    /// By the clock: whether the advice is for leaving at `at`, and not at the latest departure.
    #[serde(default)]
    pub leave_at_once: bool,
    /// By the clock: uses the delay model with this mean in minutes, in place of any history.
    #[serde(default)]
    pub mean_delay: Option<f64>,
    /// What the rider will and will not do.
    #[serde(flatten)]
    pub preferences: RiderPreferences,
}

impl PolicyRequest {
    /// A request for a policy by headway, leaving at `at`.
    pub fn new(from: Place, to: Place, at: When) -> Self {
        Self {
            from,
            to,
            at,
            model: None,
            max_lines: None,
            max_changes: None,
            deadline: None,
            utility: Vec::new(),
            confidence: None,
            leave_at_once: false,
            mean_delay: None,
            preferences: RiderPreferences::default(),
        }
    }

    /// The confidence, or its default.
    pub(crate) fn confidence(&self) -> f64 {
        self.confidence.unwrap_or(DEFAULT_CONFIDENCE)
    }

    /// Checks that the fields go together and are in range, and gives the model to use.
    pub(super) fn check(&self) -> Result<PolicyModel, Error> {
        let has_goal = self.deadline.is_some() || !self.utility.is_empty();
        let model =
            self.model.unwrap_or(if has_goal { PolicyModel::Strong } else { PolicyModel::Uniform });
        let by_clock = matches!(model, PolicyModel::Weak | PolicyModel::Strong);
        only_with(&[(&format!("model {model}"), by_clock)], has_goal, "a deadline or a utility")?;
        only_with(
            &[("deadline", self.deadline.is_some()), ("utility", has_goal)],
            by_clock,
            "the models weak and strong",
        )?;
        let for_clock = [
            ("confidence", self.confidence.is_some()),
            ("leave_at_once", self.leave_at_once),
            ("mean_delay", self.mean_delay.is_some()),
        ];
        only_with(&for_clock, by_clock, "a deadline or a utility")?;
        let for_headway =
            [("max_lines", self.max_lines.is_some()), ("max_changes", self.max_changes.is_some())];
        only_with(&for_headway, !by_clock, "the models uniform and poisson")?;
        for (name, value, range) in [
            ("max_lines", self.max_lines.map(f64::from), [1.0, MAX_LINES]),
            ("max_changes", self.max_changes.map(f64::from), [0.0, MAX_CHANGES]),
            ("confidence", self.confidence, [MIN_CONFIDENCE, 1.0]),
            (
                "the number of points of utility",
                Some(self.utility.len() as f64),
                [0.0, limits::UTILITY_POINTS as f64],
            ),
        ] {
            value.map(|value| within(name, value, range)).transpose()?;
        }
        Ok(model)
    }
}

/// What a policy assumes about waits, or how it decides among departures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", try_from = "String")]
#[non_exhaustive]
pub enum PolicyModel {
    /// By headway: the wait for a line is anything up to its headway.
    Uniform,
    /// By headway: vehicles come at random, so the mean wait for a line is its whole headway.
    Poisson,
    /// By the clock: take a vehicle if that is worth as much as being at the stop a moment later.
    Weak,
    /// By the clock: take the best set of the vehicles that may come at each time.
    Strong,
}

named!(PolicyModel, "model", Uniform "uniform", Poisson "poisson", Weak "weak", Strong "strong");

/// What arriving at a time is worth. It parses from `08:30=0.5`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String")]
pub struct UtilityPoint {
    pub(super) time: When,
    pub(super) value: f64,
}

impl UtilityPoint {
    /// A point whose value is from 0 to a million.
    pub fn new(time: When, value: f64) -> Result<Self, Error> {
        Ok(Self { time, value: within("a value of utility", value, [0.0, MAX_UTILITY])? })
    }
}

impl FromStr for UtilityPoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts =
            text.split_once('=').and_then(|(time, value)| Some((time, value.trim().parse().ok()?)));
        let (time, value) = parts.ok_or_else(|| {
            Error::new(
                ErrorKind::Request,
                format!(
                    "{} is not a point of utility; write TIME=VALUE, as in 08:30=0.5",
                    quoted(text)
                ),
            )
        })?;
        Self::new(time.parse()?, value)
    }
}

from_text!(UtilityPoint);
