//! Flags the transfers of all optimal journeys to a cluster of targets, in one pass back in time.
//!
//! This is the profile search of the Connection Scan Algorithm (Dibbelt, Pajor, Strasser and Wagner, 2018),
//! with arrival and rides as criteria. Ours has a vector lane for each target. Labels come in *rounds*: those
//! of round `k` are for a rider who takes `k` more rides after the current one.
//!
//! Boarding a run is *optimal* if a rider who is ready at that transfer node can do no better, and the transfer
//! that follows an optimal boarding is flagged. Ties count as optimal, since a query boards the first run that
//! it can and not the last that would do. A day's flags must not depend on where the scan began or ends, as
//! later builds reuse them.

use rustc_hash::FxHashMap;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, ArchivedTransfers, Direction, Seconds, StopId, Transfer,
    TransferNodeId,
};
use wayfold_format::{Id, prefetch};
use wayfold_query::internal::Simd;

use super::egress::EgressTimes;
use super::events::{Event, EventKind, EventStream, TRIAL_VEHICLE};
use super::flags::{FlagCollector, FlagRecord, RunFlags};
use super::lanes::{
    LaneLabels, Lanes, RoundSet, prefetch_lines, prefetch_whole, set_bits, up_to_highest,
};
use super::round_table::RoundTable;
use super::run_labels::{ExitKind, RoundMasks, RunLabels};
use super::runs::ScanRuns;
use super::transfer_labels::{ImprovingDeparture, TransferLabels};
use crate::transit::days::{self, ScanDay};

/// How many events lie between two steps of [`ProfileScan::prefetch`].
const PREFETCH_STEP: usize = 3;

/// One thread's working memory for scans.
pub(super) struct ProfileScan<'a> {
    timetable: &'a ArchivedTimetable,
    schedule: &'a ArchivedSchedule,
    transfers: &'a ArchivedTransfers,
    rounds: usize,
    now: Seconds,
    egress: EgressTimes,
    /// For each transfer node and round, the earliest arrivals of a rider who is ready to board there now.
    ready: RoundTable<Lanes>,
    /// For each transfer node, the rounds of `ready` that may count.
    ready_rounds: Vec<RoundSet>,
    /// For each round, the arrivals that the last departure has improved.
    improvements: Vec<Lanes>,
    transfer_labels: TransferLabels,
    /// For each [`Event::vehicle`], the state of its run.
    vehicles: Vec<RunLabels>,
    /// For each vehicle and round, the labels of a rider aboard who will alight.
    aboard: RoundTable<LaneLabels>,
    /// The arrivals of a rider who stays seated into a run, kept until the scan has met all its predecessors.
    in_seat_labels: FxHashMap<u32, Vec<Lanes>>,
    /// Whether any label has improved, which tells when the events of one second have settled.
    has_improved: bool,
    /// Whether boardings set flags at present. Outside the wanted days they only set labels.
    is_flagging: bool,
    /// The flags that the present batch of events has written out.
    flagged: Vec<RunFlags>,
    flags: FlagCollector,
}

impl<'a> ProfileScan<'a> {
    pub fn new(timetable: &'a ArchivedTimetable, transfers: &'a ArchivedTransfers) -> Self {
        let schedule = timetable.schedule(Direction::Forward);
        let rounds = transfers.max_rides.to_native() as usize;
        let node_count = timetable.transfer_node_scopes.len();
        Self {
            timetable,
            schedule,
            transfers,
            rounds,
            now: Seconds::ZERO,
            egress: EgressTimes::new(node_count),
            ready: RoundTable::new(node_count, rounds, Lanes::NEVER),
            ready_rounds: vec![0; node_count],
            improvements: vec![Lanes::NEVER; rounds],
            transfer_labels: TransferLabels::new(schedule, rounds),
            vehicles: Vec::new(),
            aboard: RoundTable::new(0, rounds, LaneLabels::NONE),
            in_seat_labels: FxHashMap::default(),
            has_improved: false,
            is_flagging: false,
            flagged: Vec::new(),
            flags: FlagCollector::new(schedule.lines.len()),
        }
    }

    /// Sets the cluster that the following scans are for.
    pub fn set_targets(&mut self, targets: &[StopId]) {
        self.egress.load(&self.timetable.stops, self.transfers, targets);
    }

