//! Transfer patterns, and the only code that knows how they are encoded.
//!
//! Each source stop has a block. It holds a DAG of the patterns' beginnings, whose nodes are
//! boardings, and for each target stop a list of endings that point into it.
//! [`Block::encode`] writes one, and [`ArchivedPatterns::between`] reads it.

use rkyv::{Archive, Serialize};

use super::{BayId, Seconds, StopId};
use crate::{Array, Artifact, Id, Kind, Streamed, i64_le, u64_le};

/// The most rides that a pattern may have.
pub const MAX_RIDES: usize = 16;

/// One ride of a pattern, without its vehicle or time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hop {
    /// Where it starts.
    pub board: BayId,
    /// Where it ends.
    pub alight: BayId,
    /// Whether it may stay seated from one trip into another.
    pub seated: bool,
}

/// The hours of the day and days of an eight-day cycle in which a pattern is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hours(u32);

impl Hours {
    /// All hours from one moment to another, both counted from the patterns' `start`.
    #[inline]
    pub fn between(first: Seconds, last: Seconds) -> Self {
        let cycle = |unit: i32, length: i32| {
            let (first, last) = (first.get().max(0) / unit, last.get().max(0) / unit);
            let bits = ((1u64 << (last - first + 1).clamp(0, length)) - 1) << (first % length);
            ((bits | bits >> length) & ((1 << length) - 1)) as u32
        };
        Self(cycle(3600, 24) | cycle(86_400, 8) << 24)
    }

    /// Adds more hours.
    #[inline]
    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The ride that follows a boarding, as far as the bay where it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Alighting {
    /// The position of the boarding in its block.
    pub boarding: u32,
    /// Where the ride ends.
    pub bay: BayId,
    /// As in [`Hop`].
    pub seated: bool,
}

/// A node of the DAG.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Boarding {
    /// The ride before, which starts at an earlier node; none for a first boarding.
    pub after: Option<Alighting>,
    /// Where the next ride starts.
    pub bay: BayId,
}

/// The patterns of one source stop.
#[derive(Default)]
pub struct Block {
    /// The DAG.
    pub boardings: Vec<Boarding>,
    /// The last rides of the patterns to each stop.
    pub endings: Vec<Vec<(Alighting, Hours)>>,
}

const WORD: usize = 4;
/// A boarding is the alighting before it and a bay; an ending is an alighting and its hours.
const ROW: usize = 3;
const FIRST: u32 = u32::MAX;

impl Block {
    /// Little-endian words: the row at which each target's endings start and the last ones end,
    /// then the boardings, then the endings.
    pub fn encode(&self) -> Vec<u8> {
        let row = |ride: Alighting, last: u32| {
            [ride.boarding, (ride.bay.index() as u32) << 1 | u32::from(ride.seated), last]
        };
        let mut words = vec![self.boardings.len() as u32];
        for endings in &self.endings {
            words.push(words[words.len() - 1] + endings.len() as u32);
        }
        for boarding in &self.boardings {
            let bay = boarding.bay.index() as u32;
            words.extend(boarding.after.map_or([FIRST, 0, bay], |ride| row(ride, bay)));
        }
        words.extend(self.endings.iter().flatten().flat_map(|&(ride, hours)| row(ride, hours.0)));
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }
}

/// The `patterns` artifact.
#[derive(Archive, Serialize)]
pub struct Patterns {
    /// The blocks, end to end.
    pub blocks: Streamed,
    /// Where each stop's block starts.
    pub block_starts: Array<StopId, u64_le>,
    /// The Unix time of the first departure that was searched.
    pub start: i64_le,
    /// The Unix time just past the last question covered; departures go on for a horizon more.
    pub end: i64_le,
}

impl Artifact for Patterns {
    const KIND: Kind = Kind { name: "patterns", version: 1 };
}

impl ArchivedPatterns {
    /// Visits the patterns from one stop to another: all of them, or at least those that are
    /// optimal for a rider who sets out in the given hour.
    pub fn between(
        &self,
        source: StopId,
        target: StopId,
        hour: Option<Hours>,
        mut visit: impl FnMut(&[Hop]),
    ) {
        let block = self.blocks.get(self.block_starts.get(source).to_native() as usize..);
        let (words, _) = block.unwrap_or_default().as_chunks::<WORD>();
        let Some((starts, rows)) = words.split_at_checked(self.block_starts.len() + 1) else {
            return;
        };
        let (rows, _) = rows.as_chunks::<ROW>();
        let start = |stop: usize| starts.get(stop).map_or(0, |&at| u32::from_le_bytes(at) as usize);
        let endings = rows.get(start(target.index())..start(target.index() + 1));
        let wanted = hour.unwrap_or_default().0;
        let mut hops = [Hop::default(); MAX_RIDES];
        for ending in endings.unwrap_or_default() {
            let [mut boarding, mut alight, hours] = ending.map(u32::from_le_bytes);
            if hours & wanted != wanted {
                continue;
            }
            for first in (0..MAX_RIDES).rev() {
                let Some(row) = rows.get(boarding as usize) else { break };
                let [earlier, earlier_alight, board] = row.map(u32::from_le_bytes);
                hops[first] = Hop {
                    board: BayId::at(board as usize),
                    alight: BayId::at(alight as usize >> 1),
                    seated: alight & 1 == 1,
                };
                if earlier == FIRST {
                    visit(&hops[first..]);
                    break;
                }
                (boarding, alight) = (earlier, earlier_alight);
            }
        }
    }
}
