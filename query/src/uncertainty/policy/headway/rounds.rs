//! The search for a policy by headway, which goes back from the destination in rounds, as RAPTOR does.
//!
//! Round `k` finds the policy for journeys of up to `k` rides. It first finds where to get off each
//! line, then chooses the lines to wait for at each transfer node, and then follows the transfers
//! backward. A decision is never changed, only superseded, and it leads only to decisions of earlier
//! rounds. So a policy has no loop, and keeps to the limit on rides.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{Direction, LineId, RouteId, Seconds, TransferNodeId};

use super::TOLERANCE;
use super::frequencies::Frequencies;
use super::line_sets::{self, CandidateLine};
use crate::timetable::Run;
use crate::transit::Question;
use crate::uncertainty::model::{FULL_PACE, NEVER, TravelBounds, access_walks};
use crate::uncertainty::policy::request::PolicyModel;
use crate::util::stopwatch;

/// What a rider does after getting off at a transfer node.
#[derive(Clone, Copy)]
pub(super) struct AfterAlighting {
    /// The mean seconds to the destination.
    expected: f64,
    /// The seconds of the transfer or of the egress walk.
    pub walk: i32,
    /// The decision to follow after the transfer; none at the destination.
    pub then: Option<u32>,
}

/// The best ride from one stop of a line.
#[derive(Clone, Copy)]
pub(super) struct BestRide {
    pub seconds: f64,
    /// The position along the line at which to get off.
    pub alight: usize,
    pub after: AfterAlighting,
}

impl BestRide {
    /// The mean seconds from boarding to the destination.
    #[inline]
    fn expected(self) -> f64 {
        self.seconds + self.after.expected
    }
}

/// A line to wait for. It stands for all variants of its route that go to the same transfer node.
#[derive(Clone, Copy)]
pub(super) struct ChosenLine {
    pub candidate: CandidateLine,
    pub line: LineId,

    /// The position along the line at which to board.
    pub board: usize,
    pub ride: BestRide,
    route: RouteId,
    alight_node: TransferNodeId,
}

/// The lines to wait for at one transfer node.
pub(super) struct WaitDecision {
    pub node: TransferNodeId,
    /// The mean seconds to the destination, with the wait.
    expected: f64,
    /// A range of [`HeadwayRounds::chosen_lines`].
    pub lines: Range<usize>,
}

/// How a policy begins.
#[derive(Clone, Copy)]
pub(super) struct PolicyStart {
    /// The mean seconds of the whole journey.
    pub expected: f64,
    /// The seconds of the first walk.
    pub walk: i32,
    /// The decision at the first stop; none if the walk leads all the way.
    pub first: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct RoundLimits {
    pub model: PolicyModel,
    /// The most lines to name at a stop.
    pub max_lines: u32,
    pub max_rides: usize,
}

#[derive(Default)]
pub(super) struct HeadwayRounds {
    bounds: TravelBounds,
    pub frequencies: Frequencies,
    /// For each line, the run whose times stand for all; none if it has no run.
    pub typical_runs: Vec<Option<Run>>,
    /// The decisions of all searches for one question, in the order in which they were made.
    pub decisions: Vec<WaitDecision>,
    pub chosen_lines: Vec<ChosenLine>,
    /// For each transfer node, the best decision so far.
    best_decisions: Vec<Option<u32>>,
    /// For each transfer node, the best way on so far for one who gets off there.
    after_alighting: Vec<AfterAlighting>,
    /// For each stop of each line, the best ride so far.
    best_rides: Vec<Option<BestRide>>,
    /// The lines that have gained a better place to get off.
    marked_lines: Vec<bool>,
    /// The transfer nodes that have gained a better ride.
    marked_nodes: Vec<bool>,
    /// Scratch space for the lines at one transfer node.
    offered: Vec<ChosenLine>,
    candidates: Vec<CandidateLine>,
}

impl HeadwayRounds {
    /// Prepares for the searches of one question.
    pub fn load(&mut self, question: &Question) {
        let lines = question.lines(Direction::Forward);
        self.bounds.load(question, FULL_PACE);
        let node_count = self.bounds.node_count();
        self.frequencies.reset(question, node_count);
        self.decisions.clear();
        self.chosen_lines.clear();
        self.typical_runs.clear();
        // A line's typical run is the first that the rider can catch where they can reach it soonest.
        let ready = |node| self.frequencies.ready_time(node);
        self.typical_runs.extend(LineId::all(lines.line_count()).map(|id| {
            let line = lines.line(id);
            let boardable =
                line.stops.iter().enumerate().filter(|(_, stop)| lines.can_board(id, stop));
            let (position, nearest) =
                boardable.min_by_key(|(_, stop)| ready(stop.transfer_node))?;
            let run = line.earliest(position, Seconds::new(ready(nearest.transfer_node)));
            let is_intact = line.stops.iter().all(|stop| stop.transfer_node.index() < node_count);
            run.or_else(|| line.before(None)).filter(|_| is_intact)
        }));
    }

