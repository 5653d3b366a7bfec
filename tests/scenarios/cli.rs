//! The command line and its JSON, which scripts rely on.

use serde_json::{Value, json};
use wayfold_query::internal::Command;

use crate::command::{fails, succeeds, wayfold};
use crate::support::live::message;
use crate::support::{Project, feed, map, says};

/// Parses a line of JSON, and checks and removes the search's time, which differs from run to run.
fn without_micros(text: &str) -> Value {
    let mut value: Value = serde_json::from_str(text).unwrap();
    if let Some(micros) = value.as_object_mut().unwrap().remove("micros") {
        assert!(micros.as_f64().unwrap() > 0.0);
    }
    value
}

/// The name of stop A has characters that a terminal, JSON or HTML would treat specially.
fn one_street_and_two_trips() -> Project {
    let mut project = map("\na         b")
        .ways("ab", "oneway=yes name=High~Street")
        .set("profile.car.speeds.residential=36")
        .project();
    let trips = feed("t1 route=5: A 08:00, B 08:10 | t2 route=7: X 08:20, Y 08:25, C 08:30")
        .place("X", 2127.9);
    trips.name("A", "\u{1b}[2J\"Old\" <b>Mill</b>").add_to(&mut project, "feed");
    project.run();
    project
}

/// The two ends of the one-way street, which runs east.
const WEST: &str = "-0.0008993,0";
const EAST: &str = "-0.0008993,0.0089932";

#[test]
fn the_sample_builds_checks_and_answers_on_any_date() {
    let project = Project::new();
    succeeds(&project, "sample in");
    for from in ["", " --from 2088-02-29 --days 2"] {
        let built = wayfold(
            &project,
            &format!("build --config in/wayfold.toml --out set --strict{from}"),
            b"",
        );
        assert_eq!(
            (built.status, built.out.as_str(), built.err.contains("warning")),
            (0, "", false),
            "{}",
            built.err
        );
        says(
            succeeds(&project, "plan set --from old~market --to airport --at 8:00"),
            &["Train R1 towards Airport", "(patterns"],
        );
    }
    says(
        succeeds(&project, "demo set"),
        &["$ wayfold route set --from", "$ wayfold plan set --from", "2 rides"],
    );
    says(
        succeeds(&project, "inspect set"),
        &["hierarchy-car", "Built for 2088-02-29 to 2088-03-01", "Generated"],
    );
    says(succeeds(&project, "verify set"), &["matches"]);
    let checked = without_micros(&succeeds(&project, "check set --count 100 --format json"));
    assert!(
        checked["comparisons"]
            .as_array()
            .unwrap()
            .iter()
            .all(|kind| kind["different"] == 0 && kind["found"] != 0)
    );
}

#[test]
fn sample_overwrites_nothing_but_a_sample() {
    let project = Project::new();
    project.write("in/gtfs.zip", "my feed");
    assert_eq!(wayfold(&project, "sample in", b"").status, 1);
    assert_eq!(std::fs::read(project.path("in/gtfs.zip")).unwrap(), b"my feed");
}

#[test]
fn check_fails_where_an_engine_differs_from_its_twin() {
    let project = one_street_and_two_trips();
    let mut bytes = std::fs::read(project.artifact("patterns")).unwrap();
    // The start of the first block, which is all that leads on from any line.
    bytes[64..96].fill(0);
    std::fs::write(project.artifact("patterns"), bytes).unwrap();
    let output = wayfold(&project, "check set", b"");
    assert_eq!(output.status, 1);
    says([output.out, output.err].concat(), &["patterns: expected", "answers differ"]);
}

