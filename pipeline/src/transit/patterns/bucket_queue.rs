//! A circular bucket queue with a bucket for each second, for a scan that visits every second in turn.

use wayfold_format::transit::Seconds;

/// Few items wait longer than this many seconds. Those that do are passed over until their time comes.
const BUCKETS: usize = 1 << 9;

pub(super) struct BucketQueue<T> {
    /// Each item with the time at which it is due.
    buckets: Vec<Vec<(Seconds, T)>>,
}

impl<T: Copy> BucketQueue<T> {
    pub fn new() -> Self {
        Self { buckets: vec![Vec::new(); BUCKETS] }
    }

    #[inline(always)]
    pub fn push(&mut self, time: Seconds, item: T) {
        self.buckets[time.get() as usize % BUCKETS].push((time, item));
    }

    /// Moves the items that are due `now` to the end of `due`, in the order in which they were pushed.
    #[inline(always)]
    pub fn pop_due(&mut self, now: Seconds, due: &mut Vec<T>) {
        let bucket = &mut self.buckets[now.get() as usize % BUCKETS];
        let mut kept = 0;
        for position in 0..bucket.len() {
            match bucket[position] {
                (time, item) if time == now => due.push(item),
                waiting => {
                    bucket[kept] = waiting;
                    kept += 1;
                }
            }
        }
        bucket.truncate(kept);
    }

    /// The items that have not come due.
    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.buckets.iter().flatten().map(|&(_, item)| item)
    }
}
