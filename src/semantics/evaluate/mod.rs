//! Evaluates a whole expression.

pub(crate) mod arithmetic;
pub(crate) mod memo;
pub(crate) mod quantifier;

use crate::semantics::ending::Fallible;
use crate::semantics::evaluate::memo::Memo;
use crate::semantics::{FaultKind, Heap, Machine, Numbers, Unset};
use crate::syntax::{Expr, ExprId, Operator, Tree, VarId};
use crate::value::Value;

pub(crate) struct Evaluator<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) numbers: Numbers,
    unset: Unset,
    pub(crate) heap: &'a Heap,
    /// Absent for the expressions of another tree.
    pub(crate) memo: Option<&'a Memo>,
    /// The heap slot of each variable, if `tree` is not the program's own.
    slots: Option<&'a [Option<VarId>]>,
    /// The values of the quantified variables in scope.
    pub(crate) bound: Vec<(VarId, Value)>,
    /// How often the body of a quantifier has been evaluated.
    pub(crate) instances: u64,
    pub effort: u64,
}

impl<'a> Evaluator<'a> {
    pub fn new(machine: &'a Machine, heap: &'a Heap) -> Evaluator<'a> {
        Evaluator {
            tree: machine.tree(),
            numbers: machine.settings.numbers,
            unset: machine.unset,
            heap,
            memo: Some(&machine.memo),
            slots: None,
            bound: Vec::new(),
            instances: 0,
            effort: 0,
        }
    }

    /// Evaluates expressions of another tree, whose variables stand for the given slots.
    pub fn for_tree(self, tree: &'a Tree, slots: &'a [Option<VarId>]) -> Evaluator<'a> {
        Evaluator { tree, slots: Some(slots), memo: None, ..self }
    }

    pub fn value(&mut self, id: ExprId) -> Fallible<Value> {
        self.effort += 1;
        match self.tree[id] {
            Expr::Numeral(ref value) => Ok(value.clone()),
            Expr::Truth(truth) => Ok(Value::from(truth)),
            Expr::Var(var) => self.read(var, id),
            Expr::Not(inner) => Ok(Value::from(!self.value(inner)?.is_positive())),
            Expr::Binary(
                connective @ (Operator::And | Operator::Or | Operator::Implies),
                left,
                right,
            ) => {
                let truth = connect(connective, self.truth(left)?, self.truth(right)?);
                self.decided(truth, id)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                arithmetic::apply(operator, &left, &right, self.numbers, &mut self.effort)
                    .map_err(|kind| kind.at(self.tree.expr_span(id)))
            }
            Expr::Quantified(quantifier, var, body) => {
                let truth =
                    self.remembering(id, |this| this.quantify(quantifier, var, body, id))?;
                self.decided(truth, id)
            }
        }
    }

    /// `None` is the third truth value: undecided.
    pub(crate) fn truth(&mut self, id: ExprId) -> Fallible<Option<bool>> {
        match self.value(id) {
            Ok(value) => Ok(Some(value.is_positive())),
            Err(fault) if fault.kind == FaultKind::Undecided => Ok(None),
            Err(fault) => Err(fault),
        }
    }

    fn decided(&self, truth: Option<bool>, id: ExprId) -> Fallible<Value> {
        truth.map(Value::from).ok_or_else(|| FaultKind::Undecided.at(self.tree.expr_span(id)))
    }

    fn read(&self, var: VarId, id: ExprId) -> Fallible<Value> {
        if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| *bound == var) {
            return Ok(value.clone());
        }
        let slot = self.slots.and_then(|slots| slots[var.index()]).unwrap_or(var);
        match (self.heap.get(slot), self.unset) {
            (Some(value), _) => Ok(value.clone()),
            (None, Unset::Zero) => Ok(Value::ZERO),
            (None, Unset::Stuck) => Err(FaultKind::Unset(slot).at(self.tree.expr_span(id))),
        }
    }
}

/// Kleene's logic: one decisive operand settles the result, even if the other is undecided.
pub(crate) fn connect(
    connective: Operator,
    left: Option<bool>,
    right: Option<bool>,
) -> Option<bool> {
    let left = left.map(|left| left != (connective == Operator::Implies));
    let decisive = connective != Operator::And;
    if left == Some(decisive) || right == Some(decisive) {
        return Some(decisive);
    }
    left.and(right)
}
