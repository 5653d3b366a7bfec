//! Extends a partial path by boarding, riding, transferring or staying seated.
//!
//! Each step is tested against the earliest arrivals from the origin, so a path whose remainder cannot be
//! ridden in time is never queued. Those are in forward time, hence the negations.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::paths::{DIRECTION, WeekHours};
use wayfold_format::transit::{LineId, Seconds};

use super::PathSearch;
use super::context::PathContext;
use super::labels::{
    CompletePath, PathExtension, PathLabel, RiddenLabel, TransferredLabel, UsablePoint,
};
use crate::timetable::{Line, RuledTransfer, Run, StopEvent};
use crate::transit::exits::TargetExit;
use crate::transit::options::lookup::ListedInterchange;
use crate::transit::options::sequence::{PackedRoute, RouteSequence};
use crate::transit::parent::Parent;
use crate::transit::question::SECOND;

impl PathSearch {
    /// Makes a label for boarding a run and queues its extensions, unless it is dominated or too late.
    #[inline]
    pub(super) fn board(
        &mut self,
        context: &PathContext,
        line: &Line,
        run: Run,
        position: u32,
        parent: Parent,
        arrival: Seconds,
    ) {
        let times = line.times(run);
        let ahead = line.stops.iter().enumerate().skip(position as usize + 1);
        let more_rides = ahead
            .filter(|(_, stop)| context.lines.can_alight(stop))
            .map(|(exit, stop)| (stop.transfer_node, -times.arrival(exit)))
            .take_while(|&(_, forward_time)| forward_time >= Seconds::ZERO)
            .filter_map(|(node, forward_time)| context.earliest.rides_to_board(node, forward_time))
            .min();
        let may_stay = !parent.is_seated()
            && times.arrival(line.stops.len().wrapping_sub(1)) <= Seconds::ZERO
            && context.lines.through_services(line.id).next().is_some();
        if more_rides.is_none() && !may_stay {
            return;
        }
        let route = PackedRoute::of(context.question.timetable, context.lines, line.id);
        let (rides, sequence) = match parent {
            Parent::Access(_) => (1, RouteSequence::default().then(route)),
            Parent::Transfer { node: before, .. } => {
                let before = &self.labels[before as usize];
                (before.rides + 1, before.sequence.then(route))
            }
            Parent::InSeat { node: before, .. } => {
                let before = &self.labels[before as usize];
                (before.rides, before.sequence.ending_in(route))
            }
        };
        let board = StopEvent { line: line.id, run, position };
        let new = PathLabel { board, parent, arrival, rides, sequence };
        if position < self.last_exit(context, line, &new) && !self.is_always_dominated(&sequence) {
            let label = self.labels.len() as u32;
            self.labels.push(new);
            if let Some(more_rides) = more_rides {
                self.push(context, label, PathExtension::Ride { label }, more_rides);
            }
            if may_stay {
                self.push(context, label, PathExtension::InSeat { label }, 0);
            }
        }
    }

