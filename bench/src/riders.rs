//! What a rider's app asks: long walks beside an earlier release, pages, preferences, departures and stop search.

use serde_json::{Value, json};
use wayfold_query::When;

use crate::batch::Batch;
use crate::building::measure;
use crate::report::{heading, race, row};
use crate::transit::City;
use crate::{Args, Result};

/// `mix` beats `plan` if it arrives over this many seconds sooner, with no car and at most so many minutes on foot.
const MUCH_SOONER: i64 = 15 * 60;
const MOST_MINUTES_ON_FOOT: f64 = 30.0;

pub fn run(args: &Args) -> Result<()> {
    let set = args.out.join("riders");
    measure(&mut args.with_inputs(args.build(&set)))?;
    let city = &City::open(&set, args.count)?;
    let own = |name: &str, requests: Vec<Value>| -> Result<_> {
        Ok(Batch::start(&args.wayfold, &set, None)?.contestant(name, requests))
    };
    let old_set = args.out.join("riders-released");
    if let Some(released) = &args.released {
        let old_args = Args { wayfold: released.into(), ..args.clone() };
        measure(&mut args.with_inputs(old_args.build(&old_set)))?;
    }
    for (title, door_to_door) in [("Stop to stop", false), ("Door to door", true)] {
        let with = |fields: Value| requests(city, door_to_door, &fields);
        let mut plain =
            vec![own("plain", with(json!({})))?, own("count 5", with(json!({ "count": 5 })))?];
        if let Some(released) = &args.released {
            plain.push(
                Batch::start(released, &old_set, None)?.contestant("released", with(json!({}))),
            );
        }
        race(title, plain)?;
        let fields = preferences(city).into_iter();
        let contestants = fields.map(|(name, fields)| own(name, with(fields)));
        race(&format!("{title}, with a preference"), contestants.collect::<Result<Vec<_>>>()?)?;
    }

    let stops = &city.timetable.stops;
    let boards = requests(city, false, &json!({})).into_iter();
    let boards = boards
        .map(|it| json!({ "cmd": "departures", "stop": it["from"], "at": it["at"], "count": 10 }));
    let names = city.questions.iter().map(|it| stops.names.get(it.stops[0]));
    let typed = names.map(|name| {
        String::from_iter(name.chars().take(name.chars().count().saturating_sub(2).max(1)))
    });
    let searches = typed.map(|name| json!({ "cmd": "stops", "name": name }));
    let raptor = own("raptor", requests(city, false, &json!({ "engine": "raptor" })))?;
    race(
        "Beside a journey",
        [raptor, own("ten departures", boards.collect())?, own("stop search", searches.collect())?],
    )?;
    if args.osm.is_some() {
        heading("Where mix without a car is over 15 minutes sooner", &["questions", "%"]);
        beside_mix("plan", city, Batch::start(&args.wayfold, &set, None)?)?;
        if let Some(released) = &args.released {
            beside_mix("released", city, Batch::start(released, &old_set, None)?)?;
        }
    }
    Ok(())
}

/// RAPTOR without a preference, and then `auto` with each.
fn preferences(city: &City) -> Vec<(&'static str, Value)> {
    let timetable = &city.timetable;
    let route = timetable.routes.items().first().map(|route| timetable.texts.get(route.id));
    let via = city.requests(false).first().map(|request| request.from.to_string());
    vec![
        ("raptor", json!({ "engine": "raptor" })),
        ("modes", json!({ "modes": ["bus", "rail"] })),
        ("exclude_routes", json!({ "exclude_routes": [route] })),
        ("wheelchair", json!({ "wheelchair": true })),
        ("walk_speed 3", json!({ "walk_speed": 3 })),
        ("walk_speed 6.5", json!({ "walk_speed": 6.5 })),
        ("max_walk 5", json!({ "max_walk": 5 })),
        ("change_time 0", json!({ "change_time": 0 })),
        ("change_time 300", json!({ "change_time": 300 })),
        ("via", json!({ "via": [via] })),
    ]
}

fn requests(city: &City, door_to_door: bool, fields: &Value) -> Vec<Value> {
    let request =
        city.requests(door_to_door).into_iter().zip(&city.questions).map(|(request, question)| {
            let [from, to] = [request.from, request.to].map(|place| place.to_string());
            let at = When::Local(question.time).to_string();
            let mut request = json!({ "cmd": "plan", "from": from, "to": to, "at": at });
            fields
                .as_object()
                .into_iter()
                .flatten()
                .for_each(|(name, value)| request[name] = value.clone());
            request
        });
    request.collect()
}

/// Counts the questions for which `mix` finds a much earlier arrival without a car.
fn beside_mix(name: &str, city: &City, mut batch: Batch) -> Result<()> {
    let mut earliest = |request: &Value| -> Result<Option<i64>> {
        let answer = batch.ask(request)?;
        let is_on_foot = |journey: &&Value| {
            let minutes = |mode: &str| journey["minutes"][mode].as_f64().unwrap_or(0.0);
            minutes("car") == 0.0 && minutes("walk") <= MOST_MINUTES_ON_FOOT
        };
        let journeys = answer["journeys"].as_array().into_iter().flatten().filter(is_on_foot);
        let arrivals =
            journeys.filter_map(|it| it["arrive"].as_str()?.parse::<jiff::Timestamp>().ok());
        Ok(arrivals.min().map(|arrival| arrival.as_second()))
    };
    let (plans, mut beaten) = (requests(city, true, &json!({})), 0.0);
    for (plan, mix) in plans.iter().zip(requests(city, true, &json!({ "cmd": "mix" }))) {
        let planned = earliest(plan)?.unwrap_or(i64::MAX);
        beaten += f64::from(earliest(&mix)?.is_some_and(|mixed| mixed + MUCH_SOONER < planned));
    }
    row(name, &[beaten, 100.0 * beaten / plans.len() as f64]);
    Ok(())
}
