//! Turns a list of edges into a route's geometry and streets.

use wayfold_format::Point;
use wayfold_format::road::{ArchivedNetwork, DirectedEdge, NameId};

use super::snap::Snap;
use super::{Route, Street};

/// Appends the way from one point to another. `edges` begins and ends with the edges that the
/// points lie on, unless they are at junctions.
pub(super) fn draw<'a>(
    network: &'a ArchivedNetwork,
    [from, to]: [&Snap; 2],
    edges: &[DirectedEdge],
    route: &mut Route<'a>,
) {
    let lon_lat = |point: &Point| [point.lon(), point.lat()];
    // Asking for all of the memory first lets the fetches overlap.
    for edge in edges {
        network.points.prefetch(edge.edge());
        std::hint::black_box(network.edges.get(edge.edge()));
    }
    let points = edges.iter().map(|edge| network.points.range(edge.edge()).len());
    route.geometry.reserve(points.sum::<usize>() + 2);
    if route.geometry.last() != Some(&lon_lat(&from.point)) {
        route.geometry.push(lon_lat(&from.point));
    }
    let mut name = NameId::NONE;
    for (position, edge) in edges.iter().enumerate() {
        let start = (position == 0 && from.junction.is_none()).then_some(from);
        let end = (position + 1 == edges.len() && to.junction.is_none()).then_some(to);
        let [low, high] = if edge.is_backward() { [end, start] } else { [start, end] };

        let points = network.points.get(edge.edge());
        // A snap on a node of the edge stands for that node.
        let is_on = |snap: &Snap, node: usize| usize::from(points.get(node) == Some(&snap.point));
        let first = low.map_or(1, |snap| snap.segment + 1 + is_on(snap, snap.segment + 1));
        let inner = first..high.map_or(points.len().saturating_sub(1), |snap| {
            snap.segment + 1 - is_on(snap, snap.segment)
        });
        let inner = points.get(inner).unwrap_or_default().iter().map(lon_lat);
        let last = if edge.is_backward() {
            route.geometry.extend(inner.rev());
            points.first()
        } else {
            route.geometry.extend(inner);
            points.last()
        };
        route.geometry.extend(end.map(|snap| &snap.point).or(last).map(lon_lat));

        let record = network.edges.get(edge.edge());
        let share = high.map_or(1.0, |snap| snap.along) - low.map_or(0.0, |snap| snap.along);
        let distance = share * f64::from(record.decimetres.to_native()) / 10.0;
        if std::mem::replace(&mut name, record.name) != record.name {
            let name = network.names.get(name);
            if position > 0 || route.streets.last().is_none_or(|street| street.name != name) {
                route.streets.push(Street { name, distance: 0.0 });
            }
        }
        if let Some(street) = route.streets.last_mut() {
            street.distance += distance;
        }
    }
}

/// Rounds a drawn route's lengths, and makes a line of one that goes nowhere.
pub(super) fn finish(route: &mut Route) {
    if let [only] = route.geometry[..] {
        route.geometry.push(only);
    }
    for street in &mut route.streets {
        street.distance = (street.distance * 10.0).round() / 10.0;
    }
}
