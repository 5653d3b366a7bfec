//! Reads the URL of one of OSRM's requests. A value that cannot be read is an `InvalidQuery`, and
//! values that do not go together are `InvalidOptions`.

use std::str::FromStr;

use percent_encoding::percent_decode_str;
use wayfold_format::{Point, limits};
use wayfold_query::internal::{Approach, Bearing, Wish};

use super::line::Encoding;
use super::{Code, LACKING, Refusal};
use crate::lanes::Lane;
use crate::served::Served;

/// The most points that `nearest` gives for a coordinate, and the most coordinates that it takes.
const NEAREST: [usize; 2] = [100, 10];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Route,
    Table,
    Nearest,
}

impl Service {
    pub const ALL: [Self; 3] = [Self::Route, Self::Table, Self::Nearest];

    pub fn name(self) -> &'static str {
        ["route", "table", "nearest"][self as usize]
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|service| service.name() == name)
    }
}

/// Each option, the one service that it is for, and the values that it takes.
pub const OPTIONS: &[(&str, Option<Service>, &str)] = &[
    ("radiuses", None, "metres or unlimited for each coordinate, with ; between them"),
    ("bearings", None, "DEGREES,RANGE for each coordinate, with ; between them"),
    ("approaches", None, "curb, opposite or unrestricted for each coordinate, with ; between them"),
    ("hints", None, "anything, as hints are ignored"),
    ("generate_hints", None, "true or false"),
    ("skip_waypoints", None, "true or false"),
    ("snapping", None, "default"),
    ("alternatives", Some(Service::Route), "true, false or a number"),
    ("steps", Some(Service::Route), "true or false"),
    ("geometries", Some(Service::Route), "polyline, polyline6 or geojson"),
    ("overview", Some(Service::Route), "simplified, full, by_legs or false"),
    (
        "annotations",
        Some(Service::Route),
        "true, false, or some of duration,distance,speed,weight,nodes,datasources",
    ),
    ("continue_straight", Some(Service::Route), "default, true or false"),
    ("waypoints", Some(Service::Route), "positions of coordinates from 0, with ; between them"),
    (
        "sources",
        Some(Service::Table),
        "all, or positions of coordinates from 0, with ; between them",
    ),
    (
        "destinations",
        Some(Service::Table),
        "all, or positions of coordinates from 0, with ; between them",
    ),
    ("annotations", Some(Service::Table), "duration, distance or duration,distance"),
    ("fallback_speed", Some(Service::Table), "metres a second"),
    ("fallback_coordinate", Some(Service::Table), "input or snapped"),
    ("scale_factor", Some(Service::Table), "a number"),
    ("number", Some(Service::Nearest), "a number from 1"),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Overview {
    #[default]
    Simplified,
    Full,
    ByLegs,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Annotation {
    Duration,
    Distance,
    Speed,
    Weight,
    Nodes,
    Datasources,
}

const ANNOTATIONS: [(&str, Annotation); 6] = [
    ("duration", Annotation::Duration),
    ("distance", Annotation::Distance),
    ("speed", Annotation::Speed),
    ("weight", Annotation::Weight),
    ("nodes", Annotation::Nodes),
    ("datasources", Annotation::Datasources),
];

pub(super) struct Question {
    pub service: Service,
    pub profile: String,
    pub wishes: Vec<Wish>,
    pub options: Options,
}

/// Each is none, false or empty where the URL does not give it.
#[derive(Default)]
pub(super) struct Options {
    pub skips_hints: bool,
    pub skips_waypoints: bool,
    pub alternatives: u32,
    pub steps: bool,
    pub encoding: Encoding,
    pub overview: Overview,
    pub annotations: Vec<Annotation>,
    pub continue_straight: Option<bool>,
    pub waypoints: Option<Vec<usize>>,
    /// The sources and the destinations.
    pub sides: [Option<Vec<usize>>; 2],
    pub fallback_speed: Option<f64>,
    pub falls_back_on_roads: bool,
    pub scale_factor: Option<f64>,
    pub number: Option<usize>,
}

impl Question {
    pub fn read(path: &str, query: &str) -> Result<Self, Refusal> {
        let path = percent_decode_str(path).decode_utf8_lossy();
        let ["", service, version, profile, coordinates] =
            path.splitn(5, '/').collect::<Vec<_>>()[..]
        else {
            return Err(
                Code::InvalidUrl.saying("write the path as /route/v1/driving/LON,LAT;LON,LAT")
            );
        };
        let service = Service::named(service).ok_or_else(|| {
            let problem =
                if LACKING.contains(&service) { "Wayfold lacks OSRM's" } else { "there is no" };
            Code::InvalidService
                .saying(format!("{problem} service {service:?}; use route, table or nearest"))
        })?;
        if version != "v1" {
            return Err(
                Code::InvalidVersion.saying(format!("there is no version {version:?}; use v1"))
            );
        }
        let wishes =
            points(coordinates)?.into_iter().map(|point| Wish { point, ..Wish::default() });
        let (wishes, options) = (wishes.collect(), Options::default());
        let mut question = Self { service, profile: profile.into(), wishes, options };
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let pair = percent_decode_str(pair).decode_utf8_lossy();
            let (name, value) = pair.split_once('=').unwrap_or((&pair, ""));
            question.take(name, value)?;
        }
        question.check().map(|()| question)
    }

    /// How many sources and destinations a table has.
    pub fn sizes(&self) -> [usize; 2] {
        self.options.sides.each_ref().map(|side| side.as_ref().map_or(self.wishes.len(), Vec::len))
    }

    pub fn lane(&self, served: &Served) -> Lane {
        let (count, options) = (self.wishes.len(), &self.options);
        let lane = match self.service {
            Service::Route if options.alternatives > 0 && count == 2 => {
                served.road_lane(2).max(Lane::Medium)
            }
            // A waypoint between the ends may take four searches.
            Service::Route => served.road_lane(4 * count - 6),
            Service::Table => served.road_lane(count.max(self.sizes().iter().sum())),
            Service::Nearest if count * options.number.unwrap_or(1) <= 5 => Lane::Quick,
            Service::Nearest => Lane::Medium,
        };
        // The nearest road with just that bearing may be far.
        let is_choosy = |wish: &Wish| {
            wish.radius.is_none_or(|it| it > 1e3) && wish.bearing.is_some_and(|it| it.range < 10)
        };
        if self.wishes.iter().any(is_choosy) { lane.max(Lane::Medium) } else { lane }
    }

    fn take(&mut self, name: &str, value: &str) -> Result<(), Refusal> {
        let (service, count) = (self.service, self.wishes.len());
        let known = OPTIONS.iter().filter(|option| option.1.is_none_or(|it| it == service));
        match (name, value) {
            ("exclude", "" | "none") => return Ok(()),
            ("exclude", _) => {
                let cure = "build a profile that closes those roads, and name it in the path";
                return Err(
                    Code::InvalidValue.saying(format!("Wayfold lacks OSRM's exclude; {cure}"))
                );
            }
            ("snapping", "any") => {
                return Err(
                    Code::InvalidValue.saying("Wayfold lacks OSRM's snapping=any; leave it out")
                );
            }
            _ => {}
        }
        let Some((.., values)) = known.clone().find(|option| option.0 == name) else {
            let names = known.map(|option| option.0).collect::<Vec<_>>().join(", ");
            return Err(Code::InvalidQuery
                .saying(format!("{} has no option {name:?}; it has {names}", service.name())));
        };
        if self.set(name, value).is_none() {
            return Err(Code::InvalidQuery.saying(format!("{name} is {value:?}; give {values}")));
        }
        let given = value.split(';').count();
        if ["radiuses", "bearings", "approaches"].contains(&name)
            && given != count
            && !value.is_empty()
        {
            let cure = "give one for each, which may be empty";
            return Err(Code::InvalidOptions
                .saying(format!("there are {given} {name} for {count} coordinates; {cure}")));
        }
        Ok(())
    }

    /// None if the value cannot be read.
    fn set(&mut self, name: &str, value: &str) -> Option<()> {
        let (options, flag) = (&mut self.options, value.parse::<bool>().ok());
        let each =
            self.wishes.iter_mut().zip(value.split(';')).filter(|(_, text)| !text.is_empty());
        match (name, value) {
            ("radiuses", _) => {
                for (wish, text) in each.filter(|(_, text)| *text != "unlimited") {
                    wish.radius = Some(text.parse().ok().filter(|metres| *metres >= 0.0)?);
                }
            }
            ("bearings", _) => {
                for (wish, text) in each {
                    let [degrees, range] = list(text, ',')?.try_into().ok()?;
                    wish.bearing = Some(Bearing { degrees, range });
                }
            }
            ("approaches", _) => {
                let sides = [
                    ("curb", Some(Approach::Kerb)),
                    ("opposite", Some(Approach::Opposite)),
                    ("unrestricted", None),
                ];
                for (wish, text) in each {
                    wish.approach = pick(text, &sides)?;
                }
            }
            ("hints", _)
            | ("snapping" | "continue_straight", "default")
            | ("sources" | "destinations", "all") => {}
            ("generate_hints", _) => options.skips_hints = !flag?,
            ("skip_waypoints", _) => options.skips_waypoints = flag?,
            ("alternatives", _) => {
                options.alternatives = flag.map(u32::from).or(value.parse().ok())?
            }
            ("steps", _) => options.steps = flag?,
            ("geometries", _) => {
                let all = [
                    ("polyline", Encoding::Polyline),
                    ("polyline6", Encoding::Polyline6),
                    ("geojson", Encoding::Geojson),
                ];
                options.encoding = pick(value, &all)?;
            }
            ("overview", "simplified") => options.overview = Overview::Simplified,
            ("overview", "full") => options.overview = Overview::Full,
            ("overview", "by_legs") => options.overview = Overview::ByLegs,
            ("overview", "false") => options.overview = Overview::None,
            ("annotations", _) => {
                let all =
                    if self.service == Service::Table { &ANNOTATIONS[..2] } else { &ANNOTATIONS };
                options.annotations = match flag.filter(|_| self.service == Service::Route) {
                    Some(wanted) => all.iter().filter(|_| wanted).map(|it| it.1).collect(),
                    None => value.split(',').map(|name| pick(name, all)).collect::<Option<_>>()?,
                };
            }
            ("continue_straight", _) => options.continue_straight = Some(flag?),
            ("waypoints", _) => options.waypoints = Some(list(value, ';')?),
            ("sources", _) => options.sides[0] = Some(list(value, ';')?),
            ("destinations", _) => options.sides[1] = Some(list(value, ';')?),
            ("fallback_speed", _) => options.fallback_speed = Some(value.parse().ok()?),
            ("fallback_coordinate", "input" | "snapped") => {
                options.falls_back_on_roads = value == "snapped"
            }
            ("scale_factor", _) => options.scale_factor = Some(value.parse().ok()?),
            ("number", _) => options.number = Some(value.parse().ok()?),
            _ => return None,
        }
        Some(())
    }

    fn check(&self) -> Result<(), Refusal> {
        let (count, options) = (self.wishes.len(), &self.options);
        let ensure = |holds: bool, code: Code, message: std::fmt::Arguments| {
            if holds { Ok(()) } else { Err(code.saying(message.to_string())) }
        };
        let (least, most) = match self.service {
            Service::Route => (2, limits::VIA_POINTS + 2),
            Service::Table => (2, usize::MAX),
            Service::Nearest => (1, NEAREST[1]),
        };
        ensure(
            count >= least,
            Code::InvalidOptions,
            format_args!("give at least {least} coordinates"),
        )?;
        let mut bearings = self.wishes.iter().filter_map(|wish| wish.bearing);
        let are_bearings = bearings.all(|it| it.degrees <= 360 && it.range <= 180);
        ensure(
            are_bearings,
            Code::InvalidOptions,
            format_args!("give bearings of up to 360 degrees, with ranges of up to 180"),
        )?;
        let mut positions = options.sides.iter().chain([&options.waypoints]).flatten().flatten();
        let are_there = positions.all(|&position| position < count);
        ensure(
            are_there,
            Code::InvalidOptions,
            format_args!("give positions of coordinates from 0 to {}", count - 1),
        )?;
        let is_whole = options.waypoints.as_ref().is_none_or(|all| {
            all.first() == Some(&0)
                && all.last() == Some(&(count - 1))
                && all.is_sorted_by(|a, b| a < b)
        });
        ensure(
            is_whole,
            Code::InvalidValue,
            format_args!("give waypoints in rising order, from 0 to {}", count - 1),
        )?;
        for (name, value) in [
            ("fallback_speed", options.fallback_speed),
            ("scale_factor", options.scale_factor),
            ("number", options.number.map(|number| number as f64)),
        ] {
            let is_sound = value.is_none_or(|value| (1e-9..1e9).contains(&value));
            ensure(
                is_sound,
                Code::InvalidOptions,
                format_args!("give a {name} above 0, and under a billion"),
            )?;
        }
        for (name, value, most) in [
            ("coordinates", count, most),
            ("alternatives", options.alternatives as usize, limits::ALTERNATIVES as usize),
            ("nearest points", options.number.unwrap_or(1), NEAREST[0]),
        ] {
            ensure(
                value <= most,
                Code::TooBig,
                format_args!("{value} {name} are too many; ask for up to {most}"),
            )?;
        }
        Ok(())
    }
}

fn list<T: FromStr>(text: &str, separator: char) -> Option<Vec<T>> {
    text.split(separator).map(|item| item.parse().ok()).collect()
}

fn pick<T: Copy>(text: &str, all: &[(&str, T)]) -> Option<T> {
    all.iter().find(|named| named.0 == text).map(|named| named.1)
}

fn points(text: &str) -> Result<Vec<Point>, Refusal> {
    if text.ends_with(".flatbuffers") {
        return Err(Code::InvalidValue.saying("Wayfold lacks OSRM's format flatbuffers; use json"));
    }
    let text = text.strip_suffix(".json").unwrap_or(text);
    let encoded = |name| text.strip_prefix(name)?.strip_suffix(')');
    let pairs: Option<Vec<[f64; 2]>> = match (encoded("polyline("), encoded("polyline6(")) {
        (Some(line), _) => super::line::decode(line, 5),
        (_, Some(line)) => super::line::decode(line, 6),
        _ => text.split(';').map(|pair| list(pair, ',')?.try_into().ok()).collect(),
    };
    let cure = "write them as LON,LAT;LON,LAT or as polyline(...)";
    let pairs = pairs.ok_or_else(|| {
        Code::InvalidQuery.saying(format!("the coordinates cannot be read; {cure}"))
    })?;
    let point = |[lon, lat]: [f64; 2]| {
        Point::from_degrees(lat, lon).ok_or_else(|| {
            Code::InvalidValue.saying(format!("{lon},{lat} is not on the Earth; write LON,LAT"))
        })
    };
    pairs.into_iter().map(point).collect()
}
