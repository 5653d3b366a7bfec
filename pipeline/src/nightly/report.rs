//! `report.json`: what a night fetched, built and found. `docs/operations.md` gives its fields.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;
use wayfold_format::{Dates, Input, Manifest};

use super::fetch::{Kind, Outcome};
use crate::Progress;
use crate::gate::Verdict;

#[derive(Default, Serialize)]
pub(super) struct Report {
    pub ok: bool,
    pub error: Option<String>,
    pub started: String,
    pub steps: Vec<Step>,
    pub downloads: Vec<Fetched>,
    pub inputs: Vec<Input>,
    pub dates: Option<Dates>,
    pub artifacts: Vec<Made>,
    pub warnings: Vec<String>,
    pub gate: Option<Verdict>,
    pub forced: bool,
    pub bundle_bytes: Option<u64>,
}

#[derive(Serialize)]
pub(super) struct Step {
    pub name: &'static str,
    pub ok: bool,
    pub seconds: f64,
}

#[derive(Serialize)]
pub(super) struct Fetched {
    pub kind: Kind,
    pub url: String,
    pub name: String,
    pub outcome: Outcome,
}

#[derive(Default, Serialize)]
pub(super) struct Made {
    name: String,
    bytes: u64,
    built: bool,
    why: Option<String>,
    seconds: f64,
}

pub(super) fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

impl Report {
    /// Adds what a finished build has published, and puts the artifacts in its order.
    pub fn describe(&mut self, manifest: Manifest) {
        let mut heard = std::mem::take(&mut self.artifacts);
        for entry in manifest.artifacts {
            let made =
                heard.extract_if(.., |made| made.name == entry.name).next().unwrap_or_default();
            self.artifacts.push(Made { name: entry.name, bytes: entry.bytes, ..made });
        }
        (self.inputs, self.dates) = (manifest.inputs, manifest.dates);
    }
}

/// Writes down what it hears, and passes that on.
pub(super) struct Reporter<'a> {
    pub report: Mutex<Report>,
    pub listener: &'a dyn Progress,
}

impl Reporter<'_> {
    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Reporter<'_> {
    fn started(&self, artifact: &str, why: Option<&str>) {
        let made = Made { name: artifact.into(), why: why.map(String::from), ..Made::default() };
        self.report().artifacts.push(made);
        self.listener.started(artifact, why);
    }

    fn advanced(&self, artifact: &str, done: u64, total: u64) {
        self.listener.advanced(artifact, done, total);
    }

    fn noted(&self, artifact: &str, note: &str) {
        self.listener.noted(artifact, note);
    }

    fn finished(&self, artifact: &str, bytes: u64, took: Duration) {
        if let Some(made) = self.report().artifacts.iter_mut().find(|made| made.name == artifact) {
            (made.built, made.bytes, made.seconds) = (true, bytes, seconds(took));
        }
        self.listener.finished(artifact, bytes, took);
    }

    fn kept(&self, artifact: &str) {
        self.listener.kept(artifact);
    }

    fn warned(&self, warning: &str) {
        self.report().warnings.push(warning.into());
        self.listener.warned(warning);
    }
}
