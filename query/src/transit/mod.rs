//! Transit journeys: resolve the places, search by RAPTOR or by patterns, and write out the legs.
//!
//! Every search runs forward in its own time. For `arrive_by`, and to find the latest departure
//! for an arrival, it is given the timetable's mirrored schedule.

mod days;

mod earliest;
mod ends;
mod geometry;
mod legs;
mod lines;
mod lookup;
mod patterns;
mod planner;
mod raptor;
mod result;
mod seated;
mod streets;
mod walking;

pub use days::Days;
pub use ends::Access;
pub use lines::{Lines, Times};
pub(crate) use lookup::{find_stops, point_of};
pub(crate) use planner::Planner;

pub use geometry::Geometry;
pub use result::{Journey, Leg, Location, Mode, Plan, Ride, Stops};
pub use streets::{Ground, Reach, Stroll};
pub use walking::Walking;
