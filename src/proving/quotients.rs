//! Laws of `/` and `%` that Z3 does not find once symbols are multiplied.

use std::collections::BTreeSet;

use crate::semantics::{FaultKind, Substitution, on_integers};
use crate::value::{Factor, Operator, Polynomial, Proposition, Value};

const MAX_DIVISIONS: usize = 12;
const MAX_RESIDUES: i64 = 2000;

/// What holds for all values, of the divisions in `claim`.
pub(super) fn laws(claim: &Proposition) -> Proposition {
    let factors = claim.polynomials().into_iter().flat_map(Polynomial::factors);
    let divisions = BTreeSet::from_iter(factors.filter_map(|factor| match factor {
        Factor::Division(_, parts) => Some((&parts[0], &parts[1])),
        _ => None,
    }));
    let laws = divisions.iter().take(MAX_DIVISIONS).filter_map(|&(dividend, divisor)| {
        let smaller = on_integers(Operator::Subtract, dividend, divisor).ok()?;
        let has_smaller = divisions.contains(&(&smaller, divisor));
        laws_of(dividend, divisor, has_smaller.then_some(&smaller)).ok()
    });
    Proposition::all(laws)
}

/// `smaller` is the dividend less the divisor, if that is divided too.
fn laws_of(
    dividend: &Value,
    divisor: &Value,
    smaller: Option<&Value>,
) -> Result<Proposition, FaultKind> {
    use Operator::*;
    let divide =
        |value| Ok([on_integers(Divide, value, divisor)?, on_integers(Remainder, value, divisor)?]);
    let [quotient, remainder] = divide(dividend)?;
    let compare = Proposition::compare;
    let result_is = |own: &Value, rest: &Value| {
        Proposition::all([compare(&quotient, Equal, own), compare(&remainder, Equal, rest)])
    };
    let negative = |value| compare(value, Less, &Value::ZERO);
    let mut laws = vec![Proposition::any([
        negative(dividend),
        compare(dividend, AtLeast, divisor),
        result_is(&Value::ZERO, dividend),
    ])];
    if let Some(smaller) = smaller {
        let [fewer, rest] = divide(smaller)?;
        let is_not_positive = compare(divisor, AtMost, &Value::ZERO);
        laws.push(Proposition::any([
            negative(smaller),
            is_not_positive,
            result_is(&fewer.plus(1), &rest),
        ]));
    }
    if is_always_multiple(dividend, divisor) {
        laws.push(compare(&on_integers(Multiply, &quotient, divisor)?, Equal, dividend));
        laws.push(compare(&remainder, Equal, &Value::ZERO));
    }
    Ok(Proposition::all(laws))
}

/// As `n^2 + n` is of 2. A polynomial repeats modulo the divisor, so its residues decide that.
fn is_always_multiple(dividend: &Value, divisor: &Value) -> bool {
    let (Some(polynomial), Some(modulus @ 2..)) = (dividend.polynomial(), divisor.to_small())
    else {
        return false;
    };
    let symbols = BTreeSet::from_iter(dividend.symbols());
    let count = modulus.checked_pow(symbols.len() as u32).filter(|&count| count <= MAX_RESIDUES);
    let is_multiple_at = |number: i64| {
        let digits = (0..).map(|place| Value::Small(number / modulus.pow(place) % modulus));
        let point = Substitution(symbols.iter().map(|&name| name.to_owned()).zip(digits).collect());
        let rest =
            point.value(dividend).and_then(|own| on_integers(Operator::Remainder, &own, divisor));
        rest == Ok(Value::ZERO)
    };
    polynomial.factors().into_iter().all(|factor| matches!(factor, Factor::Symbol(_)))
        && count.is_some_and(|count| (0..count).all(is_multiple_at))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semantics::read_assumption;

    #[test]
    fn each_law_holds_at_every_small_point() {
        for text in [
            "(a - b) % b = a / b",
            "(a^2 + a) / 2 = (a * b + 1) / 2",
            "(a^3 - a) / 6 = (a - 6) / 6 + a % 6",
        ] {
            let laws = laws(&read_assumption(text).unwrap());
            assert_ne!(laws, Proposition::TRUE);
            for (a, b) in (-13..14).flat_map(|a| [-5, -1, 1, 2, 7].map(|b| (a, b))) {
                let point =
                    [("a", a), ("b", b)].map(|(name, own)| (name.to_owned(), Value::Small(own)));
                assert!(Substitution(point.into()).satisfies(&laws), "{laws} at {a}, {b}");
            }
        }
    }
}
