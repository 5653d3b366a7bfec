//! The `stop-index` artifact: the stations as riders know them, and an inverted index of their names.
//!
//! It lies beside the timetable, and is keyed by the timetable's ids. A set of release 0.1.0 lacks it.

use rkyv::{Archive, Serialize};

use super::{RouteId, StopId};
use crate::{Array, Artifact, Kind, Lists, Point, Texts, u32_le};

ids! {
    /// A station of GTFS or a stop without one, joined with those of its name that lie close.
    /// The busiest has the first id.
    StationId;
    /// A name by which a station is found: its own, a platform's or a translation. The names of
    /// one station have consecutive ids, in the order of the stations.
    NameId;
    /// A word of some name. Words are numbered in the order of their bytes, so those with one
    /// prefix have consecutive ids.
    WordId;
}

record! {
    /// A station.
    pub struct Station {
        /// The busiest of its members, whose name it has.
        pub stop: StopId,
        /// If another station has its name, a well-known one close to it; else none.
        pub landmark: StationId,
    }
}

record! {
    /// What a search needs to rank a name, before it reads the name's words.
    pub struct IndexedName {
        /// Its station.
        pub station: StationId,
        /// Where that station is.
        pub point: Point,
        /// The calls at that station on a mean day of service, rounded up.
        pub daily_calls: u32_le,
        /// The number of its words.
        pub word_count: u32_le,
    }
}

record! {
    /// The end of a word, from one of its inner characters on.
    pub struct WordSuffix {
        /// The word.
        pub word: WordId,
        /// The bytes of the word that come before it.
        pub offset: u32_le,
    }
}

/// The `stop-index` artifact.
#[derive(Archive, Serialize)]
pub struct StopIndex {
    /// The stations.
    pub stations: Array<StationId, Station>,
    /// The stations of GTFS and the stops without one that make up each station, the busiest first.
    pub members: Lists<StationId, StopId>,
    /// The station of each stop; none if no trip calls at that station.
    pub station_of: Array<StopId, StationId>,
    /// The routes that call at each station, in order of their names. Of routes with one name and
    /// type it has one.
    pub routes: Lists<StationId, RouteId>,
    /// The names.
    pub names: Array<NameId, IndexedName>,
    /// Each name as its feed writes it.
    pub name_texts: Texts<NameId>,
    /// The words of each name, in order.
    pub name_words: Lists<NameId, WordId>,
    /// The UTF-8 of each word, as [`StopIndex::word`] spells it.
    pub words: Lists<WordId, u8>,
    /// The names that have each word, in order.
    pub postings: Lists<WordId, NameId>,
    /// The suffixes with at least [`StopIndex::LEAST_INFIX_BYTES`], in the order of their bytes.
    pub suffixes: Array<usize, WordSuffix>,
    /// Each `stop_code`, folded, in the order of their bytes.
    pub codes: Lists<usize, u8>,
    /// The stop of each code.
    pub code_stops: Array<usize, StopId>,
}

impl Artifact for StopIndex {
    const KIND: Kind = Kind { name: "stop-index", version: 1 };
}

impl StopIndex {
    /// A text with fewer bytes is not looked for inside words, as most have it.
    pub const LEAST_INFIX_BYTES: usize = 3;

    /// A word of a folded name as it is indexed. Folding makes "u" of "ü", and people who lack that
    /// key type "ue". So "ae", "oe", "ue" and "aa" lose their second letter, in names and questions alike.
    pub fn word(folded: &str) -> String {
        let before = std::iter::once(' ').chain(folded.chars());
        let pairs = before.zip(folded.chars());
        let kept = pairs.filter(|pair| !matches!(pair, ('a' | 'o' | 'u', 'e') | ('a', 'a')));
        kept.map(|(_, letter)| letter).collect()
    }
}
