//! RAPTOR for journeys that must pass some stops in order, aboard a vehicle or by changing there.
//!
//! The search has a *layer* for each number of those stops that a rider has passed, and each layer is a RAPTOR of
//! its own. All layers run each round, the first one first. A ride that calls at the next stop goes on in the next
//! layer within the same round. Only the last layer reaches the target.

use wayfold_format::Lists;
use wayfold_format::transit::{Direction, LineId, LineStop, Seconds, StopId, TransferNodeId};

use super::{Arrival, Boarding, Guide, Raptor, RaptorTarget, RuledRider};
use crate::api::Error;
use crate::timetable::{Lines, RuledBoarding, StopEvent};
use crate::transit::access::Access;
use crate::transit::lower_bounds::LowerBounds;
use crate::transit::question::{Itinerary, Question, SECOND};

/// A ride that goes on in the next layer.
#[derive(Clone, Copy)]
struct Crossing {
    /// Its number in its own layer.
    ride: u32,
    /// The position of the stop that it has passed.
    position: usize,
}

#[derive(Default)]
struct Layer {
    raptor: Raptor,
    /// The rides of the layer before that go on in this one. Such a ride has no node before it, and its
    /// position here in place of a ride.
    crossings: Vec<Crossing>,
    /// In a layer before the last: the bounds to the next stop, and a bound on the time from there on.
    to_next: LowerBounds,
    beyond_next: Seconds,
}

/// The layers of the searches in one direction.
#[derive(Default)]
struct DirectedLayers {
    layers: Vec<Layer>,
    target: RaptorTarget,
    /// The slots that this round's rides have left in one layer, each with its ride.
    ridden: Vec<(usize, u32)>,
}

/// The working memory of the search.
#[derive(Default)]
pub(crate) struct ViaSearch {
    directions: [DirectedLayers; 2],
}

/// Steers a layer before the last, and notes where its rides go.
struct Recorder<'a> {
    bound: Seconds,
    to_next: &'a LowerBounds,
    beyond_next: Seconds,
    ridden: &'a mut Vec<(usize, u32)>,
}

impl Guide for Recorder<'_> {
    fn bound(&self) -> Seconds {
        self.bound
    }

    #[inline]
    fn is_in_reach(&self, node: TransferNodeId, time: Seconds) -> bool {
        time + self.to_next.get(node) + self.beyond_next < self.bound
    }

    #[inline]
    fn follows(&mut self, slot: usize, ride: u32) -> bool {
        self.ridden.push((slot, ride));
        true
    }
}

/// The best arrival with some number of rides.
#[derive(Clone, Copy)]
struct Best {
    time: Seconds,
    rides: usize,
    end: (Arrival, Access),
}

impl ViaSearch {
    /// Prepares for searches on one question with these stops to pass.
    pub fn aim(&mut self, question: &Question, via: &Lists<usize, StopId>) {
        for (own, direction) in self.directions.iter_mut().zip(Direction::BOTH) {
            own.layers.resize_with(own.layers.len().max(via.len() + 1), Layer::default);
            own.layers.iter_mut().for_each(|layer| layer.raptor.reserve(question.lines(direction)));
            own.target.load(question, direction);
            for number in (0..via.len()).rev() {
                let stops = next_stops(via, direction, number);
                let [layer, next, ..] = &mut own.layers[number..] else { continue };
                let onward = |node| {
                    let is_last = number + 1 == via.len();
                    if is_last {
                        own.target.lower_bound(node)
                    } else {
                        next.to_next.get(node) + next.beyond_next
                    }
                };
                let nodes = stops.iter().flat_map(|&stop| question.lines(direction).nodes_at(stop));
                layer.beyond_next = nodes.map(onward).min().unwrap_or_default();
                layer.to_next.load_to_stops(question, direction, stops);
            }
        }
    }

    /// Appends the Pareto set of the journeys that pass `via`, leave at or after `time` and arrive before `bound`.
    pub fn search(
        &mut self,
        question: &Question,
        via: &Lists<usize, StopId>,
        [time, bound]: [Seconds; 2],
        found: &mut Vec<Itinerary>,
    ) -> Result<(), Error> {
        let (outward, back) = (question.direction, question.direction.opposite());
        let max_rides = question.preferences.max_rides;
        let front =
            self.directions[outward as usize].run(question, via, outward, [time, bound], max_rides);
        for arrival in front {
            let retrace = &mut self.directions[back as usize];
            let latest = retrace
                .run(question, via, back, [-arrival.time, SECOND - time], arrival.rides)
                .pop();
            let itinerary =
                latest.and_then(|best| retrace.itinerary(question, back, via.len(), best));
            found.push(
                itinerary.ok_or_else(|| {
                    Error::internal("a journey by way of stops cannot be retraced")
                })?,
            );
        }
        Ok(())
    }
}

