//! Sorts the days of all feeds into classes with the same service, and finds the origin of each day's times.
//!
//! A schedule stores which runs operate for each class and not for each day. So two days share a class only if
//! the same runs and the same in-seat links operate on both.

use std::ops::{Range, RangeInclusive};

use jiff::civil::time;
use rustc_hash::FxHashMap;
use wayfold_format::transit::{Calendar, DayClass, Seconds, ZoneId};
use wayfold_format::{Id, Lists};
use wayfold_query::internal::hull;

use crate::gtfs::{Feed, Service, WEEK, date_of_day, zone_rules};

const DAY_SECONDS: i64 = Seconds::DAY.get() as i64;
const HALF_DAY_SECONDS: i64 = DAY_SECONDS / 2;

/// A set of small numbers, a bit each.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct BitSet {
    pub words: Vec<u64>,
}

impl BitSet {
    /// An empty set that can hold the numbers below `count`.
    pub fn with_capacity(count: usize) -> Self {
        Self { words: vec![0; count.div_ceil(64)] }
    }

    pub fn insert(&mut self, number: usize) {
        self.words[number / 64] |= 1 << (number % 64);
    }

    fn set(&mut self, number: usize, is_member: bool) {
        let word = &mut self.words[number / 64];
        *word = *word & !(1 << (number % 64)) | u64::from(is_member) << (number % 64);
    }

    pub fn contains(&self, number: usize) -> bool {
        self.words.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    fn intersects(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(a, b)| a & b != 0)
    }
}

/// What defines a class of days: the services that run on it and on its neighbours, as indices into
/// [`ServiceDays::sets`]. The neighbours count only if some vehicle goes on from one service day into the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ClassServices {
    pub yesterday: Option<usize>,
    pub today: Option<usize>,
    pub tomorrow: Option<usize>,
}

pub(super) struct ServiceDays {
    pub calendar: Calendar,
    /// The distinct sets of services that run on one day.
    pub sets: Vec<BitSet>,
    /// The services of each [`DayClass`].
    pub classes: Vec<ClassServices>,
    /// For each service, the items of `sets` that it is in.
    sets_of_services: Vec<BitSet>,
    /// The time zone of each feed.
    pub feed_zones: Vec<ZoneId>,
    /// The least seconds from the origin of one day to the next.
    pub shortest_day: i32,
}

impl ServiceDays {
    /// With `with_neighbours`, a day's class also depends on the days before and after it.
    pub fn new(feeds: &[Feed], services: &[&Service], with_neighbours: bool) -> Self {
        let spans = services.iter().filter_map(|service| service.span());
        let [first, last] = hull(spans.flatten()).unwrap_or_default();
        let (sets, day_sets) = distinct(running(services, first..=last));
        let neighbour = |day: usize| day_sets.get(day).copied().filter(|_| with_neighbours);
        let (classes, day_classes) = distinct((0..day_sets.len()).map(|day| ClassServices {
            yesterday: neighbour(day.wrapping_sub(1)),
            today: Some(day_sets[day]),
            tomorrow: neighbour(day + 1),
        }));
        let mut sets_of_services = vec![BitSet::with_capacity(sets.len()); services.len()];
        for (service, own) in sets_of_services.iter_mut().enumerate() {
            (0..sets.len())
                .filter(|&set| sets[set].contains(service))
                .for_each(|set| own.insert(set));
        }

        let (zones, feed_zones) = distinct(feeds.iter().map(|feed| &feed.zone));
        let zones: Vec<_> = zones.into_iter().filter_map(|name| zone_rules(name)).collect();
        let origins = zones.iter().map(|(zone, _)| {
            (first..=last).map(|day| {
                // GTFS counts from noon less twelve hours, which is not midnight when clocks change.
                let noon = zone
                    .to_timestamp(date_of_day(day).to_datetime(time(12, 0, 0, 0)))
                    .unwrap_or_default();
                let origin = noon.as_second() - HALF_DAY_SECONDS;
                Seconds::new((origin - i64::from(day) * DAY_SECONDS) as i32)
            })
        });
        let origins: Lists<ZoneId, Seconds> = origins.collect();
        let lengths = ZoneId::all(zones.len()).flat_map(|zone| {
            origins.get(zone).windows(2).map(|pair| Seconds::DAY + pair[1] - pair[0])
        });
        // A zone that jumps the date line has a day of no length, which is no reason to split lines.
        let lengths = lengths.filter(|length| i64::from(length.get()) > HALF_DAY_SECONDS);
        let shortest_day = lengths.min().unwrap_or(Seconds::DAY).get();
        let calendar = Calendar {
            first_day: i64::from(first).into(),
            classes: day_classes.into_iter().map(DayClass::at).collect(),
            origins,
            tzif: zones.first().map(|(_, tzif)| tzif.to_vec()).unwrap_or_default().into(),
        };
        Self {
            calendar,
            sets,
            classes,
            sets_of_services,
            feed_zones: feed_zones.into_iter().map(ZoneId::at).collect(),
            shortest_day,
        }
    }

    /// The days on which any of some services runs, in order.
    pub fn of_any(&self, services: Range<usize>) -> impl Iterator<Item = i32> + use<'_> {
        let has_any = |set: &BitSet| services.clone().any(|service| set.contains(service));
        let sets: Vec<_> = self.sets.iter().map(has_any).collect();
        let days =
            (self.calendar.first_day.to_native() as i32..).zip(self.calendar.classes.items());
        let runs =
            move |class: DayClass| self.classes[class.index()].today.is_some_and(|it| sets[it]);
        days.filter_map(move |(day, &class)| runs(class).then_some(day))
    }

    /// Whether two services ever run on the same day.
    pub fn share_a_day(&self, a: usize, b: usize) -> bool {
        a == b || self.sets_of_services[a].intersects(&self.sets_of_services[b])
    }

    /// Whether a service is in one of `sets`. With no set, it is not.
    pub fn operates(&self, service: usize, set: Option<usize>) -> bool {
        set.is_some_and(|set| self.sets[set].contains(service))
    }
}

/// The services that run on each of some days. A day is the same as a week before, but for the few
/// services that may change on it, so one that runs for decades costs no more than any other.
fn running(services: &[&Service], days: RangeInclusive<i32>) -> impl Iterator<Item = BitSet> {
    let first_week = *days.start()..days.start() + WEEK;
    let changes = services.iter().enumerate().flat_map(|(number, service)| {
        let own = service.possible_changes().filter(|&day| day >= first_week.end);
        first_week.clone().chain(own).map(move |day| (day, number))
    });
    let mut changes: Vec<_> = changes.collect();
    changes.sort_unstable();
    let mut changes = changes.into_iter().peekable();
    let mut week = vec![BitSet::with_capacity(services.len()); WEEK as usize];
    days.map(move |day| {
        let set = &mut week[day.rem_euclid(WEEK) as usize];
        while let Some((_, service)) = changes.next_if(|&(due, _)| due == day) {
            set.set(service, services[service].runs_on(day));
        }
        set.clone()
    })
}

/// The distinct items in order of first appearance, and the index of each item among those.
pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> (Vec<T>, Vec<usize>) {
    let mut found = Vec::new();
    let mut known = FxHashMap::default();
    let index = |item| {
        *known.entry(item).or_insert_with_key(|item: &T| {
            found.push(item.clone());
            found.len() - 1
        })
    };
    let indices = items.into_iter().map(index).collect();
    (found, indices)
}
