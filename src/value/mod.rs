//! Values: unbounded integers, and polynomials over symbols.
//!
//! An integer is an inline `i64` that spills to a shared big integer. Read this file first, and for
//! symbols `polynomial.rs`, `proposition.rs` and `path.rs` in that order.

mod operator;
mod path;
mod polynomial;
mod predefined;
mod proposition;
mod spelling;

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, OnceLock};

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use serde::Serialize;

pub(crate) use self::operator::{Operator, OperatorKind, Sort};
pub(crate) use self::path::PathCondition;
pub(crate) use self::polynomial::{Factor, MAX_SIZE, Monomial, Polynomial};
pub(crate) use self::predefined::Predefined;
pub(crate) use self::proposition::{Comparison, Proposition};
pub(crate) use self::spelling::Tightness;

/// `Big` never holds an integer that fits `Small`, and `Symbolic` never a constant, so equality is
/// structural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Small(i64),
    Big(Arc<Big>),
    Symbolic(Arc<Polynomial>),
}

#[derive(Debug)]
pub(crate) struct Big {
    number: IBig,
    brief: OnceLock<String>,
}

/// Numbers up to this size (30 digits) are never shortened.
const WHOLE_BITS: usize = 99;
const BRIEF_DIGITS: usize = 6;

impl Value {
    pub const ZERO: Value = Value::Small(0);

    pub fn parse(decimal: &str) -> Option<Value> {
        match decimal.parse() {
            Ok(small) => Some(Value::Small(small)),
            Err(_) => decimal.parse::<IBig>().ok().map(Value::from),
        }
    }

    pub fn to_small(&self) -> Option<i64> {
        if let Value::Small(small) = *self { Some(small) } else { None }
    }

    pub fn symbol(name: &str) -> Value {
        Factor::Symbol(name.into()).into()
    }

    #[inline]
    pub fn is_symbolic(&self) -> bool {
        matches!(self, Value::Symbolic(_))
    }

    /// Its polynomial, if it has symbols.
    pub fn polynomial(&self) -> Option<&Polynomial> {
        if let Value::Symbolic(polynomial) = self { Some(polynomial) } else { None }
    }

    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.polynomial().into_iter().flat_map(Polynomial::symbols)
    }

    /// The integer. Of a value with symbols it is only the constant term.
    pub fn to_big(&self) -> Cow<'_, IBig> {
        match self {
            Value::Small(small) => Cow::Owned(IBig::from(*small)),
            Value::Big(big) => Cow::Borrowed(&big.number),
            Value::Symbolic(polynomial) => Cow::Owned(polynomial.constant()),
        }
    }

    pub fn negated(&self) -> Value {
        self.polynomial().map_or_else(|| (-&*self.to_big()).into(), |own| own.negated().into())
    }

    pub fn plus(&self, amount: i64) -> Value {
        match self {
            Value::Small(small) if let Some(sum) = small.checked_add(amount) => Value::Small(sum),
            Value::Symbolic(own) => own.plus(&Polynomial::of(&Value::Small(amount))).into(),
            _ => Value::from(self.to_big().as_ref() + amount),
        }
    }

    /// Whether the value is an integer greater than 0. A condition's value is 1 or 0, so this also reads
    /// those.
    pub fn is_positive(&self) -> bool {
        match self {
            Value::Small(small) => *small > 0,
            Value::Big(big) => big.number.sign() == Sign::Positive,
            Value::Symbolic(_) => false,
        }
    }

    /// The length of the magnitude in binary, or 0 if it has symbols.
    pub fn bits(&self) -> usize {
        match self {
            Value::Small(small) => 64 - small.unsigned_abs().leading_zeros() as usize,
            Value::Big(big) => {
                let words = big.number.as_sign_words().1;
                let spare = words.last().map_or(0, |top| top.leading_zeros() as usize);
                size_of_val(words) * 8 - spare
            }
            Value::Symbolic(_) => 0,
        }
    }

    /// Memory held outside the value itself.
    pub fn spilled_bytes(&self) -> usize {
        match self {
            Value::Small(_) => 0,
            Value::Big(_) => size_of::<Big>() + self.bits() / 8,
            Value::Symbolic(polynomial) => 2 * size_of::<Factor>() * polynomial.size(),
        }
    }

    /// The decimal form, shortened to `815915…000000 (48 digits)` when it is long.
    pub fn brief(&self) -> Cow<'_, str> {
        match self {
            Value::Big(big) if self.bits() > WHOLE_BITS => {
                Cow::Borrowed(big.brief.get_or_init(|| shorten(&big.number)))
            }
            _ => Cow::Owned(self.to_string()),
        }
    }
}

/// Finds both ends of a number without converting all of it, which is slow at a million digits.
fn shorten(number: &IBig) -> String {
    thread_local! {
        // Successive values of a variable mostly need the same power of ten.
        static POWER: RefCell<(usize, UBig)> = const { RefCell::new((0, UBig::ONE)) };
    }
    let magnitude = number.unsigned_abs();
    let fewest_digits = ((magnitude.bit_len() - 1) as f64 * std::f64::consts::LOG10_2) as usize;
    let dropped = fewest_digits.saturating_sub(BRIEF_DIGITS) / 64 * 64;
    let head = POWER.with_borrow_mut(|(exponent, power)| {
        if *exponent != dropped {
            (*exponent, *power) = (dropped, UBig::from(10u8).pow(dropped));
        }
        (&magnitude / &*power).to_string()
    });
    let tail = &magnitude % 10u32.pow(BRIEF_DIGITS as u32);
    let sign = if number.sign() == Sign::Negative { "-" } else { "" };
    format!("{sign}{head:.BRIEF_DIGITS$}…{tail:0BRIEF_DIGITS$} ({} digits)", head.len() + dropped)
}

impl From<IBig> for Value {
    fn from(number: IBig) -> Value {
        match i64::try_from(&number) {
            Ok(small) => Value::Small(small),
            Err(_) => Value::Big(Arc::new(Big { number, brief: OnceLock::new() })),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Small(i64::from(truth))
    }
}

/// Integers are in their own order. Values with symbols follow them, in an order that means nothing.
impl Ord for Value {
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Small(left), Value::Small(right)) => left.cmp(right),
            (Value::Symbolic(_), _) | (_, Value::Symbolic(_)) => {
                self.polynomial().cmp(&other.polynomial())
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Small(small) => small.fmt(formatter),
            Value::Big(big) => big.number.fmt(formatter),
            Value::Symbolic(polynomial) => polynomial.fmt(formatter),
        }
    }
}

/// A value is serialised for a screen, and so in its brief form.
impl Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.brief())
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Big) -> bool {
        self.number == other.number
    }
}

impl Eq for Big {}

impl std::hash::Hash for Big {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.number.hash(hasher);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brief_agrees_with_the_full_decimal_around_powers_of_ten() {
        for exponent in (31..300).chain([5000]) {
            for offset in [-1, 0, 1] {
                let value = Value::from(IBig::from(10).pow(exponent) + offset);
                let full = value.to_string();
                let (head, tail) = (&full[..6], &full[full.len() - 6..]);
                let expected = format!("{head}…{tail} ({} digits)", full.len());
                assert_eq!(value.brief(), expected);
                assert_eq!(value.negated().brief(), format!("-{expected}"));
            }
        }
    }

    #[test]
    fn values_return_to_the_inline_form() {
        assert_eq!(Value::Small(i64::MAX).plus(1).plus(-1), Value::Small(i64::MAX));
        assert_eq!(Value::Small(i64::MIN).negated().negated(), Value::Small(i64::MIN));
    }
}
