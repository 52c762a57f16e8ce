//! Tests two programs on many initial heaps, to find one from which they terminate differently.

use std::cell::Cell;

use rustc_hash::FxHashSet;
use web_time::Instant;

use super::finals::RunLimits;
use super::{FinalStates, Fixed, Trial, Trials};
use crate::semantics::{FaultKind, Machine, Outcome};

const DEFAULT_STEPS: u64 = 200_000;
const DEFAULT_STATES: usize = 50_000;
/// The budget of a whole comparison, in runs that reach the step limit. By default it lasts a
/// second or two.
const BUDGET_IN_RUNS: u64 = 3000;
/// A run may cost this much effort for each step that it is allowed.
const EFFORT_PER_STEP: u64 = 100;
/// The limits of the first pass. Every heap gets a short run before any gets a long one.
const QUICK_STEPS: u64 = 2000;
const QUICK_STATES: usize = 500;
const QUICK_EFFORT: u64 = 50_000;
/// If the budget ends before this many heaps have been tried, the verdict is `unknown`.
const ENOUGH_HEAPS: usize = 100;

/// Two programs to compare. Each machine must have the variables of both.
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
    /// The number of heaps that show nothing, because a run hit a limit.
    pub set_aside: usize,
    pub is_proved: bool,
    pub ignores_output: bool,
    /// Whether some variable, or the input, was the same in every trial.
    pub is_pinned: bool,
    pub counterexample: Option<Counterexample>,
    /// A heap from which they have the same final states, but fail to terminate in different ways.
    pub ends_unlike: Option<Counterexample>,
    /// A heap on which the programs may differ, and why the test cannot tell.
    pub doubt: Option<(Trial, Inconclusive)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inconclusive {
    /// Only the program with this number hits a limit.
    Limit(usize),
    /// The program with this number has a guard that the evaluator cannot decide.
    Guard(usize),
    /// On no heap do the runs end within the limits.
    Limits,
    Budget,
    Time,
}

#[derive(Clone)]
pub(crate) struct Counterexample {
    pub trial: Trial,
    pub finals: [FinalStates; 2],
}

impl Comparison<'_> {
    /// The effort that one expression may take, so that it cannot use up the whole budget.
    pub fn effort_limit(max_steps: Option<u64>) -> u64 {
        max_steps.unwrap_or(0).max(DEFAULT_STEPS).saturating_mul(EFFORT_PER_STEP / 10)
    }
    /// Whether output is compared. With threads it is not, because its order depends on the
    /// schedule.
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

    /// Whether a quantifier was undecided on ordinary numbers. Near the edge of 64 bits the engine
    /// gives up on most quantifiers, so that says nothing of the programs.
    fn has_undecided_quantifier(&self) -> bool {
        self.finals.iter().any(|finals| finals.undecided == Some(FaultKind::Undecided))
            && self.trial.initial.values().chain(&self.trial.input).all(|value| value.bits() < 32)
    }

    /// Why this trial is inconclusive. `None` if it is not, or if both programs hit the same limit.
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
    pub fn new(
        comparison: &'a Comparison<'a>,
        trials: &'a Trials<'a>,
        until: Instant,
    ) -> Tester<'a> {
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
                until,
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

    fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.whole.until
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
            // Where the user has given the input, running out of it is a real outcome.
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
        } else if self.verdict.ends_unlike.is_none()
            && result.finals[0].failures != result.finals[1].failures
        {
            self.verdict.ends_unlike = Some(result);
        }
    }

    /// By how much the runs are cut. A file's rules are matched at every step, which makes them slow.
    fn slowness(&self) -> u64 {
        if self.comparison.machines.iter().any(|machine| machine.is_extended) { 4 } else { 1 }
    }

    /// Gives each trial a short run, until one shows a difference or half of the budget is gone.
    pub fn try_briefly(&mut self, trials: impl Iterator<Item = Trial>) {
        let RunLimits { steps, states, until, .. } = self.whole;
        let quick_steps = QUICK_STEPS / self.slowness();
        let (steps, states) = (steps.min(quick_steps), states.min(QUICK_STATES));
        let limits = RunLimits { steps, states, effort: QUICK_EFFORT, until };
        let reserve = self.budget.get() / 2;
        for trial in trials {
            if self.has_counterexample() {
                return;
            } else if self.is_out_of_time() {
                self.verdict.doubt = Some((trial, Inconclusive::Time));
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

    /// Takes the unsettled trials, the smallest and most telling first.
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

    /// Runs the trials that were cut short again, with the full limits.
    pub fn retry_cut_runs(&mut self) {
        let spared = self.budget.get() - self.budget.get() / self.slowness();
        for result in self.take_unsettled() {
            let is_worth_it = self.budget.get() > spared
                && !self.is_out_of_time()
                && !self.has_counterexample()
                && result.finals.iter().any(|finals| finals.is_cut);
            self.note(if is_worth_it { self.run(result.trial, self.whole) } else { result });
        }
    }

    /// Settles trials on which only one program hits a limit. `never_ends` says whether that
    /// program is proved not to terminate.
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
                let endless = (!result.finals[side].is_cut).then_some(Outcome::Diverges);
                result.finals[side].failures.extend(endless);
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
            self.trials
                .shrink(found.trial, retry, &|| self.budget.get() > 0 && !self.is_out_of_time());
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
        // A run that the clock has cut short looks as if it had hit a limit.
        let doubt = doubt.map(|(trial, cause)| {
            (trial, if self.is_out_of_time() { Inconclusive::Time } else { cause })
        });
        let doubt = doubt.or(self.verdict.doubt.take()).filter(|_| !is_proved);
        EquivVerdict { is_proved, set_aside: unsettled.len(), doubt, ..self.verdict }
    }
}
