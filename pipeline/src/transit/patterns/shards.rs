//! Splits the `patterns` stage into independent jobs, and merges what they leave.
//!
//! A shard is a little set of its own, with the blocks of every so many runs of targets. So it is
//! locked, published and kept as any set is.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use wayfold_format::transit::patterns::Patterns;
use wayfold_format::transit::{Timetable, Transfers};
use wayfold_format::{Entry, Manifest, Mapped, Set};

use super::{ENDINGS, Task, period, zone};
use crate::error::Result;
use crate::workshop::{Job, Recipe, Workshop};
use crate::{Error, Progress, limits};

/// One of several parts of the `patterns` stage. It reads and prints as `3/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u32,
    count: u32,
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
    /// Builds this shard from the set in `work`, which needs its transfers, and leaves it in a folder
    /// there. One that is finished is kept. By default there is a thread for each core.
    pub fn run(
        self,
        work: &Path,
        threads: Option<usize>,
        progress: &dyn Progress,
    ) -> std::result::Result<(), Error> {
        let set = Set::open(work)?;
        let dates = set.manifest.dates.as_ref();
        let dates =
            dates.and_then(|dates| Some([dates.first.parse().ok()?, dates.last.parse().ok()?]));
        let (Some(dates), Some(timetable), Some(transfers)) =
            (dates, set.manifest.entry("timetable"), set.manifest.entry("transfers"))
        else {
            let cure = "Build it with --gtfs and --only transfers";
            return Err(Error::new(work.display(), "this set has no transfers", cure));
        };
        let parents = [timetable, transfers];
        parents.into_iter().try_for_each(|entry| set.verify(entry))?;
        let (timetable, transfers) =
            (set.require::<Timetable>("timetable")?, set.require::<Transfers>("transfers")?);
        let task = Task::new(&timetable, &transfers, period(&zone(&timetable), dates));

        let (folder, pool) = (self.folder(work), crate::build::pool(threads)?);
        let workshop = Workshop::open(&folder, progress)?;
        let runs: Vec<_> =
            (self.number as usize - 1..task.runs()).step_by(self.count as usize).collect();
        let recipe = self.recipe(parents, task.period);
        let built = pool.install(|| workshop.make(recipe, |job| task.build(&runs, job)));
        let published = built.and_then(|built| {
            let mut manifest = Manifest::new(set.manifest.settings.clone());
            manifest.artifacts.push(built.entry);
            workshop.publish(&manifest)
        });
        workshop.sweep();
        published
    }

    fn name(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    fn folder(self, work: &Path) -> PathBuf {
        work.join(self.name())
    }

    fn recipe(self, parents: [&Entry; 2], period: [i64; 2]) -> Recipe {
        Recipe::new(self.name(), &[], (parents.map(|entry| entry.hash), period))
    }

    /// The finished shard with its number of moves, or else what is wrong with it.
    fn open(
        self,
        work: &Path,
        recipe: &Recipe,
    ) -> std::result::Result<(Mapped<Patterns>, u64), &'static str> {
        let folder = self.folder(work);
        if !folder.join(wayfold_format::MANIFEST_FILE).exists() {
            return Err("missing");
        }
        let set = Set::open(&folder).map_err(|_| "damaged")?;
        let entry = set.manifest.entry(&self.name()).filter(|entry| recipe.made(entry));
        let entry = entry.ok_or("stale, being of other inputs, settings or dates")?;
        let patterns = set.verify(entry).and_then(|()| Mapped::open(&folder, entry));
        Ok((patterns.map_err(|_| "damaged")?, entry.counts.get("moves").copied().unwrap_or(0)))
    }
}

/// The artifact that [`Task::build`] would make, from `count` shards in `work`.
pub(in crate::transit) fn merge(
    task: &Task,
    parents: [&Entry; 2],
    (work, count): (&Path, u32),
    job: &mut Job,
) -> Result<Patterns> {
    let (mut shards, mut faults) = (Vec::new(), Vec::new());
    for shard in (1..=count).map(|number| Shard { number, count }) {
        match shard.open(work, &shard.recipe(parents, task.period)) {
            Ok(opened) => shards.push(opened),
            Err(fault) => faults.push(format!("shard {shard} is {fault}")),
        }
    }
    if !faults.is_empty() {
        let cure = "Build the set there from the same inputs, settings and dates, then run \
                    `wayfold shard` for each of those";
        return Err(Error::new(work.display(), faults.join("; "), cure));
    }
    let mut starts = Vec::new();
    for run in 0..task.runs() {
        let (shard, first) = (&shards[run % shards.len()].0, run / shards.len() * ENDINGS.len());
        for block in first..first + ENDINGS.len() {
            starts.push(job.stream(&[])?.end());
            job.stream(shard.block(block))?;
        }
    }
    task.finish(starts, shards.iter().map(|shard| shard.1 as usize).sum(), job)
}
