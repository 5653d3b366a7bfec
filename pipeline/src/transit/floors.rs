//! Works out how long it takes at the least from each bay to each region, if no one ever waits.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wayfold_format::road::Cost;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, BayId, Change, Direction, Floors, LineId, Seconds,
};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::{Labels, Queue};

/// More would prune little more, and the table grows with their number.
const REGIONS: usize = 256;

/// `changes` are the forward ones.
pub(super) fn build(timetable: &ArchivedTimetable, changes: &Lists<BayId, Change>) -> Floors {
    let (stops, bays) = (&timetable.stops, changes.len());
    let region_stops = stops.stops.len().div_ceil(REGIONS).max(1);
    let hops = quickest_hops(timetable, changes);
    let minutes = Direction::BOTH.map(|direction| {
        // The search goes from the region, so against the direction of those who use it.
        let [near, far] = [1 - direction as usize, direction as usize];
        let arcs =
            Lists::grouped(bays, hops.iter().map(|(ends, &time)| (ends[near], (ends[far], time))));
        let regions = (0..stops.stops.len().div_ceil(region_stops)).into_par_iter();
        let rows = regions.map_init(<(Labels, Queue)>::default, |(labels, queue), region| {
            labels.reset(bays);
            let own = (region * region_stops..(region + 1) * region_stops).map(Id::at);
            let reach = |labels: &mut Labels, queue: &mut Queue, bay: BayId, cost| {
                if labels.improve(bay, cost, bay) {
                    queue.push(bay, cost);
                }
            };
            own.flat_map(|stop| stops.bays.get(stop))
                .for_each(|&bay| reach(labels, queue, bay, Cost::ZERO));
            while let Some((bay, cost)) = queue.pop(labels) {
                for &(other, time) in arcs.get(bay) {
                    let milliseconds = (time.get() as u32).saturating_mul(1000);
                    reach(labels, queue, other, cost + Cost::new(milliseconds, 0));
                }
            }
            let minutes =
                |bay: BayId| (labels.cost(bay).milliseconds() / 60_000).min(u8::MAX.into()) as u8;
            BayId::all(bays).map(minutes).collect::<Vec<_>>()
        });
        rows.collect::<Vec<_>>().concat().into()
    });
    Floors { region_stops: (region_stops as u32).into(), minutes }
}

/// The least time from one bay to the next, by a ride, a change or staying seated.
fn quickest_hops(
    timetable: &ArchivedTimetable,
    changes: &Lists<BayId, Change>,
) -> FxHashMap<[BayId; 2], Seconds> {
    let (schedule, mut hops) = (timetable.schedule(Direction::Forward), FxHashMap::default());
    let mut add = |ends, time: Seconds| {
        let known = hops.entry(ends).or_insert(time);
        *known = time.min(*known);
    };
    for bay in BayId::all(changes.len()) {
        changes.get(bay).iter().for_each(|change| add([bay, change.to], change.time));
    }
    for id in LineId::all(schedule.lines.len()) {
        let stops = schedule.stops.get(id);
        for (ends, time) in stops.windows(2).zip(quickest_rides(schedule, id)) {
            add([ends[0].bay, ends[1].bay], time);
        }
        for through in schedule.throughs.get(id) {
            add(
                [stops[stops.len() - 1].bay, schedule.stops.get(through.line)[0].bay],
                Seconds::ZERO,
            );
        }
    }
    hops
}

/// The least time of any run from each position of a line to the next.
pub(super) fn quickest_rides(
    schedule: &ArchivedSchedule,
    id: LineId,
) -> impl Iterator<Item = Seconds> {
    let line = schedule.lines.get(id);
    let timings = schedule.timings.range(line.first_run.index()..line.end_run.index());
    (1..schedule.stops.get(id).len()).map(move |position| {
        let times = timings.iter().map(|timing| {
            let call = timing.first_call.to_native() as usize + position;
            schedule.calls.get(call).arrival - schedule.calls.get(call - 1).departure
        });
        times.min().unwrap_or_default()
    })
}
