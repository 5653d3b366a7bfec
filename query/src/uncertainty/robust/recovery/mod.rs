//! `robust` without `arrive_by`: recoverable robust journeys, after Goerigk, Heße, Müller-Hannemann,
//! Schmidt and Schöbel (2013).
//!
//! In a scenario everything is on time until its revealing time. Then the traveller learns of all
//! delays, and takes the best way on. So each arc of the event-activity network has a *recovery
//! label*: the latest arrival that this gives in any scenario which is revealed on that arc. A
//! journey's worst arrival is the greatest label along it.
//!
//! In the paper the traveller changes plans at the end of the arc, and ours may do so while waiting.
//! We find the best ways on by one profile connection scan for each scenario.

mod arcs;
mod front;
mod network;
mod profile;
mod scenario;

use wayfold_format::transit::Direction;

use self::arcs::LabelledArcs;
use self::front::{FrontSearch, RobustPath};
use self::network::{EventNetwork, EventRange};
use self::profile::{ProfileScan, RecoveryRide};
use self::scenario::{ScenarioTimes, Scenarios};
use super::{Fallback, Robust, RobustContext, RobustJourney};
use crate::api::{Engine, Error, When};
use crate::timetable::RideSegment;
use crate::transit::{Leg, Question, RawJourney};
use crate::uncertainty::model::{DelayModel, Interval, NEVER};
use crate::util::stopwatch;

/// The seconds after the fastest arrival within which recoveries are looked for first. The margin
/// doubles until the fastest journey has a recovery in every scenario.
const FIRST_MARGIN: i32 = 2700;

/// No scenario is revealed more than so many seconds before the fastest journey leaves.
const MAX_LEAD: i32 = 3600;

/// The working memory of the search for recoverable robust journeys.
#[derive(Default)]
pub(super) struct RecoverySearch {
    network: EventNetwork,
    /// The times of the scenario at hand.
    times: ScenarioTimes,
    profile: ProfileScan,
    arcs: LabelledArcs,
    front: FrontSearch,
}

