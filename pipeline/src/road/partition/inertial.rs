//! Inertial flow (Schild and Sommer, 2015): order the nodes along a line, and find the smallest cut
//! between the first quarter and the last. The best of several lines is taken.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::piece::Piece;

const LINES: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
/// A smaller piece tries its lines one after the other; other pieces keep the threads busy.
const PARALLEL_NODES: usize = 8_192;

/// The side of each node. Each side has at least a quarter of them.
pub(super) fn bisect(piece: &Piece) -> Vec<bool> {
    // A line is given up only once it is worse than another, so the winner does not depend on timing.
    let smallest = AtomicUsize::new(usize::MAX);
    let lines =
        LINES.par_iter().with_min_len(if piece.len() < PARALLEL_NODES { LINES.len() } else { 1 });
    let cuts: Vec<_> = lines.filter_map(|&line| Flow::new(piece, line).cut(&smallest)).collect();
    let imbalance =
        |sides: &[bool]| (2 * sides.iter().filter(|&&side| side).count()).abs_diff(sides.len());
    cuts.into_iter()
        .min_by_key(|(size, sides)| (*size, imbalance(sides)))
        .map(|(_, sides)| sides)
        .unwrap_or_default()
}

const SOURCE: u32 = u32::MAX;
const SINK: u32 = 0;
const UNSEEN: u32 = 1;

struct Flow<'a> {
    piece: &'a Piece,
    /// How far along the line each node is.
    heights: Vec<f32>,
    /// [`SOURCE`], [`SINK`], or the last phase that has seen the node.
    marks: Vec<u32>,
    /// What each half edge can still carry: 0, 1 or 2.
    room: Vec<u8>,
    /// The half edges that leave the sources.
    outlets: Vec<usize>,
    path: Vec<usize>,
}

impl<'a> Flow<'a> {
    fn new(piece: &'a Piece, line: [f32; 2]) -> Self {
        let heights: Vec<_> =
            piece.places.iter().map(|place| place[0] * line[0] + place[1] * line[1]).collect();
        let (count, quarter) = (piece.len(), (piece.len() / 4).max(1));
        // Floats of one sign order as their bits do; the flip puts the negative ones before them.
        let key =
            |height: f32| height.to_bits() ^ ((height.to_bits() as i32 >> 31) as u32 | 1 << 31);
        let mut order: Vec<_> = heights
            .iter()
            .zip(0..)
            .map(|(&height, node)| u64::from(key(height)) << 32 | node)
            .collect();
        order.select_nth_unstable(quarter);
        order[quarter..].select_nth_unstable(count - 2 * quarter);
        let mut marks = vec![UNSEEN; count];
        order[..quarter].iter().for_each(|&entry| marks[entry as u32 as usize] = SOURCE);
        order[count - quarter..].iter().for_each(|&entry| marks[entry as u32 as usize] = SINK);
        let from_sources =
            (0..count).filter(|&node| marks[node] == SOURCE).flat_map(|node| piece.leaving(node));
        let outlets = from_sources
            .filter(|&half| marks[piece.halves[half].head as usize] != SOURCE)
            .collect();
        Self { piece, heights, marks, room: vec![1; piece.halves.len()], outlets, path: Vec::new() }
    }

    /// The size of the smallest cut and its sides, unless it is larger than `smallest`.
    ///
    /// Each phase looks for paths depth first and visits no node twice. That finds many in one
    /// pass over the piece, where Dinic's algorithm would need a pass for each length of path.
    fn cut(mut self, smallest: &AtomicUsize) -> Option<(usize, Vec<bool>)> {
        let (mut size, mut phase) = (0, UNSEEN);
        loop {
            phase += 1;
            let found = (0..self.outlets.len())
                .filter(|&outlet| self.augment(self.outlets[outlet], phase))
                .count();
            size += found;
            if size > smallest.load(Ordering::Relaxed) {
                return None;
            }
            if found == 0 {
                smallest.fetch_min(size, Ordering::Relaxed);
                return Some((size, self.marks.iter().map(|&mark| mark < phase).collect()));
            }
        }
    }

    /// Sends one unit from an outlet to a sink, if there is a way. It heads along the line.
    fn augment(&mut self, outlet: usize, phase: u32) -> bool {
        let halves = &self.piece.halves;
        let is_open = |this: &Self, half: usize| {
            this.room[half] > 0 && this.marks[halves[half].head as usize] < phase
        };
        self.path.clear();
        self.path.extend(is_open(self, outlet).then_some(outlet));
        while let Some(node) = self.path.last().map(|&half| halves[half].head as usize) {
            if self.marks[node] == SINK {
                for &half in &self.path {
                    self.room[half] -= 1;
                    self.room[halves[half].twin as usize] += 1;
                }
                return true;
            }
            self.marks[node] = phase;
            let height = |half: &usize| self.heights[halves[*half].head as usize];
            match self
                .piece
                .leaving(node)
                .filter(|&half| is_open(self, half))
                .max_by(|a, b| height(a).total_cmp(&height(b)))
            {
                Some(half) => self.path.push(half),
                None => drop(self.path.pop()),
            }
        }
        false
    }
}
