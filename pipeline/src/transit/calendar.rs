//! Sorts the days into classes with the same service, and finds the origin of each day's times.

use jiff::civil::time;
use rustc_hash::FxHashMap;
use wayfold_format::transit::{Calendar, DayClass, Seconds, ZoneId};
use wayfold_format::{Id, Lists};

use crate::gtfs::{Feed, date_of_day, zone_rules};

/// A set of small numbers.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits(pub Vec<u64>);

impl Bits {
    pub fn with_room(count: usize) -> Self {
        Self(vec![0; count.div_ceil(64)])
    }

    pub fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    pub fn contains(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }
}

pub(super) struct ServiceDays {
    pub calendar: Calendar,
    /// The distinct sets of services that run on one day.
    pub sets: Vec<Bits>,
    /// For each class, the sets of the day before, the day itself and the day after. The
    /// neighbours are known only if some vehicle goes on from one service day into the next.
    pub classes: Vec<[Option<usize>; 3]>,
    /// For each service, the sets that it is in.
    service_sets: Vec<Bits>,
    pub feed_zones: Vec<ZoneId>,
    /// The least time from the origin of one day to the next.
    pub shortest_day: i32,
}

impl ServiceDays {
    pub fn new(feeds: &[Feed], services: &[Vec<i32>], with_neighbours: bool) -> Self {
        let first = services.iter().filter_map(|days| days.first().copied()).min().unwrap_or(0);
        let last = services.iter().filter_map(|days| days.last().copied()).max().unwrap_or(0);
        let mut running = vec![Bits::with_room(services.len()); (last - first + 1) as usize];
        for (service, days) in services.iter().enumerate() {
            days.iter().for_each(|day| running[(day - first) as usize].insert(service));
        }
        let (sets, day_sets) = distinct(running);
        let neighbour = |day: usize| day_sets.get(day).copied().filter(|_| with_neighbours);
        let (classes, day_classes) =
            distinct((0..day_sets.len()).map(|day| {
                [neighbour(day.wrapping_sub(1)), Some(day_sets[day]), neighbour(day + 1)]
            }));
        let mut service_sets = vec![Bits::with_room(sets.len()); services.len()];
        for (service, its_sets) in service_sets.iter_mut().enumerate() {
            (0..sets.len())
                .filter(|&set| sets[set].contains(service))
                .for_each(|set| its_sets.insert(set));
        }

        let (zones, feed_zones) = distinct(feeds.iter().map(|feed| &feed.zone));
        let zones: Vec<_> = zones.into_iter().filter_map(|name| zone_rules(name)).collect();
        let origins = zones.iter().map(|(zone, _)| {
            (first..=last).map(|day| {
                // GTFS counts from noon less twelve hours, which is not midnight when clocks change.
                let noon = zone
                    .to_timestamp(date_of_day(day).to_datetime(time(12, 0, 0, 0)))
                    .unwrap_or_default();
                Seconds::new((noon.as_second() - 43_200 - i64::from(day) * 86_400) as i32)
            })
        });
        let origins: Lists<ZoneId, Seconds> = origins.collect();
        let lengths = ZoneId::all(zones.len()).flat_map(|zone| {
            origins.get(zone).windows(2).map(|pair| Seconds::DAY + pair[1] - pair[0])
        });
        // A zone that jumps the date line has a day of no length, which is no reason to split lines.
        let shortest_day =
            lengths.filter(|length| length.get() > 43_200).min().unwrap_or(Seconds::DAY).get();
        let calendar = Calendar {
            first_day: i64::from(first).into(),
            classes: day_classes.into_iter().map(DayClass::at).collect(),
            origins,
            tzif: zones.first().map(|zone| zone.1.to_vec()).unwrap_or_default().into(),
        };
        Self {
            calendar,
            sets,
            classes,
            service_sets,
            feed_zones: feed_zones.into_iter().map(ZoneId::at).collect(),
            shortest_day,
        }
    }

    /// Whether two services ever run on the same day.
    pub fn share_a_day(&self, a: usize, b: usize) -> bool {
        a == b || self.service_sets[a].meets(&self.service_sets[b])
    }

    /// Whether a service runs on the days of a set.
    pub fn runs(&self, service: usize, set: Option<usize>) -> bool {
        set.is_some_and(|set| self.sets[set].contains(service))
    }
}

/// The distinct items in order of first appearance, and the position of each item among them.
pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> (Vec<T>, Vec<usize>) {
    let (mut found, mut known) = (Vec::new(), FxHashMap::default());
    let position = |item| {
        *known.entry(item).or_insert_with_key(|item: &T| {
            found.push(item.clone());
            found.len() - 1
        })
    };
    let positions = items.into_iter().map(position).collect();
    (found, positions)
}
