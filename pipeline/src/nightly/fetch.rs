//! Downloads one input. Only a whole file of the right kind replaces the one that is there.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use ureq::http::{HeaderName, Response, StatusCode, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};
use wayfold_format::disk::{self, Replacement};
use wayfold_format::{Hash, Hashing};

use super::url::Url;
use crate::error::without_secrets;
use crate::gtfs::Source;
use crate::osm::Pbf;
use crate::recipe::digest;
use crate::settings::FetchSettings;
use crate::{Error, Progress, limits};

/// The wait before the first retry. It doubles each time.
const PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// The setting that names an input.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Osm,
    Gtfs,
    Speeds,
}

/// What became of a download.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Outcome {
    New,
    Unchanged,
    Failed,
}

/// What is kept beside a file, to ask whether the server has a newer one.
#[derive(Deserialize, Serialize)]
struct Receipt {
    /// Its hash only, as it may hold a key.
    url: Hash,
    content: Hash,
    etag: Option<String>,
    last_modified: Option<String>,
}

struct Failure {
    problem: String,
    may_pass: bool,
}

impl Failure {
    fn passing(problem: impl ToString) -> Self {
        Self { problem: without_secrets(&problem.to_string()), may_pass: true }
    }

    fn lasting(problem: impl ToString) -> Self {
        Self { problem: problem.to_string(), may_pass: false }
    }
}

pub(super) struct Download {
    pub url: Url,
    pub kind: Kind,
    pub file: PathBuf,
}

impl Download {
    pub fn run(&self, settings: &FetchSettings, progress: &dyn Progress) -> Result<Outcome, Error> {
        let (agent, known, mut pause) = (self.agent(settings), self.receipt(), PAUSE);
        let mut tries = 1;
        loop {
            match self.attempt(&agent, known.as_ref()) {
                Ok(outcome) => return Ok(outcome),
                Err(Failure { problem, may_pass: true }) if tries <= settings.retries => {
                    progress.noted("fetch", &format!("{}: {problem}; trying again", self.url));
                    std::thread::sleep(pause);
                    (pause, tries) = (LONGEST_PAUSE.min(2 * pause), tries + 1);
                }
                Err(Failure { problem, .. }) => {
                    let cure = match known {
                        Some(_) => {
                            "The last good file is kept; with fetch.keep_going, a night goes on with that"
                        }
                        None => "Check the URL and the network",
                    };
                    let tries = if tries > 1 { format!(", on try {tries}") } else { String::new() };
                    return Err(Error::new(&self.url, format!("{problem}{tries}"), cure));
                }
            }
        }
    }

    /// Whether a whole file from this URL is there.
    pub fn has_last_good(&self) -> bool {
        self.receipt().is_some()
    }

    fn receipt(&self) -> Option<Receipt> {
        let receipt: Receipt =
            serde_json::from_slice(&fs::read(receipt_of(&self.file)).ok()?).ok()?;
        let (content, _) = File::open(&self.file).and_then(Hash::read).ok()?;
        (receipt.url == digest(self.url.uri.to_string()) && receipt.content == content)
            .then_some(receipt)
    }

    fn agent(&self, settings: &FetchSettings) -> Agent {
        let silence = Some(Duration::from_secs(settings.timeout));
        let config = Agent::config_builder()
            .user_agent(concat!("wayfold/", env!("CARGO_PKG_VERSION")))
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
            .http_status_as_error(false)
            .timeout_resolve(silence)
            .timeout_connect(silence)
            .timeout_per_write(silence)
            .timeout_per_read(silence)
            .timeout_global(Some(Duration::from_secs(settings.deadline)));
        if self.url.is_loopback() { config.proxy(None) } else { config }.build().into()
    }

