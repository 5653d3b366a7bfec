//! The `walks` and `car-parks` artifacts: what it takes to time the stored walks anew for another rider.
//!
//! They lie beside `transfers`, whose times are those of the set's own settings. A set of release 0.1.0 lacks them.

use rkyv::{Archive, Serialize};

use super::{Effort, Seconds, StopId};
use crate::{Array, Artifact, Kind, Point, Texts, u32_le};

record! {
    /// The walk of a transfer or a footpath.
    pub struct StoredWalk {
        /// The effort of the quickest way.
        pub effort: Effort,
        /// That of the quickest way in a wheelchair. There is none from or to a stop at which it cannot board.
        pub step_free: Effort,
        /// 1 if a transfer rule gives the time, which is then the same for every rider.
        pub is_ruled: u32_le,
    }
}

/// The `walks` artifact. Each array of two has the forward direction first.
#[derive(Archive, Serialize)]
pub struct Walks {
    /// The walk of each item of the `transfers` artifact's transfers.
    pub transfers: [Array<usize, StoredWalk>; 2],
    /// The walk of each item of its footpaths.
    pub footpaths: [Array<usize, StoredWalk>; 2],
    /// The longest time of any of those walks.
    pub longest: Seconds,
    /// The longest walk to or from a coordinate, or zero if none may be longer than the access radius.
    pub max_walk: Seconds,
}

impl Artifact for Walks {
    const KIND: Kind = Kind { name: "walks", version: 1 };
}

record! {
    /// The car park of a stop.
    pub struct CarPark {
        /// Where it is.
        pub point: Point,
        /// The walk between it and the stop, which is closed if the stop has no car park.
        pub walk: StoredWalk,
    }
}

/// The `car-parks` artifact. The core `park-and-ride` has each stop anchored at its car park.
#[derive(Archive, Serialize)]
pub struct CarParks {
    /// The car park of each stop.
    pub of_stops: Array<StopId, CarPark>,
    /// The name of each stop's car park, or an empty text.
    pub names: Texts<StopId>,
}

impl Artifact for CarParks {
    const KIND: Kind = Kind { name: "car-parks", version: 1 };
}
