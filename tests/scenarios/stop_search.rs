//! `stops` as an autocomplete, on the stop index.

use serde_json::{Value, json};
use wayfold_query::Wayfold;

use crate::command::succeeds;
use crate::support::{Feed, ask, feed, says};

/// A feed with one stop of each name. They lie 2 km apart, and their ids are their positions.
fn named(names: &[&str]) -> Feed {
    let calls = (0..names.len()).map(|stop| format!("{stop} 08:{stop:02}"));
    let trips = feed(&format!("t: {}, Z 09:00", Vec::from_iter(calls).join(", ")));
    names.iter().enumerate().fold(trips, |feed, (stop, name)| feed.name(&stop.to_string(), name))
}

fn search(set: &Wayfold, name: &str, more: &str) -> Vec<Value> {
    ask(set, &format!("'cmd':'stops','name':'{name}'{more}"))["stops"].as_array().unwrap().clone()
}

fn field(stops: &[Value], name: &str) -> Vec<String> {
    stops.iter().map(|stop| stop[name].as_str().unwrap().into()).collect()
}

fn plan(set: &Wayfold, from: &str) -> Value {
    ask(set, &format!("'cmd':'plan','from':'{from}','to':'stop:Z','at':'~07:00'"))
}

const NAMES: [&str; 14] = [
    "Kornmarkt",
    "Bücherei",
    "Muehlenweg",
    "Union Sq - 14 St",
    "KA Westbahnhof",
    "PF Westbahnhof",
    "Karlsruher Tor",
    "Ulm Hbf",
    "Sunset Boulevard",
    "Bergstr.",
    "Karl-Marx-Platz",
    "Århus",
    "Центральная",
    "東京駅前",
];

#[test]
fn each_kind_of_loose_spelling_finds_its_station() {
    let set = named(&NAMES).project().open();
    for (kind, typed, name) in [
        ("a beginning", "kornm", "Kornmarkt"),
        ("another order", "tor karls", "Karlsruher Tor"),
        ("an infix", "markt", "Kornmarkt"),
        ("an infix without spaces", "駅", "東京駅前"),
        ("ue for ü", "buecherei", "Bücherei"),
        ("ü for ue", "Mühlenweg", "Muehlenweg"),
        ("aa for å", "aarhus", "Århus"),
        ("a missing letter", "kornmakt", "Kornmarkt"),
        ("an extra letter", "korrnmarkt", "Kornmarkt"),
        ("a wrong first letter", "cornmarkt", "Kornmarkt"),
        ("swapped letters", "kronm", "Kornmarkt"),
        ("two errors", "kormarckt", "Kornmarkt"),
        ("an error in Cyrillic", "центрольная", "Центральная"),
        ("a cut word in the feed", "union square", "Union Sq - 14 St"),
        ("an ordinal", "14th street union", "Union Sq - 14 St"),
        ("a town's initials", "Karlsruhe Westbahnhof", "KA Westbahnhof"),
        ("a contraction in the feed", "ulm hauptbahnhof", "Ulm Hbf"),
        ("a typed contraction", "sunset blvd", "Sunset Boulevard"),
        ("two abbreviations", "karlsruhe wbhf", "KA Westbahnhof"),
        ("a compound as two words", "berg strasse", "Bergstr."),
        ("an extra word", "Karlsruhe Kornmarkt", "Kornmarkt"),
        ("a town and an error", "Karlsruhe Kornmakt", "Kornmarkt"),
        ("extra words and an error", "bus stop kornmakt", "Kornmarkt"),
    ] {
        assert_eq!(field(&search(&set, typed, ""), "name").first(), Some(&name.into()), "{kind}");
    }
    for nothing in ["xylophone", "square", "15", "kathedrale"] {
        assert_eq!(search(&set, nothing, ""), [Value::Null; 0], "{nothing}");
    }
    assert_eq!(search(&set, "kornmarkt", ",'count':0").len(), 0);
}

#[test]
fn a_guess_is_never_a_place_but_is_in_the_error() {
    let set = named(&NAMES).project().open();
    says(&plan(&set, "Kornmakt")["error"], &["no stop is named", "did you mean", "Kornmarkt"]);
    says(&plan(&set, "xylophone")["error"], &["wayfold stops"]);
    assert_eq!(plan(&set, "Buecherei")["journeys"][0]["legs"][0]["from"]["stop_id"], "1");
}

/// Two sides of a street that are called Church, and a namesake far away beside a market.
fn churches() -> Feed {
    feed(
        "a route=10: A 08:00, Z 09:00 | b route=2: B 08:10, Z 08:30 | c route=2: B 09:10, Z 09:30 \
         | d route=7: F 08:00, M 08:05, Z 09:00",
    )
    .place("B", 500.0)
    .place("F", 50_000.0)
    .place("M", 50_700.0)
    .name("A", "Church")
    .name("B", "Church")
    .name("F", "Church")
    .name("M", "Market")
}

