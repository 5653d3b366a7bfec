//! Every command keeps its time limit. No test here reads a clock: a limit of zero has always passed.

use std::time::Duration;

use serde_json::{Value, json};
use wayfold_query::internal::{Command, WaypointRequest, guide};
use wayfold_query::{ErrorKind, Request, Searcher};

use crate::released::town;
use crate::support::map;

const AT: &str = "2027-03-02T07:50";

/// Requests that between them reach each search of a command. The match has no wildcard, so a new
/// command does not compile until it is here.
fn requests(command: Command) -> Vec<Value> {
    let with = |mut request: Value, more: Value| {
        request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        request
    };
    let drive = |more| with(json!({"from": "stop:A", "to": "stop:D"}), more);
    let trip = |more| with(drive(json!({"at": AT})), more);
    match command {
        Command::Route => vec![
            drive(json!({"via": ["stop:C", "stop:B"]})),
            drive(json!({"engine": "dijkstra"})),
            drive(json!({"alternatives": 10, "graph": true, "method": "combined"})),
        ],
        Command::Table => ["crp", "dijkstra"]
            .map(|engine| json!({"places": ["stop:A", "stop:B", "stop:D"], "engine": engine}))
            .into(),
        Command::Nearest => vec![json!({"place": "stop:A"})],
        Command::Stops => vec![json!({"name": "mill", "near": "0,0"})],
        Command::Departures => vec![json!({"stop": "stop:A", "at": AT})],
        Command::Trip => vec![json!({"trip_id": "b", "date": "2027-03-02"})],
        Command::Plan => vec![
            trip(json!({"engine": "raptor"})),
            trip(json!({"engine": "patterns"})),
            trip(json!({"window": 600, "reliability": true})),
        ],
        Command::Options => vec![trip(json!({"count": 50}))],
        Command::Mix => vec![trip(json!({})), trip(json!({"exact": true}))],
        Command::Carpool => vec![trip(json!({"driver_from": "stop:A", "driver_to": "stop:C"}))],
        Command::Robust => vec![
            trip(json!({"scenarios": 50})),
            trip(json!({"at": "2027-03-02T09:00", "arrive_by": true})),
        ],
        Command::Policy => {
            vec![trip(json!({"model": "uniform"})), trip(json!({"deadline": "08:45"}))]
        }
        Command::Audit => vec![json!({"count": 3}), json!({"questions": [trip(json!({}))]})],
    }
}

fn answer(searcher: &mut Searcher, command: Command, fields: &Value) -> Result<Value, ErrorKind> {
    let request = Request::from_json(fields.to_string().as_bytes(), Some(command.name())).unwrap();
    let mut answer = json!(searcher.answer(&request).map_err(|error| error.kind())?);
    answer["micros"].take();
    Ok(answer)
}

#[test]
fn every_command_fails_at_its_limit_and_answers_as_before_afterwards() {
    let set = town().open();
    let mut searcher = set.searcher();
    for &command in Command::ALL {
        for request in requests(command) {
            let expected = answer(&mut set.searcher(), command, &request);
            assert!(expected.is_ok(), "{command:?} {request}: {expected:?}");
            searcher = searcher.with_time_limit(Duration::ZERO);
            let hurried = answer(&mut searcher, command, &request);
            assert_eq!(hurried, Err(ErrorKind::TimeLimit), "{command:?} {request}");
            searcher = searcher.with_time_limit(Duration::MAX);
            assert_eq!(answer(&mut searcher, command, &request), expected);
        }
    }
}

/// The last item of each list is wrong, so the kind of the error tells whether the search got there.
#[test]
fn a_list_is_not_worked_through_after_the_limit() {
    let set = town().open();
    let places = ["Old Mill", "Old Mill", "Nowhere"];
    let questions = places.map(|from| json!({"from": from, "to": "stop:D", "at": AT}));
    for (command, request) in [
        (Command::Route, json!({"from": "stop:A", "to": "stop:D", "via": places})),
        (Command::Table, json!({"places": places})),
        (Command::Audit, json!({"questions": questions})),
    ] {
        assert_eq!(answer(&mut set.searcher(), command, &request), Err(ErrorKind::UnknownStop));
        let mut hurried = set.searcher().with_time_limit(Duration::ZERO);
        assert_eq!(answer(&mut hurried, command, &request), Err(ErrorKind::TimeLimit));
    }
}

#[test]
fn the_searches_of_osrms_api_fail_at_the_limit() {
    let roads = map("a b").ways("ab", "").build();
    let requests = ['a', 'b']
        .map(|end| WaypointRequest { point: roads.map.point(end), ..WaypointRequest::default() });
    let mut searcher = roads.set.searcher();
    let ends = requests.each_ref().map(|request| {
        guide(&mut searcher, "car").unwrap().waypoints(request, 1).unwrap().remove(0)
    });
    searcher = searcher.with_time_limit(Duration::ZERO);
    let mut hurried = guide(&mut searcher, "car").unwrap();
    let errors = [
        hurried.waypoints(&requests[0], 1).err(),
        hurried.routes(&ends, true, 1).err(),
        hurried.table([&[&ends[0]], &[&ends[1]]]).err(),
    ];
    assert_eq!(errors.map(|error| error.map(|it| it.kind())), [Some(ErrorKind::TimeLimit); 3]);
}
