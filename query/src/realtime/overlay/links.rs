//! Works out anew where riders can stay seated, for the vehicles whose links no longer hold.
//!
//! A link holds while both runs operate, and the second leaves no sooner than the first has come.
//! The timetable links a run to all lines that its vehicle goes on to, so when one run is cancelled,
//! moved or out of step, every run before it needs new links.

use std::collections::{BTreeMap, HashMap};

use wayfold_format::Id;
use wayfold_format::transit::{Call, Direction, LineId, RunId, Seconds};

use super::{OverlayInput, Placement};
use crate::timetable::{DatedRun, Lines, Run};

/// One of the runs of a vehicle whose links are broken.
pub(super) struct BlockRun {
    pub planned: DatedRun,
    /// Its position among the live runs.
    pub live: Option<usize>,
    /// For each direction, the runs that the timetable has the vehicle make next, once they have
    /// been looked up.
    next: [Option<Vec<usize>>; 2],
    /// When it starts and ends, unless it is cancelled.
    times: Option<[Seconds; 2]>,
}

/// A link between two of the block runs, which are named by their positions.
#[derive(Clone, Copy)]
pub(super) struct NewLink {
    pub from: usize,
    pub to: usize,
    /// Whether the vehicle makes no other run between them.
    pub is_adjacent: bool,
}

/// The changes to the timetable's in-seat links.
#[derive(Default)]
pub(super) struct NewLinks {
    pub block_runs: Vec<BlockRun>,
    /// For each direction, the block runs whose links in the timetable no longer count.
    pub void: [Vec<usize>; 2],
    /// For each direction, the links that take their place.
    pub links: [Vec<NewLink>; 2],
}

impl NewLinks {
    /// Adds the changes of another feed, whose live runs are numbered from `first_live` on.
    pub fn append(&mut self, other: &Self, first_live: usize) {
        let first = self.block_runs.len();
        self.block_runs.extend(other.block_runs.iter().map(|run| BlockRun {
            live: run.live.map(|live| first_live + live),
            next: [None, None],
            ..*run
        }));
        for (own, other) in self.void.iter_mut().zip(&other.void) {
            own.extend(other.iter().map(|block_run| first + block_run));
        }
        for (own, other) in self.links.iter_mut().zip(&other.links) {
            own.extend(other.iter().map(|&it| NewLink {
                from: first + it.from,
                to: first + it.to,
                ..it
            }));
        }
    }

    /// The days of the calendar on which links change.
    pub fn days(&self) -> impl Iterator<Item = usize> {
        self.void.iter().flatten().map(|&block_run| self.block_runs[block_run].planned.day)
    }
}

struct Relinker<'a> {
    input: &'a OverlayInput<'a>,
    found: NewLinks,
    /// The position of each run among the block runs.
    numbers: HashMap<DatedRun, usize>,
    /// For each block run, the number of the search that met it last.
    met: Vec<usize>,
    searches: usize,
}

/// Voids the links of every run that leads to a broken link, and makes new ones that hold.
pub(super) fn relink(input: &OverlayInput, placements: &[Placement]) -> NewLinks {
    let mut relinker = Relinker {
        input,
        found: NewLinks::default(),
        numbers: HashMap::new(),
        met: Vec::new(),
        searches: 0,
    };
    let broken = input.runs.iter().zip(placements).filter_map(|(run, &place)| {
        run.replaced().filter(|&planned| breaks_links(input, planned, place))
    });
    // A link reaches over one night at most, so the runs of one day share a search.
    let mut by_day = BTreeMap::<_, Vec<_>>::new();
    broken
        .for_each(|planned| by_day.entry(planned.day).or_default().push(relinker.number(planned)));
    let mut reached = Vec::new();
    for direction in Direction::BOTH {
        let mut void = Vec::new();
        for starts in by_day.values() {
            relinker.follow(starts, direction.opposite(), |_, _| true, &mut reached);
            void.extend(reached.iter().map(|&(block_run, _)| block_run));
        }
        void.sort_unstable();
        void.dedup();
        for &from in &void {
            let holds = |from: &BlockRun, to: &BlockRun| holds(direction, [from.times, to.times]);
            relinker.follow(&[from], direction, holds, &mut reached);
            relinker.link(direction, from, &mut reached[1..], placements);
        }
        relinker.found.void[direction as usize] = void;
    }
    relinker.found
}

/// Whether a live run's links, or those to it, are no longer as the timetable has them.
fn breaks_links(input: &OverlayInput, planned: DatedRun, place: Placement) -> bool {
    Direction::BOTH.into_iter().any(|direction| {
        neighbours(input, planned, direction).any(|other| {
            let times = |run| times(input, run, input.find(run));
            place != Placement::Kept || !holds(direction, [planned, other].map(times))
        })
    })
}

/// Whether a vehicle can make two runs one after the other, given when each starts and ends, or
/// none if it is cancelled. They are in the order of `direction`.
fn holds(direction: Direction, mut times: [Option<[Seconds; 2]>; 2]) -> bool {
    if direction == Direction::Backward {
        times.reverse();
    }
    matches!(times, [Some([_, end]), Some([start, _])] if end <= start)
}

