//! The live data that one question reads, and what it adds to the legs of an answer.

use std::sync::Arc;

use crate::realtime::{AlertReader, LiveState, Realtime};
use crate::timetable::{LiveOverlay, RiderPreferences};
use crate::transit::Leg;

/// The live data as it was when a question began, if the searcher has any.
#[derive(Default)]
pub(super) struct Live(Option<Arc<LiveState>>);

impl Live {
    pub fn of(realtime: Option<&Realtime>) -> Self {
        Self(realtime.map(Realtime::state))
    }

    pub fn state(&self) -> Option<&LiveState> {
        self.0.as_deref()
    }

    pub fn overlay(&self) -> Option<&LiveOverlay> {
        self.state()?.overlay.as_deref()
    }

    pub fn alerts(&self, language: Option<&str>) -> Option<AlertReader> {
        AlertReader::new(self.0.as_ref(), language)
    }

    /// Gives some lists of legs their alerts, and takes their lines out if the rider has asked for none.
    pub fn finish_legs<'l, 'a: 'l>(
        &self,
        asked: &RiderPreferences,
        legs: impl Iterator<Item = &'l mut Vec<Leg<'a>>>,
    ) {
        let alerts = self.alerts(asked.language.as_deref());
        for leg in legs.flatten() {
            if !asked.geometry {
                leg.geometry.leave_out();
            }
            if let Some((ride, alerts)) = leg.ride.as_mut().zip(alerts.as_ref()) {
                ride.add_alerts(alerts);
            }
        }
    }
}
