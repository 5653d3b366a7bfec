//! Finds the walks from one stop to those around it.

use wayfold_format::Point;
use wayfold_format::transit::{Direction, StopId};
use wayfold_query::internal::{Ground, Pen, Reach, Stroll};

/// A walk that a rule or a station calls for may be this many times as long as the straight one.
/// Where the streets have none, it is straight: the feed knows of a way that the map does not.
const LONGEST_DETOUR: f64 = 4.0;

/// One thread's working memory.
#[derive(Default)]
pub(super) struct Walker {
    from: Reach,
    to: Reach,
    pen: Pen,
    /// How far it went on setting out.
    radius: f64,
}

impl Walker {
    /// Sets out from a stop, and visits those within `radius`.
    pub fn start(
        &mut self,
        ground: Ground,
        stop: StopId,
        radius: u32,
        mut visit: impl FnMut(StopId),
    ) {
        self.from.start_at_stop(ground, stop, Direction::Forward);
        self.radius = radius.into();
        if radius > 0 {
            self.from.within(ground, self.radius, |stop, _| visit(stop));
        }
    }

    /// The walk to a stop, with its points if it follows the streets.
    pub fn walk(&mut self, ground: Ground, [from, to]: [StopId; 2]) -> (Stroll, Vec<Point>) {
        let metres = ground.walking.metres(ground.stops.point(from), ground.stops.point(to));
        self.to.start_at_stop(ground, to, Direction::Backward);
        let (radius, mut points) = (self.radius.max(LONGEST_DETOUR * metres), Vec::new());
        self.from.spread(ground, radius);
        let stroll =
            Reach::join(ground, [&self.from, &self.to], Some((&mut self.pen, &mut points)));
        match stroll.filter(|stroll| stroll.effort <= radius) {
            Some(stroll) => (stroll, points),
            None => (Stroll { metres, effort: metres }, Vec::new()),
        }
    }
}
