//! How often each line calls at a transfer node, at about the time at which the rider can be there.
//!
//! A policy by headway has no clock, but frequencies change through the day. So one RAPTOR search
//! finds when the timetable has the rider at each stop, and the runs of that hour are counted. Under
//! live times they are counted as predicted, so cancelled runs do not count and added ones do.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{
    Direction, LineId, RouteId, Scope, Seconds, StopId, TransferNodeId, TripId,
};

use crate::timetable::{Run, stops_within};
use crate::transit::{Question, Raptor, RaptorTarget};
use crate::uncertainty::model::{FAR, Interval};

/// A rider sees, and can take, the vehicles that call at stops within so many metres.
const IN_SIGHT_METRES: f64 = 50.0;
const HOUR: i32 = 3600;
/// RAPTOR goes on for this long after it reaches the destination, as a policy may be slower than it.
const SEARCH_SLACK: Seconds = Seconds::new(6 * HOUR);

/// A line that can be boarded at a transfer node.
#[derive(Clone, Copy)]
pub(super) struct LineService {
    pub line: LineId,
    pub position: usize,
    /// The index of that position among the stops of all lines.
    pub slot: usize,
    pub route: RouteId,
    /// Its vehicles a second.
    pub frequency: f64,
    /// Tells the directions of a route apart, where both call at one stop.
    next_stop: Option<StopId>,
    /// The first run that the rider can catch.
    next_run: Run,
    /// When that run leaves its first stop.
    start: i32,
    /// When that run leaves this transfer node.
    departure: i32,
}

#[derive(Default)]
pub(super) struct Frequencies {
    /// For each transfer node, its range of `services` once it has been asked for.
    ranges: Vec<Option<Range<usize>>>,
    services: Vec<LineService>,
    /// For each transfer node, the nodes in sight once they have been asked for. That of a node of the
    /// timetable holds for all questions.
    in_sight: Vec<Option<Box<[TransferNodeId]>>>,
    /// Scratch space for the trips of `frequencies.txt` that have been counted for one line.
    counted_trips: Vec<TripId>,
    /// The timetable's lines of which live data has changed a run, sorted.
    live_lines: Vec<LineId>,
    raptor: Raptor,
    target: RaptorTarget,
}

impl Frequencies {
    /// Forgets the last question, and finds when the rider of this one can be at each transfer node.
    pub fn reset(&mut self, question: &Question, node_count: usize) {
        let Self { raptor, target, .. } = self;
        let lines = question.lines(Direction::Forward);
        raptor.reserve(lines);
        target.load(question, Direction::Forward);
        target.bound = question.preferences.horizon;
        target.slack = SEARCH_SLACK;
        raptor.start(question.ends.access(Direction::Forward), Seconds::ZERO);
        for _ in 0..question.preferences.max_rides {
            raptor.scan_lines(lines, target);
            raptor.relax_transfers(
                question.lines(Direction::Forward),
                question.transfers,
                target,
                None,
            );
        }
        self.ranges.clear();
        self.ranges.resize(node_count, None);
        self.services.clear();
        self.in_sight.truncate(question.timetable.transfer_node_scopes.len());
        self.in_sight.resize(node_count, None);
        let span = [question.base, question.base + i64::from(SEARCH_SLACK.get())];
        let live_runs = question.overlay.into_iter().flat_map(|overlay| overlay.runs_during(span));
        self.live_lines.clear();
        self.live_lines.extend(live_runs.map(|run| run.line));
        self.live_lines.sort_unstable();
    }

    /// When the timetable has the rider ready to board at a transfer node. For a node that it does
    /// not reach, which may still be in sight of one that it does, this is the time asked.
    pub fn ready_time(&self, node: TransferNodeId) -> i32 {
        Some(self.raptor.ready(node)).filter(|&time| time < Seconds::NEVER).map_or(0, Seconds::get)
    }

    /// The transfer node itself, and the nodes of the stops in sight that no transfer rule singles out.
    pub fn in_sight(&mut self, question: &Question, node: TransferNodeId) -> &[TransferNodeId] {
        let timetable = question.timetable;
        let walking = question.walk_network.walking;
        self.in_sight[node.index()].get_or_insert_with(|| {
            let stops = &timetable.stops;
            let scopes = &timetable.transfer_node_scopes;
            let point = stops.point(question.lines(Direction::Forward).stop_of(node));
            // The radius is in metres of walking, which are longer than the straight line.
            let radius = (IN_SIGHT_METRES + 1.0) * f64::from(walking.detour) / 1000.0;
            let mut nodes = vec![node];
            stops_within(stops, walking, point, radius, |stop, _| {
                if point.metres_to(stops.point(stop)) <= IN_SIGHT_METRES {
                    let is_plain = |&&other: &&TransferNodeId| {
                        other != node && scopes.items().get(other.index()) == Some(&Scope::ANY)
                    };
                    nodes.extend(stops.transfer_nodes.get(stop).iter().filter(is_plain));
                }
            });
            nodes.into()
        })
    }

    /// The lines that are in service at a transfer node when the rider can be there.
    pub fn at(&mut self, question: &Question, node: TransferNodeId) -> &[LineService] {
        let range = self.ranges[node.index()].clone().unwrap_or_else(|| {
            let first = self.services.len();
            self.append_services(question, node);
            first..self.services.len()
        });
        &self.services[self.ranges[node.index()].insert(range).clone()]
    }

