//! Working memory that is indexed by ids read from a file.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use wayfold_format::Id;

/// One `T` for each `I`, and a spare that takes the stray ids of a damaged file.
pub(crate) struct IdMap<I, T> {
    items: Vec<T>,
    spare: T,
    id: PhantomData<I>,
}

impl<I, T: Copy> IdMap<I, T> {
    pub fn new(count: usize, value: T) -> Self {
        Self { items: vec![value; count], spare: value, id: PhantomData }
    }

    pub fn fill(&mut self, value: T) {
        self.items.fill(value);
        self.spare = value;
    }
}

impl<I: Id, T> Index<I> for IdMap<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        self.items.get(id.index()).unwrap_or(&self.spare)
    }
}

impl<I: Id, T> IndexMut<I> for IdMap<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        self.items.get_mut(id.index()).unwrap_or(&mut self.spare)
    }
}
