//! The big-step rules for expressions.

use super::big_step::MAX_EFFORT;
use super::{Bindings, Derivation};
use crate::semantics::Work;
use crate::semantics::{
    Condition, DeriveError, Environment, Evaluation, Evaluator, ExpressionPremises, Fault,
    FaultKind, Heap, Judgment, Machine, Rule,
};
use crate::syntax::{Expr, ExprId, Location, Operator, Sort};
use crate::value::Value;

pub(super) enum DeriveStop {
    Fails(Fault),
    Refused(DeriveError),
}

/// Adds the trees of expressions to a derivation.
pub(super) struct Deriver<'a> {
    machine: &'a Machine,
    heap: &'a Heap,
    bindings: Bindings,
    derivation: &'a mut Derivation,
    max_nodes: usize,
    effort: u64,
    /// The parts whose values are taken as given. `None` is `abort`.
    given: &'a [(ExprId, Option<Value>)],
}

/// The premise ⟨a, E⟩ ⇓ n of a statement's rule.
#[derive(Clone)]
pub(in crate::semantics) struct Valued {
    /// `None` if the expression aborts.
    pub value: Result<Option<Value>, Fault>,
    /// Its tree, where expressions are derived.
    pub node: Option<usize>,
    /// What stands for that tree, where they are not.
    pub condition: Option<Condition>,
}

impl Machine {
    /// Evaluates a premise. If it is shown as a tree, its nodes are added to `nodes`.
    pub(in crate::semantics) fn valued(
        &self,
        expr: ExprId,
        environment: &Environment,
        nodes: &mut Derivation,
        max_nodes: usize,
        work: &mut Work,
    ) -> Result<Valued, DeriveError> {
        if work.is_shown && self.behaviour.premises == ExpressionPremises::Trees {
            let node = Some(nodes.nodes.len());
            let mut deriver = Deriver::new(
                self,
                environment.heap(),
                environment.bindings(self),
                nodes,
                max_nodes,
            );
            let value = match deriver.evaluate(expr, None) {
                Ok(value) => Ok(value),
                Err(DeriveStop::Fails(fault)) => Err(fault),
                Err(DeriveStop::Refused(error)) => return Err(error),
            };
            work.effort += deriver.effort;
            return Ok(Valued { value, node, condition: None });
        }
        let value = self.value_or_abort(expr, environment.heap(), &mut work.effort);
        let shown = value.as_ref().ok().filter(|_| work.is_shown);
        let condition =
            shown.map(|value| evaluates(expr, environment.bindings(self), value.clone()));
        Ok(Valued { value, node: None, condition })
    }

    /// The rule for `expr` and the value that it gives, if these parts have these values.
    pub fn value_from(
        &self,
        expr: ExprId,
        environment: &Environment,
        given: &[(ExprId, Option<Value>)],
    ) -> (Option<Rule>, Result<Option<Value>, Fault>) {
        let mut derivation = Derivation::default();
        let deriver = Deriver::new(
            self,
            environment.heap(),
            environment.bindings(self),
            &mut derivation,
            usize::MAX,
        );
        let value = Deriver { given, ..deriver }.evaluate(expr, None).map_err(|stop| match stop {
            DeriveStop::Fails(fault) => fault,
            DeriveStop::Refused(_) => *FaultKind::GuardTooCostly.at(self.tree().expr_span(expr)),
        });
        (derivation.nodes.first().and_then(|root| root.rule), value)
    }

    /// The value of `expr`, or `None` if it aborts.
    pub fn value_or_abort(
        &self,
        expr: ExprId,
        heap: &Heap,
        effort: &mut u64,
    ) -> Result<Option<Value>, Fault> {
        let mut evaluator = Evaluator::new(self, heap);
        let value = evaluator.value(expr);
        *effort += evaluator.effort;
        match value {
            Err(fault) if !fault.kind.aborts() => Err(*fault),
            value => Ok(value.ok()),
        }
    }
}

fn evaluates(expr: ExprId, heap: Bindings, value: Option<Value>) -> Condition {
    let result = value.map_or(Evaluation::Aborts, Evaluation::Value);
    Condition::Evaluates(Box::new(Judgment::Evaluates { expr, heap, result }))
}

