//! The output directory during a build. It makes each artifact, or keeps the one that is there if
//! its recipe is unchanged.
//!
//! An artifact is written under a temporary name, synced, and renamed to a name that ends in its
//! hash. The manifest goes last, so until then the directory serves the set that was there before.
//! A checkpoint beside each new artifact lets the next build keep it, should this one be killed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use wayfold_format::disk::{self, Lock, PARTIAL};
use wayfold_format::{
    Artifact, ArtifactWriter, Checksum, Entry, MANIFEST_FILE, Manifest, Mapped, Set, Writable,
    bundle,
};

use crate::checkpoint;
use crate::error::Result;
use crate::recipe::Recipe;
use crate::{Error, Progress, Stage};

/// The hexadecimal digits of the hash in an artifact's file name.
const HASH_DIGITS: usize = 32;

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
    /// A function that reports how many steps are done out of a total. It may be called from any
    /// thread.
    pub fn meter(&self) -> impl Fn(usize, usize) + Sync + use<'a> {
        let name = self.name;
        let progress = self.progress;
        move |done, total| progress.advanced(name, done as u64, total as u64)
    }

    /// The folder for work that later builds may reuse, if any is to be kept.
    pub fn cache(&self) -> Option<&'a Path> {
        self.cache
    }

    /// Records a figure in the manifest, which `inspect` shows.
    pub fn count(&mut self, what: &str, count: usize) {
        self.counts.insert(what.into(), count as u64);
    }

    /// Tells the user about the work, such as how long it will take.
    pub fn note(&self, note: &str) {
        self.progress.noted(self.name, note);
    }

    /// Reports a warning, and keeps it with the artifact.
    pub fn warn(&mut self, warning: String) {
        self.progress.warned(&warning);
        self.warnings.push(warning);
    }

    /// Appends finished bytes to the artifact's file, and gives all that were appended so far.
    pub fn stream(&mut self, bytes: &[u8]) -> Result<wayfold_format::Streamed> {
        self.writer.stream(bytes).map_err(Error::writing(&self.path))?;
        Ok(self.writer.streamed())
    }
}

/// The directory of a set's cache. It lies beside the set and not in it, so that a set is its
/// artifacts and nothing else.
fn cache_of(set: &Path) -> Option<PathBuf> {
    let set = set.canonicalize().ok()?;
    let mut name = set.file_name()?.to_owned();
    name.push("-cache");
    Some(set.with_file_name(name))
}

/// Makes a directory if need be, and keeps other builds out of it.
pub(crate) fn lock(directory: &Path) -> Result<Lock> {
    Lock::take(directory).map_err(Error::writing(directory))?.ok_or_else(|| {
        Error::new(directory.display(), "another build is writing here", "Wait for it to end")
    })
}

/// The directory of a set, locked for one build.
pub(crate) struct BuildDirectory<'a> {
    directory: &'a Path,
    progress: &'a dyn Progress,
    /// The set that was there when the build began.
    previous: Option<Set>,
    /// The files of the artifacts that were found whole, so that none is hashed twice.
    verified: Mutex<BTreeSet<String>>,
    cache: Option<PathBuf>,
    _lock: Lock,
}

impl<'a> BuildDirectory<'a> {
    /// Locks the directory. It must not be an installed set, nor hold a manifest of another
    /// program.
    pub fn open(directory: &'a Path, progress: &'a dyn Progress) -> Result<Self> {
        if bundle::is_installed(directory) {
            let cure = "Build in another directory, and `wayfold install` that";
            return Err(Error::new(directory.display(), "this set is installed", cure));
        }
        let lock = lock(directory)?;
        if Manifest::is_ours_in(directory) == Some(false) {
            return Err(Error::new(
                directory.join(MANIFEST_FILE).display(),
                "Wayfold did not write this file",
                "Remove it, or choose another --out",
            ));
        }
        Ok(Self {
            directory,
            progress,
            previous: Set::open(directory).ok(),
            verified: Mutex::default(),
            cache: cache_of(directory),
            _lock: lock,
        })
    }

    /// Reuses no earlier work but whole artifacts, and keeps none for later builds.
    pub fn without_cache(&mut self) {
        self.cache = None;
    }

    /// The artifact with this recipe, if the set that is there or a killed build has left it whole.
    /// The error is that of [`BuildDirectory::published`].
    fn existing<A: Artifact>(
        &self,
        recipe: &Recipe,
    ) -> std::result::Result<Built<A>, Option<String>> {
        self.published(recipe).or_else(|why| self.unpublished(recipe).ok_or(why))
    }

    /// The artifact that a killed build has finished, if it has this recipe and is whole.
    fn unpublished<A: Artifact>(&self, recipe: &Recipe) -> Option<Built<A>> {
        let entry = checkpoint::read(self.directory, &recipe.name)
            .filter(|entry| recipe.difference(entry).is_none())?;
        let map = Mapped::open(self.directory, &entry).ok()?;
        if !self.verified().contains(&entry.file) {
            let found = Checksum::of_file(&self.directory.join(&entry.file)).ok()?;
            if found.hash != entry.hash {
                return None;
            }
            self.verified().insert(entry.file.clone());
        }
        Some(Built { entry, map })
    }

