//! Follows the table's paths back from each arrival at the destination, the earliest first and then
//! those with the fewest rides, until enough have reached the origin in time.
//!
//! A path is given up if one with only some of its routes does as well, since it would be that one
//! with a pointless change. It is also given up if as many others as are wanted do. All times, runs
//! and positions here are the mirrored schedule's, so a rider boards at the end of a ride.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wayfold_format::transit::paths::{ArchivedPaths, DIRECTION, Hours, MAX_TRANSFERS};
use wayfold_format::transit::{LineId, Seconds};

use super::guide::Guide;
use super::sequence::{Name, Sequence};
use super::setting::{Limits, Setting};
use super::soonest::Soonest;
use super::steps::{Finish, Node, Opening, Step};
use crate::scratch::Chains;
use crate::transit::Access;
use crate::transit::line::{Line, Run};
use crate::transit::lines::Event;
use crate::transit::question::{Itinerary, Question, SECOND};
use crate::transit::trail::{Source, trace};

/// The most steps of a search. It comes near that only if it looks for paths that are not there.
const STEPS: usize = 30_000;
/// The same once it has enough.
const SPARE_STEPS: usize = 1_000;

#[derive(Default)]
pub(super) struct Search {
    guide: Guide,
    nodes: Vec<Node>,
    steps: Vec<Step>,
    openings: Vec<Opening>,
    /// Each step's arrival, the fewest rides by it, the routes so far, and its number.
    queue: BinaryHeap<Reverse<(Seconds, u8, u8, u32)>>,
    /// The nodes of each line that have been ridden: rank, position and number.
    ridden: Chains<LineId, (u32, u32, u32)>,
    /// The nodes that have come to each transfer point, each with its time there.
    changed: Chains<usize, (Seconds, u32)>,
    finishes: Vec<Finish>,
}

impl Search {
    /// Appends the first to arrive, and gives the number of paths that it has looked at.
    pub fn run(
        &mut self,
        (paths, soonest): (&ArchivedPaths, &Soonest),
        question: &Question,
        limits: Limits,
        found: &mut Vec<Itinerary>,
    ) -> usize {
        let (lines, mut hours) = (question.lines(DIRECTION), Hours::default());
        hours.add([question.base, question.base + i64::from(limits.bound.get())]);
        let max_rides = question.max_rides().min(MAX_TRANSFERS + 1) as u8;
        let has_strays = question.overlay.is_some_and(|it| it.parents.contains(&LineId::NONE));
        let setting =
            &Setting { paths, question, soonest, lines, hours, max_rides, has_strays, limits };
        self.guide.load(paths, question);
        self.ridden.reset(lines.counts()[0]);
        self.changed.reset(paths.points.items().len());
        self.nodes.clear();
        self.steps.clear();
        self.openings.clear();
        self.queue.clear();
        self.finishes.clear();

        for &walk in question.ends.access(DIRECTION) {
            let first = soonest.arrival(walk.bay);
            let is_useful = first + walk.time < limits.bound && setting.allows(walk.bay);
            for visit in lines
                .visits(walk.bay)
                .filter(|it| is_useful && it.can_board() && setting.runs(it.line, hours))
            {
                let (line, position) = (lines.line(visit.line), visit.position());
                self.begin_before(
                    setting,
                    &line,
                    line.earliest(position as usize, SECOND - first),
                    position,
                    walk,
                );
            }
        }
        while self.finishes.len() < limits.count
            && self.steps.len()
                < if self.finishes.len() < limits.enough { STEPS } else { SPARE_STEPS }
            && let Some(Reverse((arrival, .., step))) = self.queue.pop()
        {
            match self.steps[step as usize] {
                Step::Begin(Event { line, run, position }, walk) => {
                    let line = lines.line(line);
                    self.board(setting, &line, (run, position), Source::Walk(walk), arrival);
                    self.begin_before(setting, &line, Some(run), position, walk);
                }
                Step::Finish(Finish { node, .. })
                    if self.is_beaten(&self.nodes[node as usize].sequence) => {}
                Step::Ride(node)
                | Step::Change { node, .. }
                | Step::StaySeated(node)
                | Step::Stray(node)
                    if self.is_pointless(&self.nodes[node as usize].sequence) => {}
                Step::Ride(node) => self.ride(setting, node),
                Step::Change { node, interchange, openings } => {
                    self.change(setting, node, interchange, openings)
                }
                Step::StaySeated(node) => self.stay_seated(setting, node),
                Step::Stray(node) => self.stray(setting, node),
                Step::Finish(finish) => self.finishes.push(finish),
            }
        }
        let trail = |node: u32| (self.nodes[node as usize].board, self.nodes[node as usize].source);
        found.extend(self.finishes.iter().map(|&Finish { node, exit, walk }| {
            trace(DIRECTION, self.nodes[node as usize].rides.into(), trail, (node, exit), walk)
        }));
        self.nodes.len()
    }

