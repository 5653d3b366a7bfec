//! `manifest.json`: the list of a set's files, and of what they were built from.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Error, Hash, Problem};

/// The manifest's name within a set.
pub const MANIFEST_FILE: &str = "manifest.json";
const VERSION: u32 = 1;

/// Describes a set. It holds no path and no clock time, so equal builds give equal bytes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// The version of the manifest's own format.
    pub wayfold_manifest: u32,
    /// The dates that the transit data was built for.
    pub dates: Option<Dates>,
    /// Whom to credit for the data.
    pub attribution: Vec<String>,
    /// The source files.
    pub inputs: Vec<Input>,
    /// The artifacts, each after those that it was built from.
    pub artifacts: Vec<Entry>,
    /// The settings, shaped as in `wayfold.toml`.
    pub settings: serde_json::Value,
}

/// A range of dates, both included, as `YYYY-MM-DD`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dates {
    /// The first date.
    pub first: String,
    /// The last date.
    pub last: String,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    /// `osm`, `gtfs` or `speeds`.
    pub kind: String,
    /// Its name, without the directory.
    pub name: String,
    /// Its length.
    pub bytes: u64,
    /// The hash of its content.
    pub hash: Hash,
}

/// One artifact.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// The stage, and the profile if there is one: `hierarchy-car`.
    pub name: String,
    /// The file, within the set's directory.
    pub file: String,
    /// The kind in its header.
    pub kind: String,
    /// The format version in its header.
    pub version: u32,
    /// The file's length.
    pub bytes: u64,
    /// The hash of the whole file.
    pub hash: Hash,
    /// The hash of all that decided its content; also in its header.
    pub recipe: Hash,
    /// The hashes of the artifacts that it was built from, by name.
    pub built_from: BTreeMap<String, Hash>,
    /// Counts of what it holds, for people.
    pub counts: BTreeMap<String, u64>,
    /// What was wrong with its inputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl Manifest {
    /// A manifest with no artifacts yet.
    pub fn new(settings: serde_json::Value) -> Self {
        let (attribution, inputs, artifacts) = Default::default();
        Self { wayfold_manifest: VERSION, dates: None, attribution, inputs, artifacts, settings }
    }

    /// Reads the manifest of `directory`, and checks that its artifacts belong together.
    pub fn read(directory: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Version {
            wayfold_manifest: u32,
        }
        let file = &directory.join(MANIFEST_FILE);
        let text = std::fs::read(file).map_err(|cause| Error::unreadable(file, &cause))?;
        let malformed = |problem| move |cause| Error::new(file, problem, "a manifest", cause);
        let problem = if Self::is_ours(&text) { Problem::Damaged } else { Problem::Foreign };
        let found: Version = serde_json::from_slice(&text).map_err(malformed(problem))?;
        if found.wayfold_manifest != VERSION {
            let expected = format!("version {VERSION}");
            return Err(Error::new(file, Problem::Version, expected, found.wayfold_manifest));
        }
        let manifest: Self = serde_json::from_slice(&text).map_err(malformed(Problem::Damaged))?;
        manifest.artifacts.iter().try_for_each(|entry| manifest.check(file, entry))?;
        Ok(manifest)
    }

    /// Whether `text` is a manifest of any version, or what is left of one.
    pub fn is_ours(text: &[u8]) -> bool {
        const KEY: &[u8] = b"\"wayfold_manifest\"";
        text.is_empty() || text.windows(KEY.len()).any(|window| window == KEY)
    }

    /// The artifact of that name.
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.artifacts.iter().find(|entry| entry.name == name)
    }

    fn check(&self, file: &Path, entry: &Entry) -> Result<(), Error> {
        if Path::new(&entry.file).file_name() != Some(entry.file.as_ref()) {
            return Err(Error::new(file, Problem::Damaged, "a plain file name", &entry.file));
        }
        for (name, &hash) in &entry.built_from {
            let found = self.entry(name).map(|parent| parent.hash);
            if found != Some(hash) {
                let expected = format!("{name} {hash}, from which {} was built", entry.name);
                let found = found.map_or("none".into(), String::from);
                return Err(Error::new(file, Problem::Mixed, expected, found));
            }
        }
        Ok(())
    }
}
