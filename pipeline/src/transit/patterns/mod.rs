//! The `patterns` stage: one sweep for each run of targets, in parallel. Its blocks go to
//! disk as soon as those before it have, so memory does not grow with the artifact.

mod changing;
mod columns;
mod lanes;
mod rider;
mod shards;
mod sweep;
mod trips;
mod wheel;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use wayfold_format::Id;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, Ending, Patterns};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, Direction, StopId};
use wayfold_query::internal::Instructions;

pub use self::shards::Shard;
pub(super) use self::shards::merge;
use self::sweep::Sweep;
use self::trips::Trips;
use crate::error::Result;
use crate::workshop::Job;

/// Each run of targets has a block for each ending, with this slack in its columns. Sharper columns
/// make a search to one target faster and the file larger. A search to a coordinate has many targets,
/// and gains nothing from them.
const ENDINGS: [(Ending, u32); 2] = [(Ending::AnyWay, 8), (Ending::ByRide, u32::MAX)];
/// A stage that will take longer says so.
const LONG: Duration = Duration::from_secs(120);

/// The zone in which a timetable's dates are.
pub(super) fn zone(timetable: &ArchivedTimetable) -> TimeZone {
    TimeZone::tzif("feed", timetable.calendar.tzif.items()).unwrap_or(TimeZone::UTC)
}

/// The Unix times of the first question that the patterns cover, and just past the last.
pub(super) fn period(zone: &TimeZone, [first, last]: [Date; 2]) -> [i64; 2] {
    let start = |date: Date| zone.to_timestamp(date.into()).unwrap_or_default().as_second();
    let end = |date: Date| start(date.tomorrow().unwrap_or(date));
    // A whole day before the second date, for `arrive_by`, even if the clocks go forward on the first.
    [start(first).min(end(first) - 86_400), end(last)]
}

/// The whole of the stage's work.
pub(super) struct Task<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: &'a ArchivedTransfers,
    period: [i64; 2],
    stretches: Vec<[i64; 2]>,
    targets: Vec<StopId>,
}

struct Output<'a, 'j> {
    job: &'a mut Job<'j>,
    /// Blocks that are finished before their turn.
    early: BTreeMap<usize, Vec<u8>>,
    starts: Vec<u64>,
    moves: usize,
}

impl<'a> Task<'a> {
    pub fn new(
        timetable: &'a ArchivedTimetable,
        transfers: &'a ArchivedTransfers,
        period: [i64; 2],
    ) -> Self {
        let stops = &timetable.stops;
        let targets = StopId::all(stops.stops.len())
            .filter(|&stop| stops.is_end(stop) || stops.is_served(stop));
        let stretches = trips::stretches(timetable, period, transfers.horizon);
        Self { timetable, transfers, period, stretches, targets: targets.collect() }
    }

    /// The number of runs of targets.
    pub fn runs(&self) -> usize {
        self.targets.len().div_ceil(BLOCK_TARGETS)
    }

    /// The artifact with the blocks of these runs.
    pub fn build(&self, runs: &[usize], job: &mut Job) -> Result<Patterns> {
        let (count, meter, began) = (runs.len(), job.meter(), Instant::now());
        let trips: Vec<_> =
            self.stretches.iter().map(|&stretch| Trips::new(self.timetable, stretch)).collect();
        // A few from all over go first, as a sample of the time and the size.
        let samples = rayon::current_num_threads().min(count);
        let mut order: Vec<_> = (0..count).collect();
        let step = (count / samples.max(1)).max(1);
        order.sort_by_key(|&turn| turn % step != step / 2 || turn / step >= samples);

        let next = AtomicUsize::new(0);
        let output =
            Mutex::new(Output { job, early: BTreeMap::new(), starts: Vec::new(), moves: 0 });
        let work = |_: rayon::BroadcastContext| {
            let mut sweep = Sweep::new(self.timetable, self.transfers);
            while let Some(&turn) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
                let blocks = self.blocks(&mut sweep, &trips, runs[turn]);
                let output = &mut *output.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
                for (ending, (bytes, moves)) in blocks.into_iter().enumerate() {
                    output.moves += moves;
                    output.early.insert(turn * ENDINGS.len() + ending, bytes);
                }
                let done = (output.starts.len() + output.early.len()) / ENDINGS.len();
                if done == samples {
                    output.foretell(began.elapsed(), count as f64 / done as f64)?;
                }
                output.flush().inspect_err(|_| next.store(count, Ordering::Relaxed))?;
                meter(done, count);
            }
            Ok(())
        };
        rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
        let Output { job, starts, moves, .. } =
            output.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        self.finish(starts, moves, job)
    }

    /// The bytes of each block of a run, and its number of moves.
    fn blocks(
        &self,
        sweep: &mut Sweep,
        trips: &[Trips],
        run: usize,
    ) -> [(Vec<u8>, usize); ENDINGS.len()] {
        sweep.aim(self.targets.chunks(BLOCK_TARGETS).nth(run).unwrap_or_default());
        trips.iter().for_each(|trips| sweep.run(trips, Instructions::default()));
        let schedule = self.timetable.schedule(Direction::Forward);
        std::array::from_fn(|ending| sweep.columns.encode(schedule, self.transfers, ending))
    }

    /// The root, once blocks with these starts have been streamed.
    fn finish(&self, starts: Vec<u64>, moves: usize, job: &mut Job) -> Result<Patterns> {
        job.count("moves", moves);
        let hours = self.stretches.iter().map(|[first, last]| (last - first) as usize / 3600);
        job.count("hours searched", hours.sum());
        let number = |stop| (self.targets.partition_point(|&other| other < stop) as u32).into();
        Ok(Patterns {
            blocks: job.stream(&[])?,
            block_starts: starts.into_iter().map(Into::into).collect(),
            targets: StopId::all(self.timetable.stops.stops.len()).map(number).collect(),
            lines: (self.timetable.schedule(Direction::Forward).lines.len() as u32).into(),
            start: self.period[0].into(),
            end: self.period[1].into(),
        })
    }
}

impl Output<'_, '_> {
    fn flush(&mut self) -> Result<()> {
        while let Some(bytes) = self.early.remove(&self.starts.len()) {
            self.starts.push(self.job.stream(&bytes)?.end() - bytes.len() as u64);
        }
        Ok(())
    }

    /// Says what the stage will come to, if that is long and so many times what has been done.
    fn foretell(&mut self, took: Duration, times: f64) -> Result<()> {
        let bytes =
            self.job.stream(&[])?.end() as usize + self.early.values().map(Vec::len).sum::<usize>();
        let (time, megabytes) = (took.mul_f64(times), bytes as f64 * times / 1e6);
        if time >= LONG {
            self.job.note(&format!(
                "about {:.0} min and {megabytes:.0} MB. To share that among machines, use `make SHARDS=8 \
                 LAUNCH=srun`. To leave it out, so that RAPTOR answers, name the other stages in --only",
                time.as_secs_f64() / 60.0
            ));
        }
        Ok(())
    }
}
