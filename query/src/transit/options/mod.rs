//! Answers `options`: the fastest journeys by different sequences of routes.
//!
//! It searches the path lookup table of Jariyasunant, Mai and Sengupta (2010). Every option can be ridden, but
//! the table may lack the fastest journey. In a set without the table, the same search tries every transfer.
//! `docs/internals/path-table.md` explains the method.
//!
//! With a source of predictions there are two searches. The first, on the timetable, makes a shortlist of
//! paths, and the source is asked about their stops. The second keeps to those stops, on the predicted times.

mod candidates;
mod earliest_arrivals;
mod lookup;
mod search;
mod sequence;

use std::cmp::Reverse;

use wayfold_format::limits::OPTIONS;
use wayfold_format::transit::{Direction, Seconds, StopId};

use self::candidates::OptionCandidates;
use self::search::Quota;
use super::journey::{FoundJourneys, LegWriter, Options, RawJourney, RawJourneys};
use super::question::Resolver;
use super::request::OptionsRequest;
use crate::api::{Engine, Error, ErrorKind};
use crate::dataset::Transit;
use crate::realtime::{Predictions, consult};
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences};

/// A source of predictions is asked about up to this many paths for each option that is wanted.
const SHORTLIST_PER_OPTION: usize = 4;
/// A source is asked about vehicles up to this long after the last path of the shortlist arrives.
const PREDICTION_MARGIN: Seconds = Seconds::new(3600);

/// Where the times of options come from.
#[derive(Clone, Copy)]
pub(crate) enum TimesFrom<'a> {
    /// The timetable, with any overlay.
    Memory(Option<&'a LiveOverlay>),
    /// A source that is asked for predictions by stop.
    Source(&'a dyn Predictions),
}

/// The working memory of options requests.
#[derive(Default)]
pub(crate) struct OptionsSearch {
    resolver: Resolver,
    candidates: OptionCandidates,
    journeys: RawJourneys,
    legs: LegWriter,
    /// The stops whose times the paths rely on, sorted.
    stops: Vec<StopId>,
}

/// The answer to an options request, before its legs are written.
struct FoundOptions<'q> {
    engine: Engine,
    journeys: FoundJourneys<'q>,
    path_count: usize,
    stop_count: usize,
    warnings: Vec<String>,
}

impl OptionsSearch {
    /// Answers a request, with the legs of each option written out.
    pub fn options<'a>(
        &mut self,
        transit: &'a Transit,
        streets: Option<CoreCh>,
        preferences: Preferences,
        times: TimesFrom,
        request: &OptionsRequest,
    ) -> Result<Options<'a>, Error> {
        let mut predicted = None;
        let FoundOptions { engine, mut journeys, path_count, stop_count, warnings } =
            self.search(transit, streets, preferences, times, request, &mut predicted)?;
        let journeys = journeys.write(transit);
        Ok(Options { engine, micros: 0.0, journeys, path_count, stop_count, warnings })
    }

    /// The options, with their ids.
    pub fn raw_journeys(
        &mut self,
        transit: &Transit,
        streets: Option<CoreCh>,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &OptionsRequest,
    ) -> Result<Vec<RawJourney>, Error> {
        let (times, mut predicted) = (TimesFrom::Memory(overlay), None);
        let found = self.search(transit, streets, preferences, times, request, &mut predicted)?;
        Ok(found.journeys.journeys.to_vec())
    }

    /// Finds the options. `predicted` receives the overlay of a source's predictions, which the leg writer reads.
    fn search<'q>(
        &'q mut self,
        transit: &'q Transit,
        streets: Option<CoreCh<'q>>,
        preferences: Preferences<'q>,
        times: TimesFrom<'q>,
        &OptionsRequest { ref from, ref to, at, count, .. }: &OptionsRequest,
        predicted: &'q mut Option<LiveOverlay>,
    ) -> Result<FoundOptions<'q>, Error> {
        let built = Preferences::of_set(transit.transfers()?);
        let table = transit.paths.as_deref().filter(|_| preferences.keeps_to(built));
        if !(1..=OPTIONS).contains(&count) {
            let problem =
                format!("a count of {count} is out of range; ask for 1 to {OPTIONS} options");
            return Err(Error::new(ErrorKind::Request, problem));
        }
        let Self { resolver, candidates, journeys, legs, stops } = self;
        let asked =
            resolver.resolve(transit, streets, preferences, [from, to], at, Direction::Forward)?;
        let mut path_count = 0;
        let mut warnings = Vec::new();
        let mut predicted_until = None;
        stops.clear();
        let overlay = match times {
            TimesFrom::Memory(overlay) => overlay,
            TimesFrom::Source(source) => {
                let question = &resolver.question(asked, None);
                let quota = Quota { enough: count, most: count * SHORTLIST_PER_OPTION };
                path_count += candidates.find(table, question, quota, None);
                // The second search finds transfers at the table's points, and then moves them, so it needs both.
                candidates.add_stops(question, stops);
                candidates.shorten_transfers(question, |_| true);
                candidates.add_stops(question, stops);
                let arrivals = candidates.found.iter().map(|it| question.span(it).arrival);
                let last = arrivals.max().unwrap_or_default() + PREDICTION_MARGIN;
                let until = question.base + i64::from(last.get());
                (*predicted, warnings) = consult(transit, source, stops, [question.base, until]);
                predicted_until = Some(until);
                predicted.as_ref()
            }
        };

        let question = resolver.question(asked, overlay);
        let only = predicted_until.map(|_| &stops[..]);
        path_count += candidates.find(table, &question, Quota { enough: count, most: count }, only);
        candidates.shorten_transfers(&question, |stop| {
            only.is_none_or(|only| only.binary_search(&stop).is_ok())
        });
        candidates.drop_dominated(&question);
        if predicted_until.is_none() {
            candidates.add_stops(&question, stops);
        }
        journeys.clear();
        candidates.found.iter().for_each(|itinerary| journeys.push(&question, itinerary));
        if let Some(until) = predicted_until
            && journeys.as_slice().iter().any(|it| it.arrival > until)
        {
            let until = question.origin_clock(transit).moment(until);
            warnings.push(format!(
                "no predictions were asked for after {until}, so the timetable stands in"
            ));
        }
        if let Some(walk) = question.direct_walk {
            journeys.push_walk(&question, walk);
        }
        let journeys = journeys.as_mut_slice();
        journeys.sort_by_key(|it| (it.arrival, it.boardings, Reverse(it.departure)));
        let journeys = &journeys[..count.min(journeys.len())];
        Ok(FoundOptions {
            engine: if table.is_some() { Engine::Paths } else { Engine::Raptor },
            journeys: FoundJourneys { journeys, question, writer: legs },
            path_count,
            stop_count: stops.len(),
            warnings,
        })
    }
}

#[cfg(feature = "check")]
impl Transit {
    /// The engine that `options` reports. Without the path table, it is steered by RAPTOR alone.
    pub(crate) fn options_engine(&self) -> Engine {
        if self.paths.is_some() { Engine::Paths } else { Engine::Raptor }
    }
}
