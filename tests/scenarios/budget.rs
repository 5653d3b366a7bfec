//! What a default build leaves out, what it says of that, and which engine then answers.

use wayfold_format::Manifest;
use wayfold_pipeline::Stage;
use wayfold_query::realtime::Realtime;
use wayfold_query::{Engine, PlanRequest};

use crate::support::live::message;
use crate::support::{Project, ask, feed, says};

const OPTIONAL: [&str; 5] = ["cells", "bounds", "ranks", "paths", "patterns"];

fn project(settings: &[&str]) -> Project {
    let mut project = Project::sample();
    project.build.set = settings.iter().map(|&setting| setting.into()).collect();
    project
}

/// The optional stages that a build makes, and its forecasts.
fn build(project: &Project) -> (Vec<&'static str>, String) {
    let notes = project.run().forecasts.into_inner().unwrap().join("\n");
    let manifest = Manifest::read(&project.build.out).unwrap();
    (OPTIONAL.into_iter().filter(|name| manifest.entry(name).is_some()).collect(), notes)
}

#[test]
fn a_build_leaves_out_what_is_over_its_budget_and_says_how_to_get_it() {
    let mut project = project(&["budget.core_minutes=0"]);
    let (built, notes) = build(&project);
    assert!(built.is_empty());
    says(notes, &["over budget.core_minutes", "it needs the bounds", "SHARDS=8"]);

    project.build.set = vec!["budget.gigabytes=0.000005".into()];
    let (built, notes) = build(&project);
    assert!(built.starts_with(&OPTIONAL[..3]) && !built.contains(&"patterns"), "{built:?} {notes}");
    says(notes, &["over budget.gigabytes"]);

    project.build.set.clear();
    let (built, notes) = build(&project);
    assert_eq!(built, OPTIONAL);
    assert!(notes.matches("forecast: ").count() == 4 && !notes.contains("left out"), "{notes}");
}

#[test]
fn a_stage_that_is_named_is_built_whatever_the_budget() {
    let mut project = feed("t: A 08:00, B 08:10").set("budget.core_minutes=0").project();
    project.build.only = vec![Stage::Ranks, Stage::Paths, Stage::Patterns];
    assert_eq!(build(&project).0, OPTIONAL);
}

#[test]
fn auto_takes_the_fastest_exact_engine_and_options_answer_on_every_set() {
    let mut project = feed("t: A 08:00, B 08:10 | u: A 08:05, B 08:20").project();
    for (stage, planner, lister) in [
        (Stage::Transfers, "raptor", "raptor"),
        (Stage::Bounds, "trips", "raptor"),
        (Stage::Paths, "raptor", "paths"),
        (Stage::Patterns, "patterns", "raptor"),
    ] {
        project.build.only = vec![stage];
        let set = project.open();
        for (command, engine, journeys) in [("plan", planner, 1), ("options", lister, 2)] {
            let answer = ask(
                &set,
                &format!("'cmd':'{command}','from':'stop:A','to':'stop:B','at':'~07:00'"),
            );
            assert_eq!(answer["engine"], engine, "{stage}");
            assert_eq!(answer["journeys"].as_array().unwrap().len(), journeys, "{stage}");
        }
    }
}

#[test]
fn under_live_times_raptor_answers_until_trips_is_prepared() {
    let project = feed("t: A 08:00, B 08:10").project();
    let set = project.open();
    let realtime = Realtime::new(&set).unwrap();
    let [from, to] = ["stop:A", "stop:B"].map(|place| place.parse().unwrap());
    let request = PlanRequest::new(from, to, "2027-03-02T08:02".parse().unwrap());
    let answer = || {
        let plan = set.searcher().with_realtime(&realtime).unwrap().plan(&request).unwrap();
        (plan.engine, plan.journeys[0].arrive.local().time().to_string())
    };
    for (delay, arrival) in [("t: A +300", "08:15:00"), ("t: A +600", "08:20:00")] {
        realtime.update(None, &message(delay)).unwrap();
        assert_eq!(answer(), (Engine::Raptor, arrival.into()));
        realtime.prepare();
        assert_eq!(answer(), (Engine::Trips, arrival.into()));
    }
}
