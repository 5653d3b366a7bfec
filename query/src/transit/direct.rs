//! The direct-connection lookup: the earliest ride from one bay to another, found by merging the
//! two bays' lists of lines (Bast and others, 2010).

use wayfold_format::transit::patterns::Hop;
use wayfold_format::transit::{LineId, Seconds, Visit};

use super::lines::{Event, Lines, Passage};

impl Lines<'_> {
    /// The ride along `hop` that leaves at or after `time` and arrives first, with its arrival.
    pub(super) fn connect(self, hop: Hop, time: Seconds) -> Option<(Passage, Seconds)> {
        let (mut best, mut soonest) = (None, Seconds::NEVER);
        let all_exits = self.schedule.visits.get(hop.alight);
        let mut exits = all_exits;
        for entry in self.schedule.visits.get(hop.board) {
            while let [exit, rest @ ..] = exits
                && exit.line < entry.line
            {
                exits = rest;
            }
            let throughs = if hop.seated { self.schedule.throughs.get(entry.line) } else { &[] };
            let exit = first_exit(exits, entry.line, entry.position() + 1);
            if !entry.can_board() || (exit.is_none() && throughs.is_empty()) {
                continue;
            }
            let line = self.line(entry.line);
            let mut first_run = None;
            let mut catch =
                || *first_run.get_or_insert_with(|| line.earliest(entry.position() as usize, time));
            let mut offer = |run, alight: Event, arrival: Seconds, soonest: &mut Seconds| {
                if arrival < *soonest {
                    let board = Event { line: entry.line, run, position: entry.position() };
                    (best, *soonest) = (Some(Passage { board, alight }), arrival);
                }
            };
            if let Some(position) = exit
                && let Some(run) = catch()
            {
                let arrival = line.times(run).arrival(position as usize);
                offer(run, Event { line: line.id, run, position }, arrival, &mut soonest);
            }
            for through in throughs {
                let on_line =
                    &all_exits[all_exits.partition_point(|exit| exit.line < through.line)..];
                if let Some(position) = first_exit(on_line, through.line, 0)
                    && let Some(first) = catch()
                    && let Some((run, onward)) = self.stay_seated(line, first, through, soonest)
                {
                    let arrival = self.line(through.line).times(onward).arrival(position as usize);
                    offer(
                        run,
                        Event { line: through.line, run: onward, position },
                        arrival,
                        &mut soonest,
                    );
                }
            }
        }
        best.map(|passage| (passage, soonest))
    }
}

/// The first position from `least` on at which `line` sets down, among visits that begin with its.
#[inline]
fn first_exit(visits: &[Visit], line: LineId, least: u32) -> Option<u32> {
    let mut own = visits.iter().take_while(|visit| visit.line == line);
    own.find(|visit| visit.position() >= least && visit.can_alight()).map(|visit| visit.position())
}