    fn append_services(&mut self, question: &Question, node: TransferNodeId) {
        let lines = question.lines(Direction::Forward);
        let ready = self.ready_time(node);
        let first = self.services.len();
        self.services.extend(lines.boardings(node).filter_map(|visit| {
            let line = lines.line(visit.line);
            let position = visit.position() as usize;
            let next_run = line.earliest(position, Seconds::new(ready))?;
            let departure_at =
                |position| line.times(next_run).departure(position).get().clamp(-FAR, FAR);
            Some(LineService {
                line: line.id,
                position,
                slot: lines.slots(line.id).start + position,
                route: lines.route(line.id),
                frequency: 0.0,
                next_stop: line
                    .stops
                    .get(position + 1)
                    .map(|stop| lines.stop_of(stop.transfer_node)),
                next_run,
                start: departure_at(0),
                departure: departure_at(position),
            })
        }));
        let services = &mut self.services[first..];
        services
            .sort_unstable_by_key(|service| (service.route, service.next_stop, service.departure));
        for variants in
            services.chunk_by_mut(|a, b| (a.route, a.next_stop) == (b.route, b.next_stop))
        {
            let hour = counted_hour(question, variants);
            let route_start = variants[0].start;
            for service in variants.iter_mut() {
                let planned = lines.planned_line(service.line);
                let keeps_headways =
                    planned == service.line && self.live_lines.binary_search(&planned).is_err();
                let now = keeps_headways.then_some(route_start);
                service.frequency =
                    frequency(question, service, hour, now, &mut self.counted_trips);
            }
            share_among_running(variants, ready);
        }
        self.services.extract_if(first.., |service| service.frequency <= 0.0).for_each(drop);
    }
}

/// The one hour in which the runs of all `variants` of a route are counted. It is the hour of the
/// clock in which the route's next run starts, which is that of the first variant.
fn counted_hour(question: &Question, variants: &[LineService]) -> Interval {
    let lines = question.lines(Direction::Forward);
    let next = variants[0];
    let time_of_day = match lines.live(next.line, next.next_run) {
        Some(live) => live.calls.first().map(|call| call.departure).unwrap_or_default(),
        None => lines.schedule.timings.get(next.next_run.id).start,
    };
    let on_the_hour = next.start - time_of_day.get().rem_euclid(HOUR);
    // If service begins late in an hour, its first few runs would make it look rare. Then the hour
    // begins with the first run.
    let has_no_earlier_run = |service: &LineService| {
        let line = lines.line(service.line);
        line.before(Some(service.next_run))
            .is_none_or(|run| line.times(run).departure(0).get() < on_the_hour)
    };
    let begins_late =
        next.start - on_the_hour >= HOUR / 2 && variants.iter().all(has_no_earlier_run);
    let start = if begins_late { next.start } else { on_the_hour };
    Interval { start, end: start + HOUR }
}

/// Gives a route's whole frequency to those of its variants that are in service at `time`, and none
/// to any if the route itself is not. A service that has ended, or has yet to begin, does not come
/// every headway.
fn share_among_running(variants: &mut [LineService], time: i32) {
    // The next run must come within one headway, or within both two headways and an hour.
    let is_running = |departure: i32, frequency: f64| {
        f64::from(departure - time) <= (2.0 / frequency).min(HOUR.into()).max(1.0 / frequency)
    };
    let sum =
        |variants: &[LineService]| variants.iter().map(|service| service.frequency).sum::<f64>();
    let whole = sum(variants);
    let route_is_running = is_running(variants[0].departure, whole);
    for service in variants
        .iter_mut()
        .filter(|it| !route_is_running || !is_running(it.departure, it.frequency))
    {
        service.frequency = 0.0;
    }
    let running = sum(variants).max(f64::MIN_POSITIVE);
    for service in variants.iter_mut().filter(|service| service.frequency > 0.0) {
        service.frequency *= whole / running;
    }
}

/// A line's runs a second. A trip of `frequencies.txt` counts with the headway that it has at `now`.
/// Any other run counts if it starts within `hour`, as all do without `now`.
fn frequency(
    question: &Question,
    service: &LineService,
    hour: Interval,
    now: Option<i32>,
    counted_trips: &mut Vec<TripId>,
) -> f64 {
    let lines = question.lines(Direction::Forward);
    let line = lines.line(service.line);
    let next = service.next_run;
    let start = |run: Run| line.times(run).departure(0).get();
    let earlier = std::iter::successors(line.before(Some(next)), |&run| line.before(Some(run)))
        .take_while(|&run| start(run) >= hour.start);
    let later = std::iter::successors(Some(next), |&run| line.after(run))
        .take_while(|&run| run == next || start(run) < hour.end);
    counted_trips.clear();
    let frequencies = earlier.chain(later).map(|run| {
        let alone = f64::from((hour.start..hour.end).contains(&start(run))) / f64::from(HOUR);
        let Some(now) = now else { return alone };
        let trip = lines.schedule.trips.get(run.id);
        let periods = question.timetable.trip_index.periods.get(trip);
        if periods.is_empty() {
            return alone;
        }
        if counted_trips.contains(&trip) {
            return 0.0;
        }
        counted_trips.push(trip);
        let time_of_day =
            lines.schedule.timings.get(run.id).start + Seconds::new(now.wrapping_sub(start(run)));
        let period =
            periods.iter().find(|period| (period.start..period.end).contains(&time_of_day));
        period.map_or(0.0, |period| 1.0 / f64::from(period.headway.get().max(1)))
    });
    frequencies.sum()
}
