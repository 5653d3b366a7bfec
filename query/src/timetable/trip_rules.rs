//! Looks up the transfer rules between two trips that have no transfer nodes of their own.
//!
//! Such a rule may *allow* a transfer for which the stored one is too slow, or *deny* one that the stored one
//! allows. Both break what searches rely on: that the first run of a line is the best, and that a rider who can
//! catch a run can catch all later ones. So at a slot with rules, a search does this.
//!
//! 1. It also gets off the later runs that the rider could have taken, until the stored transfers from an
//!    earlier arrival catch all that those can.
//! 2. It boards each run that a rule allows, and no later run of that line.
//! 3. An arrival that is denied a run dominates no other, and boards by [`Lines::ruled_boardings`].

use wayfold_format::Id;
use wayfold_format::transit::{
    Direction, LineId, Seconds, StopId, TransferNodeId, TransferRule, TripRule,
};

use super::line::Run;
use super::lines::{Lines, StopEvent};

/// A transfer from some arrival whose time a rule gives.
#[derive(Clone, Copy)]
pub(crate) struct RuledTransfer {
    pub board: StopEvent,
    pub departure: Seconds,
    /// The least time from the arrival to the departure.
    pub time: Seconds,
    /// Whether the two runs are that far apart.
    pub is_allowed: bool,
}

impl RuledTransfer {
    /// The boarding of its run alone, by a rider who has arrived at a time.
    pub fn boarding(self, arrival: Seconds) -> RuledBoarding {
        let StopEvent { line, run, position } = self.board;
        RuledBoarding { line, position, since: arrival + self.time, only: Some(run) }
    }
}

/// The runs that a rider may board at one position of a line.
#[derive(Clone, Copy)]
pub(crate) struct RuledBoarding {
    pub line: LineId,
    pub position: u32,
    /// When the rider is ready.
    pub since: Seconds,
    /// The one run that may be boarded, or none if all may that leave from then on.
    pub only: Option<Run>,
}

