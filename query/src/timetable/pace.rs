//! Times the stored walks anew, for a rider who is not the one that the set was built for.

use wayfold_format::Id;
use wayfold_format::transit::{
    ArchivedStops, Direction, Effort, Provision, Seconds, StopId, StoredWalk,
};

use super::{TransferGraph, Walking};

/// How a rider gets from one vehicle to the next.
pub(crate) struct Pace<'a> {
    pub walking: Walking,
    pub change_time: Seconds,
    /// The longest walk that the rider will make.
    pub max_walk: Seconds,
    /// For a rider in a wheelchair, whether it can board at each stop.
    pub wheelchair_boarding: Option<&'a [Provision]>,
    /// The transfers as they are stored.
    pub stored: TransferGraph<'a>,
}

impl Pace<'_> {
    #[inline]
    pub fn is_step_free(&self) -> bool {
        self.wheelchair_boarding.is_some()
    }

    /// Whether the rider can get on and off at a stop.
    pub fn may_use(&self, stop: StopId) -> bool {
        self.wheelchair_boarding.and_then(|all| all.get(stop.index())) != Some(&Provision::NO)
    }

    /// The time of a walk, unless the rider cannot or will not make it.
    #[inline]
    pub fn walk_time(&self, walk: StoredWalk) -> Option<Seconds> {
        let effort = if self.is_step_free() { walk.step_free } else { walk.effort };
        Some(self.walking.time(effort.metres()?)).filter(|&time| time <= self.max_walk)
    }

    /// The rider's time for a transfer or a footpath that has a `stored` time. Unless that is by a rule,
    /// it takes `extra` on top of its walk.
    #[inline]
    pub fn time(&self, stored: Seconds, walk: StoredWalk, extra: Seconds) -> Option<Seconds> {
        let walk_time = self.walk_time(walk)?;
        Some(if walk.is_ruled == 0 { walk_time + extra } else { stored })
    }

    /// The time of the walk between two stops that a transfer rule joins, unless the rider cannot make it.
    pub fn walk_between(&self, stops: &ArchivedStops, from: StopId, to: StopId) -> Option<Seconds> {
        let mut footpaths = self.stored.footpath_walks(Direction::Forward, from);
        let walk = footpaths.find(|(footpath, _)| footpath.to == to).map(|(_, walk)| walk);
        let plain = || self.stored.plain_walk(self.stored.walk_time(stops, from, to), false);
        self.walk_time(walk.unwrap_or_else(plain))
            .filter(|_| self.may_use(from) && self.may_use(to))
    }
}

impl TransferGraph<'_> {
    /// The record of a walk of which only the time at the set's own speed is known.
    pub(crate) fn plain_walk(self, time: Seconds, is_ruled: bool) -> StoredWalk {
        let effort = Effort::new(self.built_for().walking.metres_in(time));
        StoredWalk { effort, step_free: effort, is_ruled: u32::from(is_ruled).into() }
    }
}