#[test]
fn neighbours_of_one_name_are_one_station_with_all_their_lines() {
    let mut trips = churches();
    trips.files.entry("routes".into()).and_modify(|it| *it = it.replace("2,2,3", "2,2,0"));
    let project = trips.project();
    let set = project.open();
    let found = search(&set, "church", "");
    assert_eq!(field(&found, "stop_id"), ["B", "F"]);
    let lines = json!([{ "route": "2", "mode": "tram" }, { "route": "10", "mode": "bus" }]);
    assert_eq!(found[0]["station"]["lines"], lines);
    assert_eq!(found[0]["station"]["modes"], json!(["tram", "bus"]));
    assert_eq!(found[1]["station"]["near"], "Market");
    assert_eq!(search(&set, "market", "")[0]["station"]["near"], Value::Null);
    assert_eq!(field(&search(&set, "", ""), "name"), ["Church", "Church", "Market", "Stop Z"]);
    says(succeeds(&project, "stops set --name chruch"), &["tram 2; bus 10", "Church, near Market"]);

    // A and B are too far apart for a footpath, and the station has both.
    assert_eq!(found[0]["station"]["place"], "station:B");
    let start = |from| plan(&set, from)["journeys"][0]["legs"][0]["from"]["stop_id"].clone();
    assert_eq!([start("stop:A"), start("station:A"), start("station:B")], ["A", "B", "B"]);
}

#[test]
fn stations_of_a_feed_are_joined_only_next_door() {
    let count = |metres| {
        let trips = feed("a: P 08:00, Z 09:00 | b: Q 08:00, Z 09:00").place("Q", metres);
        let trips = trips.station("S", &["P"]).station("T", &["Q"]);
        search(&trips.name("S", "23 St").name("T", "23 St").project().open(), "23", "").len()
    };
    assert_eq!([count(150.0), count(300.0)], [1, 2]);
}

#[test]
fn the_whole_name_the_busier_and_the_nearer_come_first() {
    let set = churches().name("Z", "Churchill Avenue").project().open();
    let ids = |name, more: &str| field(&search(&set, name, more), "stop_id");
    assert_eq!(ids("chur", ""), ["Z", "B", "F"]);
    assert_eq!(ids("chur", ",'count':1"), ["Z"]);
    assert_eq!(ids("church", ""), ["B", "F", "Z"]);
    let near = |metres, count| format!(",'near':'{}','count':{count}", Feed::coordinate(metres));
    assert_eq!(ids("chur", &near(49_000.0, 1)), ["F"]);
    assert_eq!(ids("chur", &near(-100.0, 9)), ["A", "Z", "F"]);
    assert_eq!(search(&set, "chur", &near(-100.0, 1))[0]["station"]["distance"], 100.0);
}

#[test]
fn a_short_list_is_the_start_of_a_long_one() {
    let words = ["north", "northgate", "mill", "miller", "park", "parkway", "sawmill"];
    let name = |stop: usize| format!("{} {}", words[stop % 7], ["", words[stop / 7]][stop % 2]);
    let names: Vec<_> = (0..49).map(name).collect();
    let set = named(&Vec::from_iter(names.iter().map(String::as_str))).project().open();
    for typed in ["n", "mill", "park mil", "nroth", "mill road", "ill"] {
        for near in [String::new(), format!(",'near':'{}'", Feed::coordinate(41_300.0))] {
            let all = search(&set, typed, &format!(",'count':99{near}"));
            for count in [1, 3] {
                let first = search(&set, typed, &format!(",'count':{count}{near}"));
                assert_eq!(first, all[..count], "{typed}{near}");
            }
        }
    }
}

#[test]
fn translations_of_both_layouts_are_found() {
    for table in [
        "table_name,field_name,language,translation,record_id | stops,stop_name,nl,Bergen,0 \
         | routes,route_long_name,nl,Luik,1",
        "table_name,field_name,language,translation,field_value | stops,stop_name,nl,Bergen,Mons",
        "trans_id,lang,translation | Mons,nl,Bergen | Mons,fr,Mons",
    ] {
        let set = named(&["Mons", "Liège"]).rows("translations", table).project().open();
        let found = search(&set, "berg", "");
        assert_eq!([&found[0]["name"], &found[0]["station"]["matched"]], ["Mons", "Bergen"]);
        assert_eq!(search(&set, "mons", "")[0]["station"]["matched"], Value::Null);
        assert_eq!(search(&set, "luik", "").len(), 0);
        assert_eq!(plan(&set, "Bergen")["journeys"][0]["legs"][0]["from"]["name"], "Mons");
    }
    let broken = named(&["Mons"]).rows("translations", "lang,text | nl,Bergen").project();
    assert_eq!(search(&broken.open(), "mons", "").len(), 1);
    says(broken.manifest(), &["not found by their translations"]);
}

#[test]
fn a_code_finds_its_own_stop() {
    let project = churches().project();
    let stops =
        churches().texts()["stops.txt"].replace("parent_station", "parent_station,stop_code");
    let coded = stops.lines().map(|row| match row.starts_with("A,") {
        true => format!("{row},X-471\n"),
        false => format!("{row}\n"),
    });
    project.write("feed/stops.txt", coded.collect::<String>());
    let set = project.open();
    let found = search(&set, "x-471", "");
    assert_eq!(field(&found, "stop_id"), ["A"]);
    assert_eq!(found[0]["station"]["code"], "X-471");
    assert_eq!(search(&set, "x-47", "").len(), 0);
    assert_eq!(plan(&set, "X-471")["journeys"][0]["legs"][0]["from"]["stop_id"], "A");
}
