//! A policy as advice that a rider can follow.

use std::io::{self, Write};

use wayfold_query::{Advice, Choice, Policy};

use super::journeys::{clock, name, place};
use super::robust::basis;
use super::words::{duration, percent, printable};

/// By the clock, what happens to fewer of the travellers is left to the JSON.
const RARE: f64 = 0.02;
/// Up to so many runs are named by their planned times.
const NAMED: usize = 3;

pub fn policy(out: &mut impl Write, policy: &Policy) -> io::Result<()> {
    let Some(depart) = policy.depart else { return Ok(()) };
    let headline = match (policy.expected_seconds, policy.deadline) {
        (Some(expected), _) => {
            let waiting = policy
                .expected_wait_seconds
                .filter(|&wait| wait > 0.0)
                .map(|wait| format!(", {} of it waiting", duration(wait)));
            let gain = policy
                .gain_seconds
                .filter(|&gain| gain >= 1.0)
                .map(|gain| format!("; {} less than by single lines", duration(gain)));
            format!(
                "{} on average{}{}",
                duration(expected),
                waiting.unwrap_or_default(),
                gain.unwrap_or_default()
            )
        }
        (None, deadline) => {
            let (day, chance) = (
                depart.local().strftime("%a %Y-%m-%d %H:%M"),
                percent(policy.on_time.unwrap_or_default()),
            );
            format!(
                "Leave {day}: there by {} with a chance of {chance}",
                deadline.map(clock).unwrap_or_default()
            )
        }
    };
    writeln!(out, "{headline}  ({}, {:.0} µs)", policy.model, policy.micros)?;
    let own = policy.departures.iter().find(|departure| departure.depart == depart);
    if let Some(own) = own.filter(|own| own.utility != own.on_time) {
        writeln!(out, "  Expected utility {}", own.utility)?;
    }
    if policy.walk_seconds > 0.0 {
        let goal = policy
            .advice
            .first()
            .map_or("all the way".into(), |first| format!("to {}", name(&first.stop)));
        writeln!(out, "  Walk {} {goal}", duration(policy.walk_seconds))?;
    }
    let shown = shown(policy);
    for (number, &position) in shown.iter().enumerate() {
        writeln!(
            out,
            "  {}. {}",
            number + 1,
            printable(&advice(policy, &shown, &policy.advice[position]))
        )?;
    }
    if policy.departures.iter().any(|departure| departure.on_time >= 0.01) {
        writeln!(out, "\nChance of being on time, by departure:\n  {}", chances(policy))?;
    }
    writeln!(out, "\nIt assumes: {}", basis(&policy.delays))
}

/// The choices of an advice that end alike, the likeliest first.
fn groups<'a>(advice: &'a Advice<'a>) -> Vec<Vec<&'a Choice<'a>>> {
    let mut groups = Vec::<Vec<&Choice>>::new();
    for choice in &advice.take {
        match groups
            .iter_mut()
            .find(|it| (it[0].then, it[0].to.name) == (choice.then, choice.to.name))
        {
            Some(group) => group.push(choice),
            None => groups.push(vec![choice]),
        }
    }
    let chance = |group: &Vec<&Choice>| group.iter().map(|choice| choice.chance).sum::<f64>();
    groups.sort_by(|a, b| chance(b).total_cmp(&chance(a)));
    let mut is_first = true;
    groups.retain(|group| {
        std::mem::take(&mut is_first)
            || group[0].timing.is_none()
            || advice.chance * chance(group) >= RARE
    });
    groups
}

/// The positions of the advice that the printed choices lead to, in order.
fn shown(policy: &Policy) -> Vec<usize> {
    let (mut shown, mut next) = (Vec::from_iter(0..policy.advice.len().min(1)), 0);
    while let Some(&position) = shown.get(next) {
        for then in groups(&policy.advice[position]).iter().filter_map(|group| group[0].then) {
            shown.extend((!shown.contains(&then)).then_some(then));
        }
        next += 1;
    }
    shown.sort_unstable();
    shown
}

fn advice(policy: &Policy, shown: &[usize], advice: &Advice) -> String {
    let groups = groups(advice);
    let routes = |group: &[&Choice]| {
        let mut routes = Vec::new();
        group.iter().for_each(|choice| {
            routes.extend((!routes.contains(&choice.route)).then_some(choice.route))
        });
        let last = routes.pop().unwrap_or_default();
        (
            if routes.is_empty() {
                last.into()
            } else {
                format!("{} or {last}", routes.join(", "))
            },
            routes.len() + 1,
        )
    };
    let ending = |group: &[&Choice]| {
        let (first, times) =
            (group[0], group.iter().filter_map(|choice| Some(choice.timing.as_ref()?.depart)));
        let span = times.clone().min().zip(times.max()).map(|(first, last)| match first == last {
            true => format!(" at {}", clock(first)),
            false => format!(" between {} and {}", clock(first), clock(last)),
        });
        let mut due: Vec<_> =
            group.iter().filter_map(|it| Some(it.timing.as_ref()?.planned_depart)).collect();
        due.sort_unstable();
        due.dedup();
        let due = (1..=NAMED)
            .contains(&due.len())
            .then(|| format!(" (due {})", Vec::from_iter(due.into_iter().map(clock)).join(", ")));
        let next = match first.then.and_then(|then| {
            Some((shown.iter().position(|&it| it == then)?, policy.advice.get(then)?))
        }) {
            Some((number, next)) if next.stop.name != first.to.name => {
                format!(", and walk to {} ({})", name(&next.stop), number + 1)
            }
            Some((number, _)) => format!(" ({})", number + 1),
            None if first.onward_seconds > 0.0 => {
                format!(", and walk {}", duration(first.onward_seconds))
            }
            None => String::new(),
        };
        (
            [span, due].into_iter().flatten().collect::<String>(),
            format!("to {}{next}", name(&first.to)),
        )
    };
    let (stop, each) =
        (place(&advice.stop), groups.iter().map(|group| (routes(group), ending(group))));
    match &each.collect::<Vec<_>>()[..] {
        [((routes, 1), (span, goal))] => format!("At {stop}: take {routes}{span} {goal}"),
        [((routes, _), (span, goal))] => {
            format!("At {stop}: take {routes}{span}, whichever comes first, {goal}")
        }
        all => {
            let ways: Vec<_> = all
                .iter()
                .map(|((routes, _), (span, goal))| format!("{routes}{span} {goal}"))
                .collect();
            format!("At {stop}: take whichever comes first: {}", ways.join("; or "))
        }
    }
}

/// The last departure for each of some levels.
fn chances(policy: &Policy) -> String {
    let last = |level: f64| policy.departures.iter().rfind(|departure| departure.on_time >= level);
    let mut steps: Vec<_> =
        [0.99, 0.95, 0.9, 0.75, 0.5, 0.25, 0.01].into_iter().filter_map(last).collect();
    steps
        .extend(policy.departures.iter().find(|departure| Some(departure.depart) == policy.depart));
    steps.sort_by_key(|departure| departure.depart);
    steps.dedup_by_key(|departure| departure.depart);
    let steps: Vec<_> =
        steps.iter().map(|it| format!("{} {}", clock(it.depart), percent(it.on_time))).collect();
    steps.join(", ")
}
