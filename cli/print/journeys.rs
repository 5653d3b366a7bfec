//! Journeys as text, in the way that a rider reads them.

use std::io::{self, Write};

use wayfold_query::{Journey, Leg, Location, Mode, Moment, Restriction, Ride};

use super::delays::reliability;
use super::trips;
use super::words::{
    clock, clock_beside, counted, date_and_clock, distance, duration, printable, zone_beside,
};

/// Of more stops than this between the ends of a ride, only the first and the last are named.
const NAMED_STOPS: usize = 4;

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
            delay: planned
                .map(|planned| format!("  ({})", delay(planned, time)))
                .unwrap_or_default(),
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
            for note in ride_notes(ride, &legs[..position], legs.get(position + 1)) {
                writeln!(out, "    |      {}", printable(&note))?;
            }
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

/// How an expected time differs from the planned one, as in "3 min late, planned 08:05".
pub fn delay(planned: Moment, expected: Moment) -> String {
    let seconds_late = expected.timestamp().duration_since(planned.timestamp()).as_secs();
    if seconds_late.abs() < 60 {
        return "on time".into();
    }
    let amount = time_between(planned.min(expected), planned.max(expected));
    let direction = if seconds_late > 0 { "late" } else { "early" };
    format!("{amount} {direction}, planned {}", clock(planned))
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
pub fn vehicle(ride: &Ride) -> String {
    let seated = if ride.stay_seated { "Stay seated; it goes on as " } else { "" };
    printable(&format!("{seated}{} towards {}", trips::vehicle(ride.into()), ride.headsign))
}

/// The lines below a ride's vehicle, given the legs around it.
fn ride_notes(ride: &Ride, before: &[Leg], next: Option<&Leg>) -> Vec<String> {
    let last_ride = before.iter().rev().find_map(|leg| leg.ride.as_ref());
    let last_agency = last_ride.and_then(|ride| Some(ride.details.agency.as_ref()?.name));
    let stays_seated = next.and_then(|leg| leg.ride.as_ref()).is_some_and(|ride| ride.stay_seated);
    let mut notes = Vec::from_iter(trips::about(ride.into(), last_agency));
    let between: Vec<_> = ride.stops.iter().map(|call| name(&call.stop)).collect();
    notes.extend(match &between[..] {
        [] => None,
        [first, .., last] if between.len() > NAMED_STOPS => {
            Some(format!("Via {first}; {} more; {last}", between.len() - 2))
        }
        all => Some(format!("Via {}", all.join("; "))),
    });
    let drop_off = ride.drop_off.filter(|_| !stays_seated);
    let phone = ride.details.agency.as_ref().and_then(|agency| agency.phone);
    let phone = phone.filter(|_| [ride.pickup, drop_off].contains(&Some(Restriction::Phone)));
    let phone = phone.map(|number| format!(" ({number})")).unwrap_or_default();
    let to_do = trips::restrictions(ride.pickup, drop_off);
    notes.extend((!to_do.is_empty()).then(|| format!("On request: {}{phone}", to_do.join("; "))));
    notes.extend(ride.alerts.iter().map(|alert| format!("Alert: {}", trips::alert_line(alert))));
    notes
}
