//! Reads the names of stops in other languages from `translations.txt`.
//!
//! It reads both the table of the GTFS reference and Google's earlier one, whose `trans_id` is the
//! text that is translated.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::feed::Stop;
use super::ids::IdPositions;
use super::table::{TableReader, TableSchema};
use super::values::ValueKind::Text;
use crate::error::Result;

const TRANSLATIONS: TableSchema = TableSchema {
    name: "translations",
    required: &[("translation", Text)],
    optional: &[
        ("table_name", Text),
        ("field_name", Text),
        ("record_id", Text),
        ("field_value", Text),
        ("trans_id", Text),
    ],
};

#[derive(Deserialize)]
struct TranslationRecord {
    translation: String,
    table_name: String,
    field_name: String,
    record_id: String,
    field_value: String,
    trans_id: String,
}

/// Gives each translation of a `stop_name` after the position of its stop.
pub(super) fn read(
    reader: &mut TableReader,
    stop_ids: &IdPositions,
    stops: &[Stop],
) -> Result<Vec<(usize, String)>> {
    let mut translations = Vec::new();
    let mut by_name = FxHashMap::<String, Vec<String>>::default();
    reader.read(&TRANSLATIONS, |row: TranslationRecord, _| {
        let is_stop_name = row.table_name == "stops" && row.field_name == "stop_name";
        if !is_stop_name {
            by_name.entry(row.trans_id).or_default().push(row.translation);
        } else if row.record_id.is_empty() {
            by_name.entry(row.field_value).or_default().push(row.translation);
        } else if let Ok(stop) = stop_ids.find("record_id", &row.record_id) {
            // An unknown id is no fault: it may be that of a generic node or a boarding area.
            translations.push((stop, row.translation));
        }
        Ok(())
    })?;
    // The reference's rows about other tables have no `trans_id`.
    by_name.remove("");
    for (position, stop) in stops.iter().enumerate() {
        let texts = by_name.get(&stop.name).into_iter().flatten();
        translations.extend(texts.map(|text| (position, text.clone())));
    }
    Ok(translations)
}
