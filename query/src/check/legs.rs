//! Replays the legs of a journey against the timetable and the roads.
//!
//! It reads only what the answer says, and none of the search's labels, so it holds the multimodal
//! search to the rules independently. It shows that a journey can be made, not that it is the best.

use wayfold_format::Point;
use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, Direction, Seconds, TransferNodeId,
};

use super::replay::{Replay, metres, points};
use super::rides::{self, RideMatch, Seated, stays_seated};
use super::{Verdict, require};
use crate::api::Moment;
use crate::dataset::{CAR, FOOT, Wayfold};
use crate::road::{CoreCh, Roads, Snap};
use crate::timetable::{Location, Preferences};
use crate::transit::{Leg, Mode, SAME_POINT_METRES};

/// The seconds by which a leg may be off, since each of its parts is rounded.
pub(super) const ROUNDING_SECONDS: f64 = 3.0;
/// The factor by which a walk's time may be off, since the search rounds the walking speed.
const SPEED_ROUNDING: f64 = 1.001;
/// How far the end of a drive may be from a point at which a car may stop.
const STOPPING_METRES: f64 = 1.0;
/// A drive's stated length may differ from its drawn one by these metres, plus the share below.
const LENGTH_ERROR_METRES: f64 = 3.0;
const LENGTH_ERROR_SHARE: f64 = 0.002;

/// Holds legs to the timetable, the transfer rules and the roads. It knows no live times.
#[derive(Clone, Copy)]
pub(super) struct LegChecker<'a> {
    timetable: &'a ArchivedTimetable,
    transfers: &'a ArchivedTransfers,
    foot: Roads<'a>,
    pub car: Roads<'a>,
}

/// Whether a car leg is a drive of its own, or a part of a longer one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DriveKind {
    Whole,
    /// The leg may take longer than its line does, for the turn by which the car enters it.
    Part,
}

/// The vehicle that the rider has last left.
#[derive(Clone, Copy)]
struct LastVehicle<'l, 'a> {
    leg: &'l Leg<'a>,
    /// Where the rider alighted, unless it was a car.
    transfer_node: Option<TransferNodeId>,
    /// The seconds on foot since then.
    walked: f64,
}

pub(super) fn seconds(from: Moment, to: Moment) -> f64 {
    (to.timestamp().as_second() - from.timestamp().as_second()) as f64
}

/// The seconds that a leg takes.
pub(super) fn duration(leg: &Leg) -> f64 {
    seconds(leg.depart, leg.arrive)
}

pub(super) fn point(location: &Location) -> Point {
    Point::from_degrees(location.lat, location.lon).unwrap_or_default()
}

/// Whether a leg begins where the one before it ends. That may be another stop at the same point,
/// since a walk of no length is no leg.
pub(super) fn follows_on(before: &Leg, leg: &Leg) -> bool {
    stays_seated(leg) || point(&before.to).metres_to(point(&leg.from)) < SAME_POINT_METRES
}

pub(super) fn polyline(leg: &Leg) -> Vec<Point> {
    points(&leg.geometry.points().collect::<Vec<_>>())
}

/// Whether a polyline can be followed legally, in a time between the least and the most `seconds`.
pub(super) fn can_follow(
    roads: Roads,
    ends: [Snap; 2],
    polyline: &[Point],
    seconds: [f64; 2],
) -> bool {
    let (Some(&first), Some(&last)) = (polyline.first(), polyline.last()) else { return false };
    // Several edges may pass through one point, and the answer does not say which it means.
    let candidates = |snap: Snap, point| {
        let others = roads.snaps_at(point).into_iter().filter(|other| other.edge != snap.edge);
        Vec::from_iter([snap].into_iter().chain(others).map(|snap| Snap { point, ..snap }))
    };
    let [from, to] = ends;
    let starts = candidates(from, first);
    let ends = candidates(to, last);
    starts.iter().flat_map(|&start| ends.iter().map(move |&end| [start, end])).any(|ends| {
        let replay = Replay { network: roads.network, graph: roads.graph, speeds: None, ends };
        replay.drive_within(polyline, seconds.map(|seconds| 1000.0 * seconds)).is_some()
    })
}

