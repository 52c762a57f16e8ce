//! What each predefined function computes.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::arithmetic::MAX_BITS;
use crate::semantics::FaultKind;
use crate::semantics::symbols::algebra;
use crate::syntax::Predefined;
use crate::value::Value;

/// The value of `function` on the integers. It fails if that would have more than `most_bits`.
pub(crate) fn apply(
    function: Predefined,
    arguments: &[Value],
    most_bits: usize,
) -> Result<Value, FaultKind> {
    let (Some(first), Some(last)) = (arguments.first(), arguments.last()) else {
        return Ok(Value::ZERO);
    };
    if function.is_partial() && *last < Value::ZERO {
        return Err(FaultKind::NegativeArgument(function));
    } else if arguments.iter().any(Value::is_symbolic) {
        return algebra::apply(function, arguments);
    }
    let (a, b) = (&*first.to_big(), &*last.to_big());
    // The last argument as a count, if the result then fits, at so many bits for each.
    let count = |bits_each: usize| {
        let count = usize::try_from(b)
            .ok()
            .filter(|count| count.saturating_mul(bits_each) <= most_bits.min(MAX_BITS));
        count.ok_or(FaultKind::NumberTooLarge)
    };
    let is_odd = |number: &IBig| number.unsigned_abs().bit(0);
    Ok(match function {
        Predefined::Abs => IBig::from(a.unsigned_abs()).into(),
        Predefined::Min => first.min(last).clone(),
        Predefined::Max => first.max(last).clone(),
        Predefined::Gcd if a.is_zero() && b.is_zero() => Value::ZERO,
        Predefined::Gcd => IBig::from(a.gcd(b)).into(),
        Predefined::Even => (!is_odd(a)).into(),
        Predefined::Odd => is_odd(a).into(),
        Predefined::Iff => (first == last).into(),
        Predefined::Divides if a.is_zero() => b.is_zero().into(),
        Predefined::Divides => (b % a).is_zero().into(),
        Predefined::Power if b.is_zero() => Value::Small(1),
        // The powers of -1, 0 and 1 depend only on whether the exponent is odd.
        Predefined::Power if first.bits() <= 1 => a.pow(if is_odd(b) { 1 } else { 2 }).into(),
        Predefined::Power => a.pow(count(first.bits() - 1)?).into(),
        Predefined::Factorial => {
            IBig::from(product(1, count(last.bits().saturating_sub(2))?)).into()
        }
        Predefined::Fibonacci => {
            // Each Fibonacci number is longer than the one before by a little over 0.694 bits.
            let fits = |n: &usize| (n / 1000).saturating_mul(694) <= most_bits.min(MAX_BITS);
            let n = usize::try_from(b).ok().filter(fits).ok_or(FaultKind::NumberTooLarge)?;
            IBig::from(fibonacci(n).0).into()
        }
    })
}

/// The product of the numbers from `low` to `high`. Halving keeps the factors of a size.
fn product(low: usize, high: usize) -> UBig {
    match high.checked_sub(low) {
        None => UBig::ONE,
        Some(0) => low.into(),
        Some(_) => product(low, low.midpoint(high)) * product(low.midpoint(high) + 1, high),
    }
}

/// Fibonacci numbers `n` and `n + 1`, by doubling.
fn fibonacci(n: usize) -> (UBig, UBig) {
    if n == 0 {
        return (UBig::ZERO, UBig::ONE);
    }
    let (a, b) = fibonacci(n / 2);
    let (even, odd) = (&a * (&b + &b - &a), a.sqr() + b.sqr());
    if n.is_multiple_of(2) { (even, odd) } else { (odd.clone(), even + odd) }
}
