//! The `--realtime` flag.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use wayfold_format::limits::SNAPSHOT_BYTES;
use wayfold_query::realtime::{Realtime, Summary};
use wayfold_query::{Searcher, Wayfold};

use crate::{Result, print};

#[derive(clap::Args, Default)]
pub struct Live {
    /// GTFS Realtime trip updates; once a feed, and as FEED=FILE where its trips do not tell which
    #[arg(long, value_name = "FILE")]
    pub realtime: Vec<PathBuf>,
}

impl Live {
    /// A searcher that uses the snapshots.
    pub fn searcher<'a>(&self, set: &'a Wayfold) -> Result<Searcher<'a>> {
        if self.realtime.is_empty() {
            return Ok(set.searcher());
        }
        Ok(set.searcher().with_realtime(&self.apply(set)?.0)?)
    }

    /// Applies the snapshots, and says on standard error what became of them.
    pub fn apply(&self, set: &Wayfold) -> Result<(Realtime, Vec<Summary>)> {
        let (realtime, mut summaries) = (Realtime::new(set)?, Vec::<Summary>::new());
        for argument in &self.realtime {
            let (feed, path) = split(argument);
            let (name, mut bytes) = (path.display(), Vec::new());
            File::open(path)
                .and_then(|file| file.take(SNAPSHOT_BYTES + 1).read_to_end(&mut bytes))
                .map_err(|cause| {
                    format!("{name}: cannot read it: {cause}; check the path after --realtime")
                })?;
            let summary =
                realtime.update(feed, &bytes).map_err(|error| format!("{name}: {error}"))?;
            if summaries.iter().any(|other| other.feed == summary.feed) {
                let problem =
                    format!("{name}: this is a second snapshot for the feed {}", summary.feed);
                return Err(format!("{problem}; give one a feed, as FEED=FILE").into());
            }
            print::note(&print::summary(path, &summary));
            summaries.push(summary);
        }
        Ok((realtime, summaries))
    }
}

/// The feed and the file of `FEED=FILE`. A file may have `=` in its own name.
pub fn split(argument: &Path) -> (Option<&str>, &Path) {
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((feed, file))
            if !argument.exists() && Path::new(feed).file_name() == Some(OsStr::new(feed)) =>
        {
            (Some(feed), Path::new(file))
        }
        _ => (None, argument),
    }
}
