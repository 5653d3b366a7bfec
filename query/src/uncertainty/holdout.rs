//! Lets the benchmarks judge a journey on recorded days that the set which chose it has not seen.

use jiff::civil::Date;

use super::audit::arrivals;
use super::model::CandidateGenerator;
use super::robust::{RobustRequest, RobustSearch};
use crate::api::{Error, Moment};
use crate::dataset::Wayfold;
use crate::timetable::Preferences;
use crate::transit::{PlanRequest, RawJourney};

/// A journey that keeps its ids, so that any set with the same timetable can replay it.
#[derive(Clone, Debug)]
pub struct ReplayableJourney {
    /// The planned departure.
    pub depart: Moment,
    /// The planned arrival.
    pub arrive: Moment,
    /// How often a vehicle is boarded.
    pub rides: u32,
    raw: RawJourney,
}

impl ReplayableJourney {
    /// The first journey that `plan` gives.
    pub fn planned(set: &Wayfold, request: &PlanRequest) -> Result<Option<Self>, Error> {
        let preferences = Preferences::of_set(set.transit()?.transfers()?);
        let journeys = CandidateGenerator::default().plan(set, None, preferences, request)?;
        Self::new(set, journeys.into_iter().next())
    }

    /// The journey that `robust` gives for a request with `arrive_by`.
    pub fn robust(set: &Wayfold, request: &RobustRequest) -> Result<Option<Self>, Error> {
        let preferences = Preferences::of_set(set.transit()?.transfers()?);
        let (_, chosen) = RobustSearch::default().search(set, None, preferences, request)?;
        Self::new(set, chosen)
    }

    fn new(set: &Wayfold, raw: Option<RawJourney>) -> Result<Option<Self>, Error> {
        let transit = set.transit()?;
        Ok(raw.map(|raw| Self {
            depart: raw.origin.clock(transit).moment(raw.departure),
            arrive: raw.destination.clock(transit).moment(raw.arrival),
            rides: raw.boardings,
            raw,
        }))
    }

    /// When the journey arrived, if it did, on each of `judge`'s recorded days for which that is
    /// known. `judge` must be built from the same feeds, and for the same dates, as the journey's set.
    pub fn arrivals(&self, judge: &Wayfold) -> Result<Vec<(Date, Option<Moment>)>, Error> {
        arrivals(judge, &self.raw)
    }
}
