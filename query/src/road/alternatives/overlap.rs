//! What two routes have in common, and whether the rest is enough to offer both.

use std::iter::Sum;
use std::ops::Add;

use super::trip::{Step, Trip};
use crate::scratch::Marks;

/// The size of a path, or of some parts of one.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub milliseconds: u32,
    pub decimetres: u32,
}

impl Extent {
    /// Of a path, or of a piece that `begins` one or not.
    pub fn of(trip: &Trip, steps: &[Step], begins: bool) -> Self {
        let parts = steps.iter().zip(trip.lengths(steps, begins));
        parts.map(|(step, decimetres)| Self { milliseconds: step.time(), decimetres }).sum()
    }

    /// Of the edges that two paths both take, in the same direction. Turns are left out.
    pub fn shared(trip: &Trip, [one, other]: [&[Step]; 2], used: &mut Marks) -> Self {
        used.reset(trip.roads.graph.milliseconds.len());
        for (step, length) in one.iter().zip(trip.lengths(one, true)) {
            used.set(step.edge, used.get(step.edge).unwrap_or(0).saturating_add(length));
        }
        let parts = other.iter().zip(trip.lengths(other, true)).filter_map(|(step, length)| {
            let left = used.get(step.edge)?;
            used.set(step.edge, left.saturating_sub(length));
            Some(Self { milliseconds: step.travel, decimetres: left.min(length) })
        });
        parts.sum()
    }
}

impl Add for Extent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            milliseconds: self.milliseconds.saturating_add(other.milliseconds),
            decimetres: self.decimetres.saturating_add(other.decimetres),
        }
    }
}

impl Sum for Extent {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Self::add)
    }
}

/// Whether two routes share little enough, and the slower one's own part is worth its time.
pub(super) fn are_distinct(
    trip: &Trip,
    routes: [Extent; 2],
    shared: Extent,
    fastest: Extent,
) -> bool {
    let shortest = routes[0].decimetres.min(routes[1].decimetres).min(fastest.decimetres);
    let [one, other] =
        routes.map(|route| f64::from(route.milliseconds.saturating_sub(shared.milliseconds)));
    f64::from(shared.decimetres) <= trip.thresholds.max_sharing * f64::from(shortest)
        && one.max(other) <= trip.thresholds.max_bypass * one.min(other)
        && one.min(other) > 0.0
}
