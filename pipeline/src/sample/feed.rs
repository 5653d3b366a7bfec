//! Generates the sample's GTFS feed: buses in every town, and trains along the rows and columns of
//! towns.

use std::collections::BTreeSet;
use std::io::{self, Seek, Write};
use std::ops::Range;

use wayfold_format::Point;
use wayfold_format::transit::GtfsTime;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::region::{CENTRE, Crossing, EDGE, Region, along};

/// Towns past this many have roads only, so that a large sample for road tests stays quick to write.
const MAX_TOWNS: usize = 600;
const LANDMARKS: [(Crossing, &str); 6] = [
    ([16, 16], "Old Market"),
    ([16, 24], "University"),
    ([20, 8], "Harbour"),
    ([24, 24], "Hospital"),
    ([24, 16], "Café Müller"),
    ([8, 8], "Stadium"),
];
/// Each railway station by the crossing that it is beside.
const STATIONS: [(Crossing, &str); 3] =
    [([0, 24], "Westgate"), ([8, 16], "Central Station"), ([32, 2], "Airport")];

/// A span of a service day in which a route has one headway: a row of `frequencies.txt`.
struct HeadwayPeriod {
    service: &'static str,
    hours: Range<u32>,
    headway_minutes: u32,
}

const DAY_BUS: &[HeadwayPeriod] = &[
    HeadwayPeriod { service: "weekday", hours: 5..7, headway_minutes: 20 },
    HeadwayPeriod { service: "weekday", hours: 7..19, headway_minutes: 10 },
    HeadwayPeriod { service: "weekday", hours: 19..24, headway_minutes: 20 },
    HeadwayPeriod { service: "weekend", hours: 6..24, headway_minutes: 20 },
];
const NIGHT_BUS: &[HeadwayPeriod] =
    &[HeadwayPeriod { service: "nights", hours: 24..29, headway_minutes: 60 }];
const TRAIN: &[HeadwayPeriod] =
    &[HeadwayPeriod { service: "daily", hours: 5..25, headway_minutes: 30 }];

// The values of `route_type`.
const RAIL: u32 = 2;
const BUS: u32 = 3;

// The values of `pathway_mode`.
const WALKWAY: u32 = 1;
const STAIRS: u32 = 2;
const LIFT: u32 = 5;

/// The index in [`STATIONS`] of the one that has pathways.
const CENTRAL_STATION: usize = 1;
/// The stop and the route of each town that are closed to a wheelchair.
const STEEP_STOP: Crossing = [20, 8];
const HIGH_FLOOR_ROUTE: &str = "5";

const STOPS_HEADER: &str = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code,wheelchair_boarding\n";
const PATHWAYS_HEADER: &str =
    "pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,traversal_time\n";
const AGENCY: &str = "agency_id,agency_name,agency_url,agency_timezone\n\
    sample,Wayfold Sample Transit (generated),https://example.org,Atlantic/Azores\n";
const CALENDAR: &str = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n\
    daily,1,1,1,1,1,1,1,19700101,20991231\n\
    weekday,1,1,1,1,1,0,0,19700101,20991231\n\
    weekend,0,0,0,0,0,1,1,19700101,20991231\n\
    nights,0,0,0,1,1,1,0,19700101,20991231\n";

/// The text of the tables so far. No generated value holds a comma or a quote, so rows are written
/// as they are.
struct Tables {
    stops: BTreeSet<String>,
    routes: String,
    trips: String,
    stop_times: String,
    frequencies: String,
    pathways: BTreeSet<String>,
}

struct SampleRoute {
    id: String,
    name: String,
    route_type: u32,
    metres_per_second: f64,
    periods: &'static [HeadwayPeriod],
}

#[derive(Clone)]
struct SampleStop {
    id: String,
    name: String,
    point: Point,
}

