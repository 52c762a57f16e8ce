//! Guesses invariants from the functions in a program's claims, such as `y * x! = N!` from `y = N!`.
//!
//! The arguments of each application are varied over the loop's variables, and a candidate is kept
//! if the heaps of real runs bear it out.

use rustc_hash::FxHashSet;

use super::shape::LoopFeatures;
use crate::proving::{Budget, Problem};
use crate::semantics::{Evaluator, Heap, Purpose};
use crate::syntax::{Expr, ExprId, Operator, Sort, Tree, VarId};
use crate::value::Value;

const MAX_APPLICATIONS: usize = 4;
const MAX_VARIATIONS: usize = 700;
const MAX_HEAPS: usize = 60;
const MAX_FACTS: usize = 14;
/// An expression that takes more effort is left undecided on that heap.
const MAX_EFFORT: u64 = 20_000;

struct Guesser<'a> {
    problem: &'a Problem,
    tree: &'a mut Tree,
    features: &'a LoopFeatures,
    /// Those with the smallest numbers first, which refute most candidates cheaply.
    heaps: Vec<&'a Heap>,
}

/// `claims` are the conditions that the loop can speak of.
pub(super) fn candidates(
    problem: &Problem,
    tree: &mut Tree,
    features: &LoopFeatures,
    claims: &[ExprId],
    heaps: &[Heap],
    budget: &Budget,
) -> Vec<ExprId> {
    let mut heaps = Vec::from_iter(heaps);
    heaps.sort_by_cached_key(|heap| heap.store().map(|(_, value)| value.bits()).sum::<usize>());
    let mut guesser = Guesser { problem, tree, features, heaps: spread(&heaps) };
    let mut facts = guesser.facts(claims, budget);
    // A counter that has passed the limit in `while x != 0` never ends the loop, so no fact need hold
    // there.
    if facts.is_empty() {
        for side in guesser.sides_of_limits() {
            let is_on_side = |heap: &&Heap| guesser.truth(side, heap) == Some(true);
            guesser.heaps = spread(&Vec::from_iter(heaps.iter().copied().filter(is_on_side)));
            let found = guesser.facts(claims, budget);
            facts.extend(found.into_iter().map(|fact| guesser.tree.implication(side, fact)));
        }
    }
    facts.sort_by_key(|&fact| tree.subexpressions(fact).count());
    let whole = tree.conjunction(facts.into_iter().take(4 * MAX_FACTS));
    tree.conjuncts(whole).into_iter().take(MAX_FACTS).collect()
}

/// Some of the earlier heaps, evenly spread.
fn spread<'a>(heaps: &[&'a Heap]) -> Vec<&'a Heap> {
    let stride = heaps.len().div_ceil(2 * MAX_HEAPS).max(1);
    heaps.iter().copied().step_by(stride).take(MAX_HEAPS).collect()
}

