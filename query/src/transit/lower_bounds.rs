//! Lower bounds on the time from each transfer node to the target of a search.
//!
//! They are for goal-directed pruning, as in A*: a rider whose time plus the bound is past the best
//! known arrival is dropped. The set stores the least minutes, with no waiting, from every node to
//! each of up to 256 regions of stops. The bound of a question is the least over the regions of its
//! egress walks. It never exceeds the true time, so no optimal journey is lost. Where live runs are
//! quicker than planned, the bounds are lowered by as much as those can help.

use wayfold_format::Id;
use wayfold_format::transit::{Direction, Seconds, StopId, TransferNodeId};

use super::question::Question;
use crate::timetable::{BoundsDiscount, QuickerRides};

const MINUTE: i32 = 60;

#[derive(Default)]
pub(crate) struct LowerBounds {
    /// The bound of each of the timetable's transfer nodes.
    minutes: Vec<u8>,
    /// For each region, the minutes of the shortest egress walk from it.
    regions: Vec<u8>,
}

impl LowerBounds {
    /// Works out the bounds for a search in `direction` that ends with one of these walks, each
    /// given by its stop and its time.
    pub fn load(
        &mut self,
        question: &Question,
        direction: Direction,
        egress: impl Iterator<Item = (StopId, Seconds)>,
    ) {
        let nodes =
            question.ends.access(direction.opposite()).iter().map(|walk| walk.transfer_node);
        self.load_to(question, direction, egress, nodes);
    }

    /// Works out the bounds for a search in `direction` that ends at one of some stops.
    pub fn load_to_stops(&mut self, question: &Question, direction: Direction, stops: &[StopId]) {
        let nodes = stops.iter().flat_map(|&stop| question.lines(direction).nodes_at(stop));
        self.load_to(question, direction, stops.iter().map(|&stop| (stop, Seconds::ZERO)), nodes);
    }

    /// `nodes` are those at which the walks of `egress` begin.
    fn load_to(
        &mut self,
        question: &Question,
        direction: Direction,
        egress: impl Iterator<Item = (StopId, Seconds)>,
        nodes: impl Iterator<Item = TransferNodeId>,
    ) {
        let stored = question.transfers.lower_bounds();
        let node_count = question.timetable.transfer_node_scopes.len();
        self.minutes.clear();
        self.regions.clear();
        self.regions
            .resize(stored.region(StopId::at(question.timetable.stops.stops.len())) + 1, u8::MAX);
        for (stop, time) in egress {
            if let Some(least) = self.regions.get_mut(stored.region(stop)) {
                *least = (time.get() / MINUTE).clamp(0, (*least).into()) as u8;
            }
        }
        self.minutes.resize(node_count, u8::MAX);
        for (region, &walk) in self.regions.iter().enumerate().filter(|&(_, &walk)| walk < u8::MAX)
        {
            for (least, minutes) in
                self.minutes.iter_mut().zip(stored.row(direction, region, node_count))
            {
                *least = minutes.saturating_add(walk).min(*least);
            }
        }
        if let Some(overlay) = question.overlay {
            self.allow_for(&overlay.quicker_rides, nodes);
        }
        let discount = question.bounds_discount();
        if discount != BoundsDiscount::NONE {
            let lower =
                |minutes: u8| (discount.lower(MINUTE * i32::from(minutes)).max(0) / MINUTE) as u8;
            self.minutes.iter_mut().for_each(|minutes| *minutes = lower(*minutes));
        }
    }

    /// A journey gains at most what all quicker rides do. And after the last of them, it still needs
    /// the bound of that one's end; so a bound is not lowered below the least of those.
    fn allow_for(&mut self, quicker: &QuickerRides, egress: impl Iterator<Item = TransferNodeId>) {
        if quicker.gain == Seconds::ZERO {
            return;
        }
        let from_extra_nodes = egress.filter(|node| node.index() >= self.minutes.len());
        let ends = quicker.ends.iter().copied().chain(from_extra_nodes);
        let floor = ends.map(|node| self.get(node).get() / MINUTE).min().unwrap_or(0) as u8;
        let gain = u8::try_from((quicker.gain.get() - 1) / MINUTE + 1).unwrap_or(u8::MAX);
        for minutes in &mut self.minutes {
            *minutes = minutes.saturating_sub(gain).max(floor.min(*minutes));
        }
    }

    #[inline]
    pub fn get(&self, transfer_node: TransferNodeId) -> Seconds {
        Seconds::new(
            MINUTE * i32::from(self.minutes.get(transfer_node.index()).copied().unwrap_or(0)),
        )
    }
}