#[test]
fn a_journey_prints_as_a_rider_reads_it() {
    let text = succeeds(
        &one_street_and_two_trips(),
        "plan set --from stop:A --to stop:C --at 2027-03-02T07:00",
    );
    let (headline, legs) = text.split_once('\n').unwrap();
    says(headline, &["Tue 2027-03-02 08:00 to 08:30, 30 min, 2 rides"]);
    let expected = [
        "  08:00   [2J\"Old\" <b>Mill</b>",
        "    |    Bus 5 towards Stop B, 1 stop, 10 min",
        "    |      Run by Example",
        "  08:10  Stop B",
        "    :    Walk 160 m, 2 min",
        "  08:20  Stop X",
        "    |    Bus 7 towards Stop C, 2 stops, 10 min",
        "    |      Via Stop Y",
        "  08:30  Stop C",
    ];
    assert_eq!(legs.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn batch_answers_each_line_in_order_as_the_commands_do() {
    let project = one_street_and_two_trips();
    let requests = [
        json!({"cmd": "route", "from": WEST, "to": EAST, "profile": "car", "engine": "ch", "alternatives": 0}).to_string(),
        json!({"cmd": "table", "places": [WEST, EAST]}).to_string(),
        "not json".into(),
        json!({"cmd": "plan", "from": "stop:A", "to": "stop:B", "at": "2027-03-02T07:00:00Z", "arrive_by": false}).to_string(),
        json!({"cmd": "plan", "from": "stop:C", "to": "stop:A", "at": "2027-03-02T07:00"}).to_string(),
        json!({"cmd": "plan", "from": "stop:A", "to": "stop:B", "when": "08:00"}).to_string(),
    ];
    let output =
        wayfold(&project, "batch set", &[requests.join("\r\n").as_bytes(), b"\n\xff\n"].concat());
    let results: Vec<_> = output.out.lines().map(without_micros).collect();
    assert_eq!((output.status, results.len()), (0, 7));

    let streets = json!([{"name": "High Street", "distance": 1000.0}]);
    let route = json!({"duration": 100.0, "distance": 1000.0, "streets": streets, "geometry": [[0.0, -0.0008993], [0.0089932, -0.0008993]]});
    assert_eq!(results[0], json!({"engine": "ch", "routes": [route]}));
    assert_eq!(
        results[1],
        json!({"engine": "ch", "durations": [[0.0, 100.0], [null, 0.0]], "distances": [[0.0, 1000.0], [null, 0.0]]})
    );
    let leg = &results[3]["journeys"][0]["legs"][0];
    assert_eq!(
        [&leg["mode"], &leg["trip_id"], &leg["route"], &leg["depart"]],
        ["ride", "t1", "5", "2027-03-02T08:00:00+01:00"]
    );
    assert_eq!(
        leg["from"],
        json!({"stop_id": "A", "name": "\u{1b}[2J\"Old\" <b>Mill</b>", "lat": 50.0, "lon": 8.0})
    );
    let message = &results[4]["no_journey"]["message"];
    says(message, &["No vehicle leaves the origin"]);
    let why = json!({"cause": "no_service_at_origin", "message": message});
    assert_eq!(results[4], json!({"engine": "patterns", "journeys": [], "no_journey": why}));
    for (result, part) in [(2, "line 3"), (5, "unknown field `when`"), (6, "line 7")] {
        says(&results[result]["error"], &[part]);
    }
    assert_eq!(
        results[0],
        without_micros(&succeeds(
            &project,
            &format!("route set --from {WEST} --to {EAST} --format json")
        ))
    );
    assert_eq!(
        results[1],
        without_micros(&succeeds(
            &project,
            &format!("table set --places {WEST} {EAST} --format json")
        ))
    );
}

#[test]
fn results_come_as_geojson_and_csv() {
    let project = one_street_and_two_trips();
    let drawn = without_micros(&succeeds(
        &project,
        &format!("route set --from {WEST} --to {EAST} --format geojson"),
    ));
    assert_eq!(
        drawn["features"][0]["geometry"],
        json!({"type": "LineString", "coordinates": [[0.0, -0.0008993], [0.0089932, -0.0008993]]})
    );
    let legs = without_micros(&succeeds(
        &project,
        "plan set --from stop:A --to stop:C --at 2027-03-02T07:00 --format geojson",
    ));
    assert_eq!(legs["features"][1]["properties"]["mode"], "walk");
    let table = succeeds(
        &project,
        &format!("table set --sources {WEST} {EAST} --destinations {WEST} --format csv"),
    );
    assert_eq!(table, "source,destination,duration,distance\n0,0,0,0\n1,0,,\n");
}

#[test]
fn the_exit_status_tells_what_went_wrong() {
    let project = one_street_and_two_trips();
    for (line, status, part) in [
        (format!("route set --from {EAST} --to {WEST}"), 3, "No route"),
        (
            "plan set --from stop:A --to stop:C --at 2031-01-01T08:00".into(),
            3,
            "covers 2027-01-01 to 2027-12-31",
        ),
        ("plan set --from stop:A --to nowhere".into(), 1, "no stop is named"),
        ("plan set --from stop:A --to stop:C --at tomorrow".into(), 1, "not a time"),
        ("plan set --from stop:A --to stop:C --window 99999".into(), 1, "at most 1440"),
        ("plan set --from stop:A --to stop:C --at 08:00+01:00".into(), 1, "not a time"),
        ("plan set --from stop:A --to 8.0~50.0".into(), 1, "km from the nearest stop"),
        ("table set --sources 0,0".into(), 2, "--destinations"),
        ("nearest set --place 91,0".into(), 1, "not on the Earth"),
        ("nearest set --place 0,0 --profile boat".into(), 1, "car, foot, bicycle"),
        ("inspect missing".into(), 1, "manifest.json"),
        ("build --out other".into(), 1, "--osm"),
        ("build --out other --osm missing.pbf".into(), 1, "missing.pbf"),
        ("route set --from 0,0".into(), 2, "--to"),
        ("build --out other --only everything".into(), 2, "not a stage"),
    ] {
        let output = wayfold(&project, &line, b"");
        assert_eq!((output.status, output.out.as_str()), (status, ""), "{line}");
        says(output.err, &[part]);
    }
}

#[test]
fn a_value_of_the_wrong_type_names_its_field() {
    let request = br#"{"cmd":"plan","from":"stop:A","to":"stop:C","window":"long"}"#;
    says(
        wayfold(&one_street_and_two_trips(), "batch set", request).out,
        &["line 1: window: invalid type", "expected a whole number"],
    );
}

#[test]
fn an_error_names_the_first_wrong_field_and_no_sound_one() {
    for (json, start) in [
        (r#"{"cmd":"route","from":"0,0","to":"0,0","via":["0,0",1]}"#, "via: invalid type"),
        (r#"{"cmd":"route","from":1,"to":1}"#, "from: invalid type"),
        (r#"{"cmd":"route","from":"0,0"}"#, "missing field `to`"),
        (r#"{"cmd":"route","from":"0,0","too":"0,0"}"#, "unknown field `too`"),
        (r#"{"cmd":"rout","from":"0,0"}"#, "unknown variant `rout`, expected one of `route`"),
        (r#"{"from":"0,0"}"#, "missing field `cmd`"),
    ] {
        let error = wayfold_query::Request::from_json(json.as_bytes(), None).unwrap_err();
        assert!(error.to_string().starts_with(start), "{json}: {error}");
    }
}

#[test]
fn realtime_files_apply_to_plan_options_batch_and_check() {
    let project = feed("t: A 08:00, B 08:10").project();
    project.run();
    let updates = message("t: A +0, B +300 | x cancelled");
    project.write("live.pb", &updates);
    project.write("cut.pb", &updates[..updates.len() - 3]);
    let question = "set --from stop:A --to stop:B --at 2027-03-02T07:00 --realtime";
    for command in ["plan", "options"] {
        for file in ["live.pb", "feed=live.pb"] {
            let run = wayfold(&project, &format!("{command} {question} {file}"), b"");
            says(
                run.out,
                &["08:00  Stop A  (on time)", "08:15  Stop B  (5 min late, planned 08:10)"],
            );
            says(
                run.err,
                &[
                    "live.pb, for feed at 2027-03-02T07:00:00Z: 1 applied, 1 unmatched, 0 refused",
                    "(\"x\")",
                ],
            );
        }
    }
    let request =
        r#"{"cmd":"options","from":"stop:A","to":"stop:B","at":"2027-03-02T07:00","count":1}"#;
    says(
        wayfold(&project, "batch set --realtime live.pb", request.as_bytes()).out,
        &[r#""engine":"paths""#, "planned_arrive", r#""stop_count":2"#],
    );
    for flag in ["--realtime live.pb", "--delays mix-chaos"] {
        says(succeeds(&project, &format!("check set --count 50 {flag}")), &["optimal", "100.00%"]);
    }
    for (files, cause) in [
        ("cut.pb", "cut.pb: it is cut off"),
        ("no.pb", "no.pb: cannot read"),
        ("live.pb --realtime live.pb", "second snapshot"),
    ] {
        fails(&project, &format!("plan {question} {files}"), &[cause]);
    }
}

#[test]
fn the_help_lists_every_command_of_the_library_under_asking() {
    let help = succeeds(&Project::new(), "--help");
    let listed_under = |heading: &str| -> Vec<&str> {
        let section = help.split("\n\n").find_map(|section| section.strip_prefix(heading)).unwrap();
        section.lines().filter_map(|line| line.split_whitespace().next()).collect()
    };
    let questions = Command::ALL.iter().map(|command| command.name());
    let expected: Vec<_> = ["demo"].into_iter().chain(questions).chain(["batch"]).collect();
    assert_eq!(listed_under("Asking:"), expected);
    assert!(listed_under("Building:").contains(&"build"));
    assert!(listed_under("Operating:").contains(&"serve"));
}

#[test]
fn completions_and_man_pages_know_the_commands() {
    let project = Project::new();
    says(succeeds(&project, "completions bash"), &["serve", "--arrive-by"]);
    says(succeeds(&project, "man"), &[".TH wayfold 1", "wayfold\\-serve(1)"]);
    succeeds(&project, "man pages");
    says(std::fs::read_to_string(project.path("pages/wayfold-plan.1")).unwrap(), &["arrive"]);
}
