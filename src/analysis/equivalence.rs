//! Looks for an initial heap from which two programs can terminate in different ways.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::explore::{Observation, observe};
use super::test_heaps::{Pools, size};
use super::{Cut, Search, SearchLimits};
use crate::semantics::{Machine, Outcome, Output, Run, Schedule, Scout};
use crate::syntax::{Assignments, Expr, cell_name};
use crate::value::Value;

const DEFAULT_STEPS: u64 = 200_000;
/// So many cells of each array get values.
const CELLS_TRIED: i64 = 4;
const DEFAULT_STATES: usize = 50_000;
/// All the work, as a number of runs that reach the step limit: a second or two by default.
const BUDGET_IN_RUNS: u64 = 3000;
/// How much slower than ordinary ones the steps of a run may be.
const EFFORT_PER_STEP: u64 = 100;

/// Both machines must have all the variables of either.
pub(crate) struct Comparison<'a> {
    pub machines: [&'a Machine; 2],
    pub pinned: &'a Assignments,
    pub input: &'a [Value],
    pub observed: &'a [String],
    pub max_steps: Option<u64>,
    pub max_states: Option<usize>,
    pub seed: u64,
}

pub(crate) struct Verdict {
    pub tried: usize,
    /// On how many heaps some run hit a limit.
    pub undecided: usize,
    pub counterexample: Option<Counterexample>,
}

impl Verdict {
    pub fn is_same(&self) -> bool {
        self.counterexample.is_none() && self.undecided == 0
    }

    pub fn name(&self) -> &'static str {
        match self.counterexample {
            Some(_) => "different",
            None if self.is_same() => "same",
            None => "unknown",
        }
    }
}

pub(crate) struct Counterexample {
    pub initial: Assignments,
    pub finals: [Finals; 2],
}

/// The heaps in which a program can terminate.
pub(crate) struct Finals {
    pub heaps: BTreeSet<Observation>,
    pub is_complete: bool,
}

struct Tester<'a> {
    comparison: &'a Comparison<'a>,
    free: Vec<String>,
    seen: FxHashSet<Vec<Value>>,
    budget: u64,
    /// The free variables' values in the counterexample.
    smallest: Option<Vec<Value>>,
    verdict: Verdict,
}

pub(crate) fn compare(comparison: &Comparison<'_>) -> Verdict {
    let [left, right] = comparison.machines;
    let names = left.globals().iter().flat_map(|&var| match left.tree().is_array(var) {
        true => {
            (0..CELLS_TRIED).map(|index| cell_name(left.name(var), &Value::Small(index))).collect()
        }
        false => vec![left.name(var).to_owned()],
    });
    let free: Vec<_> = names.filter(|name| !comparison.pinned.contains_key(name)).collect();
    let numerals = [left, right].into_iter().flat_map(|machine| machine.tree().exprs());
    let pools = Pools::new(
        numerals
            .filter_map(|(_, expr)| matches!(expr, Expr::Numeral(_)).then(|| expr.literal())?),
    );
    let heaps = pools.heaps(free.len(), comparison.seed);
    let budget =
        comparison.max_steps.unwrap_or(0).max(DEFAULT_STEPS).saturating_mul(BUDGET_IN_RUNS);
    let verdict = Verdict { tried: 0, undecided: 0, counterexample: None };
    let mut tester =
        Tester { comparison, free, seen: FxHashSet::default(), budget, smallest: None, verdict };
    for values in heaps {
        if tester.budget == 0 {
            break;
        }
        tester.test(values);
    }
    tester.budget = budget / 10;
    while tester.shrink() {}
    tester.verdict
}

