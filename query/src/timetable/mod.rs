//! Layer 2: the timetable as searches read it.
//!
//! [`Days`] places the service days of a question on one time axis. [`Lines`] and [`Line`] find
//! runs on those days, with any [`LiveOverlay`] applied, and decide who may board and alight.
//! [`TransferGraph`] has the walks between stops, and [`Preferences`] the rider's limits. A search
//! that reads only these needs to know nothing of calendars, time zones or live updates.

mod days;
mod extra_nodes;
mod line;
mod lines;
mod live_run;
mod location;
mod nearby;
mod overlay;
mod pace;
mod place_clock;
mod preference_tables;
mod preferences;
mod repairs;
mod request;
mod rider;
mod seated;
mod service_run;
pub(crate) mod stop_search;
mod transfer_graph;
mod trip_rules;
mod walking;

pub use self::days::Days;
pub(crate) use self::extra_nodes::{ExtraNodes, NodeTransfers, ScopedStop};
pub use self::line::Times;
pub(crate) use self::line::{Line, Run};
pub use self::lines::Lines;
pub(crate) use self::lines::{RideSegment, StopEvent};
pub(crate) use self::live_run::{
    AddedTrip, DatedRun, LiveHeadsigns, LiveRun, PlannedRun, line_of, operates,
};
pub use self::location::Location;
pub(crate) use self::nearby::nearest_stops;
pub(crate) use self::overlay::{LiveLink, LiveOverlay, MovedRun, OverlayLayer, QuickerRides};
pub(crate) use self::place_clock::PlaceClock;
pub(crate) use self::preference_tables::PreferenceTables;
pub(crate) use self::preferences::{BoundsDiscount, LineFilter, Preferences, WalkLimit};
pub(crate) use self::repairs::{BoundsPatch, LeafChanges, RankRepair, RankTable};
pub use self::request::{Station, StationLine, Stops, StopsRequest};
pub(crate) use self::rider::by_name;
pub use self::rider::{RiderPreferences, VehicleMode};
pub(crate) use self::seated::InSeatTransfer;
pub(crate) use self::service_run::{CallTimes, ServiceRun};
pub(crate) use self::stop_search::{find_stops, locate};
pub use self::transfer_graph::TransferGraph;
pub(crate) use self::trip_rules::{RuledBoarding, RuledTransfer};
pub use self::walking::Walking;
pub(crate) use self::walking::{stops_around, stops_within};
