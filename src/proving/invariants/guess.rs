//! Guesses invariants from real heaps, as Daikon does. Each heap that the solver finds against a
//! guess weakens it, as in Houdini, until the loops keep what is left.

use std::collections::BTreeSet;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::affordable_degree;
use super::shape::{Abstraction, Case, Fact, LoopFeatures, Point};
use super::{InvariantSearch, applications};
use crate::proving::runs::Samples;
use crate::proving::solver::Satisfiability;
use crate::proving::symbolic::StateVar;
use crate::proving::symbolic::executor::{CutLoop, Invariants};
use crate::proving::symbolic::loops::changed_by;
use crate::proving::{Budget, Problem};
use crate::syntax::{Expr, ExprId, Operator, Predefined, Scope, Tree, VarId};
use crate::value::Value;

const MAX_VARIABLES: usize = 12;
const MAX_CONSTANTS: usize = 12;
/// So many conditions split the heaps into cases.
const MAX_SPLITS: usize = 8;

/// The kinds of facts that are guessed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GuessKind {
    Linear,
    Quadratic,
    /// Linear facts, each for the heaps on one side of a condition.
    Cases,
}

struct Guess {
    features: LoopFeatures,
    guess_kind: GuessKind,
    /// What the heaps have in common: all of them, and then those of each case. It is `None` until
    /// a heap is seen.
    shapes: Vec<(Option<Case>, Option<Abstraction>)>,
    /// Conditions with quantifiers or definitions. The solver is asked only to prove these, since it
    /// is slow to find heaps that decide them.
    hard: Vec<ExprId>,
    /// The same conditions, with those that heaps have refuted.
    with_functions: Vec<ExprId>,
    /// Facts that are of no use, though every heap seen has them.
    dropped: FxHashSet<ExprId>,
    written: FxHashMap<Fact, ExprId>,
}

/// The degree of `expr` as a polynomial, or of its sides if it is a condition.
fn degree_of(tree: &Tree, expr: ExprId) -> usize {
    let operands = tree[expr].operands().map(|operand| degree_of(tree, operand));
    match tree[expr] {
        Expr::Var(_) => 1,
        Expr::Binary(Operator::Multiply, ..) => operands.fold(0, usize::saturating_add),
        _ if let Some((Predefined::Power, &[base, exponent])) = tree[expr].predefined() => {
            let exponent =
                tree[exponent].literal().and_then(|value| usize::try_from(value.to_small()?).ok());
            degree_of(tree, base).saturating_mul(exponent.unwrap_or(0))
        }
        _ => operands.max().unwrap_or(0),
    }
}

fn features(problem: &Problem, cut: &CutLoop) -> LoopFeatures {
    let (program, tree, changed) =
        (&problem.machine.program, problem.machine.tree(), changed_by(&cut.term));
    let in_loop = cut
        .term
        .subterms()
        .flat_map(|term| term.stmt.expressions())
        .flat_map(|expr| tree.mentions(expr));
    let in_loop = FxHashSet::from_iter(in_loop);
    let read = FxHashSet::from_iter(tree.exprs().filter_map(|(_, expr)| expr.variable()));
    let is_changed = |var| changed.contains(&StateVar::Var(var));
    let mut variables = Vec::from_iter(
        cut.variables.iter().copied().filter(|var| read.contains(var) || is_changed(*var)),
    );
    variables.sort_by_key(|&var| (!is_changed(var), !in_loop.contains(&var)));
    variables.truncate(MAX_VARIABLES);
    // The counter comes before what is computed from it, so that equations give that in its terms.
    let tested = Vec::from_iter(
        cut.term
            .stmt
            .expressions()
            .flat_map(|guard| tree.mentions(guard))
            .chain(cut.term.stmt.targets()),
    );
    variables.sort_by_key(|&var| (is_changed(var), !tested.contains(&var)));

    let is_in_scope = |var: VarId| {
        tree[var].scope == Scope::Quantified || tree.is_array(var) || cut.variables.contains(&var)
    };
    let conditions = problem
        .conditions
        .iter()
        .copied()
        .filter(|&condition| tree.mentions(condition).all(is_in_scope));
    let numerals = program
        .tree
        .exprs()
        .filter_map(|(_, expr)| if let Expr::Numeral(value) = expr { Some(value) } else { None });
    let constants = BTreeSet::from_iter(
        numerals.chain(problem.fixed.heap.values()).map(|value| value.to_big().into_owned()),
    );
    let constants = constants.into_iter().rev().take(MAX_CONSTANTS).chain([0, 2].map(IBig::from));
    let thresholds = constants
        .flat_map(|constant| [-1, 0, 1].map(|offset| &constant + offset))
        .flat_map(|bound: IBig| [-&bound, bound]);
    let degree =
        problem.conditions.iter().map(|&condition| degree_of(tree, condition)).max().unwrap_or(0);
    LoopFeatures {
        degree: affordable_degree(variables.len(), degree),
        unchanged: variables.iter().filter(|&&var| !is_changed(var)).count(),
        variables,
        conditions: conditions.collect(),
        thresholds: BTreeSet::from_iter(thresholds).into_iter().collect(),
    }
}