/// When a run starts and ends, by its live times if it has any.
fn times(input: &OverlayInput, planned: DatedRun, live: Option<usize>) -> Option<[Seconds; 2]> {
    fn ends(mut calls: impl DoubleEndedIterator<Item = Call>) -> Option<[Seconds; 2]> {
        Some([calls.next()?.departure, calls.next_back()?.arrival])
    }
    match live {
        Some(live) => ends(input.calls(&input.runs[live])),
        None => {
            let lines = Lines::new(input.timetable, input.days, Direction::Forward);
            let run = run_on_days(input, planned, Direction::Forward)?;
            ends(lines.line(planned.line).times(run).calls())
        }
    }
}

/// The id in the schedule of `direction` of a run of the forward schedule.
pub(super) fn mirrored(input: &OverlayInput, run: RunId, direction: Direction) -> RunId {
    if direction == Direction::Forward {
        run
    } else {
        input.timetable.trip_index.mirrors[Direction::Forward as usize].get(run)
    }
}

fn run_on_days(input: &OverlayInput, planned: DatedRun, direction: Direction) -> Option<Run> {
    let day = input.days.number(direction, planned.day)?;
    Some(Run { day, id: mirrored(input, planned.run, direction) })
}

/// The runs that the timetable has a vehicle make next.
fn neighbours(
    input: &OverlayInput,
    planned: DatedRun,
    direction: Direction,
) -> impl Iterator<Item = DatedRun> {
    let lines = Lines::new(input.timetable, input.days, direction);
    let runs = run_on_days(input, planned, direction).into_iter();
    runs.flat_map(move |run| lines.successors((planned.line, run))).filter_map(
        move |(line, run)| {
            let day = input.days.calendar_day(direction, run.day)?;
            let mirrors = &input.timetable.trip_index.mirrors[Direction::Backward as usize];
            let run = if direction == Direction::Forward { run.id } else { mirrors.get(run.id) };
            Some(DatedRun { line, day, run })
        },
    )
}

impl Relinker<'_> {
    /// A run's position among the block runs, which it is added to if it is new.
    fn number(&mut self, planned: DatedRun) -> usize {
        *self.numbers.entry(planned).or_insert_with(|| {
            let live = self.input.find(planned);
            let times = times(self.input, planned, live);
            self.found.block_runs.push(BlockRun { planned, live, next: [None, None], times });
            self.met.push(0);
            self.met.len() - 1
        })
    }

    /// A breadth-first search along the timetable's links, up to the next day. It fills `reached`
    /// with `starts`, which are of one day, and then all runs that follow by steps for which
    /// `may_step` holds. Each comes with whether it follows a start directly.
    fn follow(
        &mut self,
        starts: &[usize],
        direction: Direction,
        may_step: impl Fn(&BlockRun, &BlockRun) -> bool,
        reached: &mut Vec<(usize, bool)>,
    ) {
        self.searches += 1;
        reached.clear();
        reached.extend(starts.iter().map(|&block_run| (block_run, false)));
        starts.iter().for_each(|&block_run| self.met[block_run] = self.searches);
        let (day, mut done) = (self.found.block_runs[starts[0]].planned.day, 0);
        while let Some(&(from, _)) = reached.get(done) {
            if self.found.block_runs[from].next[direction as usize].is_none() {
                let next = neighbours(self.input, self.found.block_runs[from].planned, direction);
                let next = next.map(|planned| self.number(planned)).collect();
                self.found.block_runs[from].next[direction as usize] = Some(next);
            }
            let block_runs = &self.found.block_runs;
            for &to in block_runs[from].next[direction as usize].iter().flatten() {
                if self.met[to] != self.searches
                    && block_runs[to].planned.day.abs_diff(day) <= 1
                    && may_step(&block_runs[from], &block_runs[to])
                {
                    self.met[to] = self.searches;
                    reached.push((to, done < starts.len()));
                }
            }
            done += 1;
        }
    }

    /// Links a run to those that follow it directly, and to the first run of each line that it
    /// reaches.
    fn link(
        &mut self,
        direction: Direction,
        from: usize,
        reached: &mut [(usize, bool)],
        placements: &[Placement],
    ) {
        let NewLinks { block_runs, links, .. } = &mut self.found;
        let key =
            |&(block_run, _): &(usize, bool)| block_runs[block_run].key(placements, direction);
        reached.sort_unstable_by_key(key);
        for same_line in reached.chunk_by(|a, b| key(a).0 == key(b).0) {
            let wanted =
                same_line.iter().enumerate().filter(|&(rank, &(_, is_next))| rank == 0 || is_next);
            links[direction as usize].extend(wanted.map(|(_, &(to, is_adjacent))| NewLink {
                from,
                to,
                is_adjacent,
            }));
        }
    }
}

impl BlockRun {
    /// The line that searches find it in, and what orders it among that line's runs.
    fn key(&self, placements: &[Placement], direction: Direction) -> (LineId, i64, i64) {
        let (line, day, run) = match self.live.map(|live| placements[live]) {
            Some(Placement::Extra { line, runs: [run, _] }) => (line, 0, run),
            _ => (self.planned.line, self.planned.day, self.planned.run),
        };
        let sign = if direction == Direction::Forward { 1 } else { -1 };
        (line, sign * day as i64, sign * run.index() as i64)
    }
}
