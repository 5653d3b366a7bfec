//! The `patterns` stage: one range search from each stop, in parallel. A finished block goes to
//! disk as soon as those before it have, so memory does not grow with the artifact.

mod profile;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{Layout, Patterns};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, Seconds, StopId};
use wayfold_query::internal::Days;

use self::profile::Profiler;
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
    early: BTreeMap<usize, (Vec<u8>, Layout)>,
    layouts: Vec<Layout>,
    length: u64,
    patterns: usize,
}

pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    [start, end]: [i64; 2],
    job: &mut Job,
) -> Result<Patterns> {
    let (count, meter) = (timetable.stops.stops.len(), job.meter());
    let last = Seconds::new((end - start) as i32) + transfers.horizon;
    let mut days = Days::default();
    days.load(timetable, start, [Seconds::ZERO, last]);

    let next = AtomicUsize::new(0);
    let output = Mutex::new(Output {
        job,
        early: BTreeMap::new(),
        layouts: Vec::new(),
        length: 0,
        patterns: 0,
    });
    let work = |_: rayon::BroadcastContext| {
        let mut profiler = Profiler::new(timetable, transfers, &days, last);
        loop {
            let stop = next.fetch_add(1, Ordering::Relaxed);
            if stop >= count {
                return Ok(());
            }
            let block =
                timetable.stops.is_end(StopId::at(stop)).then(|| profiler.search(StopId::at(stop)));
            let patterns = block.map_or(0, |block| block.endings.iter().map(Vec::len).sum());
            let encoded =
                block.map(|block| block.encode(timetable.bay_scopes.len())).unwrap_or_default();
            let output = &mut *output.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            output.patterns += patterns;
            output.early.insert(stop, encoded);
            while let Some((bytes, mut layout)) = output.early.remove(&output.layouts.len()) {
                layout.start = output.length.into();
                output.layouts.push(layout);
                output.length = output
                    .job
                    .stream(&bytes)
                    .inspect_err(|_| next.store(count, Ordering::Relaxed))?
                    .end();
            }
            meter(output.layouts.len(), count);
        }
    };
    rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
    let Output { job, layouts, patterns, .. } =
        output.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    job.count("patterns", patterns);
    Ok(Patterns {
        blocks: job.stream(&[])?,
        layouts: layouts.into(),
        start: start.into(),
        end: end.into(),
    })
}