    /// Whether the last run has found paths that beat any other, however late it arrives.
    pub fn has_all(&self, question: &Question) -> bool {
        let lines = question.lines(DIRECTION);
        let visits = question.ends.access(DIRECTION).iter().flat_map(|walk| lines.visits(walk.bay));
        let mut last = visits
            .filter(|visit| visit.can_board())
            .map(|visit| Name::of(question.timetable, lines, visit.line));
        last.all(|route| self.is_pointless(&Sequence::default().then(route)))
    }

    /// The steps of the last run.
    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// Whether a part of a path is beaten, whichever route at the origin it comes to.
    #[inline]
    fn is_pointless(&self, sequence: &Sequence) -> bool {
        self.guide.routes.iter().all(|&route| self.is_beaten(&sequence.ending_in(route)))
    }

    /// Whether a path that has arrived has only some of these routes.
    #[inline]
    fn is_beaten(&self, sequence: &Sequence) -> bool {
        self.finishes.iter().any(|it| self.nodes[it.node as usize].sequence.is_within(sequence))
    }

    /// Queues the run that comes next in the world, which is the one before `run` here.
    fn begin_before(
        &mut self,
        setting: &Setting,
        line: &Line,
        run: Option<Run>,
        position: u32,
        walk: Access,
    ) {
        let Some(run) = line.before(run) else { return };
        let arrival = walk.time - line.times(run).departure(position as usize);
        if arrival < setting.limits.bound {
            self.queue.push(Reverse((arrival, 0, 0, self.steps.len() as u32)));
            self.steps.push(Step::Begin(Event { line: line.id, run, position }, walk));
        }
    }

    /// Queues a step from a node that takes at least so many `more` rides.
    #[inline]
    fn push(&mut self, setting: &Setting, node: u32, step: Step, more: u8) {
        let Node { arrival, rides, sequence, .. } = &self.nodes[node as usize];
        if rides + more <= setting.max_rides {
            let routes = sequence.routes().len() as u8 + more;
            self.queue.push(Reverse((*arrival, rides + more, routes, self.steps.len() as u32)));
            self.steps.push(step);
        }
    }

    /// The last position at which a node is worth leaving, beside those that have been ridden.
    #[inline]
    fn reach(&self, setting: &Setting, line: &Line, node: &Node) -> u32 {
        let (rank, is_seated) = (line.rank(node.board.run), node.source.is_seated());
        let (mut room, mut reach) = (setting.limits.count, u32::MAX);
        for &(_, position, other) in self.ridden.get(line.id).filter(|it| it.0 <= rank) {
            let other = &self.nodes[other as usize];
            // One who stayed seated cannot wait for another run that goes on as another line.
            if other.rides <= node.rides && (is_seated || !other.source.is_seated()) {
                room -= usize::from(position <= node.board.position);
                if room == 0 || other.sequence.is_within(&node.sequence) {
                    reach = reach.min(position);
                }
                if reach <= node.board.position {
                    break;
                }
            }
        }
        reach
    }