    /// Queues the ways of leaving a label's run: the walk to the origin if there is one, and else the transfers.
    /// At least `more_rides` must follow.
    pub(super) fn ride(&mut self, context: &PathContext, label: u32, more_rides: u8) {
        let &PathContext { paths, lines, earliest, .. } = context;
        let own = self.labels[label as usize];
        let StopEvent { line: id, run, position } = own.board;
        let line = lines.line(id);
        let last_exit = self.last_exit(context, &line, &own);
        if last_exit <= position {
            return;
        }
        self.ridden.push(id, RiddenLabel { rank: line.rank(run), position, label });
        if let Some(exit) = self.exit_to_origin(context, &line, own.board) {
            // Any path that went on from here would be this one with a needless transfer.
            return self.push(
                context,
                label,
                PathExtension::Complete(CompletePath { label, exit }),
                0,
            );
        }
        if context.has_unlisted_lines {
            self.push(
                context,
                label,
                PathExtension::UnlistedTransfer { label, last_exit },
                more_rides.max(1),
            );
        }
        let planned = lines.planned_line(id);
        let may_transfer = own.rides < context.limits.max_rides && planned != LineId::NONE;
        let Some(paths) = paths.filter(|_| may_transfer) else { return };
        let times = line.times(run);
        for number in self.lookup.interchanges_from(paths, paths.line_groups.get(planned)) {
            let ListedInterchange { index: interchange, transfers } =
                self.lookup.interchanges[number];
            let onward_nodes = paths.transfer_nodes.get(paths.onward(interchange));
            let first_point = self.usable_points.len() as u32;
            let mut fewest_rides = u8::MAX;
            let points = paths.points.get(interchange as usize);
            for (point_id, point) in paths.points.range(interchange as usize).zip(points) {
                if let Some(exit) = context.exit(&line, planned, position, point)
                    && exit as u32 <= last_exit
                    && let Some(&node) = onward_nodes.get(usize::from(point.entrance.to_native()))
                    && let ready = times.arrival(exit) + point.time
                    && let Some(least_rides) = earliest.rides_to_alight(node, -ready)
                    && let more_rides = least_rides.max(transfers)
                    && own.rides + more_rides <= context.limits.max_rides
                    && context.allows(node)
                    && self.is_worth_transferring(context, point_id, ready, &own)
                {
                    self.transferred.push(point_id, TransferredLabel { ready, label });
                    self.usable_points.push(UsablePoint {
                        exit: exit as u32,
                        entrance: point.entrance,
                        ready,
                        deadline: -earliest.arrival(node),
                    });
                    fewest_rides = fewest_rides.min(more_rides);
                }
            }
            let end_point = self.usable_points.len() as u32;
            if first_point < end_point {
                let transfer =
                    PathExtension::Transfer { label, interchange, first_point, end_point };
                self.push(context, label, transfer, fewest_rides);
            }
        }
    }

    /// The exit that lets the traveller set out latest, if any lets them set out after the time asked.
    #[inline]
    fn exit_to_origin(
        &self,
        context: &PathContext,
        line: &Line,
        board: StopEvent,
    ) -> Option<TargetExit> {
        let times = line.times(board.run);
        let exits = self.lookup.exits.of(line.id);
        let (time, exit) = exits
            .filter(|exit| {
                board.position < exit.position && context.allows(exit.walk.transfer_node)
            })
            .map(|&exit| (times.arrival(exit.position as usize) + exit.walk.time, exit))
            .min_by_key(|&(time, exit)| (time, exit.walk.time))?;
        (time <= Seconds::ZERO).then_some(exit)
    }

    /// Boards each line of an interchange's onward group, at some of `usable_points`.
    pub(super) fn transfer(
        &mut self,
        context: &PathContext,
        label: u32,
        interchange: u32,
        points: Range<usize>,
    ) {
        let &PathContext { paths: Some(paths), lines, question, .. } = context else { return };
        let arrival = self.labels[label as usize].arrival;
        let mut hours = WeekHours::default();
        for point in &self.usable_points[points.clone()] {
            hours.add(
                [point.deadline, point.ready].map(|time| question.base - i64::from(time.get())),
            );
        }
        let group = paths.lines.get(paths.onward(interchange));
        for &planned in group.iter().filter(|&&line| context.may_run(line, hours)) {
            for id in lines.with_extra_lines(planned) {
                // The earliest run boarded so far, with its position. Another must be earlier in one of the two.
                let mut best = None::<(Run, usize)>;
                for number in points.clone() {
                    let UsablePoint { exit, entrance, ready, deadline } =
                        self.usable_points[number];
                    if let Some(position) = paths.position(planned, entrance)
                        && let line = lines.line(id)
                        && line.stops.get(position).is_some_and(|stop| lines.can_board(id, stop))
                        && let Some(run) = line.earliest(position, ready)
                        && line.times(run).departure(position) <= deadline
                        && best.is_none_or(|(best_run, at)| run < best_run || position < at)
                    {
                        best = Some(best.map_or((run, position), |best| best.min((run, position))));
                        let parent = Parent::Transfer { node: label, exit };
                        self.board(context, &line, run, position as u32, parent, arrival);
                    }
                }
            }
        }
    }

