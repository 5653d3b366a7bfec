//! Numbers and names as people read them.

use std::io::{self, Write};
use std::path::Path;

use wayfold_query::Request;

/// Text from a feed or a map must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}

pub fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        _ if seconds < 59.5 => format!("{seconds:.0} s"),
        minutes @ ..60 => format!("{minutes} min"),
        minutes => format!("{} h {:02} min", minutes / 60, minutes % 60),
    }
}

pub fn distance(metres: f64) -> String {
    if metres < 999.5 { format!("{metres:.0} m") } else { format!("{:.1} km", metres / 1000.0) }
}

pub fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes @ ..1e6 => format!("{:.1} kB", bytes / 1e3),
        bytes @ ..1e9 => format!("{:.1} MB", bytes / 1e6),
        bytes => format!("{:.2} GB", bytes / 1e9),
    }
}

/// A share that is not quite all or nothing is not rounded to that.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if (0.0 < percent && percent < 0.95) || (99.0 < percent && percent < 100.0) => {
            format!("{:.1}%", percent.clamp(0.1, 99.9))
        }
        percent => format!("{percent:.0}%"),
    }
}

pub fn counted(count: u32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Lines up rows. The columns in `right` are aligned to the right.
pub fn columns(
    out: &mut impl Write,
    rows: &[Vec<String>],
    right: impl Fn(usize) -> bool,
) -> io::Result<()> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let (cell, padding) = (printable(cell), " ".repeat(width - cell.chars().count()));
            if right(column) { format!("{padding}{cell}") } else { format!("{cell}{padding}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// The command that asks one of `demo`'s questions, safe to paste into a shell.
pub fn command_line(dir: &Path, request: &Request) -> String {
    let quoted = |word: &dyn ToString| {
        let word = printable(&word.to_string());
        let is_plain = !word.is_empty()
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:_".contains(c));
        if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    let (command, from, to, rest) = match request {
        Request::Route(route) if route.profile == "car" => {
            ("route", &route.from, &route.to, String::new())
        }
        Request::Route(route) => {
            ("route", &route.from, &route.to, format!(" --profile {}", quoted(&route.profile)))
        }
        Request::Plan(plan) => {
            ("plan", &plan.from, &plan.to, format!(" --at {}", quoted(&plan.at)))
        }
        _ => return String::new(),
    };
    format!(
        "wayfold {command} {} --from {} --to {}{rest}",
        quoted(&dir.display()),
        quoted(from),
        quoted(to)
    )
}
