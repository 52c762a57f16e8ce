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

impl Equations {
    /// Starts with no points, so that every equation holds.
    pub fn new(variables: usize, has_products: bool) -> Equations {
        let products = (0..variables)
            .filter(|_| has_products)
            .flat_map(|high| (0..=high).map(move |low| vec![low, high]));
        let monomials = Vec::from_iter(
            [vec![]].into_iter().chain((0..variables).map(|place| vec![place])).chain(products),
        );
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

    /// Each as a sum that is 0, highest monomial first. Multiples of the linear ones are left out.
    pub fn all(&self) -> Vec<Vec<(IBig, Monomial)>> {
        let summands = |equation: &Vec<IBig>| {
            let all = equation.iter().cloned().zip(self.monomials.iter().cloned());
            Vec::from_iter(all.rev().filter(|(coefficient, _)| !coefficient.is_zero()))
        };
        let mut all = Vec::from_iter(self.basis.iter().map(summands));
        let solved =
            Vec::from_iter(all.iter().filter_map(|sum| {
                if let [place] = sum.first()?.1[..] { Some(place) } else { None }
            }));
        all.retain(|sum| {
            sum.first().is_some_and(|(_, highest)| {
                highest.len() < 2 || highest.iter().all(|place| !solved.contains(place))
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
        let mut equations = Equations::new(2, true);
        (0..9).for_each(|i| equations.include(&[i, i * (i + 1) / 2].map(IBig::from)));
        let expected = [(1, vec![0, 0]), (-2, vec![1]), (1, vec![0])]
            .map(|(number, monomial)| (IBig::from(number), monomial));
        assert_eq!(equations.all(), [expected]);
    }
}
