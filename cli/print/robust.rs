//! Robust journeys, and the reliability of any journey.

use std::io::{self, Write};

use wayfold_query::{DelayBasis, Fallback, Reliability, Robust};

use super::journeys::{clock, headline, legs, name};
use super::words::{counted, percent, printable};

/// How many of a journey's fallbacks are shown.
const SHOWN: usize = 3;

pub fn basis(basis: &DelayBasis) -> String {
    let observed = basis.observed.map(|share| format!("; {} observed", percent(share)));
    format!("{}{}", basis.description, observed.unwrap_or_default())
}

pub fn reliability(Reliability { deadline, coupled, decoupled, days, .. }: &Reliability) -> String {
    let by = format!("by {}", clock(*deadline));
    match (coupled, decoupled.map(percent)) {
        (Some(share), Some(mixed)) => {
            let days =
                format!("{} of {}", (share * *days as f64).round(), counted(*days as u32, "day"));
            format!("There {by} on {days}; {mixed} with the days mixed")
        }
        (None, Some(mixed)) => {
            format!("There {by} in {mixed} of cases with the days mixed; never observed as a whole")
        }
        _ => "Not observed on any recorded day".into(),
    }
}

pub fn robust(out: &mut impl Write, robust: &Robust) -> io::Result<()> {
    for (position, found) in robust.journeys.iter().enumerate() {
        let worst = match (found.worst_arrive, &found.journey.reliability) {
            (Some(worst), _) => format!("; at worst {}", clock(worst)),
            (None, None) => "; some delays leave no way on".into(),
            (None, Some(_)) => String::new(),
        };
        match position {
            0 => writeln!(
                out,
                "{}{worst}  ({}, {:.0} µs)",
                headline(&found.journey),
                robust.engine,
                robust.micros
            )?,
            _ => writeln!(out, "\n{}{worst}", headline(&found.journey))?,
        }
        legs(out, &found.journey.legs)?;
        found
            .journey
            .reliability
            .iter()
            .try_for_each(|it| writeln!(out, "  {}", reliability(it)))?;
        fallbacks(out, &found.fallbacks)?;
    }
    if robust.journeys.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    if let Some((plain, rated)) =
        robust.plain.as_ref().and_then(|plain| Some((plain, plain.reliability.as_ref()?)))
        && plain.depart != robust.journeys[0].journey.depart
    {
        writeln!(
            out,
            "The timetable's last journey leaves at {}. {}",
            clock(plain.depart),
            reliability(rated)
        )?;
    }
    writeln!(out, "Delays: {}", basis(&robust.delays))
}

fn fallbacks(out: &mut impl Write, all: &[Fallback]) -> io::Result<()> {
    if all.is_empty() {
        return Ok(());
    }
    let mut worst: Vec<_> = all.iter().collect();
    worst.sort_by_key(|fallback| std::cmp::Reverse((fallback.arrive.is_none(), fallback.arrive)));
    worst.dedup_by_key(|fallback| (fallback.arrive, fallback.legs.first().map(|ride| ride.depart)));
    writeln!(out, "  It breaks in {}. The worst:", counted(all.len() as u32, "scenario"))?;
    for fallback in worst.into_iter().take(SHOWN) {
        let rides = fallback
            .legs
            .iter()
            .filter_map(|leg| Some(format!("{} to {}", leg.ride.as_ref()?.route, name(&leg.to))));
        let way = Some(rides.collect::<Vec<_>>().join(", "))
            .filter(|it| !it.is_empty())
            .unwrap_or("walk".into());
        let outcome = fallback
            .arrive
            .map_or("no way on".into(), |arrive| format!("{way}; there at {}", clock(arrive)));
        let day = fallback.day.as_ref().map(|day| format!(" as on {day}")).unwrap_or_default();
        writeln!(
            out,
            "    Delays from {}{day}: {}",
            clock(fallback.revealed),
            printable(&outcome)
        )?;
    }
    Ok(())
}
