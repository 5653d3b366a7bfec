//! Finds things by the ids that their feeds give them.

use rkyv::{Archive, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Array, Id, u32_le};

const EMPTY: u32 = u32::MAX;

/// A hash table that is probed linearly. It holds no strings, so a caller compares those.
#[derive(Archive, Serialize)]
pub struct IdTable<I>(Array<I, u32_le>);

fn home(key: &str, slots: usize) -> usize {
    ((u128::from(xxh3_64(key.as_bytes())) * slots as u128) >> 64) as usize
}

impl<I> IdTable<I> {
    /// From the key of each `I`, in order.
    pub fn new<'a>(keys: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let mut slots = vec![EMPTY; 2 * keys.len() + 1];
        for (key, number) in keys.zip(0..) {
            let mut slot = home(key, slots.len());
            while slots[slot] != EMPTY {
                slot = (slot + 1) % slots.len();
            }
            slots[slot] = number;
        }
        Self(slots.into_iter().map(Into::into).collect())
    }
}

impl<I: Id> ArchivedIdTable<I> {
    /// All that have this key, among a few others.
    pub fn candidates(&self, key: &str) -> impl Iterator<Item = I> + use<'_, I> {
        let (before, after) = self.0.items().split_at(home(key, self.0.len()));
        let probed = after.iter().chain(before).map(|slot| slot.to_native());
        probed.take_while(|&slot| slot != EMPTY).map(|slot| I::at(slot as usize))
    }
}
