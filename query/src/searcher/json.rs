//! Reads a request from JSON, and names the field that is wrong.
//!
//! Serde's errors do not say which field has a wrong value, and for a tagged enum such as [`Request`]
//! it reads all fields before it checks any. So this reads `cmd` first, hands the other fields one by
//! one to that command's own type, and remembers which it handed over last.

use serde::Deserialize;
use serde::de::value::MapDeserializer;
use serde_json::{Map, Value};
use wayfold_format::limits::MESSAGE_CHARACTERS;

use super::commands::{Command, Request};
use crate::api::{Error, ErrorKind, shortened};
use crate::timetable::RiderPreferences;

/// Below this, a floating-point number holds every whole number exactly.
const EXACT_WHOLE_NUMBERS: f64 = 1e15;

impl Request {
    /// Reads a request as `batch` takes it. `cmd` names the command if the JSON does not, and must
    /// agree with the JSON if that does.
    ///
    /// ```
    /// use wayfold_query::Request;
    ///
    /// let request = Request::from_json(br#"{"from": "A", "to": "B"}"#, Some("plan"))?;
    /// assert!(matches!(request, Request::Plan(_)));
    /// let wrong = Request::from_json(br#"{"cmd": "stops", "count": "many"}"#, None);
    /// assert!(wrong.unwrap_err().to_string().starts_with("count: "));
    /// # Ok::<(), wayfold_query::Error>(())
    /// ```
    pub fn from_json(json: &[u8], cmd: Option<&str>) -> Result<Self, Error> {
        let request = read_fields(json, cmd).and_then(|fields| read_request(&fields));
        // Serde's messages quote a wrong key or value whole.
        request.map_err(|message| {
            Error::new(ErrorKind::Request, shortened(&message, MESSAGE_CHARACTERS))
        })
    }
}

/// Parses the JSON object, and puts `cmd` into it.
fn read_fields(json: &[u8], cmd: Option<&str>) -> Result<Map<String, Value>, String> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    if json.contains(&0) {
        return Err("it looks like UTF-16; save it as UTF-8".into());
    }
    let UniqueFields(mut fields) = serde_json::from_slice(json).map_err(|cause| {
        let cause = cause.to_string().replace(" at line 1 column", ", at column");
        format!("{cause}; write a request as one JSON object")
    })?;
    if let Some(cmd) = cmd
        && let Some(other) = fields.insert("cmd".into(), cmd.into()).filter(|other| other != cmd)
    {
        return Err(format!("cmd is {other}, and not {cmd:?}; leave it out"));
    }
    Ok(fields)
}

fn read_request(fields: &Map<String, Value>) -> Result<Request, String> {
    let cmd = fields.get("cmd").ok_or("missing field `cmd`")?;
    let command = Command::deserialize(cmd).map_err(|cause| cause.to_string())?;
    read_tracked(fields, |fields| command.read(fields)).map_err(|cause| {
        // Serde reads a rider's preferences last, with no field to name. Read alone, they name a wrong one.
        if let Err(named) = read_tracked(fields, |fields| RiderPreferences::deserialize(fields)) {
            return named;
        }
        if cause.starts_with("unknown field") && !cause.contains("expected") {
            format!("{cause}; `wayfold {} --help` lists the fields, with - for _", command.name())
        } else {
            cause
        }
    })
}

/// The fields of a request but for `cmd`, as serde reads them.
type Fields<'m, 'i> =
    MapDeserializer<'m, &'i mut dyn Iterator<Item = (&'m str, &'m Value)>, serde_json::Error>;

/// Reads the fields by a function, and names the one that it has failed at.
fn read_tracked<'m, T>(
    fields: &'m Map<String, Value>,
    read: impl FnOnce(Fields<'m, '_>) -> Result<T, serde_json::Error>,
) -> Result<T, String> {
    let mut last_field = "";
    let mut others = fields.iter().filter(|(name, _)| *name != "cmd").map(|(name, value)| {
        last_field = name;
        (name.as_str(), value)
    });
    let outcome = read(MapDeserializer::new(&mut others));
    outcome.map_err(|cause| match cause.to_string() {
        // The message for a missing or an unknown field names it already.
        cause if cause.contains(" field `") => cause,
        cause => format!("{last_field}: {}", in_plain_words(&cause)),
    })
}

/// Replaces the names of Rust's types at the end of one of serde's messages.
fn in_plain_words(cause: &str) -> String {
    match cause.rsplit_once("expected ") {
        Some((found, "u32" | "u64" | "usize")) => format!("{found}expected a whole number from 0"),
        Some((found, "f64")) => format!("{found}expected a number"),
        Some((found, "a sequence")) => format!("{found}expected a list"),
        Some((found, "a string")) => {
            format!("{found}expected a text, as \"LAT,LON\" is for a place")
        }
        _ => cause.into(),
    }
}

/// A JSON object that is refused if it has a key twice, where [`Map`] would keep the later value.
struct UniqueFields(Map<String, Value>);

impl<'de> Deserialize<'de> for UniqueFields {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Map::new()))
    }
}

impl<'de> serde::de::Visitor<'de> for UniqueFields {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, Value>()? {
            if self.0.contains_key(&key) {
                return Err(serde::de::Error::custom(format!("duplicate field `{key}`")));
            }
            // Many languages write a whole number as 30.0.
            let whole = value.as_f64().filter(|number| {
                value.is_f64() && number.fract() == 0.0 && number.abs() < EXACT_WHOLE_NUMBERS
            });
            self.0.insert(key, whole.map_or(value, |whole| (whole as i64).into()));
        }
        Ok(self)
    }
}
