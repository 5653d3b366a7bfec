//! Gives each command the rider's preferences, and refuses those that the command or the set cannot follow.

use wayfold_format::transit::Seconds;

use crate::api::{Error, ErrorKind};
use crate::dataset::{Transit, Wayfold};
use crate::multimodal::{ByMode, cores};
use crate::road::CoreCh;
use crate::timetable::{PreferenceTables, Preferences, RiderPreferences, WalkLimit};

pub(super) fn load<'a, 't>(
    tables: &'t mut PreferenceTables<'a>,
    set: &'a Wayfold,
    asked: &RiderPreferences,
) -> Result<Preferences<'t>, Error> {
    let preferences = tables.load(set.transit()?, asked)?;
    if asked.wheelchair && CoreCh::foot(set, false).is_some() && CoreCh::foot(set, true).is_none() {
        return Err(Error::not_built("streets without steps, which wheelchair needs", "cores"));
    }
    Ok(preferences)
}

/// Lets the long walks count, unless the rider or the set has a plain limit.
pub(super) fn with_long_walks<'a>(
    transit: &Transit,
    preferences: Preferences<'a>,
) -> Preferences<'a> {
    let longest = transit.walks.as_deref().map_or(Seconds::ZERO, |walks| walks.max_walk);
    if preferences.walk_limit == WalkLimit::Radius && longest > Seconds::ZERO {
        return Preferences { walk_limit: WalkLimit::LongWalks(longest), ..preferences };
    }
    preferences
}

/// The street networks and the preferences of `mix` or `carpool`.
pub(super) fn for_mixed_journeys<'a, 't>(
    tables: &'t mut PreferenceTables<'a>,
    set: &'a Wayfold,
    asked: &RiderPreferences,
    command: &str,
) -> Result<(ByMode<CoreCh<'a>>, Preferences<'t>), Error> {
    let mut cores = cores(set, command)?;
    let (transit, preferences) = (set.transit()?, load(tables, set, asked)?);
    let refusal = |problem: String| Err(Error::new(ErrorKind::Request, problem));
    if asked.max_walk.is_some() {
        return refusal(format!("{command} has limits of its own on walking; leave max_walk out"));
    }
    // Only the rules that are slower than the set's change time bind a transfer along the streets.
    let least = transit.transfers()?.change_time;
    if preferences.change_time < least && !transit.node_rules().is_empty() {
        return refusal(format!(
            "on a set with transfer rules, {command} needs a change_time of at least {}",
            least.get()
        ));
    }
    cores.foot = CoreCh::foot(set, preferences.is_step_free()).unwrap_or(cores.foot);
    Ok((cores, preferences))
}
