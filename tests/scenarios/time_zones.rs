//! Sets with several time zones: how times are read and shown, and how a feed's zone is corrected.

use serde_json::Value;
use wayfold_query::{Engine, Wayfold};

use crate::command::succeeds;
use crate::support::{Feed, Journeys, Project, ask, feed, map, says};

/// Gives a feed an agency in each of the zones.
fn with_agencies(mut feed: Feed, zones: &[&str]) -> Feed {
    let rows: String = zones.iter().map(|zone| format!("Agency,x,{zone}\n")).collect();
    feed.files.insert("agency".into(), format!("agency_name,agency_url,agency_timezone\n{rows}"));
    feed
}

/// Adds the column `stop_timezone` to a project's feed, with values written as `STOP=ZONE`.
fn with_stop_zones(project: Project, zones: &[&str]) -> Project {
    let stops = std::fs::read_to_string(project.path("feed/stops.txt")).unwrap();
    let rows = stops.lines().map(|row| {
        let id = format!("{}=", row.split(',').next().unwrap());
        let zone =
            zones.iter().chain(&["stop_id=stop_timezone"]).find_map(|it| it.strip_prefix(&id));
        format!("{row},{}\n", zone.unwrap_or_default())
    });
    project.write("feed/stops.txt", rows.collect::<String>());
    project
}

/// A feed in Berlin, and one in Helsinki, an hour ahead. A walk of a minute leads from X to Y.
fn border() -> Project {
    let mut project = feed("t1: A 08:00, X 08:10").project();
    let east = feed("t2: Y 09:20, B 09:30 | t3: Y 09:50, B 10:00 | night: Y 24:20, B 24:30");
    let east = east.place("Y", 2063.9).place("B", 9000.0);
    with_agencies(east, &["Europe/Helsinki"]).add_to(&mut project, "east");
    project
}

/// Asserts the time of day and the offset of each JSON pointer's value.
#[track_caller]
fn times_are(answer: &Value, expected: &[(&str, &str)]) {
    for &(pointer, time) in expected {
        let found = answer.pointer(pointer).and_then(Value::as_str);
        assert_eq!(found.map(|moment| &moment[11..]), Some(time), "{pointer} of {answer}");
    }
}

#[test]
fn a_time_is_read_at_its_place_and_shown_at_its_stop() {
    let through = "A 08:00 t1 08:10 X, X 08:10 walk 09:11 Y, Y 09:20 t2 09:30 B";
    Journeys::of(border())
        .plan("A", "B", "08:00")
        .is(through)
        .options_are(1, through)
        .plan("Y", "B", "09:00")
        .is("Y 09:20 t2 09:30 B")
        .plan("A", "B", "09:30")
        .arrive_by()
        .is(through)
        .plan("A", "B", "09:29")
        .arrive_by()
        .is("")
        .plan("Y", "B", "2027-03-02T08:30+01:00")
        .is("Y 09:50 t3 10:00 B")
        .plan(&Feed::coordinate(2063.9 + 319.9), "B", "09:00")
        .is("here 09:15 walk 09:20 Y, Y 09:20 t2 09:30 B");
}

#[test]
fn a_platform_has_the_zone_of_its_station() {
    let trips = feed("t: A 08:00, P 08:10, Q 08:20, B 08:30");
    let project = trips.station("S", &["P"]).station("T", &["Q"]).project();
    let zones = ["S=Europe/Helsinki", "P=Asia/Tokyo", "Q=Asia/Tokyo", "B=europe/london"];
    Journeys::of(with_stop_zones(project, &zones))
        .plan("A", "S", "08:00")
        .is("A 08:00 t 09:10 P")
        .plan("A", "Q", "08:00")
        .is("A 08:00 t 08:20 Q")
        // The time asked is in the feed's zone, as the times of its trips are.
        .plan("P", "B", "08:10")
        .is("P 09:10 t 07:30 B");
}

#[test]
fn planned_times_are_shown_at_their_stops() {
    let project = with_stop_zones(feed("t: A 08:10, B 08:20").project(), &["B=Europe/Helsinki"]);
    let asked = Journeys::of(project).live("t: A +120").plan("A", "B", "08:00");
    let plan = serde_json::json!(asked.searcher().plan(asked.request()).unwrap());
    times_are(
        &plan["journeys"][0]["legs"][0],
        &[
            ("/planned_depart", "08:10:00+01:00"),
            ("/planned_arrive", "09:20:00+02:00"),
            ("/arrive", "09:22:00+02:00"),
        ],
    );
}

#[test]
fn deadlines_are_read_and_shown_at_the_destination() {
    let set = border().open();
    let answer = |fields: &str| ask(&set, &format!("'from':'stop:A','to':'stop:B',{fields}"));
    times_are(
        &answer("'cmd':'plan','at':'~07:50','reliability':true"),
        &[("/journeys/0/reliability/deadline", "09:35:00+02:00")],
    );
    times_are(
        &answer("'cmd':'policy','at':'~07:50','deadline':'09:40','mean_delay':0"),
        &[
            ("/deadline", "09:40:00+02:00"),
            ("/depart", "08:00:00+01:00"),
            ("/advice/0/take/0/planned_depart", "08:00:00+01:00"),
            ("/advice/1/take/0/planned_depart", "09:20:00+02:00"),
        ],
    );
    times_are(
        &answer("'cmd':'robust','at':'~09:40','arrive_by':true"),
        &[
            ("/journeys/0/reliability/deadline", "09:40:00+02:00"),
            ("/journeys/0/depart", "08:00:00+01:00"),
        ],
    );
    let robust = |by| answer(&format!("'cmd':'robust','at':'~07:50','late_share':0,{by}"));
    times_are(&robust("'planned_by':'09:30'"), &[("/journeys/0/worst_arrive", "09:30:00+02:00")]);
    assert_eq!(robust("'planned_by':'09:29'")["journeys"], serde_json::json!([]));
}

