//! The big-step rules for expressions.

use super::big_step::{Deriver, Halted};
use crate::semantics::{
    BigRule, Condition, Evaluation, Evaluator, Fault, FaultKind, Judgment, arithmetic,
};
use crate::syntax::{Expr, ExprId, Sort};
use crate::value::Value;

impl Deriver<'_> {
    /// `None` if the guard aborts.
    pub fn guard(&mut self, guard: ExprId, node: usize) -> Result<Option<bool>, Halted> {
        let value = self.evaluate(guard, Some(node))?;
        if let Some(number) =
            value.clone().filter(|_| self.machine.tree()[guard].sort() == Sort::Number)
        {
            self.note(node, Condition::Sign(number));
        }
        Ok(value.map(|value| value.is_positive()))
    }

    /// `None` if the expression aborts.
    pub fn evaluate(
        &mut self,
        expr: ExprId,
        parent: Option<usize>,
    ) -> Result<Option<Value>, Halted> {
        let conclusion =
            Judgment::Evaluates { expr, heap: self.bindings.clone(), result: Evaluation::Fails };
        let node = self.open(parent, conclusion)?;
        let value = match self.evaluate_premises(expr, node) {
            // One operand may decide a connective although the other is undecided.
            Err(Halted::Fails(fault))
                if fault.kind == FaultKind::Undecided
                    && let Ok(value) = self.whole(expr) =>
            {
                self.derivation.nodes.truncate(node + 1);
                self.derivation.nodes[node].premises.clear();
                Some(value)
            }
            other => other?,
        };
        if let Judgment::Evaluates { result, .. } = &mut self.derivation.nodes[node].conclusion {
            *result = value.clone().map_or(Evaluation::Aborts, Evaluation::Value);
        }
        Ok(value)
    }

    fn whole(&mut self, expr: ExprId) -> Result<Value, Fault> {
        let mut evaluator = Evaluator::new(self.machine, &self.heap);
        let value = evaluator.value(expr);
        self.effort += evaluator.effort;
        value.map_err(|fault| *fault)
    }

    fn evaluate_premises(&mut self, id: ExprId, node: usize) -> Result<Option<Value>, Halted> {
        let machine = self.machine;
        let expr = &machine.tree()[id];
        self.name(
            node,
            match *expr {
                Expr::Numeral(_) => BigRule::Numeral,
                Expr::Truth(truth) => BigRule::Truth(truth),
                Expr::Var(_) => BigRule::Var,
                Expr::Not(_) => BigRule::Not,
                Expr::Binary(operator, ..) => BigRule::Binary(operator),
                Expr::Quantified(..) => BigRule::Quantifier,
            },
        );
        let mut operands = Vec::new();
        if !matches!(expr, Expr::Quantified(..)) {
            for (operand, propagation) in
                expr.operands().zip([BigRule::LeftAborts, BigRule::RightAborts])
            {
                let Some(value) = self.evaluate(operand, Some(node))? else {
                    self.name(node, propagation);
                    return Ok(None);
                };
                operands.push(value);
            }
        }
        let value = match (expr, operands.as_slice()) {
            (Expr::Not(_), [operand]) => Ok(Value::from(!operand.is_positive())),
            (&Expr::Binary(operator, ..), [left, right]) => {
                arithmetic::apply(operator, left, right, machine.settings.numbers, &mut self.effort)
                    .map_err(|kind| *kind.at(machine.tree().expr_span(id)))
            }
            _ => self.whole(id),
        };
        match (value, expr, operands.as_slice()) {
            (Ok(value), &Expr::Var(var), _) => {
                self.note(node, Condition::Lookup(self.bindings.clone(), var, value.clone()));
                Ok(Some(value))
            }
            (Ok(value), &Expr::Binary(operator, ..), [left, right])
                if expr.sort() == Sort::Number =>
            {
                self.note(
                    node,
                    Condition::Computes(
                        operator,
                        left.clone(),
                        right.clone(),
                        Sort::Number,
                        value.clone(),
                    ),
                );
                Ok(Some(value))
            }
            (Ok(value), ..) => Ok(Some(value)),
            (Err(fault), Expr::Binary(..), _) if fault.kind.aborts() => {
                self.name(node, BigRule::MinusAborts);
                Ok(None)
            }
            (Err(fault), ..) if fault.kind.aborts() => Ok(None),
            (Err(fault), ..) => Err(self.fail(node, fault)),
        }
    }
}
