//! The criteria by which partial journeys are compared, and the limits and tolerances on them.

/// More seconds than any budget or horizon has, with room to add to it without overflow.
pub(crate) const UNLIMITED: i32 = i32::MAX / 2;

/// What a partial journey has cost so far. Its times are seconds, except at the nodes of a street
/// network, where they are profile milliseconds (see [`StreetNetwork`](super::StreetNetwork)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Criteria {
    /// The time of arrival.
    pub time: i32,
    /// The time spent in a car. A carpool's search starts with the driver's own time here.
    pub car: i32,
    /// The time spent on foot.
    pub walk: i32,
    /// How often a transit vehicle or a car has been boarded.
    pub boardings: u32,
    /// While the rider is between two rides: the number of the label at which they
    /// alighted, for as long as a rule of `transfers.txt` there can delay the next boarding.
    /// Otherwise it is [`Self::UNRESTRICTED`].
    pub restricted_by: u32,
}

impl Criteria {
    /// Label 0 is always a source, where nobody alights, so its number can stand for "no label".
    pub(super) const UNRESTRICTED: u32 = 0;

    /// The criteria of being somewhere at `time`, at no other cost.
    pub fn at(time: i32) -> Self {
        Self { time, ..Self::default() }
    }

    /// Extends the journey by a path whose own criteria count from zero. The result has no
    /// restriction, so a caller on the streets sets `restricted_by` again.
    #[inline]
    pub(super) fn plus(self, path: Self) -> Self {
        Self {
            time: self.time.saturating_add(path.time),
            car: self.car.saturating_add(path.car),
            walk: self.walk.saturating_add(path.walk),
            boardings: self.boardings + path.boardings,
            restricted_by: Self::UNRESTRICTED,
        }
    }

    /// Converts the three times to another unit.
    #[inline]
    pub(super) fn map_times(self, convert: impl Fn(i32) -> i32) -> Self {
        Self { time: convert(self.time), car: convert(self.car), walk: convert(self.walk), ..self }
    }

    /// Dominance by time, boardings and transfer restrictions, which leaves out driving and
    /// walking: whether every continuation of `other` is open to this journey too, and ends no
    /// later.
    #[inline]
    pub fn dominates_without_budgets(self, other: Self) -> bool {
        (self.time <= other.time)
            & (self.boardings <= other.boardings)
            & ((self.restricted_by == Self::UNRESTRICTED)
                | (self.restricted_by == other.restricted_by))
    }
}

/// The most seconds that a whole journey may spend by car and on foot.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub car: i32,
    pub walk: i32,
}

impl Budget {
    pub const UNLIMITED: Self = Self { car: UNLIMITED, walk: UNLIMITED };
    pub const NO_CAR: Self = Self { car: 0, walk: UNLIMITED };
}

/// Additive ε-dominance: how many more seconds of driving and of walking a journey may have than
/// one that arrives no sooner, and still dominate it. More slack makes the bags smaller, but may
/// lose a journey that just fits a budget.
#[derive(Clone, Copy)]
pub(crate) struct Slack {
    pub car: i32,
    pub walk: i32,
}

impl Slack {
    /// Exact Pareto dominance by all four criteria.
    pub const NONE: Self = Self { car: 0, walk: 0 };
    /// Only the time and the boardings count.
    pub const ANY: Self = Self { car: UNLIMITED, walk: UNLIMITED };

    /// Whether `one` dominates `other`. The times of both have `per_second` units to a second.
    #[inline]
    pub fn dominates(self, one: Criteria, other: Criteria, per_second: i32) -> bool {
        let is_within = |own: i32, others: i32, slack: i32| {
            i64::from(own) <= i64::from(others) + i64::from(slack) * i64::from(per_second)
        };
        one.dominates_without_budgets(other)
            & is_within(one.car, other.car, self.car)
            & is_within(one.walk, other.walk, self.walk)
    }
}
