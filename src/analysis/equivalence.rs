//! Looks for an initial heap from which two programs can terminate in different ways.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::finals::RunLimits;
use super::{FinalStates, Fixed, Trial, Trials};
use crate::semantics::{FaultKind, Machine};

const DEFAULT_STEPS: u64 = 200_000;
const DEFAULT_STATES: usize = 50_000;
/// All the work, as a number of runs that reach the step limit: a second or two by default.
const BUDGET_IN_RUNS: u64 = 3000;
/// How much slower than ordinary ones the steps of a run may be.
const EFFORT_PER_STEP: u64 = 100;
/// Every heap gets this much before any gets more.
const QUICK_LIMITS: RunLimits = RunLimits { steps: 2000, states: 500, effort: 50_000 };
/// A budget that runs out before so many heaps have been tried has run out early.
const ENOUGH_HEAPS: usize = 100;

/// Both machines must have all the variables of either.
pub(crate) struct Comparison<'a> {
    pub machines: [&'a Machine; 2],
    pub fixed: &'a Fixed,
    pub observed: &'a [String],
    pub max_steps: Option<u64>,
    pub max_states: Option<usize>,
    pub seed: u64,
}

#[derive(Default)]
pub(crate) struct EquivVerdict {
    pub tried: usize,
    /// The heaps that show nothing, because a run hit a limit.
    pub set_aside: usize,
    pub is_proved: bool,
    pub ignores_output: bool,
    /// Whether some variable, or the input, was the same in every trial.
    pub is_pinned: bool,
    pub counterexample: Option<Counterexample>,
    /// A heap on which the two may differ.
    pub doubt: Option<(Trial, Inconclusive)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inconclusive {
    /// Only the program with this number hits a limit.
    Limit(usize),
    /// The program with this number has a guard that is undecided.
    Guard(usize),
    /// On no heap do the runs end within the limits.
    Limits,
    Budget,
}

#[derive(Clone)]
pub(crate) struct Counterexample {
    pub trial: Trial,
    pub finals: [FinalStates; 2],
}

impl Comparison<'_> {
    /// For the machines, so that no one expression can use up the budget.
    pub fn effort_limit(max_steps: Option<u64>) -> u64 {
        max_steps.unwrap_or(0).max(DEFAULT_STEPS).saturating_mul(EFFORT_PER_STEP / 10)
    }
    /// The order in which threads print is not compared.
    pub fn counts_output(&self) -> bool {
        !self.machines.iter().any(|machine| machine.has_threads())
    }
}

impl EquivVerdict {
    pub fn is_same(&self) -> bool {
        self.counterexample.is_none() && self.doubt.is_none()
    }

    pub fn name(&self) -> &'static str {
        match self.counterexample {
            Some(_) => "different",
            None if self.is_same() => "same",
            None => "unknown",
        }
    }
}

impl Counterexample {
    fn differs(&self) -> bool {
        let lacks = |one: &FinalStates, other: &FinalStates| {
            one.is_complete() && !other.found.is_subset(&one.found)
        };
        lacks(&self.finals[0], &self.finals[1]) || lacks(&self.finals[1], &self.finals[0])
    }

    /// Numbers near the edge of 64 bits are left out: there the engine gives up on most quantifiers.
    fn has_undecided_quantifier(&self) -> bool {
        self.finals.iter().any(|finals| finals.undecided == Some(FaultKind::Undecided))
            && self.trial.initial.values().chain(&self.trial.input).all(|value| value.bits() < 32)
    }

    /// `None` if nothing hinders, or the same limit hinders both.
    fn why_inconclusive(&self) -> Option<Inconclusive> {
        let is_guard = |kind| kind != FaultKind::NoInput;
        let guard = self.finals.iter().position(|finals| finals.undecided.is_some_and(is_guard));
        let [left, right] = self.finals.each_ref().map(|finals| finals.is_cut);
        let is_one_sided = left != right && self.finals.iter().any(FinalStates::is_complete);
        guard
            .map(Inconclusive::Guard)
            .or(is_one_sided.then_some(Inconclusive::Limit(usize::from(right))))
    }
}

pub(crate) struct Tester<'a> {
    comparison: &'a Comparison<'a>,
    trials: &'a Trials<'a>,
    whole: RunLimits,
    seen: FxHashSet<Trial>,
    budget: Cell<u64>,
    /// The trials on which some run has not been followed to its end.
    unsettled: Vec<Counterexample>,
    verdict: EquivVerdict,
}

