//! Numbers the stops of all feeds, and builds the indexes that find them by id, by name and by place.
//!
//! Stops are numbered along a Hilbert curve, so that those with consecutive ids are close together. The spatial
//! index, the regions of the lower bounds and the clusters of the patterns all rely on that.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;
use wayfold_format::transit::{FeedId, STOPS_PER_LEAF, Stop, StopId, Stops, TransferNodeId};
use wayfold_format::{Bounds, BoxTree, Id, IdTable, Lists};

use super::transfer_nodes::TransferNodes;
use crate::gtfs::{self, Feed};

/// The stops of all feeds, in the order of their ids.
pub(super) struct StopOrder<'a> {
    feeds: &'a [Feed],
    /// For each stop, the index of its feed and its index within that feed.
    sources: Vec<(usize, usize)>,
    /// For each feed, the id of each of its stops.
    pub ids: Vec<Vec<StopId>>,
}

impl<'a> StopOrder<'a> {
    pub fn new(feeds: &'a [Feed]) -> Self {
        let positions =
            |(number, feed): (usize, &Feed)| (0..feed.stops.len()).map(move |stop| (number, stop));
        let mut sources: Vec<_> = feeds.iter().enumerate().flat_map(positions).collect();
        sources.sort_by_cached_key(|&(feed, stop)| {
            (feeds[feed].stops[stop].point.hilbert(), feed, &feeds[feed].stops[stop].id)
        });
        let mut ids: Vec<_> =
            feeds.iter().map(|feed| vec![StopId::NONE; feed.stops.len()]).collect();
        sources.iter().enumerate().for_each(|(id, &(feed, stop))| ids[feed][stop] = StopId::at(id));
        Self { feeds, sources, ids }
    }

    /// Each stop as its feed has it, after that feed.
    pub fn sources(&self) -> impl ExactSizeIterator<Item = (&'a Feed, &'a gtfs::Stop)> {
        let feeds = self.feeds;
        self.sources.iter().map(move |&(feed, stop)| (&feeds[feed], &feeds[feed].stops[stop]))
    }

    /// The record of each stop.
    pub fn records(&self) -> Vec<Stop> {
        let record = |&(feed, stop): &(usize, usize)| {
            let source = &self.feeds[feed].stops[stop];
            let station = source.station.map_or(StopId::NONE, |station| self.ids[feed][station]);
            Stop { point: source.point, station, feed: FeedId::at(feed) }
        };
        self.sources.iter().map(record).collect()
    }

    /// The stops with their texts and indexes.
    pub fn build(&self, transfer_nodes: &TransferNodes) -> Stops {
        let records = self.records();
        let all = StopId::all(self.sources.len());
        let sources = || self.sources().map(|(_, stop)| stop);
        let stop_transfer_nodes = Lists::grouped(
            all.len(),
            transfer_nodes.stops().zip(TransferNodeId::all(transfer_nodes.len())),
        );
        let served = all.clone().filter(|&stop| !stop_transfer_nodes.get(stop).is_empty());
        let station = |stop: StopId| {
            Some(records[stop.index()].station).filter(|&station| station != StopId::NONE)
        };
        // A served stop is its own platform, and one of its station's.
        let own_platforms = Lists::grouped(
            all.len(),
            served.flat_map(|stop| {
                [Some(stop), station(stop)].into_iter().flatten().map(move |owner| (owner, stop))
            }),
        );
        // A stop that has no served platform stands for those of its station, or failing that for itself.
        let platforms = all.clone().map(|stop| {
            let mut choices = [Some(stop), station(stop)]
                .into_iter()
                .flatten()
                .map(|owner| own_platforms.get(owner));
            choices.find(|platforms| !platforms.is_empty()).map_or(vec![stop], <[_]>::to_vec)
        });

        let folding = folding_table();
        let names: Vec<_> = sources()
            .map(|source| {
                Stops::fold(&source.name, |character| folding.get(&character).map(String::as_str))
            })
            .collect();
        let mut by_name = BTreeMap::<&str, Vec<StopId>>::new();
        for stop in all.filter(|&stop| !own_platforms.get(stop).is_empty()) {
            // A platform that has its station's name is found through the station.
            if station(stop).is_none_or(|station| names[station.index()] != names[stop.index()]) {
                by_name.entry(&names[stop.index()]).or_default().push(stop);
            }
        }

        Stops {
            ids: sources().map(|source| &source.id).collect(),
            names: sources().map(|source| &source.name).collect(),
            platform_codes: sources().map(|source| &source.platform_code).collect(),
            platforms: platforms.collect(),
            transfer_node_stops: transfer_nodes.stops().collect(),
            by_id: IdTable::new(sources().map(|source| source.id.as_str())),
            folded_names: by_name.keys().collect(),
            by_name: by_name.into_values().collect(),
            folded_from: folding.keys().map(|&character| u32::from(character).into()).collect(),
            folded_to: folding.values().collect(),
            index: spatial_index(&records),
            transfer_nodes: stop_transfer_nodes,
            stops: records.into(),
        }
    }
}

/// The R-tree of the stops. Those with no known place stretch no box, so a leaf that has only such
/// stops borrows the point of another.
fn spatial_index(stops: &[Stop]) -> BoxTree {
    let known = |stop: &Stop| Some(stop.point).filter(|point| point.is_known());
    let borrowed = stops.iter().find_map(known).unwrap_or_default();
    let leaves = stops.chunks(STOPS_PER_LEAF).map(|leaf| {
        let own = leaf.iter().find_map(known).unwrap_or(borrowed);
        Bounds::around(leaf.iter().map(|stop| known(stop).unwrap_or(own)))
    });
    BoxTree::new(leaves.collect())
}

/// The plain spelling, for the index of names, of each letter with an accent or a variant form.
fn folding_table() -> BTreeMap<char, String> {
    /// Letters that Unicode does not decompose, spelled as people type them on a keyboard that lacks them.
    const SPELLED: [(char, &str); 13] = [
        ('ß', "ss"),
        ('æ', "ae"),
        ('œ', "oe"),
        ('ø', "o"),
        ('ł', "l"),
        ('đ', "d"),
        ('ð', "d"),
        ('þ', "th"),
        ('ħ', "h"),
        ('ı', "i"),
        ('ς', "σ"),
        ('\'', ""),
        ('’', ""),
    ];
    let is_accent = |character: &char| ('\u{300}'..='\u{36f}').contains(character);
    // Latin, Greek and Cyrillic; their extensions and punctuation; kana; ligatures; full and half widths.
    let alphabets = ('\''..='\u{52f}')
        .chain('\u{1e00}'..='\u{2019}')
        .chain('\u{3040}'..='\u{30ff}')
        .chain('\u{fb00}'..='\u{fb06}')
        .chain('\u{ff01}'..='\u{ff9f}');
    let folded = alphabets.filter_map(|character| {
        let letters = [character]
            .into_iter()
            .nfkd()
            .flat_map(char::to_lowercase)
            .filter(|part| !is_accent(part));
        let spelled = |letter: char| {
            SPELLED
                .iter()
                .find(|&&(special, _)| special == letter)
                .map_or(letter.to_string(), |&(_, plain)| plain.into())
        };
        let plain: String = letters.map(spelled).collect();
        (plain != character.to_lowercase().to_string()).then_some((character, plain))
    });
    folded.collect()
}
