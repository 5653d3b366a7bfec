//! A journey as a sequence of routes and stops, and the one simulated traveller who follows it.
//!
//! At each stop the traveller takes the first vehicle of the planned route that goes to the next
//! stop of the sequence. Böhmová, Mihalák, Pröger, Šrámek and Widmayer (2013) call such a sequence a
//! route. Theirs names only the lines, and ours also fixes the stops at which to change.
//!
//! The [`Simulator`] builds these, and their times are seconds from its base.

use super::delays::Vehicle;
use super::simulator::Simulator;
use crate::timetable::StopEvent;

/// When a ride begins and ends. These are ordered by departure first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RideTimes {
    pub departure: i32,
    pub arrival: i32,
}

/// A run that the traveller may take for one leg.
#[derive(Clone, Copy)]
pub(crate) struct CandidateRun {
    pub vehicle: Vehicle,
    /// The position along its line at which it is boarded.
    pub board: usize,
    /// The position at which it is left.
    pub alight: usize,
    pub planned: RideTimes,
    /// The candidate of the next leg that this run's vehicle goes on as, for one who stays seated.
    pub continues_as: Option<usize>,
}

impl CandidateRun {
    pub(super) fn event(&self, position: usize) -> StopEvent {
        StopEvent { line: self.vehicle.line, run: self.vehicle.run, position: position as u32 }
    }
}

/// A candidate run with the times that it had on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RealizedRide {
    /// An index into its leg's candidates.
    pub candidate: usize,
    pub times: RideTimes,
    /// False if the run was not observed on that day, so that its times are a guess.
    pub is_known: bool,
}

impl RealizedRide {
    /// A stand-in for the ride before the first, which ends when the traveller sets out.
    pub fn setting_out(time: i32) -> Self {
        Self { candidate: 0, times: RideTimes { departure: time, arrival: time }, is_known: true }
    }
}

/// What became of a leg's candidates on one day.
pub(crate) struct DepartureBoard {
    /// The runs that called at both stops, in order of their actual departures.
    pub rides: Vec<RealizedRide>,
    /// The planned departures of the runs that were not observed, in order.
    pub unobserved: Vec<i32>,
}

/// One ride of a route sequence.
pub(crate) struct SequenceLeg {
    /// The times of the journey's own run.
    pub planned: RideTimes,
    /// The runs that may be taken, in order of their planned departures.
    pub candidates: Vec<CandidateRun>,
    /// One board for each day of the delay model, and a last one with the timetable's times.
    pub boards: Vec<DepartureBoard>,
}

pub(crate) struct RouteSequence {
    /// When the journey is planned to set out.
    pub departure: i32,
    /// The seconds on foot before the first ride or, without any ride, all the way.
    pub access: i32,
    /// The seconds on foot after the last ride.
    pub egress: i32,
    pub legs: Vec<SequenceLeg>,
}

/// How the traveller fared on one leg.
pub(crate) struct LegOutcome {
    /// The ride taken; none if no vehicle came.
    pub ride: Option<RealizedRide>,
    /// Whether that ride, and every run that was due while waiting for it, was observed.
    pub is_known: bool,
}

/// How the traveller fared on one day.
pub(crate) struct DayOutcome {
    /// One ride for each leg, up to any leg for which no vehicle came.
    pub rides: Vec<RealizedRide>,
    /// None for a traveller who was stranded.
    pub arrival: Option<i32>,
    /// Whether every run that this outcome depends on was observed.
    pub is_known: bool,
}

impl DayOutcome {
    pub fn arrives_by(&self, deadline: i32) -> bool {
        self.arrival.is_some_and(|arrival| arrival <= deadline)
    }
}

impl RouteSequence {
    /// The number of the extra day on which everything runs as planned.
    pub fn timetable_day(&self) -> usize {
        self.legs.first().map_or(0, |leg| leg.boards.len() - 1)
    }

    /// When one who has come by `previous` is ready to board a candidate of `leg`, which is not the
    /// first leg. None if there is no such transfer.
    pub fn ready_time(
        &self,
        simulator: Simulator,
        leg: usize,
        previous: RealizedRide,
        candidate: usize,
    ) -> Option<i32> {
        let from = &self.legs[leg - 1].candidates[previous.candidate];
        let to = &self.legs[leg].candidates[candidate];
        let [alight, board] = [from.event(from.alight), to.event(to.board)];
        let time = simulator.transfers.time_between(simulator.lines, alight, board)?;
        Some(previous.times.arrival.saturating_add(time.get()))
    }

    /// Rides one leg on one day. For the first leg, `previous` is [`RealizedRide::setting_out`].
    pub fn ride_leg(
        &self,
        simulator: Simulator,
        leg: usize,
        day: usize,
        previous: RealizedRide,
    ) -> LegOutcome {
        let board = &self.legs[leg].boards[day];
        let at_stop = previous.times.arrival;
        let same_vehicle = leg
            .checked_sub(1)
            .and_then(|before| self.legs[before].candidates[previous.candidate].continues_as);
        if let Some(&ride) =
            same_vehicle.and_then(|next| board.rides.iter().find(|it| it.candidate == next))
        {
            // A vehicle cannot leave before it has arrived, whatever delay was drawn for its next trip.
            let held = (at_stop - ride.times.departure).max(0);
            let times = RideTimes {
                departure: ride.times.departure + held,
                arrival: ride.times.arrival + held,
            };
            return LegOutcome {
                ride: Some(RealizedRide { times, ..ride }),
                is_known: ride.is_known,
            };
        }
        let gone = board.rides.partition_point(|ride| ride.times.departure < at_stop);
        let taken = board.rides[gone..].iter().copied().find(|ride| {
            let ready = match leg {
                0 => Some(at_stop + self.access),
                _ => self.ready_time(simulator, leg, previous, ride.candidate),
            };
            ready.is_some_and(|ready| ready <= ride.times.departure)
        });
        // An unobserved run that was due during the wait may really have been the one taken.
        let wait = at_stop.min(self.legs[leg].planned.departure)
            ..=taken.map_or(i32::MAX, |ride| ride.times.departure);
        let is_known = taken.is_none_or(|ride| ride.is_known)
            && !board.unobserved.iter().any(|due| wait.contains(due));
        LegOutcome { ride: taken, is_known }
    }

    /// Follows the whole sequence on one day, setting out at `departure`.
    pub fn follow(&self, simulator: Simulator, day: usize, departure: i32) -> DayOutcome {
        let mut outcome = DayOutcome {
            rides: Vec::with_capacity(self.legs.len()),
            arrival: None,
            is_known: true,
        };
        let mut previous = RealizedRide::setting_out(departure);
        for leg in 0..self.legs.len() {
            let LegOutcome { ride, is_known } = self.ride_leg(simulator, leg, day, previous);
            outcome.is_known &= is_known;
            let Some(ride) = ride else { return outcome };
            outcome.rides.push(ride);
            previous = ride;
        }
        let last_walk = self.egress + if self.legs.is_empty() { self.access } else { 0 };
        DayOutcome { arrival: Some(previous.times.arrival + last_walk), ..outcome }
    }

    /// The vehicles that the journey is planned to take.
    pub fn planned_vehicles(&self) -> impl Iterator<Item = Vehicle> {
        self.legs.iter().filter_map(|leg| {
            Some(leg.candidates.iter().find(|run| run.planned == leg.planned)?.vehicle)
        })
    }
}