impl<'a> LegChecker<'a> {
    /// The checker of a set, if that has all that `mix` and `carpool` need.
    pub fn of(set: &'a Wayfold) -> Option<Self> {
        let transit = set.transit.as_ref()?;
        let roads = |name| Some(CoreCh::of(set, set.profile(name)?)?.roads);
        Some(Self {
            timetable: &transit.timetable,
            transfers: transit.transfers.as_deref()?,
            foot: roads(FOOT)?,
            car: roads(CAR)?,
        })
    }

    /// Each leg must be possible, begin where the one before ended, and leave time for any transfer.
    pub fn check_legs(self, legs: &[Leg], start: Moment, drives: DriveKind) -> Verdict {
        let mut last_vehicle: Option<LastVehicle> = None;
        for (position, leg) in legs.iter().enumerate() {
            let before = position.checked_sub(1).map(|before| &legs[before]);
            let mut check = || {
                let is_joined = before.is_none_or(|before| follows_on(before, leg));
                let times = [before.map_or(start, |before| before.arrive), leg.depart, leg.arrive];
                require(is_joined && times.is_sorted(), || "it does not follow on".into())?;
                let ride = match leg.mode {
                    Mode::Walk => {
                        last_vehicle.iter_mut().for_each(|last| last.walked += duration(leg));
                        return self.check_walk(leg);
                    }
                    Mode::Car => self.check_drive(leg, drives).map(|()| None)?,
                    Mode::Bicycle => return Err("it goes by bicycle".into()),
                    Mode::Ride => Some(self.check_ride(leg, Seated::of(legs, position))?),
                };
                let transfer_node = ride.map(|ride| ride.alight);
                let vehicle = LastVehicle { leg, transfer_node, walked: 0.0 };
                match last_vehicle.replace(vehicle) {
                    Some(last) if !stays_seated(leg) => self.check_transfer(
                        last.transfer_node.zip(ride.map(|ride| ride.board)),
                        [last.leg, leg],
                        last.walked,
                    ),
                    _ => Ok(()),
                }
            };
            check().map_err(|fault| format!("leg {}: {fault}", position + 1))?;
        }
        self.check_rules_across_drives(legs)
    }

    /// A transfer rule between two rides holds even if there is a drive between them.
    fn check_rules_across_drives(self, legs: &[Leg]) -> Verdict {
        let rides = (0..legs.len()).filter(|&position| legs[position].mode == Mode::Ride);
        let ends = |leg| self.check_ride(leg, Seated { at_start: true, at_end: true });
        for (one, next) in rides.clone().zip(rides.skip(1)) {
            if legs[one..next].iter().any(|leg| leg.mode == Mode::Car) {
                let between = (ends(&legs[one])?.alight, ends(&legs[next])?.board);
                self.check_transfer(Some(between), [&legs[one], &legs[next]], 0.0)?;
            }
        }
        Ok(())
    }

    /// The time between two vehicles must satisfy any transfer rule, and suffice either
    /// for the stored transfer or for the walking and the change time. `between` has the transfer
    /// nodes left and entered, unless one of the vehicles is a car.
    fn check_transfer(
        self,
        between: Option<(TransferNodeId, TransferNodeId)>,
        legs: [&Leg; 2],
        walked: f64,
    ) -> Verdict {
        let available = seconds(legs[0].arrive, legs[1].depart);
        let stored = between.and_then(|(from, to)| self.transfers.transfer_time(from, to));
        let rule = between.and_then(|(from, to)| {
            let rules = self.transfers.restricted[Direction::Forward as usize].get(from);
            rules.iter().find(|rule| rule.to == to)
        });
        let suffices = |needed: Seconds| available >= f64::from(needed.get());
        let along_streets = self.transfers.change_time + Seconds::new(walked as i32);
        let is_enough = rides::time_by_trip_rule(self.timetable, legs).map_or_else(
            || {
                rule.is_none_or(|rule| suffices(rule.time))
                    && (suffices(along_streets) || stored.is_some_and(suffices))
            },
            suffices,
        );
        require(is_enough, || format!("{available} s is too short for the transfer before it"))
    }

