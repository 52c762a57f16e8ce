//! `derive --claim --induction`: a proof by induction, made of big-step trees over symbols.
//!
//! A lemma about a loop goes in, and one case for each path to the loop's next test comes out, with
//! its tree and what was checked beside it. Read this file first, and `statement.rs` for what a lemma
//! says. As in `prove`, a lemma is refuted only by a run.

mod statement;

use std::cell::RefCell;

pub(crate) use self::statement::Lemma;
use super::{PathSolver, Work};
use crate::analysis::{Feasibility, examples};
use crate::semantics::{
    BatchRun, BigResult, Choices, Derivation, DeriveError, Ending, Environment, Fault, Goal,
    Judgment, Output, Run, Schedule, Substitution,
};
use crate::syntax::{Assignments, Operator, VarId};
use crate::value::{Factor, PathCondition, Proposition, Value};

/// An inner loop on symbols has no end of paths.
pub(crate) const MAX_PATHS: usize = 64;
const MAX_NODES: usize = 2000;
const RUNS: u64 = 200;
/// A proof that may do less than the usual work gets that fraction of this.
const EFFORT_OF_A_RUN: u64 = 200_000;

/// What has to be shown beside a tree.
pub(crate) enum Step {
    /// The claim and the measure have values.
    Defined(Proposition),
    /// After the round, a variable has the value from which the hypothesis starts.
    Starts {
        var: VarId,
        value: Option<Value>,
        wanted: Value,
    },
    Assumption(Proposition),
    Smaller {
        after: Value,
        before: Value,
    },
    NotNegative(Value),
    Result {
        var: VarId,
        value: Option<Value>,
        wanted: Value,
    },
    /// The path is stuck, or aborts, so it must be impossible.
    Unreached(Option<Fault>),
}

pub(crate) struct Check {
    pub step: Step,
    /// Whether it can be false in its case. It is shown only if that is impossible.
    pub failure: Feasibility,
}

pub(crate) struct Case {
    pub path: PathCondition,
    pub derivation: Derivation,
    /// The instance of the hypothesis that it uses. A base case has none.
    pub instance: Option<Substitution>,
    pub checks: Vec<Check>,
}

/// Why the cases do not cover every run.
#[derive(Clone, Copy)]
pub(crate) enum Gap {
    TooManyPaths,
    Underivable(DeriveError),
    /// No values meet the assumptions, so the lemma says nothing.
    Vacuous,
}

/// A run that does not end as the lemma says.
pub(crate) struct Counterexample {
    pub symbols: Substitution,
    pub initial: Assignments,
    pub ending: Ending,
    pub run: Run,
    /// If it has terminated, a variable that differs, with its claimed value.
    pub claimed: Option<(VarId, Value)>,
}

pub(crate) struct InductionProof {
    pub statement: Option<Judgment>,
    /// The base cases come first.
    pub cases: Vec<Case>,
    pub gap: Option<Gap>,
    pub counterexample: Option<Counterexample>,
}

impl Step {
    fn claim(&self) -> Proposition {
        match self {
            Step::Defined(claim) | Step::Assumption(claim) => claim.clone(),
            Step::Starts { value: Some(value), wanted, .. }
            | Step::Result { value: Some(value), wanted, .. } => {
                Proposition::compare(value, Operator::Equal, wanted)
            }
            Step::Smaller { after, before } => Proposition::compare(after, Operator::Less, before),
            Step::NotNegative(measure) => {
                Proposition::compare(measure, Operator::AtLeast, &Value::ZERO)
            }
            Step::Starts { .. } | Step::Result { .. } | Step::Unreached(_) => Proposition::FALSE,
        }
    }
}

impl Check {
    pub fn is_shown(&self) -> bool {
        self.failure == Feasibility::Impossible
    }
}

impl InductionProof {
    /// The first step that could not be shown.
    pub fn unshown(&self) -> Option<(&Case, &Check)> {
        self.cases
            .iter()
            .find_map(|case| Some((case, case.checks.iter().find(|check| !check.is_shown())?)))
    }

