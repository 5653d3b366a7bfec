//! The printing that several commands share. Results go to standard output, and all else to
//! standard error.

pub mod delays;
pub mod geojson;
pub mod journeys;
#[cfg(feature = "build")]
pub mod progress;
pub mod trips;
pub mod words;

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Writes a message to standard error. It goes on to another line only where that line is indented, as
/// the items of a list are, so that no name can pass for a message of its own.
pub fn note(message: &str) {
    let lines: Vec<_> = message.split("\n  ").map(words::printable).collect();
    // If this fails, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n  "));
}

/// Writes lines of the server's log, which are printable already, to standard error.
#[cfg(feature = "serve")]
pub fn log(lines: &str) {
    let _ = io::stderr().write_all(lines.as_bytes());
}

/// Writes each of an answer's warnings to standard error.
pub fn warnings(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
}

/// Writes a value as one line of JSON.
pub fn json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *out, EscapingControls))?;
    writeln!(out)
}

/// Compact JSON that also escapes the control characters from U+007F to U+009F. JSON allows those as
/// they are, but terminals obey them.
struct EscapingControls;

impl Formatter for EscapingControls {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte <= b'~') {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|character| {
            if character.is_control() {
                write!(out, "\\u{:04x}", u32::from(character))
            } else {
                out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes())
            }
        })
    }
}
