//! Writes out the part of a policy by the clock that one rider can meet.
//!
//! It follows the rider forward in time from the first stop, and adds up the chance of coming to each
//! stop and of taking each departure there.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use wayfold_format::Id;
use wayfold_format::transit::TransferNodeId;

use super::scan::PolicyScan;
use super::stop_policy::{NextWait, PossibleDeparture};
use crate::api::Error;
use crate::timetable::RideSegment;
use crate::uncertainty::model::share;
use crate::uncertainty::policy::choice::{ChoiceWriter, Onward};
use crate::uncertainty::policy::result::{Advice, Choice};

/// A rider who begins to wait at a transfer node. These are ordered by time first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct WaitingRider {
    ready: i32,
    node: TransferNodeId,
    /// The trip segment that the rider has just left.
    left_segment: Option<u32>,
}

/// The order of a stop's choices: by time, and of one time the best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChoiceOrder {
    time: i32,
    /// Scores are positive, so their bits compare as they do.
    score_bits: Reverse<u64>,
    event: u32,
}

struct VisitedStop {
    node: TransferNodeId,
    /// The chance of coming here.
    chance: f64,
    /// Each departure that may be taken, with the chance of coming here and taking it.
    taken: BTreeMap<ChoiceOrder, (PossibleDeparture, f64)>,
}

impl PolicyScan {
    /// The advice for everything that may happen to a rider whose first wait is `first`.
    pub fn advice<'a>(
        &mut self,
        mut writer: ChoiceWriter<'a, '_>,
        first: NextWait,
    ) -> Result<Vec<Advice<'a>>, Error> {
        let visited = self.visit_stops(first);
        let mut advice = Vec::with_capacity(visited.len());
        for stop in &visited {
            let take = stop.taken.values().map(|(departure, taken)| {
                let next = departure.alighting.next;
                Ok(Choice {
                    then: next.and_then(|next| visited.iter().position(|it| it.node == next.node)),
                    chance: share(*taken, stop.chance).unwrap_or_default(),
                    ..self.choice(&mut writer, departure)?
                })
            });
            advice.push(Advice {
                take: take.collect::<Result<_, Error>>()?,
                stop: writer.location(self.slice.shared_node(stop.node)),
                chance: share(stop.chance, 1.0).unwrap_or_default(),
            });
        }
        Ok(advice)
    }

    /// The stops at which the rider may wait, in the order in which they can first be reached.
    fn visit_stops(&mut self, first: NextWait) -> Vec<VisitedStop> {
        let first = WaitingRider { ready: first.ready, node: first.node, left_segment: None };
        let mut queue = BTreeMap::from([(first, 1.0)]);
        let mut visited = Vec::<VisitedStop>::new();
        while let Some((WaitingRider { ready, node, left_segment }, reached)) = queue.pop_first() {
            let index = visited.iter().position(|stop| stop.node == node).unwrap_or_else(|| {
                visited.push(VisitedStop { node, chance: 0.0, taken: BTreeMap::new() });
                visited.len() - 1
            });
            let stop = &mut visited[index];
            stop.chance += reached;
            let (departures, _) = self.stops[node.index()].ready_at(ready);
            self.waits.wait(departures, left_segment, |departure, chance| {
                let score_bits = Reverse(departure.if_taken.score.to_bits());
                let order =
                    ChoiceOrder { time: departure.time, score_bits, event: departure.event };
                let (_, taken) = stop.taken.entry(order).or_insert((*departure, 0.0));
                *taken += reached * chance;
                // Time must pass from one wait to the next, or the queue might never empty.
                if let Some(next) = departure.alighting.next.filter(|next| next.ready > ready) {
                    let left_segment = Some(departure.segment);
                    let rider = WaitingRider { ready: next.ready, node: next.node, left_segment };
                    *queue.entry(rider).or_default() += reached * chance;
                }
            });
        }
        visited
    }

    /// The choice of one departure, without its chance and the advice that follows it.
    fn choice<'a>(
        &self,
        writer: &mut ChoiceWriter<'a, '_>,
        departure: &PossibleDeparture,
    ) -> Result<Choice<'a>, Error> {
        let events = [departure.event, departure.alighting.event].map(|event| event as usize);
        let [board, alight] = events.map(|event| self.slice.stop_event(event));
        let [from, to] = events.map(|event| self.slice.events[event]);
        let arrival = to.arrival + departure.time - from.departure;
        let next = departure.alighting.next;
        let onward = Onward {
            seconds: next.map_or(self.slice.bounds.egress(to.node), |next| next.ready - arrival),
            node: next.map(|next| self.slice.shared_node(next.node)),
        };
        writer.choice(RideSegment { board, alight }, onward, Some(departure.time))
    }
}
