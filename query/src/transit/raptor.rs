//! The rounds of RAPTOR (Delling, Pajor and Werneck, 2012): round `k` finds the earliest arrivals
//! with `k` rides. Its callers drive it and decide what is a target.
//!
//! With one layer of labels it answers one departure time. With a layer for each round, and no
//! reset between ever earlier departures, it is the range search that finds transfer patterns.

use wayfold_format::transit::patterns::Hop;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTransfers, BayId, Direction, LineId, LineStop, Seconds,
};

use super::Access;
use super::lines::{Event, Line, Lines, Passage, Run, Times};
use crate::scratch::IdMap;

/// How a bay was reached: by a ride of this search, or from a seed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reached {
    /// A position in `Raptor::rides`, or [`Reached::SEED`].
    ride: u32,
    /// The position at which that ride is left, or the number of the seed.
    position: u32,
}

impl Reached {
    const SEED: u32 = u32::MAX;

    /// A number for the ride, below [`Raptor::ride_count`]; none for a seed.
    pub fn ride(self) -> Option<usize> {
        (self.ride != Self::SEED).then_some(self.ride as usize)
    }
}

/// A boarding, and the run that the rider is on in the end.
#[derive(Clone, Copy)]
struct Ride {
    after: Reached,
    board: Event,
    last: (LineId, Run),
}

/// A rider at a bay, ready to board in the next round.
#[derive(Clone, Copy)]
struct Waiting {
    since: Seconds,
    /// The time of the change or walk that led here.
    effort: Seconds,
    after: Reached,
}

const NO_ONE: Waiting = Waiting {
    since: Seconds::NEVER,
    effort: Seconds::ZERO,
    after: Reached { ride: 0, position: 0 },
};

/// What has been ridden from a position of a line, so that no stretch is scanned twice for nothing.
#[derive(Clone, Copy)]
struct Scanned {
    /// The rank of the earliest run.
    rank: u32,
    /// The departure of the run before it: a rider must be ready by then to gain anything.
    deadline: Seconds,
}

const UNSCANNED: Scanned =
    Scanned { rank: u32::MAX, deadline: Seconds::new(Seconds::NEVER.get() - 1) };
const NOT_QUEUED: [u32; 2] = [u32::MAX, 0];

/// The best that is known with at most some number of rides.
struct Layer {
    arrival: IdMap<BayId, Seconds>,
    ready: IdMap<BayId, Seconds>,
    /// For each position of each line.
    scanned: Vec<Scanned>,
    /// The rank of the earliest run that was entered seated.
    entered: IdMap<LineId, u32>,
    /// The lines whose `scanned` or `entered` are in use.
    touched: Vec<LineId>,
    is_touched: IdMap<LineId, bool>,
}

impl Layer {
    fn touch(&mut self, line: LineId) {
        if !std::mem::replace(&mut self.is_touched[line], true) {
            self.touched.push(line);
        }
    }
}

/// The working memory of searches in one direction.
pub struct Raptor {
    layers: Vec<Layer>,
    round: usize,
    rides: Vec<Ride>,
    waiting: IdMap<BayId, Waiting>,
    marked: Vec<BayId>,
    /// The first and last position of each line at which someone waits.
    queued: IdMap<LineId, [u32; 2]>,
    queue: Vec<LineId>,
    arrivals: Arrivals,
}

/// The bays at which this round's rides arrive sooner than any before.
struct Arrivals {
    bays: Vec<BayId>,
    by: IdMap<BayId, Option<Reached>>,
}

impl Arrivals {
    #[inline]
    fn offer(
        &mut self,
        best: &mut IdMap<BayId, Seconds>,
        stop: &LineStop,
        time: Seconds,
        by: Reached,
    ) {
        if time < best[stop.bay] && stop.can_alight() {
            best[stop.bay] = time;
            if self.by[stop.bay].replace(by).is_none() {
                self.bays.push(stop.bay);
            }
        }
    }
}

/// The run that a scan is following.
#[derive(Clone, Copy, Default)]
struct Aboard<'a> {
    /// None if even the line's last run has gone.
    run: Option<Run>,
    rank: u32,
    times: Times<'a>,
    previous: Times<'a>,
    effort: Seconds,
    ride: u32,
}

impl Raptor {
    /// For a range search, `layers` is one more than the most rides; otherwise it is 1.
    pub fn new(schedule: &ArchivedSchedule, layers: usize) -> Self {
        let (bays, lines) = (schedule.visits.len(), schedule.lines.len());
        let layer = |_| Layer {
            arrival: IdMap::new(bays, Seconds::NEVER),
            ready: IdMap::new(bays, Seconds::NEVER),
            scanned: vec![UNSCANNED; schedule.stops.items().len()],
            entered: IdMap::new(lines, u32::MAX),
            touched: Vec::new(),
            is_touched: IdMap::new(lines, false),
        };
        Self {
            layers: (0..layers.max(1)).map(layer).collect(),
            round: 0,
            rides: Vec::new(),
            waiting: IdMap::new(bays, NO_ONE),
            marked: Vec::new(),
            queued: IdMap::new(lines, NOT_QUEUED),
            queue: Vec::new(),
            arrivals: Arrivals { bays: Vec::new(), by: IdMap::new(bays, None) },
        }
    }

