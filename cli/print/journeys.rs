//! Journeys as text, in the way that a rider reads them.

use std::io::{self, Write};

use wayfold_format::transit::{is_ferry, is_train};
use wayfold_query::{Journey, Leg, Location, Mode, Moment, Ride};

use super::delays::reliability;
use super::words::{
    clock, clock_beside, counted, date_and_clock, distance, duration, printable, zone_beside,
};

/// Prints journeys one below the other. `footnote` tells of the search, beside the first headline.
pub fn list(out: &mut impl Write, journeys: &[Journey], footnote: &str) -> io::Result<()> {
    for (position, journey) in journeys.iter().enumerate() {
        entry(out, position, &headline(journey), footnote, journey)?;
    }
    Ok(())
}

/// Prints the journey at `position` of a list: its headline, its legs and any reliability. Only the
/// first journey gets the footnote.
pub fn entry(
    out: &mut impl Write,
    position: usize,
    headline: &str,
    footnote: &str,
    journey: &Journey,
) -> io::Result<()> {
    match position {
        0 => writeln!(out, "{headline}  ({footnote})")?,
        _ => writeln!(out, "\n{headline}")?,
    }
    legs(out, &journey.legs)?;
    journey.reliability.iter().try_for_each(|rating| writeln!(out, "  {}", reliability(rating)))
}

/// A journey's times and its number of rides.
pub fn headline(journey: &Journey) -> String {
    let rides = match journey.rides {
        0 if journey.legs.iter().any(|leg| leg.mode == Mode::Bicycle) => "by bicycle".into(),
        0 => "on foot".into(),
        rides => counted(rides, "ride"),
    };
    format!("{}, {rides}", span(journey))
}

/// When a journey begins and ends, and how long it takes.
pub fn span(journey: &Journey) -> String {
    let Journey { depart, arrive, .. } = *journey;
    let other_day = if arrive.local().date() == depart.local().date() {
        String::new()
    } else {
        arrive.local().strftime("%a ").to_string()
    };
    let took = time_between(depart, arrive);
    let start = format!("{}{}", date_and_clock(depart), zone_beside(depart, arrive));
    format!("{start} to {other_day}{}, {took}", clock_beside(arrive, depart))
}

/// The line of text for a leg's departure or arrival.
struct EventLine {
    time: Moment,
    time_and_place: String,
    /// How live times differ from the timetable. It is empty without live times.
    delay: String,
}

impl EventLine {
    fn new(time: Moment, planned: Option<Moment>, location: &Location) -> Self {
        Self {
            time,
            time_and_place: format!("{}  {}", clock(time), place(location)),
            delay: planned.map(|planned| delay(planned, time)).unwrap_or_default(),
        }
    }

    /// Whether this line would tell nothing that the line above it has not.
    fn repeats(&self, above: &Self) -> bool {
        self.time_and_place == above.time_and_place
            && (self.delay.is_empty() || self.delay == above.delay)
    }

    /// Prints the line, and says so if its clocks differ from those of the `last` time printed.
    fn print(&self, out: &mut impl Write, last: &mut Moment) -> io::Result<()> {
        let zone = zone_beside(self.time, std::mem::replace(last, self.time));
        let change = if zone.is_empty() { zone } else { format!("  (clocks now{zone})") };
        writeln!(out, "  {}{}{change}", self.time_and_place, self.delay)
    }
}

/// Prints each leg between the lines of its departure and its arrival, leaving out repeated lines.
pub fn legs(out: &mut impl Write, legs: &[Leg]) -> io::Result<()> {
    let Some(mut last_time) = legs.first().map(|first| first.depart) else { return Ok(()) };
    let mut line_above = None;
    for (position, leg) in legs.iter().enumerate() {
        let ride = leg.ride.as_ref();
        let departure =
            EventLine::new(leg.depart, ride.and_then(|ride| ride.planned_depart), &leg.from);
        if !line_above.take().is_some_and(|above| departure.repeats(&above)) {
            departure.print(out, &mut last_time)?;
        }
        let took = time_between(leg.depart, leg.arrive);
        if let Some(ride) = ride {
            let stops = counted(ride.stop_count, "stop");
            writeln!(out, "    |    {}, {stops}, {took}", vehicle(ride))?;
        } else {
            let mode = match leg.mode {
                Mode::Car => "|    Car",
                Mode::Bicycle => "|    Bicycle",
                _ => ":    Walk",
            };
            writeln!(out, "    {mode} {}, {took}", distance(leg.distance.unwrap_or_default()))?;
        }
        // After a walk, the time that matters is the next vehicle's departure.
        if leg.mode != Mode::Walk || position + 1 == legs.len() {
            let arrival =
                EventLine::new(leg.arrive, ride.and_then(|ride| ride.planned_arrive), &leg.to);
            arrival.print(out, &mut last_time)?;
            line_above = Some(arrival);
        }
    }
    Ok(())
}

fn delay(planned: Moment, expected: Moment) -> String {
    let seconds_late = expected.timestamp().duration_since(planned.timestamp()).as_secs();
    if seconds_late.abs() < 60 {
        return "  (on time)".into();
    }
    let amount = time_between(planned.min(expected), planned.max(expected));
    let direction = if seconds_late > 0 { "late" } else { "early" };
    format!("  ({amount} {direction}, planned {})", clock(planned))
}

/// From a minute up this counts between whole minutes, to agree with the clock times beside it.
fn time_between(from: Moment, to: Moment) -> String {
    let [from, to] = [from, to].map(|moment| moment.timestamp().as_second());
    let seconds =
        if to - from < 60 { to - from } else { 60 * (to.div_euclid(60) - from.div_euclid(60)) };
    duration(seconds as f64)
}

/// A location's name, or else its stop id, or else its coordinates.
pub fn name(location: &Location) -> String {
    let name = location.name.filter(|name| !name.is_empty()).or(location.stop_id);
    name.map_or_else(|| format!("{},{}", location.lat, location.lon), printable)
}

/// A location's name, followed by its platform if it has one.
pub fn place(location: &Location) -> String {
    match location.platform {
        Some(platform) => format!("{}, platform {}", name(location), printable(platform)),
        None => name(location),
    }
}

/// Describes a ride's vehicle, as in "Bus 5 towards Airport".
fn vehicle(ride: &Ride) -> String {
    // The numbers are GTFS's route types, and from 100 up its extended route types.
    let kind = match ride.route_type {
        0 | 5 | 900..1000 => "Tram",
        1 | 12 | 400..700 => "Metro",
        kind if is_train(kind) => "Train",
        3 | 700..800 => "Bus",
        kind if is_ferry(kind) => "Ferry",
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
