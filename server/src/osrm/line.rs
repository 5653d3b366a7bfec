//! Lines of `[lon, lat]`: thinned out, and in OSRM's three encodings.

use schemars::JsonSchema;
use serde::Serialize;
use wayfold_format::METRES_PER_DEGREE;

/// An overview is off by at most this share of its extent: a pixel, where it fills a small map.
const TOLERANCE: f64 = 1.0 / 400.0;
const LEAST_TOLERANCE_METRES: f64 = 2.0;

#[derive(Clone, Copy, Default)]
pub(super) enum Encoding {
    #[default]
    Polyline,
    Polyline6,
    Geojson,
}

/// A polyline, or a GeoJSON `LineString`.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "OsrmGeometry")]
pub(super) enum Line {
    Polyline(String),
    Geojson { r#type: &'static str, coordinates: Vec<[f64; 2]> },
}

impl Encoding {
    pub fn encode(self, points: Vec<[f64; 2]>) -> Line {
        let digits = match self {
            Self::Polyline => 5,
            Self::Polyline6 => 6,
            Self::Geojson => return Line::Geojson { r#type: "LineString", coordinates: points },
        };
        // Only a damaged file has points that are not on the Earth.
        Line::Polyline(
            polyline::encode_coordinates(points.into_iter().map(Into::into), digits)
                .unwrap_or_default(),
        )
    }
}

pub(super) fn decode(text: &str, digits: u32) -> Option<Vec<[f64; 2]>> {
    let line = polyline::decode_polyline(text, digits).ok()?;
    Some(line.into_iter().map(Into::into).collect())
}

/// By Douglas and Peucker's method.
pub(super) fn simplify(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let Some(&[_, lat]) = points.first() else { return points };
    let squeeze = lat.to_radians().cos();
    let extent = [(0, squeeze), (1, 1.0)].map(|(axis, scale)| {
        let values = points.iter().map(|point| point[axis]);
        scale * (values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min))
    });
    let tolerance =
        (TOLERANCE * extent[0].max(extent[1])).max(LEAST_TOLERANCE_METRES / METRES_PER_DEGREE);
    let (mut start, mut ends, mut kept) = (0, vec![points.len() - 1], 1);
    while let Some(&end) = ends.last().filter(|&&end| end > start) {
        let offset = |[x, y]: [f64; 2]| [(x - points[start][0]) * squeeze, y - points[start][1]];
        let [dx, dy] = offset(points[end]);
        let per_square = 1.0 / (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let mut furthest = (tolerance * tolerance, None);
        for (position, &point) in (start + 1..).zip(&points[start + 1..end]) {
            let [x, y] = offset(point);
            let share = ((x * dx + y * dy) * per_square).clamp(0.0, 1.0);
            let square = (x - share * dx).powi(2) + (y - share * dy).powi(2);
            if square > furthest.0 {
                furthest = (square, Some(position));
            }
        }
        match furthest.1 {
            Some(position) => ends.push(position),
            None => {
                (points[kept], start) = (points[end], end);
                kept += 1;
                ends.pop();
            }
        }
    }
    points.truncate(kept);
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overview_keeps_corners_and_a_way_back() {
        let thin = |points: &[[f64; 2]]| simplify(points.to_vec());
        let [start, corner, end] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
        assert_eq!(thin(&[start, [0.5, 0.002], corner, [1.0, 0.5], end]), [start, corner, end]);
        assert_eq!(thin(&[start, [0.5, 0.003], corner]).len(), 3);
        assert_eq!(thin(&[start, [0.5, 0.0], corner, start]), [start, corner, start]);
        assert_eq!(thin(&[start, start]), [start, start]);
    }
}
