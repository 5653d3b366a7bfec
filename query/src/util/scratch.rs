//! Working memory that is indexed by ids read from a file. An id out of range, which only a damaged
//! file has, never causes a panic here.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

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

impl<I: Id, T: Copy> IdMap<I, T> {
    /// Sets all items to `value`, of which only those in `changed` differ from it.
    pub fn reset(&mut self, changed: impl ExactSizeIterator<Item = I>, value: T) {
        // Filling goes by whole cache lines, and so is quicker unless few have changed.
        if changed.len() * 8 > self.items.len() {
            self.fill(value);
        } else {
            changed.for_each(|id| self[id] = value);
        }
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

/// The words of a set that are tested for being empty at once.
const CHUNK_WORDS: usize = 8;

/// A set of ids that is filled without branches and emptied in order.
pub(crate) struct IdSet<I> {
    words: IdMap<usize, u64>,
    id: PhantomData<I>,
}

impl<I: Id> IdSet<I> {
    /// An empty set with room for `count` ids.
    pub fn new(count: usize) -> Self {
        Self { words: IdMap::new(count.div_ceil(64), 0), id: PhantomData }
    }

    /// Adds `id` if the condition holds.
    #[inline]
    pub fn insert_if(&mut self, id: I, condition: bool) {
        self.words[id.index() / 64] |= u64::from(condition) << (id.index() % 64);
    }

    /// Adds `id`, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, id: I) -> bool {
        let (word, bit) = (&mut self.words[id.index() / 64], 1 << (id.index() % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.words[id.index() / 64] >> (id.index() % 64) & 1 == 1
    }

    /// Removes `id`, and tells whether it was a member.
    #[inline]
    pub fn take(&mut self, id: I) -> bool {
        let (word, bit) = (&mut self.words[id.index() / 64], 1 << (id.index() % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    /// The first member in `range`.
    #[inline]
    pub fn first(&self, range: Range<usize>) -> Option<I> {
        let mut from = range.start;
        while from < range.end {
            let rest = *self.words.items.get(from / 64)? >> (from % 64);
            if rest != 0 {
                let first = from + rest.trailing_zeros() as usize;
                return (first < range.end).then(|| I::at(first));
            }
            from = (from / 64 + 1) * 64;
        }
        None
    }

    /// Removes and gives the first member in `range`.
    #[inline]
    pub fn take_first(&mut self, range: Range<usize>) -> Option<I> {
        self.first(range).inspect(|&first| _ = self.take(first))
    }

    /// Removes all members, and visits each.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(I)) {
        // Most of a large set is often empty, and a vector instruction sees that for several words.
        for (number, words) in self.words.items.chunks_mut(CHUNK_WORDS).enumerate() {
            if <&[u64; CHUNK_WORDS]>::try_from(&*words)
                .is_ok_and(|all| all.iter().fold(0, |a, b| a | b) == 0)
            {
                continue;
            }
            for (index, word) in (number * CHUNK_WORDS..).zip(words) {
                let mut bits = std::mem::take(word);
                while bits != 0 {
                    visit(I::at(index * 64 + bits.trailing_zeros() as usize));
                    bits &= bits - 1;
                }
            }
        }
    }
}

/// A short linked list for each id, the newest item first. Emptying all lists takes only as long as
/// filling them did.
pub(crate) struct IdLists<I, T> {
    /// The position of each id's newest item, plus one.
    heads: Vec<u32>,
    /// Each item with its id, and the head that its list had before it.
    items: Vec<(T, I, u32)>,
}

impl<I, T> Default for IdLists<I, T> {
    fn default() -> Self {
        Self { heads: Vec::new(), items: Vec::new() }
    }
}

impl<I: Id, T> IdLists<I, T> {
    /// Empties all lists, and makes room for `count` ids.
    pub fn reset(&mut self, count: usize) {
        self.items.drain(..).for_each(|(_, id, _)| self.heads[id.index()] = 0);
        self.heads.resize(count, 0);
    }

    #[inline]
    pub fn push(&mut self, id: I, item: T) {
        if let Some(head) = self.heads.get_mut(id.index()) {
            self.items.push((item, id, *head));
            *head = self.items.len() as u32;
        }
    }

    #[inline]
    pub fn get(&self, id: I) -> impl Iterator<Item = &T> {
        let mut next = self.heads.get(id.index()).copied().unwrap_or(0);
        std::iter::from_fn(move || {
            let (item, _, before) = self.items.get((next as usize).wrapping_sub(1))?;
            next = *before;
            Some(item)
        })
    }
}
