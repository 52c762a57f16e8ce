//! Runs the program on the engine: to find a run that goes wrong, to replay one that the solver
//! suggests, and to see what is true at the heads of loops.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::result::{Refutation, Violation};
use super::{Budget, ObligationKind, Problem, Work};
use crate::analysis::{Trial, Trials};
use crate::semantics::{
    Array, Bound, Ending, Evaluator, FaultKind, FindingKind, Heap, Machine, Observer, Output,
    Pause, Permit, Run, Schedule, SiteKind, Unset,
};
use crate::syntax::{Expr, ExprId, Operator, Role, Span, Stmt, split_cell};
use crate::value::Value;

/// The effort of a short run, which is a few hundred steps, and of a long one, which is about a
/// second.
pub(super) const SHORT_RUN: u64 = 10_000;
pub(super) const LONG_RUN: u64 = 100_000_000;
const SLICE: u64 = 500_000;
/// What a run costs: to start it, and one unit of work for so much effort.
const WORK_OF_STARTING: Work = Work(50);
const EFFORT_PER_WORK: u64 = 100;
const SAMPLES_A_RUN: usize = 12;
const SAMPLES_A_LOOP: usize = 600;

/// Heaps that invariants have seen, by the span of their loop.
pub(super) type Samples = FxHashMap<Span, Vec<Heap>>;

enum RunResult {
    Wrong(Violation, Heap),
    Unfinished,
    Terminated,
    /// It has aborted, or is stuck in a way that breaks no claim.
    Harmless,
    /// The heap is not known to meet the precondition.
    Excluded,
}

struct RunObserver<'a> {
    machine: &'a Machine,
    /// The last statement that took a step.
    last_site: Span,
    samples: Option<&'a mut Samples>,
    taken: FxHashMap<Span, usize>,
}

impl Observer for RunObserver<'_> {
    fn pauses(&mut self, run: &Run) -> bool {
        let (heap, site) = (&run.state.heap, run.last.as_ref().map(|taken| taken.site));
        self.last_site = site
            .filter(|site| site.kind == SiteKind::Statement)
            .map_or(self.last_site, |site| site.span);
        if let Some(samples) = &mut self.samples
            && let Some(term) =
                run.state.program.term().filter(|term| term.stmt.is_loop() && term.is_at_start())
        {
            let taken = self.taken.entry(term.span).or_default();
            let kept = samples.entry(term.span).or_default();
            *taken += 1;
            if *taken <= SAMPLES_A_RUN && kept.len() < SAMPLES_A_LOOP {
                let seen = self.machine.before_test(term, heap).unwrap_or_else(|| heap.clone());
                kept.extend((!kept.contains(&seen)).then_some(seen));
            }
        }
        heap.findings(FindingKind::FalseAnnotation).next().is_some()
    }

    fn permit(&self, _: &Run) -> Option<Permit<'_>> {
        self.samples.is_none().then(Permit::default)
    }
}

fn run(
    machine: &Machine,
    trial: &Trial,
    effort: u64,
    samples: Option<&mut Samples>,
    budget: &Budget,
) -> RunResult {
    let mut run = Run::new(machine.start(&trial.initial, &trial.input), Output::keeping(0));
    budget.spend(WORK_OF_STARTING);
    let mut preconditions = machine.program.preconditions();
    let mut spent = 0;
    let is_admitted = preconditions
        .all(|formula| machine.holds(formula, &run.state.heap, &mut spent) == Some(true));
    budget.spend(Work(spent / EFFORT_PER_WORK));
    if !is_admitted {
        return RunResult::Excluded;
    }
    let schedule = Schedule::Listed(trial.schedule.clone());
    let mut watching =
        RunObserver { machine, last_site: Span::default(), samples, taken: FxHashMap::default() };
    let mut pause = if watching.pauses(&run) { Pause::Observed } else { Pause::AtBound };
    while pause == Pause::AtBound && run.effects.effort < effort && !budget.is_over() {
        let before = run.effects.effort;
        pause =
            run.advance(machine, &schedule, Bound::after(&run, effort.min(SLICE)), &mut watching);
        // A run that is sampled takes no shortcuts.
        let weight = if watching.samples.is_some() { 4 } else { 1 };
        budget.spend(Work(weight * (run.effects.effort - before) / EFFORT_PER_WORK));
    }
    let failed =
        run.state.heap.findings(FindingKind::FalseAnnotation).next().map(|finding| finding.span);
    let (kind, span) = match (failed, pause) {
        (Some(span), _) => (obligation_kind(machine, span, watching.last_site, run.step), span),
        (_, Pause::Ended(Ending::Failed(fault))) => match fault.kind {
            FaultKind::FalseAssertion => (ObligationKind::Assertion, fault.span),
            FaultKind::NegativeArgument(_) => (ObligationKind::Defined, fault.span),
            FaultKind::DivisionByZero => (ObligationKind::Division, fault.span),
            // A claim is about heaps whose every cell is set, and a trial sets only a few.
            FaultKind::UnsetCell(array, _)
                if run.state.heap.array(array).is_some_and(Array::was_replaced) =>
            {
                (ObligationKind::Defined, fault.span)
            }
            _ => return RunResult::Harmless,
        },
        (_, Pause::Ended(Ending::Terminated)) => return RunResult::Terminated,
        (_, Pause::Ended(_)) => return RunResult::Harmless,
        (_, Pause::AtBound | Pause::Observed) => return RunResult::Unfinished,
    };
    RunResult::Wrong(Violation { kind, span, step: run.step }, run.state.heap)
}

