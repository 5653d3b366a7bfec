//! An alternative graph (Bader, Dees, Geisberger and Sanders, 2011) as a choice of a web's pieces,
//! and its measures.

use wayfold_format::Lists;

use super::trip::Trip;
use super::web::{END, START, Web};

const NEVER: u32 = u32::MAX;

/// The best way within the graph between a knot and one end of the trip.
#[derive(Clone, Copy)]
struct Way {
    milliseconds: u32,
    /// Its piece next to the knot.
    piece: usize,
}

/// What lies between two choices or merges of the graph itself.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub from: usize,
    pub to: usize,
    pub milliseconds: u32,
}

/// The sums that a graph's quality is worked out from.
#[derive(Clone, Copy, Default)]
pub(super) struct Measures {
    /// How many separate routes the graph amounts to.
    pub total_distance: f64,
    /// The time along all of it, over the fastest route's.
    pub weight: f64,
}

impl Measures {
    /// With a part that takes so long, on a best route that takes so long.
    pub fn with(self, trip: &Trip, part: u32, route: u32) -> Self {
        Self {
            total_distance: self.total_distance + f64::from(part) / f64::from(route.max(1)),
            weight: self.weight + f64::from(part) / f64::from(trip.fastest.max(1)),
        }
    }

    pub fn average_distance(self) -> f64 {
        if self.total_distance > 0.0 { self.weight / self.total_distance } else { 1.0 }
    }

    pub fn target_function(self) -> f64 {
        self.total_distance + 1.0 - self.average_distance()
    }
}

#[derive(Default)]
pub(super) struct Graph {
    /// Call [`Graph::survey`] after a change.
    pub pieces: Vec<usize>,
    pub measures: Measures,
    pub branches: Vec<Branch>,
    /// The pieces of each branch.
    pub branch_pieces: Lists<usize, usize>,
    /// For each knot, the way from the start and the way to the end.
    ways: [Vec<Way>; 2],
    /// For each knot, how many pieces reach it and how many leave it, and one of the latter.
    degrees: Vec<([u32; 2], usize)>,
    is_chosen: Vec<bool>,
    times: Vec<u32>,
}

impl Graph {
    /// Drops the pieces that no route within the stretch passes, and measures the rest.
    pub fn survey(&mut self, trip: &Trip, web: &Web) {
        self.find_ways(web);
        let mut pieces = std::mem::take(&mut self.pieces);
        let route = |piece: usize| {
            let piece = &web.pieces[piece];
            self.through(piece.from, piece.milliseconds, piece.to)
        };
        // What stays keeps its best route, all of whose pieces stay too.
        pieces.retain(|&piece| route(piece) <= trip.longest());
        let add = |sum: Measures, &piece: &usize| {
            sum.with(trip, web.pieces[piece].milliseconds, route(piece))
        };
        (self.measures, self.pieces) = (pieces.iter().fold(Measures::default(), add), pieces);
        self.is_chosen.clear();
        self.is_chosen.resize(web.pieces.len(), false);
        self.degrees.clear();
        self.degrees.resize(web.knots, ([0; 2], 0));
        for &piece in &self.pieces {
            let (from, to) = (web.pieces[piece].from, web.pieces[piece].to);
            self.is_chosen[piece] = true;
            self.degrees[to].0[0] += 1;
            self.degrees[from] = ([self.degrees[from].0[0], self.degrees[from].0[1] + 1], piece);
        }
    }

    /// Bellman-Ford, which takes few passes since pieces mostly come in the order of their paths.
    fn find_ways(&mut self, web: &Web) {
        for (ways, root) in self.ways.iter_mut().zip([START, END]) {
            ways.clear();
            ways.resize(web.knots, Way { milliseconds: NEVER, piece: 0 });
            ways[root].milliseconds = 0;
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (&forward, &backward) in self.pieces.iter().zip(self.pieces.iter().rev()) {
                for (side, piece) in [forward, backward].into_iter().enumerate() {
                    let (ways, ends) =
                        (&mut self.ways[side], [web.pieces[piece].from, web.pieces[piece].to]);
                    let milliseconds = ways[ends[side]]
                        .milliseconds
                        .saturating_add(web.pieces[piece].milliseconds);
                    if milliseconds < ways[ends[1 - side]].milliseconds {
                        (ways[ends[1 - side]], changed) = (Way { milliseconds, piece }, true);
                    }
                }
            }
        }
    }

