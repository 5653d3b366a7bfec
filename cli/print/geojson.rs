//! Answers as GeoJSON feature collections. A feature's properties are the JSON of what it draws.

use serde::Serialize;
use serde_json::{Value, json};
use wayfold_query::{AlternativeGraph, Answer, Carpool, Leg, Options, Plan, Routes};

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
            let each = journeys.iter().enumerate();
            each.flat_map(|(number, journey)| legs(&journey.legs, json!({ "journey": number })))
                .collect()
        }
        Answer::Mix(mix) => {
            let each = mix.journeys.iter().enumerate().flat_map(|(number, mixed)| {
                legs(&mixed.journey.legs, json!({ "journey": number, "type": mixed.kind }))
            });
            each.collect()
        }
        Answer::Robust(robust) => {
            let each = robust.journeys.iter().enumerate().flat_map(|(number, found)| {
                legs(
                    &found.journey.legs,
                    json!({ "journey": number, "worst_arrive": found.worst_arrive }),
                )
            });
            each.collect()
        }
        Answer::Carpool(carpool) => return sharing(carpool),
        _ => Vec::new(),
    };
    collection(features)
}

/// Each with some more properties.
fn legs(legs: &[Leg], more: Value) -> impl Iterator<Item = Value> {
    legs.iter().map(move |leg| with(feature("LineString", &leg.geometry, leg), &more))
}

fn with(mut feature: Value, more: &Value) -> Value {
    for (name, value) in more.as_object().into_iter().flatten() {
        feature["properties"][name] = value.clone();
    }
    feature
}

/// Whether it pays is a member of the collection itself.
fn sharing(carpool: &Carpool) -> Value {
    let travellers = [("driver", &carpool.driver), ("passenger", &carpool.passenger)];
    let lines =
        travellers.into_iter().flat_map(|(who, it)| legs(&it.legs, json!({ "traveller": who })));
    let points = [("pick_up", &carpool.pick_up), ("drop_off", &carpool.drop_off)].into_iter();
    let points = points.filter_map(|(name, point)| {
        let point = point.as_ref()?;
        Some(with(feature("Point", [point.lon, point.lat], point), &json!({ "meeting": name })))
    });
    let mut drawn = collection(lines.chain(points).collect());
    (drawn["pays"], drawn["saving_seconds"]) = (carpool.pays.into(), carpool.saving_seconds.into());
    drawn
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