impl<'a> Lines<'a, '_> {
    /// The number of transfer nodes if there are such rules, and else zero.
    pub(crate) fn ruled_node_count(self) -> usize {
        self.trip_rules.map_or(0, |_| self.node_count())
    }

    /// Whether any run of a line may have a rule for getting off.
    #[inline]
    pub(crate) fn has_trip_rules(self, line: LineId) -> bool {
        self.trip_rules.is_some_and(|rules| {
            let (by_slot, slots) = (&rules.by_slot[self.direction as usize], self.slots(line));
            slots.is_empty()
                || slots.end > by_slot.len()
                || by_slot.range(slots.start).start != by_slot.range(slots.end - 1).end
        })
    }

    /// Whether any run may have a rule for getting off at a slot.
    #[inline]
    pub(crate) fn has_trip_rules_at(self, slot: usize) -> bool {
        self.trip_rules.is_some_and(|rules| {
            let by_slot = &rules.by_slot[self.direction as usize];
            slot >= by_slot.len() || !by_slot.range(slot).is_empty()
        })
    }

    /// Whether any run may have a rule for getting off where a stop event is.
    #[inline]
    pub(crate) fn has_trip_rules_for(self, event: StopEvent) -> bool {
        self.trip_rules.is_some()
            && self.has_trip_rules_at(self.slots(event.line).start + event.position as usize)
    }

    /// How long after an arrival at a node the stored transfers catch every run that a rule could allow.
    #[inline]
    pub(crate) fn slowest_transfer(self, node: TransferNodeId) -> Seconds {
        let live = self.overlay.map(|it| &it.extra_nodes.transfers[self.direction as usize]);
        let holds = self.pace.is_none() && live.is_none_or(|live| !live.contains_key(&node));
        let stored = self.trip_rules.filter(|_| holds);
        let stored = stored.and_then(|rules| rules.slowest_transfers.items().get(node.index()));
        stored.copied().unwrap_or(Seconds::NEVER)
    }

    /// The time that a rule gives the transfer between two stop events, if there is one.
    pub(crate) fn ruled_time(self, alight: StopEvent, board: StopEvent) -> Option<Seconds> {
        let mut time = None;
        self.ruled_transfers(alight, |it| time = time.or((it.board == board).then_some(it.time)));
        time
    }

    /// Appends the transfers from an arrival to departures before `bound` on which a rule and the stored
    /// transfer may disagree. Tells whether any of them is denied.
    pub(crate) fn add_exceptions(
        self,
        alight: StopEvent,
        arrival: Seconds,
        bound: Seconds,
        exceptions: &mut Vec<RuledTransfer>,
    ) -> bool {
        let first = exceptions.len();
        self.ruled_transfers(alight, |transfer| {
            let is_caught_anyway = transfer.is_allowed
                && transfer.departure - arrival
                    >= self.slowest_transfer(self.transfer_node(alight));
            if (arrival..bound).contains(&transfer.departure) && !is_caught_anyway {
                exceptions.push(transfer);
            }
        });
        exceptions[first..].iter().any(|transfer| !transfer.is_allowed)
    }

    /// Visits what a rider may board who is ready at a node, but for whom some of `exceptions` are denied.
    pub(crate) fn ruled_boardings(
        self,
        node: TransferNodeId,
        since: Seconds,
        exceptions: &[RuledTransfer],
        mut visit: impl FnMut(RuledBoarding),
    ) {
        for call in self.boardings(node) {
            let (id, position) = (call.line, call.position());
            let denied = exceptions.iter().filter(|it| {
                !it.is_allowed && (it.board.line, it.board.position) == (id, position)
            });
            let mut later = RuledBoarding { line: id, position, since, only: None };
            if let Some(last) =
                denied.clone().map(|it| it.departure).max().filter(|&it| it >= since)
            {
                let (line, at) = (self.line(id), position as usize);
                let runs = std::iter::successors(line.earliest(at, since), |&run| line.after(run));
                runs.take_while(|&run| line.times(run).departure(at) <= last)
                    .filter(|&run| denied.clone().all(|it| it.board.run != run))
                    .for_each(|run| visit(RuledBoarding { only: Some(run), ..later }));
                later.since = last + Seconds::new(1);
            }
            visit(later);
        }
    }

    /// Visits the transfers from a stop event that have a rule, on all days of the search.
    pub(crate) fn ruled_transfers(self, alight: StopEvent, mut visit: impl FnMut(RuledTransfer)) {
        let rules = self.rules_of(alight);
        if rules.is_empty() {
            return;
        }
        let arrival = self.line(alight.line).times(alight.run).arrival(alight.position as usize);
        let onward = |rule: &TripRule| (rule.onward_run, rule.onward_position);
        for rivals in rules.chunk_by(|a, b| onward(a) == onward(b)) {
            self.visit_onward_events(rivals[0], |board| {
                let (line, position) = (self.line(board.line), board.position as usize);
                if line.stops.get(position).is_some_and(|stop| self.can_board(line.id, stop))
                    && let Some(rule) = rivals.iter().find(|rule| self.holds(rule, [alight, board]))
                {
                    let departure = line.times(board.run).departure(position);
                    let time = self.paced(rule, [alight, board]);
                    let is_allowed = departure - arrival >= time;
                    visit(RuledTransfer { board, departure, time, is_allowed });
                }
            });
        }
    }

    /// The rules for getting off at a stop event. A run of an extra line has those of the run that it replaces.
    #[inline]
    fn rules_of(self, StopEvent { line, run, position }: StopEvent) -> &'a [TripRule] {
        let Some(stored) = self.trip_rules else { return &[] };
        let at = |line| {
            let slot = self.schedule.stops.range(line).nth(position as usize);
            slot.map_or(&[][..], |slot| stored.by_slot[self.direction as usize].get(slot))
        };
        let (rules, run) = if self.extra_line(line).is_some() {
            let Some(planned) = self.live(line, run).and_then(|live| live.replaced()) else {
                return &[];
            };
            let trip = self.timetable.schedule(Direction::Forward).trips.get(planned.run);
            let mut runs = at(planned.line).iter().map(|rule| rule.run);
            let Some(run) = runs.find(|&run| self.schedule.trips.get(run) == trip) else {
                return &[];
            };
            (at(planned.line), run)
        } else {
            (at(line), run.id)
        };
        let rules = &rules[rules.partition_point(|rule| rule.run < run)..];
        &rules[..rules.iter().take_while(|rule| rule.run == run).count()]
    }

    /// Visits the stop event that a rule leads to on each day, be it in its planned line or in an extra one.
    fn visit_onward_events(self, rule: TripRule, mut visit: impl FnMut(StopEvent)) {
        let (line, id) = (self.line(rule.onward_line), rule.onward_run);
        let position = rule.onward_position.to_native();
        for day in 0..line.days.len() as u32 {
            if line.operates(Run { day, id }) {
                visit(StopEvent { line: line.id, run: Run { day, id }, position });
            }
        }
        let Some(overlay) = self.overlay else { return };
        let trip = self.schedule.trips.get(id);
        let moved = &overlay.moved_runs[overlay.moved_runs.partition_point(|it| it.trip < trip)..];
        for moved in moved.iter().take_while(|it| it.trip == trip) {
            let run = Run { day: 0, id: moved.runs[self.direction as usize] };
            if self.line(moved.line).operates(run) {
                visit(StopEvent { line: moved.line, run, position });
            }
        }
    }

    /// Whether two stop events, in the order of the search, are at the stops that a rule names.
    fn holds(self, rule: &TripRule, events: [StopEvent; 2]) -> bool {
        let named = self.timetable.rules.get(rule.source.to_native() as usize).stops;
        let mut ends = named.into_iter().zip(self.stops_in_order(events));
        ends.all(|(named, stop)| self.timetable.stops.covers(named, stop))
    }

    /// The time of a rule for this rider, who may walk at another speed or not at all.
    fn paced(self, rule: &TripRule, events: [StopEvent; 2]) -> Seconds {
        let Some(pace) = self.pace else { return rule.time };
        let [from, to] = self.stops_in_order(events);
        let source = self.timetable.rules.get(rule.source.to_native() as usize);
        pace.walk_between(&self.timetable.stops, from, to).map_or(Seconds::NEVER, |walk_time| {
            TransferRule::transfer_time(Some(&source), true, walk_time, pace.change_time).time
        })
    }

    /// The stops of two events of the search, in the order in which the rider comes to them.
    fn stops_in_order(self, [first, second]: [StopEvent; 2]) -> [StopId; 2] {
        let events =
            if self.direction == Direction::Forward { [first, second] } else { [second, first] };
        events.map(|event| self.stop_of(self.transfer_node(event)))
    }
}
