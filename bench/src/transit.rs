//! Stop-to-stop journeys by patterns, by RAPTOR and by vulture.

use std::path::Path;

use jiff::civil::{Date, Time};
use vulture::gtfs::GtfsTimetable;
use vulture::{RaptorCache, SecondOfDay, Timetable as _};
use wayfold_format::Set;
use wayfold_format::transit::{Timetable, Transfers};
use wayfold_query::internal::Dice;
use wayfold_query::{Engine, Place, PlanRequest, Wayfold, When};

use crate::building::{measure, opening};
use crate::report::{Contestant, race};
use crate::{Args, Result};

struct Question<'a> {
    stops: [&'a str; 2],
    time: Time,
}

pub fn run(args: &Args, feed: &Path) -> Result<()> {
    // The set is kept, since patterns are slow to build.
    let folder = args.out.join("transit");
    measure(args.build(&folder).arg("--gtfs").arg(feed))?;
    opening(&folder)?;
    let (set, files) = (Wayfold::open(&folder)?, Set::open(&folder)?);
    let (timetable, transfers) =
        (files.require::<Timetable>("timetable")?, files.require::<Transfers>("transfers")?);
    let date: Date = files.manifest.dates.as_ref().ok_or("the set has no dates")?.first.parse()?;

    // vulture gets the same walks and the same days. It has no change times and no staying seated,
    // and it is not asked for legs or for the latest departure, all of which is to its advantage.
    let gtfs = gtfs_structures::GtfsReader::default().read_shapes(false).read_from_path(feed)?;
    let day = jiff_02::civil::date(date.year(), date.month(), date.day());
    let detour = f64::from(transfers.walk_detour.to_native()) / 1000.0;
    let radius = files.manifest.settings["transit"]["transfer_radius"]
        .as_f64()
        .ok_or("the set has no settings")?;
    let speed = f64::from(transfers.walk_speed.to_native()) / 3600.0;
    let peer = GtfsTimetable::new_with_overnight_days(&gtfs, day, vulture::gtfs::OvernightDays(1))?
        .with_walking_footpaths(&gtfs, radius / detour, speed / detour)
        .assert_footpaths_closed();

    let served: Vec<_> =
        timetable.stops.served().map(|stop| timetable.stops.ids.get(stop)).collect();
    let mut dice = Dice::new(1);
    let question = |_| {
        let time = Time::new(6 + dice.below(16) as i8, dice.below(60) as i8, 0, 0).ok()?;
        Some(Question { stops: [dice.pick(&served)?, dice.pick(&served)?], time })
    };
    let questions: Vec<_> = (0..args.count).filter_map(question).collect();

    let ours = |name, engine: Engine| -> Result<Contestant> {
        let request = |question: &Question| {
            let [from, to] = question.stops.map(|id| Place::StopId(id.into()));
            let mut request =
                PlanRequest::new(from, to, When::Local(date.to_datetime(question.time)));
            request.engine = engine;
            request
        };
        let (requests, mut searcher) =
            (questions.iter().map(request).collect::<Vec<_>>(), set.searcher());
        searcher.plan(&requests[0])?;
        Ok(Contestant::new(name, requests, move |request| searcher.plan(request)))
    };
    let (mut cache, most_rides) =
        (RaptorCache::for_timetable(&peer), transfers.max_rides.to_native() as u8);
    let mut vulture = |&Question { stops: [from, to], time }: &Question| {
        let query = peer
            .query()
            .from(peer.stop_idx(from)?)
            .to(peer.stop_idx(to)?)
            .max_transfers(most_rides);
        Some(
            query
                .depart_at(SecondOfDay::hms(time.hour() as u32, time.minute() as u32, 0))
                .run_with_cache(&mut cache),
        )
    };
    let answered = questions
        .iter()
        .filter(|&question| vulture(question).is_some_and(|found| !found.is_empty()))
        .count();
    let contestants = vec![
        ours("wayfold raptor", Engine::Raptor)?,
        ours("wayfold patterns", Engine::Patterns)?,
        Contestant::new("vulture", &questions, vulture),
    ];
    race(&format!("Stop to stop on {date}, from 06:00 to 22:00"), contestants)?;
    println!("  vulture finds a journey for {answered} of them");
    Ok(())
}
