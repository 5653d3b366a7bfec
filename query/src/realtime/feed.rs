//! The live data of one feed, which may come from several sources.
//!
//! Trip updates, alerts and vehicle positions are kept as separate parts, so that a message of one kind
//! leaves the others as they are.

use std::sync::Arc;

use jiff::Timestamp;
use wayfold_format::transit::FeedId;

use super::alerts::{Alerts, Closures};
use super::overlay::Changes;
use super::vehicles::LiveVehicle;
use crate::dataset::Transit;
use crate::timetable::LiveRun;

/// What a snapshot has of one kind.
pub(super) struct Part {
    /// The name that the caller gave the snapshot's source, if any.
    pub source: Option<String>,
    /// When the snapshot was made. Generated delays have none, and never grow stale.
    pub made: Option<Timestamp>,
    pub content: Content,
}

#[cfg_attr(
    not(feature = "realtime"),
    expect(dead_code, reason = "only messages have the other kinds")
)]
pub(super) enum Content {
    TripUpdates(Vec<Arc<LiveRun>>),
    Alerts(Arc<Alerts>),
    Vehicles(Arc<[LiveVehicle]>),
}

impl Part {
    fn runs(&self) -> Option<&[Arc<LiveRun>]> {
        match &self.content {
            Content::TripUpdates(runs) => Some(runs),
            _ => None,
        }
    }

    pub fn alerts(&self) -> Option<&Arc<Alerts>> {
        match &self.content {
            Content::Alerts(alerts) => Some(alerts),
            _ => None,
        }
    }

    pub fn vehicles(&self) -> Option<&Arc<[LiveVehicle]>> {
        match &self.content {
            Content::Vehicles(vehicles) => Some(vehicles),
            _ => None,
        }
    }

    /// Whether it takes the place of an earlier part. Two sources could disagree on a run, so a feed
    /// has the trip updates of only one.
    fn replaces(&self, earlier: &Self) -> bool {
        std::mem::discriminant(&self.content) == std::mem::discriminant(&earlier.content)
            && (self.source == earlier.source || self.runs().is_some())
    }
}

#[derive(Default)]
pub(super) struct LiveFeed {
    parts: Vec<Part>,
    /// Whether the trip updates have changed since `changes` was worked out.
    has_new_runs: bool,
    pub closures: Closures,
    /// What the trip updates and the closures do to the timetable.
    pub changes: Changes,
}

impl LiveFeed {
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn insert(&mut self, part: Part) {
        self.remove(|earlier| part.replaces(earlier));
        self.has_new_runs |= part.runs().is_some();
        self.parts.push(part);
    }

    pub fn remove(&mut self, is_gone: impl Fn(&Part) -> bool) {
        self.has_new_runs |= self.parts.iter().any(|part| is_gone(part) && part.runs().is_some());
        self.parts.retain(|part| !is_gone(part));
    }

    /// When the snapshot behind its live runs was made, unless they are generated.
    pub fn runs_made(&self) -> Option<Timestamp> {
        let updates = self.parts.iter().find(|part| part.runs().is_some());
        updates.map_or_else(|| self.alerts_made(), |part| part.made)
    }

    fn alerts_made(&self) -> Option<Timestamp> {
        self.parts.iter().filter(|part| part.alerts().is_some()).filter_map(|part| part.made).max()
    }

    /// Brings `changes` up to date with the parts. Returns whether any live run may have changed.
    pub fn refresh(&mut self, transit: &Transit, feed: FeedId) -> bool {
        // In the order of their sources, so that the same closures compare equal after any poll.
        let mut parts: Vec<_> = self.parts.iter().collect();
        parts.sort_by_key(|&part| &part.source);
        let closing =
            parts.into_iter().filter_map(Part::alerts).flat_map(|alerts| alerts.closing());
        let made = self.alerts_made().unwrap_or_default().as_second();
        let has_new_closures = self.closures.renew(transit, feed, closing.cloned().collect(), made);
        let is_new = std::mem::take(&mut self.has_new_runs) || has_new_closures;
        if is_new {
            let updated = self.parts.iter().find_map(Part::runs).unwrap_or_default();
            self.changes = Changes::of(&transit.timetable, self.closures.apply(transit, updated));
        }
        is_new
    }
}
