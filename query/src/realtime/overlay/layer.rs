//! Lays out what an overlay adds to the schedule of one direction.

use wayfold_format::transit::{
    CallsByNode, Direction, Line, LineId, LineStop, RunId, Seconds, ThroughService, Timing, ZoneId,
};
use wayfold_format::{Id, Lists};

use super::links::{BlockRun, NewLink, NewLinks, mirrored};
use super::{OverlayInput, Placement};
use crate::timetable::{LiveLink, LiveRun, OverlayLayer};

/// A layer while it is being laid out.
pub(super) struct LayerBuilder {
    direction: Direction,
    /// The overlay's days.
    days: Vec<usize>,
    layer: OverlayLayer,
}

impl LayerBuilder {
    /// A layer that has the calls of all live runs, and changes nothing yet.
    pub(super) fn new(input: &OverlayInput, direction: Direction, days: &[usize]) -> Self {
        let (timetable, schedule) = (input.timetable, input.timetable.schedule(direction));
        let day_words = (schedule.timings.len() + schedule.links.len()).div_ceil(64);
        let mut operating = Vec::with_capacity(days.len() * day_words);
        for (number, &day) in days.iter().enumerate() {
            operating.extend(schedule.operating.get(timetable.calendar.classes.get(day)));
            operating.resize((number + 1) * day_words, 0.into());
        }
        let mut calls = Vec::with_capacity(input.runs.iter().map(|run| run.calls.len()).sum());
        for run in input.runs {
            let start = start(run, direction);
            match direction {
                Direction::Forward => calls.extend(run.calls.iter().map(|call| call.later(-start))),
                Direction::Backward => {
                    calls.extend(run.calls.iter().rev().map(|call| call.mirrored().later(-start)));
                }
            }
        }
        let layer = OverlayLayer {
            operating,
            day_words,
            live_ranges: vec![0..0; schedule.lines.len()],
            live_timings: Vec::new(),
            calls,
            lines: Vec::new(),
            stops: Lists::default(),
            timings: Vec::new(),
            all_operating: Vec::new(),
            visits: Lists::default(),
            boarding_points: Lists::default(),
            through_services: Lists::default(),
            links: Vec::new(),
        };
        Self { direction, days: days.into(), layer }
    }

    pub(super) fn finish(self) -> OverlayLayer {
        self.layer
    }

    fn day_number(&self, day: usize) -> usize {
        self.days.partition_point(|&other| other < day)
    }

    /// Clears the bit of a run or a link on a day of the calendar.
    fn switch_off(&mut self, day: usize, bit: usize) {
        let word = self.day_number(day) * self.layer.day_words + bit / 64;
        if let Some(word) = self.layer.operating.get_mut(word) {
            *word &= !(1 << (bit % 64));
        }
    }

    /// Gives new times to the runs that are kept in their lines, and switches the others off.
    pub(super) fn set_live_timings(
        &mut self,
        input: &OverlayInput,
        placements: &[Placement],
        first_calls: &[u32],
    ) {
        let schedule = input.timetable.schedule(self.direction);
        for ((run, &place), &first_call) in input.runs.iter().zip(placements).zip(first_calls) {
            let Some(planned) = run.replaced() else { continue };
            let id = mirrored(input, planned.run, self.direction);
            if place != Placement::Kept {
                self.switch_off(planned.day, id.index());
                continue;
            }
            let (line, day) = (schedule.lines.get(planned.line), self.day_number(planned.day));
            let runs = schedule.timings.range(line.first_run.index()..line.end_run.index()).len();
            let number = id.index().wrapping_sub(line.first_run.index());
            let live_range = self.layer.live_ranges.get_mut(planned.line.index());
            let Some(live_range) = live_range.filter(|_| number < runs) else { continue };
            if live_range.start == live_range.end {
                *live_range = self.layer.live_timings.len()
                    ..self.layer.live_timings.len() + self.days.len() * runs;
                self.layer.live_timings.resize(live_range.end, OverlayLayer::AS_PLANNED);
            }
            self.layer.live_timings[live_range.start + day * runs + number] =
                Timing { start: start(run, self.direction), first_call: first_call.into() };
        }
    }

