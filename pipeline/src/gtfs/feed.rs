//! What a GTFS feed holds once it is read. Every id that a row refers to has become a position in
//! one of the feed's lists.

use gtfs_structures::Availability;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use wayfold_format::Point;
use wayfold_format::transit::{Period, Provision, TerminalDwells};

use super::pathways::StationGraph;
use super::services::Service;

/// A row of `agency.txt`.
#[derive(Deserialize)]
pub(crate) struct Agency {
    pub agency_id: String,
    pub agency_name: String,
    pub agency_url: String,
    pub agency_phone: String,
    pub(super) agency_timezone: String,
}

/// What a value of `wheelchair_boarding` or `wheelchair_accessible` says.
pub(super) fn provision(value: Availability) -> Provision {
    match value {
        Availability::Available => Provision::YES,
        Availability::NotAvailable => Provision::NO,
        _ => Provision::UNKNOWN,
    }
}

/// A row of `stops.txt`: a stop, a platform, a station or an entrance.
pub(crate) struct Stop {
    pub id: String,
    pub name: String,
    pub code: String,
    pub platform_code: String,
    /// Its own `wheelchair_boarding`.
    pub wheelchair: Provision,
    pub is_entrance: bool,
    /// It is 0,0 if the stop has no known place.
    pub point: Point,
    /// The position of its parent station, which itself has none.
    pub station: Option<usize>,
    /// The IANA name of its own `stop_timezone`. [`Feed::zone_of`] gives the zone that holds.
    pub zone: Option<&'static str>,
}

/// A row of `routes.txt`. The route of gtfs-structures would turn `route_type` into an enum, and
/// results give the number.
#[derive(Deserialize)]
pub(crate) struct Route {
    pub route_id: String,
    pub agency_id: String,
    route_short_name: String,
    pub route_long_name: String,
    pub route_type: Option<i32>,
    route_color: String,
}

impl Route {
    /// The route's colour. It is empty unless it is six hexadecimal digits, since clients put it in
    /// their styles.
    pub fn colour(&self) -> &str {
        let digits = self.route_color.trim_start_matches('#');
        if digits.len() == 6 && digits.bytes().all(|it| it.is_ascii_hexdigit()) {
            digits
        } else {
            ""
        }
    }

    /// The short name, or else the long name, or else the id.
    pub fn name(&self) -> &str {
        [&self.route_short_name, &self.route_long_name]
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or(&self.route_id)
    }
}

/// A trip's call at a stop: one row of `stop_times.txt`.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    /// The position of the stop.
    pub stop: u32,
    pub sequence: u32,
    /// Seconds from the start of the service day, as `departure` is.
    pub arrival: i32,
    pub departure: i32,
    pub pickup: bool,
    pub drop_off: bool,
    /// Its `pickup_type` and `drop_off_type` where those ask riders to arrange it, and else 0.
    pub on_request: [u8; 2],
    /// The position of its `stop_headsign` among the feed's, or [`Call::NO_HEADSIGN`].
    pub headsign: u32,
}

impl Call {
    pub const NO_HEADSIGN: u32 = u32::MAX;
}

/// A row of `trips.txt`, with its stop times and frequencies.
pub(crate) struct Trip {
    pub id: String,
    pub headsign: String,
    pub short_name: String,
    pub wheelchair: Provision,
    pub bicycle: Provision,
    /// Whether it has frequencies without `exact_times`.
    pub follows_headway: bool,
    pub block: Option<String>,
    pub shape: Option<String>,
    /// The `direction_id`, 0 or 1.
    pub direction: Option<u16>,
    pub route: usize,
    pub service: usize,
    /// Two or more calls with times that never run backwards, or none if the trip is left out.
    pub calls: Vec<Call>,
    /// The first departure of each run in order, if the trip has frequencies.
    pub starts: Option<Vec<i32>>,
    /// The trip's rows of `frequencies.txt`.
    pub periods: Vec<Period>,
    /// How long it stands at its first and last stop, which `calls` leaves out.
    pub terminal_dwells: TerminalDwells,
    /// The trip's line in `trips.txt`, for messages.
    pub(super) line: u64,
}

