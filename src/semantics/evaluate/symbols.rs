//! The connectives, where an operand may be a condition on symbols.

use super::Evaluator;
use super::truth::Purpose;
use crate::semantics::{Fallible, FaultKind, OnPath, Truth};
use crate::syntax::{ExprId, Operator};
use crate::value::Value;

enum Operand {
    Closed(Truth),
    /// The value of a condition that the path does not decide.
    Open(Value),
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(super) fn on_path(&self) -> OnPath<'a> {
        let guards = (self.purpose == Purpose::Statement).then_some(self.guards);
        OnPath { heap: self.heap, behaviour: self.behaviour, guards }
    }

    fn operand(&mut self, id: ExprId) -> Fallible<Operand> {
        match self.value(id).map(|value| self.on_path().truth(&value)) {
            Ok(open) if open.is_symbolic() => Ok(Operand::Open(open)),
            closed => self.as_truth(closed.map(|truth| truth.is_positive())).map(Operand::Closed),
        }
    }

    /// The whole condition stays open, and so is one guard, unless one side has to be known first.
    pub(super) fn connect_on_path(
        &mut self,
        connective: Operator,
        [left, right]: [ExprId; 2],
        id: ExprId,
    ) -> Fallible<Value> {
        let (path, span, left) = (self.on_path(), self.tree.expr_span(id), self.operand(left)?);
        if let Operand::Closed(truth) = left
            && let Some(settled) = self.settled_early(connective, truth)
        {
            return Ok(settled.into());
        }
        let needs = |open: &Value| path.open(open.positivity()).at(span);
        let right = match (self.operand(right), &left) {
            (Err(_), Operand::Open(open)) if self.is_lazy() => return Err(needs(open)),
            (right, _) => right?,
        };
        let (left, right) = match (left, right) {
            (Operand::Closed(left), Operand::Closed(right)) => {
                return self.decided(left.connect(connective, right), id);
            }
            (Operand::Open(left), Operand::Open(right)) => (left, right),
            (Operand::Open(open), Operand::Closed(Truth::Known(known))) => (open, known.into()),
            (Operand::Closed(Truth::Known(known)), Operand::Open(open)) => (known.into(), open),
            (Operand::Open(open), _) | (_, Operand::Open(open)) => return Err(needs(&open)),
        };
        path.apply(connective, &left, &right, &mut self.effort)
            .map_err(|kind: FaultKind| kind.at(span))
    }
}
