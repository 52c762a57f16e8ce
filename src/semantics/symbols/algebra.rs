//! What each operator and function computes on values with symbols, and substitution.
//!
//! Whether a divisor is 0, or an argument negative, is for the caller to decide.

use std::collections::BTreeMap;
use std::fmt;

use dashu_int::IBig;

use crate::semantics::evaluate::{arithmetic, predefined};
use crate::semantics::{FaultKind, Numbers};
use crate::value::{Factor, MAX_SIZE, Operator, Polynomial, Predefined, Proposition, Value};

/// Substitution tries values, so a factorial or a power must not get costly.
const MAX_SUBSTITUTED_BITS: usize = 1 << 14;

/// What some symbols stand for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Substitution(pub BTreeMap<String, Value>);

type Computed = Result<Value, FaultKind>;

fn bounded(value: impl Into<Value>) -> Computed {
    let value = value.into();
    let is_small = value.polynomial().is_none_or(|polynomial| polynomial.size() <= MAX_SIZE);
    if is_small { Ok(value) } else { Err(FaultKind::ValueTooLarge) }
}

/// Applies an operator to two values, of which at least one has symbols.
pub(in crate::semantics) fn operate(operator: Operator, left: &Value, right: &Value) -> Computed {
    let sides = || [left, right].map(Value::positivity);
    let [a, b] = [left, right].map(Polynomial::of);
    match operator {
        Operator::Add => bounded(a.plus(&b)),
        Operator::Subtract => bounded(a.plus(&b.negated())),
        Operator::Multiply => bounded(a.times(&b).ok_or(FaultKind::ValueTooLarge)?),
        Operator::Divide | Operator::Remainder => divide(operator, left, right),
        Operator::And => bounded(Proposition::all(sides())),
        Operator::Or => bounded(Proposition::any(sides())),
        Operator::Implies => {
            bounded(Proposition::any([left.positivity().negated(), right.positivity()]))
        }
        relation => bounded(Proposition::compare(left, relation, right)),
    }
}

fn divide(operator: Operator, left: &Value, right: &Value) -> Computed {
    let (dividend, divisor) = (Polynomial::of(left), right.to_big());
    let is_exact = || (IBig::from(dividend.content()) % &*divisor).is_zero();
    match operator {
        _ if *right == Value::ZERO => Err(FaultKind::DivisionByZero),
        _ if *left == Value::ZERO => Ok(Value::ZERO),
        _ if right.is_symbolic() || !is_exact() => {
            bounded(Factor::Division(operator, [left.clone(), right.clone()].into()))
        }
        Operator::Divide => Ok(dividend.map(|_, coefficient| coefficient / &*divisor).into()),
        _ => Ok(Value::ZERO),
    }
}

pub(crate) fn on_integers(operator: Operator, left: &Value, right: &Value) -> Computed {
    arithmetic::apply(operator, left, right, Numbers::Int, &mut 0)
}

/// Applies a function to arguments, of which at least one has symbols.
pub(in crate::semantics) fn apply(function: Predefined, arguments: &[Value]) -> Computed {
    let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
    let remainder = |number, divisor, relation| {
        on_integers(relation, &on_integers(Operator::Remainder, number, divisor)?, &Value::ZERO)
    };
    match function {
        Predefined::Even => remainder(first, &Value::Small(2), Operator::Equal),
        Predefined::Odd => remainder(first, &Value::Small(2), Operator::Unequal),
        Predefined::Divides if first.is_symbolic() || *first == Value::ZERO => {
            // Unlike a remainder, this has a value where the divisor is 0.
            let size = predefined::apply(Predefined::Abs, &arguments[..1], usize::MAX)?;
            on_integers(Operator::Equal, &apply(Predefined::Gcd, arguments)?, &size)
        }
        Predefined::Divides => remainder(last, first, Operator::Equal),
        Predefined::Iff => {
            let implies = |one, other| on_integers(Operator::Implies, one, other);
            on_integers(Operator::And, &implies(first, last)?, &implies(last, first)?)
        }
        Predefined::Power if !last.is_symbolic() => {
            let count = last.to_small().ok_or(FaultKind::ValueTooLarge)?;
            (0..count)
                .try_fold(Value::Small(1), |power, _| operate(Operator::Multiply, &power, first))
        }
        Predefined::Min | Predefined::Max if first == last => Ok(first.clone()),
        _ => bounded(Factor::Application(function, arguments.into())),
    }
}

/// What has to hold for each of `polynomials` to have a value.
pub(crate) fn definedness<'a>(
    polynomials: impl IntoIterator<Item = &'a Polynomial>,
) -> Proposition {
    let factors = polynomials.into_iter().flat_map(Polynomial::factors);
    Proposition::all(factors.filter_map(|factor| match factor {
        Factor::Division(_, parts) => {
            Some(Proposition::compare(&parts[1], Operator::Unequal, &Value::ZERO))
        }
        Factor::Application(function, arguments) if function.is_partial() => {
            Some(Proposition::compare(arguments.last()?, Operator::AtLeast, &Value::ZERO))
        }
        _ => None,
    }))
}

impl Substitution {
    /// `value`, with each symbol that this has replaced, all at once.
    pub fn value(&self, value: &Value) -> Computed {
        value.polynomial().map_or_else(|| Ok(value.clone()), |own| self.polynomial(own))
    }

    fn polynomial(&self, polynomial: &Polynomial) -> Computed {
        polynomial.terms().try_fold(Value::ZERO, |sum, (monomial, coefficient)| {
            let term = monomial.0.iter().try_fold(coefficient.clone().into(), |product, factor| {
                on_integers(Operator::Multiply, &product, &self.factor(factor)?)
            });
            on_integers(Operator::Add, &sum, &term?)
        })
    }

    fn factor(&self, factor: &Factor) -> Computed {
        match factor {
            Factor::Symbol(name) => {
                Ok(self.0.get(&**name).cloned().unwrap_or_else(|| factor.clone().into()))
            }
            Factor::Division(operator, parts) => {
                on_integers(*operator, &self.value(&parts[0])?, &self.value(&parts[1])?)
            }
            Factor::Application(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument));
                predefined::apply(
                    *function,
                    &arguments.collect::<Result<Vec<_>, _>>()?,
                    MAX_SUBSTITUTED_BITS,
                )
            }
            Factor::Truth(proposition) => self.proposition(proposition).map(Value::from),
        }
    }

    /// Whether it makes `proposition` true, whatever the symbols are that it leaves.
    pub fn satisfies(&self, proposition: &Proposition) -> bool {
        self.proposition(proposition) == Ok(Proposition::TRUE)
    }

    pub fn proposition(&self, proposition: &Proposition) -> Result<Proposition, FaultKind> {
        let each = |parts: &[Proposition]| {
            parts.iter().map(|part| self.proposition(part)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match proposition {
            Proposition::Compare(comparison) => Proposition::compare(
                &self.polynomial(&comparison.subject)?,
                comparison.relation,
                &comparison.bound.clone().into(),
            ),
            Proposition::All(parts) => Proposition::all(each(parts)?),
            Proposition::Any(parts) => Proposition::any(each(parts)?),
        })
    }
}

/// `m = 1, n = 2`
impl fmt::Display for Substitution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = Vec::from_iter(self.0.iter().map(|(name, value)| format!("{name} = {value}")));
        formatter.write_str(&pairs.join(", "))
    }
}
