//! The Pareto front of planned arrival and worst arrival, from the recovery labels.
//!
//! It finds the earliest path that uses no label above a limit, by one forward pass over the
//! departures. Then it lowers the limit to just below that path's worst arrival, and searches again.
//! So each path found arrives no sooner than the one before, and has an earlier worst arrival.

use super::arcs::{BoardingArc, LabelledArcs};
use super::network::{EventNetwork, EventRange};
use super::profile::TravellerPosition;
use super::scenario::ScenarioTimes;
use crate::transit::Question;
use crate::uncertainty::model::NEVER;
use crate::util::stopwatch;

/// A journey on the front, as events of the slice. A direct walk has none.
pub(super) struct RobustPath {
    /// The planned arrival.
    pub arrival: i32,
    /// The latest arrival in any scenario, or [`NEVER`] if one of them leaves no recovery.
    pub worst: i32,
    pub rides: Vec<EventRange>,
    departures: Vec<PathDeparture>,
}

/// A departure at which a path is aboard.
#[derive(Clone, Copy)]
struct PathDeparture {
    event: usize,
    /// Whether the path boards here, rather than having been aboard.
    boards: bool,
}

/// Decides among paths that are equally early. The fields count in their order, and less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TieBreak {
    rides: usize,
    /// The negated time of setting out, so that later is better.
    earliness: i32,
    /// The seconds of the access walk and the transfers.
    transfer_time: i32,
}

/// The best path to a departure.
#[derive(Clone, Copy)]
struct PathLabel {
    tie_break: TieBreak,
    /// The greatest recovery label along the path.
    worst: i32,
    /// The last departure before this one at which the path is aboard.
    parent: Option<u32>,
    boards: bool,
}

impl PathLabel {
    fn along(self, recovery_label: i32) -> Self {
        Self { worst: self.worst.max(recovery_label), ..self }
    }
}

#[derive(Default)]
pub(super) struct FrontSearch {
    /// For each event, the best path that is aboard as the vehicle leaves.
    aboard: Vec<Option<PathLabel>>,
    /// For each event, the best path that waits for its departure after a transfer.
    waiting: Vec<Option<PathLabel>>,
}

impl FrontSearch {
    /// The front, with the earliest planned arrival first.
    pub fn search(
        &mut self,
        question: &Question,
        network: &EventNetwork,
        arcs: &LabelledArcs,
    ) -> Vec<RobustPath> {
        let walk_time =
            question.direct_walk.map(|walk| walk.time.get()).filter(|&time| time <= network.end);
        let mut front = Vec::<RobustPath>::new();
        let mut limit = NEVER;
        while stopwatch::has_time() {
            let by_transit = self.earliest(question, network, arcs, limit);
            let on_foot = walk_time.filter(|&time| time <= limit).map(|time| RobustPath {
                arrival: time,
                worst: time,
                rides: Vec::new(),
                departures: Vec::new(),
            });
            let Some(path) =
                [on_foot, by_transit].into_iter().flatten().min_by_key(|path| path.arrival)
            else {
                break;
            };
            debug_assert!(path.worst <= limit, "the limit falls, so the loop ends");
            limit = path.worst - 1;
            front.pop_if(|last| last.arrival == path.arrival);
            front.push(path);
        }
        front
    }

