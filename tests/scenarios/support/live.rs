//! A GTFS Realtime message written on one line: `"t1: B +240, 4 08:45 | t2 cancelled"`.
//!
//! A trip may be `cancelled`, `deleted`, `added`, `new`, `replaced` or `copy=ID@START`, and may have
//! `date=`, `start=`, `route=`, `direction=`, `sign=` and `delay=`; `-` is no `trip_id`. A stop is an id, a
//! `stop_sequence` or `SEQUENCE=ID`. It has `skipped`, `nodata`, or one or `ARRIVAL/DEPARTURE` of a delay
//! in seconds, a time, both as `TIME+DELAY`, and `-` for neither. After that it may have `at=` for an assigned
//! stop, `sign=`, `pickup=` and `dropoff=`. The message is made at 08:00 on Tuesday.

/// The Unix time of the start of Tuesday 2027-03-02 in Berlin.
pub const TUESDAY: i64 = 1_803_942_000;

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

pub fn number_field(tag: u64, value: i64) -> Vec<u8> {
    [varint(tag << 3), varint(value as u64)].concat()
}

pub fn bytes_field(tag: u64, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [varint(tag << 3 | 2), varint(bytes.as_ref().len() as u64), bytes.as_ref().into()].concat()
}

pub fn message(updates: &str) -> Vec<u8> {
    message_made(updates, TUESDAY + 8 * 3600)
}

/// A message that is made at another Unix time.
pub fn message_made(updates: &str, made: i64) -> Vec<u8> {
    let header = bytes_field(1, [bytes_field(1, "2.0"), number_field(3, made)].concat());
    let updates = updates.split('|').map(str::trim).filter(|update| !update.is_empty());
    let entities = updates.enumerate().flat_map(|(number, update)| {
        bytes_field(
            2,
            [bytes_field(1, number.to_string()), bytes_field(3, trip_update(update))].concat(),
        )
    });
    header.into_iter().chain(entities).collect()
}

fn trip_update(text: &str) -> Vec<u8> {
    let (head, stops) = text.split_once(": ").unwrap_or((text, ""));
    let (mut words, mut trip, mut update) = (head.split(' '), Vec::new(), Vec::new());
    trip.extend(
        words.next().filter(|&id| id != "-").map(|id| bytes_field(1, id)).unwrap_or_default(),
    );
    for word in words {
        match word.split_once('=').unwrap_or((word, "")) {
            ("start", time) => trip.extend(bytes_field(2, format!("{time}:00"))),
            ("date", date) => trip.extend(bytes_field(3, date)),
            ("route", route) => trip.extend(bytes_field(5, route)),
            ("direction", way) => trip.extend(number_field(6, way.parse().unwrap())),
            ("delay", delay) => update.extend(number_field(5, delay.parse().unwrap())),
            ("sign", text) => update.extend(bytes_field(6, bytes_field(5, text))),
            ("copy", copy) => {
                let (id, start) = copy.split_once('@').unwrap();
                trip.extend(number_field(4, 6));
                let parts = [(1, id), (2, "20270302"), (3, &format!("{start}:00"))];
                update.extend(bytes_field(
                    6,
                    parts.map(|(tag, text)| bytes_field(tag, text)).concat(),
                ));
            }
            (kind, _) => {
                let kinds =
                    ["", "added", "", "cancelled", "unknown", "replaced", "", "deleted", "new"];
                trip.extend(number_field(
                    4,
                    kinds.iter().position(|&it| it == kind).unwrap() as i64,
                ));
            }
        }
    }
    let stops = stops.split(',').map(str::trim).filter(|stop| !stop.is_empty());
    update.extend(stops.flat_map(|stop| bytes_field(2, stop_update(stop))));
    [bytes_field(1, trip), update].concat()
}

fn stop_update(text: &str) -> Vec<u8> {
    let mut words = text.split(' ');
    let [stop, what] = [words.next().unwrap(), words.next().unwrap()];
    let properties = words.flat_map(|word| match word.split_once('=').unwrap() {
        ("at", stop) => bytes_field(1, stop),
        ("sign", text) => bytes_field(2, text),
        ("pickup", kind) => number_field(3, kind.parse().unwrap()),
        ("dropoff", kind) => number_field(4, kind.parse().unwrap()),
        (other, _) => panic!("a stop has no {other}"),
    });
    let properties: Vec<_> = properties.collect();
    let properties = if properties.is_empty() { properties } else { bytes_field(6, properties) };
    let names = stop.split('=').map(|name| match name.parse() {
        Ok(sequence) => number_field(1, sequence),
        Err(_) => bytes_field(4, name),
    });
    let what = match (what, what.split_once('/').unwrap_or((what, what))) {
        ("skipped", _) => number_field(5, 1),
        ("nodata", _) => number_field(5, 2),
        (_, (arrival, departure)) => [event(2, arrival), event(3, departure)].concat(),
    };
    names.flatten().chain(what).chain(properties).collect()
}

fn event(tag: u64, text: &str) -> Vec<u8> {
    let (time, delay) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let time = time.split_once(':').map(|(hours, minutes)| {
        number_field(
            2,
            TUESDAY + 3600 * hours.parse::<i64>().unwrap() + 60 * minutes.parse::<i64>().unwrap(),
        )
    });
    let parts = [delay.parse().ok().map(|delay| number_field(1, delay)), time];
    if text == "-" {
        Vec::new()
    } else {
        bytes_field(tag, parts.into_iter().flatten().flatten().collect::<Vec<_>>())
    }
}
