//! The best that RAPTOR knows so far.

use wayfold_format::transit::{ArchivedSchedule, BayId, LineId, Seconds};

use crate::scratch::{IdMap, IdSet};

const UNRIDDEN: u32 = u32::MAX;

pub(super) struct Labels {
    pub arrivals: IdMap<BayId, Seconds>,
    /// When a rider can board.
    pub ready: IdMap<BayId, Seconds>,
    /// For each position of each line, the rank of the earliest run that has been ridden from it.
    /// With it, no stretch is scanned twice for nothing.
    pub ranks: Vec<u32>,
    /// For each position, the departure of the run before that: a rider must be ready by then to
    /// gain anything.
    pub deadlines: Vec<Seconds>,
    /// The rank of the earliest run of each line that has been entered seated.
    pub entered: IdMap<LineId, u32>,
    /// The lines with any of those three set.
    pub touched: IdSet<LineId>,
}

impl Labels {
    pub fn new(schedule: &ArchivedSchedule) -> Self {
        let (bays, lines, slots) =
            (schedule.visits.len(), schedule.lines.len(), schedule.stops.items().len());
        Self {
            arrivals: IdMap::new(bays, Seconds::NEVER),
            ready: IdMap::new(bays, Seconds::NEVER),
            ranks: vec![UNRIDDEN; slots],
            deadlines: vec![Seconds::NEVER; slots],
            entered: IdMap::new(lines, UNRIDDEN),
            touched: IdSet::new(lines),
        }
    }

    pub fn reset(&mut self, schedule: &ArchivedSchedule) {
        // A search labels most bays, and filling four bytes a bay is cheaper than listing them.
        self.arrivals.fill(Seconds::NEVER);
        self.ready.fill(Seconds::NEVER);
        self.touched.drain(|line| {
            self.ranks.get_mut(schedule.stops.range(line)).unwrap_or_default().fill(UNRIDDEN);
            self.deadlines
                .get_mut(schedule.stops.range(line))
                .unwrap_or_default()
                .fill(Seconds::NEVER);
            self.entered[line] = UNRIDDEN;
        });
    }
}
