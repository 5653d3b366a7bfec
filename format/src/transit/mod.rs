//! The transit artifacts: the timetable, the transfers between its stops, and transfer patterns.

mod calendar;
pub mod patterns;
mod schedule;
mod stops;
mod time;
mod timetable;
mod transfers;

pub use calendar::{ArchivedCalendar, Calendar, DayClass, ZoneId};
pub use schedule::{
    ArchivedSchedule, Call, Entrance, Line, LineId, LineStop, Link, RunId, Schedule, Through,
    Timing, Visit,
};
pub use stops::{ArchivedStops, BayId, FeedId, STOPS_PER_LEAF, Stop, StopId, Stops};
pub use time::{Direction, Seconds};
pub use timetable::{
    ArchivedTimetable, CourseId, Courses, Route, RouteId, Scope, TextId, Timetable, TransferRule,
    Trip, TripId,
};
pub use transfers::{ArchivedTransfers, Change, Floors, StreetWalk, Transfers, Walk};
