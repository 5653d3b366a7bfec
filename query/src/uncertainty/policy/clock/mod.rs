//! Policies by the clock: the weak and strong induced policies of Bérczi, Jüttner, Laumanns and Szabó
//! (2017). For each stop and time they name the runs to take, so that the expected utility is high.
//!
//! Ours works on delays of whole minutes, breaks ties in favour of early arrivals and few rides, and
//! limits the sets that the strong policy tries. One scan gives the policy for all departure times.

mod advice;
mod scan;
mod stop_policy;
mod utility;

use wayfold_format::Id;
use wayfold_format::transit::TransferNodeId;

use self::scan::PolicyScan;
use self::stop_policy::NextWait;
use self::utility::{Expectation, UtilityFunction};
use super::choice::ChoiceWriter;
use super::{Departure, Policy, PolicyModel, PolicyRequest};
use crate::api::{Engine, Error};
use crate::dataset::Wayfold;
use crate::transit::Question;
use crate::uncertainty::model::{
    CandidateGenerator, DelayModel, FULL_PACE, Interval, LOOK_BACK, SliceExtent,
    mention_live_times, share,
};
use crate::util::stopwatch;

/// A chance may fall short of the confidence by this much, since waits are not followed to their very end.
const CONFIDENCE_TOLERANCE: f64 = 1e-6;
/// The seconds before the timetable's last journey from which departures are looked at. Each is
/// tried in turn, until some departure reaches the confidence.
const MARGINS: [i32; 4] = [1800, 3600, 3 * 3600, 6 * 3600];
/// If no departure reaches the confidence, the advice is for the last with this share of the best utility.
const NEARLY_BEST: f64 = 0.99;

/// The working memory of policies by the clock.
#[derive(Default)]
pub(super) struct ClockPolicySearch {
    candidates: CandidateGenerator,
    scan: PolicyScan,
}

/// The best way to set out at one time.
#[derive(Clone, Copy)]
struct SettingOut {
    time: i32,
    expectation: Expectation,
    /// The seconds of the first walk.
    walk: i32,
    /// Where that walk leads; none if it leads all the way.
    node: Option<TransferNodeId>,
}

impl ClockPolicySearch {
    /// Gives back the memory of an unusually large question.
    pub fn shrink(&mut self) {
        self.scan.shrink();
    }

    pub fn policy<'a>(
        &mut self,
        set: &'a Wayfold,
        question: &Question,
        request: &PolicyRequest,
        model: PolicyModel,
    ) -> Result<Policy<'a>, Error> {
        let transit = &**set.transit()?;
        let utility = UtilityFunction::new(transit, question, request)?;
        let delays = DelayModel::new(transit, question.date(transit), request.mean_delay)?;
        let deadline = question.base + i64::from(utility.deadline);
        let places = [&request.from, &request.to];
        let plain = self.candidates.best(
            set,
            question.overlay,
            question.preferences,
            places,
            deadline,
            true,
        )?;
        let plain_departure = plain.map_or(0, |plain| {
            (plain.departure - question.base).clamp(0, utility.end.into()) as i32
        });
        let confidence = request.confidence();
        let is_safe =
            |start: &SettingOut| start.expectation.on_time >= confidence - CONFIDENCE_TOLERANCE;

        let mut starts = Vec::new();
        for margin in MARGINS {
            let first = if request.leave_at_once { 0 } else { (plain_departure - margin).max(0) };
            starts = self.rate_departures(question, &delays, &utility, model, first)?;
            if first == 0 || starts.iter().any(is_safe) {
                break;
            }
        }
        let last_useful = starts.iter().rposition(|start| start.expectation.utility > 0.0);
        starts.truncate(last_useful.map_or(0, |last| last + 1));
        let latest_safe = starts.iter().rfind(|start| is_safe(start));
        let highest = starts.iter().map(|start| start.expectation.utility).fold(0.0, f64::max);
        let most_promising =
            starts.iter().rfind(|start| start.expectation.utility >= NEARLY_BEST * highest);
        let chosen =
            if request.leave_at_once { starts.first() } else { latest_safe.or(most_promising) };

        let origin_clock = question.origin_clock(transit);
        let moment = |time: i32| origin_clock.moment(question.base + i64::from(time));
        let rounded = |value: f64| share(value, 1.0).unwrap_or_default();
        let first_wait = chosen
            .and_then(|start| Some(NextWait { node: start.node?, ready: start.time + start.walk }));
        let warning = (latest_safe.is_none() && chosen.is_some())
            .then(|| format!("no departure is on time with a chance of {confidence}"));
        let departures = starts.iter().map(|start| Departure {
            depart: moment(start.time),
            on_time: rounded(start.expectation.on_time),
            utility: rounded(start.expectation.utility),
        });
        let vehicles = self.scan.slice.segments.iter().map(|segment| segment.vehicle);
        let mut basis = delays.basis(|| delays.observed_share(vehicles));
        mention_live_times(&mut basis, question);
        Ok(Policy {
            depart: chosen.map(|start| moment(start.time)),
            walk_seconds: chosen.map_or(0, |start| start.walk).into(),
            advice: first_wait
                .map(|first| self.scan.advice(ChoiceWriter::new(transit, question), first))
                .transpose()?
                .unwrap_or_default(),
            warnings: Vec::from_iter(warning),
            deadline: Some(question.destination_clock(transit).moment(deadline)),
            on_time: Some(chosen.map_or(0.0, |start| rounded(start.expectation.on_time))),
            latest_departure: latest_safe.map(|start| moment(start.time)),
            departures: departures.collect(),
            ..Policy::none(Engine::Clock, model, basis)
        })
    }

    /// Finds the policy from `first` on, and rates setting out at each whole minute after it. If
    /// `first` is the time asked, that is rated too.
    fn rate_departures(
        &mut self,
        question: &Question,
        delays: &DelayModel,
        utility: &UtilityFunction,
        model: PolicyModel,
        first: i32,
    ) -> Result<Vec<SettingOut>, Error> {
        let extent = SliceExtent {
            span: Interval { start: first, end: utility.end },
            delays: delays.range().at_most(LOOK_BACK),
            pace: FULL_PACE,
            includes_overdue: true,
        };
        self.scan.slice.load(question, delays, extent);
        self.scan.run(delays, utility, model, first);
        stopwatch::check()?;
        let next_minute = first + 60 - (question.base + i64::from(first)).rem_euclid(60) as i32;
        let times =
            (first == 0).then_some(0).into_iter().chain((next_minute..=utility.end).step_by(60));
        Ok(times.map(|time| self.best_start(question, utility, time)).collect())
    }

    fn best_start(&self, question: &Question, utility: &UtilityFunction, time: i32) -> SettingOut {
        let direct_walk = question.direct_walk.map(|walk| walk.time.get());
        let on_foot = SettingOut {
            time,
            expectation: direct_walk.map(|walk| utility.at(time + walk)).unwrap_or_default(),
            walk: direct_walk.unwrap_or(0),
            node: None,
        };
        let by_transit = self.scan.slice.access_walks(question).map(|walk| {
            let (_, expectation) = self.scan.stops[walk.node.index()].ready_at(time + walk.time);
            SettingOut { time, expectation, walk: walk.time, node: Some(walk.node) }
        });
        by_transit.fold(on_foot, |best, other| {
            if other.expectation.score > best.expectation.score { other } else { best }
        })
    }
}
