//! Finds the patterns of all optimal journeys from one stop, by range-RAPTOR.
//!
//! Departures are searched from the last to the first, keeping the labels. An arrival that improves
//! on them is optimal by departure, arrival and rides, which serves `arrive_by` and windows too. It
//! is the answer for riders who set out up to its departure, back until another replaces it.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{Alighting, Block, Boarding, Hours};
use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, BayId, Direction, Seconds, StopId,
};
use wayfold_query::internal::{Access, Days, IdSet, Lines, Raptor, Reached};

const UNKNOWN: u32 = u32::MAX;

/// The pattern that is best, at present, for one target with some number of rides.
#[derive(Clone, Copy)]
struct Reigning {
    /// Its position among the target's endings.
    ending: u32,
    departure: Seconds,
}

const NO_PATTERN: Reigning = Reigning { ending: UNKNOWN, departure: Seconds::ZERO };

pub(super) struct Profiler<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: &'a ArchivedTransfers,
    lines: Lines<'a>,
    /// The last departure and the last arrival that any question can need.
    last: Seconds,
    raptor: Raptor,
    max_rides: usize,
    /// For each number of rides, the best arrival at each stop.
    arrivals: Vec<Vec<Seconds>>,
    /// For each stop, and then each number of rides.
    reigning: Vec<Reigning>,
    /// The stops that this round improves, and by a ride to which bay.
    improved: IdSet<StopId>,
    targets: Vec<StopId>,
    improved_by: Vec<BayId>,
    block: Block,
    known_boardings: FxHashMap<Boarding, u32>,
    /// The boarding of each ride of this departure, once it is needed.
    ride_boardings: Vec<u32>,
}

impl<'a> Profiler<'a> {
    pub fn new(
        timetable: &'a ArchivedTimetable,
        transfers: &'a ArchivedTransfers,
        days: &'a Days,
        last: Seconds,
    ) -> Self {
        let (stops, max_rides) =
            (timetable.stops.stops.len(), transfers.max_rides.to_native() as usize);
        Self {
            timetable,
            transfers,
            lines: Lines::new(timetable, days, Direction::Forward),
            last,
            raptor: Raptor::new(timetable.schedule(Direction::Forward), max_rides + 1),
            max_rides,
            arrivals: vec![vec![Seconds::NEVER; stops]; max_rides],
            reigning: vec![NO_PATTERN; stops * max_rides],
            improved: IdSet::new(stops),
            targets: Vec::new(),
            improved_by: vec![BayId::NONE; stops],
            block: Block { boardings: Vec::new(), endings: vec![Vec::new(); stops] },
            known_boardings: FxHashMap::default(),
            ride_boardings: Vec::new(),
        }
    }

    pub fn search(&mut self, source: StopId) -> &Block {
        self.raptor.reset(self.timetable.schedule(Direction::Forward));
        self.arrivals.iter_mut().for_each(|arrivals| arrivals.fill(Seconds::NEVER));
        self.block.boardings.clear();
        self.block.endings.iter_mut().for_each(Vec::clear);
        self.known_boardings.clear();

        let seeds: Vec<_> =
            Access::from_stop(&self.timetable.stops, self.transfers, Direction::Forward, source)
                .collect();
        for departure in self.departures(&seeds).into_iter().rev() {
            let bound = (departure + self.transfers.horizon).min(self.last) + Seconds::new(1);
            self.raptor.start(&seeds, departure);
            self.ride_boardings.clear();
            for round in 0..self.max_rides {
                if !self.raptor.ride(self.lines, bound) {
                    break;
                }
                self.ride_boardings.resize(self.raptor.ride_count(), UNKNOWN);
                self.walk_to_targets(round, bound);
                self.record(round, departure);
                if round + 1 < self.max_rides {
                    self.raptor.change(self.transfers, Direction::Forward, bound, |_, _| true);
                }
            }
        }
        for slot in 0..self.reigning.len() {
            self.depose(slot, Seconds::ZERO);
        }
        &self.block
    }

