//! The options of OSRM's requests, and how each is read.

use std::str::FromStr;

use wayfold_query::internal::{Approach, Bearing};

use super::line::Encoding;
use super::question::{Question, Service};
use super::{Code, Refusal};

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
    pub(super) fn take(&mut self, name: &str, value: &str) -> Result<(), Refusal> {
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
}

pub(super) fn list<T: FromStr>(text: &str, separator: char) -> Option<Vec<T>> {
    text.split(separator).map(|item| item.parse().ok()).collect()
}

fn pick<T: Copy>(text: &str, all: &[(&str, T)]) -> Option<T> {
    all.iter().find(|named| named.0 == text).map(|named| named.1)
}
