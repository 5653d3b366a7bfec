//! The labels of a rider aboard one run, as the scan goes back along it. They are the Connection Scan
//! Algorithm's trip labels, with the exit and the next transfer beside each arrival.
//!
//! A transfer is flagged once boarding has been optimal while that transfer was the best way on. Flags are
//! gathered in bit masks, and written out only when the label is replaced or the run or the day is over.

use wayfold_format::transit::patterns::{
    BLOCK_TARGETS, MAX_RIDES, MINUTE, RunGroupMask, TargetMask,
};
use wayfold_query::internal::Simd;

use super::flags::{Flags, IN_SEAT, TransferKey};
use super::lanes::{LaneLabels, LaneMask, Lanes, RoundSet, set_bits};
use super::runs::ScanRun;
use super::transfer_labels::NodeLabels;

/// A set of lanes for each round.
pub(super) type RoundMasks = [LaneMask; MAX_RIDES];

/// How a rider leaves a run.
#[derive(Clone, Copy)]
pub(super) enum ExitKind {
    Alight,
    /// The rider stays aboard at the last stop, where the vehicle goes on as another run.
    InSeat,
}

/// An exit that was the best in some lanes of one round when the scan came to it.
#[derive(Clone, Copy)]
struct BestExit {
    position: u32,
    round: u32,
    /// The lanes in which no exit between the scan's position and this one is better.
    best_for: LaneMask,
    /// The lanes in which boarding has been optimal while this exit was the best.
    used_for: LaneMask,
    /// The first position at which boarding has been optimal in any such lane.
    first_boarding: u32,
}

/// The labels that come from one [`ExitKind`].
#[derive(Clone, Default)]
struct ExitLabels {
    /// The exits that some label still uses.
    exits: Vec<BestExit>,
    /// The labels of each round.
    labels: Vec<LaneLabels>,
    rounds: RoundSet,
}

/// The state of one run that is under way at the scan's time.
#[derive(Clone, Default)]
pub(super) struct RunLabels {
    /// The run's index in [`ScanRuns::all`](super::runs::ScanRuns::all).
    pub run: u32,
    /// The position of the run's next event, going back in time.
    pub position: u32,
    /// Whether that event is the departure from `position`, rather than the arrival.
    pub is_departing: bool,
    /// Indexed by [`ExitKind`]. There are no in-seat labels unless the vehicle goes on as another run.
    by_exit_kind: [ExitLabels; 2],
    /// The flags that have been written out, until the scan collects them.
    pub flagged: Vec<(TransferKey, Flags)>,
}

impl RunLabels {
    /// Begins a run at its arrival at its last position.
    pub fn start(&mut self, run: u32, last_position: u32, rounds: usize) {
        self.run = run;
        self.position = last_position;
        self.is_departing = false;
        for own in &mut self.by_exit_kind {
            own.exits.clear();
            own.labels.clear();
            own.rounds = 0;
        }
        self.by_exit_kind[ExitKind::Alight as usize].labels.resize(rounds, LaneLabels::NONE);
    }

    /// The labels of each round, for a rider who leaves the run in this way.
    #[inline(always)]
    pub fn labels(&self, kind: ExitKind) -> &[LaneLabels] {
        &self.by_exit_kind[kind as usize].labels
    }

    /// The rounds of those labels that may count.
    #[inline(always)]
    pub fn rounds(&self, kind: ExitKind) -> RoundSet {
        self.by_exit_kind[kind as usize].rounds
    }

    /// Improves the labels by alighting at the current position: in round 0 to walk to the targets, and in
    /// later rounds to transfer. A round's label counts only where it beats all rounds with fewer rides.
    #[inline(always)]
    pub fn alight(&mut self, run: &ScanRun, on_foot: Option<Lanes>, node: NodeLabels, simd: Simd) {
        let ExitLabels { exits, labels, rounds } =
            &mut self.by_exit_kind[ExitKind::Alight as usize];
        if let Some(on_foot) = on_foot {
            labels[0].arrivals = labels[0].arrivals.min(on_foot, simd);
            *rounds |= 1;
        }
        let (mut to_beat, mut by_transfer) = (Lanes::NEVER, Lanes::NEVER);
        let transfer_rounds = *node.rounds << 1;
        for round in set_bits(*rounds | transfer_rounds) {
            let best = &mut labels[round];
            if *rounds >> round & 1 == 1 {
                *rounds ^= u32::from(best.arrivals.below(to_beat, simd) == 0) << round;
                to_beat = to_beat.min(best.arrivals, simd);
            }
            if transfer_rounds >> round & 1 == 0 {
                continue;
            }
            let transfer = &node.labels[round - 1];
            *node.rounds ^=
                u32::from(transfer.arrivals.below(by_transfer, simd) == 0) << (round - 1);
            by_transfer = by_transfer.min(transfer.arrivals, simd);
            let improved = transfer.arrivals.below(to_beat, simd);
            if improved == 0 {
                continue;
            }
            *rounds |= 1 << round;
            // The exits that lose lanes write out their flags before the labels are overwritten.
            let mut kept = 0;
            for number in 0..exits.len() {
                let mut exit = exits[number];
                let lost = if exit.round == round as u32 { exit.best_for & improved } else { 0 };
                exit.write_flags(lost, best, run, &mut self.flagged, simd);
                exit.best_for ^= lost;
                exits[kept] = exit;
                kept += usize::from(exit.best_for != 0);
            }
            exits.truncate(kept);
            exits.push(BestExit::new(self.position, round, improved));
            best.copy_where_before(transfer, to_beat, simd);
            to_beat = to_beat.min(transfer.arrivals, simd);
        }
    }

