//! Counts the broken rows of an input, and keeps the first few of each kind.

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::Error;
use crate::error::Result;

const EXAMPLES: usize = 3;

#[derive(Default)]
pub(crate) struct Tally {
    /// Whether the first broken row is an error.
    strict: bool,
    /// By file and what was left out.
    kinds: BTreeMap<(String, &'static str), (usize, Vec<String>)>,
}

impl Tally {
    pub fn new(strict: bool) -> Self {
        Self { strict, kinds: BTreeMap::new() }
    }

    /// Notes that one `unit`, such as a row or a trip, is left out.
    pub fn leave_out(
        &mut self,
        unit: &'static str,
        file: &str,
        line: u64,
        problem: impl Display,
    ) -> Result<()> {
        if self.strict {
            let cure = format!("Correct it, or build without --strict to leave the {unit} out");
            return Err(Error::new(format!("{file}, line {line}"), problem, cure));
        }
        let (count, examples) = self.kinds.entry((file.into(), unit)).or_default();
        *count += 1;
        if examples.len() < EXAMPLES {
            examples.push(format!("line {line}: {problem}"));
        }
        Ok(())
    }

    pub fn total(&self) -> usize {
        self.kinds.values().map(|kind| kind.0).sum()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.kinds.iter().map(|((file, unit), (count, examples))| {
            let plural = if *count == 1 { "" } else { "s" };
            let more = if *count > examples.len() { "; and more" } else { "" };
            format!("{file}: {count} {unit}{plural} left out ({}{more})", examples.join("; "))
        })
    }
}
