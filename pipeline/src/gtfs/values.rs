//! Rewrites values, as spreadsheets and people spell them, in the form that GTFS prescribes.

use std::fmt::Write;

use wayfold_format::transit::{GtfsTime, Seconds};

use crate::text::without_point_zero;

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValueKind {
    /// Any text, or none.
    Text,
    /// Text that may not be empty.
    Id,
    /// A whole number that is not negative.
    Whole,
    /// A whole number that orders rows. Some feeds write a time there, so it may have 64 bits.
    Sequence,
    /// A number, with a decimal point or comma.
    Decimal,
    /// A decimal that a row can do without: a bad one is left out, and the row is kept.
    OptionalDecimal,
    /// 0 or 1.
    Flag,
    /// A flag that a row can do without: a bad one is left out, and the row is kept.
    OptionalFlag,
    /// 0 or nothing for unknown, 1 for yes and 2 for no. A bad one is left out, and the row is kept.
    OptionalProvision,
    /// A time of a service day, which may be past 24:00.
    Time,
    /// A date with the year first.
    Date,
}

impl ValueKind {
    /// Whether a row is kept if this value of it is bad.
    pub fn is_optional(self) -> bool {
        matches!(self, Self::OptionalDecimal | Self::OptionalFlag | Self::OptionalProvision)
    }

    /// Appends the plain form of a value to `out`, or else says what was expected.
    pub fn rewrite(self, value: &str, out: &mut String) -> Result<(), &'static str> {
        let is_digits = |text: &str, most: usize| {
            (1..=most).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
        };
        match self {
            Self::Id | Self::Sequence | Self::Date if value.is_empty() => return Err("a value"),
            Self::Text | Self::Id => out.push_str(value),
            Self::OptionalFlag if value.is_empty() => {}
            Self::Flag | Self::OptionalFlag => out.push_str(
                Some(without_point_zero(value))
                    .filter(|flag| matches!(*flag, "0" | "1"))
                    .ok_or("0 or 1")?,
            ),
            _ if value.is_empty() => {}
            Self::OptionalProvision => out.push_str(
                Some(without_point_zero(value))
                    .filter(|code| matches!(*code, "0" | "1" | "2"))
                    .ok_or("0, 1 or 2")?,
            ),
            Self::Whole => {
                let whole = without_point_zero(value);
                let digits = whole.trim_start_matches('0');
                if !is_digits(whole, 20) || digits.len() > 9 {
                    return Err("a whole number of up to nine digits");
                }
                out.push_str(if digits.is_empty() { "0" } else { digits });
            }
            Self::Sequence => {
                let whole = without_point_zero(value);
                whole.parse::<u64>().map_err(|_| "a whole number of up to 19 digits")?;
                out.push_str(whole);
            }
            Self::Decimal | Self::OptionalDecimal => {
                out.extend(value.chars().map(|c| match c {
                    ',' => '.',
                    '−' => '-',
                    c => c,
                }));
                out.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or("a number")?;
            }
            Self::Time => {
                let time = Seconds::parse_clock(value).ok_or("a time such as 08:05:00")?.get();
                // Most times are in the plain form already, and copying is quicker than formatting.
                if let [_, _, b':', _, _, b':', _, _] = value.as_bytes() {
                    out.push_str(value);
                } else {
                    // Writing to a string cannot fail.
                    let _ = write!(out, "{}", GtfsTime(time.into()));
                }
            }
            Self::Date => {
                // Only with the year first is a date the same in every country.
                let parts: Vec<_> = without_point_zero(value).split(['-', '/', '.']).collect();
                match parts[..] {
                    [all] if all.len() == 8 && is_digits(all, 8) => out.push_str(all),
                    [year, month, day]
                        if year.len() == 4 && is_digits(month, 2) && is_digits(day, 2) =>
                    {
                        out.push_str(&format!("{year}{month:0>2}{day:0>2}"));
                    }
                    _ => {}
                }
                jiff::civil::Date::strptime("%Y%m%d", &out)
                    .map_err(|_| "a date such as 20270302")?;
            }
        }
        Ok(())
    }
}
