//! Ranks the parts of all transfers, after T-REX (Sauer, Steil and Witt, 2026).
//!
//! Cells are taken from the lowest up. From every run on which a rider can enter a cell, a search
//! crosses it on the parts that the cells inside it have kept. The parts of each best way out get a
//! rank above the cell's height. Where that would take too long, as in a cell that was cut out of a
//! dense city, all parts are kept without a search.
//!
//! **Invariant.** A journey that crosses a cell can do so, no later and with no more rides, on parts
//! whose ranks are above the cell's height. Raising a rank never breaks this. So the ranks of all days
//! are one table, and live times only add to it.

mod borders;
mod crossing;
mod ranker;

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedCells, ArchivedRanks, ArchivedTimetable, Direction, LeafId, Ranks, Seconds,
    TransferNodeId,
};

use self::borders::{Borders, Cell};
use self::ranker::{Period, Ranker};
use crate::timetable::{Days, Lines, LiveOverlay, RankTable, TransferGraph};

const FORWARD: usize = Direction::Forward as usize;

/// The network whose transfers are ranked.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    /// The timetable.
    pub timetable: &'a ArchivedTimetable,
    /// Its transfers.
    pub transfers: TransferGraph<'a>,
    /// The partition of its stops.
    pub cells: &'a ArchivedCells,
    /// How many threads search.
    pub threads: usize,
}

/// What [`Ranking::build`] has done.
pub struct Ranked {
    /// The artifact.
    pub ranks: Ranks,
    /// The cells that were searched. The others keep all their transfers.
    pub cells_searched: usize,
}

/// What must be done to the ranks of a cell.
pub(super) enum CellWork<'a> {
    Nothing,
    /// To rank it for the riders who enter it between these Unix times.
    Rank(Range<i64>),
    /// To take its ranks from a repair for other live times, which in this cell were the same.
    Reuse(&'a RankTable),
}

/// Tells the work for the cell with some leaves.
pub(super) type WorkPlan<'a> = dyn Fn(Range<usize>) -> CellWork<'a> + 'a;

impl<'a> Ranking<'a> {
    /// Ranks the transfers for riders who enter cells within some spans of Unix time. `report` hears how
    /// many steps are done out of how many.
    pub fn build(self, spans: &[Range<i64>], report: impl Fn(usize, usize)) -> Ranked {
        let mut cells_searched = 0;
        let always = |_: Range<usize>| CellWork::Rank(i64::MIN..i64::MAX);
        let table = self.rank(None, None, spans, &always, &mut |searched, [done, all]| {
            cells_searched += searched;
            report(done, all);
        });
        let RankTable { slots, transfers, .. } = table;
        let ranks = Ranks { slots: slots.map(Into::into), transfers: transfers.map(Into::into) };
        Ranked { ranks, cells_searched }
    }

    /// Raises stored ranks for live times. All the times of `plan` must lie in `span`.
    pub(super) fn repair(
        self,
        stored: &ArchivedRanks,
        overlay: &LiveOverlay,
        span: Range<i64>,
        plan: &WorkPlan,
    ) -> RankTable {
        self.rank(Some(stored), Some(overlay), &[span], plan, &mut |_, _| {})
    }

    fn rank(
        self,
        stored: Option<&ArchivedRanks>,
        overlay: Option<&LiveOverlay>,
        spans: &[Range<i64>],
        plan: &WorkPlan,
        report: &mut dyn FnMut(usize, [usize; 2]),
    ) -> RankTable {
        let no_days = Days::default();
        let lines =
            Direction::BOTH.map(|it| Lines::new(self.timetable, &no_days, it).with(overlay));
        let transfers = self.transfers.with(overlay);
        let nodes = TransferNodeId::all(lines[FORWARD].node_count());
        let leaf = |node| self.cells.of_stops.get(lines[FORWARD].stop_of(node));
        let leaves: Vec<LeafId> = nodes.map(leaf).collect();
        let borders = &Borders::new(lines, transfers, self.cells.paths.items(), &leaves);
        let period = |span: &Range<i64>| {
            let mut days = Days::default();
            let length =
                Seconds::new((span.end - span.start) as i32) + self.transfers.built_for().horizon;
            days.load_live(self.timetable, span.start, [Seconds::ZERO, length], overlay);
            Period { span: span.clone(), days }
        };
        let periods = spans.iter().map(period).collect();
        let table = RankTable { leaves, slots: Default::default(), transfers: Default::default() };
        let mut ranker =
            Ranker { ranking: self, overlay, periods, lines, transfers, borders, table };
        ranker.start_from(stored);

        let cells = Cell::all(self.cells.paths.items());
        let heights: Vec<_> = cells.chunk_by(|a, b| a.height == b.height).collect();
        for (done, cells) in heights.iter().enumerate() {
            let mut open = Vec::new();
            for cell in *cells {
                match plan(cell.leaves.clone()) {
                    CellWork::Nothing => {}
                    CellWork::Rank(span) => open.push((cell, span)),
                    CellWork::Reuse(earlier) => ranker.keep(cell, Some(earlier)),
                }
            }
            report(ranker.raise(open), [done + 1, heights.len()]);
        }
        ranker.mirror();
        ranker.table
    }
}