fn obligation_kind(
    machine: &Machine,
    annotation: Span,
    last_site: Span,
    step: u64,
) -> ObligationKind {
    let mut loops = machine
        .program
        .terms()
        .filter(|term| term.invariants().iter().any(|own| own.span == annotation));
    match machine.program.role_at(annotation) {
        Role::Invariant if step > 0 && loops.any(|term| term.span.contains(last_site)) => {
            ObligationKind::Kept
        }
        Role::Invariant => ObligationKind::Entry,
        Role::Variant => ObligationKind::Variant,
        Role::Postcondition => ObligationKind::Postcondition,
        Role::Precondition | Role::Assertion => ObligationKind::Assertion,
    }
}

pub(super) struct Runner<'a> {
    problem: &'a Problem,
    trials: &'a Trials<'a>,
    untried: Box<dyn Iterator<Item = Trial> + 'a>,
    seen: FxHashSet<Trial>,
    unfinished: VecDeque<Trial>,
    /// A machine that reads unset cells as 0, where the rule set does not. A claim is about heaps
    /// whose every cell is set.
    lenient: Option<Machine>,
    /// The conjuncts of the precondition and of the tests that the program starts with.
    assumed: Vec<ExprId>,
    pub samples: Samples,
    pub has_met_precondition: bool,
    has_terminated: bool,
}

