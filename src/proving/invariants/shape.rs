//! What all the heaps seen at the head of a loop have in common.

use dashu_int::ops::{Gcd, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::equations::{Equations, Monomial};
use crate::syntax::{Expr, ExprId, Operator, Tree, VarId};

/// A longer equation with products is an accident of the heaps seen, and makes the solver slow.
const MAX_SUMMANDS: usize = 7;
const LARGEST_COEFFICIENT: u32 = 1_000_000;
const LARGEST_MODULUS: u32 = 1000;

/// A condition, by its number, and its truth value.
pub(super) type Case = (usize, bool);

/// A sum of variables, by their signs and places.
type Signed = Vec<(i8, usize)>;

fn total(signed: &Signed, values: &[IBig]) -> IBig {
    signed.iter().map(|&(sign, place)| sign * &values[place]).sum()
}

/// The variables, conditions and constants from which a loop's invariants are built.
pub(super) struct LoopFeatures {
    /// The variables. Those that the loop does not change come first.
    pub variables: Vec<VarId>,
    pub unchanged: usize,
    /// The highest degree of the equations with products.
    pub degree: usize,
    pub conditions: Vec<ExprId>,
    /// The bounds that are worth trying, in order. With only these, guessing comes to an end.
    pub thresholds: Vec<IBig>,
}

/// A heap, as the values of a loop's variables and conditions.
pub(super) struct Point {
    pub values: Vec<IBig>,
    pub truths: Vec<bool>,
}

/// A fact about a loop's heaps. The kinds that are easier to read come first.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Fact {
    /// The sum is 0.
    Linear(Vec<(IBig, Monomial)>),
    /// The sum of these variables, each with its sign, is at least `least`, which is of this size.
    Bound {
        size: UBig,
        signed: Signed,
        least: IBig,
    },
    /// Such a sum, plus `offset`, is a multiple of `modulus`.
    Multiple {
        signed: Signed,
        offset: IBig,
        modulus: UBig,
    },
    Quadratic(Vec<(IBig, Monomial)>),
    /// The condition with this number has this truth value.
    Condition(usize, bool),
    Provided(Case, Box<Fact>),
    Never,
}

#[derive(Clone)]
pub(super) struct Abstraction {
    first: Vec<IBig>,
    equations: Equations,
    bounds: Vec<(Signed, IBig)>,
    /// For each variable, and then for some differences of two, what divides all its changes.
    strides: Vec<(Signed, UBig)>,
    truths: Vec<Option<bool>>,
}

impl Abstraction {
    pub fn around(point: &Point, features: &LoopFeatures, has_products: bool) -> Abstraction {
        let count = features.variables.len();
        let sums = (features.unchanged..count)
            .flat_map(|place| [1, -1].map(|sign| (sign, place)))
            .flat_map(|own| {
                let others = (0..own.1).flat_map(|place| [1, -1].map(|sign| (sign, place)));
                others.map(move |other| vec![own, other]).chain([vec![own]])
            });
        let differences = (features.unchanged..count).filter(|_| has_products);
        let differences =
            differences.flat_map(|own| (0..own).map(move |other| vec![(1, own), (-1, other)]));
        let highest = features.thresholds.last().cloned().unwrap_or_default();
        let mut shape = Abstraction {
            first: point.values.clone(),
            equations: Equations::new(count, if has_products { features.degree } else { 1 }),
            bounds: sums.map(|signed| (signed, highest.clone())).collect(),
            strides: (0..count)
                .map(|place| vec![(1, place)])
                .chain(differences)
                .map(|signed| (signed, UBig::ZERO))
                .collect(),
            truths: point.truths.iter().copied().map(Some).collect(),
        };
        shape.include(point, features);
        shape
    }

    pub fn include(&mut self, point: &Point, LoopFeatures { thresholds, .. }: &LoopFeatures) {
        self.equations.include(&point.values);
        self.bounds.retain_mut(|(signed, least)| {
            let sum = total(signed, &point.values);
            let lower = thresholds
                [..thresholds.partition_point(|threshold| *threshold <= sum && threshold <= least)]
                .last();
            lower.map(|lower| least.clone_from(lower)).is_some()
        });
        for (signed, stride) in &mut self.strides {
            let change = total(signed, &point.values) - total(signed, &self.first);
            if !change.is_zero() {
                *stride = change.gcd(&*stride);
            }
        }
        for (known, &truth) in self.truths.iter_mut().zip(&point.truths) {
            known.take_if(|known| *known != truth);
        }
    }