    /// The artifact of the set that is there, if it has this recipe and is whole. The error says why
    /// that artifact will not do, and is none if there is no such artifact.
    fn published<A: Artifact>(
        &self,
        recipe: &Recipe,
    ) -> std::result::Result<Built<A>, Option<String>> {
        let entry =
            self.previous().and_then(|manifest| manifest.entry(&recipe.name)).ok_or(None)?;
        if let Some(what) = recipe.difference(entry) {
            return Err(Some(format!("{what} changed")));
        }
        let is_older = entry.version != A::KIND.version;
        let why = if is_older { "its format changed" } else { "its file is missing or damaged" };
        self.reuse(&recipe.name).ok().flatten().ok_or(Some(why.into()))
    }

    /// Reports a warning that is about this build, and so is kept with no artifact.
    pub fn warn(&self, warning: &str) {
        self.progress.warned(warning);
    }

    /// Tells the user something about a stage before it runs, or in its place.
    pub fn note(&self, stage: Stage, note: &str) {
        self.progress.noted(&stage.to_string(), note);
    }

    /// The manifest of the set that is there.
    pub fn previous(&self) -> Option<&Manifest> {
        self.previous.as_ref().map(|set| &set.manifest)
    }

    /// An artifact of the set that is there, verified, if the set has one of that name.
    pub fn reuse<A: Artifact>(&self, name: &str) -> Result<Option<Built<A>>> {
        let Some((set, entry)) =
            self.previous.as_ref().and_then(|set| Some((set, set.manifest.entry(name)?)))
        else {
            return Ok(None);
        };
        let map = Mapped::open(self.directory, entry)?;
        if !self.verified().contains(&entry.file) {
            set.verify(entry)?;
            self.verified().insert(entry.file.clone());
        }
        Ok(Some(Built { entry: entry.clone(), map }))
    }

    fn verified(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.verified.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether [`BuildDirectory::make`] would have nothing to do.
    pub fn has<A: Artifact>(&self, recipe: &Recipe) -> bool {
        self.existing::<A>(recipe).is_ok()
    }

    /// Makes an artifact by running `stage`, unless one with this recipe is already there.
    pub fn make<A: Writable>(
        &self,
        recipe: Recipe,
        stage: impl FnOnce(&mut Job) -> Result<A>,
    ) -> Result<Built<A>> {
        let why = match self.existing::<A>(&recipe) {
            Ok(built) => {
                self.progress.kept(&recipe.name);
                built.entry.warnings.iter().for_each(|warning| self.progress.warned(warning));
                return Ok(built);
            }
            Err(why) => why,
        };
        let start = Instant::now();
        let Recipe { name, built_from, origin, .. } = recipe;
        self.progress.started(&name, why.as_deref());
        let partial = disk::partial(&self.directory.join(&name));
        let failed = Error::writing(&partial);
        let writer = File::create(&partial).and_then(ArtifactWriter::new).map_err(&failed)?;
        let mut job = Job {
            name: &name,
            progress: self.progress,
            path: partial.clone(),
            cache: self.cache.as_deref(),
            writer,
            counts: BTreeMap::new(),
            warnings: Vec::new(),
        };
        let root = stage(&mut job)?;
        let Job { writer, counts, warnings, .. } = job;
        let content = writer.finish(&root).map_err(&failed)?;
        drop(root);

        let Checksum { hash, bytes } = Checksum::of_file(&partial).map_err(&failed)?;
        let file = format!("{name}.{hash}.wf");
        fs::rename(&partial, self.directory.join(&file)).map_err(&failed)?;
        let entry = Entry {
            name,
            file,
            kind: A::KIND.name.into(),
            version: A::KIND.version,
            bytes,
            hash,
            content,
            recipe: origin,
            built_from,
            counts,
            warnings,
        };
        checkpoint::write(self.directory, &entry)?;
        self.progress.finished(&entry.name, bytes, start.elapsed());
        Ok(Built { map: Mapped::open(self.directory, &entry)?, entry })
    }

    /// Makes a set of the artifacts, in one step.
    pub fn publish(&self, manifest: &Manifest) -> Result<()> {
        let file = &self.directory.join(MANIFEST_FILE);
        // An update of speeds keeps a later release's artifacts, which may depend on the old metric.
        manifest.check_artifacts(file)?;
        let written = disk::sync(self.directory)
            .and_then(|()| disk::replace(file, manifest.text().as_bytes()));
        written.map_err(Error::writing(file))
    }

    /// Removes the files of Wayfold's that the directory's manifest does not name, the checkpoints
    /// among them. A server that has one mapped keeps it until it lets go.
    pub fn sweep(&self) {
        let manifest = Manifest::read(self.directory);
        // A manifest that cannot be read, a newer one perhaps, may name any artifact.
        let keep_all = manifest.is_err() && self.directory.join(MANIFEST_FILE).exists();
        let named = manifest.map(|manifest| manifest.artifacts).unwrap_or_default();
        for file in fs::read_dir(self.directory).into_iter().flatten().flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            let hash = name.strip_suffix(".wf").and_then(|stem| stem.rsplit_once('.'));
            let is_artifact = hash.is_some_and(|(_, hash)| {
                hash.len() == HASH_DIGITS && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
            });
            if name.ends_with(PARTIAL)
                || (is_artifact && !keep_all && named.iter().all(|entry| entry.file != name))
            {
                // A file that stays does no harm, and the next build tries again.
                let _ = fs::remove_file(file.path());
            }
        }
    }
}
