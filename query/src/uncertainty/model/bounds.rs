//! Lower bounds on the time from the origin to each transfer node, and from there to the destination.

use wayfold_format::Id;
use wayfold_format::transit::{Direction, TransferNodeId};

use super::time::NEVER;
use crate::transit::{LowerBounds, Question};

/// An access walk or a transfer: the transfer node that it leads to, and its seconds.
#[derive(Clone, Copy)]
pub(crate) struct WalkToNode {
    pub node: TransferNodeId,
    pub time: i32,
}

/// The access walks of a question. They lead only to transfer nodes that exist, even in a damaged set.
pub(crate) fn access_walks<'a>(
    question: &Question<'a>,
) -> impl Iterator<Item = WalkToNode> + use<'a> {
    let node_count = question.lines(Direction::Forward).node_count();
    let walks = question.ends.access(Direction::Forward).iter();
    walks
        .filter(move |walk| walk.transfer_node.index() < node_count)
        .map(|walk| WalkToNode { node: walk.transfer_node, time: walk.time.get().clamp(0, NEVER) })
}

#[derive(Clone, Copy)]
struct NodeBounds {
    since_origin: i32,
    to_destination: i32,
    egress: i32,
}

/// The least seconds between each transfer node and the two ends of a question.
#[derive(Default)]
pub(crate) struct TravelBounds {
    /// The set's stored bounds, for a search in each direction.
    stored: [LowerBounds; 2],
    nodes: Vec<NodeBounds>,
}

impl TravelBounds {
    /// Loads bounds that hold if no ride takes less than `pace` percent of its planned time.
    pub fn load(&mut self, question: &Question, pace: i32) {
        let lines = question.lines(Direction::Forward);
        for (stored, direction) in self.stored.iter_mut().zip(Direction::BOTH) {
            let walks = question.ends.access(direction.opposite()).iter();
            let walks = walks.map(|walk| (lines.stop_of(walk.transfer_node), walk.time));
            stored.load(question, direction, walks);
        }
        let nodes = TransferNodeId::all(lines.node_count());
        self.nodes.clear();
        self.nodes.extend(nodes.map(|node| {
            let [to_destination, since_origin] =
                self.stored.each_ref().map(|stored| stored.get(node).get() * pace / 100);
            NodeBounds { since_origin, to_destination, egress: NEVER }
        }));
        for walk in question.ends.access(Direction::Backward) {
            if let Some(bounds) = self.nodes.get_mut(walk.transfer_node.index()) {
                bounds.egress = walk.time.get().clamp(0, bounds.egress);
            }
        }
    }

    /// Adds a node with the bounds of another.
    pub fn add_copy_of(&mut self, node: TransferNodeId) -> TransferNodeId {
        self.nodes.push(self.nodes[node.index()]);
        TransferNodeId::at(self.nodes.len() - 1)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn since_origin(&self, node: TransferNodeId) -> i32 {
        self.nodes.get(node.index()).map_or(0, |bounds| bounds.since_origin)
    }

    #[inline]
    pub fn to_destination(&self, node: TransferNodeId) -> i32 {
        self.nodes.get(node.index()).map_or(0, |bounds| bounds.to_destination)
    }

    /// The exact time of the shortest egress walk from a transfer node, or [`NEVER`] without one.
    #[inline]
    pub fn egress(&self, node: TransferNodeId) -> i32 {
        self.nodes.get(node.index()).map_or(NEVER, |bounds| bounds.egress)
    }
}