    /// Makes every transfer from a label's run in which either line is one that the table does not know.
    pub(super) fn transfer_unlisted(&mut self, context: &PathContext, label: u32, last_exit: u32) {
        let &PathContext { paths, lines, question, earliest, limits, .. } = context;
        let own @ PathLabel { board, arrival, .. } = self.labels[label as usize];
        let (from, is_unlisted) = (lines.line(board.line), context.is_unlisted(board.line));
        let ahead = (0..=last_exit).zip(from.stops).skip(board.position as usize + 1);
        let exits =
            ahead.filter(|(_, it)| lines.can_alight(it) && context.allows(it.transfer_node));
        let mut exceptions = Vec::new();
        for (exit, stop) in exits {
            let parent = Parent::Transfer { node: label, exit };
            let time = from.times(board.run).arrival(exit as usize);
            exceptions.clear();
            let alight = StopEvent { position: exit, ..board };
            let is_denied = lines.add_exceptions(alight, time, SECOND, &mut exceptions);
            for &RuledTransfer { board: onward, .. } in exceptions.iter().filter(|it| it.is_allowed)
            {
                if own.rides < limits.max_rides && context.allows(lines.transfer_node(onward)) {
                    let line = &lines.line(onward.line);
                    self.board(context, line, onward.run, onward.position, parent, arrival);
                }
            }
            for transfer in question.transfers.leaving(DIRECTION, stop.transfer_node) {
                let ready = time + transfer.time;
                let more_rides = earliest.rides_to_alight(transfer.to, -ready);
                if more_rides.is_none_or(|more| own.rides + more > limits.max_rides)
                    || !context.allows(transfer.to)
                {
                    continue;
                }
                if paths.is_none() {
                    if !self.is_worth_transferring(context, transfer.to.index(), ready, &own) {
                        continue;
                    }
                    if !is_denied {
                        self.transferred
                            .push(transfer.to.index(), TransferredLabel { ready, label });
                    }
                }
                let visits = lines.boardings(transfer.to);
                for visit in visits.filter(|it| is_unlisted || context.is_unlisted(it.line)) {
                    let (line, position) = (lines.line(visit.line), visit.position());
                    let is_open = |&run: &Run| {
                        let event = StopEvent { line: line.id, run, position };
                        exceptions.iter().all(|it| it.is_allowed || it.board != event)
                    };
                    let mut first = line.earliest(position as usize, ready);
                    while let Some(denied) = first.filter(|run| !is_open(run)) {
                        first = line.after(denied);
                    }
                    if let Some(run) = first {
                        self.board(context, &line, run, position, parent, arrival);
                    }
                }
            }
        }
    }

    /// Whether the rules between two trips let a label's rider take a later run of its line.
    fn may_take(
        &self,
        &PathContext { lines, question, .. }: &PathContext,
        label: u32,
        run: Run,
    ) -> bool {
        let PathLabel { board, parent, .. } = self.labels[label as usize];
        let Parent::Transfer { node, exit } = parent else { return true };
        let alight = StopEvent { position: exit, ..self.labels[node as usize].board };
        let board = StopEvent { run, ..board };
        let gap = lines.line(board.line).times(run).departure(board.position as usize)
            - lines.line(alight.line).times(alight.run).arrival(exit as usize);
        question.transfers.time_between(lines, alight, board).is_some_and(|time| time <= gap)
    }

    /// Boards the runs that a label's vehicle goes on as.
    pub(super) fn stay_seated(&mut self, context: &PathContext, label: u32) {
        let PathLabel { board, arrival, .. } = self.labels[label as usize];
        let line = context.lines.line(board.line);
        let is_wanted = |id| context.may_run(id, context.hours);
        for transfer in context.lines.in_seat_transfers(line, board.run, SECOND, is_wanted) {
            if transfer.from != board.run && !self.may_take(context, label, transfer.from) {
                continue;
            }
            let parent = Parent::InSeat { node: label, run: transfer.from };
            self.board(context, &transfer.line, transfer.run, 0, parent, arrival);
        }
    }
}
