//! The `patterns` stage: one sweep for each block of targets, in parallel. A finished block goes to
//! disk as soon as those before it have, so memory does not grow with the artifact.

mod columns;
mod lanes;
mod rider;
mod sweep;
mod trips;
mod wheel;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, Ending, Patterns};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, Direction, StopId};
use wayfold_query::internal::Instructions;

use self::sweep::Sweep;
use self::trips::Trips;
use crate::error::Result;
use crate::workshop::Job;

/// The Unix times of the first question that the patterns cover, and just past the last.
pub(super) fn period(zone: &TimeZone, [first, last]: [Date; 2]) -> [i64; 2] {
    let start = |date: Date| zone.to_timestamp(date.into()).unwrap_or_default().as_second();
    let end = |date: Date| start(date.tomorrow().unwrap_or(date));
    // A whole day before the second date, for `arrive_by`, even if the clocks go forward on the first.
    [start(first).min(end(first) - 86_400), end(last)]
}

struct Output<'a, 'j> {
    job: &'a mut Job<'j>,
    /// Blocks that are finished before their turn.
    early: BTreeMap<usize, Vec<u8>>,
    starts: Vec<u64>,
    length: u64,
    moves: usize,
}

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    [start, end]: [i64; 2],
    job: &mut Job,
) -> Result<Patterns> {
    let (stops, schedule) = (&timetable.stops, timetable.schedule(Direction::Forward));
    let all = StopId::all(stops.stops.len());
    let targets: Vec<_> =
        all.clone().filter(|&stop| stops.is_end(stop) || stops.is_served(stop)).collect();
    let (count, meter) = (2 * targets.len().div_ceil(BLOCK_TARGETS), job.meter());
    let stretches = trips::stretches(timetable, [start, end], transfers.horizon);
    let trips: Vec<_> = stretches.iter().map(|&stretch| Trips::new(timetable, stretch)).collect();

    let next = AtomicUsize::new(0);
    let output =
        Mutex::new(Output { job, early: BTreeMap::new(), starts: Vec::new(), length: 0, moves: 0 });
    let work = |_: rayon::BroadcastContext| {
        let mut sweep = Sweep::new(timetable, transfers);
        loop {
            let block = next.fetch_add(1, Ordering::Relaxed);
            let Some(targets) = targets.chunks(BLOCK_TARGETS).nth(block / 2) else { return Ok(()) };
            sweep.aim(targets, [Ending::AnyWay, Ending::ByRide][block % 2]);
            trips.iter().for_each(|trips| sweep.run(trips, Instructions::default()));
            let (bytes, moves) =
                sweep.columns.encode(schedule, transfers, [20, u32::MAX][block % 2]);
            let output = &mut *output.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            output.moves += moves;
            output.early.insert(block, bytes);
            while let Some(bytes) = output.early.remove(&output.starts.len()) {
                output.starts.push(output.length);
                output.length = output
                    .job
                    .stream(&bytes)
                    .inspect_err(|_| next.store(count, Ordering::Relaxed))?
                    .end();
            }
            meter(output.starts.len(), count);
        }
    };
    rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
    let Output { job, starts, moves, .. } =
        output.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    job.count("moves", moves);
    job.count(
        "hours swept",
        stretches.iter().map(|[first, last]| (last - first) as usize / 3600).sum(),
    );
    Ok(Patterns {
        blocks: job.stream(&[])?,
        block_starts: starts.into_iter().map(Into::into).collect(),
        targets: all
            .map(|stop| (targets.partition_point(|&other| other < stop) as u32).into())
            .collect(),
        lines: (schedule.lines.len() as u32).into(),
        start: start.into(),
        end: end.into(),
    })
}
