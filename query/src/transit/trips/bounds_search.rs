//! Works out the bounds to one leaf: for every transfer node the least time and the fewest rides.
//!
//! Both searches start in the leaf and run on the mirrored schedule. Every ride takes the least time
//! of any run and no one waits, but a change of lines takes its transfer time. Bans on getting on and
//! off are ignored, since a live run may lift them.
//!
//! Labels only ever fall. So the same searches repair stored bounds under live times: they start from
//! those, and from the lines that have changed.

use std::collections::VecDeque;

use wayfold_format::Id;
use wayfold_format::transit::{
    BoundsRow, Call, LineId, NodeBound, Seconds, Timing, TransferNodeId,
};

use crate::timetable::{Line, Lines, OverlayLayer, TransferGraph};
use crate::util::IdMap;

/// The network on which the bounds of one direction are searched, which is that of the other.
pub struct BoundsGraph<'a> {
    lines: Lines<'a, 'a>,
    /// The same lines in the direction that the bounds are for.
    mirrored: Lines<'a, 'a>,
    transfers: TransferGraph<'a>,
    change_time: Seconds,
    unit: i32,
    /// For each slot, the times of a run that is everywhere as quick as the quickest.
    quickest: Vec<Call>,
    /// The lines on which live times are quicker anywhere than all planned ones.
    quickened: Vec<LineId>,
    /// The extra lines that are nowhere quicker than the planned line with their stops, and so lower no bound.
    copies: Vec<LineId>,
}

impl<'a> BoundsGraph<'a> {
    /// The graph of some lines, for the bounds of the opposite direction. It needs no days.
    pub fn new(lines: Lines<'a, 'a>, transfers: TransferGraph<'a>, unit: Seconds) -> Self {
        let (mut quickest, mut quickened) = (Vec::with_capacity(lines.slot_count()), Vec::new());
        let (mut gaps, mut copies) = (Vec::new(), Vec::new());
        for line in LineId::all(lines.line_count()).map(|id| lines.line(id)) {
            gaps.clear();
            gaps.resize(line.stops.len(), Gaps { ride: Seconds::NEVER, dwell: Seconds::NEVER });
            shorten(&mut gaps, line.timings, line.calls);
            let live_calls = line.layer.map_or(&[][..], |layer| &layer.calls);
            if shorten(&mut gaps, line.live_timings, live_calls) {
                quickened.push(line.id);
            }
            let planned = Some(lines.planned_line(line.id))
                .filter(|it| ![line.id, LineId::NONE].contains(it));
            let planned = planned.and_then(|planned| quickest.get(lines.slots(planned)));
            copies
                .extend(planned.filter(|calls| is_nowhere_quicker(&gaps, calls)).map(|_| line.id));
            quickest.extend(gaps.iter().scan(Seconds::ZERO, |time, gaps| {
                let arrival = *time + gaps.ride;
                *time = arrival + gaps.dwell;
                Some(Call { arrival, departure: *time })
            }));
        }
        let mirrored = lines.mirrored();
        Self {
            lines,
            mirrored,
            transfers,
            change_time: transfers.built_for().change_time,
            unit: unit.get().max(1),
            quickest,
            quickened,
            copies,
        }
    }

    /// The lines along which live data may lower a bound.
    pub(crate) fn changed_lines(&self) -> Vec<LineId> {
        let Some(overlay) = self.lines.overlay else {
            return Vec::new();
        };
        let all = LineId::all(self.lines.line_count());
        let relinked = all.clone().filter(|&line| {
            overlay.layers.iter().any(|it| !it.through_services.get(line).is_empty())
        });
        let nodes = overlay.extra_nodes.transfers[self.lines.direction as usize].keys();
        let with_new_transfers = nodes.flat_map(|&node| self.lines.visits(node)).map(|it| it.line);
        let mut changed = self.quickened.clone();
        let extra = all.skip(self.lines.schedule.lines.len());
        changed.extend(extra.filter(|line| self.copies.binary_search(line).is_err()));
        changed.extend(relinked.chain(with_new_transfers));
        changed.sort_unstable();
        changed.dedup();
        changed
    }
}

/// The least time of the ride to a position, and of the halt there.
#[derive(Clone, Copy, PartialEq)]
struct Gaps {
    ride: Seconds,
    dwell: Seconds,
}

/// Whether no ride or halt of a line takes less time than in a run with these calls.
fn is_nowhere_quicker(gaps: &[Gaps], calls: &[Call]) -> bool {
    let mut own = gaps.iter().skip(1).zip(calls.windows(2));
    own.all(|(gaps, calls)| {
        gaps.ride >= calls[1].arrival - calls[0].departure
            && gaps.dwell >= calls[1].departure - calls[1].arrival
    })
}

