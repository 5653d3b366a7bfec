//! Answers `plan` requests.
//!
//! An engine finds the Pareto set of arrival and rides for one departure time. All else is done once for all
//! engines: the long walks and windows in `pareto`, the journeys worth taking in `pages`, and here the request's
//! fields and the journey on foot.

use std::cmp::Reverse;

use wayfold_format::limits::{PAGE_JOURNEYS, VIA_STOPS};
use wayfold_format::transit::{Direction, Seconds, StopId};

use super::access::{AccessMode, AccessNetwork, DirectWalk, Reach, VehicleNetwork};
use super::engines::Engines;
use super::journey::{FoundJourneys, LegWriter, RawJourneys};
use super::pages::{Cursor, Cut, Pager};
use super::pareto::ParetoSearch;
use super::question::{Itinerary, Question, Resolver};
use super::request::PlanRequest;
use crate::api::{Engine, Error, ErrorKind, When, only_with, within};
use crate::dataset::{Transit, Wayfold};
use crate::road::CoreCh;
use crate::timetable::{LiveOverlay, Preferences, WalkLimit, stop_search};

/// The working memory of `plan`.
#[derive(Default)]
pub(crate) struct Planner {
    resolver: Resolver,
    engines: Engines,
    pager: Pager,
    itineraries: Vec<Itinerary>,
    journeys: RawJourneys,
    writer: LegWriter,
}

/// The answer to a request, before its legs are written.
pub(crate) struct FoundPlan<'q> {
    pub engine: Engine,
    pub journeys: FoundJourneys<'q>,
    /// The cursors of the pages before and after this one, if it is a page.
    pub cursors: Option<[String; 2]>,
}

/// Which journeys a request asks for.
#[derive(Clone, Copy)]
enum Listing {
    ParetoSet,
    Window(Seconds),
    Page { count: usize, cursor: Option<Cursor> },
}

impl Planner {
    pub fn plan<'q>(
        &'q mut self,
        set: &'q Wayfold,
        overlay: Option<&'q LiveOverlay>,
        preferences: Preferences<'q>,
        request: &PlanRequest,
    ) -> Result<FoundPlan<'q>, Error> {
        let transit = &**set.transit()?;
        let listing = Listing::of(request, preferences.horizon)?;
        let direction = if request.arrive_by { Direction::Backward } else { Direction::Forward };
        let network = access_network(set, preferences, request)?;
        let (ends, at) = ([&request.from, &request.to], listing.time().unwrap_or(request.at));
        let mut places = self.resolver.resolve_on(transit, network, ends, at, direction)?;
        self.load_via(transit, request)?;
        if !request.via.is_empty() {
            places.direct_walk = None;
        } else if matches!(listing, Listing::Page { .. }) && places.direct_walk.is_none() {
            places.direct_walk = self.walk_between_stops(network);
        }

        let Self { resolver, engines, pager, itineraries, journeys, writer } = self;
        let mut search =
            ParetoSearch::new(transit, (resolver, engines), places, overlay, request.engine);
        let (mut walk, mut cursors) = (places.direct_walk, None);
        itineraries.clear();
        match listing {
            Listing::ParetoSet => {
                search.search([Seconds::ZERO, search.question().arrival_bound()], itineraries)?;
            }
            Listing::Window(window) => search.search_window(window, itineraries)?,
            Listing::Page { count, cursor } => {
                walk = walk.filter(|_| cursor.is_none());
                let count = count - usize::from(walk.is_some());
                let own = cursor.map_or(Cut::at(places.base), |cursor| cursor.cut);
                let is_later = cursor.map_or(!request.arrive_by, |cursor| cursor.is_later);
                // With `arrive_by`, the search goes from later journeys to earlier ones.
                let other = if is_later != request.arrive_by {
                    pager.after(&mut search, own, count, itineraries)?
                } else {
                    pager.before(&mut search, own, count, itineraries)?
                };
                let [earlier, later] = if is_later { [own, other] } else { [other, own] };
                let cursor = |cut, is_later| {
                    Cursor { cut, is_later, arrive_by: request.arrive_by }.to_string()
                };
                cursors = Some([cursor(earlier, false), cursor(later, true)]);
            }
        }
        let (engine, places) = (search.engine()?, search.places);
        let question = resolver.view(places, Reach::Long);
        fill(journeys, &question, walk, itineraries, listing);
        Ok(FoundPlan {
            engine,
            journeys: FoundJourneys { journeys: journeys.as_slice(), question, writer },
            cursors,
        })
    }

    fn load_via(&mut self, transit: &Transit, request: &PlanRequest) -> Result<(), Error> {
        self.engines.via.clear();
        if request.via.len() > VIA_STOPS {
            let problem = format!("via has {} stops; give at most {VIA_STOPS}", request.via.len());
            return Err(Error::new(ErrorKind::Request, problem));
        }
        for place in &request.via {
            let mut named = Vec::new();
            if stop_search::resolve(transit, place, &mut named)?.is_some() {
                let problem = format!(
                    "via takes only stops, and {place} is a coordinate; give stop:ID or a name"
                );
                return Err(Error::new(ErrorKind::Request, problem));
            }
            let platforms =
                named.iter().flat_map(|&stop| transit.timetable.stops.platforms.get(stop));
            self.engines.via.push(platforms.copied());
        }
        Ok(())
    }

    /// The walk between the nearest platforms of two ends that are stops, if it is within the rider's limit.
    fn walk_between_stops(&mut self, network: AccessNetwork) -> Option<DirectWalk> {
        let (WalkLimit::LongWalks(most) | WalkLimit::Plain(most)) = network.preferences.walk_limit
        else {
            return None;
        };
        let (stops, ends) = (network.walks.stops, &self.resolver.ends);
        let usable = |side| {
            let own = ends.stops(side).iter().copied();
            own.filter(|&stop: &StopId| {
                stops.point(stop).is_known() && network.preferences.may_use(stop)
            })
        };
        let pairs = usable(Direction::Forward)
            .flat_map(|from| usable(Direction::Backward).map(move |to| [from, to]));
        let apart = |&[from, to]: &[StopId; 2]| stops.point(from).metres_to(stops.point(to));
        let pair @ [from, to] = pairs.min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let walking = network.walks.walking;
        if walking.time(apart(&pair)) > most {
            return None;
        }
        let time = walking.time(self.writer.walk_between_stops(network.walks, pair, most)?.effort);
        (time <= most).then_some(DirectWalk { time, from, to })
    }
}

