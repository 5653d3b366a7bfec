//! The flags that several commands share.
//!
//! Places and times stay text until a command builds its request, because a wrong one is bad input
//! (exit status 1) and not a wrong usage (exit status 2).

mod preferences;
mod realtime;

use std::str::FromStr;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use wayfold_query::{Engine, Error};

pub use self::preferences::PreferenceFlags;
pub use self::realtime::RealtimeFlags;
#[cfg(feature = "serve")]
pub use self::realtime::split_feed;

/// A value of `--format`. Each command accepts only some, which it lists with [`formats`].
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Geojson,
    Csv,
    Html,
}

pub const TEXT_OR_JSON: &[&str] = &["text", "json"];
pub const TEXT_JSON_OR_GEOJSON: &[&str] = &["text", "json", "geojson"];

/// A parser for `--format` that accepts only these names.
pub fn formats(names: &'static [&'static str]) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(names).try_map(|name| Format::from_str(&name, true))
}

#[derive(clap::Args)]
#[group(skip)]
pub struct JourneyFlags {
    /// Where the journey starts: LAT,LON, stop:ID or a stop's name
    #[arg(long, value_name = "PLACE")]
    pub from: String,
    /// Where the journey ends
    #[arg(long, value_name = "PLACE")]
    pub to: String,
    /// When to leave: 08:00 or 2027-03-02T08:00 in the zone of the place's feed, or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "now")]
    pub at: String,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct RoadFlags {
    /// One of the set's profiles
    #[arg(long, default_value = "car")]
    pub profile: String,
    /// auto, ch, crp or dijkstra
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
}

/// Reads the value of a flag that may be left out.
pub fn parse_optional<T: FromStr<Err = Error>>(text: Option<String>) -> Result<Option<T>, Error> {
    text.map(|text| text.parse()).transpose()
}

/// Reads the values of a flag that takes several.
pub fn parse_all<T: FromStr<Err = Error>>(texts: &[String]) -> Result<Vec<T>, Error> {
    texts.iter().map(|text| text.parse()).collect()
}

/// The settings file that a command reads where `--config` is not given, if there is one.
#[cfg(any(feature = "build", feature = "serve"))]
pub fn default_config() -> Option<std::path::PathBuf> {
    Some(std::path::PathBuf::from("wayfold.toml")).filter(|file| file.exists())
}