impl<'a> Runner<'a> {
    pub fn new(problem: &'a Problem, trials: &'a Trials<'a>) -> Runner<'a> {
        let (machine, tree) = (&problem.machine, problem.machine.tree());
        let tests = machine
            .program
            .root
            .sequence()
            .map_while(|term| if let Stmt::Test(p) = term.stmt { Some(p) } else { None });
        let assumed = machine.program.preconditions().chain(tests);
        let mut lenient = machine.semantics.clone();
        lenient.behaviour.unset = Unset::Zero;
        let (mut small, mut others) = (trials.small().fuse(), trials.others().fuse());
        let mixed = (0..).map_while(move |turn| {
            if turn % 3 < 2 {
                small.next().or_else(|| others.next())
            } else {
                others.next().or_else(|| small.next())
            }
        });
        let scheduled = |(trial, number): (Trial, u64)| match machine.can_branch() {
            true => Trial { schedule: trials.schedule(number), ..trial },
            false => trial,
        };
        Runner {
            problem,
            trials,
            untried: Box::new(mixed.zip(0..).map(scheduled)),
            seen: FxHashSet::default(),
            unfinished: VecDeque::new(),
            lenient: machine
                .can_miss_cells()
                .then(|| Machine::new(machine.program.clone(), lenient).ok())
                .flatten(),
            assumed: assumed.flat_map(|formula| tree.conjuncts(formula)).collect(),
            samples: Samples::default(),
            has_met_precondition: false,
            has_terminated: false,
        }
    }

    /// Adjusts a trial to the precondition's equations, which few heaps meet by chance: the
    /// variable gets the value of the other side.
    fn adjusted(&self, trial: Trial) -> Trial {
        let (machine, tree) = (&self.problem.machine, self.problem.machine.tree());
        let (mut trial, mut settled) = (self.trials.completed(trial), Vec::new());
        for name in self.problem.defaults.keys() {
            trial.initial.entry(name.clone()).or_insert(Value::ZERO);
        }
        for &conjunct in &self.assumed {
            let Expr::Binary(Operator::Equal, left, right) = tree[conjunct] else { continue };
            let free = [(right, left), (left, right)].into_iter().find_map(|(side, other)| {
                match tree[side] {
                    Expr::Var(var)
                        if !settled.contains(&var)
                            && !self.problem.fixed.heap.contains_key(machine.name(var)) =>
                    {
                        Some((var, other))
                    }
                    _ => None,
                }
            });
            if let Some((var, other)) = free
                && let heap = machine.start(&trial.initial, &trial.input).heap
                && let Ok(value) = Evaluator::new(machine, &heap).value(other)
            {
                trial.initial.insert(machine.name(var).to_owned(), value);
            }
            settled.extend(tree.mentions(conjunct));
        }
        trial
    }

    fn violation(&self, trial: &Trial, effort: u64, budget: &Budget) -> Option<(Violation, Heap)> {
        let RunResult::Wrong(violation, heap) =
            run(&self.problem.machine, trial, effort, None, budget)
        else {
            return None;
        };
        let is_wrong_anyway = |machine| matches!(run(machine, trial, effort, None, budget), RunResult::Wrong(other, _) if other.span == violation.span);
        (violation.kind == ObligationKind::Defined
            || self.lenient.as_ref().is_none_or(is_wrong_anyway))
        .then_some((violation, heap))
    }

    /// Runs `trial`. If it goes wrong, returns the smallest trial found that goes wrong in the same
    /// place.
    pub fn replay(&self, trial: Trial, effort: u64, budget: &Budget) -> Option<Refutation> {
        let trial = self.adjusted(trial);
        let (violation, heap) = self.violation(&trial, effort, budget)?;
        let mut found = Refutation { trial: trial.clone(), violation, heap };
        let share = budget.share(0.1);
        // A smaller run that is much longer would be no help in class.
        let effort = effort.min(SHORT_RUN + violation.step.saturating_mul(100));
        let goes_wrong = |trial: &Trial| {
            self.violation(trial, effort, &share)
                .filter(|(other, _)| (other.kind, other.span) == (violation.kind, violation.span))
        };
        let retry =
            |smaller| Some(self.adjusted(smaller)).filter(|smaller| goes_wrong(smaller).is_some());
        let mut trial = self.trials.shrink(trial, retry, &|| !share.is_over());
        if self.lenient.is_none() {
            let is_given = |name: &String| {
                self.problem.defaults.contains_key(name) || split_cell(name).1.is_none()
            };
            trial.initial.retain(|name, value| *value != Value::ZERO || is_given(name));
        }
        if let Some((violation, heap)) = self.violation(&trial, effort, budget) {
            found = Refutation { trial, violation, heap };
        }
        Some(found)
    }

    /// Replays a run that went wrong, and keeps one that was cut short for later.
    fn follow_up(
        &mut self,
        trial: Trial,
        result: RunResult,
        effort: u64,
        budget: &Budget,
    ) -> Option<Refutation> {
        self.has_met_precondition |= !matches!(result, RunResult::Excluded);
        match result {
            RunResult::Wrong(..) => return self.replay(trial, 2 * effort, budget),
            RunResult::Unfinished => self.unfinished.push_back(trial),
            RunResult::Terminated => self.has_terminated = true,
            RunResult::Harmless | RunResult::Excluded => {}
        }
        None
    }

    /// Short runs on up to `count` heaps that have not been tried.
    pub fn try_short(
        &mut self,
        count: usize,
        budget: &Budget,
        whole: &Budget,
    ) -> Option<Refutation> {
        for _ in (0..count).take_while(|_| !budget.is_over()) {
            let trial = self.untried.next()?;
            let trial = self.adjusted(trial);
            if !self.seen.insert(trial.clone()) {
                budget.spend(WORK_OF_STARTING);
                continue;
            }
            let result =
                run(&self.problem.machine, &trial, SHORT_RUN, Some(&mut self.samples), budget);
            if let Some(found) = self.follow_up(trial, result, SHORT_RUN, whole) {
                return Some(found);
            }
        }
        None
    }

    /// Whether some run terminates, of many short ones and a longer one.
    pub fn finds_ending(&mut self, budget: &Budget) -> bool {
        const SHORT_RUNS: usize = 200;
        for _ in 0..SHORT_RUNS {
            if !self.has_terminated {
                self.try_short(1, budget, budget);
            }
        }
        let machine = self.lenient.as_ref().unwrap_or(&self.problem.machine);
        let ends = |trial| {
            matches!(run(machine, trial, LONG_RUN / 10, None, budget), RunResult::Terminated)
        };
        self.has_terminated
            || self.unfinished.iter().min_by_key(|trial| trial.complexity()).is_some_and(ends)
    }

    /// The trials whose short runs have not ended, the simplest first.
    pub fn unfinished(&self) -> Vec<&Trial> {
        let mut trials = Vec::from_iter(&self.unfinished);
        trials.sort_by_key(|trial| trial.complexity());
        trials
    }

    /// Gives long runs to the trials that were cut short.
    pub fn try_long(&mut self, budget: &Budget, whole: &Budget) -> Option<Refutation> {
        for effort in [LONG_RUN / 1000, LONG_RUN / 30, LONG_RUN] {
            let share = if effort < LONG_RUN { budget.share(0.25) } else { budget.clone() };
            for _ in (0..self.unfinished.len()).take_while(|_| !share.is_over()) {
                let trial = self.unfinished.pop_front()?;
                let result = run(&self.problem.machine, &trial, effort, None, &share);
                if let Some(found) = self.follow_up(trial, result, effort, whole) {
                    return Some(found);
                }
            }
        }
        None
    }
}
