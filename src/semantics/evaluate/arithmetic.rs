//! What each operator computes. Truth is 1 and falsity 0.

use crate::semantics::symbols::algebra;
use crate::semantics::{FaultKind, Numbers};
use crate::syntax::{Operator, OperatorKind};
use crate::value::Value;

pub(crate) const MAX_BITS: usize = 1 << 22;

/// Applies an operator to machine integers. Returns `None` on overflow or division by zero.
#[inline(always)]
pub(crate) fn apply_small(operator: Operator, left: i64, right: i64) -> Option<i64> {
    let truth = match operator {
        Operator::Add => return left.checked_add(right),
        Operator::Subtract => return left.checked_sub(right),
        Operator::Multiply => return left.checked_mul(right),
        Operator::Divide => return left.checked_div(right),
        Operator::Remainder => return left.checked_rem(right),
        Operator::Less => left < right,
        Operator::AtMost => left <= right,
        Operator::Equal => left == right,
        Operator::Unequal => left != right,
        Operator::Greater => left > right,
        Operator::AtLeast => left >= right,
        Operator::And => left > 0 && right > 0,
        Operator::Or => left > 0 || right > 0,
        Operator::Implies => left <= 0 || right > 0,
    };
    Some(i64::from(truth))
}

/// Applies an operator under the given kind of numbers, and adds its cost to `effort`.
#[inline]
pub(crate) fn apply(
    operator: Operator,
    left: &Value,
    right: &Value,
    numbers: Numbers,
    effort: &mut u64,
) -> Result<Value, FaultKind> {
    if let (Value::Small(left), Value::Small(right)) = (left, right)
        && let Some(result) = apply_small(operator, *left, *right)
        && numbers.admits_small(result)
    {
        return Ok(Value::Small(result));
    }
    if left.is_symbolic() || right.is_symbolic() {
        let result = algebra::operate(operator, left, right);
        *effort += [left, right].into_iter().chain(&result).map(Value::spilled_bytes).sum::<usize>()
            as u64;
        return result;
    }
    *effort += cost(operator, left, right);
    within(numbers, apply_big(operator, left, right)?)
}

/// What the integer `result` comes to under the given kind of numbers.
pub(crate) fn within(numbers: Numbers, result: Value) -> Result<Value, FaultKind> {
    match numbers {
        Numbers::U32 => Ok(Value::from(result.to_big().as_ref() & dashu_int::IBig::from(u32::MAX))),
        Numbers::Monus if !numbers.admits(&result) => Ok(Value::ZERO),
        _ if !numbers.admits(&result) => Err(FaultKind::BelowZero),
        _ if result.bits() > MAX_BITS => Err(FaultKind::NumberTooLarge),
        _ => Ok(result),
    }
}

fn apply_big(operator: Operator, left: &Value, right: &Value) -> Result<Value, FaultKind> {
    let (a, b) = (&*left.to_big(), &*right.to_big());
    Ok(Value::from(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::Remainder if *right == Value::ZERO => {
            return Err(FaultKind::DivisionByZero);
        }
        Operator::Divide => a / b,
        Operator::Remainder => a % b,
        // Comparing two numbers is comparing their order with 0.
        Operator::Less
        | Operator::AtMost
        | Operator::Equal
        | Operator::Unequal
        | Operator::Greater
        | Operator::AtLeast => {
            return Ok(Value::from(apply_small(operator, a.cmp(b) as i64, 0) == Some(1)));
        }
        Operator::And | Operator::Or | Operator::Implies => {
            let [left, right] = [left, right].map(|side| i64::from(side.is_positive()));
            return Ok(Value::from(apply_small(operator, left, right) == Some(1)));
        }
    }))
}

fn cost(operator: Operator, left: &Value, right: &Value) -> u64 {
    const ALLOCATION: u64 = 30;
    // Beyond this many words, multiplication is no longer quadratic.
    const FAST_MULTIPLICATION: u64 = 200;
    let [left, right] = [left, right].map(|value| value.bits() as u64 / 64 + 1);
    match operator {
        Operator::Add | Operator::Subtract => ALLOCATION + left.max(right) / 2,
        _ if operator.kind() != OperatorKind::Arithmetic => left.min(right) / 2,
        _ => ALLOCATION + left.max(right) * left.min(right).min(FAST_MULTIPLICATION),
    }
}
