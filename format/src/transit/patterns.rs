//! Transfer patterns, and the only code that knows how they are encoded.
//!
//! Each source stop has a block. It holds a DAG of the patterns' beginnings, whose nodes are
//! boardings, and for each target stop a list of endings that point into it.
//! [`Block::encode`] writes one, and [`ArchivedPatterns::between`] reads it.

use rkyv::{Archive, Serialize};

use super::{BayId, Seconds, StopId};
use crate::{Array, Artifact, Id, Kind, Streamed, i64_le, u32_le, u64_le};

/// The most rides that a pattern may have.
pub const MAX_RIDES: usize = 16;
/// More patterns than this between two stops can only be damage.
const MAX_PATTERNS: usize = 1 << 16;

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

/// How many bits a block gives to a boarding's position and to a bay.
#[derive(Clone, Copy)]
struct Widths {
    boarding: u32,
    bay: u32,
}

impl Widths {
    /// The bytes of a row: a word, then an alighting packed from its lowest bit up.
    #[inline]
    fn row(self) -> usize {
        4 + (self.boarding + self.bay + 1).div_ceil(8) as usize
    }

    /// A position is stored plus one, so that zero is no alighting.
    fn pack(self, ride: Option<Alighting>) -> u64 {
        ride.map_or(0, |ride| {
            let bay = (ride.bay.index() as u64) << 1 | u64::from(ride.seated);
            bay << self.boarding | u64::from(ride.boarding + 1)
        })
    }

    #[inline]
    fn unpack(self, bits: u64) -> Option<Alighting> {
        let low = |bits: u64, count: u32| bits & ((1 << count) - 1);
        let (boarding, rest) = (low(bits, self.boarding) as u32, bits >> self.boarding);
        let bay = BayId::at(low(rest >> 1, self.bay) as usize);
        Some(Alighting { boarding: boarding.checked_sub(1)?, bay, seated: rest & 1 == 1 })
    }
}

impl Block {
    /// The row at which each target's endings start, and where the last ones end, as words. Then
    /// the rows: boardings with their bay as the word, and endings with their hours.
    pub fn encode(&self, bays: usize) -> (Vec<u8>, Layout) {
        let bits = |count: usize| usize::BITS - count.leading_zeros();
        let widths = Widths { boarding: bits(self.boardings.len()), bay: bits(bays) };
        let (mut bytes, mut start) = (Vec::new(), self.boardings.len());
        for length in self.endings.iter().map(Vec::len).chain([0]) {
            bytes.extend((start as u32).to_le_bytes());
            start += length;
        }
        let boardings = self.boardings.iter().map(|node| (node.bay.index() as u32, node.after));
        let endings = self.endings.iter().flatten().map(|&(ride, hours)| (hours.0, Some(ride)));
        for (word, ride) in boardings.chain(endings) {
            bytes.extend(word.to_le_bytes());
            bytes.extend(&widths.pack(ride).to_le_bytes()[..widths.row() - 4]);
        }
        // A reader loads eight bytes at a time.
        bytes.extend([0; 8]);
        (
            bytes,
            Layout {
                start: 0.into(),
                boarding_bits: widths.boarding.into(),
                bay_bits: widths.bay.into(),
            },
        )
    }
}

record! {
    /// Where a block is, and how to read it.
    pub struct Layout {
        /// Its first byte among all blocks.
        pub start: u64_le,
        boarding_bits: u32_le,
        bay_bits: u32_le,
    }
}

/// The `patterns` artifact.
#[derive(Archive, Serialize)]
pub struct Patterns {
    /// The blocks, end to end.
    pub blocks: Streamed,
    /// The block of each stop.
    pub layouts: Array<StopId, Layout>,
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
        let layout = self.layouts.get(source);
        let widths = Widths {
            boarding: layout.boarding_bits.to_native().min(32),
            bay: layout.bay_bits.to_native().min(31),
        };
        let block = self.blocks.get(layout.start.to_native() as usize..).unwrap_or_default();
        let Some((starts, rows)) = block.split_at_checked(4 * (self.layouts.len() + 1)) else {
            return;
        };
        let start =
            |stop: usize| starts.as_chunks().0.get(stop).map_or(0, |&at| u32::from_le_bytes(at));
        let row = |position: u32| {
            let (word, rest) = rows.get(position as usize * widths.row()..)?.split_first_chunk()?;
            Some((
                u32::from_le_bytes(*word),
                widths.unpack(u64::from_le_bytes(*rest.first_chunk()?)),
            ))
        };
        let wanted = hour.unwrap_or_default().0;
        let endings =
            (start(target.index())..start(target.index() + 1)).take(MAX_PATTERNS).map_while(row);
        let mut hops = [Hop::default(); MAX_RIDES];
        for (_, mut ride) in endings.filter(|(hours, _)| hours & wanted == wanted) {
            let mut first = MAX_RIDES;
            while let Some(Alighting { boarding, bay, seated }) = ride.filter(|_| first > 0) {
                let Some((board, before)) = row(boarding) else { return };
                (first, ride) = (first - 1, before);
                hops[first] = Hop { board: BayId::at(board as usize), alight: bay, seated };
            }
            visit(&hops[first..]);
        }
    }
}