    #[inline]
    fn board(
        &mut self,
        setting: &Setting,
        line: &Line,
        (run, position): (Run, u32),
        source: Source,
        arrival: Seconds,
    ) {
        let (times, number) = (line.times(run), self.nodes.len() as u32);
        let exits = line
            .stops
            .iter()
            .enumerate()
            .skip(position as usize + 1)
            .filter(|(_, it)| it.can_alight());
        let exits = exits
            .map(|(exit, stop)| (stop.bay, -times.arrival(exit)))
            .take_while(|it| it.1 >= Seconds::ZERO);
        let more = exits.filter_map(|(bay, time)| setting.soonest.rides_to_board(bay, time)).min();
        let may_stay = !source.is_seated()
            && times.arrival(line.stops.len().wrapping_sub(1)) <= Seconds::ZERO
            && setting.lines.throughs(line.id).next().is_some();
        if more.is_none() && !may_stay {
            return;
        }
        let route = Name::of(setting.question.timetable, setting.lines, line.id);
        let (rides, sequence) = match source {
            Source::Walk(_) => (1, Sequence::default().then(route)),
            Source::Change(before, _) => {
                let before = &self.nodes[before as usize];
                (before.rides + 1, before.sequence.then(route))
            }
            Source::Seated(before, _) => {
                let Node { rides, sequence, .. } = self.nodes[before as usize];
                (rides, sequence.ending_in(route))
            }
        };
        let node = Node {
            board: Event { line: line.id, run, position },
            source,
            arrival,
            rides,
            sequence,
        };
        if position < self.reach(setting, line, &node) && !self.is_pointless(&sequence) {
            self.nodes.push(node);
            more.into_iter().for_each(|more| self.push(setting, number, Step::Ride(number), more));
            if may_stay {
                self.push(setting, number, Step::StaySeated(number), 0);
            }
        }
    }

    /// Lists the ways of leaving a node's run.
    fn ride(&mut self, setting: &Setting, number: u32) {
        let (&Setting { paths, lines, soonest, .. }, node) = (setting, self.nodes[number as usize]);
        let (Event { line: id, run, position }, line) = (node.board, lines.line(node.board.line));
        let (reach, times, parent) =
            (self.reach(setting, &line, &node), line.times(run), lines.parent(id));
        if reach <= position {
            return;
        }
        self.ridden.push(id, (line.rank(run), position, number));
        let exits = self
            .guide
            .exits(id)
            .filter(|(exit, walk)| position < *exit && setting.allows(walk.bay));
        let exits =
            exits.map(|&(exit, walk)| (times.arrival(exit as usize) + walk.time, exit, walk));
        let latest = exits.min_by_key(|&(time, _, walk)| (time, walk.time));
        if let Some((_, exit, walk)) = latest.filter(|latest| latest.0 <= Seconds::ZERO) {
            // Any path that goes on from here is this one with a pointless change.
            return self.push(
                setting,
                number,
                Step::Finish(Finish { node: number, exit, walk }),
                0,
            );
        }
        if setting.has_strays {
            self.push(setting, number, Step::Stray(number), 1);
        }
        if node.rides >= setting.max_rides || parent == LineId::NONE {
            return;
        }
        for lead in self.guide.from(paths, paths.strands.get(parent)) {
            let (interchange, transfers) = self.guide.interchanges[lead];
            let bays = paths.bays.get(paths.onward(interchange));
            let (first, mut fewest) = (self.openings.len() as u32, u8::MAX);
            for (id, point) in
                paths.points.range(interchange as usize).zip(paths.points.get(interchange as usize))
            {
                if let Some(exit) =
                    setting.exit(&line, parent, position, point).filter(|&it| it as u32 <= reach)
                    && let Some(&bay) = bays.get(usize::from(point.entrance.to_native()))
                    && let ready = times.arrival(exit) + point.time
                    && let Some(more) =
                        soonest.rides_to_come(bay, -ready).map(|more| more.max(transfers))
                    && node.rides + more <= setting.max_rides
                    && setting.allows(bay)
                    && self.gains(setting, id, ready, &node)
                {
                    self.changed.push(id, (ready, number));
                    let last = -soonest.arrival(bay);
                    self.openings.push(Opening {
                        exit: exit as u32,
                        entrance: point.entrance,
                        times: [ready, last],
                    });
                    fewest = fewest.min(more);
                }
            }
            if fewest != u8::MAX {
                let openings = [first, self.openings.len() as u32];
                self.push(
                    setting,
                    number,
                    Step::Change { node: number, interchange, openings },
                    fewest,
                );
            }
        }
    }

