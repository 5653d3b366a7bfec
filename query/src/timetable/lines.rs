//! All lines as a search sees them: one direction's schedule on some days, with any live overlay.
//!
//! The overlay's extra lines are numbered on from the timetable's, and so are their *slots*, which
//! number the stops of all lines end to end. A search therefore treats planned and live lines
//! alike. This is also the one place that decides where a rider may get on and off.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedSchedule, ArchivedTimetable, ArchivedTripRules, BoardingPoint, Direction, LineId,
    LineStop, RouteId, RunId, StopId, ThroughService, TransferNodeId, Visit,
};

use super::days::Days;
use super::line::{Line, Run};
use super::live_run::LiveRun;
use super::overlay::{LiveOverlay, OverlayLayer};
use super::pace::Pace;
use super::preferences::LineFilter;
use super::transfer_graph::TransferGraph;

/// A run's call at one position of its line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StopEvent {
    pub line: LineId,
    pub run: Run,
    pub position: u32,
}

/// One ride, from boarding to alighting. The two events are on different runs if the rider stays
/// seated from one into the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RideSegment {
    pub board: StopEvent,
    pub alight: StopEvent,
}

impl RideSegment {
    #[inline]
    pub fn stays_seated(self) -> bool {
        (self.board.line, self.board.run) != (self.alight.line, self.alight.run)
    }
}

/// One direction's schedule on some days, with any live overlay and the rider's filter.
#[derive(Clone, Copy)]
pub struct Lines<'a: 'd, 'd> {
    pub(super) timetable: &'a ArchivedTimetable,
    pub(crate) schedule: &'a ArchivedSchedule,
    pub(crate) direction: Direction,
    pub(crate) days: &'d Days,
    pub(crate) overlay: Option<&'a LiveOverlay>,
    pub(super) trip_rules: Option<&'a ArchivedTripRules>,
    pub(super) pace: Option<&'a Pace<'a>>,
    pub(super) filter: LineFilter<'d>,
}

impl<'a, 'd> Lines<'a, 'd> {
    /// The lines as a search in `direction` sees them.
    pub fn new(timetable: &'a ArchivedTimetable, days: &'d Days, direction: Direction) -> Self {
        Self {
            timetable,
            schedule: timetable.schedule(direction),
            direction,
            days,
            overlay: None,
            trip_rules: None,
            pace: None,
            filter: LineFilter::default(),
        }
    }

    /// The same lines with the times of a live overlay. The days must have been loaded with it.
    pub(crate) fn with(self, overlay: Option<&'a LiveOverlay>) -> Self {
        Self { overlay, ..self }
    }

    /// The same lines under the rules between two trips that some transfers come with.
    pub(crate) fn ruled_by(self, transfers: TransferGraph<'a>) -> Self {
        Self { trip_rules: transfers.trip_rules, pace: transfers.pace, ..self }
    }

    /// The same lines in the other direction.
    pub(crate) fn mirrored(self) -> Self {
        let direction = self.direction.opposite();
        Self { direction, schedule: self.timetable.schedule(direction), ..self }
    }

    /// The same lines, of which only those that pass `filter` may be boarded.
    pub(crate) fn filtered(self, filter: LineFilter<'d>) -> Self {
        Self { filter, ..self }
    }

    /// Whether the rider may board a line.
    #[inline]
    pub(crate) fn allows(self, id: LineId) -> bool {
        self.filter.allows_all() || self.passes_filter(id)
    }

    fn passes_filter(self, id: LineId) -> bool {
        let parent = self.planned_line(id);
        if self.filter.is_riders {
            return self.filter.allows_route(self.route(id));
        }
        // Only the lines of the timetable are known to be of no use.
        parent == LineId::NONE || self.filter.allows_route(self.route(parent))
    }

    /// Whether the rider may get on a line at one of its stops.
    #[inline]
    pub(crate) fn can_board(self, line: LineId, stop: &LineStop) -> bool {
        stop.can_board() && self.allows(line)
    }

    /// Whether the rider may get off at one of a line's stops.
    #[inline]
    pub(crate) fn can_alight(self, stop: &LineStop) -> bool {
        stop.can_alight()
    }

