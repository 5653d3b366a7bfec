//! GTFS Realtime alerts and vehicle positions written on one line, with entities separated by `|`.
//!
//! An alert is `"works closed 08:00-09:00 de=Bau: route=r stop=B, trip=t1"`: its id, `closed` for
//! `NO_SERVICE`, active periods of which either end may be left out, and headers by language, where `text=`
//! has none. Each selector has any of `agency=`, `route=`, `type=`, `stop=`, `trip=`, `date=` and `start=`.

use super::live::{TUESDAY, bytes_field, message, number_field};

pub fn alerts(text: &str) -> Vec<u8> {
    let entities = text.split('|').map(|alert| {
        let (head, selectors) = alert.trim().split_once(": ").unwrap();
        let mut words = head.split(' ');
        let id = words.next().unwrap();
        let selectors = selectors.split(", ").map(|text| bytes_field(5, selector(text)));
        let fields: Vec<_> = words.map(alert_field).chain(selectors).flatten().collect();
        bytes_field(2, [bytes_field(1, id), bytes_field(5, fields)].concat())
    });
    message("").into_iter().chain(entities.flatten()).collect()
}

fn alert_field(word: &str) -> Vec<u8> {
    if let Some((language, text)) = word.split_once('=') {
        let language = if language == "text" { Vec::new() } else { bytes_field(2, language) };
        return bytes_field(10, bytes_field(1, [bytes_field(1, text), language].concat()));
    }
    let Some((start, end)) = word.split_once('-') else {
        assert_eq!(word, "closed");
        return number_field(7, 1);
    };
    let ends = [(1, start), (2, end)].into_iter().filter_map(|(tag, time)| {
        let (hours, minutes) = time.split_once(':')?;
        let seconds = 3600 * hours.parse::<i64>().unwrap() + 60 * minutes.parse::<i64>().unwrap();
        Some(number_field(tag, TUESDAY + seconds))
    });
    bytes_field(1, ends.flatten().collect::<Vec<_>>())
}

fn selector(text: &str) -> Vec<u8> {
    let field = |word: &str| match word.split_once('=').unwrap() {
        ("agency", id) => bytes_field(1, id),
        ("route", id) => bytes_field(2, id),
        ("type", kind) => number_field(3, kind.parse().unwrap()),
        ("stop", id) => bytes_field(5, id),
        // Protobuf merges the parts of a message that comes several times.
        _ => bytes_field(4, trip_field(word)),
    };
    text.split(' ').flat_map(field).collect()
}

fn trip_field(word: &str) -> Vec<u8> {
    match word.split_once('=').unwrap() {
        ("trip", id) => bytes_field(1, id),
        ("start", time) => bytes_field(2, format!("{time}:00")),
        ("date", date) => bytes_field(3, date),
        (other, _) => panic!("a trip has no {other}"),
    }
}

/// A vehicle is `"bus7 trip=t1 start=08:00 at=50.5,8.25 sequence=1"`, and begins with its label.
pub fn vehicles(text: &str) -> Vec<u8> {
    let float = |tag: u8, text: &str| {
        [&[tag << 3 | 5][..], &text.parse::<f32>().unwrap().to_le_bytes()].concat()
    };
    let entities = text.split('|').map(|vehicle| {
        let mut words = vehicle.trim().split(' ');
        let label = words.next().unwrap();
        let fields = words.flat_map(|word| match word.split_once('=').unwrap() {
            ("at", point) => {
                let (lat, lon) = point.split_once(',').unwrap();
                bytes_field(2, [float(1, lat), float(2, lon)].concat())
            }
            ("sequence", number) => number_field(3, number.parse().unwrap()),
            _ => bytes_field(1, trip_field(word)),
        });
        let fields: Vec<_> = fields.chain(bytes_field(8, bytes_field(2, label))).collect();
        bytes_field(2, [bytes_field(1, label), bytes_field(4, fields)].concat())
    });
    message("").into_iter().chain(entities.flatten()).collect()
}
