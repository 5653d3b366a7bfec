//! Finding stops by name, id and place.

use std::time::Duration;

use wayfold_format::limits::{MESSAGE_CHARACTERS, NAME_CHARACTERS};
use wayfold_query::{Error, ErrorKind, PlanRequest, Request, StopsRequest, Wayfold};

use crate::support::{Feed, feed, says};

fn town() -> Feed {
    feed("t: A 08:00, B 08:10, C 08:20, D 08:30, E 08:40, F 08:50, Z 09:00 | u: A2 08:05, Z 08:30")
        .name("A", "Café Müller")
        .name("A2", "CAFE MULLER")
        .place("A2", 450.0)
        .name("B", "Große Straße")
        .name("C", "Łódź Žaliasis")
        .name("D", "Church")
        .name("E", "Church")
        .name("F", "Church Lane")
}

/// The stop from which the fastest journey to Z leaves.
fn start(set: &Wayfold, place: &str) -> Result<String, Error> {
    let request = PlanRequest::new(place.parse()?, "stop:Z".parse()?, "2027-03-02T07:00".parse()?);
    Ok(set.searcher().plan(&request)?.journeys[0].legs[0].from.stop_id.unwrap().into())
}

#[test]
fn a_name_is_found_whatever_its_case_and_accents() {
    let set = town().build().set;
    for (name, stop) in [
        ("grosse strasse", "B"),
        ("GROẞE  STRASSE", "B"),
        ("lodz zaliasis", "C"),
        ("Z\u{30c}alias", "C"),
        ("church la", "F"),
    ] {
        assert_eq!(start(&set, name).unwrap(), stop, "{name}");
    }
}

#[test]
fn neighbours_of_one_name_are_one_place() {
    assert_eq!(start(&town().build().set, "café müller").unwrap(), "A2");
}

#[test]
fn an_ambiguous_name_lists_the_candidates() {
    let set = town().build().set;
    let error = start(&set, "church").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AmbiguousStop);
    says(error, &["2 stops", "stop:D  Church", "stop:E  Church"]);
    for unknown in ["cathedral", "stop:Y", "!!"] {
        assert_eq!(start(&set, unknown).unwrap_err().kind(), ErrorKind::UnknownStop);
    }
}

#[test]
fn an_id_that_two_feeds_share_must_be_qualified() {
    let mut project = feed("t: A 08:00, Z 08:10 | u: x:y 08:00, Z 08:10").project();
    feed("t: A 08:00, Q 08:10").place("A", 50_000.0).add_to(&mut project, "other");
    let set = project.open();
    says(start(&set, "stop:A").unwrap_err(), &["stop:feed:A", "stop:other:A"]);
    assert_eq!(
        ["stop:feed:A", "stop:x:y", "stop:feed:x:y"].map(|id| start(&set, id).unwrap()),
        ["A", "x:y", "x:y"]
    );
}

#[test]
fn stops_are_listed_by_closeness_of_name_or_place() {
    let set = town().build().set;
    let list = |name: Option<&str>, near: Option<f64>, count| {
        let mut request = StopsRequest::default();
        (request.name, request.near, request.count) = (
            name.map(Into::into),
            near.map(|metres| Feed::coordinate(metres).parse().unwrap()),
            count,
        );
        set.searcher()
            .stops(&request)
            .unwrap()
            .stops
            .iter()
            .map(|stop| stop.stop_id.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(list(Some("church"), None, 9)[2..], ["F"]);
    assert_eq!(list(None, Some(2900.0), 3), ["B", "C", "A2"]);
    assert_eq!(list(Some("chur"), Some(99_000.0), 2), ["F", "E"]);
    assert_eq!(list(None, Some(0.0), 0), [""; 0]);
}

#[test]
fn a_station_is_not_ambiguous_with_its_platforms() {
    let set = feed("t: P 08:00, Z 09:00 | u: Q 08:05, Z 08:30")
        .place("Q", 700.0)
        .station("S", &["P", "Q"])
        .name("S", "Dulles Airport")
        .name("P", "Dulles Airport, Silver Line Track 1")
        .name("Q", "Dulles Airport, Silver Line Track 2")
        .set("transit.transfer_radius=0")
        .build()
        .set;
    assert_eq!(["dulles", "dulles silver"].map(|name| start(&set, name).unwrap()), ["Q", "Q"]);
    let list = |name: &str| {
        let mut request = StopsRequest::default();
        request.name = Some(name.into());
        let stops = set.searcher().stops(&request).unwrap().stops;
        Vec::from_iter(stops.iter().map(|stop| stop.stop_id.unwrap()))
    };
    assert_eq!(list("dulles"), ["S"]);
    assert_eq!(list("dulles track"), ["S"]);
}

#[test]
fn a_name_or_an_id_has_a_limit() {
    let set = town().build().set;
    let longest = "é".repeat(NAME_CHARACTERS);
    assert_eq!(start(&set, &longest).unwrap_err().kind(), ErrorKind::UnknownStop);
    for place in [format!("{longest}x"), format!("stop:{longest}x")] {
        let error = start(&set, &place).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Request);
        says(error, &["é…é", "limit of 500 characters"]);
    }
}

#[test]
fn no_error_echoes_a_long_text() {
    let set = town().build().set;
    let plan = "'cmd':'plan','from':'stop:A','to':'stop:Z'";
    for fields in [
        "'cmd':'@'".to_owned(),
        "'cmd':'stops','name':'@'".into(),
        "'cmd':'stops','near':'@'".into(),
        "'cmd':'stops','count':'@'".into(),
        "'cmd':'stops','@':1".into(),
        "'cmd':'stops','@':1,'@':2".into(),
        format!("{plan},'at':'@'"),
        format!("{plan},'engine':'@'"),
    ] {
        let json = format!("{{{fields}}}").replace('\'', "\"").replace('@', &"a ".repeat(7000));
        let request = Request::from_json(json.as_bytes(), None);
        let error = request.and_then(|it| set.searcher().answer(&it).map(drop)).unwrap_err();
        assert!(error.to_string().chars().count() <= MESSAGE_CHARACTERS, "{fields}");
        says(error, &["…"]);
    }
}

#[test]
fn a_search_for_a_name_ends_at_the_time_limit() {
    let set = town().build().set;
    let mut request = StopsRequest::default();
    request.near = Some("cathedral".parse().unwrap());
    let error = set.searcher().with_time_limit(Duration::ZERO).stops(&request).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimeLimit);
}
