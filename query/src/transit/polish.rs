//! Improves an itinerary without changing its lines or its arrival: a later departure, and shorter
//! transfers. The searches on stored transfers find the right lines, but need not find these.

use wayfold_format::transit::{Direction, Seconds, TransferNodeId};

use super::question::{Itinerary, Question};
use crate::timetable::{Lines, RideSegment, StopEvent};

/// The time of the transfer between two rides, in the order of the search; never, if there is none.
fn transfer_time(
    question: &Question,
    lines: Lines,
    alight: StopEvent,
    board: StopEvent,
) -> Seconds {
    question.transfers.time_between(lines, alight, board).unwrap_or(Seconds::NEVER)
}

/// The positions at which the line of `segment` picks up at a transfer node, before the rider gets
/// off.
fn boarding_positions(
    lines: Lines,
    transfer_node: TransferNodeId,
    segment: RideSegment,
) -> impl Iterator<Item = u32> {
    let line = segment.board.line;
    let before = if segment.stays_seated() { u32::MAX } else { segment.alight.position };
    let visits = lines.boardings(transfer_node);
    let own = visits.filter(move |visit| visit.line == line);
    own.map(|visit| visit.position()).filter(move |&position| position < before)
}

/// Moves each ride of a forward itinerary to the last run that still arrives by `arrive`, or by its
/// present arrival if that is none. Then takes the access walk that leaves last, and returns that
/// time.
pub(crate) fn depart_late(
    question: &Question,
    itinerary: &mut Itinerary,
    arrive: Option<Seconds>,
) -> Seconds {
    let lines = question.lines(Direction::Forward);
    let mut due =
        arrive.unwrap_or_else(|| question.times(itinerary).arrival) - itinerary.egress.time;
    let segments = itinerary.ride_segments_mut();
    for number in (0..segments.len()).rev() {
        let segment = segments[number];
        let line = lines.line(segment.board.line);
        if !segment.stays_seated() {
            let run = line.last_in(segment.alight, due);
            segments[number].board.run = run;
            segments[number].alight.run = run;
        }
        let board = segments[number].board;
        due = line.times(board.run).departure(board.position as usize);
        if let Some(before) = segments[..number].last() {
            due = due - transfer_time(question, lines, before.alight, board);
        }
    }
    let Some(&first) = segments.first() else { return due };
    let times = lines.line(first.board.line).times(first.board.run);
    let mut leave = due - itinerary.access.time;
    for &walk in question.ends.access(Direction::Forward) {
        for position in boarding_positions(lines, walk.transfer_node, first) {
            let later = times.departure(position as usize) - walk.time;
            if (later, -walk.time) > (leave, -itinerary.access.time) {
                leave = later;
                itinerary.access = walk;
                itinerary.ride_segments_mut()[0].board.position = position;
            }
        }
    }
    leave
}

/// Moves each transfer to the quickest one between the same two runs. The transfer patterns keep a
/// rider aboard as long as they can, as that needs the fewest stored transfers, and so might send
/// the rider walking back to a stop that the vehicle has passed.
pub(crate) fn shorten_transfers(question: &Question, itinerary: &mut Itinerary) {
    let lines = question.lines(itinerary.direction);
    let segments = itinerary.ride_segments_mut();
    for number in 1..segments.len() {
        let (before, after) = (segments[number - 1], segments[number]);
        let (from, to) = (lines.line(before.alight.line), lines.line(after.board.line));
        let (arrivals, departures) = (from.times(before.alight.run), to.times(after.board.run));
        let mut least = transfer_time(question, lines, before.alight, after.board);
        let first = if before.stays_seated() { 1 } else { before.board.position + 1 };
        let exits = (0..).zip(from.stops).skip(first as usize);
        for (exit, stop) in exits.filter(|(_, stop)| lines.can_alight(stop)) {
            for transfer in question.transfers.leaving(lines.direction, stop.transfer_node) {
                if transfer.time >= least {
                    break;
                }
                let ready = arrivals.arrival(exit as usize) + transfer.time;
                let alight = StopEvent { position: exit, ..before.alight };
                let in_time = |&position: &u32| {
                    ready <= departures.departure(position as usize)
                        && lines.ruled_time(alight, StopEvent { position, ..after.board }).is_none()
                };
                if let Some(position) = boarding_positions(lines, transfer.to, after).find(in_time)
                {
                    least = transfer.time;
                    segments[number - 1].alight.position = exit;
                    segments[number].board.position = position;
                }
            }
        }
    }
}
