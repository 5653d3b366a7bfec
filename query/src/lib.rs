//! Road routes and transit journeys from the files that `wayfold build` writes.
//!
//! Open a set once as a [`Wayfold`], share it among threads, and give each thread a [`Searcher`].
//!
//! ```
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/released/0.1.0"))?;
//! use wayfold_query::{PlanRequest, Wayfold};
//!
//! let set = Wayfold::open("set")?;
//! let at = "2027-03-02T07:50".parse()?;
//! let request = PlanRequest::new("Old Mill".parse()?, "stop:D".parse()?, at);
//! for journey in set.searcher().plan(&request)?.journeys {
//!     println!("{} to {}, {} rides", journey.depart, journey.arrive, journey.rides);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each method of [`Searcher`] has an example. They run on a tiny invented town.
//!
//! | Feature | Adds |
//! |---|---|
//! | `realtime` | Reading GTFS Realtime messages, for [`realtime::Realtime`] |
//! | `schema` | `schemars::JsonSchema` for requests and results |

/// A documented example in that town, with `set` open and a `searcher` on it.
macro_rules! example {
    ($code:literal) => {
        concat!(
            "\n```\n# use wayfold_query::*;\n",
            "# std::env::set_current_dir(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../tests/released/0.1.0\"))?;\n",
            "# let set = Wayfold::open(\"set\")?;\n# let mut searcher = set.searcher();",
            $code,
            "# Ok::<(), Box<dyn std::error::Error>>(())\n```"
        )
    };
}

#[macro_use]
mod api;

#[cfg(feature = "check")]
#[doc(hidden)]
pub mod check;
mod dataset;
mod multimodal;
pub mod realtime;
mod road;
mod searcher;
mod timetable;
mod transit;
mod uncertainty;
mod util;

pub use api::{Engine, Error, ErrorKind, Moment, Place, When};
pub use dataset::{Follower, Wayfold};
/// The crate whose dates and times are in this one's interface.
pub use jiff;
pub use multimodal::{
    Area, Carpool, CarpoolRequest, Dominance, JourneyType, MeetingPoint, Minutes, Mix, MixRequest,
    MixedJourney, Traveller,
};
pub use road::{
    AlternativeGraph, AlternativeMethod, GraphEdge, Nearest, NearestRequest, Route, RouteRequest,
    Routes, Street, Table, TableRequest,
};
pub use searcher::{Answer, Request, Searcher};
pub use timetable::{
    Location, RiderPreferences, Station, StationLine, Stops, StopsRequest, VehicleMode,
};
pub use transit::{
    AccessMode, DelayBasis, DelaySource, Geometry, Journey, Leg, Mode, NoJourney, NoJourneyCause,
    Options, OptionsRequest, Plan, PlanRequest, Reliability, Ride,
};
pub use transit::{
    Agency, Departures, DeparturesRequest, Restriction, RideStops, StopTime, StopVisit, Trip,
    TripDetails, TripInfo, TripRequest, TripStop,
};
pub use uncertainty::{
    Advice, Audit, AuditRequest, AuditedQuestion, Choice, Departure, Fallback, Policy, PolicyModel,
    PolicyRequest, Replay, ReplayGroup, Robust, RobustJourney, RobustRequest, RouteRecord, Timing,
    TransferRecord, UtilityPoint,
};

/// The searches themselves, for Wayfold's own pipeline, server and benchmarks. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::{built_for, covered_period, shortened};
    pub use crate::dataset::{BICYCLE, CAR, FOOT, PARK_AND_RIDE, Parts, STEP_FREE, files, opens};
    pub use crate::realtime::update;
    pub use crate::road::guidance::*;
    pub use crate::road::{
        ChSearch, CoreCh, CrpSearch, Customizer, Dijkstra, Labels, NodeQueue, PathDrawer, Roads,
        Seed, SeedQuery, WeightedOverlay,
    };
    pub use crate::searcher::{Command, RequestRef, guide, time_asked};
    pub use crate::timetable::stop_search::SAME_PLACE_METRES;
    pub use crate::timetable::{Days, Lines, Times, TransferGraph, Walking};
    pub use crate::transit::{
        Access, BoundsGraph, BoundsSearch, DrawnWalk, Ranked, Ranking, Walk, WalkDrawer, WalkEnd,
        WalkNetwork, WalkSearch,
    };
    pub use crate::uncertainty::{ReplayableJourney, busy_stop};
    pub use crate::util::{Rng, Simd, Vector, hull};
}

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;
