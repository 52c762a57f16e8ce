//! The step function of one thread: one arm for each rule.

use super::ending::Fallible;
use super::formula::Formula;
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

    /// For steps whose output nobody reads.
    pub fn silent() -> Effects {
        Effects::new(Output::keeping(0))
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

impl Taken {
    /// A step of the main thread, outside any `par`.
    #[inline(always)]
    pub(super) fn alone(rule: Rule, point: PointId) -> Taken {
        Taken { rule, point, thread: ThreadId::MAIN, sides: Rules::NONE }
    }
}

/// Why [`Stepper::reduce`] took no step. The variables are unchanged.
pub(super) enum Halt {
    Fault(Box<Fault>),
    /// The step needs the rules of several threads, or effects that the stepper was not given.
    Elsewhere,
}

/// One step about to be taken.
pub(super) struct Stepper<'a> {
    pub machine: &'a Machine,
    pub heap: &'a mut Heap,
    /// The step's number.
    pub now: u64,
    /// Without them only plain steps on small numbers are taken, which compiles to a loop that
    /// calls and allocates nothing.
    pub effects: Option<&'a mut Effects>,
}

impl From<Box<Fault>> for Halt {
    fn from(fault: Box<Fault>) -> Halt {
        Halt::Fault(fault)
    }
}

impl Stepper<'_> {
    /// Applies the rule for `op`, the redex at `point`. Returns that rule and the next point.
    #[inline(always)]
    pub fn reduce(mut self, point: PointId, op: &Op) -> Result<(Rule, PointId), Halt> {
        Ok(match *op {
            // ⟨x := a, E⟩ → ⟨skip, E[x ↦ n]⟩
            Op::Assign { var, ref value, next } => {
                self.assign(var, value)?;
                (Rule::Assign, next)
            }
            // ⟨skip; S, E⟩ → ⟨S, E⟩
            Op::SeqSkip { next } => (Rule::SeqSkip, next),
            // ⟨if P then S1 else S2, E⟩ → ⟨S1, E⟩ or ⟨S2, E⟩
            Op::If { ref guard, yes, no } => match self.holds(guard)? {
                true => (Rule::IfTrue, yes),
                false => (Rule::IfFalse, no),
            },
            // ⟨while P do S, E⟩ → ⟨S; while P do S, E⟩ or ⟨skip, E⟩
            Op::While { ref guard, yes, no } => match self.holds(guard)? {
                true => (Rule::WhileTrue, yes),
                false => (Rule::WhileFalse, no),
            },
            // ⟨while P do S, E⟩ → ⟨if P then (S; while P do S) else skip, E⟩
            Op::Unfold { next } => (Rule::Unfold, next),
            // ⟨x, E⟩ → E(x), ⟨n1 op n2, E⟩ → n, and so on
            Op::Reduce { rule, expr, operands, into, next } => {
                let effects = self.effects.ok_or(Halt::Elsewhere)?;
                let value = self.machine.contract(expr, operands, self.heap, effects)?;
                self.heap.write(into, Some(value), self.now);
                (rule, next)
            }
            // ⟨print a, E⟩ → ⟨skip, E⟩
            Op::Print { rule, ref value, next } => {
                let value = self.value(value)?;
                self.effects.ok_or(Halt::Elsewhere)?.output.push(value);
                (rule, next)
            }
            // ⟨?P, E⟩ → ⟨skip, E⟩
            Op::Test { ref guard, next } => match self.holds(guard)? {
                true => (Rule::Test, next),
                false => return Err(self.machine.fault(FaultKind::FalseTest, point).into()),
            },
            // ⟨assert P, E⟩ → ⟨skip, E⟩
            Op::Assert { ref guard, next } => match self.value(guard)? {
                truth if truth.is_positive() => (Rule::Assert, next),
                falsity => {
                    // No step is taken, so a reduced guard keeps its value.
                    if let Some(slot) = guard.reduced_slot() {
                        self.write(slot, &Some(falsity))?;
                    }
                    return Err(self.machine.fault(FaultKind::FalseAssertion, point).into());
                }
            },
            // ⟨begin loc x := a; S end, E⟩ → ⟨begin loc x := n; S end, E⟩
            Op::BlockInit { var, ref value, next } => {
                self.assign(var, value)?;
                (Rule::BlockInit, next)
            }
            // ⟨begin loc x := n; skip end, E⟩ → ⟨skip, E⟩
            Op::BlockEnd { var, ref numeral, next } => {
                self.write(var, numeral)?;
                (Rule::BlockEnd, next)
            }
            // ⟨E, n⟩ ⇝ ⟨E[x ↦ m], n + 1⟩
            Op::Store { rule, var, ref value, next } => {
                self.assign(var, value)?;
                (rule, next)
            }
            // ⟨E, n⟩ ⇝ ⟨E, m⟩
            Op::Jump { rule, next } => (rule, next),
            // ⟨E, n⟩ ⇝ ⟨E, m⟩ or ⟨E, n + 1⟩
            Op::Branch { ref guard, yes, no } => match self.holds(guard)? {
                true => (Rule::StepIfTrue, yes),
                false => (Rule::StepIfFalse, no),
            },
            Op::Abort
            | Op::Fork { .. }
            | Op::Await { .. }
            | Op::ThreadEnd { .. }
            | Op::Final
            | Op::Missing(_) => {
                return Err(Halt::Elsewhere);
            }
        })
    }

    #[inline(always)]
    fn value(&mut self, formula: &Formula) -> Result<Value, Halt> {
        let effects = self.effects.as_deref_mut().ok_or(Halt::Elsewhere)?;
        Ok(self.machine.value(formula, self.heap, effects)?)
    }

    #[inline(always)]
    fn holds(&mut self, guard: &Formula) -> Result<bool, Halt> {
        match guard.at_a_glance(self.heap) {
            Some(number) => Ok(number > 0),
            None => Ok(self.value(guard)?.is_positive()),
        }
    }

    #[inline(always)]
    fn assign(&mut self, var: VarId, formula: &Formula) -> Result<(), Halt> {
        let glance = formula.at_a_glance(self.heap);
        if !glance.is_some_and(|number| self.heap.overwrite_small(var, number, self.now)) {
            let value = self.value(formula)?;
            self.heap.write(var, Some(value), self.now);
        }
        Ok(())
    }

    #[inline(always)]
    fn write(&mut self, var: VarId, value: &Option<Value>) -> Result<(), Halt> {
        self.effects.as_ref().ok_or(Halt::Elsewhere)?;
        self.heap.write(var, value.clone(), self.now);
        Ok(())
    }
}

impl Machine {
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
