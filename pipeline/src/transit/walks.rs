//! Finds the walks from one stop to others, with the query crate's own search, so that a stored walk takes as
//! long as one that is found for a question.
//!
//! Maps often lack the crossing between the two sides of a street, or the paths within a station. So within a
//! *stop area*, which is a few stops close together with one name or one station, a long way round by the streets
//! is not believed. Between all other stops it is, as there may be a river or a railway in the way.

use wayfold_format::Entry;
use wayfold_format::transit::{ArchivedTimetable, Direction, StopId, is_ferry};
use wayfold_query::internal::{DrawnWalk, PathDrawer, Walk, WalkNetwork, WalkSearch, Walking};

use crate::road::{BuiltCore, Cores, LinkedStops};
use crate::settings::TransitSettings;

/// A walk that a rule or a station calls for may be this many times as long as the straight one. If the streets
/// have none that short, it is straight: the feed knows of a way that the map does not.
const LONGEST_DETOUR: f64 = 4.0;
/// The same factor for a walk within a stop area.
const LONGEST_STOP_AREA_DETOUR: f64 = 2.0;
/// The most metres of straight line between two stops of a stop area.
const STOP_AREA_METRES: f64 = 200.0;

/// Whether two stops are close together, and have one station or one name. A name is not enough for a ferry's
/// pier, which often shares it with the pier across the water.
fn share_stop_area(timetable: &ArchivedTimetable, ids: [StopId; 2]) -> bool {
    let stops = &timetable.stops;
    let [from, to] = ids.map(|stop| stops.stops.get(stop));
    let share_name = || {
        let [from, to] = ids.map(|stop| stops.fold(stops.names.get(stop)));
        !from.is_empty() && from == to && !ids.into_iter().any(|stop| is_pier(timetable, stop))
    };
    from.point.metres_to(to.point) <= STOP_AREA_METRES
        && ((from.station != StopId::NONE && from.station == to.station) || share_name())
}

fn is_pier(timetable: &ArchivedTimetable, stop: StopId) -> bool {
    let visits = &timetable.schedule(Direction::Forward).visits;
    let mut calls = timetable.stops.transfer_nodes.get(stop).iter().flat_map(|&it| visits.get(it));
    calls.any(|call| is_ferry(timetable.route(timetable.route_of(call.line)).kind.to_native()))
}

/// The streets and stations that walks are found on, for most riders and for one in a wheelchair.
pub(crate) struct RiderWalks<'a> {
    pub usual: WalkNetwork<'a>,
    pub step_free: WalkNetwork<'a>,
    /// The artifacts that those read.
    pub parents: Vec<&'a Entry>,
}

impl<'a> RiderWalks<'a> {
    pub(super) fn new(
        stops: &'a LinkedStops,
        cores: &'a Cores,
        settings: &TransitSettings,
    ) -> Self {
        let thousandths = |value: f64| (value * 1000.0).round() as u32;
        let walking = Walking {
            speed: thousandths(settings.walk_speed),
            detour: thousandths(settings.walk_detour),
            street_speed: thousandths(cores.footway_speed.unwrap_or(settings.walk_speed)),
        };
        let network = |core: &'a Option<BuiltCore>, is_step_free| WalkNetwork {
            stops: &stops.timetable.stops,
            walking,
            streets: core.as_ref().map(BuiltCore::core_ch),
            pathways: stops.pathways.map(|built| &**built),
            is_step_free,
        };
        let streets = cores.foot.iter().chain(&cores.step_free).flat_map(BuiltCore::entries);
        Self {
            usual: network(&cores.foot, false),
            step_free: network(&cores.step_free, true),
            parents: stops.entries().chain(streets).collect(),
        }
    }
}

/// One thread's working memory.
#[derive(Default)]
pub(super) struct WalkFinder {
    forward: WalkSearch,
    backward: WalkSearch,
    /// The search for the stops that are near in a straight line.
    straight: WalkSearch,
    drawer: PathDrawer,
    /// The metres that were given to [`WalkFinder::start`].
    radius: f64,
    /// The stop at which `forward` has started.
    start: StopId,
    /// Whether the last walk may be a straight one in place of a long way round, or of none.
    pub has_cut: bool,
}

impl WalkFinder {
    /// Visits the stops within `radius` metres of walking from a stop, not counting the pathways of stations. For those of its stop
    /// area, the straight line counts. A stop may be visited twice.
    pub fn start(
        &mut self,
        timetable: &ArchivedTimetable,
        network: WalkNetwork,
        stop: StopId,
        radius: u32,
        mut visit: impl FnMut(StopId),
    ) {
        (self.radius, self.start) = (radius.into(), StopId::NONE);
        for (exit, _) in network.exits(Direction::Forward, stop).filter(|_| radius > 0) {
            self.start_at(network, exit);
            self.forward.within(network, self.radius, |stop, _| visit(stop));
            if self.forward.is_linked() {
                let without_streets = WalkNetwork { streets: None, ..network };
                self.straight.start_at_stop(without_streets, exit, Direction::Forward);
                self.straight.within(without_streets, self.radius, |other, _| {
                    if share_stop_area(timetable, [stop, other]) {
                        visit(other);
                    }
                });
            }
        }
    }

    fn start_at(&mut self, network: WalkNetwork, stop: StopId) {
        if std::mem::replace(&mut self.start, stop) != stop {
            self.forward.start_at_stop(network, stop, Direction::Forward);
        }
    }

    /// The walk between two stops, with its points unless it is straight. Only if it `may_cut` is a long way
    /// round by the streets replaced by the straight walk.
    pub fn walk(
        &mut self,
        timetable: &ArchivedTimetable,
        network: WalkNetwork,
        stops: [StopId; 2],
        may_cut: bool,
    ) -> Option<DrawnWalk> {
        self.has_cut = false;
        if stops[0] == stops[1] {
            return Some((Walk::NONE, Vec::new()));
        }
        network.through_stations(
            stops,
            stops.map(|it| network.stops.point(it)),
            &mut Vec::new(),
            |ends @ [from, to], line| {
                let metres = network
                    .walking
                    .joined_metres(network.stops.point(from), network.stops.point(to));
                self.start_at(network, from);
                self.backward.start_at_stop(network, to, Direction::Backward);
                let radius = if share_stop_area(timetable, ends) && may_cut {
                    LONGEST_STOP_AREA_DETOUR * metres
                } else {
                    self.radius.max(LONGEST_DETOUR * metres)
                };
                self.forward.spread(network, radius);
                let drawing = Some((&mut self.drawer, &mut *line));
                match WalkSearch::join(network, [&self.forward, &self.backward], drawing) {
                    Some(walk) if walk.effort <= radius => Some(walk),
                    _ => {
                        self.has_cut = true;
                        line.clear();
                        may_cut.then_some(Walk { metres, effort: metres })
                    }
                }
            },
        )
    }
}
