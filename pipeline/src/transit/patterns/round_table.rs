//! A table with an item for each round in each row, laid out for reads of rows in no order.

use std::ops::{Index, IndexMut};

use super::huge_pages;

pub(super) struct RoundTable<T> {
    items: Vec<T>,
    rounds: usize,
}

impl<T: Copy> RoundTable<T> {
    pub fn new(rows: usize, rounds: usize, value: T) -> Self {
        let mut table = Self { items: Vec::new(), rounds };
        table.grow(rows, value);
        table
    }

    /// Adds rows of one value until there are at least this many.
    pub fn grow(&mut self, rows: usize, value: T) {
        let length = rows * self.stride();
        huge_pages::grow(&mut self.items, length, value);
    }

    pub fn fill(&mut self, value: T) {
        self.items.fill(value);
    }

    pub fn copy_row(&mut self, from: usize, to: usize) {
        let stride = self.stride();
        self.items.copy_within(from * stride..(from + 1) * stride, to * stride);
    }

    /// Some rounds are read far more than others. An odd stride spreads them over all sets of a cache.
    #[inline(always)]
    fn stride(&self) -> usize {
        self.rounds | 1
    }
}

impl<T: Copy> Index<usize> for RoundTable<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.items[row * self.stride()..][..self.rounds]
    }
}

impl<T: Copy> IndexMut<usize> for RoundTable<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        let first = row * self.stride();
        &mut self.items[first..][..self.rounds]
    }
}
