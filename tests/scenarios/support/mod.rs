//! Drawn maps, one-line feeds, and the sets built from them.

pub mod alerts;
mod feed;
pub mod live;
mod map;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempDir;
use wayfold_pipeline::{Build, Progress};
use wayfold_query::Wayfold;

pub use self::feed::{Feed, Journeys, feed, spell, zipped};
pub use self::map::{Map, Roads, map};

/// A scratch folder with a build that writes to `set` within it.
pub struct Project {
    folder: TempDir,
    pub build: Build,
}

#[derive(Default)]
pub struct Log {
    pub warnings: Mutex<Vec<String>>,
    pub started: Mutex<Vec<String>>,
    pub reasons: Mutex<Vec<String>>,
    pub notes: Mutex<Vec<String>>,
    pub forecasts: Mutex<Vec<String>>,
}

impl Progress for Log {
    fn started(&self, artifact: &str, why: Option<&str>) {
        self.reasons.lock().unwrap().extend(why.map(|why| format!("{artifact}: {why}")));
        self.started.lock().unwrap().push(artifact.into());
    }

    fn noted(&self, _: &str, note: &str) {
        let kind = if note.starts_with("forecast: ") { &self.forecasts } else { &self.notes };
        kind.lock().unwrap().push(note.into());
    }

    fn warned(&self, warning: &str) {
        self.warnings.lock().unwrap().push(warning.into());
    }
}

impl Project {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut build = Build::new(folder.path().join("set"));
        // A Monday.
        (build.from, build.days) = (Some("2027-03-01".parse().unwrap()), 4);
        Self { folder, build }
    }

    /// The generated sample, not built yet.
    pub fn sample() -> Self {
        let mut project = Self::new();
        wayfold_pipeline::Sample::default().write(project.path("in")).unwrap();
        (project.build.config, project.build.days) = (Some(project.path("in/wayfold.toml")), 2);
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    #[track_caller]
    pub fn run(&self) -> Log {
        let log = Log::default();
        if let Err(error) = self.build.run(&log) {
            panic!("{error}");
        }
        log
    }

    #[track_caller]
    pub fn open(&self) -> Wayfold {
        self.run();
        Wayfold::open(&self.build.out).unwrap()
    }

    #[track_caller]
    pub fn fails_with(&self, parts: &[&str]) {
        says(self.build.run(&Log::default()).unwrap_err(), parts);
    }

    /// The names in a folder, in order.
    pub fn listing(&self, folder: &str) -> Vec<String> {
        let files = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The text of the manifest, which has the hash of every artifact.
    pub fn manifest(&self) -> String {
        std::fs::read_to_string(self.build.out.join(wayfold_format::MANIFEST_FILE)).unwrap()
    }

    /// The file of an artifact that has been built.
    pub fn artifact(&self, name: &str) -> PathBuf {
        let manifest = wayfold_format::Manifest::read(&self.build.out).unwrap();
        self.build.out.join(&manifest.entry(name).unwrap().file)
    }
}

/// Answers a request of `batch`, in which `~` stands for Tuesday's date and `'` for `"`.
#[track_caller]
pub fn ask(set: &Wayfold, request: &str) -> serde_json::Value {
    let request = format!("{{{request}}}").replace('\'', "\"").replace('~', "2027-03-02T");
    match set.searcher().answer(&serde_json::from_str(&request).unwrap()) {
        Ok(answer) => serde_json::json!(answer),
        Err(error) => serde_json::json!({ "error": error.to_string() }),
    }
}

#[track_caller]
pub fn says(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
}

/// The same cases in every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for others.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let mut config =
        proptest::test_runner::Config { failure_persistence: None, ..Default::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if std::env::var_os("PROPTEST_RNG_SEED").is_none() {
        config.rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    }
    config
}
