//! Measures the time and the memory of whole builds, each in a process of its own, and the time to
//! open a set.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wayfold_format::Manifest;
use wayfold_query::Wayfold;

use crate::report::{Contestant, heading, race, row};
use crate::{Args, Result};

pub const CAR_ONLY: &str = "road.profiles=car";

/// The time and the memory that a process took.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub seconds: f64,
    /// Its processor time, or NaN where there is no `/proc`.
    pub core_seconds: f64,
    /// Its peak resident memory, or NaN where there is no `/proc`.
    pub megabytes: f64,
}

/// The megabytes in one line of a process's status.
pub fn status(process: &str, label: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next());
    Some(kibibytes?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// The processor time of this process's children that have ended.
fn core_seconds_of_children() -> Option<f64> {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    // After the command's name, the 14th and 15th field are the children's user and system time.
    let fields = stat.rsplit_once(')')?.1.split_whitespace().skip(13).take(2);
    Some(fields.filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / TICKS_PER_SECOND)
}

/// This process's resident memory.
pub fn own_megabytes() -> f64 {
    status("self", "VmRSS:").unwrap_or(f64::NAN)
}

pub fn measure(command: &mut Command) -> Result<Usage> {
    let (start, mut megabytes) = (Instant::now(), f64::NAN);
    let core_seconds = || core_seconds_of_children().unwrap_or(f64::NAN);
    let before = core_seconds();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    loop {
        megabytes = status(&child.id().to_string(), "VmHWM:").unwrap_or(megabytes);
        match child.try_wait()? {
            Some(exit) if exit.success() => {
                let seconds = start.elapsed().as_secs_f64();
                return Ok(Usage { seconds, core_seconds: core_seconds() - before, megabytes });
            }
            Some(exit) => return Err(format!("{command:?} failed: {exit}").into()),
            None => std::thread::sleep(
                (start.elapsed() / 200).clamp(Duration::from_millis(1), Duration::from_millis(20)),
            ),
        }
    }
}

pub fn opening(set: &Path) -> Result<()> {
    let bytes: u64 = Manifest::read(set)?.artifacts.iter().map(|entry| entry.bytes).sum();
    Wayfold::open(set)?;
    let title = format!("Opening and closing a set of {:.1} MB", bytes as f64 / 1e6);
    race(&title, [Contestant::new("wayfold", [set; 100], |set| Wayfold::open(set))]).map(drop)
}

pub fn threads(args: &Args) -> Result<()> {
    heading("Building all stages", &["seconds", "peak MB", "speed-up"]);
    let mut alone = None;
    for threads in ["1", "2"] {
        let out = tempfile::tempdir_in(&args.out)?;
        let mut build = args.with_inputs(args.build(&out.path().join("set")));
        let Usage { seconds, megabytes, .. } = measure(build.args(["--threads", threads]))?;
        row(
            &format!("threads: {threads}"),
            &[seconds, megabytes, *alone.get_or_insert(seconds) / seconds],
        );
    }
    Ok(())
}
