//! The `--realtime` flag, which applies GTFS Realtime snapshots from files.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use wayfold_format::limits::SNAPSHOT_BYTES;
use wayfold_query::realtime::{Realtime, Summary};
use wayfold_query::{Searcher, Wayfold};

use crate::outcome::Result;
use crate::print::{self, words::counted};

/// How many trips a summary names as examples of each problem.
const EXAMPLE_TRIPS: usize = 3;

#[derive(clap::Args)]
#[group(skip)]
pub struct RealtimeFlags {
    /// A file of GTFS Realtime trip updates, alerts or vehicle positions; repeat it for more, and write FEED=FILE if its trips do not identify the feed
    #[arg(long = "realtime", id = "realtime", value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

impl RealtimeFlags {
    /// A searcher that uses the snapshots, if any were given.
    pub fn searcher<'a>(&self, set: &'a Wayfold) -> Result<Searcher<'a>> {
        self.searcher_after(set, |_| {})
    }

    /// Like [`Self::searcher`], but for many questions: it waits until the fastest engine is ready.
    pub fn prepared_searcher<'a>(&self, set: &'a Wayfold) -> Result<Searcher<'a>> {
        self.searcher_after(set, Realtime::prepare)
    }

    fn searcher_after<'a>(&self, set: &'a Wayfold, prepare: fn(&Realtime)) -> Result<Searcher<'a>> {
        if self.files.is_empty() {
            return Ok(set.searcher());
        }
        let (realtime, _) = self.apply(set)?;
        prepare(&realtime);
        Ok(set.searcher().with_realtime(&realtime)?)
    }

    /// Applies the snapshots, and says on standard error what became of their updates.
    pub fn apply(&self, set: &Wayfold) -> Result<(Realtime, Vec<Summary>)> {
        let realtime = Realtime::new(set)?;
        let mut summaries = Vec::<Summary>::new();
        for argument in &self.files {
            let (feed, path) = split_feed(argument);
            let name = path.display();
            // One byte more than the limit lets the decoder see that the file is too long.
            let mut bytes = Vec::new();
            File::open(path)
                .and_then(|file| file.take(SNAPSHOT_BYTES + 1).read_to_end(&mut bytes))
                .map_err(|cause| {
                    format!("{name}: cannot read it: {cause}; check the path after --realtime")
                })?;
            let source = summaries.len().to_string();
            let summary = realtime
                .update_from(&source, feed, &bytes)
                .map_err(|error| format!("{name}: {error}"))?;
            let is_rival = |other: &Summary| other.feed == summary.feed && other.has_trip_updates();
            if summary.has_trip_updates() && summaries.iter().any(is_rival) {
                let feed = &summary.feed;
                let problem = format!(
                    "{name}: this is a second snapshot of trip updates for the feed {feed}"
                );
                return Err(format!("{problem}; give one for each feed, as FEED=FILE").into());
            }
            print::note(&describe(path, &summary));
            summaries.push(summary);
        }
        Ok((realtime, summaries))
    }
}

/// Splits `FEED=FILE` into the feed and the file. A file that exists may have `=` in its own name.
pub fn split_feed(argument: &Path) -> (Option<&str>, &Path) {
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((feed, file))
            if !argument.exists() && Path::new(feed).file_name() == Some(OsStr::new(feed)) =>
        {
            (Some(feed), Path::new(file))
        }
        _ => (None, argument),
    }
}

/// Counts a snapshot's updates by their outcome, with a line for each kind of problem.
fn describe(path: &Path, summary: &Summary) -> String {
    let Summary { feed, applied, unmatched, refused, .. } = summary;
    let made = summary.timestamp.map(|time| format!(" at {time}")).unwrap_or_default();
    let others = [(summary.alerts, "alert"), (summary.vehicles, "vehicle position")];
    let others = others.into_iter().filter(|&(count, _)| count > 0);
    let mut counts: Vec<_> = others.map(|(count, noun)| counted(count as u32, noun)).collect();
    let has_others = !counts.is_empty();
    if summary.has_trip_updates() || !has_others {
        counts.insert(0, format!("{applied} applied, {unmatched} unmatched, {refused} refused"));
    }
    let mut text = format!("{}, for {feed}{made}: {}", path.display(), counts.join(", "));
    for problem in &summary.problems {
        let examples: Vec<_> =
            problem.trips.iter().take(EXAMPLE_TRIPS).map(|trip| format!("{trip:?}")).collect();
        let more = if problem.trips.len() > EXAMPLE_TRIPS { ", ..." } else { "" };
        let count = counted(problem.trips.len() as u32, "update");
        text += &format!(
            "\n  {count} {}: {} ({}{more})",
            problem.outcome,
            problem.reason,
            examples.join(", ")
        );
    }
    match (applied, unmatched + refused) {
        (0, 0) if has_others => text,
        (0, 0) => {
            text + "\n  warning: it has no trip updates, alerts or vehicle positions for this feed"
        }
        (0, _) => {
            text + "\n  warning: the timetable is used as it is; check that it and the snapshot are of the same feed and date"
        }
        _ => text,
    }
}
