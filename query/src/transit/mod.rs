//! Layer 4: transit journeys between two places.
//!
//! A request becomes a [`Question`]: its places are joined to stops (`access`), and its days are
//! loaded. An engine searches it and gives [`Itinerary`]s, which hold only ids: `raptor`, `trips`
//! and `patterns` for `plan`, and `options` for the command of that name. `journey` then writes out
//! the legs.
//!
//! Every search runs forward in its own time. For `arrive_by`, and to find the latest departure for
//! an arrival, it is given the timetable's mirrored schedule.

mod access;
mod choice;
mod clocks;
mod departures;
mod engines;
mod exits;
mod journey;
mod lower_bounds;
mod no_journey;
mod options;
mod pages;
mod parent;
mod pareto;
mod patterns;
mod planner;
mod polish;
mod question;
mod raptor;
mod request;
mod trip_lookup;
mod trips;

pub use self::access::{
    Access, AccessMode, DrawnWalk, Walk, WalkDrawer, WalkEnd, WalkNetwork, WalkSearch,
};
pub(crate) use self::departures::DepartureSearch;
pub use self::departures::{Departures, DeparturesRequest, StopVisit};
#[cfg(feature = "check")]
pub(crate) use self::journey::SAME_POINT_METRES;
pub use self::journey::{
    Agency, Restriction, RideStops, StopTime, TripDetails, TripInfo, TripStop,
};
pub use self::journey::{
    DelayBasis, DelaySource, Geometry, Journey, Leg, Mode, Options, Plan, Reliability, Ride,
};
pub(crate) use self::journey::{LegWriter, RawJourney, RawRide};
pub(crate) use self::lower_bounds::LowerBounds;
pub use self::no_journey::{NoJourney, NoJourneyCause};
pub(crate) use self::options::{OptionsSearch, TimesFrom};
pub(crate) use self::planner::{FoundPlan, Planner};
pub(crate) use self::question::{Itinerary, Question, Resolver};
pub(crate) use self::raptor::{Raptor, RaptorTarget};
pub use self::request::{OptionsRequest, PlanRequest};
pub(crate) use self::trip_lookup::look_up_trip;
pub use self::trip_lookup::{Trip, TripRequest};
pub(crate) use self::trips::repair;
pub use self::trips::{BoundsGraph, BoundsSearch, Ranked, Ranking};
