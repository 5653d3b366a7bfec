//! Tells whether an allocation would fit, so that a table that is too large ends in an error and not an abort.

use std::fs::read_to_string;
use std::hint::black_box;

/// Whether vectors could grow to so many bytes, beside all that the process holds now.
pub(super) fn has_room_for(bytes: usize) -> bool {
    // Linux grants more than it has, and kills the process once that is used. So a trial is not enough.
    let is_free =
        [free_on_machine(), free_in_container()].into_iter().flatten().all(|free| bytes <= free);
    // A vector grows by doubling, and a limit on the process counts the unused half too.
    let mut trial = Vec::<u8>::new();
    let is_granted = is_free && trial.try_reserve_exact(bytes.saturating_mul(2)).is_ok();
    black_box(trial);
    is_granted
}

fn free_on_machine() -> Option<usize> {
    let text = read_to_string("/proc/meminfo").ok()?;
    Some(bytes_in(&text, "MemAvailable:")?.saturating_add(bytes_in(&text, "SwapFree:")?))
}

fn free_in_container() -> Option<usize> {
    let limit: usize = read_to_string("/sys/fs/cgroup/memory.max").ok()?.trim().parse().ok()?;
    let held = bytes_in(&read_to_string("/proc/self/status").ok()?, "RssAnon:")?;
    Some(limit.saturating_sub(held))
}

/// The value of a line such as `SwapFree: 1024 kB`.
fn bytes_in(text: &str, label: &str) -> Option<usize> {
    let value = text.lines().find_map(|line| line.strip_prefix(label))?;
    Some(value.split_whitespace().next()?.parse::<usize>().ok()?.saturating_mul(1024))
}
