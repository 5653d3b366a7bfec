//! The range of each numeric setting.

use wayfold_format::limits::{WALK_KM_PER_HOUR, WALK_MINUTES};
use wayfold_format::road::Thresholds;
use wayfold_format::transit::MixThresholds;
use wayfold_format::transit::patterns::MAX_RIDES;

use crate::limits::HORIZON_DAYS;

/// The least and the most that a number may be, by the last part of its key or by its table.
pub(super) fn range(key: &[String]) -> [f64; 2] {
    let key: Vec<_> = key.iter().map(String::as_str).collect();
    match key[..] {
        ["alternatives", name] => Thresholds::range(name),
        ["mix", name] => MixThresholds::range(name),
        ["history", _] => [1.0, 3600.0],
        ["fetch", "retries"] => [0.0, 20.0],
        ["fetch", _] => [1.0, 86_400.0],
        ["gate", "questions"] => [1.0, 1_000_000.0],
        ["gate", "warn_days"] => [0.0, 366.0],
        ["gate", "travel_time"] => [0.0, 10_000.0],
        ["gate", _] => [0.0, 100.0],
        ["gate", .., "minutes"] => [0.0, 100_000.0],
        ["trips" | "budget", _] => [0.0, 1_000_000.0],
        [.., "snap_radius"] => [1.0, 20_000_000.0],
        [.., "cell_size"] => [1.0, 4096.0],
        [.., "change_time" | "max_layover"] => [0.0, 86_400.0],
        [.., "transfer_radius" | "access_radius"] => [0.0, 20_000.0],
        [.., "max_trip_nodes"] => [0.0, 1e9],
        [.., "max_rides"] => [1.0, MAX_RIDES as f64],
        [.., "horizon"] => [60.0, HORIZON_DAYS as f64 * 86_400.0],
        [.., "walk_speed"] => WALK_KM_PER_HOUR,
        [.., "max_walk"] => WALK_MINUTES,
        [.., "walk_detour"] => [1.0, 5.0],
        [.., "maxspeed_share"] => [0.0, 2.0],
        [.., "turns", _] | [.., "signal_time"] => [0.0, 3600.0],
        // What is left are the speeds of the profiles, in km/h.
        _ => [0.0, 500.0],
    }
}
