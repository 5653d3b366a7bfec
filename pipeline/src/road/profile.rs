//! What OSM's tags mean for one mode of travel. The values are data, in `profiles/`, and
//! `docs/profiles.md` explains each field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::units;
use crate::osm::Tags;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Profile {
    modes: Vec<String>,
    closed_by: Vec<String>,
    barriers: Vec<String>,
    no_stopping: Vec<String>,
    one_way: bool,
    two_way_by: Vec<String>,
    turn_restrictions: bool,
    maxspeed_share: f64,
    ferry_speed: f64,
    pub(super) signal_time: f64,
    pub(super) turns: TurnTimes,
    speeds: BTreeMap<String, f64>,
    permitted_speeds: BTreeMap<String, f64>,
    speed_caps: BTreeMap<String, f64>,
    #[serde(skip)]
    is_step_free: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct TurnTimes {
    near_side: f64,
    far_side: f64,
    pub u_turn: f64,
    pub u_turn_anywhere: bool,
    pub drive_on_left: bool,
}

/// The tags by which steps have a way up for a wheelchair.
const WHEELCHAIR_RAMPS: [&str; 2] = ["ramp:wheelchair=yes", "wheelchair=yes"];
/// A turn of up to this angle takes no time.
const FREE_TURN_DEGREES: f64 = 30.0;
/// A turn of this angle takes the time that the profile gives.
const FULL_TURN_DEGREES: f64 = 90.0;
/// The sharpest turn takes this multiple of the time that the profile gives.
const MAX_TURN_FACTOR: f64 = 1.5;

impl TurnTimes {
    /// The seconds for a turn of so many degrees to the right.
    pub fn seconds(&self, degrees: f64) -> f64 {
        let sharpness =
            (degrees.abs() - FREE_TURN_DEGREES) / (FULL_TURN_DEGREES - FREE_TURN_DEGREES);
        let sharpness = sharpness.clamp(0.0, MAX_TURN_FACTOR);
        sharpness
            * if (degrees > 0.0) == self.drive_on_left { self.far_side } else { self.near_side }
    }
}

/// Who may pass, from the least to the most open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    #[default]
    Closed,
    /// Only to reach or leave what lies there.
    Local,
    Open,
}

impl Access {
    /// Reads the value of an access tag. Of several values the most open counts, and unknown ones
    /// are ignored.
    fn parse(values: &str) -> Option<Self> {
        let one = |value: &str| match value.trim() {
            "yes" | "designated" | "permissive" | "official" | "dismount" | "discouraged"
            | "optional_sidepath" => Some(Self::Open),
            "private" | "destination" | "customers" | "delivery" | "residents" | "permit" => {
                Some(Self::Local)
            }
            "no" | "agricultural" | "forestry" | "emergency" | "military" | "psv" | "bus"
            | "use_sidepath" => Some(Self::Closed),
            _ => None,
        };
        values.split(';').filter_map(one).max()
    }
}

/// One direction of a way, for one profile.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WayDirection {
    pub access: Access,
    pub may_stop: bool,
    pub km_per_hour: f32,
}

/// What a restriction demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RestrictionRule {
    /// Whether the restriction's turn is the only one allowed (`only_*`), or is banned (`no_*`).
    pub only: bool,
    /// Roughly how many degrees to the right the sign points, if it points.
    pub degrees: Option<i16>,
}

impl Profile {
    /// The profile's km/h on a footway, if it may use one.
    pub(super) fn footway_speed(&self) -> Option<f64> {
        self.speeds.get("footway").copied().filter(|&speed| speed > 0.0)
    }

    /// This profile for a wheelchair, to which steps and the ways with `wheelchair=no` are closed.
    pub(super) fn step_free(&self) -> Self {
        Self { is_step_free: true, ..self.clone() }
    }

    /// A way's two directions: along its nodes, then against them.
    pub(super) fn way(&self, tags: &Tags) -> [WayDirection; 2] {
        let allowed = self.directions(tags);
        let way_direction = |side: usize, direction| {
            allowed[side].then(|| self.way_direction(tags, direction)).flatten()
        };
        [
            way_direction(0, "forward").unwrap_or_default(),
            way_direction(1, "backward").unwrap_or_default(),
        ]
    }

