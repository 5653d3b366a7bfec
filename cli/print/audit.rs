//! An audit as text and as CSV, and its tables for any form.

use std::io::{self, Write};

use wayfold_query::{Audit, Location, ReplayGroup};

use super::robust::basis;
use super::words::{columns, counted, duration, percent};

/// A title, and rows of which the first is the header. So many columns are text, and the rest numbers.
pub struct Table {
    pub title: &'static str,
    pub rows: Vec<Vec<String>>,
    pub text_columns: usize,
}

fn table<const N: usize>(
    title: &'static str,
    text_columns: usize,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Table {
    Table {
        title,
        text_columns,
        rows: [header.map(String::from)].into_iter().chain(rows).map(Vec::from).collect(),
    }
}

fn groups<'a>(title: &'static str, groups: impl IntoIterator<Item = &'a ReplayGroup>) -> Table {
    let header = [
        "",
        "replays",
        "mean",
        "min",
        "10%",
        "median",
        "90%",
        "max",
        "missed",
        "stranded",
        "other better",
    ];
    let rows = groups.into_iter().map(|group| {
        let ratio = |ratio: Option<f64>| ratio.map(|it| format!("{it:.2}")).unwrap_or_default();
        let [first, median, last] =
            [0, 4, 8].map(|decile| ratio(group.deciles.get(decile).copied()));
        let [missed, stranded, better] =
            [group.missed_count, group.stranded_count, group.other_was_better_count]
                .map(|count| percent(count as f64 / group.replay_count.max(1) as f64));
        [
            group.name.clone(),
            group.replay_count.to_string(),
            ratio(group.mean),
            ratio(group.min),
            first,
            median,
            last,
            ratio(group.max),
            missed,
            stranded,
            better,
        ]
    });
    table(title, 1, header, rows)
}

/// Those that have rows.
pub fn tables(audit: &Audit) -> impl Iterator<Item = Table> {
    let signed = |seconds: f64| {
        format!("{}{}", if seconds < 0.0 { "-" } else { "" }, duration(seconds.abs()))
    };
    let routes = audit.worst_routes.iter().map(|it| {
        [
            it.route.to_string(),
            it.ride_count.to_string(),
            signed(it.mean_delay_seconds),
            it.cancelled_count.to_string(),
        ]
    });
    let transfers = audit.worst_transfers.iter().map(|it| {
        let [changes, missed] = [it.change_count, it.missed_count].map(|count| count.to_string());
        [
            it.stop_name.into(),
            it.from_route.to_string(),
            it.to_route.to_string(),
            changes,
            missed,
            it.mean_loss_seconds.map(duration).unwrap_or_default(),
        ]
    });
    let all = [
        groups(
            "Actual over planned time, by length",
            audit
                .by_length
                .iter()
                .chain((audit.overall.replay_count > 0).then_some(&audit.overall)),
        ),
        groups("By the hour of departure", &audit.by_hour),
        table("The latest routes", 1, ["route", "rides", "late on average", "cancelled"], routes),
        table(
            "The transfers missed most",
            3,
            ["at", "from", "to", "changes", "missed", "cost of a miss"],
            transfers,
        ),
    ];
    all.into_iter().filter(|table| table.rows.len() > 1)
}

pub fn summary(audit: &Audit) -> String {
    let [journeys, replays] =
        [(audit.journey_count, "journey"), (audit.overall.replay_count, "replay")]
            .map(|(count, noun)| counted(count as u32, noun));
    format!(
        "{journeys} on {}: {replays}, and {} more left out for runs that were not observed",
        basis(&audit.delays),
        audit.unobserved_count
    )
}

pub fn text(out: &mut impl Write, audit: &Audit) -> io::Result<()> {
    writeln!(out, "{}", summary(audit))?;
    for Table { title, rows, text_columns } in tables(audit) {
        writeln!(out, "\n{title}")?;
        columns(out, &rows, |column| column >= text_columns)?;
    }
    Ok(())
}

/// A row for each replay.
pub fn csv(out: &mut impl Write, audit: &Audit) -> io::Result<()> {
    // A spreadsheet would run what begins like a formula.
    let text = |text: &str| {
        if text.trim_start().starts_with(['=', '+', '-', '@']) {
            format!("'{text}")
        } else {
            text.into()
        }
    };
    let end = |end: &Location| {
        let [feed, id, name] =
            [end.feed, end.stop_id, end.name].map(|it| text(it.unwrap_or_default()));
        [feed, id, name, end.lat.to_string(), end.lon.to_string()]
    };
    let mut table = csv::Writer::from_writer(Vec::new());
    let header = "day from_feed from_stop_id from_name from_lat from_lon to_feed to_stop_id to_name to_lat to_lon \
                  depart rides planned_seconds actual_seconds missed other_was_better";
    table.write_record(header.split(' '))?;
    for replay in &audit.replays {
        let times = [
            replay.depart.to_string(),
            replay.rides.to_string(),
            replay.planned_seconds.to_string(),
        ];
        let outcome = [
            replay.actual_seconds.map(|it| it.to_string()).unwrap_or_default(),
            replay.missed.to_string(),
            replay.other_was_better.to_string(),
        ];
        table.write_record(
            [&[replay.day.clone()][..], &end(&replay.from), &end(&replay.to), &times, &outcome]
                .concat(),
        )?;
    }
    out.write_all(&table.into_inner().map_err(|cause| cause.into_error())?)
}