impl<'a> Deriver<'a> {
    pub fn new(
        machine: &'a Machine,
        heap: &'a Heap,
        bindings: Bindings,
        derivation: &'a mut Derivation,
        max_nodes: usize,
    ) -> Deriver<'a> {
        Deriver { machine, heap, bindings, derivation, max_nodes, effort: 0, given: &[] }
    }

    fn open(&mut self, parent: Option<usize>, conclusion: Judgment) -> Result<usize, DeriveStop> {
        if self.derivation.nodes.len() >= self.max_nodes {
            return Err(DeriveStop::Refused(DeriveError::TooLarge { max_nodes: self.max_nodes }));
        } else if self.effort > MAX_EFFORT {
            return Err(DeriveStop::Refused(DeriveError::TooCostly));
        }
        Ok(self.derivation.add(parent, None, conclusion))
    }

    fn name(&mut self, node: usize, rule: Rule) {
        self.derivation.nodes[node].rule = Some(rule);
    }

    fn note(&mut self, node: usize, condition: Condition) {
        self.derivation.nodes[node].conditions.push(condition);
    }

    fn fail(&mut self, node: usize, fault: Fault) -> DeriveStop {
        self.derivation.nodes[node].rule = None;
        self.note(node, Condition::Fails(fault));
        DeriveStop::Fails(fault)
    }

    /// Derives the truth of a guard. Returns `None` if the guard aborts.
    pub fn guard(&mut self, guard: ExprId, node: usize) -> Result<Option<bool>, DeriveStop> {
        let value = self.premise(guard, node)?;
        let Some(value) = value else { return Ok(None) };
        let holds = self.decide(&value, guard, node)?;
        if self.machine.tree()[guard].sort() == Sort::Number {
            self.note(node, Condition::Sign(value, holds));
        }
        Ok(Some(holds))
    }

    fn decide(&mut self, value: &Value, guard: ExprId, node: usize) -> Result<bool, DeriveStop> {
        let (machine, span) = (self.machine, self.machine.tree().expr_span(guard));
        machine.on_path(self.heap).is_true(value).map_err(|kind| self.fail(node, *kind.at(span)))
    }

    /// The value of a statement's expression, as a tree or as a side condition. `None` if it aborts.
    pub fn premise(&mut self, expr: ExprId, node: usize) -> Result<Option<Value>, DeriveStop> {
        if self.machine.behaviour.premises == ExpressionPremises::Trees {
            return self.evaluate(expr, Some(node));
        }
        let value = self
            .machine
            .value_or_abort(expr, self.heap, &mut self.effort)
            .map_err(|fault| self.fail(node, fault))?;
        self.note(node, evaluates(expr, self.bindings.clone(), value.clone()));
        Ok(value)
    }

    /// Derives the value of `expr`. Returns `None` if it aborts.
    pub fn evaluate(
        &mut self,
        expr: ExprId,
        parent: Option<usize>,
    ) -> Result<Option<Value>, DeriveStop> {
        if let Some((_, value)) = self.given.iter().find(|(part, _)| *part == expr) {
            return Ok(value.clone());
        }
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
        let mut evaluator = Evaluator::new(self.machine, self.heap);
        let value = evaluator.value(expr);
        self.effort += evaluator.effort;
        value.map_err(|fault| *fault)
    }

    fn evaluate_premises(&mut self, id: ExprId, node: usize) -> Result<Option<Value>, DeriveStop> {
        let machine = self.machine;
        let (expr, path) = (&machine.tree()[id], machine.on_path(self.heap));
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
            let holds = self.decide(&truth, guard, node)?;
            return self.evaluate(if holds { yes } else { no }, Some(node));
        } else if !matches!(expr, Expr::Quantified(..)) {
            let propagations =
                std::iter::once(Rule::LeftAborts).chain(std::iter::repeat(Rule::RightAborts));
            for (operand, propagation) in expr.operands().zip(propagations) {
                let value = self.evaluate(operand, Some(node));
                // An operand that may never be evaluated does not make the whole stuck.
                if let (Err(DeriveStop::Fails(_)), [left]) = (&value, &operands[..])
                    && expr.is_connective()
                    && machine.behaviour.short_circuits()
                {
                    self.decide(left, id, node)?;
                }
                let Some(value) = value? else {
                    self.name(node, propagation);
                    return Ok(None);
                };
                let is_truth = matches!(expr, Expr::Not(_)) || expr.is_connective();
                let value = if is_truth { path.truth(&value) } else { value };
                if let Expr::Binary(operator, ..) = expr
                    && operands.is_empty()
                    && machine.behaviour.short_circuits()
                    && !value.is_symbolic()
                    && let Some(truth) = operator.settled_by(value.is_positive())
                {
                    self.name(node, Rule::BigShortCircuit);
                    return Ok(Some(truth.into()));
                }
                operands.push(value);
            }
        }
        let value = match (expr, operands.as_slice()) {
            (Expr::Not(_), [operand]) => Ok(path.not(operand)),
            (&Expr::Binary(operator, ..), [left, right]) => path
                .apply(operator, left, right, &mut self.effort)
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
