//! Options with predictions from departure boards, which are read stop by stop as a web service's
//! would be.
//!
//!     cargo run -p wayfold-query --example by_stop -- DIR BOARDS FROM TO TIME
//!
//! `BOARDS` is a folder with a file `STOP_ID.txt` for each stop that has live times. A line has a
//! `trip_id` and then `cancelled`, `skipped` or a time such as `2027-03-02T08:07:00+01:00`.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use wayfold_query::realtime::{Inquiry, Prediction, Predictions, Status};
use wayfold_query::{OptionsRequest, Wayfold};

type Failure = Box<dyn Error + Send + Sync>;

struct Boards(PathBuf);

impl Predictions for Boards {
    fn stop_limit(&self) -> usize {
        10
    }

    fn predict(&self, inquiry: &Inquiry) -> Result<Vec<Prediction>, Failure> {
        let mut predictions = Vec::new();
        // The folder is listed, as a stop's id is not to be trusted with a path.
        for file in
            fs::read_dir(&self.0).map_err(|cause| format!("{}: {cause}", self.0.display()))?
        {
            let path = file?.path();
            let name = path.file_stem().and_then(|name| name.to_str());
            let Some(stop) = inquiry.stops.iter().position(|stop| Some(stop.stop_id) == name)
            else {
                continue;
            };
            for line in fs::read_to_string(&path)?.lines().filter(|line| !line.trim().is_empty()) {
                let bad = || format!("{}: {line:?} is not a trip_id and a time", path.display());
                let (trip_id, word) = line.trim().rsplit_once(' ').ok_or_else(bad)?;
                let status = match word {
                    "cancelled" => Status::Cancelled,
                    "skipped" => Status::Skipped,
                    time => {
                        time.parse().map(|time| Status::Expected(time, time)).map_err(|_| bad())?
                    }
                };
                predictions.push(Prediction::new(stop, trip_id.trim(), status));
            }
        }
        Ok(predictions)
    }
}

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [directory, boards, from, to, at] = &arguments[..] else {
        return Err("give DIR BOARDS FROM TO TIME".into());
    };
    let set = Wayfold::open(directory)?;
    let request = OptionsRequest::new(from.parse()?, to.parse()?, at.parse()?);
    let options = set.searcher().options_from(&request, &Boards(boards.into()))?;
    println!("{} paths looked at, {} stops asked for", options.path_count, options.stop_count);
    options.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    for journey in &options.journeys {
        let rides = journey.legs.iter().flat_map(|leg| &leg.ride);
        let rides: Vec<_> = rides.map(|ride| (&ride.route, &ride.trip_id)).collect();
        println!("{} to {}: {rides:?}", journey.depart, journey.arrive);
    }
    Ok(())
}
