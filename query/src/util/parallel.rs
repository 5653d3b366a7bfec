//! Shares numbered tasks among threads, for the little work in this crate that is worth it.

use std::sync::atomic::{AtomicUsize, Ordering};

use wayfold_format::{asserts_intact, expecting_damage};

/// Calls `work` for each of `tasks` numbers, with the state of the thread that takes it, and gives
/// the states. The calling thread is one of the `threads`, so the work is done even if no other starts.
pub(crate) fn share<S: Send>(
    threads: usize,
    tasks: usize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize) + Sync,
) -> Vec<S> {
    let next = AtomicUsize::new(0);
    let run = || {
        let mut state = new_state();
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&task| task < tasks);
        std::iter::from_fn(take).for_each(|task| work(&mut state, task));
        state
    };
    // A test that damages files on purpose has told only the calling thread.
    let is_strict = asserts_intact();
    let run = || if is_strict { run() } else { expecting_damage(run) };
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, run).ok();
        let others: Vec<_> = (1..threads.min(tasks)).filter_map(spawn).collect();
        let mut states = vec![run()];
        for other in others {
            states.push(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        states
    })
}