    /// The times at which setting out just catches a run, in order.
    fn departures(&self, seeds: &[Access]) -> Vec<Seconds> {
        let mut times = Vec::new();
        for seed in seeds {
            let visits = self.timetable.schedule(Direction::Forward).visits.get(seed.bay);
            for visit in visits.iter().filter(|visit| visit.can_board()) {
                let departures =
                    self.lines.departures(visit.line, visit.position() as usize, seed.time);
                times.extend(
                    departures.map(|time| time - seed.time).take_while(|&time| time <= self.last),
                );
            }
        }
        times.sort_unstable();
        times.dedup();
        times
    }

    fn walk_to_targets(&mut self, round: usize, bound: Seconds) {
        let arrivals = &mut self.arrivals[round];
        let walks = &self.transfers.walks[Direction::Forward as usize];
        for &bay in self.raptor.improved() {
            let (time, _) = self.raptor.arrival(bay);
            for walk in walks.get(self.timetable.stops.bay_stops.get(bay)) {
                let (arrival, best, by) = (
                    time + walk.time,
                    &mut arrivals[walk.to.index()],
                    &mut self.improved_by[walk.to.index()],
                );
                let is_better = arrival < bound.min(*best);
                (*best, *by) = (
                    select_unpredictable(is_better, arrival, *best),
                    select_unpredictable(is_better, bay, *by),
                );
                self.improved.insert_if(walk.to, is_better);
            }
        }
        self.improved.drain(|stop| self.targets.push(stop));
    }

    fn record(&mut self, round: usize, departure: Seconds) {
        while let Some(target) = self.targets.pop().map(Id::index) {
            let (_, reached) = self.raptor.arrival(self.improved_by[target]);
            let Some(boarding) = self.boarding(reached) else { continue };
            let ride =
                Alighting { boarding, bay: reached.bay, seated: self.raptor.stays_seated(reached) };
            let arrival = self.arrivals[round][target];
            for later in round..self.max_rides {
                if arrival > self.arrivals[later][target] {
                    break;
                }
                self.arrivals[later][target] = arrival;
                self.depose(target * self.max_rides + later, departure + Seconds::new(1));
            }
            let endings = &mut self.block.endings[target];
            let ending = endings.iter().position(|ending| ending.0 == ride).unwrap_or_else(|| {
                endings.push((ride, Hours::default()));
                endings.len() - 1
            });
            self.reigning[target * self.max_rides + round] =
                Reigning { ending: ending as u32, departure };
        }
    }

    /// Ends a pattern's reign: it was needed for riders who set out from `since` to its departure.
    #[inline]
    fn depose(&mut self, slot: usize, since: Seconds) {
        let Reigning { ending, departure } =
            std::mem::replace(&mut self.reigning[slot], NO_PATTERN);
        if ending != UNKNOWN {
            let since = since.max(departure - self.transfers.horizon);
            self.block.endings[slot / self.max_rides][ending as usize]
                .1
                .add(Hours::between(since, departure));
        }
    }

    /// The DAG's node for the boarding of the ride that ends in `reached`; none for a seed.
    fn boarding(&mut self, reached: Reached) -> Option<u32> {
        let ride = reached.ride()?;
        if self.ride_boardings[ride] == UNKNOWN {
            let (bay, before) = self.raptor.boarding(self.lines, reached)?;
            let after = self.boarding(before).map(|boarding| Alighting {
                boarding,
                bay: before.bay,
                seated: self.raptor.stays_seated(before),
            });
            let boarding = Boarding { after, bay };
            self.ride_boardings[ride] =
                *self.known_boardings.entry(boarding).or_insert_with(|| {
                    self.block.boardings.push(boarding);
                    self.block.boardings.len() as u32 - 1
                });
        }
        Some(self.ride_boardings[ride])
    }
}
