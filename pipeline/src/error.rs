//! Why a build fails.

use std::path::Path;
use std::{fmt, io};

/// A failed build. Its message names the file, the place in it, and the cure.
#[derive(Debug)]
pub struct Error {
    place: String,
    problem: String,
    cure: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(
        place: impl fmt::Display,
        problem: impl fmt::Display,
        cure: impl Into<String>,
    ) -> Self {
        Self { place: place.to_string(), problem: problem.to_string(), cure: cure.into() }
    }

    pub(crate) fn reading(file: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            Self::new(
                file.display(),
                format!("cannot be read: {cause}"),
                "Check the path and its permissions",
            )
        }
    }

    pub(crate) fn writing(file: &Path) -> impl Fn(io::Error) -> Self {
        let cure = "Check the path, its permissions and the free space";
        move |cause| Self::new(file.display(), format!("cannot be written: {cause}"), cure)
    }
}

impl From<wayfold_format::Error> for Error {
    fn from(error: wayfold_format::Error) -> Self {
        let problem = format!("expected {}, found {}", error.expected, error.found);
        Self::new(error.file.display(), problem, "Check the disk, and build again")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stop = if self.cure.ends_with('?') { "" } else { "." };
        write!(f, "{}: {}. {}{stop}", self.place, self.problem.trim_end_matches('.'), self.cure)
    }
}

impl std::error::Error for Error {}