impl Guess {
    fn new(
        problem: &Problem,
        cut: &CutLoop,
        guess_kind: GuessKind,
        samples: &Samples,
        budget: &Budget,
    ) -> Guess {
        let (machine, tree, mut features) =
            (&problem.machine, problem.machine.tree(), features(problem, cut));
        let is_hard = |part| matches!(tree[part], Expr::Quantified(..) | Expr::Apply(_));
        let hard: Vec<_> = features
            .conditions
            .extract_if(.., |condition| tree.subexpressions(*condition).any(is_hard))
            .collect();
        let splits = if guess_kind == GuessKind::Cases {
            features.conditions.len().min(MAX_SPLITS)
        } else {
            0
        };
        let cases = (0..splits).flat_map(|number| [Some((number, true)), Some((number, false))]);
        let shapes = [None].into_iter().chain(cases).map(|case| (case, None)).collect();
        let mut guess = Guess {
            features,
            guess_kind,
            shapes,
            with_functions: hard.clone(),
            hard,
            dropped: FxHashSet::default(),
            written: FxHashMap::default(),
        };
        for heap in
            samples.get(&cut.term.span).into_iter().flatten().take_while(|_| !budget.is_over())
        {
            // The hard conditions are tested only on small numbers, because they are slow on larger
            // ones.
            if heap.store().all(|(_, value)| value.bits() <= 4) {
                guess
                    .hard
                    .retain(|&condition| machine.holds(condition, heap, &mut 0) != Some(false));
            }
            let LoopFeatures { variables, conditions, .. } = &guess.features;
            let values =
                Vec::from_iter(variables.iter().map(|&var| heap.get(var).unwrap_or(&Value::ZERO)));
            let truths: Option<Vec<_>> = conditions
                .iter()
                .map(|&condition| machine.holds(condition, heap, &mut 0))
                .collect();
            // Huge numbers would only make the arithmetic slow.
            if let Some(truths) = truths.filter(|_| values.iter().all(|value| value.bits() <= 64)) {
                guess.include(&Point {
                    values: values.iter().map(|value| value.to_big().into_owned()).collect(),
                    truths,
                });
            }
        }
        guess
    }

    fn include(&mut self, point: &Point) {
        let is_case =
            |case: &Option<Case>| case.is_none_or(|(number, truth)| point.truths[number] == truth);
        for (_, shape) in self.shapes.iter_mut().filter(|(case, _)| is_case(case)) {
            match shape {
                Some(shape) => shape.include(point, &self.features),
                None => {
                    *shape = Some(Abstraction::around(
                        point,
                        &self.features,
                        self.guess_kind == GuessKind::Quadratic,
                    ))
                }
            }
        }
    }

    fn invariants(&mut self, tree: &mut Tree, problem: &Problem) -> Vec<ExprId> {
        let mut facts = BTreeSet::new();
        for (case, shape) in &self.shapes {
            for fact in shape
                .as_ref()
                .map_or_else(|| vec![Fact::Never], |shape| shape.facts(&self.features))
            {
                match *case {
                    None => _ = facts.insert(fact),
                    Some((number, truth))
                        if facts.contains(&fact) || fact == Fact::Condition(number, truth) => {}
                    Some(case) => _ = facts.insert(Fact::Provided(case, Box::new(fact))),
                }
            }
        }
        let written = facts.into_iter().map(|fact| {
            *self.written.entry(fact).or_insert_with_key(|fact| {
                let written = fact.written(tree, &self.features);
                self.dropped.extend((!problem.can_say(tree, written)).then_some(written));
                written
            })
        });
        let mut written = Vec::from_iter(written.chain(self.hard.iter().copied()));
        written.retain(|fact| !self.dropped.contains(fact));
        written
    }
}