pub(super) fn write(region: &Region, out: impl Write + Seek) -> io::Result<()> {
    let mut tables = Tables {
        stops: BTreeSet::new(),
        routes: "route_id,agency_id,route_short_name,route_type\n".into(),
        trips: "route_id,service_id,trip_id,trip_headsign,wheelchair_accessible,bikes_allowed\n"
            .into(),
        stop_times: "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n".into(),
        frequencies: "trip_id,start_time,end_time,headway_secs,exact_times\n".into(),
        pathways: BTreeSet::new(),
    };
    let towns = region.towns.min(MAX_TOWNS);
    (0..towns).for_each(|town| tables.buses(region, town));
    for first in (0..towns).step_by(region.width) {
        let stations = (first..towns.min(first + region.width))
            .flat_map(|town| (0..STATIONS.len()).map(move |station| (town, station)));
        tables.railway(region, format!("R{}", first / region.width + 1), stations.collect());
    }
    for column in (0..region.width).step_by(2).filter(|column| column + region.width < towns) {
        tables.railway(
            region,
            format!("X{}", column / 2 + 1),
            (column..towns).step_by(region.width).map(|town| (town, 1)).collect(),
        );
    }

    let table = |header: &str, rows: &BTreeSet<String>| {
        rows.iter().fold(header.to_owned(), |all, row| all + row.as_str())
    };
    let (stops, pathways) =
        (table(STOPS_HEADER, &tables.stops), table(PATHWAYS_HEADER, &tables.pathways));
    let mut zip = ZipWriter::new(out);
    for (name, text) in [
        ("agency.txt", AGENCY),
        ("calendar.txt", CALENDAR),
        ("stops.txt", &stops),
        ("routes.txt", &tables.routes),
        ("trips.txt", &tables.trips),
        ("stop_times.txt", &tables.stop_times),
        ("frequencies.txt", &tables.frequencies),
        ("pathways.txt", &pathways),
    ] {
        zip.start_file(
            name,
            SimpleFileOptions::default().last_modified_time(zip::DateTime::default()),
        )?;
        zip.write_all(text.as_bytes())?;
    }
    zip.finish()?.flush()
}

impl Tables {
    /// Adds a town's buses: six straight routes, one round a corner, and a night bus.
    fn buses(&mut self, region: &Region, town: usize) {
        let straight =
            |axis, index| (0..=EDGE).step_by(4).map(move |step| along(axis, index, step));
        let side = |axis, index| straight(axis, index).skip(1).take(7);
        let circle = side(0, 4).chain(side(1, 28).skip(1)).collect();
        let night = straight(0, CENTRE).take(5).chain(straight(1, CENTRE).skip(5)).collect();
        let mut routes: Vec<(String, Vec<Crossing>, _)> = Vec::new();
        for (axis, index) in [(0, 16), (1, 16), (0, 8), (1, 8), (0, 24), (1, 24)] {
            routes.push(((routes.len() + 1).to_string(), straight(axis, index).collect(), DAY_BUS));
        }
        routes.extend([("7".into(), circle, DAY_BUS), ("N1".into(), night, NIGHT_BUS)]);
        for (name, crossings, periods) in routes {
            let stops: Vec<_> = crossings
                .into_iter()
                .map(|crossing| self.bus_stop(region, town, crossing))
                .collect();
            let route = SampleRoute {
                id: format!("{}-{name}", town + 1),
                name,
                route_type: BUS,
                metres_per_second: 6.5,
                periods,
            };
            self.route(region, &route, [stops.clone(), stops]);
        }
    }

    fn bus_stop(
        &mut self,
        region: &Region,
        town: usize,
        crossing @ [column, row]: Crossing,
    ) -> SampleStop {
        let landmark = LANDMARKS.iter().chain(&STATIONS).find(|&&(at, _)| at == crossing);
        let name = landmark.map_or_else(
            || format!("{} / {}", Region::street(1, column), Region::street(0, row)),
            |&(_, name)| name.into(),
        );
        let point = region.point(town, region.crossing(town, crossing).map(|blocks| blocks + 0.08));
        self.stop(
            SampleStop {
                id: format!("{}-{column}-{row}", town + 1),
                name: Region::name(town, &name),
                point,
            },
            if crossing == STEEP_STOP { "0,,,2" } else { "0,,,1" },
        )
    }

