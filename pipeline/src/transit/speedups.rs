//! Runs the transit stages that only make answers faster: `cells`, `bounds` and `ranks` for the engine
//! `trips`, then `paths` and `patterns`. A default build takes those that fit its budget.

use jiff::civil::Date;
use wayfold_format::Entry;
use wayfold_format::transit::{Timetable, Transfers, TripRules};
use wayfold_query::internal::TransferGraph;

use super::forecast::Counts;
use super::patterns::{self, PatternsTask};
use super::{bounds, budget, cells, paths, ranks};
use crate::build_directory::{BuildDirectory, Built};
use crate::error::Result;
use crate::recipe::Recipe;
use crate::settings::Settings;
use crate::{Build, Stage};

/// What those stages are built from.
pub(super) struct Speedups<'a> {
    pub timetable: &'a Built<Timetable>,
    pub transfers: &'a Built<Transfers>,
    pub trip_rules: Option<&'a Built<TripRules>>,
    /// The first and last date asked for.
    pub dates: [Date; 2],
}

impl Speedups<'_> {
    /// Forecasts the stages, builds the chosen ones, and gives their entries for the manifest.
    pub fn build(
        &self,
        build_dir: &BuildDirectory,
        settings: &Settings,
        build: &Build,
    ) -> Result<Vec<Entry>> {
        if ![Stage::Cells, Stage::Paths, Stage::Patterns].iter().any(|&stage| build.wants(stage)) {
            return Ok(Vec::new());
        }
        let &Self { timetable, transfers, trip_rules, dates } = self;
        let trip_rules = trip_rules.map(|built| &**built);
        let graph = TransferGraph::new(transfers).with_trip_rules(trip_rules);
        let parents = [&timetable.entry, &transfers.entry];
        let leaf_stops = cells::leaf_stops(timetable, settings.trips.leaf_stops);
        let rank_days = ranks::days(timetable, transfers, dates);
        let task = PatternsTask::new(timetable, transfers, parents, dates);
        // Counting goes over every run of the days, so those of unwanted stages are left out.
        let days_of = |stage, days| if build.wants(stage) { days } else { &[][..] };
        let counts = Counts::new(
            timetable,
            transfers,
            leaf_stops,
            days_of(Stage::Ranks, &rank_days),
            days_of(Stage::Patterns, task.days()),
        );
        let chosen =
            budget::choose(&counts, &settings.budget, trip_rules.is_some(), build, build_dir);

        let mut entries = Vec::new();
        if chosen.contains(&Stage::Bounds) || build.only.contains(&Stage::Cells) {
            let recipe = Recipe::new(Stage::Cells, &parents, leaf_stops);
            let cells = build_dir.make(recipe, |job| {
                Ok(cells::build(timetable, transfers, trip_rules, leaf_stops, job))
            })?;
            entries.push(cells.entry.clone());
            let parents = [&timetable.entry, &transfers.entry, &cells.entry];
            if chosen.contains(&Stage::Bounds) {
                let recipe = Recipe::new(Stage::Bounds, &parents, ());
                let bounds = build_dir
                    .make(recipe, |job| Ok(bounds::build(timetable, graph, &cells, job)))?;
                entries.push(bounds.entry);
            }
            if chosen.contains(&Stage::Ranks) {
                let ranks = build_dir.make(ranks::recipe(&parents, &rank_days), |job| {
                    Ok(ranks::build(timetable, graph, &cells, &rank_days, job))
                })?;
                entries.push(ranks.entry);
            }
        }
        if chosen.contains(&Stage::Paths) {
            let recipe = Recipe::new(Stage::Paths, &parents, ());
            // A forecast may be too high, which must not fail a build that did not ask for the table.
            let is_named = !build.only.is_empty();
            let forecast_bytes =
                if is_named { counts.cost(Stage::Paths).bytes as usize } else { 0 };
            let paths = build_dir
                .make(recipe, |job| paths::build(timetable, transfers, forecast_bytes, job))?;
            entries.push(paths.entry);
        }
        if chosen.contains(&Stage::Patterns) {
            let patterns = build_dir.make(task.recipe(), |job| match &build.merge {
                Some((work, count)) => patterns::merge(&task, work, *count, job),
                None => task.build(&Vec::from_iter(0..task.clusters()), job),
            })?;
            entries.push(patterns.entry);
        }
        Ok(entries)
    }
}
