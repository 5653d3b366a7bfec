//! Reads the tables of a feed, each after those that it refers to.

use encoding_rs::Encoding;
use rustc_hash::FxHashMap;

use super::feed::{Agency, Feed, Route};
use super::ids::FeedIds;
use super::source::FeedSource;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::{Id, Text, Whole};
use super::zones::{FeedZone, StatedZone};
use super::{
    calls, frequencies, pathways, services, shapes, stops, transfers, translations, trips,
};
use crate::error::Result;

const AGENCY: TableSchema = TableSchema {
    name: "agency",
    required: &[("agency_timezone", Id)],
    optional: &[
        ("agency_id", Text),
        ("agency_name", Text),
        ("agency_url", Text),
        ("agency_phone", Text),
    ],
};
const ROUTES: TableSchema = TableSchema {
    name: "routes",
    required: &[("route_id", Id)],
    optional: &[
        ("agency_id", Text),
        ("route_short_name", Text),
        ("route_long_name", Text),
        ("route_type", Whole),
        ("route_color", Text),
    ],
};

impl Feed {
    /// Reads a whole feed. Without a `code_page`, one is guessed for text that is not Unicode. With
    /// `strict`, the first row that is broken or needs mending is an error.
    pub fn read(
        source: &mut FeedSource,
        code_page: Option<&'static Encoding>,
        strict: bool,
    ) -> Result<Self> {
        let mut reader = TableReader::new(source, code_page, strict)?;
        let mut feed = Self::default();
        let mut ids = FeedIds::default();
        let zone = feed.read_agencies(&mut reader)?;
        let mut inner_nodes = Vec::new();
        feed.stops = stops::read(&mut reader, &mut ids.stops, &zone, &mut inner_nodes)?;
        feed.stations = pathways::read(&mut reader, &ids.stops, &feed.stops, &inner_nodes)?;
        reader.read(&ROUTES, |route: Route, _| {
            ids.routes.add("route_id", &route.route_id).map(|()| feed.routes.push(route))
        })?;
        feed.services = services::read(&mut reader, &mut ids.services)?;
        trips::read(&mut reader, &mut ids, &mut feed)?;
        calls::read(&mut reader, &ids, &mut feed)?;
        frequencies::read(&mut reader, &ids, &mut feed)?;
        transfers::read(&mut reader, &ids, &mut feed)?;
        // Journeys need no shapes, so a feed is not refused for them.
        feed.shapes = shapes::read(&mut reader).or_else(|error| {
            reader.guesses.push(format!("rides are drawn from stop to stop: {error}"));
            if strict { Err(error) } else { Ok(FxHashMap::default()) }
        })?;
        feed.shapes_file = (!feed.shapes.is_empty()).then(|| reader.source.label("shapes"));
        // Nor do they need translations.
        feed.stop_translations =
            translations::read(&mut reader, &ids.stops, &feed.stops).or_else(|error| {
                reader.guesses.push(format!("stops are not found by their translations: {error}"));
                if strict { Err(error) } else { Ok(Vec::new()) }
            })?;
        let without_days = trips::without_days(&reader, &feed)?;
        feed.title.clone_from(&reader.source.title);
        feed.left_out = reader.tally.total() + without_days.total();
        feed.mended = reader.tally.mended();
        feed.warnings = reader.guesses.into_iter().chain(reader.tally.warnings()).collect();
        feed.warnings.extend(without_days.warnings());
        Ok(feed)
    }

    /// Reads the agencies, and the feed's time zone.
    fn read_agencies(&mut self, reader: &mut TableReader) -> Result<FeedZone> {
        let mut zones = Vec::new();
        reader.read(&AGENCY, |agency: Agency, line| {
            zones.push(StatedZone { text: agency.agency_timezone.clone(), line });
            self.agencies.push(agency);
            Ok(())
        })?;
        let zone = FeedZone::decide(&zones, reader)?;
        self.zone = zone.name.into();
        Ok(zone)
    }
}
