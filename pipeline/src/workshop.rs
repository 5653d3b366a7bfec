//! The output directory during a build.
//!
//! An artifact is written under a temporary name, synced, and renamed to a name that ends in its
//! hash. The manifest goes last, so until then the directory serves the set that was there before.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use wayfold_format::{
    Artifact, ArtifactWriter, Entry, Hash, MANIFEST_FILE, Manifest, Mapped, Set, Writable,
};

use crate::error::Result;
use crate::{Error, Progress};

const PARTIAL: &str = ".wayfold-partial";
const CACHE: &str = ".cache";

/// An artifact that is on disk and mapped.
pub(crate) struct Built<A> {
    pub entry: Entry,
    map: Mapped<A>,
}

impl<A: Artifact> Deref for Built<A> {
    type Target = A::Archived;

    fn deref(&self) -> &A::Archived {
        &self.map
    }
}

/// All that decides an artifact's content.
pub(crate) struct Recipe {
    name: String,
    built_from: BTreeMap<String, Hash>,
    hash: Hash,
}

impl Recipe {
    /// `settings` also holds the hashes of any source files.
    pub fn new(name: impl Into<String>, parents: &[&Entry], settings: impl Serialize) -> Self {
        let name = name.into();
        let built_from: BTreeMap<_, _> =
            parents.iter().map(|entry| (entry.name.clone(), entry.hash)).collect();
        let all = serde_json::json!([env!("CARGO_PKG_VERSION"), name, built_from, settings]);
        Self { hash: Hash::of(all.to_string().as_bytes()), name, built_from }
    }

    pub fn hash(&self) -> Hash {
        self.hash
    }

    /// Whether an artifact was made by it.
    pub fn made(&self, entry: &Entry) -> bool {
        entry.recipe == self.hash
    }
}

/// What a stage has at hand while it makes one artifact.
pub(crate) struct Job<'a> {
    name: &'a str,
    progress: &'a dyn Progress,
    path: PathBuf,
    cache: Option<&'a Path>,
    writer: ArtifactWriter,
    counts: BTreeMap<String, u64>,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    /// Reports steps done out of a total. It may be called from any thread.
    pub fn meter(&self) -> impl Fn(usize, usize) + Sync + use<'a> {
        let (name, progress) = (self.name, self.progress);
        move |done, total| progress.advanced(name, done as u64, total as u64)
    }

    /// The folder for work that later builds may reuse, if any is to be kept.
    pub fn cache(&self) -> Option<&'a Path> {
        self.cache
    }

    /// Notes a figure for `inspect`.
    pub fn count(&mut self, what: &str, count: usize) {
        self.counts.insert(what.into(), count as u64);
    }

    /// Tells of what is to come.
    pub fn note(&self, note: &str) {
        self.progress.noted(self.name, note);
    }

    /// Reports a warning, and keeps it with the artifact.
    pub fn warn(&mut self, warning: String) {
        self.progress.warned(&warning);
        self.warnings.push(warning);
    }

    /// Sends finished bytes to disk, and gives all that were sent so far.
    pub fn stream(&mut self, bytes: &[u8]) -> Result<wayfold_format::Streamed> {
        self.writer.stream(bytes).map_err(Error::writing(&self.path))?;
        Ok(self.writer.streamed())
    }
}

pub(crate) struct Workshop<'a> {
    directory: &'a Path,
    progress: &'a dyn Progress,
    previous: Option<Set>,
    cache: Option<PathBuf>,
    /// The system releases it when the process ends, however it ends.
    _lock: Option<File>,
    /// Whether this build made the directory.
    is_new: bool,
}

