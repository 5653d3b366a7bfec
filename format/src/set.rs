//! A directory of artifacts with its manifest.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::{Artifact, Entry, Error, Hash, MANIFEST_FILE, Manifest, Mapped, Problem};

/// A set whose manifest has been read.
pub struct Set {
    /// Where its files are.
    pub directory: PathBuf,
    /// What they are.
    pub manifest: Manifest,
}

impl Set {
    /// Reads the manifest, and no artifact yet.
    pub fn open(directory: &Path) -> Result<Self, Error> {
        Ok(Self { directory: directory.into(), manifest: Manifest::read(directory)? })
    }

    /// Maps the artifact of that name, if the set has one.
    pub fn map<A: Artifact>(&self, name: &str) -> Result<Option<Mapped<A>>, Error> {
        self.manifest.entry(name).map(|entry| Mapped::open(&self.directory, entry)).transpose()
    }

    /// Maps an artifact that must be there.
    pub fn require<A: Artifact>(&self, name: &str) -> Result<Mapped<A>, Error> {
        self.map(name)?.ok_or_else(|| {
            let file = self.directory.join(MANIFEST_FILE);
            Error::new(&file, Problem::Damaged, format!("an artifact named {name}"), "none")
        })
    }

    /// Reads the whole file of `entry` and compares its hash with the manifest's.
    pub fn verify(&self, entry: &Entry) -> Result<(), Error> {
        let path = &self.directory.join(&entry.file);
        let read = File::open(path).and_then(Hash::read);
        let (hash, _) = read.map_err(|cause| Error::unreadable(path, &cause))?;
        if hash != entry.hash {
            return Err(Error::new(path, Problem::Damaged, format!("hash {}", entry.hash), hash));
        }
        Ok(())
    }
}
