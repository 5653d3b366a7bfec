//! Splits the `patterns` stage into independent jobs, and merges what they leave.
//!
//! Shard K of N builds every Nth cluster of targets, starting with the Kth. It is a small set of its own, so it
//! is locked, published and kept as any set is. Merging gives the same bytes as a build without shards.
//! `docs/shards.md` tells an operator how to run them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use wayfold_format::transit::patterns::Patterns;
use wayfold_format::transit::{Timetable, Transfers};
use wayfold_format::{Entry, MANIFEST_FILE, Manifest, Mapped, Set};
use wayfold_query::internal::built_for;

use super::{BLOCK_KINDS, COLUMN_COUNT, PatternsTask};
use crate::build_directory::{BuildDirectory, Job};
use crate::error::Result;
use crate::recipe::Recipe;
use crate::{Error, Progress, Stage, limits};

/// The cure for a work directory that lacks the inputs of the shards.
const HOW_TO_PREPARE: &str = "Build it with --gtfs and --only transfers";
/// How many faulty shards an error names.
const FAULTS_NAMED: usize = 20;

/// One of several parts of the `patterns` stage. It reads and prints as `3/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which part it is, counted from 1.
    number: u32,
    count: u32,
}

struct FinishedShard {
    patterns: Mapped<Patterns>,
    /// The number of columns in all of its blocks.
    columns: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(number, count)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        });
        numbers
            .filter(|it| (1..=it.count).contains(&it.number) && it.count <= limits::SHARDS)
            .ok_or_else(|| {
                let cure = format!("Give K/N, with K from 1 to N and N at most {}", limits::SHARDS);
                Error::new(format!("{text:?}"), "not a shard", cure)
            })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl Shard {
    /// Builds this shard from the timetable and transfers of the set in `work`, and leaves it in a folder
    /// there. A shard that is finished already is kept. By default there is a thread for each core.
    pub fn run(
        self,
        work: &Path,
        threads: Option<usize>,
        progress: &dyn Progress,
    ) -> std::result::Result<(), Error> {
        require_set(work)?;
        let set = Set::open(work)?;
        let (Some(dates), Some(timetable), Some(transfers)) = (
            built_for(&set.manifest),
            set.manifest.entry("timetable"),
            set.manifest.entry("transfers"),
        ) else {
            return Err(Error::new(work.display(), "this set has no transfers", HOW_TO_PREPARE));
        };
        if set.manifest.entry("trip-rules").is_some() {
            return Err(Error::new(
                work.display(),
                "the patterns need a transfer node for each rule between two trips",
                "Build this set again with --set transit.max_trip_nodes=1000000000",
            ));
        }
        let parents = [timetable, transfers];
        parents.into_iter().try_for_each(|entry| set.verify(entry))?;
        let timetable = set.require::<Timetable>("timetable")?;
        let transfers = set.require::<Transfers>("transfers")?;
        let task = PatternsTask::new(&timetable, &transfers, parents, dates);

        let folder = self.folder(work);
        let pool = crate::build::pool(threads)?;
        if Set::open(&folder).is_err() {
            // Nothing but this shard is ever in its folder, so a damaged manifest is safe to remove.
            let _ = std::fs::remove_file(folder.join(MANIFEST_FILE));
        }
        let build_dir = BuildDirectory::open(&folder, progress)?;
        let clusters: Vec<_> =
            (self.number as usize - 1..task.clusters()).step_by(self.count as usize).collect();
        let built =
            pool.install(|| build_dir.make(self.recipe(&task), |job| task.build(&clusters, job)));
        let published = built.and_then(|built| {
            let mut manifest = Manifest::new(
                set.manifest.settings.clone(),
                set.manifest.alternatives,
                set.manifest.mix,
            );
            manifest.artifacts.push(built.entry);
            build_dir.publish(&manifest)
        });
        build_dir.sweep();
        published
    }

    fn name(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    fn folder(self, work: &Path) -> PathBuf {
        work.join(self.name())
    }

    /// The recipe of this shard, by which a merge tells whether it is stale.
    fn recipe(self, task: &PatternsTask) -> Recipe {
        Recipe {
            name: self.name(),
            ..Recipe::new(Stage::Patterns, &[], ()).reading(task.recipe().hash())
        }
    }

    /// Opens the finished shard, or says in one word what is wrong with it.
    fn open(
        self,
        work: &Path,
        recipe: &Recipe,
    ) -> std::result::Result<FinishedShard, &'static str> {
        let folder = self.folder(work);
        if !folder.join(MANIFEST_FILE).exists() {
            return Err("missing");
        }
        let set = Set::open(&folder).map_err(|_| "damaged")?;
        let entry =
            set.manifest.entry(&self.name()).filter(|entry| recipe.difference(entry).is_none());
        let entry = entry.ok_or("stale")?;
        let patterns = set.verify(entry).and_then(|()| Mapped::open(&folder, entry));
        let columns = entry.counts.get(COLUMN_COUNT).copied().unwrap_or(0) as usize;
        Ok(FinishedShard { patterns: patterns.map_err(|_| "damaged")?, columns })
    }
}

fn require_set(work: &Path) -> Result<()> {
    let is_there = work.join(MANIFEST_FILE).exists();
    is_there
        .then_some(())
        .ok_or_else(|| Error::new(work.display(), "there is no set here", HOW_TO_PREPARE))
}

/// Names the inputs in which the set in `work` differs from the one that is being built, if it does.
fn difference(task: &PatternsTask, work: &Path) -> Option<&'static str> {
    let manifest = Manifest::read(work).ok()?;
    let [timetable, transfers] = task.parents;
    let differs =
        |own: &Entry| manifest.entry(&own.name).is_none_or(|entry| entry.hash != own.hash);
    let kinds =
        |dates| PatternsTask::new(task.timetable, task.transfers, task.parents, dates).day_kinds();
    let differences = [
        (differs(timetable), "feeds"),
        (differs(transfers), "streets or transit settings"),
        (built_for(&manifest).map(kinds) != Some(task.day_kinds()), "dates (--from, --days)"),
    ];
    differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
}

/// The artifact that [`PatternsTask::build`] would make, from `count` shards in `work`.
pub(in crate::transit) fn merge(
    task: &PatternsTask,
    work: &Path,
    count: u32,
    job: &mut Job,
) -> Result<Patterns> {
    require_set(work)?;
    let mut shards = Vec::new();
    let mut faults = Vec::new();
    for shard in (1..=count).map(|number| Shard { number, count }) {
        match shard.open(work, &shard.recipe(task)) {
            Ok(opened) => shards.push(opened),
            Err(fault) => faults.push(format!("shard {shard} is {fault}")),
        }
    }
    if !faults.is_empty() {
        let more =
            faults.len().checked_sub(FAULTS_NAMED + 1).map(|more| format!("and {} more", more + 1));
        faults.splice(faults.len().min(FAULTS_NAMED).., more);
        let cure = difference(task, work).map_or_else(
            || "Check --shards, and run `wayfold shard` for each of those".into(),
            |what| format!("The set there has other {what}; build the two alike, then run `wayfold shard` again"),
        );
        return Err(Error::new(work.display(), faults.join("; "), cure));
    }
    let mut starts = Vec::new();
    for cluster in 0..task.clusters() {
        let shard = &shards[cluster % shards.len()].patterns;
        let first = cluster / shards.len() * BLOCK_KINDS.len();
        for block in first..first + BLOCK_KINDS.len() {
            starts.push(job.stream(&[])?.end());
            job.stream(shard.block(block))?;
        }
    }
    task.finish(starts, shards.iter().map(|shard| shard.columns).sum(), job)
}
