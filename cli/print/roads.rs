//! Routes and tables.

use std::io::{self, Write};

use wayfold_query::{AlternativeGraph, Nearest, Routes, Table, TableRequest};

use super::words::{columns, counted, distance, duration, printable};

fn street(name: &str) -> &str {
    if name.is_empty() { "(no name)" } else { name }
}

pub fn routes(out: &mut impl Write, answer: &Routes) -> io::Result<()> {
    for (number, route) in answer.routes.iter().enumerate() {
        let via = route.main_street.filter(|name| !name.is_empty());
        let via = via.map(|name| format!(", via {}", printable(name))).unwrap_or_default();
        let remark = match route.stretch.zip(route.sharing).filter(|_| number > 0) {
            Some((stretch, sharing)) => {
                writeln!(out)?;
                let [slower, shared] = [stretch - 1.0, sharing].map(|share| 100.0 * share);
                format!("{slower:.0}% slower, shares {shared:.0}% of the fastest")
            }
            None => format!("{}, {:.0} µs", answer.engine, answer.micros),
        };
        let (time, length) = (duration(route.duration), distance(route.distance));
        writeln!(out, "{time}, {length}{via}  ({remark})")?;
        let streets = route
            .streets
            .iter()
            .map(|part| vec![String::new(), distance(part.distance), street(part.name).into()]);
        columns(out, &streets.collect::<Vec<_>>(), |column| column == 1)?;
    }
    answer.graph.as_ref().map_or(Ok(()), |drawn| graph(out, drawn))
}

fn graph(out: &mut impl Write, graph: &AlternativeGraph) -> io::Result<()> {
    writeln!(
        out,
        "\nThe graph has {}: total distance {:.2} routes, average distance {:.2} times the fastest, target function {:.2}",
        counted(graph.decision_edges, "decision edge"),
        graph.total_distance,
        graph.average_distance,
        graph.target_function
    )?;
    let node = |node: usize| ["start", "end"].get(node).map_or(node.to_string(), |&end| end.into());
    let rows = graph.edges.iter().map(|edge| {
        let named = edge.streets.iter().filter(|part| !part.name.is_empty());
        let longest = named.max_by(|a, b| a.distance.total_cmp(&b.distance));
        vec![
            String::new(),
            format!("{} to {}", node(edge.from), node(edge.to)),
            duration(edge.duration),
            distance(edge.distance),
            longest.map_or("", |part| part.name).into(),
        ]
    });
    columns(out, &rows.collect::<Vec<_>>(), |column| (2..4).contains(&column))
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
