//! The line that a leg draws on a map.

use std::borrow::Cow;
use std::fmt;

use serde::{Serialize, Serializer};
use wayfold_format::Point;

/// The points of a leg. Most are read from the set only when they are asked for. In JSON it is a list
/// of `[lon, lat]`.
#[derive(Clone)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "Vec<[f64; 2]>"))]
pub struct Geometry<'a> {
    ends: [Point; 2],
    /// The whole line, or fewer than two points if it is straight.
    line: Cow<'a, [Point]>,
    is_left_out: bool,
}

impl<'a> Geometry<'a> {
    pub(crate) fn new(ends: [Point; 2], line: impl Into<Cow<'a, [Point]>>) -> Self {
        let line = line.into();
        // An end with no known place is drawn at the other end, and not at 0,0.
        let known = ends.iter().chain(line.first()).copied().find(|point| point.is_known());
        let ends = ends.map(|end| if end.is_known() { end } else { known.unwrap_or(end) });
        Self { ends, line, is_left_out: false }
    }

    /// Keeps only the two ends, and those out of JSON.
    pub(crate) fn leave_out(&mut self) {
        (self.line, self.is_left_out) = (Cow::default(), true);
    }

    pub(crate) fn is_left_out(&self) -> bool {
        self.is_left_out
    }

    /// The points, each as `[lon, lat]`. There are at least two.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = [f64; 2]> + ExactSizeIterator {
        let points = if self.line.len() < 2 { &self.ends[..] } else { &self.line };
        points.iter().map(|point| [point.lon(), point.lat()])
    }
}

impl Serialize for Geometry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.points())
    }
}

impl fmt::Debug for Geometry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} points", self.points().len())
    }
}
