//! Polynomials over symbols, in a normal form: two that are equal by the laws of a ring are the same.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Operator, Predefined, Proposition, Value};

/// The largest value with symbols, counted in terms and factors.
pub(crate) const MAX_SIZE: usize = 1000;
/// The most pairs of terms that one product may have, before like terms are collected.
const MAX_PAIRS: usize = 20_000;

/// What a ring knows nothing of.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Factor {
    Symbol(Arc<str>),
    Application(Predefined, Arc<[Value]>),
    /// A quotient or a remainder.
    Division(Operator, Arc<[Value; 2]>),
    /// 1 where the proposition holds, and 0 elsewhere.
    Truth(Arc<Proposition>),
}

/// A product of factors in order, where a power repeats its factor. The empty one is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(pub Vec<Factor>);

/// A sum of monomials, none of which has the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Polynomial {
    terms: BTreeMap<Monomial, IBig>,
}

/// The highest degree comes first, as in a book.
impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        other.0.len().cmp(&self.0.len()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Factor {
    /// The polynomials inside it.
    fn parts(&self) -> Vec<&Polynomial> {
        match self {
            Factor::Symbol(_) => Vec::new(),
            Factor::Application(_, parts) => parts.iter().filter_map(Value::polynomial).collect(),
            Factor::Division(_, parts) => parts.iter().filter_map(Value::polynomial).collect(),
            Factor::Truth(proposition) => proposition.polynomials(),
        }
    }
}

impl Polynomial {
    pub fn of(value: &Value) -> Polynomial {
        match value.polynomial() {
            Some(polynomial) => polynomial.clone(),
            None => Polynomial::from_iter([(Monomial::default(), value.to_big().into_owned())]),
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &IBig)> + Clone {
        self.terms.iter()
    }

    pub fn constant(&self) -> IBig {
        self.terms.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.keys().all(|monomial| monomial.0.is_empty())
    }

    /// The factor, if that is all of it.
    pub fn as_factor(&self) -> Option<&Factor> {
        match self.terms.first_key_value()? {
            (Monomial(factors), one) if one.is_one() && self.terms.len() + factors.len() == 2 => {
                factors.first()
            }
            _ => None,
        }
    }

    /// The greatest common divisor of its coefficients.
    pub fn content(&self) -> UBig {
        let magnitudes = self.terms.values().map(UnsignedAbs::unsigned_abs);
        magnitudes.reduce(|common, next| common.gcd(next)).unwrap_or_default()
    }

    /// Changes each coefficient, and drops the terms for which that gives 0.
    pub fn map(&self, change: impl Fn(&Monomial, &IBig) -> IBig) -> Polynomial {
        self.terms().map(|(monomial, own)| (monomial.clone(), change(monomial, own))).collect()
    }

    pub fn negated(&self) -> Polynomial {
        self.map(|_, coefficient| -coefficient)
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        self.terms.clone().into_iter().chain(other.terms.clone()).collect()
    }

    /// The product, or `None` if it is too costly to work out.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let pairs = self.terms().flat_map(|one| other.terms().map(move |two| (one, two)));
        let products = pairs.map(|((one, a), (two, b))| {
            let mut factors = [&one.0[..], &two.0[..]].concat();
            factors.sort();
            (Monomial(factors), a * b)
        });
        (self.terms.len() * other.terms.len() <= MAX_PAIRS).then(|| products.collect())
    }

    /// Every factor in it, also those inside another.
    pub fn factors(&self) -> Vec<&Factor> {
        let own = self.terms.keys().flat_map(|monomial| &monomial.0);
        own.flat_map(|factor| factor.parts().into_iter().flat_map(Self::factors).chain([factor]))
            .collect()
    }

    pub fn symbols(&self) -> BTreeSet<&str> {
        let names = self.factors().into_iter().map(|factor| match factor {
            Factor::Symbol(name) => Some(&**name),
            _ => None,
        });
        names.flatten().collect()
    }

    /// Its terms and factors, where each 64 bits of a coefficient count as one more.
    pub fn size(&self) -> usize {
        let of_factor =
            |factor: &Factor| 1 + factor.parts().into_iter().map(Self::size).sum::<usize>();
        let of_term = |(monomial, coefficient): (&Monomial, &IBig)| {
            1 + coefficient.bit_len() / 64 + monomial.0.iter().map(of_factor).sum::<usize>()
        };
        self.terms().map(of_term).sum()
    }
}

/// Collects like terms.
impl FromIterator<(Monomial, IBig)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, IBig)>>(summands: I) -> Polynomial {
        let mut terms = BTreeMap::<Monomial, IBig>::new();
        for (monomial, coefficient) in summands {
            *terms.entry(monomial).or_default() += coefficient;
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial { terms }
    }
}

impl From<Polynomial> for Value {
    fn from(polynomial: Polynomial) -> Value {
        match polynomial.is_constant() {
            true => polynomial.constant().into(),
            false => Value::Symbolic(Arc::new(polynomial)),
        }
    }
}

impl From<Factor> for Value {
    fn from(factor: Factor) -> Value {
        Polynomial::from_iter([(Monomial(vec![factor]), IBig::ONE)]).into()
    }
}
