//! Mixed journeys and carpools.

use std::io::{self, Write};

use wayfold_query::{Carpool, JourneyType, MeetingPoint, Mix, MixedJourney, Traveller};

use super::journeys::{clock, legs, span};
use super::words::{counted, duration, printable};

pub fn mix(out: &mut impl Write, mix: &Mix) -> io::Result<()> {
    for (position, mixed) in mix.journeys.iter().enumerate() {
        let headline = format!("{}, {}", span(&mixed.journey), modes(mixed));
        match position {
            0 => writeln!(out, "{headline}  ({}, {:.0} µs)", mix.engine, mix.micros)?,
            _ => writeln!(out, "\n{headline}")?,
        }
        legs(out, &mixed.journey.legs)?;
    }
    Ok(())
}

fn modes(MixedJourney { kind, minutes, journey, .. }: &MixedJourney) -> String {
    let spent = [(minutes.ride, "riding"), (minutes.car, "by car"), (minutes.walk, "on foot")];
    let spent = spent.iter().filter(|part| part.0 > 0.0);
    let spent: Vec<_> =
        spent.map(|(minutes, how)| format!("{} {how}", duration(60.0 * minutes))).collect();
    match (kind, journey.rides) {
        (JourneyType::OnlyCar, _) => "by car".into(),
        (_, 0) => "on foot".into(),
        (_, rides) => format!("{}: {}", counted(rides, "ride"), spent.join(", ")),
    }
}

pub fn carpool(out: &mut impl Write, carpool: &Carpool) -> io::Result<()> {
    let (Some(pick_up), Some(drop_off)) = (&carpool.pick_up, &carpool.drop_off) else {
        return Ok(());
    };
    let verdict = match carpool.saving_seconds {
        None => "Sharing pays: the passenger has no other way".into(),
        Some(0.0) => "Sharing does not pay: at best it takes as long as going alone".into(),
        Some(saved) if carpool.pays => format!("Sharing saves {} in all", duration(saved)),
        Some(saved) => {
            format!("Sharing does not pay: at best it costs {} in all", duration(-saved))
        }
    };
    writeln!(out, "{verdict}  ({}, {:.0} µs)", carpool.engine, carpool.micros)?;
    // The least bad sharing is then a few metres long.
    if let Traveller { alone_seconds: Some(alone), duration: Some(shared), .. } = carpool.passenger
        && shared >= alone
    {
        let driver = duration(carpool.driver.alone_seconds.unwrap_or_default());
        return writeln!(
            out,
            "  Alone, the passenger takes {} and the driver {driver}",
            duration(alone)
        );
    }
    writeln!(out, "  Pick-up   {}\n  Drop-off  {}", point(pick_up), point(drop_off))?;
    for (who, traveller) in [("Driver", &carpool.driver), ("Passenger", &carpool.passenger)] {
        writeln!(out, "\n{who}: {}", times(traveller))?;
        legs(out, &traveller.legs)?;
    }
    Ok(())
}

fn point(point: &MeetingPoint) -> String {
    let place = [point.streets.join(" / "), format!("{},{}", point.lat, point.lon)].join("  ");
    format!("{}  {}", clock(point.time), printable(place.trim_start()))
}

fn times(traveller: &Traveller) -> String {
    let shared = duration(traveller.duration.unwrap_or_default());
    let alone = traveller.alone_seconds.map(|alone| format!(", against {} alone", duration(alone)));
    let wait = (traveller.wait_seconds > 0.0)
        .then(|| format!("; waits {} at the pick-up", duration(traveller.wait_seconds)));
    format!("{shared}{}{}", alone.unwrap_or_default(), wait.unwrap_or_default())
}
