//! The questions that read the timetable and search no journey: `departures` and `trip`.

use super::Searcher;
use crate::api::Error;
use crate::transit::{Departures, DeparturesRequest, Trip, TripRequest, look_up_trip};

impl<'a> Searcher<'a> {
    /// The next departures or arrivals at a stop or a station, with those that are cancelled.
    #[doc = example!(r#"
let request = DeparturesRequest::new("Old Mill".parse()?, "2027-03-02T07:50".parse()?);
let first = &searcher.departures(&request)?.departures[0];
assert_eq!(first.time.depart.to_string(), "2027-03-02T08:00:00+01:00");
"#)]
    pub fn departures(&mut self, request: &DeparturesRequest) -> Result<Departures<'a>, Error> {
        let stopwatch = self.start_clock();
        let (transit, live) = (self.set.transit()?, self.live());
        request.check()?;
        let preferences = self.tables.load(transit, &request.preferences)?;
        let alerts = live.alerts(request.preferences.language.as_deref());
        let departures = self.departures.departures(
            transit,
            live.overlay(),
            alerts.as_ref(),
            preferences,
            request,
        )?;
        Ok(Departures { micros: stopwatch.stop()?, ..departures })
    }

    /// One run of a trip, with all its stops, its shape and where its vehicle is.
    #[doc = example!(r#"
let trip = searcher.trip(&TripRequest::new("b", Some("2027-03-02".parse()?)))?;
assert!(trip.stops.iter().any(|it| it.stop.stop_id == Some("C")));
"#)]
    pub fn trip(&mut self, request: &TripRequest) -> Result<Trip<'a>, Error> {
        let stopwatch = self.start_clock();
        let live = self.live();
        let alerts = live.alerts(request.language.as_deref());
        let trip = look_up_trip(self.set.transit()?, live.state(), alerts.as_ref(), request)?;
        Ok(Trip { micros: stopwatch.stop()?, ..trip })
    }
}
