//! The manifest's record of a source file.

use std::fs::File;
use std::path::Path;

use wayfold_format::{Hash, Input};

use crate::Error;
use crate::error::Result;

/// `kind` is the setting that names it.
pub(crate) fn describe(kind: &str, file: &Path) -> Result<Input> {
    let (hash, bytes) = File::open(file).and_then(Hash::read).map_err(Error::reading(file))?;
    let name = file.file_name().unwrap_or_default().to_string_lossy().into();
    Ok(Input { kind: kind.into(), name, bytes, hash })
}
