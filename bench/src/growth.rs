//! How the stages and the searches grow with the size of a generated network.

use wayfold_query::Engine;

use crate::report::{heading, race, row};
use crate::roads::Car;
use crate::transit::City;
use crate::{Args, Result};

pub fn roads(args: &Args) -> Result<()> {
    let mut rows = Vec::new();
    for &scale in &args.scales {
        let car = Car::build(args, &args.sample(scale)?.join("roads.osm.pbf"))?;
        let (junctions, routes) =
            (car.roads().network.exits.len() as f64, car.questions(args.count, 2));
        race(
            &format!("Routes on {scale} generated towns"),
            [car.router(Engine::Ch, &routes)?, car.router(Engine::Crp, &routes)?],
        )?;
        let each = |total: f64| total / junctions;
        let figures = [
            junctions,
            car.building.seconds,
            each(car.building.seconds * 1e6),
            each(car.building.megabytes * 1e6),
            each(car.bytes() as f64),
        ];
        rows.push((format!("{scale} towns"), figures));
    }
    heading(
        "All road stages for the car, on generated networks; the last three are for one junction",
        &["junctions", "seconds", "µs", "peak bytes", "file bytes"],
    );
    rows.iter().for_each(|(name, figures)| row(name, figures));
    Ok(())
}

pub fn transit(args: &Args) -> Result<()> {
    let mut rows = Vec::new();
    for &scale in &args.transit_scales {
        let (folder, feed) =
            (tempfile::tempdir_in(&args.out)?, args.sample(scale)?.join("gtfs.zip"));
        let city = City::build(args, &folder.path().join("set"), None, &[feed])?;
        let engines =
            [city.planner(Engine::Raptor, false)?, city.planner(Engine::Patterns, false)?];
        race(&format!("Stop to stop on {scale} generated towns"), engines)?;
        let usage = city.building.unwrap_or_default();
        let figures = [city.stops(), usage.seconds, usage.megabytes, city.pattern_megabytes()];
        rows.push((format!("{scale} towns"), figures));
    }
    heading("The patterns of generated networks", &["stops", "seconds", "peak MB", "file MB"]);
    rows.iter().for_each(|(name, figures)| row(name, figures));
    Ok(())
}
