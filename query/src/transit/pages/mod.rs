//! The journeys worth taking, a page at a time.
//!
//! The list starts from the journeys that no other beats in departure, arrival and rides, and leaves out those
//! that a rider would pass over for another that leaves no sooner. So whether a journey is listed depends only on
//! what follows it, and every page agrees with every other. With `arrive_by` all of this is mirrored.

mod cursor;

use wayfold_format::transit::Seconds;
use wayfold_format::transit::patterns::MAX_RIDES;

pub(super) use self::cursor::{Cursor, Cut};
use super::pareto::ParetoSearch;
use super::question::{Itinerary, SECOND, Span};
use crate::api::Error;
use crate::util::stopwatch;

/// A journey with fewer rides is preferred if it arrives at most this much later for each ride saved.
const WORTH_A_RIDE_SAVED: i32 = 3 * 60;
/// A journey with more rides is preferred if it arrives over this much sooner for each ride added.
const WORTH_A_RIDE_ADDED: i32 = 20 * 60;
/// A journey that leaves over this much later is preferred if it arrives under [`LITTLE_LATER`] later.
const MUCH_LATER: Seconds = Seconds::new(3600);
const LITTLE_LATER: Seconds = Seconds::new(1800);
/// How far back the first search for an earlier page starts, for each journey that is wanted.
const FIRST_LOOK_BACK: i32 = 5 * 60;
/// How many times as far back each further search starts.
const LOOK_BACK_GROWTH: i32 = 4;

impl Cut {
    /// The cut before all journeys from a Unix time on.
    pub fn at(time: i64) -> Self {
        Self { time, rides: MAX_RIDES + 1 }
    }
}

/// A journey's criteria, in the order of the search.
#[derive(Clone, Copy)]
struct Criteria {
    departure: Seconds,
    arrival: Seconds,
    rides: i32,
}

impl Criteria {
    /// Whether a rider would rather have this arrival with these rides than another's, whenever they leave.
    fn is_preferred_to(self, other: Self) -> bool {
        let (saved, later_by) = (other.rides - self.rides, (self.arrival - other.arrival).get());
        match saved {
            0 => false,
            1.. => later_by <= saved * WORTH_A_RIDE_SAVED,
            _ => later_by < saved * WORTH_A_RIDE_ADDED,
        }
    }

    fn rules_out(self, other: Self) -> bool {
        let beats = self.departure > other.departure
            && self.rides <= other.rides
            && self.arrival <= other.arrival;
        beats || (self.departure >= other.departure && self.is_preferred_to(other))
    }
}

/// The working memory of a page.
#[derive(Default)]
pub(super) struct Pager {
    /// The Pareto set of one departure time.
    set: Vec<Itinerary>,
    criteria: Vec<Criteria>,
    /// The journeys of any other time.
    others: Vec<Itinerary>,
}

impl Pager {
    /// Fills `page` with up to `count` itineraries that follow a cut, and gives the cut after them.
    pub fn after(
        &mut self,
        search: &mut ParetoSearch,
        cut: Cut,
        count: usize,
        page: &mut Vec<Itinerary>,
    ) -> Result<Cut, Error> {
        if search.places.base != cut.time {
            search.move_to(cut.time);
        }
        let horizon = search.places.network.preferences.horizon;
        let is_on_page =
            |it: Criteria| it.departure > Seconds::ZERO || (it.rides as usize) < cut.rides;
        self.list(search, horizon, count, is_on_page, page)?;
        Ok(match page.last() {
            Some(last) => cut_after(search, last),
            None if count == 0 => cut,
            None => Cut::at(unix_time(search, Seconds::new(horizon.get() / 2))),
        })
    }

    /// Fills `page` with up to `count` itineraries that come just before a cut, and gives the cut before them.
    pub fn before(
        &mut self,
        search: &mut ParetoSearch,
        cut: Cut,
        count: usize,
        page: &mut Vec<Itinerary>,
    ) -> Result<Cut, Error> {
        // The rest of the horizon is left for the journeys themselves.
        let furthest = search.places.network.preferences.horizon.get() / 2;
        let mut span = (FIRST_LOOK_BACK * count as i32).min(furthest);
        loop {
            let end = Seconds::new(span);
            search.move_to(cut.time - i64::from(search.places.direction.mirror(end).get()));
            let is_on_page = |it: Criteria| it.departure < end || it.rides as usize >= cut.rides;
            self.list(search, end, usize::MAX, is_on_page, page)?;
            if page.len() >= count || span >= furthest {
                break;
            }
            span = span.saturating_mul(LOOK_BACK_GROWTH).min(furthest);
        }
        if page.len() < count {
            return Ok(Cut::at(search.places.base));
        }
        page.drain(..page.len() - count);
        let after_first = cut_after(search, &page[0]);
        Ok(Cut { rides: after_first.rides + 1, ..after_first })
    }

