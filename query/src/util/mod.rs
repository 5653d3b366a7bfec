//! Layer 1: tools that know nothing of routing: scratch space, SIMD, threads, random numbers and the time limit.

mod hull;
pub(crate) mod parallel;
mod rng;
mod scratch;
mod simd;
mod stamped;
pub(crate) mod stopwatch;

pub use self::hull::hull;
pub use self::rng::Rng;
pub(crate) use self::scratch::{IdLists, IdMap, IdSet};
pub use self::simd::{Simd, Vector};
pub(crate) use self::stamped::StampedMap;
pub(crate) use self::stopwatch::Stopwatch;
