//! Readies the engine `trips` for live times. It stands above both, as neither may know the other.

use std::num::NonZeroUsize;

use crate::realtime::Realtime;
use crate::transit::repair;

impl Realtime {
    /// Repairs the set's bounds and ranks for the present live times, with a thread for each core.
    ///
    /// Call it after an update. Questions go on meanwhile and are exact, but `auto` gives them to
    /// RAPTOR, which on a large network is many times slower. It takes under a second in a city, and
    /// seconds in a country. An update that comes meanwhile needs a call of its own.
    #[doc = example!(r#"
let realtime = realtime::Realtime::new(&set)?;
let today = "2027-03-02".parse()?;
realtime.simulate(realtime::Scenario::MixNormal, 1, [today, today]);
realtime.prepare();
"#)]
    pub fn prepare(&self) {
        self.prepare_on(std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
    }

    /// Like [`Realtime::prepare`], on at most so many threads, of which the calling one is the first.
    pub fn prepare_on(&self, threads: NonZeroUsize) {
        let mut last = self.last_repair();
        if let Some(overlay) = self.current() {
            repair(self.transit(), &overlay, &mut last, threads.get());
        }
    }
}