    /// The timetable must have a run with the leg's trip, stops and times.
    fn check_ride(self, leg: &Leg, seated: Seated) -> Verdict<RideMatch> {
        rides::matches(self.timetable, leg, seated).map(|matches| matches[0])
    }

    /// Whether a walk joins two stops that have a stored transfer of at most `seconds`.
    fn has_stored_transfer(self, leg: &Leg, seconds: f64) -> bool {
        let stop = |location| rides::stops_at(self.timetable, location).first().copied();
        let Some(stops) = stop(&leg.from).zip(stop(&leg.to)) else { return false };
        let [from, to] =
            <[_; 2]>::from(stops).map(|stop| self.timetable.stops.transfer_nodes.get(stop));
        let pairs = from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to)));
        pairs
            .filter_map(|(from, to)| self.transfers.transfer_time(from, to))
            .any(|time| f64::from(time.get()) <= seconds)
    }

    /// A walk must be drawn between its ends, and have time for its line: a straight one, or one
    /// along the foot network with a straight part at each end.
    fn check_walk(self, leg: &Leg) -> Verdict {
        let walking = Preferences::of_set(self.transfers).walking;
        let mut polyline = polyline(leg);
        let [from, to] = [&leg.from, &leg.to].map(point);
        let has_no_place = |end: &Location| end.stop_id.is_some() && !point(end).is_known();
        if has_no_place(&leg.from) || has_no_place(&leg.to) {
            // Only a transfer rule joins a stop with no known place, and there is no line to draw.
            return require(self.has_stored_transfer(leg, f64::INFINITY), || {
                "nothing joins its ends".into()
            });
        }
        require([polyline.first(), polyline.last()] == [Some(&from), Some(&to)], || {
            "it is drawn elsewhere".into()
        })?;
        let took = duration(leg) + ROUNDING_SECONDS;
        // A transfer rule may allow less time than the walk takes.
        let took = if self.has_stored_transfer(leg, took) { f64::INFINITY } else { took };
        let radius = self.foot.graph.snap_radius.to_native().into();
        let snaps =
            self.foot.snap_stoppable(from, radius).zip(self.foot.snap_stoppable(to, radius));
        let Some((first, last)) = snaps.filter(|_| polyline.len() > 2) else {
            let least = walking.time(metres(&polyline)).get();
            return require(took >= f64::from(least), || format!("it takes at least {least} s"));
        };
        let snap_metres = walking.metres(from, first.point) + walking.metres(last.point, to);
        let on_streets = took - f64::from(walking.time(snap_metres).get());
        let at_profile_speed =
            on_streets * f64::from(walking.speed) / f64::from(walking.street_speed);
        polyline.truncate(polyline.len() - usize::from(last.point != to));
        let polyline = &polyline[usize::from(first.point != from)..];
        require(
            can_follow(
                self.foot,
                [first, last],
                polyline,
                [0.0, SPEED_ROUNDING * at_profile_speed],
            ),
            || "it cannot be walked in its time".into(),
        )
    }

    /// A drive must be legal, take its stated time and length, and join two points at which a car may stop.
    fn check_drive(self, leg: &Leg, kind: DriveKind) -> Verdict {
        let polyline = polyline(leg);
        let took = duration(leg);
        let snap = |end: Option<&Point>| {
            end.and_then(|&end| self.car.snap_stoppable(end, STOPPING_METRES))
        };
        let ends = snap(polyline.first())
            .zip(snap(polyline.last()))
            .ok_or("no car may stop at its ends")?;
        let least = if kind == DriveKind::Whole { took - ROUNDING_SECONDS } else { 0.0 };
        require(
            can_follow(self.car, ends.into(), &polyline, [least, took + ROUNDING_SECONDS]),
            || format!("no legal drive along it takes {took} s"),
        )?;
        let drawn = metres(&polyline);
        let tolerance = LENGTH_ERROR_METRES + LENGTH_ERROR_SHARE * drawn;
        require(leg.distance.is_some_and(|stated| (stated - drawn).abs() <= tolerance), || {
            format!("it is drawn {drawn:.0} m long")
        })
    }
}
