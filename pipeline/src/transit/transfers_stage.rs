//! Runs the `transfers` stage, whose artifacts are `transfers`, `walks` and, for some feeds, `trip-rules`.

use wayfold_format::Entry;
use wayfold_format::transit::{RiderDetails, Transfers, TripRules};

use super::transfers::{self, TransferSources};
use super::trip_rules;
use super::walks::RiderWalks;
use crate::Stage;
use crate::build_directory::{BuildDirectory, Built};
use crate::error::Result;
use crate::recipe::Recipe;
use crate::road::{BuiltCore, Cores, LinkedStops};
use crate::settings::TransitSettings;

/// What the earlier stages have made.
pub(super) struct TransfersInputs<'a> {
    pub stops: LinkedStops<'a>,
    pub cores: &'a Cores<'a>,
    pub walks: &'a RiderWalks<'a>,
    pub details: &'a Built<RiderDetails>,
    /// The setting, or else what suits the timetable.
    pub horizon: i32,
}

pub(super) struct TransferArtifacts {
    pub transfers: Built<Transfers>,
    pub walks: Entry,
    pub trip_rules: Option<Built<TripRules>>,
}

impl TransfersInputs<'_> {
    pub fn build(
        &self,
        build_dir: &BuildDirectory,
        settings: &TransitSettings,
    ) -> Result<TransferArtifacts> {
        let &Self { stops, cores, walks, details, horizon } = self;
        // What is blanked is in the timetable's recipe, and has no further bearing here.
        let own = TransitSettings {
            encoding: String::new(),
            time_zones: Default::default(),
            max_layover: 0,
            max_trip_nodes: 0,
            horizon,
            ..*settings
        };
        let timetable = stops.timetable;
        let sources = TransferSources {
            timetable,
            first_trip_rule: trip_rules::first_source(timetable),
            walks,
            wheelchair_boarding: details.wheelchair_boarding.items(),
            settings: &own,
        };
        let parents: Vec<_> =
            stops.entries().chain(cores.foot.iter().flat_map(BuiltCore::entries)).collect();
        let for_transfers = TransitSettings { max_walk: 0.0, ..own.clone() };
        let recipe = Recipe::new(Stage::Transfers, &parents, (&for_transfers, cores.footway_speed));
        let mut found_walks = None;
        let transfers = build_dir.make(recipe, |job| {
            if horizon != settings.horizon {
                job.note(&format!(
                    "the horizon is {} hours, as trips of a day and longer are common. To choose another, set \
                     transit.horizon",
                    horizon / 3600
                ));
            }
            let (transfers, walks) = transfers::build(&sources, Some(job));
            found_walks = Some(walks);
            Ok(transfers)
        })?;

        let parents = [&walks.parents[..], &[&transfers.entry, &details.entry]].concat();
        let walks = Recipe::new(Stage::Transfers, &parents, &own).named("walks");
        let walks = build_dir.make(walks, |_| {
            Ok(found_walks.unwrap_or_else(|| transfers::build(&sources, None).1))
        })?;
        let trip_rules = (sources.first_trip_rule < timetable.rules.len()).then(|| {
            let recipe = Recipe::new(Stage::Transfers, &[&timetable.entry, &transfers.entry], ());
            let rules = || trip_rules::build(timetable, &transfers, sources.first_trip_rule);
            build_dir.make(recipe.named("trip-rules"), |_| Ok(rules()))
        });
        Ok(TransferArtifacts { trip_rules: trip_rules.transpose()?, walks: walks.entry, transfers })
    }
}
