//! The `ranks` stage: ranks the transfers on one day of each kind. The ranking is the query crate's,
//! which also repairs the ranks under live times.

use jiff::SignedDuration;
use jiff::civil::Date;
use wayfold_format::Entry;
use wayfold_format::transit::{
    ArchivedCells, ArchivedTimetable, ArchivedTransfers, Ranks, Seconds,
};
use wayfold_query::internal::{Ranked, Ranking, TransferGraph, covered_period};

use super::days::{self, ScanDay};
use super::patterns::zone;
use crate::Stage;
use crate::build_directory::Job;
use crate::recipe::Recipe;

/// The days on which a rider may enter a cell, in a question that is asked for one of some dates.
pub(super) fn days(
    timetable: &ArchivedTimetable,
    transfers: &ArchivedTransfers,
    dates: [Date; 2],
) -> Vec<ScanDay> {
    let zone = zone(timetable);
    // With `arrive_by`, a journey may leave a horizon before the time asked.
    let back = SignedDuration::from_hours(
        24 * i64::from((transfers.horizon.get() - 1) / Seconds::DAY.get() + 1),
    );
    let period = covered_period(&zone, [dates[0].saturating_sub(back), dates[1]]);
    days::covering(timetable, &zone, period, transfers.horizon)
}

/// The artifact's recipe. It names no dates, so other dates with the same kinds of day keep the artifact.
pub(super) fn recipe(parents: &[&Entry], days: &[ScanDay]) -> Recipe {
    let recipe = Recipe::new(Stage::Ranks, parents, ()).reading(days::kinds(days));
    Recipe { sources: "the kinds of day", ..recipe }
}

/// Ranks the transfers for riders who enter a cell on these days.
pub(super) fn build(
    timetable: &ArchivedTimetable,
    transfers: TransferGraph,
    cells: &ArchivedCells,
    days: &[ScanDay],
    job: &mut Job,
) -> Ranks {
    let days = days::one_of_each_kind(days, transfers.horizon());
    let spans: Vec<_> = days.iter().map(|day| day.start..day.end).collect();
    let ranking = Ranking { timetable, transfers, cells, threads: rayon::current_num_threads() };
    let Ranked { ranks, cells_searched } = ranking.build(&spans, job.meter());
    job.count("cells searched", cells_searched);
    job.count("kinds of day", days.len());
    ranks
}
