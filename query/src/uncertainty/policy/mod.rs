//! `policy`: names several vehicles at each stop, of which the rider takes whichever comes first.
//!
//! A policy by `headway` is for a rider who knows no departure times, and minimises the mean travel
//! time. A policy by the `clock` is for a rider with a deadline, and maximises the expected utility.

mod choice;
mod clock;
mod headway;
mod request;
mod result;

use wayfold_format::transit::{Direction, Seconds};

use self::clock::ClockPolicySearch;
use self::headway::HeadwayPolicySearch;
pub use self::request::{PolicyModel, PolicyRequest, UtilityPoint};
pub use self::result::{Advice, Choice, Departure, Policy, Timing};
use super::model::LOOK_BACK;
use crate::api::Error;
use crate::dataset::Wayfold;
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences};
use crate::transit::Resolver;

/// The working memory of `policy`.
#[derive(Default)]
pub(crate) struct PolicySearch {
    resolver: Resolver,
    by_headway: HeadwayPolicySearch,
    by_clock: ClockPolicySearch,
}

impl PolicySearch {
    pub fn policy<'a>(
        &mut self,
        set: &'a Wayfold,
        overlay: Option<&LiveOverlay>,
        preferences: Preferences,
        request: &PolicyRequest,
    ) -> Result<Policy<'a>, Error> {
        let model = request.check()?;
        let transit = &**set.transit()?;
        let places = [&request.from, &request.to];
        let resolved = self.resolver.resolve(
            transit,
            CoreCh::foot(set, preferences.is_step_free()),
            preferences,
            places,
            request.at,
            Direction::Forward,
        )?;
        let question = &self.resolver.question_since(resolved, overlay, Seconds::new(-LOOK_BACK));
        match model {
            PolicyModel::Uniform | PolicyModel::Poisson => {
                self.by_headway.policy(transit, question, request, model)
            }
            PolicyModel::Weak | PolicyModel::Strong => {
                let policy = self.by_clock.policy(set, question, request, model);
                self.by_clock.shrink();
                policy
            }
        }
    }
}