impl Trip {
    /// Whether it has calls, and a run on each day of its service.
    pub fn is_sound(&self) -> bool {
        !self.calls.is_empty() && self.starts.as_ref().is_none_or(|starts| !starts.is_empty())
    }
}

/// One end of a transfer rule: a stop, and perhaps only one route or trip there.
#[derive(Clone, Copy)]
pub(crate) struct RuleEnd {
    pub stop: usize,
    pub route: Option<usize>,
    pub trip: Option<usize>,
}

/// A row of `transfers.txt` of type 0 to 3, which is about changing vehicles.
pub(crate) struct Rule {
    /// The end that the transfer leads from, and the end that it leads to.
    pub sides: [RuleEnd; 2],
    /// The `transfer_type`, but 2 for type 0 with a time, and 0 for type 2 without one.
    pub kind: u32,
    /// The `min_transfer_time`, or 0.
    pub seconds: i32,
}

/// A row of `transfers.txt` of type 4 or 5, which allows or forbids staying seated.
#[derive(Clone, Copy)]
pub(crate) struct SeatedRule {
    /// The trip that ends, and the trip that the vehicle goes on with.
    pub trips: [usize; 2],
    pub allowed: bool,
}

/// A whole feed.
#[derive(Default)]
pub(crate) struct Feed {
    /// What messages call the feed.
    pub title: String,
    pub agencies: Vec<Agency>,
    /// The IANA name of the zone that its times are in.
    pub zone: String,
    pub stops: Vec<Stop>,
    /// Each translation of a `stop_name`, after the position of its stop.
    pub stop_translations: Vec<(usize, String)>,
    pub routes: Vec<Route>,
    pub services: Vec<Service>,
    pub trips: Vec<Trip>,
    /// The points of each shape, by its id.
    pub shapes: FxHashMap<String, Vec<Point>>,
    /// What messages call its `shapes.txt`, if that has any shape.
    pub shapes_file: Option<String>,
    pub rules: Vec<Rule>,
    pub seated_rules: Vec<SeatedRule>,
    pub stations: StationGraph,
    /// How many rows, trips and values were left out.
    pub left_out: usize,
    /// How many repairs were made to stops and trips.
    pub mended: usize,
    /// How many trips `trips.txt` has, with those of its broken rows.
    pub listed_trips: usize,
    /// How many trips were left out because they have flexible service and no timed part.
    pub flexible_trips: usize,
    pub warnings: Vec<String>,
    /// The distinct values of `stop_headsign`.
    pub(super) stop_headsigns: Vec<String>,
}

impl Feed {
    /// The zone of a stop's clocks. A stop within a station has the station's, whatever its own is.
    pub fn zone_of(&self, stop: &Stop) -> &str {
        let owner = stop.station.map_or(stop, |station| &self.stops[station]);
        owner.zone.unwrap_or(&self.zone)
    }

    /// The position of a route's agency. A feed of one agency need not name it.
    pub fn agency_of(&self, route: &Route) -> Option<usize> {
        let named = self.agencies.iter().position(|agency| agency.agency_id == route.agency_id);
        named.or((self.agencies.len() == 1).then_some(0))
    }

    /// Whether a wheelchair can board at a stop. A stop that does not say is like its station.
    pub fn wheelchair_boarding(&self, stop: &Stop) -> Provision {
        let inherited = stop.station.filter(|_| stop.wheelchair == Provision::UNKNOWN);
        inherited.map_or(stop, |station| &self.stops[station]).wheelchair
    }

    /// The `stop_headsign` of a call, or an empty text.
    pub fn stop_headsign(&self, call: &Call) -> &str {
        self.stop_headsigns.get(call.headsign as usize).map_or("", String::as_str)
    }
}
