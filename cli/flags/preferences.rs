//! The flags by which a rider says what they will and will not do.

use wayfold_query::{RiderPreferences, VehicleMode};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Preferences")]
pub struct PreferenceFlags {
    /// Ride only these: tram, subway, rail, bus, coach, ferry, cable or other
    #[arg(long, value_name = "MODE,...", value_delimiter = ',')]
    modes: Option<Vec<VehicleMode>>,
    /// Ride none of these route_ids
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    exclude_routes: Vec<String>,
    /// Ride with none of these agency_ids
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    exclude_agencies: Vec<String>,
    /// Use only what is not known to be closed to a wheelchair
    #[arg(long)]
    wheelchair: bool,
    /// Ride only trips that take a bicycle along
    #[arg(long)]
    bicycle: bool,
    /// The walking speed [default: the set's]
    #[arg(long, value_name = "KM/H", allow_negative_numbers = true)]
    walk_speed: Option<f64>,
    /// The longest that any one walk may take
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    max_walk: Option<f64>,
    /// The time to change vehicles, on top of any walk [default: the set's]
    #[arg(long, value_name = "SECONDS")]
    change_time: Option<u32>,
    /// The most rides in a journey [default: the set's]
    #[arg(long, value_name = "N")]
    max_rides: Option<u32>,
    /// With false, legs have no line on the map
    #[arg(long, value_name = "BOOL", default_value_t = true, action = clap::ArgAction::Set)]
    geometry: bool,
    /// The language of alerts, such as de or pt-BR
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
}

impl From<PreferenceFlags> for RiderPreferences {
    fn from(flags: PreferenceFlags) -> Self {
        let mut preferences = Self::default();
        preferences.modes = flags.modes;
        preferences.exclude_routes = flags.exclude_routes;
        preferences.exclude_agencies = flags.exclude_agencies;
        preferences.wheelchair = flags.wheelchair;
        preferences.bicycle = flags.bicycle;
        preferences.walk_speed = flags.walk_speed;
        preferences.max_walk = flags.max_walk;
        preferences.change_time = flags.change_time;
        preferences.max_rides = flags.max_rides;
        preferences.geometry = flags.geometry;
        preferences.language = flags.language;
        preferences
    }
}
