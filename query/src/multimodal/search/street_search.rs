//! The street phase of MCR (Delling, Dibbelt, Pajor, Wagner and Werneck, 2013): a multicriteria
//! Dijkstra search on a contracted core, which walks or drives from one ride to the next.
//!
//! The bags at the nodes last through all rounds, so a later round spreads only where it improves on
//! the earlier ones. A transfer rule that slows or forbids a transfer must hold along the streets
//! too. So a label from a transfer node with such rules dominates no label from elsewhere until the
//! slowest rule's time has passed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wayfold_format::road::{Cost, NodeId};
use wayfold_format::transit::StopId;

use super::bags::Bags;
use super::criteria::Criteria;
use super::labels::{LabelKind, LabelStore, PathKind, ReachedBy, TransitLabel};
use super::network::MultimodalNetwork;
use super::pruning::Pruning;
use super::stop_links::{ArcHead, StopLinks};
use super::streets::{StreetMode, StreetNetwork};
use crate::util::stopwatch;

/// A source of the search that lies at a node of the foot network.
#[derive(Clone, Copy)]
pub(super) struct NodeSource {
    pub node: NodeId,
    pub label: u32,
}

/// A partial journey that ends on the streets.
#[derive(Clone, Copy)]
struct StreetLabel {
    /// Its criteria, in profile milliseconds.
    criteria: Criteria,
    /// The transit label at which its walk or drive began. The nodes since then are not recorded,
    /// as unpacking finds the path again.
    parent: u32,
}

impl StreetLabel {
    /// Converts criteria in seconds. Returns `None` if a time overflows in profile milliseconds.
    fn new(streets: StreetNetwork, criteria: Criteria, parent: u32) -> Option<Self> {
        let per_second = streets.profile_ms_per_second;
        let times = [criteria.time, criteria.car, criteria.walk];
        let fits = times.iter().all(|time| time.checked_mul(per_second).is_some());
        fits.then(|| Self { criteria: criteria.map_times(|seconds| seconds * per_second), parent })
    }

    /// Extends the label along an arc.
    #[inline]
    fn extended(mut self, mode: StreetMode, profile_ms: u32) -> Self {
        let added = profile_ms.min(i32::MAX as u32) as i32;
        let Criteria { time, car, walk, .. } = &mut self.criteria;
        let spent = if mode == StreetMode::Car { car } else { walk };
        *spent = spent.saturating_add(added);
        *time = time.saturating_add(added);
        self
    }

    /// Its criteria in seconds, rounded up. The time is negative in a backward search.
    #[inline]
    fn in_seconds(self, streets: StreetNetwork) -> Criteria {
        self.criteria.map_times(|profile_ms| {
            profile_ms.saturating_neg().div_euclid(streets.profile_ms_per_second).saturating_neg()
        })
    }
}

/// The working memory of the search on one street network.
#[derive(Default)]
pub(super) struct StreetSearch {
    pub bags: Bags,
    /// The labels that have been queued in this round, each with its node.
    queued: Vec<(NodeId, StreetLabel)>,
    /// Each key has a label's time in its high half, and its index in `queued` in its low half.
    queue: BinaryHeap<Reverse<i64>>,
    /// The labels that reach a stop without passing a node.
    on_same_edge: Vec<(StopId, StreetLabel)>,
}

impl StreetSearch {
    pub fn reset(&mut self, streets: StreetNetwork) {
        self.bags.reset(streets.core_ch.core.shortcuts.node_count());
    }

    /// Extends labels that have alighted to all stops that are worth walking or driving to.
    pub fn transfer_from_stops(
        &mut self,
        network: MultimodalNetwork,
        streets: StreetNetwork,
        links: &mut StopLinks,
        pruning: &mut impl Pruning,
        labels: &mut LabelStore,
        parents: &[u32],
    ) {
        let change_to_car = if streets.mode == StreetMode::Car { streets.change_time } else { 0 };
        for &parent in parents {
            let &TransitLabel { criteria, transfer_node, .. } = labels.get(parent);
            let stop = network.stop_of(transfer_node);
            let Some(snap_walk) = links.snap_walk(stop) else { continue };
            let rules = network.question.transfers.restricted(network.direction, transfer_node);
            let criteria = Criteria {
                restricted_by: if rules.is_empty() { criteria.restricted_by } else { parent },
                ..criteria
                    .plus(streets.path_criteria(0, snap_walk))
                    .plus(Criteria::at(change_to_car))
            };
            let label = StreetLabel::new(streets, criteria, parent);
            let Some(label) = label.filter(|_| pruning.is_within_limits(criteria, 1)) else {
                continue;
            };
            for arc in links.arcs(streets.core_ch, stop, network.direction) {
                let label = label.extended(streets.mode, arc.profile_ms);
                match arc.head {
                    ArcHead::Node(node) => self.relax(streets, pruning, node, label),
                    ArcHead::Stop(stop) => self.on_same_edge.push((stop, label)),
                }
            }
        }
        for (stop, label) in self.on_same_edge.drain(..) {
            reach_stop(network, streets, links, pruning, labels, stop, label);
        }
        self.settle_all(network, streets, links, pruning, labels);
    }

