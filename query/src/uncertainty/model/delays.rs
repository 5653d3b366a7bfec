//! The delay model: how late each run is on a day, as it was recorded or as drawn from a distribution.
//!
//! With a history, the days are the recorded ones, laid over the date of the question. Without one
//! they are generated. A drawn delay depends only on the day and the run, so a run is equally late
//! for every journey that uses it. Under live times, a delay counts from the predicted time.

use jiff::civil::{Date, date};
use wayfold_format::Id;
use wayfold_format::i16_le;
use wayfold_format::limits::DELAY_SECONDS;
use wayfold_format::transit::history::{ArchivedHistory, NOT_SERVED, QUANTILES, StopDelay};
use wayfold_format::transit::{ArchivedTimetable, Direction, LineId, RouteId, RunId, Seconds};

use crate::api::{Error, within};
use crate::dataset::Transit;
use crate::timetable::{Line, Lines, Run};
use crate::transit::{DelayBasis, DelaySource, Question};
use crate::util::Rng;

/// The mean of generated delays in minutes, unless a request has its own.
const DEFAULT_MEAN_MINUTES: f64 = 2.0;
/// The greatest mean that a request may ask for.
const MAX_MEAN_MINUTES: f64 = 30.0;
/// How many days are generated where none are recorded.
const GENERATED_DAYS: usize = 50;
const EPOCH: Date = date(1970, 1, 1);

/// A run of the forward schedule on one service day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Vehicle {
    pub line: LineId,
    pub run: Run,
    /// By how many days its service day follows the date of the question.
    pub days_later: i32,
    /// The number of stops on its line.
    pub stop_count: usize,
    /// The timetable's run, which differs from `run` in an extra line. None if live data has added it.
    planned: Option<RunId>,
    route: RouteId,
    /// When it is due to leave its first stop, from the origin of its service day.
    start: Seconds,
}

impl Vehicle {
    /// Random numbers that are this vehicle's own, whichever other vehicles a question meets.
    #[inline]
    pub fn rng(self, seed: u64) -> Rng {
        // The runs of extra lines are numbered from zero too, so added ones count down from the top.
        let number = self.planned.map_or(!(self.run.id.index() as u64), |run| run.index() as u64);
        Rng::new(seed).fork(number << 16 ^ u64::from(self.days_later as u16))
    }
}

/// The most seconds by which any run is early, and the most by which any is late.
#[derive(Clone, Copy)]
pub(crate) struct DelayRange {
    pub early: i32,
    pub late: i32,
}

impl DelayRange {
    pub fn at_most(self, seconds: i32) -> Self {
        Self { early: self.early.min(seconds), late: self.late.min(seconds) }
    }
}

/// The delays of one run on one day.
#[derive(Clone, Copy)]
pub(crate) enum RunDelays<'a> {
    /// The recorded delays at each of its stops.
    Observed(&'a [StopDelay]),
    /// A number of minutes that was drawn from its distribution, and that holds at all its stops.
    Drawn(i16),
    /// The same for a run that live data has added, of which no day can have an observation.
    Added(i16),
}

impl RunDelays<'_> {
    /// The seconds by which the run arrived late at a position; none if it did not call there.
    #[inline]
    pub fn arrival(self, position: usize) -> Option<i32> {
        self.seconds(position, |delay| delay.arrival)
    }

    /// The seconds by which the run left a position late; none if it did not call there.
    #[inline]
    pub fn departure(self, position: usize) -> Option<i32> {
        self.seconds(position, |delay| delay.departure)
    }

    #[inline]
    fn seconds(self, position: usize, part: impl Fn(StopDelay) -> i16_le) -> Option<i32> {
        let (delay, unit) = match self {
            Self::Observed(all) => {
                (part(all.get(position).copied().unwrap_or_default()).to_native(), 1)
            }
            Self::Drawn(minutes) | Self::Added(minutes) => (minutes, 60),
        };
        (delay != NOT_SERVED).then(|| unit * i32::from(delay))
    }
}

/// The delays that one question reckons with.
pub(crate) struct DelayModel<'a> {
    timetable: &'a ArchivedTimetable,
    /// The recorded days; none if the days are generated.
    history: Option<&'a ArchivedHistory>,
    mean_minutes: f64,
    /// The quantiles of the exponential distribution with that mean, in whole minutes.
    exponential: [i16_le; QUANTILES],
    /// The position in the calendar of the date of the question.
    question_day: i64,
}

impl<'a> DelayModel<'a> {
    /// The model for a question on a date. A `mean_delay` asks for generated days, even if the
    /// set has a history.
    pub fn new(transit: &'a Transit, date: Date, mean_delay: Option<f64>) -> Result<Self, Error> {
        let mean = mean_delay.unwrap_or(DEFAULT_MEAN_MINUTES);
        let mean = within("mean_delay", mean, [0.0, MAX_MEAN_MINUTES])?;
        let history =
            transit.history.as_deref().filter(|it| mean_delay.is_none() && it.days.len() > 0);
        let quantile = |rank: usize| -mean * (1.0 - (rank as f64 + 0.5) / QUANTILES as f64).ln();
        let day = date.duration_since(EPOCH).as_hours() / 24;
        Ok(Self {
            timetable: &transit.timetable,
            history,
            mean_minutes: mean,
            exponential: std::array::from_fn(|rank| (quantile(rank).round() as i16).into()),
            question_day: day.wrapping_sub(transit.timetable.calendar.first_day.to_native()),
        })
    }

    /// Switches to generated days.
    pub fn ignore_history(&mut self) {
        self.history = None;
    }

