//! Policies by headway: the shortest paths with alternatives of Nonner and Laumanns (2014). At each
//! stop they name the lines that give the least mean time to the destination.
//!
//! The search is run twice. The first run allows a single line at each stop, which gives both the
//! baseline that results report and an upper bound for the second run.

mod advice;
mod frequencies;
mod line_sets;
mod rounds;
mod variants;

use self::advice::WrittenPolicy;
use self::rounds::{HeadwayRounds, PolicyStart, RoundLimits};
use super::choice::ChoiceWriter;
use super::{Advice, Policy, PolicyModel, PolicyRequest};
use crate::api::{Engine, Error};
use crate::dataset::Transit;
use crate::transit::{DelayBasis, Question};

const DEFAULT_MAX_CHANGES: u32 = 3;
/// Nobody should wait for a line with a longer headway, in seconds, without looking at its times.
const LONGEST_USEFUL_HEADWAY: f64 = 1799.0;
/// A mean time must be less by so many seconds to count as less, so that rounding does not decide.
const TOLERANCE: f64 = 1e-6;

/// The working memory of policies by headway.
#[derive(Default)]
pub(super) struct HeadwayPolicySearch {
    rounds: HeadwayRounds,
}

impl HeadwayPolicySearch {
    pub fn policy<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        request: &PolicyRequest,
        model: PolicyModel,
    ) -> Result<Policy<'a>, Error> {
        let rounds = &mut self.rounds;
        rounds.load(question);
        let max_changes = request.max_changes.unwrap_or(DEFAULT_MAX_CHANGES) as usize;
        let max_rides = (max_changes + 1).min(question.preferences.max_rides);
        let on_foot = question.direct_walk.map(|walk| PolicyStart {
            expected: walk.time.get().into(),
            walk: walk.time.get(),
            first: None,
        });
        let single =
            rounds.search(question, RoundLimits { model, max_lines: 1, max_rides }, on_foot);
        let best = match request.max_lines.unwrap_or(u32::MAX) {
            ..=1 => single,
            max_lines => {
                rounds.search(question, RoundLimits { model, max_lines, max_rides }, single)
            }
        };

        let waits = if model == PolicyModel::Uniform {
            "each line keeps its interval, and you do not know when it comes next"
        } else {
            "vehicles come at random, as often as their line's interval says"
        };
        let live = question.overlay.map_or("", |_| "; the intervals and rides follow live times");
        let basis = DelayBasis::model(format!(
            "{waits}; lines do not wait for each other, and no ride is delayed on the way{live}"
        ));
        let no_policy = Policy::none(Engine::Headways, model, basis);
        let Some(best) = best else { return Ok(no_policy) };
        let writer = &mut ChoiceWriter::new(transit, question);
        let WrittenPolicy { advice, wait, mut warnings } =
            rounds.advice(writer, model, best.first)?;
        let with_single_lines = single.map(|single| rounds.advice(writer, model, single.first));
        let is_rare = |at: &&Advice| {
            at.take.iter().all(|line| line.headway_seconds > Some(LONGEST_USEFUL_HEADWAY))
        };
        let warning = advice.iter().find(is_rare).map(|at| {
            let stop = at.stop.name.unwrap_or_default();
            format!("at {stop} no line comes more than twice an hour, so the times of `plan` will serve better")
        });
        warnings.extend(warning);
        Ok(Policy {
            warnings,
            depart: Some(question.origin_clock(transit).moment(question.base)),
            walk_seconds: best.walk.into(),
            advice,
            expected_seconds: Some(rounded(best.expected)),
            expected_wait_seconds: Some(rounded(wait)),
            gain_seconds: single.map(|single| rounded(single.expected - best.expected)),
            wait_gain_seconds: with_single_lines
                .transpose()?
                .map(|single| rounded(single.wait - wait)),
            ..no_policy
        })
    }
}

/// Rounds seconds to the thousandths that results give.
fn rounded(seconds: f64) -> f64 {
    (1e3 * seconds).round() / 1e3
}