    /// Adds the extra lines, each given by the positions of its runs in the input. `node_count`
    /// includes the extra nodes.
    pub(super) fn add_lines(
        &mut self,
        input: &OverlayInput,
        lines: &[Vec<usize>],
        first_calls: &[u32],
        node_count: usize,
    ) {
        let (schedule, is_backward) =
            (input.timetable.schedule(self.direction), self.direction == Direction::Backward);
        let mut stops = Vec::new();
        for runs in lines {
            let first_run = self.layer.timings.len();
            stops.clear();
            stops.extend(input.runs[runs[0]].stops(input.timetable));
            stops.iter_mut().for_each(|stop: &mut LineStop| stop.slowest = Seconds::ZERO);
            if is_backward {
                stops.reverse();
                stops
                    .iter_mut()
                    .for_each(|stop| stop.permits = LineStop::mirrored(stop.permits.into()).into());
            }
            for &number in runs {
                let (run, first_call) = (&input.runs[number], first_calls[number]);
                let start = start(run, self.direction) + self.direction.mirror(input.shift(run));
                self.layer.timings.push(Timing { start, first_call: first_call.into() });
                for (stop, call) in stops.iter_mut().zip(&self.layer.calls[first_call as usize..]) {
                    stop.slowest = stop.slowest.max(call.departure);
                }
            }
            if is_backward {
                self.layer.timings[first_run..].reverse();
            }
            self.layer.lines.push(Line {
                first_run: RunId::at(first_run),
                end_run: RunId::at(self.layer.timings.len()),
                last_start: self.layer.timings[self.layer.timings.len() - 1].start,
                zone: ZoneId::NONE,
            });
            self.layer.stops.push(stops.iter().copied());
        }
        if lines.is_empty() {
            return;
        }
        self.layer.all_operating = vec![u64::MAX.into(); self.layer.timings.len().div_ceil(64)];
        let calls = CallsByNode::new(
            &self.layer.stops,
            node_count,
            LineId::at(schedule.lines.len()),
            schedule.stops.items().len(),
        );
        self.layer.visits = calls.visits;
        self.layer.boarding_points = calls.boarding_points;
    }

    /// Switches off the links that are void, and adds those that take their place.
    pub(super) fn relink(
        &mut self,
        input: &OverlayInput,
        new_links: &NewLinks,
        placements: &[Placement],
        extras: usize,
    ) {
        let (direction, schedule) = (self.direction, input.timetable.schedule(self.direction));
        for &block_run in &new_links.void[direction as usize] {
            let planned = new_links.block_runs[block_run].planned;
            let run = mirrored(input, planned.run, direction);
            for through in schedule.through_services.get(planned.line) {
                let start = through.first_link.to_native() as usize;
                let links = schedule.links.range(start..through.end_link.to_native() as usize);
                let own = links.partition_point(|link| link.from < run)
                    ..links.partition_point(|link| link.from <= run);
                own.for_each(|link| {
                    self.switch_off(planned.day, schedule.timings.len() + start + link)
                });
            }
        }
        let name = |block_run: &BlockRun| match block_run.live.map(|live| placements[live]) {
            Some(Placement::Extra { line, runs: ids }) => (line, (None, ids[direction as usize])),
            _ => {
                let day = LiveLink::day(direction, block_run.planned.day);
                (
                    block_run.planned.line,
                    (Some(day), mirrored(input, block_run.planned.run, direction)),
                )
            }
        };
        let links =
            new_links.links[direction as usize].iter().map(|&NewLink { from, to, is_adjacent }| {
                let [from, to] = [from, to].map(|block_run| name(&new_links.block_runs[block_run]));
                ([from.0, to.0], LiveLink { runs: [from.1, to.1], is_adjacent })
            });
        let count = schedule.lines.len() + extras;
        let mut links: Vec<_> = links.filter(|link| link.0[0].index() < count).collect();
        if links.is_empty() {
            return;
        }
        links.sort_unstable();
        let mut end = schedule.links.len() as u32;
        let through_services = links.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let ([from, line], first) = (same[0].0, end);
            end += same.len() as u32;
            (from, ThroughService { line, first_link: first.into(), end_link: end.into() })
        });
        self.layer.through_services =
            Lists::grouped(count, through_services.collect::<Vec<_>>().into_iter());
        self.layer.links = links.into_iter().map(|link| link.1).collect();
    }
}

/// A run's first departure in a direction, from the origin of its day.
fn start(run: &LiveRun, direction: Direction) -> Seconds {
    match direction {
        Direction::Forward => run.calls.first().map(|call| call.departure),
        Direction::Backward => run.calls.last().map(|call| -call.arrival),
    }
    .unwrap_or_default()
}
