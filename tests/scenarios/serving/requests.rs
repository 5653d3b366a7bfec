//! The server's own routes, its settings, and its map page.

use serde_json::{Value, json};
use wayfold_query::internal::Command;

use super::{Server, eventually};
use crate::command::{fails, succeeds, wayfold};
use crate::released::{REQUESTS, town};
use crate::support::{feed, says};

#[test]
fn every_request_of_batch_has_a_route_with_the_same_json() {
    let project = town();
    let server = Server::start(project.path(""), "set");
    let wrong = r#"{"cmd":"plan","from":"Nowhere","to":"stop:A"}"#;
    let requests: Vec<_> = REQUESTS.lines().chain([wrong]).collect();
    let batch = wayfold(&project, "batch set", requests.join("\n").as_bytes()).out;
    let mut asked = Vec::new();
    for (request, line) in requests.iter().zip(batch.lines()) {
        let [fields, mut expected] =
            [request, line].map(|text| serde_json::from_str::<Value>(text).unwrap());
        let mut reply =
            server.send("POST", &format!("/v1/{}", fields["cmd"].as_str().unwrap()), &[], request);
        reply.json["micros"] = Value::Null;
        expected["micros"] = Value::Null;
        assert_eq!(
            (reply.status, reply.json),
            (if *request == wrong { 400 } else { 200 }, expected)
        );
        asked.push(fields["cmd"].clone());
    }

    // A new command fails here until `requests.jsonl` has a request for it.
    let commands: Vec<_> = Command::ALL.iter().map(|command| command.name()).collect();
    let document = server.get("/openapi.json").json;
    let status = server.get("/v1/status").json;
    assert_eq!(status["commands"].as_array().unwrap().len(), commands.len());
    for command in commands {
        assert!(asked.contains(&json!(command)), "{command}");
        assert_eq!(document["paths"][format!("/v1/{command}")]["post"]["operationId"], command);
    }
}

