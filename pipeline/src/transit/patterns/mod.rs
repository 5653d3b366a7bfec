//! The `patterns` stage: flags the transfers that optimal journeys make, for each target stop.
//!
//! Each cluster of targets gets a backward profile scan of its own (`scan`), whose flags (`flags`) are encoded
//! as the cluster's blocks (`columns`). Clusters are independent, so they run in parallel, or on several
//! machines (`shards`), and give the same bytes in any order. A block goes to disk as soon as those before it
//! have, so memory does not grow with the artifact. `docs/internals/patterns.md` explains the method.

mod bucket_queue;
mod cache;
mod columns;
mod egress;
mod events;
mod flags;
mod huge_pages;
mod lanes;
mod round_table;
mod run_labels;
mod runs;
mod scan;
mod shards;
mod transfer_labels;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, Ending, Patterns};
use wayfold_format::transit::{ArchivedTimetable, ArchivedTransfers, Direction, StopId};
use wayfold_format::{Entry, Id};
use wayfold_query::internal::covered_period;

use self::cache::FlagCache;
use self::columns::EncodedBlock;
use self::scan::ProfileScan;
pub use self::shards::Shard;
pub(super) use self::shards::merge;
use super::days::{self, ScanDay};
use crate::Stage;
use crate::build_directory::Job;
use crate::error::Result;
use crate::recipe::Recipe;

/// One of the blocks that each cluster of targets has.
#[derive(Clone, Copy)]
struct BlockKind {
    ending: Ending,
    /// How many needless pairs of a target and a group of runs a column may flag, for each target that joins
    /// it. With no limit, a transfer has one column.
    waste_limit: Option<u32>,
}

/// A low limit on waste makes a search to one target faster and the file larger. A search to a coordinate has
/// many targets and gains nothing from it.
const BLOCK_KINDS: [BlockKind; 2] = [
    BlockKind { ending: Ending::RideOrWalk, waste_limit: Some(8) },
    BlockKind { ending: Ending::Ride, waste_limit: None },
];
/// The name under which the manifest counts the columns of all blocks.
const COLUMN_COUNT: &str = "moves";
/// A stage that will take at least this long prints a forecast.
const FORECAST_THRESHOLD: Duration = Duration::from_secs(120);

/// The zone in which a timetable's dates are.
pub(super) fn zone(timetable: &ArchivedTimetable) -> TimeZone {
    TimeZone::tzif("feed", timetable.calendar.tzif.items()).unwrap_or(TimeZone::UTC)
}

/// The inputs of the stage, and the days and targets that it must cover.
pub(super) struct PatternsTask<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: &'a ArchivedTransfers,
    /// The manifest's entries of the timetable and the transfers.
    parents: [&'a Entry; 2],
    days: Vec<ScanDay>,
    /// The stops at which a journey can end. Stop ids follow a Hilbert curve, so a cluster's are close together.
    targets: Vec<StopId>,
}

/// What has been made of one cluster of targets.
struct ClusterResult {
    blocks: [EncodedBlock; BLOCK_KINDS.len()],
    /// How many kinds of day were not in the cache.
    days_scanned: usize,
}

/// Streams blocks to the artifact in their order, whichever thread finishes first.
struct BlockWriter<'a, 'j> {
    job: &'a mut Job<'j>,
    /// The blocks that were finished before their turn, by their numbers.
    waiting: BTreeMap<usize, Vec<u8>>,
    /// The first byte of each block that has been written.
    starts: Vec<u64>,
    columns: usize,
    days_scanned: usize,
}

impl<'a> PatternsTask<'a> {
    /// The work for questions from the first of two dates to the last.
    pub fn new(
        timetable: &'a ArchivedTimetable,
        transfers: &'a ArchivedTransfers,
        parents: [&'a Entry; 2],
        dates: [Date; 2],
    ) -> Self {
        let stops = &timetable.stops;
        let targets = StopId::all(stops.stops.len()).filter(|&stop| stops.is_used(stop)).collect();
        let zone = zone(timetable);
        let days =
            days::covering(timetable, &zone, covered_period(&zone, dates), transfers.horizon);
        Self { timetable, transfers, parents, days, targets }
    }

    /// The artifact's recipe. It names no dates, so other dates with the same kinds of day keep the artifact.
    pub fn recipe(&self) -> Recipe {
        Recipe {
            sources: "the kinds of day",
            ..self.recipe_without_days().reading(self.day_kinds())
        }
    }

    fn recipe_without_days(&self) -> Recipe {
        Recipe::new(Stage::Patterns, &self.parents, ())
    }

    fn day_kinds(&self) -> BTreeSet<String> {
        days::kinds(&self.days)
    }

    /// The days on which a journey may board.
    pub fn days(&self) -> &[ScanDay] {
        &self.days
    }

    /// The number of clusters of targets.
    pub fn clusters(&self) -> usize {
        self.targets.len().div_ceil(BLOCK_TARGETS)
    }

    /// Builds an artifact with the blocks of these clusters: all of them, or those of one shard.
    pub fn build(&self, clusters: &[usize], job: &mut Job) -> Result<Patterns> {
        let count = clusters.len();
        let meter = job.meter();
        let began = Instant::now();
        let basis = self.recipe_without_days().hash();
        let cache = job.cache().map(|folder| FlagCache::open(folder, basis, &self.days));

        // A few clusters from all over the network go first, as the sample for the forecast.
        let samples = rayon::current_num_threads().min(count);
        let mut order: Vec<_> = (0..count).collect();
        let step = (count / samples.max(1)).max(1);
        order.sort_by_key(|&number| number % step != step / 2 || number / step >= samples);

        let next = AtomicUsize::new(0);
        let writer = Mutex::new(BlockWriter {
            job,
            waiting: BTreeMap::new(),
            starts: Vec::new(),
            columns: 0,
            days_scanned: 0,
        });
        let work = |_: rayon::BroadcastContext| {
            let mut scan = ProfileScan::new(self.timetable, self.transfers);
            while let Some(&number) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
                let result = self.build_cluster(&mut scan, cache.as_ref(), clusters[number]);
                let writer = &mut *writer.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
                let done = writer.add(number, result);
                if done == samples {
                    writer.forecast(began.elapsed(), count as f64 / done as f64)?;
                }
                // A failed write stops the other threads after their current clusters.
                writer.flush().inspect_err(|_| next.store(count, Ordering::Relaxed))?;
                meter(done, count);
            }
            Ok(())
        };
        rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
        let BlockWriter { job, starts, columns, days_scanned, .. } =
            writer.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        debug_assert_eq!(starts.len(), count * BLOCK_KINDS.len());
        cache.and_then(|cache| cache.failure()).inspect(|failure| job.note(failure));
        let days = count * self.day_kinds().len();
        if days_scanned < days {
            job.note(&format!("{}% of the search was reused", 100 * (days - days_scanned) / days));
        }
        self.finish(starts, columns, job)
    }

