//! Answers as GeoJSON feature collections. A feature's properties are the JSON of what it draws.

use serde::Serialize;
use serde_json::{Value, json};
use wayfold_query::{AlternativeGraph, Answer, Options, Plan, Routes};

pub fn features(answer: &Answer) -> Value {
    let features: Vec<_> = match answer {
        Answer::Route(Routes { graph: Some(graph), .. }) => return edges(graph),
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
    collection(features)
}

/// A graph's measures are members of the collection itself.
fn edges(graph: &AlternativeGraph) -> Value {
    let edges = graph.edges.iter().map(|edge| feature("LineString", &edge.geometry, edge));
    let mut drawn = collection(edges.collect());
    drawn["total_distance"] = graph.total_distance.into();
    drawn["average_distance"] = graph.average_distance.into();
    drawn["decision_edges"] = graph.decision_edges.into();
    drawn["target_function"] = graph.target_function.into();
    drawn
}

fn collection(features: Vec<Value>) -> Value {
    json!({ "type": "FeatureCollection", "features": features })
}

fn feature(kind: &str, coordinates: impl Serialize, thing: impl Serialize) -> Value {
    let mut properties = json!(thing);
    properties.as_object_mut().and_then(|properties| properties.remove("geometry"));
    json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties })
}
