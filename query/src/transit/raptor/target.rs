//! The target of a RAPTOR search, and the pruning that it allows.

use wayfold_format::transit::{Direction, LineId, Seconds, TransferNodeId};

use super::{Arrival, Guide, Raptor};
use crate::timetable::Lines;
use crate::transit::access::Access;
use crate::transit::lower_bounds::LowerBounds;
use crate::transit::question::{Question, SECOND};

/// With more egress walks than this, some vehicle always arrives just before the bound, so it is not tightened.
const MANY_WALKS: usize = 64;

/// The far end of a search, with the best arrival there so far.
#[derive(Default)]
pub(crate) struct RaptorTarget {
    /// A journey must arrive before this. It never rises during a search.
    pub bound: Seconds,
    /// How far the bound stays above the best arrival, for searches that also want slower journeys.
    pub slack: Seconds,
    /// The last ride's arrival and the egress walk of the journey that lowered the bound last.
    pub best: Option<(Arrival, Access)>,
    /// The lines that call where an egress walk starts.
    pub lines: Vec<LineId>,
    egress: Vec<Access>,
    lower_bounds: LowerBounds,
}

impl RaptorTarget {
    /// Aims at the far end of a search in `direction`.
    pub fn load(&mut self, question: &Question, direction: Direction) {
        self.load_walks(question, direction);
        let lines = question.lines(direction);
        let egress = self.egress.iter().map(|walk| (lines.stop_of(walk.transfer_node), walk.time));
        self.lower_bounds.load(question, direction, egress);
    }

    /// Like [`RaptorTarget::load`], for a search that brings lower bounds of its own.
    pub fn load_walks(&mut self, question: &Question, direction: Direction) {
        let lines = question.lines(direction);
        question.ends.access(direction.opposite()).clone_into(&mut self.egress);
        self.lines.clear();
        for walk in &self.egress {
            self.lines.extend(lines.visits(walk.transfer_node).map(|visit| visit.line));
        }
    }

    /// Lowers the bound to just after the last time before it at which any vehicle brings a rider to
    /// the target. `mirrored` has the lines of the other direction. Where service is thin, that is
    /// much sooner.
    pub fn tighten_bound(&mut self, mirrored: Lines) {
        if self.egress.len() > MANY_WALKS {
            return;
        }
        let arrivals = self.egress.iter().flat_map(|walk| {
            let since = SECOND - self.bound + walk.time;
            mirrored.boardings(walk.transfer_node).filter_map(move |visit| {
                let (line, position) = (mirrored.line(visit.line), visit.position() as usize);
                Some(walk.time - line.times(line.earliest(position, since)?).departure(position))
            })
        });
        self.bound = arrivals.max().map_or(Seconds::ZERO, |last| last + SECOND).min(self.bound);
    }

    /// The least time from a node to the target.
    pub fn lower_bound(&self, node: TransferNodeId) -> Seconds {
        self.lower_bounds.get(node)
    }

    /// Lowers the bound by the arrivals at the nodes where egress walks start.
    pub fn update_bound(&mut self, raptor: &Raptor) {
        for &walk @ Access { transfer_node: node, time, .. } in &self.egress {
            let (alighted, arrival) = raptor.first_arrival(node);
            if alighted + time + self.slack < self.bound {
                self.bound = alighted + time + self.slack;
                self.best = Some((arrival, walk));
            }
        }
    }
}

impl Guide for RaptorTarget {
    #[inline]
    fn bound(&self) -> Seconds {
        self.bound
    }

    #[inline]
    fn is_in_reach(&self, node: TransferNodeId, time: Seconds) -> bool {
        time + self.lower_bounds.get(node) < self.bound
    }
}
