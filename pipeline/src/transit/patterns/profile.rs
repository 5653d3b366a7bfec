//! Finds the patterns of all optimal journeys from one stop, by range-RAPTOR.
//!
//! Departures are searched from the last to the first, keeping the labels. An arrival that improves
//! on them is optimal by departure, arrival and rides, which serves `arrive_by` and windows too. It
//! is the answer for riders who set out up to its departure, back until another replaces it.

use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{Alighting, Block, Boarding, Hours};
use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, BayId, Direction, Seconds, StopId,
};
use wayfold_query::internal::{Access, Days, Lines, Raptor, Reached};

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
    improved: Vec<StopId>,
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
            improved: Vec::new(),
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
        for &bay in self.raptor.improved() {
            let Some((time, _)) = self.raptor.arrival(bay) else { continue };
            for walk in self.transfers.walks[Direction::Forward as usize]
                .get(self.timetable.stops.bay_stops.get(bay))
            {
                let (target, arrival) = (walk.to.index(), time + walk.time);
                if arrival < arrivals[target] && arrival < bound {
                    arrivals[target] = arrival;
                    if std::mem::replace(&mut self.improved_by[target], bay) == BayId::NONE {
                        self.improved.push(walk.to);
                    }
                }
            }
        }
    }

    fn record(&mut self, round: usize, departure: Seconds) {
        while let Some(target) = self.improved.pop().map(Id::index) {
            let bay = std::mem::replace(&mut self.improved_by[target], BayId::NONE);
            let Some(ride) =
                self.raptor.arrival(bay).and_then(|(_, reached)| self.alighting(reached))
            else {
                continue;
            };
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

    /// The last ride of the journey that ends in `reached`, with all before it entered in the DAG.
    fn alighting(&mut self, reached: Reached) -> Option<Alighting> {
        let ((hop, before), ride) = (self.raptor.hop(self.lines, reached)?, reached.ride()?);
        self.ride_boardings.resize(self.raptor.ride_count(), UNKNOWN);
        if self.ride_boardings[ride] == UNKNOWN {
            let boarding = Boarding { after: self.alighting(before), bay: hop.board };
            self.ride_boardings[ride] =
                *self.known_boardings.entry(boarding).or_insert_with(|| {
                    self.block.boardings.push(boarding);
                    self.block.boardings.len() as u32 - 1
                });
        }
        Some(Alighting { boarding: self.ride_boardings[ride], bay: hop.alight, seated: hop.seated })
    }
}
