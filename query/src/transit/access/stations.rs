//! Walks into, out of and through the stations that have pathways.
//!
//! Such a platform is joined to the streets only at its station's entrances. A platform from which no pathway
//! leads to an entrance is joined to them at its own place, like any other stop.

use wayfold_format::Point;
use wayfold_format::transit::{Direction, StationWalk, StopId};

use super::walk_search::{Walk, WalkNetwork};

/// A walk with its points. A straight one has none.
pub type DrawnWalk = (Walk, Vec<Point>);

impl<'a> WalkNetwork<'a> {
    fn station_walks(self, direction: Direction, stop: StopId) -> &'a [StationWalk] {
        self.pathways.map_or(&[], |pathways| pathways.leaving(direction, stop))
    }

    fn inside(self, walk: &StationWalk) -> Option<Walk> {
        let effort = if self.is_step_free { walk.step_free } else { walk.effort }.metres()?;
        Some(Walk { metres: effort, effort })
    }

    /// Whether a search in `direction` leaves a stop only by the entrances of its station.
    pub fn has_entrances(self, direction: Direction, stop: StopId) -> bool {
        self.station_walks(direction, stop).iter().any(|walk| walk.is_to_entrance != 0)
    }

    /// The stops at which a search in `direction` from a stop gets to the streets, each with the walk there.
    pub fn exits(
        self,
        direction: Direction,
        stop: StopId,
    ) -> impl Iterator<Item = (StopId, Walk)> + Clone {
        let walks = self.station_walks(direction, stop).iter().filter(|it| it.is_to_entrance != 0);
        let own = (!self.has_entrances(direction, stop)).then_some((stop, Walk::NONE));
        walks.filter_map(move |walk| Some((walk.to, self.inside(walk)?))).chain(own)
    }

    /// The platforms that a search in `direction` gets to from an entrance, each with the walk there.
    pub(super) fn platforms(
        self,
        direction: Direction,
        entrance: StopId,
    ) -> impl Iterator<Item = (StopId, Walk)> {
        let walks = self.station_walks(direction, entrance).iter();
        let walks = walks.filter(|walk| walk.is_from_entrance != 0);
        walks.filter_map(move |walk| Some((walk.to, self.inside(walk)?)))
    }

    /// The quickest walk between two places, each given by its stop, or none, and its point. `outside` gives
    /// the walk along the streets between two stops, where none stands for the place that is no stop, and
    /// draws it into `line`, which is working memory.
    pub fn through_stations(
        self,
        stops @ [from, to]: [StopId; 2],
        points: [Point; 2],
        line: &mut Vec<Point>,
        mut outside: impl FnMut([StopId; 2], &mut Vec<Point>) -> Option<Walk>,
    ) -> Option<DrawnWalk> {
        if let Some(walk) =
            self.station_walks(Direction::Forward, from).iter().find(|it| it.to == to)
        {
            let may_go_round = self.has_entrances(Direction::Forward, from)
                && self.has_entrances(Direction::Backward, to);
            let inside = self.inside(walk);
            if inside.is_some() || !may_go_round {
                return Some((inside?, points.into()));
            }
        }
        let (mut best, mut best_line) = (None::<Walk>, Vec::new());
        for (exit, out) in self.exits(Direction::Forward, from) {
            for (entrance, into) in self.exits(Direction::Backward, to) {
                line.clear();
                let Some(street) = outside([exit, entrance], line) else { continue };
                let walk = out.then(street).then(into);
                if best.is_some_and(|best| best.effort <= walk.effort) {
                    continue;
                }
                if [exit, entrance] != stops {
                    if line.is_empty() {
                        let gates = [exit, entrance].into_iter().filter(|&it| it != StopId::NONE);
                        line.extend(gates.map(|gate| self.stops.point(gate)));
                    }
                    line.insert(0, points[0]);
                    line.push(points[1]);
                    line.dedup();
                }
                best = Some(walk);
                best_line.clone_from(line);
            }
        }
        Some((best?, best_line))
    }
}
