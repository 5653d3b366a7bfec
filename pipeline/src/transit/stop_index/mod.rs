//! Builds the `stop-index` artifact: the stations, their names, and the index of those names' words.

mod stations;

use rustc_hash::FxHashSet;
use wayfold_format::transit::{
    ArchivedStops, ArchivedTimetable, IndexedName, NameId, Station, StationId, StopId, StopIndex,
    WordId, WordSuffix,
};
use wayfold_format::{Id, Lists};

use self::stations::Stations;
use super::stops::StopOrder;
use crate::gtfs::Feed;

/// Suffixes begin within so many bytes of a word, which bounds the work on a feed with absurd names.
const MAX_SUFFIX_OFFSET: usize = 200;

/// A name by which a station is found.
struct Name<'a> {
    station: StationId,
    text: &'a str,
    words: Vec<String>,
}

pub(super) fn build(feeds: &[Feed], timetable: &ArchivedTimetable) -> StopIndex {
    let (order, stops) = (StopOrder::new(feeds), &timetable.stops);
    let all_stops = StopId::all(stops.stops.len());
    let folded: Vec<_> = all_stops.clone().map(|stop| stops.fold(stops.names.get(stop))).collect();
    let stations = Stations::new(timetable, &folded);

    let names = names(feeds, &order, stops, &stations);
    let mut words: Vec<_> = names.iter().flat_map(|it| &it.words).map(String::as_str).collect();
    words.sort_unstable();
    words.dedup();
    let word_id = |word: &String| WordId::at(words.partition_point(|&it| it < word.as_str()));
    let name_words: Lists<NameId, WordId> =
        names.iter().map(|name| name.words.iter().map(word_id)).collect();
    let postings = NameId::all(names.len())
        .flat_map(|name| name_words.get(name).iter().map(move |&word| (word, name)));
    let indexed = names.iter().map(|name| IndexedName {
        station: name.station,
        point: stops.point(stations.main_stop(name.station)),
        daily_calls: (stations.daily_calls[name.station.index()].ceil() as u32).into(),
        word_count: (name.words.len() as u32).into(),
    });

    let coded = order.sources().zip(all_stops);
    let mut codes: Vec<_> = coded.map(|((_, it), stop)| (stops.fold(&it.code), stop)).collect();
    codes.retain(|(code, stop)| {
        !code.is_empty() && stations.station_of[stop.index()] != StationId::NONE
    });
    codes.sort_by_cached_key(|(code, stop)| {
        // Of the stops of a station that share a code, the station itself comes first.
        (code.clone(), stations.station_of[stop.index()], stops.station_or_self(*stop) != *stop)
    });

    let records = stations.all().zip(stations.landmarks(stops, &folded));
    StopIndex {
        stations: records
            .map(|(station, landmark)| Station { stop: stations.main_stop(station), landmark })
            .collect(),
        routes: stations.routes(timetable),
        names: indexed.collect(),
        name_texts: names.iter().map(|name| name.text).collect(),
        postings: Lists::grouped(words.len(), postings),
        suffixes: suffixes(&words).into(),
        words: words.iter().map(|word| word.bytes()).collect(),
        codes: codes.iter().map(|(code, _)| code.bytes()).collect(),
        code_stops: codes.iter().map(|&(_, stop)| stop).collect(),
        name_words,
        members: stations.members,
        station_of: stations.station_of.into(),
    }
}

/// The distinct names of each station in turn: its own, its platforms', and their translations.
fn names<'a>(
    feeds: &'a [Feed],
    order: &StopOrder,
    stops: &'a ArchivedStops,
    stations: &Stations,
) -> Vec<Name<'a>> {
    let own = stations.all().map(|station| stations.main_stop(station)).chain(stops.served());
    let translated = feeds.iter().zip(&order.ids).flat_map(|(feed, ids)| {
        feed.stop_translations.iter().map(|(stop, text)| (ids[*stop], text.as_str()))
    });
    // An entrance is named for its street, which says little of the station.
    let translated = translated
        .filter(|&(stop, _)| stops.is_served(stop) || stops.station_or_self(stop) == stop);
    let mut seen = FxHashSet::default();
    let mut names = Vec::new();
    for (stop, text) in own.map(|stop| (stop, stops.names.get(stop))).chain(translated) {
        let station = stations.station_of[stop.index()];
        let words: Vec<_> = stops.fold(text).split_whitespace().map(StopIndex::word).collect();
        if station != StationId::NONE && !words.is_empty() && seen.insert((station, words.clone()))
        {
            names.push(Name { station, text, words });
        }
    }
    names.sort_by_key(|name| name.station);
    names
}

/// The suffix array of the words, which finds "platz" in "paradeplatz".
fn suffixes(words: &[&str]) -> Vec<WordSuffix> {
    let mut suffixes = Vec::new();
    for (number, word) in words.iter().enumerate() {
        let offsets = word.char_indices().skip(1).map(|(offset, _)| offset);
        let offsets = offsets.take_while(|&offset| {
            offset <= MAX_SUFFIX_OFFSET && offset + StopIndex::LEAST_INFIX_BYTES <= word.len()
        });
        suffixes.extend(offsets.map(|offset| (&word[offset..], number, offset as u32)));
    }
    suffixes.sort_unstable();
    let record = |(_, word, offset): (_, _, u32)| WordSuffix {
        word: WordId::at(word),
        offset: offset.into(),
    };
    suffixes.into_iter().map(record).collect()
}