    /// Forgets all earlier searches.
    pub fn reset(&mut self, schedule: &ArchivedSchedule) {
        for layer in &mut self.layers {
            // A search labels most bays, and filling four bytes a bay is cheaper than listing them.
            layer.arrival.fill(Seconds::NEVER);
            layer.ready.fill(Seconds::NEVER);
            for line in layer.touched.drain(..) {
                layer
                    .scanned
                    .get_mut(schedule.stops.range(line))
                    .unwrap_or_default()
                    .fill(UNSCANNED);
                (layer.entered[line], layer.is_touched[line]) = (u32::MAX, false);
            }
        }
    }

    /// Sets out at `time`.
    pub fn start(&mut self, seeds: &[Access], time: Seconds) {
        self.marked.drain(..).for_each(|bay| self.waiting[bay] = NO_ONE);
        self.round = 0;
        self.rides.clear();
        for (number, seed) in seeds.iter().enumerate() {
            let after = Reached { ride: Reached::SEED, position: number as u32 };
            self.wait(seed.bay, Waiting { since: time + seed.time, effort: seed.time, after });
        }
    }

    /// Takes one more ride, to arrivals before `bound`, which must never rise between resets.
    /// Tells whether any bay is reached sooner than before.
    pub fn ride(&mut self, lines: Lines, bound: Seconds) -> bool {
        self.round += 1;
        self.arrivals.bays.drain(..).for_each(|bay| self.arrivals.by[bay] = None);
        let layer = self.layer();
        for &bay in &self.marked {
            let since = self.waiting[bay].since;
            for visit in lines.schedule.visits.get(bay).iter().filter(|visit| visit.can_board()) {
                let position = visit.position();
                let slot = lines.schedule.stops.range(visit.line).start + position as usize;
                if self.layers[layer]
                    .scanned
                    .get(slot)
                    .is_some_and(|scanned| since <= scanned.deadline)
                {
                    let [first, last] = self.queued[visit.line];
                    if first == NOT_QUEUED[0] {
                        self.queue.push(visit.line);
                    }
                    self.queued[visit.line] = [first.min(position), last.max(position)];
                }
            }
        }
        while let Some(line) = self.queue.pop() {
            let [first, last] = std::mem::replace(&mut self.queued[line], NOT_QUEUED);
            self.scan(lines, lines.line(line), [first as usize, last as usize], bound);
        }
        self.marked.drain(..).for_each(|bay| self.waiting[bay] = NO_ONE);
        if let Some((this, later)) = self.layers[layer..].split_first_mut() {
            for &bay in &self.arrivals.bays {
                lower(later.iter_mut().map(|layer| &mut layer.arrival[bay]), this.arrival[bay]);
            }
        }
        !self.arrivals.bays.is_empty()
    }

    fn scan(&mut self, lines: Lines, line: Line, [first, last]: [usize; 2], bound: Seconds) {
        let layer = self.layer();
        let layer = &mut self.layers[layer];
        layer.touch(line.id);
        let scanned =
            layer.scanned.get_mut(lines.schedule.stops.range(line.id)).unwrap_or_default();
        let mut aboard = None::<Aboard>;
        for (position, (stop, scanned)) in line.stops.iter().zip(scanned).enumerate().skip(first) {
            if let Some(aboard) = &aboard {
                let arrival = aboard.times.arrival(position);
                if arrival < bound {
                    let by = Reached { ride: aboard.ride, position: position as u32 };
                    self.arrivals.offer(&mut layer.arrival, stop, arrival, by);
                } else if position > last && aboard.run.is_some() {
                    return;
                }
            } else if position > last {
                return;
            }

            let waiting = &self.waiting[stop.bay];
            if waiting.since < bound && stop.can_board() {
                let deadline =
                    aboard.map_or(scanned.deadline, |aboard| aboard.previous.departure(position));
                let boards = if waiting.since <= deadline {
                    let run = line.earliest(position, waiting.since);
                    let times =
                        |run: Option<Run>| run.map(|run| line.times(run)).unwrap_or_default();
                    let rank = run.map_or(u32::MAX - 1, |run| line.rank(run));
                    aboard = Some(Aboard {
                        run,
                        rank,
                        times: times(run),
                        previous: times(line.before(run)),
                        ..Aboard::default()
                    });
                    true
                } else {
                    // The same run, with less of a walk.
                    aboard.is_some_and(|aboard| {
                        waiting.effort < aboard.effort
                            && waiting.since <= aboard.times.departure(position)
                    })
                };
                if boards && let Some(aboard @ Aboard { run: Some(_), .. }) = &mut aboard {
                    let board = Event {
                        line: line.id,
                        run: aboard.run.unwrap_or_default(),
                        position: position as u32,
                    };
                    (aboard.effort, aboard.ride) = (waiting.effort, self.rides.len() as u32);
                    self.rides.push(Ride {
                        after: waiting.after,
                        board,
                        last: (line.id, board.run),
                    });
                }
            }

            if let Some(Aboard { rank, previous, .. }) = aboard {
                if rank < scanned.rank {
                    *scanned = Scanned { rank, deadline: previous.departure(position) };
                } else {
                    aboard = None;
                }
            }
        }
        if let Some(Aboard { run: Some(run), ride, .. }) = aboard {
            self.stay_seated(lines, line, run, self.rides[ride as usize], bound);
        }
    }

