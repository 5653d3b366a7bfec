//! Plans a journey in the sample: `cargo run -p wayfold-example artifacts/sample`.

use wayfold_query::{PlanRequest, Wayfold};

fn main() -> Result<(), wayfold_query::Error> {
    let set = Wayfold::open(std::env::args_os().nth(1).unwrap_or("artifacts/sample".into()))?;
    let request = PlanRequest::new("Old Market".parse()?, "Airport".parse()?, "08:00".parse()?);
    for journey in set.searcher().plan(&request)?.journeys {
        println!("{} to {}, {} rides", journey.depart, journey.arrive, journey.rides);
    }
    Ok(())
}
