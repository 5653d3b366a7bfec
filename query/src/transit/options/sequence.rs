//! The sequence of routes that a journey takes. Two options must differ in it.

use wayfold_format::Id;
use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{ArchivedTimetable, LineId, RouteId, RouteKey};

use crate::timetable::Lines;

/// A path of up to eight rides has room for two routes each, as the rider may stay seated into another.
const MAX_ROUTES: usize = MAX_RIDES;

/// A [`RouteKey`] in one word, so that sequences compare quickly.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct PackedRoute(u64);

impl PackedRoute {
    /// The route of a line. Each added line whose route is not known counts as a route of its own.
    #[inline]
    pub fn of(timetable: &ArchivedTimetable, lines: Lines, line: LineId) -> Self {
        let id = lines.route(line);
        if id == RouteId::NONE {
            return Self(!(line.index() as u64));
        }
        let RouteKey { feed, name, kind } = timetable.route(id).key();
        Self((feed.index() as u64) << 48 | u64::from(kind as u16) << 32 | name.index() as u64)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct RouteSequence {
    routes: [PackedRoute; MAX_ROUTES],
    length: u8,
    /// A hashed bit for each route, which settles most tests for a subsequence at once.
    signature: u32,
}

impl RouteSequence {
    #[inline]
    pub fn routes(&self) -> &[PackedRoute] {
        &self.routes[..self.length.into()]
    }

    /// This sequence with a route added. A full sequence stays as it is.
    #[inline]
    pub fn then(mut self, route: PackedRoute) -> Self {
        if let Some(free) = self.routes.get_mut(usize::from(self.length)) {
            *free = route;
            self.length += 1;
            self.signature |= 1 << (route.0 % u64::from(u32::BITS));
        }
        self
    }

    /// This sequence with a route added, unless that is its last route already.
    #[inline]
    pub fn ending_in(self, route: PackedRoute) -> Self {
        if self.routes().last() == Some(&route) { self } else { self.then(route) }
    }

    #[inline]
    pub fn is_subsequence_of(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && is_subsequence(self.routes(), other.routes())
    }
}

/// Whether `whole` has all the routes of `part` in their order, with or without others between them.
#[inline]
pub(super) fn is_subsequence(part: &[PackedRoute], whole: &[PackedRoute]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|route| rest.any(|other| other == route))
}