/// Lowers the gaps of a line to those of some runs, and tells whether any has changed.
fn shorten(gaps: &mut [Gaps], timings: &[Timing], calls: &[Call]) -> bool {
    let mut has_changed = false;
    let paces = timings.chunk_by(|a, b| a.first_call == b.first_call).map(|same| same[0]);
    for timing in paces.filter(|&timing| timing != OverlayLayer::AS_PLANNED) {
        let calls = calls.get(timing.first_call.to_native() as usize..).unwrap_or_default();
        let mut left = calls.first().copied().unwrap_or_default().arrival;
        let last = gaps.len().saturating_sub(1);
        for (position, (least, call)) in gaps.iter_mut().zip(calls).enumerate() {
            let is_end = position == 0 || position == last;
            let dwell = if is_end { Seconds::ZERO } else { call.departure - call.arrival };
            let own =
                Gaps { ride: least.ride.min(call.arrival - left), dwell: least.dwell.min(dwell) };
            has_changed |= std::mem::replace(least, own) != own;
            left = call.departure;
        }
    }
    has_changed
}

/// The working memory of the searches, which holds their result.
pub struct BoundsSearch<'g, 'a> {
    graph: &'g BoundsGraph<'a>,
    /// The result for each node. In the mirrored search, it is that of a rider who is ready to board.
    units: IdMap<TransferNodeId, u16>,
    node_rides: IdMap<TransferNodeId, u8>,
    line_rides: IdMap<LineId, u8>,
    /// The least time in which a ride gets to each node.
    arrivals: IdMap<TransferNodeId, Seconds>,
    /// The fewest rides with which one does.
    arrival_rides: IdMap<TransferNodeId, u8>,
    /// For each slot, the least that must be added to the quickest run's times from there on.
    offsets: Vec<Seconds>,
    /// The nodes to board at, by their units.
    buckets: Vec<Vec<TransferNodeId>>,
    /// The lines whose rides have fallen.
    open_lines: VecDeque<LineId>,
}

impl<'g, 'a> BoundsSearch<'g, 'a> {
    /// The memory for searches on a graph.
    pub fn new(graph: &'g BoundsGraph<'a>) -> Self {
        let nodes = graph.lines.node_count();
        Self {
            graph,
            units: IdMap::new(nodes, 0),
            node_rides: IdMap::new(nodes, 0),
            line_rides: IdMap::new(graph.lines.line_count(), 0),
            arrivals: IdMap::new(nodes, Seconds::NEVER),
            arrival_rides: IdMap::new(nodes, 0),
            offsets: vec![Seconds::NEVER; graph.quickest.len()],
            buckets: vec![Vec::new(); NodeBound::MAX_UNITS.into()],
            open_lines: VecDeque::new(),
        }
    }

    /// Works out the bounds to a leaf with these nodes.
    pub fn run(&mut self, leaf: &[TransferNodeId]) {
        self.repair(leaf, BoundsRow::default(), &[]);
    }

    /// Works out the bounds to a leaf with these nodes, from those that held before some lines changed.
    pub(crate) fn repair(&mut self, leaf: &[TransferNodeId], known: BoundsRow, changed: &[LineId]) {
        self.load(known);
        for &node in leaf {
            self.reach_in(node, Seconds::ZERO);
            self.reach_with(node, 0);
        }
        for &id in changed {
            for (position, stop) in self.graph.lines.stops(id).iter().enumerate() {
                self.ride(id, position, self.units[stop.transfer_node]);
                self.lower_line(id, self.node_rides[stop.transfer_node]);
            }
            self.open_lines.push_back(id);
        }
        for units in 0..NodeBound::MAX_UNITS {
            while let Some(node) = self.buckets[usize::from(units)].pop() {
                if self.units[node] == units {
                    let visits = self.graph.lines.visits(node);
                    visits.for_each(|it| self.ride(it.line, it.position() as usize, units));
                }
            }
        }
        while let Some(line) = self.open_lines.pop_front() {
            self.count_rides_from(self.graph.lines.line(line));
        }
    }

    /// The bound of each transfer node.
    pub fn nodes(&self) -> impl Iterator<Item = NodeBound> {
        let nodes = TransferNodeId::all(self.graph.lines.node_count());
        nodes.map(|node| NodeBound::new(self.units[node], self.node_rides[node]))
    }

