//! What a rider will and will not do. Every transit search is given one [`Preferences`].
//!
//! Searches read the limits from it directly. The filter takes effect in [`Lines`](super::Lines), and the
//! pace in [`TransferGraph`](super::TransferGraph), so a new preference is added to these three and to no search.

use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{
    ArchivedRiderDetails, ArchivedTransfers, Direction, Provision, RouteId, Seconds, StopId, TripId,
};
use wayfold_format::{Id, u64_le};

use super::Walking;
use super::pace::Pace;

/// The rider's limits and speeds for one question.
#[derive(Clone, Copy)]
pub(crate) struct Preferences<'a> {
    /// The most rides in a journey; never over [`MAX_RIDES`].
    pub max_rides: usize,
    /// How long after the time asked a journey may end.
    pub horizon: Seconds,
    /// The time that a transfer takes on top of any walk, where no transfer rule applies.
    pub change_time: Seconds,
    /// The metres of walking within which every stop counts for a coordinate.
    pub access_radius: f64,
    pub walk_limit: WalkLimit,
    pub walking: Walking,
    pub filter: LineFilter<'a>,
    /// None if the stored transfers hold as they are.
    pub pace: Option<&'a Pace<'a>>,
}

/// Which walks count beside those within the access radius.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WalkLimit {
    /// None, unless no stop is within it.
    Radius,
    /// Those up to this long, if they gain enough time.
    LongWalks(Seconds),
    /// The rider's own limit, which takes the place of the radius.
    Plain(Seconds),
}

impl Preferences<'_> {
    /// The preferences that a set was built with. Its stored transfers, lower bounds and transfer
    /// patterns assume them.
    pub fn of_set(transfers: &ArchivedTransfers) -> Self {
        Self {
            max_rides: (transfers.max_rides.to_native() as usize).min(MAX_RIDES),
            horizon: transfers.horizon,
            change_time: transfers.change_time,
            access_radius: transfers.access_radius.to_native().into(),
            walk_limit: WalkLimit::Radius,
            walking: Walking {
                speed: transfers.walk_speed.to_native(),
                detour: transfers.walk_detour.to_native(),
                street_speed: transfers.street_speed.to_native(),
            },
            filter: LineFilter::default(),
            pace: None,
        }
    }

    /// Whether the best journeys are among those of the preferences that the set was `built` with. Only
    /// then do its ranks, transfer patterns and path table hold.
    pub fn keeps_to(self, built: Preferences) -> bool {
        self.pace.is_none() && !self.filter.is_riders && self.max_rides <= built.max_rides
    }

    /// Whether walks must do without steps.
    pub fn is_step_free(self) -> bool {
        self.pace.is_some_and(Pace::is_step_free)
    }

    /// Whether the rider can get on and off at a stop.
    pub fn may_use(self, stop: StopId) -> bool {
        self.pace.is_none_or(|pace| pace.may_use(stop))
    }

    /// How to lower the stored bounds, which assume the preferences that the set was `built` with.
    pub fn bounds_discount(self, built: Preferences) -> BoundsDiscount {
        if self.pace.is_none() {
            return BoundsDiscount::NONE;
        }
        let whole = i64::from(BoundsDiscount::NONE.share);
        let share = whole * i64::from(built.walking.speed) / i64::from(self.walking.speed.max(1));
        let scaled = BoundsDiscount { share: share.min(whole) as i32, slack: 0 };
        // Rounding may gain one more second in each transfer.
        let gain = (scaled.lower(built.change_time.get()) - self.change_time.get()).max(0) + 2;
        BoundsDiscount { slack: gain.saturating_mul(self.max_rides as i32 - 1), ..scaled }
    }
}

/// What makes a lower bound hold for a rider who walks or changes faster than it assumes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct BoundsDiscount {
    /// The share of a bound that holds at the rider's speed, with [`BoundsDiscount::SHARE_BITS`] binary places.
    pub share: i32,
    /// The seconds that the rider may gain in all transfers together.
    pub slack: i32,
}

impl BoundsDiscount {
    pub const SHARE_BITS: u32 = 8;
    pub const NONE: Self = Self { share: 1 << Self::SHARE_BITS, slack: 0 };

    /// A bound in seconds, lowered. It may then be negative.
    #[inline]
    pub fn lower(self, seconds: i32) -> i32 {
        (seconds.wrapping_mul(self.share) >> Self::SHARE_BITS).wrapping_sub(self.slack)
    }
}

/// Which runs a rider may take. The default allows all.
#[derive(Clone, Copy, Default)]
pub(crate) struct LineFilter<'a> {
    /// For each route, whether it may be boarded. A route past the end may.
    pub routes: &'a [bool],
    /// Whether an added trip may not be boarded if its route is not known.
    pub bars_unknown_routes: bool,
    pub needs: Option<TripNeeds<'a>>,
    /// Whether it is the rider's own, and so also binds one who stays seated. Else it only narrows a search.
    pub is_riders: bool,
}

/// What a trip must provide for.
#[derive(Clone, Copy)]
pub(crate) struct TripNeeds<'a> {
    pub details: &'a ArchivedRiderDetails,
    pub wheelchair: bool,
    pub bicycle: bool,
}

impl<'a> TripNeeds<'a> {
    /// For each need, a bit for each run of the schedule that does not meet it.
    pub(super) fn closed_runs(self, direction: Direction) -> impl Iterator<Item = &'a [u64_le]> {
        let all = [
            (self.wheelchair, &self.details.closed_to_wheelchairs),
            (self.bicycle, &self.details.closed_to_bicycles),
        ];
        all.into_iter().filter(|it| it.0).map(move |(_, closed)| closed[direction as usize].items())
    }

    /// Whether a trip meets them. Nothing is known of one that the timetable lacks.
    pub(super) fn are_met_by(self, trip: Option<TripId>) -> bool {
        let facts = trip.map(|trip| self.details.trips.get(trip)).unwrap_or_default();
        !(self.wheelchair && facts.wheelchair == Provision::NO)
            && (!self.bicycle || facts.bicycle == Provision::YES)
    }
}

impl LineFilter<'_> {
    /// Whether a trip provides for the rider's needs. None stands for one that the timetable lacks.
    pub fn allows_trip(self, trip: Option<TripId>) -> bool {
        self.needs.is_none_or(|needs| needs.are_met_by(trip))
    }

    #[inline]
    pub(super) fn allows_all(self) -> bool {
        self.routes.is_empty()
    }

    #[inline]
    pub(super) fn allows_route(self, route: RouteId) -> bool {
        self.routes.get(route.index()).copied().unwrap_or(!self.bars_unknown_routes)
    }
}
