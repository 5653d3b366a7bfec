//! The Pareto set of one departure time, with the long walks that pay, and that of a window of times.
//!
//! A first search has only the walks that always count. A second has the long ones too, and must arrive well
//! before the first. That bound keeps it small, and limits how far the streets are searched.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{Direction, Seconds};

use super::access::Reach;
use super::engines::Engines;
use super::question::{Itinerary, Question, ResolvedPlaces, Resolver, SECOND, Span};
use crate::api::{Engine, Error};
use crate::dataset::Transit;
use crate::timetable::{LiveOverlay, WalkLimit};
use crate::util::stopwatch;

/// A long walk counts if the journey then arrives at least this much sooner than any without.
const LONG_WALK_GAIN: Seconds = Seconds::new(600);

/// The searches for one request.
pub(super) struct ParetoSearch<'s, 'q> {
    transit: &'q Transit,
    resolver: &'s mut Resolver,
    engines: &'s mut Engines,
    overlay: Option<&'q LiveOverlay>,
    pub places: ResolvedPlaces<'q>,
    asked: Engine,
    /// The engine of the first search.
    answered: Option<Engine>,
}

impl<'s, 'q> ParetoSearch<'s, 'q> {
    pub fn new(
        transit: &'q Transit,
        (resolver, engines): (&'s mut Resolver, &'s mut Engines),
        places: ResolvedPlaces<'q>,
        overlay: Option<&'q LiveOverlay>,
        asked: Engine,
    ) -> Self {
        let mut new = Self { transit, resolver, engines, overlay, places, asked, answered: None };
        new.move_to(places.base);
        new
    }

    /// Makes times count from another Unix time, and the horizon too.
    pub fn move_to(&mut self, base: i64) {
        self.places = self.resolver.load_days(ResolvedPlaces { base, ..self.places }, self.overlay);
        self.engines.aimed = None;
    }

    /// The engine of the first search or, if none was needed, of one that can find nothing.
    pub fn engine(&mut self) -> Result<Engine, Error> {
        if self.answered.is_none() {
            self.run(Reach::Short, [Seconds::ZERO; 2], &mut Vec::new())?;
        }
        Ok(self.answered.unwrap_or(self.asked))
    }

    pub fn question(&self) -> Question<'_> {
        self.resolver.view(self.places, Reach::Long)
    }

    /// The bound of a search that may end anywhere within the horizon.
    pub fn horizon_bound(&self) -> Seconds {
        self.places.network.preferences.horizon + SECOND
    }

    /// The longest walk that counts if it pays, if either end may have one.
    pub fn longest_walk(&self) -> Option<Seconds> {
        let has_coordinate =
            Direction::BOTH.iter().any(|&it| self.resolver.ends.point(it).is_some());
        match self.places.network.preferences.walk_limit {
            WalkLimit::LongWalks(time) if has_coordinate => Some(time),
            _ => None,
        }
    }

    /// Appends the Pareto set of the journeys that leave from `time` on and arrive before `bound`. Gives the
    /// last time up to which no other long walks count, which is when the fastest journey without one leaves.
    pub fn search(
        &mut self,
        [time, bound]: [Seconds; 2],
        found: &mut Vec<Itinerary>,
    ) -> Result<Seconds, Error> {
        let Some(longest_walk) = self.longest_walk() else {
            return self.run(Reach::Short, [time, bound], found).map(|()| Seconds::NEVER);
        };
        // A journey that misses the bound by a little still rules out the long walks that gain too little.
        let first = found.len();
        self.run(Reach::Short, [time, self.horizon_bound().min(bound + LONG_WALK_GAIN)], found)?;
        let question = self.question();
        let fastest = found[first..].iter().map(|it| question.span(it)).min_by_key(|it| it.arrival);
        found.extract_if(first.., |it| question.span(it).arrival >= bound).for_each(drop);

        let long_bound =
            fastest.map_or(bound, |it| bound.min(it.arrival - LONG_WALK_GAIN + SECOND));
        if self.resolver.ends.widen(self.places.network, longest_walk.min(long_bound - time)) {
            self.engines.aimed = None;
        }
        let first_long = found.len();
        if time < long_bound && self.resolver.ends.has_long_walks() {
            self.run(Reach::Long, [time, long_bound], found)?;
        }
        if let Some(fewest) = found[first_long..].iter().map(|it| it.ride_segments().len()).min() {
            found
                .extract_if(first..first_long, |it| it.ride_segments().len() >= fewest)
                .for_each(drop);
        }
        Ok(fastest.map_or(Seconds::NEVER, |fastest| fastest.departure))
    }

    /// Appends every itinerary that is best for some departure time up to `window`, and that is
    /// quicker than the direct walk. Each search starts just after the earliest departure of the one before.
    pub fn search_window(
        &mut self,
        window: Seconds,
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let walk_time = self.places.direct_walk.map_or(Seconds::NEVER, |walk| walk.time);
        let mut time = Seconds::ZERO;
        while time <= window {
            stopwatch::check()?;
            let known = found.len();
            let holds_until = self.search([time, self.horizon_bound()], found)?;
            // The Pareto set changes only when one of its journeys has left. Those that leave later
            // are found again by the next search.
            let question = self.question();
            let departures = found[known..].iter().map(|it| question.span(it).departure);
            let Some(first) = departures.min().map(|first| first.min(holds_until)) else { break };
            let is_kept = |Span { departure, arrival }| {
                departure == first && departure <= window && arrival - departure < walk_time
            };
            found.extract_if(known.., |it| !is_kept(question.span(it))).for_each(drop);
            time = first.max(time) + SECOND;
        }
        if self.longest_walk().is_some() {
            drop_beaten(&self.question(), found);
        }
        Ok(())
    }

    fn run(
        &mut self,
        reach: Reach,
        span: [Seconds; 2],
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let question = self.resolver.view(self.places, reach);
        let engine = self.engines.search(self.transit, &question, self.asked, span, found)?;
        self.answered.get_or_insert(engine);
        Ok(())
    }
}

/// Drops the itineraries that a later one beats. One with a long walk may, as it counts only once they have left.
fn drop_beaten(question: &Question, found: &mut Vec<Itinerary>) {
    let mut earliest = [Seconds::NEVER; MAX_RIDES + 1];
    for position in (0..found.len()).rev() {
        let (rides, arrival) =
            (found[position].ride_segments().len(), question.span(&found[position]).arrival);
        if earliest[..=rides].iter().any(|&later| later <= arrival) {
            found.remove(position);
        } else {
            earliest[rides] = arrival;
        }
    }
}
