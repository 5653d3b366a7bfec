//! Chooses the engine for a `plan` question: the one that it names, or the fastest that is exact.

use wayfold_format::transit::Direction;
use wayfold_format::transit::patterns::ArchivedPatterns;

use super::access::{EndsView, Reach};
use super::question::Question;
use super::trips::TripTables;
use crate::api::{Engine, Error, ErrorKind};
use crate::dataset::Transit;

/// The pairs of an access and an egress walk up to which the patterns beat RAPTOR even in a small
/// network. In the cities measured, the two draw level at 1,500 to 2,600 pairs.
const FEW_WALK_PAIRS: usize = 2_000;

/// An engine, with what it reads beside the timetable.
pub(super) enum Choice<'a> {
    Patterns(&'a ArchivedPatterns),
    Trips(TripTables<'a>),
    Raptor,
}

pub(super) fn choose<'a>(
    transit: &'a Transit,
    question: &Question<'a>,
    engine: Engine,
) -> Result<Choice<'a>, Error> {
    let trips = TripTables::of(transit, question);
    match engine {
        Engine::Raptor => Ok(Choice::Raptor),
        Engine::Trips => Ok(Choice::Trips(trips)),
        Engine::Patterns => usable_patterns(transit, question)
            .map(Choice::Patterns)
            .map_err(|it| it.explain(transit)),
        Engine::Auto => {
            // Under live times the patterns are not exact.
            let may_use_patterns = question.overlay.is_none() && patterns_are_faster(question);
            let patterns = usable_patterns(transit, question).ok().filter(|_| may_use_patterns);
            let trips = trips.has_bounds().then_some(Choice::Trips(trips));
            Ok(patterns.map(Choice::Patterns).or(trips).unwrap_or(Choice::Raptor))
        }
        other => Err(other.cannot("plan journeys")),
    }
}

/// Whether the patterns are likely to be faster than RAPTOR. To a coordinate, their work grows with
/// the pairs of walks at the two ends, and RAPTOR's with the size of the network. Long walks are searched under
/// so tight a bound that they do not count here.
fn patterns_are_faster(question: &Question) -> bool {
    let short = EndsView { reach: Reach::Short, ..question.ends };
    let [accesses, egresses] = Direction::BOTH.map(|end| short.access(end).len());
    !question.ends.is_wide(Direction::Backward)
        || accesses * egresses
            <= FEW_WALK_PAIRS.max(question.timetable.transfer_node_scopes.len() / 2)
}

/// Why the patterns cannot answer a question. It is no [`Error`], since `auto` needs no message.
enum PatternsUnusable {
    NotBuilt,
    DateNotCovered,
    OtherRider,
}

impl PatternsUnusable {
    fn explain(self, transit: &Transit) -> Error {
        let [first, last] = transit.built_for;
        const CURE: &str = "use engine auto or raptor";
        match self {
            Self::NotBuilt => Error::not_built("patterns", "patterns").or_instead(CURE),
            Self::OtherRider => {
                let problem =
                    "the patterns hold only for the preferences that the set was built with";
                Error::new(ErrorKind::Engine, format!("{problem}; {CURE}"))
            }
            Self::DateNotCovered => {
                let covered = "and with arrive_by only from one horizon after their start";
                let zone =
                    if transit.zones.is_some() { " in the first feed's time zone" } else { "" };
                let message =
                    format!("the patterns cover {first} to {last}{zone}, {covered}; {CURE}");
                Error::new(ErrorKind::Engine, message)
            }
        }
    }
}

/// The patterns, if they cover every departure time that a question's journeys may have.
fn usable_patterns<'a>(
    transit: &'a Transit,
    question: &Question,
) -> Result<&'a ArchivedPatterns, PatternsUnusable> {
    let patterns = transit.patterns.as_deref().ok_or(PatternsUnusable::NotBuilt)?;
    if !question.keeps_to_the_set() {
        return Err(PatternsUnusable::OtherRider);
    }
    let [start, end] = transit.period;
    let is_covered = question.first_departure() >= start && question.base < end;
    if is_covered { Ok(patterns) } else { Err(PatternsUnusable::DateNotCovered) }
}
