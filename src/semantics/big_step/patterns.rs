//! The letters of a big-step rule in one attempt: what binds them, and what is built from them.

use std::borrow::Cow;

use super::{BigResult, Environment, Goal, ResultPart, Setback, Work};
use crate::semantics::custom::building::Filling;
use crate::semantics::custom::matching::{Binding, Bindings, Numerals};
use crate::semantics::{Condition, FaultKind, Machine, NumberNeeded};
use crate::syntax::{
    BigStepRule, Expr, ExprId, HeapPattern, Operator, PartPattern, ResultPattern, Sort, Term, Tree,
    VarId,
};
use crate::value::Value;

#[derive(Clone)]
pub(super) struct Letters<'m> {
    machine: &'m Machine,
    tree: &'m Tree,
    subject: Term,
    bindings: Bindings,
    /// The environment of the goal, whose path condition decides the rule's conditions.
    start: Environment,
}

fn require(holds: bool) -> Result<(), Setback> {
    if holds { Ok(()) } else { Err(Setback::Unmet) }
}

impl<'m> Letters<'m> {
    /// The letters that the conclusion of `rule` binds, if it fits `goal`.
    pub fn bind(machine: &'m Machine, rule: &'m BigStepRule, goal: &Goal) -> Option<Letters<'m>> {
        let mut bindings =
            machine.bind_letters(&rule.tree, &rule.subject, &goal.term, Numerals::AsWritten)?;
        bindings[rule.heap.index()] =
            Some(Binding::Result(BigResult::Heap(goal.environment.clone())));
        let (subject, start) = (goal.term.clone(), goal.environment.clone());
        Some(Letters { machine, tree: &rule.tree, subject, bindings, start })
    }

    fn filling(&self) -> Filling<'_> {
        Filling {
            machine: self.machine,
            letters: self.tree,
            bindings: &self.bindings,
            subject: &self.subject,
        }
    }

    fn stuck(&self, kind: FaultKind) -> Setback {
        kind.at(self.subject.span).into()
    }

    /// Whether `value` counts as true.
    pub fn is_true(&self, value: &Value) -> Result<bool, Setback> {
        self.machine.on_path(self.start.heap()).is_true(value).map_err(|kind| self.stuck(kind))
    }

    pub fn statement(&self, template: &Term, work: &mut Work) -> Result<Term, Setback> {
        self.filling()
            .built(template, &mut work.effort)
            .ok_or_else(|| self.stuck(FaultKind::TermTooLarge))
    }

    pub fn expression(&self, template: ExprId) -> Result<ExprId, Setback> {
        self.filling().expression(template).ok_or_else(|| self.stuck(FaultKind::TermTooLarge))
    }

    /// The value that `expr` stands for, if it is a letter that stands for one.
    pub fn numeral(&self, expr: ExprId) -> Option<Value> {
        match &self.bindings[self.tree[expr].variable()?.index()] {
            Some(Binding::Value(value, _)) => Some(value.clone()),
            _ => None,
        }
    }

    /// The value of an expression whose letters all stand for values.
    fn value(&self, expr: ExprId, work: &mut Work) -> Result<Value, Setback> {
        let mut empty = Cow::Borrowed(&self.machine.empty);
        if self.start.heap().has_symbols() {
            empty.to_mut().follow(self.start.heap());
        }
        let value = self.filling().value(expr, &empty, &mut work.effort, None);
        // A subtraction below zero has no value here, so the rule does not apply.
        value.map_err(|fault| if fault.kind.aborts() { Setback::Unmet } else { fault.into() })
    }

    fn environment(&self, letter: VarId) -> Result<&Environment, Setback> {
        match &self.bindings[letter.index()] {
            Some(Binding::Result(BigResult::Heap(environment))) => Ok(environment),
            _ => Err(Setback::Unmet),
        }
    }

    pub fn heap(&self, pattern: &HeapPattern, work: &mut Work) -> Result<Environment, Setback> {
        let mut environment = self.environment(pattern.letter)?.clone();
        for &(letter, expr) in &pattern.updates {
            let var = self.filling().variable(letter).ok_or(Setback::Unmet)?;
            let value = self.value(expr, work)?;
            environment = environment.with(self.machine, work, var.into(), value);
        }
        Ok(environment)
    }

    pub fn result(&self, pattern: &ResultPattern, work: &mut Work) -> Result<BigResult, Setback> {
        Ok(match pattern {
            ResultPattern::Any(letter) => match &self.bindings[letter.index()] {
                Some(Binding::Result(result)) => result.clone(),
                _ => return Err(Setback::Unmet),
            },
            ResultPattern::Heap(heap) => BigResult::Heap(self.heap(heap, work)?),
            ResultPattern::Aborted(heap) => BigResult::Aborted(self.heap(heap, work)?),
            ResultPattern::Named(form, parts) => {
                let parts = parts.iter().map(|part| match part {
                    PartPattern::Value(expr) => self.value(*expr, work).map(ResultPart::Value),
                    PartPattern::Heap(heap) => self.heap(heap, work).map(ResultPart::Heap),
                });
                BigResult::Named(*form, parts.collect::<Result<_, _>>()?)
            }
        })
    }

    /// A new letter is bound to the value. Anything else must be equal to it. `None` is `abort`.
    pub fn match_value(
        &mut self,
        pattern: Option<ExprId>,
        value: Option<Value>,
        work: &mut Work,
    ) -> Result<(), Setback> {
        let (Some(pattern), Some(value)) = (pattern, &value) else {
            return require(pattern.is_none() && value.is_none());
        };
        match self.tree[pattern] {
            Expr::Var(letter) if self.bindings[letter.index()].is_none() => {
                self.bindings[letter.index()] = Some(Binding::Value(value.clone(), Sort::Number));
                Ok(())
            }
            ref wanted if wanted.sort() == Sort::Condition => {
                require(self.is_true(&self.value(pattern, work)?)? == self.is_true(value)?)
            }
            _ => {
                let (path, wanted) =
                    (self.machine.on_path(self.start.heap()), self.value(pattern, work)?);
                require(
                    path.holds(&wanted, Operator::Equal, value).map_err(|kind| self.stuck(kind))?,
                )
            }
        }
    }

    fn match_heap(
        &mut self,
        pattern: &HeapPattern,
        heap: &Environment,
        work: &mut Work,
    ) -> Result<(), Setback> {
        self.bindings[pattern.letter.index()]
            .get_or_insert_with(|| Binding::Result(BigResult::Heap(heap.clone())));
        self.require_same(self.heap(pattern, work)?.heap() == heap.heap())
    }

    /// Heaps with symbols may be equal for some values although they differ as they stand.
    fn require_same(&self, is_same: bool) -> Result<(), Setback> {
        match is_same || !self.start.heap().has_symbols() {
            true => require(is_same),
            false => Err(self.stuck(FaultKind::NeedsNumber(NumberNeeded::Pattern))),
        }
    }

    pub fn match_result(
        &mut self,
        pattern: &ResultPattern,
        result: &BigResult,
        work: &mut Work,
    ) -> Result<(), Setback> {
        match (pattern, result) {
            (ResultPattern::Any(letter), _) => {
                let found = Binding::Result(result.clone());
                let is_same =
                    *self.bindings[letter.index()].get_or_insert_with(|| found.clone()) == found;
                self.require_same(is_same)
            }
            (ResultPattern::Heap(pattern), BigResult::Heap(heap))
            | (ResultPattern::Aborted(pattern), BigResult::Aborted(heap)) => {
                self.match_heap(pattern, heap, work)
            }
            (ResultPattern::Named(wanted, patterns), BigResult::Named(form, parts))
                if wanted == form =>
            {
                patterns.iter().zip(parts.iter()).try_for_each(|pair| match pair {
                    (PartPattern::Value(pattern), ResultPart::Value(value)) => {
                        self.match_value(Some(*pattern), Some(value.clone()), work)
                    }
                    (PartPattern::Heap(pattern), ResultPart::Heap(heap)) => {
                        self.match_heap(pattern, heap, work)
                    }
                    _ => Err(Setback::Unmet),
                })
            }
            _ => Err(Setback::Unmet),
        }
    }

    /// `n > 0`, or `x1 != x2`, which compares the variables themselves.
    pub fn check(&self, expr: ExprId, work: &mut Work) -> Result<Option<Condition>, Setback> {
        let variable = |side: ExprId| self.filling().variable(self.tree[side].variable()?);
        require(match self.tree[expr] {
            Expr::Binary(operator, left, right) if variable(left).is_some() => {
                (variable(left) == variable(right)) == (operator == Operator::Equal)
            }
            _ => self.is_true(&self.value(expr, work)?)?,
        })?;
        work.is_shown.then(|| self.expression(expr).map(Condition::Holds)).transpose()
    }

    /// `m = n - 1`
    pub fn define(
        &mut self,
        letter: VarId,
        expr: ExprId,
        work: &mut Work,
    ) -> Result<Option<Condition>, Setback> {
        let value = self.value(expr, work)?;
        self.bindings[letter.index()] = Some(Binding::Value(value.clone(), Sort::Number));
        let is_shown = work.is_shown && self.tree[expr].variable().is_none();
        is_shown.then(|| Ok(Condition::Equals(self.expression(expr)?, value))).transpose()
    }

    /// `E(x) = n`. A local that is not in scope yet has no value to keep, so any will do.
    pub fn look_up(
        &mut self,
        heap: VarId,
        variable: VarId,
        letter: VarId,
        work: &Work,
    ) -> Result<Option<Condition>, Setback> {
        let (machine, environment) = (self.machine, self.environment(heap)?.clone());
        let var = self.filling().variable(variable).ok_or(Setback::Unmet)?;
        let is_seen = environment.sees(machine, var);
        let found = environment.heap().get(var).or(machine.behaviour.unset.value());
        let value = found
            .or((!is_seen).then_some(&Value::ZERO))
            .ok_or_else(|| self.stuck(FaultKind::Unset(var)))?;
        self.bindings[letter.index()] = Some(Binding::Value(value.clone(), Sort::Number));
        Ok((work.is_shown && is_seen)
            .then(|| Condition::Lookup(environment.bindings(machine), var.into(), value.clone())))
    }
}
