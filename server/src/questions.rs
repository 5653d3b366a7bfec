//! `POST /v1/COMMAND`: the requests of `batch`.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::response::Response;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use schemars::{Schema, SchemaGenerator};
use wayfold_query::{
    Audit, AuditRequest, Carpool, CarpoolRequest, Engine, ErrorKind, Mix, MixRequest, Nearest,
    NearestRequest, Options, OptionsRequest, Plan, PlanRequest, Policy, PolicyRequest, Request,
    Robust, RobustRequest, RouteRequest, Routes, Stops, StopsRequest, Table, TableRequest,
};

use crate::App;
use crate::lanes::Lane;
use crate::reply::{Failure, Kind, json};
use crate::served::Served;

/// How long a body may take to come.
const BODY_TIME: Duration = Duration::from_secs(30);
/// A longer body is read in the slow lane, since that alone takes longer than a route.
const SHORT_BODY: usize = 16 << 10;

pub struct Command {
    pub name: &'static str,
    pub summary: &'static str,
    /// Those of the request and of the result.
    pub schemas: [fn(&mut SchemaGenerator) -> Schema; 2],
}

macro_rules! commands {
    ($($name:literal $request:ident $result:ident $summary:literal,)+) => {
        pub const COMMANDS: &[Command] = &[$(Command {
            name: $name,
            summary: $summary,
            schemas: [SchemaGenerator::subschema_for::<$request>, SchemaGenerator::subschema_for::<$result>],
        }),+];
    };
}

commands! {
    "route" RouteRequest Routes "The fastest road route, and good alternatives",
    "table" TableRequest Table "Durations and distances among many places",
    "nearest" NearestRequest Nearest "The point on a road at which routes from a place start",
    "stops" StopsRequest Stops "Stops by name or place",
    "plan" PlanRequest Plan "The transit journeys that are best by time and by number of rides",
    "options" OptionsRequest Options "The fastest transit journeys by different sequences of routes",
    "mix" MixRequest Mix "A few sensible journeys on foot, by transit and by car",
    "carpool" CarpoolRequest Carpool "Where a driver should pick up and drop off a passenger",
    "robust" RobustRequest Robust "Transit journeys that hold up when vehicles are late",
    "policy" PolicyRequest Policy "Which vehicles to take at each stop, whichever comes first",
    "audit" AuditRequest Audit "How the timetable's journeys fared on the recorded days",
}

pub async fn answer(app: Arc<App>, name: &'static str, body: Body) -> Result<Response, Failure> {
    let (body, table_cells) =
        (read(body, app.settings.body_bytes).await?, app.settings.table_cells);
    let is_short = body.len() <= SHORT_BODY;
    let parse = move || {
        let request = Request::from_json(&body, Some(name))?;
        if let Request::Table(table) = &request {
            check_cells(table.sides().map(<[_]>::len), table_cells)?;
        }
        Ok::<_, Failure>(request)
    };
    let early = is_short.then(&parse).transpose()?;
    let lane = early.as_ref().map_or(Lane::Slow, |request| lane(&app.current.get(), request));
    let work = app
        .lanes
        .run(lane, move |_, searcher| Ok(json(&searcher.answer(&early.map_or_else(parse, Ok)?)?)));
    work.await?
}

pub fn check_cells([rows, columns]: [usize; 2], most: usize) -> Result<(), Failure> {
    if rows.saturating_mul(columns) <= most {
        return Ok(());
    }
    let message = format!(
        "a table of {rows} by {columns} is over this server's limit of {most} cells; split it"
    );
    Err(Failure::new(Kind::TooBig, message))
}

async fn read(body: Body, most: usize) -> Result<Bytes, Failure> {
    let too_big = || {
        Failure::new(
            Kind::TooBig,
            format!("the body is over this server's limit of {most} bytes; split the request"),
        )
    };
    if body.size_hint().lower() > most as u64 {
        return Err(too_big());
    }
    match tokio::time::timeout(BODY_TIME, Limited::new(body, most).collect()).await {
        Ok(Ok(whole)) => Ok(whole.to_bytes()),
        Ok(Err(cause)) if cause.is::<LengthLimitError>() => Err(too_big()),
        Ok(Err(_)) => {
            Err(Failure::new(Kind::Query(ErrorKind::Request), "the body is cut; send it again"))
        }
        Err(_) => Err(Failure::new(
            Kind::SlowBody,
            format!("the body has not come within {BODY_TIME:?}; send it again"),
        )),
    }
}

fn lane(served: &Served, request: &Request) -> Lane {
    let by_engine = |engine, places| match engine {
        Engine::Dijkstra => Lane::for_roads(places, true),
        _ => served.road_lane(places),
    };
    match request {
        Request::Route(route) if route.alternatives > 0 || route.graph => {
            by_engine(route.engine, 3).max(Lane::Medium)
        }
        Request::Route(route) => by_engine(route.engine, route.via.len() + 2),
        Request::Table(table) => {
            by_engine(table.engine, table.sides().map(<[_]>::len).iter().sum())
        }
        Request::Nearest(_) => Lane::Quick,
        Request::Stops(stops)
            if stops.count <= 100 && stops.name.as_ref().is_none_or(|it| it.len() < 200) =>
        {
            Lane::Quick
        }
        Request::Plan(plan) if plan.window.is_none() && !plan.reliability => Lane::Quick,
        Request::Plan(plan) if plan.window.is_none_or(|minutes| minutes <= 180) => Lane::Medium,
        Request::Stops(_) | Request::Options(_) => Lane::Medium,
        Request::Mix(mix) if !mix.exact => Lane::Medium,
        Request::Policy(policy) if policy.deadline.is_none() && policy.utility.is_empty() => {
            Lane::Medium
        }
        _ => Lane::Slow,
    }
}
