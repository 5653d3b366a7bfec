//! Applies what an update says of a run's stops beside their times: which stop it calls at, who may
//! get on and off there, and what the vehicle's sign says.

use std::cell::OnceCell;
use std::collections::HashSet;

use wayfold_format::transit::{
    ArchivedTimetable, Direction, LineStop, Scope, StopId, TransferNodeId, TransferRule, TripId,
};

use super::locate::LocatedStop;
use super::summary::UpdateProblem;
use super::update::{StopState, StopUpdate, Update};
use crate::dataset::Transit;
use crate::timetable::{LiveHeadsigns, LiveRun, ScopedStop};

const UNKNOWN_ASSIGNED_STOP: UpdateProblem =
    UpdateProblem::partly_applied("an assigned_stop_id is not in the timetable");

/// Finds the transfer node at which a vehicle calls, so that it has its own transfer rules.
pub(super) struct NodeFinder<'a> {
    timetable: &'a ArchivedTimetable,
    rules: &'a [TransferRule],
    /// The routes and trips that rules name at each stop or station. Few snapshots need them.
    singled_out: OnceCell<HashSet<ScopedStop>>,
}

impl<'a> NodeFinder<'a> {
    pub fn new(transit: &'a Transit) -> Self {
        Self {
            timetable: &transit.timetable,
            rules: transit.node_rules(),
            singled_out: OnceCell::new(),
        }
    }

    /// Where a vehicle calls that is sent to a stop. At a station, that is its first served platform.
    pub fn call_at(&self, named: StopId, vehicle: Scope) -> ScopedStop {
        let stops = &self.timetable.stops;
        let first_platform = stops.platforms.get(named).first().copied();
        let stop =
            first_platform.filter(|&it| stops.stops.get(it).station == named).unwrap_or(named);
        let singled_out = self.singled_out.get_or_init(|| {
            let ends = self.rules.iter().flat_map(|rule| rule.stops.into_iter().zip(rule.scopes));
            ends.map(|(stop, scope)| ScopedStop { stop, scope })
                .filter(|end| end.scope != Scope::ANY)
                .collect()
        });
        let places = [stop, stops.stops.get(stop).station];
        let is_singled_out =
            |scope| places.iter().any(|&stop| singled_out.contains(&ScopedStop { stop, scope }));
        ScopedStop { stop, scope: Scope::narrowest(vehicle, is_singled_out) }
    }

    /// The timetable's node for such a call, or none if no planned trip makes one like it.
    pub fn planned_node(&self, call: ScopedStop) -> TransferNodeId {
        let mut nodes = self.timetable.stops.transfer_nodes.get(call.stop).iter().copied();
        let own = nodes.find(|&node| self.timetable.transfer_node_scopes.get(node) == call.scope);
        own.unwrap_or(TransferNodeId::NONE)
    }
}

/// Changes the stops and the headsigns of a run of a planned trip.
pub(super) fn apply(
    finder: &NodeFinder,
    update: &Update,
    located: &[LocatedStop],
    run: &mut LiveRun,
) -> Option<UpdateProblem> {
    let timetable = finder.timetable;
    let schedule = timetable.schedule(Direction::Forward);
    let planned = schedule.stops.get(run.line);
    let trip = run.planned.map_or(TripId::NONE, |planned| schedule.trips.get(planned.run));
    let mut problem = None;
    for &LocatedStop { position, update, .. } in located {
        let Some(&before) = run.stops(timetable).get(position) else { continue };
        let mut stop = before;
        stop.permits = permits(update, stop.permits.into(), position, planned.len()).into();
        if !update.assigned_stop_id.is_empty() && update.state != StopState::Skipped {
            let feed = timetable.route(run.route).feed;
            let planned_stop =
                timetable.stops.transfer_node_stops.get(planned[position].transfer_node);
            match timetable.stops.in_feed(feed, update.assigned_stop_id) {
                Some(named) if named == timetable.stops.stops.get(planned_stop).station => {}
                Some(named) => {
                    let call = finder.call_at(named, Scope { route: run.route, trip });
                    stop.transfer_node = finder.planned_node(call);
                    run.unplanned_calls.retain(|&(other, _)| other != position);
                    run.unplanned_calls.extend(
                        (stop.transfer_node == TransferNodeId::NONE).then_some((position, call)),
                    );
                }
                None => problem = Some(UNKNOWN_ASSIGNED_STOP),
            }
        }
        if stop != before {
            run.stops.get_or_insert_with(|| planned.into())[position] = stop;
        }
    }
    run.headsigns =
        headsigns(update.headsign, located.iter().map(|stop| (stop.position, stop.update)));
    problem
}

/// Who may get on and off at a position among `count`, where the timetable has `planned`.
pub(super) fn permits(update: &StopUpdate, planned: u32, position: usize, count: usize) -> u32 {
    let permit = |bit: u32, said: Option<bool>, is_possible: bool| {
        let is_open = said.unwrap_or(planned & bit != 0) && update.state != StopState::Skipped;
        if is_open && is_possible { bit } else { 0 }
    };
    permit(LineStop::BOARD, update.pickup, position + 1 < count)
        | permit(LineStop::ALIGHT, update.drop_off, position > 0)
}

/// The headsigns that an update gives, if any. Each stop update comes with its position.
pub(super) fn headsigns<'a>(
    trip: &str,
    stops: impl Iterator<Item = (usize, &'a StopUpdate<'a>)>,
) -> Option<Box<LiveHeadsigns>> {
    let given = stops.filter(|(_, stop)| !stop.headsign.is_empty());
    let stops: Vec<_> = given.map(|(position, stop)| (position, stop.headsign.into())).collect();
    (!trip.is_empty() || !stops.is_empty())
        .then(|| Box::new(LiveHeadsigns { trip: trip.into(), stops }))
}
