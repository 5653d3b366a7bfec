//! The multicriteria search over timetable and streets on which `mix` and `carpool` stand.
//!
//! The method is MCR, multimodal multicriteria RAPTOR (Delling, Dibbelt, Pajor, Wagner and Werneck,
//! 2013): each round scans the lines as McRAPTOR does, and then runs a multicriteria Dijkstra search
//! on the contracted core of each street network. Ours differs in that the caller supplies the
//! dominance rule and the pruning, GTFS transfer rules also bind transfers along the streets, and a
//! second search, backward from each arrival, picks the journey of least effort.
//!
//! Times are seconds from the time asked, and are negated in a backward search.
//!
//! # Finding journeys
//!
//! 1. Make the [`MultimodalNetwork`] of a question from the [`cores`], and load a
//!    [`MultimodalScratch`] and the [`Endpoints`] with it.
//! 2. Join each [`Endpoint`] to the stops on each [`StreetNetwork`] that may begin or end a journey,
//!    with [`MultimodalScratch::connect_stops`].
//! 3. Give the limits to an [`EarliestArrival`], as a [`Budget`] and a [`Slack`], and call
//!    [`MultimodalScratch::pareto_journeys`]. Journeys without a ride come from
//!    [`Endpoints::direct_path`].
//!
//! # Searching for something else
//!
//! Implement [`Pruning`], which judges [`Criteria`] and receives each [`FoundJourney`], and run a
//! [`McRaptor`] with it, from an endpoint or from many sources. [`WalkTimes`] carries the result on
//! from the stops to every junction, and [`MultimodalScratch::append_least_effort`] writes the legs.

mod bags;
mod criteria;
mod endpoint;
mod labels;
mod least_effort;
mod network;
mod pruning;
mod ride;
mod rounds;
mod scratch;
mod stop_links;
mod street_search;
mod streets;
mod trip_rules;
mod unpack;
mod walk_times;

pub(super) use self::criteria::{Budget, Criteria, Slack, UNLIMITED};
pub(super) use self::endpoint::{Endpoint, Endpoints};
pub(super) use self::labels::{FoundJourney, LabelKind};
pub(super) use self::network::MultimodalNetwork;
pub(super) use self::pruning::{EarliestArrival, Pruning};
pub(super) use self::rounds::McRaptor;
pub(super) use self::scratch::{MultimodalScratch, rebuild_error};
pub(crate) use self::streets::{ByMode, cores};
pub(super) use self::streets::{StreetNetwork, speed_warnings};
pub(super) use self::walk_times::WalkTimes;
