//! A transit request as searches see it, and a journey as they find it.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{ArchivedTimetable, Direction, Seconds, TransferNodeId};

use super::access::{
    Access, AccessNetwork, DirectWalk, Ends, EndsView, Reach, VehicleNetwork, WalkNetwork,
};
use crate::api::{Error, Place, When};
use crate::dataset::Transit;
use crate::road::CoreCh;
use crate::timetable::{
    BoundsDiscount, Days, Lines, LiveOverlay, Preferences, RideSegment, StopEvent, TransferGraph,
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
    pub ends: EndsView<'a>,
    /// The roads of a rider who cycles or drives from the origin, and to the destination.
    pub vehicles: [Option<VehicleNetwork<'a>>; 2],
    /// Backward for `arrive_by`.
    pub direction: Direction,
    /// The Unix time asked.
    pub base: i64,
    /// The journey of no rides, if one walk joins the two ends.
    pub direct_walk: Option<DirectWalk>,
}

/// A question without its days. One of these can be asked both with and without live times, and for other times.
#[derive(Clone, Copy)]
pub(crate) struct ResolvedPlaces<'a> {
    pub network: AccessNetwork<'a>,
    pub direction: Direction,
    pub base: i64,
    pub direct_walk: Option<DirectWalk>,
}

/// Turns requests into questions. It owns the working memory that a question borrows.
#[derive(Default)]
pub(crate) struct Resolver {
    days: Days,
    pub(super) ends: Ends,
}

impl<'a> AccessNetwork<'a> {
    /// The network of a rider who walks to and from the stops. `streets` must be step-free if the rider is.
    pub fn on_foot(
        transit: &'a Transit,
        streets: Option<CoreCh<'a>>,
        preferences: Preferences<'a>,
    ) -> Result<Self, Error> {
        let timetable = &*transit.timetable;
        let walks = WalkNetwork {
            stops: &timetable.stops,
            walking: preferences.walking,
            streets,
            pathways: transit.pathways.as_deref(),
            is_step_free: preferences.is_step_free(),
        };
        let transfers = TransferGraph::of(transit)?.for_rider(preferences);
        Ok(Self { timetable, transfers, preferences, walks, vehicles: [None; 2], overlay: None })
    }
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
        self.resolve_on(
            transit,
            AccessNetwork::on_foot(transit, streets, preferences)?,
            places,
            at,
            direction,
        )
    }

    /// Like [`Resolver::resolve`], for a rider who may also cycle or drive.
    pub fn resolve_on<'a>(
        &mut self,
        transit: &Transit,
        network: AccessNetwork<'a>,
        places: [&Place; 2],
        at: When,
        direction: Direction,
    ) -> Result<ResolvedPlaces<'a>, Error> {
        self.ends.load(transit, network, places)?;
        let base = self.ends.clock(transit, direction).unix_time(at)?;
        let direct_walk = self.ends.direct_walk(network);
        let direct_walk = direct_walk.filter(|walk| walk.time <= network.preferences.horizon);
        Ok(ResolvedPlaces { network, direction, base, direct_walk })
    }

    /// Loads the days of a question, with any live times. `places` must be what
    /// [`Resolver::resolve`] returned last.
    pub fn question<'a>(
        &'a mut self,
        places: ResolvedPlaces<'a>,
        overlay: Option<&'a LiveOverlay>,
    ) -> Question<'a> {
        self.question_since(places, overlay, Seconds::ZERO)
    }

    /// Like [`Resolver::question`], for a search that may meet runs which were due before the time asked.
    /// Live times count from `since` on, which is not positive.
    pub fn question_since<'a>(
        &'a mut self,
        places: ResolvedPlaces<'a>,
        overlay: Option<&'a LiveOverlay>,
        since: Seconds,
    ) -> Question<'a> {
        let places = self.load_days_since(places, overlay, since);
        self.view(places, Reach::Short)
    }

    /// The first half of [`Resolver::question`]. It gives the places with the live times that they can meet.
    pub fn load_days<'a>(
        &mut self,
        places: ResolvedPlaces<'a>,
        overlay: Option<&'a LiveOverlay>,
    ) -> ResolvedPlaces<'a> {
        self.load_days_since(places, overlay, Seconds::ZERO)
    }

    fn load_days_since<'a>(
        &mut self,
        mut places: ResolvedPlaces<'a>,
        overlay: Option<&'a LiveOverlay>,
        since: Seconds,
    ) -> ResolvedPlaces<'a> {
        let (AccessNetwork { timetable, preferences, .. }, base) = (places.network, places.base);
        let span = match places.direction {
            Direction::Forward => [Seconds::ZERO, preferences.horizon],
            Direction::Backward => [-preferences.horizon, Seconds::ZERO],
        };
        let live_span = [span[0] + since, span[1]].map(|time| base + i64::from(time.get()));
        let overlay = overlay.filter(|it| it.matters(live_span));
        self.days.load_live(timetable, base, span, overlay);
        if let Some(needs) = preferences.filter.needs {
            self.days.close_runs(timetable, overlay, needs);
        }
        places.network.overlay = overlay;
        self.ends.load_access(places.network);
        places
    }

    /// The question of what [`Resolver::load_days`] returned last.
    pub fn view<'a>(&'a self, places: ResolvedPlaces<'a>, reach: Reach) -> Question<'a> {
        let ResolvedPlaces { network, direction, base, direct_walk } = places;
        Question {
            timetable: network.timetable,
            transfers: network.transfers.with(network.overlay),
            preferences: network.preferences,
            walk_network: network.walks,
            days: &self.days,
            overlay: network.overlay,
            ends: EndsView { ends: &self.ends, reach },
            vehicles: network.vehicles,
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

    /// Whether the set's ranks, transfer patterns and path table hold for this rider.
    pub fn keeps_to_the_set(&self) -> bool {
        self.preferences.keeps_to(self.transfers.built_for())
    }

    /// What makes the set's lower bounds hold for this rider.
    pub fn bounds_discount(&self) -> BoundsDiscount {
        self.preferences.bounds_discount(self.transfers.built_for())
    }

    /// The quickest way by which a search in `direction` sets out to a transfer node.
    pub fn quickest_access(&self, direction: Direction, node: TransferNodeId) -> Option<Access> {
        let walks = self.ends.access(direction).iter().filter(|walk| walk.transfer_node == node);
        walks.min_by_key(|walk| walk.time).copied()
    }

    /// A warning for each end that has no stop in reach, and so is joined to the nearest few.
    pub fn reach_warnings(&self) -> Vec<String> {
        let ends = Direction::BOTH.into_iter().zip(["origin", "destination"]);
        let warning = |(side, place)| {
            let kilometres = self.ends.beyond_reach(side)? / 1000.0;
            Some(format!(
                "no stop is within reach of the {place}; the nearest is a walk of {kilometres:.1} km"
            ))
        };
        ends.filter_map(warning).collect()
    }

    /// What joins the places to the stops.
    pub fn access_network(&self) -> AccessNetwork<'a> {
        let &Self { timetable, transfers, preferences, vehicles, overlay, .. } = self;
        AccessNetwork {
            timetable,
            transfers,
            preferences,
            walks: self.walk_network,
            vehicles,
            overlay,
        }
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
