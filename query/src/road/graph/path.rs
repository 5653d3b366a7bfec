//! Turns a list of edges into a route's geometry and streets. The first and the last edge are cut
//! at the snapped points.

use wayfold_format::Point;
use wayfold_format::road::{ArchivedNetwork, DirectedEdge, NameId};

use super::snap::Snap;
use crate::road::result::{Route, Street};

/// Appends the path from one point to another to `route`. `edges` begins and ends with the edges
/// that the points lie on, unless they are at junctions.
pub(crate) fn draw<'a>(
    network: &'a ArchivedNetwork,
    [from, to]: [&Snap; 2],
    edges: &[DirectedEdge],
    route: &mut Route<'a>,
) {
    let lon_lat = |point: Point| [point.lon(), point.lat()];
    let points = network.points.items();
    // This loop touches the data of every edge first, so that the cache misses overlap.
    let counts = edges.iter().map(|edge| {
        let positions = network.points.range(edge.edge());
        std::hint::black_box((points.get(positions.start).x, network.edges.get(edge.edge()).name));
        positions.len()
    });
    route.geometry.reserve(counts.sum::<usize>() + 2);
    if route.geometry.last() != Some(&lon_lat(from.point)) {
        route.geometry.push(lon_lat(from.point));
    }
    let mut name = NameId::NONE;
    for (position, part) in parts([from, to], edges).enumerate() {
        part.append_points(network, &mut route.geometry, lon_lat);
        let (edge, [low, high]) = (part.edge, part.cuts());
        let record = network.edges.get(edge.edge());
        let share = high.map_or(1.0, |snap| snap.along) - low.map_or(0.0, |snap| snap.along);
        let distance = share * f64::from(record.decimetres) / 10.0;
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

/// Appends the points of the path between two snaps, without its streets.
pub(crate) fn points(
    network: &ArchivedNetwork,
    ends @ [from, _]: [&Snap; 2],
    edges: &[DirectedEdge],
    points: &mut Vec<Point>,
) {
    points.push(from.point);
    parts(ends, edges).for_each(|part| part.append_points(network, points, |point| point));
}

/// An edge of a path, with the snaps at which the path begins or ends on it.
struct EdgePart<'s> {
    edge: DirectedEdge,
    start: Option<&'s Snap>,
    end: Option<&'s Snap>,
}

fn parts<'s>(
    [from, to]: [&'s Snap; 2],
    edges: &[DirectedEdge],
) -> impl Iterator<Item = EdgePart<'s>> {
    edges.iter().enumerate().map(move |(position, &edge)| EdgePart {
        edge,
        start: (position == 0 && from.junction.is_none()).then_some(from),
        end: (position + 1 == edges.len() && to.junction.is_none()).then_some(to),
    })
}

impl EdgePart<'_> {
    /// Its two snaps, in the order of the edge's stored points.
    fn cuts(&self) -> [Option<&Snap>; 2] {
        if self.edge.is_backward() { [self.end, self.start] } else { [self.start, self.end] }
    }

    /// Appends its points but the first.
    fn append_points<T>(
        &self,
        network: &ArchivedNetwork,
        line: &mut Vec<T>,
        convert: impl Fn(Point) -> T,
    ) {
        let (points, all) = (network.points.items(), network.points.range(self.edge.edge()));
        let [low, high] = self.cuts();
        // A snap on a node of the edge stands for that node.
        let after = |snap: &Snap| all.start + snap.segment + 1;
        let is_on = |snap: &Snap, node: usize| usize::from(points.get(node) == snap.point);
        let last = all.end.saturating_sub(1);
        let inner = low.map_or(all.start + 1, |snap| after(snap) + is_on(snap, after(snap)))
            ..high.map_or(last, |snap| after(snap) - is_on(snap, after(snap) - 1));
        let inner = inner.map(|position| convert(points.get(position)));
        let last = if self.edge.is_backward() {
            line.extend(inner.rev());
            all.start
        } else {
            line.extend(inner);
            last
        };
        line.push(convert(self.end.map_or_else(|| points.get(last), |snap| snap.point)));
    }
}

/// Rounds the streets' lengths to decimetres, and gives a route of no length its second point.
pub(crate) fn finish(route: &mut Route) {
    if let [only] = route.geometry[..] {
        route.geometry.push(only);
    }
    for street in &mut route.streets {
        street.distance = (street.distance * 10.0).round() / 10.0;
    }
}
