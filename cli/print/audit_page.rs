//! An audit as one HTML page that loads nothing and runs nothing.

use std::io::{self, Write};

use wayfold_query::{Audit, ReplayGroup};

use super::audit::{Table, summary, tables};

const HEAD: &str = r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>The timetable and the recorded days</title>
<style>
body { font: 16px/1.4 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; color: #222; background: #fff }
div { overflow-x: auto } table { border-collapse: collapse; font-size: .85rem } th, td { padding: .2rem .6rem; text-align: left; white-space: nowrap }
tr + tr { border-top: 1px solid #ddd } .number { text-align: right; font-variant-numeric: tabular-nums }
svg { width: 100%; font-size: 12px } figure { margin: 1rem 0 } figcaption, footer { color: #555; font-size: .9rem } footer { margin-top: 2rem }
</style>
<h1>The timetable and the recorded days</h1>"#;
/// The left, right, top and bottom of a plot's area.
const FRAME: [f64; 4] = [50.0, 790.0, 12.0, 232.0];
/// The bars of the histogram, each a minute wide. The outer ones hold all beyond.
const MINUTES: std::ops::RangeInclusive<i32> = -5..=40;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn page(out: &mut impl Write, audit: &Audit, credits: &[String]) -> io::Result<()> {
    writeln!(out, "{HEAD}\n<p>{}.</p>", escaped(&summary(audit)))?;
    if audit.overall.mean.is_some() {
        writeln!(out, "<h2>Minutes late on arrival</h2>")?;
        histogram(out, audit)?;
    }
    for (number, table) in tables(audit).enumerate() {
        writeln!(out, "<h2>{}</h2>", table.title)?;
        if let Some(groups) =
            [&audit.by_length, &audit.by_hour].get(number).filter(|_| audit.overall.mean.is_some())
        {
            boxes(out, groups)?;
        }
        rows(out, &table)?;
    }
    writeln!(out, "<footer>{}</footer></html>", escaped(&credits.join(" · ")))
}

fn rows(out: &mut impl Write, table: &Table) -> io::Result<()> {
    writeln!(out, "<div><table>")?;
    for (number, row) in table.rows.iter().enumerate() {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let (tag, class) = (
                if number == 0 { "th" } else { "td" },
                if column < table.text_columns { "" } else { " class=number" },
            );
            format!("<{tag}{class}>{}</{tag}>", escaped(cell))
        });
        writeln!(out, "<tr>{}</tr>", cells.collect::<String>())?;
    }
    writeln!(out, "</table></div>")
}

/// A plot with a column for each label. `draw` gets a column's number, its middle and width, and the height of a value.
fn plot(
    out: &mut impl Write,
    (caption, unit): (&str, &str),
    labels: &[String],
    [least, most]: [f64; 2],
    draw: impl Fn(usize, [f64; 2], &dyn Fn(f64) -> f64) -> String,
) -> io::Result<()> {
    let [left, right, top, bottom] = FRAME;
    let power = 10f64.powf(((most - least) / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|it| it * power)
        .into_iter()
        .find(|step| (most - least) / step <= 6.0)
        .unwrap_or(power);
    let [first, last] = [(least / step).floor() as i32, (most / step).ceil() as i32];
    let height = |value: f64| {
        bottom
            - (bottom - top)
                * ((value / step - f64::from(first)) / f64::from(last - first)).clamp(0.0, 1.0)
    };
    writeln!(out, r#"<figure><svg viewBox="0 0 800 256" role="img" aria-label="{caption}">"#)?;
    for value in (first..=last).map(|tick| f64::from(tick) * step) {
        let (y, label) = (height(value), (100.0 * value).round() / 100.0);
        writeln!(
            out,
            r##"<path d="M{left} {y:.1}H{right}" stroke="#ddd"/><text x="{}" y="{:.1}" text-anchor="end">{label}{unit}</text>"##,
            left - 6.0,
            y + 4.0
        )?;
    }
    let width = (right - left) / labels.len() as f64;
    for (number, label) in labels.iter().enumerate() {
        let x = left + width * (number as f64 + 0.5);
        let drawn = draw(number, [x, width], &height);
        writeln!(
            out,
            r#"{drawn}<text x="{x:.1}" y="{}" text-anchor="middle">{}</text>"#,
            bottom + 18.0,
            escaped(label)
        )?;
    }
    writeln!(out, "</svg><figcaption>{caption}</figcaption></figure>")
}

fn bar([x, width]: [f64; 2], [top, bottom]: [f64; 2], colour: &str) -> String {
    format!(
        r#"<rect x="{:.1}" y="{top:.1}" width="{width:.1}" height="{:.1}" fill="{colour}"/>"#,
        x - width / 2.0,
        bottom - top
    )
}

fn histogram(out: &mut impl Write, audit: &Audit) -> io::Result<()> {
    let (mut shares, [first, last]) =
        (vec![0.0; MINUTES.count()], [*MINUTES.start(), *MINUTES.end()]);
    for replay in &audit.replays {
        let late = replay
            .actual_seconds
            .map_or(last, |actual| ((actual - replay.planned_seconds) / 60.0).round() as i32);
        shares[(late.clamp(first, last) - first) as usize] += 100.0 / audit.replays.len() as f64;
    }
    let labels: Vec<_> =
        MINUTES.map(|it| if it % 5 == 0 { it.to_string() } else { String::new() }).collect();
    let caption = "The share of the replays, by minute. The outer bars hold all beyond them, and the last also the stranded.";
    plot(
        out,
        (caption, "%"),
        &labels,
        [0.0, shares.iter().copied().fold(1.0, f64::max)],
        |number, [x, width], height| {
            bar([x, 0.85 * width], [height(shares[number]), height(0.0)], "#0072b2")
        },
    )
}

fn boxes(out: &mut impl Write, groups: &[ReplayGroup]) -> io::Result<()> {
    let values = groups.iter().flat_map(|group| group.deciles.iter().chain(&group.mean));
    let range =
        values.fold([1.0, 1.1], |[least, most], &value| [value.min(least), value.max(most)]);
    let labels: Vec<_> =
        groups.iter().map(|group| group.name.trim_end_matches(":00").into()).collect();
    let caption = "Actual over planned time. A bar spans the first to the ninth decile; its line is the median, and its dot the mean.";
    plot(out, (caption, ""), &labels, range, |number, [x, width], height| {
        let (Some(mean), &[first, _, _, _, median, _, _, _, last]) =
            (groups[number].mean, &groups[number].deciles[..])
        else {
            return String::new();
        };
        let column = [x, (0.6 * width).min(48.0)];
        let (spread, line) = (
            bar(column, [last, first].map(height), "#9ccbe6"),
            bar(column, [-1.0, 1.0].map(|it| height(median) + it), "#0072b2"),
        );
        format!(
            r##"{spread}{line}<circle cx="{x:.1}" cy="{:.1}" r="3.5" fill="#d55e00"/>"##,
            height(mean)
        )
    })
}
