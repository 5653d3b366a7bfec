//! The multicriteria search under the transfer rules between two trips, as `timetable::trip_rules` lays it out.
//!
//! A label that is denied a run names its arrival in `restricted_by`, and so dominates no other.

use wayfold_format::transit::Seconds;

use super::criteria::Criteria;
use super::labels::{LabelKind, LabelStore, PathKind, ReachedBy, TransitLabel};
use super::network::MultimodalNetwork;
use super::pruning::Pruning;
use crate::timetable::{RideSegment, RuledBoarding, RuledTransfer, StopEvent};

/// A ride that passes a slot with rules.
#[derive(Clone, Copy)]
pub(super) struct RuledCall {
    /// The criteria on boarding.
    pub criteria: Criteria,
    pub parent: u32,
    pub ride: RideSegment,
    /// Whether the rider could as well have taken any later run of the line.
    pub may_wait: bool,
}

/// Gets off at a slot with rules, from the rider's run and from the later ones that may do better.
pub(super) fn alight(
    network: MultimodalNetwork,
    pruning: &impl Pruning,
    labels: &mut LabelStore,
    RuledCall { criteria, parent, ride, may_wait }: RuledCall,
) {
    let (lines, mut exceptions) = (network.lines(), Vec::new());
    let (line, transfer_node) = (lines.line(ride.alight.line), lines.transfer_node(ride.alight));
    let bound = Seconds::new(pruning.deadline(criteria));
    let later = |&run: &_| may_wait.then(|| line.after(run)).flatten();
    let mut first_free = Seconds::NEVER;
    for run in std::iter::successors(Some(ride.alight.run), later) {
        let time = line.times(run).arrival(ride.alight.position as usize);
        if time >= bound || time - lines.slowest_transfer(transfer_node) >= first_free {
            return;
        }
        let alight = StopEvent { run, ..ride.alight };
        let board = if may_wait { StopEvent { run, ..ride.board } } else { ride.board };
        exceptions.clear();
        let is_denied = lines.add_exceptions(alight, time, bound, &mut exceptions);
        let restricted_by = if is_denied { labels.next_number() } else { Criteria::UNRESTRICTED };
        let arrived = TransitLabel {
            criteria: Criteria { time: time.get(), restricted_by, ..criteria },
            transfer_node,
            parent,
            reached_by: ReachedBy::Ride(RideSegment { board, alight }),
        };
        labels.add(pruning, LabelKind::Alighted, arrived);
        for &transfer in exceptions.iter().filter(|it| it.is_allowed) {
            transfer_to_one_run(network, pruning, labels, arrived, transfer);
        }
        if !is_denied {
            first_free = first_free.min(time);
        }
    }
}

/// Makes a transfer that a rule allows. No other label dominates it, as no other need have that rule.
fn transfer_to_one_run(
    network: MultimodalNetwork,
    pruning: &impl Pruning,
    labels: &mut LabelStore,
    arrived: TransitLabel,
    transfer: RuledTransfer,
) {
    let (question, transfer_node) =
        (network.question, network.lines().transfer_node(transfer.board));
    let [from, to] = [arrived.transfer_node, transfer_node].map(|node| network.stop_of(node));
    let walk = question.transfers.walk_time(&question.timetable.stops, from, to).min(transfer.time);
    let cost = Criteria { walk: walk.get(), ..Criteria::at(transfer.time.get()) };
    let parent = labels.next_number();
    let criteria = Criteria { restricted_by: parent, ..arrived.criteria.plus(cost) };
    if pruning.is_within_limits(criteria, 1) {
        let reached_by = ReachedBy::Path(PathKind::Stored);
        let ready = TransitLabel { criteria, transfer_node, parent, reached_by };
        let boarding = transfer.boarding(Seconds::new(arrived.criteria.time));
        labels.add_ruled(pruning, [arrived, ready], boarding);
    }
}

/// Visits what a rider may board whose last arrival is denied a run.
pub(super) fn boardings(
    network: MultimodalNetwork,
    pruning: &impl Pruning,
    labels: &LabelStore,
    ready: &TransitLabel,
    visit: impl FnMut(RuledBoarding),
) {
    let (lines, arrived) = (network.lines(), labels.get(ready.criteria.restricted_by));
    let ReachedBy::Ride(ride) = arrived.reached_by else { return };
    let [arrival, since, bound] =
        [arrived.criteria.time, ready.criteria.time, pruning.deadline(ready.criteria)]
            .map(Seconds::new);
    let mut exceptions = Vec::new();
    lines.add_exceptions(ride.alight, arrival, bound, &mut exceptions);
    lines.ruled_boardings(ready.transfer_node, since, &exceptions, visit);
}
