//! Journeys and stops.

use std::io::{self, Write};

use wayfold_format::transit::is_train;
use wayfold_query::{Journey, Leg, Location, Mode, Moment, Options, Plan, Ride, Stops};

use super::robust::{basis, reliability};
use super::words::{columns, counted, distance, duration, printable};

pub fn plan(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    list(out, &plan.journeys, &format!("{}, {:.0} µs", plan.engine, plan.micros))?;
    let mut delays = plan.delays.iter().filter(|_| !plan.journeys.is_empty());
    delays.try_for_each(|delays| writeln!(out, "\nDelays: {}", basis(delays)))
}

pub fn options(out: &mut impl Write, options: &Options) -> io::Result<()> {
    let [paths, stops] = [(options.path_count, "path"), (options.stop_count, "stop")]
        .map(|(count, what)| counted(count as u32, what));
    list(out, &options.journeys, &format!("{paths}, {stops}, {:.0} µs", options.micros))
}

fn list(out: &mut impl Write, journeys: &[Journey], footnote: &str) -> io::Result<()> {
    for (position, journey) in journeys.iter().enumerate() {
        match position {
            0 => writeln!(out, "{}  ({footnote})", headline(journey))?,
            _ => writeln!(out, "\n{}", headline(journey))?,
        }
        legs(out, &journey.legs)?;
        journey.reliability.iter().try_for_each(|it| writeln!(out, "  {}", reliability(it)))?;
    }
    Ok(())
}

pub fn headline(journey: &Journey) -> String {
    let rides = if journey.rides == 0 { "on foot".into() } else { counted(journey.rides, "ride") };
    format!("{}, {rides}", span(journey))
}

/// When a journey begins and ends, and how long it takes.
pub fn span(journey: &Journey) -> String {
    let (depart, arrive) = (journey.depart.local(), journey.arrive.local());
    let other_day = if arrive.date() == depart.date() {
        String::new()
    } else {
        arrive.strftime("%a ").to_string()
    };
    let took = duration(seconds(journey.depart, journey.arrive));
    format!(
        "{} to {other_day}{}, {took}",
        depart.strftime("%a %Y-%m-%d %H:%M"),
        arrive.strftime("%H:%M")
    )
}

pub fn clock(moment: Moment) -> String {
    moment.local().strftime("%H:%M").to_string()
}

/// What live data adds to the time at which a leg starts, and to that at which it ends.
fn remarks(leg: &Leg) -> [String; 2] {
    let planned =
        leg.ride.as_ref().map_or([None; 2], |ride| [ride.planned_depart, ride.planned_arrive]);
    [(planned[0], leg.depart), (planned[1], leg.arrive)].map(|(planned, expected)| match planned {
        None => String::new(),
        Some(planned) => match expected.timestamp().duration_since(planned.timestamp()).as_secs() {
            -59..60 => "  (on time)".into(),
            late => {
                let took = duration(seconds(planned.min(expected), planned.max(expected)));
                format!(
                    "  ({took} {}, planned {})",
                    if late > 0 { "late" } else { "early" },
                    clock(planned)
                )
            }
        },
    })
}

/// Each stop once, with its arrival and the departure that follows, and each leg between two stops.
pub fn legs(out: &mut impl Write, legs: &[Leg]) -> io::Result<()> {
    let lines = |leg: &Leg| {
        let [start, end] = remarks(leg);
        [(leg.depart, &leg.from, start), (leg.arrive, &leg.to, end)]
            .map(|(time, at, remark)| (format!("{}  {}", clock(time), place(at)), remark))
    };
    let mut last = None;
    for (position, leg) in legs.iter().enumerate() {
        let [start, end] = lines(leg);
        if last.take().is_none_or(|last: (String, String)| {
            last.0 != start.0 || !(start.1.is_empty() || last.1 == start.1)
        }) {
            writeln!(out, "  {}{}", start.0, start.1)?;
        }
        let took = duration(seconds(leg.depart, leg.arrive));
        match &leg.ride {
            Some(ride) => writeln!(
                out,
                "    |    {}, {}, {took}",
                vehicle(ride),
                counted(ride.stop_count, "stop")
            )?,
            None => writeln!(
                out,
                "    {} {}, {took}",
                if leg.mode == Mode::Car { "|    Car" } else { ":    Walk" },
                distance(leg.distance.unwrap_or_default())
            )?,
        }
        // After a walk, the time that matters is the vehicle's.
        if leg.mode != Mode::Walk || position + 1 == legs.len() {
            writeln!(out, "  {}{}", end.0, end.1)?;
            last = Some(end);
        }
    }
    Ok(())
}

fn seconds(from: Moment, to: Moment) -> f64 {
    // Between whole minutes where it can, so that it agrees with the clock times beside it.
    let [from, to] = [from, to].map(|moment| moment.timestamp().as_second());
    (if to - from < 60 { to - from } else { 60 * (to.div_euclid(60) - from.div_euclid(60)) }) as f64
}

pub fn name(location: &Location) -> String {
    let name = location.name.filter(|name| !name.is_empty()).or(location.stop_id);
    name.map_or_else(|| format!("{},{}", location.lat, location.lon), printable)
}

/// With its platform.
pub fn place(location: &Location) -> String {
    let name = name(location);
    location
        .platform
        .map_or(name.clone(), |platform| format!("{name}, platform {}", printable(platform)))
}

fn vehicle(ride: &Ride) -> String {
    let kind = match ride.route_type {
        0 | 5 | 900..1000 => "Tram",
        1 | 12 | 400..700 => "Metro",
        kind if is_train(kind) => "Train",
        3 | 700..800 => "Bus",
        4 | 1000..1100 | 1200..1300 => "Ferry",
        6 | 1300..1400 => "Cable car",
        7 | 1400..1500 => "Funicular",
        11 | 800..900 => "Trolleybus",
        200..300 => "Coach",
        _ => "Line",
    };
    let seated = if ride.stay_seated { "Stay seated; it goes on as " } else { "" };
    let name = match (&*ride.route, ride.added) {
        ("", true) => format!("Added trip {}", ride.trip_id),
        (route, true) => format!("{kind} {route} (added)"),
        (route, false) => format!("{kind} {route}"),
    };
    printable(&format!("{seated}{name} towards {}", ride.headsign))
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
