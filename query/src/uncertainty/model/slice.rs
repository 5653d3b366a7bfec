//! The slice of the timetable that can matter between two places and two times, as plain arrays.
//!
//! `robust` and `policy` scan the same stop events many times, once for each scenario or possible
//! delay. So they first copy out the stop events that the lower bounds cannot rule out.
//!
//! The events of one run lie side by side, in order, and each run has at least two. So the event
//! after a departure is the arrival that it leads to. All transfer nodes here are in range.
//!
//! An event that a rule between two trips of the slice names gets a transfer node of its own, numbered
//! on from those of the timetable and of any live overlay. So the time of a transfer
//! depends on its two nodes alone.

use std::collections::BTreeMap;
use std::ops::Range;

use wayfold_format::transit::{Direction, LineId, Seconds, TransferNodeId};
use wayfold_format::{Id, Lists};

use super::bounds::{TravelBounds, WalkToNode, access_walks};
use super::delays::{DelayModel, DelayRange, Vehicle};
use super::live::has_left;
use super::time::{Interval, NEVER};
use crate::timetable::StopEvent;
use crate::transit::Question;

/// The pace, in percent, of vehicles that never make up time.
pub(crate) const FULL_PACE: i32 = 100;

/// A stop event with its planned times.
#[derive(Clone, Copy)]
pub(crate) struct PlannedEvent {
    pub node: TransferNodeId,
    pub arrival: i32,
    pub departure: i32,
    /// The index of its trip segment.
    pub segment: u32,
    /// Always false at the last event of a segment.
    pub can_board: bool,
    /// Always false at the first event of a segment.
    pub can_alight: bool,
}

/// The part of a run that lies within the slice.
pub(crate) struct TripSegment {
    pub vehicle: Vehicle,
    /// The position of its first event along the run's line.
    pub first_position: usize,
    pub events: Range<usize>,
}

/// The seconds that rules give the transfers between some nodes.
type RuledTimes = BTreeMap<[TransferNodeId; 2], i32>;

/// What a slice must cover.
#[derive(Clone, Copy)]
pub(crate) struct SliceExtent {
    /// From the earliest departure to the latest arrival.
    pub span: Interval,
    pub delays: DelayRange,
    /// No ride takes less than so many percent of its planned time.
    pub pace: i32,
    /// Whether a vehicle that was due before the span may be late enough to be caught.
    pub includes_overdue: bool,
}

#[derive(Default)]
pub(crate) struct TimetableSlice {
    pub bounds: TravelBounds,
    pub segments: Vec<TripSegment>,
    pub events: Vec<PlannedEvent>,
    /// For each transfer node, the transfers to nodes at which some segment can be boarded.
    transfers: Lists<TransferNodeId, WalkToNode>,
    /// The timetable's node of each event that has one of its own, and that one. They are sorted.
    own_nodes: Vec<[TransferNodeId; 2]>,
}

impl TimetableSlice {
    pub fn load(&mut self, question: &Question, delays: &DelayModel, extent: SliceExtent) {
        self.bounds.load(question, extent.pace);
        self.load_segments(question, delays, extent);
        let rules = self.single_out_ruled_events(question);
        self.load_transfers(question, &rules);
    }

    fn load_segments(&mut self, question: &Question, delays: &DelayModel, extent: SliceExtent) {
        let Interval { start, end } = extent.span;
        let DelayRange { early, late } = extent.delays;
        let Self { bounds, segments, events, .. } = self;
        let lines = question.lines(Direction::Forward);
        segments.clear();
        events.clear();
        let first_due = if extent.includes_overdue { start - late } else { start };
        let is_on_the_way =
            |node| bounds.since_origin(node) + bounds.to_destination(node) <= end - start;
        let seconds = |time: Seconds| time.get().clamp(-NEVER, NEVER);
        for line in LineId::all(lines.line_count()).map(|id| lines.line(id)) {
            let is_intact =
                line.stops.iter().all(|stop| stop.transfer_node.index() < bounds.node_count());
            let last_useful = line.stops.iter().rposition(|stop| is_on_the_way(stop.transfer_node));
            let Some(last_useful) = last_useful.filter(|_| is_intact) else { continue };
            let node = |position: usize| line.stops[position].transfer_node;
            let first_run = line.earliest(last_useful, Seconds::new(first_due));
            let runs = std::iter::successors(first_run, |&run| line.after(run));
            for run in runs.take_while(|&run| line.times(run).departure(0).get() <= end + early) {
                let times = line.times(run);
                let is_in_time = |at: usize| {
                    seconds(times.arrival(at)) - early + bounds.to_destination(node(at)) <= end
                };
                let can_be_caught = |at: usize| {
                    let departure = seconds(times.departure(at));
                    departure >= first_due
                        && departure + late >= start + bounds.since_origin(node(at))
                };
                let is_gone = |at: usize| {
                    has_left(
                        lines,
                        StopEvent { line: line.id, run, position: at as u32 },
                        question.base,
                    )
                };
                let Some(first) = (0..last_useful)
                    .find(|&at| can_be_caught(at) && is_in_time(at) && !is_gone(at))
                else {
                    continue;
                };
                let Some(last) = (first + 1..=last_useful).rfind(|&at| is_in_time(at)) else {
                    continue;
                };
                let segment = segments.len() as u32;
                let first_event = events.len();
                events.extend((first..=last).map(|at| PlannedEvent {
                    node: node(at),
                    arrival: seconds(times.arrival(at)),
                    departure: seconds(times.departure(at)),
                    segment,
                    can_board: at < last && lines.can_board(line.id, &line.stops[at]),
                    can_alight: at > first && lines.can_alight(&line.stops[at]),
                }));
                debug_assert!(
                    events.len() >= first_event + 2,
                    "a segment has a departure and an arrival"
                );
                segments.push(TripSegment {
                    vehicle: delays.vehicle(lines, line, run),
                    first_position: first,
                    events: first_event..events.len(),
                });
            }
        }
    }

