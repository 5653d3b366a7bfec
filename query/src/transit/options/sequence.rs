//! The routes that a journey takes, by which options differ.

use wayfold_format::Id;
use wayfold_format::transit::RouteId;
use wayfold_format::transit::paths::MAX_TRANSFERS;

/// Each ride may go on as another route.
const ROOM: usize = 2 * (MAX_TRANSFERS + 1);

#[derive(Clone, Copy, Default)]
pub(super) struct Sequence {
    routes: [RouteId; ROOM],
    length: u8,
    /// A bit for each route, which rules out most comparisons.
    signature: u32,
}

impl Sequence {
    #[inline]
    pub fn routes(&self) -> &[RouteId] {
        &self.routes[..self.length.into()]
    }

    #[inline]
    pub fn then(mut self, route: RouteId) -> Self {
        if let Some(slot) = self.routes.get_mut(usize::from(self.length)) {
            (*slot, self.length) = (route, self.length + 1);
            self.signature |= 1 << (route.index() % 32);
        }
        self
    }

    /// With this route added, unless it is the last already.
    #[inline]
    pub fn ending_in(self, route: RouteId) -> Self {
        if self.routes().last() == Some(&route) { self } else { self.then(route) }
    }

    /// Whether another has all of these routes, in their order.
    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && is_within(self.routes(), other.routes())
    }
}

#[inline]
pub(super) fn is_within(part: &[RouteId], whole: &[RouteId]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|route| rest.any(|other| other == route))
}
