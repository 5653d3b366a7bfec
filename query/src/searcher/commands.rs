//! The table of commands, which is the one place that lists the kinds of question.
//!
//! [`Request`], [`Answer`] and [`Searcher::answer`] follow from it, and with them `batch`. The server
//! makes its routes and its OpenAPI document from [`Command::ALL`]. What it decides for each command
//! it decides by matching on [`Command`] or [`RequestRef`], so a new row does not compile until the
//! server has handled it.

use serde::{Deserialize, Deserializer, Serialize};

use super::Searcher;
use crate::api::Error;
use crate::multimodal::{Carpool, CarpoolRequest, Mix, MixRequest};
use crate::road::{Nearest, NearestRequest, RouteRequest, Routes, Table, TableRequest};
use crate::timetable::{Stops, StopsRequest};
use crate::transit::{
    Departures, DeparturesRequest, Options, OptionsRequest, Plan, PlanRequest, Trip, TripRequest,
};
use crate::uncertainty::{Audit, AuditRequest, Policy, PolicyRequest, Robust, RobustRequest};

/// Each row is a summary, then `Variant(name, request type, answer type, method of Searcher)`.
macro_rules! commands {
    ($(#[doc = $summary:literal] $variant:ident($name:literal, $request:ty, $answer:ty, $method:ident),)+) => {
        /// Any question. In JSON, `cmd` names the variant.
        #[derive(Clone, Debug, Deserialize)]
        #[serde(tag = "cmd")]
        #[non_exhaustive]
        pub enum Request {
            $(#[doc = $summary] #[serde(rename = $name)] $variant($request),)+
        }

        /// The answer to a [`Request`]. Its strings are borrowed from the set.
        #[derive(Clone, Debug, Serialize)]
        #[serde(untagged)]
        #[non_exhaustive]
        pub enum Answer<'a> {
            $(#[doc = concat!("To [`Request::", stringify!($variant), "`].")] $variant($answer),)+
        }

        impl<'a> Searcher<'a> {
            /// Answers any request.
            #[doc = example!(r#"
let request = Request::from_json(b"{}", Some("stops"))?;
let json = serde_json::to_value(searcher.answer(&request)?)?;
assert_eq!(json["stops"][0]["name"], "Café Müller");
"#)]
            pub fn answer(&mut self, request: &Request) -> Result<Answer<'a>, Error> {
                // `into` boxes the answers that the table has in a `Box`.
                Ok(match request {
                    $(Request::$variant(request) => Answer::$variant(self.$method(request)?.into()),)+
                })
            }
        }

        /// A borrowed [`Request`]. Unlike that, it can be matched without a wildcard in other crates.
        pub enum RequestRef<'a> {
            $(#[doc = $summary] $variant(&'a $request),)+
        }

        impl<'a> RequestRef<'a> {
            /// Borrows a request.
            pub fn new(request: &'a Request) -> Self {
                match request { $(Request::$variant(request) => Self::$variant(request),)+ }
            }
        }

        /// A kind of question. It deserializes from its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
        #[serde(variant_identifier)]
        pub enum Command {
            $(#[doc = $summary] #[serde(rename = $name)] $variant,)+
        }

        impl Command {
            /// Every command, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name on the command line, in `cmd`, and in the server's path.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// One sentence that says what it gives.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary.trim_start(),)+ }
            }

            /// The JSON Schema of its request.
            #[cfg(feature = "schema")]
            pub fn request_schema(self, generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                match self { $(Self::$variant => generator.subschema_for::<$request>(),)+ }
            }

            /// The JSON Schema of its answer.
            #[cfg(feature = "schema")]
            pub fn answer_schema<'a>(self, generator: &'a mut schemars::SchemaGenerator) -> schemars::Schema {
                match self { $(Self::$variant => generator.subschema_for::<$answer>(),)+ }
            }

            /// Reads a request of this command from its fields, which do not include `cmd`.
            pub(super) fn read<'de, D: Deserializer<'de>>(self, fields: D) -> Result<Request, D::Error> {
                match self { $(Self::$variant => <$request>::deserialize(fields).map(Request::$variant),)+ }
            }
        }
    };
}

commands! {
    /// The fastest road route.
    Route("route", RouteRequest, Routes<'a>, route),
    /// Durations and distances among many places.
    Table("table", TableRequest, Table, table),
    /// The nearest point on a road.
    Nearest("nearest", NearestRequest, Nearest<'a>, nearest),
    /// Stops by name or place.
    Stops("stops", StopsRequest, Stops<'a>, stops),
    /// The best transit journeys.
    Plan("plan", PlanRequest, Plan<'a>, plan),
    /// The fastest transit journeys by different routes.
    Options("options", OptionsRequest, Options<'a>, options),
    /// A few journeys on foot, by transit and by car.
    Mix("mix", MixRequest, Mix<'a>, mix),
    /// Where a driver should pick up and drop off a passenger.
    Carpool("carpool", CarpoolRequest, Box<Carpool<'a>>, carpool),
    /// Journeys that hold up when vehicles are late.
    Robust("robust", RobustRequest, Box<Robust<'a>>, robust),
    /// Which vehicles to take at each stop.
    Policy("policy", PolicyRequest, Box<Policy<'a>>, policy),
    /// How the timetable's journeys fared on recorded days.
    Audit("audit", AuditRequest, Box<Audit<'a>>, audit),
    /// The next departures or arrivals at a stop.
    Departures("departures", DeparturesRequest, Departures<'a>, departures),
    /// One run of a trip, with its stops.
    Trip("trip", TripRequest, Box<Trip<'a>>, trip),
}
