//! Delay scenarios, each of which is a revealing time and the actual times of all events.
//!
//! A scenario either replays a recorded day, or is generated: some runs get a source delay, which
//! then spreads to the vehicles that wait for them. In both kinds no event is early, and the events
//! that are planned before the revealing time keep their times.

use jiff::civil::Date;
use wayfold_format::transit::Direction;

use super::network::{EventNetwork, WaitingRule};
use crate::transit::{DelayBasis, Question};
use crate::uncertainty::model::{
    DelayModel, DelayRange, FULL_PACE, Interval, NEVER, PlannedEvent, SliceExtent, TripSegment,
    Vehicle,
};
use crate::uncertainty::robust::result::RobustRequest;

const DEFAULT_COUNT: u32 = 100;
const DEFAULT_LATE_SHARE: f64 = 0.2;
const DEFAULT_HOLD_MINUTES: f64 = 3.0;
/// The source delays of generated scenarios, in ascending order.
const SOURCE_DELAY_MINUTES: [i32; 5] = [10, 15, 20, 25, 30];
/// A late vehicle makes up one second in so many.
const CATCH_UP: i32 = 20;
/// Each recorded day gets at least so many revealing times, since its delays do little harm to one
/// who knows them at the start.
const REVEALING_TIMES_PER_DAY: usize = 5;

/// What a rider may do at an event. A cancellation takes both away.
#[derive(Clone, Copy)]
pub(super) struct EventPermits {
    pub can_alight: bool,
    pub can_board: bool,
}

/// A run becomes `seconds` late at the planned time `since`.
#[derive(Clone, Copy)]
struct DelayOnset {
    since: i32,
    seconds: i32,
}

/// The times of every event of the slice in one scenario.
#[derive(Default)]
pub(super) struct ScenarioTimes {
    pub revealed: i32,
    pub arrivals: Vec<i32>,
    pub departures: Vec<i32>,
    pub permits: Vec<EventPermits>,
}

impl ScenarioTimes {
    pub fn as_planned(events: &[PlannedEvent]) -> Self {
        let permits = |event: &PlannedEvent| EventPermits {
            can_alight: event.can_alight,
            can_board: event.can_board,
        };
        Self {
            revealed: 0,
            arrivals: events.iter().map(|event| event.arrival).collect(),
            departures: events.iter().map(|event| event.departure).collect(),
            permits: events.iter().map(permits).collect(),
        }
    }

    /// Makes the events of a segment late from `first` on, by a delay that shrinks as it catches up.
    fn delay(
        &mut self,
        network: &EventNetwork,
        segment: &TripSegment,
        first: usize,
        onset: DelayOnset,
    ) {
        let delayed = |planned: i32| {
            if planned < onset.since {
                planned
            } else {
                planned + (onset.seconds - (planned - onset.since) / CATCH_UP).max(0)
            }
        };
        for event in first..segment.events.end {
            let planned = network.slice.events[event];
            self.arrivals[event] = self.arrivals[event].max(delayed(planned.arrival));
            self.departures[event] = self.departures[event].max(delayed(planned.departure));
        }
    }

    /// Lets each vehicle wait for its own last trip, and up to `hold` seconds for a connection.
    fn propagate(&mut self, network: &EventNetwork, hold: i32) {
        for rules in network.waiting_rules.chunk_by(|a, b| a.waiting == b.waiting) {
            let event = rules[0].waiting;
            let planned = network.slice.events[event].departure;
            let ready =
                rules.iter().filter_map(|&WaitingRule { feeder, transfer_time, .. }| {
                    let ready = self.arrivals[feeder] + transfer_time.unwrap_or(0);
                    (transfer_time.is_none() || ready <= planned + hold).then_some(ready)
                });
            if let Some(ready) = ready.max().filter(|&ready| ready > self.departures[event]) {
                // Waiting at a stop does not make the arrival there late.
                let arrival = self.arrivals[event];
                let onset = DelayOnset { since: planned, seconds: ready - planned };
                self.delay(network, network.slice.segment_of(event), event, onset);
                self.arrivals[event] = arrival;
            }
        }
    }
}

/// The scenarios of one question. Each is worked out from its number when it is needed.
pub(super) struct Scenarios<'a> {
    delays: &'a DelayModel<'a>,
    count: usize,
    /// From the first revealing time to just past the last.
    revealing: Interval,
    /// The share of the runs that is late if the scenarios are generated, and none if they are recorded.
    late_share: Option<f64>,
    hold: i32,
    seed: u64,
}