    /// The access and the speed of a way in the direction `forward` or `backward`; none if it is
    /// closed.
    fn way_direction(&self, tags: &Tags, direction: &str) -> Option<WayDirection> {
        let tagged = |key: &str| tags.get_joined([key, direction]).or(tags.get(key));
        let own = self.modes.iter().find_map(|mode| Access::parse(tagged(mode)?));
        let access = own.or_else(|| Access::parse(tagged("access")?)).unwrap_or(Access::Open);
        // Only a tag for this very mode opens what is not meant for it; `access=yes` does not.
        let permitted = own.is_some_and(|access| access != Access::Closed);
        let has = |tag: &String| tags.has(tag);
        if access == Access::Closed || (!permitted && self.closed_by.iter().any(has)) {
            return None;
        }
        let has_steps =
            tags.has("highway=steps") && !WHEELCHAIR_RAMPS.iter().any(|it| tags.has(it));
        if self.is_step_free && (has_steps || tags.has("wheelchair=no")) {
            return None;
        }
        let mut speed = self.ferry_speed;
        if !is_ferry(tags) {
            let class =
                tags.get("highway").or(tags.get("railway").filter(|&kind| kind == "platform"))?;
            let by_permit = self.permitted_speeds.get(class).filter(|_| permitted);
            speed = by_permit.or(self.speeds.get(class)).copied().filter(|&speed| speed > 0.0)?;
            if let Some(limit) =
                tagged("maxspeed").filter(|_| self.maxspeed_share > 0.0).and_then(units::speed)
            {
                // A high limit does not make a lane fast.
                speed = (limit * self.maxspeed_share).min(2.0 * speed);
            }
            speed = self
                .speed_caps
                .iter()
                .filter(|(tag, _)| has(tag))
                .map(|(_, &cap)| cap)
                .fold(speed, f64::min);
        }
        let may_stop = !self.no_stopping.iter().any(has);
        (speed > 0.0).then_some(WayDirection { access, may_stop, km_per_hour: speed as f32 })
    }

    /// Whether the one-way tags allow travel along a way's nodes, and against them.
    fn directions(&self, tags: &Tags) -> [bool; 2] {
        let own = self.modes.iter().find_map(|mode| tags.get_joined(["oneway", mode]));
        if own.is_none() && (!self.one_way || self.two_way_by.iter().any(|tag| tags.has(tag))) {
            return [true; 2];
        }
        match own.or(tags.get("oneway")) {
            Some("yes" | "true" | "1") => [true, false],
            Some("-1" | "reverse") => [false, true],
            Some("no" | "false" | "0" | "alternating") => [true; 2],
            _ => [
                true,
                !["junction=roundabout", "junction=circular", "highway=motorway"]
                    .iter()
                    .any(|tag| tags.has(tag)),
            ],
        }
    }

    /// Who may pass a node.
    pub(super) fn node(&self, tags: &Tags) -> Access {
        let Some(barrier) = tags.get("barrier").filter(|&kind| kind != "no") else {
            return Access::Open;
        };
        let keys = self.modes.iter().map(String::as_str).chain(["access"]);
        let by_kind = if self.barriers.iter().any(|kind| kind == barrier) {
            Access::Closed
        } else {
            Access::Open
        };
        keys.filter_map(|key| tags.get(key)).find_map(Access::parse).unwrap_or(by_kind)
    }

    /// What a relation demands, if it is a turn restriction that binds this profile.
    pub(super) fn restriction(&self, tags: &Tags) -> Option<RestrictionRule> {
        let is_mode = |name: &str| self.modes.iter().any(|mode| mode == name.trim());
        let binds = match tags.get("type")?.strip_prefix("restriction")? {
            "" => {
                self.turn_restrictions
                    && !tags.get("except").is_some_and(|modes| modes.split(';').any(is_mode))
            }
            suffix => suffix.strip_prefix(':').is_some_and(is_mode),
        };
        let own = self.modes.iter().find_map(|mode| tags.get_joined(["restriction", mode]));
        let value = own
            .or(tags.get("restriction").filter(|_| binds))
            .filter(|value| !value.ends_with("_on_red"))?;
        let (kind, turn) =
            value.split_once('_').filter(|(kind, _)| ["no", "only"].contains(kind))?;
        let signs = [("straight_on", 0), ("right_turn", 90), ("left_turn", -90), ("u_turn", 180)];
        Some(RestrictionRule {
            only: kind == "only",
            degrees: signs.iter().find(|(sign, _)| *sign == turn).map(|&(_, degrees)| degrees),
        })
    }
}

pub(super) fn is_ferry(tags: &Tags) -> bool {
    matches!(tags.get("route"), Some("ferry" | "shuttle_train"))
}
