//! Compares the engine `trips` with RAPTOR under live times, where both must be exact.

use super::Comparison;
use super::transit::compare_engines;
use crate::api::{Engine, Error, ErrorKind, When};
use crate::dataset::{Transit, Wayfold};
use crate::realtime::{Realtime, Scenario};
use crate::util::Rng;

/// The most dates that generated delays are checked on.
const DATES: i64 = 7;

/// Asks about `count` questions of each main kind of `plan`, under generated delays, at all hours of up
/// to seven of the set's dates. The list is empty for a set without bounds.
pub fn compare_under_scenario(
    set: &Wayfold,
    scenario: Scenario,
    count: usize,
    seed: u64,
) -> Result<Vec<Comparison>, Error> {
    let (realtime, period) = generated_delays(set, scenario, seed)?;
    compare(set, &realtime, period, count, seed)
}

/// Like [`compare_under_scenario`], under the given live times and in the hour from `at`.
pub fn compare_under_realtime(
    set: &Wayfold,
    realtime: &Realtime,
    at: When,
    count: usize,
    seed: u64,
) -> Result<Vec<Comparison>, Error> {
    compare(set, realtime, hour_from(set.transit()?, at)?, count, seed)
}

fn compare(
    set: &Wayfold,
    realtime: &Realtime,
    period: [i64; 2],
    count: usize,
    seed: u64,
) -> Result<Vec<Comparison>, Error> {
    let (transit, searcher) = (set.transit()?, set.searcher().with_realtime(realtime)?);
    if transit.bounds.is_none() {
        return Ok(Vec::new());
    }
    realtime.prepare();
    let engines = [Engine::Trips, Engine::Raptor];
    compare_engines(transit, searcher, &engines, period, count, &mut Rng::new(seed))
}

/// Generated delays for the first dates of a set, and the Unix times between which to ask under them.
pub(super) fn generated_delays(
    set: &Wayfold,
    scenario: Scenario,
    seed: u64,
) -> Result<(Realtime, [i64; 2]), Error> {
    let (transit, realtime) = (set.transit()?, Realtime::new(set)?);
    let day = |days: i64| transit.built_for[0].saturating_add(jiff::Span::new().days(days));
    let last = transit.built_for[1].min(day(DATES - 1));
    // Journeys also use the runs of the day before and the day after.
    realtime.simulate(scenario, seed, [day(-1), last.tomorrow().unwrap_or(last)]);
    let [start, end] = transit.period;
    Ok((realtime, [start, end.min(start + DATES * 86_400)]))
}

/// The Unix times of the hour from `at`, which must begin on one of the set's dates.
pub(super) fn hour_from(transit: &Transit, at: When) -> Result<[i64; 2], Error> {
    let (start, [first, last]) = (transit.clock.unix_time(at)?, transit.built_for);
    if !(transit.period[0]..transit.period[1]).contains(&start) {
        let problem =
            format!("the live times are of {at}, and the set is built for {first} to {last}");
        return Err(Error::new(ErrorKind::Realtime, format!("{problem}; build it for their date")));
    }
    Ok([start, transit.period[1].min(start + 3600)])
}
