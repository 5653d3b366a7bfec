//! The one view through which searches read the transfers and footpaths between stops.
//!
//! A *transfer* leads from one ride to the next, and its time includes the change time or what a
//! transfer rule says. A *footpath* begins or ends a journey, and takes only its walking time. In
//! the backward direction both are reversed: they lead to a stop, not from it.

use wayfold_format::transit::{
    ArchivedLowerBounds, ArchivedStops, ArchivedTransfers, ArchivedTripRules, ArchivedWalks,
    Direction, Footpath, Seconds, StopId, StoredWalk, StreetWalk, Transfer, TransferNodeId,
};
use wayfold_format::{Id, Point};

use super::pace::Pace;
use super::{ExtraNodes, Lines, LiveOverlay, NodeTransfers, Preferences, StopEvent};
use crate::api::Error;
use crate::dataset::Transit;

/// The transfers and footpaths of a set.
#[derive(Clone, Copy)]
pub struct TransferGraph<'a> {
    stored: &'a ArchivedTransfers,
    walks: Option<&'a ArchivedWalks>,
    pub(super) trip_rules: Option<&'a ArchivedTripRules>,
    pub(super) pace: Option<&'a Pace<'a>>,
    extra_nodes: Option<&'a ExtraNodes>,
}

impl<'a> TransferGraph<'a> {
    /// The view of a `transfers` artifact.
    pub fn new(stored: &'a ArchivedTransfers) -> Self {
        Self { stored, walks: None, trip_rules: None, pace: None, extra_nodes: None }
    }

    /// The view of a set's transfers, with any rules between two trips.
    pub(crate) fn of(transit: &'a Transit) -> Result<Self, Error> {
        let (walks, trip_rules) = (transit.walks.as_deref(), transit.trip_rules.as_deref());
        Ok(Self { walks, trip_rules, ..Self::new(transit.transfers()?) })
    }

    /// The same graph with a rider's own times, and without what that rider cannot walk.
    pub(crate) fn for_rider(self, preferences: Preferences<'a>) -> Self {
        Self { pace: preferences.pace, ..self }
    }

    /// The same graph with the rules that overrule its transfers for single pairs of runs.
    pub fn with_trip_rules(self, trip_rules: Option<&'a ArchivedTripRules>) -> Self {
        Self { trip_rules, ..self }
    }

    /// How long after the time asked a journey may end.
    pub fn horizon(self) -> Seconds {
        self.stored.horizon
    }

    /// The same graph with the transfers of a live overlay's extra nodes.
    pub(crate) fn with(self, overlay: Option<&'a LiveOverlay>) -> Self {
        Self { extra_nodes: overlay.map(|overlay| &overlay.extra_nodes), ..self }
    }

