//! Flags the transfers of all optimal journeys to a cluster of targets, in one pass back in time.
//!
//! This is the profile search of the Connection Scan Algorithm (Dibbelt, Pajor, Strasser and Wagner, 2018),
//! with arrival and rides as criteria. Ours has a vector lane for each target, and takes its events from a
//! bucket queue of the runs under way instead of a sorted array of connections. Labels come in *rounds*: those
//! of round `k` are for a rider who takes `k` more rides after the current one.
//!
//! Boarding a run is *optimal* if a rider who is ready at that transfer node can do no better, and the transfer
//! that follows an optimal boarding is flagged. Ties count as optimal, since a query boards the first run that
//! it can and not the last that would do. A day's flags must not depend on where the scan began or ends, as
//! later builds reuse them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, ArchivedTransfers, Direction, Seconds, StopId, Transfer,
    TransferNodeId,
};
use wayfold_query::internal::Simd;

use super::bucket_queue::BucketQueue;
use super::egress::EgressTimes;
use super::flags::{FlagCollector, FlagRecord};
use super::lanes::{LaneLabels, Lanes, RoundSet, prefetch_whole, set_bits, up_to_highest};
use super::run_labels::{ExitKind, RoundMasks, RunLabels};
use super::runs::ScanRuns;
use super::slab::Slab;
use super::transfer_labels::{ImprovingDeparture, TransferLabels};
use crate::transit::days::{self, ScanDay};

/// What stays the same during a scan. It is passed by value, so that the compiler sees `simd` as a constant.
#[derive(Clone, Copy)]
struct ScanContext<'a> {
    runs: &'a ScanRuns<'a>,
    simd: Simd,
}

/// One thread's working memory for scans.
pub(super) struct ProfileScan<'a> {
    timetable: &'a ArchivedTimetable,
    schedule: &'a ArchivedSchedule,
    transfers: &'a ArchivedTransfers,
    rounds: usize,
    /// Whether any transfer takes no time.
    has_instant_transfers: bool,
    now: Seconds,
    egress: EgressTimes,
    /// For each transfer node and round, the earliest arrivals of a rider who is ready to board there now.
    ready: Vec<Lanes>,
    /// For each transfer node, the rounds of `ready` that may count.
    ready_rounds: Vec<RoundSet>,
    transfer_labels: TransferLabels,
    /// The labels of the runs that are under way.
    active: Slab<RunLabels>,
    /// The index in `active` of each run under way, at the time of its next event.
    events: BucketQueue<u32>,
    /// The labels of a rider who stays seated into a run, kept until the scan has met all its predecessors.
    in_seat_labels: FxHashMap<u32, Vec<LaneLabels>>,
    /// The keys of `in_seat_labels`, at the times after which they are not needed.
    in_seat_expiries: BucketQueue<u32>,
    /// Whether any label has improved, which tells when the events of one second have settled.
    has_improved: bool,
    /// Whether boardings set flags at present. Outside the wanted days they only set labels.
    is_flagging: bool,
    flags: FlagCollector,
}

