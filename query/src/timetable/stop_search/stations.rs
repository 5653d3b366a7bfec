//! Answers `stops` from the stop index, with one result for each station.

use std::collections::HashSet;

use wayfold_format::Point;
use wayfold_format::transit::{ArchivedStopIndex, ArchivedTimetable, StationId, StopId};

use super::ranking::best_stations;
use super::words::with_prefix;
use crate::dataset::Transit;
use crate::timetable::nearby::nearest_stops;
use crate::timetable::request::{Station, StationLine};
use crate::timetable::{Location, VehicleMode};
use crate::util::stopwatch;

/// A set's stop index, with what its ids refer to.
#[derive(Clone, Copy)]
pub(super) struct StationSearch<'a> {
    transit: &'a Transit,
    timetable: &'a ArchivedTimetable,
    index: &'a ArchivedStopIndex,
}

/// A station that was found.
#[derive(Clone, Copy)]
pub(super) struct FoundStation<'a> {
    pub station: StationId,
    /// The stop that stands for it in a result.
    pub stop: StopId,
    /// The name or the code by which it was found.
    pub matched: Option<&'a str>,
    /// Whether just that name or code was asked for.
    pub is_exact: bool,
    /// Whether it was found by the code of `stop`.
    pub is_by_code: bool,
}

impl<'a> StationSearch<'a> {
    /// None for a set without the index.
    pub fn of(transit: &'a Transit) -> Option<Self> {
        let index = transit.stop_index.as_deref()?;
        Some(Self { transit, timetable: &transit.timetable, index })
    }

    /// The members of a stop's station; none if no trip calls at that.
    pub fn members_with(self, stop: StopId) -> &'a [StopId] {
        self.index.members.get_or_empty(self.index.station_of.get(stop))
    }

    /// The best `count` stations for a text, which may be empty, and for any point.
    pub fn find(self, text: &str, near: Option<Point>, count: usize) -> Vec<FoundStation<'a>> {
        let stops = &self.timetable.stops;
        let folded = stops.fold(text);
        if !folded.is_empty() {
            return self.matching(&folded, near, count);
        }
        let is_listed = |stop: StopId| {
            let station = self.index.station_of.get(stop);
            station != StationId::NONE && self.stop_for(station, near) == stop
        };
        let found = |stop: StopId| FoundStation {
            station: self.index.station_of.get(stop),
            stop,
            matched: None,
            is_exact: false,
            is_by_code: false,
        };
        let Some(point) = near else {
            let by_name = stops.by_name.items().iter().copied();
            return by_name.filter(|&stop| is_listed(stop)).take(count).map(found).collect();
        };
        let mut nearest = Vec::new();
        nearest_stops(
            stops,
            point,
            count,
            |it| stopwatch::has_time() && is_listed(it),
            &mut nearest,
        );
        nearest.into_iter().map(|(_, stop)| found(stop)).collect()
    }

    /// The stations with a stop of that code, and then those with such a name.
    fn matching(self, folded: &str, near: Option<Point>, count: usize) -> Vec<FoundStation<'a>> {
        let index = self.index;
        let codes = with_prefix(0..index.codes.len(), folded.as_bytes(), |at| index.codes.get(at));
        let equal = codes.take_while(|&at| index.codes.get(at).len() == folded.len());
        let mut coded: Vec<_> = equal.map(|at| index.code_stops.get(at)).collect();
        if let Some(point) = near {
            coded.sort_by_cached_key(|&stop| self.metres(point, stop).to_bits());
        }
        let by_code = coded.into_iter().map(|stop| FoundStation {
            station: index.station_of.get(stop),
            stop,
            matched: self.code(stop),
            is_exact: true,
            is_by_code: true,
        });
        let is_code = by_code.len() > 0;
        // Nobody who types a code has misspelt a name.
        let hits = best_stations(index, folded, near, count);
        let hits = hits.into_iter().filter(|hit| !is_code || !hit.is_guess());
        let by_name = hits.map(|hit| FoundStation {
            station: hit.station,
            stop: self.stop_for(hit.station, near),
            matched: Some(index.name_texts.get(hit.name)),
            is_exact: hit.is_exact,
            is_by_code: false,
        });
        let mut seen = HashSet::new();
        by_code.chain(by_name).filter(|found| seen.insert(found.station)).take(count).collect()
    }

    /// The busiest member of a station or, given a point, the nearest.
    fn stop_for(self, station: StationId, near: Option<Point>) -> StopId {
        let members = self.index.members.get(station).iter().copied();
        let nearest = near
            .filter(|_| members.len() > 1)
            .and_then(|point| members.min_by_key(|&stop| self.metres(point, stop).to_bits()));
        nearest.unwrap_or_else(|| self.index.stations.get(station).stop)
    }

    fn metres(self, point: Point, stop: StopId) -> f64 {
        point.metres_to(self.timetable.stops.point(stop))
    }

    fn code(self, stop: StopId) -> Option<&'a str> {
        let details = self.transit.rider_details.as_deref()?;
        Some(details.stop_codes.get(stop)).filter(|code| !code.is_empty())
    }

    /// A station as `stops` lists it.
    pub fn write(self, found: FoundStation<'a>, near: Option<Point>) -> Location<'a> {
        let Self { timetable, index, .. } = self;
        let (stops, texts) = (&timetable.stops, &timetable.texts);
        let location = Location::of(timetable, found.stop);
        let lines = index.routes.get(found.station).iter().map(|&route| {
            let route = timetable.route(route);
            StationLine {
                route: texts.get(route.name),
                mode: VehicleMode::of_route_type(route.kind.to_native()),
                route_color: Some(texts.get(route.colour)).filter(|colour| !colour.is_empty()),
            }
        });
        let mut lines: Vec<_> = lines.collect();
        lines.dedup_by_key(|line| (line.route, line.mode));
        let mut modes: Vec<_> = lines.iter().map(|line| line.mode).collect();
        modes.sort_unstable();
        modes.dedup();
        let record = index.stations.get(found.station);
        let landmark = Some(record.landmark).filter(|&it| it != StationId::NONE);
        let is_placed = stops.point(found.stop).is_known();
        let prefix = if index.members.get(found.station).len() > 1 { "station" } else { "stop" };
        let station = Station {
            place: format!("{prefix}:{}", super::qualified_id(timetable, record.stop)),
            modes,
            lines,
            near: landmark.map(|it| stops.names.get(index.stations.get(it).stop)),
            code: self.code(found.stop),
            matched: found.matched.filter(|&text| Some(text) != location.name),
            distance: near.filter(|_| is_placed).map(|it| self.metres(it, found.stop).round()),
        };
        Location { station: Some(Box::new(station)), ..location }
    }
}