impl<'a> Workshop<'a> {
    pub fn open(directory: &'a Path, progress: &'a dyn Progress) -> Result<Self> {
        let is_new = !directory.exists();
        fs::create_dir_all(directory).map_err(Error::writing(directory))?;
        let lock = File::open(directory).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Error::new(
                directory.display(),
                "another build is writing here",
                "Wait for it to end",
            ));
        }
        let manifest = directory.join(MANIFEST_FILE);
        if fs::read(&manifest).is_ok_and(|text| !Manifest::is_ours(&text)) {
            return Err(Error::new(
                manifest.display(),
                "Wayfold did not write this file",
                "Remove it, or choose another --out",
            ));
        }
        Ok(Self {
            directory,
            progress,
            previous: Set::open(directory).ok(),
            cache: Some(directory.join(CACHE)),
            _lock: lock,
            is_new,
        })
    }

    /// The artifact that is already there, if it has this recipe and is whole.
    fn existing<A: Artifact>(&self, recipe: &Recipe) -> Option<Built<A>> {
        self.previous()?.entry(&recipe.name).filter(|entry| recipe.made(entry))?;
        self.reuse(&recipe.name).ok()?
    }

    /// The manifest of the set that is there.
    pub fn previous(&self) -> Option<&Manifest> {
        self.previous.as_ref().map(|set| &set.manifest)
    }

    /// An artifact of the set that is there, if it has one of that name.
    pub fn reuse<A: Artifact>(&self, name: &str) -> Result<Option<Built<A>>> {
        let Some((set, entry)) =
            self.previous.as_ref().and_then(|set| Some((set, set.manifest.entry(name)?)))
        else {
            return Ok(None);
        };
        let map = Mapped::open(self.directory, entry)?;
        set.verify(entry)?;
        Ok(Some(Built { entry: entry.clone(), map }))
    }

    /// Whether [`Workshop::make`] would have nothing to do.
    pub fn has<A: Artifact>(&self, recipe: &Recipe) -> bool {
        self.existing::<A>(recipe).is_some()
    }

    /// Makes an artifact, unless it is already there.
    pub fn make<A: Writable>(
        &self,
        recipe: Recipe,
        stage: impl FnOnce(&mut Job) -> Result<A>,
    ) -> Result<Built<A>> {
        if let Some(built) = self.existing::<A>(&recipe) {
            self.progress.kept(&recipe.name);
            built.entry.warnings.iter().for_each(|warning| self.progress.warned(warning));
            return Ok(built);
        }
        let (start, Recipe { name, built_from, hash: recipe }) = (Instant::now(), recipe);
        self.progress.started(&name);
        let partial = self.directory.join(format!("{name}{PARTIAL}"));
        let failed = Error::writing(&partial);
        let writer = File::create(&partial).and_then(ArtifactWriter::new).map_err(&failed)?;
        let (counts, warnings) = Default::default();
        let mut job = Job {
            name: &name,
            progress: self.progress,
            path: partial.clone(),
            cache: self.cache.as_deref(),
            writer,
            counts,
            warnings,
        };
        let root = stage(&mut job)?;
        let Job { writer, counts, warnings, .. } = job;
        writer.finish(&root, recipe).and_then(|file| file.sync_all()).map_err(&failed)?;
        drop(root);

        let (hash, bytes) = File::open(&partial).and_then(Hash::read).map_err(&failed)?;
        let file = format!("{name}.{hash}.wf");
        fs::rename(&partial, self.directory.join(&file)).map_err(&failed)?;
        self.progress.finished(&name, bytes, start.elapsed());
        let (kind, version) = (A::KIND.name.into(), A::KIND.version);
        let entry =
            Entry { name, file, kind, version, bytes, hash, recipe, built_from, counts, warnings };
        Ok(Built { map: Mapped::open(self.directory, &entry)?, entry })
    }

    /// Makes a set of the artifacts, in one step.
    pub fn publish(&self, manifest: &Manifest) -> Result<()> {
        let partial = self.directory.join(format!("manifest{PARTIAL}"));
        let sync_directory =
            || File::open(self.directory).map_or(Ok(()), |directory| directory.sync_all());
        let write = || {
            let mut file = File::create(&partial)?;
            file.write_all((serde_json::to_string_pretty(manifest)? + "\n").as_bytes())?;
            file.sync_all()?;
            sync_directory()?;
            fs::rename(&partial, self.directory.join(MANIFEST_FILE))?;
            sync_directory()
        };
        write().map_err(Error::writing(&partial))
    }

    /// Removes the files of Wayfold's that the directory's manifest does not name. A server that
    /// has one mapped keeps it until it lets go.
    pub fn sweep(&self) {
        let manifest = Manifest::read(self.directory);
        // A manifest that cannot be read, a newer one perhaps, may name any artifact.
        let keep_all = manifest.is_err() && self.directory.join(MANIFEST_FILE).exists();
        let named = manifest.map(|manifest| manifest.artifacts).unwrap_or_default();
        for file in fs::read_dir(self.directory).into_iter().flatten().flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            let hash = name.strip_suffix(".wf").and_then(|stem| stem.rsplit_once('.'));
            let is_artifact = hash.is_some_and(|(_, hash)| {
                hash.len() == 32 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
            });
            if name.ends_with(PARTIAL)
                || (is_artifact && !keep_all && named.iter().all(|entry| entry.file != name))
            {
                // A file that stays does no harm, and the next build tries again.
                let _ = fs::remove_file(file.path());
            }
        }
        if self.is_new {
            // It goes only if it is empty, after a build that failed.
            let _ = fs::remove_dir(self.directory);
        }
    }
}
