//! `POST /v1/COMMAND` answers the requests of `batch`.
//!
//! This file has all that the server knows of single commands: the lane in which a request runs, and
//! the data that a command needs. Both are matches without a wildcard, so that a new command in the
//! query crate's table does not compile until it is handled here.

use std::sync::Arc;

use axum::body::Body;
use axum::response::Response;
use wayfold_format::Manifest;
use wayfold_query::internal::{CAR, Command, FOOT, RequestRef};
use wayfold_query::{Engine, Request};

use crate::App;
use crate::bodies::SHORT_BODY_BYTES;
use crate::idle::Connection;
use crate::lanes::Lane;
use crate::reply::{Failure, Kind, json};
use crate::served::Served;

/// A search for stops is quick if it lists at most this many, and its name is shorter than this.
const QUICK_STOP_COUNT: usize = 100;
const QUICK_NAME_BYTES: usize = 200;
const QUICK_DEPARTURE_COUNT: usize = 100;
/// A plan for a longer window is slow.
const MEDIUM_WINDOW_MINUTES: u32 = 180;

pub async fn answer(
    app: Arc<App>,
    command: Command,
    connection: Arc<Connection>,
    body: Body,
) -> Result<Response, Failure> {
    let body = app.bodies.read(body, &connection).await?;
    let is_short = body.len() <= SHORT_BODY_BYTES;
    let most_cells = app.settings.table_cells;
    let parse = move || {
        let request = Request::from_json(&body, Some(command.name()))?;
        if let Request::Table(table) = &request {
            check_cells(table.sides().map(<[_]>::len), most_cells)?;
        }
        Ok::<_, Failure>(request)
    };
    let parsed = is_short.then(&parse).transpose()?;
    let lane = parsed.as_ref().map_or(Lane::Slow, |request| lane(&app.current.get(), request));
    let search = app.lanes.run(lane, move |_, searcher| {
        let request = parsed.map_or_else(parse, Ok)?;
        Ok(json(&searcher.answer(&request)?))
    });
    search.await?
}

/// Refuses a table of more than `most` cells.
pub fn check_cells([rows, columns]: [usize; 2], most: usize) -> Result<(), Failure> {
    if rows.saturating_mul(columns) <= most {
        return Ok(());
    }
    let message = format!(
        "a table of {rows} by {columns} is over this server's limit of {most} cells; split it"
    );
    Err(Failure::new(Kind::TooBig, message))
}

/// Chooses a lane by how long a request is likely to take.
fn lane(served: &Served, request: &Request) -> Lane {
    let road_lane = |engine, places| {
        Lane::for_roads(places, engine == Engine::Dijkstra || served.may_use_dijkstra)
    };
    match RequestRef::new(request) {
        // Alternatives take longer than a route through one via point.
        RequestRef::Route(route) if route.alternatives > 0 || route.graph => {
            road_lane(route.engine, 3).max(Lane::Medium)
        }
        RequestRef::Route(route) => road_lane(route.engine, route.via.len() + 2),
        RequestRef::Table(table) => {
            let [sources, destinations] = table.sides();
            road_lane(table.engine, sources.len() + destinations.len())
        }
        RequestRef::Nearest(_) | RequestRef::Trip(_) => Lane::Quick,
        RequestRef::Departures(board) if board.count <= QUICK_DEPARTURE_COUNT => Lane::Quick,
        RequestRef::Stops(stops) => {
            let name_bytes = stops.name.as_ref().map_or(0, String::len);
            let is_quick = stops.count <= QUICK_STOP_COUNT && name_bytes < QUICK_NAME_BYTES;
            if is_quick { Lane::Quick } else { Lane::Medium }
        }
        RequestRef::Plan(plan) => match plan.window {
            None if !plan.reliability => Lane::Quick,
            Some(minutes) if minutes > MEDIUM_WINDOW_MINUTES => Lane::Slow,
            _ => Lane::Medium,
        },
        RequestRef::Options(_) | RequestRef::Departures(_) => Lane::Medium,
        RequestRef::Mix(mix) if !mix.exact => Lane::Medium,
        RequestRef::Policy(policy) if policy.deadline.is_none() && policy.utility.is_empty() => {
            Lane::Medium
        }
        RequestRef::Mix(_)
        | RequestRef::Policy(_)
        | RequestRef::Carpool(_)
        | RequestRef::Robust(_)
        | RequestRef::Audit(_) => Lane::Slow,
    }
}

/// The data that a command needs. `/v1/status` lists the commands in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Requirement {
    Roads,
    Timetable,
    Transfers,
    Paths,
    TransfersAndCores,
    TransfersAndHistory,
}

impl Requirement {
    fn of(command: Command) -> Self {
        match command {
            Command::Route | Command::Table | Command::Nearest => Self::Roads,
            Command::Stops | Command::Trip => Self::Timetable,
            Command::Plan | Command::Departures | Command::Robust | Command::Policy => {
                Self::Transfers
            }
            Command::Options => Self::Paths,
            Command::Mix | Command::Carpool => Self::TransfersAndCores,
            Command::Audit => Self::TransfersAndHistory,
        }
    }

    fn is_met(self, manifest: &Manifest) -> bool {
        let has = |artifact: &str| manifest.entry(artifact).is_some();
        let has_cores = |profile| has(&format!("cores-{profile}"));
        match self {
            Self::Roads => has("roads"),
            Self::Timetable => has("timetable"),
            Self::Transfers => has("transfers"),
            Self::Paths => has("paths"),
            Self::TransfersAndCores => has("transfers") && has_cores(FOOT) && has_cores(CAR),
            Self::TransfersAndHistory => has("transfers") && has("history"),
        }
    }
}

/// The names of the commands that a set has the data for.
pub fn available(manifest: &Manifest) -> Vec<&'static str> {
    let mut commands = Command::ALL.to_vec();
    commands.retain(|&command| Requirement::of(command).is_met(manifest));
    commands.sort_by_key(|&command| Requirement::of(command));
    commands.into_iter().map(Command::name).collect()
}