    /// Gives each event with a rule a node of its own, and returns the rules' times between those.
    fn single_out_ruled_events(&mut self, question: &Question) -> RuledTimes {
        let (lines, mut pairs) = (question.lines(Direction::Forward), Vec::new());
        self.own_nodes.clear();
        if lines.ruled_node_count() == 0 {
            return RuledTimes::new();
        }
        for event in 0..self.events.len() {
            lines.ruled_transfers(self.stop_event(event), |transfer| {
                pairs
                    .extend(self.find(transfer.board).map(|to| ([event, to], transfer.time.get())));
            });
        }
        let mut named: Vec<_> = pairs.iter().flat_map(|&(events, _)| events).collect();
        named.sort_unstable_by_key(|&event| (self.events[event].node, event));
        named.dedup();
        for event in named {
            let shared = self.events[event].node;
            self.events[event].node = self.bounds.add_copy_of(shared);
            self.own_nodes.push([shared, self.events[event].node]);
        }
        pairs
            .into_iter()
            .map(|(events, time)| (events.map(|it| self.events[it].node), time))
            .collect()
    }

    /// The number of a stop event, if it is in the slice.
    fn find(&self, StopEvent { line, run, position }: StopEvent) -> Option<usize> {
        let key = |segment: &TripSegment| (segment.vehicle.line, segment.vehicle.run);
        let segment = &self.segments[self.segments.binary_search_by_key(&(line, run), key).ok()?];
        segment.events.clone().nth((position as usize).checked_sub(segment.first_position)?)
    }

    fn load_transfers(&mut self, question: &Question, rules: &RuledTimes) {
        let mut has_boarding = vec![false; self.bounds.node_count()];
        self.events.iter().for_each(|event| has_boarding[event.node.index()] |= event.can_board);
        let mut transfers = std::mem::take(&mut self.transfers);
        transfers.clear();
        for from in TransferNodeId::all(self.bounds.node_count()) {
            let stored = question.transfers.leaving(Direction::Forward, self.shared_node(from));
            let stored =
                stored.flat_map(|it| self.nodes_of(it.to).map(move |to| (to, it.time.get())));
            let stored = stored.filter(|&(to, _)| !rules.contains_key(&[from, to]));
            let ruled = rules.range([from, TransferNodeId::at(0)]..[from, TransferNodeId::NONE]);
            let ruled = ruled.map(|(&[_, to], &time)| (to, time)).filter(|&(_, time)| time < NEVER);
            let useful =
                stored.chain(ruled).filter(|(to, _)| has_boarding.get(to.index()) == Some(&true));
            transfers
                .push(useful.map(|(node, time)| WalkToNode { node, time: time.clamp(0, NEVER) }));
        }
        self.transfers = transfers;
    }

    /// A node of the timetable, and then the nodes of its events that have their own.
    fn nodes_of(&self, shared: TransferNodeId) -> impl Iterator<Item = TransferNodeId> {
        let from = &self.own_nodes[self.own_nodes.partition_point(|it| it[0] < shared)..];
        let own = from.iter().take_while(move |it| it[0] == shared).map(|it| it[1]);
        std::iter::once(shared).chain(own)
    }

    /// The timetable's node for one of the slice's.
    pub fn shared_node(&self, node: TransferNodeId) -> TransferNodeId {
        let first_own = self.bounds.node_count() - self.own_nodes.len();
        node.index().checked_sub(first_own).map_or(node, |number| self.own_nodes[number][0])
    }

    /// The access walks of a question, to the slice's nodes.
    pub fn access_walks(&self, question: &Question) -> impl Iterator<Item = WalkToNode> {
        access_walks(question)
            .flat_map(|walk| self.nodes_of(walk.node).map(move |node| WalkToNode { node, ..walk }))
    }

    /// The transfers from a transfer node that lead to some departure of the slice.
    #[inline]
    pub fn transfers(&self, node: TransferNodeId) -> impl Iterator<Item = WalkToNode> {
        self.transfers.get(node).iter().copied()
    }

    #[inline]
    pub fn segment_of(&self, event: usize) -> &TripSegment {
        &self.segments[self.events[event].segment as usize]
    }

    /// Whether an event is the last of its segment.
    #[inline]
    pub fn is_last(&self, event: usize) -> bool {
        self.events.get(event + 1).is_none_or(|next| next.segment != self.events[event].segment)
    }

    /// One of the slice's events as the timetable knows it.
    pub fn stop_event(&self, event: usize) -> StopEvent {
        let TripSegment { vehicle, first_position, events } = self.segment_of(event);
        let position = (first_position + event - events.start) as u32;
        StopEvent { line: vehicle.line, run: vehicle.run, position }
    }
}
