//! Finds the rides that live data makes quicker than planned, which the stored lower bounds know
//! nothing of.

use wayfold_format::transit::{Direction, Seconds};

use super::OverlayInput;
use crate::timetable::QuickerRides;

pub(super) fn find(&OverlayInput { timetable, runs, .. }: &OverlayInput) -> QuickerRides {
    let mut found = QuickerRides::default();
    for run in runs.iter().filter(|run| !run.calls.is_empty()) {
        let stops = run.stops(timetable);
        let Some(planned) = run.planned.filter(|_| run.line_with_same_nodes(timetable) == run.line)
        else {
            // Its vehicle may still go on as it would from its planned stops.
            let planned = timetable.schedule(Direction::Forward).stops.get_or_empty(run.line);
            found.ends.extend(stops.iter().chain(planned).map(|stop| stop.transfer_node));
            found.gain_more(Seconds::NEVER);
            continue;
        };
        let planned = planned.calls(timetable, run.line);
        let rides = planned.clone().zip(planned.skip(1)).zip(run.calls.windows(2));
        for (((from, to), live), stops) in rides.zip(stops.windows(2)) {
            let gain = (to.arrival - from.departure) - (live[1].arrival - live[0].departure);
            if gain > Seconds::ZERO {
                found.ends.extend(stops.iter().map(|stop| stop.transfer_node));
                found.gain_more(gain);
            }
        }
    }
    found.ends.sort_unstable();
    found.ends.dedup();
    found
}
