//! One walk down the DAG, a ride at a time: trip-based routing (Witt, 2015) along the stored moves.
//!
//! A boarding is dropped if an earlier run of its line has been boarded no further along. That one
//! is as good, so it is optimal whenever this one is, and then its own moves are stored.

use wayfold_format::transit::patterns::{ArchivedPatterns, Move};
use wayfold_format::transit::{Direction, LineId, Seconds};

use super::goal::Goal;
use crate::scratch::Chains;
use crate::transit::Access;
use crate::transit::lines::{Event, Line, Lines, Passage, Run};
use crate::transit::planner::{Itinerary, Question, SECOND};

/// What a journey must keep to.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub leave: Seconds,
    pub arrive: Seconds,
    pub rides: usize,
}

/// A place at which a first ride may begin.
#[derive(Clone, Copy)]
struct Seed {
    line: LineId,
    position: u32,
    walk: Access,
    /// The first run for those who set out from one time to another, as it was last looked up.
    run: Option<Run>,
    holds: [Seconds; 2],
}

#[derive(Clone, Copy)]
enum Source {
    Seed(u32),
    /// The node before, and the position at which it is left.
    Change(u32, u32),
    /// The node before, and the run of its line that goes on as this one.
    Seated(u32, Run),
}

/// A rider on a run.
#[derive(Clone, Copy)]
struct Node {
    board: Event,
    /// From here on, a node before this one is as good.
    until: u32,
    source: Source,
}

/// A move from a node of this round.
#[derive(Clone, Copy)]
struct Change {
    node: u32,
    step: Move,
    /// When it is ready to board.
    ready: Seconds,
    /// No optimal journey by it arrives sooner.
    soonest: Seconds,
}

#[derive(Default)]
pub(super) struct Descent {
    seeds: Vec<Seed>,
    nodes: Vec<Node>,
    /// The boardings of each line: rank, position, and whether by staying seated.
    boarded: Chains<LineId, (u32, u32, bool)>,
    changes: Vec<Change>,
    throughs: Vec<u32>,
    /// A journey must arrive before this.
    bound: Seconds,
    /// The journey of this round that has set the bound: its last node, exit and walk.
    best: Option<(usize, u32, Access)>,
}

/// What stays the same during a run.
#[derive(Clone, Copy)]
struct Setting<'a> {
    patterns: &'a ArchivedPatterns,
    goal: &'a Goal,
    lines: Lines<'a, 'a>,
}

impl Descent {
    pub fn aim(&mut self, patterns: &ArchivedPatterns, question: &Question, goal: &Goal) {
        let schedule = question.timetable.schedule(Direction::Forward);
        let leads_there = |line| {
            goal.exits(line).next().is_some()
                || goal.blocks.iter().any(|&(block, _)| !patterns.table(block, line).is_empty())
        };
        self.seeds.clear();
        for &walk in question.ends.access(Direction::Forward) {
            let visits = schedule.visits.get(walk.bay).iter();
            let useful = visits.filter(|visit| visit.can_board() && leads_there(visit.line));
            self.seeds.extend(useful.map(|visit| Seed {
                line: visit.line,
                position: visit.position(),
                walk,
                run: None,
                holds: [Seconds::NEVER; 2],
            }));
        }
    }

    /// Reports the Pareto set, fewest rides first, for as long as `report` asks for more.
    pub fn run(
        &mut self,
        patterns: &ArchivedPatterns,
        question: &Question,
        goal: &Goal,
        limits: Limits,
        mut report: impl FnMut(Itinerary) -> bool,
    ) {
        let setting = Setting { patterns, goal, lines: question.lines(Direction::Forward) };
        (self.bound, self.best) = (limits.arrive + SECOND, None);
        self.nodes.clear();
        self.boarded.reset(setting.lines.schedule.lines.len());
        (0..self.seeds.len()).for_each(|seed| self.set_out(setting, seed, limits.leave));
        let mut next = 0;
        for rides in 1..=limits.rides {
            self.changes.clear();
            while next < self.nodes.len() {
                self.follow(setting, next, limits.rides - rides);
                next += 1;
            }
            let found =
                self.best.take().map(|(node, exit, walk)| self.trace(rides, node, exit, walk));
            if found.is_some_and(|itinerary| !report(itinerary)) || self.changes.is_empty() {
                break;
            }
            // Last rides go first, and the most promising of them first of all: they lower the bound.
            self.changes.sort_unstable_by_key(|change| (change.step.rides > 1, change.soonest));
            for number in 0..self.changes.len() {
                let Change { node, step, ready, soonest } = self.changes[number];
                let line = setting.lines.line(step.line);
                if soonest < self.bound
                    && let Some(run) = line.earliest(step.position as usize, ready)
                {
                    self.enter(setting, line, run, step.position, Source::Change(node, step.exit));
                }
            }
        }
    }

