//! Sums up the choices at a stop by the vehicle that a rider sees coming.
//!
//! A policy by the clock has a choice for each minute at which a run may leave, and one by headway for
//! each variant of a route. So one vehicle may have several places to get off. Here each vehicle is
//! listed once, and each of its exits comes with what decides for it.

use wayfold_query::{Advice, Choice, Moment, Policy};

/// In a policy by the clock, exits that a smaller share of riders would take are left to the JSON.
const LEAST_SHOWN_CHANCE: f64 = 0.02;

/// One run or, by headway, one line with one sign.
pub struct Vehicle<'a> {
    /// By the clock, in order of time; by headway, the best first. There is at least one.
    pub exits: Vec<Exit<'a>>,
}

/// The choices of one vehicle that alight at one stop and go on alike.
pub struct Exit<'a> {
    /// The first of them.
    pub choice: &'a Choice<'a>,
    /// By the clock, the departure of the last.
    pub until: Option<Moment>,
    chance: f64,
}

impl<'a> Vehicle<'a> {
    /// One of its choices, which all name the vehicle alike.
    pub fn choice(&self) -> &'a Choice<'a> {
        self.exits[0].choice
    }
}

/// Whether a rider cannot tell the vehicles of two choices apart.
fn look_alike(a: &Choice, b: &Choice) -> bool {
    let due = |choice: &Choice| choice.timing.as_ref().map(|timing| timing.planned_depart);
    let share_a_sign = a.headsigns.iter().any(|sign| b.headsigns.contains(sign));
    (a.route, a.from.stop_id, due(a)) == (b.route, b.from.stop_id, due(b)) && share_a_sign
}

/// The vehicles to take at a stop, without those that hardly anybody would take.
pub fn vehicles<'a>(advice: &'a Advice<'a>) -> Vec<Vehicle<'a>> {
    let mut vehicles = Vec::<Vehicle>::new();
    for choice in &advice.take {
        let until = choice.timing.as_ref().map(|timing| timing.depart);
        let exit = Exit { choice, until, chance: choice.chance };
        let Some(vehicle) = vehicles.iter_mut().find(|it| look_alike(it.choice(), choice)) else {
            vehicles.push(Vehicle { exits: vec![exit] });
            continue;
        };
        let ends_alike = |other: &Choice| match until {
            Some(_) => (other.then, other.to.stop_id) == (choice.then, choice.to.stop_id),
            None => other.to.name == choice.to.name,
        };
        match vehicle.exits.last_mut() {
            // Of two choices for one moment, the first is the better.
            Some(last) if ends_alike(last.choice) || (until.is_some() && last.until == until) => {
                (last.until, last.chance) = (until, last.chance + choice.chance);
            }
            _ => vehicle.exits.push(exit),
        }
    }
    let exits = vehicles.iter().flat_map(|vehicle| &vehicle.exits);
    let greatest = exits.map(|exit| exit.chance).fold(0.0, f64::max);
    let is_shown = |exit: &Exit| {
        exit.until.is_none()
            || exit.chance == greatest
            || advice.chance * exit.chance >= LEAST_SHOWN_CHANCE
    };
    // A rare exit between two others stays, or the times of a vehicle would have a gap.
    for Vehicle { exits } in &mut vehicles {
        exits.truncate(exits.iter().rposition(is_shown).map_or(0, |last| last + 1));
        exits.drain(..exits.iter().position(is_shown).unwrap_or(0));
    }
    vehicles.retain(|vehicle| !vehicle.exits.is_empty());
    vehicles
}

/// The positions in `policy.advice` that the printed exits lead to from the first, in rising order.
pub fn reachable_advice(policy: &Policy) -> Vec<usize> {
    let mut reached = if policy.advice.is_empty() { Vec::new() } else { vec![0] };
    let mut next = 0;
    while let Some(&position) = reached.get(next) {
        for exit in vehicles(&policy.advice[position]).iter().flat_map(|it| &it.exits) {
            if let Some(then) = exit.choice.then.filter(|then| !reached.contains(then)) {
                reached.push(then);
            }
        }
        next += 1;
    }
    reached.sort_unstable();
    reached
}
