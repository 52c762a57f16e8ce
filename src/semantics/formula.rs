//! An expression prepared for the step function: small numbers take a short cut that allocates
//! nothing, and anything unusual falls back on the [`Evaluator`].

use super::ending::Fallible;
use super::evaluate::arithmetic::apply_small;
use super::{Effects, Evaluator, Heap, Machine, Numbers, Unset};
use crate::syntax::{Expr, ExprId, Operator, OperatorKind, Tree, VarId};
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Formula {
    pub expr: ExprId,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// One operator on variables and small numerals. A lone operand is a sum with 0.
    Simple(Operation, Operand, Operand),
    /// Earlier steps have reduced it to the value in this slot.
    Reduced(VarId),
    /// Any other, with its number of nodes.
    General(u32),
}

#[derive(Clone, Copy, Debug)]
enum Operand {
    Variable(VarId),
    Constant(i32),
}

/// Few enough cases to compile to plain branches, which are much faster than a jump table.
#[derive(Clone, Copy, Debug)]
enum Operation {
    Sum,
    /// Its three bits are the result if the left operand is less, equal and greater.
    Comparison(u8),
    Other(Operator),
}

impl Operand {
    fn of(expr: &Expr) -> Option<Operand> {
        match (expr, expr.literal()) {
            (&Expr::Var(var), _) => Some(Operand::Variable(var)),
            (_, Some(Value::Small(number))) => number.try_into().ok().map(Operand::Constant),
            _ => None,
        }
    }

    #[inline(always)]
    fn small(self, heap: &Heap) -> Option<i64> {
        match self {
            Operand::Variable(var) => heap.small(var),
            Operand::Constant(number) => Some(number.into()),
        }
    }
}

fn simple(tree: &Tree, expr: ExprId, numbers: Numbers) -> Option<Shape> {
    let Expr::Binary(operator, left, right) = tree[expr] else {
        return Some(Shape::Simple(
            Operation::Sum,
            Operand::of(&tree[expr])?,
            Operand::Constant(0),
        ));
    };
    let operation = match operator {
        _ if operator.kind() == OperatorKind::Comparison => {
            let bit = |order: i64| u8::from(apply_small(operator, order, 1) == Some(1)) << order;
            Operation::Comparison(bit(0) | bit(1) | bit(2))
        }
        // The result would have to be checked against the range.
        _ if numbers != Numbers::Int => return None,
        Operator::Add => Operation::Sum,
        _ => Operation::Other(operator),
    };
    Some(Shape::Simple(operation, Operand::of(&tree[left])?, Operand::of(&tree[right])?))
}

impl Formula {
    pub(super) fn whole(tree: &Tree, expr: ExprId, numbers: Numbers) -> Formula {
        let general = || Shape::General(tree.subexpressions(expr).count() as u32);
        Formula { expr, shape: simple(tree, expr, numbers).unwrap_or_else(general) }
    }

    pub(super) fn reduced(expr: ExprId, slot: VarId) -> Formula {
        Formula { expr, shape: Shape::Reduced(slot) }
    }

    /// The value in the commonest cases: at most one operator, on small numbers.
    #[inline(always)]
    pub(super) fn at_a_glance(&self, heap: &Heap) -> Option<i64> {
        let Shape::Simple(operation, left, right) = self.shape else { return None };
        let (left, right) = (left.small(heap)?, right.small(heap)?);
        match operation {
            Operation::Sum => left.checked_add(right),
            Operation::Comparison(results) => {
                Some((results >> (left.cmp(&right) as i8 + 1) & 1).into())
            }
            Operation::Other(operator) => apply_small(operator, left, right),
        }
    }

    /// Where the value waits, if earlier steps have computed it.
    pub fn reduced_slot(&self) -> Option<VarId> {
        match self.shape {
            Shape::Reduced(slot) => Some(slot),
            _ => None,
        }
    }
}

impl Machine {
    /// A reduced formula gives up its slot, so that equal terms are equal states.
    pub(super) fn value(
        &self,
        formula: &Formula,
        heap: &mut Heap,
        effects: &mut Effects,
    ) -> Fallible<Value> {
        match formula.shape {
            Shape::Reduced(slot) => return Ok(heap.take(slot).unwrap_or(Value::ZERO)),
            Shape::General(nodes) => effects.effort += u64::from(nodes),
            Shape::Simple(..) => {}
        }
        match self.small_value(formula.expr, heap) {
            Some(number) => Ok(Value::Small(number)),
            None => self.evaluate(formula.expr, heap, effects),
        }
    }

    fn small_value(&self, expr: ExprId, heap: &Heap) -> Option<i64> {
        match self.tree()[expr] {
            Expr::Numeral(Value::Small(number)) => Some(number),
            Expr::Truth(truth) => Some(truth.into()),
            Expr::Var(var) if heap.get(var).is_none() => (self.unset == Unset::Zero).then_some(0),
            Expr::Var(var) => heap.small(var),
            Expr::Not(inner) => Some(1 - self.small_value(inner, heap)?),
            Expr::Binary(operator, left, right) => {
                apply_small(operator, self.small_value(left, heap)?, self.small_value(right, heap)?)
                    .filter(|&result| self.settings.numbers.admits_small(result))
            }
            Expr::Numeral(Value::Big(_)) | Expr::Quantified(..) => None,
        }
    }

    #[cold]
    pub(super) fn evaluate(
        &self,
        expr: ExprId,
        heap: &Heap,
        effects: &mut Effects,
    ) -> Fallible<Value> {
        let mut evaluator = Evaluator::new(self, heap);
        let value = evaluator.value(expr);
        effects.effort += evaluator.effort;
        value
    }
}