    /// Extends sources at nodes of the foot network to all stops that are worth walking to.
    pub fn walk_from_nodes(
        &mut self,
        network: MultimodalNetwork,
        links: &StopLinks,
        pruning: &mut impl Pruning,
        labels: &mut LabelStore,
        sources: &[NodeSource],
    ) {
        let foot = network.streets.foot;
        for source in sources {
            let criteria = labels.get(source.label).criteria;
            if let Some(label) = StreetLabel::new(foot, criteria, source.label) {
                self.relax(foot, pruning, source.node, label);
            }
        }
        self.settle_all(network, foot, links, pruning, labels);
    }

    /// Queues a label at a node, unless the node's bag dominates it.
    #[inline]
    fn relax(
        &mut self,
        streets: StreetNetwork,
        pruning: &impl Pruning,
        node: NodeId,
        label: StreetLabel,
    ) {
        let dominates = |one, other| pruning.dominates(one, other, streets.profile_ms_per_second);
        if self.bags.insert(node, label.criteria, dominates) {
            self.queue
                .push(Reverse(i64::from(label.criteria.time) << 32 | self.queued.len() as i64));
            self.queued.push((node, label));
        }
    }

    /// Settles labels in order of time until the queue is empty.
    fn settle_all(
        &mut self,
        network: MultimodalNetwork,
        streets: StreetNetwork,
        links: &StopLinks,
        pruning: &mut impl Pruning,
        labels: &mut LabelStore,
    ) {
        let StreetNetwork { core_ch, mode, profile_ms_per_second: per_second, .. } = streets;
        let max_car = pruning.budget().car.saturating_mul(per_second);
        let max_walk = pruning.budget().walk.saturating_mul(per_second);
        for _ in (0..).take_while(|&turn| stopwatch::has_time_at(turn)) {
            let Some(Reverse(key)) = self.queue.pop() else { break };
            let (node, mut label) = self.queued[key as u32 as usize];
            if !self.bags.get(node).contains(&label.criteria)
                || !pruning.keeps_at_street_node(streets, node, label.criteria, label.parent)
            {
                continue;
            }
            let in_seconds = label.in_seconds(streets);
            if label.criteria.restricted_by != Criteria::UNRESTRICTED
                && have_rules_expired(network, labels.get(label.parent), in_seconds.time)
            {
                label.criteria.restricted_by = Criteria::UNRESTRICTED;
            }
            let core_index = core_ch.core.core_index(node);
            let stops = core_index.map(|at| core_ch.core.links[network.direction as usize].get(at));
            for link in stops.unwrap_or_default() {
                let label = label.extended(mode, Cost::from(link.cost).milliseconds());
                reach_stop(network, streets, links, pruning, labels, link.stop, label);
            }
            // A rider on the streets has yet to board.
            let deadline = pruning.deadline_after(in_seconds, 1).saturating_mul(per_second);
            core_ch.arcs(node, network.direction, |head, cost| {
                let label = label.extended(mode, cost.milliseconds());
                let Criteria { time, car, walk, .. } = label.criteria;
                if (time < deadline) & (car <= max_car) & (walk <= max_walk) {
                    self.relax(streets, pruning, head, label);
                }
            });
        }
        self.queue.clear();
        self.queued.clear();
    }
}

/// Whether, at `time`, no transfer rule can still delay a rider who alighted with this label.
#[inline]
fn have_rules_expired(network: MultimodalNetwork, alighted: &TransitLabel, time: i32) -> bool {
    let rules = network.question.transfers.restricted(network.direction, alighted.transfer_node);
    let elapsed = time.saturating_sub(alighted.criteria.time);
    alighted.criteria.restricted_by == Criteria::UNRESTRICTED
        && rules.last().is_none_or(|slowest| elapsed >= slowest.time.get())
}

/// Makes a label at a stop's anchor ready to board there: after the snap walk and the change time,
/// and no sooner than a transfer rule allows.
#[inline]
fn reach_stop(
    network: MultimodalNetwork,
    streets: StreetNetwork,
    links: &StopLinks,
    pruning: &impl Pruning,
    labels: &mut LabelStore,
    stop: StopId,
    label: StreetLabel,
) {
    let Some(walk) = links.snap_walk(stop) else { return };
    let to_platform = Criteria { walk, ..Criteria::at(walk.saturating_add(streets.change_time)) };
    let criteria = label.in_seconds(streets).plus(to_platform);
    let parent = labels.get(label.parent);
    let Criteria { time: alighted_at, restricted_by, .. } = parent.criteria;
    // A source is at no transfer node, so no rule binds it.
    let rules = match parent.reached_by {
        ReachedBy::Source(_) => &[],
        _ => network.question.transfers.restricted(network.direction, parent.transfer_node),
    };
    for transfer_node in network.transfer_nodes(stop) {
        let time = match rules.iter().find(|rule| rule.to == transfer_node) {
            Some(rule) => criteria.time.max(alighted_at.saturating_add(rule.time.get())),
            None => criteria.time,
        };
        let ready = TransitLabel {
            criteria: Criteria { time, restricted_by, ..criteria },
            transfer_node,
            parent: label.parent,
            reached_by: ReachedBy::Path(PathKind::OnCore(streets.mode)),
        };
        labels.add(pruning, LabelKind::Ready, ready);
    }
}