impl RecoverySearch {
    pub fn search<'a>(
        &mut self,
        mut context: RobustContext<'a, '_>,
        delays: &DelayModel,
    ) -> Result<Robust<'a>, Error> {
        let RobustContext { transit, question, request, .. } = context;
        let plain = context.plain_journey()?;
        let seconds =
            |time: i64| (time - question.base).clamp((-NEVER).into(), NEVER.into()) as i32;
        let clock = question.destination_clock(transit);
        let limit = |when: Option<When>| {
            when.map(|when| clock.following(question.base, when).map(seconds)).transpose()
        };
        let planned_by = limit(request.planned_by)?;
        let worst_by = limit(request.worst_by)?;
        let revealing = plain.as_ref().map_or(Interval { start: 0, end: 0 }, |plain| Interval {
            start: (seconds(plain.departure) - MAX_LEAD).max(0),
            end: seconds(plain.arrival),
        });
        let scenarios = Scenarios::new(request, delays, revealing);

        let mut front = match &plain {
            Some(plain) => {
                self.pareto_front(&context, delays, &scenarios, seconds(plain.arrival))?
            }
            None => Vec::new(),
        };
        if planned_by.or(worst_by).is_some() {
            front.retain(|path| {
                path.arrival <= planned_by.unwrap_or(NEVER)
                    && path.worst <= worst_by.unwrap_or(NEVER).min(NEVER - 1)
            });
            // Along the front, the planned arrival gets later and the worst one earlier.
            front = Vec::from_iter(if planned_by.is_some() {
                front.pop()
            } else {
                front.into_iter().next()
            });
        }

        let fallbacks = self.fallbacks(&mut context, &scenarios, &front)?;
        let mut journeys = Vec::with_capacity(front.len());
        for (path, fallbacks) in front.iter().zip(fallbacks) {
            let journey = self.raw_journey(&context, path)?;
            let worst_arrive = (path.worst < NEVER).then(|| context.arrival(path.worst));
            journeys.push(RobustJourney {
                journey: context.write(&journey),
                worst_arrive,
                fallbacks,
            });
        }
        // Without a plain journey, the slice is still that of an earlier question.
        let segments = self.network.slice.segments.iter().filter(|_| plain.is_some());
        let basis = scenarios.basis(segments.map(|segment| segment.vehicle));
        let plain = plain.map(|plain| context.write(&plain));
        Ok(Robust { engine: Engine::Scenarios, micros: 0.0, delays: basis, journeys, plain })
    }

    /// The front on a slice of the timetable that reaches just far enough beyond the `fastest` arrival.
    fn pareto_front(
        &mut self,
        &RobustContext { question, request, .. }: &RobustContext,
        delays: &DelayModel,
        scenarios: &Scenarios,
        fastest: i32,
    ) -> Result<Vec<RobustPath>, Error> {
        let mut margin = FIRST_MARGIN.min(request.margin());
        loop {
            let end = (fastest + margin).min(question.preferences.horizon.get().clamp(0, NEVER));
            let extent = scenarios.extent(Interval { start: 0, end });
            self.network.load(question, delays, extent, scenarios.hold());
            self.label_arcs(question, scenarios);
            stopwatch::check()?;
            let front = self.front.search(question, &self.network, &self.arcs);
            // Nothing that arrives after the fastest journey's worst arrival can be on the front.
            if front.first().is_some_and(|path| path.worst < NEVER) || margin == request.margin() {
                return Ok(front);
            }
            margin = (2 * margin).min(request.margin());
        }
    }

    /// Gives every arc of a planned journey its recovery label.
    fn label_arcs(&mut self, question: &Question, scenarios: &Scenarios) {
        let Self { network, times, profile, arcs, .. } = self;
        profile.scan(network, &network.planned);
        arcs.load(question, network, profile);
        for number in (0..scenarios.count()).take_while(|_| stopwatch::has_time()) {
            scenarios.realize(question, network, number, times);
            profile.scan(network, times);
            arcs.raise_labels(question, network, times, profile);
        }
    }

    /// For each path of the front, what to do in each scenario that breaks it.
    fn fallbacks<'a>(
        &mut self,
        context: &mut RobustContext<'a, '_>,
        scenarios: &Scenarios,
        front: &[RobustPath],
    ) -> Result<Vec<Vec<Fallback<'a>>>, Error> {
        let question = context.question;
        let origin_clock = question.origin_clock(context.transit);
        let mut all = vec![Vec::new(); front.len()];
        for number in
            (0..scenarios.count()).take_while(|_| !front.is_empty() && stopwatch::has_time())
        {
            scenarios.realize(question, &self.network, number, &mut self.times);
            let mut is_scanned = false;
            for (path, fallbacks) in front.iter().zip(&mut all) {
                if path.survives(&self.network, &self.times) {
                    continue;
                }
                if !std::mem::replace(&mut is_scanned, true) {
                    self.profile.scan(&self.network, &self.times);
                }
                let position = path
                    .position_at(question, &self.network, self.times.revealed)
                    .ok_or_else(|| {
                        Error::internal("a scenario breaks a journey that is over when it begins")
                    })?;
                let (arrival, rides) =
                    self.profile.trace(question, &self.network, &self.times, position);
                fallbacks.push(Fallback {
                    scenario: number,
                    day: scenarios.date(number).map(|date| date.to_string()),
                    revealed: context.moment(origin_clock, self.times.revealed),
                    arrive: (arrival < NEVER).then(|| context.arrival(arrival)),
                    legs: self.recovery_legs(context, &rides),
                });
            }
        }
        Ok(all)
    }

    fn raw_journey(&self, context: &RobustContext, path: &RobustPath) -> Result<RawJourney, Error> {
        let segments: Vec<_> = path.rides.iter().map(|&ride| self.ride_segment(ride)).collect();
        let journey = if segments.is_empty() {
            RawJourney::of_direct_walk(context.question)
        } else {
            context.journey_of(&segments)
        };
        journey.ok_or_else(|| {
            Error::internal("a robust journey does not join the origin to the destination")
        })
    }

    fn ride_segment(&self, ride: EventRange) -> RideSegment {
        let slice = &self.network.slice;
        RideSegment { board: slice.stop_event(ride.board), alight: slice.stop_event(ride.alight) }
    }

    /// The legs of a recovery. They have the scenario's times, and the timetable's as their planned ones.
    fn recovery_legs<'a>(
        &self,
        context: &mut RobustContext<'a, '_>,
        rides: &[RecoveryRide],
    ) -> Vec<Leg<'a>> {
        let (transit, lines) = (context.transit, context.question.lines(Direction::Forward));
        let clock = |event: usize| {
            let node = self.network.slice.shared_node(self.network.slice.events[event].node);
            transit.clock_at(lines.stop_of(node))
        };
        let mut legs = Vec::new();
        for &RecoveryRide { events, stay_seated } in rides {
            // Each of these rides is on one trip, and so makes one leg.
            let segment = (Direction::Forward, self.ride_segment(events));
            context.writer.ride(context.transit, context.question, segment, &mut legs);
            if let Some(Leg { ride: Some(ride), depart, arrive, .. }) = legs.last_mut() {
                ride.planned_depart.get_or_insert(*depart);
                ride.planned_arrive.get_or_insert(*arrive);
                ride.stay_seated = stay_seated;
                *depart = context.moment(clock(events.board), self.times.departures[events.board]);
                *arrive = context.moment(clock(events.alight), self.times.arrivals[events.alight]);
            }
        }
        legs
    }
}
