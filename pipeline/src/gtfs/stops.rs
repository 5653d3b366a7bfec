//! Reads `stops.txt`, links platforms to their stations, and places the stops that lack coordinates.

use gtfs_structures::LocationType;
use wayfold_format::Point;

use super::feed::{Stop, provision};
use super::ids::IdPositions;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::{Decimal, Id, OptionalProvision, Text, Whole};
use super::zones::FeedZone;
use crate::error::Result;
use crate::text::{Repair, without_point_zero};

const STOPS: TableSchema = TableSchema {
    name: "stops",
    required: &[("stop_id", Id), ("stop_lat", Decimal), ("stop_lon", Decimal)],
    optional: &[
        ("stop_name", Text),
        ("stop_code", Text),
        ("wheelchair_boarding", OptionalProvision),
        ("location_type", Whole),
        ("parent_station", Text),
        ("platform_code", Text),
        ("stop_timezone", Text),
    ],
};

const AT_STATION: Repair = Repair {
    unit: "stop",
    problem: "is a platform without coordinates",
    remedy: "such a platform lies at its station",
};
const AT_PLATFORM: Repair = Repair {
    unit: "stop",
    problem: "is a station without coordinates",
    remedy: "such a station lies at its first platform",
};
const NO_PLACE: Repair = Repair {
    unit: "stop",
    problem: "is at 0,0",
    remedy: "such a stop has no known place, so trips call there and no walk leads to it",
};

/// A row whose stop may yet get its place from another row.
struct StopRow {
    record: gtfs_structures::Stop,
    /// None if the coordinates are empty.
    point: Option<Point>,
    line: u64,
}

impl StopRow {
    fn known_point(&self) -> Option<Point> {
        self.point.filter(|point| point.is_known())
    }
}

/// Gives the stops, and appends the generic nodes and boarding areas to `inner_nodes`.
pub(super) fn read(
    reader: &mut TableReader,
    ids: &mut IdPositions,
    feed_zone: &FeedZone,
    inner_nodes: &mut Vec<gtfs_structures::Stop>,
) -> Result<Vec<Stop>> {
    let mut rows = Vec::new();
    let mut row_ids = IdPositions::default();
    reader.read(&STOPS, |record: gtfs_structures::Stop, line| {
        // Generic nodes and boarding areas only describe the inside of a station, and need no coordinates.
        if matches!(record.location_type, LocationType::GenericNode | LocationType::BoardingArea) {
            inner_nodes.push(record);
            return Ok(());
        }
        let degrees = record.latitude.zip(record.longitude);
        let point = degrees.map(|(lat, lon)| Point::from_degrees(lat, lon));
        let point =
            point.map(|point| point.ok_or_else(|| no_coordinates(&record.id))).transpose()?;
        row_ids.add("stop_id", &record.id)?;
        rows.push(StopRow { record, point, line });
        Ok(())
    })?;
    let stations = stations(&rows, &row_ids);
    place(reader, &mut rows, &stations)?;

    let mut stops = Vec::new();
    for (StopRow { record, point, line }, station) in rows.iter().zip(stations) {
        let added = point.ok_or_else(|| no_coordinates(&record.id));
        let point = match added.and_then(|point| ids.add("stop_id", &record.id).map(|()| point)) {
            Ok(point) => point,
            Err(problem) => {
                reader.leave_out("row", &STOPS, *line, problem)?;
                continue;
            }
        };
        let zone = record.timezone.as_deref().map(|text| feed_zone.of_stop(text));
        if let Some(Err(problem)) = &zone {
            reader.leave_out("value", &STOPS, *line, problem.clone())?;
        }
        let name = record.name.as_ref().or_else(|| rows[station?].record.name.as_ref());
        stops.push(Stop {
            id: record.id.clone(),
            name: name.cloned().unwrap_or_default(),
            code: record.code.clone().unwrap_or_default(),
            wheelchair: provision(record.wheelchair_boarding),
            is_entrance: record.location_type == LocationType::StationEntrance,
            platform_code: record.platform_code.clone().unwrap_or_default(),
            point,
            station,
            zone: zone.and_then(|zone| zone.ok()),
        });
    }
    // Rows were left out, so a station's position among the stops may differ from that of its row.
    for stop in &mut stops {
        stop.station = stop.station.and_then(|row| ids.find("stop_id", &rows[row].record.id).ok());
    }
    Ok(stops)
}

fn no_coordinates(id: &str) -> String {
    format!("stop {id:?} has no coordinates on the Earth")
}

/// The position of each row's station. Many feeds name stations that they leave out; such a stop
/// stands alone.
fn stations(rows: &[StopRow], ids: &IdPositions) -> Vec<Option<usize>> {
    let parent = |row: &StopRow| {
        let id = row.record.parent_station.as_deref()?;
        [id, without_point_zero(id)].into_iter().find_map(|id| ids.find("parent_station", id).ok())
    };
    let parents: Vec<_> = rows.iter().map(parent).collect();
    parents.iter().map(|parent| parent.filter(|&station| parents[station].is_none())).collect()
}

/// Gives a station without a place that of a platform, and then a platform without one that of its
/// station.
fn place(reader: &mut TableReader, rows: &mut [StopRow], stations: &[Option<usize>]) -> Result<()> {
    let platforms = || stations.iter().enumerate().filter_map(|(row, it)| Some((row, (*it)?)));
    let to_stations = platforms().map(|(platform, station)| (AT_PLATFORM, platform, station));
    let to_platforms = platforms().map(|(platform, station)| (AT_STATION, station, platform));
    for (repair, from, to) in to_stations.chain(to_platforms) {
        if rows[to].known_point().is_none() && rows[from].known_point().is_some() {
            rows[to].point = rows[from].point;
            reader.mend(repair, &STOPS, rows[to].line, &rows[to].record.id)?;
        }
    }
    for (platform, station) in platforms() {
        // A station at 0,0 passes on that its place is not known.
        rows[platform].point = rows[platform].point.or(rows[station].point);
    }
    for row in rows.iter().filter(|row| row.point.is_some_and(|point| !point.is_known())) {
        reader.mend(NO_PLACE, &STOPS, row.line, &row.record.id)?;
    }
    Ok(())
}