impl<'a> Scenarios<'a> {
    pub fn new(request: &RobustRequest, delays: &'a DelayModel, revealing: Interval) -> Self {
        let late_share =
            request.late_share.or((!delays.is_recorded()).then_some(DEFAULT_LATE_SHARE));
        Self {
            delays,
            count: request.scenarios.unwrap_or(DEFAULT_COUNT) as usize,
            revealing,
            late_share,
            // Recorded times already include any waiting.
            hold: late_share
                .map_or(0, |_| (60.0 * request.hold.unwrap_or(DEFAULT_HOLD_MINUTES)) as i32),
            seed: request.seed.unwrap_or(1),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The most seconds that a vehicle waits for a connection.
    pub fn hold(&self) -> i32 {
        self.hold
    }

    /// What a slice of the timetable must cover to hold all recoveries within `span`.
    pub fn extent(&self, span: Interval) -> SliceExtent {
        let (late, pace) = match self.late_share {
            Some(_) => {
                let greatest = 60 * SOURCE_DELAY_MINUTES[SOURCE_DELAY_MINUTES.len() - 1];
                (greatest + self.hold, FULL_PACE - FULL_PACE / CATCH_UP)
            }
            // A recorded vehicle may make up any amount of time.
            None => (self.delays.range().late, 0),
        };
        SliceExtent { span, delays: DelayRange { early: 0, late }, pace, includes_overdue: false }
    }

    /// How many scenarios share each revealing time: one for each recorded day that is used.
    fn per_revealing_time(&self) -> usize {
        match self.late_share {
            Some(_) => 1,
            None => self.delays.day_count().min(self.count / REVEALING_TIMES_PER_DAY).max(1),
        }
    }

    /// The recorded day that a scenario replays. The latest days take turns.
    fn day(&self, number: usize) -> Option<usize> {
        self.late_share
            .is_none()
            .then(|| self.delays.day_count() - 1 - number % self.per_revealing_time())
    }

    /// The date of the recorded day that a scenario replays.
    pub fn date(&self, number: usize) -> Option<Date> {
        self.delays.date(self.day(number)?)
    }

    /// A scenario's revealing time. Those of all scenarios are spaced evenly.
    fn revealed(&self, number: usize) -> i32 {
        let Interval { start, end } = self.revealing;
        let step = (number / self.per_revealing_time()) as i64;
        let steps = self.count.div_ceil(self.per_revealing_time()) as i64;
        start + (i64::from(end - start) * step / steps) as i32
    }

    /// Fills `times` with those of a scenario.
    pub fn realize(
        &self,
        question: &Question,
        network: &EventNetwork,
        number: usize,
        times: &mut ScenarioTimes,
    ) {
        times.arrivals.clone_from(&network.planned.arrivals);
        times.departures.clone_from(&network.planned.departures);
        times.permits.clone_from(&network.planned.permits);
        times.revealed = self.revealed(number);
        for segment in &network.slice.segments {
            if let Some(day) = self.day(number) {
                self.replay_day(network, segment, day, times);
            } else if let Some(onset) = self.source_delay(question, segment.vehicle, number) {
                times.delay(network, segment, segment.events.start, onset);
            }
        }
        times.propagate(network, self.hold);
    }

    /// Draws whether a vehicle is late in a generated scenario, from which arrival on, and by how much.
    /// It draws from the whole run, so that the scenario does not depend on the size of the slice.
    fn source_delay(
        &self,
        question: &Question,
        vehicle: Vehicle,
        number: usize,
    ) -> Option<DelayOnset> {
        let mut rng = vehicle.rng(self.seed).fork(number as u64);
        if rng.unit() >= self.late_share? {
            return None;
        }
        let planned = question.lines(Direction::Forward).line(vehicle.line).times(vehicle.run);
        let first = (1..vehicle.stop_count)
            .find(|&at| planned.arrival(at).get() >= self.revealed(number))?;
        let position = first + rng.below(vehicle.stop_count - first);
        let since = planned.arrival(position).get().clamp(0, NEVER);
        Some(DelayOnset { since, seconds: 60 * rng.pick(&SOURCE_DELAY_MINUTES)? })
    }

    /// Gives a segment's events from the revealing time on the delays of a recorded day.
    fn replay_day(
        &self,
        network: &EventNetwork,
        segment: &TripSegment,
        day: usize,
        times: &mut ScenarioTimes,
    ) {
        let delays = self.delays.on_day(day, segment.vehicle);
        let ScenarioTimes { revealed, arrivals, departures, permits } = times;
        let mut previous = -NEVER;
        // Delays a time, though never to before the last one, and tells whether the vehicle calls then.
        let mut apply = |time: &mut i32, delay: Option<i32>| {
            let is_affected = *time >= *revealed;
            if is_affected {
                *time = previous.max(*time + delay.unwrap_or(0).max(0));
            }
            previous = *time;
            !is_affected || delay.is_some()
        };
        for (event, position) in segment.events.clone().zip(segment.first_position..) {
            // Those who are aboard when a run is cancelled are taken to its next stop.
            let is_under_way = event > segment.events.start
                && network.slice.events[event - 1].departure < *revealed;
            permits[event].can_alight &=
                apply(&mut arrivals[event], delays.arrival(position)) || is_under_way;
            permits[event].can_board &= apply(&mut departures[event], delays.departure(position));
        }
    }

    /// Describes the scenarios for a result. `vehicles` are those of the slice.
    pub fn basis(&self, vehicles: impl Iterator<Item = Vehicle>) -> DelayBasis {
        let count = self.count;
        let Some(share) = self.late_share else {
            let mut basis = self.delays.basis(|| self.delays.observed_share(vehicles));
            let part = match self.per_revealing_time() {
                days if days < self.delays.day_count() => format!("the latest {days} of "),
                _ => String::new(),
            };
            basis.description = format!("{count} scenarios from {part}{}", basis.description);
            return basis;
        };
        let percent = (1000.0 * share).round() / 10.0;
        let hold = f64::from(self.hold) / 60.0;
        DelayBasis::model(format!(
            "{count} generated scenarios, in each of which {percent}% of the vehicles lose 10 to 30 minutes, and trains and timed connections wait up to {hold} min for them"
        ))
    }
}
