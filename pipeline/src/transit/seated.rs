//! Finds the trips that each trip's vehicle goes on as, with its riders aboard.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::calendar::ServiceDays;
use super::timetable::SetTrip;
use crate::gtfs::SeatedRule;

/// One trip goes on as another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Succession {
    pub trips: [usize; 2],
    /// Whether the second belongs to the next service day.
    pub overnight: bool,
}

/// What a rule of type 4 links. A trip with frequencies has no one run that it could mean.
fn linked(trips: &[SetTrip], rule: &SeatedRule) -> Option<Succession> {
    let [from, to] = rule.trips.map(|trip| &trips[trip]);
    // GTFS reads a departure before the arrival as one on the next service day.
    let gap = to.first().departure - from.last().arrival;
    let is_possible = rule.allowed
        && gap >= -86_400
        && from.source.starts.is_none()
        && to.source.starts.is_none();
    is_possible.then_some(Succession { trips: rule.trips, overnight: gap < 0 })
}

pub(super) fn crosses_midnight(trips: &[SetTrip], rules: &[SeatedRule]) -> bool {
    rules.iter().filter_map(|rule| linked(trips, rule)).any(|succession| succession.overnight)
}

/// For each set of services, the successions whose first trip runs in it, sorted. For one that is
/// overnight, the caller must see that the second trip runs on the next day.
pub(super) fn successors(
    trips: &[SetTrip],
    rules: &[SeatedRule],
    days: &ServiceDays,
) -> Vec<Vec<Succession>> {
    let forbidden: FxHashSet<_> =
        rules.iter().filter(|rule| !rule.allowed).map(|rule| rule.trips).collect();
    let mut blocks = BTreeMap::<_, Vec<usize>>::new();
    for (id, trip) in trips.iter().enumerate().filter(|(_, trip)| trip.source.starts.is_none()) {
        if let Some(block) = &trip.source.block {
            blocks.entry((trip.feed, block)).or_default().push(id);
        }
    }
    blocks.retain(|_, block| block.len() > 1);
    blocks.values_mut().for_each(|block| {
        block.sort_by_key(|&trip| (trips[trip].first().departure, trips[trip].last().arrival))
    });

    let of_set = |set| {
        let runs = |trip: usize| days.runs(trips[trip].service, Some(set));
        let by_block = blocks.values().flat_map(|block| {
            let running = block.iter().copied().filter(|&trip| runs(trip));
            running.clone().zip(running.skip(1)).filter_map(|(from, to)| {
                let (end, start) = (trips[from].last(), trips[to].first());
                (end.stop == start.stop && end.arrival <= start.departure)
                    .then_some(Succession { trips: [from, to], overnight: false })
            })
        });
        let by_rule = rules.iter().filter_map(|rule| linked(trips, rule));
        let by_rule =
            by_rule.filter(|link| runs(link.trips[0]) && (link.overnight || runs(link.trips[1])));
        let mut all: Vec<_> =
            by_block.chain(by_rule).filter(|link| !forbidden.contains(&link.trips)).collect();
        all.sort_unstable();
        all.dedup();
        all
    };
    (0..days.sets.len()).map(of_set).collect()
}
