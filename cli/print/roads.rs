//! Routes and tables.

use std::io::{self, Write};

use wayfold_query::{Nearest, Routes, Table, TableRequest};

use super::words::{columns, distance, duration, printable};

fn street(name: &str) -> &str {
    if name.is_empty() { "(no name)" } else { name }
}

pub fn routes(out: &mut impl Write, answer: &Routes) -> io::Result<()> {
    for route in &answer.routes {
        let (engine, micros) = (answer.engine, answer.micros);
        writeln!(
            out,
            "{}, {}  ({engine}, {micros:.0} µs)",
            duration(route.duration),
            distance(route.distance)
        )?;
        let streets = route
            .streets
            .iter()
            .map(|part| vec![String::new(), distance(part.distance), street(part.name).into()]);
        columns(out, &streets.collect::<Vec<_>>(), |column| column == 1)?;
    }
    Ok(())
}

pub fn nearest(out: &mut impl Write, nearest: &Nearest) -> io::Result<()> {
    let Nearest { lat, lon, osm_way, .. } = nearest;
    writeln!(
        out,
        "{lat},{lon} on {} (OSM way {osm_way}), {} away",
        printable(street(nearest.name)),
        distance(nearest.distance)
    )
}

pub fn table(out: &mut impl Write, request: &TableRequest, table: &Table) -> io::Result<()> {
    let [sources, destinations] = request.sides();
    let mut rows = vec![
        ["from \\ to".into()]
            .into_iter()
            .chain(destinations.iter().map(ToString::to_string))
            .collect(),
    ];
    for (source, (durations, distances)) in
        sources.iter().zip(table.durations.iter().zip(&table.distances))
    {
        let cells =
            durations.iter().zip(distances).map(|(seconds, metres)| match seconds.zip(*metres) {
                Some((seconds, metres)) => format!("{}, {}", duration(seconds), distance(metres)),
                None => "no route".into(),
            });
        rows.push([source.to_string()].into_iter().chain(cells).collect());
    }
    columns(out, &rows, |column| column > 0)
}

/// A row for each pair. Places are given by their positions, so every value is a number.
pub fn table_csv(out: &mut impl Write, table: &Table) -> io::Result<()> {
    writeln!(out, "source,destination,duration,distance")?;
    let number = |cell: &Option<f64>| cell.map(|value| value.to_string()).unwrap_or_default();
    for (source, (durations, distances)) in table.durations.iter().zip(&table.distances).enumerate()
    {
        for (destination, (seconds, metres)) in durations.iter().zip(distances).enumerate() {
            writeln!(out, "{source},{destination},{},{}", number(seconds), number(metres))?;
        }
    }
    Ok(())
}
