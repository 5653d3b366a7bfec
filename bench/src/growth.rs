//! How the car's stages and routes grow with the size of a generated network.

use wayfold_query::Engine;

use crate::report::{heading, race, row};
use crate::roads::Car;
use crate::{Args, Result};

pub fn run(args: &Args) -> Result<()> {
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
