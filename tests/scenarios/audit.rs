//! Replaying the timetable's journeys on recorded days.

use serde_json::json;

use crate::command::{fails, succeeds};
use crate::support::{Project, ask, feed, map, says};

/// A change with three minutes to spare, and a direct bus that takes five minutes longer.
fn project() -> Project {
    let trips = "in: A 08:00, B 08:10 | on route=x: B 08:15, C 08:25 | next route=x: B 08:45, C 08:55 | direct: A 08:00, C 08:30";
    let days = [("01", 0), ("02", 180), ("03", 240)].map(|(day, late)| {
        format!("| 2027-02-{day},in,{late} | 2027-02-{day},on,0 | 2027-02-{day},next,0 | 2027-02-{day},direct,0")
    });
    let rows = format!("date,trip_id,delay {} | 2027-02-04,in,0", days.concat());
    feed(trips).name("A", "=HYPERLINK(\"x\"), A").name("B", "<script>B").recorded(&rows)
}

const ONE: &str = "audit set --from stop:A --to stop:C --at 2027-03-02T07:50";

#[test]
fn a_missed_connection_costs_the_next_vehicle() {
    let audit = ask(
        &project().open(),
        "'cmd':'audit','questions':[{'from':'stop:A','to':'stop:C','at':'~07:50'}]",
    );
    let mut overall = json!({"name": "all", "replay_count": 3, "stranded_count": 0, "missed_count": 1, "other_was_better_count": 1, "mean": 1.4, "min": 1.0, "max": 2.2});
    overall["deciles"] = json!([1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.2, 2.2, 2.2]);
    assert_eq!(audit["overall"], overall);
    assert_eq!(
        [&audit["unobserved_count"], &audit["delays"]["observed"]],
        [&json!(1), &json!(0.75)]
    );
    assert_eq!(
        [&audit["by_length"][0]["name"], &audit["by_hour"][0]["name"]],
        ["15 to 30 min", "08:00"]
    );
    assert_eq!(
        audit["worst_routes"][0],
        json!({"route": "in", "route_type": 3, "ride_count": 4, "cancelled_count": 0, "mean_delay_seconds": 105.0})
    );
    let transfer = json!({"stop_name": "<script>B", "from_route": "in", "to_route": "x", "change_count": 3, "missed_count": 1, "mean_loss_seconds": 1800.0});
    assert_eq!(audit["worst_transfers"], json!([transfer]));
}

#[test]
fn names_stay_text_in_every_format() {
    let project = project();
    project.run();
    says(
        succeeds(&project, ONE),
        &[
            "1 journey on 4 recorded days",
            "75% of the runs were observed",
            "1.40",
            "<script>B  in    x",
        ],
    );
    let row = "2027-02-03,,A,\"'=HYPERLINK(\"\"x\"\"), A\",50,8,,C,Stop C,50.0359728,8,2027-03-02T08:00:00+01:00,2,1500,3300,true,true";
    assert_eq!(succeeds(&project, &format!("{ONE} --format csv")).lines().nth(3), Some(row));
    let page = succeeds(&project, &format!("{ONE} --format html"));
    says(&page, &["<td>&lt;script&gt;B</td>", "<svg", "Timetable: Example"]);
    assert!(!page.contains("<script") && !page.contains("NaN") && !page.contains("://"));
}

#[test]
fn questions_come_from_a_file_or_a_seed() {
    let project = project();
    let set = project.open();
    let question = r#"{"cmd":"plan","from":"stop:A","to":"stop:B","at":"2027-03-02T07:00"}"#;
    project.write(
        "q.jsonl",
        format!("\u{feff}{question}\r\n\r\n{}\r\n", question.replace(":B", ":C")),
    );
    says(succeeds(&project, "audit set --questions q.jsonl"), &["2 journeys"]);
    project.write("q.jsonl", format!("{question}\nfrom,to"));
    fails(&project, "audit set --questions q.jsonl", &["q.jsonl, line 2", "write each line"]);
    project.write("q.jsonl", question.replace(":B", ":Z"));
    fails(&project, "audit set --questions q.jsonl", &["question 1", "Z"]);

    let random =
        |seed: u32| ask(&set, &format!("'cmd':'audit','count':5,'seed':{seed},'replays':true"));
    assert_eq!(
        (&random(1)["journey_count"], &random(1)["replays"]),
        (&json!(5), &random(1)["replays"])
    );
    assert_ne!(random(1)["replays"], random(2)["replays"]);
}

#[test]
fn a_set_without_history_says_so() {
    let project = feed("t: A 08:00, B 08:10").project();
    project.run();
    fails(&project, "audit set", &["--history"]);
}

#[test]
fn the_more_days_the_fewer_journeys() {
    let days: String = (1..=20).map(|day| format!("| 2027-02-{day:02},t,0")).collect();
    let project = feed("t: A 08:00, B 08:10").recorded(&format!("date,trip_id,delay {days}"));
    project.run();
    fails(&project, "audit set --count 50001", &["count", "50000"]);
}

#[test]
fn a_southern_latitude_stays_a_number() {
    let town = map("\ns A         B").ways("sAB", "");
    let mut project = town.with_stops(feed("t: A 08:00, B 08:01"), "AB");
    project.build.history.push(project.write("days.csv", "date,trip_id,delay\n20270201,t,0"));
    project.run();
    let from = town.coordinate('s');
    let line = format!("audit set --from {from} --to stop:B --at 2027-03-02T07:55 --format csv");
    assert!(from.starts_with('-'));
    says(succeeds(&project, &line), &[&format!("2027-02-01,,,,{from},")]);
}
