//! Finds and draws the walk between any two places, by way of the entrances of stations.

use wayfold_format::Point;
use wayfold_format::transit::{Direction, StopId};

use super::stations::DrawnWalk;
use super::walk_search::{WalkNetwork, WalkSearch};
use crate::road::PathDrawer;

/// Where a walk begins or ends.
#[derive(Clone, Copy)]
pub enum WalkEnd<'a> {
    /// A stop.
    Stop(StopId),
    /// A point that is no stop.
    Point(Point),
    /// A point from which a search has already gone as far as the walk can be long.
    Searched(Point, &'a WalkSearch),
}

/// The working memory for that.
#[derive(Default)]
pub struct WalkDrawer {
    searches: [WalkSearch; 2],
    paths: PathDrawer,
    line: Vec<Point>,
}

impl WalkDrawer {
    /// A walk between two places. It is the quickest if that has an effort of at most `radius`.
    pub fn draw(
        &mut self,
        network: WalkNetwork,
        ends: [WalkEnd; 2],
        radius: f64,
    ) -> Option<DrawnWalk> {
        let stops = ends.map(|end| if let WalkEnd::Stop(stop) = end { stop } else { StopId::NONE });
        let points = ends.map(|end| match end {
            WalkEnd::Stop(stop) => network.stops.point(stop),
            WalkEnd::Point(point) | WalkEnd::Searched(point, _) => point,
        });
        let known =
            ends.map(|end| if let WalkEnd::Searched(_, it) = end { Some(it) } else { None });
        network.through_stations(stops, points, &mut self.line, |gates, line| {
            for (side, search) in Direction::BOTH.into_iter().zip(&mut self.searches) {
                match ends[side as usize] {
                    WalkEnd::Stop(_) => search.start_at_stop(network, gates[side as usize], side),
                    WalkEnd::Point(point) => search.start_at(network, point, side),
                    WalkEnd::Searched(..) => continue,
                }
                if known.iter().all(Option::is_none) {
                    search.spread(network, radius);
                }
            }
            let searches = [0, 1].map(|end| known[end].unwrap_or(&self.searches[end]));
            WalkSearch::join(network, searches, Some((&mut self.paths, line)))
        })
    }
}
