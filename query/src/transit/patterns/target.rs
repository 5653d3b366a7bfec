//! A question's destination, as the flags to follow and the exits at which a journey can end.
//!
//! A stop uses the flags that include its footpaths. A coordinate, or an end with a bicycle or a car, has ways of
//! its own, so it uses the flags for riding to each stop from which one of those begins.

use wayfold_format::transit::Direction;
use wayfold_format::transit::patterns::{ArchivedPatterns, BlockTargets, Ending};

use crate::transit::exits::TargetExits;
use crate::transit::question::Question;

#[derive(Default)]
pub(super) struct PatternTarget {
    /// The targets whose flags count, with each block listed once.
    pub blocks: Vec<BlockTargets>,
    pub exits: TargetExits,
}

impl PatternTarget {
    pub fn load(&mut self, patterns: &ArchivedPatterns, question: &Question) {
        let Question { ends, .. } = question;
        let egress = ends.access(Direction::Backward);
        self.exits.load(question.lines(Direction::Forward), egress);
        self.blocks.clear();
        for &stop in ends.stops(Direction::Backward) {
            self.add(patterns.target(stop, Ending::RideOrWalk));
        }
        if ends.is_wide(Direction::Backward) {
            for walk in egress {
                let stop = question.lines(Direction::Forward).stop_of(walk.transfer_node);
                self.add(patterns.target(stop, Ending::Ride));
            }
        }
    }

    fn add(&mut self, new: BlockTargets) {
        match self.blocks.iter_mut().find(|known| known.block == new.block) {
            Some(known) => known.targets |= new.targets,
            None => self.blocks.push(new),
        }
    }
}