    /// The start of the best policy within `limits`, which is `best` unless another beats that.
    pub fn search(
        &mut self,
        question: &Question,
        limits: RoundLimits,
        mut best: Option<PolicyStart>,
    ) -> Option<PolicyStart> {
        let node_count = self.bounds.node_count();
        self.best_decisions = vec![None; node_count];
        self.after_alighting =
            vec![AfterAlighting { expected: f64::INFINITY, walk: 0, then: None }; node_count];
        self.best_rides = vec![None; question.lines(Direction::Forward).slot_count()];
        self.marked_lines = vec![false; self.typical_runs.len()];
        self.marked_nodes = vec![false; node_count];
        for node in TransferNodeId::all(node_count) {
            let walk = self.bounds.egress(node);
            if walk < NEVER {
                self.relax_alighting(
                    question,
                    node,
                    AfterAlighting { expected: walk.into(), walk, then: None },
                );
            }
        }
        for round in 1..=limits.max_rides {
            let bound =
                best.map_or(question.preferences.horizon.get().into(), |start| start.expected);
            self.scan_lines(question, bound);
            let first_new = self.decisions.len();
            for node in TransferNodeId::all(node_count) {
                if std::mem::take(&mut self.marked_nodes[node.index()]) && stopwatch::has_time() {
                    self.decide(question, limits, node, bound);
                }
            }
            for walk in access_walks(question) {
                let Some(decision) = self.best_decisions[walk.node.index()] else { continue };
                let expected = f64::from(walk.time) + self.decisions[decision as usize].expected;
                if expected < best.map_or(bound, |start| start.expected) - TOLERANCE {
                    best = Some(PolicyStart { expected, walk: walk.time, first: Some(decision) });
                }
            }
            if round < limits.max_rides {
                self.relax_transfers(question, first_new);
            }
        }
        best
    }

    /// Follows the transfers that lead to the decisions from `first` on.
    fn relax_transfers(&mut self, question: &Question, first: usize) {
        for decision in first..self.decisions.len() {
            let WaitDecision { node, expected, .. } = self.decisions[decision];
            for transfer in question.transfers.leaving(Direction::Backward, node) {
                let walk = transfer.time.get().max(0);
                let after = AfterAlighting {
                    expected: expected + f64::from(walk),
                    walk,
                    then: Some(decision as u32),
                };
                self.relax_alighting(question, transfer.to, after);
            }
        }
    }

    /// Keeps a way on from a transfer node if it is the best so far, and marks the lines that call there.
    fn relax_alighting(
        &mut self,
        question: &Question,
        node: TransferNodeId,
        after: AfterAlighting,
    ) {
        let Some(known) = self.after_alighting.get_mut(node.index()) else { return };
        if after.expected < known.expected - TOLERANCE {
            *known = after;
            for visit in question.lines(Direction::Forward).visits(node) {
                if let Some(is_marked) = self.marked_lines.get_mut(visit.line.index()) {
                    *is_marked = true;
                }
            }
        }
    }

