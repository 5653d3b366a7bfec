//! Road routes and transit journeys from the files that `wayfold build` writes.
//!
//! Open a set once as a [`Wayfold`], share it among threads, and give each thread a [`Searcher`].
//!
//! ```no_run
//! use wayfold_query::{PlanRequest, Wayfold};
//!
//! let set = Wayfold::open("artifacts/sample")?;
//! let request = PlanRequest::new("Old Market".parse()?, "Airport".parse()?, "08:00".parse()?);
//! for journey in set.searcher().plan(&request)?.journeys {
//!     println!("{} to {}, {} rides", journey.depart, journey.arrive, journey.rides);
//! }
//! # Ok::<(), wayfold_query::Error>(())
//! ```

pub mod check;
mod dice;
mod engine;
mod error;
mod follower;
mod instructions;
mod place;
pub mod realtime;
mod request;
mod road;
mod scratch;
mod searcher;
mod set;
mod time;
mod transit;

use wayfold_format::limits;

pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use follower::Follower;
pub use place::Place;
pub use request::{
    Answer, NearestRequest, OptionsRequest, PlanRequest, Request, RouteRequest, StopsRequest,
    TableRequest,
};
pub use road::{
    AlternativeGraph, AlternativeMethod, GraphEdge, Nearest, Route, Routes, Street, Table,
};
pub use searcher::Searcher;
pub use set::Wayfold;
pub use time::{Moment, When};
pub use transit::{
    Advice, Area, Audit, AuditRequest, AuditedQuestion, Carpool, CarpoolRequest, Choice,
    DelayBasis, DelaySource, Departure, Dominance, Fallback, Geometry, Group, Journey, JourneyType,
    Leg, Location, MeetingPoint, Minutes, Mix, MixRequest, MixedJourney, Mode, Options, Plan,
    Policy, PolicyModel, PolicyRequest, Reliability, Replay, Ride, Robust, RobustJourney,
    RobustRequest, RouteRecord, Stops, Timing, TransferRecord, Traveller, UtilityPoint,
};

/// The searches themselves, for Wayfold's own pipeline and benchmarks. Not a stable interface.
#[doc(hidden)]
pub mod internal {

    pub use crate::check::alternatives::{audit, shared_metres};
    pub use crate::check::mixed::{audit_carpool, audit_mix};
    pub use crate::dice::Dice;
    pub use crate::instructions::{Instructions, Vector};
    pub use crate::realtime::update;
    pub use crate::road::{
        ChSearch, Cored, CrpSearch, Customizer, Dijkstra, Labels, Pen, Queue, Roads, Seed, Weighted,
    };
    pub use crate::set::{CAR, FOOT, opens};
    pub use crate::time::{built_for, covered_period};
    pub use crate::transit::{
        Access, Days, Ground, Lines, Reach, Stroll, Times, Walking, arrivals, busy_stop,
    };
}

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
