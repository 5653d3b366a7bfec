//! The `trip-rules` artifact: the transfer rules between two trips that have no transfer nodes of their own.
//!
//! A node for each named trip makes that trip a line of its own, and the transfers at a station quadratic. So
//! where a feed has such rules in bulk, the trips stay in their lines, and searches look the rules up by run.
//! The stored transfers are then those that hold for all other pairs of runs.

use rkyv::{Archive, Serialize};

use super::{LineId, RunId, Seconds, Transfer, TransferNodeId};
use crate::{Array, Artifact, Kind, Lists, u32_le};

record! {
    /// A rule for the transfer from a run at some slot to another run, on whichever days they operate.
    pub struct TripRule {
        /// The run that is left.
        pub run: RunId,
        /// The line of the run that is boarded.
        pub onward_line: LineId,
        /// That run.
        pub onward_run: RunId,
        /// The position at which it is boarded.
        pub onward_position: u32_le,
        /// The least time from the arrival to the departure; never, if the transfer is forbidden.
        pub time: Seconds,
        /// The position among the timetable's rules. The rule holds only while both runs call at
        /// the stops or stations that it names.
        pub source: u32_le,
    }
}

/// The `trip-rules` artifact. Each array of two has the forward direction first.
#[derive(Archive, Serialize)]
pub struct TripRules {
    /// The rules for getting off at each slot, in order of run. Of those for one pair of stop events, the
    /// one that overrules the others is first.
    pub by_slot: [Lists<usize, TripRule>; 2],
    /// From each transfer node, the least time that a rule gives, where that beats the stored
    /// transfer. Lower bounds must allow for these.
    pub quicker_transfers: [Lists<TransferNodeId, Transfer>; 2],
    /// For each transfer node with rules, the time of the slowest stored transfer within its station. A
    /// departure after that needs no rule to be caught.
    pub slowest_transfers: Array<TransferNodeId, Seconds>,
    /// The position of the first of these among the timetable's rules. They are its last ones.
    pub first_source: u32_le,
}

impl Artifact for TripRules {
    const KIND: Kind = Kind { name: "trip-rules", version: 1 };
}