impl DirectedLayers {
    fn run(
        &mut self,
        question: &Question,
        via: &Lists<usize, StopId>,
        direction: Direction,
        [time, bound]: [Seconds; 2],
        max_rides: usize,
    ) -> Vec<Best> {
        let (lines, last) = (question.lines(direction), via.len());
        let Self { layers, target, ridden } = self;
        let layers = &mut layers[..=last];
        for (number, layer) in layers.iter_mut().enumerate() {
            layer.crossings.clear();
            layer
                .raptor
                .start(if number == 0 { question.ends.access(direction) } else { &[] }, time);
        }
        (target.bound, target.best) = (bound, None);
        let mut front = Vec::new();
        for rides in 1..=max_rides {
            for number in 0..last {
                let [layer, next, ..] = &mut layers[number..] else { break };
                for marked in layer.raptor.take_marked() {
                    layer.raptor.queue_lines(
                        lines,
                        layer.raptor.marked(marked),
                        |_| true,
                        |_| true,
                    );
                }
                let Layer { raptor, to_next, beyond_next, .. } = layer;
                let mut recorder =
                    Recorder { bound: target.bound, to_next, beyond_next: *beyond_next, ridden };
                raptor.scan_queue(lines, &mut recorder);
                raptor.relax_transfers(lines, question.transfers, &recorder, None);
                let stops = next_stops(via, direction, number);
                ridden.drain(..).for_each(|step| layer.hand_on(lines, stops, step, next));
            }
            layers[last].raptor.scan_lines(lines, target);
            front.extend(target.best.take().map(|end| Best { time: target.bound, rides, end }));
            layers[last].raptor.relax_transfers(lines, question.transfers, target, None);
        }
        front
    }

    /// Follows the parents from an arrival in the `last` layer, and joins the parts of each ride.
    fn itinerary(
        &self,
        question: &Question,
        direction: Direction,
        last: usize,
        best: Best,
    ) -> Option<Itinerary> {
        let (mut itinerary, mut number) = (Itinerary::new(direction, best.rides), last);
        let (mut reached, egress) = best.end;
        for segment in itinerary.ride_segments_mut().iter_mut().rev() {
            (*segment, reached) =
                self.layers[number].raptor.ride_segment(question.lines(direction), reached)?;
            while reached.node == TransferNodeId::NONE {
                let crossing = self.layers[number].crossings.get(reached.ride as usize)?;
                number = number.checked_sub(1)?;
                let before =
                    self.layers[number].raptor.round.boardings.get(crossing.ride as usize)?;
                // The later layer may have chosen a later run of the line.
                let run = if before.may_wait { segment.board.run } else { before.board.run };
                (segment.board, reached) = (StopEvent { run, ..before.board }, before.after);
            }
        }
        itinerary.access = question.quickest_access(direction, reached.node)?;
        itinerary.egress = egress;
        Some(itinerary)
    }
}

/// The stops that the riders of a layer must pass next.
fn next_stops(via: &Lists<usize, StopId>, direction: Direction, layer: usize) -> &[StopId] {
    via.get(if direction == Direction::Forward { layer } else { via.len() - 1 - layer })
}

impl Layer {
    /// Lets a ride that leaves a slot go on in the next layer, if it calls at one of `stops` there or next.
    fn hand_on(&self, lines: Lines, stops: &[StopId], (slot, ride): (usize, u32), next: &mut Self) {
        let Some(&Boarding { after, last: (line, run), may_wait, .. }) =
            self.raptor.round.boardings.get(ride as usize)
        else {
            return;
        };
        let (calls, position) = (lines.stops(line), slot.wrapping_sub(lines.slots(line).start));
        let is_via = |call: &LineStop| {
            call.is_for_riders() && stops.contains(&lines.stop_of(call.transfer_node))
        };
        let Some(passed) = (position..position + 2).find(|&at| {
            calls.get(at).is_some_and(is_via) && !self.is_before_entry(after, line, ride, at)
        }) else {
            return;
        };
        let since = lines.line(line).times(run).departure(position);
        let boarding = RuledBoarding {
            line,
            position: position as u32,
            since,
            only: (!may_wait).then_some(run),
        };
        let after = Arrival { node: TransferNodeId::NONE, ride: next.crossings.len() as u32 };
        next.crossings.push(Crossing { ride, position: passed });
        next.raptor.ruled_riders().push(RuledRider::new(boarding, after));
    }

    /// Whether a position lies before the stop by which a ride has come into this layer.
    fn is_before_entry(&self, after: Arrival, line: LineId, ride: u32, position: usize) -> bool {
        let is_on_first_line = self.raptor.round.boardings[ride as usize].board.line == line;
        let entry =
            self.crossings.get(after.ride as usize).filter(|_| after.node == TransferNodeId::NONE);
        is_on_first_line && entry.is_some_and(|entry| position < entry.position)
    }
}