    /// Goes backward along each marked line, to find where to get off from each of its stops. Only
    /// rides that reach the destination in under `bound` seconds are kept.
    fn scan_lines(&mut self, question: &Question, bound: f64) {
        let lines = question.lines(Direction::Forward);
        for id in LineId::all(self.typical_runs.len()) {
            let Some(run) = self.typical_runs[id.index()] else { continue };
            if !std::mem::take(&mut self.marked_lines[id.index()]) {
                continue;
            }
            let line = lines.line(id);
            let times = line.times(run);
            let first_slot = lines.slots(id).start;
            // The best of the later stops: the run's arrival there, its position, and the way on.
            let mut best = None::<(f64, usize, AfterAlighting)>;
            for (position, stop) in line.stops.iter().enumerate().rev() {
                if let Some((arrival, alight, after)) = best.filter(|_| lines.can_board(id, stop)) {
                    let seconds = (arrival - f64::from(times.departure(position).get())).max(0.0);
                    let ride = BestRide { seconds, alight, after };
                    let known = &mut self.best_rides[first_slot + position];
                    if ride.expected() < bound
                        && known.is_none_or(|known| ride.expected() < known.expected() - TOLERANCE)
                    {
                        *known = Some(ride);
                        self.marked_nodes[stop.transfer_node.index()] = true;
                        for near in self.frequencies.in_sight(question, stop.transfer_node) {
                            self.marked_nodes[near.index()] = true;
                        }
                    }
                }
                let arrival = f64::from(times.arrival(position).get());
                let after = self.after_alighting[stop.transfer_node.index()];
                let least =
                    best.map_or(f64::INFINITY, |(arrival, _, after)| arrival + after.expected);
                if lines.can_alight(stop) && arrival + after.expected < least {
                    best = Some((arrival, position, after));
                }
            }
        }
    }

    /// Chooses among the lines in sight of a transfer node, and keeps that decision if it is the
    /// best so far.
    fn decide(
        &mut self,
        question: &Question,
        limits: RoundLimits,
        node: TransferNodeId,
        bound: f64,
    ) {
        self.list_offered(question, node);
        self.candidates.clear();
        self.candidates.extend(self.offered.iter().map(|line| line.candidate));
        let best = line_sets::best_set(limits.model, &self.candidates, limits.max_lines);
        let known = self.best_decisions[node.index()]
            .map_or(bound, |it| self.decisions[it as usize].expected);
        if best.expected < known - TOLERANCE {
            let first = self.chosen_lines.len();
            self.chosen_lines.extend(line_sets::members(&self.offered, best.set));
            self.best_decisions[node.index()] = Some(self.decisions.len() as u32);
            let lines = first..self.chosen_lines.len();
            self.decisions.push(WaitDecision { node, expected: best.expected, lines });
        }
    }

    /// Fills `offered` with the useful lines in sight of a transfer node, the fastest first.
    fn list_offered(&mut self, question: &Question, node: TransferNodeId) {
        let lines = question.lines(Direction::Forward);
        let offered = &mut self.offered;
        offered.clear();
        for number in 0..self.frequencies.in_sight(question, node).len() {
            let near = self.frequencies.in_sight(question, node)[number];
            offered.extend(self.frequencies.at(question, near).iter().filter_map(|service| {
                let ride = self.best_rides.get(service.slot).copied().flatten()?;
                Some(ChosenLine {
                    candidate: CandidateLine {
                        time: ride.expected(),
                        headway: 1.0 / service.frequency,
                    },
                    line: service.line,

                    board: service.position,
                    ride,
                    route: service.route,
                    alight_node: lines.stops(service.line).get(ride.alight)?.transfer_node,
                })
            }));
        }
        let by_time =
            |a: &ChosenLine, b: &ChosenLine| a.candidate.time.total_cmp(&b.candidate.time);
        // A line that calls twice in sight is one line.
        offered.sort_unstable_by(|a, b| a.line.cmp(&b.line).then(by_time(a, b)));
        offered.dedup_by_key(|offered| offered.line);
        // The variants of a route take turns, so they do not come independently. Those that go to the
        // same place become one line, with the sum of their frequencies and the mean of their times.
        let group = |line: &ChosenLine| (line.route, line.alight_node);
        offered.sort_by(|a, b| {
            group(a).cmp(&group(b)).then(a.candidate.headway.total_cmp(&b.candidate.headway))
        });
        offered.dedup_by(|other, kept| {
            let is_variant = group(other) == group(kept);
            if is_variant {
                let [own, more] = [&*kept, &*other].map(|line| 1.0 / line.candidate.headway);
                kept.ride.seconds =
                    (own * kept.ride.seconds + more * other.ride.seconds) / (own + more);
                kept.candidate =
                    CandidateLine { time: kept.ride.expected(), headway: 1.0 / (own + more) };
            }
            is_variant
        });
        offered.sort_by(by_time);
    }
}
