//! Draws time against route length, as SVG.

use crate::report::{Times, percentile};

const GROUPS: usize = 10;
const COLOURS: [&str; 4] = ["#0072b2", "#009e73", "#d55e00", "#cc79a7"];
/// The left, right, top and bottom of the plotting area.
const FRAME: [f64; 4] = [70.0, 560.0, 40.0, 330.0];

/// A line for each contestant through the medians of ten equal groups of routes, on a log scale.
pub fn time_against_length(title: &str, kilometres: &[f64], contestants: &[Times]) -> String {
    let mut order: Vec<_> = (0..kilometres.len()).collect();
    order.sort_by(|&a, &b| kilometres[a].total_cmp(&kilometres[b]));
    let medians = |values: &[f64]| {
        let groups = order.chunks(order.len().div_ceil(GROUPS).max(1));
        groups
            .map(|group| {
                percentile(&group.iter().map(|&route| values[route]).collect::<Vec<_>>(), 50)
            })
            .collect::<Vec<_>>()
    };
    let (lengths, lines) = (
        medians(kilometres),
        contestants.iter().map(|(_, times)| medians(times)).collect::<Vec<_>>(),
    );
    let powers = lines.iter().flatten().map(|micros| micros.log10());
    let (low, high) =
        (powers.clone().fold(f64::MAX, f64::min).floor(), powers.fold(f64::MIN, f64::max).ceil());
    let step = (lengths.last().unwrap_or(&1.0) / 5.0).ceil().max(1.0);
    let [left, right, top, bottom] = FRAME;
    let x = |length: f64| left + (right - left) * length / (5.0 * step);
    let y = |micros: f64| bottom - (bottom - top) * (micros.log10() - low) / (high - low);
    let text = |x: f64, y: f64, anchor: &str, colour: &str, words: &str| {
        let words = words.replace('&', "&amp;").replace('<', "&lt;");
        format!(
            r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#
        )
    };

    let mut svg = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="380" font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="680" height="380" fill="white"/>"#.into(),
        text(left, 22.0, "start", "black", title),
    ];
    for micros in (low as i32..=high as i32)
        .flat_map(|power| [1.0, 3.0].map(|digit| digit * 10f64.powi(power)))
        .filter(|&micros| y(micros) >= top - 1.0)
    {
        svg.push(format!(r#"<path d="M{left} {:.0}H{right}" stroke="gainsboro"/>"#, y(micros)));
        svg.push(text(left - 6.0, y(micros) + 4.0, "end", "black", &format!("{micros} µs")));
    }
    svg.extend(
        (0..=5).map(|tick| f64::from(tick) * step).map(|length| {
            text(x(length), bottom + 20.0, "middle", "black", &format!("{length} km"))
        }),
    );
    let mut labels = Vec::new();
    for (((name, _), line), colour) in contestants.iter().zip(&lines).zip(COLOURS) {
        let points: Vec<_> = lengths
            .iter()
            .zip(line)
            .map(|(&length, &micros)| format!("{:.0},{:.0}", x(length), y(micros)))
            .collect();
        svg.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            points.join(" ")
        ));
        labels.extend(line.last().map(|&micros| (y(micros) + 4.0, colour, name)));
    }
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut free = top;
    for (height, colour, name) in labels {
        svg.push(text(right + 8.0, height.max(free), "start", colour, name));
        free = height.max(free) + 15.0;
    }
    svg.join("\n") + "\n</svg>\n"
}
