//! Staying seated while a vehicle goes on as another trip.
//!
//! The first run that can be caught is not always the one to take here: it may go to the depot
//! while the next goes on. So a rider who can catch a run is offered the links of all later ones.

use wayfold_format::transit::{LineId, Link, Seconds, Through};

use super::lines::{Line, Lines, Run};

/// The most runs that are tried to spell out one seated ride; more only in a damaged file.
const MAX_STEPS: usize = 10_000;

impl Lines<'_, '_> {
    /// Of the runs of `line` from `first` on, the one that goes on soonest as `through`'s line, and
    /// the run that it becomes. Only runs that start before `bound` count.
    pub(super) fn stay_seated(
        self,
        line: Line,
        first: Run,
        through: &Through,
        mut bound: Seconds,
    ) -> Option<(Run, Run)> {
        let (onward, mut best) = (self.line(through.line), None::<(Run, Run)>);
        for (from, link) in self.links(line, first, through) {
            if line.times(from).departure(0) >= bound {
                break;
            }
            let to = Run { day: from.day + u32::from(link.days_later.to_native()), id: link.to };
            let start = onward.times(to).departure(0);
            if (to.day as usize) < onward.days.len()
                && start < bound
                && best.is_none_or(|(_, best)| to < best)
            {
                (best, bound) = (Some((from, to)), start + Seconds::new(1));
            }
        }
        best
    }

    /// Appends the runs that a vehicle makes from one run to a later one, both included.
    pub(super) fn runs_between(
        self,
        from: (LineId, Run),
        to: (LineId, Run),
        runs: &mut Vec<(LineId, Run)>,
    ) {
        let (known, latest) = (runs.len(), self.line(to.0).times(to.1).departure(0));
        let mut tried = None;
        runs.push(from);
        // A train may split, so this is a depth-first search, with `runs` as its stack.
        for _ in 0..MAX_STEPS {
            let Some(&current) = runs[known..].last().filter(|&&current| current != to) else {
                break;
            };
            let in_time =
                |&(line, run): &(LineId, Run)| self.line(line).times(run).departure(0) <= latest;
            let next =
                self.successors(current).filter(in_time).filter(|&next| Some(next) > tried).min();
            tried = match next {
                Some(next) => {
                    runs.push(next);
                    None
                }
                None => runs.pop(),
            };
        }
        if runs[known..].last() != Some(&to) {
            runs.truncate(known);
            runs.extend([from, to]);
        }
    }

    fn successors(self, (line, run): (LineId, Run)) -> impl Iterator<Item = (LineId, Run)> {
        self.schedule.throughs.get(line).iter().flat_map(move |through| {
            let adjacent = self.linked(self.line(line), run, through).filter(|link| link.1);
            adjacent.map(move |(onward, _)| (through.line, onward))
        })
    }

    /// The runs of `through`'s line that one run goes on as, each with whether it does so directly.
    pub fn linked(
        self,
        line: Line,
        run: Run,
        through: &Through,
    ) -> impl Iterator<Item = (Run, bool)> {
        let links = self.links(line, run, through).take_while(move |&(from, _)| from == run);
        links.map(move |(_, link)| {
            let day = run.day + u32::from(link.days_later.to_native());
            (Run { day, id: link.to }, link.adjacent != 0)
        })
    }

    /// The operating links of `through` from the runs of `line` from `first` on, in order.
    fn links(self, line: Line, first: Run, through: &Through) -> impl Iterator<Item = (Run, Link)> {
        let start = through.first_link.to_native() as usize;
        let links = self.schedule.links.range(start..through.end_link.to_native() as usize);
        let first_bit = self.schedule.timings.len() + start;
        let (mut day, mut next) = (first.day, links.partition_point(|link| link.from < first.id));
        std::iter::from_fn(move || {
            loop {
                let bits = line.days.get(day as usize)?;
                if let Some(bit) =
                    line.next_operating(bits, first_bit + next, first_bit + links.len())
                {
                    let link = links[bit - first_bit];
                    next = bit - first_bit + 1;
                    return Some((Run { day, id: link.from }, link));
                }
                (day, next) = (day + 1, 0);
            }
        })
    }
}