#[test]
fn a_wrong_request_gets_its_status_its_kind_and_a_cure() {
    let project = feed("t: A 08:00, B 08:10").project();
    project.run();
    let server = Server::start(project.path(""), "set");
    for (line, body, status, kind, words) in [
        ("POST /v1/plan", "", 400, "request", "one JSON object"),
        ("POST /v1/plan", "[]", 400, "request", "expected an object"),
        ("POST /v1/plan", r#"{"from":"A"}"#, 400, "request", "missing field `to`"),
        ("POST /v1/stops", r#"{"cmd":"plan"}"#, 400, "request", "leave it out"),
        ("POST /v1/stops", r#"{"count":-1}"#, 400, "request", "count: "),
        ("POST /v1/stops", r#"{"count":1,"count":2}"#, 400, "request", "duplicate field"),
        ("POST /v1/stops", r#"{"near":"stop:Z"}"#, 400, "unknown_stop", "\"Z\""),
        ("POST /v1/nearest", r#"{"place":"0,0"}"#, 400, "not_built", "--osm"),
        ("GET /v1/plan", "", 405, "method", "POST the request"),
        ("POST /metrics", "", 405, "method", "use GET"),
        ("GET /v1/journeys", "", 404, "not_found", "/openapi.json"),
        ("POST /v1/stops", r#"{"near":[1,2]}"#, 400, "request", "LAT,LON"),
        ("GET /map/tiles/%ff", "", 404, "not_found", "Z/X/Y"),
        ("GET /map/tiles/1/2/0", "", 404, "not_found", "Z/X/Y"),
    ] {
        let (method, path) = line.split_once(' ').unwrap();
        let reply = server.send(method, path, &[], body);
        assert_eq!((reply.status, &reply.json["kind"]), (status, &json!(kind)), "{line} {body}");
        says(reply.json["error"].as_str().unwrap(), &[words]);
    }
    assert_eq!(server.metric(r#"wayfold_requests_total{route="stops",status="400"}"#), Some(5.0));
    assert_eq!(server.metric(r#"wayfold_request_seconds_count{route="plan"}"#), Some(4.0));
    eventually(|| server.log().contains("127.0.0.1 GET /v1/journeys 404"));
    assert_eq!(server.post("stops", "'count':1.0").json["stops"].as_array().unwrap().len(), 1);
    assert_eq!(
        server.get("/v1/status").json["commands"],
        json!(["stops", "trip", "plan", "robust", "policy", "departures", "options"])
    );
    assert_eq!(["/health", "/ready"].map(|path| server.get(path).status), [200; 2]);
}

#[test]
fn only_the_sites_that_are_named_may_ask() {
    let project = town();
    let allowed = |line, method, path, origin| {
        let headers = [("origin", origin), ("access-control-request-method", "POST")];
        let reply = Server::start(project.path(""), line).send(method, path, &headers, "");
        reply.headers.get("access-control-allow-origin").map(|it| it.to_str().unwrap().to_owned())
    };
    let site = "https://a.example";
    let line = "set --cors https://A.example/";
    assert_eq!(allowed("set", "GET", "/health", site), None);
    assert_eq!(allowed(line, "OPTIONS", "/v1/plan", site).as_deref(), Some(site));
    assert_eq!(allowed(line, "GET", "/health", "https://b.example"), None);
    assert_eq!(allowed("set --set serve.cors=*", "GET", "/route/v1/x", site).as_deref(), Some("*"));
}

#[test]
fn what_keeps_it_from_starting_is_named_and_no_key_is() {
    let project = town();
    let server = Server::start(project.path(""), "set");
    fails(
        &project,
        &format!("serve set --listen {}", server.address),
        &["cannot listen", "--listen"],
    );
    for (flags, words) in [
        ("nothing", "manifest.json"),
        ("set --cors a.example", "https://example.org"),
        ("set --set serve.time_limit=0", "from 0.001 to 3600"),
        ("set --set serve.queue.slo=1", "`slow`"),
        ("set --set time_limit=1", "serve.KEY=VALUE"),
        ("set --set serve.tile_url=https://a.example/a.png", "{z}/{x}/{y}"),
        ("set --realtime missing.pb", "missing.pb: it cannot be read"),
        ("set --realtime typo=http://127.0.0.1/a", "no feed is named \"typo\""),
        ("set --realtime 127.0.0.1/a?hush", "127.0.0.1/a: it cannot be read"),
        ("set --realtime ftp://127.0.0.1/a", "no http or https URL"),
        ("set --realtime http://127.0.0.1/${WAYFOLD_UNSET}", "WAYFOLD_UNSET is not set"),
    ] {
        fails(&project, &format!("serve --listen 0 {flags}"), &[words]);
    }
    for (line, words) in [
        ("headers = 'key: hush'", "line 3: invalid type"),
        ("headers = { key = hush }", "line 3"),
        ("headers = { 'key: hush' = '' }", "header 1 cannot be sent"),
        ("headers = { key = 4711 }", "invalid type: integer, expected"),
        ("header = { key = 'hush' }", "`headers`"),
    ] {
        project.write(
            "bad.toml",
            format!("[[serve.realtime]]\nsource = 'http://127.0.0.1/?hush'\n{line}"),
        );
        let output = wayfold(&project, "serve set --listen 0 --config bad.toml", b"");
        output.failed_with(&[words]);
        assert!(!output.err.contains("hush"), "{}", output.err);
    }
}

#[test]
fn one_file_has_the_settings_of_the_build_and_of_the_server() {
    let project = feed("t: A 08:00, B 08:10").project();
    project
        .write("wayfold.toml", "\u{feff}gtfs = 'feed'\r\n[serve]\r\ntile_attribution = 'hush'\r\n");
    succeeds(&project, "build --out set --from 2027-03-01 --only transfers");
    assert!(!project.manifest().contains("hush"));
    says(Server::start(project.path(""), "set").get("/map/background.json").text, &["hush"]);
}

#[test]
fn a_tile_has_the_streets_lines_and_stops_within_it() {
    let project = town();
    let server = Server::start(project.path(""), "set");
    // The town lies just south-east of where the equator meets the first meridian.
    let tile = server.get("/map/tiles/15/16384/16384").json;
    assert!(
        tile["streets"]["5"].as_array().unwrap().contains(&json!([[0, 84], [335, 84]])),
        "{tile}"
    );
    assert!(tile["stops"].as_array().unwrap().contains(&json!([[0, 84], "Old Mill"])), "{tile}");
    assert!(tile["lines"]["3"].is_array());
    let empty = json!({ "streets": {}, "lines": {}, "stops": [], "names": {} });
    assert_eq!(server.get("/map/tiles/15/0/0").json, empty);
}

#[test]
fn the_page_names_the_map_library_that_is_pinned() {
    let read = |path| {
        std::fs::read_to_string(format!("{}/server/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let package: Value = serde_json::from_str(&read("map-library/package.json")).unwrap();
    says(
        read("src/map/mod.rs"),
        &[&format!("/leaflet@{}/", package["dependencies"]["leaflet"].as_str().unwrap())],
    );
    let project = town();
    let page = Server::start(project.path(""), "set").get("/");
    assert_eq!(page.text.matches("integrity=\"sha384-").count(), 2);
    says(page.headers["content-security-policy"].to_str().unwrap(), &["default-src 'self'"]);
}
