//! The open set: every artifact mapped and checked, and nothing read yet.

mod follower;
mod zones;

use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use wayfold_format::road::{
    ArchivedNetwork, ArchivedSpeeds, Core, Graph, Hierarchy, Metric, Network, Overlay, Partition,
};
use wayfold_format::transit::history::History;
use wayfold_format::transit::paths::Paths;
use wayfold_format::transit::patterns::Patterns;
use wayfold_format::transit::{
    ArchivedTimetable, ArchivedTransfers, CarParks, Cells, LeafBounds, Pathways, Ranks,
    RiderDetails, StopIndex, Timetable, TransferRule, Transfers, TripDetails, TripRules, Walks,
};
use wayfold_format::{Artifact, Hash, Manifest, Mapped, Set};

pub use self::follower::Follower;
use self::zones::{Zones, read_zone};
use crate::api::{Clock, Error, built_for, covered_period};

/// The profile that walks follow.
pub const FOOT: &str = "foot";

/// The profile that speed files are for, and that mixed journeys drive by.
pub const CAR: &str = "car";

/// The profile that riders cycle to their stops by.
pub const BICYCLE: &str = "bicycle";

/// The artifacts of the foot network without its steps: its graph, and its core.
pub const STEP_FREE: [&str; 2] = ["step-free-roads", "step-free-cores"];

/// The core of the car's roads that has each stop anchored at its car park.
pub const PARK_AND_RIDE: &str = "park-and-ride";

/// How often a set may be replaced while it is being opened.
const RETRIES: usize = 10;

/// An open artifact set. It is immutable, `Send` and `Sync`.
pub struct Wayfold {
    pub(crate) files: Set,
    pub(crate) network: Option<Mapped<Network>>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) step_free: Option<(Mapped<Graph>, Mapped<Core>)>,
    pub(crate) park_and_ride: Option<Mapped<Core>>,
    pub(crate) transit: Option<Arc<Transit>>,
}

pub(crate) struct Profile {
    pub name: String,
    pub graph: Mapped<Graph>,
    pub hierarchy: Option<Mapped<Hierarchy>>,
    pub customized: Option<(Mapped<Overlay>, Mapped<Metric>)>,
    pub core: Option<Mapped<Core>>,
}

impl Profile {
    fn open(files: &Set, name: &str) -> Result<Self, Error> {
        let overlay = files.map(&format!("partition-{name}"))?;
        Ok(Self {
            name: name.into(),
            graph: files.require(&format!("roads-{name}"))?,
            hierarchy: files.map(&format!("hierarchy-{name}"))?,
            core: files.map(&format!("cores-{name}"))?,
            customized: overlay.zip(files.map(&format!("metric-{name}"))?),
        })
    }

    /// What speed files have changed, if the set was built with any.
    pub fn speeds(&self) -> Option<&ArchivedSpeeds> {
        self.customized.as_ref()?.1.live_speeds()
    }
}

pub(crate) struct Transit {
    pub timetable: Mapped<Timetable>,
    /// The hash of the timetable.
    pub identity: Option<Hash>,
    /// A set of release 0.1.0 has none.
    pub trip_details: Option<Mapped<TripDetails>>,
    /// A set of release 0.1.0 has none.
    pub rider_details: Option<Mapped<RiderDetails>>,
    pub car_parks: Option<Mapped<CarParks>>,
    pub pathways: Option<Mapped<Pathways>>,
    /// A set of release 0.1.0 has none.
    pub stop_index: Option<Mapped<StopIndex>>,
    pub transfers: Option<Mapped<Transfers>>,
    /// A set of release 0.1.0 has none.
    pub walks: Option<Mapped<Walks>>,
    /// Only a set whose feeds have rules between two trips in bulk has these.
    pub trip_rules: Option<Mapped<TripRules>>,
    pub cells: Option<Mapped<Cells>>,
    pub bounds: Option<Mapped<LeafBounds>>,
    pub ranks: Option<Mapped<Ranks>>,
    pub patterns: Option<Mapped<Patterns>>,
    pub paths: Option<Mapped<Paths>>,
    pub history: Option<Mapped<History>>,
    /// The clock of the first feed, in whose zone the set's dates are. A time of a request or a
    /// result needs the clock of its place, such as [`Transit::clock_at`] gives.
    pub clock: Clock,
    /// None if all feeds and stops are in the first feed's zone, and in a set of release 0.1.0.
    pub zones: Option<Zones>,
    /// The first and last date that the set was built for.
    pub built_for: [Date; 2],
    /// The Unix times of the first question on those dates, and just past the last.
    pub period: [i64; 2],
    /// The first and last date with service.
    pub service: [Date; 2],
}

impl Wayfold {
    /// Maps the set in `directory`. This checks headers and structure, in a time that does not
    /// depend on the set's size, and leaves the content to [`Wayfold::verify`].
    pub fn open(directory: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(directory.as_ref(), |_| Ok(()))
    }

    /// Opens a set that passes `check`. One that is replaced meanwhile may lose its files, and then
    /// the new one is opened.
    pub(crate) fn open_with(
        directory: &Path,
        check: fn(&Self) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let (mut files, mut retries) = (Set::open(directory), 0..RETRIES);
        loop {
            let tried = files.as_ref().ok().cloned();
            let set = files.map_err(Error::from).and_then(Self::map);
            let outcome = set.and_then(|set| check(&set).map(|()| set));
            if outcome.is_ok() || retries.next().is_none() {
                return outcome;
            }
            files = Set::open(directory);
            if tried.is_some() && files.as_ref().ok() == tried.as_ref() {
                return outcome;
            }
        }
    }