    #[inline]
    fn set_out(&mut self, setting: Setting, number: usize, leave: Seconds) {
        let seed = &mut self.seeds[number];
        let (line, position) = (setting.lines.line(seed.line), seed.position);
        if !(seed.holds[0]..=seed.holds[1]).contains(&leave) {
            seed.run = line.earliest(position as usize, leave + seed.walk.time);
            let last = |run| line.times(run).departure(position as usize) - seed.walk.time;
            seed.holds = [leave, seed.run.map_or(Seconds::NEVER, last)];
        }
        if let Some(run) = seed.run {
            self.enter(setting, line, run, position, Source::Seed(number as u32));
        }
    }

    /// Lists the changes from a node, and stays seated where that is a move.
    #[inline]
    fn follow(&mut self, setting: Setting, node: usize, rides_left: usize) {
        let (Setting { patterns, goal, lines }, Node { board, until, source }) =
            (setting, self.nodes[node]);
        let line = lines.line(board.line);
        let (times, number) = (line.times(board.run), line.number(board.run));
        // A rider who stayed seated cannot wait for a later run, and has had this one's links.
        let may_stay = !matches!(source, Source::Seated(..))
            && !lines.schedule.throughs.get(line.id).is_empty();
        if times.departure(board.position as usize) >= self.bound || (rides_left == 0 && !may_stay)
        {
            return;
        }
        for &(block, targets) in &goal.blocks {
            let table = patterns.table(block, line.id);
            table.moves(targets, number, [board.position, until], |step| {
                let arrival = times.arrival(step.exit as usize);
                let soonest = arrival + step.least_time;
                if step.rides as usize <= rides_left && soonest < self.bound {
                    match step.change.map(|time| arrival + time) {
                        Some(ready) => {
                            self.changes.push(Change { node: node as u32, step, ready, soonest })
                        }
                        None => self.throughs.extend(may_stay.then_some(step.position)),
                    }
                }
            });
        }
        while let Some(number) = self.throughs.pop() {
            if let Some(through) = lines.schedule.throughs.get(line.id).get(number as usize)
                && let Some((from, run)) = lines.stay_seated(line, board.run, through, self.bound)
            {
                let source = Source::Seated(node as u32, from);
                self.enter(setting, lines.line(through.line), run, 0, source);
            }
        }
    }

    /// Boards a run unless that gains nothing, and tries the exits that lead to the goal.
    #[inline(always)]
    fn enter(&mut self, setting: Setting, line: Line, run: Run, position: u32, source: Source) {
        let (rank, is_seated) = (line.rank(run), matches!(source, Source::Seated(..)));
        let as_good =
            self.boarded.get(line.id).filter(|other| other.0 <= rank && other.2 <= is_seated);
        let until = as_good.map(|other| other.1).min().unwrap_or(u32::MAX);
        let times = line.times(run);
        if position >= until || times.departure(position as usize) >= self.bound {
            return;
        }
        for &(exit, walk) in setting.goal.exits(line.id) {
            let arrival = times.arrival(exit as usize) + walk.time;
            if (position < exit) & (arrival < self.bound) {
                (self.bound, self.best) = (arrival, Some((self.nodes.len(), exit, walk)));
            }
        }
        self.boarded.push(line.id, (rank, position, is_seated));
        self.nodes.push(Node { board: Event { line: line.id, run, position }, until, source });
        for &(block, targets) in &setting.goal.blocks {
            setting.patterns.table(block, line.id).prefetch(targets, line.number(run));
        }
    }

    fn trace(&self, rides: usize, mut node: usize, mut exit: u32, last: Access) -> Itinerary {
        let (mut itinerary, mut first) = (Itinerary::new(Direction::Forward, rides), last);
        for passage in itinerary.passages_mut().iter_mut().rev() {
            let Node { mut board, mut source, .. } = self.nodes[node];
            let alight = Event { position: exit, ..board };
            if let Source::Seated(before, run) = source {
                let before = self.nodes[before as usize];
                (board, source) = (Event { run, ..before.board }, before.source);
            }
            *passage = Passage { board, alight };
            match source {
                Source::Change(before, position) => (node, exit) = (before as usize, position),
                Source::Seed(seed) => first = self.seeds[seed as usize].walk,
                Source::Seated(..) => {}
            }
        }
        itinerary.access = [first, last];
        itinerary
    }
}
