//! The big-step rules for expressions.

use super::big_step::{DeriveStop, Deriver};
use crate::semantics::{
    Condition, Evaluation, Evaluator, ExpressionPremises, Fault, FaultKind, Judgment, Rule,
    arithmetic,
};
use crate::syntax::{Expr, ExprId, Location, Operator, Sort};
use crate::value::Value;

impl Deriver<'_> {
    /// Derives the truth of a guard. Returns `None` if the guard aborts.
    pub fn guard(&mut self, guard: ExprId, node: usize) -> Result<Option<bool>, DeriveStop> {
        let value = self.premise(guard, node)?;
        if let Some(number) =
            value.clone().filter(|_| self.machine.tree()[guard].sort() == Sort::Number)
        {
            self.note(node, Condition::Sign(number));
        }
        Ok(value.map(|value| self.machine.behaviour.is_true(&value)))
    }

    /// The value of a statement's expression, as a tree or as a side condition. `None` if it aborts.
    pub fn premise(&mut self, expr: ExprId, node: usize) -> Result<Option<Value>, DeriveStop> {
        if self.machine.behaviour.premises == ExpressionPremises::Trees {
            return self.evaluate(expr, Some(node));
        }
        let value = match self.whole(expr) {
            Err(fault) if !fault.kind.aborts() => return Err(self.fail(node, fault)),
            value => value.ok(),
        };
        let result = value.clone().map_or(Evaluation::Aborts, Evaluation::Value);
        let judgment = Judgment::Evaluates { expr, heap: self.bindings.clone(), result };
        self.note(node, Condition::Evaluates(Box::new(judgment)));
        Ok(value)
    }

    /// Derives the value of `expr`. Returns `None` if it aborts.
    pub fn evaluate(
        &mut self,
        expr: ExprId,
        parent: Option<usize>,
    ) -> Result<Option<Value>, DeriveStop> {
        let conclusion =
            Judgment::Evaluates { expr, heap: self.bindings.clone(), result: Evaluation::Fails };
        let node = self.open(parent, conclusion)?;
        let value = match self.evaluate_premises(expr, node) {
            // One operand may decide a connective although the other is undecided.
            Err(DeriveStop::Fails(fault))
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

    fn evaluate_premises(&mut self, id: ExprId, node: usize) -> Result<Option<Value>, DeriveStop> {
        let machine = self.machine;
        let expr = &machine.tree()[id];
        self.name(
            node,
            match *expr {
                Expr::Numeral(_) => Rule::BigNumeral,
                Expr::Truth(true) => Rule::BigTrue,
                Expr::Truth(false) => Rule::BigFalse,
                Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => Rule::BigVar,
                Expr::Not(_) => Rule::BigNot,
                Expr::Binary(operator, ..) => match operator {
                    Operator::Add => Rule::BigAdd,
                    Operator::Subtract => Rule::BigSubtract,
                    Operator::Multiply => Rule::BigMultiply,
                    Operator::Divide => Rule::BigDivide,
                    Operator::Remainder => Rule::BigRemainder,
                    Operator::And => Rule::BigAnd,
                    Operator::Or => Rule::BigOr,
                    Operator::Implies => Rule::BigImplies,
                    Operator::Less | Operator::AtMost | Operator::Equal => Rule::BigCompare,
                    Operator::Unequal | Operator::Greater | Operator::AtLeast => Rule::BigCompare,
                },
                Expr::Quantified(..) => Rule::BigQuantifier,
                Expr::Apply(_) => Rule::BigApply,
                Expr::Conditional(..) => Rule::BigConditional,
            },
        );
        let mut operands = Vec::new();
        if let Expr::Conditional([guard, yes, no], _) = *expr {
            let Some(truth) = self.evaluate(guard, Some(node))? else { return Ok(None) };
            return self
                .evaluate(if machine.behaviour.is_true(&truth) { yes } else { no }, Some(node));
        } else if !matches!(expr, Expr::Quantified(..)) {
            let propagations =
                std::iter::once(Rule::LeftAborts).chain(std::iter::repeat(Rule::RightAborts));
            for (operand, propagation) in expr.operands().zip(propagations) {
                let Some(value) = self.evaluate(operand, Some(node))? else {
                    self.name(node, propagation);
                    return Ok(None);
                };
                if let Expr::Binary(operator, ..) = expr
                    && operands.is_empty()
                    && machine.behaviour.short_circuits()
                    && let Some(truth) = operator.settled_by(machine.behaviour.is_true(&value))
                {
                    self.name(node, Rule::BigShortCircuit);
                    return Ok(Some(truth.into()));
                }
                let is_truth = matches!(expr, Expr::Not(_)) || expr.is_connective();
                operands.push(if is_truth {
                    machine.behaviour.is_true(&value).into()
                } else {
                    value
                });
            }
        }
        let value = match (expr, operands.as_slice()) {
            (Expr::Not(_), [operand]) => Ok(Value::from(!operand.is_positive())),
            (&Expr::Binary(operator, ..), [left, right]) => arithmetic::apply(
                operator,
                left,
                right,
                machine.behaviour.numbers,
                &mut self.effort,
            )
            .map_err(|kind| *kind.at(machine.tree().expr_span(id))),
            _ => self.whole(id),
        };
        match (value, expr, operands.as_slice()) {
            (Ok(value), &(Expr::Var(var) | Expr::Cell(var, _)), index) => {
                let location = Location { var, index: index.first().cloned() };
                self.note(node, Condition::Lookup(self.bindings.clone(), location, value.clone()));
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
                self.name(node, Rule::MinusAborts);
                Ok(None)
            }
            (Err(fault), ..) if fault.kind.aborts() => Ok(None),
            (Err(fault), ..) => Err(self.fail(node, fault)),
        }
    }
}
