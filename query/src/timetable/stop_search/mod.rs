//! Finds stops by id, name or place: for `stops`, and for the places of all other requests.
//!
//! `stations` searches the stop index, with `ranking` and `words`. `by_name` scans the timetable's own
//! list of names, which every set has. A place is looked up there first, so that a name means the same
//! stops with and without the index.

mod by_name;
mod ranking;
mod stations;
mod words;

use wayfold_format::limits::NAME_CHARACTERS;
use wayfold_format::transit::{ArchivedTimetable, FeedId, StopId};
use wayfold_format::{Id, Point};

pub use self::by_name::SAME_PLACE_METRES;
use self::stations::StationSearch;
use super::location::Location;
use super::request::StopsRequest;
use crate::api::{Error, ErrorKind, Place, place, quoted, shortened};
use crate::dataset::{Transit, Wayfold};
use crate::util::stopwatch;

/// How many stops the error for an ambiguous one names.
const CANDIDATES: usize = 10;
/// How many near names the error for an unknown one gives.
const SUGGESTIONS: usize = 5;
/// The most characters of each of those.
const SUGGESTION_CHARACTERS: usize = 80;

/// Fills `found` with the stops that a place names. For a coordinate, gives its point instead.
pub(crate) fn resolve(
    transit: &Transit,
    place: &Place,
    found: &mut Vec<StopId>,
) -> Result<Option<Point>, Error> {
    let timetable = &*transit.timetable;
    found.clear();
    match place {
        Place::Coordinate { lat, lon } => return place::point(*lat, *lon).map(Some),
        Place::StopId(id) => found.push(with_id(timetable, within_limit(id)?)?),
        Place::StopName(name) => *found = with_name(transit, within_limit(name)?)?,
        Place::StationOf(id) => {
            let stop = with_id(timetable, within_limit(id)?)?;
            found.extend(StationSearch::of(transit).iter().flat_map(|it| it.members_with(stop)));
            if found.is_empty() {
                found.push(timetable.stops.station_or_self(stop));
            }
        }
    }
    Ok(None)
}

/// Refuses a name or an id that is longer than the limit.
fn within_limit(text: &str) -> Result<&str, Error> {
    if text.chars().nth(NAME_CHARACTERS).is_none() {
        return Ok(text);
    }
    let problem = format!("{} is over the limit of {NAME_CHARACTERS} characters", quoted(text));
    Err(Error::new(ErrorKind::Request, format!("{problem}; give a stop's name or id alone")))
}

/// The point of a place. Only a stop needs the set to have a timetable.
pub(crate) fn locate(set: &Wayfold, place: &Place) -> Result<Point, Error> {
    match *place {
        Place::Coordinate { lat, lon } => place::point(lat, lon),
        _ => point_of(set.transit()?, place),
    }
}

/// The point of a place; for a name with several stops, that of the first.
fn point_of(transit: &Transit, place: &Place) -> Result<Point, Error> {
    let mut found = Vec::new();
    let point = resolve(transit, place, &mut found)?;
    let mut points = found.iter().map(|&stop| transit.timetable.stops.point(stop));
    point.or_else(|| points.find(|point| point.is_known())).ok_or_else(|| {
        let problem = format!("{place} has no known place in its feed; give it as LAT,LON");
        Error::new(ErrorKind::TooFar, problem)
    })
}

/// Answers a request of `stops`.
pub(crate) fn find_stops<'a>(
    transit: &'a Transit,
    request: &StopsRequest,
) -> Result<Vec<Location<'a>>, Error> {
    let timetable = &*transit.timetable;
    let name = within_limit(request.name.as_deref().unwrap_or_default())?;
    let near = request.near.as_ref().map(|near| point_of(transit, near)).transpose()?;
    let Some(search) = StationSearch::of(transit) else {
        let found = by_name::list(&timetable.stops, name, near, request.count);
        return Ok(found.into_iter().map(|stop| Location::of(timetable, stop)).collect());
    };
    let found = search.find(name, near, request.count).into_iter();
    Ok(found.map(|station| search.write(station, near)).collect())
}

