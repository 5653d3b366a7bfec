//! Integers of any width up to 32 bits, end to end, lowest bit first.

/// The bits that `value` needs.
pub(crate) fn width(value: u32) -> usize {
    (u32::BITS - value.leading_zeros()) as usize
}

/// How many bits of a [`word`] count.
pub(crate) const WORD: usize = 56;

/// The bits from bit `position` on; zero past the end.
#[inline]
pub(crate) fn word(bytes: &[u8], position: usize) -> u64 {
    let word = bytes.get(position / 8..position / 8 + 8).and_then(<[u8]>::first_chunk);
    word.map_or(0, |&word| u64::from_le_bytes(word)) >> (position % 8)
}

/// The first `width` of them.
#[inline]
pub(crate) fn read(bytes: &[u8], position: usize, width: usize) -> u32 {
    (word(bytes, position) & (1u64.wrapping_shl(width as u32) - 1)) as u32
}

/// Writes what [`read`] reads.
#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    /// The bits that fill no word yet, and how many they are.
    pending: (u64, usize),
}

impl BitWriter {
    /// Appends a value that fits in `width` bits.
    #[inline]
    pub fn put(&mut self, value: u32, width: usize) {
        let (bits, count) = &mut self.pending;
        (*bits, *count) = (*bits | u64::from(value) << *count, *count + width);
        if *count >= 32 {
            self.bytes.extend((*bits as u32).to_le_bytes());
            (*bits, *count) = (*bits >> 32, *count - 32);
        }
    }

    /// Pads to a multiple of `unit` bytes, and gives the length in that unit.
    pub fn align(&mut self, unit: usize) -> usize {
        let (bits, count) = std::mem::take(&mut self.pending);
        self.bytes.extend(&bits.to_le_bytes()[..count.div_ceil(8)]);
        self.bytes.resize(self.bytes.len().next_multiple_of(unit), 0);
        self.bytes.len() / unit
    }

    /// The bytes, with room for a whole word to be read at the last of them.
    pub fn finish(mut self) -> Vec<u8> {
        self.align(1);
        self.bytes.extend([0; 8]);
        self.bytes
    }
}
