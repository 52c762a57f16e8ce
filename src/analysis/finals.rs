//! The set of final states that a program can reach from one heap.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::explore::{Observation, observe};
use super::{Cut, Search, SearchLimits};
use crate::semantics::{
    Bound, CycleDetector, Ending, FaultKind, Machine, Observer, Outcome, Output, Pause, Permit,
    Printed, Run, Schedule, State,
};
use crate::syntax::{Location, Property};

/// Of a longer output, only this many last items and the length are compared.
const ITEMS_COMPARED: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FinalState {
    pub heap: Observation,
    pub output: Vec<String>,
}

#[derive(Clone, Default)]
pub(crate) struct FinalStates {
    pub found: BTreeSet<FinalState>,
    /// Some run was not followed to its end.
    pub is_cut: bool,
    pub undecided: Option<FaultKind>,
    /// The work that it took to find these, in ordinary steps.
    pub(super) cost: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct RunLimits {
    pub steps: u64,
    pub states: usize,
    pub effort: u64,
}

fn may_branch(machine: &Machine, run: &Run) -> bool {
    match machine.is_extended {
        true => run.moves(machine).len() > 1,
        false => run.state.program.term().is_some_and(|term| term.stmt.has(Property::Branches)),
    }
}

struct AtBranches<'a>(&'a Machine);

impl Observer for AtBranches<'_> {
    fn pauses(&mut self, run: &Run) -> bool {
        may_branch(self.0, run)
    }

    fn permit(&self, _: &Run) -> Option<Permit<'_>> {
        Some(Permit::default())
    }
}

fn printed(run: &Run) -> Vec<String> {
    let output = &run.effects.output;
    let items = output.latest().iter().map(|item| match item {
        Printed::Number(value) => value.brief().into_owned(),
        Printed::Text(text) => text.to_string(),
    });
    let dropped = output.count() - output.latest().len() as u64;
    (dropped > 0 && !output.latest().is_empty())
        .then(|| format!("({dropped} more)"))
        .into_iter()
        .chain(items)
        .collect()
}

impl FinalStates {
    pub fn is_complete(&self) -> bool {
        !self.is_cut && self.undecided.is_none()
    }

    pub fn of(
        machine: &Machine,
        start: State,
        observed: Vec<Location>,
        counts_output: bool,
        limits: RunLimits,
    ) -> FinalStates {
        let counts_output = counts_output && machine.can_print();
        // A file's rules seldom branch, and runs are far quicker than a search without reduction.
        if (machine.has_threads() || machine.can_branch() && !machine.is_extended) && !counts_output
        {
            return FinalStates::by_search(machine, start, observed, limits);
        }
        let output = Output::keeping(if counts_output { ITEMS_COMPARED } else { 0 });
        FinalStates::by_runs(machine, Run::new(start, output), &observed, limits)
    }

    fn by_search(
        machine: &Machine,
        start: State,
        observed: Vec<Location>,
        RunLimits { states, effort, .. }: RunLimits,
    ) -> FinalStates {
        let mut search = Search::new(
            machine,
            start,
            observed,
            SearchLimits { states, ..SearchLimits::default() },
        );
        search.work(machine, effort.max((states as u64).saturating_mul(1000)));
        search.stop(Cut::Interrupted);
        let (cost, is_cut, undecided) = (search.cost(), search.cut.is_some(), search.undecided);
        let terminated =
            search.outcomes.into_keys().filter(|(outcome, _)| *outcome == Outcome::Terminated);
        FinalStates {
            found: terminated.map(|(_, heap)| FinalState { heap, output: Vec::new() }).collect(),
            is_cut,
            undecided,
            cost,
        }
    }

    /// Follows every run of a program without threads. This is for programs that print, because the
    /// search ignores output.
    fn by_runs(
        machine: &Machine,
        first: Run,
        observed: &[Location],
        limits: RunLimits,
    ) -> FinalStates {
        let (mut finals, schedule) = (FinalStates::default(), Schedule::default());
        let (mut pending, mut seen, mut effort) =
            (VecDeque::from([first]), FxHashSet::default(), 0);
        while let Some(mut run) = pending.pop_front() {
            if effort > limits.effort || seen.len() > limits.states {
                finals.is_cut = true;
                break;
            }
            let bound = Bound::after(&run, limits.effort).not_past(limits.steps.saturating_add(1));
            let before = run.effects.effort;
            let pause = match may_branch(machine, &run) {
                true => Pause::Observed,
                false => CycleDetector::new(&run).advance(
                    &mut run,
                    machine,
                    &schedule,
                    bound,
                    &mut AtBranches(machine),
                ),
            };
            effort += run.effects.effort - before;
            match pause {
                Pause::AtBound => finals.is_cut = true,
                Pause::Ended(ending) => finals.note(machine, &run, &ending, observed),
                Pause::Observed if seen.insert((run.state.clone(), printed(&run))) => {
                    let before = run.effects.effort;
                    let sides = machine.moves(&run.state, run.step + 1, &mut run.effects).len();
                    effort += run.effects.effort - before;
                    for side in 0..sides {
                        let mut next = run.clone();
                        let taken = next.step_by(machine, &schedule, Some(side)).map(drop);
                        // Charging for the copies also bounds the memory that they take.
                        effort += next.effects.effort - run.effects.effort
                            + run.state.bytes_beside(None) as u64 / 4;
                        effort += 8 * run.effects.output.latest().len() as u64;
                        match taken {
                            Ok(()) => pending.push_back(next),
                            Err(ending) => finals.note(machine, &next, &ending, observed),
                        }
                    }
                }
                Pause::Observed => {}
            }
        }
        FinalStates { cost: effort / 2, ..finals }
    }

    fn note(&mut self, machine: &Machine, run: &Run, ending: &Ending, observed: &[Location]) {
        match ending {
            Ending::Terminated => {
                _ = self.found.insert(FinalState {
                    heap: observe(machine, &run.state, observed),
                    output: printed(run),
                })
            }
            Ending::Failed(fault) if fault.kind.is_undecided() => self.undecided = Some(fault.kind),
            _ => self.is_cut |= ending.outcome() == Outcome::Limit,
        }
    }
}
