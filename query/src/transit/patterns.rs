//! Answers one question from transfer patterns (Bast and others, 2010).
//!
//! The patterns between the two ends make a small query graph, whose arcs are direct connections.
//! It holds every optimal journey, so the best of its paths are RAPTOR's answer.

use std::ops::Range;

use wayfold_format::transit::patterns::{ArchivedPatterns, Hop, Hours, MAX_RIDES};
use wayfold_format::transit::{BayId, Direction, Seconds, StopId};

use super::Access;
use super::lines::Passage;
use super::planner::{Itinerary, Question};

/// A direct connection, with the last look-up in each direction, since paths share their arcs.
struct Arc {
    hop: Hop,
    known: [Option<Lookup>; 2],
}

#[derive(Clone, Copy)]
struct Lookup {
    asked: Seconds,
    passage: Passage,
    arrival: Seconds,
}

/// A pattern, as a way through the query graph.
#[derive(Clone)]
struct Path {
    /// Its part of `PatternEngine::steps`.
    steps: Range<usize>,
    /// The stops at its two ends.
    stops: [StopId; 2],
    arrival: Seconds,
}

#[derive(Default)]
pub(super) struct PatternEngine {
    arcs: Vec<Arc>,
    /// The arcs of all paths.
    steps: Vec<usize>,
    paths: Vec<Path>,
}

impl PatternEngine {
    /// Appends the Pareto set of the journeys that leave at or after `time` and arrive before `bound`.
    pub fn search(
        &mut self,
        patterns: &ArchivedPatterns,
        question: &Question,
        time: Seconds,
        mut bound: Seconds,
        found: &mut Vec<Itinerary>,
    ) {
        self.build_graph(patterns, question, time);
        let (direction, mut first) = (question.direction, 0);
        while let Some(rides) = self.paths.get(first).map(|path| path.steps.len()) {
            let equals = first
                ..first
                    + self.paths[first..]
                        .iter()
                        .take_while(|path| path.steps.len() == rides)
                        .count();
            first = equals.end;

            let mut best = bound - Seconds::new(1);
            for path in equals.clone() {
                let arrival = self
                    .follow(question, path, direction, [time, best])
                    .map(|(arrival, _)| arrival);
                self.paths[path].arrival = arrival.unwrap_or(Seconds::NEVER);
                best = arrival.unwrap_or(best);
            }

            // Of the paths that arrive then, the one that leaves last, by following them back.
            let (mut latest, known) = (-time, found.len());
            for path in equals {
                if self.paths[path].arrival == best
                    && let Some((left, access)) =
                        self.follow(question, path, direction.opposite(), [-best, latest])
                {
                    found.truncate(known);
                    found.push(self.itinerary(path, direction.opposite(), access));
                    (bound, latest) = (best, left - Seconds::new(1));
                }
            }
        }
    }

    /// Loads the paths, those with the fewest rides first.
    fn build_graph(&mut self, patterns: &ArchivedPatterns, question: &Question, time: Seconds) {
        self.arcs.clear();
        self.steps.clear();
        self.paths.clear();
        // The hours that patterns are marked with are those of setting out.
        let since_start =
            time + Seconds::new(question.base.wrapping_sub(patterns.start.to_native()) as i32);
        let hour = (question.direction == Direction::Forward)
            .then(|| Hours::between(since_start, since_start));
        for &source in question.ends.stops(Direction::Forward) {
            for &target in question.ends.stops(Direction::Backward) {
                patterns.between(source, target, hour, |hops| {
                    let first = self.steps.len();
                    for &hop in hops {
                        let known = self.arcs.iter().position(|arc| arc.hop == hop);
                        self.steps.push(known.unwrap_or(self.arcs.len()));
                        if known.is_none() {
                            self.arcs.push(Arc { hop, known: [None; 2] });
                        }
                    }
                    self.paths.push(Path {
                        steps: first..self.steps.len(),
                        stops: [source, target],
                        arrival: Seconds::NEVER,
                    });
                });
            }
        }
        self.paths.sort_unstable_by_key(|path| (path.steps.len(), path.steps.start));
    }

    /// The arrival by one path, if it is no later than `limit`, and the walks at its two ends.
    fn follow(
        &mut self,
        question: &Question,
        path: usize,
        direction: Direction,
        [mut time, limit]: [Seconds; 2],
    ) -> Option<(Seconds, [Access; 2])> {
        let (lines, path) = (question.lines(direction), &self.paths[path]);
        let access = |direction: Direction, bay: BayId| {
            let all = question.ends.access(direction);
            all.iter()
                .find(|access| access.bay == bay && access.stop == path.stops[direction as usize])
                .copied()
        };
        let (mut first, mut at) = (None, BayId::NONE);
        for step in in_order(&self.steps[path.steps.clone()], direction) {
            let arc = &mut self.arcs[step];
            let hop = match direction {
                Direction::Forward => arc.hop,
                Direction::Backward => {
                    Hop { board: arc.hop.alight, alight: arc.hop.board, ..arc.hop }
                }
            };
            time = time
                + match first {
                    None => first.insert(access(direction, hop.board)?).time,
                    Some(_) => {
                        question.transfers.changes[direction as usize]
                            .get(at)
                            .iter()
                            .find(|change| change.to == hop.board)?
                            .time
                    }
                };
            if time > limit {
                return None;
            }
            let known = &mut arc.known[direction as usize];
            if known.is_none_or(|known| known.asked != time) {
                let (passage, arrival) =
                    lines.connect(hop, time).unwrap_or((Passage::default(), Seconds::NEVER));
                *known = Some(Lookup { asked: time, passage, arrival });
            }
            (time, at) = (known.as_ref()?.arrival, hop.alight);
            if time > limit {
                return None;
            }
        }
        let last = access(direction.opposite(), at)?;
        (time + last.time <= limit).then_some((time + last.time, [first?, last]))
    }

    /// The rides of the path that was followed last.
    fn itinerary(&self, path: usize, direction: Direction, access: [Access; 2]) -> Itinerary {
        let steps = &self.steps[self.paths[path].steps.clone()];
        let mut itinerary = Itinerary::new(direction, steps.len().min(MAX_RIDES));
        for (slot, step) in itinerary.passages_mut().iter_mut().zip(in_order(steps, direction)) {
            *slot = self.arcs[step].known[direction as usize]
                .map(|known| known.passage)
                .unwrap_or_default();
        }
        itinerary.access = access;
        itinerary
    }
}

fn in_order(steps: &[usize], direction: Direction) -> impl Iterator<Item = usize> {
    let last = steps.len().saturating_sub(1);
    (0..steps.len())
        .map(move |index| steps[if direction == Direction::Forward { index } else { last - index }])
}
