//! Writes the leg of a walk: along the streets where the set has them, and else as a straight line.

use std::borrow::Cow;

use wayfold_format::transit::{Direction, Seconds, StopId};

use super::geometry::Geometry;
use super::raw::Endpoint;
use super::result::{Leg, Mode};
use crate::dataset::Transit;
use crate::timetable::TransferGraph;
use crate::transit::access::{WalkDrawer, WalkEnd};
use crate::transit::question::{Question, SECOND};

/// Two places that are nearer to each other than this are at one point.
pub(crate) const SAME_POINT_METRES: f64 = 0.5;

/// The working memory for drawing a walk that is not stored.
#[derive(Default)]
pub(super) struct WalkLegWriter {
    pub drawer: WalkDrawer,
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
        let stops = from.stop().zip(to.stop());
        if stops.is_some_and(|(from, to)| from == to) {
            return None;
        }
        let transfers = transit.transfers.as_deref().map(TransferGraph::new);
        // Only a walk of no rides is longer than the stored ones, and those may have steps.
        let stored = transfers.zip(stops).filter(|_| !question.walk_network.is_step_free);
        let stored = stored.filter(|&(transfers, (from, to))| {
            transfers.footpaths(Direction::Forward, from).any(|it| it.to == to)
                || question.direct_walk.is_none_or(|walk| (walk.from, walk.to) != (from, to))
        });
        let (metres, line) = match stored.map(|(it, (from, to))| it.street_walk(from, to)) {
            Some(Some((walk, points))) => (Some(walk.metres.to_native().into()), Cow::from(points)),
            Some(None) => (None, Cow::default()),
            None => {
                let ends =
                    Direction::BOTH.map(|side| walk_end(question, side, ends[side as usize]));
                let (network, time) =
                    (question.walk_network, Seconds::new((arrival - departure) as i32));
                let radius = network
                    .walking
                    .metres_in(time + SECOND)
                    .max(question.preferences.access_radius);
                let (walk, points) = self.drawer.draw(network, ends, radius).unzip();
                (walk.map(|walk| walk.metres), points.unwrap_or_default().into())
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
}

/// One end of a walk. The question has searched from its own coordinates already.
fn walk_end<'q>(question: &Question<'q>, side: Direction, end: Endpoint) -> WalkEnd<'q> {
    match end {
        Endpoint::Stop(stop) => WalkEnd::Stop(stop),
        Endpoint::Coordinate(point) if question.ends.point(side) == Some(point) => {
            WalkEnd::Searched(point, question.ends.ends.walk_search(side))
        }
        Endpoint::Coordinate(point) => WalkEnd::Point(point),
    }
}

/// How long it takes to walk between the two stops of a transfer, without the change time.
pub(super) fn walk_time(question: &Question, from: StopId, to: StopId) -> Seconds {
    let transfers = question.transfers;
    let footpath = transfers.footpaths(Direction::Forward, from).find(|walk| walk.to == to);
    footpath.map_or_else(|| transfers.walk_time(&question.timetable.stops, from, to), |it| it.time)
}
