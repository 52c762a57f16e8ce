//! Finds the polynomial equations that a set of points satisfies, by Gaussian elimination.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};

/// A product of variables, by their places in a point.
pub(super) type Monomial = Vec<usize>;

#[derive(Clone)]
pub(super) struct Equations {
    monomials: Vec<Monomial>,
    /// The coefficients of each equation. Its last monomial is in no other, so it gives that one in
    /// terms of earlier ones.
    basis: Vec<Vec<IBig>>,
}

/// All up to `degree`, the lower degrees first. The places in each are in order.
fn monomials(variables: usize, degree: usize) -> Vec<Monomial> {
    let higher = |lower: &Vec<Monomial>| {
        let times = |high| {
            lower
                .iter()
                .filter(move |monomial| monomial.last() <= Some(&high))
                .map(move |monomial| [&monomial[..], &[high]].concat())
        };
        Some((0..variables).flat_map(times).collect())
    };
    std::iter::successors(Some(vec![Monomial::new()]), higher).take(degree + 1).flatten().collect()
}

/// At least 2, and as near to `wanted` as so many variables allow.
pub(super) fn affordable_degree(variables: usize, wanted: usize) -> usize {
    const MAX_DEGREE: usize = 6;
    const MAX_MONOMIALS: usize = 130;
    (3..=wanted.min(MAX_DEGREE))
        .take_while(|&degree| monomials(variables, degree).len() <= MAX_MONOMIALS)
        .last()
        .unwrap_or(2)
}

fn divides(factor: &Monomial, product: &Monomial) -> bool {
    let mut rest = product.iter();
    factor.iter().all(|place| rest.any(|other| other == place))
}

impl Equations {
    /// Starts with no points, so that every equation holds.
    pub fn new(variables: usize, degree: usize) -> Equations {
        let monomials = monomials(variables, degree);
        let unit = |place| {
            (0..monomials.len()).map(|other| IBig::from(u8::from(other == place))).collect()
        };
        Equations { basis: (0..monomials.len()).map(unit).collect(), monomials }
    }

    pub fn include(&mut self, point: &[IBig]) {
        if self.basis.is_empty() {
            return;
        }
        let values = Vec::from_iter(
            self.monomials
                .iter()
                .map(|monomial| monomial.iter().map(|&place| &point[place]).product::<IBig>()),
        );
        let error = |equation: &Vec<IBig>| {
            equation
                .iter()
                .zip(&values)
                .map(|(coefficient, value)| coefficient * value)
                .sum::<IBig>()
        };
        let mut errors = Vec::from_iter(self.basis.iter().map(error));
        let Some(first) = errors.iter().position(|error| !error.is_zero()) else { return };
        // The first equation that fails is the pivot: it is used to correct the others, and then
        // dropped.
        let (pivot, pivot_error) = (self.basis.remove(first), errors.remove(first));
        for (equation, error) in
            self.basis.iter_mut().zip(errors).filter(|(_, error)| !error.is_zero())
        {
            equation
                .iter_mut()
                .zip(&pivot)
                .for_each(|(own, other)| *own = &*own * &pivot_error - other * &error);
            let mut present = equation.iter().filter(|coefficient| !coefficient.is_zero());
            let divisor = IBig::from(
                present.clone().fold(UBig::ZERO, |divisor, coefficient| coefficient.gcd(&divisor)),
            );
            let divisor = divisor * present.next_back().map_or(IBig::ONE, IBig::signum);
            equation.iter_mut().for_each(|coefficient| *coefficient /= &divisor);
        }
    }

    /// Each as a sum that is 0, highest monomial first. Multiples of lower ones are left out.
    pub fn all(&self) -> Vec<Vec<(IBig, Monomial)>> {
        let summands = |equation: &Vec<IBig>| {
            let all = equation.iter().cloned().zip(self.monomials.iter().cloned());
            Vec::from_iter(all.rev().filter(|(coefficient, _)| !coefficient.is_zero()))
        };
        let mut all = Vec::from_iter(self.basis.iter().map(summands));
        let highest = Vec::from_iter(all.iter().filter_map(|sum| Some(sum.first()?.1.clone())));
        all.retain(|sum| {
            sum.first().is_some_and(|(_, own)| {
                !highest.iter().any(|other| other != own && divides(other, own))
            })
        });
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_of_the_first_numbers_is_found_and_nothing_else() {
        let mut equations = Equations::new(2, 2);
        (0..9).for_each(|i| equations.include(&[i, i * (i + 1) / 2].map(IBig::from)));
        let expected = [(1, vec![0, 0]), (-2, vec![1]), (1, vec![0])]
            .map(|(number, monomial)| (IBig::from(number), monomial));
        assert_eq!(equations.all(), [expected]);
    }
}
