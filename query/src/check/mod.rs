//! Layer 6: asks a set seeded random questions, and checks the answers.
//!
//! Each fast engine is compared with its *twin*, the plain algorithm that must give the same
//! answer: Dijkstra's on roads, RAPTOR in transit. The answers of heuristics are held to what must
//! be true of any answer. `wayfold check` and the nightly job run this.

mod alternatives;
mod cores;
mod delays;
mod examples;
mod legs;
mod live;
mod live_runs;
mod mixed;
mod options;
mod replay;
mod rides;
mod road;
mod transit;
mod uncertainty;

use serde::Serialize;

pub use self::alternatives::{audit, shared_metres};
pub use self::delays::{Robustness, under_realtime, under_scenario};
pub use self::examples::examples;
pub use self::live::{compare_under_realtime, compare_under_scenario};
pub use self::mixed::{audit_carpool, audit_mix};
pub use self::options::audit_options;
pub use self::uncertainty::{audit_policy, audit_robust};
use crate::api::{Engine, Error};
use crate::dataset::Wayfold;
use crate::util::Rng;

/// How many differences a comparison describes.
const EXAMPLES: usize = 3;

/// The outcome of one kind of question.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What was asked.
    pub questions: String,
    /// How many were asked.
    pub asked: usize,
    /// How many had a route or journey.
    pub found: usize,
    /// How many got different answers, or one that is not sound.
    pub different: usize,
    /// Descriptions of the first few questions that got different or unsound answers.
    pub examples: Vec<String>,
    /// The time that each engine took, the twin last.
    pub latencies: Vec<Latency>,
}

/// Percentiles of an engine's time, in microseconds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Latency {
    /// The engine.
    pub engine: Engine,
    /// The median.
    pub p50: f64,
    /// The 90th percentile.
    pub p90: f64,
    /// The 99th percentile.
    pub p99: f64,
}

impl Latency {
    fn of(engine: Engine, micros: impl Iterator<Item = f64>) -> Self {
        let mut micros: Vec<_> = micros.collect();
        micros.sort_by(f64::total_cmp);
        let [p50, p90, p99] =
            [50, 90, 99].map(|rank| micros.get(micros.len() * rank / 100).copied().unwrap_or(0.0));
        Self { engine, p50, p90, p99 }
    }
}

/// Asks about `count` questions of each main kind that the set can answer, and fewer of the slow
/// kinds. The same seed gives the same questions.
pub fn run(set: &Wayfold, count: usize, seed: u64) -> Result<Vec<Comparison>, Error> {
    let mut comparisons = road::check(set, count, &mut Rng::new(seed))?;
    comparisons.extend(cores::check(set, count, &mut Rng::new(seed))?);
    comparisons.extend(transit::check(set, count, &mut Rng::new(seed))?);
    comparisons.extend(mixed::check(set, count, &mut Rng::new(seed))?);
    comparisons.extend(uncertainty::check(set, count, &mut Rng::new(seed))?);
    comparisons.extend(options::check(set, count, &mut Rng::new(seed))?);
    Ok(comparisons)
}

/// Why an answer cannot be right, if it cannot.
type Verdict<T = ()> = Result<T, String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

/// What an engine made of one question.
struct Outcome<T> {
    micros: f64,
    /// The part of the answer on which engines must agree.
    essence: Vec<T>,
    /// Why the answer cannot be right, whatever the others say.
    fault: Option<String>,
}

/// Asks all questions of one engine after another, so that each is timed with its own data warm.
fn compare<Q: std::fmt::Debug, T: PartialEq + std::fmt::Debug>(
    title: String,
    questions: &[Q],
    engines: &[Engine],
    mut ask: impl FnMut(&Q, Engine) -> Result<Outcome<T>, Error>,
) -> Result<Comparison, Error> {
    let ask_all =
        |&engine: &Engine| questions.iter().map(|question| ask(question, engine)).collect();
    let outcomes: Vec<Vec<Outcome<T>>> = engines.iter().map(ask_all).collect::<Result<_, _>>()?;
    let twin = outcomes.last().map_or(&[][..], Vec::as_slice);
    let differences = questions.iter().enumerate().filter_map(|(index, question)| {
        engines.iter().zip(&outcomes).find_map(|(engine, outcomes)| {
            let (Outcome { essence, fault, .. }, expected) =
                (&outcomes[index], &twin[index].essence);
            let difference = || {
                (essence != expected).then(|| format!("expected {expected:?}, found {essence:?}"))
            };
            fault
                .clone()
                .or_else(difference)
                .map(|what| format!("{engine}: {what}, for {question:?}"))
        })
    });
    let mut examples: Vec<_> = differences.collect();
    let different = examples.len();
    examples.truncate(EXAMPLES);
    let latencies = engines.iter().zip(&outcomes).map(|(&engine, outcomes)| {
        Latency::of(engine, outcomes.iter().map(|outcome| outcome.micros))
    });
    let found = twin.iter().filter(|outcome| !outcome.essence.is_empty()).count();
    Ok(Comparison {
        questions: title,
        asked: questions.len(),
        found,
        different,
        examples,
        latencies: latencies.collect(),
    })
}
