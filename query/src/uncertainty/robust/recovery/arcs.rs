//! The arcs of the event-activity network that lie on a planned journey, and their recovery labels.
//!
//! A transfer has an arc only to the first useful departure at its transfer node. Waiting arcs lead
//! from each such departure to the next, which keeps the number of arcs linear in the events.
//!
//! A label starts at zero and only rises. After all scenarios it is the latest arrival of one who is
//! on that arc when any of them is revealed.

use std::ops::Range;

use wayfold_format::transit::TransferNodeId;

use super::network::EventNetwork;
use super::profile::{ProfileScan, TravellerPosition};
use super::scenario::ScenarioTimes;
use crate::transit::Question;

/// An access walk, a transfer or a wait, which ends on the platform in time for a departure.
#[derive(Clone, Copy)]
pub(super) struct BoardingArc {
    /// The event of that departure.
    pub event: u32,
    /// The least time of the walk or the transfer.
    pub time: i32,
    pub label: i32,
}

/// The arcs that follow one departure.
#[derive(Clone)]
pub(super) struct DepartureArcs {
    pub event: usize,
    /// The label of riding on to the next stop.
    pub riding_label: i32,
    /// The label of staying aboard at the next stop.
    pub dwelling_label: i32,
    /// The transfers at the next stop, as a range of [`LabelledArcs::transfers`].
    pub transfers: Range<usize>,
    /// The wait for the next useful departure, for one who has changed here and lets this one go.
    pub waiting: Option<BoardingArc>,
}

#[derive(Default)]
pub(super) struct LabelledArcs {
    /// From the origin to every useful departure. The traveller sets out just in time for it.
    pub access: Vec<BoardingArc>,
    /// In order of the departures.
    pub departures: Vec<DepartureArcs>,
    pub transfers: Vec<BoardingArc>,
}

impl LabelledArcs {
    /// Finds the arcs that lie on a journey from the origin to the destination. `planned` must have
    /// scanned the times without delays.
    pub fn load(&mut self, question: &Question, network: &EventNetwork, planned: &ProfileScan) {
        let events = &network.slice.events;
        let Self { access, departures, transfers } = self;
        // Arcs of `time` seconds to the useful departures at a node, from a planned time and a rank on.
        let arcs_to = |node: TransferNodeId, first: (i32, u32), time: i32| {
            let all = network.boardings.get(node);
            let gone = all.partition_point(|&it| {
                (events[it as usize].departure, network.ranks[it as usize]) < first
            });
            let useful =
                all[gone..].iter().filter(move |&&event| planned.reaches_destination(event));
            useful.map(move |&event| BoardingArc { event, time, label: 0 })
        };
        access.clear();
        departures.clear();
        transfers.clear();
        access.extend(
            network
                .slice
                .access_walks(question)
                .flat_map(|walk| arcs_to(walk.node, (walk.time, 0), walk.time)),
        );
        // Whether one can be aboard at each departure without changing there, or wait for it after a transfer.
        let mut is_reached = vec![false; events.len()];
        let mut is_awaited = vec![false; events.len()];
        access.iter().for_each(|arc| is_reached[arc.event as usize] = true);
        let useful = network.departures.iter().filter(|&&event| planned.reaches_destination(event));
        for event in useful.map(|&event| event as usize) {
            if !is_reached[event] && !is_awaited[event] {
                continue;
            }
            let (here, next) = (events[event], events[event + 1]);
            network.staying_aboard(event + 1).for_each(|later| is_reached[later] = true);
            let first_transfer = transfers.len();
            let possible = network.slice.transfers(next.node).filter(|_| next.can_alight);
            transfers
                .extend(possible.filter_map(|it| {
                    arcs_to(it.node, (next.arrival + it.time, 0), it.time).next()
                }));
            let waiting = if is_awaited[event] {
                arcs_to(here.node, (here.departure, network.ranks[event] + 1), 0).next()
            } else {
                None
            };
            for arc in transfers[first_transfer..].iter().chain(&waiting) {
                is_awaited[arc.event as usize] = true;
            }
            let transfers = first_transfer..transfers.len();
            departures.push(DepartureArcs {
                event,
                riding_label: 0,
                dwelling_label: 0,
                transfers,
                waiting,
            });
        }
    }

    /// Raises the labels of the arcs on which a scenario is revealed. `profile` must have scanned it.
    pub fn raise_labels(
        &mut self,
        question: &Question,
        network: &EventNetwork,
        times: &ScenarioTimes,
        profile: &ProfileScan,
    ) {
        let events = &network.slice.events;
        let now = times.revealed;
        let raise = |label: &mut i32, position| {
            *label = profile.arrival(question, network, times, position).max(*label);
        };
        let raise_boarding = |arc: &mut BoardingArc, ready: i32| {
            let end = events[arc.event as usize];
            if now <= end.departure {
                raise(&mut arc.label, TravellerPosition::Waiting { node: end.node, ready });
            }
        };
        let from_origin = profile.arrival(question, network, times, TravellerPosition::AtOrigin);
        for arc in &mut self.access {
            let departure = events[arc.event as usize].departure;
            if now <= departure - arc.time {
                arc.label = arc.label.max(from_origin);
            } else {
                raise_boarding(arc, departure);
            }
        }
        for arcs in self.departures.iter_mut().take_while(|arcs| events[arcs.event].departure < now)
        {
            arcs.waiting.iter_mut().for_each(|arc| raise_boarding(arc, now));
            let next = arcs.event + 1;
            let arrival = events[next].arrival;
            if now <= arrival {
                raise(&mut arcs.riding_label, TravellerPosition::Riding(arcs.event));
                continue;
            }
            if network.staying_aboard(next).any(|event| now <= events[event].departure) {
                raise(&mut arcs.dwelling_label, TravellerPosition::Dwelling(next));
            }
            for arc in &mut self.transfers[arcs.transfers.clone()] {
                raise_boarding(arc, arrival + arc.time);
            }
        }
    }
}
