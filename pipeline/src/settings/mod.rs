//! The settings of a build and of the nightly job. The defaults come first, then `wayfold.toml`,
//! then `--set`, and a later layer wins.
//!
//! `defaults.toml` lists every key, and `docs/building.md` explains them.

mod gate;
mod layers;
mod ranges;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use wayfold_format::road::Thresholds;
use wayfold_format::transit::MixThresholds;

pub(crate) use self::gate::{DayOfWeek, GateSettings, PinnedJourney, PinnedRoute};
use self::layers::Layers;
use crate::error::Result;
use crate::gtfs::zone_name;
use crate::road::Profile;
use crate::text::without_point_zero;

/// All settings. Their serialized form is the manifest's `settings`. It leaves out the paths, which
/// differ from machine to machine, all that has no bearing on a set, and all that has a field of
/// its own in the manifest.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Settings {
    #[serde(skip_serializing)]
    pub osm: Option<PathBuf>,
    #[serde(skip_serializing)]
    pub gtfs: Vec<PathBuf>,
    #[serde(skip_serializing)]
    pub speeds: Vec<PathBuf>,
    #[serde(skip_serializing)]
    pub attribution: Vec<String>,
    #[serde(skip_serializing)]
    pub fetch: FetchSettings,
    #[serde(skip_serializing)]
    pub gate: GateSettings,
    #[serde(skip_serializing)]
    pub alternatives: Thresholds,
    #[serde(skip_serializing)]
    pub mix: MixThresholds,
    #[serde(skip_serializing)]
    pub history: HistorySettings,
    #[serde(skip_serializing)]
    pub trips: TripsSettings,
    #[serde(skip_serializing)]
    pub budget: BudgetSettings,
    pub road: RoadSettings,
    pub transit: TransitSettings,
    /// The definition of each profile that is to be built.
    profile: BTreeMap<String, Profile>,
}

/// The table `road`.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct RoadSettings {
    profiles: Vec<String>,
    pub snap_radius: u32,
    pub cell_size: usize,
    pub contract_cores: bool,
}

/// The table `transit`. Times are seconds, radii metres, and the speed km/h.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct TransitSettings {
    pub change_time: i32,
    pub max_layover: i32,
    /// The most rules between two trips for which those trips get transfer nodes of their own.
    pub max_trip_nodes: usize,
    pub transfer_radius: u32,
    pub access_radius: u32,
    /// In minutes. It is zero if no walk may be longer than the radius.
    pub max_walk: f64,
    pub max_rides: u32,
    pub horizon: i32,
    /// Whether the user has set `horizon`. If not, the timetable decides it.
    #[serde(skip)]
    pub is_horizon_given: bool,
    pub walk_speed: f64,
    pub walk_detour: f64,
    pub encoding: String,
    /// The zones that replace an `agency_timezone`, by the feed's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub time_zones: BTreeMap<String, String>,
}

/// The table `trips`.
#[derive(Debug, Deserialize)]
pub(crate) struct TripsSettings {
    /// The most stops in a leaf of the partition, or zero if the size of the network is to decide.
    pub leaf_stops: usize,
}

/// The table `budget`: what the stages that only speed up transit questions may cost together.
#[derive(Debug, Deserialize)]
pub(crate) struct BudgetSettings {
    pub core_minutes: f64,
    pub gigabytes: f64,
}

/// The table `history`.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct HistorySettings {
    #[serde(skip_serializing)]
    pub recordings: Vec<PathBuf>,
    pub match_on: TripKey,
    /// The seconds that a 1 in a column of delays stands for.
    pub delay_unit: u32,
    /// The statuses of a run that did not go, or of a stop that it passed by.
    pub cancelled: Vec<String>,
    /// The names that each column may have.
    pub columns: BTreeMap<String, Vec<String>>,
}

/// The column of `trips.txt` by which recordings name a trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TripKey {
    TripId,
    TripShortName,
}

impl TripKey {
    /// The name of the column.
    pub fn name(self) -> &'static str {
        if self == Self::TripId { "trip_id" } else { "trip_short_name" }
    }

    /// The form in which a value of the column is compared. A spreadsheet takes the zeros off the
    /// front of a train's number, so they do not count.
    pub fn plain(self, value: &str) -> &str {
        if self == Self::TripId { value } else { without_point_zero(value).trim_start_matches('0') }
    }
}

/// The table `fetch`. Times are seconds.
#[derive(Debug, Deserialize)]
pub(crate) struct FetchSettings {
    pub timeout: u64,
    pub deadline: u64,
    pub retries: u32,
    pub keep_going: bool,
}

impl Settings {
    /// Reads the layers, and checks the settings that depend on each other.
    pub fn load(config: Option<&Path>, overrides: &[String]) -> Result<Self> {
        let mut layers = Layers::defaults();
        if let Some(file) = config {
            layers.add_file(file)?;
        }
        overrides.iter().try_for_each(|assignment| layers.add_assignment(assignment))?;
        let mut settings: Self = layers.deserialize()?;

        settings.transit.is_horizon_given = layers.is_given("transit.horizon");
        if layers.is_given("transit.access_radius") && !layers.is_given("transit.max_walk") {
            settings.transit.max_walk = 0.0;
        }
        settings.osm.take_if(|path| path.as_os_str().is_empty());
        for (position, name) in settings.road.profiles.iter().enumerate() {
            if !settings.profile.contains_key(name)
                || settings.road.profiles[..position].contains(name)
            {
                let known: Vec<_> = settings.profile.keys().map(String::as_str).collect();
                let cure = format!(
                    "Name each once, from {}, or define it under [profile.{name}]",
                    known.join(", ")
                );
                return Err(layers.blame(
                    "road.profiles",
                    format!("{name:?} is unknown or repeated"),
                    cure,
                ));
            }
        }
        if settings.road.profiles.is_empty() {
            return Err(layers.blame("road.profiles", "it is empty", "Name at least one"));
        }
        settings.profile.retain(|name, _| settings.road.profiles.contains(name));
        if !settings.transit.encoding.is_empty() && settings.transit.code_page().is_none() {
            return Err(layers.blame(
                "transit.encoding",
                "no such encoding",
                "Use a name such as windows-1252",
            ));
        }
        let mut zones = settings.transit.time_zones.iter();
        if let Some((feed, zone)) = zones.find(|(_, zone)| zone_name(zone).is_none()) {
            return Err(layers.blame(
                &format!("transit.time_zones.{feed}"),
                format!("{zone:?} is not a time zone"),
                "Use an IANA name such as Europe/Berlin",
            ));
        }
        Ok(settings)
    }

    /// The profiles to build, in the order in which they were named.
    pub fn profiles(&self) -> Vec<(&str, &Profile)> {
        self.road.profiles.iter().map(|name| (name.as_str(), &self.profile[name])).collect()
    }
}

impl TransitSettings {
    /// The time zone of a feed, if the user has said.
    pub fn time_zone(&self, feed: &str) -> Option<&'static str> {
        zone_name(self.time_zones.get(feed)?)
    }

    /// How to read text that is not Unicode, if the user has said.
    pub fn code_page(&self) -> Option<&'static Encoding> {
        Encoding::for_label(self.encoding.as_bytes())
    }
}