    pub fn facts(&self, features: &LoopFeatures) -> Vec<Fact> {
        let is_changed = |place: &usize| *place >= features.unchanged;
        let equations = self
            .equations
            .all()
            .into_iter()
            .filter(|sum| sum.iter().flat_map(|(_, monomial)| monomial).any(is_changed));
        let equations = equations.filter_map(|sum| {
            let is_brief = sum.len() <= MAX_SUMMANDS
                && sum
                    .iter()
                    .all(|(number, _)| number.unsigned_abs() <= LARGEST_COEFFICIENT.into());
            if sum[0].1.len() < 2 {
                Some(Fact::Linear(sum))
            } else {
                is_brief.then_some(Fact::Quadratic(sum))
            }
        });
        let bounds = self.bounds.iter().map(|(signed, least)| {
            // `x <= y + 1` reads better than `x + y >= 0`.
            let is_sum = matches!(signed[..], [(one, _), (other, _)] if one == other);
            let size = least.unsigned_abs() + signed.len() + 3 * usize::from(is_sum);
            Fact::Bound { size, signed: signed.clone(), least: least.clone() }
        });
        let is_news = |(signed, stride): &&(Signed, UBig)| {
            let is_implied = || {
                signed.len() > 1
                    && signed.iter().all(|&(_, place)| (&self.strides[place].1 % stride).is_zero())
            };
            is_changed(&signed[0].1)
                && (2u32.into()..=LARGEST_MODULUS.into()).contains(stride)
                && !is_implied()
        };
        let multiples = self.strides.iter().filter(is_news).map(|(signed, modulus)| {
            let offset =
                (-total(signed, &self.first)).rem_euclid(IBig::from(modulus.clone())).into();
            Fact::Multiple { signed: signed.clone(), offset, modulus: modulus.clone() }
        });
        let conditions = self
            .truths
            .iter()
            .enumerate()
            .filter_map(|(number, truth)| Some(Fact::Condition(number, (*truth)?)));
        equations.chain(bounds).chain(multiples).chain(conditions).collect()
    }
}

impl Fact {
    pub fn written(&self, tree: &mut Tree, features: &LoopFeatures) -> ExprId {
        let mut variable = |place: usize| tree.build(Expr::Var(features.variables[place]));
        match self {
            Fact::Linear(sum) | Fact::Quadratic(sum) => {
                // The side with the simpler monomials goes first, as in `2 * s = i * i + i`.
                let sign = if matches!(self, Fact::Linear(_)) { 1 } else { -1 };
                let summands = sum.iter().map(|(number, monomial)| {
                    (sign * number, monomial.iter().map(|&place| variable(place)).collect())
                });
                let summands = summands.collect();
                tree.comparison(summands, Operator::Equal)
            }
            Fact::Bound { signed, least, .. } => {
                let summands =
                    signed.iter().map(|&(sign, place)| (sign.into(), vec![variable(place)]));
                let summands = summands.chain([(-least, Vec::new())]).collect();
                tree.comparison(summands, Operator::AtLeast)
            }
            Fact::Multiple { signed, offset, modulus } => {
                let factor =
                    |sign: i8| if sign > 0 { IBig::ONE } else { IBig::from(modulus.clone()) - 1 };
                let summands =
                    signed.iter().map(|&(sign, place)| (factor(sign), vec![variable(place)]));
                let mut summands = Vec::from_iter(summands.chain([(offset.clone(), Vec::new())]));
                summands.retain(|(number, _)| !number.is_zero());
                let (sum, modulus, zero) =
                    (tree.sum(summands), tree.numeral(modulus.clone()), tree.numeral(0));
                let remainder = tree.binary(Operator::Remainder, sum, modulus);
                tree.binary(Operator::Equal, remainder, zero)
            }
            Fact::Condition(number, true) => features.conditions[*number],
            Fact::Condition(number, false) => tree.negation(features.conditions[*number]),
            Fact::Provided((number, truth), fact) => {
                let premise = Fact::Condition(*number, *truth).written(tree, features);
                let conclusion = fact.written(tree, features);
                tree.implication(premise, conclusion)
            }
            Fact::Never => tree.build(Expr::Truth(false)),
        }
    }
}
