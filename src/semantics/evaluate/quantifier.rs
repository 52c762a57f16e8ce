//! Decides quantifiers where that can be done without guessing.

use dashu_int::IBig;

use super::interval::{Inequality, Interval, Polynomial, narrow};
use crate::semantics::ending::Fallible;
use crate::semantics::{Evaluator, FaultKind, NumberNeeded, Numbers, Truth};
use crate::syntax::{Expr, ExprId, Operator, Quantifier, Tree, VarId};
use crate::value::Value;

/// How far from 0, or from its one bound, an unbounded quantifier looks.
pub(crate) const SEARCH_RADIUS: i64 = 1000;
/// A range that only interval arithmetic has found is searched whole up to this size.
const WIDEST_RANGE: i128 = 1_000_000;
pub(crate) const MAX_INSTANCES: u64 = 10_000_000;
/// The most effort for one guard. It stops a long formula after about as much time as
/// `MAX_INSTANCES` gives a short one.
pub(crate) const MAX_EFFORT: u64 = 30 * MAX_INSTANCES;

/// `lesser + gap <= greater` holds wherever the body matters.
#[derive(Clone, Copy)]
pub(crate) struct Constraint {
    pub lesser: ExprId,
    pub greater: ExprId,
    pub gap: i64,
}

/// What the body of a quantifier says of the values that are worth trying.
pub(crate) struct Guard {
    pub constraints: Vec<Constraint>,
    /// The quantified variable and those bound further in: no bound may depend on them.
    unknown: Vec<VarId>,
    /// How many parts of the body were looked at.
    size: u64,
}

impl Guard {
    pub fn of(tree: &Tree, quantifier: Quantifier, var: VarId, body: ExprId) -> Guard {
        let mut guard = Guard { constraints: Vec::new(), unknown: vec![var], size: 0 };
        guard.collect(tree, body, quantifier == Quantifier::Exists);
        guard
    }

    /// Whether `expr` can be evaluated before any value is tried.
    pub fn is_known(&self, tree: &Tree, expr: ExprId) -> bool {
        !tree.mentions(expr).any(|var| self.unknown.contains(&var))
    }