    pub fn is_recorded(&self) -> bool {
        self.history.is_some()
    }

    pub fn day_count(&self) -> usize {
        self.history.map_or(GENERATED_DAYS, |history| history.days.len())
    }

    /// The date of a recorded day. A generated day has none.
    pub fn date(&self, day: usize) -> Option<Date> {
        let days = self.history?.days.items().get(day)?.date.to_native();
        EPOCH.checked_add(jiff::SignedDuration::from_hours(24 * i64::from(days))).ok()
    }

    pub fn range(&self) -> DelayRange {
        let (early, late) = match self.history.map(|history| history.extremes) {
            Some([least, greatest]) => ((-least).get(), greatest.get()),
            None => (0, 60 * i32::from(self.exponential[QUANTILES - 1].to_native())),
        };
        DelayRange { early: early.max(0), late: late.max(0) }.at_most(DELAY_SECONDS as i32)
    }

    pub fn vehicle(&self, lines: Lines, line: Line, run: Run) -> Vehicle {
        let timings = &self.timetable.schedule(Direction::Forward).timings;
        let (day, planned, start) = match lines.live(line.id, run) {
            Some(live) => {
                let planned = live.replaced().map(|it| it.run);
                let predicted = live.calls.first().map(|call| call.departure);
                (live.day, planned, planned.map(|run| timings.get(run).start).or(predicted))
            }
            None => {
                let day = lines.days.calendar_day(Direction::Forward, run.day);
                (day.unwrap_or_default(), Some(run.id), Some(timings.get(run.id).start))
            }
        };
        Vehicle {
            line: line.id,
            run,
            days_later: (day as i64).wrapping_sub(self.question_day) as i32,
            stop_count: line.stops.len(),
            planned,
            route: lines.route(line.id),
            start: start.unwrap_or_default(),
        }
    }

    /// The delays that a vehicle may have, in whole minutes and in order. All are equally likely.
    #[inline]
    pub fn distribution(&self, vehicle: Vehicle) -> &[i16_le] {
        let history = self.history.filter(|_| vehicle.route != RouteId::NONE);
        history.map_or(&self.exponential, |it| it.distribution(vehicle.route, vehicle.start))
    }

    /// A vehicle's delays on a day. One that was not observed is not taken to be on time: its delay
    /// is drawn.
    #[inline]
    pub fn on_day(&self, day: usize, vehicle: Vehicle) -> RunDelays<'a> {
        self.observation(day, vehicle).map_or_else(|| self.draw(day, vehicle), RunDelays::Observed)
    }

    /// Whether delays count as facts: they were observed, or could not have been.
    #[inline]
    pub fn is_known(&self, delays: RunDelays) -> bool {
        !matches!(delays, RunDelays::Drawn(_)) || !self.is_recorded()
    }

    /// What was recorded of a vehicle, if the date of the question is taken to be the recorded `day`.
    /// A run of the service day after the question's is looked up on the date after that day's.
    #[inline]
    pub fn observation(&self, day: usize, vehicle: Vehicle) -> Option<&'a [StopDelay]> {
        let history = self.history?;
        let days = history.days.items();
        let date = days.get(day)?.date.to_native().wrapping_add(vehicle.days_later);
        let day = match vehicle.days_later {
            0 => day,
            _ => days.binary_search_by_key(&date, |day| day.date.to_native()).ok()?,
        };
        history.observation(day, vehicle.planned?, vehicle.stop_count)
    }

    #[inline]
    fn draw(&self, day: usize, vehicle: Vehicle) -> RunDelays<'a> {
        let drawn = vehicle.rng(day as u64).pick(self.distribution(vehicle));
        let minutes = drawn.map_or(0, |minutes| minutes.to_native());
        match vehicle.planned {
            Some(_) => RunDelays::Drawn(minutes),
            // That others of its route are cancelled now and then says nothing of a run that is announced.
            None => RunDelays::Added(if minutes == NOT_SERVED { 0 } else { minutes }),
        }
    }

    /// The share of all pairs of a recorded day and one of these vehicles that was observed.
    pub fn observed_share(&self, vehicles: impl Iterator<Item = Vehicle>) -> f64 {
        let (mut observed, mut all) = (0, 0);
        for vehicle in vehicles {
            let days = 0..self.day_count();
            all += days.len();
            observed += days.filter(|&day| self.observation(day, vehicle).is_some()).count();
        }
        share(observed as f64, all as f64).unwrap_or(0.0)
    }

    /// Describes these delays for a result. `observed_share` is called only for recorded days.
    pub fn basis(&self, observed_share: impl FnOnce() -> f64) -> DelayBasis {
        let Some((first, last)) = self.date(0).zip(self.date(self.day_count().wrapping_sub(1)))
        else {
            let mean = self.mean_minutes;
            return DelayBasis::model(format!(
                "generated delays of {mean} min on average, mostly less and now and then much more; one late vehicle makes no other late"
            ));
        };
        let description = match self.day_count() {
            1 => format!("1 recorded day, {first}"),
            days => format!("{days} recorded days, {first} to {last}"),
        };
        DelayBasis { source: DelaySource::History, observed: Some(observed_share()), description }
    }
}

/// Adds to what a result assumes that it used live times, if it did.
pub(crate) fn mention_live_times(basis: &mut DelayBasis, question: &Question) {
    if question.overlay.is_some() {
        basis.description +=
            "; live times replace the timetable's, and any delay comes on top of them";
    }
}

/// `part / whole`, rounded to the four places that results give; none if `whole` is zero.
pub(crate) fn share(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| (1e4 * part / whole).round() / 1e4)
}
