//! A policy as numbered steps that a rider can follow. Each step is the advice for one stop, and
//! refers to the steps that may follow it by their numbers.

use std::io::{self, Write};

use wayfold_query::{Advice, Choice, Moment, Policy};

use super::steps::{Exit, Vehicle, reachable_advice, vehicles};
use crate::print::delays;
use crate::print::journeys::{name, place};
use crate::print::trips::vehicle_kind;
use crate::print::words::{
    clock, clock_beside, date_and_clock, duration, percent, printable, zone_beside,
};

/// The chances of being on time for which the latest departure is shown.
const CHANCE_LEVELS: [f64; 7] = [0.99, 0.95, 0.9, 0.75, 0.5, 0.25, LEAST_CHANCE_LEVEL];
const LEAST_CHANCE_LEVEL: f64 = 0.01;

pub fn print(out: &mut impl Write, policy: &Policy) -> io::Result<()> {
    let Some(depart) = policy.depart else { return Ok(()) };
    writeln!(out, "{}  ({}, {:.0} µs)", headline(policy, depart), policy.model, policy.micros)?;
    let chosen = policy.departures.iter().find(|departure| departure.depart == depart);
    if let Some(chosen) = chosen.filter(|chosen| chosen.utility != chosen.on_time) {
        writeln!(out, "  Expected utility {}", chosen.utility)?;
    }
    if policy.walk_seconds > 0.0 {
        let destination = match policy.advice.first() {
            Some(first) => format!("to {}", place(&first.stop)),
            None => "all the way".into(),
        };
        writeln!(out, "  Walk {} {destination}", duration(policy.walk_seconds))?;
    }
    let steps = reachable_advice(policy);
    for (number, &position) in (1..).zip(&steps) {
        step(out, policy, &steps, number, &policy.advice[position])?;
    }
    if policy.deadline.is_some() && !steps.is_empty() {
        writeln!(out, "  If no vehicle leaves at these times, ask again from where you are.")?;
    }
    if policy.departures.iter().any(|departure| departure.on_time >= LEAST_CHANCE_LEVEL) {
        writeln!(out, "\nChance of being on time, by when you leave:\n  {}", chances(policy))?;
    }
    writeln!(out, "\nIt assumes: {}", delays::basis(&policy.delays))
}

/// The expected time of a policy by headway, or the chance of being on time of one by the clock.
fn headline(policy: &Policy, depart: Moment) -> String {
    let Some(expected) = policy.expected_seconds else {
        let deadline = policy.deadline.unwrap_or(depart);
        return format!(
            "Leave {}{}: there by {} with a chance of {}",
            date_and_clock(depart),
            zone_beside(depart, deadline),
            clock_beside(deadline, depart),
            percent(policy.on_time.unwrap_or_default())
        );
    };
    let mut text = format!("{} on average", duration(expected));
    if let Some(wait) = policy.expected_wait_seconds.filter(|&wait| wait > 0.0) {
        text += &format!(", {} of it waiting", duration(wait));
    }
    if let Some(gain) = policy.gain_seconds.filter(|&gain| gain >= 1.0) {
        text +=
            &format!("; {} less than if you wait for just one line at each stop", duration(gain));
    }
    text
}

/// Prints the advice for one stop. `steps` has the positions of all advice that is printed.
fn step(
    out: &mut impl Write,
    policy: &Policy,
    steps: &[usize],
    number: usize,
    advice: &Advice,
) -> io::Result<()> {
    let vehicles = vehicles(advice);
    let which = if vehicles.len() > 1 { " whichever comes first" } else { "" };
    writeln!(out, "  {number}. At {}, take{which}:", place(&advice.stop))?;
    for vehicle in &vehicles {
        writeln!(out, "       {}", printable(&describe(policy, advice, vehicle)))?;
        for (position, exit) in vehicle.exits.iter().enumerate() {
            let condition = condition(policy, vehicle, position, exit);
            writeln!(out, "         {condition}{}", onward(policy, steps, exit.choice))?;
        }
    }
    Ok(())
}

