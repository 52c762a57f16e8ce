//! What may be true of symbols: bounds on polynomials, joined by `and` and `or`.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_int::ops::{DivEuclid, RemEuclid};
use dashu_int::{IBig, Sign};

use super::{Factor, Operator, Polynomial, Value};

/// A proposition without negations. A list in it has two or more parts, none of its own kind,
/// unless it is all of [`Proposition::TRUE`] or [`Proposition::FALSE`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Proposition {
    Compare(Comparison),
    All(Vec<Proposition>),
    Any(Vec<Proposition>),
}

/// `subject relation bound`. The subject has no constant term and no common divisor, and its first
/// coefficient is positive. So `a < b` and `2 * b > 2 * a + 4` are about the same polynomial.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Comparison {
    pub subject: Arc<Polynomial>,
    pub relation: Operator,
    pub bound: IBig,
}

impl Comparison {
    /// Whether it holds where its subject has this value.
    pub fn admits(&self, value: &IBig) -> bool {
        match self.relation {
            Operator::Less => *value < self.bound,
            Operator::AtMost => *value <= self.bound,
            Operator::Greater => *value > self.bound,
            Operator::AtLeast => *value >= self.bound,
            relation => (*value == self.bound) == (relation == Operator::Equal),
        }
    }

    pub fn negated(&self) -> Comparison {
        Comparison { relation: self.relation.opposite().unwrap_or(self.relation), ..self.clone() }
    }
}

impl Proposition {
    pub const TRUE: Proposition = Proposition::All(Vec::new());
    pub const FALSE: Proposition = Proposition::Any(Vec::new());

    /// `left relation right`, in normal form.
    pub fn compare(left: &Value, relation: Operator, right: &Value) -> Proposition {
        let difference = Polynomial::of(left).plus(&Polynomial::of(right).negated());
        let bound = -difference.constant();
        let varying = difference.map(|monomial, own| own * u8::from(!monomial.0.is_empty()));
        let Some((_, first)) = varying.terms().next() else {
            return Comparison { subject: varying.into(), relation, bound }
                .admits(&IBig::ZERO)
                .into();
        };
        let (sign, divisor) = (first.sign(), IBig::from(varying.content()));
        let subject = Arc::new(varying.map(|_, own| own / &divisor * sign));
        let relation = if sign == Sign::Negative { relation.converse() } else { relation };
        let bound = bound * sign;
        let relation = match relation {
            _ if (&bound).rem_euclid(&divisor).is_zero() => relation,
            Operator::Less | Operator::AtMost => Operator::AtMost,
            Operator::Greater | Operator::AtLeast => Operator::Greater,
            _ => return (relation == Operator::Unequal).into(),
        };
        let comparison = Comparison { subject, relation, bound: bound.div_euclid(divisor) };
        let Some(Factor::Truth(inner)) = comparison.subject.as_factor() else {
            return Proposition::Compare(comparison);
        };
        match [IBig::ZERO, IBig::ONE].map(|truth| comparison.admits(&truth)) {
            [false, true] => Proposition::clone(inner),
            [true, false] => inner.negated(),
            [always, _] => always.into(),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Proposition>) -> Proposition {
        let mut conjuncts = Vec::new();
        for part in parts.into_iter().flat_map(Proposition::conjuncts) {
            if part == Proposition::FALSE {
                return part;
            } else if !conjuncts.contains(&part) {
                conjuncts.push(part);
            }
        }
        <[_; 1]>::try_from(conjuncts).map_or_else(Proposition::All, |[only]| only)
    }

    pub fn any(parts: impl IntoIterator<Item = Proposition>) -> Proposition {
        Proposition::all(parts.into_iter().map(|part| part.negated())).negated()
    }

    pub fn conjuncts(self) -> Vec<Proposition> {
        if let Proposition::All(parts) = self { parts } else { vec![self] }
    }

    pub fn negated(&self) -> Proposition {
        let each = |parts: &[Proposition]| parts.iter().map(Proposition::negated).collect();
        match self {
            Proposition::Compare(comparison) => Proposition::Compare(comparison.negated()),
            Proposition::All(parts) => Proposition::Any(each(parts)),
            Proposition::Any(parts) => Proposition::All(each(parts)),
        }
    }

    /// Its truth value, if it has the same one for all values of the symbols by its very form.
    pub fn known(&self) -> Option<bool> {
        match self {
            Proposition::All(parts) if parts.is_empty() => Some(true),
            Proposition::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn comparisons(&self) -> Vec<&Comparison> {
        match self {
            Proposition::Compare(comparison) => vec![comparison],
            Proposition::All(parts) | Proposition::Any(parts) => {
                parts.iter().flat_map(Proposition::comparisons).collect()
            }
        }
    }

    pub fn polynomials(&self) -> Vec<&Polynomial> {
        self.comparisons().into_iter().map(|comparison| &*comparison.subject).collect()
    }

    pub fn symbols(&self) -> BTreeSet<&str> {
        self.polynomials().into_iter().flat_map(Polynomial::symbols).collect()
    }
}

impl From<bool> for Proposition {
    fn from(truth: bool) -> Proposition {
        if truth { Proposition::TRUE } else { Proposition::FALSE }
    }
}

/// The value of a condition, which is 1 or 0.
impl From<Proposition> for Value {
    fn from(proposition: Proposition) -> Value {
        match proposition.known() {
            Some(truth) => truth.into(),
            None => Factor::Truth(Arc::new(proposition)).into(),
        }
    }
}

impl Value {
    /// The proposition that it is greater than 0. For the value of a condition, that is the condition.
    pub fn positivity(&self) -> Proposition {
        Proposition::compare(self, Operator::Greater, &Value::ZERO)
    }
}