    fn attempt(&self, agent: &Agent, known: Option<&Receipt>) -> Result<Outcome, Failure> {
        let mut request = agent.get(&self.url.uri);
        let conditions = known.into_iter().flat_map(|known| {
            [
                (header::IF_NONE_MATCH, &known.etag),
                (header::IF_MODIFIED_SINCE, &known.last_modified),
            ]
        });
        for (name, value) in conditions.filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            request = request.header(name, value);
        }
        let mut response = request.call().map_err(Failure::passing)?;
        match response.status() {
            StatusCode::OK => {}
            StatusCode::NOT_MODIFIED if known.is_some() => return Ok(Outcome::Unchanged),
            status => {
                let is_busy =
                    [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&status);
                let problem = format!("the server answered {status}");
                return Err(Failure { problem, may_pass: is_busy || status.is_server_error() });
            }
        }
        let unwritable =
            |cause| Failure::lasting(format!("{} cannot be written: {cause}", self.file.display()));
        let mut next = Replacement::new(&self.file).map_err(unwritable)?;
        let content = save(&mut response, &mut next.file, unwritable)?;
        // A server may send a page of excuses as a success, or close early with no length given.
        self.test(&next.partial()).map_err(Failure::passing)?;
        next.commit().map_err(unwritable)?;

        let text = |name: HeaderName| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
        let (etag, last_modified) = (text(header::ETAG), text(header::LAST_MODIFIED));
        let receipt =
            Receipt { url: digest(self.url.uri.to_string()), content, etag, last_modified };
        disk::replace(&receipt_of(&self.file), serde_json::json!(receipt).to_string().as_bytes())
            .map_err(unwritable)?;
        Ok(if known.is_some_and(|known| known.content == content) {
            Outcome::Unchanged
        } else {
            Outcome::New
        })
    }

    /// Says what is wrong with a file, if it is not a whole one of its kind.
    fn test(&self, file: &Path) -> Result<(), String> {
        let mut start = Vec::new();
        File::open(file)
            .and_then(|file| file.take(256).read_to_end(&mut start))
            .map_err(|cause| cause.to_string())?;
        let text = String::from_utf8_lossy(&start);
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.starts_with(['<', '{']) && !text.contains("<osm") {
            return Err("the server sent a web page or a message in place of the file".into());
        }
        let tested = match self.kind {
            _ if start.is_empty() => return Err("the server sent an empty file".into()),
            Kind::Gtfs => Source::open_all(&[file.into()])
                .and_then(|mut feeds| feeds.iter_mut().try_for_each(Source::test)),
            Kind::Osm => Pbf::open(file).and_then(|pbf| pbf.map(&pbf.blobs, |_| ())).map(drop),
            Kind::Speeds => crate::road::test_speeds(file),
        };
        tested.map_err(|error| error.problem().into())
    }
}

fn receipt_of(file: &Path) -> PathBuf {
    file.with_file_name(format!(".{}.json", file.file_name().unwrap_or_default().display()))
}

/// Removes the earlier downloads in a folder that are none of these.
pub(super) fn clear(folder: &Path, wanted: &[Download]) {
    for file in fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path()) {
        if wanted.iter().all(|download| download.file != file) && receipt_of(&file).exists() {
            // A file that stays does no harm, and the next night tries again.
            let _ = fs::remove_file(&file).and_then(|()| fs::remove_file(receipt_of(&file)));
        }
    }
}

/// Writes a response's body, and gives its hash.
fn save(
    response: &mut Response<Body>,
    file: &mut File,
    unwritable: impl Fn(std::io::Error) -> Failure,
) -> Result<Hash, Failure> {
    let too_long =
        || Failure::lasting(format!("it is longer than {} bytes", limits::DOWNLOAD_BYTES));
    if response.body().content_length().is_some_and(|bytes| bytes > limits::DOWNLOAD_BYTES) {
        return Err(too_long());
    }
    let (mut body, mut buffer) = (Hashing::new(response.body_mut().as_reader()), vec![0; 1 << 17]);
    loop {
        let count = body.read(&mut buffer).map_err(|cause| {
            Failure::passing(format!(
                "the download broke off after {} bytes ({cause})",
                body.sum().1
            ))
        })?;
        match body.sum() {
            (hash, _) if count == 0 => return Ok(hash),
            (_, bytes) if bytes > limits::DOWNLOAD_BYTES => return Err(too_long()),
            _ => file.write_all(&buffer[..count]).map_err(&unwritable)?,
        }
    }
}
