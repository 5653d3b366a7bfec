//! Follows RAPTOR's parent pointers from an arrival back to the start. Only a damaged file breaks them.

use wayfold_format::transit::Direction;

use super::{Arrival, Boarding, Raptor};
use crate::timetable::{Lines, RideSegment, StopEvent};
use crate::transit::access::Access;
use crate::transit::question::{Itinerary, Question};

impl Raptor {
    /// The itinerary of so many rides that ends with an arrival and an egress walk.
    pub fn itinerary(
        &self,
        question: &Question,
        direction: Direction,
        rides: usize,
        (mut reached, egress): (Arrival, Access),
    ) -> Option<Itinerary> {
        let mut itinerary = Itinerary::new(direction, rides);
        for segment in itinerary.ride_segments_mut().iter_mut().rev() {
            (*segment, reached) = self.ride_segment(question.lines(direction), reached)?;
        }
        itinerary.access = question.quickest_access(direction, reached.node)?;
        itinerary.egress = egress;
        Some(itinerary)
    }

    /// How many rides the search has made.
    pub fn ride_count(&self) -> usize {
        self.round.boardings.len()
    }

    /// Where the ride with this number was boarded, and the arrival before it.
    pub fn boarding(&self, ride: u32) -> Option<(StopEvent, Arrival)> {
        self.round.boardings.get(ride as usize).map(|ride| (ride.board, ride.after))
    }

    /// The ride that ends in `reached`, and the arrival before it.
    pub(crate) fn ride_segment(
        &self,
        lines: Lines,
        reached: Arrival,
    ) -> Option<(RideSegment, Arrival)> {
        let &Boarding { board, last: (line, run), after, exit, .. } =
            self.round.boardings.get(reached.ride as usize)?;
        let mut stops = (0..).zip(lines.stops(line)).skip(exit as usize);
        let (position, _) =
            stops.find(|(_, stop)| stop.transfer_node == reached.node && lines.can_alight(stop))?;
        Some((RideSegment { board, alight: StopEvent { line, run, position } }, after))
    }
}
