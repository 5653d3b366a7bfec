//! Lists the events of a scan in the order in which it handles them, a batch at a time.
//!
//! That order depends on the timetable alone and on no label. So the scan knows what it will read many events
//! ahead, and can have it fetched in time. The events come from a bucket queue of the runs under way, so no
//! sorted array of all connections is stored.

use std::ops::Range;

use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTransfers, Direction, Seconds, TransferNodeId,
};

use super::bucket_queue::BucketQueue;
use super::runs::ScanRuns;

/// A batch ends with the second in which it reaches this many events.
const BATCH_EVENTS: usize = 1 << 15;
/// The [`Event::vehicle`] of trials, which no run has.
pub(super) const TRIAL_VEHICLE: u32 = 0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EventKind {
    /// The scan comes to the end of a run.
    Enter,
    /// The run arrives at its last stop, where riders may stay seated into another.
    StaySeated,
    Alight,
    /// The run leaves its first stop, with riders who may have stayed seated from another.
    LeaveSeated,
    Board,
    /// The scan has passed the start of a run.
    Leave,
    /// The scan has passed the ends of all runs that go on as this one.
    ForgetSeated,
    /// The events from here to [`EventKind::EndTrials`] are repeated until no label improves.
    BeginTrials,
    /// The run's labels are copied to [`TRIAL_VEHICLE`].
    CopyForTrial,
    EndTrials,
}

/// Something that happens to a run at one of its stops.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub kind: EventKind,
    pub time: Seconds,
    /// An index into [`ScanRuns::all`].
    pub run: u32,
    /// A small number that the run has to itself while it is under way.
    pub vehicle: u32,
    pub position: u32,
    /// The position among those of all lines.
    pub slot: u32,
    pub node: TransferNodeId,
}

/// How far back along a run the events have been listed.
#[derive(Clone, Copy)]
struct Cursor {
    run: u32,
    vehicle: u32,
    /// The slot of the line's first position.
    first_slot: u32,
    /// The position of the next event.
    position: u32,
    /// Whether that event is the departure from `position`, rather than the arrival.
    is_departing: bool,
}

pub(super) struct EventStream<'a> {
    schedule: &'a ArchivedSchedule,
    transfers: &'a ArchivedTransfers,
    runs: &'a ScanRuns<'a>,
    /// Whether any transfer takes no time.
    has_instant_transfers: bool,
    now: Seconds,
    /// The first run whose end the stream has not come to.
    next_run: usize,
    /// The runs under way, at the times of their next events.
    under_way: BucketQueue<Cursor>,
    /// The runs that riders may stay seated into, at the end of the earliest run that they may come from.
    seated_until: BucketQueue<Cursor>,
    /// How many vehicle numbers have been given out.
    vehicle_count: u32,
    /// Those whose runs the stream has left.
    free_vehicles: Vec<u32>,
    batch: Vec<Event>,
}

