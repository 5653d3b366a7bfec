//! Stops and stations, and the indexes that find them by id, name and place.

use rkyv::{Archive, Serialize};

use crate::{Array, BoxTree, Id, IdTable, Lists, Point, Texts, u32_le};

/// The stops in one leaf of the R-tree. Leaf `n` has the stops from `n * STOPS_PER_LEAF` on.
pub const STOPS_PER_LEAF: usize = 8;

ids! {
    /// One of the GTFS feeds in a set.
    FeedId;
    /// A stop or a station.
    StopId;
    /// A stop as searches see it. A served stop has one transfer node, and one more for each route
    /// or trip that a transfer rule singles out there. So the time of a transfer depends on its two
    /// nodes alone, and no search needs to know of rules.
    TransferNodeId;
}

record! {
    /// A stop's place, station and feed.
    pub struct Stop {
        /// Where it is.
        pub point: Point,
        /// Its station, or none.
        pub station: StopId,
        /// Its feed.
        pub feed: FeedId,
    }
}

/// The stops of all feeds, numbered along a Hilbert curve.
#[derive(Archive, Serialize)]
pub struct Stops {
    /// The stops and stations.
    pub stops: Array<StopId, Stop>,
    /// The `stop_id` of each stop.
    pub ids: Texts<StopId>,
    /// The `stop_name` of each stop.
    pub names: Texts<StopId>,
    /// The `platform_code` of each stop.
    pub platform_codes: Texts<StopId>,
    /// For each stop, the stops that it stands for at the end of a journey. Mostly that is itself;
    /// for a station, or an unserved part of one, it is the station's served platforms.
    pub platforms: Lists<StopId, StopId>,
    /// The transfer nodes of each stop; none if no trip calls there.
    pub transfer_nodes: Lists<StopId, TransferNodeId>,
    /// The stop of each transfer node.
    pub transfer_node_stops: Array<TransferNodeId, StopId>,
    /// The stops by `stop_id`.
    pub by_id: IdTable<StopId>,
    /// The distinct names, folded and sorted.
    pub folded_names: Texts<usize>,
    /// The stops of each folded name.
    pub by_name: Lists<usize, StopId>,
    /// The characters that folding replaces, sorted. With the table in the file, names and
    /// questions fold alike whichever version of Unicode a program knows.
    pub folded_from: Array<usize, u32_le>,
    /// What each character of `folded_from` is replaced by.
    pub folded_to: Texts<usize>,
    /// The R-tree of the stops' points.
    pub index: BoxTree,
}

impl Stops {
    /// A name as it is indexed: lower-case words with single spaces between them. `replacement`
    /// looks up a character in the folding table.
    pub fn fold<'a>(name: &str, replacement: impl Fn(char) -> Option<&'a str>) -> String {
        let mut plain = String::with_capacity(name.len());
        for character in name.chars() {
            match replacement(character) {
                Some(text) => plain.push_str(text),
                None => plain.extend(character.to_lowercase()),
            }
        }
        let words = plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join(" ")
    }
}

impl ArchivedStops {
    /// The stops with this `stop_id`: at most one in each feed.
    pub fn with_id<'a>(&'a self, id: &'a str) -> impl Iterator<Item = StopId> + 'a {
        self.by_id.candidates(id).filter(move |&stop| self.ids.get(stop) == id)
    }

    /// The stop of one feed with this `stop_id`.
    pub fn in_feed(&self, feed: FeedId, id: &str) -> Option<StopId> {
        self.with_id(id).find(|&stop| self.stops.get(stop).feed == feed)
    }

    /// A name as it is indexed.
    pub fn fold(&self, name: &str) -> String {
        Stops::fold(name, |character| {
            let found = self.folded_from.items().binary_search(&u32::from(character).into());
            found.ok().map(|entry| self.folded_to.get(entry))
        })
    }

    /// A stop's station or, if it has none, the stop itself.
    #[inline]
    pub fn station_or_self(&self, stop: StopId) -> StopId {
        Some(self.stops.get(stop).station).filter(|&it| it != StopId::NONE).unwrap_or(stop)
    }

    /// Whether a transfer rule that names one stop or station holds at a stop.
    #[inline]
    pub fn covers(&self, named: StopId, stop: StopId) -> bool {
        named == stop || named == self.stops.get(stop).station
    }

    /// Whether any trip calls at this stop itself, as none does at a station.
    #[inline]
    pub fn is_served(&self, stop: StopId) -> bool {
        !self.transfer_nodes.get(stop).is_empty()
    }

    /// Whether journeys start and end at this stop itself, and not only at the platforms that it
    /// stands for.
    pub fn is_end(&self, stop: StopId) -> bool {
        self.platforms.get(stop).contains(&stop)
    }

    /// Whether any journey can start, end or call at this stop itself.
    pub fn is_used(&self, stop: StopId) -> bool {
        self.is_end(stop) || self.is_served(stop)
    }

    /// Where a stop is.
    #[inline]
    pub fn point(&self, stop: StopId) -> Point {
        self.stops.get(stop).point
    }

    /// The stops in one leaf of the R-tree.
    #[inline]
    pub fn in_leaf(&self, leaf: usize) -> impl Iterator<Item = StopId> + use<> {
        let end = ((leaf + 1) * STOPS_PER_LEAF).min(self.stops.len());
        (leaf * STOPS_PER_LEAF..end).map(StopId::at)
    }

    /// The stops that trips call at.
    pub fn served(&self) -> impl Iterator<Item = StopId> {
        StopId::all(self.stops.len()).filter(|&stop| self.is_served(stop))
    }
}
