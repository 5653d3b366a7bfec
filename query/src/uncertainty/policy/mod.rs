//! `policy`: names several vehicles at each stop, of which the rider takes whichever comes first.
//!
//! A policy by `headway` is for a rider who knows no departure times, and minimises the mean travel
//! time. A policy by the `clock` is for a rider with a deadline, and maximises the expected utility.

mod clock;
mod headway;
mod request;
mod result;

use wayfold_format::transit::{Direction, TransferNodeId};

use self::clock::ClockPolicySearch;
use self::headway::HeadwayPolicySearch;
pub use self::request::{PolicyModel, PolicyRequest, UtilityPoint};
pub use self::result::{Advice, Choice, Departure, Policy, Timing};
use crate::api::Error;
use crate::dataset::{Transit, Wayfold};
use crate::road::CoreCh;
use crate::timetable::{Location, Preferences, RideSegment};
use crate::transit::{Question, Resolver};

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
        let question = &self.resolver.question(resolved, None);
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

/// The stop of a transfer node, as results give it.
fn location(transit: &Transit, node: TransferNodeId) -> Location<'_> {
    Location::of(&transit.timetable, transit.timetable.stops.transfer_node_stops.get(node))
}

impl<'a> Choice<'a> {
    /// The choice of a ride on one run, with its planned time. The caller fills in what follows it.
    fn new(
        transit: &'a Transit,
        question: &Question,
        RideSegment { board, alight }: RideSegment,
    ) -> Self {
        let timetable = &*transit.timetable;
        let texts = &timetable.texts;
        let lines = question.lines(Direction::Forward);
        let line = lines.line(board.line);
        let trip = timetable.trips.get(lines.schedule.trips.get(board.run.id));
        let route = timetable.route(trip.route);
        let terminus =
            || line.stops.last().and_then(|stop| location(transit, stop.transfer_node).name);
        let times = line.times(board.run);
        let ride_time =
            times.arrival(alight.position as usize) - times.departure(board.position as usize);
        Self {
            route: texts.get(route.name),
            route_id: texts.get(route.id),
            route_type: route.kind.to_native(),
            route_color: Some(texts.get(route.colour)).filter(|colour| !colour.is_empty()),
            headsign: Some(texts.get(trip.headsign))
                .filter(|it| !it.is_empty())
                .or_else(terminus)
                .unwrap_or_default(),
            from: location(transit, lines.transfer_node(board)),
            to: location(transit, lines.transfer_node(alight)),
            ride_seconds: ride_time.get().into(),
            onward_seconds: 0.0,
            then: None,
            chance: 0.0,
            headway_seconds: None,
            timing: None,
        }
    }
}
