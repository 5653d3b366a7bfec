//! The ways of finding alternatives that a request can name.

use serde::Deserialize;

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

named!(AlternativeMethod, "method", Plateau "plateau", Penalty "penalty", Combined "combined");