/// Fills `journeys` in the order of the answer.
fn fill(
    journeys: &mut RawJourneys,
    question: &Question,
    walk: Option<DirectWalk>,
    itineraries: &[Itinerary],
    listing: Listing,
) {
    journeys.clear();
    walk.into_iter().for_each(|walk| journeys.push_walk(question, walk));
    itineraries.iter().for_each(|itinerary| journeys.push(question, itinerary));
    let all = journeys.as_mut_slice();
    match listing {
        // In a Pareto set, the journey with the most rides is the fastest.
        Listing::ParetoSet => all.sort_unstable_by_key(|it| Reverse(it.boardings)),
        Listing::Window(_) => all.sort_unstable_by_key(|it| (it.departure, it.arrival)),
        Listing::Page { .. } if question.direction == Direction::Backward => {
            all[usize::from(walk.is_some())..].reverse();
        }
        Listing::Page { .. } => {}
    }
}

fn access_network<'q>(
    set: &'q Wayfold,
    preferences: Preferences<'q>,
    request: &PlanRequest,
) -> Result<AccessNetwork<'q>, Error> {
    if preferences.is_step_free() && [request.access, request.egress].contains(&AccessMode::Bicycle)
    {
        let problem =
            "wheelchair does not go with access or egress by bicycle; leave one of them out";
        return Err(Error::new(ErrorKind::Request, problem));
    }
    let streets = CoreCh::foot(set, preferences.is_step_free());
    Ok(AccessNetwork {
        vehicles: [
            VehicleNetwork::of(set, request.access)?,
            VehicleNetwork::of(set, request.egress)?,
        ],
        ..AccessNetwork::on_foot(set.transit()?, streets, preferences)?
    })
}

impl Listing {
    fn of(request: &PlanRequest, horizon: Seconds) -> Result<Self, Error> {
        if request.count.is_none() && request.cursor.is_none() {
            return request
                .window
                .map_or(Ok(Self::ParetoSet), |it| window(it, horizon).map(Self::Window));
        }
        if request.window.is_some() {
            let problem = "window does not go with count or cursor; leave one of them out";
            return Err(Error::new(ErrorKind::Request, problem));
        }
        let count = request.count.unwrap_or(PlanRequest::COUNT);
        within("count", count as f64, [1.0, PAGE_JOURNEYS as f64])?;
        let cursor: Option<Cursor> = request.cursor.as_deref().map(str::parse).transpose()?;
        let has_other_list = cursor.is_some_and(|cursor| cursor.arrive_by != request.arrive_by);
        only_with(
            &[("this cursor", has_other_list)],
            false,
            "the arrive_by of the request that gave it",
        )?;
        Ok(Self::Page { count, cursor })
    }

    /// The time of its cursor, which takes the place of the request's.
    fn time(self) -> Option<When> {
        let Self::Page { cursor, .. } = self else { return None };
        jiff::Timestamp::from_second(cursor?.cut.time).ok().map(When::Instant)
    }
}

/// The length of a request's window, which must end within the horizon.
fn window(minutes: u32, horizon: Seconds) -> Result<Seconds, Error> {
    let most = horizon.get() / 60;
    match i32::try_from(minutes) {
        Ok(minutes) if minutes <= most => Ok(Seconds::new(minutes.wrapping_mul(60))),
        _ => Err(Error::new(
            ErrorKind::Request,
            format!("a window of {minutes} minutes is past the horizon; ask for at most {most}"),
        )),
    }
}
