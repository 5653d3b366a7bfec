//! `robust`: journeys that hold up when vehicles are late.
//!
//! With `arrive_by` it chooses one journey from past days, in `past_days`. Without, it finds the
//! Pareto front of planned and worst arrival under delay scenarios, in `recovery`.

mod past_days;
mod recovery;
mod result;

use wayfold_format::transit::Direction;

use self::recovery::RecoverySearch;
pub use self::result::{Fallback, Robust, RobustJourney, RobustRequest};
use super::model::{CandidateGenerator, DelayModel, mention_live_times};
use crate::api::{Error, Moment};
use crate::dataset::{Transit, Wayfold};
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, PlaceClock, Preferences, RideSegment, StopEvent};
use crate::transit::{Itinerary, Journey, LegWriter, Question, RawJourney, Resolver};

/// The working memory of `robust`.
#[derive(Default)]
pub(crate) struct RobustSearch {
    resolver: Resolver,
    candidates: CandidateGenerator,
    writer: LegWriter,
    recovery: RecoverySearch,
}

/// The request and the tools that both methods work with.
struct RobustContext<'a, 'q> {
    set: &'a Wayfold,
    transit: &'a Transit,
    question: &'q Question<'q>,
    request: &'q RobustRequest,
    candidates: &'q mut CandidateGenerator,
    writer: &'q mut LegWriter,
}

impl RobustSearch {
    pub fn robust<'a>(
        &mut self,
        set: &'a Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &RobustRequest,
    ) -> Result<Robust<'a>, Error> {
        self.search(set, overlay, preferences, request).map(|(answer, _)| answer)
    }

    /// Gives the answer and, with `arrive_by`, the raw form of its one journey.
    pub(super) fn search<'a>(
        &mut self,
        set: &'a Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &RobustRequest,
    ) -> Result<(Robust<'a>, Option<RawJourney>), Error> {
        request.check()?;
        let Self { resolver, candidates, writer, recovery } = self;
        let transit = &**set.transit()?;
        let direction = if request.arrive_by { Direction::Backward } else { Direction::Forward };
        let places = [&request.from, &request.to];
        let resolved = resolver.resolve(
            transit,
            CoreCh::foot(set, preferences.is_step_free()),
            preferences,
            places,
            request.at,
            direction,
        )?;
        let question = &resolver.question(resolved, overlay);
        let delays = DelayModel::new(transit, question.date(transit), request.mean_delay)?;
        let context = RobustContext { set, transit, question, request, candidates, writer };
        let (mut answer, raw) = if request.arrive_by {
            past_days::choose(context, delays)?
        } else {
            (recovery.search(context, &delays)?, None)
        };
        mention_live_times(&mut answer.delays, question);
        Ok((answer, raw))
    }
}

impl<'a> RobustContext<'a, '_> {
    /// The best journey of `plan`, which takes no notice of delays.
    fn plain_journey(&mut self) -> Result<Option<RawJourney>, Error> {
        let Self { set, question, request, .. } = *self;
        let places = [&request.from, &request.to];
        self.candidates.best(
            set,
            question.overlay,
            question.preferences,
            places,
            question.base,
            request.arrive_by,
        )
    }

    /// The journey of some rides on the forward schedule, with the shortest walks at its ends. None
    /// if they are too many, or if no walk leads to the first or from the last.
    fn journey_of(&self, segments: &[RideSegment]) -> Option<RawJourney> {
        let question = self.question;
        if segments.len() > question.preferences.max_rides {
            return None;
        }
        let shortest_walk = |side: Direction, event: StopEvent| {
            let node = question.lines(Direction::Forward).transfer_node(event);
            let walks = question.ends.access(side).iter().copied();
            walks.filter(|walk| walk.transfer_node == node).min_by_key(|walk| walk.time)
        };
        let mut itinerary = Itinerary::new(Direction::Forward, segments.len());
        itinerary.access = shortest_walk(Direction::Forward, segments.first()?.board)?;
        itinerary.egress = shortest_walk(Direction::Backward, segments.last()?.alight)?;
        itinerary.ride_segments_mut().copy_from_slice(segments);
        Some(RawJourney::of_itinerary(question, &itinerary))
    }

    fn write(&mut self, journey: &RawJourney) -> Journey<'a> {
        self.writer.journey(self.transit, self.question, journey)
    }

    /// The moment so many seconds after the time asked, as `clock` shows it.
    fn moment(&self, clock: PlaceClock, time: i32) -> Moment {
        clock.moment(self.question.base + i64::from(time))
    }

    /// The moment so many seconds after the time asked, at the destination.
    fn arrival(&self, time: i32) -> Moment {
        self.moment(self.question.destination_clock(self.transit), time)
    }
}
