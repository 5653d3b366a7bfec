//! The commands that ask one question. Each flag is a field of the library's request.

use std::path::PathBuf;

use clap::Subcommand;
use wayfold_query::{
    AlternativeMethod, Engine, Error, NearestRequest, OptionsRequest, Place, PlanRequest, Request,
    RouteRequest, StopsRequest, TableRequest,
};

use crate::args::{Format, formats};
use crate::delays::{Audit, Policy, Robust};
use crate::live::Live;
use crate::mixed::{Carpool, Mix};

const MAPPABLE: &[&str] = &["text", "json", "geojson"];

/// Places and times stay text here: a wrong one is bad input, not a wrong usage.
#[derive(Subcommand)]
pub enum Question {
    /// Find the fastest road route, and good alternatives
    Route {
        /// The artifact set
        dir: PathBuf,
        /// Where it starts: LAT,LON, stop:ID or a stop's name
        #[arg(long, value_name = "PLACE")]
        from: String,
        /// Where it ends
        #[arg(long, value_name = "PLACE")]
        to: String,
        /// Places to pass on the way, in order
        #[arg(long, value_name = "PLACE", num_args = 1..)]
        via: Vec<String>,
        #[command(flatten)]
        road: Road,
        #[command(flatten)]
        choices: Choices,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find the durations and distances among many places
    Table {
        /// The artifact set
        dir: PathBuf,
        /// The rows and the columns: LAT,LON, stop:ID or a stop's name
        #[arg(long, value_name = "PLACE", num_args = 1.., required_unless_present_any = ["sources", "destinations"], conflicts_with_all = ["sources", "destinations"])]
        places: Vec<String>,
        /// The rows, in place of --places
        #[arg(long, value_name = "PLACE", num_args = 1.., requires = "destinations")]
        sources: Vec<String>,
        /// The columns, in place of --places
        #[arg(long, value_name = "PLACE", num_args = 1.., requires = "sources")]
        destinations: Vec<String>,
        #[command(flatten)]
        road: Road,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(&["text", "json", "csv"]))]
        format: Format,
    },
    /// Find the point on a road at which routes from a place start
    Nearest {
        /// The artifact set
        dir: PathBuf,
        /// LAT,LON, stop:ID or a stop's name
        #[arg(long)]
        place: String,
        /// One of the set's profiles
        #[arg(long, default_value = "car")]
        profile: String,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find stops by name or place
    Stops {
        /// The artifact set
        dir: PathBuf,
        /// Any parts of the name, in any case, with or without accents
        #[arg(long)]
        name: Option<String>,
        /// List the stops nearest to this place first
        #[arg(long, value_name = "PLACE")]
        near: Option<String>,
        /// The most to list
        #[arg(long, default_value_t = StopsRequest::default().count)]
        count: usize,
        /// How to print them
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find the transit journeys that are best by time and by number of rides
    Plan {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        trip: Trip,
        /// Take --at as the latest arrival
        #[arg(long)]
        arrive_by: bool,
        /// List all best journeys within this many minutes of --at
        #[arg(long, value_name = "MINUTES")]
        window: Option<u32>,
        /// auto, patterns or raptor
        #[arg(long, default_value = "auto")]
        engine: Engine,
        #[command(flatten)]
        rating: Rating,
        #[command(flatten)]
        live: Live,
        /// How to print them
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find the fastest transit journeys by different sequences of routes
    Options {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        trip: Trip,
        /// The most to list
        #[arg(long, default_value_t = OptionsRequest::COUNT)]
        count: usize,
        #[command(flatten)]
        live: Live,
        /// How to print them
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find a few sensible journeys on foot, by transit and by car
    Mix {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        mix: Mix,
        #[command(flatten)]
        live: Live,
        /// How to print them
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find where a driver should pick up and drop off a passenger
    Carpool {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        carpool: Carpool,
        #[command(flatten)]
        live: Live,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Find transit journeys that hold up when vehicles are late
    Robust {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        robust: Robust,
        /// How to print them
        #[arg(long, default_value = "text", value_parser = formats(MAPPABLE))]
        format: Format,
    },
    /// Advise which vehicles to take at each stop, whichever comes first
    Policy {
        /// The artifact set
        dir: PathBuf,
        #[command(flatten)]
        policy: Policy,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(&["text", "json"]))]
        format: Format,
    },
    /// Replay the timetable's journeys on the recorded days
    Audit {
        /// The artifact set, built with --history
        dir: PathBuf,
        #[command(flatten)]
        audit: Audit,
        /// How to print it
        #[arg(long, default_value = "text", value_parser = formats(&["text", "json", "csv", "html"]))]
        format: Format,
    },
}

#[derive(clap::Args)]
pub struct Rating {
    /// Tell how often each journey is on time, on recorded or generated days
    #[arg(long)]
    reliability: bool,
    /// How late is still on time [default: 5 or, after --at with --arrive-by, 0]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    grace: Option<f64>,
    /// Generate days with this mean delay, in place of any history [default without one: 2]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
}

#[derive(clap::Args)]
pub struct Trip {
    /// Where they start: LAT,LON, stop:ID or a stop's name
    #[arg(long, value_name = "PLACE")]
    pub from: String,
    /// Where they end
    #[arg(long, value_name = "PLACE")]
    pub to: String,
    /// 08:00 or 2027-03-02T08:00 where the feed is, or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "now")]
    pub at: String,
}

#[derive(clap::Args)]
pub struct Road {
    /// One of the set's profiles
    #[arg(long, default_value = "car")]
    profile: String,
    /// auto, ch, crp or dijkstra
    #[arg(long, default_value = "auto")]
    engine: Engine,
}

#[derive(clap::Args)]
pub struct Choices {
    /// Look for up to this many further routes
    #[arg(long, value_name = "N", default_value_t = 0)]
    alternatives: u32,
    /// Give the graph of alternatives too; GeoJSON then draws it in place of the routes
    #[arg(long)]
    graph: bool,
    /// plateau, penalty or combined
    #[arg(long, default_value_t)]
    method: AlternativeMethod,
    /// The most that an alternative may take, as a multiple of the fastest route [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    max_stretch: Option<f64>,
    /// The most of their length that two routes may share [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    max_sharing: Option<f64>,
    /// The most that a short part of a route may take, as a multiple of the fastest way between its ends [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    max_detour: Option<f64>,
    /// The most that a route may take where it is off a faster one, as a multiple of what it avoids [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    max_bypass: Option<f64>,
}

fn places(texts: &[String]) -> Result<Vec<Place>, Error> {
    texts.iter().map(|text| text.parse()).collect()
}

impl Question {
    pub fn take_live(&mut self) -> Live {
        match self {
            Self::Plan { live, .. }
            | Self::Options { live, .. }
            | Self::Mix { live, .. }
            | Self::Carpool { live, .. } => std::mem::take(live),
            _ => Live::default(),
        }
    }

    pub fn into_request(self) -> crate::Result<(PathBuf, Request, Format)> {
        Ok(match self {
            Self::Route { dir, from, to, via, road, choices, format } => {
                let mut request = RouteRequest::new(from.parse()?, to.parse()?);
                (request.via, request.profile, request.engine) =
                    (places(&via)?, road.profile, road.engine);
                (request.alternatives, request.graph, request.method) =
                    (choices.alternatives, choices.graph, choices.method);
                (request.max_stretch, request.max_sharing) =
                    (choices.max_stretch, choices.max_sharing);
                (request.max_detour, request.max_bypass) = (choices.max_detour, choices.max_bypass);
                (dir, Request::Route(request), format)
            }
            Self::Table { dir, places: both, sources, destinations, road, format } => {
                let mut request = TableRequest::new(places(&both)?);
                (request.sources, request.destinations) =
                    (places(&sources)?, places(&destinations)?);
                (request.profile, request.engine) = (road.profile, road.engine);
                (dir, Request::Table(request), format)
            }
            Self::Nearest { dir, place, profile, format } => {
                let mut request = NearestRequest::new(place.parse()?);
                request.profile = profile;
                (dir, Request::Nearest(request), format)
            }
            Self::Stops { dir, name, near, count, format } => {
                let mut request = StopsRequest::default();
                (request.name, request.near, request.count) =
                    (name, near.map(|near| near.parse()).transpose()?, count);
                (dir, Request::Stops(request), format)
            }
            Self::Options { dir, trip: Trip { from, to, at }, count, format, .. } => {
                let mut request = OptionsRequest::new(from.parse()?, to.parse()?, at.parse()?);
                request.count = count;
                (dir, Request::Options(request), format)
            }
            Self::Mix { dir, mix, format, .. } => (dir, mix.request()?, format),
            Self::Carpool { dir, carpool, format, .. } => (dir, carpool.request()?, format),
            Self::Robust { dir, robust, format } => (dir, robust.request()?, format),
            Self::Policy { dir, policy, format } => (dir, policy.request()?, format),
            Self::Audit { dir, audit, format } => (dir, audit.request(format)?, format),
            Self::Plan {
                dir,
                rating,
                trip: Trip { from, to, at },
                arrive_by,
                window,
                engine,
                format,
                ..
            } => {
                let mut request = PlanRequest::new(from.parse()?, to.parse()?, at.parse()?);
                (request.arrive_by, request.window, request.engine) = (arrive_by, window, engine);
                (request.reliability, request.grace, request.mean_delay) =
                    (rating.reliability, rating.grace, rating.mean_delay);
                (dir, Request::Plan(request), format)
            }
        })
    }
}
