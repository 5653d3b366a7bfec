//! The cursors with which a client asks for the page before or after one that it has.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;

use crate::api::{Error, ErrorKind, quoted};

/// A place between two journeys of the list. In the order of the search, journeys are listed by their departures, and
/// those that leave together by their rides, the most first.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// The Unix time of a departure or, with `arrive_by`, of an arrival.
    pub time: i64,
    /// The journeys of that time with fewer rides than this come after the cut.
    pub rides: usize,
}

/// The page on one side of a cut.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub cut: Cut,
    pub is_later: bool,
    /// Whether its list is of arrivals.
    pub arrive_by: bool,
}

const SIDES: [&str; 2] = ["earlier", "later"];
const LISTS: [&str; 2] = ["d", "a"];

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (side, list) = (SIDES[usize::from(self.is_later)], LISTS[usize::from(self.arrive_by)]);
        write!(f, "{side}.{list}.{}.{}", self.cut.time, self.cut.rides)
    }
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let read = || {
            let mut parts = text.trim().split('.');
            let mut flag = |names: [&str; 2]| {
                parts.next().filter(|it| names.contains(it)).map(|it| it == names[1])
            };
            let (is_later, arrive_by) = (flag(SIDES)?, flag(LISTS)?);
            let time = Timestamp::from_second(parts.next()?.parse().ok()?).ok()?.as_second();
            let rides = parts.next()?.parse::<u8>().ok()?.into();
            parts.next().is_none().then_some(Self { cut: Cut { time, rides }, is_later, arrive_by })
        };
        read().ok_or_else(|| {
            let problem = format!(
                "{} is no cursor; give the earlier or later of a result, as it is",
                quoted(text)
            );
            Error::new(ErrorKind::Request, problem)
        })
    }
}
