//! What the rules need beside numbers, when a heap has symbols in it.
//!
//! The rules stay the same. A guard that the values do not decide is a fault that names it, and
//! `moves.rs` turns that into one move for each side. Read this file first. `algebra.rs` has the
//! operators on polynomials, and `read.rs` reads values and assumptions.

pub(super) mod algebra;
pub(super) mod moves;
pub(super) mod read;

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::evaluate::{arithmetic, predefined};
use super::{Behaviour, FaultKind, Heap, Machine};
use crate::syntax::Counting;
use crate::value::{Operator, OperatorKind, Predefined, Proposition, Value};

/// A guard that some path has left open. A fault has to be small, so it holds only this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GuardId(usize);

#[derive(Debug, Default)]
pub(crate) struct OpenGuards {
    list: boxcar::Vec<Proposition>,
    numbers: Mutex<FxHashMap<Proposition, GuardId>>,
}

/// The operations whose result may depend on the path condition of a heap.
#[derive(Clone, Copy)]
pub(crate) struct OnPath<'a> {
    pub(super) heap: &'a Heap,
    pub(super) behaviour: Behaviour,
    /// `None` in an annotation, where no move is offered for a guard.
    pub(super) guards: Option<&'a OpenGuards>,
}

impl OpenGuards {
    pub fn number(&self, guard: Proposition) -> GuardId {
        let mut numbers = self.numbers.lock().unwrap_or_else(PoisonError::into_inner);
        *numbers.entry(guard).or_insert_with_key(|guard| GuardId(self.list.push(guard.clone())))
    }

    pub fn get(&self, GuardId(number): GuardId) -> Proposition {
        self.list.get(number).cloned().unwrap_or(Proposition::TRUE)
    }
}

impl Machine {
    #[inline]
    pub fn on_path<'a>(&'a self, heap: &'a Heap) -> OnPath<'a> {
        OnPath { heap, behaviour: self.behaviour, guards: Some(&self.open_guards) }
    }
}

impl OnPath<'_> {
    fn known(self, guard: &Proposition) -> Option<bool> {
        self.heap.path().map_or_else(|| guard.known(), |path| path.decide(guard))
    }

    /// The fault for a guard that has to be decided, and is not.
    pub fn open(self, guard: Proposition) -> FaultKind {
        self.guards
            .map_or(FaultKind::Undecided, |guards| FaultKind::OpenGuard(guards.number(guard)))
    }

    pub fn decide(self, guard: Proposition) -> Result<bool, FaultKind> {
        self.known(&guard).ok_or_else(|| self.open(guard))
    }

    /// The value of a condition: 1 or 0 if the path decides it, and else the condition itself.
    pub fn settled(self, truth: Value) -> Value {
        match truth.is_symbolic().then(|| self.known(&truth.positivity())) {
            Some(Some(known)) => known.into(),
            _ => truth,
        }
    }

    /// The value of the condition that `value` counts as true.
    pub fn truth(self, value: &Value) -> Value {
        match value.is_symbolic() {
            true => self.settled(self.as_guard(value).into()),
            false => self.behaviour.is_true(value).into(),
        }
    }

    fn as_guard(self, value: &Value) -> Proposition {
        Proposition::compare(value, self.behaviour.truth_test(), &Value::ZERO)
    }

    /// Whether a guard with this value holds.
    #[inline]
    pub fn is_true(self, value: &Value) -> Result<bool, FaultKind> {
        match value.is_symbolic() {
            true => self.decide(self.as_guard(value)),
            false => Ok(self.behaviour.is_true(value)),
        }
    }

    pub fn not(self, value: &Value) -> Value {
        match value.is_symbolic() {
            true => self.settled(self.as_guard(value).negated().into()),
            false => (!self.behaviour.is_true(value)).into(),
        }
    }

    pub fn holds(self, left: &Value, relation: Operator, right: &Value) -> Result<bool, FaultKind> {
        self.decide(Proposition::compare(left, relation, right))
    }

    /// How `first` stands to `last`, in the direction of counting: `Less` if more rounds follow.
    pub fn order(
        self,
        counting: Counting,
        first: &Value,
        last: &Value,
    ) -> Result<Ordering, FaultKind> {
        let (low, high) = if counting.stride > 0 { (first, last) } else { (last, first) };
        Ok(match () {
            () if !low.is_symbolic() && !high.is_symbolic() => low.cmp(high),
            () if !self.holds(low, Operator::AtMost, high)? => Ordering::Greater,
            () if self.holds(low, Operator::Less, high)? => Ordering::Less,
            () => Ordering::Equal,
        })
    }

    /// Applies an operator. The operands of a connective are the values of conditions.
    #[inline]
    pub fn apply(
        self,
        operator: Operator,
        left: &Value,
        right: &Value,
        effort: &mut u64,
    ) -> Result<Value, FaultKind> {
        if operator.is_partial()
            && right.is_symbolic()
            && !self.holds(right, Operator::Unequal, &Value::ZERO)?
        {
            return Err(FaultKind::DivisionByZero);
        }
        let value = arithmetic::apply(operator, left, right, self.behaviour.numbers, effort)?;
        let is_open = value.is_symbolic() && operator.kind() != OperatorKind::Arithmetic;
        Ok(if is_open { self.settled(value) } else { value })
    }

    /// The value of `function` on the integers, unless it has more than `most_bits`.
    pub fn apply_predefined(
        self,
        function: Predefined,
        arguments: &[Value],
        most_bits: usize,
    ) -> Result<Value, FaultKind> {
        if let Some(last) =
            arguments.last().filter(|last| function.is_partial() && last.is_symbolic())
            && !self.holds(last, Operator::AtLeast, &Value::ZERO)?
        {
            return Err(FaultKind::NegativeArgument(function));
        }
        let value = predefined::apply(function, arguments, most_bits)?;
        Ok(if function.sort() == crate::value::Sort::Condition {
            self.settled(value)
        } else {
            value
        })
    }
}
