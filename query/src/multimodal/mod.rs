//! Layer 5: journeys that combine walking, transit and a car.
//!
//! The commands `mix` and `carpool` each have a folder, and both stand on the multicriteria search
//! in `search`. `docs/internals/multimodal.md` explains all three.

mod carpool;
mod mix;
mod search;

pub(crate) use self::carpool::CarpoolSearch;
pub use self::carpool::{Area, Carpool, CarpoolRequest, Dominance, MeetingPoint, Traveller};
pub(crate) use self::mix::MixSearch;
pub use self::mix::{JourneyType, Minutes, Mix, MixRequest, MixedJourney};
pub(crate) use self::search::{ByMode, cores};

/// Converts the minutes of a request or a threshold to the nearest whole second.
fn minutes_to_seconds(minutes: f64) -> i32 {
    (60.0 * minutes).round() as i32
}
