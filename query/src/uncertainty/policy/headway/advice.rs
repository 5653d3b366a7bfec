//! Writes out the decisions of a policy by headway that a rider can meet, with the chance of each.

use std::collections::BTreeMap;

use wayfold_format::Id;
use wayfold_format::transit::Direction;

use super::rounds::{ChosenLine, HeadwayRounds};
use super::variants::Variants;
use super::{line_sets, rounded};
use crate::api::Error;
use crate::timetable::{RideSegment, StopEvent};
use crate::uncertainty::model::share;
use crate::uncertainty::policy::choice::{ChoiceWriter, Onward};
use crate::uncertainty::policy::request::PolicyModel;
use crate::uncertainty::policy::result::{Advice, Choice};

/// A policy as results give it.
pub(super) struct WrittenPolicy<'a> {
    pub advice: Vec<Advice<'a>>,
    /// The mean seconds of all waits together.
    pub wait: f64,
    pub warnings: Vec<String>,
}

impl HeadwayRounds {
    /// The advice for all decisions that `first` leads to.
    pub fn advice<'a>(
        &self,
        writer: &mut ChoiceWriter<'a, '_>,
        model: PolicyModel,
        first: Option<u32>,
    ) -> Result<WrittenPolicy<'a>, Error> {
        // The chance of coming to each decision. A decision leads only to earlier ones, so that of
        // the last is complete.
        let mut queue = BTreeMap::from_iter(first.map(|decision| (decision, 1.0)));
        let mut written = Vec::new();
        let mut advice = Vec::new();
        let mut wait = 0.0;
        let mut warnings = Vec::new();
        while let Some((number, reached)) = queue.pop_last() {
            let decision = &self.decisions[number as usize];
            let lines = &self.chosen_lines[decision.lines.clone()];
            let candidates: Vec<_> = lines.iter().map(|line| line.candidate).collect();
            wait += reached * line_sets::mean_times(model, &candidates, line_sets::ALL_LINES).wait;
            let mut take = Vec::with_capacity(lines.len());
            for (line, chance) in lines.iter().zip(line_sets::chances(model, &candidates)) {
                if let Some(then) = line.ride.after.then {
                    debug_assert!(then < number, "a policy by headway has no loop");
                    *queue.entry(then).or_default() += reached * chance;
                }
                take.push(self.choice(writer, line, chance, &mut warnings)?);
            }
            let chance = share(reached, 1.0).unwrap_or_default();
            advice.push(Advice { stop: writer.location(decision.node), chance, take });
            written.push(number as usize);
        }
        // So far `then` numbers the decisions, and in a result it numbers the advice.
        for then in advice.iter_mut().flat_map(|it| &mut it.take).filter_map(|it| it.then.as_mut())
        {
            let position = written.iter().position(|decision| decision == then);
            *then = position
                .ok_or_else(|| Error::internal("a policy leads to a stop that has no advice"))?;
        }
        warnings.sort_unstable();
        warnings.dedup();
        Ok(WrittenPolicy { advice, wait, warnings })
    }

    fn choice<'a>(
        &self,
        writer: &mut ChoiceWriter<'a, '_>,
        chosen: &ChosenLine,
        chance: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Choice<'a>, Error> {
        let &ChosenLine { candidate, line, ride, .. } = chosen;
        let run = self.typical_runs[line.index()]
            .ok_or_else(|| Error::internal("a policy names a line that has no run"))?;
        let [board, alight] =
            [chosen.board, ride.alight].map(|at| StopEvent { line, run, position: at as u32 });
        let segment = RideSegment { board, alight };
        let next = ride.after.then.map(|then| self.decisions[then as usize].node);
        let choice =
            writer.choice(segment, Onward { seconds: ride.after.walk, node: next }, None)?;
        let node = writer.question.lines(Direction::Forward).transfer_node(board);
        let mut variants = Variants::of(writer, segment, self.frequencies.ready_time(node))?;
        warnings.append(&mut variants.warnings);
        Ok(Choice {
            headsigns: if variants.headsigns.is_empty() {
                choice.headsigns
            } else {
                variants.headsigns
            },
            ride_seconds: rounded(ride.seconds),
            then: ride.after.then.map(|then| then as usize),
            chance: share(chance, 1.0).unwrap_or_default(),
            headway_seconds: Some(rounded(candidate.headway)),
            ..choice
        })
    }
}
