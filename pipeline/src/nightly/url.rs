//! An input that is given as a URL.

use std::fmt;
use std::path::Path;

use ureq::http::Uri;

use crate::Error;
use crate::error::{Result, without_secrets};

/// It prints without its password and query, which may hold a key.
pub(crate) struct Url {
    pub uri: Uri,
    /// What its file is called: its `#NAME`, or else the end of its path.
    pub name: String,
}

/// The text of an input, if that is meant as a URL.
pub(crate) fn as_url(input: &Path) -> Option<&str> {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    input
        .to_str()
        .map(str::trim)
        .filter(|text| text.split_once("://").is_some_and(|parts| is_scheme(parts.0)))
}

impl Url {
    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |problem: &str, cure: &str| Error::new(text, problem, cure);
        let (address, name) =
            text.split_once('#').map_or((text, None), |(a, name)| (a, Some(name)));
        let uri =
            address.replace(' ', "%20").parse::<Uri>().ok().filter(|uri| uri.host().is_some());
        let uri = uri.ok_or_else(|| refuse("not a URL", "Copy it again from its publisher"))?;
        let server = uri.authority().and_then(|authority| authority.as_str().rsplit('@').next());
        if uri.port().is_none() && server != uri.host() {
            let cure = "In a password, write / as %2F, ? as %3F and # as %23";
            return Err(refuse("its port is not a number", cure));
        }
        if !matches!(uri.scheme_str(), Some("http" | "https")) {
            let cure = "Use http or https, or download it yourself and give the path";
            return Err(refuse("Wayfold cannot fetch this kind of URL", cure));
        }
        let name = name.or(uri.path().rsplit('/').find(|part| !part.is_empty())).or(uri.host());
        let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
        let name: String =
            name.unwrap_or_default().trim_start_matches('.').chars().map(plain).take(50).collect();
        if name.is_empty() {
            return Err(refuse("it gives no name for its file", "Add #NAME to its end"));
        }
        Ok(Self { uri, name })
    }

    /// Whether it is on this machine, where no proxy leads.
    pub fn is_loopback(&self) -> bool {
        let host = self.uri.host().unwrap_or_default().trim_matches(['[', ']']);
        host == "localhost"
            || host.parse().is_ok_and(|address: std::net::IpAddr| address.is_loopback())
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&without_secrets(&self.uri.to_string()))
    }
}