    /// Adds a railway with a platform for each direction. A station is given by its town and its
    /// index in [`STATIONS`].
    fn railway(&mut self, region: &Region, name: String, stations: Vec<(usize, usize)>) {
        let platforms = [1, 2].map(|platform| {
            let platform = |&(town, station): &(usize, usize)| {
                let (crossing, name) = STATIONS[station];
                let at = |offset: f64| {
                    region
                        .point(town, region.crossing(town, crossing).map(|blocks| blocks - offset))
                };
                let has_pathways = station == CENTRAL_STATION;
                let station = SampleStop {
                    id: format!("{}-S{}", town + 1, station + 1),
                    name: Region::name(town, name),
                    point: at(0.3),
                };
                let station = self.stop(station, "1,,,1");
                if has_pathways {
                    self.add_pathways(&station, at(0.05), platform);
                }
                let rest = format!("0,{},{platform},", station.id);
                self.stop(
                    SampleStop {
                        id: format!("{}-{platform}", station.id),
                        point: at(0.2 + 0.07 * f64::from(platform)),
                        ..station
                    },
                    &rest,
                )
            };
            stations.iter().map(platform).collect()
        });
        self.route(
            region,
            &SampleRoute {
                id: name.clone(),
                name,
                route_type: RAIL,
                metres_per_second: 20.0,
                periods: TRAIN,
            },
            platforms,
        );
    }

    /// Adds the ways from a station's entrance through its hall, and by stairs or a lift to one platform.
    fn add_pathways(&mut self, station: &SampleStop, entrance: Point, platform: u32) {
        let id = &station.id;
        for (part, location_type, point) in [("entrance", 2, entrance), ("hall", 3, station.point)]
        {
            let stop = SampleStop { id: format!("{id}-{part}"), point, ..station.clone() };
            self.stop(stop, &format!("{location_type},{id},,"));
        }
        self.pathways.insert(format!("{id}-way,{id}-entrance,{id}-hall,{WALKWAY},1,30\n"));
        for (kind, mode, seconds) in [("stairs", STAIRS, 25), ("lift", LIFT, 70)] {
            self.pathways.insert(format!(
                "{id}-{kind}-{platform},{id}-hall,{id}-{platform},{mode},1,{seconds}\n"
            ));
        }
    }

    /// Adds a stop unless it is there already. `rest` is the columns from `location_type` on.
    fn stop(&mut self, stop: SampleStop, rest: &str) -> SampleStop {
        self.stops.insert(format!(
            "{},{},{:.6},{:.6},{rest}\n",
            stop.id,
            stop.name,
            stop.point.lat(),
            stop.point.lon()
        ));
        stop
    }

    /// Adds a route with its trips in both directions. Both lists of stops are in the outbound
    /// order.
    fn route(
        &mut self,
        region: &Region,
        route: &SampleRoute,
        [out, mut back]: [Vec<SampleStop>; 2],
    ) {
        back.reverse();
        let clock = |seconds: u32| GtfsTime(seconds.into()).to_string();
        let mut rng = region.rng([4, self.routes.len(), 0, 0]);
        self.routes += &format!("{},sample,{},{}\n", route.id, route.name, route.route_type);
        // In these columns 1 is yes and 2 is no.
        let wheelchair = 1 + u8::from(route.name == HIGH_FLOOR_ROUTE);
        let bikes = 1 + u8::from(route.route_type != RAIL);
        for (direction, stops) in [("out", out), ("back", back)] {
            let offset = 60 * rng.below(10) as u32;
            for HeadwayPeriod { service, hours, headway_minutes } in route.periods {
                let first_hour = hours.start;
                let trip = format!("{}-{direction}-{service}-{first_hour}", route.id);
                let mut time = first_hour * 3600 + offset;
                let headsign = &stops[stops.len() - 1].name;
                self.trips +=
                    &format!("{},{service},{trip},{headsign},{wheelchair},{bikes}\n", route.id);
                self.frequencies += &format!(
                    "{trip},{},{},{},1\n",
                    clock(time),
                    clock(hours.end * 3600 + offset),
                    headway_minutes * 60
                );
                for (position, stop) in stops.iter().enumerate() {
                    let metres = stops[position.saturating_sub(1)].point.metres_to(stop.point);
                    time += 60 * (metres / route.metres_per_second / 60.0).ceil() as u32;
                    self.stop_times +=
                        &format!("{trip},{0},{0},{1},{2}\n", clock(time), stop.id, position + 1);
                }
            }
        }
    }
}
