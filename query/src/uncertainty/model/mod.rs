//! What all questions about delays share: where delays come from, the part of the timetable that a
//! question can use, and a simulated traveller who follows a journey on a day with delays.

mod bounds;
mod candidates;
mod delays;
mod live;
mod reliability;
mod route_sequence;
mod simulator;
mod slice;
mod time;

pub(crate) use self::bounds::{TravelBounds, access_walks};
pub(crate) use self::candidates::{CandidateGenerator, keep_distinct};
pub(crate) use self::delays::{DelayModel, DelayRange, Vehicle, mention_live_times, share};
pub(crate) use self::reliability::ReliabilityRater;
pub(crate) use self::route_sequence::{DayOutcome, RouteSequence};
pub(crate) use self::simulator::{LOOK_BACK, Simulator};
pub(crate) use self::slice::{FULL_PACE, PlannedEvent, SliceExtent, TimetableSlice, TripSegment};
pub(crate) use self::time::{FAR, Interval, NEVER, instant};
