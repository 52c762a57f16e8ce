//! Writes polynomials and propositions as a book does, in a form that reads back as an expression.

use std::fmt::{self, Display, Formatter};

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};

use super::{Comparison, Factor, Monomial, Operator, Polynomial, Predefined, Proposition, Value};

/// How tightly the text of a value holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tightness {
    Sum,
    Product,
    Power,
    Atom,
}

impl Factor {
    fn tightness(&self) -> Tightness {
        match self {
            Factor::Division(..) => Tightness::Product,
            Factor::Application(Predefined::Power | Predefined::Factorial, _) => Tightness::Power,
            Factor::Symbol(_) | Factor::Application(..) | Factor::Truth(_) => Tightness::Atom,
        }
    }
}

impl Value {
    pub fn tightness(&self) -> Tightness {
        let Some(polynomial) = self.polynomial() else {
            return if *self < Value::ZERO { Tightness::Sum } else { Tightness::Atom };
        };
        match (polynomial.as_factor(), &Vec::from_iter(polynomial.terms())[..]) {
            (Some(factor), _) => factor.tightness(),
            (_, [(_, coefficient)]) if coefficient.sign() == Sign::Positive => Tightness::Product,
            _ => Tightness::Sum,
        }
    }

    /// Its text, in brackets unless it holds together as tightly as `needed`.
    fn operand(&self, needed: Tightness) -> String {
        bracketed(self, self.tightness() < needed)
    }
}

fn bracketed(text: impl Display, needs_brackets: bool) -> String {
    if needs_brackets { format!("({text})") } else { text.to_string() }
}

impl Display for Factor {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let atom = |value: &Value| value.operand(Tightness::Atom);
        match self {
            Factor::Symbol(name) => formatter.write_str(name),
            Factor::Division(operator, parts) => {
                let (dividend, divisor) = (parts[0].operand(Tightness::Product), &parts[1]);
                write!(
                    formatter,
                    "{dividend} {} {}",
                    operator.symbol(),
                    divisor.operand(Tightness::Power)
                )
            }
            Factor::Application(function, arguments) => match (function, &arguments[..]) {
                (Predefined::Power, [base, exponent]) => {
                    write!(formatter, "{}^{}", atom(base), atom(exponent))
                }
                (Predefined::Factorial, [number]) => write!(formatter, "{}!", atom(number)),
                _ => {
                    let arguments = Vec::from_iter(arguments.iter().map(Value::to_string));
                    write!(formatter, "{}({})", function.name(), arguments.join(", "))
                }
            },
            // A condition may not be an operand of arithmetic.
            Factor::Truth(proposition) => write!(formatter, "(if {proposition} then 1 else 0)"),
        }
    }
}

/// One term without its sign. `is_negated` says that a minus will stand right before it.
fn term(Monomial(factors): &Monomial, coefficient: &IBig, is_negated: bool) -> String {
    let magnitude = coefficient.unsigned_abs();
    let number = (factors.is_empty() || !magnitude.is_one()).then(|| magnitude.to_string());
    let is_alone = number.is_none() && factors.len() == 1 && !is_negated;
    let powers = factors.chunk_by(PartialEq::eq).map(|same| match (&same[0], same.len()) {
        (factor, 1) => bracketed(factor, !is_alone && factor.tightness() < Tightness::Power),
        (factor, count) => {
            format!("{}^{count}", bracketed(factor, factor.tightness() < Tightness::Atom))
        }
    });
    Vec::from_iter(number.into_iter().chain(powers)).join(" * ")
}

impl Display for Polynomial {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let mut terms = Vec::from_iter(self.terms());
        // A book writes `b - a`, and not `-a + b`.
        let positive = terms.iter().position(|(_, own)| own.sign() == Sign::Positive);
        terms[..positive.map_or(0, |place| place + 1)]
            .rotate_right(usize::from(positive.is_some()));
        for (place, (monomial, coefficient)) in terms.iter().enumerate() {
            let sign = match (place, coefficient.sign()) {
                (0, Sign::Positive) => "",
                (0, Sign::Negative) => "-",
                (_, Sign::Positive) => " + ",
                (_, Sign::Negative) => " - ",
            };
            write!(formatter, "{sign}{}", term(monomial, coefficient, sign == "-"))?;
        }
        formatter.write_str(if terms.is_empty() { "0" } else { "" })
    }
}

/// The negative terms go to the right, so that `a - b > 0` is `a > b`.
impl Display for Comparison {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let left = self.subject.map(|_, own| own.max(&IBig::ZERO).clone());
        let bound = Polynomial::of(&self.bound.clone().into());
        let right = left.plus(&self.subject.negated()).plus(&bound);
        write!(formatter, "{left} {} {right}", self.relation.symbol())
    }
}

impl Display for Proposition {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let (connective, parts) = match self {
            _ if let Some(truth) = self.known() => return truth.fmt(formatter),
            Proposition::Compare(comparison) => return comparison.fmt(formatter),
            Proposition::All(parts) => (Operator::And, parts),
            Proposition::Any(parts) => (Operator::Or, parts),
        };
        let parts =
            parts.iter().map(|part| bracketed(part, !matches!(part, Proposition::Compare(_))));
        formatter.write_str(&Vec::from_iter(parts).join(&format!(" {} ", connective.symbol())))
    }
}
