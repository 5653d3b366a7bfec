//! The labels of a rider aboard one run, as the scan goes back along it. They are the Connection Scan
//! Algorithm's trip labels, with the exit and the next transfer beside each arrival.
//!
//! A transfer is flagged once boarding has been optimal while that transfer was the best way on. Flags are
//! gathered in bit masks, and written out only when the label is replaced or the run or the day is over.

use std::hint::select_unpredictable;

use wayfold_format::transit::Seconds;
use wayfold_format::transit::patterns::{BLOCK_TARGETS, MAX_RIDES, TargetMask};
use wayfold_query::internal::Simd;

use super::events::Event;
use super::flags::{IN_SEAT, RunFlags, TransferKey};
use super::lanes::{LaneLabels, LaneMask, Lanes, RoundSet, prefetch_lines, set_bits};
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
    position: u16,
    round: u16,
    /// The lanes in which no exit between the scan's position and this one is better.
    best_for: LaneMask,
    /// The first position at which boarding has been optimal in any of them.
    first_boarding: u16,
}

/// The exits behind the labels of one [`ExitKind`].
#[derive(Clone, Default)]
#[repr(C)]
struct Exits {
    /// The exits that some label still uses.
    best: Vec<BestExit>,
    rounds: RoundSet,
    /// For each round, the lanes in which boarding has been optimal since their exit became the best.
    used: RoundMasks,
}

/// The state of one run that is under way at the scan's time. Its labels for alighting are read at every event,
/// so they are in a table with those of all other runs, and are passed in as `labels`.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(super) struct RunLabels {
    /// The labels of each round for staying seated. There are none unless the vehicle goes on as another run.
    in_seat: Vec<LaneLabels>,
    /// Indexed by [`ExitKind`].
    exits: [Exits; 2],
}

impl RunLabels {
    /// Begins a run at its arrival at its last position.
    #[inline(always)]
    pub fn start(&mut self, labels: &mut [LaneLabels]) {
        for exits in &mut self.exits {
            exits.best.clear();
            exits.rounds = 0;
            exits.used = RoundMasks::default();
        }
        self.in_seat.clear();
        labels.iter_mut().for_each(|label| label.arrivals = Lanes::NEVER);
    }

    /// The labels of each round, for a rider who stays seated at the run's end.
    #[inline(always)]
    pub fn in_seat_labels(&self) -> &[LaneLabels] {
        &self.in_seat
    }

    /// The rounds that may count, for a rider who leaves the run in this way.
    #[inline(always)]
    pub fn rounds(&self, kind: ExitKind) -> RoundSet {
        match kind {
            ExitKind::InSeat if self.in_seat.is_empty() => 0,
            _ => self.exits[kind as usize].rounds,
        }
    }

    /// Starts to fetch the fields that most events read, which come first.
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch_lines(std::slice::from_ref(self), 2);
    }

    /// Starts to fetch the list of exits.
    #[inline(always)]
    pub fn prefetch_exits(&self) {
        prefetch_lines(&self.exits[ExitKind::Alight as usize].best, 8);
    }

    /// Improves the labels by alighting at an event: in round 0 to walk to the targets, and in
    /// later rounds to transfer. A round's label counts only where it beats all rounds with fewer rides.
    #[inline(always)]
    pub fn alight(
        &mut self,
        event: &Event,
        labels: &mut [LaneLabels],
        on_foot: Option<Lanes>,
        node: NodeLabels,
        flagged: &mut Vec<RunFlags>,
        simd: Simd,
    ) {
        let Exits { best: exits, rounds, used } = &mut self.exits[ExitKind::Alight as usize];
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
                let lost = if exit.round == round as u16 { exit.best_for & improved } else { 0 };
                exit.write_flags(event.run, lost & used[round], best, flagged, simd);
                exit.best_for ^= lost;
                exits[kept] = exit;
                kept += usize::from(exit.best_for != 0);
            }
            exits.truncate(kept);
            used[round] &= !improved;
            exits.push(BestExit::new(event, round, improved));
            best.copy_where_before(transfer, to_beat, simd);
            to_beat = to_beat.min(transfer.arrivals, simd);
        }
    }

    /// Improves the in-seat labels by those of a run that the through service with this number leads to.
    #[inline(always)]
    pub fn stay_seated(
        &mut self,
        event: &Event,
        through_service: u32,
        onward: &[Lanes],
        simd: Simd,
    ) {
        let Exits { best: exits, rounds, .. } = &mut self.exits[ExitKind::InSeat as usize];
        let labels = &mut self.in_seat;
        if labels.is_empty() {
            labels.resize(onward.len(), LaneLabels::NONE);
            *rounds = (1 << onward.len()) - 1;
            let exit = |round| BestExit::new(event, round, LaneMask::MAX);
            exits.extend((0..onward.len()).map(exit));
        }
        for round in 0..onward.len() {
            labels[round].improve(onward[round], IN_SEAT | through_service, simd);
        }
    }

    /// Notes that boarding at a position is optimal in some lanes, so their exits must be flagged.
    #[inline(always)]
    pub fn mark_used(&mut self, kind: ExitKind, position: u32, optimal: &RoundMasks) {
        let Exits { best: exits, used, .. } = &mut self.exits[kind as usize];
        for (used, optimal) in used.iter_mut().zip(optimal) {
            *used |= optimal;
        }
        for exit in exits {
            let is_used = exit.best_for & optimal[exit.round as usize] != 0;
            exit.first_boarding =
                select_unpredictable(is_used, position as u16, exit.first_boarding);
        }
    }

    /// Writes the flags of every used exit to `flagged`, and marks all lanes as unused again.
    #[inline(always)]
    pub fn write_flags(
        &mut self,
        run: u32,
        labels: &[LaneLabels],
        flagged: &mut Vec<RunFlags>,
        simd: Simd,
    ) {
        for (exits, labels) in self.exits.iter_mut().zip([labels, &self.in_seat]) {
            let used = std::mem::take(&mut exits.used);
            for exit in &exits.best {
                let round = exit.round as usize;
                exit.write_flags(run, exit.best_for & used[round], &labels[round], flagged, simd);
            }
        }
    }
}

impl BestExit {
    #[inline(always)]
    fn new(arrival: &Event, round: usize, best_for: LaneMask) -> Self {
        let position = arrival.position as u16;
        Self { position, round: round as u16, best_for, first_boarding: position }
    }

    /// Writes out this exit's flags for some lanes, one item for each transfer and kind of block.
    #[inline(always)]
    fn write_flags(
        self,
        run: u32,
        mut used: LaneMask,
        labels: &LaneLabels,
        flagged: &mut Vec<RunFlags>,
        simd: Simd,
    ) {
        while used != 0 {
            let lane = used.trailing_zeros() as usize;
            let onward = labels.onward.lane(lane);
            let block_kind = lane / BLOCK_TARGETS;
            let first_lane = block_kind * BLOCK_TARGETS;
            let targets = ((labels.onward.equal(onward, simd) & used) >> first_lane) as TargetMask;
            used ^= LaneMask::from(targets) << first_lane;
            let arrivals =
                set_bits(targets).map(|target| labels.arrivals.lane(first_lane + target));
            let key = TransferKey {
                block_kind: block_kind as u16,
                exit: self.position,
                onward: onward as u32,
            };
            let flags = RunFlags {
                run,
                key,
                targets,
                first_boarding: self.first_boarding,
                rides: self.round as u8,
                arrival: Seconds::new(arrivals.min().unwrap_or(0)),
            };
            flagged.push(flags);
        }
    }
}
