//! Writes the leg of a walk: along the streets where the set has them, and else as a straight line.

use std::borrow::Cow;

use wayfold_format::Point;
use wayfold_format::transit::{Direction, Seconds, StopId};

use super::geometry::Geometry;
use super::raw::Endpoint;
use super::result::{Leg, Mode};
use crate::dataset::Transit;
use crate::road::PathDrawer;
use crate::timetable::TransferGraph;
use crate::transit::access::WalkSearch;
use crate::transit::question::Question;

/// Two places that are nearer to each other than this are at one point.
pub(crate) const SAME_POINT_METRES: f64 = 0.5;

/// The working memory for drawing a walk from or to a coordinate.
#[derive(Default)]
pub(super) struct WalkLegWriter {
    /// The search from the walk's other end, if that is a stop.
    from_stop: WalkSearch,
    drawer: PathDrawer,
}

impl WalkLegWriter {
    /// The leg between two places and two Unix times. There is none if the places are one stop, or
    /// if they are at one point and the walk takes no time.
    pub fn leg<'a>(
        &mut self,
        transit: &'a Transit,
        question: &Question,
        ends @ [from, to]: [Endpoint; 2],
        [departure, arrival]: [i64; 2],
    ) -> Option<Leg<'a>> {
        let timetable = &*transit.timetable;
        let [start, end] = ends.map(|end| end.point(timetable));
        if departure == arrival && start.metres_to(end) < SAME_POINT_METRES {
            return None;
        }
        let (metres, line) = match from.stop().zip(to.stop()) {
            Some((from, to)) if from == to => return None,
            Some((from, to)) => {
                let transfers = transit.transfers.as_deref().map(TransferGraph::new);
                match transfers.and_then(|transfers| transfers.street_walk(from, to)) {
                    Some((walk, points)) => {
                        (Some(walk.metres.to_native().into()), Cow::from(points))
                    }
                    None => (None, Cow::default()),
                }
            }
            None => {
                let mut points = Vec::new();
                (self.draw(question, ends, &mut points), points.into())
            }
        };
        let metres =
            metres.unwrap_or_else(|| question.walk_network.walking.joined_metres(start, end));
        Some(Leg {
            mode: Mode::Walk,
            ride: None,
            from: from.location(timetable),
            to: to.location(timetable),
            depart: from.clock(transit).moment(departure),
            arrive: to.clock(transit).moment(arrival),
            distance: Some(metres.round()),
            geometry: Geometry::new([start, end], line),
        })
    }

    /// Draws a walk from or to a coordinate along the streets, and gives its metres. It reuses the
    /// search that found the coordinate's stops.
    fn draw(
        &mut self,
        question: &Question,
        ends: [Endpoint; 2],
        points: &mut Vec<Point>,
    ) -> Option<f64> {
        for (end, direction) in ends.into_iter().zip(Direction::BOTH) {
            if let Endpoint::Stop(stop) = end {
                self.from_stop.start_at_stop(question.walk_network, stop, direction);
            }
        }
        let searches = Direction::BOTH.map(|side| match ends[side as usize] {
            Endpoint::Stop(_) => &self.from_stop,
            Endpoint::Coordinate(_) => question.ends.reach(side),
        });
        Some(
            WalkSearch::join(question.walk_network, searches, Some((&mut self.drawer, points)))?
                .metres,
        )
    }
}

/// How long it takes to walk between the two stops of a transfer, without the change time.
pub(super) fn walk_time(question: &Question, from: StopId, to: StopId) -> Seconds {
    let transfers = question.transfers;
    let footpath = transfers.footpaths(Direction::Forward, from).find(|walk| walk.to == to);
    footpath.map_or_else(|| transfers.walk_time(&question.timetable.stops, from, to), |it| it.time)
}
