//! What a rider must know of the other runs of a line that a policy by headway names.
//!
//! The search counts all variants of a route that go to one stop as one line. The rider meets them one by
//! one, so must know each one's sign, and which run to let go because live data has it pass their stop.

use std::borrow::Cow;

use wayfold_format::transit::{Direction, Seconds};

use crate::api::Error;
use crate::timetable::{RideSegment, StopEvent};
use crate::uncertainty::policy::choice::ChoiceWriter;

/// The variants that leave within so many seconds of the rider's coming are looked at.
const LOOK_AHEAD: i32 = 3600;

#[derive(Default)]
pub(super) struct Variants<'a> {
    /// The distinct signs of those that serve the ride.
    pub headsigns: Vec<Cow<'a, str>>,
    /// One for each run that would serve it, but for live data.
    pub warnings: Vec<String>,
}

impl<'a> Variants<'a> {
    /// The variants of a ride, for a rider who is at its first stop from `ready` on.
    pub fn of(
        writer: &mut ChoiceWriter<'a, '_>,
        ride: RideSegment,
        ready: i32,
    ) -> Result<Self, Error> {
        let lines = writer.question.lines(Direction::Forward);
        let [from, to] = [ride.board, ride.alight].map(|event| lines.transfer_node(event));
        let route = lines.route(ride.board.line);
        let mut variants = Self::default();
        for visit in lines.boardings(from).filter(|visit| lines.route(visit.line) == route) {
            let (line, board) = (lines.line(visit.line), visit.position() as usize);
            let calls = line.stops.iter().enumerate().skip(board + 1);
            let calls = calls.filter(|(_, stop)| stop.transfer_node == to);
            let Some((alight, stop)) = calls.min_by_key(|(_, stop)| !lines.can_alight(stop)) else {
                continue;
            };
            let planned =
                lines.schedule.stops.get_or_empty(lines.planned_line(line.id)).get(alight);
            let is_skipped =
                !lines.can_alight(stop) && planned.is_some_and(|it| lines.can_alight(it));
            let first = line.earliest(board, Seconds::new(ready));
            let runs = std::iter::successors(first, |&run| line.after(run)).take_while(|&run| {
                line.times(run).departure(board).get() <= ready.saturating_add(LOOK_AHEAD)
            });
            for run in runs.filter(|_| is_skipped || lines.can_alight(stop)) {
                let [board, alight] =
                    [board, alight].map(|at| StopEvent { line: line.id, run, position: at as u32 });
                let leg = writer.leg(RideSegment { board, alight })?;
                let Some(ride) = leg.ride else { continue };
                if is_skipped {
                    variants.warnings.push(format!(
                        "the {} that leaves {} at {} does not stop at {}, so wait for another",
                        ride.route,
                        leg.from.name.unwrap_or_default(),
                        leg.depart.local().strftime("%H:%M"),
                        leg.to.name.unwrap_or_default(),
                    ));
                } else if !variants.headsigns.contains(&ride.headsign) {
                    variants.headsigns.push(ride.headsign);
                }
            }
        }
        Ok(variants)
    }
}