    /// Fills `page` with the first `count` itineraries worth taking that leave by `last` and pass a test.
    fn list(
        &mut self,
        search: &mut ParetoSearch,
        last: Seconds,
        count: usize,
        is_on_page: impl Fn(Criteria) -> bool,
        page: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let walk_time = search.places.direct_walk.map_or(Seconds::NEVER, |walk| walk.time);
        // A long walk may begin to count just after a journey has left, and then be preferred to it.
        let looks_ahead = search.longest_walk().is_some();
        let (mut time, mut certain) = (Seconds::ZERO, 0);
        page.clear();
        while (time <= last && page.len() < count) || certain < page.len() {
            stopwatch::check()?;
            let holds_until = self.load_set(search, time)?;
            let is_ruled_out = |own| self.criteria.iter().any(|other| other.rules_out(own));
            page.extract_if(certain.., |it| is_ruled_out(criteria(search, it))).for_each(drop);
            certain = page.len();
            let next = self.next_departure().map(|next| next.min(holds_until).max(time));
            let Some(next) = next.filter(|&next| next <= last && page.len() < count) else { break };
            if self.may_have_changed_by(next) {
                time = next;
                continue;
            }
            for (itinerary, &own) in self.set.iter().zip(&self.criteria) {
                if own.departure == next
                    && is_on_page(own)
                    && own.arrival - own.departure < walk_time
                    && !is_ruled_out(own)
                    && !is_passed_by_much_later(search, own, &mut self.others)?
                {
                    page.push(itinerary.clone());
                }
            }
            certain = if looks_ahead { certain } else { page.len() };
            time = next + SECOND;
        }
        page.truncate(count);
        Ok(())
    }

    /// Finds the Pareto set of a departure time, the most rides first. It holds until the time that is returned.
    fn load_set(&mut self, search: &mut ParetoSearch, time: Seconds) -> Result<Seconds, Error> {
        self.set.clear();
        let holds_until = search.search([time, search.horizon_bound()], &mut self.set)?;
        self.set.sort_unstable_by_key(|it| std::cmp::Reverse(it.ride_segments().len()));
        self.criteria.clear();
        self.criteria.extend(self.set.iter().map(|it| criteria(search, it)));
        Ok(holds_until)
    }

    /// The first time at which a journey worth taking may leave. One that is passed over for another has only
    /// worse ones after it, until that other leaves.
    fn next_departure(&self) -> Option<Seconds> {
        let passed_until = |&own: &Criteria| {
            let preferred = self.criteria.iter().filter(|other| other.is_preferred_to(own));
            preferred.map(|other| other.departure).fold(own.departure, Seconds::max)
        };
        self.criteria.iter().map(passed_until).min()
    }

    /// Whether a journey that leaves before `time` may have one after it that rules out one that leaves then.
    fn may_have_changed_by(&self, time: Seconds) -> bool {
        let mut gone = self.criteria.iter().filter(|it| it.departure < time);
        gone.any(|gone| {
            self.criteria.iter().any(|&own| own.departure == time && gone.is_preferred_to(own))
        })
    }
}

/// Whether some journey leaves much later than this one, and arrives only a little later.
fn is_passed_by_much_later(
    search: &mut ParetoSearch,
    own: Criteria,
    found: &mut Vec<Itinerary>,
) -> Result<bool, Error> {
    let time = own.departure + MUCH_LATER + SECOND;
    let bound = search.horizon_bound().min(own.arrival + LITTLE_LATER);
    found.clear();
    if time < bound {
        search.search([time, bound], found)?;
    }
    Ok(!found.is_empty())
}

fn criteria(search: &ParetoSearch, itinerary: &Itinerary) -> Criteria {
    let Span { departure, arrival } = search.question().span(itinerary);
    Criteria { departure, arrival, rides: itinerary.ride_segments().len() as i32 }
}

fn cut_after(search: &ParetoSearch, itinerary: &Itinerary) -> Cut {
    let Criteria { departure, rides, .. } = criteria(search, itinerary);
    Cut { time: unix_time(search, departure), rides: rides as usize }
}

fn unix_time(search: &ParetoSearch, time: Seconds) -> i64 {
    search.places.base + i64::from(search.places.direction.mirror(time).get())
}