impl<'a> ProfileScan<'a> {
    pub fn new(timetable: &'a ArchivedTimetable, transfers: &'a ArchivedTransfers) -> Self {
        let schedule = timetable.schedule(Direction::Forward);
        let rounds = transfers.max_rides.to_native() as usize;
        let node_count = timetable.transfer_node_scopes.len();
        let all_transfers = transfers.transfers[Direction::Forward as usize].items();
        Self {
            timetable,
            schedule,
            transfers,
            rounds,
            has_instant_transfers: all_transfers.iter().any(|it| it.time == Seconds::ZERO),
            now: Seconds::ZERO,
            egress: EgressTimes::new(node_count),
            ready: vec![Lanes::NEVER; node_count * rounds],
            ready_rounds: vec![0; node_count],
            transfer_labels: TransferLabels::new(schedule, rounds),
            active: Slab::new(),
            events: BucketQueue::new(),
            in_seat_labels: FxHashMap::default(),
            in_seat_expiries: BucketQueue::new(),
            has_improved: false,
            is_flagging: false,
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
        let mut next_run = 0;
        let mut scanned_from = runs.all.first().map_or(0, |run| run.end.get() + 1);
        for day in days.iter().rev() {
            for (is_flagging, back_to) in [(false, day.end), (true, day.start)] {
                let start = (back_to - origin) as i32;
                self.is_flagging = is_flagging;
                Simd::default().run(
                    #[inline(always)]
                    |simd| {
                        self.scan(ScanContext { runs, simd }, start..scanned_from, &mut next_run)
                    },
                );
                scanned_from = scanned_from.min(start);
            }
            // Runs that cross midnight have flags that belong to this day.
            for index in self.events.iter().collect::<Vec<_>>() {
                self.collect_flags(ScanContext { runs, simd: Simd::default() }, index);
            }
            report(day, self.flags.take());
        }
        self.events.drain().for_each(|index| self.active.release(index));
        self.in_seat_expiries.drain().for_each(drop);
        self.in_seat_labels.clear();
    }

    /// Goes back over some seconds. `next_run` is the first run whose end the scan has not come to.
    #[inline(always)]
    fn scan(&mut self, context: ScanContext, seconds: Range<i32>, next_run: &mut usize) {
        let mut due = Vec::new();
        let mut expired = Vec::new();
        for now in seconds.rev().map(Seconds::new) {
            self.now = now;
            while let Some(run) = context.runs.all.get(*next_run).filter(|run| run.end == now) {
                let index = self.active.acquire();
                let last = self.schedule.stops.get(run.line).len() - 1;
                self.active.items[index as usize].start(*next_run as u32, last as u32, self.rounds);
                due.push(index);
                *next_run += 1;
            }
            self.events.pop_due(now, &mut due);
            if !due.is_empty() {
                self.scan_second(context, &mut due);
            }
            self.in_seat_expiries.pop_due(now, &mut expired);
            expired.drain(..).for_each(|run| drop(self.in_seat_labels.remove(&run)));
        }
    }

    /// Handles the runs whose next event is now. Departures go first, since arrivals may transfer to them.
    #[inline(always)]
    fn scan_second(&mut self, context @ ScanContext { runs, .. }: ScanContext, due: &mut Vec<u32>) {
        let mut active = std::mem::take(&mut self.active.items);
        for (turn, &index) in due.iter().enumerate() {
            self.prefetch(runs, due.get(turn + 1).map(|&next| &active[next as usize]));
            let aboard = &mut active[index as usize];
            if aboard.is_departing {
                self.depart(context, aboard);
            }
            // In most networks an arrival cannot depend on a departure of the same second, and need not wait.
            if !self.has_instant_transfers && runs.all[aboard.run as usize].continuations.is_empty()
            {
                self.finish_second(context, aboard);
            }
        }
        // If a ride and a transfer both take no time, one arrival of this second can depend on another. Such
        // runs are tried on copies until no label improves, so that their order makes no difference.
        let instant = due.iter().map(|&index| &active[index as usize]);
        let instant: Vec<_> = instant.filter(|it| self.can_affect_this_second(runs, it)).collect();
        self.has_improved = !instant.is_empty();
        while std::mem::take(&mut self.has_improved) {
            for &aboard in &instant {
                self.finish_second(context, &mut aboard.clone());
            }
        }
        for &index in due.iter() {
            self.finish_second(context, &mut active[index as usize]);
        }

        self.active.items = active;
        for index in due.drain(..) {
            match Self::next_event(runs, &self.active.items[index as usize]) {
                Some(time) => self.events.push(time, index),
                None => {
                    self.collect_flags(context, index);
                    self.active.release(index);
                }
            }
        }
    }

    /// Starts to fetch what a run's next event reads. The scan waits for memory more than for anything else.
    #[inline(always)]
    fn prefetch(&self, runs: &ScanRuns, aboard: Option<&RunLabels>) {
        let Some(aboard) = aboard else { return };
        let stops = self.schedule.stops.get(runs.all[aboard.run as usize].line);
        let node = stops[aboard.position as usize].transfer_node.index();
        self.transfer_labels.prefetch(node, self.now);
        let (labels, own) = (aboard.labels(ExitKind::Alight), aboard.rounds(ExitKind::Alight));
        set_bits(own).for_each(|round| prefetch_whole(&labels[round].arrivals));
        let ready = set_bits(own | self.ready_rounds[node] & up_to_highest(own));
        ready.for_each(|round| prefetch_whole(&self.ready[node * self.rounds + round]));
    }

    /// The time of a run's next event, going back, or none after its first departure.
    #[inline(always)]
    fn next_event(runs: &ScanRuns, aboard: &RunLabels) -> Option<Seconds> {
        let times = runs.all[aboard.run as usize].times;
        let position = aboard.position as usize;
        match aboard.is_departing {
            true => Some(times.departure(position)),
            false => (position > 0).then(|| times.arrival(position)),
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

    /// Whether a run has a departure left in this second that a rider from another run can catch in no time.
    #[inline(always)]
    fn can_affect_this_second(&self, runs: &ScanRuns, aboard: &RunLabels) -> bool {
        let run = &runs.all[aboard.run as usize];
        if run.times.departure((aboard.position as usize).wrapping_sub(1)) != self.now {
            return false;
        }
        let earlier = (0..aboard.position as usize).rev();
        earlier.take_while(|&position| run.times.departure(position) == self.now).any(|position| {
            let node = self.schedule.stops.get(run.line)[position].transfer_node;
            self.transfers_to(node).first().is_some_and(|quickest| quickest.time == Seconds::ZERO)
                || (position == 0 && run.has_predecessor)
        })
    }

    /// Handles all of a run's remaining events of this second.
    #[inline(always)]
    fn finish_second(&mut self, context: ScanContext, aboard: &mut RunLabels) {
        while Self::next_event(context.runs, aboard).is_some_and(|time| time >= self.now) {
            if aboard.is_departing {
                self.depart(context, aboard);
            } else {
                self.arrive(context, aboard);
            }
        }
    }

    /// Handles an arrival: a rider may stay seated into another run, or alight.
    #[inline(always)]
    fn arrive(&mut self, ScanContext { runs, simd }: ScanContext, aboard: &mut RunLabels) {
        let run = &runs.all[aboard.run as usize];
        let stops = self.schedule.stops.get(run.line);
        if !run.continuations.is_empty() && aboard.position as usize == stops.len() - 1 {
            for continuation in runs.continuations_of(run) {
                if let Some(onward) = self.in_seat_labels.get(&continuation.run) {
                    aboard.stay_seated(continuation.through_service, onward, simd);
                }
            }
        }
        let stop = stops[aboard.position as usize];
        if stop.can_alight() {
            let node = stop.transfer_node.index();
            let on_foot = self.egress.arrivals(node, self.now);
            aboard.alight(run, on_foot, self.transfer_labels.at(node, self.now, simd), simd);
        }
        aboard.position -= 1;
        aboard.is_departing = true;
    }

    /// Handles a departure: a rider may have stayed seated from another run, or may board.
    #[inline(always)]
    fn depart(&mut self, ScanContext { runs, simd }: ScanContext, aboard: &mut RunLabels) {
        let run = &runs.all[aboard.run as usize];
        let slot = self.schedule.stops.range(run.line).start + aboard.position as usize;
        aboard.is_departing = false;
        if aboard.position == 0 && run.has_predecessor {
            self.keep_in_seat_labels(aboard, run.first_predecessor_end, simd);
        }
        if !self.schedule.stops.items()[slot].can_board() {
            return;
        }
        for kind in [ExitKind::Alight, ExitKind::InSeat] {
            if aboard.rounds(kind) != 0 {
                let optimal = self.board(slot, aboard.labels(kind), aboard.rounds(kind), simd);
                if self.is_flagging {
                    aboard.mark_used(kind, &optimal);
                }
            }
        }
    }

    /// Keeps a run's labels at its first stop for the runs that go on as it, back to the time `until`. Their
    /// riders have no choice of run, so its best transfers are flagged whatever else leaves from here.
    #[inline(always)]
    fn keep_in_seat_labels(&mut self, aboard: &mut RunLabels, until: Seconds, simd: Simd) {
        let mut to_beat = self.beyond_horizon();
        let mut best = RoundMasks::default();
        let labels = aboard.labels(ExitKind::Alight).to_vec();
        for (round, LaneLabels { arrivals, .. }) in labels.iter().enumerate() {
            best[round] = arrivals.below(to_beat, simd);
            to_beat = to_beat.min(*arrivals, simd);
        }
        if self.is_flagging {
            aboard.mark_used(ExitKind::Alight, &best);
        }
        if until == Seconds::NEVER {
            return;
        }

        self.has_improved |= self.in_seat_labels.get(&aboard.run) != Some(&labels);
        self.in_seat_labels.insert(aboard.run, labels);
        self.in_seat_expiries.push(until, aboard.run);
    }

    /// Improves a transfer node's labels by a departure. Returns the lanes in which boarding it is optimal:
    /// earlier than any with fewer rides, and no later than any with as many.
    #[inline(always)]
    fn board(
        &mut self,
        slot: usize,
        labels: &[LaneLabels],
        rounds: RoundSet,
        simd: Simd,
    ) -> RoundMasks {
        let node = self.schedule.stops.items()[slot].transfer_node;
        let mut improved_rounds = 0;
        let mut to_beat = self.beyond_horizon();
        let mut optimal = RoundMasks::default();
        let ready = &mut self.ready[node.index() * self.rounds..][..self.rounds];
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
                slot: slot as u32,
                rounds: improved_rounds,
                labels,
            };
            self.transfer_labels.push(departure, self.transfers_to(node), simd);
            self.has_improved = true;
        }
        optimal
    }

    /// Moves the flags that an active run has gathered into the day's.
    #[inline(always)]
    fn collect_flags(&mut self, ScanContext { runs, simd }: ScanContext, index: u32) {
        let aboard = &mut self.active.items[index as usize];
        let run = &runs.all[aboard.run as usize];
        aboard.write_flags(run, simd);
        self.flags.add(run.line, &mut aboard.flagged);
    }
}
