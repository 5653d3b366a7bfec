//! The arcs that lead from each stop into one street network.
//!
//! A core stores only the arcs from its nodes to the stops. The arcs from a stop are worked out from
//! its anchor when a search first leaves it, and are kept for later questions.

use wayfold_format::Id;
use wayfold_format::road::{EdgeId, NodeId};
use wayfold_format::transit::{Direction, StopId};

use super::streets::StreetNetwork;
use crate::road::{CoreCh, Seed};
use crate::timetable::Walking;
use crate::transit::Question;

/// An arc from a stop's anchor.
#[derive(Clone, Copy)]
pub(super) struct StopArc {
    pub head: ArcHead,
    pub profile_ms: u32,
}

/// Where a [`StopArc`] ends.
#[derive(Clone, Copy)]
pub(super) enum ArcHead {
    Node(NodeId),
    /// Another stop on the same edge, which is reached without passing a node.
    Stop(StopId),
}

/// How the stops are joined to one street network.
#[derive(Default)]
pub(super) struct StopLinks {
    /// For each stop that has an anchor, the seconds on foot between the two.
    snap_walks: Vec<Option<i32>>,
    /// For each stop and direction, its arcs if they have been worked out.
    arcs: Vec<[Option<Vec<StopArc>>; 2]>,
    seeds: Vec<Seed>,
    /// The speed that those are for, and whether they are step-free.
    rider: Option<(Walking, bool)>,
}

impl StopLinks {
    /// Works out the snap walks, unless the last question had the same. All questions must be for one set.
    pub fn load(&mut self, streets: StreetNetwork, question: &Question) {
        let walks = question.walk_network;
        let rider = Some((walks.walking, walks.is_step_free));
        if std::mem::replace(&mut self.rider, rider) == rider {
            return;
        }
        self.snap_walks.clear();
        self.snap_walks.extend(StopId::all(walks.stops.stops.len()).map(|stop| {
            let anchor = streets.core_ch.core.anchors.get(stop);
            // A platform lies as far from the street as the nearest way out of its station is long.
            let inside = walks.exits(Direction::Forward, stop).map(|(_, walk)| walk.effort);
            let inside = walks.walking.time(inside.reduce(f64::min)?).get();
            (anchor.edge != EdgeId::NONE && question.preferences.may_use(stop))
                .then(|| streets.snap_walk(walks.stops.point(stop), anchor.point) + inside)
        }));
        self.arcs.clear();
        self.arcs.resize(self.snap_walks.len(), Default::default());
    }

    /// The seconds on foot between a stop and its anchor, if it has one.
    #[inline]
    pub fn snap_walk(&self, stop: StopId) -> Option<i32> {
        *self.snap_walks.get(stop.index())?
    }

    /// The arcs by which a search in `direction` leaves a stop's anchor.
    pub fn arcs(&mut self, core_ch: CoreCh, stop: StopId, direction: Direction) -> &[StopArc] {
        let Some(by_direction) = self.arcs.get_mut(stop.index()) else { return &[] };
        by_direction[direction as usize].get_or_insert_with(|| {
            let Some(anchor) = core_ch.anchor(stop) else { return Vec::new() };
            let to_state = |state, profile_ms| StopArc {
                head: ArcHead::Node(core_ch.core.nodes.get(state)),
                profile_ms,
            };
            core_ch.roads.seeds(&anchor, direction, &mut self.seeds);
            let mut arcs: Vec<_> = self
                .seeds
                .iter()
                .map(|seed| to_state(seed.state, seed.cost.milliseconds()))
                .collect();
            // The forward seeds of a junction lie one edge beyond it, so they leave out its own states.
            if let Some(junction) = anchor.junction.filter(|_| direction == Direction::Forward) {
                arcs.extend(
                    core_ch.roads.graph.states_at(junction).map(|state| to_state(state, 0)),
                );
            }
            core_ch.direct_stops(&anchor, direction, |other, cost| {
                if other != stop {
                    arcs.push(StopArc {
                        head: ArcHead::Stop(other),
                        profile_ms: cost.milliseconds(),
                    });
                }
            });
            arcs
        })
    }
}
