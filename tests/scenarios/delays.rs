//! Generated delays, and the check of the patterns under live times.

use wayfold_query::realtime::{Realtime, Scenario};
use wayfold_query::{PlanRequest, Wayfold, check};

use crate::support::live::TUESDAY;
use crate::support::{feed, says};

/// The delay at the end of each of 1,000 runs.
fn generated(set: &Wayfold, scenario: &str, seed: u64, last: i8) -> Vec<i64> {
    let realtime = Realtime::new(set).unwrap();
    realtime.simulate(
        scenario.parse().unwrap(),
        seed,
        [2, last].map(|day| jiff::civil::date(2027, 3, day)),
    );
    let mut searcher = set.searcher().with_realtime(&realtime).unwrap();
    let delay = |trip| {
        let [from, to] = ["A", "B"].map(|stop| format!("stop:{stop}{trip}").parse().unwrap());
        let plan = searcher
            .plan(&PlanRequest::new(from, to, "2027-03-02T07:00".parse().unwrap()))
            .unwrap();
        plan.journeys[0].arrive.timestamp().as_second() - (TUESDAY + 9 * 3600)
    };
    (0..1000).map(delay).collect()
}

#[test]
fn scenarios_delay_their_share_of_runs_by_their_means() {
    let trips: Vec<_> =
        (0..1000).map(|trip| format!("t{trip} route=r: A{trip} 08:00, B{trip} 09:00")).collect();
    let mut project = feed(&trips.join("|")).project();
    project.build.only = vec!["transfers".parse().unwrap()];
    let set = project.open();
    let expected = [
        ("low", 250, 300),
        ("medium", 250, 900),
        ("high", 250, 3000),
        ("Mix Low", 140, 621),
        ("mix_normal", 350, 857),
        ("mix-chaos", 1000, 1080),
    ];
    for (scenario, count, mean) in expected {
        let late: Vec<_> =
            generated(&set, scenario, 1, 2).into_iter().filter(|&delay| delay != 0).collect();
        let found = (late.len() as i64, late.iter().sum::<i64>() / late.len() as i64);
        assert!(
            (found.0 - count).abs() < 40 && (found.1 - mean).abs() < mean / 4,
            "{scenario}: {found:?}"
        );
    }
    assert_eq!(generated(&set, "low", 1, 2), generated(&set, "low", 1, 4));
    assert_ne!(generated(&set, "low", 1, 2), generated(&set, "low", 2, 2));
    says("mix".parse::<Scenario>().unwrap_err(), &["mix-chaos"]);
}

#[test]
fn the_check_sorts_missed_journeys_into_classes() {
    // The patterns know only d. With that late, the way by three other routes is so much sooner.
    for (minutes, expected) in [
        (0, [false; 3]),
        (23, [true, false, false]),
        (28, [false, true, false]),
        (40, [false, false, true]),
    ] {
        let trips = "d: A 08:50, C 12:00 | t1: A 08:50, B 09:00 | t2: B 09:10, X 09:20 | t3: X 09:30, C 12:20 | z: A 08:50, Y 09:00 | y: Y 09:10, C 13:00";
        let asked = feed(trips)
            .set("transit.horizon=21600")
            .build()
            .live(&format!("d: C +{}", minutes * 60));
        let kinds = check::under_realtime(
            &asked.set,
            asked.realtime(),
            "2027-03-02T07:50".parse().unwrap(),
            300,
            1,
        )
        .unwrap();
        let kind = &kinds[0];
        assert_eq!(
            [kind.almost_a, kind.almost_b, kind.bad].map(|count| count > 0),
            expected,
            "{kind:?}"
        );
        assert!(
            kind.optimal > 0 && kind.unsound == 0 && (kind.whole == kind.found) == (minutes == 0)
        );
    }
}
