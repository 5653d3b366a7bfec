//! Gets a snapshot from a URL or a file. Any part of a URL but its host may hold a key, so no
//! message shows more.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use ureq::Agent;
use ureq::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use wayfold_format::limits::SNAPSHOT_BYTES;

use crate::Feed;

/// The seconds that a request may take by default.
const TIMEOUT: f64 = 10.0;

pub enum Origin {
    File { path: PathBuf, seen: Option<(SystemTime, u64)> },
    Url { uri: Uri, headers: HeaderMap, agent: Agent },
}

/// Why there is no snapshot, and how long the server asks us to wait.
pub struct Miss(pub String, pub Option<Duration>);

impl From<String> for Miss {
    fn from(problem: String) -> Self {
        Self(problem, None)
    }
}

impl Origin {
    pub fn new(feed: &Feed) -> Result<Self, String> {
        if !feed.is_url() {
            return Ok(Self::File { path: expand(&feed.source)?.into(), seen: None });
        }
        let uri = expand(feed.source.trim())?.replace(' ', "%20").parse::<Uri>().ok();
        let has_server = |uri: &Uri| {
            let server = uri.authority().and_then(|it| it.as_str().rsplit('@').next());
            server.is_some() && (uri.port().is_some() || server == uri.host())
        };
        let uri =
            uri.filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")) && has_server(uri));
        let uri = uri.ok_or("it is no http or https URL; copy it again from its publisher")?;
        let mut headers = HeaderMap::new();
        for (number, (name, value)) in (1..).zip(&feed.headers) {
            let header = HeaderName::try_from(name)
                .ok()
                .zip(HeaderValue::try_from(expand(value)?.trim()).ok());
            let cure = "write it as \"x-api-key\" = \"KEY\", on one line";
            let (name, mut value) =
                header.ok_or(format!("its header {number} cannot be sent; {cure}"))?;
            value.set_sensitive(true);
            headers.insert(name, value);
        }
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback =
            host == "localhost" || host.parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback());
        let config = Agent::config_builder()
            .user_agent(concat!("wayfold/", env!("CARGO_PKG_VERSION")))
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
            .http_status_as_error(false)
            // A redirect would carry the headers to whichever host it names.
            .max_redirects(if headers.is_empty() { 5 } else { 0 })
            .timeout_global(Some(Duration::from_secs_f64(feed.timeout.unwrap_or(TIMEOUT))));
        let agent = if is_loopback { config.proxy(None) } else { config }.build().into();
        Ok(Self::Url { uri, headers, agent })
    }

    /// The host, or the file's name.
    pub fn name(&self) -> String {
        match self {
            Self::File { path, .. } => path.file_name().unwrap_or_default().display().to_string(),
            Self::Url { uri, .. } => uri.host().unwrap_or_default().into(),
        }
    }

    /// None if it is known to be the last one again.
    pub fn fetch(&mut self) -> Result<Option<Vec<u8>>, Miss> {
        match self {
            Self::File { path, seen } => {
                let unreadable = |cause| {
                    format!(
                        "it cannot be read: {cause}; check its path, or begin a URL with https://"
                    )
                };
                let file = File::open(path).map_err(unreadable)?;
                let version = file
                    .metadata()
                    .and_then(|it| Ok((it.modified()?, it.len())))
                    .map_err(unreadable)?;
                if *seen == Some(version) {
                    return Ok(None);
                }
                let bytes = read(file).map_err(unreadable)?;
                *seen = Some(version);
                Ok(Some(bytes))
            }
            Self::Url { uri, headers, agent } => download(agent, uri, headers),
        }
    }

    /// Makes the next fetch get a snapshot even if it is the same.
    pub fn forget(&mut self) {
        match self {
            Self::File { seen, .. } => *seen = None,
            Self::Url { headers, .. } => drop(headers.remove(header::IF_NONE_MATCH)),
        }
    }
}

/// `headers` keeps the last snapshot's tag.
fn download(agent: &Agent, uri: &Uri, headers: &mut HeaderMap) -> Result<Option<Vec<u8>>, Miss> {
    let request = headers.iter().fold(agent.get(uri), |it, (name, value)| it.header(name, value));
    let mut response = request.call().map_err(explain)?;
    let (status, tag) = (response.status(), response.headers().get(header::ETAG).cloned());
    let cure = match status {
        StatusCode::OK => {
            let bytes =
                read(response.body_mut().as_reader()).map_err(|cause| explain(cause.into()))?;
            headers.remove(header::IF_NONE_MATCH);
            headers.extend(tag.map(|tag| (header::IF_NONE_MATCH, tag)));
            return Ok(Some(bytes));
        }
        StatusCode::NOT_MODIFIED if headers.contains_key(header::IF_NONE_MATCH) => return Ok(None),
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => "; check the key",
        StatusCode::TOO_MANY_REQUESTS => "; give a longer interval",
        _ if status.is_redirection() => {
            "; headers follow no redirect, so give the URL that it leads to"
        }
        _ if status.is_client_error() => "; check the URL",
        _ => "",
    };
    let wait =
        response.headers().get(header::RETRY_AFTER).and_then(|it| asked_wait(it.to_str().ok()?));
    Err(Miss(format!("the server answered {status}{cure}"), wait))
}

/// Seconds, or a date.
fn asked_wait(text: &str) -> Option<Duration> {
    text.parse().map(Duration::from_secs).ok().or_else(|| {
        let then = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
        then.duration_since(jiff::Timestamp::now()).try_into().ok()
    })
}

/// One byte more than the limit, so that the reader of messages sees that it is over.
fn read(reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(SNAPSHOT_BYTES + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// In words of our own where the client's might quote the URL.
fn explain(error: ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => "no snapshot came within the timeout".into(),
        ureq::Error::HostNotFound => "its host is not known; check the URL".into(),
        ureq::Error::Io(cause) => format!("the connection failed: {cause}"),
        ureq::Error::Rustls(cause) => format!("TLS failed: {cause}"),
        ureq::Error::TooManyRedirects | ureq::Error::RedirectFailed => {
            "its redirects lead nowhere; check the URL".into()
        }
        _ => "the server's reply is not HTTP, or the request cannot be sent; check the URL".into(),
    }
}

/// Puts the environment's variable in place of each `${NAME}`.
pub fn expand(text: &str) -> Result<String, String> {
    let mut parts = text.split("${");
    let mut whole = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) =
            part.split_once('}').ok_or("it has a ${ without its }; write ${NAME}")?;
        let value = std::env::var(name)
            .map_err(|_| format!("the variable {name} is not set; set it for the server"))?;
        whole.extend([value.trim(), rest]);
    }
    Ok(whole)
}
