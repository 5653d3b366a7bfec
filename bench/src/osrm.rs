//! Runs OSRM from its Python wheel: its programs for building, and its binding for questions.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::de::DeserializeOwned;
use serde_json::json;
use tempfile::TempDir;
use wayfold_format::Point;

use crate::Result;
use crate::building::{Usage, measure};
use crate::peer::Peer;
use crate::report::Contestant;
use crate::wrk::Server;

/// The files that only OSRM's build reads, which are left out of its size.
const ONLY_FOR_BUILDING: [&str; 6] =
    ["cnbg", "cnbg_to_ebg", "ebg", "enw", "restrictions", "turn_penalties_index"];

/// What to ask OSRM. The number in a variant is how many alternatives are wanted.
#[derive(Clone, Copy)]
pub enum Job {
    Table,
    Route(u32),
    /// Routes whose lines are wanted, and not their times.
    Lines(u32),
}

/// A route's seconds and its `[lon, lat]` points.
pub type Drawn = (f64, Vec<[f64; 2]>);

pub struct Osrm {
    python: PathBuf,
    programs: PathBuf,
    folder: TempDir,
    /// What OSRM's four preprocessing steps took together.
    pub building: Usage,
    peer: RefCell<Option<Peer>>,
}

impl Osrm {
    /// Builds an extract for the car, with the OSRM that `python` can import.
    pub fn build(python: &Path, osm: &Path, scratch: &Path) -> Result<Self> {
        let found =
            Command::new(python).args(["-c", "import osrm; print(osrm.__path__[0])"]).output()?;
        if !found.status.success() {
            return Err("osrm-bindings is not installed".into());
        }
        let (package, folder) = (
            PathBuf::from(String::from_utf8(found.stdout)?.trim()),
            tempfile::tempdir_in(scratch)?,
        );
        let input = folder.path().join("map.osm.pbf");
        fs::copy(osm, &input)?;
        let mut osrm = Self {
            python: python.into(),
            programs: package.join("bin"),
            folder,
            building: Usage::default(),
            peer: RefCell::new(None),
        };
        let mut extract = Command::new(osrm.programs.join("osrm-extract"));
        osrm.building = measure(
            extract.arg("--profile").arg(package.join("share/profiles/car.lua")).arg(&input),
        )?;
        fs::remove_file(input)?;
        for step in ["osrm-partition", "osrm-customize", "osrm-contract"] {
            let Usage { seconds, core_seconds, megabytes } = measure(&mut osrm.program(step))?;
            osrm.building = Usage {
                core_seconds: osrm.building.core_seconds + core_seconds,
                seconds: osrm.building.seconds + seconds,
                megabytes: osrm.building.megabytes.max(megabytes),
            };
        }
        Ok(osrm)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(self.programs.join(name));
        command.arg(self.folder.path().join("map.osrm"));
        command
    }

    /// Starts `osrm-routed` with the contraction hierarchy.
    pub fn routed(&self) -> Result<Server> {
        Server::start(|port| {
            let mut command = self.program("osrm-routed");
            command.args(["--ip", "127.0.0.1", "--port", &port.to_string()]);
            command
        })
    }

    /// The bytes that serving both algorithms takes.
    pub fn bytes(&self) -> Result<u64> {
        let files = fs::read_dir(self.folder.path())?.flatten();
        let served = files.filter(|file| {
            !ONLY_FOR_BUILDING
                .iter()
                .any(|&kind| file.path().extension().is_some_and(|found| found == kind))
        });
        Ok(served.map(|file| Ok(file.metadata()?.len())).sum::<std::io::Result<u64>>()?)
    }

    /// Times `osrm-customize` with a speed file. It changes OSRM's files, so it must come after all
    /// questions.
    pub fn customize(&self, speeds: &Path) -> Result<Usage> {
        self.peer.take();
        measure(self.program("osrm-customize").arg("--segment-speed-file").arg(speeds))
    }

    /// The microseconds and the metres of each route, or the microseconds of each table.
    pub fn ask(
        &self,
        algorithm: &str,
        job: Job,
        questions: &[Vec<Point>],
    ) -> Result<Vec<(f64, Option<f64>)>> {
        self.send(algorithm, job, questions)
    }

    /// The routes of each question, each with its duration and its line.
    pub fn alternatives(
        &self,
        algorithm: &str,
        count: u32,
        questions: &[Vec<Point>],
    ) -> Result<Vec<Vec<Drawn>>> {
        self.send(algorithm, Job::Lines(count), questions)
    }

    fn send<T: DeserializeOwned>(
        &self,
        algorithm: &str,
        job: Job,
        questions: &[Vec<Point>],
    ) -> Result<T> {
        let mut peer = self.peer.borrow_mut();
        let peer = match &mut *peer {
            Some(peer) => peer,
            none => {
                let mut command = Peer::command(&self.python, include_str!("../osrm_peer.py"));
                none.insert(Peer::start(command.arg(self.folder.path().join("map.osrm")))?)
            }
        };
        let questions: Vec<Vec<_>> = questions
            .iter()
            .map(|points| points.iter().map(|point| [point.lon(), point.lat()]).collect())
            .collect();
        let (kind, alternatives) = match job {
            Job::Table => ("table", 0),
            Job::Route(count) => ("route", count),
            Job::Lines(count) => ("lines", count),
        };
        let job = json!({ "algorithm": algorithm, "kind": kind, "alternatives": alternatives, "questions": questions });
        Ok(serde_json::from_value(peer.ask(&job)?)?)
    }

    pub fn contestant<'a>(
        &'a self,
        algorithm: &'a str,
        job: Job,
        questions: &'a [Vec<Point>],
    ) -> Contestant<'a> {
        let pass = move || {
            Ok(self.ask(algorithm, job, questions)?.into_iter().map(|answer| answer.0).collect())
        };
        Contestant::timing_itself(&format!("OSRM {algorithm}"), pass)
    }
}
