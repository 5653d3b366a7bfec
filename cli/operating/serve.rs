//! `wayfold serve` lays its flags over the server's settings, and runs the server.

use std::path::{Path, PathBuf};

use clap::value_parser;
use wayfold_server::{Feed, Settings};

use crate::flags::{default_config, split_feed};
use crate::outcome::Result;
use crate::print;

/// Answer over HTTP, in Wayfold's JSON and in OSRM's, and show a map
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set. The server switches to any new set there, so ROOT/current follows install and rollback
    dir: PathBuf,
    /// Where to listen [default: 127.0.0.1:5000]
    #[arg(long, value_name = "ADDRESS:PORT")]
    listen: Option<String>,
    /// A source of GTFS Realtime trip updates, alerts or vehicle positions to poll; repeat it for more, and write FEED=URL if its trips do not identify the feed
    #[arg(long, value_name = "URL|FILE")]
    realtime: Vec<String>,
    /// Allow requests from the pages of this site, or of any site with *; repeat it for several
    #[arg(long, value_name = "ORIGIN")]
    cors: Vec<String>,
    /// How many threads answer quick requests [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The settings, in the table `[serve]` [default: ./wayfold.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Override one setting, as in serve.time_limit=5; repeat it for several
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Log no requests
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(flags: Flags) -> Result<()> {
    let config = flags.config.or_else(default_config);
    let mut settings = Settings::read(config.as_deref(), &flags.set)?;
    settings.listen = flags.listen.unwrap_or(settings.listen);
    settings.threads = flags.threads.map_or(settings.threads, usize::from);
    settings.log_requests &= !flags.quiet;
    settings.cors.extend(flags.cors);
    settings.realtime.extend(flags.realtime.iter().map(|argument| {
        let (feed, source) = split_feed(Path::new(argument));
        Feed { feed: feed.map(Into::into), source: source.display().to_string(), ..Feed::default() }
    }));
    Ok(wayfold_server::serve(&flags.dir, settings, print::log)?)
}