    pub fn is_proved(&self) -> bool {
        self.gap.is_none() && self.unshown().is_none() && !self.cases.is_empty()
    }
}

/// The symbols to which `path` leaves only one value.
fn pinned(path: &PathCondition) -> Substitution {
    let values = path.facts().iter().filter_map(|fact| match fact {
        Proposition::Compare(own)
            if let (Some(Factor::Symbol(name)), Operator::Equal) =
                (own.subject.as_factor(), own.relation) =>
        {
            Some((name.to_string(), own.bound.clone().into()))
        }
        _ => None,
    });
    Substitution(values.collect())
}

impl Lemma<'_> {
    pub fn prove(&self, solver: &mut PathSolver) -> InductionProof {
        let none = Substitution::default();
        let statement = self.goal(&self.assumed, &none).map(|goal| {
            Judgment::of(self.machine, &goal, self.result(&goal.environment, &none).as_ref())
        });
        let mut proof =
            InductionProof { statement, cases: Vec::new(), gap: None, counterexample: None };
        proof.gap = self.add_cases(&mut proof.cases, solver).err();
        proof.cases.sort_by_key(|case| case.instance.is_some());
        if !proof.is_proved() {
            // The runs do not watch the clock, so they never get more than their usual share.
            let work = solver.work().min(Work::USUAL);
            proof.counterexample = self.refute(&proof, EFFORT_OF_A_RUN * work.0 / Work::USUAL.0);
        }
        proof
    }

    fn add_cases(&self, cases: &mut Vec<Case>, solver: &mut PathSolver) -> Result<(), Gap> {
        let mut pending = vec![self.assumed.clone()];
        for _ in 0..2 * MAX_PATHS {
            let Some(path) = pending.pop() else {
                return if cases.is_empty() { Err(Gap::Vacuous) } else { Ok(()) };
            };
            if solver.examine(&path.proposition()) == Feasibility::Impossible {
                continue;
            }
            let case = self.case(path, solver).map_err(Gap::Underivable)?;
            match case.derivation.failure.and_then(|fault| fault.kind.open_guard()) {
                Some(guard) => {
                    let guard = self.machine.open_guards.get(guard);
                    pending.extend(
                        [guard.negated(), guard].iter().filter_map(|side| case.path.and(side)),
                    );
                }
                None => cases.push(case),
            }
        }
        // So many cases would only bury the reason.
        cases.clear();
        Err(Gap::TooManyPaths)
    }

    /// Derives the loop on `path`, up to where the loop comes round.
    fn case(&self, path: PathCondition, solver: &mut PathSolver) -> Result<Case, DeriveError> {
        let (known, used) = (pinned(&path), RefCell::new(None));
        let goal = self.goal(&path, &known).ok_or(DeriveError::TooCostly)?;
        let hypothesis = |premise: &Goal| {
            let instance = (premise.term.stmt == goal.term.stmt)
                .then(|| self.instance_for(premise.environment.heap()))?;
            let result = self.result(&premise.environment, &instance)?;
            *used.borrow_mut() = Some((premise.environment.clone(), instance.clone()));
            Some((result, instance))
        };
        let found = self.machine.solve_shown(&goal, Choices::Inductive(&hypothesis), MAX_NODES)?;
        let (derivation, used) = (found.derivation(self.machine, 0, MAX_NODES)?, used.take());
        let steps =
            match (found.solutions.first().map(|solution| &solution.result), derivation.failure) {
                (Some(BigResult::Heap(after)), _) => {
                    self.steps(&known, used.as_ref(), after).ok_or(DeriveError::TooCostly)?
                }
                (_, Some(fault)) if fault.kind.open_guard().is_some() => Vec::new(),
                (_, fault) => vec![Step::Unreached(fault)],
            };
        let mut check = |step: Step| {
            let breach = path.and(&step.claim().negated());
            let failure = breach
                .map_or(Feasibility::Impossible, |breach| solver.examine(&breach.proposition()));
            Check { step, failure }
        };
        let checks = steps.into_iter().map(&mut check).collect();
        Ok(Case { path, derivation, instance: used.map(|(_, instance)| instance), checks })
    }

    /// What has to be shown of a tree that ends in `after`, and has `used` the hypothesis at some heap.
    fn steps(
        &self,
        known: &Substitution,
        used: Option<&(Environment, Substitution)>,
        after: &Environment,
    ) -> Option<Vec<Step>> {
        let held = |heap: &Environment, var| {
            heap.heap().get(var).or(self.machine.behaviour.unset.value()).cloned()
        };
        let defined = self.definedness();
        let mut steps = Vec::from_iter(
            (self.assumed.decide(&defined) != Some(true)).then_some(Step::Defined(defined)),
        );
        if let Some((round, instance)) = used {
            for (location, pattern) in self.start.store() {
                let (value, wanted) = (held(round, location.var), instance.value(pattern).ok()?);
                steps.extend((value.as_ref() != Some(&wanted)).then_some(Step::Starts {
                    var: location.var,
                    value,
                    wanted,
                }));
            }
            let (before, assumptions) =
                (known.value(&self.measure).ok()?, self.assumed.proposition());
            if assumptions != Proposition::TRUE {
                steps.push(Step::Assumption(instance.proposition(&assumptions).ok()?));
            }
            steps.push(Step::Smaller {
                after: instance.value(&self.measure).ok()?,
                before: before.clone(),
            });
            steps.push(Step::NotNegative(before));
        }
        for (var, claimed) in &self.claimed {
            // A claim that has no value here has failed the first step already.
            let wanted = known.value(claimed).unwrap_or_else(|_| claimed.clone());
            steps.push(Step::Result { var: *var, value: held(after, *var), wanted });
        }
        Some(steps)
    }

    /// Runs the loop on the values at which a step has failed, and then on small ones.
    fn refute(&self, proof: &InductionProof, effort: u64) -> Option<Counterexample> {
        let (assumptions, symbols) =
            (self.assumed.proposition(), Vec::from_iter(self.symbols.iter().map(String::as_str)));
        let checks = proof.cases.iter().flat_map(|case| &case.checks);
        let suspects = checks.filter_map(|check| check.failure.example()).map(|partial| {
            let value = |name: &String| partial.0.get(name).cloned().unwrap_or(Value::Small(1));
            Substitution(self.symbols.iter().map(|name| (name.clone(), value(name))).collect())
        });
        let all = suspects.chain(examples(&assumptions, &symbols, RUNS));
        all.filter(|example| example.satisfies(&assumptions))
            .find_map(|example| self.differs_at(example, effort))
    }

    fn differs_at(&self, symbols: Substitution, effort: u64) -> Option<Counterexample> {
        let (machine, schedule) = (self.machine, Schedule::default());
        let initial = self
            .given
            .store()
            .map(|(location, value)| Some((machine.label(&location), symbols.value(value).ok()?)));
        let initial: Assignments = initial.collect::<Option<_>>()?;
        let mut batch = BatchRun::new(
            machine,
            &schedule,
            Run::new(machine.start(&initial, &[]), Output::keeping(0)),
            None,
        );
        batch.work(effort);
        let (ending, run) = (batch.ending?, batch.run);
        let claimed = match ending {
            Ending::Terminated => Some(self.claimed.iter().find_map(|(var, claimed)| {
                let wanted = symbols.value(claimed).ok()?;
                (run.state.heap.get(*var).or(machine.behaviour.unset.value()) != Some(&wanted))
                    .then_some((*var, wanted))
            })?),
            Ending::Failed(fault) if fault.kind.gives_up() => return None,
            _ => None,
        };
        Some(Counterexample { symbols, initial, ending, run, claimed })
    }
}
