//! The `rider-details` artifact: what the feeds tell riders about agencies, routes, trips and stops.
//!
//! It lies beside the timetable, and is keyed by the timetable's ids. A set of release 0.1.0 lacks it.

use rkyv::{Archive, Serialize};

use super::{RouteId, StopId, TextId, TripId};
use crate::{Array, Artifact, Kind, Lists, Texts, u16_le, u32_le, u64_le};

ids! {
    /// A row of `agency.txt`.
    AgencyId;
}

record! {
    /// An agency. A text that the feed does not give is empty.
    pub struct Agency {
        /// Its `agency_id`.
        pub id: TextId,
        /// Its `agency_name`.
        pub name: TextId,
        /// Its `agency_url`.
        pub url: TextId,
        /// Its `agency_phone`.
        pub phone: TextId,
    }
}

record! {
    /// What the timetable's route lacks.
    pub struct RouteDetails {
        /// Its agency, or none if the feed does not tell.
        pub agency: AgencyId,
        /// Its `route_long_name`.
        pub long_name: TextId,
    }
}

record! {
    /// Whether a wheelchair or a bicycle is provided for, by the numbers of GTFS.
    pub struct Provision(u8);
}

impl Provision {
    /// The feed does not say.
    pub const UNKNOWN: Self = Self(0);
    /// It is.
    pub const YES: Self = Self(1);
    /// It is not.
    pub const NO: Self = Self(2);

    /// Whether it is provided for, if that is known.
    pub fn known(self) -> Option<bool> {
        (self != Self::UNKNOWN).then_some(self == Self::YES)
    }
}

record! {
    /// What the timetable's trip lacks.
    pub struct TripFacts {
        /// Its `trip_short_name`, such as a train's number.
        pub short_name: TextId,
        /// Its `wheelchair_accessible`.
        pub wheelchair: Provision,
        /// Its `bikes_allowed`.
        pub bicycle: Provision,
        /// 1 if it has frequencies without `exact_times`, so that its times only follow a headway.
        pub follows_headway: u16_le,
    }
}

record! {
    /// A call at which riders must arrange to get on or off.
    pub struct RequestStop {
        /// The position along the trip.
        pub position: u32_le,
        /// Its `pickup_type`: [`RequestStop::PHONE`], [`RequestStop::TELL_DRIVER`] or else 0.
        pub pickup: u16_le,
        /// Its `drop_off_type`, likewise.
        pub drop_off: u16_le,
    }
}

impl RequestStop {
    /// Riders must phone the agency first.
    pub const PHONE: u16 = 2;
    /// Riders must tell the driver.
    pub const TELL_DRIVER: u16 = 3;
}

/// The `rider-details` artifact. Each array of two has the forward direction first.
#[derive(Archive, Serialize)]
pub struct RiderDetails {
    /// The agencies of all feeds.
    pub agencies: Array<AgencyId, Agency>,
    /// The routes.
    pub routes: Array<RouteId, RouteDetails>,
    /// The trips.
    pub trips: Array<TripId, TripFacts>,
    /// The calls of each trip that must be arranged, in order.
    pub request_stops: Lists<TripId, RequestStop>,
    /// The `stop_code` of each stop.
    pub stop_codes: Texts<StopId>,
    /// The `wheelchair_boarding` of each stop or, where that is not known, of its station.
    pub wheelchair_boarding: Array<StopId, Provision>,
    /// A bit for each run of the schedule, which is set if it is known to be closed to a wheelchair.
    pub closed_to_wheelchairs: [Array<usize, u64_le>; 2],
    /// A bit for each run, which is set unless it is known to take a bicycle.
    pub closed_to_bicycles: [Array<usize, u64_le>; 2],
    /// The texts of the agencies, routes and trips. These ids are not the timetable's.
    pub texts: Texts<TextId>,
}

impl Artifact for RiderDetails {
    const KIND: Kind = Kind { name: "rider-details", version: 1 };
}
