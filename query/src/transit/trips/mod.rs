//! The engine `trips`: scans of trip segments that are steered by lower bounds, and that cross far
//! cells only on transfers of a high enough rank. It finds the same journeys as RAPTOR, also under live times.
//!
//! `search` is the one search. `engine` runs it for a question, and `ranking` across each cell.
//! `bounds_search` works out the bounds. The build and `repair`, which is for live times, share those
//! two. `docs/internals/trips.md` explains the method.

mod bounds_search;
mod engine;
mod goals;
mod rank_filter;
mod ranking;
mod repair;
mod search;
mod tables;

pub use self::bounds_search::{BoundsGraph, BoundsSearch};
pub(crate) use self::engine::TripsEngine;
pub use self::ranking::{Ranked, Ranking};
pub(crate) use self::repair::repair;
pub(crate) use self::tables::TripTables;
