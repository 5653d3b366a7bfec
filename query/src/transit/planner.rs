//! Answers plan requests with whichever engine they name. What is not a search is done here, once
//! for all engines: the horizon, the journey of no rides, and windows.

use std::cmp::Reverse;

use wayfold_format::transit::patterns::{ArchivedPatterns, MAX_RIDES};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, Direction, Seconds};

use super::earliest::RaptorEngine;
use super::ends::Ends;
use super::legs::LegWriter;
use super::lines::{Event, Passage};
use super::patterns::PatternEngine;
use super::{Access, Days, Ground, Journey, Lines, Walking};
use crate::road::Cored;
use crate::set::Transit;
use crate::{Engine, Error, ErrorKind, PlanRequest};

pub(super) const SECOND: Seconds = Seconds::new(1);

/// A request, resolved. Its times count from `base`, in its own direction.
pub(super) struct Question<'a> {
    pub timetable: &'a ArchivedTimetable,
    pub transfers: &'a ArchivedTransfers,
    pub ground: Ground<'a>,
    pub days: &'a Days,
    pub ends: &'a Ends,
    pub direction: Direction,
    /// The Unix time asked.
    pub base: i64,
}

impl<'a> Question<'a> {
    pub fn lines(&self, direction: Direction) -> Lines<'a, 'a> {
        Lines::new(self.timetable, self.days, direction)
    }

    pub fn max_rides(&self) -> usize {
        (self.transfers.max_rides.to_native() as usize).min(MAX_RIDES)
    }

    /// When an itinerary leaves and arrives, in the question's direction.
    fn span(&self, itinerary: &Itinerary) -> [Seconds; 2] {
        let [leaves, arrives] = self.times(itinerary);
        if itinerary.direction == self.direction { [leaves, arrives] } else { [-arrives, -leaves] }
    }

    /// The same in the itinerary's own direction.
    pub fn times(&self, itinerary: &Itinerary) -> [Seconds; 2] {
        let (lines, [first, last]) = (self.lines(itinerary.direction), itinerary.access);
        let times = |event: Event| lines.line(event.line).times(event.run);
        let (Some(Passage { board, .. }), Some(Passage { alight, .. })) =
            (itinerary.passages().first(), itinerary.passages().last())
        else {
            return [Seconds::NEVER; 2];
        };
        let leaves = times(*board).departure(board.position as usize) - first.time;
        let arrives = times(*alight).arrival(alight.position as usize) + last.time;
        [leaves, arrives]
    }
}

/// A journey as a search found it, in that search's direction.
pub(super) struct Itinerary {
    pub direction: Direction,
    /// The walks before the first ride and after the last.
    pub access: [Access; 2],
    passages: [Passage; MAX_RIDES],
    rides: usize,
}

impl Itinerary {
    pub fn new(direction: Direction, rides: usize) -> Self {
        Self { direction, access: Default::default(), passages: Default::default(), rides }
    }

    pub fn passages(&self) -> &[Passage] {
        &self.passages[..self.rides]
    }

    pub fn passages_mut(&mut self) -> &mut [Passage] {
        &mut self.passages[..self.rides]
    }
}

/// The engine that answers a question.
enum Search<'a> {
    Patterns(&'a mut PatternEngine, &'a ArchivedPatterns),
    Raptor(&'a mut RaptorEngine),
}

impl Search<'_> {
    fn aim(&mut self, question: &Question) {
        match self {
            Self::Patterns(engine, patterns) => engine.aim(patterns, question),
            Self::Raptor(engine) => engine.aim(question),
        }
    }

    /// Appends the best itineraries that leave from `time` on and arrive before `bound`.
    fn run(
        &mut self,
        question: &Question,
        time: Seconds,
        bound: Seconds,
        found: &mut Vec<Itinerary>,
    ) {
        match self {
            Self::Patterns(engine, patterns) => {
                engine.search(patterns, question, time, bound, found)
            }
            Self::Raptor(engine) => engine.search(question, time, bound, found),
        }
    }
}

/// The working memory of plan requests.
#[derive(Default)]
pub(crate) struct Planner {
    days: Days,
    ends: Ends,
    raptor: Option<RaptorEngine>,
    patterns: PatternEngine,
    found: Vec<Itinerary>,
    legs: LegWriter,
}

