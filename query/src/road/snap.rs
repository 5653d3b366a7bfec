//! Finds the nearest point on a usable road.

use wayfold_format::road::{EdgeId, JunctionId, POINTS_PER_LEAF};
use wayfold_format::{Id, Plane, Point};

use super::Roads;

/// A point this close to the end of a segment is at the end, since coordinates are rounded.
const SAME_POINT_METRES: f64 = 0.02;

/// A point on an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snap {
    pub edge: EdgeId,
    /// It lies between this point of the edge and the next.
    pub segment: usize,
    /// How far along that segment, from 0 to 1.
    pub share: f64,
    pub point: Point,
    /// How much of the edge's length lies before it, from 0 to 1.
    pub along: f64,
    /// Set if it is at an end of the edge, from where every road of the junction is open.
    pub junction: Option<JunctionId>,
}

#[derive(Clone, Copy)]
struct Candidate {
    edge: EdgeId,
    segment: usize,
    share: f64,
}

impl Roads<'_> {
    /// The point nearest to `place`, however far that is.
    pub(super) fn snap(self, place: Point) -> Option<Snap> {
        let (plane, network) = (Plane::around(place), self.network);
        let (mut reach, mut best) = (f64::MAX, None);
        let project = |position| plane.project(network.points.items().get(position));
        network.index.search(plane, reach, |leaf| {
            let leaf_points = leaf * POINTS_PER_LEAF..(leaf + 1) * POINTS_PER_LEAF;
            let edges = (network.leaf_edges.get(leaf).index()..).map(EdgeId::at);
            for edge in edges.take(POINTS_PER_LEAF) {
                let positions = network.points.range(edge);
                if positions.start >= leaf_points.end {
                    break;
                }
                if !self.graph.snappable.get(edge) {
                    continue;
                }
                let first = positions.start.max(leaf_points.start);
                let mut start = project(first);
                for position in first + 1..positions.end.min(leaf_points.end + 1) {
                    let (end, segment) = (project(position), position - 1 - positions.start);
                    let (square, share) = foot_of_origin(std::mem::replace(&mut start, end), end);
                    if square < reach && self.is_open(edge, segment) {
                        (reach, best) = (square, Some(Candidate { edge, segment, share }));
                    }
                }
            }
            reach
        });
        best.map(|candidate| self.locate(plane, candidate))
    }

    fn locate(self, plane: Plane, Candidate { edge, segment, mut share }: Candidate) -> Snap {
        let (mut before, mut total, mut point) = (0.0, 0.0, Point::default());
        for (index, ends) in self.network.segments(edge).enumerate() {
            let ([ax, ay], [bx, by]) = (plane.project(ends[0]), plane.project(ends[1]));
            let length = ((bx - ax).powi(2) + (by - ay).powi(2)).sqrt();
            if index == segment {
                if share.min(1.0 - share) * length < SAME_POINT_METRES {
                    share = share.round();
                }
                (before, point) = (total + share * length, ends[0].towards(ends[1], share));
            }
            total += length;
        }
        let [first, last] = self.network.edges.get(edge).ends;
        Snap {
            edge,
            segment,
            share,
            point,
            along: if total > 0.0 { before / total } else { 0.0 },
            junction: (before == 0.0).then_some(first).or((before == total).then_some(last)),
        }
    }
}

/// The square distance from (0, 0) to a segment, and how far along it the nearest point is.
#[inline]
fn foot_of_origin([ax, ay]: [f64; 2], [bx, by]: [f64; 2]) -> (f64, f64) {
    let (dx, dy) = (bx - ax, by - ay);
    let share = (-(ax * dx + ay * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((ax + share * dx).powi(2) + (ay + share * dy).powi(2), share)
}
