//! The ways of finding alternatives that a request can name.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

use crate::{Error, ErrorKind};

/// How alternative routes are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum AlternativeMethod {
    /// Along roads that are the best way both from the start and to the end.
    #[default]
    Plateau,
    /// By making each route that is found slower, and searching again.
    Penalty,
    /// Both, which takes longest.
    Combined,
}

impl AlternativeMethod {
    pub(crate) const ALL: [Self; 3] = [Self::Plateau, Self::Penalty, Self::Combined];
}

impl fmt::Display for AlternativeMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Plateau => "plateau",
            Self::Penalty => "penalty",
            Self::Combined => "combined",
        })
    }
}

impl FromStr for AlternativeMethod {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named =
            Self::ALL.into_iter().find(|method| method.to_string().eq_ignore_ascii_case(text));
        named.ok_or_else(|| {
            let message = format!("no method is named {text:?}; use plateau, penalty or combined");
            Error::new(ErrorKind::Request, message)
        })
    }
}

impl TryFrom<String> for AlternativeMethod {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
