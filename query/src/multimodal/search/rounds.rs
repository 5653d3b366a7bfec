//! The rounds of MCR (Delling, Dibbelt, Pajor, Wagner and Werneck, 2013): scan the lines, reach the
//! target, and then transfer by the stored transfers, on foot or by car.
//!
//! Each round adds one boarding. A drive counts as one, so drives lag a round behind: they extend
//! the labels that alighted in the round before. Unlike McRAPTOR, the search keeps one bag for all
//! rounds, with the boardings as a criterion. Once it ends, every partial journey that the
//! [`Pruning`] wants is in a bag, or has been dominated.

use wayfold_format::road::{JunctionId, NodeId};
use wayfold_format::transit::TransferNodeId;

use super::criteria::Criteria;
use super::endpoint::Endpoint;
use super::labels::{FoundJourney, LabelKind, LabelStore, PathKind, ReachedBy, TransitLabel};
use super::network::MultimodalNetwork;
use super::pruning::Pruning;
use super::ride::LineScan;
use super::scratch::MultimodalScratch;
use super::stop_links::StopLinks;
use super::street_search::{NodeSource, StreetSearch};
use super::streets::{ByMode, StreetMode, StreetNetwork};
use crate::util::stopwatch;

/// One multicriteria search. Its labels stay until it is run again, for unpacking its journeys.
#[derive(Default)]
pub(crate) struct McRaptor {
    pub(super) labels: LabelStore,
    line_scan: LineScan,
    street_searches: ByMode<StreetSearch>,
    /// The labels that alighted in this round.
    alighted: Vec<u32>,
    /// The labels that alighted in the round before.
    alighted_before: Vec<u32>,
    /// The sources that have been added since the search was last resumed.
    new_sources: Vec<NodeSource>,
}

/// An endpoint at which a search starts.
#[derive(Clone, Copy)]
struct EndpointSource<'a> {
    endpoint: &'a Endpoint,
    label: u32,
}

impl McRaptor {
    /// Forgets the last search.
    pub fn reset(&mut self, network: MultimodalNetwork) {
        self.labels.reset(network.lines().node_count());
        self.line_scan.reset(network.lines());
        self.new_sources.clear();
        for mode in StreetMode::ALL {
            self.street_searches[mode].reset(network.streets[mode]);
        }
    }

    /// Runs a whole search from one endpoint to another, leaving at the time asked.
    pub fn run(
        &mut self,
        network: MultimodalNetwork,
        scratch: &mut MultimodalScratch,
        pruning: &mut impl Pruning,
        endpoints: [&Endpoint; 2],
    ) {
        self.run_at(network, &mut scratch.stop_links, pruning, endpoints, 0);
    }

    /// Runs a whole search in the network's direction, leaving `from` at `time`.
    pub(super) fn run_at(
        &mut self,
        network: MultimodalNetwork,
        stop_links: &mut ByMode<StopLinks>,
        pruning: &mut impl Pruning,
        [from, to]: [&Endpoint; 2],
        time: i32,
    ) {
        self.reset(network);
        let source =
            EndpointSource { endpoint: from, label: self.labels.add_source(Criteria::at(time), 0) };
        self.relax_access(network, pruning, source, StreetMode::Foot);
        self.run_rounds(network, stop_links, pruning, Some(source), to);
    }

    /// Adds a source on foot at a junction, for the next [`Self::resume`]. [`Self::source_id`] gives
    /// `id` back.
    pub fn add_source(
        &mut self,
        foot: StreetNetwork,
        junction: JunctionId,
        criteria: Criteria,
        id: u32,
    ) {
        let label = self.labels.add_source(criteria, id);
        let states = foot.core_ch.roads.graph.states_at(junction);
        let nodes = states.map(|state| foot.core_ch.core.nodes.get(state));
        self.new_sources.extend(nodes.map(|node| NodeSource { node, label }));
    }

    /// Searches on from the sources that have been added since the last call. The labels of earlier
    /// calls stay, and prune the new ones.
    pub fn resume(
        &mut self,
        network: MultimodalNetwork,
        scratch: &mut MultimodalScratch,
        pruning: &mut impl Pruning,
        target: &Endpoint,
    ) {
        self.street_searches.foot.walk_from_nodes(
            network,
            &scratch.stop_links.foot,
            pruning,
            &mut self.labels,
            &self.new_sources,
        );
        self.new_sources.clear();
        self.run_rounds(network, &mut scratch.stop_links, pruning, None, target);
    }

