//! How a build tells its caller what it is doing.

use std::time::Duration;

/// Hears from a build. Artifacts are built side by side, so calls come from any thread.
#[expect(unused_variables, reason = "the defaults ignore what they hear")]
pub trait Progress: Sync {
    /// Work on an artifact begins. If it replaces one, `why` says for what reason.
    fn started(&self, artifact: &str, why: Option<&str>) {}

    /// It has done `done` of `total` steps.
    fn advanced(&self, artifact: &str, done: u64, total: u64) {}

    /// It will take long, and this says how long and what else can be done.
    fn noted(&self, artifact: &str, note: &str) {}

    /// It is written, with this many bytes.
    fn finished(&self, artifact: &str, bytes: u64, took: Duration) {}

    /// It is already there, built from the same inputs and settings.
    fn kept(&self, artifact: &str) {}

    /// Something in an input was left out or guessed.
    fn warned(&self, warning: &str) {}
}

/// Hears nothing.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {}
