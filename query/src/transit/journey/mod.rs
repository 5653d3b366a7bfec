//! Journeys, from the ids that a search finds to the legs that a result gives.
//!
//! A search hands out [`RawJourney`]s. All further work, such as replaying a journey under delays,
//! is done on those, and the [`LegWriter`] turns them into [`Journey`]s at the very end.

mod geometry;
mod legs;
mod raw;
mod reliability;
mod result;
mod ride_leg;
mod stop_time;
mod street_legs;
mod trip_info;
mod vehicle_legs;
mod walk_leg;

pub use self::geometry::Geometry;
pub(crate) use self::legs::{FoundJourneys, LegWriter};
pub(crate) use self::raw::{RawJourney, RawJourneys, RawRide};
pub use self::reliability::{DelayBasis, DelaySource, Reliability};
pub use self::result::{Journey, Leg, Mode, Options, Plan, Ride};
pub(super) use self::ride_leg::shape;
pub use self::stop_time::{Restriction, RideStops, StopTime, TripStop};
pub(super) use self::trip_info::clock;
pub use self::trip_info::{Agency, TripDetails, TripInfo};
#[cfg(feature = "check")]
pub(crate) use self::walk_leg::SAME_POINT_METRES;
