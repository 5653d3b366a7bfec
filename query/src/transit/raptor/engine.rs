//! The engine `raptor`: answers a question with one search toward the destination and some back.
//!
//! The first search finds the earliest arrival for each number of rides. A search on the mirrored
//! schedule from each of those arrivals then finds the journey that leaves last. This engine needs
//! no preprocessing, and is the twin that the faster ones are checked against.

use wayfold_format::transit::{Direction, Seconds};

use super::{Arrival, Raptor, RaptorTarget};
use crate::api::Error;
use crate::timetable::{LineFilter, Preferences};
use crate::transit::access::Access;
use crate::transit::question::{Itinerary, Question, SECOND};

/// The earliest arrival at the target with some number of rides.
#[derive(Clone, Copy)]
struct ParetoArrival {
    time: Seconds,
    rides: usize,
    /// Where the last ride ends, and the walk from there.
    end: (Arrival, Access),
}

/// The working memory of the searches in one direction.
#[derive(Default)]
struct DirectedSearch {
    raptor: Raptor,
    target: RaptorTarget,
}

/// The working memory of the engine.
#[derive(Default)]
pub(crate) struct RaptorEngine {
    /// One search for each direction.
    searches: [DirectedSearch; 2],
    arrivals: Vec<ParetoArrival>,
}

impl RaptorEngine {
    /// Prepares for searches on one question.
    pub fn aim(&mut self, question: &Question) {
        for (search, direction) in self.searches.iter_mut().zip(Direction::BOTH) {
            search.raptor.reserve(question.lines(direction));
            search.target.load(question, direction);
        }
    }

    /// Appends the Pareto set of the journeys that leave at or after `time` and arrive before `bound`.
    pub fn search(
        &mut self,
        question: &Question,
        time: Seconds,
        bound: Seconds,
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        self.search_beside(question, time, bound, found, found.len())
    }

    /// Looks for journeys that beat those in `found[first..]` and board only the routes that are set
    /// in `routes`. It leaves the Pareto set of the old and the new ones there.
    pub fn improve(
        &mut self,
        question: &Question,
        [time, bound]: [Seconds; 2],
        routes: &[bool],
        found: &mut Vec<Itinerary>,
        first: usize,
    ) -> Result<(), Error> {
        let preferences = Preferences {
            filter: LineFilter { routes, ..LineFilter::default() },
            ..question.preferences
        };
        let question = &Question { preferences, ..*question };
        let arrival = |itinerary: &Itinerary| question.span(itinerary).arrival;
        // Delays seldom allow a journey that is later than all known ones and has fewer rides.
        let latest = found[first..].iter().map(|it| arrival(it) + SECOND).max();
        self.search_beside(question, time, latest.unwrap_or(bound), found, first)?;
        found[first..].sort_unstable_by_key(|it| (it.ride_segments().len(), arrival(it)));
        let mut best = Seconds::NEVER;
        let is_dominated = |itinerary: &mut Itinerary| {
            let own = arrival(itinerary);
            let is_dominated = own >= best;
            best = best.min(own);
            is_dominated
        };
        found.extract_if(first.., is_dominated).for_each(drop);
        Ok(())
    }

    /// Appends the Pareto-optimal journeys that beat those in `found[first..]`.
    fn search_beside(
        &mut self,
        question: &Question,
        time: Seconds,
        bound: Seconds,
        found: &mut Vec<Itinerary>,
        first: usize,
    ) -> Result<(), Error> {
        let [forward, backward] = &mut self.searches;
        let (there, back) = match question.direction {
            Direction::Forward => (forward, backward),
            Direction::Backward => (backward, forward),
        };
        self.arrivals.clear();
        let max_rides = question.preferences.max_rides;
        let limits = RoundLimits { direction: question.direction, time, bound, max_rides };
        there.run(question, limits, &found[first..], None, |it| self.arrivals.push(it));

        for arrival in &self.arrivals {
            let direction = question.direction.opposite();
            let limits = RoundLimits {
                direction,
                time: -arrival.time,
                bound: SECOND - time,
                max_rides: arrival.rides,
            };
            let mut latest = None;
            back.run(question, limits, &[], Some(&there.raptor), |it| latest = Some(it));
            let itinerary =
                latest.and_then(|it| back.raptor.itinerary(question, direction, it.rides, it.end));
            let lost = || Error::internal("RAPTOR cannot retrace a journey that it found");
            found.push(itinerary.ok_or_else(lost)?);
        }
        Ok(())
    }
}

/// Where one run of RAPTOR starts and stops, in its own direction of time.
#[derive(Clone, Copy)]
struct RoundLimits {
    direction: Direction,
    /// When the rider sets out.
    time: Seconds,
    /// A journey must arrive before this.
    bound: Seconds,
    max_rides: usize,
}

impl DirectedSearch {
    /// Runs the rounds, and reports each that reaches the target sooner than the rounds before it
    /// and the `known` journeys. `outward` is as in [`Raptor::relax_transfers`].
    fn run(
        &mut self,
        question: &Question,
        RoundLimits { direction, time, bound, max_rides }: RoundLimits,
        known: &[Itinerary],
        outward: Option<&Raptor>,
        mut report: impl FnMut(ParetoArrival),
    ) {
        let Self { raptor, target } = self;
        let lines = question.lines(direction);
        raptor.start(question.ends.access(direction), time);
        target.bound = bound;
        target.best = None;
        for rides in 1..=max_rides {
            for itinerary in known.iter().filter(|it| it.ride_segments().len() == rides) {
                target.bound = target.bound.min(question.span(itinerary).arrival);
            }
            if !raptor.scan_lines(lines, target) {
                break;
            }
            if let Some(end) = target.best.take() {
                report(ParetoArrival { time: target.bound, rides, end });
            }
            if rides < max_rides {
                raptor.relax_transfers(lines, question.transfers, target, outward);
            }
        }
    }
}
