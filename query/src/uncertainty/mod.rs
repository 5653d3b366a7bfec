//! Layer 5: questions about late vehicles, which are reliability, `robust`, `policy` and `audit`.
//!
//! All of them share the delay model in `model`, and all but `audit` lay it over any live times. They
//! count time in `i32` seconds from the Unix time of their question.
//! `docs/internals/uncertainty.md` explains the methods.

mod audit;
mod holdout;
mod model;
mod policy;
mod robust;

pub(crate) use self::audit::Auditor;
pub use self::audit::{
    Audit, AuditRequest, AuditedQuestion, Replay, ReplayGroup, RouteRecord, TransferRecord,
    busy_stop,
};
pub use self::holdout::ReplayableJourney;
pub(crate) use self::model::ReliabilityRater;
pub(crate) use self::policy::PolicySearch;
pub use self::policy::{
    Advice, Choice, Departure, Policy, PolicyModel, PolicyRequest, Timing, UtilityPoint,
};
pub(crate) use self::robust::RobustSearch;
pub use self::robust::{Fallback, Robust, RobustJourney, RobustRequest};