impl InvariantSearch<'_> {
    /// Returns invariants that the loops keep, given those that are known already, or `None` if
    /// budget runs out.
    pub fn guess(
        &mut self,
        guess_kind: GuessKind,
        samples: &Samples,
        budget: &Budget,
    ) -> Option<Invariants> {
        let open = self.open_loops().map(|(number, cut)| {
            (number, Guess::new(self.problem, cut, guess_kind, samples, &budget.share(0.3)))
        });
        let mut guesses = Vec::from_iter(open);
        for (number, guess) in &mut guesses {
            let heaps = samples
                .get(&self.execution.loops[*number].term.span)
                .map_or(&[][..], Vec::as_slice);
            let more = applications::candidates(
                self.problem,
                self.tree,
                &guess.features,
                &guess.with_functions,
                heaps,
                &budget.share(0.2),
            );
            guess
                .hard
                .splice(..0, more.into_iter().filter(|&fact| self.tree[fact] != Expr::Truth(true)));
        }
        let mut found = Invariants::from_iter(
            guesses
                .iter_mut()
                .map(|(number, guess)| (*number, guess.invariants(self.tree, self.problem))),
        );
        let (mut turn, mut unshaken) = (0, 0);
        while unshaken < 2 * guesses.len() {
            let place = turn / 2 % guesses.len();
            let (number, guess) = &mut guesses[place];
            if self.weaken(guess, &found, (*number, turn % 2), budget)? {
                found.insert(*number, guess.invariants(self.tree, self.problem));
                unshaken = 0;
            } else {
                (turn, unshaken) = (turn + 1, unshaken + 1);
            }
        }
        Some(found)
    }

    /// Whether the guess had to be weakened to hold at one visit to its loop.
    fn weaken(
        &mut self,
        guess: &mut Guess,
        found: &Invariants,
        (number, visit): (usize, usize),
        budget: &Budget,
    ) -> Option<bool> {
        let (facts, state) = (&found[&number], &self.execution.loops[number].visits[visit]);
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        let logic = self.logic;
        let arrives = logic.and(state.path, self.granted(found));
        let values = Vec::from_iter(
            guess.features.variables.iter().map(|&var| state.get(StateVar::Var(var))),
        );
        let truths = Vec::from_iter(
            guess.features.conditions.iter().map(|&condition| encoder.holds(condition, state)),
        );
        let (mut alone, easy): (Vec<_>, Vec<_>) =
            facts.iter().partition(|fact| guess.hard.contains(fact));
        let goal = encoder.explained(logic.and(arrives, logic.not(encoder.all_hold(&easy, state))));
        let dropped = guess.dropped.len();
        match self.solver.solve(logic, goal, &[&values[..], &truths].concat(), &budget.share(0.25))
        {
            Satisfiability::Impossible => {}
            Satisfiability::Possible(model) => {
                let values =
                    values.iter().map(|&value| model.value(value).to_big().into_owned()).collect();
                guess.include(&Point {
                    values,
                    truths: truths.iter().map(|&truth| model.holds(truth)).collect(),
                });
                if guess.invariants(self.tree, self.problem) != *facts {
                    return Some(true);
                }
                // One of them wraps round, or has no value.
                alone.extend(easy);
            }
            Satisfiability::Unknown => alone.extend(easy),
        }
        let encoder = self.problem.encoder(logic, self.tree, self.theory);
        for fact in alone {
            let goal = encoder.explained(logic.and(arrives, logic.not(encoder.holds(fact, state))));
            if !self.solver.is_impossible(logic, goal, &budget.share(0.1)) {
                guess.dropped.insert(fact);
            }
        }
        (!budget.is_over()).then_some(guess.dropped.len() > dropped)
    }
}
