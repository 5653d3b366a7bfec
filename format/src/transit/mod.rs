//! The transit artifacts: the timetable, the transfers between its stops, their partition with its
//! bounds and ranks, the transfer patterns, the path lookup table and the recorded delays.

mod bounds;
mod calendar;
mod cells;
pub mod history;
mod mix_thresholds;
pub mod paths;
mod pathways;
pub mod patterns;
mod ranks;
mod rider_details;
mod rules;
mod schedule;
mod stop_index;
mod stops;
mod time;
mod time_zones;
mod timetable;
mod transfers;
mod trip_details;
mod trip_index;
mod trip_rules;
mod walks;

pub use bounds::{ArchivedLeafBounds, BoundsRow, LeafBounds, NodeBound};
pub use calendar::{ArchivedCalendar, Calendar, DayClass, ZoneId};
pub use cells::{ArchivedCells, CellPath, Cells, LeafId, MAX_DEPTH};
pub use mix_thresholds::MixThresholds;
pub use pathways::{ArchivedPathways, Effort, Pathways, StationWalk};
pub use ranks::{ArchivedRanks, Ranks, SlotRanks};
pub use rider_details::{
    Agency, AgencyId, ArchivedRiderDetails, Provision, RequestStop, RiderDetails, RouteDetails,
    TripFacts,
};
pub use rules::TransferTime;
pub use schedule::{
    ArchivedSchedule, BoardingPoint, Call, CallsByNode, InSeatLink, Line, LineId, LineStop, RunId,
    Schedule, ThroughService, Timing, Visit,
};
pub use stop_index::{
    ArchivedStopIndex, IndexedName, NameId, Station, StationId, StopIndex, WordId, WordSuffix,
};
pub use stops::{ArchivedStops, FeedId, STOPS_PER_LEAF, Stop, StopId, Stops, TransferNodeId};
pub use time::{Direction, GtfsTime, Seconds};
pub use time_zones::TimeZones;
pub use timetable::{
    ArchivedTimetable, Route, RouteId, RouteKey, Scope, ShapeId, Shapes, TextId, Timetable,
    TransferRule, Trip, TripId, is_ferry, is_train,
};
pub use transfers::{
    ArchivedLowerBounds, ArchivedTransfers, Footpath, LowerBounds, StreetWalk, Transfer, Transfers,
};
pub use trip_details::{ArchivedTripDetails, StopHeadsign, TerminalDwells, TripDetails};
pub use trip_index::{ArchivedTripIndex, NumberingId, Period, TripIndex, TripKeys};
pub use trip_rules::{ArchivedTripRules, TripRule, TripRules};
pub use walks::{ArchivedCarParks, ArchivedWalks, CarPark, CarParks, StoredWalk, Walks};
