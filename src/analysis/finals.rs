//! The set of final states that a program can reach from one heap.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;
use web_time::Instant;

use super::explore::{Observation, observe};
use super::{Cut, Search, SearchLimits};
use crate::semantics::{
    Bound, CycleDetector, Ending, FaultKind, Machine, Observer, Outcome, Output, Pause, Permit,
    Printed, Rules, Run, Schedule, State,
};
use crate::syntax::{Location, Property};

/// Of a longer output, only this many last items and the length are compared.
const ITEMS_COMPARED: usize = 10_000;
/// The clock is read after this much effort.
const SLICE: u64 = 500_000;
/// Effort is counted as the fast tier would spend it. With a file's rules, which are matched at
/// every step, a unit takes about this many times as long.
const COST_OF_CUSTOM_RULES: u64 = 48;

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
    /// The ways in which runs fail to terminate.
    pub failures: BTreeSet<Outcome>,
    /// The rules that the runs took, if they had to be followed one step at a time.
    pub used: Rules,
    /// The work that it took to find these, in ordinary steps.
    pub(super) cost: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct RunLimits {
    pub steps: u64,
    pub states: usize,
    pub effort: u64,
    pub until: Instant,
}

fn may_branch(machine: &Machine, run: &Run) -> bool {
    match machine.is_extended {
        true => run.moves(machine).len() > 1,
        false => run.state.program.term().is_some_and(|term| term.stmt.has(Property::Branches)),
    }
}

/// It also collects the rules that it sees used.
struct AtBranches<'a>(&'a Machine, &'a mut Rules);

impl Observer for AtBranches<'_> {
    fn pauses(&mut self, run: &Run) -> bool {
        *self.1 |= rules_of_last_step(run);
        may_branch(self.0, run)
    }

    fn permit(&self, _: &Run) -> Option<Permit<'_>> {
        Some(Permit::default())
    }
}

fn rules_of_last_step(run: &Run) -> Rules {
    run.last.as_ref().map_or(Rules::empty(), |step| step.congruences | step.rule)
}

fn advance_to_branch(
    machine: &Machine,
    run: &mut Run,
    limits: RunLimits,
    used: &mut Rules,
) -> Pause {
    let (mut cycles, schedule) = (CycleDetector::new(run), Schedule::default());
    let most_effort = run.effects.effort.saturating_add(limits.effort);
    loop {
        let slice = SLICE.min(most_effort.saturating_sub(run.effects.effort));
        let bound = Bound::after(run, slice).not_past(limits.steps.saturating_add(1));
        let pause = cycles.advance(run, machine, &schedule, bound, &mut AtBranches(machine, used));
        let is_within_limits = run.step <= limits.steps && run.effects.effort < most_effort;
        if pause != Pause::AtBound || !is_within_limits || Instant::now() >= limits.until {
            return pause;
        }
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
        RunLimits { states, effort, until, .. }: RunLimits,
    ) -> FinalStates {
        let mut search = Search::new(
            machine,
            start,
            observed,
            SearchLimits { states, ..SearchLimits::default() },
        );
        let effort = effort.max((states as u64).saturating_mul(1000));
        while !search.is_done() && search.cost() < effort && Instant::now() < until {
            search.work(machine, SLICE.min(effort - search.cost()));
        }
        search.stop(Cut::Interrupted);
        let (cost, is_cut, undecided) = (search.cost(), search.cut.is_some(), search.undecided);
        let ends_otherwise = |outcome: &Outcome| *outcome != Outcome::Terminated;
        let mut failures =
            BTreeSet::from_iter(search.outcomes.keys().map(|key| key.0).filter(ends_otherwise));
        failures.extend(search.has_cycle().then_some(Outcome::Diverges));
        let terminated =
            search.outcomes.into_keys().filter(|(outcome, _)| *outcome == Outcome::Terminated);
        FinalStates {
            found: terminated.map(|(_, heap)| FinalState { heap, output: Vec::new() }).collect(),
            is_cut,
            undecided,
            failures,
            used: Rules::empty(),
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
            if effort > limits.effort
                || seen.len() > limits.states
                || Instant::now() >= limits.until
            {
                finals.is_cut = true;
                break;
            }
            let before = run.effects.effort;
            let pause = match may_branch(machine, &run) {
                true => Pause::Observed,
                false => advance_to_branch(machine, &mut run, limits, &mut finals.used),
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
                        finals.used |= rules_of_last_step(&next);
                        match taken {
                            Ok(()) => pending.push_back(next),
                            Err(ending) => finals.note(machine, &next, &ending, observed),
                        }
                    }
                }
                Pause::Observed => {}
            }
        }
        let weight = if machine.is_extended { COST_OF_CUSTOM_RULES } else { 1 };
        FinalStates { cost: effort.saturating_mul(weight) / 2, ..finals }
    }

    fn note(&mut self, machine: &Machine, run: &Run, ending: &Ending, observed: &[Location]) {
        match ending {
            Ending::Terminated => {
                _ = self.found.insert(FinalState {
                    heap: observe(machine, &run.state.heap, observed),
                    output: printed(run),
                })
            }
            Ending::Failed(fault) if fault.kind.is_undecided() => self.undecided = Some(fault.kind),
            _ if ending.outcome() == Outcome::Limit => self.is_cut = true,
            _ => _ = self.failures.insert(ending.outcome()),
        }
    }
}