    /// Improves the in-seat labels by those of a run that the through service with this number leads to.
    #[inline(always)]
    pub fn stay_seated(&mut self, through_service: u32, onward: &[LaneLabels], simd: Simd) {
        let ExitLabels { exits, labels, rounds } =
            &mut self.by_exit_kind[ExitKind::InSeat as usize];
        if labels.is_empty() {
            labels.resize(onward.len(), LaneLabels::NONE);
            *rounds = (1 << onward.len()) - 1;
            let exit = |round| BestExit::new(self.position, round, LaneMask::MAX);
            exits.extend((0..onward.len()).map(exit));
        }
        for round in 0..onward.len() {
            labels[round].improve(onward[round].arrivals, IN_SEAT | through_service, simd);
        }
    }

    /// Notes that boarding at the current position is optimal in some lanes, so their exits must be flagged.
    #[inline(always)]
    pub fn mark_used(&mut self, kind: ExitKind, optimal: &RoundMasks) {
        for exit in &mut self.by_exit_kind[kind as usize].exits {
            let used = exit.best_for & optimal[exit.round as usize];
            exit.used_for |= used;
            exit.first_boarding = if used != 0 { self.position } else { exit.first_boarding };
        }
    }

    /// Writes the flags of every used exit to `flagged`.
    #[inline(always)]
    pub fn write_flags(&mut self, run: &ScanRun, simd: Simd) {
        for ExitLabels { exits, labels, .. } in &mut self.by_exit_kind {
            for exit in exits {
                let labels = &labels[exit.round as usize];
                exit.write_flags(LaneMask::MAX, labels, run, &mut self.flagged, simd);
            }
        }
    }
}

impl BestExit {
    #[inline(always)]
    fn new(position: u32, round: usize, best_for: LaneMask) -> Self {
        Self { position, round: round as u32, best_for, used_for: 0, first_boarding: position }
    }

    /// Writes out the flags of those of `lanes` in which this exit was used, one item for each transfer and
    /// kind of block, and marks those lanes as unused again.
    #[inline(always)]
    fn write_flags(
        &mut self,
        lanes: LaneMask,
        labels: &LaneLabels,
        run: &ScanRun,
        flagged: &mut Vec<(TransferKey, Flags)>,
        simd: Simd,
    ) {
        let mut used = self.used_for & lanes;
        self.used_for ^= used;
        while used != 0 {
            let lane = used.trailing_zeros() as usize;
            let onward = labels.onward.lane(lane);
            let block_kind = lane / BLOCK_TARGETS;
            let first_lane = block_kind * BLOCK_TARGETS;
            let targets = ((labels.onward.equal(onward, simd) & used) >> first_lane) as TargetMask;
            used ^= LaneMask::from(targets) << first_lane;
            let arrivals =
                set_bits(targets).map(|target| labels.arrivals.lane(first_lane + target));
            let least_time =
                arrivals.min().unwrap_or(0) - run.times.arrival(self.position as usize).get();
            // A rider who can catch an earlier run may wait for this one in order to stay seated on it, so
            // an in-seat transfer is flagged from every run.
            let is_in_seat = onward as u32 & IN_SEAT != 0;
            let key = TransferKey {
                block_kind: block_kind as u16,
                exit: self.position as u16,
                onward: onward as u32,
            };
            let flags = Flags {
                targets,
                groups: if is_in_seat { RunGroupMask::MAX } else { 1 << run.group },
                first_boarding: self.first_boarding as u16,
                rides: self.round as u8,
                least_minutes: (least_time / MINUTE).clamp(0, u16::MAX.into()) as u16,
            };
            flagged.push((key, flags));
        }
    }
}