fn with_id(timetable: &ArchivedTimetable, id: &str) -> Result<StopId, Error> {
    let (stops, feeds) = (&timetable.stops, &timetable.feeds);
    let mut bare = stops.with_id(id);
    // Ids may hold colons themselves, so a qualified reading comes second.
    let qualified = || {
        let (name, own) = id.split_once(':')?;
        stops.in_feed(FeedId::all(feeds.len()).find(|&feed| feeds.get(feed) == name)?, own)
    };
    match (bare.next(), bare.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => {
            qualified().ok_or_else(|| unknown(&format!("no stop has the id {}", quoted(id))))
        }
        _ => qualified().ok_or_else(|| {
            ambiguous(timetable, &format!("stop:{id}"), &Vec::from_iter(stops.with_id(id)))
        }),
    }
}

/// The stops of the one place with a name. The stop index adds translations, codes and spellings such
/// as "ue" for "ü". It never guesses: what is only near the name goes into the error.
fn with_name(transit: &Transit, name: &str) -> Result<Vec<StopId>, Error> {
    let (timetable, stops) = (&*transit.timetable, &transit.timetable.stops);
    let mut places = by_name::places(stops, name);
    let mut suggestions = Vec::new();
    if let Some(search) = StationSearch::of(transit)
        && places.is_empty()
        && !stops.fold(name).is_empty()
    {
        for found in search.find(name, None, CANDIDATES + 1) {
            match found.is_exact {
                true if found.is_by_code => places.push(vec![found.stop]),
                true => places.push(search.members_with(found.stop).into()),
                false => suggestions.push(stops.names.get(found.stop)),
            }
        }
    }
    // A search that the limit cut short would give a wrong stop, or a wrong error.
    stopwatch::check()?;
    match &mut places[..] {
        [] => Err(unknown_name(name, &suggestions)),
        [only] => Ok(std::mem::take(only)),
        several => {
            let firsts = several.iter().filter_map(|place| place.first().copied());
            Err(ambiguous(timetable, name, &Vec::from_iter(firsts)))
        }
    }
}

/// A `stop_id`, after its feed in a set of several.
fn qualified_id(timetable: &ArchivedTimetable, stop: StopId) -> String {
    let Location { stop_id, feed, .. } = Location::of(timetable, stop);
    Vec::from_iter(feed.into_iter().chain(stop_id)).join(":")
}

fn unknown(problem: &str) -> Error {
    Error::new(
        ErrorKind::UnknownStop,
        format!("{problem}; `wayfold stops` finds stops by a part of their name"),
    )
}

fn unknown_name(name: &str, suggestions: &[&str]) -> Error {
    let problem = format!("no stop is named {}", quoted(name));
    let mut near = Vec::new();
    for suggestion in suggestions {
        let suggestion = format!("{:?}", shortened(suggestion, SUGGESTION_CHARACTERS));
        if near.len() < SUGGESTIONS && !near.contains(&suggestion) {
            near.push(suggestion);
        }
    }
    if near.is_empty() {
        return unknown(&problem);
    }
    Error::new(ErrorKind::UnknownStop, format!("{problem}; did you mean {}?", near.join(" or ")))
}

fn ambiguous(timetable: &ArchivedTimetable, asked: &str, candidates: &[StopId]) -> Error {
    let mut message =
        format!("{} could be any of {} stops; use one of these:", quoted(asked), candidates.len());
    for &stop in candidates.iter().take(CANDIDATES) {
        let Location { name, lat, lon, .. } = Location::of(timetable, stop);
        let (id, name) = (qualified_id(timetable, stop), name.unwrap_or_default());
        message += &format!("\n  stop:{id}  {name}  ({lat:.5},{lon:.5})");
    }
    if candidates.len() > CANDIDATES {
        message += "\n  and more, which `wayfold stops` lists";
    }
    Error::new(ErrorKind::AmbiguousStop, message)
}
