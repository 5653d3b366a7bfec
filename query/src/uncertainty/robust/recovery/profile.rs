//! The earliest arrival from everywhere in one scenario, by the profile Connection Scan Algorithm of
//! Dibbelt, Pajor, Strasser and Wagner (2013).
//!
//! It scans the scenario's departures from the last to the first. Each transfer node has a profile:
//! the departures there that are better than every later one. When a departure is scanned, all later
//! ones have their final cost, so its own is final too.
//!
//! Ours keeps a cost for each departure rather than for each trip, since a traveller may be aboard
//! anywhere when the scenario is revealed. Its cost also counts boardings, to break ties.

use wayfold_format::Id;
use wayfold_format::transit::TransferNodeId;

use super::network::{EventNetwork, EventRange};
use super::scenario::ScenarioTimes;
use crate::transit::Question;
use crate::uncertainty::model::NEVER;

/// A cost is the arrival times this, plus one for each boarding. So a detour that arrives at the same
/// time is never as good.
const COST_PER_SECOND: i32 = 32;

/// Where a traveller is when a scenario is revealed.
#[derive(Clone, Copy, Debug)]
pub(super) enum TravellerPosition {
    AtOrigin,
    /// Aboard, between this event and the next.
    Riding(usize),
    /// Aboard a vehicle that stands at this event's stop.
    Dwelling(usize),
    /// At a transfer node or on the way to it, and able to board there from `ready` on.
    Waiting {
        node: TransferNodeId,
        ready: i32,
    },
}

/// What a traveller does next.
#[derive(Clone, Copy)]
enum NextAction {
    WalkToDestination,
    /// Board at this event.
    Board(usize),
    /// Stay aboard, and go on with this event's departure.
    StayAboard(usize),
}

/// The cost of a way to the destination, and its first action.
#[derive(Clone, Copy)]
struct WayOn {
    cost: i32,
    action: NextAction,
}

impl WayOn {
    const NONE: Self = Self { cost: NEVER, action: NextAction::WalkToDestination };

    #[inline]
    fn on_foot(network: &EventNetwork, arrival: i32) -> Self {
        let cost =
            if (0..=network.end).contains(&arrival) { arrival * COST_PER_SECOND } else { NEVER };
        Self { cost, action: NextAction::WalkToDestination }
    }

    /// The cheaper of the two, and `self` if they cost the same.
    #[inline]
    fn or_cheaper(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }

    fn arrival(self) -> i32 {
        if self.cost < NEVER { self.cost / COST_PER_SECOND } else { NEVER }
    }
}

/// A departure that costs less than any later one from its transfer node.
#[derive(Clone, Copy)]
struct ProfileEntry {
    departure: i32,
    cost: i32,
    event: u32,
}

const END_OF_PROFILE: ProfileEntry = ProfileEntry { departure: i32::MAX, cost: NEVER, event: 0 };

/// The part of a recovery that is on one trip.
#[derive(Clone, Copy)]
pub(super) struct RecoveryRide {
    pub events: EventRange,
    pub stay_seated: bool,
}

#[derive(Default)]
pub(super) struct ProfileScan {
    /// For each event, the cost for one who is aboard as the vehicle leaves.
    aboard: Vec<i32>,
    /// The profiles are linked lists. This has each transfer node's earliest entry.
    first_entries: Vec<ProfileEntry>,
    /// For each event that is in a profile, the entry after it.
    next_entries: Vec<ProfileEntry>,
    /// The departures to scan, each with its time in the high half and its planned rank in the low.
    order: Vec<u64>,
}

impl ProfileScan {
    /// Scans the departures from a scenario's revealing time on.
    pub fn scan(&mut self, network: &EventNetwork, times: &ScenarioTimes) {
        let slice = &network.slice;
        self.first_entries.clear();
        self.first_entries.resize(slice.bounds.node_count(), END_OF_PROFILE);
        self.next_entries.resize(slice.events.len(), END_OF_PROFILE);
        self.aboard.clear();
        self.aboard.resize(slice.events.len(), NEVER);
        let mut order = std::mem::take(&mut self.order);
        sort_departures(network, times, &mut order);
        for event in order.iter().rev().map(|&key| network.departures[key as u32 as usize] as usize)
        {
            self.aboard[event] = self.after_riding(network, times, event).cost;
            let cost = self.aboard[event] + 1;
            let first = &mut self.first_entries[slice.events[event].node.index()];
            if times.permits[event].can_board && cost < first.cost {
                let entry =
                    ProfileEntry { departure: times.departures[event], cost, event: event as u32 };
                self.next_entries[event] = std::mem::replace(first, entry);
            }
        }
        self.order = order;
    }

    /// Whether one who is aboard as a vehicle leaves an event can reach the destination.
    pub fn reaches_destination(&self, event: u32) -> bool {
        self.aboard[event as usize] < NEVER
    }

    /// The best boarding at a transfer node from `ready` on, unless `known` is no worse.
    #[inline]
    fn board(&self, node: TransferNodeId, ready: i32, known: WayOn) -> WayOn {
        let mut entry = self.first_entries[node.index()];
        while entry.cost < known.cost {
            if entry.departure >= ready {
                return WayOn { cost: entry.cost, action: NextAction::Board(entry.event as usize) };
            }
            entry = self.next_entries[entry.event as usize];
        }
        known
    }