    /// The calls at a transfer node at which the rider may get on.
    #[inline]
    pub(crate) fn boardings(self, node: TransferNodeId) -> impl Iterator<Item = &'a Visit> {
        self.visits(node).filter(move |visit| visit.can_board() && self.allows(visit.line))
    }

    /// The calls at a transfer node at which the rider may get off.
    #[inline]
    pub(crate) fn alightings(self, node: TransferNodeId) -> impl Iterator<Item = &'a Visit> {
        self.visits(node).filter(|visit| visit.can_alight())
    }

    #[inline]
    pub(crate) fn layer(self) -> Option<&'a OverlayLayer> {
        self.overlay.map(|overlay| &overlay.layers[self.direction as usize])
    }

    /// For an extra line, the overlay's layer that holds it, and its number there.
    #[inline]
    pub(super) fn extra_line(self, id: LineId) -> Option<(&'a OverlayLayer, usize)> {
        Some((self.layer()?, id.index().checked_sub(self.schedule.lines.len())?))
    }

    /// A line of the timetable or of the overlay.
    #[inline(always)]
    pub fn line(self, id: LineId) -> Line<'a, 'd> {
        if let Some((layer, number)) = self.extra_line(id) {
            let record = layer.lines.get(number).copied().unwrap_or_default();
            return Line {
                id,
                stops: layer.stops.get(number),
                days: self.days.of_extra_lines(self.direction),
                first_run: record.first_run.index(),
                last_start: record.last_start,
                timings: &layer.timings[record.first_run.index()..record.end_run.index()],
                calls: &layer.calls,
                operating: self
                    .days
                    .open_extra_runs(self.direction)
                    .unwrap_or(&layer.all_operating),
                layer: None,
                live_timings: &[],
            };
        }
        let record = self.schedule.lines.get(id);
        let layer = self.layer();
        Line {
            id,
            stops: self.schedule.stops.get(id),
            days: self.days.of(self.direction, record.zone),
            first_run: record.first_run.index(),
            last_start: record.last_start,
            timings: self.schedule.timings.range(record.first_run.index()..record.end_run.index()),
            calls: self.schedule.calls.items(),
            operating: self
                .days
                .open_runs(self.direction)
                .unwrap_or(self.schedule.operating.items()),
            layer,
            live_timings: layer.map_or(&[], |layer| layer.live_timings(id)),
        }
    }

    /// The number of lines, the overlay's extra lines included.
    pub(crate) fn line_count(self) -> usize {
        self.schedule.lines.len() + self.layer().map_or(0, |layer| layer.lines.len())
    }

    /// The number of slots: the stops of all lines, end to end.
    pub(crate) fn slot_count(self) -> usize {
        self.schedule.stops.items().len()
            + self.layer().map_or(0, |layer| layer.stops.items().len())
    }

    /// The number of transfer nodes, the overlay's extra nodes included.
    pub(crate) fn node_count(self) -> usize {
        self.overlay.map_or(self.schedule.visits.len(), |overlay| overlay.extra_nodes.end())
    }

    /// The stop of a transfer node.
    #[inline]
    pub(crate) fn stop_of(self, node: TransferNodeId) -> StopId {
        let extra = self.overlay.and_then(|overlay| overlay.extra_nodes.stop_of(node));
        extra.unwrap_or_else(|| self.timetable.stops.transfer_node_stops.get(node))
    }

    /// The transfer nodes of a stop.
    #[inline]
    pub(crate) fn nodes_at(self, stop: StopId) -> impl Iterator<Item = TransferNodeId> + use<'a> {
        let extra = self.overlay.into_iter().flat_map(move |overlay| overlay.extra_nodes.at(stop));
        self.timetable
            .stops
            .transfer_nodes
            .get(stop)
            .iter()
            .copied()
            .chain(extra.map(|(node, _)| node))
    }

    #[inline]
    pub(crate) fn stops(self, id: LineId) -> &'a [LineStop] {
        self.extra_line(id)
            .map_or_else(|| self.schedule.stops.get(id), |(layer, number)| layer.stops.get(number))
    }

    #[inline]
    pub(crate) fn transfer_node(self, event: StopEvent) -> TransferNodeId {
        self.stops(event.line)
            .get(event.position as usize)
            .map_or(TransferNodeId::NONE, |stop| stop.transfer_node)
    }

    /// The route of all of a line's runs.
    #[inline]
    pub(crate) fn route(self, id: LineId) -> RouteId {
        let first = || Run { day: 0, id: RunId::at(self.line(id).first_run) };
        match self.extra_line(id) {
            Some(_) => self.live(id, first()).map_or(RouteId::NONE, |live| live.route),
            None => self.timetable.route_of(id),
        }
    }

    /// Whether live data has retimed any run of a planned line, or has put an extra line beside it.
    #[inline]
    pub(crate) fn is_live(self, id: LineId) -> bool {
        self.layer().is_some_and(|layer| {
            !layer.live_timings(id).is_empty() || self.with_extra_lines(id).nth(1).is_some()
        })
    }

    /// The slots of a line's stops.
    #[inline]
    pub(crate) fn slots(self, id: LineId) -> Range<usize> {
        let Some((layer, number)) = self.extra_line(id) else {
            return self.schedule.stops.range(id);
        };
        let own = layer.stops.range(number);
        let planned_slots = self.schedule.stops.items().len();
        planned_slots + own.start..planned_slots + own.end
    }

    /// All calls of lines at a transfer node, whether or not riders may get on or off there.
    #[inline]
    pub(crate) fn visits(self, node: TransferNodeId) -> impl Iterator<Item = &'a Visit> {
        self.schedule
            .visits
            .get_or_empty(node)
            .iter()
            .chain(self.layer().map_or(&[][..], |it| it.visits.get(node)))
    }

    /// The slots at a transfer node at which lines pick riders up: the planned lines', and the extra
    /// lines'. The rider's filter is not applied, as it is cheaper to ask [`Lines::allows`] once for
    /// each line that is scanned.
    #[inline]
    pub(crate) fn boarding_points(self, node: TransferNodeId) -> [&'a [BoardingPoint]; 2] {
        let extra = self.layer().map_or(&[][..], |it| it.boarding_points.get(node));
        [self.schedule.boarding_points.get_or_empty(node), extra]
    }

    /// The lines that the vehicles of a line go on as.
    #[inline]
    pub(crate) fn through_services(self, id: LineId) -> impl Iterator<Item = &'a ThroughService> {
        self.schedule
            .through_services
            .get_or_empty(id)
            .iter()
            .chain(self.layer().map_or(&[][..], |it| it.through_services.get(id)))
    }

    /// The timetable's line with the same stops as this one. That is the line itself, unless it is
    /// an extra line; for an extra line that follows no planned one it is none.
    #[inline]
    pub(crate) fn planned_line(self, id: LineId) -> LineId {
        let extra = self.overlay.zip(id.index().checked_sub(self.schedule.lines.len()));
        extra.map_or(id, |(overlay, number)| {
            overlay.planned_lines.get(number).copied().unwrap_or(LineId::NONE)
        })
    }

    /// A line of the timetable, and then the extra lines with the same stops.
    #[inline]
    pub(crate) fn with_extra_lines(self, id: LineId) -> impl Iterator<Item = LineId> + 'a {
        let extra_lines = self.overlay.map_or(&[][..], |overlay| overlay.extra_lines.get(id));
        std::iter::once(id).chain(extra_lines.iter().copied())
    }

    /// What live data says of a run, if anything.
    pub(crate) fn live(self, id: LineId, run: Run) -> Option<&'a LiveRun> {
        self.overlay?.run(self.live_key(id, run)?)
    }

    /// The key by which [`LiveOverlay::run`] finds a run's live data, whatever the days of a search.
    pub(crate) fn live_key(self, id: LineId, run: Run) -> Option<u32> {
        let line = self.overlay.map(|_| self.line(id))?;
        let timing = match self.extra_line(id) {
            Some(_) => line.timings.get(line.run_index(run)),
            None => line.live_timings(line.days.get(run.day as usize)?, line.run_index(run)),
        };
        Some(timing?.first_call.to_native())
    }
}