    /// The preferences that the stored transfers assume, and so all that is built from them.
    pub(crate) fn built_for(self) -> Preferences<'static> {
        Preferences::of_set(self.stored)
    }

    /// The transfers that replace a node's stored ones, if the overlay has added to them.
    #[inline]
    fn live(self, direction: Direction, node: TransferNodeId) -> Option<&'a NodeTransfers> {
        self.extra_nodes?.transfers[direction as usize].get(&node)
    }

    /// A copy of a node's transfers, for an overlay to add to. An extra node has none yet.
    pub(crate) fn copy_of(self, direction: Direction, node: TransferNodeId) -> NodeTransfers {
        let is_stored = node.index() < self.stored.transfers[direction as usize].len();
        let node = if is_stored { node } else { TransferNodeId::NONE };
        let own = self.numbered(direction, node);
        let (transfers, walks) =
            own.map(|(at, it)| (it, self.walk_of(direction, None, at))).unzip();
        NodeTransfers { transfers, walks, restricted: self.restricted(direction, node).into() }
    }

    /// The transfers from a transfer node. At the set's own pace, the quickest are first.
    #[inline]
    pub(crate) fn leaving(
        self,
        direction: Direction,
        node: TransferNodeId,
    ) -> impl Iterator<Item = Transfer> + Clone + use<'a> {
        self.numbered(direction, node).map(|(_, transfer)| transfer)
    }

    /// Visits the transfers from a transfer node at the least times that any two runs are given. It may
    /// visit a node twice.
    #[inline]
    pub(crate) fn quickest(
        self,
        direction: Direction,
        node: TransferNodeId,
        mut visit: impl FnMut(Transfer),
    ) {
        self.leaving(direction, node).for_each(&mut visit);
        let Some(rules) = self.trip_rules else { return };
        rules.quicker_transfers[direction as usize]
            .get_or_empty(node)
            .iter()
            .copied()
            .for_each(&mut visit);
        // Nothing is stored of the rules at a platform that only live runs use.
        let live = self.live(direction, node).into_iter().flat_map(|live| &live.transfers);
        live.for_each(|&transfer| visit(Transfer { time: Seconds::ZERO, ..transfer }));
    }

    /// Whether a live overlay has replaced the transfers from a node.
    pub(crate) fn is_live(self, direction: Direction, node: TransferNodeId) -> bool {
        self.live(direction, node).is_some()
    }

    /// The transfers from a transfer node, each after its position among all stored ones. Those of a
    /// live overlay have positions past the end.
    #[inline]
    pub(crate) fn numbered(
        self,
        direction: Direction,
        node: TransferNodeId,
    ) -> impl Iterator<Item = (usize, Transfer)> + Clone + use<'a> {
        let (stored, live) =
            (&self.stored.transfers[direction as usize], self.live(direction, node));
        let (first, transfers) = match live {
            Some(live) => (stored.items().len(), &live.transfers[..]),
            None => (stored.range(node).start, stored.get(node)),
        };
        (first..).zip(transfers.iter().copied()).filter_map(move |(position, transfer)| {
            let Some(pace) = self.pace else { return Some((position, transfer)) };
            let walk = self.walk_of(direction, live, position);
            let time = pace.time(transfer.time, walk, pace.change_time)?;
            Some((position, Transfer { time, ..transfer }))
        })
    }

    /// The walk of the transfer at a position that [`TransferGraph::numbered`] gives.
    #[inline]
    fn walk_of(
        self,
        direction: Direction,
        live: Option<&NodeTransfers>,
        position: usize,
    ) -> StoredWalk {
        let walk_times = &self.stored.transfer_walk_times[direction as usize];
        match (live, self.walks) {
            (Some(live), _) => {
                let own =
                    position.wrapping_sub(self.stored.transfers[direction as usize].items().len());
                live.walks.get(own).copied().unwrap_or_default()
            }
            (None, Some(walks)) => walks.transfers[direction as usize].get(position),
            (None, None) => self.plain_walk(walk_times.get(position), true),
        }
    }

    /// The position among all stored forward transfers of the one with these ends and this time.
    pub(crate) fn position(
        self,
        from: TransferNodeId,
        to: TransferNodeId,
        time: Seconds,
    ) -> Option<usize> {
        let stored = &self.stored.transfers[Direction::Forward as usize];
        let key = |transfer: &Transfer| (transfer.time, transfer.to != from, transfer.to);
        let found = stored.get(from).binary_search_by_key(&(time, to != from, to), key);
        Some(stored.range(from).start + found.ok()?)
    }

    /// The transfers from a transfer node, each with how much of its time is spent walking.
    #[inline]
    pub(crate) fn leaving_with_walk_times(
        self,
        direction: Direction,
        node: TransferNodeId,
    ) -> impl Iterator<Item = (Transfer, Seconds)> + use<'a> {
        let (live, walking) = (self.live(direction, node), self.built_for().walking);
        self.numbered(direction, node).map(move |(position, transfer)| {
            let walk = || self.walk_of(direction, live, position);
            let walk_time = match (self.pace, live) {
                (Some(pace), _) => pace.walk_time(walk()),
                (None, Some(_)) => walk().effort.metres().map(|metres| walking.time(metres)),
                (None, None) => {
                    Some(self.stored.transfer_walk_times[direction as usize].get(position))
                }
            };
            (transfer, walk_time.unwrap_or_default().min(transfer.time))
        })
    }

    /// The transfers from a transfer node that a rule slows or forbids, the quickest first. They
    /// also bind a rider who finds a way along the streets. A forbidden one takes for ever.
    #[inline]
    pub(crate) fn restricted(self, direction: Direction, node: TransferNodeId) -> &'a [Transfer] {
        let stored = || self.stored.restricted[direction as usize].get(node);
        self.live(direction, node).map_or_else(stored, |live| &live.restricted)
    }

    /// The time of the transfer from one transfer node to another, if there is one.
    #[cfg(feature = "check")]
    pub(crate) fn time(self, from: TransferNodeId, to: TransferNodeId) -> Option<Seconds> {
        let mut transfers = self.leaving(Direction::Forward, from);
        transfers.find(|transfer| transfer.to == to).map(|transfer| transfer.time)
    }

    /// The time of the transfer between two stop events, in the order of a search on `lines`, if there is one.
    pub(crate) fn time_between(
        self,
        lines: Lines,
        alight: StopEvent,
        board: StopEvent,
    ) -> Option<Seconds> {
        if let Some(time) = lines.ruled_time(alight, board) {
            return (time != Seconds::NEVER).then_some(time);
        }
        let [near, far] = [alight, board].map(|event| lines.transfer_node(event));
        let mut transfers = self.leaving(lines.direction, near);
        transfers.find(|transfer| transfer.to == far).map(|transfer| transfer.time)
    }

    /// The footpaths from a stop, beginning with the one of no time to itself.
    #[inline]
    pub(crate) fn footpaths(
        self,
        direction: Direction,
        stop: StopId,
    ) -> impl Iterator<Item = Footpath> + use<'a> {
        let stored = &self.stored.footpaths[direction as usize];
        stored.range(stop).zip(stored.get(stop)).filter_map(move |(position, &footpath)| {
            let Some(pace) = self.pace else { return Some(footpath) };
            let walk = self.footpath_walk(direction, position, footpath);
            Some(Footpath { time: pace.time(footpath.time, walk, Seconds::ZERO)?, ..footpath })
        })
    }

    /// The stored footpaths from a stop, each with its walk.
    pub(super) fn footpath_walks(
        self,
        direction: Direction,
        stop: StopId,
    ) -> impl Iterator<Item = (Footpath, StoredWalk)> + use<'a> {
        let stored = &self.stored.footpaths[direction as usize];
        let numbered = stored.range(stop).zip(stored.get(stop));
        numbered.map(move |(at, &footpath)| (footpath, self.footpath_walk(direction, at, footpath)))
    }

    fn footpath_walk(
        self,
        direction: Direction,
        position: usize,
        footpath: Footpath,
    ) -> StoredWalk {
        let stored = self.walks.map(|walks| walks.footpaths[direction as usize].get(position));
        stored.unwrap_or_else(|| self.plain_walk(footpath.time, true))
    }

    /// The walk between two stops and its points, if it follows the streets.
    pub(crate) fn street_walk(self, from: StopId, to: StopId) -> Option<(StreetWalk, &'a [Point])> {
        let walks = self.stored.street_walks.get(from);
        let first = self.stored.street_walks.range(from).start;
        let number = walks.binary_search_by_key(&to, |walk| walk.to).ok()?;
        Some((walks[number], self.stored.street_points.get(first + number)))
    }

    /// How long it takes to walk between two stops that a transfer joins, whatever a rule allows for it.
    pub fn walk_time(self, stops: &ArchivedStops, from: StopId, to: StopId) -> Seconds {
        let walking = self.built_for().walking;
        let straight = || walking.time(walking.joined_metres(stops.point(from), stops.point(to)));
        let paced = self.pace.and_then(|pace| pace.walk_between(stops, from, to));
        paced.or_else(|| Some(self.street_walk(from, to)?.0.time)).unwrap_or_else(straight)
    }

    /// The lower bounds on travel times, which were worked out with these transfers.
    pub(crate) fn lower_bounds(self) -> &'a ArchivedLowerBounds {
        &self.stored.lower_bounds
    }
}