    /// Takes a cluster's flags for each kind of day from the cache or from a scan, and encodes their union.
    fn build_cluster(
        &self,
        scan: &mut ProfileScan,
        cache: Option<&FlagCache>,
        cluster: usize,
    ) -> ClusterResult {
        let horizon = self.transfers.horizon;
        let mut records = Vec::new();
        let mut missing = self.days.clone();
        for day in days::one_of_each_kind(&self.days, horizon) {
            if let Some(cached) = cache.and_then(|cache| cache.load(cluster, &day)) {
                records.extend(cached);
                missing.retain(|other| other.kind != day.kind);
            }
        }
        let missing = days::one_of_each_kind(&missing, horizon);
        scan.set_targets(self.targets.chunks(BLOCK_TARGETS).nth(cluster).unwrap_or_default());
        for days in days::split_into_scans(&missing, horizon) {
            scan.scan_days(days, |day, found| {
                cache.inspect(|cache| cache.store(cluster, day, &found));
                records.extend(found);
            });
        }
        let records = flags::unite(records);
        let schedule = self.timetable.schedule(Direction::Forward);
        let block = |kind| columns::encode(schedule, self.transfers, &records, kind);
        ClusterResult { blocks: std::array::from_fn(block), days_scanned: missing.len() }
    }

    /// The artifact's root, once blocks with these starts have been streamed.
    fn finish(&self, starts: Vec<u64>, columns: usize, job: &mut Job) -> Result<Patterns> {
        job.count(COLUMN_COUNT, columns);
        job.count("kinds of day", self.day_kinds().len());
        let number = |stop| (self.targets.partition_point(|&other| other < stop) as u32).into();
        Ok(Patterns {
            blocks: job.stream(&[])?,
            block_starts: starts.into_iter().map(Into::into).collect(),
            targets: StopId::all(self.timetable.stops.stops.len()).map(number).collect(),
            lines: (self.timetable.schedule(Direction::Forward).lines.len() as u32).into(),
        })
    }
}

impl BlockWriter<'_, '_> {
    /// Takes the blocks of the artifact's cluster with this number. Returns how many clusters are done.
    fn add(&mut self, number: usize, result: ClusterResult) -> usize {
        self.days_scanned += result.days_scanned;
        for (kind, block) in result.blocks.into_iter().enumerate() {
            self.columns += block.columns;
            self.waiting.insert(number * BLOCK_KINDS.len() + kind, block.bytes);
        }
        (self.starts.len() + self.waiting.len()) / BLOCK_KINDS.len()
    }

    /// Writes the blocks whose turn has come.
    fn flush(&mut self) -> Result<()> {
        while let Some(bytes) = self.waiting.remove(&self.starts.len()) {
            self.starts.push(self.job.stream(&bytes)?.end() - bytes.len() as u64);
        }
        Ok(())
    }

    /// Prints the expected time and size of a long stage, as `factor` times those of the work done so far.
    fn forecast(&mut self, elapsed: Duration, factor: f64) -> Result<()> {
        let waiting: usize = self.waiting.values().map(Vec::len).sum();
        let megabytes = (self.job.stream(&[])?.end() as usize + waiting) as f64 * factor / 1e6;
        let time = elapsed.mul_f64(factor);
        if time >= FORECAST_THRESHOLD {
            self.job.note(&format!(
                "about {:.0} min and {megabytes:.0} MB. To share that among machines, use `make SHARDS=8 \
                 LAUNCH=srun`. To leave it out, lower budget.core_minutes",
                time.as_secs_f64() / 60.0
            ));
        }
        Ok(())
    }
}
