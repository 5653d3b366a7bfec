//! Counts the broken rows of an input, and keeps the first few of each kind.

use std::fmt::Display;

use crate::Error;
use crate::error::Result;

const EXAMPLES: usize = 3;

#[derive(Default)]
pub(crate) struct Tally {
    /// Whether the first broken row is an error.
    strict: bool,
    /// In the order in which they were met, so that a cause comes before its effects.
    kinds: Vec<Kind>,
}

struct Kind {
    file: String,
    unit: &'static str,
    count: usize,
    examples: Vec<String>,
}

impl Tally {
    pub fn new(strict: bool) -> Self {
        Self { strict, kinds: Vec::new() }
    }

    /// Notes that one `unit`, such as a row or a trip, is left out.
    pub fn leave_out(
        &mut self,
        unit: &'static str,
        file: &str,
        line: u64,
        problem: impl Display,
    ) -> Result<()> {
        self.leave_out_at(unit, file, format_args!("line {line}"), problem)
    }

    /// The same at any place within an input.
    pub fn leave_out_at(
        &mut self,
        unit: &'static str,
        file: &str,
        place: impl Display,
        problem: impl Display,
    ) -> Result<()> {
        if self.strict {
            let cure = format!("Correct it, or build without --strict to leave the {unit} out");
            return Err(Error::new(format!("{file}, {place}"), problem, cure));
        }
        let known = self.kinds.iter().position(|kind| kind.file == file && kind.unit == unit);
        let position = known.unwrap_or(self.kinds.len());
        self.kinds.extend(known.is_none().then(|| Kind {
            file: file.into(),
            unit,
            count: 0,
            examples: Vec::new(),
        }));
        let Kind { count, examples, .. } = &mut self.kinds[position];
        *count += 1;
        if examples.len() < EXAMPLES {
            examples.push(format!("{place}: {problem}"));
        }
        Ok(())
    }

    pub fn total(&self) -> usize {
        self.kinds.iter().map(|kind| kind.count).sum()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.kinds.iter().map(|Kind { file, unit, count, examples }| {
            let plural = if *count == 1 { "" } else { "s" };
            let more = if *count > examples.len() { "; and more" } else { "" };
            format!("{file}: {count} {unit}{plural} left out ({}{more})", examples.join("; "))
        })
    }
}