impl Tester<'_> {
    /// Whether `values` are a smaller counterexample than the one so far.
    fn test(&mut self, values: Vec<Value>) -> bool {
        let admitted =
            |machine: &&Machine| values.iter().all(|value| machine.behaviour.numbers.admits(value));
        self.budget = self.budget.saturating_sub(100 * values.len() as u64);
        if !self.comparison.machines.iter().all(admitted)
            || self.smallest.as_ref().is_some_and(|smallest| weight(smallest) <= weight(&values))
            || !self.seen.insert(values.clone())
        {
            return false;
        }
        let mut initial = self.comparison.pinned.clone();
        initial.extend(self.free.iter().cloned().zip(values.iter().cloned()));
        let finals = self.comparison.machines.map(|machine| self.finals(machine, &initial));
        let lacks =
            |one: &Finals, other: &Finals| one.is_complete && !other.heaps.is_subset(&one.heaps);
        let differs = lacks(&finals[0], &finals[1]) || lacks(&finals[1], &finals[0]);
        self.verdict.tried += 1;
        self.verdict.undecided +=
            usize::from(!differs && finals.iter().any(|finals| !finals.is_complete));
        if differs {
            self.smallest = Some(values);
            self.verdict.counterexample = Some(Counterexample { initial, finals });
        }
        differs
    }

    /// Moves one value of the counterexample toward 0, if it stays one.
    fn shrink(&mut self) -> bool {
        let Some(values) = self.smallest.clone() else { return false };
        values.iter().enumerate().any(|(place, value)| {
            let whole = value.to_big().into_owned();
            let nearer = (1..=value.bits().min(80))
                .map(|shift| Value::from(&whole - &whole / (dashu_int::IBig::ONE << shift)));
            let step = value.plus(if value.is_positive() { -1 } else { 1 });
            let mut smaller = [Value::ZERO, Value::Small(1), value.negated()]
                .into_iter()
                .chain(nearer)
                .chain([step]);
            smaller.any(|smaller| {
                let mut candidate = values.clone();
                candidate[place] = smaller;
                self.budget > 0 && self.test(candidate)
            })
        })
    }

    fn finals(&mut self, machine: &Machine, initial: &Assignments) -> Finals {
        let start = machine.start(initial, self.comparison.input);
        let observed = self.comparison.observed.iter();
        let observed: Vec<_> = observed.filter_map(|name| machine.tree().location(name)).collect();
        let steps = self.comparison.max_steps.unwrap_or(DEFAULT_STEPS);
        let effort = steps.max(DEFAULT_STEPS).saturating_mul(EFFORT_PER_STEP);
        let (finals, cost) = if machine.can_branch() {
            let states = self.comparison.max_states.unwrap_or(DEFAULT_STATES);
            let mut search = Search::new(
                machine,
                start,
                observed,
                SearchLimits { states, ..SearchLimits::default() },
            );
            search.work(machine, effort.max((states as u64).saturating_mul(1000)));
            search.stop(Cut::Interrupted);
            let (cost, is_complete) = (search.cost(), search.cut.is_none());
            let terminated =
                search.outcomes.into_keys().filter(|(outcome, _)| *outcome == Outcome::Terminated);
            (Finals { heaps: terminated.map(|(_, heap)| heap).collect(), is_complete }, cost)
        } else {
            let schedule = Schedule::default();
            let mut scout =
                Scout::new(machine, &schedule, Run::new(start, Output::keeping(0)), Some(steps));
            scout.work(effort);
            let outcome = scout.ending.as_ref().map_or(Outcome::Limit, |ending| ending.outcome());
            let heap = (outcome == Outcome::Terminated)
                .then(|| observe(machine, &scout.run.state, &observed));
            (
                Finals {
                    heaps: heap.into_iter().collect(),
                    is_complete: outcome != Outcome::Limit,
                },
                scout.run.step.max(scout.run.effects.effort / 2),
            )
        };
        self.budget = self.budget.saturating_sub(cost + 10 * machine.tree().exprs().len() as u64);
        finals
    }
}

/// The sum of the magnitudes, then the number of negative values.
fn weight(values: &[Value]) -> (dashu_int::IBig, usize) {
    values.iter().map(size).fold(
        (dashu_int::IBig::ZERO, 0),
        |(total, negatives), (magnitude, is_negative)| {
            (total + magnitude.to_big().as_ref(), negatives + usize::from(is_negative))
        },
    )
}