    /// Scans once over some days, which are in order. Reports the flags of each, the last day first.
    pub fn scan_days(
        &mut self,
        days: &[ScanDay],
        mut report: impl FnMut(&ScanDay, Vec<FlagRecord>),
    ) {
        let span @ [origin, _] = days::span(days, self.transfers.horizon);
        let runs = &ScanRuns::new(self.timetable, span);
        self.ready.fill(Lanes::NEVER);
        self.ready_rounds.fill(0);
        self.transfer_labels.clear();
        let mut events = EventStream::new(self.schedule, self.transfers, runs);
        let mut scanned_from = runs.all.first().map_or(0, |run| run.end.get() + 1);
        for day in days.iter().rev() {
            for (is_flagging, back_to) in [(false, day.end), (true, day.start)] {
                let start = (back_to - origin) as i32;
                self.is_flagging = is_flagging;
                let mut seconds = start..scanned_from;
                while events.advance(&mut seconds) {
                    let vehicles = events.vehicle_count().max(self.vehicles.len());
                    self.vehicles.resize_with(vehicles, RunLabels::default);
                    self.aboard.grow(vehicles, LaneLabels::NONE);
                    Simd::default().run(
                        #[inline(always)]
                        |simd| self.scan(runs, events.batch(), simd),
                    );
                    self.flags.add(runs, &mut self.flagged);
                }
                scanned_from = scanned_from.min(start);
            }
            // Runs that cross midnight have flags that belong to this day.
            for (run, vehicle) in events.under_way() {
                self.write_flags(run, vehicle as usize, Simd::default());
            }
            self.flags.add(runs, &mut self.flagged);
            report(day, self.flags.take(runs));
        }
        self.in_seat_labels.clear();
    }

    /// Handles a batch of events.
    #[inline(always)]
    fn scan(&mut self, runs: &ScanRuns, events: &[Event], simd: Simd) {
        let mut next = 0;
        let mut first_trial = 0;
        let mut flags_before_trials = 0;
        while let Some(event) = events.get(next) {
            self.prefetch(&events[next..]);
            next += 1;
            self.now = event.time;
            let vehicle = event.vehicle as usize;
            match event.kind {
                EventKind::Enter => self.vehicles[vehicle].start(&mut self.aboard[vehicle]),
                EventKind::StaySeated => self.stay_seated(runs, event, simd),
                EventKind::Alight => self.alight(event, simd),
                EventKind::LeaveSeated => self.keep_in_seat_labels(runs, event, simd),
                EventKind::Board => {
                    self.board(event, ExitKind::Alight, simd);
                    self.board(event, ExitKind::InSeat, simd);
                }
                EventKind::Leave => self.write_flags(event.run, vehicle, simd),
                EventKind::ForgetSeated => drop(self.in_seat_labels.remove(&event.run)),
                EventKind::BeginTrials => {
                    self.has_improved = false;
                    first_trial = next;
                    flags_before_trials = self.flagged.len();
                }
                EventKind::CopyForTrial => {
                    self.vehicles[TRIAL_VEHICLE as usize] = self.vehicles[vehicle].clone();
                    self.aboard.copy_row(vehicle, TRIAL_VEHICLE as usize);
                }
                EventKind::EndTrials => {
                    self.flagged.truncate(flags_before_trials);
                    if std::mem::take(&mut self.has_improved) {
                        next = first_trial;
                    }
                }
            }
        }
    }

    /// Starts to fetch what coming events read, since the scan waits for memory more than for anything else.
    /// The address of a label is found through a list, and that of the list through a node or a vehicle. So an
    /// event is looked at three times, each time when the last step's data has come.
    #[inline(always)]
    fn prefetch(&self, coming: &[Event]) {
        if let Some(event) = coming.get(3 * PREFETCH_STEP) {
            self.vehicles[event.vehicle as usize].prefetch();
            self.transfer_labels.prefetch_node(event.node.index());
            prefetch(&self.ready_rounds[event.node.index()]);
            self.egress.prefetch(event.node.index());
            prefetch_lines(self.transfers_to(event.node), 2);
        }
        if let Some(event) = coming.get(2 * PREFETCH_STEP) {
            if event.kind == EventKind::Alight {
                self.transfer_labels.prefetch_pending(event.node.index());
            } else {
                self.vehicles[event.vehicle as usize].prefetch_exits();
                for transfer in self.transfers_to(event.node) {
                    self.transfer_labels.prefetch_node(transfer.to.index());
                }
            }
        }
        if let Some(event) = coming.get(PREFETCH_STEP) {
            let node = event.node.index();
            let own = self.vehicles[event.vehicle as usize].rounds(ExitKind::Alight);
            let aboard = &self.aboard[event.vehicle as usize];
            if event.kind == EventKind::Alight {
                let onward = self.transfer_labels.prefetch_labels(node, event.time);
                self.vehicles[event.vehicle as usize].prefetch_exits();
                set_bits(own | onward << 1).for_each(|round| prefetch_whole(&aboard[round]));
            } else {
                set_bits(own).for_each(|round| prefetch_whole(&aboard[round].arrivals));
                let ready = set_bits(own | self.ready_rounds[node] & up_to_highest(own));
                ready.for_each(|round| prefetch_whole(&self.ready[node][round]));
                for transfer in self.transfers_to(event.node) {
                    self.transfer_labels.prefetch_pending_end(transfer.to.index());
                }
            }
        }
    }