impl Planner {
    pub fn plan<'a>(
        &mut self,
        transit: &'a Transit,
        streets: Option<Cored>,
        request: &PlanRequest,
    ) -> Result<(Engine, Vec<Journey<'a>>), Error> {
        let timetable = &*transit.timetable;
        let transfers = transit.transfers.as_deref().ok_or_else(|| {
            Error::new(ErrorKind::NotBuilt, "this set has no transfers; build that stage too")
        })?;
        let (base, horizon) = (transit.clock.unix_time(request.at)?, transfers.horizon);
        let window = request.window.map(|minutes| window(minutes, horizon)).transpose()?;
        let direction = if request.arrive_by { Direction::Backward } else { Direction::Forward };
        let ground = Ground { stops: &timetable.stops, walking: Walking::of(transfers), streets };
        self.ends.load(timetable, transfers, ground, [&request.from, &request.to])?;
        self.days.load(
            timetable,
            base,
            if request.arrive_by { [-horizon, Seconds::ZERO] } else { [Seconds::ZERO, horizon] },
        );
        let question = &Question {
            timetable,
            transfers,
            ground,
            days: &self.days,
            ends: &self.ends,
            direction,
            base,
        };
        let patterns = match request.engine {
            Engine::Raptor => None,
            Engine::Auto => {
                usable_patterns(transit, question).ok().filter(|_| patterns_pay(question))
            }
            Engine::Patterns => {
                Some(usable_patterns(transit, question).map_err(|gap| gap.explain(transit))?)
            }
            other => return Err(other.cannot("plan journeys")),
        };

        let mut search = match patterns {
            Some(patterns) => Search::Patterns(&mut self.patterns, patterns),
            None => Search::Raptor(self.raptor.get_or_insert_with(|| RaptorEngine::new(timetable))),
        };
        search.aim(question);

        let walk = self.ends.walk(ground, transfers).filter(|walk| walk.0 <= horizon);
        let walk_time = walk.map_or(Seconds::NEVER, |walk| walk.0);
        let found = &mut self.found;
        found.clear();
        match window {
            None => search.run(question, Seconds::ZERO, walk_time.min(horizon + SECOND), found),
            Some(window) => {
                // The answer changes only when one of its journeys has left.
                let mut time = Seconds::ZERO;
                while time <= window {
                    let known = found.len();
                    search.run(question, time, horizon + SECOND, found);
                    let Some(first) = found[known..].iter().map(|it| question.span(it)[0]).min()
                    else {
                        break;
                    };
                    let is_due = |[leaves, arrives]: [Seconds; 2]| {
                        leaves == first && leaves <= window && arrives - leaves < walk_time
                    };
                    found.extract_if(known.., |it| !is_due(question.span(it))).for_each(drop);
                    time = first.max(time) + SECOND;
                }
            }
        }

        let mut journeys = Vec::with_capacity(found.len() + usize::from(walk.is_some()));
        journeys.extend(walk.map(|walk| self.legs.walk_only(transit, question, walk)));
        journeys
            .extend(found.iter().map(|itinerary| self.legs.journey(transit, question, itinerary)));
        match window {
            Some(_) => journeys.sort_unstable_by_key(|journey| (journey.depart, journey.arrive)),
            None => journeys.sort_unstable_by_key(|journey| Reverse(journey.rides)),
        }
        Ok((if patterns.is_some() { Engine::Patterns } else { Engine::Raptor }, journeys))
    }
}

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

/// Whether the patterns are likely to be faster than RAPTOR. To a coordinate, their work grows with the
/// walks at each end, and RAPTOR's with the network. In the cities measured they draw level at
/// 1,500 to 2,600 pairs of walks.
fn patterns_pay(question: &Question) -> bool {
    const PAIRS: usize = 2_000;
    let [first, last] = Direction::BOTH.map(|end| question.ends.access(end).len());
    question.ends.point(Direction::Backward).is_none()
        || first * last <= PAIRS.max(question.timetable.bay_scopes.len() / 2)
}

/// Why the patterns do not hold the answer to a question.
enum Gap {
    NotBuilt,
    Date,
}

impl Gap {
    fn explain(self, transit: &Transit) -> Error {
        let [first, last] = transit.built_for;
        let (kind, problem) = match self {
            Self::NotBuilt => (ErrorKind::NotBuilt, "this set has no patterns".into()),
            Self::Date => (
                ErrorKind::Engine,
                format!(
                    "the patterns cover {first} to {last}, and with arrive_by not the first of those dates"
                ),
            ),
        };
        Error::new(kind, format!("{problem}; use engine auto or raptor"))
    }
}

fn usable_patterns<'a>(
    transit: &'a Transit,
    question: &Question,
) -> Result<&'a ArchivedPatterns, Gap> {
    let patterns = transit.patterns.as_deref().ok_or(Gap::NotBuilt)?;
    let look_back = if question.direction == Direction::Backward {
        question.transfers.horizon.get()
    } else {
        0
    };
    let [start, end] = transit.period;
    let covered = question.base - i64::from(look_back) >= start && question.base < end;
    if covered { Ok(patterns) } else { Err(Gap::Date) }
}
