//! Writes out the part of a policy by the clock that one rider can meet.
//!
//! It follows the rider forward in time from the first stop, and adds up the chance of coming to each
//! stop and of taking each departure there.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use wayfold_format::Id;
use wayfold_format::transit::{Direction, TransferNodeId};

use super::scan::PolicyScan;
use super::stop_policy::{NextWait, PossibleDeparture};
use crate::dataset::Transit;
use crate::timetable::RideSegment;
use crate::transit::Question;
use crate::uncertainty::model::share;
use crate::uncertainty::policy::location;
use crate::uncertainty::policy::result::{Advice, Choice, Timing};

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
        transit: &'a Transit,
        question: &Question,
        first: NextWait,
    ) -> Vec<Advice<'a>> {
        let visited = self.visit_stops(first);
        let choice = |stop: &VisitedStop, (departure, taken): &(PossibleDeparture, f64)| Choice {
            then: departure
                .alighting
                .next
                .and_then(|next| visited.iter().position(|it| it.node == next.node)),
            chance: share(*taken, stop.chance).unwrap_or_default(),
            ..self.choice(transit, question, departure)
        };
        let advice = visited.iter().map(|stop| Advice {
            stop: location(transit, self.slice.shared_node(stop.node)),
            chance: share(stop.chance, 1.0).unwrap_or_default(),
            take: stop.taken.values().map(|taken| choice(stop, taken)).collect(),
        });
        advice.collect()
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
        transit: &'a Transit,
        question: &Question,
        departure: &PossibleDeparture,
    ) -> Choice<'a> {
        let timetable = &*transit.timetable;
        let events = [departure.event, departure.alighting.event].map(|event| event as usize);
        let [board, alight] = events.map(|event| self.slice.stop_event(event));
        let [from, to] = events.map(|event| self.slice.events[event]);
        let clock = transit
            .clock_at(timetable.stops.transfer_node_stops.get(self.slice.shared_node(from.node)));
        let moment = |time: i32| clock.moment(question.base + i64::from(time));
        let arrival = to.arrival + departure.time - from.departure;
        let onward = departure
            .alighting
            .next
            .map_or(self.slice.bounds.egress(to.node), |next| next.ready - arrival);
        let trip =
            timetable.trips.get(timetable.schedule(Direction::Forward).trips.get(board.run.id));
        Choice {
            onward_seconds: onward.into(),
            timing: Some(Timing {
                trip_id: timetable.texts.get(trip.id),
                planned_depart: moment(from.departure),
                depart: moment(departure.time),
            }),
            ..Choice::new(transit, question, RideSegment { board, alight })
        }
    }
}
