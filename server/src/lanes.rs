//! Runs searches on threads of their own. Each lane has its own threads and its own queue, so work
//! in one never waits for work in another.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use tokio::sync::oneshot;
use wayfold_query::{ErrorKind, Searcher};

use crate::Settings;
use crate::reply::{Failure, Kind};
use crate::served::{Current, Served};

/// How soon an idle thread lets go of an old set.
const IDLE: Duration = Duration::from_millis(500);
/// A search ends just after its client is told, so that the error names the server's own limit.
const AFTER_REPLY: Duration = Duration::from_millis(20);
/// The places of a route or a table that is still quick, and still medium.
const PLACES: [usize; 2] = [12, 200];

/// By how long the work takes in a city.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// Up to about a millisecond.
    Quick,
    /// Up to tens of milliseconds.
    Medium,
    Slow,
}

impl Lane {
    pub const ALL: [Self; 3] = [Self::Quick, Self::Medium, Self::Slow];

    pub fn name(self) -> &'static str {
        ["quick", "medium", "slow"][self as usize]
    }

    /// For a search from or to each of so many places.
    pub fn for_roads(places: usize, is_dijkstra: bool) -> Self {
        let most = if is_dijkstra { [0, 2] } else { PLACES };
        Self::ALL[most.partition_point(|&most| most < places)]
    }
}

/// When the search is to end, and the search.
type Job = (Instant, Work);
type Work = Box<dyn FnOnce(&Served, &mut Searcher) + Send>;

pub struct Lanes {
    queues: [Sender<Job>; 3],
    time_limit: Duration,
}

impl Lanes {
    pub fn start(settings: &Settings, current: &Arc<Current>) -> Self {
        let (Settings { threads, queue, .. }, time_limit) = (settings, settings.time_limit());
        let sizes =
            [(*threads, queue.quick), (*threads, queue.medium), (threads.div_ceil(2), queue.slow)];
        let queues = Lane::ALL.map(|lane| {
            let (threads, room) = sizes[lane as usize];
            let (sender, jobs) = crossbeam_channel::bounded(room);
            for _ in 0..threads {
                let (jobs, current) = (jobs.clone(), Arc::clone(current));
                thread::spawn(move || {
                    give_way(lane);
                    work(&jobs, &current);
                });
            }
            sender
        });
        Self { queues, time_limit }
    }

    pub fn waiting(&self, lane: Lane) -> usize {
        self.queues[lane as usize].len()
    }

    /// Fails at once if the lane's queue is full, and else at the time limit at the latest.
    pub async fn run<T: Send + 'static>(
        &self,
        lane: Lane,
        job: impl FnOnce(&Served, &mut Searcher) -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, outcome) = oneshot::channel();
        let work: Work = Box::new(move |served, searcher| {
            // Whoever has gone needs no answer.
            if !sender.is_closed() {
                let _ = sender.send(job(served, searcher));
            }
        });
        let end = Instant::now() + self.time_limit + AFTER_REPLY;
        if self.queues[lane as usize].try_send((end, work)).is_err() {
            let message =
                format!("too many {} requests are waiting; try again in a moment", lane.name());
            return Err(Failure::new(Kind::Busy, message));
        }
        match tokio::time::timeout(self.time_limit, outcome).await {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(_)) => Err(Failure::new(
                Kind::Internal,
                "the search has failed; please report this request",
            )),
            Err(_) => {
                let message = format!(
                    "there is no answer within the limit of {:?}; ask for less",
                    self.time_limit
                );
                Err(Failure::new(Kind::Query(ErrorKind::TimeLimit), message))
            }
        }
    }
}

fn work(jobs: &Receiver<Job>, current: &Current) {
    let mut next = None;
    loop {
        let served = current.get();
        let mut searcher = served.searcher();
        while current.is(&served) {
            let Some((end, job)): Option<Job> = next.take() else {
                next = match jobs.recv_timeout(IDLE) {
                    Err(RecvTimeoutError::Disconnected) => return,
                    received => received.ok(),
                };
                continue;
            };
            searcher = searcher.with_time_limit(end.saturating_duration_since(Instant::now()));
            // A fault costs one request and the searcher, not the thread.
            if catch_unwind(AssertUnwindSafe(|| job(&served, &mut searcher))).is_err() {
                break;
            }
        }
    }
}

/// Lets quicker lanes have the processor first. Only on Linux does a thread have a priority of its own.
fn give_way(_lane: Lane) {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice([0, 5, 10][_lane as usize]);
}
