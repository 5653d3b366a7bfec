//! The right journeys of a random network, found by trying every trip and every change.

use std::collections::BTreeSet;

use super::{Call, DAY, MAX_LAYOVER, Network, Rider, Rule, Trip, generated_walk};

impl Network {
    /// The minutes for a change between two trips or, given none, for a walk at a journey's end.
    pub(super) fn change(&self, stops: [usize; 2], trips: Option<[usize; 2]>) -> Option<i64> {
        let Rider { change, neighbour_walk, closed_stops, .. } = &self.rider;
        let walks = stops[0] != stops[1];
        if stops.iter().any(|stop| closed_stops.contains(stop))
            || (walks && neighbour_walk.is_none())
        {
            return None;
        }
        let walk = generated_walk(stops).and(if walks { *neighbour_walk } else { Some(0) });
        let applies = |rule: &&Rule| {
            rule.stops == stops
                && rule.from_route.is_none_or(|route| {
                    trips.is_some_and(|trips| self.trips[trips[0]].route == route)
                })
                && rule.from_trip.is_none_or(|trip| trips.is_some_and(|trips| trips[0] == trip))
                && rule.to_trip.is_none_or(|trip| trips.is_some_and(|trips| trips[1] == trip))
        };
        match self.rules.iter().filter(applies).max_by_key(|rule| {
            (rule.to_trip.is_some(), rule.from_trip.is_some(), rule.from_route.is_some())
        }) {
            _ if trips.is_none() && walk.is_some() => walk,
            Some(rule) => rule.minutes,
            None => walk.map(|walk| walk + change),
        }
    }

    /// The trips of a day, which counts from Tuesday.
    pub(super) fn running(&self, day: i64) -> impl Iterator<Item = usize> {
        (0..self.trips.len())
            .filter(move |&trip| [0, day + 2].contains(&(self.trips[trip].service as i64)))
    }

    pub(super) fn calls(&self, day: i64, trip: usize) -> &[Call] {
        self.live.get(&(day, trip)).unwrap_or(&self.trips[trip].calls)
    }

    /// The trips that riders can stay seated into.
    pub(super) fn successors(&self, day: i64, trip: usize) -> Vec<usize> {
        let runs = |trip: &usize| self.running(day).any(|other| other == *trip);
        let links: Vec<_> = self.links.iter().filter(|link| link.iter().all(runs)).collect();
        let by_rule = links.iter().filter(|link| link[0] == trip).map(|link| link[1]);
        let by_block = self
            .next_in_block(day, trip)
            .filter(|&next| links.iter().all(|link| link[0] != trip && link[1] != next));
        let keeps_up = |&next: &usize| {
            let ends = self.calls(day, trip).last().zip(self.calls(day, next).first());
            ends.is_some_and(|(end, start)| end.1 <= start.2)
        };
        by_rule.chain(by_block).filter(keeps_up).collect()
    }

    /// The next trip of a trip's block, if it is planned to leave from nearby and soon enough.
    pub(super) fn next_in_block(&self, day: i64, trip: usize) -> Option<usize> {
        let Trip { calls, block, .. } = &self.trips[trip];
        let key = |trip: usize| {
            (self.trips[trip].calls[0].2, self.trips[trip].calls.last().unwrap().1, trip)
        };
        let later = self.running(day).filter(|&other| {
            block.is_some() && self.trips[other].block == *block && key(other) > key(trip)
        });
        let next = later.min_by_key(|&other| key(other))?;
        let [end, start] = [calls[calls.len() - 1], self.trips[next].calls[0]];
        let is_near = generated_walk([end.0, start.0]).is_some();
        (is_near && (0..=MAX_LAYOVER).contains(&(start.2 - end.1))).then_some(next)
    }

    /// Each place and time at which a rider who boards here can get off, and from which trip.
    pub(super) fn exits(
        &self,
        (day, trip, position): (i64, usize, usize),
    ) -> Vec<(usize, usize, i64)> {
        let own = self.calls(day, trip)[position + 1..].iter().filter(|call| call.4);
        let onward = self.successors(day, trip).into_iter();
        own.map(|call| (trip, call.0, day * DAY + call.1))
            .chain(onward.flat_map(|next| self.exits((day, next, 0))))
            .collect()
    }

    /// Departure, arrival and rides of every journey.
    pub(super) fn journeys(&self, from: usize, to: usize) -> BTreeSet<(i64, i64, u32)> {
        let mut boardings = Vec::new();
        for (day, trip) in (-2..=2).flat_map(|day| self.running(day).map(move |trip| (day, trip))) {
            let calls = self.calls(day, trip);
            let open = calls[..calls.len().saturating_sub(1)]
                .iter()
                .enumerate()
                .filter(|(_, call)| call.3);
            boardings.extend(open.map(|(position, call)| {
                (trip, call.0, day * DAY + call.2, self.exits((day, trip, position)))
            }));
        }
        let first = boardings
            .iter()
            .map(|&(_, stop, time, _)| Some(time - self.change([from, stop], None)?));
        let (mut latest, mut journeys) = (first.collect::<Vec<_>>(), BTreeSet::new());
        for rides in 1..=self.rider.max_rides as u32 {
            let mut next = vec![None; boardings.len()];
            for (departure, (.., exits)) in latest
                .iter()
                .zip(&boardings)
                .filter_map(|(latest, boarding)| Some(((*latest)?, boarding)))
            {
                for &(trip, stop, arrival) in exits {
                    journeys.extend(
                        self.change([stop, to], None)
                            .map(|walk| (departure, arrival + walk, rides)),
                    );
                    for (next, &(onward, there, leaves, _)) in next.iter_mut().zip(&boardings) {
                        if arrival <= leaves
                            && self
                                .change([stop, there], Some([trip, onward]))
                                .is_some_and(|change| arrival + change <= leaves)
                        {
                            *next = Some(departure).max(*next);
                        }
                    }
                }
            }
            latest = next;
        }
        journeys
    }
}

/// The right answer, going forward in time, with a walk of `walk` minutes on offer.
pub(super) fn best(
    all: &BTreeSet<(i64, i64, u32)>,
    at: i64,
    window: Option<i64>,
    walk: Option<i64>,
) -> BTreeSet<(i64, i64, u32)> {
    let walked = walk.map(|walk| (at, at + walk, 0));
    let possible: Vec<_> =
        all.iter().copied().filter(|journey| journey.0 >= at && journey.1 <= at + DAY).collect();
    let is_beaten = |this: (i64, i64, u32)| {
        let beats = |&other: &(i64, i64, u32)| {
            let no_worse = other.1 <= this.1 && other.2 <= this.2 && other != this;
            no_worse
                && (other.0 >= this.0
                    || (window.is_none() && (other.1, other.2) != (this.1, this.2)))
        };
        let set_out = if window.is_some() { this.0 } else { at };
        possible.iter().any(beats) || walk.is_some_and(|walk| set_out + walk <= this.1)
    };
    let in_window = possible
        .iter()
        .copied()
        .filter(|journey| window.is_none_or(|window| journey.0 <= at + window));
    in_window.filter(|&journey| !is_beaten(journey)).chain(walked).collect()
}
