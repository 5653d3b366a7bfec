//! Finds the time zones of a place.
//!
//! A time is shown in the zone of its stop, and one without an offset is read in the zone of that
//! stop's feed. A coordinate goes by the nearest served stop. In a set of one zone nothing is looked up.

use jiff::civil::Date;
use wayfold_format::Point;
use wayfold_format::transit::StopId;

use super::nearby::nearest_served_stop;
use super::stop_search::resolve;
use crate::api::{Clock, Error, Moment, Place, When};
use crate::dataset::Transit;

/// Reads and shows the times at one place.
#[derive(Clone, Copy)]
pub(crate) struct PlaceClock<'a> {
    feed: &'a Clock,
    stop: &'a Clock,
}

impl PlaceClock<'_> {
    /// The Unix time that a request means.
    pub fn unix_time(self, when: When) -> Result<i64, Error> {
        self.feed.unix_time(when)
    }

    /// The Unix time of a deadline or another time that follows `base`. A bare time of day means
    /// its next occurrence.
    pub fn following(self, base: i64, when: When) -> Result<i64, Error> {
        self.feed.from(base, when)
    }

    /// A Unix time as results give it.
    pub fn moment(self, unix_time: i64) -> Moment {
        self.stop.moment(unix_time)
    }

    /// The date that the feed's calendar has at a Unix time.
    pub fn date(self, unix_time: i64) -> Date {
        self.feed.moment(unix_time).local().date()
    }
}

impl Transit {
    /// The clock at a stop.
    #[inline]
    pub fn clock_at(&self, stop: StopId) -> PlaceClock<'_> {
        let own = self.zones.as_ref().and_then(|zones| {
            let feed = self.timetable.stops.stops.get(stop).feed;
            Some(PlaceClock { feed: zones.of_feed(feed)?, stop: zones.of_stop(stop)? })
        });
        own.unwrap_or(self.first_clock())
    }

    /// The clock at a point that is no stop.
    pub fn clock_near(&self, point: Point) -> PlaceClock<'_> {
        let stops = &self.timetable.stops;
        let nearest = self.zones.as_ref().and_then(|_| nearest_served_stop(stops, point));
        nearest.map_or(self.first_clock(), |stop| self.clock_at(stop))
    }

    /// The clock at a place of a request.
    pub fn clock_of(&self, place: &Place) -> Result<PlaceClock<'_>, Error> {
        if self.zones.is_none() {
            return Ok(self.first_clock());
        }
        let mut stops = Vec::new();
        let point = resolve(self, place, &mut stops)?;
        Ok(self.clock_of_resolved(point, &stops))
    }

    /// The clock at a place that is either a point or some stops, of which the first decides.
    pub fn clock_of_resolved(&self, point: Option<Point>, stops: &[StopId]) -> PlaceClock<'_> {
        match point {
            Some(point) => self.clock_near(point),
            None => stops.first().map_or(self.first_clock(), |&stop| self.clock_at(stop)),
        }
    }

    fn first_clock(&self) -> PlaceClock<'_> {
        PlaceClock { feed: &self.clock, stop: &self.clock }
    }
}