    /// Runs rounds until no label is left to extend. The access drives from `drive_from` are relaxed
    /// after the first round, as they have one boarding already.
    fn run_rounds(
        &mut self,
        network: MultimodalNetwork,
        stop_links: &mut ByMode<StopLinks>,
        pruning: &mut impl Pruning,
        mut drive_from: Option<EndpointSource>,
        target: &Endpoint,
    ) {
        self.alighted.clear();
        while (drive_from.is_some()
            || !self.alighted.is_empty()
            || self.labels.has_marked(LabelKind::Ready)
            || !self.labels.ruled_riders.is_empty())
            && stopwatch::has_time()
        {
            self.line_scan.run(network, pruning, &mut self.labels);
            std::mem::swap(&mut self.alighted, &mut self.alighted_before);
            self.labels.take_marked(LabelKind::Alighted, &mut self.alighted);
            self.relax_egress(network, pruning, target);
            self.relax_stored_transfers(network, pruning);
            for mode in StreetMode::ALL.into_iter().filter(|&mode| network.street_transfers[mode]) {
                let parents = match mode {
                    StreetMode::Foot => &self.alighted,
                    StreetMode::Car => &self.alighted_before,
                };
                self.street_searches[mode].transfer_from_stops(
                    network,
                    network.streets[mode],
                    &mut stop_links[mode],
                    pruning,
                    &mut self.labels,
                    parents,
                );
            }
            if let Some(source) = drive_from.take() {
                self.relax_access(network, pruning, source, StreetMode::Car);
            }
        }
    }

    fn relax_access(
        &mut self,
        network: MultimodalNetwork,
        pruning: &impl Pruning,
        source: EndpointSource,
        mode: StreetMode,
    ) {
        let start = self.labels.get(source.label).criteria;
        for (stop, access) in source.endpoint.paths(mode) {
            for transfer_node in network.transfer_nodes(stop) {
                let label = TransitLabel {
                    criteria: start.plus(access.criteria),
                    transfer_node,
                    parent: source.label,
                    reached_by: ReachedBy::Path(access.kind),
                };
                self.labels.add(pruning, LabelKind::Ready, label);
            }
        }
    }

    fn relax_egress(
        &self,
        network: MultimodalNetwork,
        pruning: &mut impl Pruning,
        target: &Endpoint,
    ) {
        for &label in &self.alighted {
            let &TransitLabel { criteria, transfer_node, .. } = self.labels.get(label);
            let stop = network.stop_of(transfer_node);
            for egress in StreetMode::ALL.into_iter().filter_map(|mode| target.path(mode, stop)) {
                let criteria = criteria.plus(egress.criteria);
                if pruning.is_within_limits(criteria, 0) {
                    pruning.accept(FoundJourney { criteria, label, egress });
                }
            }
        }
    }

    fn relax_stored_transfers(&mut self, network: MultimodalNetwork, pruning: &impl Pruning) {
        let transfers = network.question.transfers;
        for &parent in &self.alighted {
            let &TransitLabel { criteria, transfer_node, .. } = self.labels.get(parent);
            for (transfer, walk) in
                transfers.leaving_with_walk_times(network.direction, transfer_node)
            {
                let cost = Criteria { walk: walk.get(), ..Criteria::at(transfer.time.get()) };
                let label = TransitLabel {
                    criteria: Criteria {
                        restricted_by: criteria.restricted_by,
                        ..criteria.plus(cost)
                    },
                    transfer_node: transfer.to,
                    parent,
                    reached_by: ReachedBy::Path(PathKind::Stored),
                };
                self.labels.add(pruning, LabelKind::Ready, label);
            }
        }
    }

    /// The `id` of the source from which a label descends.
    pub fn source_id(&self, mut label: u32) -> u32 {
        loop {
            match *self.labels.get(label) {
                TransitLabel { reached_by: ReachedBy::Source(id), .. } => return id,
                TransitLabel { parent, .. } => label = parent,
            }
        }
    }

    /// The earliest time at which a rider can alight at a transfer node.
    #[inline]
    pub fn earliest_alighting(&self, transfer_node: TransferNodeId) -> Option<i32> {
        let bag = self.labels.bag(LabelKind::Alighted, transfer_node);
        bag.iter().map(|criteria| criteria.time).min()
    }

    /// The bag at a node of a street network, in profile milliseconds.
    #[inline]
    pub(super) fn street_bag(&self, mode: StreetMode, node: NodeId) -> &[Criteria] {
        self.street_searches[mode].bags.get(node)
    }
}
