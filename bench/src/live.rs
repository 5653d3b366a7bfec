//! Live times: what they cost to apply, and what they do to each engine.

use std::path::Path;
use std::time::Instant;

use wayfold_query::check::{self, Robustness};
use wayfold_query::realtime::{Realtime, Scenario};
use wayfold_query::{Engine, PlanRequest, When};

use crate::report::{Contestant, heading, percentile, race, row};
use crate::transit::City;
use crate::{Args, Result};

/// How many times a snapshot is applied, for the median of that time.
const TRIES: usize = 51;

pub fn run(args: &Args, city: &City) -> Result<()> {
    match &args.realtime {
        Some(file) => snapshot(args, city, file),
        None => scenarios(args, city),
    }
}

fn snapshot(args: &Args, city: &City, file: &Path) -> Result<()> {
    let (message, realtime) = (std::fs::read(file)?, Realtime::new(&city.set)?);
    let summary = realtime.update(None, &message)?;
    let apply = |_| {
        let start = Instant::now();
        realtime.update(None, &message).map(|_| start.elapsed().as_secs_f64() * 1e6)
    };
    let micros =
        percentile(&(0..TRIES).map(apply).collect::<std::result::Result<Vec<_>, _>>()?, 50);
    heading("Reading and applying the snapshot", &["applied", "median µs", "µs a trip"]);
    row("wayfold", &[summary.applied as f64, micros, micros / summary.applied as f64]);

    realtime.prepare();

    let made = summary.timestamp.ok_or("the snapshot has no timestamp")?;
    let mut requests = city.requests(false);
    for (request, number) in requests.iter_mut().zip(0..) {
        request.at = When::Instant(made + jiff::SignedDuration::from_mins(number % 60));
    }
    let engines = [
        (Engine::Raptor, None),
        (Engine::Auto, Some(&realtime)),
        (Engine::Patterns, Some(&realtime)),
    ];
    let contestants =
        engines.map(|(engine, live)| planner(city, &requests, engine, live.map(|it| ("live", it))));
    race(
        "Stop to stop in the hour after it",
        contestants.into_iter().collect::<Result<Vec<_>>>()?,
    )?;
    classes(
        "the snapshot",
        &check::under_realtime(&city.set, &realtime, When::Instant(made), args.count, 1)?,
    );
    Ok(())
}

fn scenarios(args: &Args, city: &City) -> Result<()> {
    let dates = [city.date.yesterday()?, city.date.tomorrow()?];
    let mut delays = Vec::new();
    for scenario in [Scenario::MixNormal, Scenario::MixChaos] {
        classes(&scenario.to_string(), &check::under_scenario(&city.set, scenario, args.count, 1)?);
        delays.push((scenario.to_string(), Realtime::new(&city.set)?));
        delays[delays.len() - 1].1.simulate(scenario, 1, dates);
    }
    for (title, door_to_door) in [("Stop to stop", false), ("Door to door", true)] {
        let (requests, mut contestants) = (city.requests(door_to_door), Vec::new());
        for engine in [Engine::Patterns, Engine::Raptor] {
            for live in
                [None].into_iter().chain(delays.iter().map(|(name, it)| Some((name.as_str(), it))))
            {
                contestants.push(planner(city, &requests, engine, live)?);
            }
        }
        race(&format!("{title} under generated delays"), contestants)?;
    }
    Ok(())
}

fn planner<'a>(
    city: &'a City,
    requests: &[PlanRequest],
    engine: Engine,
    live: Option<(&str, &Realtime)>,
) -> Result<Contestant<'a>> {
    let (name, mut searcher) = match live {
        Some((name, realtime)) => (name, city.set.searcher().with_realtime(realtime)?),
        None => ("as planned", city.set.searcher()),
    };
    let mut requests = requests.to_vec();
    requests.iter_mut().for_each(|request| request.engine = engine);
    searcher.plan(&requests[0])?;
    Ok(Contestant::new(&format!("{engine}, {name}"), requests, move |request| {
        searcher.plan(request)
    }))
}

fn classes(times: &str, kinds: &[Robustness]) {
    heading(
        &format!("The patterns under {times}, in %"),
        &["whole", "optimal", "almost a", "almost b", "bad", "unsound"],
    );
    for kind in kinds {
        let classes = [kind.optimal, kind.almost_a, kind.almost_b, kind.bad];
        let share = |part: usize, all: usize| 100.0 * part as f64 / all as f64;
        let [optimal, a, b, bad] = classes.map(|count| share(count, classes.iter().sum()));
        row(
            &kind.questions,
            &[share(kind.whole, kind.found), optimal, a, b, bad, share(kind.unsound, kind.found)],
        );
    }
}
