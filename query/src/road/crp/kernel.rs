//! Bellman-Ford from many sources at once, one in each lane of a vector.
//!
//! It is written once, over fixed arrays of integers, and compiled for each instruction set. So
//! every variant gives the same bytes.
#![expect(unsafe_code)]

use std::collections::VecDeque;

pub(super) const LANES: usize = 16;

/// The vector instructions to customize with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instructions(Variant);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variant {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// Those that this processor has: the portable ones first, the fastest last.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Variant::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Variant::Avx2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx512f").then_some(Variant::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub(super) fn solve(self, problem: &mut Problem) {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn avx2(problem: &mut Problem) {
            problem.solve();
        }

        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn avx512(problem: &mut Problem) {
            problem.solve();
        }

        match self.0 {
            Variant::Portable => problem.solve(),
            // SAFETY: Only `available` makes this variant, once it has detected the feature.
            #[cfg(target_arch = "x86_64")]
            Variant::Avx2 => unsafe { avx2(problem) },
            // SAFETY: As above.
            #[cfg(target_arch = "x86_64")]
            Variant::Avx512 => unsafe { avx512(problem) },
        }
    }
}

impl Default for Instructions {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self(Variant::Portable))
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [u64; LANES]);

/// A small graph, and the shortest paths in it from up to [`LANES`] sources.
#[derive(Default)]
pub(super) struct Problem {
    /// Where the arcs of each node start, and where the last ones end.
    pub first_arc: Vec<usize>,
    /// Head and cost.
    pub arcs: Vec<(usize, u64)>,
    pub sources: Vec<usize>,
    pub costs: Vec<Lanes>,
    pub parents: Vec<[u32; LANES]>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Problem {
    #[inline(always)]
    fn solve(&mut self) {
        let count = self.first_arc.len() - 1;
        refill(&mut self.costs, count, Lanes([u64::MAX; LANES]));
        refill(&mut self.parents, count, [0; LANES]);
        refill(&mut self.is_queued, count, false);
        for (lane, &source) in self.sources.iter().enumerate() {
            (self.costs[source].0[lane], self.is_queued[source]) = (0, true);
            self.queue.push_back(source);
        }
        while let Some(tail) = self.queue.pop_front() {
            self.is_queued[tail] = false;
            let Lanes(from) = self.costs[tail];
            for &(head, cost) in &self.arcs[self.first_arc[tail]..self.first_arc[tail + 1]] {
                let (Lanes(known), mut changed) = (&mut self.costs[head], 0);
                for (known, from) in known.iter_mut().zip(from) {
                    let best = saturating_sum(from, cost).min(*known);
                    changed |= best ^ std::mem::replace(known, best);
                }
                if changed != 0 && !std::mem::replace(&mut self.is_queued[head], true) {
                    self.queue.push_back(head);
                }
            }
        }
        // One pass at the end is cheaper than keeping the parents up to date in every pass.
        for (tail, Lanes(from)) in self.costs.iter().enumerate() {
            for &(head, cost) in &self.arcs[self.first_arc[tail]..self.first_arc[tail + 1]] {
                let (Lanes(known), mut parents) = (&self.costs[head], self.parents[head]);
                for lane in 0..LANES {
                    let is_tight =
                        u32::from(saturating_sum(from[lane], cost) == known[lane]).wrapping_neg();
                    parents[lane] = parents[lane] & !is_tight | tail as u32 & is_tight;
                }
                self.parents[head] = parents;
            }
        }
    }
}

/// In a form that every vector unit has.
#[inline(always)]
fn saturating_sum(a: u64, b: u64) -> u64 {
    a.min(!b).wrapping_add(b)
}

#[inline(always)]
fn refill<T: Clone>(items: &mut Vec<T>, count: usize, value: T) {
    items.clear();
    items.resize(count, value);
}
