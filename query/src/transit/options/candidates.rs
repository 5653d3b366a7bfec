//! Finds the itineraries that may become options, and tidies them.
//!
//! A path search is cheap only under a tight bound on the arrival. So it is repeated with bounds ever further
//! beyond the fastest journey, until it has found enough.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::paths::{ArchivedPaths, DIRECTION, MAX_TRANSFERS};
use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{LineId, Seconds, StopId};

use super::earliest_arrivals::EarliestArrivals;
use super::search::{PathLimits, PathSearch, Quota};
use super::sequence::{PackedRoute, is_subsequence};
use crate::timetable::{RideSegment, Run};
use crate::transit::polish;
use crate::transit::question::{Itinerary, Question};

/// How long after the fastest journey the others may arrive in the first search. Most questions need no other.
const FIRST_SLACK: Seconds = Seconds::new(45 * 60);
/// How long after the fastest journey the others may arrive in the second search.
const SECOND_SLACK: Seconds = Seconds::new(3 * 3600);
/// A third search goes up to the horizon, if the second has found nothing or queued at most this many extensions.
const FEW_EXTENSIONS: usize = 300;

#[derive(Default)]
pub(super) struct OptionCandidates {
    pub found: Vec<Itinerary>,
    earliest: EarliestArrivals,
    search: PathSearch,
    /// Whether a search may use each transfer node. It is empty if all may be used.
    allowed_nodes: Vec<bool>,
    /// The runs of one ride.
    runs: Vec<(LineId, Run)>,
    /// The routes of all itineraries, end to end.
    routes: Vec<PackedRoute>,
}

/// The order in which itineraries may dominate one another. No two have the same rank.
#[derive(PartialEq, PartialOrd)]
struct ItineraryRank {
    arrival: Seconds,
    route_count: usize,
    rides: usize,
    index: usize,
}

impl OptionCandidates {
    /// Fills `found`, boarding and alighting `only` at some stops if those are given. Returns the number of
    /// partial paths that it has looked at.
    pub fn find(
        &mut self,
        paths: Option<&ArchivedPaths>,
        question: &Question,
        quota: Quota,
        only: Option<&[StopId]>,
    ) -> usize {
        self.allow(question, only);
        self.found.clear();
        let mut path_count = 0;
        let longest = if paths.is_some() { MAX_TRANSFERS + 1 } else { MAX_RIDES };
        let max_rides = question.preferences.max_rides.min(longest);
        for slack in [FIRST_SLACK, SECOND_SLACK, question.preferences.horizon] {
            if slack > SECOND_SLACK
                && !self.found.is_empty()
                && self.search.extension_count() > FEW_EXTENSIONS
            {
                break;
            }
            let Some(bound) = self.earliest.search(question, max_rides, slack) else { break };
            let limits = PathLimits {
                quota,
                bound,
                max_rides: max_rides as u8,
                allowed_nodes: &self.allowed_nodes,
            };
            self.found.clear();
            path_count += self.search.run(paths, &self.earliest, question, limits, &mut self.found);
            if self.found.len() >= quota.enough
                || bound == question.arrival_bound()
                || self.search.dominates_all_others(question)
            {
                break;
            }
        }
        path_count
    }

    fn allow(&mut self, question: &Question, only: Option<&[StopId]>) {
        self.allowed_nodes.clear();
        let Some(only) = only else { return };
        self.allowed_nodes.resize(question.lines(question.direction).node_count(), false);
        for node in only.iter().flat_map(|&stop| question.lines(question.direction).nodes_at(stop))
        {
            if let Some(is_allowed) = self.allowed_nodes.get_mut(node.index()) {
                *is_allowed = true;
            }
        }
    }

    /// Moves each itinerary's transfers to where they are quickest, unless it would then rely on a stop that
    /// is not allowed. An itinerary that relies on such a stop either way is dropped: the search does not test
    /// the stops at which a rider stays seated.
    pub fn shorten_transfers(&mut self, question: &Question, is_allowed: impl Fn(StopId) -> bool) {
        let runs = &mut self.runs;
        self.found.retain_mut(|itinerary| {
            let mut shortened = itinerary.clone();
            polish::shorten_transfers(question, &mut shortened);
            let mut passes = |itinerary: &Itinerary| {
                let mut rides = itinerary.ride_segments().iter();
                rides.all(|ride| timed_stops(question, ride, runs).all(&is_allowed))
            };
            let is_shortened = passes(&shortened);
            if is_shortened {
                *itinerary = shortened;
            }
            is_shortened || passes(itinerary)
        });
    }

    /// Adds the stops whose times the itineraries rely on, and leaves `all` sorted and distinct.
    pub fn add_stops(&mut self, question: &Question, all: &mut Vec<StopId>) {
        for ride in self.found.iter().flat_map(Itinerary::ride_segments) {
            all.extend(timed_stops(question, ride, &mut self.runs));
        }
        all.sort_unstable();
        all.dedup();
    }

    /// Drops each itinerary if another arrives no later with a subsequence of its routes. The search has
    /// dropped most of those, but it knows only the first and the last route of a ride that stays seated.
    pub fn drop_dominated(&mut self, question: &Question) {
        let lines = question.lines(DIRECTION);
        let route_of = |line| PackedRoute::of(question.timetable, lines, line);
        let Self { found, runs, routes, .. } = self;
        routes.clear();
        let mut ranked: Vec<(ItineraryRank, Range<usize>)> = Vec::with_capacity(found.len());
        for (index, itinerary) in found.iter().enumerate() {
            let first = routes.len();
            for ride in itinerary.ride_segments() {
                lines.runs_of(ride, runs);
                runs.dedup_by_key(|&mut (line, _)| route_of(line));
                routes.extend(runs.iter().map(|&(line, _)| route_of(line)));
            }
            let rank = ItineraryRank {
                arrival: question.span(itinerary).arrival,
                route_count: routes.len() - first,
                rides: itinerary.ride_segments().len(),
                index,
            };
            ranked.push((rank, first..routes.len()));
        }
        let mut is_dominated = ranked.iter().map(|(rank, own)| {
            ranked.iter().any(|(other_rank, other)| {
                other_rank < rank && is_subsequence(&routes[other.clone()], &routes[own.clone()])
            })
        });
        found.retain(|_| is_dominated.next() == Some(false));
    }
}

/// The stops whose times a ride relies on: its two ends, and those where its vehicle goes on as another trip.
fn timed_stops<'a>(
    question: &'a Question,
    ride: &RideSegment,
    runs: &'a mut Vec<(LineId, Run)>,
) -> impl Iterator<Item = StopId> + use<'a> {
    let lines = question.lines(DIRECTION);
    lines.runs_of(ride, runs);
    let in_seat_stops =
        runs.iter().zip(runs.iter().skip(1)).flat_map(move |(&(from, _), &(to, _))| {
            [lines.stops(from).last(), lines.stops(to).first()]
        });
    let ends = [lines.transfer_node(ride.board), lines.transfer_node(ride.alight)];
    let nodes = in_seat_stops.flatten().map(|stop| stop.transfer_node).chain(ends);
    nodes.map(move |node| lines.stop_of(node))
}
