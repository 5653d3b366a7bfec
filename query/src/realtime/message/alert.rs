//! Reads the alerts of a message.

use prost::Message;
use prost::bytes::Bytes;

use super::{FeedMessage, TripDescriptor, lossy_text, name_of, start, text, unix_time};
use crate::realtime::Summary;
use crate::realtime::alerts::{
    ActivePeriod, AlertContent, Alerts, Extent, NO_SERVICE, NamedEntity, SelectorResolver,
    TranslatedText,
};
use crate::realtime::summary::UpdateProblem;

#[derive(Message)]
struct Alert {
    #[prost(message, repeated, tag = 1)]
    periods: Vec<TimeRange>,
    #[prost(message, repeated, tag = 5)]
    entities: Vec<EntitySelector>,
    #[prost(int32, optional, tag = 6)]
    cause: Option<i32>,
    #[prost(int32, optional, tag = 7)]
    effect: Option<i32>,
    #[prost(message, required, tag = 8)]
    url: TranslatedString,
    #[prost(message, required, tag = 10)]
    header: TranslatedString,
    #[prost(message, required, tag = 11)]
    description: TranslatedString,
    #[prost(int32, optional, tag = 14)]
    severity: Option<i32>,
}

#[derive(Message)]
struct TimeRange {
    #[prost(uint64, tag = 1)]
    start: u64,
    #[prost(uint64, tag = 2)]
    end: u64,
}

#[derive(Message)]
struct EntitySelector {
    #[prost(bytes = "bytes", tag = 1)]
    agency_id: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    route_id: Bytes,
    #[prost(int32, optional, tag = 3)]
    route_type: Option<i32>,
    #[prost(message, optional, boxed, tag = 4)]
    trip: Option<Box<TripDescriptor>>,
    #[prost(bytes = "bytes", tag = 5)]
    stop_id: Bytes,
    #[prost(uint32, optional, tag = 6)]
    direction_id: Option<u32>,
}

#[derive(Message)]
struct TranslatedString {
    #[prost(message, repeated, tag = 1)]
    translations: Vec<Translation>,
}

#[derive(Message)]
struct Translation {
    #[prost(bytes = "bytes", tag = 1)]
    text: Bytes,
    #[prost(bytes = "bytes", tag = 2)]
    language: Bytes,
}

// The values of these enums begin with 1.
const CAUSES: &[&str] = &[
    "",
    "other_cause",
    "technical_problem",
    "strike",
    "demonstration",
    "accident",
    "holiday",
    "weather",
    "maintenance",
    "construction",
    "police_activity",
    "medical_emergency",
];
const EFFECTS: &[&str] = &[
    NO_SERVICE,
    "reduced_service",
    "significant_delays",
    "detour",
    "additional_service",
    "modified_service",
    "other_effect",
    "",
    "stop_moved",
    "no_effect",
    "accessibility_issue",
];
const SEVERITIES: &[&str] = &["", "info", "warning", "severe"];

const DAMAGED: UpdateProblem = UpdateProblem::refused("it is an alert that cannot be decoded");
const NAMES_NOTHING: UpdateProblem =
    UpdateProblem::unmatched("it is an alert that names nothing in the timetable");

impl FeedMessage {
    pub fn has_alerts(&self) -> bool {
        self.entities.iter().any(|entity| entity.alert.is_some())
    }

    /// The alerts for the resolver's feed. `summary` counts them, and lists those that are of no use.
    pub fn alerts(&self, resolver: &SelectorResolver, summary: &mut Summary) -> Alerts {
        let mut alerts = Vec::new();
        for entity in self.current_entities() {
            let Some(bytes) = entity.alert.clone() else { continue };
            let id = lossy_text(&entity.id).unwrap_or_default();
            let Ok(alert) = Alert::decode(bytes) else {
                summary.list(&id, DAMAGED);
                continue;
            };
            let extent = alert.extent(resolver);
            if extent.selectors.iter().any(|selector| resolver.is_planned(selector)) {
                summary.alerts += 1;
            } else {
                summary.list(&id, NAMES_NOTHING);
            }
            if !extent.selectors.is_empty() {
                alerts.push((alert.content(id), extent));
            }
        }
        Alerts::new(alerts)
    }
}

impl Alert {
    fn extent(&self, resolver: &SelectorResolver) -> Extent {
        let named = self.entities.iter().filter_map(|entity| entity.read().ok());
        let mut periods: Vec<_> = self.periods.iter().map(TimeRange::read).collect();
        periods.extend(self.periods.is_empty().then(ActivePeriod::default));
        periods.retain(|it| it.start.zip(it.end).is_none_or(|(start, end)| start < end));
        Extent { selectors: named.filter_map(|named| resolver.resolve(&named)).collect(), periods }
    }

    fn content(&self, id: String) -> AlertContent {
        AlertContent {
            id,
            header: self.header.read(),
            description: self.description.read(),
            url: self.url.read(),
            cause: name_of(self.cause, 1, CAUSES),
            effect: name_of(self.effect, 1, EFFECTS),
            severity: name_of(self.severity, 1, SEVERITIES),
        }
    }
}

impl TimeRange {
    fn read(&self) -> ActivePeriod {
        // A start that is too large to be a time never comes, while such an end means none.
        let start = (self.start != 0).then(|| unix_time(self.start).unwrap_or(i64::MAX));
        ActivePeriod { start, end: unix_time(self.end) }
    }
}

impl EntitySelector {
    fn read(&self) -> Result<NamedEntity<'_>, UpdateProblem> {
        let mut named = NamedEntity {
            agency_id: text(&self.agency_id)?,
            route_id: text(&self.route_id)?,
            route_type: self.route_type,
            direction: self.direction_id,
            stop_id: text(&self.stop_id)?,
            ..NamedEntity::default()
        };
        if let Some(trip) = &self.trip {
            named.trip_id = text(&trip.trip_id)?;
            named.start = start(&trip.start_date, &trip.start_time)?;
            named.direction = named.direction.or(trip.direction_id);
            if named.route_id.is_empty() && named.trip_id.is_empty() {
                named.route_id = text(&trip.route_id)?;
            }
        }
        Ok(named)
    }
}

impl TranslatedString {
    fn read(&self) -> TranslatedText {
        let read = |it: &Translation| {
            Some((lossy_text(&it.language).unwrap_or_default(), lossy_text(&it.text)?))
        };
        TranslatedText(self.translations.iter().filter_map(read).collect())
    }
}
