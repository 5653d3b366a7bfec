//! A journey that still consists of ids: the form between a search and its result.
//!
//! An [`Itinerary`] makes sense only with the question that it was found for, since it counts days
//! and times from that question's, and may run backward. A [`RawJourney`] runs forward and has Unix
//! times, so journeys of several questions can be compared, and replayed on other days.

use wayfold_format::Point;
use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{ArchivedTimetable, Direction, LineId, RouteId, Seconds, StopId};

use crate::dataset::Transit;
use crate::timetable::{DatedRun, Location, PlaceClock, RideSegment, Run};
use crate::transit::access::DirectWalk;
use crate::transit::question::{Itinerary, Question};

/// Where a journey or a walk begins or ends.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Endpoint {
    Stop(StopId),
    /// The coordinate that the request gave for this end.
    Coordinate(Point),
}

impl Endpoint {
    /// The stop or, for [`StopId::NONE`], the coordinate from which a search in `side` starts.
    #[inline]
    pub(super) fn new(question: &Question, side: Direction, stop: StopId) -> Self {
        if stop == StopId::NONE {
            Self::Coordinate(question.ends.point(side).unwrap_or_default())
        } else {
            Self::Stop(stop)
        }
    }

    #[inline]
    pub(super) fn stop(self) -> Option<StopId> {
        match self {
            Self::Stop(stop) => Some(stop),
            Self::Coordinate(_) => None,
        }
    }

    #[inline]
    pub(super) fn point(self, timetable: &ArchivedTimetable) -> Point {
        match self {
            Self::Stop(stop) => timetable.stops.point(stop),
            Self::Coordinate(point) => point,
        }
    }

    #[inline]
    pub fn location(self, timetable: &ArchivedTimetable) -> Location<'_> {
        match self {
            Self::Stop(stop) => Location::of(timetable, stop),
            Self::Coordinate(point) => Location::at(point),
        }
    }

    #[inline]
    pub fn clock(self, transit: &Transit) -> PlaceClock<'_> {
        match self {
            Self::Stop(stop) => transit.clock_at(stop),
            Self::Coordinate(point) => transit.clock_near(point),
        }
    }
}

/// The stop event at one end of a [`RawRide`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct RideEnd {
    pub stop: StopId,
    /// The position along the trip, counted from its first stop.
    pub position: usize,
    /// The Unix time of the departure or the arrival, live where there is live data.
    pub time: i64,
}

/// A ride on one trip. One who stays seated into further trips has one of these for each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RawRide {
    pub route: RouteId,
    pub board: RideEnd,
    pub alight: RideEnd,
    /// The calls after boarding, up to the ride's end, at which riders may get on or off.
    pub stop_count: u32,
    /// Whether the rider is still in the vehicle of the ride before.
    pub stay_seated: bool,
    /// The key of the run in the question's live overlay, if it has live data.
    pub(super) live_key: Option<u32>,
    /// The run in the forward schedule. It means nothing if there is a `live_key`.
    pub(super) dated: DatedRun,
}

/// A journey's ends and rides. The walks follow from those, so the leg writer fills them in.
#[derive(Clone, Debug)]
pub(crate) struct RawJourney {
    pub origin: Endpoint,
    pub destination: Endpoint,
    /// The Unix time of setting out.
    pub departure: i64,
    /// The Unix time of reaching the destination.
    pub arrival: i64,
    /// How often a vehicle is boarded, which is what results call `rides`.
    pub boardings: u32,
    /// The rides in order. A direct walk has none.
    pub rides: Vec<RawRide>,
}

impl RawJourney {
    /// The journey of an itinerary that was found for `question`.
    pub fn of_itinerary(question: &Question, itinerary: &Itinerary) -> Self {
        let mut list = RawJourneys::default();
        list.push(question, itinerary);
        list.pool.swap_remove(0)
    }

    /// The journey that walks all the way, if the question has one.
    pub fn of_direct_walk(question: &Question) -> Option<Self> {
        let mut list = RawJourneys::default();
        list.push_walk(question, question.direct_walk?);
        list.pool.pop()
    }
}

/// A list of journeys that keeps their memory when it is cleared, so that refilling it allocates
/// nothing.
#[derive(Default)]
pub(crate) struct RawJourneys {
    /// The journeys, followed by spare ones.
    pool: Vec<RawJourney>,
    len: usize,
    splitter: RideSplitter,
}

impl RawJourneys {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn as_slice(&self) -> &[RawJourney] {
        &self.pool[..self.len]
    }

    pub fn as_mut_slice(&mut self) -> &mut [RawJourney] {
        &mut self.pool[..self.len]
    }

    /// Appends the journey that walks all the way, leaving or arriving at the time asked.
    pub fn push_walk(&mut self, question: &Question, walk: DirectWalk) {
        let duration = i64::from(walk.time.get());
        let journey = Self::next_spare(&mut self.pool, &mut self.len);
        journey.origin = Endpoint::new(question, Direction::Forward, walk.from);
        journey.destination = Endpoint::new(question, Direction::Backward, walk.to);
        journey.departure = match question.direction {
            Direction::Forward => question.base,
            Direction::Backward => question.base - duration,
        };
        journey.arrival = journey.departure + duration;
        journey.boardings = 0;
    }