impl<'a> EventStream<'a> {
    pub fn new(
        schedule: &'a ArchivedSchedule,
        transfers: &'a ArchivedTransfers,
        runs: &'a ScanRuns<'a>,
    ) -> Self {
        let all_transfers = transfers.transfers[Direction::Forward as usize].items();
        Self {
            schedule,
            transfers,
            runs,
            has_instant_transfers: all_transfers.iter().any(|it| it.time == Seconds::ZERO),
            now: Seconds::ZERO,
            next_run: 0,
            under_way: BucketQueue::new(),
            seated_until: BucketQueue::new(),
            vehicle_count: TRIAL_VEHICLE + 1,
            free_vehicles: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// Takes seconds off the end of a range, and lists their events. Returns whether any second was left.
    pub fn advance(&mut self, seconds: &mut Range<i32>) -> bool {
        self.batch.clear();
        let has_seconds = seconds.start < seconds.end;
        let mut due = Vec::new();
        while self.batch.len() < BATCH_EVENTS
            && let Some(now) = seconds.next_back()
        {
            self.now = Seconds::new(now);
            self.enter_runs(&mut due);
            self.under_way.pop_due(self.now, &mut due);
            self.list_second(&mut due);
            self.seated_until.pop_due(self.now, &mut due);
            due.drain(..).for_each(|cursor| self.list(EventKind::ForgetSeated, cursor));
        }
        has_seconds
    }

    /// The events that [`EventStream::advance`] has last listed.
    pub fn batch(&self) -> &[Event] {
        &self.batch
    }

    /// A number above that of every vehicle so far.
    pub fn vehicle_count(&self) -> usize {
        self.vehicle_count as usize
    }

    /// The runs that are under way after the last batch, each with its vehicle.
    pub fn under_way(&self) -> impl Iterator<Item = (u32, u32)> {
        self.under_way.iter().map(|cursor| (cursor.run, cursor.vehicle))
    }

    /// Adds the runs that end now to `due`.
    fn enter_runs(&mut self, due: &mut Vec<Cursor>) {
        while let Some(run) = self.runs.all.get(self.next_run).filter(|run| run.end == self.now) {
            let slots = self.schedule.stops.range(run.line);
            let vehicle = self.free_vehicles.pop().unwrap_or(self.vehicle_count);
            self.vehicle_count = self.vehicle_count.max(vehicle + 1);
            let cursor = Cursor {
                run: self.next_run as u32,
                vehicle,
                first_slot: slots.start as u32,
                position: slots.len() as u32 - 1,
                is_departing: false,
            };
            self.list(EventKind::Enter, cursor);
            due.push(cursor);
            self.next_run += 1;
        }
    }

    /// Lists this second's events of the runs in `due`, and empties it. Departures go first, since arrivals
    /// may transfer to them.
    fn list_second(&mut self, due: &mut Vec<Cursor>) {
        for cursor in due.iter_mut() {
            if cursor.is_departing {
                self.depart(cursor);
            }
            // In most networks an arrival cannot depend on a departure of the same second, and need not wait.
            if !self.has_instant_transfers
                && self.runs.all[cursor.run as usize].continuations.is_empty()
            {
                self.finish_second(cursor);
            }
        }
        self.list_trials(due);
        for mut cursor in due.drain(..) {
            match self.finish_second(&mut cursor) {
                Some(time) => self.under_way.push(time, cursor),
                None => {
                    self.list(EventKind::Leave, cursor);
                    self.free_vehicles.push(cursor.vehicle);
                }
            }
        }
    }

    /// If a ride and a transfer both take no time, one arrival of this second can depend on another. Such
    /// runs are tried on copies until no label improves, so that their order makes no difference.
    fn list_trials(&mut self, due: &[Cursor]) {
        let Some(first) = due.iter().position(|cursor| self.can_affect_this_second(cursor)) else {
            return;
        };
        self.list(EventKind::BeginTrials, due[first]);
        for &cursor in &due[first..] {
            if self.can_affect_this_second(&cursor) {
                self.list(EventKind::CopyForTrial, cursor);
                self.finish_second(&mut Cursor { vehicle: TRIAL_VEHICLE, ..cursor });
            }
        }
        self.list(EventKind::EndTrials, due[first]);
    }

    /// Whether a run has a departure left in this second that a rider from another run can catch in no time.
    #[inline]
    fn can_affect_this_second(&self, cursor: &Cursor) -> bool {
        let run = &self.runs.all[cursor.run as usize];
        let earlier = (0..cursor.position as usize).rev();
        earlier.take_while(|&position| run.times.departure(position) == self.now).any(|position| {
            let node = self.schedule.stops.get(run.line)[position].transfer_node;
            let quickest = self.transfers.transfers[Direction::Backward as usize].get(node).first();
            quickest.is_some_and(|quickest| quickest.time == Seconds::ZERO)
                || (position == 0 && run.has_predecessor)
        })
    }

    /// Lists a run's remaining events of this second. Returns the time of its next event, going back, or none
    /// after its first departure.
    #[inline(always)]
    fn finish_second(&mut self, cursor: &mut Cursor) -> Option<Seconds> {
        let times = self.runs.all[cursor.run as usize].times;
        loop {
            let position = cursor.position as usize;
            let time = match cursor.is_departing {
                true => times.departure(position),
                false => (position > 0).then(|| times.arrival(position))?,
            };
            match cursor.is_departing {
                _ if time < self.now => return Some(time),
                true => self.depart(cursor),
                false => self.arrive(cursor),
            }
        }
    }

    #[inline(always)]
    fn arrive(&mut self, cursor: &mut Cursor) {
        let run = &self.runs.all[cursor.run as usize];
        if !run.continuations.is_empty()
            && cursor.slot() + 1 == self.schedule.stops.range(run.line).end
        {
            self.list(EventKind::StaySeated, *cursor);
        }
        if self.schedule.stops.items()[cursor.slot()].can_alight() {
            self.list(EventKind::Alight, *cursor);
        }
        cursor.position -= 1;
        cursor.is_departing = true;
    }

    #[inline(always)]
    fn depart(&mut self, cursor: &mut Cursor) {
        let run = &self.runs.all[cursor.run as usize];
        if cursor.position == 0 && run.has_predecessor {
            self.list(EventKind::LeaveSeated, *cursor);
            if run.first_predecessor_end != Seconds::NEVER {
                self.seated_until.push(run.first_predecessor_end, *cursor);
            }
        }
        if self.schedule.stops.items()[cursor.slot()].can_board() {
            self.list(EventKind::Board, *cursor);
        }
        cursor.is_departing = false;
    }

    #[inline(always)]
    fn list(&mut self, kind: EventKind, cursor: Cursor) {
        let Cursor { run, vehicle, position, .. } = cursor;
        let slot = cursor.slot() as u32;
        let node = self.schedule.stops.items()[cursor.slot()].transfer_node;
        self.batch.push(Event { kind, time: self.now, run, vehicle, position, slot, node });
    }
}

impl Cursor {
    #[inline(always)]
    fn slot(self) -> usize {
        (self.first_slot + self.position) as usize
    }
}
