//! Streams one table into typed records.
//!
//! A record sees only the columns that are used, in their plain form. So a row is not lost for a
//! bad colour or URL, and gtfs-structures' types can read what real feeds hold.

use std::io::Read;

use csv::StringRecord;
use encoding_rs::Encoding;
use serde::de::DeserializeOwned;

use super::source::FeedSource;
use super::values::ValueKind;
use crate::Error;
use crate::error::Result;
use crate::text::{self, Lines, Repair, Tally, column_name};

/// How much of each table with names is shown to the guesser of code pages.
const SAMPLE_BYTES: u64 = 1 << 20;
/// How much of a line that is no header an error quotes.
const QUOTED_CHARACTERS: usize = 60;

/// A table, with the columns that it must have and those that it may have.
pub(super) struct TableSchema {
    pub name: &'static str,
    pub required: &'static [(&'static str, ValueKind)],
    pub optional: &'static [(&'static str, ValueKind)],
}

impl TableSchema {
    /// The name and kind of every column, the required ones first.
    fn columns(&self) -> impl Iterator<Item = &'static (&'static str, ValueKind)> {
        self.required.iter().chain(self.optional)
    }
}

/// What is wrong with a row, if anything.
pub(super) type RowOutcome = std::result::Result<(), String>;

/// A column of a schema, and where a file has it.
struct Column {
    name: &'static str,
    kind: ValueKind,
    position: Option<usize>,
}

/// Reads the tables of one feed, and keeps what is wrong with them.
pub(super) struct TableReader<'a> {
    pub source: &'a mut FeedSource,
    /// The rows, trips and values that were left out or mended.
    pub tally: Tally,
    /// Warnings about what had to be guessed or done without.
    pub guesses: Vec<String>,
    /// How to read text that is not Unicode.
    code_page: &'static Encoding,
    /// Whether the code page was guessed, and not set by the user.
    is_guessed: bool,
}

impl<'a> TableReader<'a> {
    pub fn new(
        source: &'a mut FeedSource,
        code_page: Option<&'static Encoding>,
        strict: bool,
    ) -> Result<Self> {
        let mut samples = vec![Vec::new(); 4];
        for (table, sample) in ["agency", "stops", "routes", "trips"].into_iter().zip(&mut samples)
        {
            // Reading the table itself reports any error.
            let _ =
                source.reader(table)?.map(|reader| reader.take(SAMPLE_BYTES).read_to_end(sample));
        }
        let is_guessed = code_page.is_none();
        let code_page = code_page.unwrap_or_else(|| text::guess_code_page(&samples));
        Ok(Self { source, tally: Tally::new(strict), guesses: Vec::new(), code_page, is_guessed })
    }