    /// The path that is planned to arrive first, among those whose worst arrival is at most `limit`.
    fn earliest(
        &mut self,
        question: &Question,
        network: &EventNetwork,
        arcs: &LabelledArcs,
        limit: i32,
    ) -> Option<RobustPath> {
        let slice = &network.slice;
        let Self { aboard, waiting } = self;
        for labels in [&mut *aboard, &mut *waiting] {
            labels.clear();
            labels.resize(slice.events.len(), None);
        }
        let relax = |labels: &mut [Option<PathLabel>], event: usize, label: PathLabel| {
            if label.worst <= limit
                && labels[event].is_none_or(|known| label.tie_break < known.tie_break)
            {
                labels[event] = Some(label);
            }
        };
        for &BoardingArc { event, time, label } in &arcs.access {
            let earliness = time - slice.events[event as usize].departure;
            let tie_break = TieBreak { rides: 1, earliness, transfer_time: time };
            relax(
                aboard,
                event as usize,
                PathLabel { tie_break, worst: label, parent: None, boards: true },
            );
        }
        let mut best = None::<(i32, PathLabel)>;
        for departure in &arcs.departures {
            let event = departure.event;
            if slice.events[event].departure > best.map_or(limit, |(arrival, _)| arrival) {
                break;
            }
            if let Some(label) = waiting[event] {
                relax(aboard, event, label);
                if let Some(arc) = &departure.waiting {
                    relax(waiting, arc.event as usize, label.along(arc.label));
                }
            }
            let Some(label) = aboard[event] else { continue };
            let label = PathLabel {
                parent: Some(event as u32),
                boards: false,
                ..label.along(departure.riding_label)
            };
            if label.worst > limit {
                continue;
            }
            let next = slice.events[event + 1];
            let arrival = next.arrival + slice.bounds.egress(next.node);
            if next.can_alight
                && arrival <= limit.min(network.end)
                && best.is_none_or(|(soonest, best)| {
                    (arrival, label.tie_break) < (soonest, best.tie_break)
                })
            {
                best = Some((arrival, label));
            }
            let staying = label.along(departure.dwelling_label);
            network.staying_aboard(event + 1).for_each(|later| relax(aboard, later, staying));
            let TieBreak { rides, earliness, transfer_time } = label.tie_break;
            if rides < question.preferences.max_rides {
                for arc in &arcs.transfers[departure.transfers.clone()] {
                    let transfer_time = transfer_time.saturating_add(arc.time);
                    let tie_break = TieBreak { rides: rides + 1, earliness, transfer_time };
                    relax(
                        waiting,
                        arc.event as usize,
                        PathLabel { tie_break, boards: true, ..label.along(arc.label) },
                    );
                }
            }
        }
        best.map(|(arrival, last)| self.trace(arrival, last))
    }

    /// Follows the parents back from the label with which a path leaves its last vehicle.
    fn trace(&self, arrival: i32, last: PathLabel) -> RobustPath {
        let parents =
            std::iter::successors(last.parent, |&event| self.aboard[event as usize]?.parent);
        let mut departures: Vec<_> = parents
            .take(self.aboard.len())
            .map(|event| event as usize)
            .map(|event| PathDeparture {
                event,
                boards: self.aboard[event].is_some_and(|it| it.boards),
            })
            .collect();
        departures.reverse();
        let rides = departures
            .chunk_by(|_, next| !next.boards)
            .map(|ride| EventRange { board: ride[0].event, alight: ride[ride.len() - 1].event + 1 })
            .collect();
        RobustPath { arrival, worst: last.worst.max(arrival), rides, departures }
    }
}

/// The time of the transfer between two events that a path joins by one.
fn transfer_time(network: &EventNetwork, alight: usize, board: usize) -> i32 {
    let [from, to] = [alight, board].map(|event| network.slice.events[event].node);
    let transfer = network.slice.transfers(from).find(|transfer| transfer.node == to);
    debug_assert!(transfer.is_some(), "a path changes only along the slice's transfers");
    transfer.map_or(0, |transfer| transfer.time)
}

impl RobustPath {
    /// Whether the path can be followed in a scenario: every vehicle calls, and every transfer is made.
    pub fn survives(&self, network: &EventNetwork, times: &ScenarioTimes) -> bool {
        let is_served = |ride: &EventRange| {
            times.permits[ride.board].can_board && times.permits[ride.alight].can_alight
        };
        self.rides.iter().all(is_served)
            && self.rides.windows(2).all(|pair| {
                let (alight, board) = (pair[0].alight, pair[1].board);
                times.arrivals[alight] + transfer_time(network, alight, board)
                    <= times.departures[board]
            })
    }

    /// Where the path's traveller is planned to be at a time, unless they are past the last ride.
    pub fn position_at(
        &self,
        question: &Question,
        network: &EventNetwork,
        now: i32,
    ) -> Option<TravellerPosition> {
        let events = &network.slice.events;
        let index = self.departures.iter().position(|it| now <= events[it.event + 1].arrival)?;
        let PathDeparture { event, boards } = self.departures[index];
        let planned = events[event];
        let last_arrival = index.checked_sub(1).map(|before| self.departures[before].event + 1);
        Some(match last_arrival {
            _ if now > planned.departure => TravellerPosition::Riding(event),
            Some(alight) if boards => {
                let ready = events[alight].arrival + transfer_time(network, alight, event);
                TravellerPosition::Waiting { node: planned.node, ready }
            }
            Some(arrived) => TravellerPosition::Dwelling(arrived),
            None => {
                let walks =
                    network.slice.access_walks(question).filter(|walk| walk.node == planned.node);
                if now <= planned.departure - walks.map(|walk| walk.time).min()? {
                    TravellerPosition::AtOrigin
                } else {
                    TravellerPosition::Waiting { node: planned.node, ready: planned.departure }
                }
            }
        })
    }
}