#[test]
fn recordings_are_read_and_audited_in_the_zone_of_their_feed() {
    let mut project = border();
    let rows = "date,trip_id,stop_id,actual\n2027-02-23,t2,Y,09:20:00\n2027-02-23,t2,B,09:33:00\n";
    project.build.history.push(project.write("delays.csv", rows));
    let question = "{'from':'stop:Y','to':'stop:B','at':'~09:00'}";
    let audit =
        ask(&project.open(), &format!("'cmd':'audit','replays':true,'questions':[{question}]"));
    times_are(&audit, &[("/replays/0/depart", "09:20:00+02:00")]);
    assert_eq!(audit["replays"][0]["actual_seconds"], 780.0);
}

#[test]
fn walks_and_drives_are_shown_at_their_ends() {
    let town = map(&format!("s A{}B t", " ".repeat(40))).ways("sA AB Bt", "");
    let project = town.with_stops(feed("t: A 08:10, B 08:20"), "AB");
    let set = with_stop_zones(project, &["B=Europe/Helsinki"]).open();
    let [from, to] = ['s', 't'].map(|point| town.coordinate(point));
    let ends = format!("'from':'{from}','to':'{to}','at':'~08:00'");
    let offset = |moment: &Value| moment.as_str().unwrap()[19..].to_owned();
    let crosses = |depart, arrive| [depart, arrive].map(offset) == ["+01:00", "+02:00"];

    let mix = ask(&set, &format!("'cmd':'mix',{ends}"));
    let journeys = mix["journeys"].as_array().unwrap();
    assert!(journeys.len() >= 2, "{mix}");
    assert!(journeys.iter().all(|it| crosses(&it["depart"], &it["arrive"])), "{mix}");

    let driver = format!("'driver_from':'{from}','driver_to':'{to}'");
    let carpool = ask(&set, &format!("'cmd':'carpool',{ends},{driver}"));
    assert!(crosses(&carpool["pick_up"]["time"], &carpool["drop_off"]["time"]), "{carpool}");
}

#[test]
fn auto_falls_back_where_a_zone_reaches_past_the_patterns() {
    let set = border().open();
    let plan = |engine: Engine| {
        let ends = "'from':'stop:Y','to':'stop:B'";
        ask(&set, &format!("'cmd':'plan',{ends},'at':'2027-03-01T00:10','engine':'{engine}'"))
    };
    assert_eq!(plan(Engine::Auto)["engine"], "trips");
    times_are(&plan(Engine::Auto), &[("/journeys/0/depart", "00:20:00+02:00")]);
    says(&plan(Engine::Patterns)["error"], &["in the first feed's time zone"]);
}

#[test]
fn the_text_marks_a_change_of_zone_and_the_check_passes() {
    let project = border();
    project.run();
    let text = succeeds(&project, "plan set --from stop:A --to stop:B --at 2027-03-02T07:50");
    says(
        text,
        &[
            "08:00 UTC+01 to 09:30 UTC+02, 30 min",
            "09:20  Stop Y  (clocks now UTC+02)\n",
            "Stop B\n",
        ],
    );
    succeeds(&project, "check set --count 20");
}

#[test]
fn only_a_set_with_several_zones_has_the_artifact() {
    let project = with_stop_zones(feed("t: A 08:00, B 08:10").project(), &["B=Europe/Berlin"]);
    project.run();
    assert!(!project.manifest().contains("time-zones"));

    let project = border();
    project.run();
    assert!(project.run().started.into_inner().unwrap().is_empty());
    assert!(project.artifact("time-zones").exists());
    Wayfold::open(&project.build.out).unwrap().verify().unwrap();
}

#[test]
fn agencies_in_different_zones_and_a_bad_stop_timezone_are_reported() {
    let trips = with_agencies(feed("t: A 08:00, B 08:10"), &["Europe/Berlin", "Europe/Lisbon"]);
    let project = with_stop_zones(trips.project(), &["B=Mars/Olympus"]);
    says(
        project.run().warnings.into_inner().unwrap().join("\n"),
        &[
            "agency.txt, line 3: agency_timezone \"Europe/Lisbon\"",
            "read in Europe/Berlin",
            "line 3: stop_timezone is \"Mars/Olympus\"",
        ],
    );
    Journeys::of(project).plan("A", "B", "08:00").is("A 08:00 t 08:10 B");
}

#[test]
fn a_setting_replaces_a_bad_zone() {
    let trips = with_agencies(feed("t: A 08:00, B 08:10"), &["UTC-06:00"]);
    let recorded = trips.recorded("date,trip_id,delay | 2027-02-23,t,60");
    let mut project = with_stop_zones(recorded, &["B=UTC-06:00"]);
    project.build.strict = true;
    project.fails_with(&["agency.txt, line 2", "UTC-06:00", "--set transit.time_zones.feed="]);
    project.build.set = vec!["transit.time_zones.feed=Central".into()];
    project.fails_with(&["transit.time_zones.feed", "\"Central\" is not a time zone"]);

    project.build.set = vec![
        "transit.time_zones.feed=America/Chicago".into(),
        "transit.time_zones.feed-1.2=America/Denver".into(),
    ];
    says(project.run().warnings.into_inner().unwrap().concat(), &["feed-1.2 names none"]);
    let plan = ask(&project.open(), "'cmd':'plan','from':'stop:A','to':'stop:B','at':'~08:00'");
    times_are(&plan, &[("/journeys/0/arrive", "08:10:00-06:00")]);
}