    /// The best way on for one who gets off at a transfer node, unless `known` is no worse.
    #[inline(always)]
    fn alight(
        &self,
        network: &EventNetwork,
        node: TransferNodeId,
        time: i32,
        known: WayOn,
    ) -> WayOn {
        let bounds = &network.slice.bounds;
        if (time + bounds.to_destination(node)).saturating_mul(COST_PER_SECOND) >= known.cost {
            return known;
        }
        let mut best = known.or_cheaper(WayOn::on_foot(network, time + bounds.egress(node)));
        for transfer in network.slice.transfers(node) {
            best = self.board(transfer.node, time + transfer.time, best);
        }
        best
    }

    /// The best way on for one who stays aboard at an event.
    #[inline(always)]
    fn stay_aboard(&self, network: &EventNetwork, event: usize) -> WayOn {
        let with =
            |next: usize| WayOn { cost: self.aboard[next], action: NextAction::StayAboard(next) };
        if !network.slice.is_last(event) {
            return with(event);
        }
        network.staying_aboard(event).map(with).fold(WayOn::NONE, WayOn::or_cheaper)
    }

    /// The best way on from the next stop, for one who has left `event` aboard.
    #[inline(always)]
    fn after_riding(&self, network: &EventNetwork, times: &ScenarioTimes, event: usize) -> WayOn {
        let next = event + 1;
        let staying = self.stay_aboard(network, next);
        if !times.permits[next].can_alight {
            return staying;
        }
        self.alight(network, network.slice.events[next].node, times.arrivals[next], staying)
    }

    fn best_from(
        &self,
        question: &Question,
        network: &EventNetwork,
        times: &ScenarioTimes,
        position: TravellerPosition,
    ) -> WayOn {
        let now = times.revealed;
        match position {
            TravellerPosition::AtOrigin => {
                let walked = question.direct_walk.map_or(NEVER, |walk| now + walk.time.get());
                let on_foot = WayOn::on_foot(network, walked);
                network
                    .slice
                    .access_walks(question)
                    .fold(on_foot, |best, walk| self.board(walk.node, now + walk.time, best))
            }
            TravellerPosition::Riding(event) => self.after_riding(network, times, event),
            TravellerPosition::Dwelling(event) => {
                let planned = network.slice.events[event];
                let staying = self.stay_aboard(network, event);
                if planned.can_alight {
                    self.alight(network, planned.node, now, staying)
                } else {
                    staying
                }
            }
            TravellerPosition::Waiting { node, ready } => {
                // One who waits may board here, or leave for another stop as if they had just got off.
                let time = ready.max(now);
                self.alight(network, node, time, self.board(node, time, WayOn::NONE))
            }
        }
    }

    /// The earliest arrival from a position at the revealing time, or [`NEVER`].
    pub fn arrival(
        &self,
        question: &Question,
        network: &EventNetwork,
        times: &ScenarioTimes,
        position: TravellerPosition,
    ) -> i32 {
        self.best_from(question, network, times, position).arrival()
    }

    /// The earliest arrival from a position at the revealing time, and the rides that lead to it.
    pub fn trace(
        &self,
        question: &Question,
        network: &EventNetwork,
        times: &ScenarioTimes,
        position: TravellerPosition,
    ) -> (i32, Vec<RecoveryRide>) {
        let best = self.best_from(question, network, times, position);
        let mut rides = Vec::<RecoveryRide>::new();
        let mut action = match position {
            TravellerPosition::Riding(event) => NextAction::Board(event),
            _ => best.action,
        };
        // No recovery passes an event twice, so the bound only guards against a damaged file.
        for _ in (0..self.aboard.len()).take_while(|_| best.cost < NEVER) {
            let (NextAction::Board(event) | NextAction::StayAboard(event)) = action else { break };
            let stays_aboard = matches!(action, NextAction::StayAboard(_));
            match rides.last_mut() {
                Some(ride) if stays_aboard && ride.events.alight == event => {
                    ride.events.alight += 1
                }
                last => {
                    let stay_seated = stays_aboard && last.is_some();
                    rides.push(RecoveryRide {
                        events: EventRange { board: event, alight: event + 1 },
                        stay_seated,
                    });
                }
            }
            action = self.after_riding(network, times, event).action;
        }
        (best.arrival(), rides)
    }
}

/// Fills `order` with the departures that can matter from the revealing time on, by their actual times.
fn sort_departures(network: &EventNetwork, times: &ScenarioTimes, order: &mut Vec<u64>) {
    let (events, bounds) = (&network.slice.events, &network.slice.bounds);
    let gone = network
        .departures
        .partition_point(|&event| events[event as usize].departure < times.revealed);
    let mut late = Vec::new();
    order.clear();
    for (rank, &event) in network.departures.iter().enumerate().skip(gone) {
        let time = times.departures[event as usize];
        let planned = &events[event as usize];
        if bounds.since_origin(planned.node) <= time
            && time + bounds.to_destination(planned.node) <= network.end
        {
            let list = if time == planned.departure { &mut *order } else { &mut late };
            list.push((time as u64) << 32 | rank as u64);
        }
    }
    // Most departures are on time, and so in order already. The stable sort only merges the two lists.
    late.sort_unstable();
    order.append(&mut late);
    order.sort();
}