/// Names a vehicle by what a rider sees of it, and says when it comes.
fn describe(policy: &Policy, advice: &Advice, vehicle: &Vehicle) -> String {
    let choice = vehicle.choice();
    let mut signs = Vec::new();
    for sign in vehicle.exits.iter().flat_map(|exit| &exit.choice.headsigns) {
        if !signs.contains(&&**sign) {
            signs.push(&**sign);
        }
    }
    let mut text = match choice.route {
        "" => "An extra vehicle".into(),
        route => format!("{} {route}", vehicle_kind(choice.route_type)),
    };
    text += &format!(" towards {}", one_of(&signs));
    if place(&choice.from) != place(&advice.stop) {
        text += &format!(", from {}", place(&choice.from));
    }
    let Some(timing) = &choice.timing else {
        let headways = vehicle.exits.iter().filter_map(|exit| exit.choice.headway_seconds);
        let frequency: f64 = headways.map(f64::recip).sum();
        return format!("{text}, about every {}", duration(frequency.recip()));
    };
    let due = local_clock(policy, timing.planned_depart);
    match timing.predicted_depart {
        _ if timing.added_trip_id.is_some() => format!("{text}, added today, expected {due}"),
        Some(live) if clock(live) != clock(timing.planned_depart) => {
            format!("{text}, due {due}, expected {}", clock(live))
        }
        _ => format!("{text}, due {due}"),
    }
}

/// The clock of a moment, with its zone if the journey began in another.
fn local_clock(policy: &Policy, moment: Moment) -> String {
    clock_beside(moment, policy.depart.unwrap_or(moment))
}

/// Lists names as in "1, 2 or 3".
fn one_of(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// What decides for the exit at `position` of a vehicle: by the clock when it leaves, and by headway
/// where it stops.
fn condition(policy: &Policy, vehicle: &Vehicle, position: usize, exit: &Exit) -> String {
    match exit.choice.timing.as_ref().map(|timing| timing.depart).zip(exit.until) {
        Some((first, last)) if first == last => {
            format!("if it leaves at {}: ", local_clock(policy, last))
        }
        Some((first, last)) => {
            format!("if it leaves from {} to {}: ", clock(first), local_clock(policy, last))
        }
        None if position + 1 < vehicle.exits.len() => {
            let otherwise = if position == 0 { "" } else { "otherwise, " };
            format!("{otherwise}if it stops at {}: ", name(&exit.choice.to))
        }
        None if position > 0 => "otherwise: ".into(),
        None => String::new(),
    }
}

/// Where to alight, the walk from there, and the number of the next step.
fn onward(policy: &Policy, steps: &[usize], choice: &Choice) -> String {
    let next_step = choice.then.and_then(|then| {
        let number = steps.iter().position(|&position| position == then)? + 1;
        Some((number, &policy.advice.get(then)?.stop))
    });
    let walk = duration(choice.walk_seconds);
    let then = match next_step {
        Some((number, next)) if place(next) != place(&choice.to) => {
            format!(", walk {walk} to {}, and see {number}", place(next))
        }
        Some((number, _)) if choice.walk_seconds > 0.0 => {
            format!(", walk {walk} to another platform, and see {number}")
        }
        Some((number, _)) => format!(", and see {number}"),
        None if choice.walk_seconds > 0.0 => format!(", and walk {walk} to your destination"),
        None => String::new(),
    };
    format!("ride {} to {}{then}", duration(choice.ride_seconds), name(&choice.to))
}

/// Lists the chosen departure and the latest one for each of [`CHANCE_LEVELS`], with their chances.
fn chances(policy: &Policy) -> String {
    let latest =
        |level: f64| policy.departures.iter().rfind(|departure| departure.on_time >= level);
    let mut shown: Vec<_> = CHANCE_LEVELS.into_iter().filter_map(latest).collect();
    shown
        .extend(policy.departures.iter().find(|departure| Some(departure.depart) == policy.depart));
    shown.sort_by_key(|departure| departure.depart);
    shown.dedup_by_key(|departure| departure.depart);
    let shown = shown
        .iter()
        .map(|departure| format!("{} {}", clock(departure.depart), percent(departure.on_time)));
    shown.collect::<Vec<_>>().join(", ")
}
