//! The step function of one thread: one arm for each rule.

use super::ending::Fallible;
use super::{
    Fault, FaultKind, Heap, Machine, Op, Output, PointId, Rule, Rules, ThreadId, arithmetic,
};
use crate::syntax::{Expr, ExprId, VarId};
use crate::value::Value;

/// What steps leave behind, apart from the configuration.
#[derive(Clone, Debug)]
pub(crate) struct Effects {
    pub output: Output,
    /// Work beyond that of ordinary steps, counted in ordinary steps.
    pub effort: u64,
    pub abort_cause: Option<Fault>,
}

impl Effects {
    pub fn new(output: Output) -> Effects {
        Effects { output, effort: 0, abort_cause: None }
    }
}

/// A step that has been taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Taken {
    pub rule: Rule,
    /// Where the redex was.
    pub point: PointId,
    pub thread: ThreadId,
    /// The congruences of `par` around it.
    pub sides: Rules,
}

impl Machine {
    /// Takes step number `now` at `point`, and returns its rule and the next point. Returns `None`
    /// where more than one thread's own rules are needed. A fault leaves the variables unchanged.
    #[inline(always)]
    pub(super) fn reduce(
        &self,
        point: PointId,
        heap: &mut Heap,
        now: u64,
        effects: &mut Effects,
    ) -> Fallible<Option<(Rule, PointId)>> {
        Ok(Some(match self.code[point] {
            // ⟨x := a, E⟩ → ⟨skip, E[x ↦ n]⟩
            Op::Assign { var, ref value, next } => {
                let value = self.value(value, heap, effects)?;
                heap.write(var, Some(value), now);
                (Rule::Assign, next)
            }
            // ⟨skip; S, E⟩ → ⟨S, E⟩
            Op::SeqSkip { next } => (Rule::SeqSkip, next),
            // ⟨if P then S1 else S2, E⟩ → ⟨S1, E⟩ or ⟨S2, E⟩
            Op::If { ref guard, yes, no } => {
                match self.value(guard, heap, effects)?.is_positive() {
                    true => (Rule::IfTrue, yes),
                    false => (Rule::IfFalse, no),
                }
            }
            // ⟨while P do S, E⟩ → ⟨S; while P do S, E⟩ or ⟨skip, E⟩
            Op::While { ref guard, yes, no } => {
                match self.value(guard, heap, effects)?.is_positive() {
                    true => (Rule::WhileTrue, yes),
                    false => (Rule::WhileFalse, no),
                }
            }
            // ⟨while P do S, E⟩ → ⟨if P then (S; while P do S) else skip, E⟩
            Op::Unfold { next } => (Rule::Unfold, next),
            // ⟨x, E⟩ → E(x), ⟨n1 op n2, E⟩ → n, and so on
            Op::Reduce { rule, expr, operands, into, next } => {
                let value = self.contract(expr, operands, heap, effects)?;
                heap.write(into, Some(value), now);
                (rule, next)
            }
            // ⟨print a, E⟩ → ⟨skip, E⟩
            Op::Print { rule, ref value, next } => {
                let value = self.value(value, heap, effects)?;
                effects.output.push(value);
                (rule, next)
            }
            // ⟨?P, E⟩ → ⟨skip, E⟩
            Op::Test { ref guard, next } => match self.value(guard, heap, effects)?.is_positive() {
                true => (Rule::Test, next),
                false => return Err(self.fault(FaultKind::FalseTest, point)),
            },
            // ⟨assert P, E⟩ → ⟨skip, E⟩
            Op::Assert { ref guard, next } => match self.value(guard, heap, effects)?.is_positive()
            {
                true => (Rule::Assert, next),
                false => {
                    // No step is taken, so a reduced guard stays `false`.
                    guard
                        .reduced_slot()
                        .into_iter()
                        .for_each(|slot| heap.write(slot, Some(false.into()), now));
                    return Err(self.fault(FaultKind::FalseAssertion, point));
                }
            },
            // ⟨begin loc x := a; S end, E⟩ → ⟨begin loc x := n; S end, E⟩
            Op::BlockInit { var, ref value, next } => {
                let value = self.value(value, heap, effects)?;
                heap.write(var, Some(value), now);
                (Rule::BlockInit, next)
            }
            // ⟨begin loc x := n; skip end, E⟩ → ⟨skip, E⟩
            Op::BlockEnd { var, ref numeral, next } => {
                heap.write(var, numeral.clone(), now);
                (Rule::BlockEnd, next)
            }
            // ⟨E, n⟩ ⇝ ⟨E[x ↦ m], n + 1⟩
            Op::Store { rule, var, ref value, next } => {
                let value = self.value(value, heap, effects)?;
                heap.write(var, Some(value), now);
                (rule, next)
            }
            // ⟨E, n⟩ ⇝ ⟨E, m⟩
            Op::Jump { rule, next } => (rule, next),
            // ⟨E, n⟩ ⇝ ⟨E, m⟩ or ⟨E, n + 1⟩
            Op::Branch { ref guard, yes, no } => {
                match self.value(guard, heap, effects)?.is_positive() {
                    true => (Rule::StepIfTrue, yes),
                    false => (Rule::StepIfFalse, no),
                }
            }
            Op::Abort
            | Op::Fork { .. }
            | Op::Await { .. }
            | Op::ThreadEnd { .. }
            | Op::Final
            | Op::Missing(_) => {
                return Ok(None);
            }
        }))
    }

    #[cold]
    pub(super) fn fault(&self, kind: FaultKind, point: PointId) -> Box<Fault> {
        kind.at(self.code.site(point).span)
    }

    /// The value of a redex whose operands are values, which give up their slots.
    #[inline(never)]
    fn contract(
        &self,
        expr: ExprId,
        operands: VarId,
        heap: &mut Heap,
        effects: &mut Effects,
    ) -> Fallible<Value> {
        let tree = self.tree();
        let second = VarId::new(operands.index() + 1);
        let operand = |id: ExprId, slot| {
            tree[id].literal().or_else(|| heap.get(slot).cloned()).unwrap_or(Value::ZERO)
        };
        let value = match tree[expr] {
            Expr::Var(var) if let Some(value) = heap.get(var) => value.clone(),
            Expr::Not(inner) => Value::from(!operand(inner, operands).is_positive()),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (operand(left, operands), operand(right, second));
                let value = arithmetic::apply(
                    operator,
                    &left,
                    &right,
                    self.settings.numbers,
                    &mut effects.effort,
                );
                let value = value.map_err(|kind| kind.at(tree.expr_span(expr)))?;
                heap.take(second);
                value
            }
            _ => self.evaluate(expr, heap, effects)?,
        };
        heap.take(operands);
        Ok(value)
    }
}
