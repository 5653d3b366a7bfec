//! Times contestants on the same questions, and prints how they compare.

use std::hint::black_box;
use std::time::Instant;

/// Passes over the questions. The first only warms up: it maps pages and grows buffers.
const PASSES: usize = 4;

/// Something that answers the question of a given number.
pub struct Contestant<'a> {
    name: &'a str,
    /// Gives the microseconds that an answer took.
    ask: Box<dyn FnMut(usize) -> f64 + 'a>,
}

impl<'a> Contestant<'a> {
    /// The time includes making the result and dropping it.
    pub fn new<T>(name: &'a str, mut ask: impl FnMut(usize) -> T + 'a) -> Self {
        let timed = move |question| {
            let start = Instant::now();
            drop(black_box(ask(question)));
            start.elapsed().as_secs_f64() * 1e6
        };
        Self { name, ask: Box::new(timed) }
    }
}

/// The contestants take turns, a whole pass each, so that all meet the same load on the machine.
/// Gives each one's times.
pub fn race(title: &str, questions: usize, mut contestants: Vec<Contestant>) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); contestants.len()];
    for _ in 0..PASSES {
        for (contestant, times) in contestants.iter_mut().zip(&mut times) {
            times.extend((0..questions).map(&mut contestant.ask));
        }
    }
    println!("\n{title} ({questions} questions)");
    println!(
        "  {:28}{:>11}{:>11}{:>11}{:>15}",
        "", "median µs", "p99 µs", "ratio", "first pass µs"
    );
    let base = percentile(&times[0][questions..], 50);
    for (contestant, times) in contestants.iter().zip(&mut times) {
        let cold = percentile(&times.drain(..questions).collect::<Vec<_>>(), 50);
        let [median, worst] = [50, 99].map(|rank| percentile(times, rank));
        println!(
            "  {:28}{median:>11.1}{worst:>11.1}{:>11.2}{cold:>15.1}",
            contestant.name,
            median / base
        );
    }
    times
}

pub fn percentile(values: &[f64], rank: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() * rank / 100).copied().unwrap_or(f64::NAN)
}