    /// Gathers the comparisons that must hold for `formula` to have the value `truth`.
    fn collect(&mut self, tree: &Tree, formula: ExprId, truth: bool) {
        self.size += 1;
        let mut require =
            |lesser, greater, gap| self.constraints.push(Constraint { lesser, greater, gap });
        match (&tree[formula], truth) {
            (&Expr::Not(inner), _) => self.collect(tree, inner, !truth),
            (&Expr::Quantified(Quantifier::Exists, var, body), true)
            | (&Expr::Quantified(Quantifier::Forall, var, body), false) => {
                self.unknown.push(var);
                self.collect(tree, body, truth);
            }
            (&Expr::Binary(operator, left, right), _) => match (operator, truth) {
                (Operator::And, true) | (Operator::Or | Operator::Implies, false) => {
                    self.collect(tree, left, operator != Operator::Or);
                    self.collect(tree, right, truth);
                }
                (Operator::Less, true) | (Operator::AtLeast, false) => require(left, right, 1),
                (Operator::AtMost, true) | (Operator::Greater, false) => require(left, right, 0),
                (Operator::Greater, true) | (Operator::AtMost, false) => require(right, left, 1),
                (Operator::AtLeast, true) | (Operator::Less, false) => require(right, left, 0),
                (Operator::Equal, true) | (Operator::Unequal, false) => {
                    require(left, right, 0);
                    require(right, left, 0);
                }
                _ => {}
            },
            _ => {}
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Extreme {
    Lower,
    Upper,
}

impl Evaluator<'_> {
    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        var: VarId,
        body: ExprId,
        whole: ExprId,
    ) -> Fallible<Truth> {
        // The truth value of one instance that settles the whole.
        let decisive = quantifier == Quantifier::Exists;
        let guard = Guard::of(self.tree, quantifier, var, body);
        self.effort += guard.size;
        let floor = (self.behaviour.numbers != Numbers::Int).then_some(Value::ZERO);
        let lowest = self.limit(&guard, var, Extreme::Lower, &mut Vec::new())?.max(floor);
        let highest = self.limit(&guard, var, Extreme::Upper, &mut Vec::new())?;
        let numbers = self.behaviour.numbers;
        if let (Some(lowest), Some(highest)) = (lowest, highest) {
            let range = std::iter::successors(Some(lowest), |value| Some(value.plus(1)));
            let range = range.take_while(|value| *value <= highest && numbers.admits(value));
            return self.search(var, body, whole, decisive, range);
        }
        let Interval { low, high } = self.narrowed(&guard);
        let is_whole =
            low.zip(high).is_some_and(|(low, high)| high.saturating_sub(low) <= WIDEST_RANGE);
        let radius = if is_whole { WIDEST_RANGE } else { SEARCH_RADIUS.into() };
        // Values are tried outward from the one nearest to 0.
        let centre = 0.max(low.unwrap_or(0)).min(high.unwrap_or(i128::MAX));
        let room = |bound: Option<i128>| {
            bound.map_or(radius, |bound| {
                radius.min(bound.abs_diff(centre).try_into().unwrap_or(radius))
            })
        };
        let (below, above) = (room(low), room(high));
        let offsets = (1..=below.max(above)).flat_map(|distance| [distance, -distance]);
        let offsets =
            std::iter::once(0).chain(offsets.filter(|offset| (-below..=above).contains(offset)));
        let values = offsets
            .map(|offset| match centre.checked_add(offset).map(i64::try_from) {
                Some(Ok(small)) => Value::Small(small),
                _ => Value::from(IBig::from(centre) + offset),
            })
            .filter(|value| numbers.admits(value));
        let values = values.take_while(|_| !Interval { low, high }.is_empty());
        let truth = self.search(var, body, whole, decisive, values)?;
        Ok(if is_whole { truth } else { truth.join(Truth::Undecided, decisive) })
    }

    /// The range of the quantified variable, by interval arithmetic. Under `u32` nothing is known,
    /// because arithmetic wraps.
    fn narrowed(&mut self, guard: &Guard) -> Interval {
        let low = (self.behaviour.numbers != Numbers::Int).then_some(0);
        let mut ranges = vec![Interval { low, high: None }; guard.unknown.len()];
        if self.behaviour.numbers != Numbers::U32 {
            let inequality = |&Constraint { lesser, greater, gap }: &Constraint| Inequality {
                lesser: self.polynomial(lesser, guard),
                greater: self.polynomial(greater, guard),
                gap,
            };
            narrow(&Vec::from_iter(guard.constraints.iter().map(inequality)), &mut ranges);
        }
        ranges[0]
    }

    fn polynomial(&mut self, expr: ExprId, guard: &Guard) -> Polynomial {
        const NARROWING_COST: u64 = 20;
        self.effort += NARROWING_COST;
        let is_exact = |operator| {
            matches!(operator, Operator::Add | Operator::Multiply)
                || operator == Operator::Subtract && self.behaviour.numbers == Numbers::Int
        };
        match self.tree[expr] {
            Expr::Var(var)
                if let Some(place) = guard.unknown.iter().position(|&other| other == var) =>
            {
                Polynomial::Unknown(place)
            }
            Expr::Binary(operator, left, right) if is_exact(operator) => Polynomial::Combined(
                operator,
                Box::new([left, right].map(|side| self.polynomial(side, guard))),
            ),
            _ if !guard.is_known(self.tree, expr) => Polynomial::Within(Interval::default()),
            _ => {
                let known = self.value(expr).ok().and_then(|value| value.to_small());
                Polynomial::Within(
                    known.map_or_else(Interval::default, |number| Interval::point(number.into())),
                )
            }
        }
    }

    fn search(
        &mut self,
        var: VarId,
        body: ExprId,
        whole: ExprId,
        decisive: bool,
        values: impl Iterator<Item = Value>,
    ) -> Fallible<Truth> {
        let mut result = Truth::Known(!decisive);
        for value in values {
            self.instances += 1;
            if self.instances > MAX_INSTANCES || self.effort > self.effort_limit {
                return Err(FaultKind::GuardTooCostly.at(self.tree.expr_span(whole)));
            }
            self.effort += value.spilled_bytes() as u64 / 8;
            self.bound.push((var, value));
            let truth = self.truth(body);
            self.bound.pop();
            result = result.join(truth?, decisive);
            if result == Truth::Known(decisive) {
                break;
            }
        }
        Ok(result)
    }

    /// The tightest bound on one side of `var`, also by way of inner variables: `i < j ∧ j < n`.
    fn limit(
        &mut self,
        guard: &Guard,
        var: VarId,
        side: Extreme,
        seen: &mut Vec<VarId>,
    ) -> Fallible<Option<Value>> {
        seen.push(var);
        let mut tightest: Option<Value> = None;
        for &Constraint { lesser, greater, gap } in &guard.constraints {
            self.effort += 1;
            let (near, far, shift) = if side == Extreme::Lower {
                (greater, lesser, gap)
            } else {
                (lesser, greater, -gap)
            };
            if self.tree[near] != Expr::Var(var) {
                continue;
            }
            let bound = match self.tree[far] {
                _ if guard.is_known(self.tree, far) => match self.value(far) {
                    Err(fault) if self.passes_over(&fault) => None,
                    Ok(bound) if bound.is_symbolic() => {
                        let needed = FaultKind::NeedsNumber(NumberNeeded::QuantifierBound);
                        return Err(needed.at(self.tree.expr_span(far)));
                    }
                    bound => Some(bound?),
                },
                Expr::Var(other) if !seen.contains(&other) => {
                    self.limit(guard, other, side, seen)?
                }
                _ => None,
            };
            let known = tightest.into_iter().chain(bound.map(|bound| bound.plus(shift)));
            tightest = if side == Extreme::Lower { known.max() } else { known.min() };
        }
        Ok(tightest)
    }
}