    /// Rides on from the end of a line, as whatever its vehicles become.
    fn stay_seated(&mut self, lines: Lines, line: Line, first: Run, ride: Ride, bound: Seconds) {
        let layer = self.layer();
        let layer = &mut self.layers[layer];
        for through in lines.schedule.throughs.get(line.id) {
            let Some((run, onward_run)) = lines.stay_seated(line, first, through, bound) else {
                continue;
            };
            let onward = lines.line(through.line);
            let (rank, times) = (onward.rank(onward_run), onward.times(onward_run));
            if rank >= layer.entered[onward.id] {
                continue;
            }
            layer.entered[onward.id] = rank;
            layer.touch(onward.id);
            let number = self.rides.len() as u32;
            self.rides.push(Ride {
                board: Event { run, ..ride.board },
                last: (onward.id, onward_run),
                ..ride
            });
            let scanned =
                layer.scanned.get(lines.schedule.stops.range(onward.id)).unwrap_or_default();
            for (position, (stop, scanned)) in onward.stops.iter().zip(scanned).enumerate() {
                let arrival = times.arrival(position);
                if arrival >= bound {
                    break;
                }
                let by = Reached { ride: number, position: position as u32 };
                self.arrivals.offer(&mut layer.arrival, stop, arrival, by);
                if scanned.rank <= rank {
                    break;
                }
            }
        }
    }

    /// Changes vehicles after this round's arrivals that pass the test, to be ready before `bound`.
    pub fn change(
        &mut self,
        transfers: &ArchivedTransfers,
        direction: Direction,
        bound: Seconds,
        is_useful: impl Fn(BayId, Seconds) -> bool,
    ) {
        for index in 0..self.arrivals.bays.len() {
            let bay = self.arrivals.bays[index];
            let Some((arrival, after)) =
                self.arrival(bay).filter(|&(time, _)| is_useful(bay, time))
            else {
                continue;
            };
            for change in transfers.changes[direction as usize].get(bay) {
                let since = arrival + change.time;
                if since >= bound {
                    break;
                }
                self.wait(change.to, Waiting { since, effort: change.time, after });
            }
        }
    }

    #[inline]
    fn wait(&mut self, bay: BayId, waiting: Waiting) {
        let layer = self.layer();
        if waiting.since < self.layers[layer].ready[bay] {
            lower(
                self.layers[layer..].iter_mut().map(|layer| &mut layer.ready[bay]),
                waiting.since,
            );
            if std::mem::replace(&mut self.waiting[bay], waiting).since == Seconds::NEVER {
                self.marked.push(bay);
            }
        }
    }

    #[inline]
    fn layer(&self) -> usize {
        self.round.min(self.layers.len() - 1)
    }

    /// The bays that this round reached sooner than any before.
    pub fn improved(&self) -> &[BayId] {
        &self.arrivals.bays
    }

    /// When and how this round reached a bay, if it is among the improved.
    #[inline]
    pub fn arrival(&self, bay: BayId) -> Option<(Seconds, Reached)> {
        self.arrivals.by[bay].map(|by| (self.layers[self.layer()].arrival[bay], by))
    }

    /// The earliest time at which a rider was ready to board at a bay.
    #[inline]
    pub(super) fn ready(&self, bay: BayId) -> Seconds {
        self.layers[self.layer()].ready[bay]
    }

    /// How many rides were begun since the start.
    pub fn ride_count(&self) -> usize {
        self.rides.len()
    }

    /// The ride that ends in `reached` and what came before it, or else the number of the seed.
    pub(super) fn passage(&self, reached: Reached) -> Result<(Passage, Reached), usize> {
        let ride = self.rides.get(reached.ride as usize).ok_or(reached.position as usize)?;
        let alight = Event { line: ride.last.0, run: ride.last.1, position: reached.position };
        Ok((Passage { board: ride.board, alight }, ride.after))
    }

    /// The same ride without its runs.
    pub fn hop(&self, lines: Lines, reached: Reached) -> Option<(Hop, Reached)> {
        let (Passage { board, alight }, before) = self.passage(reached).ok()?;
        let bay = |event: Event| {
            lines.schedule.stops.get(event.line).get(event.position as usize).map(|stop| stop.bay)
        };
        let seated = (board.line, board.run) != (alight.line, alight.run);
        Some((Hop { board: bay(board)?, alight: bay(alight)?, seated }, before))
    }
}

/// Lowers labels that never rise from one to the next.
#[inline]
fn lower<'a>(labels: impl Iterator<Item = &'a mut Seconds>, time: Seconds) {
    labels.take_while(|label| time < **label).for_each(|label| *label = time);
}
