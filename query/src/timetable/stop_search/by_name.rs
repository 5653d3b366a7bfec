//! Finds stops in the timetable's own list of names, by scanning it unless a name is exact.
//!
//! Names are compared in a folded form, without case, accents or punctuation. Stops of one name
//! that lie close together, such as the two sides of a street, count as one place, and so do a station
//! and its platforms.

use std::collections::{BTreeMap, BTreeSet};

use wayfold_format::Point;
use wayfold_format::transit::{ArchivedStops, StopId};

use crate::timetable::nearby::nearest_stops;
use crate::util::stopwatch;

/// Stops of one name that are this close, directly or through others, are one place.
pub const SAME_PLACE_METRES: f64 = 600.0;

/// What `stops` lists in a set without the stop index: the closest matches or, given a point, the nearest.
pub(super) fn list(
    stops: &ArchivedStops,
    name: &str,
    near: Option<Point>,
    count: usize,
) -> Vec<StopId> {
    let names = matching_names(stops, name);
    let mut found: Vec<_> =
        names.iter().flat_map(|&(_, name)| stops.by_name.get(name)).copied().collect();
    let matching = BTreeSet::from_iter(found.iter().copied());
    found.retain(|&stop| !matching.contains(&stops.stops.get(stop).station));
    if let Some(point) = near {
        let mut nearest = Vec::new();
        found.sort_unstable();
        let is_wanted = |stop| found.binary_search(&stop).is_ok() && stopwatch::has_time();
        nearest_stops(stops, point, count, is_wanted, &mut nearest);
        found = nearest.into_iter().map(|(_, stop)| stop).collect();
    }
    found.truncate(count);
    found
}

/// The places whose names match most closely, each as its stops.
pub(super) fn places(stops: &ArchivedStops, name: &str) -> Vec<Vec<StopId>> {
    let folded = stops.fold(name);
    let exact = find_name(stops, &folded).map(|name| vec![(NameMatch::Whole, name)]);
    let names = exact.unwrap_or_else(|| {
        if folded.is_empty() { Vec::new() } else { matching_names(stops, name) }
    });
    let closest = names.iter().take_while(|(closeness, _)| *closeness == names[0].0);
    let places: Vec<_> =
        closest.flat_map(|&(_, name)| group_by_place(stops, stops.by_name.get(name))).collect();
    if places.len() > 1 { join_stations(stops, places) } else { places }
}

/// The position of a folded name among the sorted distinct names.
fn find_name(stops: &ArchivedStops, folded: &str) -> Option<usize> {
    let (mut low, mut high) = (0, stops.folded_names.len());
    while low < high {
        let middle = low.midpoint(high);
        match stops.folded_names.get(middle).cmp(folded) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return Some(middle),
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    None
}

/// How closely a name matches what was asked; the closest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum NameMatch {
    /// The name is the text asked.
    Whole,
    /// Each word asked is a word of the name.
    Words,
    /// Each word asked begins a word of the name.
    Beginnings,
    /// Each word asked stands somewhere in a word of the name.
    Parts,
}

/// The positions of all names that match, the closest first.
fn matching_names(stops: &ArchivedStops, asked: &str) -> Vec<(NameMatch, usize)> {
    let asked = stops.fold(asked);
    // A word that is asked twice would be looked for twice in every name.
    let parts = Vec::from_iter(BTreeSet::from_iter(asked.split_whitespace()));
    let closeness = |name: &str| {
        let all = |test: fn(&str, &str) -> bool| {
            parts.iter().all(|part| name.split(' ').any(|word| test(word, part)))
        };
        match () {
            () if !all(|word, part| word.contains(part)) => None,
            () if name == asked => Some(NameMatch::Whole),
            () if all(|word, part| word == part) => Some(NameMatch::Words),
            () if all(|word, part| word.starts_with(part)) => Some(NameMatch::Beginnings),
            () => Some(NameMatch::Parts),
        }
    };
    let names = (0..stops.folded_names.len()).take_while(|&name| stopwatch::has_time_at(name));
    let mut names: Vec<_> =
        names.filter_map(|name| Some((closeness(stops.folded_names.get(name))?, name))).collect();
    names.sort_unstable();
    names
}

/// Groups the stops of one name by place.
fn group_by_place(stops: &ArchivedStops, named: &[StopId]) -> Vec<Vec<StopId>> {
    let mut places: Vec<Vec<StopId>> = Vec::new();
    for &stop in named.iter().take_while(|_| stopwatch::has_time()) {
        let is_near =
            |other: &StopId| stops.point(stop).metres_to(stops.point(*other)) <= SAME_PLACE_METRES;
        let mut joined: Vec<_> =
            places.extract_if(.., |place| place.iter().any(is_near)).flatten().collect();
        joined.push(stop);
        places.push(joined);
    }
    places
}

/// Leaves out each platform whose station is among the places, since that stands for it. Then joins
/// the places that are platforms of one station.
fn join_stations(stops: &ArchivedStops, places: Vec<Vec<StopId>>) -> Vec<Vec<StopId>> {
    let station =
        |stop: StopId| Some(stops.stops.get(stop).station).filter(|&it| it != StopId::NONE);
    let matching = BTreeSet::from_iter(places.iter().flatten().copied());
    let mut joined: Vec<Vec<StopId>> = Vec::new();
    let mut station_places = BTreeMap::new();
    for mut place in places {
        place.retain(|&stop| station(stop).is_none_or(|station| !matching.contains(&station)));
        let stations = || place.iter().filter_map(|&stop| station(stop));
        let known = stations().find_map(|station| station_places.get(&station).copied());
        station_places.extend(stations().map(|station| (station, known.unwrap_or(joined.len()))));
        match known {
            Some(position) => joined[position].append(&mut place),
            None if place.is_empty() => {}
            None => joined.push(place),
        }
    }
    joined
}