    fn map(files: Set) -> Result<Self, Error> {
        // An artifact of a kind or name that this release does not know is passed over.
        let graphs = files.manifest.artifacts.iter().filter(|entry| entry.kind == Graph::KIND.name);
        let names = graphs.filter_map(|entry| entry.name.strip_prefix("roads-"));
        let profiles = names.map(|name| Profile::open(&files, name)).collect::<Result<_, _>>()?;
        // No search reads it, but a wrong file in a set is an error whichever it is.
        files.map::<Partition>("partition")?;
        let transit = files.map("timetable")?.map(|timetable| Transit::open(&files, timetable));
        Ok(Self {
            network: files.map("roads")?,
            profiles,
            step_free: files.map(STEP_FREE[0])?.zip(files.map(STEP_FREE[1])?),
            park_and_ride: files.map(PARK_AND_RIDE)?,
            transit: transit.transpose()?.map(Arc::new),
            files,
        })
    }

    /// Reads every file, and compares its hash with the manifest's.
    pub fn verify(&self) -> Result<(), Error> {
        Ok(self.files.verify_all()?)
    }

    /// The names of the road profiles.
    pub fn profiles(&self) -> impl Iterator<Item = &str> {
        self.profiles.iter().map(|profile| profile.name.as_str())
    }

    /// The first and the last date with transit service, if the set has a timetable.
    pub fn service_dates(&self) -> Option<[Date; 2]> {
        self.transit.as_ref().map(|transit| transit.service)
    }

    /// The first and the last date that the set was built for, if it has a timetable.
    pub fn built_for(&self) -> Option<[Date; 2]> {
        self.transit.as_ref().map(|transit| transit.built_for)
    }

    /// The credits that must be shown with results from this set's data.
    pub fn attribution(&self) -> &[String] {
        &self.files.manifest.attribution
    }

    pub(crate) fn profile(&self, name: &str) -> Option<&Profile> {
        self.profiles.iter().find(|profile| profile.name == name)
    }

    pub(crate) fn transit(&self) -> Result<&Arc<Transit>, Error> {
        self.transit.as_ref().ok_or_else(|| {
            Error::not_built("timetable and no stops", "timetable")
                .or_instead("give places as LAT,LON for roads")
        })
    }
}

/// What a set holds, for drawing it and telling about it.
#[expect(missing_docs)]
pub struct Parts<'a> {
    pub manifest: &'a Manifest,
    pub network: Option<&'a ArchivedNetwork>,
    pub timetable: Option<&'a ArchivedTimetable>,
    pub zone: Option<&'a TimeZone>,
}

impl<'a> From<&'a Wayfold> for Parts<'a> {
    fn from(Wayfold { files, network, transit, .. }: &'a Wayfold) -> Self {
        Self {
            manifest: &files.manifest,
            network: network.as_deref(),
            timetable: transit.as_ref().map(|transit| &*transit.timetable),
            zone: transit.as_ref().map(|transit| &transit.clock.zone),
        }
    }
}

/// Says why the set in `directory` cannot be opened, if it cannot.
pub fn opens(directory: &Path) -> Result<(), String> {
    Wayfold::open(directory).map(drop).map_err(|error| error.to_string())
}

/// The directory and the manifest of the files that a set has mapped.
pub fn files(set: &Wayfold) -> &Set {
    &set.files
}

impl Transit {
    pub fn transfers(&self) -> Result<&ArchivedTransfers, Error> {
        self.transfers.as_deref().ok_or_else(|| Error::not_built("transfers", "transfers"))
    }

    /// The transfer rules that have transfer nodes, which are all but those of `trip_rules`.
    pub fn node_rules(&self) -> &[TransferRule] {
        let all = self.timetable.rules.items();
        let end = self.trip_rules.as_deref().map(|rules| rules.first_source.to_native() as usize);
        end.and_then(|end| all.get(..end)).unwrap_or(all)
    }

    fn open(files: &Set, timetable: Mapped<Timetable>) -> Result<Self, Error> {
        let calendar = &timetable.calendar;
        let zone = read_zone(files, "timetable", calendar.tzif.items())?;
        let service = [0, calendar.classes.len() as i64 - 1].map(|day| {
            let seconds = calendar.first_day.to_native().saturating_add(day).saturating_mul(86_400);
            let midnight = Timestamp::from_duration(SignedDuration::from_secs(seconds));
            TimeZone::UTC.to_datetime(midnight.unwrap_or_default()).date()
        });
        let dates = built_for(&files.manifest);
        let period = dates.map_or([0; 2], |dates| covered_period(&zone, dates));
        let built_for = dates.unwrap_or(service);
        let clock = Clock { zone, dates: [built_for[0], service[1]] };
        Ok(Self {
            identity: files.manifest.entry("timetable").map(|entry| entry.hash),
            trip_details: files.map("trip-details")?,
            rider_details: files.map("rider-details")?,
            car_parks: files.map("car-parks")?,
            pathways: files.map("pathways")?,
            stop_index: files.map("stop-index")?,
            transfers: files.map("transfers")?,
            walks: files.map("walks")?,
            trip_rules: files.map("trip-rules")?,
            cells: files.map("cells")?,
            bounds: files.map("bounds")?,
            ranks: files.map("ranks")?,
            patterns: files.map("patterns")?,
            paths: files.map("paths")?,
            history: files.map("history")?,
            zones: Zones::open(files, clock.dates)?,
            clock,
            timetable,
            built_for,
            period,
            service,
        })
    }
}
