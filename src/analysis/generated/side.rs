//! One side of a test: a program under some rules, and what it comes to from a heap.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use crate::analysis::explore::{Observation, observe};
use crate::analysis::finals::{FinalState, FinalStates, RunLimits};
use crate::semantics::{
    BigResult, Choices, Environment, Machine, ResultPart, Rules, SearchLimits, Semantics, State,
    Work,
};
use crate::syntax::{Assignments, Location, ParsedProgram, ResultForm, Source};
use web_time::Instant;

const EFFORT_PER_STEP: u64 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Steps {
    Small,
    Big,
}

#[derive(Clone)]
pub(crate) struct Side {
    pub machine: Arc<Machine>,
    pub steps: Steps,
    /// Whether its rules are under test, as a key's are not.
    pub is_tested: bool,
}

#[derive(Default)]
pub(super) struct Results {
    heaps: BTreeSet<FinalState>,
    /// Those in one of the file's `results`.
    named: Vec<(ResultForm, Vec<ResultPart<Observation>>)>,
    /// The forms that those could have.
    forms: Vec<ResultForm>,
    pub is_cut: bool,
    is_undecided: bool,
    pub used: Rules,
}

/// The variables that a heap gives values.
pub(super) fn variables(machine: &Machine) -> impl Iterator<Item = &str> {
    machine
        .globals()
        .iter()
        .filter(|&&var| !machine.tree().is_array(var))
        .map(|&var| machine.name(var))
}

pub(super) fn read(text: &str, semantics: &Semantics) -> Option<ParsedProgram> {
    ParsedProgram::read(&Arc::new(Source::new("", text)), &semantics.extension).ok()
}

pub(super) fn machine(program: ParsedProgram, semantics: &Semantics) -> Option<Arc<Machine>> {
    let mut machine = Machine::new(program, semantics.clone()).ok()?;
    // The runs are too short to pay for compiling a loop.
    machine.tier = None;
    Some(Arc::new(machine))
}

impl Results {
    pub fn count(&self) -> usize {
        self.heaps.len() + self.named.len()
    }

    pub fn is_complete(&self) -> bool {
        !self.is_cut && !self.is_undecided
    }

    /// Whether all its results are known, and it has some.
    pub fn has_ended(&self) -> bool {
        self.is_complete() && self.count() > 0
    }

    /// Small steps have no named results, and two files may name theirs otherwise. So those count
    /// only where both sides have the form.
    fn lacks_one_of(&self, other: &Results) -> bool {
        let mut shared = other.named.iter().filter(|(form, _)| self.forms.contains(form));
        self.is_complete()
            && (!other.heaps.is_subset(&self.heaps)
                || shared.any(|named| !self.named.contains(named)))
    }

    pub fn differs_from(&self, other: &Results) -> bool {
        self.lacks_one_of(other) || other.lacks_one_of(self)
    }
}

impl Side {
    /// Whether it has the same part in another case.
    pub(super) fn is_like(&self, other: &Side) -> bool {
        (self.steps, self.is_tested) == (other.steps, other.is_tested)
    }

    pub(super) fn results(&self, initial: &Assignments, steps: u64) -> Results {
        let machine = &*self.machine;
        let observed = Vec::from_iter(machine.globals().iter().map(|&var| Location::from(var)));
        let (start, effort) = (machine.start(initial, &[]), steps * EFFORT_PER_STEP);
        if self.steps == Steps::Big {
            return self.derived(
                &start,
                &observed,
                SearchLimits { nodes: steps as usize / 2, effort },
            );
        }
        // The clock plays no part, so that a verdict is the same on a slow machine.
        let until = Instant::now() + Duration::from_secs(3600);
        let limits = RunLimits { steps, states: steps as usize, effort, until };
        let finals = FinalStates::of(machine, start, observed, !machine.has_threads(), limits);
        let FinalStates { found: heaps, is_cut, undecided, used, .. } = finals;
        Results { heaps, is_cut, is_undecided: undecided.is_some(), used, ..Results::default() }
    }

    fn derived(&self, start: &State, observed: &[Location], limits: SearchLimits) -> Results {
        let (machine, mut work) = (&*self.machine, Work::default());
        let found = machine
            .root_goal(start)
            .and_then(|goal| machine.solve(&goal, Choices::All, limits, &mut work));
        let forms = machine.program.extension.results.clone();
        let found = match found {
            Ok(found) => found,
            Err(error) => {
                return Results {
                    is_cut: error.is_limit(),
                    is_undecided: !error.is_limit(),
                    forms,
                    ..Results::default()
                };
            }
        };
        let is_undecided = found.failure.is_some_and(|(_, fault)| fault.kind.gives_up());
        let mut results =
            Results { is_cut: found.is_cut, is_undecided, forms, ..Results::default() };
        let seen = |environment: &Environment| observe(machine, environment.heap(), observed);
        for solution in found.solutions {
            results.used |= solution.rules;
            match (&solution.result, solution.result.map(seen)) {
                (BigResult::Heap(after), BigResult::Heap(heap)) => {
                    let output = work.output(after).iter().map(ToString::to_string).collect();
                    results.heaps.insert(FinalState { heap, output });
                }
                (_, BigResult::Named(form, parts)) => {
                    results.named.push((results.forms[form].clone(), parts.to_vec()))
                }
                _ => {}
            }
        }
        results
    }
}