    /// Appends the journey of an itinerary that was found for `question`.
    pub fn push(&mut self, question: &Question, itinerary: &Itinerary) {
        let journey = Self::next_spare(&mut self.pool, &mut self.len);
        let (direction, segments) = (itinerary.direction, itinerary.ride_segments());
        let split = |&segment: &RideSegment| {
            self.splitter.split(question, direction, segment, &mut journey.rides)
        };
        let (access, egress) = match direction {
            Direction::Forward => {
                segments.iter().for_each(split);
                (itinerary.access, itinerary.egress)
            }
            Direction::Backward => {
                segments.iter().rev().for_each(split);
                (itinerary.egress, itinerary.access)
            }
        };
        let boards = journey.rides.first().map_or(question.base, |ride| ride.board.time);
        let alights = journey.rides.last().map_or(question.base, |ride| ride.alight.time);
        journey.origin = Endpoint::new(question, Direction::Forward, access.stop);
        journey.destination = Endpoint::new(question, Direction::Backward, egress.stop);
        journey.departure = boards - i64::from(access.time.get());
        journey.arrival = alights + i64::from(egress.time.get());
        journey.boardings = segments.len() as u32;
    }

    /// Takes one more journey of the pool into use. It has no rides, and its other fields are stale.
    fn next_spare<'a>(pool: &'a mut Vec<RawJourney>, len: &mut usize) -> &'a mut RawJourney {
        if *len == pool.len() {
            pool.push(RawJourney {
                origin: Endpoint::Stop(StopId::NONE),
                destination: Endpoint::Stop(StopId::NONE),
                departure: 0,
                arrival: 0,
                boardings: 0,
                // Sorting moves the journeys about, so each has room for a long one.
                rides: Vec::with_capacity(MAX_RIDES),
            });
        }
        let journey = &mut pool[*len];
        *len += 1;
        journey.rides.clear();
        journey
    }
}

/// The working memory for splitting a ride segment into its trips.
#[derive(Default)]
pub(super) struct RideSplitter {
    runs: Vec<(LineId, Run)>,
}

impl RideSplitter {
    /// Appends one ride for each trip of a segment that a search in `direction` found, in the order
    /// in which they are ridden.
    pub fn split(
        &mut self,
        question: &Question,
        direction: Direction,
        segment: RideSegment,
        rides: &mut Vec<RawRide>,
    ) {
        let (timetable, lines) = (question.timetable, question.lines(direction));
        lines.runs_of(&segment, &mut self.runs);
        let first_ride = rides.len();
        for (index, &(line_id, run)) in self.runs.iter().enumerate() {
            let line = lines.line(line_id);
            let times = line.times(run);
            let last = line.stops.len().saturating_sub(1);
            let from = if index == 0 { segment.board.position as usize } else { 0 };
            let to =
                if index + 1 == self.runs.len() { segment.alight.position as usize } else { last };
            let stop_at = |position: usize| {
                line.stops
                    .get(position)
                    .map_or(StopId::NONE, |stop| lines.stop_of(stop.transfer_node))
            };
            // The backward schedule has each trip reversed, and its times negated.
            let end = |position: usize, time: Seconds| RideEnd {
                stop: stop_at(position),
                position: match direction {
                    Direction::Forward => position,
                    Direction::Backward => last.saturating_sub(position),
                },
                time: question.base + i64::from(direction.mirror(time).get()),
            };
            let (entry, exit) = (end(from, times.departure(from)), end(to, times.arrival(to)));
            let (board, alight) = match direction {
                Direction::Forward => (entry, exit),
                Direction::Backward => (exit, entry),
            };

            let after_boarding = match direction {
                Direction::Forward => from + 1..to + 1,
                Direction::Backward => from..to,
            };
            let calls = line.stops.get(after_boarding).unwrap_or_default();
            let stop_count = calls.iter().filter(|call| call.is_for_riders()).count() as u32;

            let live_key = lines.live_key(line_id, run);
            let live = live_key.and_then(|key| question.overlay?.run(key));
            let planned_route = || timetable.trips.get(lines.schedule.trips.get(run.id)).route;
            let route = live.map_or_else(planned_route, |live| live.route);
            let dated = DatedRun {
                line: line_id,
                day: lines.days.calendar_day(direction, run.day).unwrap_or_default(),
                run: match direction {
                    Direction::Backward if live.is_none() => {
                        timetable.trip_index.mirrors[direction as usize].get(run.id)
                    }
                    _ => run.id,
                },
            };
            let first_ridden =
                if direction == Direction::Forward { 0 } else { self.runs.len() - 1 };
            rides.push(RawRide {
                route,
                board,
                alight,
                stop_count,
                stay_seated: index != first_ridden,
                live_key,
                dated,
            });
        }
        if direction == Direction::Backward {
            rides[first_ride..].reverse();
        }
    }
}