impl Guesser<'_> {
    fn facts(&mut self, claims: &[ExprId], budget: &Budget) -> Vec<ExprId> {
        let mut facts = Vec::new();
        let mut keep = |this: &Self, candidates: Vec<ExprId>| {
            let in_time = candidates.into_iter().take_while(|_| !budget.is_over());
            facts.extend(in_time.filter(|&candidate| this.is_borne_out(candidate)));
        };
        for (claim, application) in self.applications(claims) {
            if self.varies(application) {
                let candidates = self.values_of(application);
                keep(self, candidates);
                continue;
            }
            let candidates = self.generalised(claim, application);
            keep(self, candidates);
            for varied in self.varied(application).into_iter().take_while(|_| !budget.is_over()) {
                let candidates = self.equations(application, varied);
                keep(self, candidates);
            }
        }
        facts
    }

    /// `x >= n` and `x <= n`, for the first condition that is `x != n` or `x = n` of a counter `x`.
    fn sides_of_limits(&mut self) -> Vec<ExprId> {
        let tree = &*self.tree;
        let test = self.features.conditions.iter().find_map(|&condition| match tree[condition] {
            Expr::Binary(Operator::Equal | Operator::Unequal, left, right)
                if self.varies(condition) && tree[left].variable().is_some() =>
            {
                Some((left, right))
            }
            _ => None,
        });
        let Some((left, right)) = test else { return Vec::new() };
        [Operator::AtLeast, Operator::AtMost].map(|sign| self.tree.binary(sign, left, right)).into()
    }

    fn varies(&self, expr: ExprId) -> bool {
        self.tree.mentions(expr).any(|var| self.changed().contains(&var))
    }

    fn changed(&self) -> &[VarId] {
        &self.features.variables[self.features.unchanged..]
    }

    /// The applications that give a number and are under no quantifier, each with its claim.
    fn applications(&self, claims: &[ExprId]) -> Vec<(ExprId, ExprId)> {
        let tree = &*self.tree;
        let is_wanted = |&part: &ExprId| {
            matches!(tree[part], Expr::Apply(_)) && tree[part].sort() == Sort::Number
        };
        let mut found: Vec<(ExprId, ExprId)> = Vec::new();
        for &claim in claims.iter().filter(|_| !self.heaps.is_empty()) {
            for part in tree
                .parts_where(claim, |part| !matches!(tree[part], Expr::Quantified(..)))
                .filter(is_wanted)
            {
                if found.iter().all(|&(_, other)| !tree.reads_as(part, other)) {
                    found.push((claim, part));
                }
            }
        }
        found.sort_by_key(|&(_, application)| self.varies(application));
        found.truncate(MAX_APPLICATIONS);
        found
    }

    /// What may stand for `limit` in the middle of the loop: a counter that runs up to it, or down from it.
    fn counters(&mut self, limit: ExprId) -> Vec<ExprId> {
        let one = self.tree.numeral(1);
        let each = self.changed().to_vec().into_iter().flat_map(|var| {
            let counter = self.tree.build(Expr::Var(var));
            let next = self.tree.binary(Operator::Add, limit, one);
            let others = [
                (Operator::Add, counter, one),
                (Operator::Subtract, next, counter),
                (Operator::Subtract, counter, one),
                (Operator::Subtract, limit, counter),
            ];
            [counter].into_iter().chain(
                others.map(|(operator, left, right)| self.tree.binary(operator, left, right)),
            )
        });
        each.collect()
    }

    /// `claim`, with a counter in the place of one variable of `application`.
    fn generalised(&mut self, claim: ExprId, application: ExprId) -> Vec<ExprId> {
        let mut all = Vec::new();
        let limits = FxHashSet::from_iter(
            self.tree.mentions(application).filter(|&var| !self.tree.is_array(var)),
        );
        for limit in limits {
            let written = self.tree.build(Expr::Var(limit));
            for counter in self.counters(written) {
                all.push(self.tree.substituted(claim, limit, counter));
            }
        }
        all
    }

    /// `application` with counters for some of its arguments, the fewest first.
    fn varied(&mut self, application: ExprId) -> Vec<ExprId> {
        let mut all = vec![Vec::new()];
        for argument in self.tree[application].operands() {
            let options = [vec![argument], self.counters(argument)].concat();
            let longer = all.iter().flat_map(|earlier: &Vec<ExprId>| {
                options.iter().map(|&option| [&earlier[..], &[option]].concat())
            });
            all = longer.take(MAX_VARIATIONS).collect();
        }
        let built = all.into_iter().skip(1).map(|arguments| {
            let mut arguments = arguments.into_iter();
            let varied =
                self.tree[application].with_operands(|old| arguments.next().unwrap_or(old));
            self.tree.build(varied)
        });
        built.collect()
    }

    /// That some variable keeps up with `application`, as in `p = 2^k`.
    fn values_of(&mut self, application: ExprId) -> Vec<ExprId> {
        let equations = self.changed().to_vec().into_iter().map(|var| {
            let var = self.tree.build(Expr::Var(var));
            self.tree.binary(Operator::Equal, var, application)
        });
        equations.collect()
    }

    /// The usual ways in which a variable, `varied` and the `whole` application are related.
    fn equations(&mut self, whole: ExprId, varied: ExprId) -> Vec<ExprId> {
        let (changed, all) = (self.changed().to_vec(), self.features.variables.clone());
        let tree = &mut *self.tree;
        let mut sides = vec![(varied, whole)];
        for result in changed {
            let result = tree.build(Expr::Var(result));
            sides.push((result, varied));
            sides.extend(
                [Operator::Multiply, Operator::Add]
                    .map(|operator| (tree.binary(operator, result, varied), whole)),
            );
            for &factor in &all[..self.features.unchanged] {
                let factor = tree.build(Expr::Var(factor));
                sides.push((result, tree.binary(Operator::Multiply, factor, varied)));
            }
        }
        sides.into_iter().map(|(left, right)| tree.binary(Operator::Equal, left, right)).collect()
    }

    /// Whether `fact` is false on no heap, and true on most.
    fn is_borne_out(&self, fact: ExprId) -> bool {
        let counts = self.heaps.iter().map(|heap| match self.truth(fact, heap) {
            Some(true) => Some(1),
            Some(false) => None,
            None => Some(0),
        });
        counts.sum::<Option<usize>>().is_some_and(|confirmed| 2 * confirmed > self.heaps.len())
    }

    /// `None` if that takes too long to tell. A fact without a value is false.
    fn truth(&self, fact: ExprId, heap: &Heap) -> Option<bool> {
        let mut evaluator = Evaluator::new(&self.problem.machine, heap);
        (evaluator.tree, evaluator.memo) = (&*self.tree, None);
        (evaluator.purpose, evaluator.effort_limit) = (Purpose::Annotation, MAX_EFFORT);
        match evaluator.value(fact) {
            Ok(value) => Some(value != Value::ZERO),
            Err(fault) => fault.kind.is_lack_of_value().then_some(false),
        }
    }
}
