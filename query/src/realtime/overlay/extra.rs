//! Groups the live runs that cannot stay in a planned line into extra lines. Runs with the same
//! stops go greedily into the first line that they do not overtake.

use wayfold_format::Id;
use wayfold_format::transit::{Direction, LineId, RunId};

use super::{OverlayInput, Placement, precedes};

/// The most lines that a run is tried in, which bounds the work if all overtake one another.
const TRIES: usize = 16;

/// Returns the runs of each extra line in order, as positions in the input, and records each one's
/// line in `placements`.
pub(super) fn group(input: &OverlayInput, placements: &mut [Placement]) -> Vec<Vec<usize>> {
    let line_key = |number: usize| {
        let run = &input.runs[number];
        let stops = run.stops.iter().flatten();
        let named = run.naming.as_ref().map_or("", |naming| &naming.route_id[..]);
        let route = (run.line, run.route, named, &run.unplanned_calls);
        (route, stops.map(|stop| (stop.transfer_node, stop.permits)))
    };
    let by_stops = |&a: &usize, &b: &usize| {
        let [(a_route, a_stops), (b_route, b_stops)] = [a, b].map(line_key);
        a_route.cmp(&b_route).then_with(|| a_stops.cmp(b_stops))
    };
    let calls = |number: usize| input.calls(&input.runs[number]);
    let start = |&number: &usize| calls(number).next().map(|call| call.departure);
    let mut moved: Vec<_> = (0..placements.len())
        .filter(|&number| matches!(placements[number], Placement::Extra { .. }))
        .collect();
    moved.sort_by(|a, b| by_stops(a, b).then_with(|| start(a).cmp(&start(b))));

    let mut lines: Vec<Vec<usize>> = Vec::new();
    for alike in moved.chunk_by(|a, b| by_stops(a, b).is_eq()) {
        let first = lines.len();
        for &number in alike {
            let open = first.max(lines.len().saturating_sub(TRIES));
            let fits =
                |line: &&mut Vec<usize>| precedes(calls(line[line.len() - 1]), calls(number));
            match lines[open..].iter_mut().find(fits) {
                Some(line) => line.push(number),
                None => lines.push(vec![number]),
            }
        }
    }

    let (known, mut first) = (input.timetable.schedule(Direction::Forward).lines.len(), 0);
    for (id, line) in (known..).zip(&lines) {
        for (rank, &number) in line.iter().enumerate() {
            let ids = [first + rank, first + line.len() - 1 - rank].map(RunId::at);
            placements[number] = Placement::Extra { line: LineId::at(id), runs: ids };
        }
        first += line.len();
    }
    lines
}
