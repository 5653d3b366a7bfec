//! Builds the `pathways` artifact, by Dijkstra's algorithm from each entrance and platform of a station.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use wayfold_format::Lists;
use wayfold_format::transit::{Direction, Effort, Pathways, StationWalk, StopId};

use super::stops::StopOrder;
use crate::gtfs::{Feed, Pathway, StationGraph};

/// The timetable's count of the feeds' pathways, each direction apart. A timetable that has none lacks it.
pub(super) const PATHWAY_COUNT: &str = "pathways";
/// Times are rounded up, and a whole number of seconds must not gain one from a rounding error.
const ROUNDING_METRES: f64 = 0.01;

/// A walk between two stops of a feed, which are given by their positions.
struct FeedWalk {
    ends: [usize; 2],
    effort: f64,
    step_free: f64,
}

pub(super) fn build(feeds: &[Feed]) -> Pathways {
    let order = StopOrder::new(feeds);
    let walks: Vec<_> = feeds.iter().map(walks_of).collect();
    let stop_count = feeds.iter().map(|feed| feed.stops.len()).sum();
    let effort = |metres: f64| Effort::new((metres - ROUNDING_METRES).max(0.0));
    let walks = Direction::BOTH.map(|direction| {
        let mut all: Vec<(StopId, StationWalk)> = Vec::new();
        for ((feed, ids), walks) in feeds.iter().zip(&order.ids).zip(&walks) {
            all.extend(walks.iter().map(|walk| {
                let [near, far] =
                    [direction, direction.opposite()].map(|it| walk.ends[it as usize]);
                let record = StationWalk {
                    to: ids[far],
                    effort: effort(walk.effort),
                    step_free: effort(walk.step_free),
                    is_from_entrance: u16::from(feed.stops[near].is_entrance).into(),
                    is_to_entrance: u16::from(feed.stops[far].is_entrance).into(),
                };
                (ids[near], record)
            }));
        }
        all.sort_by_key(|(_, walk)| walk.to);
        Lists::grouped(stop_count, all.into_iter())
    });
    Pathways { walks }
}

/// The walks between any two stops of one station that its pathways join, but for those between two entrances.
fn walks_of(feed: &Feed) -> Vec<FeedWalk> {
    let StationGraph { node_count, pathways, boarding_areas } = &feed.stations;
    let leaving = Lists::grouped(*node_count, pathways.iter().map(|&it| (it.from, it)));
    let areas = Lists::grouped(feed.stops.len(), boarding_areas.iter().copied());
    let platform_of: BTreeMap<_, _> = boarding_areas.iter().map(|&(of, area)| (area, of)).collect();
    let is_open = |stop: usize| feed.wheelchair_boarding(&feed.stops[stop]).known() != Some(false);
    let mut walks = Vec::new();
    for (from, start) in feed.stops.iter().enumerate().filter(|(_, stop)| stop.station.is_some()) {
        let [efforts, step_free] = [true, false].map(|takes_steps| {
            let sources = areas.get(from).iter().copied().chain([from]);
            let mut stops = BTreeMap::new();
            for (node, effort) in in_order_of_effort(&leaving, sources, takes_steps) {
                stops.entry(*platform_of.get(&node).unwrap_or(&node)).or_insert(effort);
            }
            stops
        });
        for (to, effort) in efforts.into_iter().filter(|&(to, _)| to != from) {
            let Some(end) = feed.stops.get(to).filter(|end| end.station == start.station) else {
                continue;
            };
            let step_free = step_free.get(&to).filter(|_| is_open(from) && is_open(to));
            let step_free = step_free.copied().unwrap_or(f64::INFINITY);
            let is_needed = !(start.is_entrance && end.is_entrance);
            walks.extend(is_needed.then_some(FeedWalk { ends: [from, to], effort, step_free }));
        }
    }
    walks
}

/// The nodes that can be reached from some sources, each with the least effort.
fn in_order_of_effort(
    leaving: &Lists<usize, Pathway>,
    sources: impl Iterator<Item = usize>,
    takes_steps: bool,
) -> Vec<(usize, f64)> {
    // Numbers that are not negative compare as their bits do.
    let mut queue: BinaryHeap<_> = sources.map(|node| Reverse((0f64.to_bits(), node))).collect();
    let (mut settled, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    while let Some(Reverse((bits, node))) = queue.pop() {
        if seen.insert(node) {
            let effort = f64::from_bits(bits);
            settled.push((node, effort));
            let open = leaving.get(node).iter().filter(|it| takes_steps || !it.has_steps);
            queue.extend(open.map(|it| Reverse(((effort + it.effort).abs().to_bits(), it.to))));
        }
    }
    settled
}