    /// Hands each row, with its line, to `take`. Rows that cannot be read or are refused are tallied.
    pub fn read<T: DeserializeOwned>(
        &mut self,
        table: &TableSchema,
        mut take: impl FnMut(T, u64) -> RowOutcome,
    ) -> Result<()> {
        let label = self.source.label(table.name);
        let is_required = self.source.requires(table.name);
        let Some(reader) = self.source.reader(table.name)? else { return Ok(()) };
        let lines = Lines::open(label.clone(), reader)?;
        let Some((first, delimiter)) = find_header(&lines, table, &label)? else {
            let cure = "Get a whole copy of the feed";
            return if is_required {
                Err(Error::new(label, "the file is empty", cure))
            } else {
                Ok(())
            };
        };
        let mut rows = lines.rows(first, delimiter, self.code_page);
        rows.advance()?;
        let header: Vec<_> =
            (0..rows.width()).map(|column| column_name(&rows.value(column))).collect();
        let columns = table.columns();
        let columns: Vec<_> = columns
            .map(|&(name, kind)| Column {
                name,
                kind,
                position: header.iter().position(|found| found == name),
            })
            .collect();
        if let Some(Column { name, .. }) =
            columns[..table.required.len()].iter().find(|column| column.position.is_none())
        {
            let problem =
                format!("the required column {name} is missing; found {}", header.join(", "));
            return Err(Error::new(
                format!("{label}, line {}", rows.line),
                problem,
                "Add it to the header",
            ));
        }

        let names: StringRecord = columns.iter().map(|column| column.name).collect();
        let mut record = StringRecord::new();
        let mut plain = String::new();
        while rows.advance()? {
            if let Err(problem) = rows.check_length() {
                self.tally.leave_out("row", &label, rows.line, problem)?;
                continue;
            }
            record.clear();
            let extra = (header.len()..rows.width())
                .map(|column| rows.value(column))
                .find(|value| !value.is_empty());
            let mut ignored = extra.map(|value| {
                format!("{value:?} is past the last column; a value with a comma needs quotes")
            });
            let rewritten = columns.iter().try_for_each(|&Column { name, kind, position }| {
                let value = position.map(|position| rows.value(position)).unwrap_or_default();
                plain.clear();
                if let Err(expected) = kind.rewrite(&value, &mut plain) {
                    let problem = if value.is_empty() {
                        format!("{name} is empty")
                    } else {
                        format!("{name} is {value:?}, not {expected}")
                    };
                    if !kind.is_optional() {
                        return Err(problem);
                    }
                    ignored = Some(problem);
                    plain.clear();
                }
                record.push_field(&plain);
                Ok(())
            });
            if let Some(problem) = ignored {
                self.tally.leave_out("value", &label, rows.line, problem)?;
            }
            let row = rewritten.and_then(|()| {
                record.deserialize(Some(&names)).map_err(|cause| explain(&cause, &names, &record))
            });
            if let Err(problem) = row.and_then(|row| take(row, rows.line)) {
                self.tally.leave_out("row", &label, rows.line, problem)?;
            }
        }
        if let Some(line) = rows.first_legacy_line.filter(|_| self.is_guessed) {
            let name = self.code_page.name();
            let cure = "if names look wrong, set transit.encoding";
            self.guesses
                .push(format!("{label}, line {line}: not UTF-8, so read as {name}; {cure}"));
        }
        Ok(())
    }

    /// Tallies something that turned out to be broken after its rows were read.
    pub fn leave_out(
        &mut self,
        unit: &'static str,
        table: &TableSchema,
        line: u64,
        problem: String,
    ) -> Result<()> {
        self.tally.leave_out(unit, &self.source.label(table.name), line, problem)
    }

    /// Tallies the repair of the stop or trip with this id.
    pub fn mend(&mut self, repair: Repair, table: &TableSchema, line: u64, id: &str) -> Result<()> {
        self.tally.mend(repair, &self.source.label(table.name), line, id)
    }

    /// Whether the header of a table has any of these columns.
    pub fn has_column(&mut self, table: &TableSchema, names: &[&str]) -> Result<bool> {
        let label = self.source.label(table.name);
        let Some(reader) = self.source.reader(table.name)? else { return Ok(false) };
        Ok(Lines::open(label, reader)?.header(|name| names.contains(&name.as_str())).is_some())
    }
}

/// The index of the header among the opening lines, and its delimiter. Gives none for an empty
/// file.
fn find_header(lines: &Lines, table: &TableSchema, label: &str) -> Result<Option<(usize, char)>> {
    let is_known = |name: &String| table.columns().any(|(known, _)| known == name);
    match (lines.header(is_known), lines.opening().find(|line| !line.trim().is_empty())) {
        (None, Some(line)) => {
            let expected = table.columns().next().map_or("", |(name, _)| name);
            let found = line.trim().chars().take(QUOTED_CHARACTERS).collect::<String>();
            Err(Error::new(
                label,
                format!("expected a header with {expected}, found {found:?}"),
                "Begin the file with its column names",
            ))
        }
        (header, _) => Ok(header),
    }
}

/// Words an error of deserializing a row, with the column's name and value.
fn explain(cause: &csv::Error, names: &StringRecord, record: &StringRecord) -> String {
    match cause.kind() {
        csv::ErrorKind::Deserialize { err, .. } => match err.field().map(|field| field as usize) {
            Some(field) => format!("{} is {:?}: {}", &names[field], &record[field], err.kind()),
            None => err.kind().to_string(),
        },
        _ => cause.to_string(),
    }
}