impl<'a> Tester<'a> {
    pub fn new(comparison: &'a Comparison<'a>, trials: &'a Trials<'a>) -> Tester<'a> {
        let steps = comparison.max_steps.unwrap_or(DEFAULT_STEPS);
        let states = comparison.max_states.unwrap_or(DEFAULT_STATES);
        let is_pinned = !comparison.fixed.heap.is_empty() || comparison.fixed.input.is_some();
        let ignores_output = !comparison.counts_output()
            && comparison.machines.iter().any(|machine| machine.can_print());
        Tester {
            comparison,
            trials,
            whole: RunLimits {
                steps,
                states,
                effort: steps.max(DEFAULT_STEPS).saturating_mul(EFFORT_PER_STEP),
            },
            seen: FxHashSet::default(),
            budget: Cell::new(steps.max(DEFAULT_STEPS).saturating_mul(BUDGET_IN_RUNS)),
            unsettled: Vec::new(),
            verdict: EquivVerdict { ignores_output, is_pinned, ..EquivVerdict::default() },
        }
    }

    pub fn has_counterexample(&self) -> bool {
        self.verdict.counterexample.is_some()
    }

    fn spend(&self, cost: u64) {
        self.budget.set(self.budget.get().saturating_sub(cost));
    }

    fn run(&self, trial: Trial, limits: RunLimits) -> Counterexample {
        let finals = self.comparison.machines.map(|machine| {
            let observed = self
                .comparison
                .observed
                .iter()
                .filter_map(|name| machine.tree().location(name))
                .collect();
            let start = machine.start(&trial.initial, &trial.input);
            let mut finals =
                FinalStates::of(machine, start, observed, self.comparison.counts_output(), limits);
            // Input that is given is all there is.
            finals.undecided.take_if(|kind| {
                *kind == FaultKind::NoInput && self.comparison.fixed.input.is_some()
            });
            self.spend(
                finals.cost
                    + 10 * machine.tree().exprs().len() as u64
                    + 50 * trial.initial.len() as u64,
            );
            finals
        });
        Counterexample { trial, finals }
    }

    fn note(&mut self, result: Counterexample) {
        if result.differs() {
            self.verdict.counterexample = Some(result);
        } else if !result.finals.iter().all(FinalStates::is_complete) {
            self.unsettled.push(result);
        }
    }

    /// Short runs, until one shows a difference or half of the budget is gone.
    pub fn try_briefly(&mut self, trials: impl Iterator<Item = Trial>) {
        let RunLimits { steps, states, .. } = self.whole;
        let limits = RunLimits {
            steps: steps.min(QUICK_LIMITS.steps),
            states: states.min(QUICK_LIMITS.states),
            ..QUICK_LIMITS
        };
        let reserve = self.budget.get() / 2;
        for trial in trials {
            if self.has_counterexample() {
                return;
            } else if self.budget.get() < reserve {
                let is_early = self.verdict.tried < ENOUGH_HEAPS;
                self.verdict.doubt = is_early.then_some((trial, Inconclusive::Budget));
                return;
            } else if self.seen.insert(trial.clone()) {
                self.verdict.tried += 1;
                self.note(self.run(trial, limits));
            }
        }
    }

    /// Those that matter most come first.
    fn take_unsettled(&mut self) -> Vec<Counterexample> {
        let mut unsettled = std::mem::take(&mut self.unsettled);
        unsettled.sort_by_cached_key(|result| {
            (
                !self.trials.is_small(&result.trial),
                result.why_inconclusive().is_none(),
                result.trial.complexity(),
            )
        });
        unsettled
    }

    /// Gives the runs that were cut short all that they are allowed.
    pub fn retry_cut_runs(&mut self) {
        for result in self.take_unsettled() {
            let is_worth_it = self.budget.get() > 0
                && !self.has_counterexample()
                && result.finals.iter().any(|finals| finals.is_cut);
            self.note(if is_worth_it { self.run(result.trial, self.whole) } else { result });
        }
    }

    /// `never_ends` says whether a program is proved not to terminate on a trial.
    pub fn settle_limits(&mut self, mut never_ends: impl FnMut(&Machine, &Trial) -> bool) {
        const MAX_FAILURES: usize = 3;
        let mut failures = 0;
        for mut result in self.take_unsettled() {
            if let Some(Inconclusive::Limit(side)) = result.why_inconclusive()
                && result.finals[side].found.is_empty()
                && failures < MAX_FAILURES
                && !self.has_counterexample()
            {
                result.finals[side].is_cut =
                    !never_ends(self.comparison.machines[side], &result.trial);
                failures += usize::from(result.finals[side].is_cut);
            }
            self.note(result);
        }
    }

    pub fn verdict(mut self, is_proved: bool) -> EquivVerdict {
        let unsettled = self.take_unsettled();
        if let Some(found) = self.verdict.counterexample.take() {
            self.budget.set(DEFAULT_STEPS * BUDGET_IN_RUNS / 10);
            let mut smallest = found.clone();
            let retry = |trial| {
                let result = Some(self.run(trial, self.whole)).filter(Counterexample::differs)?;
                smallest = result;
                Some(smallest.trial.clone())
            };
            self.trials.shrink(found.trial, retry, &|| self.budget.get() > 0);
            return EquivVerdict { counterexample: Some(smallest), doubt: None, ..self.verdict };
        }
        let shows_nothing = unsettled.len() == self.verdict.tried;
        let doubt = unsettled.iter().find_map(|result| {
            let why_inconclusive = result.why_inconclusive().filter(|_| {
                self.trials.is_small(&result.trial) || result.has_undecided_quantifier()
            });
            Some((
                result.trial.clone(),
                why_inconclusive.or(shows_nothing.then_some(Inconclusive::Limits))?,
            ))
        });
        let doubt = doubt.or(self.verdict.doubt.take()).filter(|_| !is_proved);
        EquivVerdict { is_proved, set_aside: unsettled.len(), doubt, ..self.verdict }
    }
}
