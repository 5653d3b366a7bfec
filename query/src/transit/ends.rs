//! Joins the two places of a question to the bays at which rides begin and end.

use wayfold_format::Point;
use wayfold_format::transit::{
    ArchivedStops, ArchivedTimetable, ArchivedTransfers, BayId, Direction, Seconds, StopId,
};

use super::lookup;
use super::walking::{Walking, nearest_stops, stops_within};
use crate::{Error, ErrorKind, Place};

/// How many stops a coordinate is joined to if none is within the access radius.
const NEAREST_FEW: usize = 4;

/// The walk between one end of a journey and a bay.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    /// The bay.
    pub bay: BayId,
    /// The time of the walk.
    pub time: Seconds,
    /// The stop at the journey's end; none for a coordinate.
    pub stop: StopId,
}

impl Access {
    /// The walks with which a search in `direction` can set out from a stop.
    pub fn from_stop<'a>(
        stops: &'a ArchivedStops,
        transfers: &'a ArchivedTransfers,
        direction: Direction,
        stop: StopId,
    ) -> impl Iterator<Item = Self> + 'a {
        let walks = transfers.walks[direction as usize].get(stop).iter();
        walks.flat_map(move |walk| {
            stops.bays.get(walk.to).iter().map(move |&bay| Self { bay, time: walk.time, stop })
        })
    }
}

#[derive(Default)]
struct End {
    /// Set for a coordinate.
    point: Option<Point>,
    stops: Vec<StopId>,
    access: Vec<Access>,
}

/// The origin and the destination. Each goes by the direction of the search that starts there.
#[derive(Default)]
pub(super) struct Ends {
    ends: [End; 2],
    named: Vec<StopId>,
    nearest: Vec<(f64, StopId)>,
}

impl Ends {
    pub fn load(
        &mut self,
        timetable: &ArchivedTimetable,
        transfers: &ArchivedTransfers,
        places: [&Place; 2],
    ) -> Result<(), Error> {
        let (stops, walking) = (&timetable.stops, Walking::of(transfers));
        for ((end, place), direction) in self.ends.iter_mut().zip(places).zip(Direction::BOTH) {
            end.point = lookup::resolve(timetable, place, &mut self.named)?;
            end.stops.clear();
            end.stops.extend(self.named.iter().flat_map(|&stop| stops.platforms.get(stop)));
            end.access.clear();
            for &stop in &end.stops {
                end.access.extend(Access::from_stop(stops, transfers, direction, stop));
            }
            let Some(point) = end.point else { continue };
            let join = |stop, metres| {
                let time = walking.time(metres);
                stops.bays.get(stop).iter().map(move |&bay| Access {
                    bay,
                    time,
                    stop: StopId::NONE,
                })
            };
            let radius = transfers.access_radius.to_native().into();
            stops_within(stops, walking, point, radius, |stop, metres| {
                end.access.extend(join(stop, metres))
            });
            if end.access.is_empty() {
                nearest_stops(
                    stops,
                    point,
                    NEAREST_FEW,
                    |stop| stops.is_served(stop),
                    &mut self.nearest,
                );
                let metres = self
                    .nearest
                    .first()
                    .map_or(0.0, |&(_, stop)| point.metres_to(stops.point(stop)));
                if walking.time(metres) > transfers.horizon.max(Seconds::DAY) {
                    let problem = format!(
                        "{place} is {:.0} km from the nearest stop; check that it is LAT,LON",
                        metres / 1000.0
                    );
                    return Err(Error::new(ErrorKind::TooFar, problem));
                }
                for &(_, stop) in &self.nearest {
                    end.access.extend(join(stop, walking.metres(point, stops.point(stop))));
                }
            }
        }
        Ok(())
    }

    pub fn access(&self, direction: Direction) -> &[Access] {
        &self.ends[direction as usize].access
    }

    pub fn stops(&self, direction: Direction) -> &[StopId] {
        &self.ends[direction as usize].stops
    }

    pub fn point(&self, direction: Direction) -> Option<Point> {
        self.ends[direction as usize].point
    }

    /// The quickest single walk from the origin to the destination, and the stops at its ends.
    pub fn walk(
        &self,
        stops: &ArchivedStops,
        transfers: &ArchivedTransfers,
    ) -> Option<(Seconds, [StopId; 2])> {
        let [origin, destination] = &self.ends;
        if origin.point.is_none() && destination.point.is_none() {
            let walks = origin.stops.iter().flat_map(|&from| {
                transfers.walks[0].get(from).iter().map(move |walk| (walk.time, [from, walk.to]))
            });
            return walks
                .filter(|(_, [_, to])| destination.stops.contains(to))
                .min_by_key(|&(time, [from, to])| (time, from != to));
        }
        let (walking, radius) =
            (Walking::of(transfers), f64::from(transfers.access_radius.to_native()));
        let walks = origin.points(stops).flat_map(|(from, start)| {
            destination.points(stops).filter_map(move |(to, end)| {
                let metres = walking.metres(start, end);
                (metres <= radius).then(|| (walking.time(metres), [from, to]))
            })
        });
        walks.min()
    }
}

impl End {
    fn points(&self, stops: &ArchivedStops) -> impl Iterator<Item = (StopId, Point)> {
        let coordinate = self.point.map(|point| (StopId::NONE, point));
        self.stops.iter().map(|&stop| (stop, stops.point(stop))).chain(coordinate)
    }
}
