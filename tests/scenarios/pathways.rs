//! Walks into, out of and through stations that have `pathways.txt`.

use crate::support::{Feed, Journeys, feed};

/// A station at 4,000 m with the platforms `P` and `Q`. Its entrance is 64 m, or a minute, short of it.
fn station(pathways: &str) -> Feed {
    let trips = feed(
        "in: A 08:00, P 08:10 | soon: Q 08:14, Z 08:30 | next: Q 08:16, Z 08:32 | last: Q 08:30, Z 08:46 \
        | bus: B 08:14, Y 08:30 | later: B 08:16, Y 08:32",
    );
    let row = |(id, metres, kind, parent): (&str, f64, u8, &str)| {
        format!("{id},{id},{},{kind},{parent}\n", Feed::coordinate(metres))
    };
    let stops = [
        ("A", 0.0, 0, ""),
        ("S", 4000.0, 1, ""),
        ("P", 4000.0, 0, "S"),
        ("Q", 4000.0, 0, "S"),
        ("gate", 3936.0, 2, "S"),
        ("hall", 4000.0, 3, "S"),
        ("front", 4000.0, 4, "Q"),
        ("B", 3872.1, 0, ""),
        ("Y", 9000.0, 0, ""),
        ("Z", 20_000.0, 0, ""),
    ];
    let header = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n";
    trips
        .file("stops", format!("{header}{}", stops.map(row).concat()))
        .rows(
            "pathways",
            "from_stop_id,to_stop_id,pathway_mode,is_bidirectional,traversal_time,length",
        )
        .rows("pathways", pathways)
}

/// Stairs lead from the hall to both platforms, and a lift to `Q`'s boarding area.
const WAYS: &str = "gate,hall,1,1,,40 | hall,P,2,1,100, | hall,Q,2,1,133, | hall,front,5,1,300,";

fn in_a_wheelchair(asked: Journeys) -> Journeys {
    asked.with(|request| request.preferences.wheelchair = true)
}

#[test]
fn a_transfer_takes_the_time_of_its_pathways() {
    let journey = "A 08:00 in 08:10 P, P 08:10 walk 08:13:53 Q, Q 08:16 next 08:32 Z";
    station(WAYS).plan("A", "Z", "08:00").is(journey);
}

#[test]
fn a_walk_leaves_and_enters_by_an_entrance() {
    // That is 100 s to the hall, 30 s to the entrance, and a minute outside.
    station(WAYS)
        .plan("A", "Y", "08:00")
        .is("A 08:00 in 08:10 P, P 08:10 walk 08:13:10 B, B 08:16 later 08:32 Y");
    let asked = station(WAYS)
        .plan(&Feed::coordinate(3872.1), "Z", "08:00")
        .is("here 08:10:17 walk 08:14 Q, Q 08:14 soon 08:30 Z");
    assert_eq!(asked.answers()[0].1[0].legs[0].geometry.points().len(), 3);
}

#[test]
fn a_wheelchair_takes_the_lift_or_cannot_go() {
    let from_street = station(WAYS).plan(&Feed::coordinate(3872.1), "Z", "08:00");
    in_a_wheelchair(from_street).is("here 08:07:30 walk 08:14 Q, Q 08:14 soon 08:30 Z");
    in_a_wheelchair(station(WAYS).plan("A", "Z", "08:00")).is("");
    let with_lift = station(&format!("{WAYS} | P,hall,5,0,200,")).plan("A", "Z", "08:00");
    in_a_wheelchair(with_lift)
        .is("A 08:00 in 08:10 P, P 08:10 walk 08:18:20 Q, Q 08:30 last 08:46 Z");
}

#[test]
fn a_row_with_an_unknown_stop_is_reported() {
    let log = station("hall,nowhere,1,1,10,").project().run();
    crate::support::says(
        log.warnings.lock().unwrap().concat(),
        &["pathways.txt", "\"nowhere\" is unknown"],
    );
}