    /// Whether a node that is at a transfer point at that time gains on those that have been there.
    #[inline]
    fn gains(&self, setting: &Setting, point: usize, time: Seconds, node: &Node) -> bool {
        let others = self.changed.get(point).filter(|other| other.0 <= time);
        let others = others
            .map(|other| &self.nodes[other.1 as usize])
            .filter(|other| other.rides <= node.rides);
        others.zip(1..).all(|(other, count)| {
            count < setting.limits.count && !other.sequence.is_within(&node.sequence)
        })
    }

    /// Boards the lines of an interchange's other strand.
    fn change(&mut self, setting: &Setting, number: u32, interchange: u32, [first, end]: [u32; 2]) {
        let (&Setting { paths, lines, question, .. }, arrival) =
            (setting, self.nodes[number as usize].arrival);
        let mut hours = Hours::default();
        for Opening { times: [ready, last], .. } in &self.openings[first as usize..end as usize] {
            hours.add([last, ready].map(|time| question.base - i64::from(time.get())));
        }
        for &variant in paths
            .lines
            .get(paths.onward(interchange))
            .iter()
            .filter(|&&line| setting.runs(line, hours))
        {
            for id in lines.family(variant) {
                // The first run that has been boarded, and where.
                let mut best = None::<(Run, usize)>;
                for opening in first..end {
                    let Opening { exit, entrance, times: [ready, last] } =
                        self.openings[opening as usize];
                    if let Some(position) = paths.position(variant, entrance)
                        && let line = lines.line(id)
                        && line.stops.get(position).is_some_and(|stop| stop.can_board())
                        && let Some(run) = line.earliest(position, ready)
                        && line.times(run).departure(position) <= last
                        && best.is_none_or(|best| run < best.0 || position < best.1)
                    {
                        best = Some(best.map_or((run, position), |best| best.min((run, position))));
                        self.board(
                            setting,
                            &line,
                            (run, position as u32),
                            Source::Change(number, exit),
                            arrival,
                        );
                    }
                }
            }
        }
    }

    fn stray(&mut self, setting: &Setting, number: u32) {
        let (&Setting { lines, question, soonest, .. }, Node { board, arrival, .. }) =
            (setting, self.nodes[number as usize]);
        let (from, is_stray) = (lines.line(board.line), |line| lines.parent(line) == LineId::NONE);
        let exits = from.stops.iter().enumerate().skip(board.position as usize + 1);
        for (exit, stop) in exits.filter(|(_, stop)| stop.can_alight() && setting.allows(stop.bay))
        {
            for change in question.transfers.changes[DIRECTION as usize].get(stop.bay) {
                let ready = from.times(board.run).arrival(exit) + change.time;
                if -ready < soonest.arrival(change.to) || !setting.allows(change.to) {
                    continue;
                }
                let visits = lines.visits(change.to).filter(|visit| visit.can_board());
                for visit in visits.filter(|visit| is_stray(from.id) || is_stray(visit.line)) {
                    let (line, source) =
                        (lines.line(visit.line), Source::Change(number, exit as u32));
                    if let Some(run) = line.earliest(visit.position() as usize, ready) {
                        self.board(setting, &line, (run, visit.position()), source, arrival);
                    }
                }
            }
        }
    }

    fn stay_seated(&mut self, setting: &Setting, number: u32) {
        let (lines, Node { board, arrival, .. }) = (setting.lines, self.nodes[number as usize]);
        let line = lines.line(board.line);
        for through in
            lines.throughs(board.line).filter(|through| setting.runs(through.line, setting.hours))
        {
            if let Some((from, run)) = lines.stay_seated(line, board.run, through, SECOND) {
                self.board(
                    setting,
                    &lines.line(through.line),
                    (run, 0),
                    Source::Seated(number, from),
                    arrival,
                );
            }
        }
    }
}
