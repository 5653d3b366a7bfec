//! Answers as GeoJSON feature collections. A feature's properties are the JSON of what it draws.

use serde::Serialize;
use serde_json::{Value, json};
use wayfold_query::{Answer, Options, Plan};

pub fn features(answer: &Answer) -> Value {
    let features: Vec<_> = match answer {
        Answer::Route(answer) => answer
            .routes
            .iter()
            .map(|route| feature("LineString", &route.geometry, route))
            .collect(),
        Answer::Nearest(nearest) => vec![feature("Point", [nearest.lon, nearest.lat], nearest)],
        Answer::Stops(answer) => {
            answer.stops.iter().map(|stop| feature("Point", [stop.lon, stop.lat], stop)).collect()
        }
        Answer::Plan(Plan { journeys, .. }) | Answer::Options(Options { journeys, .. }) => {
            let legs = journeys
                .iter()
                .enumerate()
                .flat_map(|(number, journey)| journey.legs.iter().map(move |leg| (number, leg)));
            let drawn = legs.map(|(journey, leg)| {
                let mut feature = feature("LineString", &leg.geometry, leg);
                feature["properties"]["journey"] = journey.into();
                feature
            });
            drawn.collect()
        }
        _ => Vec::new(),
    };
    json!({ "type": "FeatureCollection", "features": features })
}

fn feature(kind: &str, coordinates: impl Serialize, thing: impl Serialize) -> Value {
    let mut properties = json!(thing);
    properties.as_object_mut().and_then(|properties| properties.remove("geometry"));
    json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties })
}