    /// The bound of each line.
    pub fn lines(&self) -> impl Iterator<Item = u8> {
        LineId::all(self.graph.lines.line_count()).map(|line| self.line_rides[line])
    }

    fn load(&mut self, known: BoundsRow) {
        self.units.fill(NodeBound::MAX_UNITS);
        self.node_rides.fill(NodeBound::MAX_RIDES);
        self.line_rides.fill(NodeBound::MAX_RIDES);
        self.arrivals.fill(Seconds::NEVER);
        self.arrival_rides.fill(NodeBound::MAX_RIDES);
        self.offsets.fill(Seconds::NEVER);
        for (node, bound) in (0..).map(TransferNodeId::at).zip(known.nodes) {
            (self.units[node], self.node_rides[node]) = (bound.units(), bound.rides());
        }
        for (line, &rides) in (0..).map(LineId::at).zip(known.lines) {
            self.line_rides[line] = rides.min(NodeBound::MAX_RIDES);
        }
        for &copy in &self.graph.copies {
            self.line_rides[copy] = self.line_rides[self.graph.lines.planned_line(copy)];
        }
    }

    /// Rides a line from a position at which a rider is ready after so many units.
    fn ride(&mut self, id: LineId, position: usize, units: u16) {
        let BoundsGraph { lines, ref quickest, unit, .. } = *self.graph;
        let (stops, slots) = (lines.stops(id), lines.slots(id));
        let Some([first, onward @ ..]) = quickest.get(slots.start + position..slots.end) else {
            return;
        };
        if units == NodeBound::MAX_UNITS {
            return;
        }
        let offset = Seconds::new(i32::from(units).wrapping_mul(unit)) - first.departure;
        for ((call, stop), slot) in onward.iter().zip(&stops[position + 1..]).zip(0..) {
            let known = &mut self.offsets[slots.start + position + slot];
            if *known <= offset {
                return;
            }
            *known = offset;
            self.arrive(stop.transfer_node, call.arrival + offset);
        }
        let Some(last) = onward.last() else { return };
        for next in lines.through_services(id).filter_map(|it| lines.stops(it.line).first()) {
            self.reach_in(next.transfer_node, last.arrival + offset);
        }
    }

    #[inline]
    fn arrive(&mut self, node: TransferNodeId, time: Seconds) {
        if time >= self.arrivals[node] {
            return;
        }
        self.arrivals[node] = time;
        // Whatever the rules at a node, its bound then is at most a change time over that of riding on.
        self.reach_in(node, time + self.graph.change_time);
        let BoundsGraph { lines, transfers, .. } = *self.graph;
        transfers.quickest(lines.direction, node, |it| self.reach_in(it.to, time + it.time));
    }

    #[inline]
    fn reach_in(&mut self, node: TransferNodeId, time: Seconds) {
        let known = &mut self.units[node];
        if time.get() < i32::from(*known).wrapping_mul(self.graph.unit)
            && let Ok(units) = u16::try_from(time.get() / self.graph.unit)
            && units < *known
        {
            *known = units;
            self.buckets[usize::from(units)].push(node);
        }
    }

    /// Passes a line's rides on to the nodes and lines that lead to it, wherever along it they do.
    fn count_rides_from(&mut self, line: Line) {
        let BoundsGraph { lines, mirrored, transfers, .. } = *self.graph;
        let rides = self.line_rides[line.id];
        // The search rides on into a line at once, and so needs one bound for all that a vehicle joins.
        lines
            .through_services(line.id)
            .chain(mirrored.through_services(line.id))
            .for_each(|through| self.lower_line(through.line, rides));
        for node in line.stops.iter().map(|stop| stop.transfer_node) {
            if rides + 1 < self.arrival_rides[node] {
                self.arrival_rides[node] = rides + 1;
                // Whatever the rules at a node, its bound then also holds for a rider who is ready there.
                self.reach_with(node, rides + 1);
                transfers.quickest(lines.direction, node, |it| self.reach_with(it.to, rides + 1));
            }
        }
    }

    #[inline]
    fn reach_with(&mut self, node: TransferNodeId, rides: u8) {
        if rides < self.node_rides[node] {
            self.node_rides[node] = rides;
            self.graph.lines.visits(node).for_each(|visit| self.lower_line(visit.line, rides));
        }
    }

    #[inline]
    fn lower_line(&mut self, line: LineId, rides: u8) {
        if rides < self.line_rides[line] {
            self.line_rides[line] = rides;
            self.open_lines.push_back(line);
        }
    }
}
