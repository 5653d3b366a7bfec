//! Journeys and stops.

use std::io::{self, Write};

use wayfold_query::{Journey, Leg, Location, Moment, Plan, Ride, Stops};

use super::words::{columns, counted, distance, duration, printable};

pub fn plan(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    for (position, found) in plan.journeys.iter().enumerate() {
        let footnote = if position == 0 {
            format!("  ({}, {:.0} µs)", plan.engine, plan.micros)
        } else {
            String::new()
        };
        writeln!(out, "{}{}{footnote}", if position == 0 { "" } else { "\n" }, headline(found))?;
        legs(out, &found.legs)?;
    }
    Ok(())
}

fn headline(journey: &Journey) -> String {
    let (depart, arrive) = (journey.depart.local(), journey.arrive.local());
    let other_day = if arrive.date() == depart.date() {
        String::new()
    } else {
        arrive.strftime("%a ").to_string()
    };
    let rides = if journey.rides == 0 { "on foot".into() } else { counted(journey.rides, "ride") };
    let took = duration(seconds(journey.depart, journey.arrive));
    format!(
        "{} to {other_day}{}, {took}, {rides}",
        depart.strftime("%a %Y-%m-%d %H:%M"),
        arrive.strftime("%H:%M")
    )
}

/// Each stop once, with its arrival and the departure that follows, and each leg between two stops.
fn legs(out: &mut impl Write, legs: &[Leg]) -> io::Result<()> {
    let clock = |moment: Moment| moment.local().strftime("%H:%M").to_string();
    for (position, leg) in legs.iter().enumerate() {
        let before = position.checked_sub(1).map(|before| &legs[before]);
        if before.is_none_or(|before| {
            clock(before.arrive) != clock(leg.depart) || place(&before.to) != place(&leg.from)
        }) {
            writeln!(out, "  {}  {}", clock(leg.depart), place(&leg.from))?;
        }
        let took = duration(seconds(leg.depart, leg.arrive));
        match &leg.ride {
            Some(ride) => writeln!(
                out,
                "    |    {}, {}, {took}",
                vehicle(ride),
                counted(ride.stops, "stop")
            )?,
            None => writeln!(
                out,
                "    :    Walk {}, {took}",
                distance(leg.distance.unwrap_or_default())
            )?,
        }
        // After a walk to a stop, the time that matters is the vehicle's.
        if leg.ride.is_some()
            || position + 1 == legs.len()
            || clock(leg.arrive) == clock(legs[position + 1].depart)
        {
            writeln!(out, "  {}  {}", clock(leg.arrive), place(&leg.to))?;
        }
    }
    Ok(())
}

fn seconds(from: Moment, to: Moment) -> f64 {
    // Between whole minutes where it can, so that it agrees with the clock times beside it.
    let [from, to] = [from, to].map(|moment| moment.timestamp().as_second());
    (if to - from < 60 { to - from } else { 60 * (to.div_euclid(60) - from.div_euclid(60)) }) as f64
}

fn place(location: &Location) -> String {
    let name = location.name.filter(|name| !name.is_empty()).or(location.stop_id);
    let name = name.map_or_else(|| format!("{},{}", location.lat, location.lon), printable);
    location
        .platform
        .map_or(name.clone(), |platform| format!("{name}, platform {}", printable(platform)))
}

fn vehicle(ride: &Ride) -> String {
    let kind = match ride.route_type {
        0 | 5 | 900..1000 => "Tram",
        1 | 12 | 400..700 => "Metro",
        2 | 100..200 | 300..400 => "Train",
        3 | 700..800 => "Bus",
        4 | 1000..1100 | 1200..1300 => "Ferry",
        6 | 1300..1400 => "Cable car",
        7 | 1400..1500 => "Funicular",
        11 | 800..900 => "Trolleybus",
        200..300 => "Coach",
        _ => "Line",
    };
    let seated = if ride.stay_seated { "Stay seated; it goes on as " } else { "" };
    printable(&format!("{seated}{kind} {} towards {}", ride.route, ride.headsign))
}

pub fn stops(out: &mut impl Write, answer: &Stops) -> io::Result<()> {
    let rows = answer.stops.iter().map(|stop| {
        let feed = stop.feed.map(|feed| format!("{feed}:")).unwrap_or_default();
        vec![
            format!("stop:{feed}{}", stop.stop_id.unwrap_or_default()),
            place(stop),
            format!("{:.6},{:.6}", stop.lat, stop.lon),
        ]
    });
    columns(out, &rows.collect::<Vec<_>>(), |_| false)
}
