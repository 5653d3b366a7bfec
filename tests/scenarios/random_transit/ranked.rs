//! Random feeds that are wide enough for cells of many heights. They are too large for the brute force,
//! so `trips` is compared with RAPTOR.

use proptest::prelude::*;
use wayfold_pipeline::Stage;
use wayfold_query::realtime::Realtime;
use wayfold_query::{Engine, Place, PlanRequest, Searcher};

use super::live::upsets;
use super::{DAY, Network, Question, mostly, network_on};
use crate::support::live::{TUESDAY, message_made};
use crate::support::{Feed, Project, seeded};

const STOPS: usize = 24;

/// Each route calls at stops whose numbers, and so whose places, are close together.
pub(super) fn wide_network() -> impl Strategy<Value = Network> {
    let steps = prop::collection::vec((-3..=3isize, mostly(), mostly()), 3..6);
    let stop_list = (0..STOPS, steps).prop_map(|(mut stop, steps)| {
        let call = |(step, pickup, drop_off)| {
            stop = stop.saturating_add_signed(step).min(STOPS - 1);
            (stop, pickup, drop_off)
        };
        steps.into_iter().map(call).collect()
    });
    network_on(STOPS, 30, stop_list, 100..200)
}

pub(super) fn questions() -> impl Strategy<Value = Vec<Question>> {
    let (at, window) =
        (prop_oneof![0..120i64, DAY - 90..DAY], prop::option::weighted(0.1, 0..90i64));
    prop::collection::vec(([0..STOPS, 0..STOPS], at, any::<bool>(), window), 60)
}

/// A project with a feed of each network, which are named `a`, `b` and so on.
pub(super) fn project(networks: &[Network], leaf_stops: usize) -> Project {
    let mut project = Project::new();
    for (network, name) in networks.iter().zip(["a", "b"]) {
        network.feed().add_to(&mut project, name);
    }
    project.build.only = vec![Stage::Ranks];
    project
        .build
        .set
        .extend(["transit.max_rides=8".into(), format!("trips.leaf_stops={leaf_stops}")]);
    project
}

/// Every third question is between coordinates, which have stops of both feeds in reach.
fn request(number: usize, (ends, at, arrive_by, window): Question) -> PlanRequest {
    let [from, to] = ends.map(|stop| match number % 3 {
        0 => Feed::coordinate(2000.0 * stop as f64 + 100.0).parse().unwrap(),
        _ => Place::StopId(format!("a:S{stop}")),
    });
    let at = format!("2027-03-02T{:02}:{:02}", at / 60, at % 60);
    let mut request = PlanRequest::new(from, to, at.parse().unwrap());
    (request.arrive_by, request.window) = (arrive_by, window.map(|minutes| minutes as u32));
    request
}

/// Panics unless `trips` on one searcher answers as RAPTOR does on the other.
pub(super) fn compare<'a>(
    mut searcher: Searcher<'a>,
    mut twin: Searcher<'a>,
    questions: &[Question],
) {
    for (number, &question) in questions.iter().enumerate() {
        let mut request = request(number, question);
        let [found, expected] = [(&mut searcher, Engine::Trips), (&mut twin, Engine::Raptor)].map(
            |(searcher, engine)| {
                request.engine = engine;
                let journeys =
                    searcher.plan(&request).map(|plan| plan.journeys).map_err(|it| it.kind());
                journeys.map(|all| {
                    Vec::from_iter(all.iter().map(|it| (it.depart, it.arrive, it.rides)))
                })
            },
        );
        assert_eq!(found, expected, "{request:?}");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn ranks_and_bounds_lose_no_journey(network in wide_network(), leaf_stops in 1..5usize, questions in questions()) {
        let project = project(&[network], leaf_stops);
        let set = project.open();
        compare(set.searcher(), set.searcher(), &questions);
    }

    /// Each snapshot is for one of two feeds, so most repairs build on the one before.
    #[test]
    fn repairs_lose_no_journey_whatever_came_before(
        networks in [wide_network(), wide_network()],
        leaf_stops in 1..5usize,
        snapshots in prop::collection::vec((0..2usize, upsets(), -DAY..60, 0..40usize), 1..5),
        questions in questions(),
    ) {
        let project = project(&networks, leaf_stops);
        let set = project.open();
        let (realtime, mut newest) = (Realtime::new(&set).unwrap(), [None, None]);
        for (feed, mut upsets, made, count) in snapshots {
            // A small snapshot leaves some cells as they were.
            upsets.truncate(count);
            let message = message_made(&networks[feed].clone().upset(&upsets), TUESDAY + 60 * made);
            realtime.update(Some(["a", "b"][feed]), &message).unwrap();
            newest[feed] = Some(message);

            let fresh = Realtime::new(&set).unwrap();
            for (name, message) in ["a", "b"].into_iter().zip(&newest).rev() {
                message.iter().for_each(|message| drop(fresh.update(Some(name), message).unwrap()));
            }
            let searcher = |live| set.searcher().with_realtime(live).unwrap();
            compare(searcher(&realtime), searcher(&fresh), &questions[..5]);
            realtime.prepare();
            compare(searcher(&realtime), searcher(&fresh), &questions);
        }
    }
}
