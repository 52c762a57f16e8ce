//! An expression prepared for the step function: small numbers take a short cut that allocates
//! nothing, and anything unusual falls back on the [`Evaluator`].

use super::arithmetic::apply_small;
use super::ending::Fallible;
use super::{Effects, Evaluator, Heap, Machine, Numbers, Unset};
use crate::syntax::{Expr, ExprId, Operator, Tree, VarId};
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Formula {
    pub expr: ExprId,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// `x op y`
    Variables(Operator, VarId, VarId),
    /// `x op n`
    VariableAndNumeral(Operator, VarId, i32),
    /// Earlier steps have reduced it to the value in this slot.
    Reduced(VarId),
    /// Any other, with its number of nodes.
    General(u32),
}

impl Formula {
    pub(super) fn whole(tree: &Tree, expr: ExprId, numbers: Numbers) -> Formula {
        let general = || Shape::General(tree.subexpressions(expr).count() as u32);
        let shape = match tree[expr] {
            Expr::Binary(operator, left, right) if numbers == Numbers::Int => {
                match (&tree[left], &tree[right]) {
                    (&Expr::Var(left), &Expr::Var(right)) => {
                        Shape::Variables(operator, left, right)
                    }
                    (&Expr::Var(left), &Expr::Numeral(Value::Small(right)))
                        if let Ok(right) = right.try_into() =>
                    {
                        Shape::VariableAndNumeral(operator, left, right)
                    }
                    _ => general(),
                }
            }
            _ => general(),
        };
        Formula { expr, shape }
    }

    pub(super) fn reduced(expr: ExprId, slot: VarId) -> Formula {
        Formula { expr, shape: Shape::Reduced(slot) }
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
    /// The formula's value. A reduced one gives up its slot, so that equal terms are equal states.
    #[inline(always)]
    pub(super) fn value(
        &self,
        formula: &Formula,
        heap: &mut Heap,
        effects: &mut Effects,
    ) -> Fallible<Value> {
        let small = match formula.shape {
            Shape::Variables(operator, left, right) => heap
                .small(left)
                .zip(heap.small(right))
                .and_then(|(a, b)| apply_small(operator, a, b)),
            Shape::VariableAndNumeral(operator, left, right) => {
                heap.small(left).and_then(|left| apply_small(operator, left, right.into()))
            }
            Shape::Reduced(slot) => return Ok(heap.take(slot).unwrap_or(Value::ZERO)),
            Shape::General(nodes) => {
                effects.effort += u64::from(nodes);
                self.small_value(formula.expr, heap)
            }
        };
        match small {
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
