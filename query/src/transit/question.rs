//! A transit request as searches see it, and a journey as they find it.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{ArchivedTimetable, Direction, Seconds};

use super::access::{Access, DirectWalk, Ends, WalkNetwork};
use crate::api::{Error, Place, When};
use crate::dataset::Transit;
use crate::road::CoreCh;
use crate::timetable::{
    Days, Lines, LiveOverlay, Preferences, RideSegment, StopEvent, TransferGraph,
};

/// The smallest step of time. It turns "by then" into "before then" in bounds.
pub(crate) const SECOND: Seconds = Seconds::new(1);

/// All that a search needs to answer one request. Its times count seconds from `base`, and are
/// negated if its direction is backward.
pub(crate) struct Question<'a> {
    pub timetable: &'a ArchivedTimetable,
    pub transfers: TransferGraph<'a>,
    pub preferences: Preferences<'a>,
    pub walk_network: WalkNetwork<'a>,
    pub days: &'a Days,
    /// The live times, unless a search can meet none.
    pub overlay: Option<&'a LiveOverlay>,
    /// The origin and the destination, with their walks to the stops.
    pub ends: &'a Ends,
    /// Backward for `arrive_by`.
    pub direction: Direction,
    /// The Unix time asked.
    pub base: i64,
    /// The journey of no rides, if one walk joins the two ends.
    pub direct_walk: Option<DirectWalk>,
}

/// The part of a question that does not depend on live times. One of these can be asked both with
/// and without them.
#[derive(Clone, Copy)]
pub(crate) struct ResolvedPlaces<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: TransferGraph<'a>,
    preferences: Preferences<'a>,
    walk_network: WalkNetwork<'a>,
    direction: Direction,
    base: i64,
    direct_walk: Option<DirectWalk>,
}

/// Turns requests into questions. It owns the working memory that a question borrows.
#[derive(Default)]
pub(crate) struct Resolver {
    days: Days,
    ends: Ends,
}

impl Resolver {
    /// Finds the origin and the destination, and the walks between them and the stops.
    pub fn resolve<'a>(
        &mut self,
        transit: &'a Transit,
        streets: Option<CoreCh<'a>>,
        preferences: Preferences<'a>,
        places: [&Place; 2],
        at: When,
        direction: Direction,
    ) -> Result<ResolvedPlaces<'a>, Error> {
        let timetable = &*transit.timetable;
        let transfers = TransferGraph::of(transit)?;
        let walk_network =
            WalkNetwork { stops: &timetable.stops, walking: preferences.walking, streets };
        self.ends.load(timetable, transfers, preferences, walk_network, places)?;
        let base = self.ends.clock(transit, direction).unix_time(at)?;
        let direct_walk = self
            .ends
            .direct_walk(walk_network, transfers, preferences)
            .filter(|walk| walk.time <= preferences.horizon);
        Ok(ResolvedPlaces {
            timetable,
            transfers,
            preferences,
            walk_network,
            direction,
            base,
            direct_walk,
        })
    }

    /// Loads the days of a question, with any live times. `places` must be what
    /// [`Resolver::resolve`] returned last.
    pub fn question<'a>(
        &'a mut self,
        places: ResolvedPlaces<'a>,
        overlay: Option<&'a LiveOverlay>,
    ) -> Question<'a> {
        let ResolvedPlaces {
            timetable,
            transfers,
            preferences,
            walk_network,
            direction,
            base,
            direct_walk,
        } = places;
        let span = match direction {
            Direction::Forward => [Seconds::ZERO, preferences.horizon],
            Direction::Backward => [-preferences.horizon, Seconds::ZERO],
        };
        let overlay =
            overlay.filter(|it| it.matters(span.map(|time| base + i64::from(time.get()))));
        self.days.load_live(timetable, base, span, overlay);
        self.ends.add_extra_nodes(walk_network, overlay);
        let transfers = transfers.with(overlay);
        let Self { days, ends } = self;
        Question {
            timetable,
            transfers,
            preferences,
            walk_network,
            days,
            overlay,
            ends,
            direction,
            base,
            direct_walk,
        }
    }
}

impl<'a> Question<'a> {
    /// The lines that the rider may use, as a search in `direction` sees them.
    pub fn lines(&self, direction: Direction) -> Lines<'a, 'a> {
        Lines::new(self.timetable, self.days, direction)
            .with(self.overlay)
            .ruled_by(self.transfers)
            .filtered(self.preferences.filter)
    }

    /// The earliest Unix time at which a journey may leave.
    pub fn first_departure(&self) -> i64 {
        match self.direction {
            Direction::Forward => self.base,
            Direction::Backward => self.base - i64::from(self.preferences.horizon.get()),
        }
    }

    /// A journey with a ride must arrive before this: within the horizon, and sooner than on foot.
    pub fn arrival_bound(&self) -> Seconds {
        self.direct_walk.map_or(self.preferences.horizon + SECOND, |walk| walk.time)
    }

    /// When an itinerary leaves and arrives, in the question's direction.
    pub fn span(&self, itinerary: &Itinerary) -> Span {
        let own = self.times(itinerary);
        if itinerary.direction == self.direction {
            own
        } else {
            Span { departure: -own.arrival, arrival: -own.departure }
        }
    }

    /// When an itinerary leaves and arrives, in the direction of the search that found it.
    pub fn times(&self, itinerary: &Itinerary) -> Span {
        let lines = self.lines(itinerary.direction);
        let times = |event: StopEvent| lines.line(event.line).times(event.run);
        let (Some(RideSegment { board, .. }), Some(RideSegment { alight, .. })) =
            (itinerary.ride_segments().first(), itinerary.ride_segments().last())
        else {
            return Span { departure: Seconds::NEVER, arrival: Seconds::NEVER };
        };
        let leaves = times(*board).departure(board.position as usize) - itinerary.access.time;
        let arrives = times(*alight).arrival(alight.position as usize) + itinerary.egress.time;
        Span { departure: leaves, arrival: arrives }
    }
}

/// When a journey leaves and arrives.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub departure: Seconds,
    pub arrival: Seconds,
}

/// A journey as a search found it, in that search's direction: backward, its first ride is the
/// traveller's last.
#[derive(Clone)]
pub(crate) struct Itinerary {
    pub direction: Direction,
    /// The walk before the first ride.
    pub access: Access,
    /// The walk after the last ride.
    pub egress: Access,
    ride_segments: [RideSegment; MAX_RIDES],
    rides: usize,
}

impl Itinerary {
    pub fn new(direction: Direction, rides: usize) -> Self {
        Self {
            direction,
            access: Access::default(),
            egress: Access::default(),
            ride_segments: Default::default(),
            rides,
        }
    }

    pub fn ride_segments(&self) -> &[RideSegment] {
        &self.ride_segments[..self.rides]
    }

    pub fn ride_segments_mut(&mut self) -> &mut [RideSegment] {
        &mut self.ride_segments[..self.rides]
    }
}