    pub fn has_piece(&self, piece: usize) -> bool {
        self.is_chosen[piece]
    }

    pub fn has_knot(&self, knot: usize) -> bool {
        self.degrees[knot].0 != [0, 0]
    }

    /// Whether a branch is one of several both where it leaves and where it arrives.
    pub fn is_optional(&self, branch: Branch) -> bool {
        self.degrees[branch.from].0[1] > 1 && self.degrees[branch.to].0[0] > 1
    }

    pub fn decision_edges(&self) -> u32 {
        self.degrees.iter().map(|([_, leaving], _)| leaving.saturating_sub(1)).sum()
    }

    pub fn to_end(&self, knot: usize) -> u32 {
        self.ways[1][knot].milliseconds
    }

    /// The milliseconds of the best route that takes so long between two knots.
    pub fn through(&self, from: usize, milliseconds: u32, to: usize) -> u32 {
        self.ways[0][from].milliseconds.saturating_add(milliseconds).saturating_add(self.to_end(to))
    }

    /// Whether the graph joins the ends of some pieces so much faster than they do.
    pub fn bypasses(&mut self, web: &Web, pieces: &[usize], multiple: f64) -> bool {
        let (times, ends) = (
            &mut self.times,
            [web.pieces[pieces[0]].from, web.pieces[pieces[pieces.len() - 1]].to],
        );
        times.clear();
        times.resize(web.knots, NEVER);
        times[ends[0]] = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for piece in self.pieces.iter().map(|&piece| &web.pieces[piece]) {
                let time = times[piece.from].saturating_add(piece.milliseconds);
                changed |= time < times[piece.to];
                times[piece.to] = time.min(times[piece.to]);
            }
        }
        f64::from(web.duration(pieces)) > multiple * f64::from(times[ends[1]])
    }

    /// Replaces `route` with the pieces of the best route that takes those of `middle`.
    pub fn route_by(&self, web: &Web, middle: &[usize], route: &mut Vec<usize>) {
        let before = |&piece: &usize| {
            Some(web.pieces[piece].from)
                .filter(|&knot| knot != START)
                .map(|knot| self.ways[0][knot].piece)
        };
        let after = |&piece: &usize| {
            Some(web.pieces[piece].to)
                .filter(|&knot| knot != END)
                .map(|knot| self.ways[1][knot].piece)
        };
        route.clear();
        route.extend(std::iter::successors(middle.first().copied(), before).skip(1));
        route.reverse();
        route.extend(middle);
        route.extend(std::iter::successors(middle.last().copied(), after).skip(1));
    }

    /// Joins the pieces into branches.
    pub fn find_branches(&mut self, web: &Web) {
        let is_plain = |knot: usize| self.degrees[knot].0 == [1, 1];
        self.branches.clear();
        self.branch_pieces.clear();
        for &first in self.pieces.iter().filter(|&&piece| !is_plain(web.pieces[piece].from)) {
            let next = |&piece: &usize| {
                Some(web.pieces[piece].to)
                    .filter(|&knot| is_plain(knot))
                    .map(|knot| self.degrees[knot].1)
            };
            let mut branch = Branch { from: web.pieces[first].from, to: END, milliseconds: 0 };
            self.branch_pieces.push(std::iter::successors(Some(first), next).inspect(|&piece| {
                branch.to = web.pieces[piece].to;
                branch.milliseconds =
                    branch.milliseconds.saturating_add(web.pieces[piece].milliseconds);
            }));
            self.branches.push(branch);
        }
    }
}
