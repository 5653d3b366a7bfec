//! Compares the timetables of two sets, and looks ahead to the end of the new one.

use jiff::ToSpan;
use jiff::civil::Date;
use wayfold_format::transit::{ArchivedTimetable, Direction, FeedId, Timetable};
use wayfold_format::{Id, Mapped};
use wayfold_query::internal::Dice;
use wayfold_query::{Place, PlanRequest, When};

use super::pinned::fastest;
use super::{Side, Verdict};
use crate::error::Result;
use crate::gtfs::{date_of_day, day_number};
use crate::settings::GateSettings;

fn timetable(side: &Side) -> Result<Option<Mapped<Timetable>>> {
    Ok(side.files.map("timetable")?)
}

/// The runs of a service day.
fn trips_on(timetable: &ArchivedTimetable, date: Date) -> usize {
    let day = i64::from(day_number(date)) - timetable.calendar.first_day.to_native();
    let class =
        usize::try_from(day).ok().and_then(|day| timetable.calendar.classes.items().get(day));
    let schedule = timetable.schedule(Direction::Forward);
    let bits = class.map_or(&[][..], |&class| schedule.operating.get(class));
    let operates = |run: &usize| {
        bits.get(run / 64).is_some_and(|word| word.to_native() >> (run % 64) & 1 == 1)
    };
    (0..schedule.timings.len()).filter(operates).count()
}

/// Each date that the new set was built for, after the one that stands for it in the old set: the
/// same if the old timetable reaches it, and otherwise the same day of the old set's first week.
fn date_pairs([old, new]: [&Side; 2]) -> Vec<[Date; 2]> {
    let (Some([old_first, _]), Some([first, last])) =
        (old.set.built_for(), new.set.built_for().or(old.set.built_for()))
    else {
        return Vec::new();
    };
    let reaches = |side: &Side, date| {
        side.set.service_dates().is_some_and(|[opens, closes]| (opens..=closes).contains(&date))
    };
    let dates = first.series(1.day()).take_while(|&date| date <= last);
    let pairs = dates.filter_map(|date| match [old, new].map(|side| reaches(side, date)) {
        [true, _] => Some([date, date]),
        [false, true] => Some([
            old_first.saturating_add(i64::from(date.weekday().since(old_first.weekday())).days()),
            date,
        ]),
        // Running out is warned of; it is not the new set's doing.
        [false, false] => None,
    });
    pairs.collect()
}

pub(super) fn compare(
    sides: [&Side; 2],
    settings: &GateSettings,
    verdict: &mut Verdict,
) -> Result<()> {
    let (timetables, pairs) = ([timetable(sides[0])?, timetable(sides[1])?], date_pairs(sides));
    let Some(old) = &timetables[0] else { return Ok(()) };
    let count = |side: usize, count: &dyn Fn(&ArchivedTimetable) -> usize| {
        timetables[side].as_deref().map_or(0, count) as f64
    };
    let stops = [0, 1].map(|side| count(side, &|timetable| timetable.stops.served().count()));
    verdict.must_not_drop("stops".into(), stops, ("stops", settings.stops));

    // Dates that the old set lacks are pooled, since a holiday among them has no counterpart.
    let (same, others): (Vec<_>, Vec<_>) = pairs.iter().partition(|pair| pair[0] == pair[1]);
    let groups = same.chunks(1).chain([&others[..]]).filter_map(|group: &[[Date; 2]]| {
        let what = match group {
            [] => return None,
            [only] => format!("trips on {}", only[1]),
            [first, ..] => format!("trips a day from {}", first[1]),
        };
        let total = |side| {
            count(side, &|timetable| group.iter().map(|pair| trips_on(timetable, pair[side])).sum())
        };
        Some((what, [0, 1].map(|side| total(side) / group.len() as f64)))
    });
    let share = |[old, new]: [f64; 2]| new / old;
    if let Some((what, trips)) =
        groups.filter(|group| group.1[0] > 0.0).min_by(|a, b| share(a.1).total_cmp(&share(b.1)))
    {
        verdict.must_not_drop(what, trips, ("trips", settings.trips));
    }

    // Places and not ids, as agencies renumber their stops.
    let (served, mut dice): (Vec<_>, _) = (old.stops.served().collect(), Dice::new(1));
    let mut searchers = sides.map(|side| side.set.searcher());
    let answers = (0..settings.questions).filter_map(|_| {
        let [from, to] = [dice.pick(&served)?, dice.pick(&served)?]
            .map(|&stop| Place::from(old.stops.point(stop)));
        let (dates, minute) = (dice.pick(&pairs)?, 7 * 60 + dice.below(12 * 60));
        Some([0, 1].map(|side| {
            let at = When::Local(dates[side].at((minute / 60) as i8, (minute % 60) as i8, 0, 0));
            fastest(&mut searchers[side], &PlanRequest::new(from.clone(), to.clone(), at), u32::MAX)
                .ok()?
        }))
    });
    verdict.add_answers("transit", &answers.collect::<Vec<_>>(), settings);
    Ok(())
}

/// Tells of service that ends within so many days of the set's first date.
pub(super) fn warnings(side: &Side, days: i64) -> Result<Vec<String>> {
    let (Some(timetable), Some([first, _])) = (timetable(side)?, side.set.built_for()) else {
        return Ok(Vec::new());
    };
    let then = first.saturating_add(days.days());
    let ends = FeedId::all(timetable.feeds.len()).filter_map(|feed| {
        let last = date_of_day(timetable.feed_days.get(feed).last()?.to_native());
        let name = timetable.feeds.get(feed);
        (last < then).then(|| format!("the feed {name} runs out on {last}; get its next edition"))
    });
    let mut warnings: Vec<_> = ends.collect();
    // Many feeds end in all but name: a few trips go on for months.
    let week = |first: Date| {
        first.series(1.day()).take(7).map(|date| trips_on(&timetable, date)).sum::<usize>()
    };
    let (now, later) = (week(first), week(then.saturating_sub(7.days()).max(first)));
    if warnings.is_empty() && 2 * later < now {
        warnings.push(format!(
            "service runs out: the week before {then} has {later} trips, and the first has {now}"
        ));
    }
    Ok(warnings)
}
