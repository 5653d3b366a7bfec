//! Vehicles, their calls and their alerts as text, for journeys, departures and trips alike.

use std::io::{self, Write};

use wayfold_format::transit::{is_ferry, is_train};
use wayfold_query::realtime::Alert;
use wayfold_query::{Moment, Restriction, Ride, StopTime, TripDetails, TripInfo};

use super::journeys::{delay, name};
use super::words::{duration, printable};

/// The fields by which riders know a vehicle, which a ride and a trip both have.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    trip_id: &'a str,
    route: &'a str,
    route_type: i32,
    added: bool,
    details: &'a TripDetails<'a>,
}

impl<'a> From<&'a Ride<'a>> for Names<'a> {
    fn from(Ride { trip_id, route, route_type, added, details, .. }: &'a Ride<'a>) -> Self {
        Self { trip_id, route, route_type: *route_type, added: *added, details }
    }
}

impl<'a> From<&'a TripInfo<'a>> for Names<'a> {
    fn from(TripInfo { trip_id, route, route_type, added, details, .. }: &'a TripInfo<'a>) -> Self {
        Self { trip_id, route, route_type: *route_type, added: *added, details }
    }
}

/// What people call a vehicle of a `route_type`.
pub fn vehicle_kind(route_type: i32) -> &'static str {
    // The numbers are GTFS's route types, and from 100 up its extended route types.
    match route_type {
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
    }
}

/// Names a vehicle, as in "Bus 5" and "Train IC (2315)".
pub fn vehicle(Names { trip_id, route, route_type, added, details }: Names) -> String {
    let kind = vehicle_kind(route_type);
    match (route, details.trip_short_name.filter(|&number| number != route)) {
        ("", _) if added => format!("Added trip {trip_id}"),
        _ if added => format!("{kind} {route} (added)"),
        (_, Some(number)) => format!("{kind} {route} ({number})"),
        (_, None) => format!("{kind} {route}"),
    }
}

/// The route's long name, who runs it and any headway, unless none of these is known. The agency is
/// left out if it is the one that was named last.
pub fn about(Names { route, details, .. }: Names, last_agency: Option<&str>) -> Option<String> {
    let agency = details.agency.as_ref().map(|agency| agency.name);
    let agency = agency.filter(|&name| !name.is_empty() && Some(name) != last_agency);
    let facts = [
        details.route_long_name.filter(|&name| name != route).map(String::from),
        agency.map(|name| format!("Run by {name}")),
        headway(details),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    (!facts.is_empty()).then(|| facts.join("; "))
}

/// Warns that a trip's times only follow a headway, if they do.
pub fn headway(details: &TripDetails) -> Option<String> {
    details
        .headway
        .map(|seconds| format!("about every {}, at no fixed times", duration(seconds.into())))
}

/// Tells what a rider must do to get on and to get off.
pub fn restrictions(pickup: Option<Restriction>, drop_off: Option<Restriction>) -> Vec<String> {
    let tell = |restriction, way: &str| match restriction {
        Restriction::Phone => format!("phone first to get {way}"),
        Restriction::TellDriver => format!("tell the driver to get {way}"),
        _ => format!("no getting {way}"),
    };
    match (pickup, drop_off) {
        (Some(both), _) if pickup == drop_off => vec![tell(both, "on or off")],
        _ => pickup
            .map(|it| tell(it, "on"))
            .into_iter()
            .chain(drop_off.map(|it| tell(it, "off")))
            .collect(),
    }
}

/// Which side of a call a line of text is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    Arrival,
    Departure,
    /// Both, with the departure's time.
    Call,
}

impl Event {
    /// The expected time, and the planned one if live data predicts it.
    pub fn times(self, time: &StopTime) -> (Moment, Option<Moment>) {
        match self {
            Self::Arrival => (time.arrive, time.planned_arrive),
            Self::Departure | Self::Call => (time.depart, time.planned_depart),
        }
    }
}

/// What there is to say of a call beside its time and its alerts.
pub fn remarks(time: &StopTime, event: Event) -> Vec<String> {
    let (expected, planned) = event.times(time);
    let moved = time.planned_stop.as_deref().map(|stop| match stop.platform {
        Some(platform) => format!("instead of platform {platform}"),
        None => format!("instead of {}", name(stop)),
    });
    let live =
        [time.cancelled.then(|| "cancelled".into()), planned.map(|it| delay(it, expected)), moved];
    let pickup = time.pickup.filter(|_| event != Event::Arrival);
    let drop_off = time.drop_off.filter(|_| event != Event::Departure);
    live.into_iter().flatten().chain(restrictions(pickup, drop_off)).collect()
}

/// An alert on one line: its header or, without one, its description or its effect.
pub fn alert_line(alert: &Alert) -> String {
    let effect = || alert.effect.unwrap_or("an alert with no text").replace('_', " ");
    printable(alert.header.as_ref().or(alert.description.as_ref()).unwrap_or(&effect()))
}

/// Numbers the alerts of a table, so that each is printed once below it.
#[derive(Default)]
pub struct AlertNotes<'a>(Vec<&'a Alert>);

impl<'a> AlertNotes<'a> {
    /// The marks that refer to some alerts, as in "alert 1, 3".
    pub fn marks(&mut self, alerts: impl IntoIterator<Item = &'a Alert>) -> Option<String> {
        let numbers = alerts.into_iter().map(|alert| {
            let known =
                self.0.iter().position(|it| (&it.id, &it.header) == (&alert.id, &alert.header));
            self.0.extend(known.is_none().then_some(alert));
            known.map_or(self.0.len(), |known| known + 1).to_string()
        });
        let numbers: Vec<_> = numbers.collect();
        (!numbers.is_empty()).then(|| format!("alert {}", numbers.join(", ")))
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        for (number, alert) in (1..).zip(&self.0) {
            writeln!(out, "\nAlert {number}: {}", alert_line(alert))?;
            let description = alert.description.iter().filter(|_| alert.header.is_some());
            description
                .chain(&alert.url)
                .try_for_each(|text| writeln!(out, "  {}", printable(text)))?;
        }
        Ok(())
    }
}

/// Takes the columns out of a table that are empty in every row.
pub fn without_empty_columns(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    for column in (0..rows.first().map_or(0, Vec::len)).rev() {
        if rows.iter().all(|row| row[column].is_empty()) {
            rows.iter_mut().for_each(|row| drop(row.remove(column)));
        }
    }
    rows
}