    /// The transfers that lead to a node, the quickest first.
    #[inline(always)]
    fn transfers_to(&self, node: TransferNodeId) -> &'a [Transfer] {
        self.transfers.transfers[Direction::Backward as usize].get(node)
    }

    /// The first second at which an arrival lies beyond the horizon of a rider who boards now.
    #[inline(always)]
    fn beyond_horizon(&self) -> Lanes {
        Lanes::splat((self.now + self.transfers.horizon).get() + 1)
    }

    /// Lets a rider stay seated into each run that the vehicle goes on as.
    #[inline(always)]
    fn stay_seated(&mut self, runs: &ScanRuns, event: &Event, simd: Simd) {
        let vehicle = &mut self.vehicles[event.vehicle as usize];
        for continuation in runs.continuations_of(&runs.all[event.run as usize]) {
            if let Some(onward) = self.in_seat_labels.get(&continuation.run) {
                vehicle.stay_seated(event, continuation.through_service, onward, simd);
            }
        }
    }

    /// Lets a rider alight, to walk to the targets or to transfer.
    #[inline(always)]
    fn alight(&mut self, event: &Event, simd: Simd) {
        let vehicle = event.vehicle as usize;
        let on_foot = self.egress.arrivals(event.node.index(), self.now);
        let node = self.transfer_labels.at(event.node.index(), self.now, simd);
        self.vehicles[vehicle].alight(
            event,
            &mut self.aboard[vehicle],
            on_foot,
            node,
            &mut self.flagged,
            simd,
        );
    }

    /// Keeps a run's labels at its first stop for the runs that go on as it. Their riders have no choice of
    /// run, so its best transfers are flagged whatever else leaves from here.
    #[inline(always)]
    fn keep_in_seat_labels(&mut self, runs: &ScanRuns, event: &Event, simd: Simd) {
        let mut to_beat = self.beyond_horizon();
        let mut best = RoundMasks::default();
        let labels = &self.aboard[event.vehicle as usize];
        for (round, LaneLabels { arrivals, .. }) in labels.iter().enumerate() {
            best[round] = arrivals.below(to_beat, simd);
            to_beat = to_beat.min(*arrivals, simd);
        }
        if self.is_flagging {
            self.vehicles[event.vehicle as usize].mark_used(
                ExitKind::Alight,
                event.position,
                &best,
            );
        }
        if runs.all[event.run as usize].first_predecessor_end == Seconds::NEVER {
            return;
        }

        let arrivals = labels.iter().map(|label| label.arrivals).collect();
        self.has_improved |= self.in_seat_labels.get(&event.run) != Some(&arrivals);
        self.in_seat_labels.insert(event.run, arrivals);
    }

    /// Improves a transfer node's labels by a departure, for riders who leave the run in one way. Notes the
    /// lanes in which boarding it is optimal: earlier than any with fewer rides, and no later than any with as
    /// many.
    #[inline(always)]
    fn board(&mut self, event: &Event, kind: ExitKind, simd: Simd) {
        let &Event { node, slot, .. } = event;
        let vehicle = event.vehicle as usize;
        let rounds = self.vehicles[vehicle].rounds(kind);
        if rounds == 0 {
            return;
        }
        let labels = match kind {
            ExitKind::Alight => &self.aboard[vehicle],
            ExitKind::InSeat => self.vehicles[vehicle].in_seat_labels(),
        };
        let mut improved_rounds = 0;
        let mut to_beat = self.beyond_horizon();
        let mut optimal = RoundMasks::default();
        let ready = &mut self.ready[node.index()];
        let ready_rounds = &mut self.ready_rounds[node.index()];
        for round in set_bits(rounds | *ready_rounds & up_to_highest(rounds)) {
            let known = ready[round];
            *ready_rounds &= !(u32::from(known.below(to_beat, simd) == 0) << round);
            if rounds >> round & 1 == 0 {
                to_beat = to_beat.min(known, simd);
                continue;
            }
            let arrivals = labels[round].arrivals;
            optimal[round] = arrivals.below(to_beat, simd) & !known.below(arrivals, simd);
            to_beat = to_beat.min(known, simd);
            if arrivals.below(to_beat, simd) != 0 {
                self.improvements[round] = arrivals.only_where_less([arrivals, to_beat], simd);
                ready[round] = known.min(arrivals, simd);
                *ready_rounds |= 1 << round;
                to_beat = to_beat.min(arrivals, simd);
                // No ride can come before those of the last round, so no transfer leads to it.
                improved_rounds |= u32::from(round + 1 < self.rounds) << round;
            }
        }
        if improved_rounds != 0 {
            let departure = ImprovingDeparture {
                time: self.now,
                slot,
                rounds: improved_rounds,
                arrivals: &self.improvements,
            };
            self.transfer_labels.push(departure, self.transfers_to(node), simd);
            self.has_improved = true;
        }
        if self.is_flagging {
            self.vehicles[vehicle].mark_used(kind, event.position, &optimal);
        }
    }

    /// Writes out all flags that a run has gathered.
    #[inline(always)]
    fn write_flags(&mut self, run: u32, vehicle: usize, simd: Simd) {
        self.vehicles[vehicle].write_flags(run, &self.aboard[vehicle], &mut self.flagged, simd);
    }
}
