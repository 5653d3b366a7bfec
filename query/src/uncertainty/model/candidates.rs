//! The candidate generator, which asks `plan` and `options` for the journeys that are worth trying
//! under delays. It writes no legs.

use std::collections::HashSet;

use wayfold_format::transit::ArchivedTimetable;

use super::time::instant;
use crate::api::{Error, Place};
use crate::dataset::Wayfold;
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences};
use crate::transit::{OptionsRequest, OptionsSearch, PlanRequest, Planner, RawJourney, RawRide};

#[derive(Default)]
pub(crate) struct CandidateGenerator {
    planner: Planner,
    options: OptionsSearch,
}

impl CandidateGenerator {
    /// The journeys of `plan`, in its order.
    pub fn plan(
        &mut self,
        set: &Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &PlanRequest,
    ) -> Result<Vec<RawJourney>, Error> {
        Ok(self.planner.plan(set, overlay, preferences, request)?.journeys.journeys.to_vec())
    }

    /// The journey that arrives first after a Unix time or, with `arrive_by`, that leaves last before it.
    pub fn best(
        &mut self,
        set: &Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        [from, to]: [&Place; 2],
        time: i64,
        arrive_by: bool,
    ) -> Result<Option<RawJourney>, Error> {
        let request =
            PlanRequest { arrive_by, ..PlanRequest::new(from.clone(), to.clone(), instant(time)) };
        Ok(self.plan(set, overlay, preferences, &request)?.into_iter().next())
    }

    /// Up to `count` journeys of `options` that leave after a Unix time.
    pub fn options(
        &mut self,
        set: &Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        [from, to]: [&Place; 2],
        time: i64,
        count: usize,
    ) -> Result<Vec<RawJourney>, Error> {
        let transit = set.transit()?;
        let request = OptionsRequest {
            count,
            ..OptionsRequest::new(from.clone(), to.clone(), instant(time))
        };
        self.options.raw_journeys(
            transit,
            CoreCh::foot(set, preferences.is_step_free()),
            overlay,
            preferences,
            &request,
        )
    }
}

/// Keeps the first of all journeys that ride routes of the same names between the same stops, since
/// a traveller follows those alike. The timetable stores each text once, so equal names have equal ids.
pub(crate) fn keep_distinct(timetable: &ArchivedTimetable, journeys: &mut Vec<RawJourney>) {
    let key =
        |ride: &RawRide| (timetable.route(ride.route).name, ride.board.stop, ride.alight.stop);
    let mut seen = HashSet::new();
    journeys.retain(|journey| seen.insert(Vec::from_iter(journey.rides.iter().map(key))));
}
