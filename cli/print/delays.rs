//! Sentences about delays: which ones an answer assumes, and how a journey fares under them.

use wayfold_query::{DelayBasis, Reliability};

use super::words::{clock, counted, percent};

/// Says where the delays behind an answer come from.
pub fn basis(basis: &DelayBasis) -> String {
    let observed =
        basis.observed.map(|share| format!("; {} of the runs were observed", percent(share)));
    format!("{}{}", basis.description, observed.unwrap_or_default())
}

/// Says how often a journey arrives by its deadline: on whole days, and when each ride may take its
/// delay from a different day.
pub fn reliability(Reliability { deadline, coupled, decoupled, days, .. }: &Reliability) -> String {
    let by = format!("by {}", clock(*deadline));
    match (coupled, decoupled.map(percent)) {
        (Some(share), Some(mixed)) => {
            let days =
                format!("{} of {}", (share * *days as f64).round(), counted(*days as u32, "day"));
            format!("There {by} on {days}; a chance of {mixed} if each vehicle is late on its own")
        }
        (None, Some(mixed)) => {
            format!("There {by} with a chance of {mixed}; no recorded day has all of its vehicles")
        }
        (_, None) => "Not observed on any recorded day".into(),
    }
}
